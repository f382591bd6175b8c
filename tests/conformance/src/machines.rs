//! Finds the machines that no other in their project refines.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::{Path, PathBuf};

use quick_xml::events::Event;
use walkdir::WalkDir;

/// A final machine.
pub struct Machine {
    /// Its folder, from the root of the tree.
    pub project: String,
    /// As Rodin names it: after its file.
    pub name: String,
    /// Its `.bum` file.
    pub file: PathBuf,
}

impl Machine {
    /// Whether `project/machine.bum` contains `text`.
    pub fn matches(&self, text: &str) -> bool {
        format!("{}/{}.bum", self.project, self.name).contains(text)
    }
}

/// Not by evbgen's import, which gives up on a project with one broken refinement.
pub fn finals(dir: &Path) -> Result<Vec<Machine>, Box<dyn Error>> {
    let root = dir.canonicalize().map_err(|e| format!("cannot read {}: {e}", dir.display()))?;
    let (mut machines, mut refined) = (Vec::new(), BTreeSet::new());
    let entries = WalkDir::new(&root).sort_by_file_name().into_iter().filter_entry(|entry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    });
    for entry in entries {
        let file = entry?.into_path();
        if !file.is_file() || file.extension().is_none_or(|extension| extension != "bum") {
            continue;
        }
        let folder = file.parent().and_then(|folder| folder.strip_prefix(&root).ok());
        let project = match folder.filter(|folder| !folder.as_os_str().is_empty()) {
            Some(folder) => folder.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"),
            None => ".".to_owned(),
        };
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let target = abstraction(&std::fs::read(&file)?).filter(|target| *target != name);
        refined.extend(target.map(|target| (project.clone(), target)));
        machines.push(Machine { project, name, file });
    }
    machines.retain(|machine| !refined.contains(&(machine.project.clone(), machine.name.clone())));
    Ok(machines)
}

/// The machine that this one refines. Whatever is wrong with the file, import will say.
fn abstraction(xml: &[u8]) -> Option<String> {
    let mut reader = quick_xml::Reader::from_reader(xml);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag)
                if tag.name().as_ref() == b"org.eventb.core.refinesMachine" =>
            {
                let target = tag.try_get_attribute("org.eventb.core.target").ok()??;
                return Some(String::from_utf8_lossy(&target.value).into_owned());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}
