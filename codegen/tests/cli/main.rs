//! The command line. One test program, as each would link the whole generator again.

mod archives;
mod demands;
mod engines;
mod everyday;
mod init;
mod inputs;
mod library;
#[cfg(unix)]
mod manual;
mod output;
mod sandbox;
mod sarif;
mod sessions;
mod terminal;
mod watch;
