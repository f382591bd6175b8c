//! Compares a [`Monitor`] with the published figures.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::{Value, from_value};

use etcs_demos::etcs::{BrakeModel, Location, Speed};
use etcs_demos::real::{Real, down, exact, up};
use etcs_demos::reference::conversion_values;
use etcs_demos::scenario::{Position, Table};
use etcs_demos::{COLUMNS, Monitor, Results, Scenario, State};

/// The vectors' 0.25 m, and 0.05 m for fixed point.
const METRES: f64 = 0.3;
/// The vectors' own tolerances, with nothing added for fixed point.
const CSV_DECELERATION: f64 = 1e-4;
const OTHER: f64 = 1e-6;

/// What the checks have seen.
#[derive(Debug, Default)]
pub struct Summary {
    /// For each kind of figure, how many were compared and the largest deviation.
    pub figures: BTreeMap<String, (usize, f64)>,
    context: String,
}

/// Checks every figure in `folder`, and panics at the first difference.
pub fn check(monitor: &mut Monitor, folder: &Path) -> Summary {
    let mut summary = Summary::default();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|it| it == "json") && path.with_extension("csv").exists() {
            summary.scenario(monitor, &path);
        }
    }
    // The other files vary the train or the national values of a plain scenario.
    let base = Scenario::read(&folder.join("eoa-pasP-l100-700m-flat.json")).unwrap();
    summary.conversion_table(monitor, base.clone(), &folder.join("conversion-table.csv"));
    summary.build_up_times(monitor, base.clone(), &folder.join("build-up-times.csv"));
    summary.kv_int(monitor, base, &folder.join("kv-int.json"));
    summary
}

fn run<'a>(monitor: &'a mut Monitor, scenario: &Scenario, speed: f64) -> Results<'a> {
    let motion = scenario.motion(State { speed, front: 0.0 }).unwrap();
    monitor.cycle(&scenario.inputs().unwrap(), &motion).unwrap()
}

fn json(path: &Path) -> Value {
    serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap()
}

/// The rows under the header.
fn csv(path: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

fn at(model: &BrakeModel, speed: f64) -> f64 {
    model.apply(&up(speed).unwrap()).unwrap().real()
}

impl Summary {
    fn near(&mut self, name: &str, got: f64, wanted: f64, tolerance: f64) {
        let off = (got - wanted).abs();
        assert!(off <= tolerance, "{}: {name} is {got}, not {wanted}", self.context);
        let (count, worst) = self.figures.entry(name.into()).or_default();
        (*count, *worst) = (*count + 1, worst.max(off));
    }

    fn scenario(&mut self, monitor: &mut Monitor, path: &Path) {
        let scenario = Scenario::read(path).unwrap();
        for cells in csv(&path.with_extension("csv")) {
            let speed = number(&cells[0]);
            self.context = format!("{} at {speed} km/h", path.display());
            let row = run(monitor, &scenario, speed).row(up(speed).unwrap()).unwrap();
            assert_eq!(cells.len(), 1 + COLUMNS.len(), "{}", self.context);
            for ((name, got), cell) in COLUMNS.into_iter().zip(row).zip(&cells[1..]) {
                if !cell.is_empty() {
                    let tolerance = if name.starts_with("A_") { CSV_DECELERATION } else { METRES };
                    self.near(name, got.unwrap_or(f64::NAN), number(cell), tolerance);
                }
            }
        }
        self.context = path.display().to_string();
        let results = run(monitor, &scenario, 0.0);
        for (name, wanted) in json(path)["expected"].as_object().unwrap() {
            self.single(name, wanted, &results, scenario.track.target_m);
        }
    }

    fn single(&mut self, name: &str, wanted: &Value, results: &Results, target: f64) {
        let (stop, slow, times) = (Speed::ZERO, Speed::MAX, results.brake_times);
        let emergency = |speed| times.emergency(speed).unwrap().real();
        let got = match name {
            _ if wanted.is_null() => return,
            "A_brake_emergency" => return self.brake(name, results.emergency_brake, wanted),
            "A_brake_service" => return self.brake(name, results.service_brake, wanted),
            "A_gradient" => return self.gradient(results, wanted),
            "kto" => emergency(slow) / emergency(stop),
            "T_brake_emergency_cm0" => emergency(stop),
            "T_brake_emergency_cmt" => emergency(slow),
            "T_brake_service_cm0" => times.service(stop).unwrap().real(),
            "T_brake_service_cmt" => times.service(slow).unwrap().real(),
            "T_be" => results.build_up.emergency(stop).unwrap().real(),
            "T_bs" => results.build_up.service(stop).unwrap().real(),
            "pre_indication_m" => target - results.first_pre_indication().unwrap().real(),
            "rsm_start_m" => target - results.release.start().unwrap().real(),
            _ => panic!("{}: nothing checks {name}", self.context),
        };
        let tolerance = if name.ends_with("_m") { METRES } else { OTHER };
        self.near(name, got, wanted.as_f64().unwrap(), tolerance);
    }

    /// Each step at both of its ends, which places its bounds to a tick.
    fn brake(&mut self, name: &str, model: &BrakeModel, wanted: &Value) {
        let mut first = 0.0;
        for (bound, value) in from_value::<Vec<(Option<f64>, Option<f64>)>>(wanted.clone()).unwrap()
        {
            let last = down::<Speed>(bound.unwrap_or(500.0)).unwrap().real();
            if let Some(value) = value {
                self.near(name, at(model, first), value, OTHER);
                self.near(name, at(model, last), value, OTHER);
            }
            first = last + 1.0 / Speed::TICKS;
        }
    }

    fn gradient(&mut self, results: &Results, wanted: &Value) {
        let steps: Vec<(f64, f64)> = from_value(wanted.clone()).unwrap();
        for (n, &(start, value)) in steps.iter().enumerate() {
            let last = steps.get(n + 1).map_or(Location::MAX.real(), |next| next.0 - 0.001);
            for at in [start, last] {
                let got = results.gradient_acceleration.apply(&exact(at).unwrap()).unwrap();
                self.near("A_gradient", got.real(), value, OTHER);
            }
        }
    }

    fn conversion_table(&mut self, monitor: &mut Monitor, mut scenario: Scenario, path: &Path) {
        for cells in csv(path) {
            self.context = format!("conversion table, λ = {}", cells[0]);
            scenario.train.brake_percentage = Some(cells[0].parse().unwrap());
            let model = run(monitor, &scenario, 0.0).emergency_brake;
            let (limit, values) = conversion_values(number(&cells[0]));
            let last = down::<Speed>(limit).unwrap().real();
            assert_ne!(
                at(model, last),
                at(model, last + 1e-6),
                "{}: no step at V_lim",
                self.context
            );
            self.near("V_lim, rounded", last.round(), number(&cells[1]), 0.0);
            for (n, top) in [last, 100.0, 120.0, 150.0, 180.0, 500.0].into_iter().enumerate() {
                let wanted = number(&cells[2 + n]);
                // A band that lies wholly below V_lim is in the table, but in no train's model.
                self.near("AD_n, by the reference", values[n], wanted, OTHER);
                if top >= last {
                    self.near("AD_n", at(model, top), wanted, OTHER);
                }
            }
        }
    }

    fn build_up_times(&mut self, monitor: &mut Monitor, mut scenario: Scenario, path: &Path) {
        for cells in csv(path) {
            self.context = cells.join(",");
            scenario.train.brake_position = from_value(cells[1].as_str().into()).unwrap();
            scenario.train.length_m = number(&cells[2]);
            let times = run(monitor, &scenario, 0.0).brake_times;
            let target = if cells[3] == "cm0" { Speed::ZERO } else { Speed::MAX };
            let got = if cells[0] == "emergency" {
                times.emergency(target)
            } else {
                times.service(target)
            };
            self.near("build-up time", got.unwrap().real(), number(&cells[4]), OTHER);
        }
    }

    fn kv_int(&mut self, monitor: &mut Monitor, mut scenario: Scenario, path: &Path) {
        let file = json(path);
        let table = |name: &str| Some(from_value::<Table>(file[name].clone()).unwrap());
        let national = &mut scenario.national;
        (national.kv, national.kv_a, national.kv_b) =
            (table("Kv_int"), table("Kv_int_a"), table("Kv_int_b"));
        for case in file["cases"].as_array().unwrap() {
            self.context = case.to_string();
            let Scenario { train, national, .. } = &mut scenario;
            train.brake_position = from_value::<Position>(case["brake_position"].clone()).unwrap();
            train.brake_percentage = from_value(case["brake_percentage"].clone()).unwrap();
            train.max_speed_kmh = case["max_speed_kmh"].as_f64();
            (national.pivot_a, national.pivot_b) =
                (case["A_NVP12"].as_f64(), case["A_NVP23"].as_f64());
            let results = run(monitor, &scenario, 0.0);
            let expected: Vec<[f64; 3]> = from_value(case["expected_v_low_high"].clone()).unwrap();
            for [speed, low, high] in expected {
                // Kr_int is 1 here.
                let kv = at(results.safe_brake, speed) / at(results.emergency_brake, speed);
                self.near("Kv_int", kv, kv.clamp(low, high), OTHER);
            }
        }
    }
}
