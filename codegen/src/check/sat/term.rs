//! Values that depend on the inputs of a circuit.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::circuit::{Circuit, Lit};
use super::integer::Int;
use super::solver::Model;
use crate::eval::Value;
use crate::findings::Havoc;
use crate::lower::layout::Shape;

/// The most values that a term is split into.
pub const MAX_CASES: u64 = 1 << 12;
/// The most values that may be in one set.
pub const MAX_MEMBERS: u64 = 1 << 15;

/// Each value that may be in a set, and when it is.
pub type Members = BTreeMap<Value, Lit>;

#[derive(Clone)]
pub enum Term {
    Bool(Lit),
    Int(Int),
    /// Exactly one holds.
    Element(Rc<Members>),
    Pair(Rc<[Term; 2]>),
    Set(Rc<Members>),
    Unknown(Havoc),
}

pub type Known<T> = Result<T, Havoc>;

impl Term {
    pub fn constant(value: &Value) -> Term {
        match value {
            Value::Bool(truth) => Term::Bool(Lit::known(*truth)),
            Value::Int(number) => Term::Int(Int::constant(*number)),
            Value::Element(_) => Term::Element(Members::from([(value.clone(), Lit::TRUE)]).into()),
            Value::Pair(pair) => Term::pair(Term::constant(&pair.0), Term::constant(&pair.1)),
            Value::Set(set) => {
                Term::Set(Rc::new(set.iter().map(|item| (item.clone(), Lit::TRUE)).collect()))
            }
        }
    }

    pub fn pair(left: Term, right: Term) -> Term {
        Term::Pair(Rc::new([left, right]))
    }

    // Formulas are type-checked on import, so a term of the wrong sort is a bug in evbgen.
    fn havoc(&self) -> Havoc {
        match self {
            Term::Unknown(havoc) => havoc.clone(),
            _ => unreachable!("a term is of the wrong sort"),
        }
    }

    pub fn int(&self) -> Known<Int> {
        if let Term::Int(number) = self { Ok(number.clone()) } else { Err(self.havoc()) }
    }

    pub fn members(&self) -> Known<Rc<Members>> {
        if let Term::Set(members) = self { Ok(members.clone()) } else { Err(self.havoc()) }
    }

    pub fn sides(&self) -> [Term; 2] {
        if let Term::Pair(sides) = self { (**sides).clone() } else { [self.clone(), self.clone()] }
    }

    pub fn in_model(&self, model: &Model) -> Known<Value> {
        let held = |members: &Members| {
            Vec::from_iter(
                members
                    .iter()
                    .filter(|(_, lit)| model.holds(**lit))
                    .map(|(value, _)| value.clone()),
            )
        };
        Ok(match self {
            Term::Bool(lit) => Value::Bool(model.holds(*lit)),
            Term::Int(number) => Value::Int(number.in_model(model)),
            Term::Element(cases) => held(cases).pop().unwrap_or(Value::Element(0)),
            Term::Pair(sides) => Value::pair(sides[0].in_model(model)?, sides[1].in_model(model)?),
            Term::Set(members) => Value::Set(held(members).into_iter().collect()),
            Term::Unknown(havoc) => return Err(havoc.clone()),
        })
    }

    /// At least as many as the values that it can have, saturating.
    fn count(&self) -> u64 {
        match self {
            Term::Bool(_) => 2,
            Term::Int(number) => number.range.count(),
            Term::Element(cases) => cases.len() as u64,
            Term::Pair(sides) => sides[0].count().saturating_mul(sides[1].count()),
            Term::Set(members) => {
                2_u64.saturating_pow(
                    members.values().filter(|it| it.gate() != 0).count().min(64) as u32
                )
            }
            Term::Unknown(_) => u64::MAX,
        }
    }
}

impl Circuit {
    pub fn include(&self, members: &mut Members, value: Value, when: Lit) {
        if when != Lit::FALSE {
            members.entry(value).and_modify(|known| *known = self.or(*known, when)).or_insert(when);
        }
    }

    pub fn collect(&self, items: impl IntoIterator<Item = (Value, Lit)>) -> Members {
        let mut members = Members::new();
        items.into_iter().for_each(|(value, when)| self.include(&mut members, value, when));
        members
    }

    /// Any value of the shape, of which only the ranges count. `None` if there are too many.
    pub fn any_term(&self, shape: &Shape) -> Option<Term> {
        Some(match shape {
            Shape::Bool => Term::Bool(self.input()),
            Shape::Int(range) if range.low == i64::MIN || range.high == i64::MAX => return None,
            Shape::Int(range) => Term::Int(self.any_int(*range)),
            Shape::Element { count, .. } => {
                Term::Element(Rc::new((0..).map(Value::Element).zip(self.one_of(*count)).collect()))
            }
            Shape::Pair(left, right) => Term::pair(self.any_term(left)?, self.any_term(right)?),
            Shape::Set(set) if set.element.count() == 0 => Term::Set(Rc::default()),
            Shape::Set(set) if set.element.count() <= MAX_MEMBERS => {
                let scratch = Circuit::new();
                let values =
                    scratch.cases_up_to(&scratch.any_term(&set.element)?, MAX_MEMBERS).ok()?;
                Term::Set(Rc::new(
                    values.into_iter().map(|(value, _)| (value, self.input())).collect(),
                ))
            }
            Shape::Set(_) | Shape::Opaque(_) => return None,
        })
    }

    /// Whether it is one of the values that [`any_term`](Self::any_term) can have.
    pub fn fits(&self, term: &Term, shape: &Shape) -> Lit {
        match (term, shape) {
            (Term::Unknown(havoc), _) => self.havoc(havoc),
            (Term::Int(number), Shape::Int(range)) => self.and(
                !self.less(number, &Int::constant(range.low)),
                !self.less(&Int::constant(range.high), number),
            ),
            (Term::Pair(sides), Shape::Pair(left, right)) => {
                self.and(self.fits(&sides[0], left), self.fits(&sides[1], right))
            }
            (Term::Set(members), Shape::Set(set)) => {
                self.all(members.iter().map(|(value, &lit)| {
                    self.implies(lit, self.fits(&Term::constant(value), &set.element))
                }))
            }
            _ => Lit::TRUE,
        }
    }

    /// Each value that it can have, and when it does.
    pub fn cases(&self, term: &Term) -> Known<Vec<(Value, Lit)>> {
        self.cases_up_to(term, MAX_CASES)
    }

    fn cases_up_to(&self, term: &Term, limit: u64) -> Known<Vec<(Value, Lit)>> {
        let mut cases: Vec<(Value, Lit)> = match term {
            Term::Unknown(havoc) => return Err(havoc.clone()),
            Term::Pair(sides) => {
                let (left, right) =
                    (self.cases_up_to(&sides[0], limit)?, self.cases_up_to(&sides[1], limit)?);
                if (left.len() * right.len()) as u64 > limit {
                    return Err(Havoc::LargeSet);
                }
                let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
                pairs
                    .map(|(a, b)| (Value::pair(a.0.clone(), b.0.clone()), self.and(a.1, b.1)))
                    .collect()
            }
            Term::Element(cases) => {
                cases.iter().map(|(value, lit)| (value.clone(), *lit)).collect()
            }
            _ if term.count() > limit => return Err(Havoc::LargeSet),
            Term::Bool(lit) => vec![(Value::Bool(false), !*lit), (Value::Bool(true), *lit)],
            Term::Int(number) => {
                let values = number.range.low..=number.range.high;
                values.map(|n| (Value::Int(n), self.same_int(number, &Int::constant(n)))).collect()
            }
            Term::Set(members) => {
                let mut sets = vec![(Vec::new(), Lit::TRUE)];
                for (value, &lit) in members.iter() {
                    let without = sets.iter().map(|(set, when)| (set, self.and(*when, !lit)));
                    let without: Vec<_> = without
                        .filter(|it| it.1 != Lit::FALSE)
                        .map(|(set, when)| (set.clone(), when))
                        .collect();
                    for (set, when) in &mut sets {
                        set.push(value.clone());
                        *when = self.and(*when, lit);
                    }
                    sets.retain(|it| it.1 != Lit::FALSE);
                    sets.extend(without);
                }
                sets.into_iter()
                    .map(|(set, when)| (Value::Set(set.into_iter().collect()), when))
                    .collect()
            }
        };
        cases.retain(|case| case.1 != Lit::FALSE);
        Ok(cases)
    }

    pub fn equal(&self, a: &Term, b: &Term) -> Lit {
        match (a, b) {
            (Term::Unknown(havoc), _) | (_, Term::Unknown(havoc)) => self.havoc(havoc),
            (Term::Bool(a), Term::Bool(b)) => self.iff(*a, *b),
            (Term::Int(a), Term::Int(b)) => self.same_int(a, b),
            (Term::Pair(a), Term::Pair(b)) => {
                self.and(self.equal(&a[0], &b[0]), self.equal(&a[1], &b[1]))
            }
            (Term::Element(a), Term::Element(b)) => {
                let (few, many) = if a.len() < b.len() { (a, b) } else { (b, a) };
                self.any(few.iter().map(|(value, &lit)| self.and(lit, lookup(many, value))))
            }
            (Term::Set(a), Term::Set(b)) => self.and(self.subset(a, b), self.subset(b, a)),
            _ => unreachable!("terms of different types are compared"),
        }
    }

    pub fn subset(&self, part: &Members, whole: &Members) -> Lit {
        self.all(part.iter().map(|(value, &lit)| self.implies(lit, lookup(whole, value))))
    }

    pub fn contains(&self, members: &Members, item: &Term) -> Lit {
        match (item.count() <= members.len() as u64).then(|| self.cases(item)) {
            Some(Ok(cases)) => {
                self.any(cases.iter().map(|(value, lit)| self.and(*lit, lookup(members, value))))
            }
            _ => self.any(
                members
                    .iter()
                    .map(|(value, &lit)| self.and(lit, self.equal(item, &Term::constant(value)))),
            ),
        }
    }

    pub fn choose_term(&self, condition: Lit, yes: &Term, no: &Term) -> Term {
        let merge = |yes: &Members, no: &Members| {
            let case = |value: &Value| {
                (value.clone(), self.choose(condition, lookup(yes, value), lookup(no, value)))
            };
            Rc::new(
                yes.keys()
                    .chain(no.keys().filter(|value| !yes.contains_key(value)))
                    .map(case)
                    .collect(),
            )
        };
        match (yes, no) {
            _ if condition == Lit::TRUE => yes.clone(),
            _ if condition == Lit::FALSE => no.clone(),
            (Term::Unknown(_), _) => yes.clone(),
            (_, Term::Unknown(_)) => no.clone(),
            (Term::Bool(yes), Term::Bool(no)) => Term::Bool(self.choose(condition, *yes, *no)),
            (Term::Int(yes), Term::Int(no)) => Term::Int(self.choose_int(condition, yes, no)),
            (Term::Pair(yes), Term::Pair(no)) => Term::pair(
                self.choose_term(condition, &yes[0], &no[0]),
                self.choose_term(condition, &yes[1], &no[1]),
            ),
            (Term::Element(yes), Term::Element(no)) => Term::Element(merge(yes, no)),
            (Term::Set(yes), Term::Set(no)) => Term::Set(merge(yes, no)),
            _ => unreachable!("terms of different types are merged"),
        }
    }

    /// The first of `cases` that holds, or else the last. `None` if there is none at all.
    pub fn first_case(&self, cases: impl DoubleEndedIterator<Item = (Term, Lit)>) -> Option<Term> {
        let merge = |later: (Term, Lit), (term, when): (Term, Lit)| {
            (self.choose_term(when, &term, &later.0), when)
        };
        cases.filter(|case| case.1 != Lit::FALSE).rev().reduce(merge).map(|case| case.0)
    }
}

pub fn lookup(members: &Members, value: &Value) -> Lit {
    members.get(value).copied().unwrap_or(Lit::FALSE)
}
