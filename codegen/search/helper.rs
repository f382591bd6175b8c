//! A thread that stays for the whole search. Waking a core for each batch would lose a tenth of its work.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

/// A state and the sets that a formula builds all live on the stack.
pub(crate) const STACK_BYTES: usize = 256 << 20;
/// How long a thread keeps its core while it waits. The gap between two batches is far shorter.
const VIGIL: Duration = Duration::from_millis(20);

/// It ends when this is dropped.
pub(crate) struct Helper<Task, Done> {
    tasks: Sender<Task>,
    results: Receiver<Done>,
}

impl<Task: Send, Done: Send> Helper<Task, Done> {
    /// `None` if no thread can be had.
    pub fn start<'s>(
        scope: &'s Scope<'s, '_>,
        work: impl Fn(Task) -> Done + Send + 's,
    ) -> Option<Self>
    where
        Task: 's,
        Done: 's,
    {
        let ((tasks, given), (done, results)) = (mpsc::channel(), mpsc::channel());
        let serve =
            move || std::iter::from_fn(|| receive(&given)).try_for_each(|it| done.send(work(it)));
        thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, serve).ok()?;
        Some(Helper { tasks, results })
    }

    pub fn give(&self, task: Task) {
        self.tasks.send(task).expect("a helper ends early only by a panic");
    }

    /// Waits for the result of the task that was given.
    pub fn take(&self) -> Done {
        receive(&self.results).expect("a helper ends early only by a panic")
    }
}

fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    let since = Instant::now();
    while since.elapsed() < VIGIL {
        match channel.try_recv() {
            Err(TryRecvError::Empty) => thread::yield_now(),
            received => return received.ok(),
        }
    }
    channel.recv().ok()
}
