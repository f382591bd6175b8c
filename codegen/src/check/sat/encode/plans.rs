//! The solutions of a plan: all of them in turn, or one that the solver chooses.

use std::rc::Rc;

use super::finiteness::partial_terms;
use super::{Encoder, blank};
use crate::check::sat::circuit::Lit;
use crate::check::sat::solver::{Answer, Solver};
use crate::check::sat::term::{Known, Term};
use crate::eval::Value;
use crate::eval::plan::{Step, Work};
use crate::findings::{Failure, Havoc};
use crate::lower::layout::{Range, Shape};
use crate::model::{Binary, Comparison, Expr, ExprKind, Node, Pred, Symbol, Type, Unary};

/// The most combinations of values that a quantifier is written out for.
const MAX_BRANCHES: usize = 1 << 16;
const CONFLICTS_FOR_SAMPLE: i32 = 1000;

type Leaf<'l, 'a> = &'l mut dyn FnMut(&mut Encoder<'a>, Lit) -> Known<()>;

pub struct Choice {
    pub holds: Lit,
    /// With the number of the condition.
    pub failures: Vec<(usize, Failure, Lit)>,
}

impl<'a> Encoder<'a> {
    fn unbounded(&self, symbol: Symbol) -> Havoc {
        Havoc::Unbounded(self.instance.machine[symbol].name.as_str().into())
    }

    /// Calls `leaf` for each binding, with when it is a solution. A theorem rules none out.
    pub(super) fn solutions(&mut self, steps: &[Step], leaf: Leaf<'_, 'a>) -> Known<()> {
        self.branch(steps, Lit::TRUE, MAX_BRANCHES, leaf)
    }

    fn branch(&mut self, steps: &[Step], path: Lit, room: usize, leaf: Leaf<'_, 'a>) -> Known<()> {
        self.spend(1)?;
        let Some((step, later)) = steps.split_first().filter(|_| path != Lit::FALSE) else {
            return if path == Lit::FALSE { Ok(()) } else { leaf(self, path) };
        };
        match &step.work {
            Work::Test(_) if step.theorem => self.branch(later, path, room, leaf),
            Work::Test(pred) => {
                let holds = self.holds_if(path, pred);
                self.branch(later, self.c.and(path, holds), room, leaf)
            }
            Work::Bind { symbol, sampled: true, .. } => Err(self.unbounded(*symbol)),
            Work::Bind { symbol, range, .. } if let Some([only]) = range.items() => {
                let only = self.under(path, |this| this.term(only));
                self.bind(*symbol, only);
                self.branch(later, path, room, leaf)
            }
            Work::Bind { symbol, range, .. } => {
                let members = self.under(path, |this| this.term(range)).members()?;
                if members.len() > room {
                    return Err(Havoc::LargeQuantifier);
                }
                members.iter().try_for_each(|(value, &lit)| {
                    self.bind(*symbol, Term::constant(value));
                    self.branch(later, self.c.and(path, lit), room / members.len(), leaf)
                })
            }
        }
    }

    /// Whether the plan has a solution.
    pub fn exists(&mut self, symbols: &[Symbol], steps: &[Step]) -> Lit {
        let (c, mut any) = (self.c, Lit::FALSE);
        // An interval that nothing else depends on need not be listed.
        let (first, interval) = match steps.split_last() {
            Some((Step { work: Work::Bind { range, sampled: false, .. }, .. }, first))
                if let Some(ends) = range.operands(Binary::Interval) =>
            {
                (first, Some(ends))
            }
            _ => (steps, None),
        };
        let listed = self.solutions(first, &mut |this, path| {
            let ends = interval
                .map(|(low, high)| this.under(path, |this| (this.term(low), this.term(high))));
            any = c.or(
                any,
                c.and(path, ends.map_or(Lit::TRUE, |(low, high)| !this.less(&high, &low))),
            );
            Ok(())
        });
        let Err(havoc) = listed else { return any };
        steps.iter().for_each(|step| self.give_up(step.work.formula(), &havoc));
        c.any([any, self.sample(symbols, steps), c.havoc(&havoc)])
    }

    /// Whether one set of values, which was a solution in some state, is one here. That is all it
    /// takes to show that an input event is always enabled.
    fn sample(&mut self, symbols: &[Symbol], steps: &[Step]) -> Lit {
        let Some(&key) = symbols.first() else { return Lit::FALSE };
        if !self.samples.contains_key(&key) {
            let holds = self.choose(steps).holds;
            let terms: Vec<_> = symbols.iter().map(|&symbol| self.bound(symbol)).collect();
            let values = match Solver::new(self.c, self.budget).solve(
                &[],
                &[holds],
                Some(CONFLICTS_FOR_SAMPLE),
            ) {
                Answer::Possible(model) => {
                    terms.iter().map(|term| term.in_model(&model).ok()).collect()
                }
                _ => None,
            };
            self.samples.insert(key, values.unwrap_or_default());
        }
        let terms: Vec<_> = self.samples[&key].iter().map(Term::constant).collect();
        if terms.len() != symbols.len() {
            return Lit::FALSE;
        }
        self.load(symbols, &terms);
        let passes = |step: &Step| match &step.work {
            Work::Test(pred) => pred.clone(),
            Work::Bind { symbol, range, .. } => {
                self.instance.machine.named(*symbol).compare(Comparison::Member, range)
            }
        };
        let tests: Vec<_> = steps.iter().map(passes).collect();
        tests.iter().fold(Lit::TRUE, |all, test| self.c.and(all, self.surely(test)))
    }

    /// Binds each symbol to a value of the solver's choice.
    pub fn choose(&mut self, steps: &[Step]) -> Choice {
        let (c, mut choice) = (self.c, Choice { holds: Lit::TRUE, failures: Vec::new() });
        for step in steps {
            let (passes, defined) = self.isolated(|this| match &step.work {
                Work::Test(pred) => this.holds(pred),
                Work::Bind { symbol, range, sampled } => {
                    let picked =
                        if *sampled { Err(this.unbounded(*symbol)) } else { this.pick(range) };
                    let (term, is_in) = picked.unwrap_or_else(|havoc| {
                        this.give_up(step.work.formula(), &havoc);
                        (Term::Unknown(havoc.clone()), c.havoc(&havoc))
                    });
                    this.bind(*symbol, term);
                    is_in
                }
            });
            let at = step.condition.unwrap_or(0);
            choice.failures.push((at, Failure::WellDefinedness, c.and(choice.holds, !defined)));
            if step.theorem {
                choice.failures.push((
                    at,
                    Failure::Impossible,
                    c.all([choice.holds, defined, !passes]),
                ));
            }
            choice.holds = c.all([choice.holds, defined, passes]);
        }
        choice
    }

    /// When the formula is ill defined. Its later conjuncts matter only where the first ones hold, so
    /// those may give a range to a symbol that has none.
    pub fn may_be_ill_defined(&mut self, pred: &Pred) -> Lit {
        let terms = pred.free_symbols().into_iter().map(|symbol| (symbol, self.bound(symbol)));
        let (open, unknown): (Vec<_>, Vec<_>) =
            terms.filter(|it| matches!(it.1, Term::Unknown(_))).unzip();
        let needs_no_range = |it: &Pred| {
            let terms = partial_terms(self.instance, Node::Pred(it)).into_iter();
            terms.flat_map(Expr::free_symbols).all(|symbol| !open.contains(&symbol))
        };
        let first = Vec::from_iter(pred.conjuncts().into_iter().take_while(needs_no_range));
        let (_, starts_well) = self.isolated(|this| this.all_hold(&first));
        if first.len() == pred.conjuncts().len() {
            return !starts_well;
        }
        let passes = self.choose(&self.instance.planner.plan(&open, &first).steps).holds;
        let (_, defined) = self.isolated(|this| this.holds(pred));
        self.load(&open, &unknown);
        self.c.or(!starts_well, self.c.and(passes, !defined))
    }

    /// A term that can be any element of the set, and when it is one.
    fn pick(&mut self, set: &Expr) -> Known<(Term, Lit)> {
        let c = self.c;
        let term = match &*set.kind {
            ExprKind::Listed(items) => {
                let cases: Vec<_> =
                    items.iter().map(|item| self.term(item)).zip(c.one_of(items.len())).collect();
                let term = c.first_case(cases.into_iter());
                return Ok(
                    term.map_or((blank(set.ty.element()), Lit::FALSE), |term| (term, Lit::TRUE))
                );
            }
            ExprKind::Binary(Binary::Product, left, right) => {
                let (left, right) = (self.pick(left)?, self.pick(right)?);
                return Ok((Term::pair(left.0, right.0), c.and(left.1, right.1)));
            }
            ExprKind::Whole
                if let Some(any) =
                    c.any_term(&Shape::any(set.ty.element(), &self.instance.elements)) =>
            {
                any
            }
            ExprKind::Binary(Binary::Interval, low, high) => {
                let (low, high) =
                    (self.term(low).int()?.range.low, self.term(high).int()?.range.high);
                Term::Int(c.any_int(Range { low, high: high.max(low) }))
            }
            ExprKind::Unary(Unary::Subsets | Unary::NonEmptySubsets, base) => {
                self.any_part(base)?
            }
            ExprKind::Binary(Binary::Arrow(_), from, to) => {
                self.any_part(&from.binary(Binary::Product, to))?
            }
            _ => {
                let members = self.term(set).members()?;
                let chosen: Vec<(&Value, Lit)> =
                    members.keys().zip(c.one_of(members.len())).collect();
                let is_in = c.any(chosen.iter().map(|(value, lit)| c.and(*lit, members[value])));
                let term = match set.ty.element() {
                    Type::Carrier(_) if !chosen.is_empty() => Some(Term::Element(Rc::new(
                        chosen.iter().map(|&(value, lit)| (value.clone(), lit)).collect(),
                    ))),
                    _ => c.first_case(
                        chosen.iter().map(|&(value, lit)| (Term::constant(value), lit)),
                    ),
                };
                return Ok((term.unwrap_or_else(|| blank(set.ty.element())), is_in));
            }
        };
        let view = self.view(set);
        let is_in = self.contains(&view, &term);
        Ok((term, is_in))
    }

    fn any_part(&mut self, base: &Expr) -> Known<Term> {
        let members = self.term(base).members()?;
        Ok(Term::Set(Rc::new(
            members
                .iter()
                .map(|(value, &lit)| (value.clone(), self.c.and(lit, self.c.input())))
                .collect(),
        )))
    }
}
