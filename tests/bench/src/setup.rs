//! What a run was asked for, and where its material is.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::peer::Peer;
use crate::suite::Suite;

pub struct Setup {
    /// `None` without the folder `shared` beside the checkout.
    pub suite: Option<Suite>,
    pub peer: Option<Peer>,
    /// Keeps builds from one run to the next.
    pub build_folder: PathBuf,
    only: String,
}

impl Setup {
    pub fn new(peer_folder: Option<PathBuf>, only: Option<&str>) -> Result<Setup> {
        // Cargo sets this when it runs the program, so it is right even if the checkout has moved.
        let package =
            std::env::var_os("CARGO_MANIFEST_DIR").context("run this as `cargo xtask bench`")?;
        let checkout =
            Path::new(&package).ancestors().nth(2).context("tests/bench is in no checkout")?;
        let shared = checkout.with_file_name("shared");
        Ok(Setup {
            suite: shared.is_dir().then(|| Suite::read(&shared.join("bench"))).transpose()?,
            peer: peer_folder.map(Peer::new).transpose()?,
            build_folder: checkout.join("target/bench"),
            only: only.unwrap_or_default().to_lowercase(),
        })
    }

    pub fn selects(&self, section: &str, model: &str) -> bool {
        format!("{section}/{model}").to_lowercase().contains(&self.only)
    }
}
