//! Looping over the elements of a set, without building it. An element may come more than once.

use super::hoist::Use;
use super::subsets::Family;
use super::{Builder, Lowered, Sink, Untranslatable};
use crate::lower::ir::{Cond, Failure, Items, Loop, Pattern, Term, TermKind};
use crate::lower::layout::{Layout, Range, Shape, Store};
use crate::model::{Binary, Expr, ExprKind, Node, Type, Unary};

pub(super) type Body<'b, 'a, S> = &'b mut dyn FnMut(&mut Builder<'a>, Expr) -> Lowered<S>;

impl<'a> Builder<'a> {
    /// `body` gets each element as a repeatable expression; `hint` names the loop variable.
    pub(super) fn each<S: Sink>(
        &mut self,
        set: &Expr,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        let set = &self.hoist_operands(set, Use::Whole)?;
        if let Some(family) = Family::of(set) {
            return self.each_of_family(&family, None, hint, body);
        }
        if let Some((function, keys)) = set.operands(Binary::Image)
            && let (Some([key]), true) = (keys.items(), self.is_table(function))
        {
            let key = self.repeatable(key)?;
            return self.each_image(function, &key, body);
        }
        let single = set.items().is_some_and(|items| items.len() < 2);
        if !single
            && !set.is_whole()
            && let Some(term) = self.ready(set)?
        {
            let element = term.layout.element();
            return self.over(Items::Of(term), element, hint, body);
        }
        match &*set.kind {
            ExprKind::Whole => self.each_of_type(set, hint, body),
            ExprKind::Listed(items) => self.each_listed(set, items, hint, body),
            ExprKind::Unary(op, operand) => self.each_unary(*op, operand, hint, body),
            ExprKind::Binary(op, left, right) => self.each_binary(*op, [left, right], hint, body),
            ExprKind::Comprehension(binder, item) => {
                self.each_solution(binder, set.span, &mut |this| {
                    let item = this.value(item)?;
                    let item = this.share(hint, item);
                    let item = this.name(item);
                    body(this, item)
                })
            }
            ExprKind::From(_) => Err(Untranslatable::infinite(set)),
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Element(_)
            | ExprKind::Symbol(_)
            | ExprKind::Truth(_) => {
                unreachable!("{set:?} is stored, or is no set")
            }
        }
    }

    pub(super) fn over<S: Sink>(
        &mut self,
        items: Items,
        layout: Layout,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        let (pattern, item) = match layout {
            Layout::Pair(..) => {
                let (from, to, [left, right]) =
                    (self.local("from"), self.local("to"), layout.sides());
                (
                    Pattern::Sides(from, to),
                    Term::pair([Term::local(from, left), Term::local(to, right)]),
                )
            }
            _ => {
                let item = self.local(hint);
                (Pattern::Whole(item), Term::local(item, layout))
            }
        };
        let item = self.name(item);
        Ok(self.scope(|this| body(this, item))?.over(Loop { pattern, items }))
    }

    fn each_of_type<S: Sink>(
        &mut self,
        set: &Expr,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        match set.ty.element() {
            Type::Int => Err(Untranslatable::infinite(set)),
            Type::Pair(a, b) => {
                self.each(&Expr::whole(a).binary(Binary::Product, &Expr::whole(b)), hint, body)
            }
            Type::Set(element) => {
                self.each(&Expr::whole(element).unary(Unary::Subsets), hint, body)
            }
            Type::Bool | Type::Carrier(_) => {
                let layout = self.natural_layout(set).element();
                self.over(Items::All(layout.clone()), layout, hint, body)
            }
        }
    }

    fn each_listed<S: Sink>(
        &mut self,
        set: &Expr,
        items: &[Expr],
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        match items {
            [] => Ok(S::nothing()),
            [only] => {
                let only = self.repeatable(only)?;
                self.scope(|this| body(this, only))
            }
            _ => {
                let element = self.shapes.set(set).element;
                let layout = Layout::of(&element, &mut || self.cx.layouts.temporary_room);
                let items = items
                    .iter()
                    .map(|item| self.convert(item, &layout))
                    .collect::<Lowered<Vec<_>>>()?;
                self.over(Items::Listed(items), layout, hint, body)
            }
        }
    }

    fn each_unary<S: Sink>(
        &mut self,
        op: Unary,
        operand: &Expr,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        match op {
            Unary::UnionOfAll => {
                self.each(operand, "set", &mut |this, set| this.each(&set, hint, body))
            }
            Unary::IntersectionOfAll => {
                let sets = self.hoist(operand, Use::Whole)?;
                let defined = self.junction(true, &op.preconditions(&sets))?;
                self.require(defined, Failure::Undefined);
                self.each(&sets.unary(Unary::UnionOfAll), hint, &mut |this, item| {
                    let in_all: Cond =
                        this.each(&sets, "set", &mut |this, set| this.member(&item, &set))?;
                    this.when(in_all, |this| body(this, item))
                })
            }
            Unary::Domain => self.each_pair(operand, &mut |this, from, _| body(this, from)),
            Unary::Range => self.each_pair(operand, &mut |this, _, to| body(this, to)),
            Unary::Inverse => self.each_pair(operand, &mut |this, from, to| {
                body(this, to.binary(Binary::Pair, &from))
            }),
            Unary::Subsets
            | Unary::NonEmptySubsets
            | Unary::Negate
            | Unary::Card
            | Unary::Min
            | Unary::Max => {
                unreachable!("{op:?} is dealt with before, or gives no set")
            }
        }
    }

    /// Whether it is a stored function, which gives the value at a key at once.
    fn is_table(&self, function: &Expr) -> bool {
        matches!(self.layout_of(function), Some(Layout::Array(..) | Layout::Map(..)))
    }

    /// Those of `keys` that a table may have, if they are quicker to go through than the table.
    fn few_keys(&mut self, keys: &Expr, table: &Expr) -> Option<Expr> {
        let slots = self.shapes.set(table).key().clone();
        match (&*keys.kind, slots) {
            _ if self.cx.instance.planner.may_be_undefined(Node::Expr(keys)) => None,
            (ExprKind::Listed(items), _) if items.len() == 1 => Some(keys.clone()),
            (ExprKind::Binary(Binary::Interval, low, high), Shape::Int(slots)) => {
                let nearer = |end: &Expr, limit, op| {
                    Expr::listed(&Type::Int, vec![end.clone(), Expr::int(limit)]).unary(op)
                };
                let (low, high) =
                    (nearer(low, slots.low, Unary::Max), nearer(high, slots.high, Unary::Min));
                Some(low.binary(Binary::Interval, &high))
            }
            _ => None,
        }
    }

    fn each_pair<S: Sink>(
        &mut self,
        relation: &Expr,
        body: &mut dyn FnMut(&mut Self, Expr, Expr) -> Lowered<S>,
    ) -> Lowered<S> {
        self.each(relation, "pair", &mut |this, pair| {
            let [from, to] = this.sides(&pair)?;
            body(this, from, to)
        })
    }

    /// The elements of `items` whose `key` is in `sieve` (if `keep`) or is not.
    fn each_sieved<S: Sink>(
        &mut self,
        [items, sieve]: [&Expr; 2],
        keep: bool,
        key: Option<usize>,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        self.each(items, hint, &mut |this, item| {
            let key = match key {
                Some(side) => this.sides(&item)?[side].clone(),
                None => item.clone(),
            };
            let within = this.member(&key, sieve)?;
            this.when(if keep { within } else { within.not() }, |this| body(this, item))
        })
    }

    /// Everything that `relation` maps `key` to.
    pub(super) fn each_image<S: Sink>(
        &mut self,
        relation: &Expr,
        key: &Expr,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        if let Some(lambda) = relation.as_lambda() {
            let bindings = self.destructure(lambda.binder, lambda.pattern, key)?;
            return self.with_defined(bindings, |this| {
                let accepted = this.junction(true, &lambda.binder.conditions)?;
                this.when(accepted, |this| {
                    let to = this.value(lambda.body)?;
                    let to = this.share("to", to);
                    let to = this.name(to);
                    body(this, to)
                })
            });
        }
        if let Some(Layout::Array(index, value) | Layout::Map(index, value)) =
            self.layout_of(relation)
        {
            let present = self.member(key, &relation.unary(Unary::Domain))?;
            return self.when(present, |this| {
                let (table, key) = (this.value(relation)?, this.value(key)?.cast(&index));
                let to = this.keep("to", Term::new(TermKind::At(table, key), (*value).clone()));
                let to = this.name(to);
                body(this, to)
            });
        }
        let image = relation.binary(Binary::Image, &key.singleton());
        if self.word_layout(&[&image]).is_some() {
            return self.each(&image, "to", body);
        }
        self.each_pair(relation, &mut |this, from, to| {
            let matches = this.equal(&from, key)?;
            this.when(matches, |this| body(this, to))
        })
    }

    fn each_binary<S: Sink>(
        &mut self,
        op: Binary,
        [left, right]: [&Expr; 2],
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        let planner = &self.cx.instance.planner;
        let pair = |a: &Expr, b: &Expr| a.binary(Binary::Pair, b);
        match op {
            Binary::Interval => {
                let (low, high) = (self.value(left)?, self.value(right)?);
                let range = Range { low: low.range().low, high: high.range().high };

                if range.is_empty() {
                    return Ok(S::nothing());
                }
                let items = Items::Interval(low.wide(), high.wide());
                self.over(items, Layout::Int(range, Store::I64), hint, body)
            }
            Binary::Union => Ok(self.each(left, hint, body)?.then(self.each(right, hint, body)?)),
            Binary::Override => {
                let kept =
                    right.unary(Unary::Domain).binary(Binary::RestrictDomain { keep: false }, left);
                self.each(&kept.binary(Binary::Union, right), hint, body)
            }
            Binary::Intersection if !planner.is_enumerable(left) => {
                self.each_sieved([right, left], true, None, hint, body)
            }
            Binary::Intersection | Binary::Difference => {
                self.each_sieved([left, right], op == Binary::Intersection, None, hint, body)
            }
            Binary::RestrictDomain { keep: true } if !planner.is_enumerable(right) => {
                self.each(left, "from", &mut |this, from| {
                    this.each_image(right, &from, &mut |this, to| body(this, pair(&from, &to)))
                })
            }
            Binary::RestrictDomain { keep: true }
                if self.is_table(right)
                    && let Some(keys) = self.few_keys(left, right) =>
            {
                self.each(&keys, "from", &mut |this, from| {
                    this.each_image(right, &from, &mut |this, to| body(this, pair(&from, &to)))
                })
            }
            Binary::RestrictRange { keep: true }
                if self
                    .word_layout(&[&left.unary(Unary::Inverse).binary(Binary::Image, right)])
                    .is_some() =>
            {
                self.each(right, "to", &mut |this, to| {
                    let inverse = left.unary(Unary::Inverse);
                    this.each_image(&inverse, &to, &mut |this, from| body(this, pair(&from, &to)))
                })
            }
            Binary::RestrictDomain { keep } => {
                self.each_sieved([right, left], keep, Some(0), hint, body)
            }
            Binary::RestrictRange { keep } => {
                self.each_sieved([left, right], keep, Some(1), hint, body)
            }
            Binary::Image => self.each(
                &right.binary(Binary::RestrictDomain { keep: true }, left).unary(Unary::Range),
                hint,
                body,
            ),
            Binary::Product => self.each(left, "from", &mut |this, from| {
                this.each(right, "to", &mut |this, to| body(this, pair(&from, &to)))
            }),
            Binary::Compose => self.each_pair(left, &mut |this, from, via| {
                this.each_image(right, &via, &mut |this, to| body(this, pair(&from, &to)))
            }),
            Binary::DirectProduct => self.each_pair(left, &mut |this, from, a| {
                this.each_image(right, &from, &mut |this, b| body(this, pair(&from, &pair(&a, &b))))
            }),
            Binary::ParallelProduct => self.each_pair(left, &mut |this, a, b| {
                this.each_pair(right, &mut |this, c, d| {
                    body(this, pair(&pair(&a, &c), &pair(&b, &d)))
                })
            }),
            Binary::Apply | Binary::Arrow(_) | Binary::Arithmetic(_) | Binary::Pair => {
                unreachable!("{op:?} is dealt with before, or gives no set")
            }
        }
    }
}
