//! The files around the code: manifest, README, `lib.rs` and the runtime that a crate carries.

use std::collections::BTreeSet;

use askama::Template;
use evbgen_runtime::sources::SOURCES;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Context;
use super::docs::{code, one_line, plain};
use crate::check::{MachineReport, Severity};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::Symbol;

#[derive(Template)]
#[template(path = "crate.toml", escape = "none")]
struct Manifest<'a> {
    name: &'a str,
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
    verdict: String,
    caveats: Vec<String>,
    sections: Vec<(&'static str, Vec<String>)>,
    instance: Vec<String>,
}

fn render(template: &impl Template) -> Result<String> {
    let text = template
        .render()
        .map_err(|error| Diagnostic::new(format!("internal error in a template: {error}")))?;
    // A checkout may have given the templates other line ends.
    Ok(format!("{}\n", text.replace('\r', "").trim_end()))
}

pub(super) fn manifest(name: &str, standalone: bool) -> Result<String> {
    let workspace = "\n# A workspace of its own, so that it builds wherever it is. To depend on it from a workspace\n\
                     # around it, list this folder under that workspace's `exclude`.\n[workspace]\n";
    Ok(render(&Manifest { name })? + if standalone { workspace } else { "" })
}

pub(super) fn workspace(members: &[String]) -> Result<String> {
    render(&Workspace { members })
}

impl Context<'_> {
    pub(super) fn readme(&self, report: &MachineReport) -> Result<String> {
        let findings = |wanted: fn(&crate::check::Finding) -> bool| {
            let entry = |finding: &crate::check::Finding| {
                let mut entry =
                    format!("{}: {}.", code(&finding.id), plain(&finding.diagnostic.message));
                if let Some(accepted) = &finding.accepted {
                    entry.extend(
                        accepted
                            .prefer
                            .iter()
                            .map(|event| format!("\n  `step` prefers {}.", code(event))),
                    );
                    entry += &format!("\n  Reason: {}", plain(&accepted.reason));
                }
                entry
            };
            report.findings.iter().filter(|finding| wanted(finding)).map(entry).collect::<Vec<_>>()
        };
        let cuts = report.cuts.iter().map(|cut| format!("Cut: {}.", plain(cut)));
        let unchecked =
            report.unchecked.iter().map(|what| format!("Not checked: {}.", plain(what)));
        let sections = [
            ("Errors that were not accepted", findings(|finding| finding.blocks())),
            ("Accepted findings", findings(|finding| finding.accepted.is_some())),
            (
                "Warnings",
                findings(|finding| {
                    finding.severity == Severity::Warning && finding.accepted.is_none()
                }),
            ),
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
            has_typestate: !self.flat_regions().is_empty(),
            verdict: report.verdict(),
            caveats: cuts.chain(unchecked).collect(),
            sections: sections.into_iter().filter(|(_, entries)| !entries.is_empty()).collect(),
            instance: report.picked.iter().map(|line| one_line(line)).collect(),
        })
    }

    /// The bounds that generated code has and the model has not.
    pub(super) fn capacities(&self) -> Vec<String> {
        let line = |(symbol, capacity): &(Symbol, usize)| {
            format!(
                "{} holds at most {capacity} elements; more is an error",
                self.machine[*symbol].name
            )
        };
        indexmap::IndexSet::<String>::from_iter(self.layouts.capacities.iter().map(line))
            .into_iter()
            .collect()
    }

    pub(super) fn lib(&self, readme: &str, modules: &[&str]) -> String {
        let mut text: String =
            readme.lines().map(|line| format!("//! {line}").trim_end().to_owned() + "\n").collect();
        text += "\n#![no_std]\n#![forbid(unsafe_code)]\n\n";
        for module in modules {
            let visibility =
                if matches!(*module, "constants" | "runtime" | "typed") { "pub " } else { "" };
            text += &format!("#[rustfmt::skip]\n{visibility}mod {module};\n");
        }
        text += &format!(
            "\npub use events::Event;\npub use runtime::{{Error, ErrorKind}};\npub use state::{};\n",
            self.names.machine
        );
        text + if modules.contains(&"types") { "pub use types::*;\n" } else { "" }
    }
}

/// The runtime's files that provide `names`, with the `mod.rs` that exports them.
pub(super) fn runtime(names: &BTreeSet<String>) -> (TokenStream, Vec<(&'static str, String)>) {
    let wanted = SOURCES.iter().filter(|source| {
        source.module == "ops" || source.exports.iter().any(|name| names.contains(*name))
    });
    let modules: BTreeSet<&str> =
        wanted.flat_map(|source| source.needs.iter().copied().chain([source.module])).collect();
    let sources = SOURCES.iter().filter(|source| modules.contains(source.module));
    let items = sources.clone().map(|source| {
        let (module, exports) = (
            format_ident!("{}", source.module),
            source.exports.iter().map(|name| format_ident!("{name}")),
        );
        match source.exports {
            [] => quote!(#[doc(hidden)] pub mod #module;),
            _ => quote!(mod #module; pub use #module::{#(#exports),*};),
        }
    });
    (
        items.collect(),
        sources.map(|source| (source.module, source.text.replace('\r', ""))).collect(),
    )
}
