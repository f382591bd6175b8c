//! Components as they were written, whatever the file format. Nothing here is checked yet.

use crate::model::{Convergence, Labelled, Origin, Problem};

pub const INITIALISATION: &str = "INITIALISATION";

#[derive(Clone, Debug, Default)]
pub struct Context {
    pub name: Name,
    pub extends: Vec<Name>,
    pub sets: Vec<Name>,
    pub constants: Vec<Name>,
    pub axioms: Vec<Formula>,
    /// By their tags. Nothing in them is read.
    pub plug_in_elements: Vec<Name>,
    /// Those of its file.
    pub problems: Vec<Problem>,
}

#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub name: Name,
    pub refines: Option<Name>,
    pub sees: Vec<Name>,
    pub variables: Vec<Name>,
    pub invariants: Vec<Formula>,
    pub variants: Vec<Formula>,
    /// INITIALISATION among them.
    pub events: Vec<Event>,
    pub extensions: Vec<Extension>,
    /// Those of its file.
    pub problems: Vec<Problem>,
    /// The others, by their tags. Nothing in them is read.
    pub plug_in_elements: Vec<Name>,
}

impl Machine {
    /// One with nothing in it, by which a context is checked alone.
    pub fn seeing(context: &Name) -> Machine {
        let name = Name { text: INITIALISATION.to_owned(), ..context.clone() };
        Machine {
            name: context.clone(),
            sees: vec![context.clone()],
            events: vec![Event { name, ..Event::default() }],
            ..Machine::default()
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Event {
    pub name: Name,
    pub refines: Vec<Name>,
    pub extended: bool,
    pub external: bool,
    pub convergence: Convergence,
    pub parameters: Vec<Name>,
    pub guards: Vec<Formula>,
    pub witnesses: Vec<Formula>,
    pub actions: Vec<Formula>,
}

/// A name where it is declared or referred to.
#[derive(Clone, Debug, Default)]
pub struct Name {
    pub text: String,
    pub comment: String,
    pub origin: Origin,
}

pub type Formula = Labelled<Notation>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Rodin's files, where a word such as `or` or `NAT` is an identifier.
    Rodin,
    /// Text, where such a word is an operator unless the model declares it.
    Text,
}

/// A document that an EMF plug-in, such as iUML-B, keeps inside a machine.
#[derive(Clone, Debug)]
pub struct Extension {
    pub classifier: String,
    pub xmi: String,
    pub origin: Origin,
}
