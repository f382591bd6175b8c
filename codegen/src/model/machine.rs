//! A machine with its refinement chain and contexts flattened into it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

use super::{
    CarrierId, Claim, Diagrams, Expr, Labelled, Lifted, Node, Origin, OwnershipViolation, Pred,
    Problem, Rewrite, Structure, Symbol, Type, VariantDuty,
};

#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub name: String,
    pub comment: String,
    pub origin: Origin,
    /// The machines that it refines, nearest first.
    pub ancestors: Vec<String>,
    /// The most abstract machine first, and this one last. Empty for a decomposed model, and
    /// if an abstract event cannot be read.
    pub chain: Vec<Level>,
    pub carriers: Vec<Carrier>,
    pub symbols: Vec<Declaration>,
    pub constants: Vec<Symbol>,
    /// Of every context that it or an ancestor sees, the most abstract first.
    pub axioms: Vec<Labelled<Pred>>,
    /// Each of those contexts, with the ones that it names as extended.
    pub extended_contexts: BTreeMap<String, Vec<String>>,
    pub variables: Vec<Symbol>,
    /// Its own and the inherited ones that name no dropped variable, the most abstract first.
    pub invariants: Vec<Labelled<Pred>>,
    /// The invariants, and theorems among the guards, that name a variable which a refinement dropped.
    pub gluing: Vec<Labelled<Pred>>,
    /// Those of the machine that was decomposed, as far as the blocks keep what they name. No code
    /// is generated from them.
    pub spanning: Vec<Labelled<Pred>>,
    pub variants: Vec<Labelled<Expr>>,
    /// Sets every variable: one that the model leaves out gets an action `x :∣ ⊤`, as in Rodin.
    pub initialisation: Event,
    /// Those that the model leaves out.
    pub uninitialised: Vec<Symbol>,
    pub events: Vec<Event>,
    /// With the faults and remarks of the lifted ones too.
    pub diagrams: Diagrams,
    pub lifted: Vec<Lifted>,
    pub structure: Structure,
    pub ownership_violations: Vec<OwnershipViolation>,
    /// All that the input asserts of it, whether or not that is among the fields above.
    pub claims: Vec<Claim>,
    /// In the machine, its ancestors and their contexts.
    pub problems: Vec<Problem>,
    /// What import left out.
    pub remarks: Vec<String>,
}

/// One machine of a refinement chain.
#[derive(Clone, Debug)]
pub struct Level {
    pub name: String,
    pub variables: Vec<Symbol>,
    /// The labels of those that it declares, in order.
    pub invariants: Vec<String>,
    /// INITIALISATION first. Empty for the last machine, whose events are the machine's.
    pub events: Vec<Event>,
    /// Empty for the last machine too.
    pub variants: Vec<Labelled<Expr>>,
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
#[derive(Clone, Debug, Default)]
pub struct Event {
    pub name: String,
    pub comment: String,
    pub origin: Origin,
    /// The decomposition plug-in marks it as standing for another block.
    pub external: bool,
    /// What it owes this machine's variants: nothing, if an abstraction has settled that.
    pub convergence: Convergence,
    pub variant_duties: Vec<VariantDuty>,
    /// The names of the abstract events.
    pub refines: Vec<String>,
    pub parameters: Vec<Symbol>,
    pub guards: Vec<Labelled<Pred>>,
    /// The theorems that name a dropped variable, each with the number of `guards` before it.
    pub gluing_theorems: Vec<(usize, Labelled<Pred>)>,
    pub witnesses: Vec<Labelled<Pred>>,
    /// No two of them set the same variable.
    pub actions: Vec<Labelled<Action>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Convergence {
    #[default]
    Ordinary,
    Convergent,
    Anticipated,
    /// It is marked otherwise, but is ordinary because its abstract event is.
    Overruled,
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
    pub fn empty(name: &str, origin: &Origin) -> Machine {
        let initialisation =
            Event { name: "INITIALISATION".to_owned(), origin: origin.clone(), ..Event::default() };
        Machine {
            name: name.to_owned(),
            origin: origin.clone(),
            initialisation,
            ..Machine::default()
        }
    }

    pub fn event_ids(&self) -> impl Iterator<Item = EventId> + use<> {
        (0..self.events.len()).map(EventId)
    }

    /// `None` is INITIALISATION.
    pub fn event(&self, id: Option<EventId>) -> &Event {
        id.map_or(&self.initialisation, |id| &self[id])
    }

    /// The plain state machines, then each lifted one.
    pub fn all_diagrams(&self) -> impl Iterator<Item = &Diagrams> {
        [&self.diagrams].into_iter().chain(self.lifted.iter().map(|lifted| &lifted.diagrams))
    }

    /// The lifted state machine at this position of [`Machine::all_diagrams`].
    pub fn lifted_at(&self, sheet: usize) -> Option<&Lifted> {
        self.lifted.get(sheet.checked_sub(1)?)
    }

    pub fn is_transition(&self, event: EventId) -> bool {
        self.all_diagrams().any(|diagrams| diagrams.is_transition(event))
    }

    /// Of one machine of the chain, INITIALISATION first.
    pub fn events_of(&self, level: usize) -> Vec<&Event> {
        match level + 1 == self.chain.len() {
            true => [&self.initialisation].into_iter().chain(&self.events).collect(),
            false => self.chain[level].events.iter().collect(),
        }
    }

    pub fn variants_of(&self, level: usize) -> &[Labelled<Expr>] {
        if level + 1 == self.chain.len() { &self.variants } else { &self.chain[level].variants }
    }

    /// The contexts that one extends, directly or not.
    pub fn contexts_above(&self, context: &str) -> BTreeSet<&str> {
        let (mut above, mut waiting) =
            (BTreeSet::new(), Vec::from_iter(self.extended_contexts.get(context)));
        while let Some(next) = waiting.pop() {
            let new = next.iter().filter(|it| above.insert(it.as_str()));
            waiting.extend(new.filter_map(|it| self.extended_contexts.get(it)));
        }
        above
    }

    /// Those that one machine of the chain declares. The last also has any that the settings add.
    pub fn invariants_of(&self, level: usize) -> Vec<&Labelled<Pred>> {
        let Level { name, invariants, .. } = &self.chain[level];
        let find = |label: &String| {
            self.invariants
                .iter()
                .chain(&self.gluing)
                .find(|it| it.component == *name && it.label == *label)
        };
        let is_added = |it: &&Labelled<Pred>| {
            level + 1 == self.chain.len()
                && self.chain.iter().all(|level| level.name != it.component)
        };
        invariants.iter().filter_map(find).chain(self.invariants.iter().filter(is_added)).collect()
    }

    /// Changes every formula but the axioms.
    pub fn rewrite_behaviour(&mut self, change: &mut impl Rewrite) {
        let (mut preds, mut exprs): (Vec<&mut Pred>, Vec<&mut Expr>) = Default::default();
        let mut abstract_events = Vec::new();
        for Level { events, variants, .. } in &mut self.chain {
            abstract_events.extend(events);
            exprs.extend(variants.iter_mut().map(|variant| &mut variant.body));
        }
        for event in self.events.iter_mut().chain([&mut self.initialisation]).chain(abstract_events)
        {
            preds.extend(event.guards.iter_mut().chain(&mut event.witnesses).map(|p| &mut p.body));
            preds.extend(event.gluing_theorems.iter_mut().map(|(_, it)| &mut it.body));
            for action in &mut event.actions {
                match &mut action.body {
                    Action::Assign(updates) => exprs.extend(updates.iter_mut().map(|(_, e)| e)),
                    Action::Choose { condition, .. } => preds.push(condition),
                }
            }
        }
        let invariants =
            self.invariants.iter_mut().chain(&mut self.gluing).chain(&mut self.spanning);
        preds.extend(invariants.map(|it| &mut it.body));
        exprs.extend(self.variants.iter_mut().map(|variant| &mut variant.body));
        exprs.extend(self.lifted.iter_mut().map(|lifted| &mut lifted.instances));
        preds.into_iter().for_each(|pred| *pred = change.pred(pred));
        exprs.into_iter().for_each(|expr| *expr = change.expr(expr));
    }

    pub fn named(&self, symbol: Symbol) -> Expr {
        Expr::named(symbol, &self[symbol].ty)
    }
}

impl Event {
    pub fn writes(&self) -> BTreeSet<Symbol> {
        self.actions.iter().flat_map(|action| action.body.variables()).collect()
    }

    pub fn formulas(&self) -> impl Iterator<Item = Node<'_>> {
        let guards = self.guards.iter().map(|guard| Node::Pred(&guard.body));
        guards.chain(self.actions.iter().flat_map(|action| action.body.formulas()))
    }

    /// All that its guards and actions read.
    pub fn symbols(&self) -> BTreeSet<Symbol> {
        self.formulas().flat_map(Node::free_symbols).collect()
    }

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
    pub fn variables(&self) -> Vec<Symbol> {
        match self {
            Action::Assign(updates) => updates.iter().map(|(variable, _)| *variable).collect(),
            Action::Choose { variables, .. } => variables.clone(),
        }
    }

    pub fn formulas(&self) -> Vec<Node<'_>> {
        match self {
            Action::Assign(updates) => updates.iter().map(|(_, value)| Node::Expr(value)).collect(),
            Action::Choose { condition, .. } => vec![Node::Pred(condition)],
        }
    }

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
