//! Writes a checked instance as a Rust crate.

mod capacities;
mod constants;
mod dataflow;
mod docs;
#[cfg(feature = "conformance")]
mod driver;
pub mod embedded;
mod events;
#[cfg(feature = "html")]
mod excerpts;
mod features;

mod ident;
mod invariants;
mod lifted;
mod lints;
mod literal;
mod module;
#[cfg(feature = "hreltl")]
mod monitor;
mod names;
mod package;
mod placement;
mod print;
mod routine;
mod search;
mod state;
mod step;
mod typed;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{Ident, TokenStream};

use crate::diagnostic::{Diagnostic, Result};
use crate::emit::embedded::runtime_sources::SOURCES;
use crate::findings::{Checked, MachineReport};
use crate::instance::Instance;
use crate::lower;
use crate::lower::ir::{Behaviour, Plain, Program};
use crate::lower::layout::Layouts;
use crate::model::{Event, Machine, Symbol};
#[cfg(feature = "conformance")]
pub use dataflow::driver::{Cycle, Request, cycle_driver};
#[cfg(feature = "conformance")]
pub use driver::{Call, Route, TestPlan, driver};
#[cfg(feature = "html")]
pub use excerpts::{Excerpt, Excerpts, Subject, excerpts};
use ident::{Case, Namespace};
pub use module::as_modules;
#[cfg(feature = "hreltl")]
pub use monitor::monitor;
use names::Names;
use print::Imports;
pub use search::search_program;

/// The text of each file, by its path within the output folder.
pub type Files = BTreeMap<PathBuf, String>;

#[derive(Default)]
pub struct Generated {
    pub files: Files,
    /// The name of each crate, and its folder among the files.
    pub crates: Vec<(String, PathBuf)>,
    /// For each machine, the limits that its code has and its model does not.
    pub remarks: Vec<Vec<String>>,
}

/// One crate for one machine, or a workspace for several, to go into `out`.
pub fn emit(all: &[Checked], out: &Path) -> Result<Generated> {
    let members = placement::crate_names(all)?;
    let is_member = all.iter().any(|it| it.instance.settings.packaging.is_member);
    let is_single = members.len() == 1;
    let mut generated = Generated::default();
    if !is_single && !is_member {
        generated.files.insert("Cargo.toml".into(), package::workspace(&members)?);
    }
    for (Checked { instance, reports }, name) in all.iter().zip(&members) {
        let program = lower::program(instance)?;
        let cx = Context::new(instance, &program);
        let folder = Path::new(if is_single { "" } else { name });
        let own = cx.package(name, &out.join(folder), is_single && !is_member, reports)?;
        generated.crates.push((name.clone(), folder.to_owned()));
        let mut remarks = cx.remarks(reports);
        remarks.extend(placement::devices(&instance.machine.name, name, folder, &own));
        remarks.extend(placement::nested_workspace(out).filter(|_| !is_member));
        generated.files.extend(own.into_iter().map(|(path, text)| (folder.join(path), text)));
        generated.remarks.push(remarks);
    }
    Ok(generated)
}

fn source(path: &str) -> PathBuf {
    Path::new("src").join(format!("{path}.rs"))
}

fn crate_name(crates: &mut Namespace, instance: &Instance) -> Ident {
    let given = instance.settings.packaging.name.as_ref();
    let name = given.map_or(&instance.machine.name, |(name, _)| name);
    crates.claim_or(name, &format!("{name} machine"), Case::Snake)
}

/// All that is known of one machine while its crate is written.
pub struct Context<'a> {
    instance: &'a Instance,
    machine: &'a Machine,
    program: &'a Program,
    layouts: &'a Layouts,
    names: Names,
    domain: dataflow::Domain,
}

/// A generated source file.
struct Module {
    /// Below `src`, without `.rs`.
    path: String,
    about: String,
    items: TokenStream,
}

impl Module {
    fn new(path: &str, about: &str, items: TokenStream) -> Module {
        Module { path: path.to_owned(), about: about.to_owned(), items }
    }
}

/// The code of a crate, but for the runtime.
struct Sources {
    modules: Vec<Module>,
    /// What its root exports, besides the carrier sets and states.
    exports: Vec<String>,
    /// The runtime's calculations that it is bound to.
    libraries: BTreeSet<&'static str>,
}

impl<'a> Context<'a> {
    fn new(instance: &'a Instance, program: &'a Program) -> Self {
        let (machine, layouts, names) =
            (&instance.machine, &program.layouts, Names::new(instance, program));
        let domain = dataflow::Domain::new(instance, program, &names);
        Context { instance, machine, program, layouts, names, domain }
    }

    /// Whether any of these is held on the heap.
    fn allocates(&self, symbols: impl IntoIterator<Item = Symbol>) -> bool {
        symbols.into_iter().any(|symbol| self.layouts[symbol].allocates())
    }

    fn state_allocates(&self) -> bool {
        self.allocates(self.machine.variables.iter().copied())
    }

    fn events_allocate(&self) -> bool {
        self.allocates(self.machine.events.iter().flat_map(Event::inputs))
    }

    fn context_modules(&self) -> Vec<Module> {
        vec![
            Module::new(
                "constants",
                "The constants of the model's contexts.",
                self.constants_module(),
            ),
            Module::new("types", "State machines and carrier sets.", self.types_module()),
        ]
    }

    fn sources(&self) -> Result<Sources> {
        match &self.program.behaviour {
            Behaviour::Plain(plain) => self.machine_sources(plain),
            Behaviour::Decomposed(system) => self.dataflow_sources(system),
        }
    }

    fn machine_sources(&self, plain: &Plain) -> Result<Sources> {
        if let Some(bindings) = &self.instance.settings.bindings {
            let error = Diagnostic::new(format!(
                "{} is no decomposed model, so nothing in it can be bound",
                self.machine.name
            ));
            return Err(error
                .at(&bindings.origin)
                .help("generate the whole decomposition, or use settings without [bindings]")
                .into());
        }
        let mut modules = self.context_modules();
        modules.push(Module::new("events", "The events.", self.events_module(plain)));
        modules.push(Module::new("invariants", "The invariants.", self.invariants_module(plain)));
        modules.push(Module::new(
            "lifted",
            "State machines with a copy for each instance.",
            self.lifted_module(plain),
        ));
        modules.push(Module::new("state", "The variables.", self.state_module(plain)));
        modules.extend(self.typed_modules(&plain.typestates));
        let exports = vec![
            "events::Event".to_owned(),
            "runtime::{Error, ErrorKind}".to_owned(),
            format!("state::{}", self.names.machine),
        ];
        Ok(Sources { modules, exports, libraries: BTreeSet::new() })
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
            .chain(names.regions.iter().map(|region| &region.ty))
            .chain(names.lifted.iter().flat_map(|lifted| &lifted.regions).map(|region| &region.ty));
        let constants = names.constants.values().map(|name| (name.to_string(), "constants"));
        let others = match self.program.behaviour {
            Behaviour::Plain(_) => vec![
                ("ops".to_owned(), "runtime"),
                (names.machine.to_string(), "state"),
                ("Event".to_owned(), "events"),
            ],
            Behaviour::Decomposed(_) => {
                vec![("ops".to_owned(), "runtime::flow"), ("Domain".to_owned(), "domain")]
            }
        };
        let require = [("require".to_owned(), "runtime::ops")];
        runtime
            .chain(types.map(|ty| (ty.to_string(), "types")))
            .chain(constants)
            .chain(others)
            .chain(require)
            .collect()
    }

    /// The files below `src` but for the root, and the modules that the root declares.
    fn print_modules<'s>(&self, sources: &'s Sources) -> Result<(Files, Vec<&'s str>)> {
        let Sources { modules, libraries, .. } = sources;
        let (mut files, mut used, mut top_level) = (Files::new(), BTreeSet::new(), vec!["runtime"]);
        for Module { path, about, items } in modules.iter().filter(|it| !it.items.is_empty()) {
            let mut imports = self.imports();
            // A typed machine has the name of the plain one.
            imports
                .retain(|_, from| from != path && !(path.starts_with("typed") && *from == "state"));
            let printed = print::print(about, items.clone(), &imports)?;
            // The model may have a name that the runtime has too.
            used.extend(
                printed.uses.into_iter().filter(|name| imports[name].starts_with("runtime")),
            );
            files.insert(source(path), printed.text);
            top_level.extend((!path.contains('/')).then_some(path.as_str()));
        }
        let (items, sources) = package::runtime(&used, libraries);
        let about = "The collections and errors that this crate uses.";
        files.insert(source("runtime/mod"), print::print(about, items, &Imports::new())?.text);
        files.extend(
            sources.into_iter().map(|(module, text)| (source(&format!("runtime/{module}")), text)),
        );
        top_level.sort_unstable();
        Ok((files, top_level))
    }

    /// The whole crate, to go into `folder`.
    fn package(
        &self,
        name: &str,
        folder: &Path,
        standalone: bool,
        reports: &[MachineReport],
    ) -> Result<Files> {
        let mut files = self.files(reports)?;
        let additions = self.additions(name, &files)?;
        let manifest = self.manifest(name, folder, standalone, &additions)?;
        additions.add_to(&mut files);
        files.insert("Cargo.toml".into(), manifest);
        Ok(files)
    }

    fn files(&self, reports: &[MachineReport]) -> Result<Files> {
        let sources = self.sources()?;
        let (mut files, top_level) = self.print_modules(&sources)?;
        let readme = self.readme(reports)?;
        files.insert(source("lib"), package::lib(&readme, &top_level, &sources.exports));
        files.insert(
            "README.md".into(),
            format!("# {}\n\n{readme}", docs::plain(&self.machine.name)),
        );
        Ok(files)
    }
}
