//! Processes that are not left running.

use std::process::{Child, Command};

/// A process that ends, with all that it started, when this is dropped or evbgen is ended. Ctrl-C does
/// not reach it, so that it can be asked for a partial result.
pub struct Owned(pub Child, Option<Child>);

impl Owned {
    pub fn spawn(command: &mut Command) -> std::io::Result<Owned> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        #[cfg(windows)]
        {
            const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
            std::os::windows::process::CommandExt::creation_flags(
                command,
                CREATE_NEW_PROCESS_GROUP,
            );
        }
        let child = command.spawn()?;
        let watchdog = watchdog(&child);
        Ok(Owned(child, watchdog))
    }

    pub fn kill(&mut self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _gone = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        }
        let _gone = (self.0.kill(), self.0.wait());
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            self.kill();
        }
        if let Some(watchdog) = &mut self.1 {
            let _gone = (watchdog.kill(), watchdog.wait());
        }
    }
}

/// A signal ends evbgen without a drop, but closes its pipes. So a shell joins the child's group, waits
/// for that, and ends the group.
#[cfg(unix)]
fn watchdog(child: &Child) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read -r line; kill -s KILL 0"]).process_group(child.id().try_into().ok()?);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()
}

#[cfg(not(unix))]
fn watchdog(_: &Child) -> Option<Child> {
    None
}
