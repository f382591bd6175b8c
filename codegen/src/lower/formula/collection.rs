//! Building sets, element by element where word-wide operations will not do.

use super::hoist::Use;
use super::{Builder, Guarded, Lowered, Sink};
use crate::lower::ir::{Failure, Partial, Statement, Term, TermKind, Test};
use crate::lower::layout::{Layout, Room};
use crate::model::{Binary, Expr};

impl Builder<'_> {
    /// The value, if it exists already.
    pub(super) fn stored(&mut self, expr: &Expr) -> Lowered<Option<Term>> {
        let exists = expr.symbol().is_some() || expr.operands(Binary::Apply).is_some();
        exists.then(|| self.value(expr)).transpose()
    }

    /// The value in `layout`, after whatever checks that takes.
    pub fn convert(&mut self, expr: &Expr, layout: &Layout) -> Lowered<Term> {
        if let Some(constant) = self.abstract_constant(expr).filter(|_| layout.is_opaque()) {
            return Ok(constant);
        }
        if let Layout::Opaque(_) = layout {
            return Ok(self.value(expr)?.copy());
        }
        if !expr.ty.holds_sets() && !layout.is_opaque() {
            let mut term = self.value(expr)?;
            if !term.fits(layout).is(true) {
                term = self.share("value", term);
                self.require(term.fits(layout), Failure::OutOfRange);
            }
            return Ok(term.cast(layout));
        }
        if let Layout::Pair(left, right) = layout {
            let [first, second] = self.sides(expr)?;
            return Ok(Term::pair_of_owned([
                self.convert(&first, left)?,
                self.convert(&second, right)?,
            ]));
        }
        let set = match self.stored(expr)? {
            Some(term) if term.layout == *layout => return Ok(term.owned()),
            Some(term) => self.name(term),
            None => self.hoist_operands(expr, Use::Whole)?,
        };
        match layout {
            Layout::Bits(_) if self.is_wordwise(&set, layout) => self.words(&set, layout),
            Layout::Map(..) if self.map_layout(&set).as_ref() == Some(layout) => self.map(&set),
            _ if let Some(extended) = self.extended(&set, layout)? => Ok(extended),
            Layout::Array(key, value) => {
                let partial = self.collect(&set, &Layout::Map(key.clone(), value.clone()))?;
                Ok(self.checked(
                    "function",
                    Partial::Total(partial),
                    layout.clone(),
                    Failure::OutOfRange,
                ))
            }
            _ => self.collect(&set, layout),
        }
    }

    /// A union or an override of a set that has this layout already, as a copy with more in it.
    fn extended(&mut self, set: &Expr, layout: &Layout) -> Lowered<Option<Term>> {
        let (old, new, replace) =
            match (set.operands(Binary::Union), set.operands(Binary::Override), layout) {
                (_, Some((old, new)), Layout::Array(..) | Layout::Map(..))
                    if self.shapes.set(new).functional =>
                {
                    (old, new, true)
                }
                (
                    Some((old, new)),
                    _,
                    Layout::Bits(_) | Layout::Map(..) | Layout::Sorted(..) | Layout::Heap(_),
                ) => (old, new, false),
                _ => return Ok(None),
            };
        let start = self.ready(old)?.filter(|old| old.layout == *layout);
        start.map(|start| self.fill(start.owned(), new, replace)).transpose()
    }

    fn collect(&mut self, set: &Expr, layout: &Layout) -> Lowered<Term> {
        let functional = self.shapes.set(set).functional;
        self.fill(Term::new(TermKind::Empty, layout.clone()), set, functional)
    }

    fn fill(&mut self, start: Term, set: &Expr, replace: bool) -> Lowered<Term> {
        let layout = &start.layout;
        if matches!((layout, self.cx.layouts.temporary_room), (Layout::Sorted(_, capacity), Room::Slots(room))
            if *capacity == room && self.shapes.set(set).max_len > room as u64)
        {
            self.cx.limits_temporaries.set(true);
        }
        let local = self.local("set");
        let target = Term::local(local, layout.clone());
        let filling: Guarded = self.each(set, "item", &mut |this, item| {
            Ok(this.insert(&target, &item, replace)?.into())
        })?;
        if filling.is_nothing() {
            return Ok(start);
        }
        self.push(Statement::Var(local, start));
        self.extend(filling);
        Ok(target)
    }

    /// Unless it may `replace` a function's value, a different one at the same key is an error.
    pub fn insert(&mut self, target: &Term, item: &Expr, replace: bool) -> Lowered<Statement> {
        let entry = match &target.layout {
            Layout::Array(key, value) | Layout::Map(key, value) => {
                let [from, to] = self.sides(item)?;
                let (key, value) = (self.convert(&from, key)?, self.convert(&to, value)?);
                if !replace {
                    let agrees = Test::Agrees {
                        map: target.clone(),
                        key: key.clone(),
                        value: value.clone(),
                    };
                    self.require(agrees.into(), Failure::OutOfRange);
                }
                vec![key, value]
            }
            set => vec![self.convert(item, &set.element())?],
        };
        let if_full =
            matches!(target.layout, Layout::Sorted(..)).then(|| self.error(Failure::Full));
        Ok(Statement::Insert { target: target.clone(), entry, if_full })
    }
}
