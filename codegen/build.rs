//! Tells `src/emit/embedded.rs` whether this checkout has symbolic links. On Windows it may not.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(has_links)");
    if std::path::Path::new("embedded/runtime").is_dir() {
        println!("cargo::rustc-cfg=has_links");
    }
}
