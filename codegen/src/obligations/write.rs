//! The obligations of one machine of a refinement chain.

use std::collections::{BTreeMap, BTreeSet};

use super::Knowledge;
use super::script::{Demand, Goal, Line, Script, Sort};

use crate::model::{
    Action, Binder, Comparison, Convergence, Event, Expr, Labelled, Level, Machine, Node, Pred,
    PredKind, Symbol, Type,
};

pub fn scripts(machine: &Machine, at: usize) -> Vec<Script> {
    let (known, own) = (Knowledge::down_to(machine, at), machine.invariants_of(at));
    let writer = Writer {
        machine,
        level: &machine.chain[at],
        above: at.checked_sub(1).map(|above| (&machine.chain[above], machine.events_of(above))),
        invariants: &own,
        is_last: at + 1 == machine.chain.len(),
    };
    let (total, mut scripts) = (known.invariants.len(), Vec::new());
    let mut add = |hypotheses, lines: Vec<Line>| {
        scripts.extend(
            lines
                .iter()
                .any(|line| matches!(line, Line::Prove(_)))
                .then_some(Script { hypotheses, lines }),
        );
    };
    for (invariant, earlier) in own.iter().zip(total - own.len()..) {
        add(Some(earlier), soundness(&invariant.label, invariant));
    }
    for variant in machine.variants.iter().filter(|_| writer.is_last) {
        let subject = if machine.variants.len() > 1 { &variant.label } else { "" };
        add(
            Some(total),
            Vec::from_iter(defined(subject, Sort::Vwd, variant, itself(&variant.body))),
        );
    }
    for (number, event) in machine.events_of(at).into_iter().enumerate() {
        let hypotheses = (number > 0).then_some(total);
        for (position, guard) in event.guards.iter().enumerate() {
            let named = event.guards[..=position]
                .iter()
                .flat_map(|it| it.body.free_symbols())
                .collect::<BTreeSet<_>>();
            let parameters =
                event.parameters.iter().copied().filter(|it| named.contains(it)).collect();
            let choose = Line::Choose(parameters, conditions(&event.guards[..position]));
            add(hypotheses, [vec![choose], soundness(&subject(event, guard), guard)].concat());
        }
        add(hypotheses, writer.event(event, number == 0));
    }
    scripts
}

struct Writer<'a> {
    machine: &'a Machine,
    level: &'a Level,
    above: Option<(&'a Level, Vec<&'a Event>)>,
    invariants: &'a [&'a Labelled<Pred>],
    /// Only the machine itself has its variants.
    is_last: bool,
}

fn subject<T>(event: &Event, element: &Labelled<T>) -> String {
    format!("{}/{}", event.name, element.label)
}

/// A theorem restricts nothing.
fn conditions(guards: &[Labelled<Pred>]) -> Vec<Pred> {
    guards.iter().filter(|guard| !guard.theorem).flat_map(|guard| guard.body.conjuncts()).collect()
}

/// A predicate that is well defined where the expression is.
fn itself(expr: &Expr) -> Pred {
    expr.compare(Comparison::Equal, expr)
}

fn prove<T>(subject: &str, sort: Sort, source: &Labelled<T>, demand: Demand) -> Line {
    let goal = Goal { subject: subject.to_owned(), sort, source: source.with(()), demand };
    Line::Prove(Box::new(goal))
}

/// `None` if the formula has no partial operator.
fn defined<T>(subject: &str, sort: Sort, source: &Labelled<T>, formula: Pred) -> Option<Line> {
    let needs = Some(Node::Pred(&formula).well_definedness()).filter(|needs| !needs.is_empty())?;
    let condition = Pred::new(PredKind::And(needs));
    Some(prove(subject, sort, source, Demand::Defined { formula, condition }))
}

/// Of an invariant or a guard.
fn soundness(subject: &str, element: &Labelled<Pred>) -> Vec<Line> {
    let follows = element
        .theorem
        .then(|| prove(subject, Sort::Thm, element, Demand::Holds(element.body.clone())));
    defined(subject, Sort::Wd, element, element.body.clone()).into_iter().chain(follows).collect()
}

/// That there are such values, and then any of them.
fn choice<T>(
    subject: &str,
    sorts: [Sort; 2],
    source: &Labelled<T>,
    symbols: Vec<Symbol>,
    condition: &Pred,
) -> Vec<Line> {
    let exists = Pred::new(PredKind::Exists(Binder {
        symbols: symbols.clone(),
        conditions: condition.conjuncts(),
    }));
    let feasible = (!condition.conjuncts().is_empty())
        .then(|| prove(subject, sorts[1], source, Demand::Holds(exists.clone())));
    let checks = defined(subject, sorts[0], source, exists).into_iter().chain(feasible);
    checks.chain([Line::Choose(symbols, condition.conjuncts())]).collect()
}

impl Writer<'_> {
    fn event(&self, event: &Event, is_start: bool) -> Vec<Line> {
        let mut lines = vec![Line::Choose(event.parameters.clone(), conditions(&event.guards))];
        let variant = self.machine.variants.first().filter(|_| self.is_last);
        if let (Convergence::Convergent, true, [only]) =
            (event.convergence, self.is_last, &self.machine.variants[..])
            && only.body.ty == Type::Int
        {
            lines.push(prove(
                &event.name,
                Sort::Nat,
                only,
                Demand::Holds(Expr::int(0).compare(Comparison::AtMost, &only.body)),
            ));
        }
        let mut updates = BTreeMap::new();
        for action in &event.actions {
            let subject = subject(event, action);
            match &action.body {
                Action::Choose { primed, condition, .. } => {
                    lines.extend(choice(
                        &subject,
                        [Sort::Wd, Sort::Fis],
                        action,
                        primed.clone(),
                        condition,
                    ));
                }
                Action::Assign(values) => {
                    let all = Pred::new(PredKind::And(
                        values.iter().map(|update| itself(&update.1)).collect(),
                    ));
                    lines.extend(defined(&subject, Sort::Wd, action, all));
                }
            }
            updates.extend(action.body.updates(self.machine));
        }
        if let Some((above, events)) = &self.above {
            let is_refined = |&(at, it): &(usize, &&Event)| {
                if is_start { at == 0 } else { at > 0 && event.refines.contains(&it.name) }
            };
            let refined: Vec<&Event> =
                events.iter().enumerate().filter(is_refined).map(|it| *it.1).collect();
            self.refinement(event, &refined, above, &mut updates, &mut lines);
        }
        let written: BTreeSet<_> = updates.keys().copied().collect();
        lines.push(Line::Set(updates.into_iter().collect()));
        let at_stake = self.invariants.iter().filter(|it| {
            !it.theorem && (is_start || !it.body.free_symbols().is_disjoint(&written))
        });
        lines.extend(
            at_stake.map(|it| {
                prove(&subject(event, it), Sort::Inv, it, Demand::Holds(it.body.clone()))
            }),
        );
        if let (Some(variant), Convergence::Convergent | Convergence::Anticipated) =
            (variant, event.convergence)
        {
            lines.push(prove(
                &event.name,
                Sort::Var,
                variant,
                Demand::Lowered { strictly: event.convergence == Convergence::Convergent },
            ));
        }
        lines
    }

    /// Adds to `updates` what the abstract event does to the variables that are dropped.
    fn refinement(
        &self,
        event: &Event,
        refined: &[&Event],
        above: &Level,
        updates: &mut BTreeMap<Symbol, Expr>,
        lines: &mut Vec<Line>,
    ) {
        let machine = self.machine;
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
        let witnessed = |symbol: Symbol, name: &str, lines: &mut Vec<Line>| {
            let Some(witness) = event.witnesses.iter().find(|it| it.label == name) else {
                return lines.push(Line::Choose(vec![symbol], Vec::new()));
            };
            let subject = subject(event, witness);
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

        // Merged events have the same actions, or `form` objects.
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
