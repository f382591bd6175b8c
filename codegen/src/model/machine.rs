//! A machine with its refinement chain and contexts flattened into it.

use std::ops::Index;

use super::{CarrierId, Diagrams, Expr, Labelled, Origin, Pred, Symbol, Type};

#[derive(Clone, Debug)]
pub struct Machine {
    pub name: String,
    pub comment: String,
    pub origin: Origin,
    /// The machines that it refines, nearest first.
    pub ancestors: Vec<String>,
    pub carriers: Vec<Carrier>,
    pub symbols: Vec<Declaration>,
    pub constants: Vec<Symbol>,
    /// Of every context that it or an ancestor sees, the most abstract first.
    pub axioms: Vec<Labelled<Pred>>,
    pub variables: Vec<Symbol>,
    /// Its own and the inherited ones that name no dropped variable, the most abstract first.
    pub invariants: Vec<Labelled<Pred>>,
    /// The invariants that name a variable which a refinement dropped.
    pub gluing: Vec<Labelled<Pred>>,
    pub variants: Vec<Labelled<Expr>>,
    /// Sets every variable: one that the model leaves out gets an action `x :∣ ⊤`, as in Rodin.
    pub initialisation: Event,
    pub events: Vec<Event>,
    pub diagrams: Diagrams,
}

#[derive(Clone, Debug)]
pub struct Carrier {
    pub name: String,
    pub comment: String,
    pub origin: Origin,
}

/// A constant, variable (kept or dropped), parameter, primed variable or bound variable.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub ty: Type,
    pub comment: String,
    pub origin: Origin,
}

/// An index into [`Machine::events`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EventId(pub usize);

/// An event with all that it inherits by extension, the inherited parts first.
#[derive(Clone, Debug)]
pub struct Event {
    pub name: String,
    pub comment: String,
    pub origin: Origin,
    pub parameters: Vec<Symbol>,
    pub guards: Vec<Labelled<Pred>>,
    pub witnesses: Vec<Labelled<Pred>>,
    /// No two of them set the same variable.
    pub actions: Vec<Labelled<Action>>,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// `x, y ≔ E, F`. `f(x) ≔ E` is read as an override of `f`.
    Assign(Vec<(Symbol, Expr)>),
    /// `x, y :∣ P`. `x :∈ S` is read as `x :∣ x' ∈ S`.
    Choose { variables: Vec<Symbol>, primed: Vec<Symbol>, condition: Pred },
}

impl Index<Symbol> for Machine {
    type Output = Declaration;

    fn index(&self, symbol: Symbol) -> &Declaration {
        &self.symbols[symbol.0]
    }
}

impl Index<CarrierId> for Machine {
    type Output = Carrier;

    fn index(&self, carrier: CarrierId) -> &Carrier {
        &self.carriers[carrier.0]
    }
}

impl Index<EventId> for Machine {
    type Output = Event;

    fn index(&self, event: EventId) -> &Event {
        &self.events[event.0]
    }
}

impl Machine {
    pub fn event_ids(&self) -> impl Iterator<Item = EventId> + use<> {
        (0..self.events.len()).map(EventId)
    }

    /// `None` is INITIALISATION.
    pub fn event(&self, id: Option<EventId>) -> &Event {
        id.map_or(&self.initialisation, |id| &self[id])
    }

    pub fn named(&self, symbol: Symbol) -> Expr {
        Expr::named(symbol, &self[symbol].ty)
    }
}

impl Event {
    /// What a caller supplies: the parameters, then each value that an action leaves open.
    pub fn inputs(&self) -> Vec<Symbol> {
        let open = self.actions.iter().flat_map(|action| match &action.body {
            Action::Choose { primed, .. } => primed.as_slice(),
            Action::Assign(_) => &[],
        });
        self.parameters.iter().chain(open).copied().collect()
    }
}

impl Action {
    /// Each variable that it sets, with its new value; a chosen value is its primed variable.
    pub fn updates(&self, machine: &Machine) -> Vec<(Symbol, Expr)> {
        match self {
            Action::Assign(updates) => updates.clone(),
            Action::Choose { variables, primed, .. } => {
                variables.iter().zip(primed).map(|(&v, &p)| (v, machine.named(p))).collect()
            }
        }
    }
}
