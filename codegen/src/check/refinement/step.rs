//! What each event of a refinement chain has to show of the abstract events that it refines.

use std::collections::BTreeSet;

use crate::model::{Action, Binder, Event, Expr, Labelled, Machine, Node, Pred, Symbol};
use crate::obligations::{self, Demand, Line, Simulation};

pub(super) struct Step<'a> {
    pub event: &'a Event,
    /// The positions of its abstract events in the level above.
    pub refined: Vec<usize>,
    /// The lines that need no value of `open`.
    pub witnessed: Vec<Line>,
    /// The abstract parameters and primed variables that no witness gives a value.
    pub open: Vec<Symbol>,
    pub rest: Vec<Line>,
    /// What the abstract event does to the variables that this level drops.
    pub dropped: Vec<(&'a Labelled<Action>, Symbol, Expr)>,
    /// The invariants that tie those variables to this level's.
    pub glue: Vec<&'a Pred>,
    /// Its own [`partial_choices`].
    pub partial_choices: Vec<(&'a Labelled<Action>, Binder)>,
}

/// For each level, those of its events, INITIALISATION first.
pub(super) fn steps(machine: &Machine) -> Vec<Vec<Step<'_>>> {
    let of_level = |level| {
        let events = machine.events_of(level).into_iter().enumerate();
        events.map(|(number, event)| Step::new(machine, level, event, number == 0)).collect()
    };
    (0..machine.chain.len()).map(of_level).collect()
}

impl<'a> Step<'a> {
    fn new(machine: &'a Machine, level: usize, event: &'a Event, is_start: bool) -> Step<'a> {
        let Simulation { refined, lines, .. } =
            obligations::simulation(machine, level, event, is_start);
        let is_dropped = |variable: &Symbol| {
            !machine.chain[level].variables.contains(variable)
                && level
                    .checked_sub(1)
                    .is_some_and(|it| machine.chain[it].variables.contains(variable))
        };
        let actions = refined.first().into_iter().flat_map(|(_, first)| &first.actions);
        let updates = actions.flat_map(|action| {
            let updates = action.body.updates(machine).into_iter();
            updates.map(move |(variable, value)| (action, variable, value))
        });
        let glue = machine.invariants_of(level).into_iter().map(|invariant| &invariant.body);
        let mut step = Step {
            event,
            dropped: updates.filter(|(_, variable, _)| is_dropped(variable)).collect(),
            glue: glue.filter(|pred| pred.free_symbols().iter().any(is_dropped)).collect(),
            partial_choices: partial_choices(event).collect(),
            refined: refined.iter().map(|(at, _)| *at).collect(),
            witnessed: Vec::new(),
            open: Vec::new(),
            rest: Vec::new(),
        };
        let mut unknown = BTreeSet::new();
        for line in lines {
            let (reads, writes) = symbols(&line);
            if matches!(line, Line::Choose(..)) && writes.iter().all(|it| !reads.contains(it)) {
                unknown.extend(&writes);
                step.open.extend(writes);
            } else if reads.is_disjoint(&unknown) {
                step.witnessed.push(line);
            } else {
                unknown.extend(writes);
                step.rest.push(line);
            }
        }
        step
    }

    /// Whether the event repeats its abstract event, and so refines it whatever the state.
    pub fn is_evident(&self) -> bool {
        let mut lines = self.witnessed.iter().chain(&self.rest);
        self.open.is_empty()
            && self.dropped.is_empty()
            && lines.all(|it| matches!(it, Line::Set(_)))
    }

    /// The values of `open` that meet the goals among the first `count` lines of `rest`, as far as
    /// those need no other line.
    pub fn candidates(&self, count: usize) -> Binder {
        let (mut conditions, mut later) = (Vec::new(), BTreeSet::new());
        for line in &self.rest[..count] {
            let (reads, writes) = symbols(line);
            later.extend(writes);
            if let Line::Prove(goal) = line
                && let Demand::Holds(pred) = &goal.demand
                && reads.is_disjoint(&later)
            {
                conditions.extend(pred.conjuncts());
            }
        }
        Binder { symbols: self.open.clone(), conditions }
    }
}

/// The actions `:∣` that may be well defined at the value that a refinement chooses, and not at another.
pub(super) fn partial_choices(event: &Event) -> impl Iterator<Item = (&Labelled<Action>, Binder)> {
    event.actions.iter().filter_map(|action| {
        let Action::Choose { primed, condition, .. } = &action.body else { return None };
        let needs = Node::Pred(condition).well_definedness();
        (needs.iter().flat_map(Pred::free_symbols).any(|it| primed.contains(&it))).then(|| {
            (action, Binder { symbols: primed.clone(), conditions: condition.conjuncts() })
        })
    })
}

/// What a line reads, and what it binds.
fn symbols(line: &Line) -> (BTreeSet<Symbol>, Vec<Symbol>) {
    match line {
        Line::Choose(symbols, conditions) => {
            (conditions.iter().flat_map(Pred::free_symbols).collect(), symbols.clone())
        }
        Line::Set(updates) => (
            updates.iter().flat_map(|(_, value)| value.free_symbols()).collect(),
            updates.iter().map(|(symbol, _)| *symbol).collect(),
        ),
        Line::Prove(goal) => (goal.demand.formula().free_symbols(), Vec::new()),
    }
}
