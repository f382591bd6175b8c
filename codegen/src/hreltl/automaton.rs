//! A SERE as a nondeterministic automaton over the intervals of a hybrid trace, one interval an edge.

use indexmap::IndexSet;

use super::spec::{Formula, Sere};

const MAX_EDGES: usize = 4096;

#[derive(Clone, Debug)]
pub struct Automaton {
    /// The edges out of each state.
    pub states: Vec<Vec<Edge>>,
    /// Those that a match can start with.
    pub first: Vec<Edge>,
    accepts_empty: bool,
}

#[derive(Clone, Debug)]
pub struct Edge {
    /// All of them hold in the interval.
    pub letters: Vec<Formula>,
    pub pace: Pace,
    /// The state in the next interval; `None` if the match ends in this one.
    pub target: Option<usize>,
}

/// What lies between an interval and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Any,
    Step,
    Flow,
}

impl Pace {
    fn and(self, other: Pace) -> Option<Pace> {
        match (self, other) {
            (Pace::Any, pace) | (pace, Pace::Any) => Some(pace),
            _ => (self == other).then_some(self),
        }
    }
}

impl Edge {
    fn with(&self, other: &Edge, target: Option<usize>) -> Option<Edge> {
        Some(Edge {
            letters: [&self.letters[..], &other.letters[..]].concat(),
            pace: self.pace.and(other.pace)?,
            target,
        })
    }

    /// The same at a discrete step.
    fn stepping(&self, target: Option<usize>) -> Option<Edge> {
        self.with(&Edge { letters: Vec::new(), pace: Pace::Step, target }, target)
    }
}

impl Automaton {
    /// For `{sere} <>-> f`, in which a match must end at a discrete step. `None` if it is too large.
    pub fn of(sere: &Sere) -> Option<Automaton> {
        let mut automaton = Automaton::build(sere)?;
        automaton.replace_ends(|end| Vec::from_iter(end.stepping(None)));
        Some(automaton)
    }

    fn build(sere: &Sere) -> Option<Automaton> {
        let both =
            |parts: &[Sere; 2]| Some((Automaton::build(&parts[0])?, Automaton::build(&parts[1])?));
        let automaton = match sere {
            Sere::Empty => Automaton { states: Vec::new(), first: Vec::new(), accepts_empty: true },
            Sere::Letter(formula) => {
                let edge = |pace, target| Edge { letters: vec![formula.clone()], pace, target };
                let first = vec![edge(Pace::Flow, Some(0)), edge(Pace::Any, None)];
                Automaton { states: vec![first.clone()], first, accepts_empty: false }
            }
            Sere::Repeat(inner) => {
                let mut inner = Automaton::build(inner)?;
                let again = inner.states.len();
                inner.states.push(inner.first.clone());
                inner.replace_ends(|end| {
                    [end.clone()].into_iter().chain(end.stepping(Some(again))).collect()
                });
                Automaton { accepts_empty: true, ..inner }
            }
            Sere::Concatenate(parts) => both(parts).map(|(left, right)| left.then(right))?,
            Sere::Fuse(parts) => {
                let (mut left, right) = both(parts)?;
                let right = right.shifted(left.states.len());
                left.replace_ends(|end| {
                    right
                        .first
                        .iter()
                        .filter_map(|next| end.stepping(None)?.with(next, next.target))
                        .collect()
                });
                left.states.extend(right.states);
                Automaton { accepts_empty: false, ..left }
            }
            Sere::Either(parts) => {
                let (mut left, right) = both(parts)?;
                let right = right.shifted(left.states.len());
                left.states.extend(right.states);
                left.first.extend(right.first);
                Automaton { accepts_empty: left.accepts_empty || right.accepts_empty, ..left }
            }
            Sere::Both(parts) => both(parts).and_then(|(left, right)| left.product(&right))?,
        };
        (automaton.edges().map(|edge| 1 + edge.letters.len() / 8).sum::<usize>() <= MAX_EDGES)
            .then_some(automaton)
    }

    fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.states.iter().chain([&self.first]).flatten()
    }

    fn replace_ends(&mut self, replace: impl Fn(&Edge) -> Vec<Edge>) {
        for edges in self.states.iter_mut().chain([&mut self.first]) {
            *edges = edges
                .iter()
                .flat_map(
                    |edge| if edge.target.is_none() { replace(edge) } else { vec![edge.clone()] },
                )
                .collect();
        }
    }

    fn shifted(mut self, by: usize) -> Automaton {
        let edges = self.states.iter_mut().chain([&mut self.first]).flatten();
        edges.for_each(|edge| edge.target = edge.target.map(|state| state + by));
        self
    }

    fn then(mut self, right: Automaton) -> Automaton {
        let (joint, right) = (self.states.len(), right.shifted(self.states.len() + 1));
        self.replace_ends(|end| {
            end.stepping(Some(joint))
                .into_iter()
                .chain(right.accepts_empty.then(|| end.clone()))
                .collect()
        });
        if self.accepts_empty {
            self.first.extend(right.first.clone());
        }
        self.states.push(right.first);
        self.states.extend(right.states);
        Automaton { accepts_empty: self.accepts_empty && right.accepts_empty, ..self }
    }

    fn product(&self, other: &Automaton) -> Option<Automaton> {
        let join = |left: &[Edge], right: &[Edge], pairs: &mut IndexSet<(usize, usize)>| {
            let both = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
            let both = both.filter(|(a, b)| {
                a.target.is_some() == b.target.is_some() && a.pace.and(b.pace).is_some()
            });
            Vec::from_iter(both.filter_map(|(a, b)| {
                a.with(b, a.target.zip(b.target).map(|pair| pairs.insert_full(pair).0))
            }))
        };
        let (mut pairs, mut states, mut edges) = (IndexSet::new(), Vec::new(), 0);
        let first = join(&self.first, &other.first, &mut pairs);
        while let Some(&(left, right)) = pairs.get_index(states.len()) {
            let joined = join(&self.states[left], &other.states[right], &mut pairs);
            edges = Some(edges + joined.len()).filter(|&edges| edges <= MAX_EDGES)?;
            states.push(joined);
        }
        Some(Automaton { states, first, accepts_empty: self.accepts_empty && other.accepts_empty })
    }
}
