//! This crate's files as text, for evbgen to build them where it runs.

macro_rules! files {
    ($($name:literal)*) => {
        &[$((concat!($name, ".rs"), include_str!(concat!($name, ".rs")))),*]
    };
}

pub const FILES: &[(&str, &str)] = files!("drawn" "expansion" "helper" "key" "lib" "pool" "program" "protocol" "reached" "search" "store");
