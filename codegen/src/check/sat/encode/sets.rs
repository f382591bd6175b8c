//! The members of sets and relations.

use super::{Encoder, blank};
use crate::check::sat::circuit::Lit;
use crate::check::sat::integer::Int;
use crate::check::sat::term::{Known, MAX_CASES, MAX_MEMBERS, Members, Term, lookup};
use crate::eval::Value;
use crate::findings::Havoc;
use crate::lower::layout::Shape;
use crate::model::{Binary, Expr, ExprKind, Unary};

fn pair(left: &Value, right: &Value) -> Value {
    Value::pair(left.clone(), right.clone())
}

impl Encoder<'_> {
    fn members(&mut self, set: &Expr) -> Known<Members> {
        let members = self.term(set).members()?;
        self.spend(members.len())?;
        Ok(std::rc::Rc::unwrap_or_clone(members))
    }

    pub(super) fn list(&mut self, set: &Expr) -> Known<Members> {
        let c = self.c;
        Ok(match &*set.kind {
            ExprKind::Whole => {
                let any = c
                    .any_term(&Shape::any(&set.ty, &self.instance.elements))
                    .ok_or(Havoc::InfiniteSet)?;
                any.members()?.keys().map(|value| (value.clone(), Lit::TRUE)).collect()
            }
            ExprKind::Listed(items) => {
                let cases = items
                    .iter()
                    .map(|item| c.cases(&self.term(item)))
                    .collect::<Known<Vec<_>>>()?;
                c.collect(cases.into_iter().flatten())
            }
            ExprKind::Comprehension(binder, item) => {
                let mut members = Members::new();
                self.solutions(&self.instance.planner.binder(binder).steps, &mut |this, path| {
                    let cases = c.cases(&this.under(path, |this| this.term(item)))?;
                    cases.into_iter().for_each(|(value, when)| {
                        c.include(&mut members, value, c.and(path, when))
                    });
                    Ok(())
                })?;
                members
            }

            ExprKind::Unary(op, operand) => self.unary(set, *op, operand)?,
            ExprKind::Binary(op, left, right) => self.binary(set, *op, left, right)?,
            ExprKind::From(_) => return Err(Havoc::InfiniteSet),
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Truth(_) => unreachable!("{set:?} has a term of its own"),
        })
    }

    /// A set of parts of `base`.
    fn family(&mut self, set: &Expr, base: &Expr, functional: bool) -> Known<Members> {
        let (base, view) = (Vec::from_iter(self.members(base)?.into_keys()), self.view(set));
        let mut parts = vec![Vec::new()];
        for options in base.chunk_by(|a, b| functional && a.sides().0 == b.sides().0) {
            if (parts.len() * (options.len() + 1)) as u64 > MAX_CASES {
                return Err(Havoc::LargeSet);
            }
            let longer = parts.iter().flat_map(|part| {
                options.iter().map(|item| [&part[..], std::slice::from_ref(item)].concat())
            });
            parts.extend(longer.collect::<Vec<_>>());
        }
        let mut members = Members::new();
        for part in parts.into_iter().map(|part| Value::Set(part.into_iter().collect())) {
            self.spend(base.len())?;
            // The base is built, so asking about a part of it finds no fault that was not found.
            let (is_in, _) = self.isolated(|this| this.contains(&view, &Term::constant(&part)));
            self.c.include(&mut members, part, is_in);
        }
        Ok(members)
    }

    fn unary(&mut self, set: &Expr, op: Unary, operand: &Expr) -> Known<Members> {
        if let Unary::Subsets | Unary::NonEmptySubsets = op {
            return self.family(set, operand, false);
        }
        let (c, members) = (self.c, self.members(operand)?);
        let union = || {
            let sets = members.iter();
            c.collect(
                sets.flat_map(|(set, &lit)| set.set().iter().map(move |item| (item.clone(), lit))),
            )
        };
        Ok(match op {
            Unary::Domain => self.side(&members, 0),
            Unary::Range => self.side(&members, 1),
            Unary::UnionOfAll => union(),
            Unary::IntersectionOfAll => {
                self.require_preconditions(set, &[Term::Set(members.clone().into())]);
                let is_missed = |item: &Value| {
                    c.any(
                        members.iter().filter(|(set, _)| !set.set().contains(item)).map(|it| *it.1),
                    )
                };
                c.collect(
                    union()
                        .into_iter()
                        .map(|(item, lit)| (item.clone(), c.and(lit, !is_missed(&item)))),
                )
            }
            Unary::Inverse => {
                members.iter().map(|(it, &lit)| (pair(it.sides().1, it.sides().0), lit)).collect()
            }
            Unary::Subsets
            | Unary::NonEmptySubsets
            | Unary::Negate
            | Unary::Card
            | Unary::Min
            | Unary::Max => unreachable!("{op:?} is dealt with before, or gives no set"),
        })
    }

    fn binary(&mut self, set: &Expr, op: Binary, left: &Expr, right: &Expr) -> Known<Members> {
        let (c, planner) = (self.c, &self.instance.planner);
        Ok(match op {
            Binary::Interval => {
                let (low, high) = (self.term(left).int()?, self.term(right).int()?);
                if low.range.low.saturating_add(MAX_MEMBERS as i64) <= high.range.high {
                    return Err(Havoc::LargeSet);
                }
                let is_in = |n: &Int| c.and(!c.less(n, &low), !c.less(&high, n));
                c.collect(
                    (low.range.low..=high.range.high)
                        .map(|n| (Value::Int(n), is_in(&Int::constant(n)))),
                )
            }
            Binary::Union => c.collect(self.members(left)?.into_iter().chain(self.members(right)?)),
            Binary::Intersection if !planner.is_enumerable(left) => {
                self.filter(right, left, true, |it| it)?
            }
            Binary::Intersection | Binary::Difference => {
                self.filter(left, right, op == Binary::Intersection, |it| it)?
            }
            Binary::RestrictDomain { keep } if !keep || planner.is_enumerable(right) => {
                self.filter(right, left, keep, |it| it.sides().0)?
            }
            Binary::RestrictDomain { .. } => self.join(left, right, |key| key, pair)?,
            Binary::RestrictRange { keep } => self.filter(left, right, keep, |it| it.sides().1)?,
            Binary::Image => {
                let pairs =
                    self.list(&right.binary(Binary::RestrictDomain { keep: true }, left))?;
                self.side(&pairs, 1)
            }
            Binary::Override => {
                let (old, new) = (self.members(left)?, self.members(right)?);
                let replaced = self.side(&new, 0);
                let kept = old
                    .into_iter()
                    .map(|(it, lit)| (it.clone(), c.and(lit, !lookup(&replaced, it.sides().0))));
                c.collect(kept.chain(new))
            }
            Binary::Compose => {
                self.join(left, right, |it| it.sides().1, |it, end| pair(it.sides().0, end))?
            }
            Binary::DirectProduct => self.join(
                left,
                right,
                |it| it.sides().0,
                |it, end| pair(it.sides().0, &pair(it.sides().1, end)),
            )?,
            Binary::Product => self.product(left, right, pair)?,
            Binary::ParallelProduct => self.product(left, right, |a, b| {
                pair(&pair(a.sides().0, b.sides().0), &pair(a.sides().1, b.sides().1))
            })?,
            Binary::Arrow(arrow) => {
                self.family(set, &left.binary(Binary::Product, right), arrow.functional)?
            }
            Binary::Apply | Binary::Arithmetic(_) | Binary::Pair => {
                unreachable!("{op:?} has a term of its own")
            }
        })
    }

    /// One `item` for each member of `left` with each of `right`.
    fn product(
        &mut self,
        left: &Expr,
        right: &Expr,
        item: fn(&Value, &Value) -> Value,
    ) -> Known<Members> {
        let (c, first, second) = (self.c, self.members(left)?, self.members(right)?);
        if (first.len() * second.len()) as u64 > MAX_MEMBERS {
            return Err(Havoc::LargeSet);
        }
        Ok(c.collect(
            first
                .iter()
                .flat_map(|a| second.iter().map(move |b| (item(a.0, b.0), c.and(*a.1, *b.1)))),
        ))
    }

    /// The elements of `items` whose `key` is in `sieve` (if `keep`) or is not.
    fn filter(
        &mut self,
        items: &Expr,
        sieve: &Expr,
        keep: bool,
        key: fn(&Value) -> &Value,
    ) -> Known<Members> {
        let (items, sieve, mut kept) = (self.members(items)?, self.view(sieve), Members::new());
        for (item, lit) in items {
            let within = self.under(lit, |this| this.contains(&sieve, &Term::constant(key(&item))));
            self.c.include(&mut kept, item, self.c.and(lit, if keep { within } else { !within }));
        }
        Ok(kept)
    }

    /// For each of `items`, and each end that `relation` maps its `key` to, one element.
    fn join(
        &mut self,
        items: &Expr,
        relation: &Expr,
        key: fn(&Value) -> &Value,
        element: fn(&Value, &Value) -> Value,
    ) -> Known<Members> {
        let (c, items, mut joined) = (self.c, self.members(items)?, Members::new());
        let lambda =
            relation.as_lambda().filter(|_| !self.instance.planner.is_enumerable(relation));
        let pairs = if lambda.is_some() { Members::new() } else { self.members(relation)? };
        for (item, lit) in &items {
            self.spend(pairs.len() / 8)?;
            let ends = match &lambda {
                Some(lambda) => {
                    let accepted = self.under(*lit, |this| {
                        this.accepts(lambda.binder, lambda.pattern, &Term::constant(key(item)))
                    });
                    let end = self.under(c.and(*lit, accepted), |this| this.term(lambda.body));
                    c.cases(&end)?
                        .into_iter()
                        .map(|(end, when)| (end, c.and(accepted, when)))
                        .collect()
                }
                None => {
                    let row = pairs.iter().filter(|(it, _)| it.sides().0 == key(item));
                    row.map(|(it, &when)| (it.sides().1.clone(), when)).collect::<Vec<_>>()
                }
            };
            ends.into_iter().for_each(|(end, when)| {
                c.include(&mut joined, element(item, &end), c.and(*lit, when))
            });
        }
        Ok(joined)
    }

    pub(super) fn apply(&mut self, whole: &Expr, function: &Expr, argument: &Expr) -> Known<Term> {
        let (c, argument) = (self.c, self.term(argument));
        if let Some(lambda) = function.as_lambda() {
            let accepted = self.accepts(lambda.binder, lambda.pattern, &argument);
            self.require(accepted);
            return Ok(self.term(lambda.body));
        }
        let (pairs, mut images) = (self.term(function).members()?, Members::new());
        self.spend(pairs.len())?;
        let is_key: Members = self
            .side(&pairs, 0)
            .into_keys()
            .map(|key| (key.clone(), c.equal(&argument, &Term::constant(&key))))
            .collect();
        for (it, &lit) in pairs.iter() {
            c.include(&mut images, it.sides().1.clone(), c.and(lit, lookup(&is_key, it.sides().0)));
        }
        self.require_preconditions(whole, &[Term::Set(pairs), argument]);
        let image = c.first_case(images.iter().map(|(value, &lit)| (Term::constant(value), lit)));
        Ok(image.unwrap_or_else(|| blank(function.ty.element().sides().1)))
    }
}
