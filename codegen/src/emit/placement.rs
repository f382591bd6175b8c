//! What crates are called, and what is wrong with the place that they go to.

use std::path::Path;

use super::ident::Namespace;
use super::{Files, crate_name};
use crate::diagnostic::{Diagnostic, Result};
use crate::findings::Checked;
use crate::instance::key;

/// Those that the settings give are claimed first.
pub(super) fn crate_names(all: &[Checked]) -> Result<Vec<String>> {
    let given = |at: usize| all[at].instance.settings.packaging.name.as_ref();
    let mut order = Vec::from_iter(0..all.len());
    order.sort_by_key(|&at| given(at).is_none());
    let (mut crates, mut names) = (Namespace::crates(), vec![String::new(); all.len()]);
    for at in order {
        names[at] = crate_name(&mut crates, &all[at].instance).to_string();
        if let Some((name, origin)) = given(at).filter(|(name, _)| *name != names[at]) {
            let help = format!("use snake case, and a name that is free, such as `{}`", names[at]);
            let error = Diagnostic::new(format!("a crate cannot be named `{name}`"));
            return Err(error.at(origin).help(help).into());
        }
    }
    Ok(names)
}

fn is_device(name: &str) -> bool {
    let port = name.strip_prefix("com").or(name.strip_prefix("lpt"));
    matches!(name, "aux" | "con" | "nul" | "prn")
        || port.is_some_and(|number| matches!(number.as_bytes(), [b'0'..=b'9']))
}

/// A remark for each name in the paths of a crate that Windows keeps for a device.
pub(super) fn devices(machine: &str, krate: &str, folder: &Path, files: &Files) -> Vec<String> {
    let parts = folder.iter().chain(files.keys().flat_map(|path| path.iter()));
    let stems = parts.filter_map(|part| part.to_str()?.split('.').next());
    let remark = |name: &str| {
        let remedy = match name == krate {
            true => format!("give the crate another under [crate.names]: {} = \"…\"", key(machine)),
            false => "rename it in the model".to_owned(),
        };
        format!("Windows cannot hold a file or folder with the name `{name}`; {remedy}")
    };
    indexmap::IndexSet::<_>::from_iter(stems.filter(|it| is_device(it)))
        .into_iter()
        .map(remark)
        .collect()
}

/// Cargo ignores a workspace's `exclude` for what lies inside one of its members.
pub(super) fn nested_workspace(out: &Path) -> Option<String> {
    let out = std::path::absolute(out).ok()?;
    let manifest = |folder: &Path| {
        std::fs::read_to_string(folder.join("Cargo.toml")).ok()?.parse::<toml::Table>().ok()
    };
    let mut around = out.ancestors().skip(1).filter_map(manifest);
    let nearest = around.next()?;
    let is_in_member =
        !nearest.contains_key("workspace") && around.any(|it| it.contains_key("workspace"));
    is_in_member.then(|| {
        "the output lies inside a member of a workspace; to depend on it there, set \
         `workspace = false` under [crate]"
            .to_owned()
    })
}
