//! Looping over the elements of a set, without building it. An element may come more than once.

use proc_macro2::TokenStream;
use quote::quote;

use super::pin::Use;
use super::{Cond, Failure, Sink, Translated, Translator, Untranslatable, Val};
use crate::layout::{Layout, Range, Store};
use crate::model::{Binary, Binder, Expr, ExprKind, Span, Type, Unary};
use crate::plan::{Step, Work};

/// The most elements of a set whose subsets generated code goes through.
const MAX_POWER: u64 = 24;

type Body<'b, 'a, S> = &'b mut dyn FnMut(&mut Translator<'a>, Expr) -> Translated<S>;
type Rest<'b, 'a, S> = &'b mut dyn FnMut(&mut Translator<'a>) -> Translated<S>;

impl<'a> Translator<'a> {
    /// `body` gets each element as a repeatable expression; `hint` names the loop variable.
    pub(super) fn each<S: Sink>(
        &mut self,
        set: &Expr,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Translated<S> {
        let set = &self.pin_operands(set, Use::Whole)?;
        let single = set.items().is_some_and(|items| items.len() < 2);
        if !single
            && !set.is_whole()
            && let Some(val) = self.ready(set)?
        {
            let code = val.code();
            return self.over(quote!((#code).iter()), val.layout().element(), hint, body);
        }
        match &*set.kind {
            ExprKind::Whole => self.each_of_type(set, hint, body),
            ExprKind::Listed(items) => self.each_listed(set, items, hint, body),
            ExprKind::Unary(op, operand) => self.each_unary(*op, operand, hint, body),
            ExprKind::Binary(op, left, right) => {
                self.each_binary(set, *op, [left, right], hint, body)
            }
            ExprKind::Comprehension(binder, item) => {
                self.each_solution(binder, set.span, &mut |this| {
                    let item = this.value(item)?;
                    let item = this.share(hint, item);
                    let item = this.name(item);
                    body(this, item)
                })
            }
            _ => Err(Untranslatable::infinite(set)),
        }
    }

    fn over<S: Sink>(
        &mut self,
        items: TokenStream,
        layout: Layout,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Translated<S> {
        let (pattern, item) = match &layout {
            Layout::Pair(left, right) => {
                let (from, to) = (self.local("from"), self.local("to"));
                let sides = [
                    Val::new(quote!(#from), (**left).clone()),
                    Val::new(quote!(#to), (**right).clone()),
                ];
                (quote!((#from, #to)), Val::Pair(Box::new(sides)))
            }
            _ => {
                let name = self.local(hint);
                (quote!(#name), Val::new(quote!(#name), layout))
            }
        };
        let item = self.name(item);
        Ok(self.scope(|this| body(this, item))?.over(items, pattern))
    }

    fn each_of_type<S: Sink>(
        &mut self,
        set: &Expr,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Translated<S> {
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
                let ty = self.cx.rust_type(&layout);
                self.over(quote!(<#ty as Finite>::all()), layout, hint, body)
            }
        }
    }

    fn each_listed<S: Sink>(
        &mut self,
        set: &Expr,
        items: &[Expr],
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Translated<S> {
        match items {
            [] => Ok(S::nothing()),
            [only] => {
                let only = self.repeatable(only)?;
                self.scope(|this| body(this, only))
            }
            _ => {
                let element = self.shapes.set(set).element;
                let layout = Layout::of(&element, &mut || self.cx.temporary_room());
                let items = items
                    .iter()
                    .map(|item| self.convert(item, &layout))
                    .collect::<Translated<Vec<_>>>()?;
                self.over(quote!([#(#items),*].into_iter()), layout, hint, body)
            }
        }
    }

    fn each_unary<S: Sink>(
        &mut self,
        op: Unary,
        operand: &Expr,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Translated<S> {
        match op {
            Unary::Subsets => self.each_subset(operand, hint, body),
            Unary::NonEmptySubsets => self.each_subset(operand, hint, &mut |this, subset| {
                let inhabited = this.is_empty(&subset)?.not();
                this.when(inhabited, |this| body(this, subset))
            }),
            Unary::UnionOfAll => {
                self.each(operand, "set", &mut |this, set| this.each(&set, hint, body))
            }
            Unary::IntersectionOfAll => {
                let sets = self.pin(operand, Use::Whole)?;
                let inhabited = self.is_empty(&sets)?.not();
                self.require(inhabited, Failure::Undefined);
                self.each(&sets.unary(Unary::UnionOfAll), hint, &mut |this, item| {
                    let in_all: Cond =
                        this.each(&sets, "set", &mut |this, set| this.member(&item, &set))?;
                    this.when(in_all, |this| body(this, item))
                })
            }
            _ => self.each_pair(operand, &mut |this, from, to| match op {
                Unary::Domain => body(this, from),
                Unary::Range => body(this, to),
                _ => body(this, to.binary(Binary::Pair, &from)),
            }),
        }
    }

    fn each_subset<S: Sink>(
        &mut self,
        of: &Expr,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Translated<S> {
        let shape = self.shapes.set(of);
        let layout = Layout::bits(&shape.element).filter(|_| shape.max_len <= MAX_POWER).ok_or(Untranslatable {
            span: of.span,
            reason: format!("it needs every subset of a set that may have over {MAX_POWER} elements, or holds sets"),
            help: "give the variable its value with an equation, or a smaller range".to_owned(),
        })?;
        let set = self.convert(of, &layout)?;
        self.over(quote!((#set).subsets()), layout, hint, body)
    }

    fn each_pair<S: Sink>(
        &mut self,
        relation: &Expr,
        body: &mut dyn FnMut(&mut Self, Expr, Expr) -> Translated<S>,
    ) -> Translated<S> {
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
    ) -> Translated<S> {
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
    ) -> Translated<S> {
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
        self.each_pair(relation, &mut |this, from, to| {
            let matches = this.equal(&from, key)?;
            this.when(matches, |this| body(this, to))
        })
    }

    fn each_binary<S: Sink>(
        &mut self,
        set: &Expr,
        op: Binary,
        [left, right]: [&Expr; 2],
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Translated<S> {
        let planner = &self.cx.instance.planner;
        let pair = |a: &Expr, b: &Expr| a.binary(Binary::Pair, b);
        match op {
            Binary::Interval => {
                let (low, high) = (self.value(left)?, self.value(right)?);
                let range = Range { low: low.range().low, high: high.range().high };
                let (low, high) = (low.wide(), high.stored_as(Store::I64));
                if range.is_empty() {
                    return Ok(S::nothing());
                }
                self.over(quote!((#low)..=(#high)), Layout::Int(range, Store::I64), hint, body)
            }
            Binary::Union => Ok(self.each(left, hint, body)?.then(self.each(right, hint, body)?)),
            Binary::Override => {
                let kept =
                    right.unary(Unary::Domain).binary(Binary::RestrictDomain { keep: false }, left);
                self.each(&kept.binary(Binary::Union, right), hint, body)
            }
            Binary::Intersection if !planner.is_listable(left) => {
                self.each_sieved([right, left], true, None, hint, body)
            }
            Binary::Intersection | Binary::Difference => {
                self.each_sieved([left, right], op == Binary::Intersection, None, hint, body)
            }
            Binary::RestrictDomain { keep: true } if !planner.is_listable(right) => {
                self.each(left, "from", &mut |this, from| {
                    this.each_image(right, &from, &mut |this, to| body(this, pair(&from, &to)))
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
            Binary::Arrow(_) => self.each_subset(
                &left.binary(Binary::Product, right),
                hint,
                &mut |this, relation| {
                    let fits = this.member(&relation, set)?;
                    this.when(fits, |this| body(this, relation))
                },
            ),
            Binary::Apply | Binary::Arithmetic(_) | Binary::Pair => {
                unreachable!("{op:?} is ready, or gives no set")
            }
        }
    }

    pub(super) fn each_solution<S: Sink>(
        &mut self,
        binder: &Binder,
        span: Span,
        rest: Rest<'_, 'a, S>,
    ) -> Translated<S> {
        let plan = self.cx.instance.planner.binder(binder);
        if let Some(symbol) = plan.unbounded() {
            let name = &self.cx.machine[symbol].name;
            let help = format!(
                "add a condition such as `{name} ∈ S` for a finite S, or a lower and an upper bound"
            );
            return Err(Untranslatable {
                span,
                reason: format!("{name} has no finite range"),
                help,
            });
        }
        self.run(&plan.steps, &[], rest)
    }

    /// The loops and tests of a plan around `rest`. Errors name `labels[step.condition]`, if any.
    pub fn run<S: Sink>(
        &mut self,
        steps: &[Step],
        labels: &[&str],
        rest: Rest<'_, 'a, S>,
    ) -> Translated<S> {
        let Some((step, later)) = steps.split_first() else { return rest(self) };
        if let Some(label) = step.condition.and_then(|at| labels.get(at)) {
            self.label = (*label).to_owned();
        }
        match &step.work {
            Work::Test(pred) => {
                let cond = self.holds(pred)?;
                self.when(cond, |this| this.run(later, labels, rest))
            }
            Work::Bind { symbol, range, .. } => {
                let name = &self.cx.machine[*symbol].name;
                self.each(range, name, &mut |this, item| {
                    let val = this.value(&item)?;
                    this.with_defined(vec![(*symbol, val)], |this| this.run(later, labels, rest))
                })
            }
        }
    }
}
