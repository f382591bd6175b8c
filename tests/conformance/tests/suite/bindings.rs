//! `[bindings]`: to a user's crate, and to the runtime.

use std::fs;
use std::path::Path;

use conformance::Batch;
use evbgen::Job;
use tempfile::TempDir;
use testbed::root;

use crate::dataflow::{OVEN, OVEN_BLOCKS};
use crate::support::decomposed;

const PHYSICS: &str = "
    #![no_std]
    #[derive(Clone, Debug, PartialEq)]
    pub struct Gain(i32);
    impl Gain {
        pub const FLAT: Gain = Gain(0);
        pub fn apply(&self, reading: &u16) -> Result<i32, Broken> { Ok(self.0 * i32::from(*reading)) }
    }
    #[derive(Clone, Debug)]
    pub struct Broken;
    pub fn usable(_: &u16) -> bool { true }
    pub fn gain(level: i64, _: bool) -> Result<Gain, Broken> { Ok(Gain(level as i32)) }
    pub fn degrees(reading: &u16) -> Result<i64, Broken> { Ok(i64::from(*reading)) }";

const BINDINGS: &str = "
[bindings]
error = 'oven_physics::Broken'
[bindings.dependencies]
oven-physics = { path = '../physics' }
[bindings.types]
Reading = 'u16'
Power = 'i32'
'Reading --> Power' = 'oven_physics::Gain'
[bindings.constants]
cold = 'u16::MIN'
broken = 'u16::MAX'
off = '-1'
flat = 'oven_physics::Gain::FLAT'
usable = 'oven_physics::usable'
curve_for = 'oven_physics::gain'
degrees = 'oven_physics::degrees'";

fn bound_oven(folder: &Path, bindings: &str) -> Job {
    fs::create_dir_all(folder.join("physics/src")).unwrap();
    fs::write(
        folder.join("physics/Cargo.toml"),
        "[workspace]\n[package]\nname = 'oven-physics'\nedition = '2024'",
    )
    .unwrap();
    fs::write(folder.join("physics/src/lib.rs"), PHYSICS).unwrap();
    decomposed(folder, "bound", OVEN, OVEN_BLOCKS, bindings)
}

#[test]
fn bindings_to_a_crate_give_a_ready_system() {
    let mut batch = Batch::new("bindings");
    let script = "pub fn run() {
        let inputs = bound::Inputs { sense: Some(&260), level: Some(bound::LevelInput::SetLevel { to: 2 }), power: false };
        let mut oven = bound::BoundMachine::new();
        let outputs = oven.cycle(&inputs).unwrap();
        assert_eq!((*outputs.power, outputs.ringing), (520, true));
    }";
    batch.add_system(&bound_oven(batch.folder(), BINDINGS), "bound", Some(script.to_owned()));
    let manifest = fs::read_to_string(batch.folder().join("bound/Cargo.toml")).unwrap();
    assert!(manifest.contains("path = \"../physics\""), "{manifest}");
    batch.run();
}

#[track_caller]
fn assert_refused(job: &Job, expected: &str) {
    let out = TempDir::new().unwrap();
    let error = job.generate(&out).unwrap_err().to_string();
    assert!(error.contains(expected) && error.contains(".toml:"), "no {expected:?} in\n{error}");
    assert_eq!(fs::read_dir(&out).unwrap().count(), 0);
}

#[test]
fn a_wrong_or_missing_binding_is_named() {
    let folder = TempDir::new().unwrap();
    for (old, new, expected) in [
        (
            "degrees = 'oven_physics::degrees'",
            "",
            "[bindings.constants] degrees: fn(&u16) -> Result<i64, Broken>",
        ),
        ("Power = 'i32'", "", "[bindings.types] \"Power\""),
        ("error = 'oven_physics::Broken'", "", "[bindings] error"),
        ("Power = 'i32'", "Powr = 'i32'", "did you mean `Power`?"),
        ("degrees =", "degres =", "did you mean `degrees`?"),
        ("'i32'", "'32 bits'", "`32 bits` is no Rust type"),
        ("oven_physics::gain", "|a, b| a", "is no Rust path"),
        ("oven_physics::gain", "physics::gain", "cannot see `physics`"),
        ("../physics", "../nowhere", "there is no crate at"),
    ] {
        assert_refused(&bound_oven(folder.path(), &BINDINGS.replace(old, new)), expected);
    }
}

#[test]
fn a_binding_into_the_runtime_is_held_against_its_source() {
    let (model, folder) = (root().join("models/speed_monitoring"), TempDir::new().unwrap());
    let (settings, config) =
        (fs::read_to_string(model.join("evbgen.toml")).unwrap(), folder.path().join("other.toml"));
    for (old, new, expected) in [
        ("etcs::ebd\"", "etcs::edb\"", "there is no evbgen_runtime::etcs::edb"),
        (
            "etcs::ebd\"",
            "etcs::sbd\"",
            "is `fn(&Targets, &Deceleration) -> Result<Sbd, Error>`, and the model needs",
        ),
        ("Limits::NONE", "Limits::ZERO", "there is no evbgen_runtime::etcs::Limits::ZERO"),
        ("etcs::Motion\"", "etcs::limits\"", "is no type"),
        ("etcs::Motion\"", "ects::Motion\"", "did you mean `etcs`?"),
    ] {
        fs::write(&config, settings.replace(old, new)).unwrap();
        assert_refused(&Job::new(&model).config(&config), expected);
    }
}
