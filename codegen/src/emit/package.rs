//! The files around the code: manifest, README, `lib.rs` and the runtime that a crate carries.

use std::collections::BTreeSet;
use std::path::Path;

use askama::Template;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Context;
use super::docs::{code, plain};
use super::features::Additions;
use crate::diagnostic::Result;
use crate::diagnostic::text::{one_line, render};
use crate::emit::embedded::runtime_sources::{LIBRARIES, SOURCES};
use crate::findings::{Finding, Group, MachineReport, Standing, group};
use crate::lower::ir::Behaviour;
use crate::model::Dependency;

#[derive(Template)]
#[template(path = "crate.toml", escape = "none")]
struct Manifest<'a> {
    name: &'a str,
    dependencies: Vec<String>,
    features: Vec<String>,
    standalone: bool,
}

#[derive(Template)]
#[template(path = "workspace.toml", escape = "none")]
struct Workspace<'a> {
    members: &'a [String],
}

/// Every string here is Markdown.
#[derive(Template)]
#[template(path = "readme.md", escape = "none")]
struct Readme {
    machine: String,
    comment: String,
    ancestors: Vec<String>,
    ty: String,
    has_typestate: bool,
    decomposed: bool,
    bound: bool,
    verdicts: Vec<String>,
    caveats: Vec<String>,
    sections: Vec<(&'static str, Vec<String>)>,
    instance: Vec<String>,
}

pub(super) fn workspace(members: &[String]) -> Result<String> {
    render(&Workspace { members })
}

/// For a crate with no dependency but those of its features.
pub(super) fn plain_manifest(
    name: &str,
    additions: &Additions,
    standalone: bool,
) -> Result<String> {
    let (dependencies, features) = additions.manifest(|_| false);
    render(&Manifest { name, dependencies, features, standalone })
}

fn finding_entry(finding: &Finding) -> String {
    let mut entry = format!("{}: {}.", code(&finding.id()), plain(&finding.diagnostic.message));
    if let Some(accepted) = &finding.accepted {
        let prefer = accepted.prefer.iter();
        entry.extend(prefer.map(|event| format!("\n  `step` prefers {}.", code(event))));
        entry += &format!("\n  Reason: {}", plain(&accepted.reason));
    }
    entry
}

fn group_entry(group: &Group) -> String {
    let mut entry = format!("`overlap`: {}.", group.title(code));
    entry.extend(group.reason.map(|reason| format!("\n  Reason: {}", plain(reason))));
    for (event, others) in group.rows() {
        let others: Vec<_> = others.into_iter().map(code).collect();
        entry += &format!("\n  - {} {} {}.", code(event), group.verb(), others.join(", "));
    }
    entry
}

impl Context<'_> {
    /// `folder` is where the crate goes.
    pub(super) fn manifest(
        &self,
        name: &str,
        folder: &Path,
        standalone: bool,
        additions: &Additions,
    ) -> Result<String> {
        let dependency = |dependency: &Dependency| {
            let mut keys = dependency.keys.clone();
            keys.extend(
                dependency
                    .folder
                    .iter()
                    .map(|target| ("path".to_owned(), way(folder, target).into())),
            );
            format!(
                "{} = {}",
                toml::Value::from(dependency.name.as_str()),
                toml::Value::Table(keys)
            )
        };
        let bound =
            || self.instance.settings.bindings.iter().flat_map(|bindings| &bindings.dependencies);
        let (optional, features) = additions.manifest(|name| bound().any(|it| it.name == name));
        let dependencies = bound().map(dependency).chain(optional).collect();
        render(&Manifest { name, dependencies, features, standalone })
    }

    pub(super) fn readme(&self, reports: &[MachineReport]) -> Result<String> {
        let findings = |standing: Standing| {
            let mut entries = Vec::new();
            for (groups, single) in reports.iter().map(|report| group(&report.findings)) {
                let single = single.into_iter().filter(|it| it.standing() == standing);
                entries.extend(single.map(finding_entry));
                entries.extend(groups.iter().filter(|it| it.standing == standing).map(group_entry));
            }
            entries
        };
        let decomposed = matches!(self.program.behaviour, Behaviour::Decomposed(_));
        let place = |report: &MachineReport| {
            if decomposed { format!("{}: ", code(&report.name)) } else { String::new() }
        };
        let caveats = reports.iter().flat_map(|report| {
            let cuts = report.cuts().map(|cut| ("Cut", cut));
            let lines = cuts.chain(report.unchecked().map(|what| ("Not checked", what)));
            lines.map(|(heading, text)| format!("{}{heading}: {}.", place(report), plain(&text)))
        });
        let sections = [
            ("Errors that were not accepted", findings(Standing::Error)),
            ("Accepted findings", findings(Standing::Accepted)),
            ("Warnings", findings(Standing::Warning)),
            (
                "Capacities",
                self.capacities().iter().map(|line| format!("{}.", plain(line))).collect(),
            ),
        ];
        render(&Readme {
            machine: code(&self.machine.name),
            comment: plain(&self.machine.comment),
            ancestors: self.machine.ancestors.iter().map(|ancestor| code(ancestor)).collect(),
            ty: self.names.machine.to_string(),
            has_typestate: matches!(&self.program.behaviour, Behaviour::Plain(it) if !it.typestates.is_empty()),
            decomposed,
            bound: self.instance.settings.bindings.is_some() || self.domain.is_empty(),
            verdicts: reports.iter().map(|report| place(report) + &report.verdict()).collect(),
            caveats: caveats.collect(),
            sections: sections.into_iter().filter(|(_, entries)| !entries.is_empty()).collect(),
            instance: reports
                .iter()
                .flat_map(|report| &report.picked)
                .map(|line| one_line(line))
                .collect(),
        })
    }
}

/// The relative path from a folder that may not exist yet to a canonical one.
fn way(from: &Path, to: &Path) -> String {
    let from = std::path::absolute(from).unwrap_or_default();
    let existing = from
        .ancestors()
        .find_map(|known| Some(known.canonicalize().ok()?.join(from.strip_prefix(known).ok()?)));
    let way = existing.and_then(|from| pathdiff::diff_paths(to, from)).unwrap_or(to.to_owned());
    way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

pub(super) fn lib(readme: &str, modules: &[&str], exports: &[String]) -> String {
    let docs: String =
        readme.lines().map(|line| format!("//! {line}").trim_end().to_owned() + "\n").collect();
    format!("{docs}\n#![no_std]\n#![forbid(unsafe_code)]\n\n{}", root(modules, exports))
}

pub(super) fn root(modules: &[&str], exports: &[String]) -> String {
    let mut text = String::new();
    for module in modules {
        let visibility = if matches!(*module, "blocks" | "constants" | "runtime" | "typed") {
            "pub "
        } else {
            ""
        };
        text += &format!("#[rustfmt::skip]\n{visibility}mod {module};\n");
    }
    let exports =
        exports.iter().map(String::as_str).chain(modules.contains(&"types").then_some("types::*"));
    exports.fold(text + "\n", |text, export| format!("{text}pub use {export};\n"))
}

/// The runtime's files that provide `names` and `libraries`, with the `mod.rs` that exports them.
pub(super) fn runtime(
    names: &BTreeSet<String>,
    libraries: &BTreeSet<&str>,
) -> (TokenStream, Vec<(String, String)>) {
    let wanted = SOURCES.iter().filter(|source| {
        source.module == "ops" || source.exports.iter().any(|name| names.contains(*name))
    });
    let modules: BTreeSet<&str> =
        wanted.flat_map(|source| source.needs.iter().copied().chain([source.module])).collect();
    let sources = SOURCES.iter().filter(|source| modules.contains(source.module));
    let libraries = LIBRARIES.iter().filter(|library| libraries.contains(library.module));
    let (mut declarations, mut exports) = (TokenStream::new(), TokenStream::new());
    for source in sources.clone() {
        let (module, names) = (
            format_ident!("{}", source.module),
            source.exports.iter().map(|name| format_ident!("{name}")),
        );
        declarations.extend(if source.has_helpers() {
            quote!(#[doc(hidden)] pub mod #module;)
        } else {
            quote!(mod #module;)
        });
        exports
            .extend((!source.exports.is_empty()).then(|| quote!(pub use #module::{#(#names),*};)));
    }
    let public = libraries.clone().map(|library| format_ident!("{}", library.module));
    let files = libraries.flat_map(|library| {
        library.files.iter().map(|(file, text)| (format!("{}/{file}", library.module), *text))
    });
    let files = sources.map(|source| (source.module.to_owned(), source.text)).chain(files);
    (
        quote!(#declarations #(pub mod #public;)* #exports),
        files.map(|(path, text)| (path, text.replace('\r', ""))).collect(),
    )
}
