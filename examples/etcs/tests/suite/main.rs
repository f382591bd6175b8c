//! The closed loop and the commands, as one test program.

mod closed_loop;
mod command_line;
mod monitor;
