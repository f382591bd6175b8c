//! Predicates on samples, and what makes a sample speak for its whole open interval.

use std::rc::Rc;

use super::Encoder;
use super::system::{Role, Symbol, Term, Type};
use crate::hreltl::polynomial::Polynomial;
use crate::hreltl::spec::{Atom, Formula, Quantity, Relation, Sort, Test, VariableId};

/// Which derivatives a test is about.
#[derive(Clone, Copy)]
enum Slope {
    /// 0 from the left, 1 from the right.
    AtPoint(usize),
    InOpenInterval,
}

impl<'a> Encoder<'a> {
    /// True exactly where the predicate is.
    pub(super) fn atom(&mut self, atom: &Rc<Atom>) -> Term {
        if let Some(known) = self.atoms.get(atom) {
            return known.clone();
        }
        let at_point = self.test(&atom.test, Slope::AtPoint(0));
        let term = match atom.sort {
            Sort::Current => at_point,
            Sort::Next => Term::all([self.encoding.is_step(), at_point]),
            Sort::Derivative => {
                let at_point = Term::all([at_point, self.test(&atom.test, Slope::AtPoint(1))]);
                let within = self.test(&atom.test, Slope::InOpenInterval);
                Term::apply("ite", [self.encoding.is_point.now(), at_point, within])
            }
        };
        self.atoms.insert(atom.clone(), term.clone());
        term
    }

    fn test(&mut self, test: &Test, slope: Slope) -> Term {
        let mut each =
            |parts: &[Test]| Vec::from_iter(parts.iter().map(|part| self.test(part, slope)));
        match test {
            Test::Truth(truth) => Term::Truth(*truth),
            Test::And(parts) => Term::all(each(parts)),
            Test::Or(parts) => Term::any(each(parts)),
            Test::Iff(parts) => Term::apply("=", each(&parts[..])),
            Test::Not(inner) => !self.test(inner, slope),
            Test::Flag(flag) => self.quantity(*flag, 0),
            Test::Compare(difference, relation) => match slope {
                Slope::InOpenInterval if difference.quantities().any(is_derivative) => {
                    self.mean_slopes(difference, *relation)
                }
                Slope::InOpenInterval => self.test(test, Slope::AtPoint(0)),
                Slope::AtPoint(side) => {
                    let sum = self.sum(difference, |this, factors| {
                        factors.iter().map(|&it| this.quantity(it, side)).collect()
                    });
                    compare(sum, *relation)
                }
            },
        }
    }

    fn value(&self, id: VariableId) -> Symbol {
        self.encoding.values[id.0]
    }

    fn quantity(&mut self, quantity: Quantity, side: usize) -> Term {
        match quantity {
            Quantity::Value(id) => self.value(id).now(),
            Quantity::Next(id) => self.value(id).next(),
            Quantity::Derivative(id) => {
                let (name, system) = (&self.spec[id].name, &mut self.encoding.system);
                let declare =
                    |side| system.declare(&format!("der_{side}_{name}"), Type::Real, Role::Input);
                self.encoding.slopes.entry(id).or_insert_with(|| ["left", "right"].map(declare))
                    [side]
                    .now()
            }
        }
    }

    fn sum(
        &mut self,
        polynomial: &Polynomial,
        translate: impl Fn(&mut Self, &[Quantity]) -> Vec<Term>,
    ) -> Term {
        let products = polynomial.terms().map(|(factors, coefficient)| {
            let factors = translate(self, factors);
            self.encoding.system.is_nonlinear |= factors.len() > 1;
            Term::fold(
                "*",
                Term::integer(1),
                [Term::Number(coefficient.clone())].into_iter().chain(factors),
            )
        });
        Term::fold("+", Term::integer(0), products)
    }

    /// Equation (6): `der(x) < c` is `next(x) - x < c * delay`. The flag says so of an open interval, and
    /// both its halves must agree.
    fn mean_slopes(&mut self, difference: &Polynomial, relation: Relation) -> Term {
        let times_delay = self.sum(difference, |this, factors| {
            let factor = |quantity: &Quantity| match *quantity {
                Quantity::Derivative(id) => {
                    Term::apply("-", [this.value(id).next(), this.value(id).now()])
                }
                Quantity::Value(id) | Quantity::Next(id) => this.value(id).now(),
            };
            let delay =
                (!factors.iter().copied().any(is_derivative)).then(|| this.encoding.delay.now());
            factors.iter().map(factor).chain(delay).collect()
        });
        let (holds, flag) = (compare(times_delay, relation), self.flag("slope", Role::State));
        let is_point = self.encoding.is_point;
        self.always((!is_point.next()).implies(flag.next().equals(holds.clone())));
        self.always((!is_point.now()).implies(flag.now().equals(holds)));
        flag.now()
    }

    pub(super) fn note_crossings(&mut self, formula: &'a Formula, switch: Symbol) {
        let atoms = formula.atoms().into_iter().filter(|atom| atom.sort != Sort::Next);
        for difference in atoms.flat_map(|atom| atom.test.polynomials()) {
            if difference.quantities().any(|it| self.spec.flows(it)) {
                self.crossings.entry(difference).or_default().push(switch.now());
            }
        }
    }

    /// Equation (3): at either end of an open interval, a difference has the sign that it has within, or is zero.
    pub(super) fn sample_crossings(&mut self) {
        let is_point = self.encoding.is_point;
        for (difference, switches) in std::mem::take(&mut self.crossings) {
            let [now, next] = [Symbol::now, Symbol::next].map(|when| {
                self.sum(difference, |this, factors| {
                    factors.iter().map(|it| when(this.value(it.variable()))).collect()
                })
            });
            let keeps_sign = |within: &Term, end: &Term| {
                let keeps =
                    |sign| compare(end.clone(), sign).implies(compare(within.clone(), sign));
                Term::all([Relation::Less, Relation::Greater].map(keeps))
            };
            let both_ends = [
                (!is_point.now()).implies(keeps_sign(&now, &next)),
                (!is_point.next()).implies(keeps_sign(&next, &now)),
            ];
            self.always(Term::any(switches).implies(Term::all(both_ends)));
        }
    }
}

fn is_derivative(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::Derivative(_))
}

fn compare(term: Term, relation: Relation) -> Term {
    let operator = match relation {
        Relation::Less => "<",
        Relation::AtMost => "<=",
        Relation::Equal | Relation::Unequal => "=",
        Relation::AtLeast => ">=",
        Relation::Greater => ">",
    };
    Term::apply(operator, [term, Term::integer(0)]).being(relation != Relation::Unequal)
}
