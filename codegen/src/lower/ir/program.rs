//! The routines of one instance.

use std::collections::BTreeMap;

use super::{AbstractFunction, Cond, Local, Statement, Term, Update};
use crate::eval::Value;
use crate::instance::dataflow::Stage;
use crate::instance::{Effect, Position};
use crate::lower::layout::{Layout, Layouts};
use crate::model::{self, Event, EventId, Labelled, RegionId, Symbol};

pub struct Program {
    pub layouts: Layouts,
    /// Of each abstract constant that the routines use.
    pub roles: BTreeMap<Symbol, Role>,
    pub functions: Vec<Function>,
    pub behaviour: Behaviour,
    /// A set within some formula can outgrow the room that it is given.
    pub limits_temporaries: bool,
}

pub enum Behaviour {
    Plain(Box<Plain>),
    Decomposed(Decomposed),
}

/// How the model uses an abstract constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It is only applied.
    Function,
    /// It is only asked about members.
    Subset,
    Value,
}

/// Statements, and what is then left for the caller.
pub struct Routine<T = ()> {
    /// What each local is named after, in the order in which they get their names.
    pub locals: Vec<Hint>,
    pub parameters: Vec<(Local, Layout)>,
    pub body: Vec<Statement>,
    pub result: T,
}

pub enum Hint {
    Word(String),
    ResultOf(AbstractFunction),
}

/// A constant that a lambda defines on an infinite set.
pub struct Function {
    pub constant: Symbol,
    pub definition: Labelled<()>,
    pub routine: Routine<Term>,
}

pub struct Plain {
    /// `None` if the [initial state](Layouts::initial) is known.
    pub start: Option<Routine<Vec<Update>>>,
    /// For each event. Its parameters are the event's inputs, and it makes no check after a write.
    pub events: Vec<Routine>,
    pub invariants: Routine,
    pub step: Routine<Step>,
    /// For each lifted state machine.
    pub lifted: Vec<Lifted>,
    pub typestates: Vec<Typestate>,
}

/// A state machine whose state can stand in a type.
pub struct Typestate {
    pub region: RegionId,
    /// That of INITIALISATION, if the [initial state](Layouts::initial) is known.
    pub start: Option<Effect>,
    /// Each with the effect of each event on it.
    pub positions: Vec<(Position, Vec<Effect>)>,
}

/// Fires the first enabled event of `order`.
pub struct Step {
    pub order: Vec<EventId>,
    /// Some event has inputs that the caller does not give.
    pub seeks_arguments: bool,
}

/// Each routine takes the instance that is meant.
pub struct Lifted {
    /// For each region, whether each of its states is active. They have no checks.
    pub regions: Vec<Routine<Vec<Cond>>>,
    /// `None` if it has no transition.
    pub step: Option<Routine<Step>>,
}

pub struct Decomposed {
    pub blocks: Vec<Block>,
    /// In the order of a cycle.
    pub stages: Vec<(Stage, Schedule)>,
}

/// When a cycle runs a stage, and what follows from that.
pub struct Schedule {
    pub trigger: Trigger,
    /// It is no error if none of its events is enabled: it keeps its own state. Any other stage
    /// would pass off an old result.
    pub may_rest: bool,
    /// If it changes a variable, these stages are stale, by their positions. It may be among them.
    pub stales: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    /// The host gives it an input.
    Asked,
    /// It takes an input in each cycle.
    Always,
    /// It has not run since something that it reads has changed.
    Stale,
}

pub struct Block {
    pub model: model::Block,
    /// INITIALISATION, less what other blocks own.
    pub initialisation: Event,
    pub start: Routine<Vec<Update>>,
    pub events: Vec<BlockEvent>,
    pub invariants: Routine,
    /// The variables of other blocks that `invariants` takes.
    pub invariant_arguments: Vec<Symbol>,
    /// The position in the machine of each invariant that it tests.
    pub evaluated: Vec<usize>,
}

pub struct BlockEvent {
    pub id: EventId,
    /// The variables of other blocks that it reads, then its inputs.
    pub arguments: Vec<Symbol>,
    /// Its result tells whether a variable has changed.
    pub routine: Routine<Local>,
}

/// What a search of the states needs, beside the [`Program`].
pub struct Search {
    /// The invariants that need a test, then the variants.
    pub properties: Vec<Property>,
    /// Every way to fire each event, and last INITIALISATION.
    pub firings: Vec<Routine>,
    pub sheets: Routine<Vec<Sheet>>,
}

pub struct Property {
    /// Its position among the invariants, which the variants continue.
    pub number: usize,
    /// The firings after which it has to be evaluated again.
    pub causes: Vec<usize>,
    /// The result is a variant's value.
    pub routine: Routine<Option<Term>>,
}

/// The plain state machines, or one that is lifted.
pub struct Sheet {
    /// Its position in `Machine::all_diagrams`.
    pub number: usize,
    pub copies: Option<Copies>,
    /// Whether each state is active. They have no checks.
    pub states: Vec<Cond>,
}

/// The instances of a lifted state machine.
pub struct Copies {
    /// The one that [`Sheet::states`] speak of.
    pub this: Local,
    pub layout: Layout,
    pub instances: Vec<Value>,
}
