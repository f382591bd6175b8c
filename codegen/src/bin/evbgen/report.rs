//! `evbgen report`.

use std::path::PathBuf;

use clap::Args;

use super::{Format, Model, Search, shown};

#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    model: Model,
    #[command(flatten)]
    search: Search,
    /// Where the page goes
    #[arg(long, value_name = "FILE.html")]
    out: PathBuf,
}

impl Report {
    /// What is left to print, and whether every error is accepted.
    pub fn run(self) -> Result<(String, bool), evbgen::Error> {
        let verbose = self.search.verbose;
        let report = self.search.apply(self.model.job()).write_html(self.out)?;
        Ok(shown(&report, Format::Text, verbose))
    }
}
