//! The command line behind `cargo xtask curves` and `drive`.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, value_parser};
use etcs_demos::curves::Curves;
use etcs_demos::drive::{self, Campaign, Flaw, Journey, Verdict, Watch};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Print a scenario's braking curves as CSV, in metres before the EOA or LOA
    Curves {
        /// A JSON file with the scenario under `inputs`
        scenario: PathBuf,
        /// Speeds in km/h, such as 10,20,30 [default: every 5 km/h up to the line speed]
        #[arg(long, value_delimiter = ',', value_parser = speed, allow_negative_numbers = true)]
        speeds: Vec<f64>,
        /// Also draw the curves, up to the highest of those speeds
        #[arg(long, value_name = "FILE")]
        svg: Option<PathBuf>,
    },
    /// Run a simulated train in a closed loop, and plot it; fail if it breaks a requirement
    Drive {
        /// Chooses the train, the track and the driver
        #[arg(long, default_value_t = 0)]
        seed: u32,
        /// Summarise N journeys from that seed on, and plot the one that ends nearest its SvL
        #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
        journeys: Option<u32>,
        /// Give the host a flaw, to see trains overrun
        #[arg(long)]
        flaw: Option<Flaw>,
        /// Where to write the plot [default: target/drive.svg in the project]
        #[arg(long, value_name = "FILE")]
        svg: Option<PathBuf>,
    },
}

fn speed(text: &str) -> Result<f64, &'static str> {
    let speed = text.trim().parse().ok().filter(|speed| (0.0..=600.0).contains(speed));
    speed.ok_or("expected km/h from 0 to 600")
}

fn main() -> ExitCode {
    run(Task::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run(task: Task) -> Result<ExitCode, String> {
    match task {
        Task::Curves { scenario, speeds, svg } => {
            let curves = Curves::read(&scenario, speeds)?;
            let csv = curves.csv()?;
            if let Some(path) = svg {
                write(&path, &curves.svg()?)?;
            }
            print(&csv)?;
        }
        Task::Drive { seed, journeys, flaw, svg } => {
            let (mut seed, mut are_all_clean) = (u64::from(seed), true);
            if let Some(count) = journeys {
                let campaign = Campaign::watched(seed..seed + u64::from(count), flaw);
                print(&format!("{campaign}\nThe nearest, or furthest past:\n"))?;
                seed = campaign.outcomes[0].seed;
                are_all_clean = campaign.verdicts.iter().all(Verdict::is_clean);
            }
            let (journey, mut samples) = (Journey::new(seed), Vec::new());
            let outcome = drive::run(&journey, flaw, |sample| samples.push(sample));
            let mut watch = Watch::new(&journey);
            samples.iter().for_each(|sample| watch.see(sample));
            let verdict = watch.verdict();
            let path = svg.map_or_else(default_plot, Ok)?;
            write(&path, &drive::plot(&journey, &outcome, &samples)?)?;
            print(&format!("{verdict}{outcome}\n{}\n", path.display()))?;
            let is_fine = outcome.margin >= 0.0 && verdict.is_clean() && are_all_clean;
            return Ok(ExitCode::from(u8::from(!is_fine)));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn default_plot() -> Result<PathBuf, String> {
    // Cargo sets this when it runs the program.
    let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let folder = package.ancestors().nth(2).unwrap_or(Path::new("")).join("target");
    std::fs::create_dir_all(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    Ok(folder.join("drive.svg"))
}

fn write(path: &Path, text: &str) -> Result<(), String> {
    std::fs::write(path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))
}

/// Unlike `print!`, this does not panic when the reader has left.
fn print(text: &str) -> Result<(), String> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.to_string()),
        _ => Ok(()),
    }
}
