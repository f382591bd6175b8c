//! Writes a checked instance as a Rust crate.

mod actions;
mod constants;
mod docs;
mod driver;
mod events;
mod formula;
mod ident;
mod invariants;
mod lints;
mod literal;
mod names;
mod package;
mod print;
mod state;
mod step;
mod typed;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use evbgen_runtime::sources::SOURCES;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::check::MachineReport;
use crate::diagnostic::Result;
use crate::instance::Instance;
use crate::layout::{DEFAULT_CAPACITY, Layouts};
use crate::model::{Machine, Symbol};
pub use driver::{Call, driver};
use ident::{Case, Namespace};
use names::Names;
use print::Imports;
use typed::Typestate;

/// The text of each file, by its path within the output folder.
pub type Files = BTreeMap<PathBuf, String>;

/// One crate for one machine, or a workspace for several. Adds what the code assumes to each report.
pub fn emit(instances: &[Instance], reports: &mut [MachineReport]) -> Result<Files> {
    let mut crates = Namespace::crates();
    let members: Vec<_> =
        instances.iter().map(|instance| crate_name(&mut crates, instance).to_string()).collect();
    let standalone = members.len() == 1;
    let mut files = Files::new();
    if !standalone {
        files.insert("Cargo.toml".into(), package::workspace(&members)?);
    }
    for ((instance, report), name) in instances.iter().zip(reports).zip(&members) {
        let cx = Context::new(instance)?;
        let folder = Path::new(if standalone { "" } else { name });
        files.insert(folder.join("Cargo.toml"), package::manifest(name, standalone)?);
        files.extend(cx.files(report)?.into_iter().map(|(path, text)| (folder.join(path), text)));
        report
            .remarks
            .extend(cx.capacities().into_iter().map(|line| format!("in generated code, {line}")));
    }
    Ok(files)
}

fn crate_name(crates: &mut Namespace, instance: &Instance) -> Ident {
    let name = &instance.machine.name;
    crates.claim_or(name, &format!("{name} machine"), Case::Snake)
}

/// All that is known of one machine while its crate is written.
pub struct Context<'a> {
    instance: &'a Instance,
    machine: &'a Machine,
    layouts: Layouts,
    names: Names,
}

/// A generated source file.
struct Module {
    /// Below `src`, without `.rs`.
    path: String,
    about: String,
    items: TokenStream,
}

impl<'a> Context<'a> {
    fn new(instance: &'a Instance) -> Result<Self> {
        let layouts = Layouts::new(instance)?;
        Ok(Context {
            instance,
            machine: &instance.machine,
            names: Names::new(instance, &layouts),
            layouts,
        })
    }

    fn is_variant(&self, symbol: Symbol) -> bool {
        names::is_variant(self.instance, symbol)
    }

    /// For an intermediate set that nothing bounds: room for what two variables could hold.
    fn temporary_capacity(&self) -> usize {
        2 * self
            .layouts
            .capacities
            .iter()
            .map(|(_, capacity)| *capacity)
            .fold(DEFAULT_CAPACITY, usize::max)
    }

    fn modules(&self) -> Result<Vec<Module>> {
        let module = |path: &str, about: &str, items| Module {
            path: path.to_owned(),
            about: about.to_owned(),
            items,
        };
        let mut modules = vec![
            module("constants", "The constants of the model's contexts.", self.constants_module()),
            module("events", "The events.", self.events_module()?),
            module("invariants", "The invariants.", self.invariants_module()?),
            module("state", "The variables.", self.state_module()?),
            module("types", "State machines and carrier sets.", self.types_module()),
        ];
        let about =
            "The typestate API, in which a transition from the wrong state does not compile.";
        let (regions, submodules) = (self.flat_regions(), self.typed_submodules());
        if let [only] = regions[..] {
            modules.push(module("typed", about, Typestate::new(self, only).items()));
        } else {
            modules.push(module("typed", about, quote!(#(pub mod #submodules;)*)));
            for (&region, name) in regions.iter().zip(&submodules) {
                let about = format!(
                    "For the state machine {}.",
                    docs::code(&self.machine.diagrams[region].name)
                );
                modules.push(module(
                    &format!("typed/{name}"),
                    &about,
                    Typestate::new(self, region).items(),
                ));
            }
        }
        modules.retain(|module| !module.items.is_empty());
        Ok(modules)
    }

    fn imports(&self) -> Imports {
        let names = &self.names;
        let runtime = SOURCES
            .iter()
            .flat_map(|source| source.exports)
            .map(|name| ((*name).to_owned(), "runtime"));
        let types = names
            .carriers
            .iter()
            .map(|carrier| &carrier.ty)
            .chain(names.regions.iter().map(|region| &region.ty));
        let constants = names.constants.values().map(|name| (name.to_string(), "constants"));
        let others = [
            ("ops".to_owned(), "runtime"),
            ("require".to_owned(), "runtime::ops"),
            (names.machine.to_string(), "state"),
        ];
        runtime
            .chain(types.map(|ty| (ty.to_string(), "types")))
            .chain(constants)
            .chain(others)
            .collect()
    }

    fn files(&self, report: &MachineReport) -> Result<Files> {
        let source = |path: &str| Path::new("src").join(format!("{path}.rs"));
        let (mut files, mut used, mut top_level) = (Files::new(), BTreeSet::new(), vec!["runtime"]);
        let modules = self.modules()?;
        for Module { path, about, items } in &modules {
            let mut imports = self.imports();
            // A typed machine has the name of the plain one.
            imports
                .retain(|_, from| from != path && !(path.starts_with("typed") && *from == "state"));
            let printed = print::print(about, items.clone(), &imports)?;
            used.extend(printed.uses);
            files.insert(source(path), printed.text);
            top_level.extend((!path.contains('/')).then_some(path.as_str()));
        }
        let (items, sources) = package::runtime(&used);
        let about = "The collections and errors that this crate uses.";
        files.insert(source("runtime/mod"), print::print(about, items, &Imports::new())?.text);
        files.extend(
            sources.into_iter().map(|(module, text)| (source(&format!("runtime/{module}")), text)),
        );
        top_level.sort_unstable();
        let readme = self.readme(report)?;
        files.insert(source("lib"), self.lib(&readme, &top_level));
        files.insert(
            "README.md".into(),
            format!("# {}\n\n{readme}", docs::plain(&self.machine.name)),
        );
        Ok(files)
    }
}
