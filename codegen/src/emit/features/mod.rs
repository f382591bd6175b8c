//! The optional features of a crate. Each has files of its own, which no other file refers to, and
//! its names are in its own module, so that it takes none from the model.

mod c;
mod hook;
mod logging;
mod stored;

use proc_macro2::{Ident, TokenStream};

use super::print::{Imports, print};
use super::{Context, Files, source};
use crate::diagnostic::Result;
use crate::lower::ir::Behaviour;
use crate::model::{CarrierId, Diagrams, Elements, Feature, Features, RegionId, StateId};

/// Of the runtime's `ErrorKind`. The order here and below gives the status numbers in C, so only append.
const ERROR_KINDS: [&str; 8] = [
    "Refused",
    "Violated",
    "Undefined",
    "Overflow",
    "OutOfRange",
    "Full",
    "Ambiguous",
    "Calculation",
];

/// Of a monitor's `Error`. All but the first have a name.
const MONITOR_ERRORS: [&str; 5] =
    ["TimeNotLater", "ChangedInFlow", "FrozenChanged", "OutOfRange", "Overflow"];

/// What features add to a crate.
#[derive(Default)]
pub(super) struct Additions {
    features: Vec<Feature>,
    files: Files,
}

/// The module that holds a feature, and its visibility.
fn module(feature: Feature) -> &'static str {
    match feature {
        Feature::C => "pub mod c",
        Feature::Defmt => "mod logging",
        Feature::Hook => "pub mod hook",
        Feature::Serde => "mod stored",
    }
}

fn summary(feature: Feature) -> &'static str {
    match feature {
        Feature::C => "Functions for the header in include/, which `export_c!` exports.",
        Feature::Defmt => "`defmt::Format`.",
        Feature::Hook => "`hook::Observed`, which tells an observer of each event.",
        Feature::Serde => "`Serialize` and `Deserialize`, by the model's names.",
    }
}

/// It has the name of the feature.
fn dependency(feature: Feature) -> Option<&'static str> {
    match feature {
        Feature::C | Feature::Hook => None,
        Feature::Defmt => Some(r#"{ version = "1", optional = true }"#),
        Feature::Serde => Some(r#"{ version = "1", default-features = false, optional = true }"#),
    }
}

impl Additions {
    /// `write` tells whether this kind of crate has the feature.
    fn of(
        wanted: &Features,
        mut write: impl FnMut(Feature, &mut Additions) -> Result<bool>,
    ) -> Result<Additions> {
        let mut additions = Additions::default();
        for &feature in &wanted.0 {
            if write(feature, &mut additions)? {
                additions.features.push(feature);
            }
        }
        Ok(additions)
    }

    fn print(
        &mut self,
        path: &str,
        about: &str,
        items: TokenStream,
        imports: &Imports,
    ) -> Result<()> {
        self.files.insert(source(path), print(about, items, imports)?.text);
        Ok(())
    }

    fn copy(&mut self, path: &str, text: &str) {
        self.files.insert(source(path), text.replace('\r', ""));
    }

    /// Adds the files, and declares them at the end of `lib.rs`.
    pub fn add_to(self, files: &mut Files) {
        let root = files.entry(source("lib")).or_default();
        for feature in self.features {
            let (name, module) = (feature.name(), module(feature));
            *root += &format!("\n#[cfg(feature = \"{name}\")]\n#[rustfmt::skip]\n{module};\n");
        }
        files.extend(self.files);
    }

    /// The lines of a manifest's dependencies and features. A crate that `is_bound` is there already.
    pub fn manifest(&self, is_bound: impl Fn(&str) -> bool) -> (Vec<String>, Vec<String>) {
        let (mut dependencies, mut features) = (Vec::new(), Vec::new());
        for &feature in &self.features {
            let name = feature.name();
            let entry = dependency(feature).filter(|_| !is_bound(name));
            dependencies.extend(entry.map(|entry| format!("{name} = {entry}")));
            let enables = entry.map(|_| format!("\"dep:{name}\"")).unwrap_or_default();
            features.push(format!("# {}\n{name} = [{enables}]", summary(feature)));
        }
        (dependencies, features)
    }
}

/// An enum of the crate, or the index type of a set that has only a size.
struct Enumeration<'a> {
    ty: &'a Ident,
    /// The model's name for it.
    name: &'a str,
    /// The model's name for each variant, in order. An index type has none.
    variants: Vec<(&'a str, &'a Ident)>,
    is_carrier: bool,
}

impl Context<'_> {
    /// `files` are those of the crate `krate` so far.
    pub(super) fn additions(&self, krate: &str, files: &Files) -> Result<Additions> {
        let carries = |module: &str| files.contains_key(&source(&format!("runtime/{module}")));
        Additions::of(&self.instance.settings.features, |feature, out| {
            match (feature, &self.program.behaviour) {
                (Feature::C, Behaviour::Plain(_)) => c::machine::write(self, krate, out),
                (Feature::C, Behaviour::Decomposed(_)) => return Ok(false),
                (Feature::Defmt, _) => logging::model(self, &carries, out),
                (Feature::Hook, Behaviour::Plain(_)) => hook::machine(self, out),
                (Feature::Hook, Behaviour::Decomposed(system)) => hook::system(self, system, out),
                (Feature::Serde, Behaviour::Plain(_)) => stored::machine(self, &carries, out),
                (Feature::Serde, Behaviour::Decomposed(_)) => stored::system(self, out),
            }
            .map(|()| true)
        })
    }

    fn enumerations(&self) -> Vec<Enumeration<'_>> {
        let mut all = Vec::new();
        for (id, names) in self.names.carriers.iter().enumerate() {
            let elements: &[String] = match &self.instance.elements[id] {
                _ if self.instance.abstraction.sets.contains(&CarrierId(id)) => continue,
                Elements::Named(elements) => elements,
                Elements::Numbered(_) | Elements::Abstract => &[],
            };
            let variants = elements.iter().map(String::as_str).zip(&names.variants).collect();
            let name = &self.machine.carriers[id].name;
            all.push(Enumeration { ty: &names.ty, name, variants, is_carrier: true });
        }
        let diagrams = &self.machine.diagrams;
        let is_own = |&id: &RegionId| self.names.carriers.iter().all(|it| it.region != Some(id));
        all.extend(diagrams.region_ids().filter(is_own).map(|id| {
            states(diagrams, id, &self.names.regions[id.0].ty, |state| &self.names.states[state.0])
        }));
        for (lifted, names) in self.machine.lifted.iter().zip(&self.names.lifted) {
            all.extend(lifted.diagrams.region_ids().map(|id| {
                states(&lifted.diagrams, id, &names.regions[id.0].ty, |state| &names.states[&state])
            }));
        }
        all
    }
}

fn states<'a>(
    diagrams: &'a Diagrams,
    id: RegionId,
    ty: &'a Ident,
    variant: impl Fn(StateId) -> &'a Ident,
) -> Enumeration<'a> {
    let variants = diagrams[id].states.iter().map(|&it| (diagrams[it].name.as_str(), variant(it)));
    Enumeration { ty, name: &diagrams[id].name, variants: variants.collect(), is_carrier: false }
}

/// A monitor has no events, and so no hook.
#[cfg(feature = "hreltl")]
pub(super) fn of_monitor(
    cx: &super::monitor::Context,
    krate: &str,
    wanted: &Features,
) -> Result<Additions> {
    Additions::of(wanted, |feature, out| {
        match feature {
            Feature::C => c::monitor::write(cx, krate, out),
            Feature::Defmt => logging::monitor(cx, out),
            Feature::Hook => return Ok(false),
            Feature::Serde => stored::monitor(cx, out),
        }
        .map(|()| true)
    })
}
