//! Holds the first machine of each block against the machine that was decomposed, and the external
//! events of its last against the other blocks.

use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::IndexSet;

use super::renumber::Renumbering;
use super::{Decomposition, has_variable};
use crate::model::{
    Action, CarrierId, Departure, Difference, Event, Key, Labelled, Machine, Node, Origin, Pred,
    Rewrite, Symbol,
};

/// Numbers the names of several machines alike, so that their formulas can be compared.
#[derive(Default)]
struct Names(IndexSet<(Sort, String)>);

#[derive(PartialEq, Eq, Hash)]
enum Sort {
    Fixed,
    Variable,
    Local,
}

/// An event, less how it is written.
struct Meaning {
    guards: HashMap<Key, Origin>,
    /// By the variable. A choice stands for each of its variables.
    updates: BTreeMap<String, (Key, Origin)>,
    /// The variables to which it may give any value.
    free: Vec<String>,
}

impl Names {
    /// A variable that is not `seen` counts as a parameter, which an external event has in its place.
    fn renumbering(&mut self, machine: &Machine, seen: &[String]) -> Renumbering {
        let mut number = |sort, name: &String| self.0.insert_full((sort, name.clone())).0;
        let sort = |symbol| match machine.variables.contains(&symbol) {
            true if seen.contains(&machine[symbol].name) => Sort::Variable,
            false if machine.constants.contains(&symbol) => Sort::Fixed,
            _ => Sort::Local,
        };
        let symbols = (0..machine.symbols.len()).map(Symbol);
        Renumbering {
            carriers: machine
                .carriers
                .iter()
                .map(|it| CarrierId(number(Sort::Fixed, &it.name)))
                .collect(),
            symbols: symbols.map(|it| Symbol(number(sort(it), &machine[it].name))).collect(),
        }
    }
}

fn variables(machine: &Machine) -> Vec<String> {
    machine.variables.iter().map(|&it| machine[it].name.clone()).collect()
}

impl Meaning {
    fn of(machine: &Machine, event: &Event, names: &mut Renumbering) -> Meaning {
        let (guards, mut updates) = (conditions(&event.guards, names), BTreeMap::new());
        for action in &event.actions {
            for (variable, value) in action.body.updates(machine) {
                let key = match &action.body {
                    Action::Assign(_) => Node::Expr(&names.expr(&value)).key(),
                    Action::Choose { condition, .. } => Node::Pred(&names.pred(condition)).key(),
                };
                updates.insert(machine[variable].name.clone(), (key, action.origin.clone()));
            }
        }
        let is_free = |it: &&Labelled<Action>| matches!(&it.body, Action::Choose { condition, .. } if condition.conjuncts().iter().all(Pred::only_gives_a_type));
        let free = event.actions.iter().filter(is_free).flat_map(|action| action.body.variables());
        Meaning { guards, updates, free: free.map(|it| machine[it].name.clone()).collect() }
    }

    /// The first of its guards that `other` lacks.
    fn guard_beyond(&self, other: &Meaning) -> Option<&Origin> {
        let own = self.guards.iter().filter(|(key, _)| !other.guards.contains_key(key));
        own.map(|(_, origin)| origin).min_by_key(|it| (it.line, it.column, &it.element))
    }

    /// The first of `variables` that the two do not treat alike, with the actions that set it.
    fn other_update<'v>(
        &self,
        other: &Meaning,
        variables: impl IntoIterator<Item = &'v String>,
    ) -> Option<(String, Vec<Origin>)> {
        variables.into_iter().find_map(|variable| {
            let both = [self, other].map(|it| it.updates.get(variable));
            let origins = both.into_iter().flatten().map(|(_, origin)| origin.clone()).collect();
            (both[0].map(|it| &it.0) != both[1].map(|it| &it.0))
                .then(|| (variable.clone(), origins))
        })
    }
}

impl Decomposition {
    /// For the part at `at`, whose first machine is among `roots`.
    pub(super) fn departures(
        &self,
        source: &Machine,
        roots: &[Machine],
        at: usize,
    ) -> Vec<Departure> {
        let (root, mut names) = (&roots[at], Names::default());
        let (all, seen) = (variables(source), variables(root));
        let (mut theirs, mut ours) =
            (names.renumbering(source, &all), names.renumbering(root, &seen));
        let shared = Vec::from_iter(all.iter().filter(|name| seen.contains(name)));
        let internal = |at: usize| {
            let events = roots[at].events.iter();
            events.filter(move |event| !self.is_external(at, &roots[at], event))
        };
        let mut departures = Vec::new();
        let mut depart = |event: &Event, difference, places: Vec<Origin>| {
            let places = [places, vec![event.origin.clone()]].concat();
            departures.push(Departure { event: event.name.clone(), difference, places });
        };

        let starts = [(source, &mut theirs), (root, &mut ours)];
        let [original, own] = starts.map(|(it, names)| Meaning::of(it, &it.initialisation, names));
        if let Some((variable, places)) = own.other_update(&original, shared.iter().copied()) {
            depart(&root.initialisation, Difference::Action(variable), places);
        }
        // A guard that repeats an invariant restricts nothing, so it may be lost or added.
        let known = conditions(&source.invariants, &mut theirs);
        for event in internal(at) {
            let mut own = Meaning::of(root, event, &mut ours);
            let Some(original) = source.events.iter().find(|it| it.name == event.name) else {
                let written = all.iter().find(|name| own.updates.contains_key(*name));
                depart(event, Difference::Added(written.cloned()), Vec::new());
                continue;
            };
            let mut original = Meaning::of(source, original, &mut theirs);
            for it in [&mut own, &mut original] {
                it.guards.retain(|key, _| !known.contains_key(key));
            }
            if let Some(guard) = original.guard_beyond(&own) {
                depart(event, Difference::LostGuard, vec![guard.clone()]);
            } else if let Some((variable, places)) = own.other_update(&original, &all) {
                depart(event, Difference::Action(variable), places);
            } else if let Some(guard) = own.guard_beyond(&original) {
                depart(event, Difference::AddedGuard, vec![guard.clone()]);
            }
        }
        let is_kept = |event: &Event, at| internal(at).any(|it| it.name == event.name);
        let listed = HashSet::<&String>::from_iter(self.parts.iter().flat_map(|it| &it.events));

        for event in source.events.iter().filter(|event| !is_kept(event, at)) {
            // The first block answers for an event that was given to none.
            let is_ours = self.parts[at].events.contains(&event.name)
                || (at == 0 && !listed.contains(&event.name));
            if is_ours && !(0..roots.len()).any(|other| is_kept(event, other)) {
                depart(event, Difference::Lost, Vec::new());
            }
        }
        departures
    }

    /// An event of another block that writes a variable of the part at `at`, and that none of this
    /// part's external events is like. The `lasts` are what is searched and generated.
    pub(super) fn unmatched(
        &self,
        roots: &[Machine],
        lasts: &[Machine],
        at: usize,
    ) -> Option<String> {
        let (own, mut names) = (&lasts[at], Names::default());
        let joined = |at: usize| {
            let mut all = variables(&lasts[at]);
            all.retain(|name| has_variable(&roots[at], name));
            all
        };
        let (seen, mut ours) = (joined(at), names.renumbering(own, &variables(own)));
        let externals = own.events.iter().filter(|it| self.is_external(at, &roots[at], it));
        let externals = Vec::from_iter(externals.map(|it| Meaning::of(own, it, &mut ours)));
        for (other, machine) in lasts.iter().enumerate().filter(|&(other, _)| other != at) {
            let mut shared = joined(other);
            shared.retain(|name| seen.contains(name));
            let mut theirs = names.renumbering(machine, &shared);
            // An external event repeats what the invariants say of the variables that it takes as parameters.
            let known = conditions(&machine.invariants, &mut theirs);
            for event in
                machine.events.iter().filter(|it| !self.is_external(other, &roots[other], it))
            {
                let mut original = Meaning::of(machine, event, &mut theirs);
                original.guards.extend(known.clone());
                let is_like = |external: &Meaning| {
                    external.guard_beyond(&original).is_none()
                        && external
                            .other_update(
                                &original,
                                shared.iter().filter(|it| !external.free.contains(it)),
                            )
                            .is_none()
                        && seen
                            .iter()
                            .all(|it| shared.contains(it) || !external.updates.contains_key(it))
                };
                if shared.iter().any(|name| original.updates.contains_key(name))
                    && !externals.iter().any(is_like)
                {
                    return Some(event.name.clone());
                }
            }
        }
        None
    }
}

/// The conjuncts that restrict anything.
fn conditions(predicates: &[Labelled<Pred>], names: &mut Renumbering) -> HashMap<Key, Origin> {
    let mut all = HashMap::new();
    for predicate in predicates.iter().filter(|it| !it.theorem) {
        for conjunct in predicate.body.conjuncts().iter().filter(|it| !it.only_gives_a_type()) {
            all.insert(Node::Pred(&names.pred(conjunct)).key(), predicate.origin.clone());
        }
    }
    all
}
