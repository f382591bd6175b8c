//! From models/ to generated/.

use std::path::Path;

use evbgen::Job;
use evbgen::watch::{WAITING, Watcher};

use super::{Outcome, folders};

const MODELS: &str = "models";
const GENERATED: &str = "generated";

pub fn generate(check: bool) -> Outcome {
    let mut success = true;
    for model in folders(MODELS)? {
        success &= generate_one(&model, check)?;
    }
    for out in folders(GENERATED)? {
        if !Path::new(MODELS).join(out.strip_prefix(GENERATED)?).exists() {
            println!("error: {} has no model; remove it", out.display());
            success = false;
        }
    }
    Ok(success)
}

fn generate_one(model: &Path, check: bool) -> Outcome {
    let out = Path::new(GENERATED).join(model.strip_prefix(MODELS)?);
    let job = Job::new(model).require_complete(true);
    let report = if check { job.verify(&out) } else { job.generate(&out) }?;
    println!("{report}");
    Ok(report.is_success())
}

/// A model that is half edited does not end it.
pub fn watch() -> Outcome {
    let (watcher, mut changed) = (Watcher::of_tree(Path::new(MODELS))?, None);
    loop {
        for model in folders(MODELS)? {
            let is_in_it =
                |file: &std::path::PathBuf| file.ancestors().any(|it| it.ends_with(&model));
            if changed.as_ref().is_none_or(|files: &Vec<_>| files.iter().any(is_in_it))
                && let Err(error) = generate_one(&model, false)
            {
                eprintln!("{error}");
            }
        }
        eprint!("{WAITING}");
        changed = watcher.wait()?;
    }
}
