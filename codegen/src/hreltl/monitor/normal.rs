//! Formulas in negation normal form over probes, each stored once.

use indexmap::IndexSet;
use num_traits::Zero;

use super::probe::{Comparison, Outcomes, Probe};
use super::{Fuel, Omission};
use crate::hreltl::automaton::{Automaton, Edge, Pace};
use crate::hreltl::polynomial::Rational;
use crate::hreltl::spec::{Formula, Sere, Sort, Spec, Test};

/// The fuel for a node, against 1 for a look at one.
const NODE_COST: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// An index into [`Nodes::probes`].
    Is(usize, Outcomes),
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    /// In the next interval, whether or not a discrete step leads there.
    Later(NodeId),
    Until(NodeId, NodeId),
    Release(NodeId, NodeId),
    /// An index into the patterns, and a state of that.
    Match(usize, usize),
}

/// `{r} <>-> f`, or its negation.
struct Pattern {
    /// Whether some match must be followed by `then`, and not every one.
    must_match: bool,
    /// For each state, the condition of each edge, negated unless `must_match`, and its target.
    states: Vec<Vec<(NodeId, Option<usize>)>>,
    then: NodeId,
}

#[derive(Default)]
pub struct Nodes {
    pub probes: IndexSet<Probe>,
    patterns: Vec<Pattern>,
    nodes: IndexSet<Node>,
    /// For each node that speaks of one interval only, how many probes it names when written out.
    sizes: Vec<Option<usize>>,
}

impl std::ops::Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Nodes {
    fn add(&mut self, node: Node) -> NodeId {
        let size = match &node {
            Node::Is(..) => Some(1),
            Node::And(parts) | Node::Or(parts) => {
                parts.iter().try_fold(0_usize, |sum, &it| Some(sum.saturating_add(self.size(it)?)))
            }
            _ => None,
        };
        let (index, is_new) = self.nodes.insert_full(node);
        self.sizes.extend(is_new.then_some(size));
        NodeId(index)
    }

    /// `None` if it is temporal.
    pub fn size(&self, id: NodeId) -> Option<usize> {
        self.sizes[id.0]
    }

    pub fn must_match(&self, id: NodeId) -> bool {
        matches!(self[id], Node::Match(pattern, _) if self.patterns[pattern].must_match)
    }

    pub fn truth(&mut self, truth: bool) -> NodeId {
        self.join(truth, [])
    }

    /// A conjunction, or else a disjunction. The parts that are not temporal become one.
    pub fn join(&mut self, is_and: bool, parts: impl IntoIterator<Item = NodeId>) -> NodeId {
        let mut flat = IndexSet::new();
        for part in parts {
            match (&self[part], is_and) {
                (Node::And(inner), true) | (Node::Or(inner), false) => flat.extend(inner),
                (Node::And(inner) | Node::Or(inner), _) if inner.is_empty() => return part,
                _ => flat.extend([part]),
            }
        }
        let (plain, temporal): (Vec<_>, Vec<_>) =
            flat.into_iter().partition(|&it| self.size(it).is_some());
        let mut group = |parts: Vec<NodeId>| match parts[..] {
            [only] => only,
            _ => self.add(if is_and { Node::And(parts) } else { Node::Or(parts) }),
        };
        if temporal.is_empty() {
            return group(plain);
        }
        let plain = (!plain.is_empty()).then(|| group(plain));
        group(plain.into_iter().chain(temporal).collect())
    }

    fn probe(&mut self, probe: Probe, outcomes: Outcomes) -> NodeId {
        let (index, _) = self.probes.insert_full(probe);
        self.add(Node::Is(index, outcomes))
    }

    pub fn step(&mut self, follows: bool) -> NodeId {
        self.probe(Probe::Step, Outcomes::truth(follows))
    }

    /// Of a condition. With an unknown derivative, both it and this can hold.
    pub fn opposite(&mut self, condition: NodeId) -> NodeId {
        let (parts, is_and) = match self[condition].clone() {
            Node::Is(probe, outcomes) => {
                return self.add(Node::Is(probe, outcomes.complement(&self.probes[probe])));
            }
            Node::And(parts) => (parts, true),
            Node::Or(parts) => (parts, false),
            _ => unreachable!("a condition has no temporal part"),
        };
        let parts = Vec::from_iter(parts.into_iter().map(|part| self.opposite(part)));
        self.join(!is_and, parts)
    }

    /// The same condition with fewer tests, where the tests in `given` are known to pass.
    pub fn shortened(&mut self, condition: NodeId, given: &[(usize, Outcomes)]) -> NodeId {
        let (parts, is_and) = match self[condition].clone() {
            Node::Is(probe, outcomes) => {
                let known = || given.iter().filter(|it| it.0 == probe);
                let left = self.probes[probe].outcomes().iter();
                let left = left.filter(|&&outcome| known().all(|it| it.1.has(outcome)));
                let passes = Vec::from_iter(left.map(|&outcome| outcomes.has(outcome)));
                let is_open = passes.contains(&true) && passes.contains(&false);
                return if is_open { condition } else { self.truth(passes.contains(&true)) };
            }
            Node::And(parts) => (parts, true),
            Node::Or(parts) => (parts, false),
            _ => unreachable!("a condition has no temporal part"),
        };
        let (tests, compound): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|&part| matches!(self[part], Node::Is(..)));
        let (mut given, mut short) = (given.to_vec(), Vec::new());
        for part in tests.into_iter().chain(compound) {
            let part = self.shortened(part, &given);
            if let (&Node::Is(probe, outcomes), true) = (&self[part], is_and) {
                given.push((probe, outcomes));
            }
            short.push(part);
        }
        self.join(is_and, short)
    }

    /// What a state of a pattern demands of this interval and the next.
    pub fn unfold(&mut self, pattern: usize, state: usize) -> NodeId {
        let Pattern { must_match, ref states, then } = self.patterns[pattern];
        let mut ways = Vec::new();
        for (condition, target) in states[state].clone() {
            let rest = target.map_or(then, |target| {
                let target = self.add(Node::Match(pattern, target));
                self.add(Node::Later(target))
            });
            ways.push(self.join(must_match, [condition, rest]));
        }
        self.join(!must_match, ways)
    }
}

/// Each method gives the node that says that its argument `holds`, or that it does not.
pub(super) struct Normaliser<'a> {
    pub spec: &'a Spec,
    pub nodes: &'a mut Nodes,
    pub fuel: &'a mut Fuel,
}

type Normal = Result<NodeId, Omission>;

impl Normaliser<'_> {
    pub fn formula(&mut self, formula: &Formula, holds: bool) -> Normal {
        self.fuel.burn(NODE_COST)?;
        Ok(match formula {
            Formula::Atom(atom) => {
                let test = self.test(&atom.test, holds)?;
                if atom.sort == Sort::Next { self.at_step(test, holds) } else { test }
            }
            Formula::Not(inner) => self.formula(inner, !holds)?,
            Formula::And(parts) => self.all(holds, parts, holds, Self::formula)?,
            Formula::Or(parts) => self.all(!holds, parts, holds, Self::formula)?,
            Formula::Iff(parts) => self.iff(parts, holds, Self::formula)?,
            Formula::Next(inner) => {
                let inner = self.formula(inner, holds)?;
                let is_known = inner == self.nodes.truth(true) || inner == self.nodes.truth(false);
                let later = if is_known { inner } else { self.nodes.add(Node::Later(inner)) };
                self.at_step(later, holds)
            }
            Formula::Until(parts) => {
                let (a, b) = (self.formula(&parts[0], holds)?, self.formula(&parts[1], holds)?);
                self.nodes.add(if holds { Node::Until(a, b) } else { Node::Release(a, b) })
            }
            Formula::Suffix(sere, then) => self.suffix(sere, then, holds)?,
        })
    }

    fn test(&mut self, test: &Test, holds: bool) -> Normal {
        self.fuel.burn(NODE_COST)?;
        Ok(match test {
            Test::Truth(truth) => self.nodes.truth(*truth == holds),
            Test::Flag(flag) => self.nodes.probe(Probe::Flag(*flag), Outcomes::truth(holds)),
            Test::Compare(polynomial, relation) => match polynomial.as_constant() {
                Some(it) => self.nodes.truth(relation.admits(it.cmp(&Rational::zero())) == holds),
                None => {
                    self.fuel.burn(NODE_COST * polynomial.terms().len())?;
                    let (sum, is_flipped) = Comparison::of(self.spec, polynomial)?;
                    let signs = Outcomes::signs(*relation, holds, is_flipped);
                    self.nodes.probe(Probe::Sign(sum), signs)
                }
            },
            Test::Not(inner) => self.test(inner, !holds)?,
            Test::And(parts) => self.all(holds, parts, holds, Self::test)?,
            Test::Or(parts) => self.all(!holds, parts, holds, Self::test)?,
            Test::Iff(parts) => self.iff(parts, holds, Self::test)?,
        })
    }

    fn at_step(&mut self, what: NodeId, holds: bool) -> NodeId {
        let step = self.nodes.step(holds);
        self.nodes.join(holds, [step, what])
    }

    fn all<T>(
        &mut self,
        is_and: bool,
        parts: &[T],
        holds: bool,
        normal: fn(&mut Self, &T, bool) -> Normal,
    ) -> Normal {
        let parts =
            parts.iter().map(|it| normal(self, it, holds)).collect::<Result<Vec<_>, _>>()?;
        Ok(self.nodes.join(is_and, parts))
    }

    fn iff<T>(
        &mut self,
        [left, right]: &[T; 2],
        holds: bool,
        normal: fn(&mut Self, &T, bool) -> Normal,
    ) -> Normal {
        let mut case = |truth| {
            let both = [normal(self, left, truth)?, normal(self, right, truth == holds)?];
            Ok(self.nodes.join(true, both))
        };
        let cases = [case(true)?, case(false)?];
        Ok(self.nodes.join(false, cases))
    }

    fn suffix(&mut self, sere: &Sere, then: &Formula, holds: bool) -> Normal {
        let automaton = Automaton::of(sere).ok_or(Omission::TooLarge)?;
        let (mut states, can_end) = (Vec::new(), self.states_that_can_end(&automaton)?);
        for edges in automaton.states.iter().chain([&automaton.first]) {
            let edges = edges.iter().filter(|edge| edge.target.is_none_or(|it| can_end[it]));
            let edges = edges.map(|edge| Ok((self.edge(edge, holds)?, edge.target)));
            states.push(edges.collect::<Result<Vec<_>, _>>()?);
        }
        // States with the same edges become one, as the tableau has sets of them.
        let distinct: IndexSet<_> = states.iter().collect();
        let merged = |state: usize| distinct.get_index_of(&states[state]).unwrap_or(state);
        let retarget = |edges: &&Vec<(NodeId, Option<usize>)>| {
            edges.iter().map(|&(condition, target)| (condition, target.map(merged))).collect()
        };
        let (first, states) = (merged(states.len() - 1), distinct.iter().map(retarget).collect());
        let then = self.formula(then, holds)?;
        self.nodes.patterns.push(Pattern { must_match: holds, states, then });
        Ok(self.nodes.add(Node::Match(self.nodes.patterns.len() - 1, first)))
    }

    /// In any other, such as those of `{a : ε}`, a monitor would wait for a match that cannot come.
    fn states_that_can_end(&mut self, automaton: &Automaton) -> Result<Vec<bool>, Omission> {
        let mut can_end = vec![false; automaton.states.len()];
        loop {
            let before = can_end.clone();
            for (state, edges) in automaton.states.iter().enumerate().rev() {
                self.fuel.burn(edges.len())?;
                can_end[state] = edges.iter().any(|edge| edge.target.is_none_or(|it| can_end[it]));
            }
            if can_end == before {
                return Ok(can_end);
            }
        }
    }

    fn edge(&mut self, edge: &Edge, holds: bool) -> Normal {
        let letters = self.all(holds, &edge.letters, holds, Self::formula)?;
        let pace = match edge.pace {
            Pace::Any => self.nodes.truth(holds),
            Pace::Step => self.nodes.step(holds),
            Pace::Flow => self.nodes.step(!holds),
        };
        Ok(self.nodes.join(holds, [letters, pace]))
    }
}
