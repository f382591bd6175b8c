//! Rules for how a machine and its events refine the abstract ones.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::{Review, on_formula};
use crate::import::formula::Meaning;
use crate::model::{
    Action, Event, Expr, ExprKind, Key, Labelled, Machine, Node, Pred, PredKind, Problem,
    ProblemKind, Rewrite, Symbol,
};

impl Review<'_> {
    pub(super) fn of_refinement(&self) -> Vec<Problem> {
        let (machine, component) = (self.machine, &self.source.name.text);
        let Some(clause) = &self.source.refines else { return Vec::new() };
        let refined = BTreeSet::from_iter(machine.events.iter().flat_map(|it| &it.refines));
        let mut problems =
            Vec::from_iter(self.invariants.iter().flat_map(|it| self.uses_of_dropped(None, it)));
        for event in self.abstract_events().iter().skip(1) {
            let is_refined = refined.contains(&event.name);
            let is_closed = event.guards.iter().any(|it| *it.body.kind == PredKind::Literal(false));
            if !is_refined && !is_closed {
                let kind = ProblemKind::NotRefined(event.name.clone());
                problems.push(Problem::new(kind, component, &event.name, &clause.origin));
            }
            for name in event.parameters.iter().map(|&it| self.name(it)) {
                let origin = match self.scope.get(name) {
                    Some(&Meaning::Carrier(set)) => &machine[set].origin,
                    Some(&Meaning::Symbol(symbol)) => &machine[symbol].origin,
                    _ => continue,
                };
                let kind = ProblemKind::ParameterNameTaken { name: name.to_owned(), is_refined };
                problems.push(Problem::new(kind, component, name, origin));
            }
        }
        problems
    }

    pub(super) fn of_refining(&self, event: &Event) -> Vec<Problem> {
        let (machine, refined) = (self.machine, self.refined_by(event));
        let mut kinds = Vec::from_iter(merging(machine, &refined));
        let mut types = BTreeMap::new();
        for &parameter in refined.iter().flat_map(|it| &it.parameters).chain(&event.parameters) {
            let (name, ty) = (self.name(parameter), &machine[parameter].ty);
            if *types.entry(name).or_insert(ty) != ty {
                kinds.push(ProblemKind::ParameterChangesType(name.to_owned()));
            }
        }
        let (own, inherited): (Vec<_>, Vec<_>) =
            event.gluing_theorems.iter().map(|it| &it.1).partition(|it| self.is_own(it));
        let read = inherited.iter().flat_map(|it| it.body.free_symbols());
        let dropped = read.filter(|&it| self.was_variable(it) && !machine.variables.contains(&it));
        kinds.extend(dropped.map(|it| ProblemKind::InheritsDropped(self.name(it).to_owned())));
        let formulas = own.into_iter().chain(&event.witnesses);
        let uses = formulas.flat_map(|it| self.uses_of_dropped(Some(&event.name), it));
        kinds.into_iter().map(|kind| self.on_event(kind, event)).chain(uses).collect()
    }

    pub(super) fn was_variable(&self, symbol: Symbol) -> bool {
        self.ancestors.iter().any(|level| level.variables.contains(&symbol))
    }

    /// Only the machine that drops a variable may still name it.
    fn uses_of_dropped(&self, event: Option<&str>, formula: &Labelled<Pred>) -> Vec<Problem> {
        let Some(above) = self.ancestors.last() else { return Vec::new() };
        let is_gone = |it: &Symbol| !above.variables.contains(it) && self.was_variable(*it);
        let kind = |it| ProblemKind::UsesDropped(self.name(it).to_owned());
        let gone = formula.body.free_symbols().into_iter().filter(is_gone);
        gone.map(|it| on_formula(kind(it), event, formula)).collect()
    }
}

/// What an action does, whichever event it is in.
type Effect = (Vec<Symbol>, Vec<Key>);

fn merging(machine: &Machine, refined: &[&Event]) -> Option<ProblemKind> {
    refined.get(1)?;
    let mut namesakes = Namesakes { machine, inputs: Vec::new(), first: BTreeMap::new() };
    let labelled = Vec::from_iter(refined.iter().map(|event| namesakes.effects(event)));
    let effects = Vec::from_iter(labelled.iter().map(|it| HashSet::<_>::from_iter(it.values())));
    if effects.iter().any(|it| *it != effects[0]) {
        return Some(ProblemKind::MergesOtherActions);
    }
    labelled.iter().any(|it| *it != labelled[0]).then_some(ProblemKind::MergesOtherLabels)
}

/// Gives the inputs of several events one symbol for each name.
struct Namesakes<'a> {
    machine: &'a Machine,
    inputs: Vec<Symbol>,
    first: BTreeMap<&'a str, Symbol>,
}

impl Namesakes<'_> {
    fn effects<'e>(&mut self, event: &'e Event) -> BTreeMap<&'e str, Effect> {
        self.inputs = event.inputs();
        let effect = |action: &'e Labelled<Action>| {
            let keys = action.body.formulas().into_iter().map(|node| match node {
                Node::Expr(expr) => Node::Expr(&self.expr(expr)).key(),
                Node::Pred(pred) => Node::Pred(&self.pred(pred)).key(),
            });
            (action.label.as_str(), (action.body.variables(), keys.collect()))
        };
        event.actions.iter().map(effect).collect()
    }
}

impl Rewrite for Namesakes<'_> {
    fn leave(&mut self, expr: Expr) -> Expr {
        let Some(input) = expr.symbol().filter(|it| self.inputs.contains(it)) else { return expr };
        let first = *self.first.entry(&self.machine[input].name).or_insert(input);
        Expr { kind: ExprKind::Symbol(first).into(), ..expr }
    }
}
