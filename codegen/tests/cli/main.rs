//! The command line. One test program, as each would link the whole generator again.

mod archives;
mod engines;
mod everyday;
mod init;
mod library;
#[cfg(unix)]
mod manual;
mod output;
mod sandbox;
mod sarif;
mod sessions;
mod terminal;
mod watch;
