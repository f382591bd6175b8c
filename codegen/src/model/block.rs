//! The parts of a machine that is put together from a shared-variable decomposition.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Diagrams, EventId, Origin, Symbol};

/// Whether a machine was written as one, or is composed of the blocks of a decomposition.
#[derive(Clone, Debug, Default)]
pub enum Structure {
    #[default]
    Single,
    /// At least one block. The machine's `events` have each block's external events and
    /// INITIALISATION too, after all the others.
    Decomposed(Vec<Block>),
}

/// The last refinement of one block. Its indices point into the composed machine.
#[derive(Clone, Debug)]
pub struct Block {
    /// As the decomposition names it.
    pub name: String,
    pub machine: String,
    pub ancestors: Vec<String>,
    pub comment: String,
    pub origin: Origin,
    /// All that it sees.
    pub variables: Vec<Symbol>,
    /// Those that only it may write.
    pub owned: Vec<Symbol>,
    pub invariants: Range<usize>,
    pub gluing: Range<usize>,
    pub problems: Range<usize>,
    pub variants: Range<usize>,
    pub initialisation: EventId,
    /// In its own order, which is how `diagrams` numbers them.
    pub events: Vec<EventId>,
    /// The events that stand for what other blocks do.
    pub external: BTreeSet<EventId>,
    pub diagrams: Diagrams,
    pub agreement: Agreement,
}

/// How a block compares with the machine that was decomposed, and with the other blocks.
#[derive(Clone, Debug, Default)]
pub struct Agreement {
    /// Of its first machine.
    pub origin: Origin,
    /// `None` if the machine that was decomposed is missing, or cannot be read.
    pub departures: Option<Vec<Departure>>,
    /// An event of another block that writes a variable of this one, and that no external event is like.
    pub unmatched: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Departure {
    pub event: String,
    pub difference: Difference,
    pub places: Vec<Origin>,
}

#[derive(Clone, Debug)]
pub enum Difference {
    Lost,
    /// With a variable of the decomposed machine that it writes, if any.
    Added(Option<String>),
    LostGuard,
    AddedGuard,
    /// It does something else to this variable.
    Action(String),
}

/// A write to a variable that another block owns.
#[derive(Clone, Debug)]
pub struct OwnershipViolation {
    pub event: EventId,
    pub action: usize,
    pub variable: Symbol,
    pub owner: String,
}

impl Block {
    /// An event of the composed machine, as the block numbers it.
    pub fn local(&self, id: EventId) -> Option<EventId> {
        self.events.iter().position(|&own| own == id).map(EventId)
    }

    pub fn internal(&self) -> impl Iterator<Item = EventId> {
        self.events.iter().copied().filter(|id| !self.external.contains(id))
    }
}
