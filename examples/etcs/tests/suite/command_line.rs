//! The commands as a user runs them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use etcs_demos::PLAIN;

fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("demos").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// The exit status, stdout and stderr.
fn run(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_etcs-demos"));
    let it = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let [out, error] = [it.stdout, it.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (it.status.code().unwrap(), out, error)
}

#[test]
fn curves_prints_the_published_columns() {
    let Some(vectors) = testbed::shared("etcs/vectors") else { return };
    for name in ["eoa-gamma-600m-grad", "loa-pasP-l100-700m-flat"] {
        let wanted = fs::read_to_string(vectors.join(format!("{name}.csv"))).unwrap();
        let speeds: Vec<_> = wanted.lines().filter_map(|line| line.split(',').next()).collect();
        let arguments = format!("curves {name}.json --speeds {}", speeds[1..].join(","));
        let (status, got, error) = run(&vectors, &arguments);
        assert_eq!((status, &*error, got.lines().count()), (0, "", speeds.len()));
        assert_eq!(got.lines().next(), wanted.lines().next());
        for (got, wanted) in got.lines().zip(wanted.lines()).skip(1) {
            assert_eq!(got.split(',').count(), wanted.split(',').count());
            for pair in got.split(',').zip(wanted.split(',')).filter(|it| !it.1.is_empty()) {
                let off = pair.0.parse::<f64>().unwrap() - pair.1.parse::<f64>().unwrap();
                assert!(off.abs() <= 0.3, "{name}: {got} is not {wanted}");
            }
        }
    }
}

#[test]
fn curves_reads_each_marked_encoding_and_draws() {
    let folder = folder("encodings");
    let marked = format!("\u{feff}{PLAIN}");
    let utf16 = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
    let files: [Vec<u8>; 4] =
        [PLAIN.into(), marked.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
    for bytes in files {
        fs::write(folder.join("a.json"), bytes).unwrap();
        let (status, out, error) = run(&folder, "curves a.json --speeds 10 --svg a.svg");
        assert_eq!((status, &*error, out.lines().count()), (0, "", 2));
        assert!(out.contains("\n10,0.578200,0.826000,-193.327,4.671,"), "{out}");
    }
    let svg = fs::read_to_string(folder.join("a.svg")).unwrap();
    assert!(["<polyline", "EBD", "SvL"].iter().all(|part| svg.contains(part)));
}

#[test]
fn bad_input_names_the_file_and_the_field() {
    let folder = folder("bad");
    for (old, new, field) in [
        ("400", "\"long\"", "inputs.train.length_m"),
        ("400", "0", "length_m"),
        ("\"on_board\"", "\"onboard\"", "inputs.track.release_speed_kmh"),
        ("\"target_m\": 7000,", "", "target_m"),
        ("7200", "1e300", "svl_m"),
        ("\"brake_percentage\": 100", "\"brake_percentage\": 20", "brake_percentage"),
        ("[[0, 0]]", "[[0, -100]]", "track.gradient"),
        ("}}}", "}}} x", "line 11"),
    ] {
        fs::write(folder.join("a.json"), PLAIN.replace(old, new)).unwrap();
        let (status, out, error) = run(&folder, "curves a.json");
        assert_eq!((status, &*out), (2, ""), "{error}");
        assert!(error.starts_with("error: a.json: ") && error.contains(field), "{error}");
    }
    fs::write(folder.join("a.json"), PLAIN).unwrap();
    for (arguments, name) in [
        ("curves b.json", "b.json"),
        ("curves a.json --speeds 10,NaN", "--speeds"),
        ("curves a.json --svg no/a.svg", "no/a.svg"),
        ("drive --journeys 0", "--journeys"),
    ] {
        let (status, out, error) = run(&folder, arguments);
        assert!(status == 2 && out.is_empty() && error.contains(name), "{arguments}: {error}");
    }
}

#[test]
fn drive_plots_a_journey_and_fails_on_an_overrun() {
    let folder = folder("drive");
    let (status, out, _) = run(&folder, "drive --seed 3 --svg a.svg");
    assert!(status == 0 && out.ends_with("before the SvL\na.svg\n"), "{out}");
    assert!(out.starts_with("The monitor saw no violation"), "{out}");
    assert!(fs::read_to_string(folder.join("a.svg")).unwrap().contains("emergency brake"));
    let (status, out, _) = run(&folder, "drive --journeys 20 --flaw dropped-brake --svg a.svg");
    assert!(status == 1 && out.contains("PAST the SvL"), "{out}");
    assert!(out.contains("`stays_before_svl` is violated at time"), "{out}");
    let (status, out, _) = run(&folder, "drive --seed 3 --flaw late-brake --svg a.svg");
    assert!(status == 1 && out.contains("is violated") && out.contains("before the SvL"), "{out}");
}
