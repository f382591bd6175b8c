//! The process that runs evbgen on one machine, so that a panic or a hang ends only that one.

use std::io::BufReader;
use std::path::Path;
use std::time::Instant;

use evbgen::Job;
use evbgen::conformance::{self, Coverage, Reach, Rejection, Stage, Walk};
use serde::{Deserialize, Serialize};

/// Where the crate goes, within the folder of a trial.
pub const CRATE: &str = "crate";

/// The worker prints each of these as a line of JSON, in this order.
#[derive(Serialize, Deserialize)]
pub struct Generated {
    pub seconds: f64,
    pub result: Result<(), (Stage, String)>,
}

/// After this, the worker reads the driver's transcript.
#[derive(Serialize, Deserialize)]
pub struct Planned {
    pub krate: String,
    pub driver: String,
}

pub type Judged = Result<Coverage, String>;

fn send(message: &impl Serialize) {
    println!("{}", serde_json::to_string(message).expect("a message is plain data"));
}

pub fn run(machine: &Path, folder: &Path, quick: bool) -> std::io::Result<()> {
    // Instead of any settings beside the model.
    let no_settings = folder.join("empty.toml");
    std::fs::write(&no_settings, "")?;
    let job = Job::new(machine).config(no_settings);
    let job = if quick { conformance::brief(job) } else { job };
    let started = Instant::now();
    let result = conformance::generate(&job, machine, &folder.join(CRATE));
    let result = result.map_err(|Rejection { stage, reason }| (stage, reason));
    let has_crate = result.is_ok();
    send(&Generated { seconds: started.elapsed().as_secs_f64(), result });
    if has_crate {
        let verdict = Walk { job, reach: Reach::AllOrSeeded }.run(|krate, driver| {
            send(&Planned { krate, driver });
            BufReader::new(std::io::stdin())
        });
        let judged: Judged = verdict.map_err(|error| conformance::summary(&error));
        send(&judged);
    }
    Ok(())
}
