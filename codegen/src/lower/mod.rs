//! Decides how an instance is computed.

pub mod layout;
