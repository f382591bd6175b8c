//! A scenario's braking curves, as CSV and as a plot.

use std::path::{Path, PathBuf};

use crate::etcs::Error;
use crate::real::up;
use crate::scenario::End;
use crate::{COLUMNS, Monitor, Scenario, State};
use plotters::prelude::{Color, LineSeries};
use plotters::style::text_anchor::HPos;

use crate::chart::{self, BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, YELLOW};

type Row = [Option<f64>; COLUMNS.len()];

/// A scenario, and the speeds at which to give its curves.
pub struct Curves {
    path: PathBuf,
    scenario: Scenario,
    speeds: Vec<f64>,
}

impl Curves {
    /// With no `speeds`, every 5 km/h up to the line speed. Each error names the file.
    pub fn read(path: &Path, mut speeds: Vec<f64>) -> Result<Self, String> {
        let scenario = Scenario::read(path)?;
        if speeds.is_empty() {
            let top = scenario.track.line_speed_kmh.min(scenario.train.max_speed());
            speeds = (0..=120).map(|n| f64::from(5 * n)).filter(|&speed| speed <= top).collect();
        }
        Ok(Self { path: path.into(), scenario, speeds })
    }

    fn rows(&self, speeds: &[f64]) -> Result<Vec<Row>, String> {
        let rows = || -> Result<_, String> {
            let (inputs, mut monitor) = (self.scenario.inputs()?, Monitor::default());
            let row = |&speed: &f64| {
                let motion = self.scenario.motion(State { speed, front: 0.0 })?;
                let row = monitor.cycle(&inputs, &motion).and_then(|it| it.row(up(speed)?));
                row.map_err(|error| format!("at {speed} km/h, {error}: check {}", suspects(error)))
            };
            speeds.iter().map(row).collect()
        };
        rows().map_err(|why| format!("{}: {why}", self.path.display()))
    }

    /// The columns of the vectors. A cell is empty where the target has no such curve.
    pub fn csv(&self) -> Result<String, String> {
        let mut text = format!("v_kmh,{}\n", COLUMNS.join(","));
        for (speed, row) in self.speeds.iter().zip(self.rows(&self.speeds)?) {
            text += &speed.to_string();
            for (name, cell) in COLUMNS.into_iter().zip(row) {
                let digits = if name.starts_with("A_") { 6 } else { 3 };
                text += &cell.map_or(",".into(), |value| format!(",{value:.digits$}"));
            }
            text.push('\n');
        }
        Ok(text)
    }

    /// Speed against location, from the target speed to the highest speed asked for.
    pub fn svg(&self) -> Result<String, String> {
        let track = &self.scenario.track;
        let low = track.target_speed_kmh;
        let top = self.speeds.iter().copied().fold(low + 5.0, f64::max);
        let speeds: Vec<_> = (0..=80).map(|n| low + (top - low) * f64::from(n) / 80.0).collect();
        let rows = self.rows(&speeds)?;
        let points = |name| -> Vec<_> {
            let column = COLUMNS.iter().position(|&it| it == name).expect("a column");
            let point = |(row, &speed): (&Row, _)| Some((track.target_m - row[column]?, speed));
            rows.iter().zip(&speeds).filter_map(point).collect()
        };
        let mut curves = vec![
            ("EBD", PURPLE),
            ("SBD", BLUE),
            ("EBI", RED),
            ("SBI1", SKY),
            ("SBI2", ORANGE),
            ("W", YELLOW),
            ("P", GREEN),
            ("I", GREY),
        ];
        curves.retain(|curve| !points(curve.0).is_empty());
        let locations = || curves.iter().flat_map(|curve| points(curve.0)).map(|point| point.0);
        let first = locations().fold(track.target_m, f64::min);
        let last = locations().fold(track.target_m, f64::max);
        let room = 0.05 * (last - first).max(200.0);
        let title = self.path.file_stem().unwrap_or_default().to_string_lossy();
        chart::svg(&format!("Braking curves: {title}"), 640, |area| {
            let mut plot = chart::frame(area, first - room..last + room, 0.0..1.07 * top)?;
            chart::axes(&mut plot, "location (m)", "speed (km/h)", 10)?;
            // Curves often coincide, so each is thinner than the one that it may cover.
            for (&(name, colour), width) in curves.iter().zip([6, 2, 6, 4, 2, 2, 2, 2]) {
                plot.draw_series(LineSeries::new(points(name), colour.stroke_width(width)))?;
            }
            if track.target == End::Loa {
                chart::mark(&mut plot, "LOA", track.target_m, HPos::Right)?;
            } else {
                chart::mark(&mut plot, "EOA", track.target_m, HPos::Right)?;
                chart::mark(&mut plot, "SvL", track.svl_m.unwrap_or(track.target_m), HPos::Left)?;
            }
            chart::legend(area, &curves)
        })
    }
}

/// The fields that can cause an error which the reader cannot see in any one of them.
fn suspects(error: Error) -> &'static str {
    match error {
        Error::Missing => {
            "that train suits the conversion model: brake_percentage 30 to 250, max_speed_kmh up \
             to 200, length_m up to 900 (freight: 1500)"
        }
        Error::NoDeceleration => "track.gradient against the train's brakes and their factors",
        Error::Full => "track.restrictions, and the number of steps in the brake tables",
        Error::OutOfRange => "M_NVAVADH, A_NVP12, A_NVP23, A_NVMAXREDADH and the brake tables",
        _ => "target_m, svl_m, line_speed_kmh, odometry, and the train's brakes and times",
    }
}
