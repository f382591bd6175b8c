//! Waits for a model to be saved.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::Job;
use crate::diagnostic::{Diagnostic, Result};
use crate::import::is_input;

/// What is shown between runs.
pub const WAITING: &str = "watching for changes; Ctrl-C ends it\n";

/// One save can be several writes, to several files.
const SETTLING: Duration = Duration::from_millis(200);

/// Remembers each save from its creation on, so none is lost while code is generated.
pub struct Watcher {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    /// May have any name.
    config: Option<PathBuf>,
}

impl Watcher {
    /// Of the model and the settings of a job.
    pub fn of_job(job: &Job) -> Result<Watcher> {
        let mut watcher = Watcher::new()?;
        // Folders, as an editor saves by replacing the file.
        for folder in job.folders() {
            watcher.add(&folder, RecursiveMode::NonRecursive)?;
        }
        Ok(Watcher { config: job.config.clone(), ..watcher })
    }

    /// Of every model below a folder.
    pub fn of_tree(folder: &Path) -> Result<Watcher> {
        let mut watcher = Watcher::new()?;
        watcher.add(folder, RecursiveMode::Recursive)?;
        Ok(watcher)
    }

    fn new() -> Result<Watcher> {
        let (sender, events) = mpsc::channel();
        let watcher = notify::recommended_watcher(sender).map_err(failure)?;
        Ok(Watcher { watcher, events, config: None })
    }

    fn add(&mut self, folder: &Path, mode: RecursiveMode) -> Result<()> {
        let added = self.watcher.watch(folder, mode);
        Ok(added.map_err(|error| failure(error.set_paths(vec![folder.to_owned()])))?)
    }

    /// Blocks until something has changed, and gives the files. `None` if it is not known which.
    pub fn wait(&self) -> Result<Option<Vec<PathBuf>>> {
        let is_config =
            |path: &Path| self.config.as_ref().is_some_and(|it| it.file_name() == path.file_name());
        let (mut changed, mut has_missed_some) = (Vec::new(), false);
        loop {
            let event = match self.events.recv_timeout(SETTLING) {
                Ok(event) => event.map_err(failure)?,
                Err(_) if has_missed_some => return Ok(None),
                Err(_) if !changed.is_empty() => return Ok(Some(changed)),
                Err(mpsc::RecvTimeoutError::Timeout) => continue,
                Err(error) => return Err(failure(error).into()),
            };
            has_missed_some |= event.need_rescan();
            if !event.kind.is_access() {
                changed.extend(event.paths.into_iter().filter(|it| is_input(it) || is_config(it)));
            }
        }
    }
}

fn failure(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("cannot watch for changes: {error}"))
}
