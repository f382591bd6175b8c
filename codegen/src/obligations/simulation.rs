//! How an event simulates the abstract events that it refines.

use std::collections::{BTreeMap, BTreeSet};

use super::script::{Demand, Line, Sort};
use super::write::{choice, conditions, defined, prove, subject};
use crate::model::{
    Action, Comparison, Event, Expr, Labelled, Level, Machine, Pred, PredKind, Symbol,
};

/// What an event has to show of its abstract events, once its own inputs are chosen.
pub struct Simulation<'a> {
    /// Each with its position in the level above.
    pub refined: Vec<(usize, &'a Event)>,
    pub lines: Vec<Line>,
    /// Those of the event, and of the abstract event to the variables that are dropped.
    pub updates: BTreeMap<Symbol, Expr>,
    /// The labels of the witnesses that the lines use.
    pub witnessed: BTreeSet<String>,
}

/// For an event of the machine at `level` of the chain. The most abstract one has nothing to show.
pub fn simulation<'a>(
    machine: &'a Machine,
    level: usize,
    event: &Event,
    is_start: bool,
) -> Simulation<'a> {
    let updates = event.actions.iter().flat_map(|action| action.body.updates(machine)).collect();
    let mut simulation =
        Simulation { refined: Vec::new(), lines: Vec::new(), updates, witnessed: BTreeSet::new() };
    let Some(above) = level.checked_sub(1) else { return simulation };
    let is_refined = |&(at, it): &(usize, &Event)| {
        if is_start { at == 0 } else { at > 0 && event.refines.contains(&it.name) }
    };
    simulation.refined =
        machine.events_of(above).into_iter().enumerate().filter(is_refined).collect();
    Simulator { machine, level: &machine.chain[level], above: &machine.chain[above] }
        .write(event, &mut simulation);
    simulation
}

struct Simulator<'a> {
    machine: &'a Machine,
    level: &'a Level,
    above: &'a Level,
}

impl Simulator<'_> {
    fn write(&self, event: &Event, simulation: &mut Simulation) {
        let Simulation { refined, lines, updates, witnessed: used } = simulation;
        let (machine, above) = (self.machine, self.above);
        let refined = &Vec::from_iter(refined.iter().map(|(_, event)| *event));
        let after = |updates: &BTreeMap<Symbol, Expr>, variable| {
            updates.get(&variable).cloned().unwrap_or(machine.named(variable))
        };
        // A witness has symbols of its own for abstract parameters and for primed variables.
        let in_witnesses: BTreeSet<_> =
            event.witnesses.iter().flat_map(|it| it.body.free_symbols()).collect();
        let namesake = |name: &str| {
            in_witnesses
                .iter()
                .copied()
                .find(|&it| machine[it].name == name && !event.parameters.contains(&it))
        };
        let primed = |variable: Symbol| namesake(&format!("{}'", machine[variable].name));
        let mut witnessed = |symbol: Symbol, name: &str, lines: &mut Vec<Line>| {
            let Some(witness) = event.witnesses.iter().find(|it| it.label == name) else {
                return lines.push(Line::Choose(vec![symbol], Vec::new()));
            };
            let subject = subject(event, witness);
            used.insert(witness.label.clone());
            if let Some(own) = namesake(name) {
                lines.extend(choice(
                    &subject,
                    [Sort::Wwd, Sort::Wfis],
                    witness,
                    vec![own],
                    &witness.body,
                ));
                lines.push(Line::Set(vec![(symbol, machine.named(own))]));
            } else {
                // It does not name its subject, and still has to hold.
                lines.extend(defined(&subject, Sort::Wwd, witness, witness.body.clone()));
                lines.push(prove(
                    &subject,
                    Sort::Wfis,
                    witness,
                    Demand::Holds(witness.body.clone()),
                ));
                lines.push(Line::Choose(vec![symbol], witness.body.conjuncts()));
            }
        };
        let news = self
            .level
            .variables
            .iter()
            .filter_map(|&variable| Some((primed(variable)?, after(updates, variable))));
        lines.push(Line::Set(news.collect()));
        let mut parameters: BTreeMap<&str, Symbol> =
            event.parameters.iter().map(|&it| (machine[it].name.as_str(), it)).collect();
        for &parameter in refined.iter().flat_map(|it| &it.parameters) {
            let name = machine[parameter].name.as_str();
            match parameters.get(name).filter(|&&same| machine[same].ty == machine[parameter].ty) {
                Some(&same) => lines.push(Line::Set(vec![(parameter, machine.named(same))])),
                None => witnessed(parameter, name, lines),
            }
            parameters.entry(name).or_insert(parameter);
        }
        lines.extend(self.strengthening(event, refined));

        // Merged events have the same actions, or `breaches` objects.
        let actions = refined.first().map_or(&[][..], |first| &first.actions);
        let is_kept = |variable: &Symbol| self.level.variables.contains(variable);
        for action in actions {
            let is_repeated = event.actions.iter().any(|own| own.text == action.text);
            let demand = match &action.body {
                Action::Assign(values) => {
                    let (kept, dropped): (Vec<_>, Vec<_>) =
                        values.iter().cloned().partition(|update| is_kept(&update.0));
                    lines.push(Line::Set(
                        dropped
                            .iter()
                            .filter_map(|(variable, value)| {
                                Some((primed(*variable)?, value.clone()))
                            })
                            .collect(),
                    ));
                    let same = kept.iter().map(|(variable, value)| {
                        after(updates, *variable).compare(Comparison::Equal, value)
                    });
                    let same = (!kept.is_empty()).then(|| Pred::new(PredKind::And(same.collect())));
                    updates.extend(dropped);
                    same
                }
                Action::Choose { variables, primed, condition } => {
                    for (&variable, &new) in variables.iter().zip(primed) {
                        if is_kept(&variable) {
                            lines.push(Line::Set(vec![(new, after(updates, variable))]));
                        } else {
                            witnessed(new, &format!("{}'", machine[variable].name), lines);
                            updates.insert(variable, machine.named(new));
                        }
                    }
                    Some(condition.clone())
                }
            };
            lines.extend(
                demand
                    .filter(|_| !is_repeated)
                    .map(|it| prove(&subject(event, action), Sort::Sim, action, Demand::Holds(it))),
            );
        }
        let abstractly_written: BTreeSet<_> =
            actions.iter().flat_map(|action| action.body.variables()).collect();
        for action in &event.actions {
            let changed = action
                .body
                .variables()
                .into_iter()
                .filter(|it| above.variables.contains(it) && !abstractly_written.contains(it));
            lines.extend(changed.map(|variable| {
                let same =
                    after(updates, variable).compare(Comparison::Equal, &machine.named(variable));
                prove(
                    &format!("{}/{}", event.name, machine[variable].name),
                    Sort::Eql,
                    action,
                    Demand::Holds(same),
                )
            }));
        }
    }

    fn strengthening(&self, event: &Event, refined: &[&Event]) -> Vec<Line> {
        let is_new = |guard: &&Labelled<Pred>| {
            !guard.theorem && event.guards.iter().all(|own| own.theorem || own.text != guard.text)
        };
        if let [only] = refined {
            let goal = |guard: &Labelled<Pred>| {
                prove(&subject(event, guard), Sort::Grd, guard, Demand::Holds(guard.body.clone()))
            };
            return only.guards.iter().filter(is_new).map(goal).collect();
        }
        let cases = refined.iter().map(|it| Pred::new(PredKind::And(conditions(&it.guards))));
        let source = refined.iter().find_map(|it| it.guards.first()).map(|guard| Labelled {
            origin: event.origin.clone(),
            text: String::new(),
            ..guard.with(())
        });
        Vec::from_iter(source.map(|source| {
            prove(
                &event.name,
                Sort::Mrg,
                &source,
                Demand::Holds(Pred::new(PredKind::Or(cases.collect()))),
            )
        }))
    }
}
