//! Rules for a refinement that Rodin's static checker enforces, and that the obligations rest on.

use std::collections::BTreeSet;

use crate::model::{Event, Machine, Symbol};

/// Each way in which the machine at `level` of the chain breaks them.
pub fn breaches(machine: &Machine, level: usize) -> Vec<String> {
    let Some(above) = level.checked_sub(1) else { return Vec::new() };
    let variables = |levels: &[_]| {
        BTreeSet::from_iter(
            levels.iter().flat_map(|&it: &usize| machine.chain[it].variables.clone()),
        )
    };
    let (own, abstracted) = (variables(&[level]), variables(&[above]));
    let earlier = variables(&Vec::from_iter(0..=above));
    let (events, abstract_events) = (machine.events_of(level), machine.events_of(above));

    let witnesses = events.iter().flat_map(|event| &event.witnesses);
    let glue = machine
        .invariants_of(level)
        .into_iter()
        .chain(witnesses)
        .flat_map(|it| it.body.free_symbols());
    let behaviour = BTreeSet::from_iter(
        events.iter().flat_map(|event| event.symbols().into_iter().chain(event.writes())),
    );
    let gone =
        glue.chain(own.clone()).filter(|it| earlier.contains(it) && !abstracted.contains(it));
    let gone = BTreeSet::from_iter(
        gone.chain(behaviour.into_iter().filter(|it| earlier.contains(it) && !own.contains(it))),
    );
    let mut breaches =
        Vec::from_iter(gone.iter().map(|&it| {
            format!("it uses the variable {}, which has been dropped", machine[it].name)
        }));

    let globals =
        Vec::from_iter(own.iter().chain(&earlier).chain(machine.constants.iter()).copied());
    for event in &events[1..] {
        let refined = Vec::from_iter(
            abstract_events[1..].iter().filter(|it| event.refines.contains(&it.name)),
        );
        let actions = |event: &Event| {
            BTreeSet::from_iter(
                event.actions.iter().map(|it| it.text.replace(char::is_whitespace, "")),
            )
        };
        if refined.iter().any(|it| actions(it) != actions(refined[0])) {
            breaches.push(format!("{} merges events with different actions", event.name));
        }
        let abstract_parameters = || refined.iter().flat_map(|it| &it.parameters);
        for &parameter in abstract_parameters() {
            let (name, ty) = (&machine[parameter].name, &machine[parameter].ty);
            let is_namesake = |it: &&Symbol| machine[**it].name == *name;
            if event
                .parameters
                .iter()
                .chain(abstract_parameters())
                .filter(is_namesake)
                .any(|&it| machine[it].ty != *ty)
            {
                breaches.push(format!("the parameter {name} of {} changes its type", event.name));
            } else if globals.iter().any(|it| is_namesake(&it)) {
                breaches.push(format!(
                    "the abstract parameter {name} of {} has the name of a variable or constant",
                    event.name
                ));
            }
        }
    }
    breaches
}
