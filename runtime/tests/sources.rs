//! A file that `sources.rs` does not list would be missing from generated crates.

#[allow(dead_code, reason = "evbgen uses the rest")]
#[path = "../src/sources.rs"]
mod sources;

use std::path::Path;

use sources::LIBRARIES;

#[test]
fn each_library_lists_every_file_in_its_folder() {
    assert!(!LIBRARIES.is_empty());
    for library in LIBRARIES {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(library.module);
        let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        let mut found: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
        let mut listed: Vec<_> =
            library.files.iter().map(|file| format!("{}.rs", file.0)).collect();
        found.sort();
        listed.sort();
        assert_eq!(listed, found);
    }
}
