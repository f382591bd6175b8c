//! Zip exports as input, and the limits on size.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use evbgen::Job;
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

use crate::sandbox::LIFT;

const IDLE: &str = r#"<org.eventb.core.machineFile version="5" org.eventb.core.configuration="org.eventb.core.fwd">
<org.eventb.core.event org.eventb.core.label="INITIALISATION" org.eventb.core.convergence="0" org.eventb.core.extended="false"/>
</org.eventb.core.machineFile>"#;
const SMALL: &str = "[sets]\nPERSON = 1\n[constants]\ntop = '2'";

fn zip(folder: &TempDir, members: &[(&str, &str)]) -> PathBuf {
    let path = folder.path().join("export.zip");
    let mut writer = zip::ZipWriter::new(File::create(&path).unwrap());
    for (name, text) in members {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap();
    path
}

/// Each machine's name and number of states.
fn states(job: Job) -> Vec<String> {
    let report = job.check().unwrap_or_else(|error| panic!("{error}"));
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    let line = |m: &serde_json::Value| format!("{} {}", m["name"].as_str().unwrap(), m["states"]);
    json["machines"].as_array().unwrap().iter().map(line).collect()
}

#[track_caller]
fn refused(job: Job, message: &str) {
    let error = job.check().expect_err("it was accepted").to_string();
    assert!(error.contains(message), "{error}");
}

#[test]
fn a_zip_gives_the_crate_of_its_folder_whatever_its_members_are_called() {
    let (clean, zipped) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    fs::write(clean.path().join("idle.bum"), IDLE).unwrap();
    let members = [
        ("../P\\idle.bum", IDLE),
        ("P/idle.bpr", "a proof"),
        ("P/old/idle.bum", "a backup"),
        ("__MACOSX/P/._idle.bum", "a resource fork"),
    ];
    let out = clean.path().join("out");
    assert!(Job::new(clean.path()).generate(&out).unwrap().is_success());
    assert!(Job::new(zip(&zipped, &members)).verify(&out).unwrap().is_success());
    assert_eq!(fs::read_dir(&zipped).unwrap().count(), 1);
}

#[test]
fn several_projects_are_each_taken_or_chosen_from() {
    let folder = TempDir::new().unwrap();
    let members = [
        ("A/lift.eventb", LIFT),
        ("A/evbgen.toml", SMALL),
        ("B/idle.bum", IDLE),
        ("C/idle.bum", IDLE),
        ("D/only.eventb", "context only end"),
    ];
    let path = zip(&folder, &members);
    assert_eq!(states(Job::new(&path)), ["lift 6", "B/idle 1", "C/idle 1"]);
    assert_eq!(states(Job::new(&path).machine("lift")), ["lift 6"]);
    assert_eq!(states(Job::new(path.join("C"))), ["idle 1"]);
    assert_eq!(states(Job::new(path.join("C/idle.bum"))), ["idle 1"]);
    refused(Job::new(&path).machine("idle"), "give one project");
    refused(Job::new(&path).machine("lyft"), "did you mean `lift`?");
    refused(Job::new(path.join("E")), "give one project");
}

#[test]
fn settings_beside_a_zip_serve_the_projects_without_their_own() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("evbgen.toml"), SMALL).unwrap();
    let own = SMALL.replace('2', "3");
    let members = [
        ("A/lift.eventb", LIFT),
        ("B/lift.eventb", LIFT),
        ("B/evbgen.toml", &own),
        ("C/idle.bum", IDLE),
    ];
    assert_eq!(states(Job::new(zip(&folder, &members))), ["A/lift 6", "B/lift 8", "idle 1"]);
}

/// Rewrites the unpacked size in each entry of the central directory.
fn state_size(path: &Path, size: u32) {
    let mut bytes = fs::read(path).unwrap();
    for at in 0..bytes.len() {
        if bytes[at..].starts_with(b"PK\x01\x02") {
            bytes[at + 24..at + 28].copy_from_slice(&size.to_le_bytes());
        }
    }
    fs::write(path, bytes).unwrap();
}

#[test]
fn what_is_too_large_or_damaged_is_refused() {
    let folder = TempDir::new().unwrap();
    let path =
        zip(&folder, &["a.bum", "b.bum", "c.bum", "d.bum", "e.bum"].map(|name| (name, IDLE)));
    state_size(&path, 65 << 20);
    refused(Job::new(&path), "a.bum is larger than the limit of 64 MiB");
    state_size(&path, 60 << 20);
    refused(Job::new(&path), "over the limit of 256 MiB");
    state_size(&path, 10);
    refused(Job::new(&path), "as a zip archive");
    fs::write(&path, "PK").unwrap();
    refused(Job::new(&path), "as a zip archive");
    refused(Job::new(zip(&folder, &[("notes.txt", "")])), "holds no .bum");

    let large = folder.path().join("large.eventb");
    File::create(&large).unwrap().set_len(65 << 20).unwrap();
    refused(Job::new(large), "larger than the limit of 64 MiB");
}

#[test]
fn no_member_hides_another() {
    let folder = TempDir::new().unwrap();
    refused(Job::new(zip(&folder, &[("P/m.bum", IDLE), ("../P/m.bum", IDLE)])), "two members");
    let path = zip(&folder, &[("P/m.bum", IDLE), ("P/n.bum", IDLE)]);
    let mut bytes = fs::read(&path).unwrap();
    while let Some(at) = bytes.windows(7).position(|name| name == b"P/n.bum") {
        bytes[at + 2] = b'm';
    }
    fs::write(&path, bytes).unwrap();
    refused(Job::new(path), "two members");
}

#[test]
fn no_name_of_a_member_or_a_machine_leads_out_of_the_output_folder() {
    let folder = TempDir::new().unwrap();
    let absolute = format!("{}/R/m.bum", folder.path().display()).replace("/.", "/");
    let names =
        ["../../P/m.bum", "..\\..\\Q\\m.bum", &absolute, "S/C:m.bum", "S/m...bum", "S/~.bum"];
    let archive = zip(&folder, &names.map(|name| (name, IDLE)));
    let out = folder.path().join("a/b/out");
    assert!(Job::new(&archive).generate(&out).unwrap().is_success());
    let files = walkdir::WalkDir::new(&folder).into_iter().map(|entry| entry.unwrap().into_path());
    let (inside, outside): (Vec<_>, Vec<_>) =
        files.filter(|path| path.is_file()).partition(|path| path.starts_with(&out));
    assert_eq!(outside, [archive]);
    assert_eq!(inside.iter().filter(|path| path.ends_with("src/lib.rs")).count(), names.len());
}
