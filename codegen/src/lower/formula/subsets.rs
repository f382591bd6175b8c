//! Going through subsets, relations and functions by backtracking. A set is chosen element by
//! element, and a branch ends as soon as the conditions rule out all that could come of it.

use super::each::Body;
use super::pruning::PartialSet;
use super::{Builder, Lowered, Sink, Untranslatable};
use crate::eval::plan::{Step, Work};
use crate::lower::ir::{Checks, Cond, Items, Term};
use crate::lower::layout::{Layout, Shape};
use crate::model::{
    Arrow, Binary, Binder, Comparison, Expr, ExprKind, Node, Pred, PredKind, Symbol, Unary,
};

/// Generated code goes through at most 2 to this power of sets, however many it may be spared.
const MAX_POWER: u32 = 24;

/// A set of sets, each a part of `base`.
pub(super) struct Family {
    base: Expr,
    whole: Expr,
    arrow: Option<(Arrow, Expr, Expr)>,
}

impl Family {
    pub fn of(set: &Expr) -> Option<Family> {
        let (base, arrow) = match &*set.kind {
            ExprKind::Unary(Unary::Subsets | Unary::NonEmptySubsets, base) => (base.clone(), None),
            ExprKind::Binary(Binary::Arrow(arrow), from, to) => {
                (from.binary(Binary::Product, to), Some((*arrow, from.clone(), to.clone())))
            }
            _ => return None,
        };
        Some(Family { base, whole: set.clone(), arrow })
    }
}

/// What the range and the conditions so far say of the set that is being chosen.
#[derive(Default)]
struct Known {
    is_function: bool,
    /// Every value of this shape is in its domain.
    domain: Option<Shape>,
    conditions: Vec<Pred>,
}

impl<'a> Builder<'a> {
    /// `tests` has the symbol that stands for each member, and the steps that `body` will take.
    pub(super) fn each_of_family<S: Sink>(
        &mut self,
        family: &Family,
        tests: Option<(Symbol, &[Step])>,
        hint: &str,
        body: Body<'_, 'a, S>,
    ) -> Lowered<S> {
        let (shape, mut known) = (self.shapes.set(&family.base), Known::default());
        if let Some((arrow, from, _)) = &family.arrow {
            self.learn_arrow(*arrow, from, &mut known);
        }
        if let Some((symbol, steps)) = tests {
            self.gather(symbol, steps, family, &mut known);
        }
        let candidates = match &family.arrow {
            Some((_, from, to)) if known.is_function => {
                let keys = u32::try_from(self.shapes.set(from).max_len).unwrap_or(u32::MAX);
                self.shapes.set(to).max_len.saturating_add(1).saturating_pow(keys)
            }
            _ => 2_u64.saturating_pow(shape.max_len.min(64) as u32),
        };
        // A search is allowed to take long, and can be stopped.
        let is_feasible =
            candidates <= 1 << MAX_POWER || (self.is_search && !known.conditions.is_empty());
        let layout = Layout::bits(&shape.element).filter(|_| is_feasible).ok_or(Untranslatable {
            span: family.base.span,
            reason: format!("it needs each of what may be over 2^{MAX_POWER} sets, or of sets that hold sets"),
            help: "give the variable its value with an equation, or a smaller range".to_owned(),
        })?;
        let base = self.convert(&family.base, &layout)?;
        let [least, most] = ["least", "most"].map(|hint| self.local(hint));
        let bounds = [least, most].map(|bound| self.name(Term::local(bound, layout.clone())));
        let possible: Cond = self.scope(|this| {
            let mut cond = match &family.arrow {
                Some((arrow, from, to)) => {
                    // A function has one element of a row, so it cannot fail to be one.
                    this.may_be_in(&bounds, Arrow { functional: false, ..*arrow }, from, to)?
                }
                None => Cond::Known(true),
            };
            for pred in &known.conditions {
                let partial = tests.map(|(symbol, _)| PartialSet { symbol, bounds: &bounds });
                let verdict =
                    partial.map(|partial| this.scope(|this| this.may_hold(&partial, pred)));
                // A condition that cannot be judged early is tested later all the same.
                cond = cond.and(verdict.and_then(Result::ok).unwrap_or(Cond::Known(true)));
            }
            Ok(cond)
        })?;
        let is_usable = self.cx.prunes_with_checks || !possible.can_fail();
        let possible = if is_usable { possible } else { Cond::Known(true) };
        let row = match layout.element() {
            Layout::Pair(_, value) if known.is_function => value.count(),
            _ => 1,
        };
        let sets = match row == 1 && possible.is(true) {
            true => Items::Subsets(base),
            false => Items::Selections { base, row, least, most, possible },
        };
        self.over(sets, layout, hint, &mut |this, set| {
            let belongs = match &*family.whole.kind {
                ExprKind::Unary(Unary::Subsets, _) => Cond::Known(true),
                ExprKind::Unary(..) => this.is_empty(&set)?.not(),
                _ => this.member(&set, &family.whole)?,
            };
            this.when(belongs, |this| body(this, set))
        })
    }

    /// A condition may end a branch only if it and those before it are surely well defined, as a
    /// fault in them would otherwise go unseen.
    fn gather(&mut self, symbol: Symbol, steps: &[Step], family: &Family, known: &mut Known) {
        for step in steps.iter().take_while(|step| !step.theorem) {
            let Work::Test(pred) = &step.work else { break };
            let outside = self.shapes.known.clone();
            let is_defined = self.is_defined_given(Node::Pred(pred), symbol, known);
            self.shapes.known = outside;
            if !is_defined {
                break;
            }
            let is_subject = |expr: &Expr| expr.symbol() == Some(symbol);
            match &*pred.kind {
                PredKind::Compare(Comparison::Member, item, set)
                    if is_subject(item)
                        && let ExprKind::Binary(Binary::Arrow(arrow), from, _) = &*set.kind =>
                {
                    self.learn_arrow(*arrow, from, known);
                }
                PredKind::Compare(Comparison::Equal, a, b) => {
                    for (domain, set) in [(a, b), (b, a)] {
                        if matches!(&*domain.kind, ExprKind::Unary(Unary::Domain, of) if is_subject(of))
                        {
                            self.learn_arrow(Arrow { total: true, ..Arrow::default() }, set, known);
                        }
                    }
                }
                _ => known.is_function |= says_is_function(pred, symbol, &family.base),
            }
            known.conditions.push(pred.clone());
        }
    }

    fn learn_arrow(&mut self, arrow: Arrow, from: &Expr, known: &mut Known) {
        known.is_function |= arrow.functional;
        if arrow.total && self.shapes.is_full(from) {
            known.domain = Some(self.shapes.set(from).element);
        }
    }

    fn is_defined_given(&mut self, node: Node, symbol: Symbol, known: &Known) -> bool {
        let is_defined_itself = match node {
            Node::Expr(expr) => match (expr.operands(Binary::Apply), &known.domain) {
                (Some((function, argument)), Some(domain)) if function.symbol() == Some(symbol) => {
                    known.is_function && self.shapes.of(argument).join(domain) == *domain
                }
                _ => !self.cx.instance.planner.is_partial(expr),
            },
            Node::Pred(_) => true,
        };
        let binder = node.binder();
        binder
            .iter()
            .flat_map(|it| &it.symbols)
            .for_each(|bound| _ = self.shapes.known.remove(bound));
        // The conditions of a binder come first, and each is assumed in what follows it.
        is_defined_itself
            && node.children().into_iter().enumerate().all(|(at, child)| {
                if let Some(Binder { symbols, conditions }) = binder {
                    self.shapes.assume(symbols, &conditions[..at.min(conditions.len())]);
                }
                self.is_defined_given(child, symbol, known)
            })
    }
}

/// Whether `pred` is the definition of a function, `∀x, y, z · x ↦ y ∈ f ∧ x ↦ z ∈ f ⇒ y = z`, however
/// its quantifiers are nested. Each variable may also be given its side of `base` as a range.
fn says_is_function(pred: &Pred, function: Symbol, base: &Expr) -> bool {
    let (mut bound, mut conditions, mut claim) = (Vec::new(), Vec::new(), pred);
    while let PredKind::ForAll(binder, body) = &*claim.kind {
        bound.extend(&binder.symbols);
        conditions.extend(&binder.conditions);
        claim = body;
    }
    let PredKind::Compare(Comparison::Equal, y, z) = &*claim.kind else { return false };
    let (Some(y), Some(z)) = (y.symbol(), z.symbol()) else { return false };
    let Some(x) = bound.iter().copied().find(|it| ![y, z].contains(it)) else { return false };
    let is_implied = |condition: &&Pred| {
        let PredKind::Compare(Comparison::Member, item, set) = &*condition.kind else {
            return false;
        };
        let leaves: Vec<_> = item.leaves().into_iter().map(Expr::symbol).collect();
        match (&leaves[..], base.operands(Binary::Product)) {
            (&[from, to], _) => {
                set.symbol() == Some(function)
                    && from == Some(x)
                    && [Some(y), Some(z)].contains(&to)
            }
            (&[Some(only)], Some((keys, values))) if bound.contains(&only) => {
                set.is_whole()
                    || Node::Expr(set).key()
                        == Node::Expr(if only == x { keys } else { values }).key()
            }
            _ => false,
        }
    };
    bound.len() == 3
        && y != z
        && bound.contains(&y)
        && bound.contains(&z)
        && conditions.iter().all(is_implied)
}
