//! `gen --watch`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::sandbox::*;

/// Only so that a fault fails the test, instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(120);

struct Watch(Child, Receiver<String>);

impl Watch {
    /// What it says on stderr, progress aside, until it waits again.
    fn round(&self) -> String {
        let lines = std::iter::repeat_with(|| self.1.recv_timeout(PATIENCE).unwrap());
        lines
            .take_while(|line| !line.starts_with("watching"))
            .filter(|it| !is_progress(it))
            .collect()
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _gone = (self.0.kill(), self.0.wait());
    }
}

#[test]
fn each_save_is_generated_and_a_bad_one_ends_nothing() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("gen model/lift.bum --out out --watch");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let ((sender, lines), stderr) = (mpsc::channel(), child.stderr.take().unwrap());
    let watch = Watch(child, lines);
    std::thread::spawn(move || {
        BufReader::new(stderr).lines().try_for_each(|it| sender.send(it.unwrap()))
    });
    // As an editor does it.
    let save = |path: &str, text: &str| {
        sandbox.write("model/draft~", text);
        std::fs::rename(sandbox.path("model/draft~"), sandbox.path(path)).unwrap();
        watch.round()
    };
    assert_eq!(watch.round(), "");
    has(&sandbox.read("out/src/events.rs"), &["fn up("]);

    has(&save("model/lift.bum", &MACHINE[..200]), &["error", "lift.bum"]);
    has(&sandbox.read("out/src/events.rs"), &["fn up("]);
    save("model/lift.bum", &MACHINE.replace("\"up\"", "\"rise\""));
    has(&sandbox.read("out/src/events.rs"), &["fn rise("]);
    save("model/floors.buc", &CONTEXT.replace("top = 3", "top = 77"));
    has(&sandbox.read("out/src/constants.rs"), &["77"]);
    has(&save("model/evbgen.toml", "[serch]"), &["search"]);
}
