//! The automaton of a formula. A state is a set of formulas that are due, and an edge reads one interval.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::normal::{Node, NodeId, Nodes, Normaliser};
use super::valuation::Valuation;
use super::{Fuel, MAX_STATES, Omission};
use crate::hreltl::spec::{Requirement, Spec};

/// Before those with no future are removed.
const MAX_RAW_STATES: usize = 8 * MAX_STATES;
/// In all conditions together, as generated code writes them out.
const MAX_TESTS: usize = 2048;

/// State 0 is the first.
pub struct Tableau {
    pub nodes: Nodes,
    /// The condition on the way from one state to another.
    pub edges: BTreeMap<(usize, usize), NodeId>,
    /// Whether a run can wait for ever, and so break the formula with no finite sign of it.
    pub has_liveness: bool,
}

/// One way to meet some formulas.
#[derive(Clone, Default)]
struct Way {
    conditions: BTreeSet<NodeId>,
    due: BTreeSet<NodeId>,
    /// Each `U` whose goal it puts off.
    postponed: BTreeSet<NodeId>,
}

struct Transition {
    from: usize,
    to: usize,
    condition: NodeId,
    postponed: BTreeSet<NodeId>,
    lets_time_pass: bool,
    awaits_match: bool,
}

impl Way {
    fn and(&self, other: &Way) -> Way {
        Way {
            conditions: &self.conditions | &other.conditions,
            due: &self.due | &other.due,
            postponed: &self.postponed | &other.postponed,
        }
    }

    fn asks_no_more_than(&self, other: &Way) -> bool {
        self.conditions.is_subset(&other.conditions)
            && self.due.is_subset(&other.due)
            && self.postponed.is_subset(&other.postponed)
    }
}

impl Tableau {
    pub(super) fn of(spec: &Spec, requirement: &Requirement) -> Result<Tableau, Omission> {
        let (mut nodes, mut fuel) = (Nodes::default(), Fuel::full());
        let root = Normaliser { spec, nodes: &mut nodes, fuel: &mut fuel }
            .formula(&requirement.formula, true)?;
        let mut builder = Builder { nodes, fuel };
        let transitions = builder.explore(root)?;
        let transitions = builder.without_dead_ends(transitions)?;

        let (mut nodes, mut states) = (builder.nodes, IndexSet::from([0]));
        let mut conditions = BTreeMap::<_, Vec<_>>::new();
        for it in &transitions {
            let ends = (states.insert_full(it.from).0, states.insert_full(it.to).0);
            conditions.entry(ends).or_default().push(it.condition);
        }
        let edges: BTreeMap<_, _> =
            conditions.into_iter().map(|(ends, any)| (ends, nodes.join(false, any))).collect();
        let tests = edges.values().flat_map(|&it| nodes.size(it)).fold(0, usize::saturating_add);
        if states.len() > MAX_STATES || tests > MAX_TESTS {
            return Err(Omission::TooLarge);
        }
        let has_liveness = transitions.iter().any(|it| it.awaits_match || !it.postponed.is_empty());
        let tableau = Tableau { nodes, edges, has_liveness };
        // If that is too hard to tell, to monitor it does no harm.
        if tableau.can_run_out() != Ok(false) {
            return Ok(tableau);
        }
        Err(Omission::Irrefutable)
    }

    /// Whether some intervals lead to the empty set of states.
    fn can_run_out(&self) -> Result<bool, Omission> {
        let (mut fuel, mut sets, mut done) = (Fuel::full(), IndexSet::from([1_u64]), 0);
        while let Some(&set) = sets.get_index(done) {
            let edges = self.edges.iter().filter(|((from, _), _)| set >> from & 1 == 1);
            let edges: Vec<_> = edges.map(|(&(_, to), &condition)| (condition, to)).collect();
            let mut is_empty = |reached| sets.insert(reached) && reached == 0;
            if Valuation::new(&self.nodes, &mut fuel).any(&edges, &mut is_empty)? {
                return Ok(true);
            }
            done += 1;
        }
        Ok(false)
    }
}

struct Builder {
    nodes: Nodes,
    fuel: Fuel,
}

impl Builder {
    fn explore(&mut self, root: NodeId) -> Result<Vec<Transition>, Omission> {
        let (mut states, mut transitions) = (IndexSet::from([BTreeSet::from([root])]), Vec::new());
        let flows = self.nodes.step(false);
        for from in 0..=MAX_RAW_STATES {
            let Some(due) = states.get_index(from) else { return Ok(transitions) };
            for Way { conditions, due, postponed } in
                self.ways_of_all(&Vec::from_iter(due.clone()))?
            {
                let condition = self.nodes.join(true, conditions);
                self.fuel.burn(self.nodes.size(condition).unwrap_or(0))?;
                let condition = self.nodes.shortened(condition, &[]);
                let awaits_match = due.iter().any(|&it| self.nodes.must_match(it));
                let lets_time_pass = self.can_hold([condition, flows])?;
                let (to, _) = states.insert_full(due);
                transitions.push(Transition {
                    from,
                    to,
                    condition,
                    postponed,
                    lets_time_pass,
                    awaits_match,
                });
            }
        }
        Err(Omission::TooLarge)
    }

    fn can_hold(&mut self, all: impl IntoIterator<Item = NodeId>) -> Result<bool, Omission> {
        let condition = self.nodes.join(true, all);
        Valuation::new(&self.nodes, &mut self.fuel).can_hold(condition)
    }

    fn ways(&mut self, id: NodeId) -> Result<Vec<Way>, Omission> {
        self.fuel.burn(1)?;
        let later = |id| Way { due: BTreeSet::from([id]), ..Way::default() };
        match self.nodes[id].clone() {
            Node::And(parts) if self.nodes.size(id).is_none() => self.ways_of_all(&parts),
            Node::And(parts) => {
                Ok(vec![Way { conditions: parts.into_iter().collect(), ..Way::default() }])
            }
            Node::Or(parts) if parts.is_empty() || self.nodes.size(id).is_none() => {
                let ways = parts.iter().map(|&it| self.ways(it)).collect::<Result<Vec<_>, _>>()?;
                self.either(ways.concat())
            }
            Node::Is(..) | Node::Or(_) => {
                Ok(vec![Way { conditions: BTreeSet::from([id]), ..Way::default() }])
            }
            Node::Later(then) => Ok(vec![later(then)]),
            Node::Until(meanwhile, goal) => {
                let wait = Way { postponed: BTreeSet::from([id]), ..later(id) };
                let (meanwhile, goal) = (self.ways(meanwhile)?, self.ways(goal)?);
                let waiting = self.both(&meanwhile, &[wait])?;
                self.either([goal, waiting].concat())
            }
            Node::Release(end, meanwhile) => {
                let (end, meanwhile) = (self.ways(end)?, self.ways(meanwhile)?);
                let ends_or_lasts = self.either([end, vec![later(id)]].concat())?;
                self.both(&meanwhile, &ends_or_lasts)
            }
            Node::Match(pattern, state) => {
                let unfolded = self.nodes.unfold(pattern, state);
                self.ways(unfolded)
            }
        }
    }

    fn ways_of_all(&mut self, parts: &[NodeId]) -> Result<Vec<Way>, Omission> {
        parts.iter().try_fold(vec![Way::default()], |ways, &part| {
            let more = self.ways(part)?;
            self.both(&ways, &more)
        })
    }

    /// A way that leaves something due is taken only where none is open that leaves nothing. So the
    /// ways of different formulas exclude each other, and fewer sets of formulas become states.
    fn either(&mut self, ways: Vec<Way>) -> Result<Vec<Way>, Omission> {
        let (done, lasting): (Vec<_>, Vec<_>) = ways.into_iter().partition(|it| it.due.is_empty());
        if done.is_empty() {
            return self.least(lasting);
        }
        let done = Vec::from_iter(done.into_iter().map(|it| self.nodes.join(true, it.conditions)));
        let done = self.nodes.join(false, done);
        self.fuel.burn(self.nodes.size(done).unwrap_or(0))?;
        let otherwise = self.nodes.opposite(done);
        let (done, otherwise) = (self.ways(done)?, self.ways(otherwise)?);
        Ok([done, self.both(&lasting, &otherwise)?].concat())
    }

    fn both(&mut self, left: &[Way], right: &[Way]) -> Result<Vec<Way>, Omission> {
        let mut ways = Vec::new();
        for way in left.iter().flat_map(|a| right.iter().map(|b| a.and(b))) {
            self.fuel.burn(10 + way.conditions.len() + way.due.len())?;
            if self.can_hold(way.conditions.iter().copied())? {
                ways.push(way);
            }
        }
        self.least(ways)
    }

    fn least(&mut self, ways: Vec<Way>) -> Result<Vec<Way>, Omission> {
        let mut least: Vec<Way> = Vec::new();
        for way in ways {
            self.fuel.burn(least.len())?;
            if !least.iter().any(|kept| kept.asks_no_more_than(&way)) {
                least.retain(|kept| !way.asks_no_more_than(kept));
                least.push(way);
            }
        }
        Ok(least)
    }

    /// Keeps the transitions after which time can pass, and each `U` be met, again and again.
    fn without_dead_ends(&mut self, mut all: Vec<Transition>) -> Result<Vec<Transition>, Omission> {
        let untils: BTreeSet<_> = all.iter().flat_map(|it| &it.postponed).copied().collect();
        loop {
            let before = all.len();
            self.keep_leading_to(&mut all, |it| it.lets_time_pass)?;
            for until in &untils {
                self.keep_leading_to(&mut all, |it| !it.postponed.contains(until))?;
            }
            if all.len() == before {
                return Ok(all);
            }
        }
    }

    fn keep_leading_to(
        &mut self,
        all: &mut Vec<Transition>,
        is_wanted: impl Fn(&Transition) -> bool,
    ) -> Result<(), Omission> {
        let mut leading: BTreeSet<_> =
            all.iter().filter(|it| is_wanted(it)).map(|it| it.from).collect();
        loop {
            self.fuel.burn(all.len())?;
            let before = leading.len();
            for it in all.iter().rev() {
                leading.extend(leading.contains(&it.to).then_some(it.from));
            }
            if leading.len() == before {
                all.retain(|it| leading.contains(&it.to));
                return Ok(());
            }
        }
    }
}
