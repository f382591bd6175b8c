//! Holds the first machine of each block against the machine that was decomposed.

use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::IndexSet;

use super::Decomposition;
use super::renumber::Renumbering;
use crate::model::{
    Action, Agreement, CarrierId, Departure, Difference, Event, Key, Labelled, Machine, Node,
    Origin, Pred, Rewrite, Symbol,
};

/// Numbers the names of several machines alike, so that their formulas can be compared. An external
/// event has a parameter in place of another block's variable, under the same name.
#[derive(Default)]
struct Names(IndexSet<String>);

/// An event, less how it is written.
struct Meaning {
    guards: HashMap<Key, Origin>,
    /// By the variable. A choice stands for each of its variables.
    updates: BTreeMap<String, (Key, Origin)>,
}

impl Names {
    fn renumbering(&mut self, machine: &Machine) -> Renumbering {
        let mut number = |name: &String| self.0.insert_full(name.clone()).0;
        Renumbering {
            carriers: machine.carriers.iter().map(|it| CarrierId(number(&it.name))).collect(),
            symbols: machine.symbols.iter().map(|it| Symbol(number(&it.name))).collect(),
        }
    }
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
        Meaning { guards, updates }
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
    pub(super) fn agreement(&self, source: &Machine, roots: &[Machine], at: usize) -> Agreement {
        let (root, mut names) = (&roots[at], Names::default());
        let (mut theirs, mut ours) = (names.renumbering(source), names.renumbering(root));
        let variables =
            |it: &Machine| Vec::from_iter(it.variables.iter().map(|&v| it[v].name.clone()));
        let (all, seen) = (variables(source), variables(root));
        let shared = Vec::from_iter(all.iter().filter(|name| seen.contains(name)));
        let internal = |at: usize| {
            let events = roots[at].events.iter();
            events.filter(move |event| !self.is_external(at, &roots[at], event))
        };
        let mut agreement =
            Agreement { origin: root.origin.clone(), departures: Vec::new(), unmatched: None };
        let mut depart = |event: &Event, difference, places: Vec<Origin>| {
            let places = [places, vec![event.origin.clone()]].concat();
            agreement.departures.push(Departure { event: event.name.clone(), difference, places });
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
        agreement.unmatched = self.unmatched(roots, at, &shared);
        agreement
    }

    /// An event of another block that writes one of the `shared` variables of the part at `at`, and
    /// that none of this part's external events is like.
    fn unmatched(&self, roots: &[Machine], at: usize, shared: &[&String]) -> Option<String> {
        let (root, mut names) = (&roots[at], Names::default());
        let mut ours = names.renumbering(root);
        let externals = root.events.iter().filter(|it| self.is_external(at, root, it));
        let externals = Vec::from_iter(externals.map(|it| Meaning::of(root, it, &mut ours)));
        for (other, machine) in roots.iter().enumerate().filter(|&(other, _)| other != at) {
            let mut theirs = names.renumbering(machine);
            // An external event repeats what the invariants say of the variables that it takes as parameters.
            let known = conditions(&machine.invariants, &mut theirs);
            for event in machine.events.iter().filter(|it| !self.is_external(other, machine, it)) {
                let mut original = Meaning::of(machine, event, &mut theirs);
                original.guards.extend(known.clone());
                let is_like = |external: &Meaning| {
                    external.guard_beyond(&original).is_none()
                        && external.other_update(&original, shared.iter().copied()).is_none()
                };
                if shared.iter().any(|name| original.updates.contains_key(*name))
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
