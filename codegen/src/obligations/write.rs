//! The obligations of one machine of a refinement chain.

use std::collections::BTreeSet;

use super::Knowledge;
use super::script::{Demand, Goal, Line, Script, Sort};
use super::simulation::{Simulation, simulation};
use super::variants::Variants;
use crate::model::{
    Action, Binder, Comparison, Event, Expr, Labelled, Machine, Node, Pred, PredKind, Symbol,
};

pub fn scripts(machine: &Machine, at: usize) -> Vec<Script> {
    let (known, own) = (Knowledge::down_to(machine, at), machine.invariants_of(at));
    let writer = Writer {
        machine,
        level: at,
        invariants: &own,
        variants: Variants(machine.variants_of(at)),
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
    add(Some(total), writer.variants.soundness());
    for (number, event) in machine.events_of(at).into_iter().enumerate() {
        let hypotheses = (number > 0).then_some(total);
        let mut guards = event.guards.clone();
        for (position, theorem) in event.gluing_theorems.iter().rev() {
            guards.insert(*position, theorem.clone());
        }
        for (position, guard) in guards.iter().enumerate() {
            let named = guards[..=position]
                .iter()
                .flat_map(|it| it.body.free_symbols())
                .collect::<BTreeSet<_>>();
            let parameters =
                event.parameters.iter().copied().filter(|it| named.contains(it)).collect();
            let choose = Line::Choose(parameters, conditions(&guards[..position]));
            add(hypotheses, [vec![choose], soundness(&subject(event, guard), guard)].concat());
        }
        add(hypotheses, writer.event(event, number == 0));
    }
    scripts
}

struct Writer<'a> {
    machine: &'a Machine,
    level: usize,
    invariants: &'a [&'a Labelled<Pred>],
    variants: Variants<'a>,
}

pub(super) fn subject<T>(event: &Event, element: &Labelled<T>) -> String {
    format!("{}/{}", event.name, element.label)
}

/// A theorem restricts nothing.
pub(super) fn conditions(guards: &[Labelled<Pred>]) -> Vec<Pred> {
    guards.iter().filter(|guard| !guard.theorem).flat_map(|guard| guard.body.conjuncts()).collect()
}

/// A predicate that is well defined where the expression is.
pub(super) fn itself(expr: &Expr) -> Pred {
    expr.compare(Comparison::Equal, expr)
}

pub(super) fn prove<T>(subject: &str, sort: Sort, source: &Labelled<T>, demand: Demand) -> Line {
    let goal = Goal { subject: subject.to_owned(), sort, source: source.with(()), demand };
    Line::Prove(Box::new(goal))
}

/// `None` if the formula has no partial operator.
pub(super) fn defined<T>(
    subject: &str,
    sort: Sort,
    source: &Labelled<T>,
    formula: Pred,
) -> Option<Line> {
    let needs = Some(Node::Pred(&formula).well_definedness()).filter(|needs| !needs.is_empty())?;
    let condition = Pred::new(PredKind::And(needs));
    Some(prove(subject, sort, source, Demand::Defined { formula, condition }))
}

/// Of an axiom, an invariant or a guard.
pub(super) fn soundness(subject: &str, element: &Labelled<Pred>) -> Vec<Line> {
    let follows = element
        .theorem
        .then(|| prove(subject, Sort::Thm, element, Demand::Holds(element.body.clone())));
    defined(subject, Sort::Wd, element, element.body.clone()).into_iter().chain(follows).collect()
}

/// That there are such values, and then any of them.
pub(super) fn choice<T>(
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
        let updates = event.actions.iter().flat_map(|it| it.body.updates(self.machine));
        let [natural, lowered] = self.variants.of_event(event, &updates.collect());
        lines.extend(natural);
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
        }
        lines.extend(lowered);
        let Simulation { lines: simulated, updates, .. } =
            simulation(self.machine, self.level, event, is_start);
        lines.extend(simulated);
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
        lines
    }
}
