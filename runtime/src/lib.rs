//! Fixed-size sets, maps and errors for the crates that evbgen generates.
