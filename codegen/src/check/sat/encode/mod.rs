//! Formulas as circuits, operator by operator as in the interpreter.
//!
//! What cannot be encoded becomes [havoc](Circuit::havoc), so the circuit always allows all that the
//! model does.

mod finiteness;
mod member;
mod plans;
mod sets;

use std::collections::BTreeMap;

pub use finiteness::is_evident;

use super::circuit::{Circuit, Lit};
use super::integer::Int;
use super::solver::Budget;
use super::term::{Known, MAX_MEMBERS, Term};
use crate::eval::Value;
use crate::findings::Havoc;
use crate::instance::Instance;
use crate::lower::layout::Shape;
use crate::model::{
    Arithmetic, Binary, Comparison, Expr, ExprKind, Node, Pred, PredKind, Symbol, Type, Unary,
};

/// With their clauses, about a gigabyte.
const MAX_GATES: usize = 4_000_000;

pub struct Encoder<'a> {
    pub instance: &'a Instance,
    pub c: &'a Circuit,
    pub budget: &'a Budget<'a>,
    values: Vec<Option<Term>>,
    /// When all that was encoded since [`isolated`](Self::isolated) began is well defined.
    defined: Lit,
    /// The gates that are paid for.
    paid: usize,
    /// Values that satisfied a plan once, by its first symbol.
    samples: BTreeMap<Symbol, Vec<Value>>,
}

impl<'a> Encoder<'a> {
    pub fn new(instance: &'a Instance, c: &'a Circuit, budget: &'a Budget<'a>) -> Self {
        let values = vec![None; instance.machine.symbols.len()];
        Encoder {
            instance,
            c,
            budget,
            values,
            defined: Lit::TRUE,
            paid: c.len(),
            samples: BTreeMap::new(),
        }
    }

    pub fn bind(&mut self, symbol: Symbol, term: Term) {
        self.values[symbol.0] = Some(term);
    }

    pub fn load(&mut self, symbols: &[Symbol], terms: &[Term]) {
        symbols.iter().zip(terms).for_each(|(&symbol, term)| self.bind(symbol, term.clone()));
    }

    pub fn forget(&mut self, symbols: &[Symbol]) {
        symbols.iter().for_each(|symbol| self.values[symbol.0] = None);
    }

    pub fn bound(&mut self, symbol: Symbol) -> Term {
        let unknown = |why: fn(_) -> Havoc| {
            Term::Unknown(why(self.instance.machine[symbol].name.as_str().into()))
        };
        match (&self.values[symbol.0], self.instance.constants.get(&symbol)) {
            (Some(term), _) => term.clone(),
            (_, Some(Value::Set(set))) if set.len() as u64 > MAX_MEMBERS => {
                unknown(Havoc::LargeValue)
            }
            (_, Some(value)) => self.values[symbol.0].insert(Term::constant(value)).clone(),
            _ => unknown(Havoc::NoValue),
        }
    }

    /// Any value of the shape.
    pub fn free(&self, symbol: Symbol, shape: &Shape) -> Term {
        let name = &self.instance.machine[symbol].name;
        let unbounded = || Term::Unknown(Havoc::LargeRange(name.as_str().into()));
        self.c.any_term(shape).unwrap_or_else(unbounded)
    }

    /// What `encode` gives, and when that is well defined.
    pub fn isolated<T>(&mut self, encode: impl FnOnce(&mut Self) -> T) -> (T, Lit) {
        let outer = std::mem::replace(&mut self.defined, Lit::TRUE);
        let result = encode(self);
        (result, std::mem::replace(&mut self.defined, outer))
    }

    /// For something that is evaluated only if `condition` holds.
    fn under<T>(&mut self, condition: Lit, encode: impl FnOnce(&mut Self) -> T) -> T {
        let (result, defined) = self.isolated(encode);
        self.require(self.c.implies(condition, defined));
        result
    }

    fn require(&mut self, defined: Lit) {
        self.defined = self.c.and(self.defined, defined);
    }

    /// Requires the preconditions of the outermost operator of `expr`, whose operands are these.
    fn require_preconditions(&mut self, expr: &Expr, operands: &[Term]) {
        // The operands get symbols of their own, so that none is encoded again.
        let first = self.values.len();
        self.values.extend(operands.iter().cloned().map(Some));
        let named = |at, operand: &Expr| Expr::named(Symbol(first + at), &operand.ty);
        let needs = match &*expr.kind {
            ExprKind::Unary(op, operand) => op.preconditions(&named(0, operand)),
            ExprKind::Binary(op, left, right) => {
                op.preconditions(&named(0, left), &named(1, right))
            }
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Whole
            | ExprKind::From(_)
            | ExprKind::Listed(_)
            | ExprKind::Truth(_)
            | ExprKind::Comprehension(..) => expr.preconditions(),
        };
        for need in needs.iter().filter(|it| !self.instance.planner.is_evident(it)) {
            let holds = self.holds(need);
            self.require(holds);
        }
        self.values.truncate(first);
    }

    fn spend(&mut self, steps: usize) -> Known<()> {
        let gates = self.c.len() - std::mem::replace(&mut self.paid, self.c.len());
        match self.budget.spend((steps + gates) as u64) && self.paid < MAX_GATES {
            true => Ok(()),
            false => Err(Havoc::TooMuchWork),
        }
    }

    /// For a formula that was left half encoded.
    fn give_up(&mut self, node: Node, havoc: &Havoc) {
        if !finiteness::partial_terms(self.instance, node).is_empty() {
            self.require(self.c.havoc(havoc));
        }
    }

    pub fn holds(&mut self, pred: &Pred) -> Lit {
        self.try_holds(pred).unwrap_or_else(|havoc| {
            self.give_up(Node::Pred(pred), &havoc);
            self.c.havoc(&havoc)
        })
    }

    /// When it is well defined and true.
    pub fn surely(&mut self, pred: &Pred) -> Lit {
        let (holds, defined) = self.isolated(|this| this.holds(pred));
        self.c.and(holds, defined)
    }

    fn try_holds(&mut self, pred: &Pred) -> Known<Lit> {
        let c = self.c;
        self.spend(1)?;
        Ok(match &*pred.kind {
            PredKind::Literal(truth) => Lit::known(*truth),
            PredKind::Not(inner) => !self.holds(inner),
            PredKind::And(parts) => self.all_hold(parts),
            PredKind::Or(parts) => {
                parts.iter().fold(Lit::FALSE, |any, part| c.or(any, self.holds_if(!any, part)))
            }
            PredKind::Implies(premise, conclusion) => {
                let premise = self.holds(premise);
                c.implies(premise, self.holds_if(premise, conclusion))
            }
            PredKind::Equivalent(left, right) => c.iff(self.holds(left), self.holds(right)),
            PredKind::Compare(op, left, right) => self.compare(*op, left, right),
            PredKind::Finite(set) => {
                self.view(set);
                Lit::known(self.is_finite(set)?)
            }
            PredKind::Partition(whole, parts) => {
                let whole = self.term(whole).members()?;
                let parts = parts
                    .iter()
                    .map(|part| self.term(part).members())
                    .collect::<Known<Vec<_>>>()?;
                let union = c.collect(parts.iter().flat_map(|part| (**part).clone()));
                let is_in_one =
                    |value| c.at_most_one(parts.iter().filter_map(|part| part.get(value).copied()));
                c.all([
                    c.subset(&whole, &union),
                    c.subset(&union, &whole),
                    c.all(union.keys().map(is_in_one)),
                ])
            }
            PredKind::ForAll(binder, body) => {
                let mut all = Lit::TRUE;
                let steps = &self.instance.planner.binder(binder).steps;
                self.solutions(steps, &mut |this, path| {
                    all = c.and(all, c.implies(path, this.holds_if(path, body)));
                    Ok(())
                })?;
                all
            }
            PredKind::Exists(binder) => {
                self.exists(&binder.symbols, &self.instance.planner.binder(binder).steps)
            }
        })
    }

    fn holds_if(&mut self, condition: Lit, pred: &Pred) -> Lit {
        if condition == Lit::FALSE {
            Lit::FALSE
        } else {
            self.under(condition, |this| this.holds(pred))
        }
    }

    fn all_hold(&mut self, preds: &[Pred]) -> Lit {
        preds.iter().fold(Lit::TRUE, |all, pred| self.c.and(all, self.holds_if(all, pred)))
    }

    fn less(&self, a: &Term, b: &Term) -> Lit {
        a.int()
            .and_then(|a| Ok(self.c.less(&a, &b.int()?)))
            .unwrap_or_else(|havoc| self.c.havoc(&havoc))
    }

    fn compare(&mut self, op: Comparison, left: &Expr, right: &Expr) -> Lit {
        let item = self.term(left);
        match op {
            Comparison::Less => {
                let other = self.term(right);
                self.less(&item, &other)
            }
            Comparison::AtMost => {
                let other = self.term(right);
                !self.less(&other, &item)
            }
            Comparison::Equal => self.c.equal(&item, &self.term(right)),
            Comparison::Member => {
                let set = self.view(right);
                self.contains(&set, &item)
            }
            Comparison::Subset | Comparison::StrictSubset => {
                let set = self.view(right);
                let within = self.contains_all(&set, &item);
                if op == Comparison::Subset {
                    within
                } else {
                    self.c.and(within, !self.is_covered(right, &item))
                }
            }
        }
    }

    pub fn term(&mut self, expr: &Expr) -> Term {
        self.try_term(expr).unwrap_or_else(|havoc| {
            self.give_up(Node::Expr(expr), &havoc);
            Term::Unknown(havoc)
        })
    }

    fn try_term(&mut self, expr: &Expr) -> Known<Term> {
        self.spend(1)?;
        Ok(match &*expr.kind {
            ExprKind::Bool(truth) => Term::Bool(Lit::known(*truth)),
            ExprKind::Int(number) => Term::Int(Int::constant(*number)),
            ExprKind::Element(index) => Term::constant(&Value::Element(*index)),
            ExprKind::Symbol(symbol) => self.bound(*symbol),
            ExprKind::Truth(pred) => Term::Bool(self.holds(pred)),
            ExprKind::Unary(op, operand) => match op {
                Unary::Negate => {
                    let operand = self.term(operand);
                    self.arithmetic(Arithmetic::Subtract, &Term::Int(Int::constant(0)), &operand)
                }
                Unary::Card => {
                    Term::Int(self.c.count(
                        &self.term(operand).members()?.values().copied().collect::<Vec<_>>(),
                    ))
                }
                Unary::Min | Unary::Max => self.extreme(expr, operand, *op == Unary::Min)?,
                Unary::Domain
                | Unary::Range
                | Unary::Inverse
                | Unary::Subsets
                | Unary::NonEmptySubsets
                | Unary::UnionOfAll
                | Unary::IntersectionOfAll => self.set(expr)?,
            },
            ExprKind::Binary(op, left, right) => match op {
                Binary::Pair => Term::pair(self.term(left), self.term(right)),
                Binary::Apply => self.apply(expr, left, right)?,
                Binary::Arithmetic(op) => {
                    let operands = [self.term(left), self.term(right)];
                    self.require_preconditions(expr, &operands);
                    self.arithmetic(*op, &operands[0], &operands[1])
                }
                Binary::Interval
                | Binary::Union
                | Binary::Intersection
                | Binary::Difference
                | Binary::Product
                | Binary::DirectProduct
                | Binary::ParallelProduct
                | Binary::Compose
                | Binary::Override
                | Binary::RestrictDomain { .. }
                | Binary::RestrictRange { .. }
                | Binary::Image
                | Binary::Arrow(_) => self.set(expr)?,
            },
            ExprKind::Whole
            | ExprKind::From(_)
            | ExprKind::Listed(_)
            | ExprKind::Comprehension(..) => self.set(expr)?,
        })
    }

    fn set(&mut self, set: &Expr) -> Known<Term> {
        let members = self.list(set)?;
        self.spend(members.len())?;
        if members.len() as u64 > MAX_MEMBERS {
            Err(Havoc::LargeSet)
        } else {
            Ok(Term::Set(members.into()))
        }
    }

    fn arithmetic(&mut self, op: Arithmetic, left: &Term, right: &Term) -> Term {
        let (c, zero) = (self.c, Term::Int(Int::constant(0)));
        let power = |(operands, when): (Value, Lit)| {
            let (base, exponent) =
                (operands.sides().0.int().max(0), operands.sides().1.int().clamp(0, 64));
            Ok((
                Term::Int(Int::constant(
                    base.checked_pow(exponent as u32).ok_or(Havoc::WideInteger)?,
                )),
                when,
            ))
        };
        let result = || match op {
            Arithmetic::Power => {
                let cases =
                    c.cases(&Term::pair(left.clone(), right.clone()))?.into_iter().map(power);
                Ok(c.first_case(cases.collect::<Known<Vec<_>>>()?.into_iter())
                    .unwrap_or(zero.clone()))
            }
            _ => c
                .arithmetic(op, &left.int()?, &right.int()?)
                .map(Term::Int)
                .ok_or(Havoc::WideInteger),
        };
        result().unwrap_or_else(Term::Unknown)
    }

    fn extreme(&mut self, whole: &Expr, set: &Expr, least: bool) -> Known<Term> {
        if let Some([first, others @ ..]) = set.items() {
            return others.iter().try_fold(self.term(first), |best, other| {
                let other = self.term(other);
                let is_less = self.c.less(&best.int()?, &other.int()?);
                Ok(self.c.choose_term(if least { is_less } else { !is_less }, &best, &other))
            });
        }
        let members = self.term(set).members()?;
        self.require_preconditions(whole, &[Term::Set(members.clone())]);
        let mut cases: Vec<_> =
            members.iter().map(|(value, &lit)| (Term::constant(value), lit)).collect();
        if !least {
            cases.reverse();
        }
        Ok(self.c.first_case(cases.into_iter()).unwrap_or_else(|| blank(&Type::Int)))
    }
}

/// Stands where an expression is ill defined.
fn blank(ty: &Type) -> Term {
    match ty {
        Type::Bool => Term::Bool(Lit::FALSE),
        Type::Int => Term::Int(Int::constant(0)),
        Type::Carrier(_) => Term::constant(&Value::Element(0)),
        Type::Pair(left, right) => Term::pair(blank(left), blank(right)),
        Type::Set(_) => Term::Set(Default::default()),
    }
}
