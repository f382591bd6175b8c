//! What `evbgen.toml` says about one machine.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::{CarrierId, EventId, Expr, Labelled, Origin, Symbol, WrittenId};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub sets: BTreeMap<CarrierId, Elements>,
    /// Each value has the constant's type, and may name other constants.
    pub constants: BTreeMap<Symbol, Labelled<Expr>>,
    /// The lower number wins.
    pub priorities: BTreeMap<EventId, i64>,
    /// Each `:∈` or `:∣` that an assumption has made parameters and a guard. The machine has the
    /// assumptions as guards and as invariants.
    pub guarded_choices: Vec<Origin>,
    pub accepted: Vec<Acceptance>,
    pub rankings: Vec<Ranking>,
    /// The most elements that generated code holds in a variable whose model sets no bound.
    pub capacities: BTreeMap<Symbol, usize>,
    /// Generated code keeps a set with neither a bound nor a capacity on the heap.
    pub alloc: Option<Origin>,
    pub max_states: Option<usize>,
    pub bindings: Option<Bindings>,
    pub features: Features,
    pub packaging: Packaging,
    pub demands: Demands,
}

/// How a crate stands among others.
#[derive(Clone, Debug, Default)]
pub struct Packaging {
    /// Its name, if that is not to come from the machine's.
    pub name: Option<(String, Origin)>,
    /// It is a member of a workspace around it, and so has none of its own.
    pub is_member: bool,
}

/// What a check must come to besides having no error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    pub require_complete: bool,
    pub deny_warnings: bool,
    pub deny_unchecked: bool,
}

impl std::ops::BitOr for Demands {
    type Output = Demands;

    fn bitor(self, other: Demands) -> Demands {
        Demands {
            require_complete: self.require_complete || other.require_complete,
            deny_warnings: self.deny_warnings || other.deny_warnings,
            deny_unchecked: self.deny_unchecked || other.deny_unchecked,
        }
    }
}

/// An optional cargo feature of a generated crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    C,
    Defmt,
    Hook,
    Serde,
}

/// Those that a crate offers, if its kind has them. By default, all.
#[derive(Clone, Debug)]
pub struct Features(pub BTreeSet<Feature>);

impl Feature {
    pub const ALL: [Feature; 4] = [Feature::C, Feature::Defmt, Feature::Hook, Feature::Serde];

    pub fn name(self) -> &'static str {
        match self {
            Feature::C => "c",
            Feature::Defmt => "defmt",
            Feature::Hook => "hook",
            Feature::Serde => "serde",
        }
    }
}

impl Default for Features {
    fn default() -> Self {
        Features(Feature::ALL.into())
    }
}

/// The elements of a carrier set, at least one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Elements {
    Named(Vec<String>),
    /// The elements of a set `S` that has only a size are `S1`, `S2` and so on.
    Numbered(usize),
    /// A Rust type stands for the set, and no element is ever evaluated.
    Abstract,
}

/// Of events with equal priority, `step` takes the earlier.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub events: Vec<EventId>,
    pub origin: Origin,
}

/// A finding that the user knows of.
#[derive(Clone, Debug)]
pub struct Acceptance {
    pub finding: WrittenId,
    pub reason: String,
    pub tie_break: Option<TieBreak>,
    /// It names a machine or event that the project has and this machine does not see.
    pub for_another_machine: bool,
    pub origin: Origin,
}

/// What `step` does when both events of an overlap are enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TieBreak {
    pub winner: EventId,
    pub loser: EventId,
}

impl Settings {
    pub fn acceptance(&self, id: &WrittenId) -> Option<&Acceptance> {
        self.accepted.iter().find(|entry| entry.finding == *id)
    }
}

impl Elements {
    /// The most that a carrier set can have.
    pub const MAX: usize = 1 << 16;

    pub fn count(&self) -> usize {
        match self {
            Elements::Named(names) => names.len(),
            Elements::Numbered(count) => *count,
            Elements::Abstract => 0,
        }
    }

    pub fn name(&self, set: &str, index: usize) -> String {
        match self {
            Elements::Named(names) => names[index].clone(),
            Elements::Numbered(_) | Elements::Abstract => format!("{set}{}", index + 1),
        }
    }
}

/// The Rust items that stand for what a decomposed model leaves abstract.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    pub origin: Origin,
    pub error: Option<Binding>,
    pub types: Vec<Binding>,
    pub constants: Vec<Binding>,
    pub dependencies: Vec<Dependency>,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub rust: String,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub struct Dependency {
    pub name: String,
    /// Absolute.
    pub folder: Option<PathBuf>,
    /// The rest of its entry in a manifest.
    pub keys: toml::Table,
}
