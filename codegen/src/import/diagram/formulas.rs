//! Reads the text of a drawing as formulas of its machine, so that spelling makes no difference.

use std::cell::{RefCell, RefMut};

use crate::diagnostic::Result;
use crate::import::formula::{Checker, Meaning, Scope};
use crate::import::source::{Formula, Notation};
use crate::model::{
    Action, Binder, CarrierId, Event, Key, Machine, Node, Origin, Pred, PredKind, Symbol,
};

pub struct Formulas<'a> {
    machine: &'a Machine,
    /// A copy, made when it is first needed, to which a formula can add its bound variables.
    scratch: RefCell<Option<(Machine, Scope)>>,
}

/// What an action does to some variables.
pub type Update = (Vec<Symbol>, Key);

impl<'a> Formulas<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        Formulas { machine, scratch: RefCell::new(None) }
    }

    /// With no event, it is among the invariants.
    pub fn predicate(&self, text: &str, event: Option<&Event>) -> Result<Pred> {
        let (mut machine, scope) = self.scope(event);
        Ok(Checker::new(&mut machine).predicate(&source(text), &scope)?.formula.body)
    }

    pub fn action(&self, text: &str, event: &Event) -> Result<Action> {
        let (mut machine, scope) = self.scope(Some(event));
        Ok(Checker::new(&mut machine).action(&source(text), &scope)?.formula.body)
    }

    fn scope(&self, event: Option<&Event>) -> (RefMut<'_, Machine>, Scope) {
        let machine = self.machine;
        let named = |symbol: Symbol| (machine[symbol].name.clone(), Meaning::Symbol(symbol));
        let (copy, shared) = RefMut::map_split(self.scratch.borrow_mut(), |scratch| {
            let (copy, shared) = scratch.get_or_insert_with(|| {
                let sets = machine.carriers.iter().enumerate();
                let sets =
                    sets.map(|(at, set)| (set.name.clone(), Meaning::Carrier(CarrierId(at))));
                // A state invariant may name a variable that the machine has dropped.
                let glued = machine.gluing.iter().flat_map(|it| it.body.free_symbols());
                let own = machine.constants.iter().chain(&machine.variables).copied();
                (machine.clone(), sets.chain(glued.chain(own).map(named)).collect())
            });
            (copy, shared)
        });
        let mut scope = shared.clone();
        scope.extend(event.iter().flat_map(|it| &it.parameters).copied().map(named));
        (copy, scope)
    }
}

fn source(text: &str) -> Formula {
    Formula {
        label: String::new(),
        component: String::new(),
        origin: Origin::default(),
        text: text.to_owned(),
        comment: String::new(),
        theorem: false,
        body: Notation::Rodin,
    }
}

/// Equal for actions that do the same, however their assignments are grouped.
pub fn updates(action: &Action) -> Vec<Update> {
    match action {
        Action::Assign(updates) => updates
            .iter()
            .map(|(variable, value)| (vec![*variable], Node::Expr(value).key()))
            .collect(),
        Action::Choose { variables, primed, condition } => {
            let binder = Binder { symbols: primed.clone(), conditions: condition.conjuncts() };
            vec![(variables.clone(), Node::Pred(&Pred::new(PredKind::Exists(binder))).key())]
        }
    }
}

/// Whether `wanted` is a conjunct of `pred`, or of each of its disjuncts.
pub fn requires(pred: &Pred, wanted: &Pred) -> bool {
    Node::Pred(pred).key() == Node::Pred(wanted).key()
        || match &*pred.kind {
            PredKind::And(parts) => parts.iter().any(|part| requires(part, wanted)),
            PredKind::Or(parts) => parts.iter().all(|part| requires(part, wanted)),
            _ => false,
        }
}

/// Whether `pred`, or an alternative within it, requires all that is `wanted`.
pub fn has_branch(pred: &Pred, wanted: &[Pred]) -> bool {
    let rest = Vec::from_iter(wanted.iter().filter(|it| !requires(pred, it)).cloned());
    rest.is_empty()
        || match &*pred.kind {
            PredKind::And(parts) | PredKind::Or(parts) => {
                parts.iter().any(|part| has_branch(part, &rest))
            }
            _ => false,
        }
}

/// Whether each alternative within `pred` that names `source` requires all that is `wanted`.
pub fn has_each_branch(pred: &Pred, source: &Pred, wanted: &[Pred]) -> bool {
    let rest = Vec::from_iter(wanted.iter().filter(|it| !requires(pred, it)).cloned());
    let is_from_source = |part: &&Pred| has_branch(part, std::slice::from_ref(source));
    rest.is_empty()
        || match &*pred.kind {
            PredKind::And(parts) => {
                parts.iter().filter(is_from_source).any(|it| has_each_branch(it, source, &rest))
            }
            PredKind::Or(parts) => {
                parts.iter().filter(is_from_source).all(|it| has_each_branch(it, source, &rest))
            }
            _ => false,
        }
}
