//! Small models for each rule of the import stage, and what the tests share.

mod config;
pub mod corpus;
mod diagrams;
mod files;
mod formulas;
mod refinement;
mod shape;
mod static_check;
mod text;

use std::fmt::Debug;
use std::path::Path;

use quick_xml::escape::escape;
use tempfile::TempDir;

use super::Project;
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{Labelled, Machine, Symbol};

fn project(text: &str) -> Project {
    Project::from_text(Path::new("model.eventb"), text).unwrap_or_else(|error| panic!("{error}"))
}

/// The machine `m` of a text.
fn machine(text: &str) -> Result<Machine> {
    Project::from_text(Path::new("model.eventb"), text)?.machine("m")
}

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

/// The machine `m` of these files.
fn machine_in(files: &[(&str, &str)]) -> Result<Machine> {
    Project::open(folder(files).path())?.machine("m")
}

/// One of Rodin's elements, on a line of its own.
fn element(tag: &str, attributes: &[(&str, &str)], children: &str) -> String {
    let attribute =
        |(key, value): &(&str, &str)| format!(" org.eventb.core.{key}=\"{}\"", escape(*value));
    let attributes: String = attributes.iter().map(attribute).collect();
    format!("\n<org.eventb.core.{tag}{attributes}>{children}</org.eventb.core.{tag}>")
}

fn identifier(tag: &str, name: &str) -> String {
    element(tag, &[("identifier", name)], "")
}

fn predicate(tag: &str, label: &str, text: &str) -> String {
    element(tag, &[("label", label), ("predicate", text)], "")
}

fn event(label: &str, children: &str) -> String {
    element("event", &[("label", label), ("convergence", "0"), ("extended", "false")], children)
}

/// A machine file with an empty INITIALISATION after `children`.
fn bum(children: &str) -> String {
    let (root, start) = ("org.eventb.core.machineFile", event("INITIALISATION", ""));
    format!(
        "<{root} version=\"5\" org.eventb.core.configuration=\"any\">{children}{start}\n</{root}>"
    )
}

fn buc(children: &str) -> String {
    format!("<org.eventb.core.contextFile version=\"3\">{children}\n</org.eventb.core.contextFile>")
}

/// The error, which must say `message`.
#[track_caller]
fn refused<T: Debug>(result: Result<T>, message: &str) -> Diagnostic {
    let Err(error) = result else { panic!("accepted, though {message}") };
    assert!(error.to_string().contains(message), "expected \"{message}\" in:\n{error}");
    error.diagnostic().clone()
}

fn underlined(diagnostic: &Diagnostic) -> &str {
    &diagnostic.places[0].text[diagnostic.places[0].span.range()]
}

fn names<'a>(machine: &'a Machine, symbols: &[Symbol]) -> Vec<&'a str> {
    symbols.iter().map(|&symbol| machine[symbol].name.as_str()).collect()
}

fn labels<T>(formulas: &[Labelled<T>]) -> Vec<String> {
    formulas.iter().map(|formula| format!("{}/{}", formula.component, formula.label)).collect()
}
