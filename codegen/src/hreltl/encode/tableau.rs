//! Temporal operators as flags that promise something of the rest of the trace.

use super::Encoder;
use super::system::{Role, Symbol, Term, Type};
use crate::hreltl::automaton::{Automaton, Edge, Pace};
use crate::hreltl::spec::{Formula, Sere};

impl<'a> Encoder<'a> {
    /// A term that implies that the formula has this truth value, and can be true wherever it has.
    pub(super) fn claim(&mut self, formula: &'a Formula, truth: bool) -> Term {
        if let Some(known) = self.claims.get(&(formula.identity(), truth)) {
            return known.clone();
        }
        let term = match formula {
            Formula::Atom(atom) => return self.atom(atom).being(truth),
            Formula::Not(inner) => return self.claim(inner, !truth),
            Formula::And(parts) => every(truth, parts.iter().map(|part| self.claim(part, truth))),
            Formula::Or(parts) => every(!truth, parts.iter().map(|part| self.claim(part, truth))),
            Formula::Iff(parts) => Term::any([true, false].map(|first| {
                Term::all([self.claim(&parts[0], first), self.claim(&parts[1], first == truth)])
            })),
            Formula::Next(inner) => {
                let (promise, kept) = (self.flag("next", Role::State), self.claim(inner, truth));
                self.always(promise.now().implies(kept));
                every(truth, [self.encoding.is_step().being(truth), promise.next()])
            }
            Formula::Until(parts) => {
                let (before, goal) = (self.claim(&parts[0], truth), self.claim(&parts[1], truth));
                let promise = self.flag("until", Role::State);
                self.always(promise.now().implies(every(
                    !truth,
                    [goal.clone(), every(truth, [before, promise.next()])],
                )));
                self.encoding
                    .system
                    .infinitely_often
                    .extend(truth.then(|| promise.now().implies(goal)));
                promise.now()
            }
            Formula::Suffix(sere, then) => {
                let then = self.claim(then, truth);
                self.suffix(sere, &then, truth)
            }
        };
        let term = self.named(term);
        self.claims.insert((formula.identity(), truth), term.clone());
        term
    }

    /// So that a term that is used twice is written once.
    fn named(&mut self, term: Term) -> Term {
        let Term::Apply(..) = term else { return term };
        let name = self.flag("holds", Role::Input);
        self.always(name.now().implies(term));
        name.now()
    }

    /// Some match ends where `then` holds; or, for its negation, each does.
    fn suffix(&mut self, sere: &Sere, then: &Term, truth: bool) -> Term {
        let automaton = Automaton::of(sere).expect("the reader refuses a SERE that is too large");
        let promises =
            Vec::from_iter(automaton.states.iter().map(|_| self.flag("match", Role::State)));
        // Ranks fall along a match, so that none goes round the loop for ever.
        let declare = |_| self.encoding.system.declare("rank", Type::Real, Role::State);
        let ranks = Vec::from_iter(automaton.states.iter().filter(|_| truth).map(declare));
        let follow = |this: &mut Self, edges: &[Edge], rank: Option<&Symbol>| {
            let follow =
                |edge: &Edge| {
                    let mut needs = Vec::from_iter(
                        edge.letters.iter().map(|letter| this.letter(letter).being(truth)),
                    );
                    needs.extend((edge.pace != Pace::Any).then(|| {
                        this.encoding.is_step().being((edge.pace == Pace::Step) == truth)
                    }));
                    needs.push(
                        edge.target.map_or_else(|| then.clone(), |target| promises[target].next()),
                    );
                    needs.extend(edge.target.zip(rank).map(|(target, rank)| {
                        Term::apply("<", [ranks[target].next(), rank.now()])
                    }));
                    every(truth, needs)
                };
            every(!truth, edges.iter().map(follow))
        };
        for (state, edges) in automaton.states.iter().enumerate() {
            let kept = follow(self, edges, ranks.get(state));
            self.always(promises[state].now().implies(kept));
        }
        follow(self, &automaton.first, None)
    }

    /// True exactly where the formula is, which has no temporal operator.
    fn letter(&mut self, formula: &Formula) -> Term {
        let parts = Vec::from_iter(formula.parts().iter().map(|part| self.letter(part)));
        match formula {
            Formula::Atom(atom) => self.atom(atom),
            Formula::Not(_) => Term::apply("not", parts),
            Formula::And(_) => Term::all(parts),
            Formula::Or(_) => Term::any(parts),
            Formula::Iff(_) => Term::apply("=", parts),
            _ => unreachable!("the reader refuses a temporal operator in a SERE"),
        }
    }
}

/// A conjunction, or under a negation a disjunction.
fn every(truth: bool, terms: impl IntoIterator<Item = Term>) -> Term {
    if truth { Term::all(terms) } else { Term::any(terms) }
}
