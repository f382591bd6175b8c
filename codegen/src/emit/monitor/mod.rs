//! Writes the monitor of an HRELTL specification as a Rust crate.

mod automata;
mod predicates;
mod requirement;
mod sample;

use std::path::{Path, PathBuf};

use askama::Template;
use indexmap::IndexMap;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::docs::code;
use super::ident::{Case, Namespace};
use super::print::{Imports, print};
use super::{Files, Generated, features, package, source};
use crate::diagnostic::Result;
use crate::hreltl::monitor::{Probe, Source, Spec, Tableau, Watch, tally};
use crate::model::Features;

/// The modules that are the same in every monitor.
const FIXED: [(&str, &str); 5] = [
    ("crossing", include_str!("../../../templates/monitor/crossing.rs")),
    ("error", include_str!("../../../templates/monitor/error.rs")),
    ("interval", include_str!("../../../templates/monitor/interval.rs")),
    ("monitor", include_str!("../../../templates/monitor/monitor.rs")),
    ("real", include_str!("../../../templates/monitor/real.rs")),
];
const EXPORTS: [&str; 5] = [
    "error::Error",
    "monitor::{Monitor, Violation}",
    "real::Real",
    "requirement::Requirement",
    "sample::Sample",
];
const IMPORTS: [(&str, &str); 5] = [
    ("error", "Error"),
    ("interval", "Interval States require rise sum wide"),
    ("real", "Real"),
    ("requirement", "Requirement"),
    ("sample", "Sample"),
];

/// Every string here is Markdown.
#[derive(Template)]
#[template(path = "monitor/readme.md", escape = "none")]
struct Readme {
    file: String,
    tally: String,
    gaps: Vec<String>,
}

/// A requirement that has an automaton.
pub(super) struct Monitored<'a> {
    pub watch: &'a Watch<'a>,
    tableau: &'a Tableau,
    pub variant: Ident,
    /// Indices into its probes.
    tested: Vec<usize>,
}

pub(super) struct Context<'a> {
    pub spec: &'a Spec,
    /// By variable.
    pub fields: Vec<Ident>,
    pub monitored: Vec<Monitored<'a>>,
    /// By [`Source`]: each sum, with the name of the first requirement that tests it.
    sums: [IndexMap<&'a Probe, String>; 3],
}

/// The crate for the specification in the file `path`.
pub fn monitor(
    path: &Path,
    spec: &Spec,
    watches: &[Watch],
    features: &Features,
    is_member: bool,
) -> Result<Generated> {
    let cx = Context::new(spec, watches);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = Namespace::crates().claim_or(&stem, &format!("{stem} monitor"), Case::Snake);
    let additions = features::of_monitor(&cx, &name.to_string(), features)?;
    let gaps = watches.iter().filter_map(|watch| {
        let ((heading, reason), text) =
            (watch.gap()?, code(&requirement::formula(&watch.requirement.text)));
        Some(format!("{} is {heading}: {reason}. It is {text}.", code(&watch.name())))
    });
    let readme = crate::diagnostic::text::render(&Readme {
        file: code(&path.file_name().unwrap_or_default().to_string_lossy()),
        tally: tally(watches),
        gaps: gaps.collect(),
    })?;

    let mut modules: Vec<_> = FIXED.map(|(name, text)| (name, text.replace('\r', ""))).into();
    for (module, about, items) in [
        (
            "automata",
            "One automaton a requirement, which reads one interval a call.",
            cx.automata(),
        ),
        (
            "predicates",
            "The sums whose signs decide the predicates, in stored units.",
            cx.predicates(),
        ),
        ("requirement", "The requirements that are monitored.", cx.requirement()),
        ("sample", "The variables, and how they may change.", cx.sample()),
    ] {
        modules.push((module, print(about, items, &imports(module))?.text));
    }
    modules.sort();
    let names: Vec<_> = modules.iter().map(|module| module.0).collect();
    let mut files = Files::from([
        ("Cargo.toml".into(), package::plain_manifest(&name.to_string(), &additions, !is_member)?),
        (source("lib"), package::lib(&readme, &names, &EXPORTS.map(str::to_owned))),
        ("README.md".into(), readme),
    ]);
    files.extend(modules.into_iter().map(|(module, text)| (source(module), text)));
    additions.add_to(&mut files);
    Ok(Generated { files, crates: vec![(name.to_string(), PathBuf::new())], remarks: Vec::new() })
}

fn imports(into: &str) -> Imports {
    let others = IMPORTS.into_iter().filter(|(module, _)| *module != into);
    others.flat_map(|(from, names)| names.split(' ').map(move |it| (it.to_owned(), from))).collect()
}

/// The name of a parameter, marked if the function has no use for it.
fn parameter(name: &str, is_used: bool) -> TokenStream {
    let name = quote::format_ident!("{}{name}", if is_used { "" } else { "_" });
    quote!(#name)
}

impl<'a> Context<'a> {
    fn new(spec: &'a Spec, watches: &'a [Watch<'a>]) -> Self {
        let (mut fields, mut variants) = (Namespace::locals(), Namespace::reserving("ALL"));
        let fields = spec.variables.iter().map(|it| fields.claim(&it.name, Case::Snake)).collect();
        let mut cx = Context { spec, fields, monitored: Vec::new(), sums: Default::default() };
        for watch in watches {
            let Ok(tableau) = &watch.tableau else { continue };
            let tested = automata::tested(tableau);
            let probes = tested.iter().map(|&index| &tableau.nodes.probes[index]);
            for probe in probes.filter(|probe| **probe != Probe::Step) {
                cx.sums[probe.source() as usize].entry(probe).or_insert_with(|| watch.name());
            }
            let variant = variants.claim(&watch.name(), Case::Camel);
            cx.monitored.push(Monitored { watch, tableau, variant, tested });
        }
        cx
    }

    pub fn sums(&self, source: Source) -> &IndexMap<&'a Probe, String> {
        &self.sums[source as usize]
    }
}
