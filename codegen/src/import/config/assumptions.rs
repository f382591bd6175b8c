//! `[assumptions]`: what the inputs are taken to keep true.
//!
//! Each becomes guards and an invariant of the machine, so no later stage can treat it differently.

use std::collections::{BTreeMap, BTreeSet};

use super::document::Entry;
use crate::diagnostic::{Diagnostic, Result};
use crate::import::formula::{Checked, Checker, Meaning, Scope, free_names};
use crate::import::source::Formula;
use crate::model::{
    Action, CarrierId, EventId, Expr, Labelled, Machine, Node, Origin, Pred, Relocate, Rewrite,
    Structure, Symbol,
};

pub fn read(entry: &Entry) -> Result<Formula> {
    let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-');
    if entry.key.is_empty() || !entry.key.chars().all(is_plain) {
        let error = entry.error(format!("{:?} cannot name an assumption", entry.key));
        return Err(error.help("use letters, digits, `_` and `-`").into());
    }
    entry.text().map_err(|_| entry.expected("an Event-B predicate in quotes"))?;
    super::formula(entry)
}

/// `in_project` has the name of every set, constant and variable. Gives the choices that became guards.
pub fn impose(
    formulas: &[Formula],
    in_project: &BTreeSet<String>,
    priorities: &BTreeMap<EventId, i64>,
    machine: &mut Machine,
) -> Result<Vec<Origin>> {
    let mut assumed = Vec::new();
    for formula in formulas {
        if let Some(assumption) = check(formula, in_project, machine)? {
            refuse_controlled(&assumption, priorities, machine)?;
            assumed.push(assumption.formula);
        }
    }
    let named = assumed.iter().flat_map(|it| it.body.free_symbols()).collect();
    let mut guarded_choices = Vec::new();
    for id in machine.event_ids() {
        guarded_choices.extend(choices_to_parameters(id, &named, machine));
        for assumption in &assumed {
            if !machine[id].writes().is_disjoint(&assumption.body.free_symbols()) {
                let guard = after(id, assumption, machine);
                machine.events[id.0].guards.push(guard);
            }
        }
    }

    machine.invariants.extend(assumed);
    Ok(guarded_choices)
}

/// `None` if the assumption is for another machine of the project.
fn check(
    formula: &Formula,
    in_project: &BTreeSet<String>,
    machine: &mut Machine,
) -> Result<Option<Checked<Pred>>> {
    let sets = machine.carriers.iter().enumerate();
    let sets = sets.map(|(at, set)| (set.name.clone(), Meaning::Carrier(CarrierId(at))));
    let values = machine.constants.iter().chain(&machine.variables);
    let values = values.map(|&symbol| (machine[symbol].name.clone(), Meaning::Symbol(symbol)));
    let seen: Scope = sets.chain(values).collect();
    let others = in_project.iter().map(|name| (name.clone(), Meaning::Ambiguous));
    let all = others.chain(seen.clone()).collect();
    if free_names(formula, &all)?.iter().any(|name| !seen.contains_key(name)) {
        return Ok(None);
    }
    if let Structure::Decomposed(_) = machine.structure {
        let message = format!("{} is decomposed, so it can have no assumption", machine.name);
        return Err(Diagnostic::new(message)
            .at(&formula.origin)
            .help("state it as a guard of the event that takes the input")
            .into());
    }
    Checker::new(machine).predicate(formula, &seen).map(Some)
}

/// As a guard of an event that `step` fires, an assumption would hold the controller back unnoticed.
fn refuse_controlled(
    assumption: &Checked<Pred>,
    priorities: &BTreeMap<EventId, i64>,
    machine: &Machine,
) -> Result<()> {
    for id in machine.event_ids() {
        let role = match (machine.is_transition(id), priorities.contains_key(&id)) {
            (true, _) => "lies on a transition",
            (false, true) => "has a priority",
            (false, false) => continue,
        };
        for action in &machine[id].actions {
            let written = action.body.variables();
            let read = assumption.reads.iter().find(|(symbol, _)| written.contains(symbol));
            let Some(&(variable, span)) = read else { continue };
            let (name, event) = (&assumption.formula.label, &machine[id].name);
            let variable = &machine[variable].name;
            return Err(Diagnostic::new(format!(
                "assumption {name} names `{variable}`, which is no input: {event} writes it"
            ))
            .in_formula(&assumption.formula, span)
            .in_formula(action, Default::default())
            .note(format!("{event} {role}, and the assumption could keep `step` from firing it"))
            .help("assume only what the environment sets; state the rest as an invariant")
            .into());
        }
    }
    Ok(())
}

/// A guard cannot name a chosen value, so each choice of an `assumed` variable becomes parameters
/// and a guard. So do the choices before it, which keeps the order of the event's inputs.
/// Gives their origins.
fn choices_to_parameters(
    id: EventId,
    assumed: &BTreeSet<Symbol>,
    machine: &mut Machine,
) -> Vec<Origin> {
    let mut event = machine[id].clone();
    let last = event.actions.iter().rposition(|action| {
        matches!(&action.body, Action::Choose { variables, .. }
            if variables.iter().any(|variable| assumed.contains(variable)))
    });
    let mut origins = Vec::new();
    for action in &mut event.actions[..last.map_or(0, |last| last + 1)] {
        let Action::Choose { variables, primed, condition } = &action.body else { continue };
        event.parameters.extend(primed);
        event.guards.push(action.with(condition.clone()));
        origins.push(action.origin.clone());
        let [left, right] = [variables, primed].map(|symbols| {
            Vec::from_iter(symbols.iter().map(|&symbol| machine[symbol].name.as_str())).join(", ")
        });
        action.text = format!("{left} ≔ {right}");
        action.body = Action::Assign(action.body.updates(machine));
    }
    machine.events[id.0] = event;
    origins
}

/// The guard that `assumption` holds once the event has happened.
fn after(id: EventId, assumption: &Labelled<Pred>, machine: &mut Machine) -> Labelled<Pred> {
    let updates = machine[id].actions.iter().flat_map(|action| action.body.updates(machine));
    let updates = updates.collect();
    let body = Rebind::of(Node::Pred(&assumption.body), machine).pred(&assumption.body);
    Labelled {
        label: format!("assumption:{}", assumption.label),
        comment: "In the state after this event.".to_owned(),
        ..assumption.with(Substitute { updates, machine }.pred(&body))
    }
}

/// Puts each variable's new value in its place.
struct Substitute<'a> {
    updates: BTreeMap<Symbol, Expr>,
    machine: &'a mut Machine,
}

impl Rewrite for Substitute<'_> {
    fn enter(&mut self, expr: &Expr) -> Option<Expr> {
        let value = self.updates.get(&expr.symbol()?)?;
        let copy = Rebind::of(Node::Expr(value), self.machine).expr(value);
        // The value's own spans point into the text of its action.
        Some(Relocate(expr.span).expr(&copy))
    }
}

/// Gives a copy of a formula bound variables of its own, as plans are cached by them.
struct Rebind(BTreeMap<Symbol, Symbol>);

impl Rebind {
    fn of(formula: Node, machine: &mut Machine) -> Rebind {
        let (mut fresh, mut waiting) = (BTreeMap::new(), vec![formula]);
        while let Some(node) = waiting.pop() {
            for &bound in node.binder().iter().flat_map(|binder| &binder.symbols) {
                let declaration = machine[bound].clone();
                fresh.insert(bound, Checker::new(machine).add(declaration));
            }
            waiting.extend(node.children());
        }
        Rebind(fresh)
    }
}

impl Rewrite for Rebind {
    fn enter(&mut self, expr: &Expr) -> Option<Expr> {
        let &fresh = self.0.get(&expr.symbol()?)?;
        Some(Expr { span: expr.span, ..Expr::named(fresh, &expr.ty) })
    }

    fn symbol(&self, symbol: Symbol) -> Symbol {
        self.0[&symbol]
    }
}
