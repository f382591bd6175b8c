//! Sets and functions that take only word-wide operations.

use super::{Builder, Lowered};
use crate::lower::ir::{SetOperator, Side, Term, TermKind};
use crate::lower::layout::Layout;
use crate::model::{Binary, Expr, ExprKind, Unary};

/// A stored relation whose sides both number bits, and the side that is asked for.
struct View<'e> {
    relation: &'e Expr,
    layout: Layout,
    /// Its keys and its values, as bit sets.
    sides: [Layout; 2],
    is_backward: bool,
    /// The set on the other side, if not all of it.
    through: Option<&'e Expr>,
}

impl View<'_> {
    fn given(&self) -> &Layout {
        &self.sides[usize::from(self.is_backward)]
    }

    fn wanted(&self) -> &Layout {
        &self.sides[usize::from(!self.is_backward)]
    }
}

fn bits_of(element: &Layout) -> Option<Layout> {
    Layout::bits(&element.shape()).filter(|bits| bits.element() == *element)
}

fn combination(set: &Expr) -> Option<(SetOperator, &Expr, &Expr)> {
    let ExprKind::Binary(op, left, right) = &*set.kind else { return None };
    let op = match op {
        Binary::Union => SetOperator::Union,
        Binary::Intersection => SetOperator::Intersection,
        Binary::Difference => SetOperator::Difference,
        _ => return None,
    };
    Some((op, left, right))
}

/// `◁`, `⩤`, `▷` or `⩥`.
struct Restriction<'e> {
    map: &'e Expr,
    side: Side,
    keep: bool,
    sieve: &'e Expr,
}

impl Restriction<'_> {
    fn of(relation: &Expr) -> Option<Restriction<'_>> {
        match *relation.kind {
            ExprKind::Binary(Binary::RestrictDomain { keep }, ref sieve, ref map) => {
                Some(Restriction { map, side: Side::Left, keep, sieve })
            }
            ExprKind::Binary(Binary::RestrictRange { keep }, ref map, ref sieve) => {
                Some(Restriction { map, side: Side::Right, keep, sieve })
            }
            _ => None,
        }
    }
}

impl Builder<'_> {
    /// The set, if it exists already or takes only word-wide operations.
    pub(super) fn ready(&mut self, set: &Expr) -> Lowered<Option<Term>> {
        if let Some(term) = self.stored(set)? {
            return Ok(Some(term));
        }
        if self.map_layout(set).is_some() {
            return self.map(set).map(Some);
        }
        let Some(layout) = self.word_layout(&[set]) else { return Ok(None) };
        self.words(set, &layout).map(Some)
    }

    /// Hoisted sets as bit sets of one type, if they take only word-wide operations.
    pub(super) fn as_words<const N: usize>(
        &mut self,
        sets: [&Expr; N],
    ) -> Lowered<Option<[Term; N]>> {
        let Some(layout) = self.word_layout(&sets) else { return Ok(None) };
        let words = sets.iter().map(|set| self.words(set, &layout)).collect::<Lowered<Vec<_>>>()?;
        Ok(words.try_into().ok())
    }

    pub(super) fn word_layout(&mut self, sets: &[&Expr]) -> Option<Layout> {
        let layout = sets.iter().find_map(|set| self.first_bit_set(set))?;
        sets.iter().all(|set| self.is_wordwise(set, &layout)).then_some(layout)
    }

    pub(super) fn layout_of(&self, expr: &Expr) -> Option<Layout> {
        let symbol = expr.symbol()?;
        Some(
            self.values
                .get(&symbol)
                .map_or_else(|| &self.cx.layouts[symbol], |term| &term.layout)
                .clone(),
        )
    }

    /// The layout of the first operand that exists as a bit set.
    fn first_bit_set(&mut self, set: &Expr) -> Option<Layout> {
        match &*set.kind {
            _ if let Some((_, left, right)) = combination(set) => {
                self.first_bit_set(left).or_else(|| self.first_bit_set(right))
            }
            ExprKind::Unary(Unary::Domain, function)
                if let Some(Layout::Map(key, _)) = self.map_layout(function) =>
            {
                Some(Layout::Bits(key))
            }
            ExprKind::Symbol(_) => {
                self.layout_of(set).filter(|layout| matches!(layout, Layout::Bits(_)))
            }
            _ => self.view(set).map(|view| view.wanted().clone()),
        }
    }

    pub(super) fn is_wordwise(&mut self, set: &Expr, layout: &Layout) -> bool {
        let element = layout.element().shape();
        match &*set.kind {
            ExprKind::Whole => set.ty.is_finite(),
            ExprKind::Listed(items) => {
                items.iter().all(|item| self.shapes.of(item).join(&element) == element)
            }
            _ if let Some((_, left, right)) = combination(set) => {
                self.is_wordwise(left, layout) && self.is_wordwise(right, layout)
            }
            _ => self.first_bit_set(set).as_ref() == Some(layout),
        }
    }

    /// A domain, a range or an image.
    fn view<'e>(&mut self, set: &'e Expr) -> Option<View<'e>> {
        let (mut relation, mut is_backward, through) = match &*set.kind {
            ExprKind::Unary(Unary::Domain, relation) => (relation, true, None),
            ExprKind::Unary(Unary::Range, relation) => (relation, false, None),
            ExprKind::Binary(Binary::Image, relation, through) => (relation, false, Some(through)),
            _ => return None,
        };
        while let ExprKind::Unary(Unary::Inverse, inner) = &*relation.kind {
            (relation, is_backward) = (inner, !is_backward);
        }
        let stored = self.layout_of(relation).or_else(|| self.map_layout(relation));
        let layout = match stored.or_else(|| self.word_layout(&[relation]))? {
            // The domain of an array is known without a look at it.
            Layout::Array(..) if is_backward && through.is_none() => return None,
            layout @ (Layout::Array(..) | Layout::Map(..) | Layout::Bits(_)) => layout,
            _ => return None,
        };
        let Layout::Pair(key, value) = layout.element() else { return None };
        let view = View {
            relation,
            layout,
            sides: [bits_of(&key)?, bits_of(&value)?],
            is_backward,
            through,
        };
        through.is_none_or(|through| self.is_wordwise(through, view.given())).then_some(view)
    }

    fn look(&mut self, view: &View) -> Lowered<TermKind> {
        let mut relation = self.value(view.relation)?;
        let through = match view.through {
            Some(through) => self.words(through, view.given())?,
            None => Term::new(TermKind::Full, view.given().clone()),
        };
        if let Layout::Array(key, value) = &view.layout {
            relation =
                Term::new(TermKind::Convert(relation), Layout::Map(key.clone(), value.clone()));
        }
        Ok(match (view.is_backward, view.through) {
            (false, None) => TermKind::Range(relation),
            (false, Some(_)) => TermKind::Image(relation, through),
            (true, _) => TermKind::Preimage(relation, through),
        })
    }

    /// For a set that [is wordwise](Self::is_wordwise).
    pub(super) fn words(&mut self, set: &Expr, layout: &Layout) -> Lowered<Term> {
        let kind = match &*set.kind {
            ExprKind::Whole => TermKind::Full,
            ExprKind::Listed(items) if items.is_empty() => TermKind::Empty,
            ExprKind::Listed(items) => {
                let items = items.iter().map(|item| self.convert(item, &layout.element()));
                TermKind::Listed(items.collect::<Lowered<_>>()?)
            }
            ExprKind::Unary(Unary::Domain, function) if self.map_layout(function).is_some() => {
                TermKind::Keys(self.map(function)?)
            }
            _ if let Some(view) = self.view(set) => self.look(&view)?,
            _ if let Some((op, left, right)) = combination(set) => {
                TermKind::Combine(op, self.words(left, layout)?, self.words(right, layout)?)
            }
            _ => return self.value(set),
        };
        Ok(Term::new(kind, layout.clone()))
    }

    /// The layout of a stored map, or of one that bit sets restrict.
    pub(super) fn map_layout(&mut self, function: &Expr) -> Option<Layout> {
        let Some(Restriction { map, side, sieve, .. }) = Restriction::of(function) else {
            return self.layout_of(function).filter(|layout| matches!(layout, Layout::Map(..)));
        };
        let layout = self.map_layout(map)?;
        self.is_wordwise(sieve, &bits_of(&layout.element().sides()[side as usize])?)
            .then_some(layout)
    }

    /// For a function that has a [`map_layout`](Self::map_layout).
    pub(super) fn map(&mut self, function: &Expr) -> Lowered<Term> {
        let Some(Restriction { map, side, keep, sieve }) = Restriction::of(function) else {
            return self.value(function);
        };
        let map = self.map(map)?;
        let layout = map.layout.clone();
        let bits = Layout::Bits(layout.element().sides()[side as usize].clone().into());
        let sieve = self.words(sieve, &bits)?;
        Ok(Term::new(TermKind::Restrict { map, side, keep, sieve }, layout))
    }
}
