//! What the last machine of a chain does by itself, and what the invariants say of a state.

use super::evaluate::{Bindings, Scope, Undefined, product, universe};
use super::faults::{Faults, Standing, claims};
use super::model::{Action, Condition, Event, Machine, Term};

/// An event with one value for each parameter.
pub struct Attempt {
    pub arguments: Bindings,
    pub faults: Faults,
    /// Each way to set the variables that its actions name.
    pub updates: Vec<Bindings>,
}

pub fn attempts(machine: &Machine, event: &Event, state: &Bindings) -> Vec<Attempt> {
    let attempt = |arguments: Bindings| {
        let (mut scope, mut faults) = (Scope::new(&[state, &arguments]), Faults::default());
        let is_enabled =
            (0..event.guards.len()).all(|at| passes(machine, event, at, &mut scope, &mut faults));
        let mut updates = Vec::new();
        if is_enabled {
            // Rodin asks of each action by itself that it be well defined and feasible.
            let choices = event.actions.iter().map(|action| {
                let path = format!("{}/{}", event.name, action.label());
                let name = format!("{}/{path}", machine.name);
                let blame = || (format!("wd:{path}"), claims(kinds_of_action(action), &name));
                let values = faults.defined(&mut scope, |it| it.choices(action), blame);
                if values.as_ref().is_some_and(Vec::is_empty) {
                    faults.add(format!("infeasible:{path}"), claims(&["feasibility"], &name));
                }
                (action.variable, values.unwrap_or_default())
            });
            updates = product(choices);
        }
        Attempt { arguments, faults, updates }
    };
    let all = product(event.parameters.iter().map(|&name| (name, universe(name.ty))));
    let attempts = all.into_iter().map(attempt);
    attempts.filter(|it| !it.updates.is_empty() || !it.faults.list.is_empty()).collect()
}

/// What is false if the guard is ill defined.
pub fn kinds_of_guard(guard: &Condition) -> &'static [&'static str] {
    if guard.is_theorem { &["wd", "theorem"] } else { &["wd"] }
}

/// What is false if the action is ill defined.
pub fn kinds_of_action(action: &Action) -> &'static [&'static str] {
    if action.is_choice() { &["wd", "feasibility"] } else { &["wd"] }
}

fn passes(
    machine: &Machine,
    event: &Event,
    at: usize,
    scope: &mut Scope,
    faults: &mut Faults,
) -> bool {
    let guard = &event.guards[at];
    scope.has_strayed = false;
    let verdict = scope.holds(&guard.term);
    let is_faulty = verdict == Err(Undefined) || (verdict == Ok(false) && guard.is_theorem);
    if is_faulty || scope.has_strayed {
        let terms = |guards: &[Condition]| -> Vec<Term> {
            guards.iter().filter(|it| !it.is_theorem).map(|it| it.term.clone()).collect()
        };
        let (earlier, later) = (terms(&event.guards[..at]), terms(&event.guards[at + 1..]));
        let is_hidden = !is_faulty || scope.is_stray(&event.parameters, &earlier, &later);
        let standing = if is_hidden { Standing::Hidden } else { Standing::Plain };
        let path = format!("{}/{}", event.name, guard.label);
        let name = format!("{}/{path}", machine.name);
        let undefined = claims(kinds_of_guard(guard), &name);
        match verdict {
            Err(Undefined) => faults.add_as(standing, format!("wd:{path}"), undefined),
            Ok(_) if scope.has_strayed => {
                faults.add_as(Standing::Hidden, format!("wd:{path}"), undefined);
            }
            Ok(_) => {}
        }
        if is_faulty && verdict.is_ok() {
            faults.add_as(standing, format!("theorem:{path}"), claims(&["theorem"], &name));
        }
    }
    verdict == Ok(true)
}

/// Whether it names a variable that the last machine lacks.
pub fn is_gluing(chain: &[Machine], invariant: &Condition) -> bool {
    let kept = &chain[chain.len() - 1].variables;
    let mut variables = chain.iter().flat_map(|machine| &machine.variables);
    variables.any(|name| !kept.contains(name) && invariant.term.names(*name))
}

/// The faults of each invariant of the chain that `is_wanted`, the most abstract first.
pub fn broken_invariants<'a>(
    chain: &'a [Machine],
    state: &Bindings,
    is_wanted: impl Fn(&Condition) -> bool,
) -> Vec<(&'a Condition, Faults)> {
    let (mut scope, mut broken, mut all_hold) = (Scope::new(&[state]), Vec::new(), true);
    for machine in chain {
        for invariant in machine.invariants.iter().filter(|it| is_wanted(it)) {
            let name = || format!("{}/{}", machine.name, invariant.label);
            let kind = if invariant.is_theorem { "theorem" } else { "invariant" };
            let mut faults = Faults::default();
            let blame = || (format!("wd:{}", name()), claims(&["wd", kind], &name()));
            let verdict = faults.defined(&mut scope, |it| it.holds(&invariant.term), blame);
            if !all_hold && let Some(fault) = faults.list.first_mut() {
                // It need only be well defined where those before it hold. But it is not true here.
                fault.claims.reverse();
                fault.standing =
                    if verdict.is_none() { Standing::Hidden } else { Standing::Sequel };
                faults.is_unsure = true;
            }
            if verdict == Some(false) {
                faults.add(format!("invariant:{}", name()), claims(&[kind], &name()));
            }
            all_hold &= verdict == Some(true);
            broken.extend((!faults.list.is_empty()).then_some((invariant, faults)));
        }
    }
    broken
}
