//! Rust expressions that cannot fail, each with its representation.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::cond::Cond;
use crate::emit::literal::number;
use crate::emit::types::primitive;
use crate::lower::layout::{Layout, Range, Store};

#[derive(Clone)]
pub enum Val {
    /// Anything but a Boolean.
    Code(TokenStream, Layout),
    Truth(Cond),
    /// A literal, which takes the type of whatever it meets.
    Number(i64),
    Pair(Box<[Val; 2]>),
}

impl Val {
    pub fn new(code: TokenStream, layout: Layout) -> Val {
        match layout {
            Layout::Bool => Val::Truth(Cond::atom(code)),
            _ => Val::Code(code, layout),
        }
    }

    pub fn wide_int(code: TokenStream, range: Range) -> Val {
        Val::Code(code, Layout::Int(range, Store::I64))
    }

    pub fn layout(&self) -> Layout {
        match self {
            Val::Code(_, layout) => layout.clone(),
            Val::Truth(_) => Layout::Bool,
            Val::Number(value) => Layout::Int(Range::only(*value), Store::I64),
            Val::Pair(sides) => Layout::pair(sides[0].layout(), sides[1].layout()),
        }
    }

    pub fn code(&self) -> TokenStream {
        match self {
            Val::Code(code, _) => code.clone(),
            Val::Truth(cond) => quote!(#cond),
            Val::Number(value) => number(*value, Some(Store::I64)),
            Val::Pair(sides) => {
                let [left, right] = sides.each_ref().map(Val::owned);
                quote!((#left, #right))
            }
        }
    }

    /// The code for a place that takes the value away.
    pub fn owned(&self) -> TokenStream {
        match self {
            Val::Code(code, layout) if layout.allocates() => quote!((#code).clone()),
            _ => self.code(),
        }
    }

    /// Whether it is a literal, a name or a field, which costs nothing to repeat.
    pub fn is_simple(&self) -> bool {
        let is_plain = |token: TokenTree| match token {
            TokenTree::Punct(punct) => matches!(punct.as_char(), '.' | ':'),
            TokenTree::Group(_) => false,
            TokenTree::Ident(ident) => ident != "as",
            TokenTree::Literal(_) => true,
        };
        matches!(self, Val::Number(_)) || self.code().into_iter().all(is_plain)
    }

    pub fn sides(self) -> [Val; 2] {
        let (simple, reference) = (self.is_simple(), self.behind_reference());
        match self {
            Val::Pair(sides) => *sides,
            Val::Code(code, Layout::Pair(left, right)) => {
                let pair = reference
                    .map_or(if simple { code.clone() } else { quote!((#code)) }, TokenStream::from);
                [
                    Val::new(quote!(#pair.0), (*left).clone()),
                    Val::new(quote!(#pair.1), (*right).clone()),
                ]
            }
            _ => unreachable!("a value that is not a pair has no sides"),
        }
    }

    pub fn truth(self) -> Cond {
        match self {
            Val::Truth(cond) => cond,
            _ => unreachable!("a value that is not a Boolean has no truth"),
        }
    }

    pub fn range(&self) -> Range {
        self.layout().shape().range()
    }

    fn store(&self) -> Option<Store> {
        match self {
            Val::Code(_, Layout::Int(_, store)) => Some(*store),
            _ => None,
        }
    }

    /// The integer as a primitive, which must be able to hold it. A literal has no suffix.
    pub fn stored_as(&self, target: Store) -> TokenStream {
        let (code, name) = (self.code(), primitive(target));
        match (self, self.store()) {
            (Val::Number(value), _) => number(*value, None),
            (_, Some(Store::Index)) if target == Store::I64 => quote!((#code).get()),
            (_, Some(Store::Index)) => quote!((#code).get() as #name),
            (_, Some(store)) if store == target => code,
            (_, Some(store)) if store.range().is_within(target.range()) => {
                quote!(#name::from(#code))
            }
            _ => quote!((#code) as #name),
        }
    }

    /// The integer as an `i64`, where nothing else tells its type.
    pub fn wide(&self) -> TokenStream {
        if let Val::Number(_) = self { self.code() } else { self.stored_as(Store::I64) }
    }

    /// Whether a value that holds no set can be held in `layout`.
    pub fn fits(&self, layout: &Layout) -> Cond {
        match layout {
            Layout::Int(range, _) => {
                self.between(&Val::Number(range.low), &Val::Number(range.high))
            }
            Layout::Pair(left, right) => {
                let [first, second] = self.clone().sides();
                first.fits(left).and(second.fits(right))
            }
            _ => Cond::Known(true),
        }
    }

    /// A value that [fits](Val::fits), in the Rust type of `layout`.
    pub fn cast(&self, layout: &Layout) -> TokenStream {
        match (self, layout) {
            _ if self.layout() == *layout && !matches!(self, Val::Number(_) | Val::Pair(_)) => {
                self.owned()
            }
            (_, Layout::Int(range, Store::Index)) => {
                let (low, high, value) =
                    (number(range.low, None), number(range.high, None), self.stored_as(Store::I64));
                quote!(Bounded::<#low, #high>::nearest(#value))
            }
            // Only code that is never reached has a literal out of range, but it must compile.
            (Val::Number(value), Layout::Int(range, store)) => {
                number(*value.max(&range.low).min(&range.high), Some(*store))
            }
            (_, Layout::Int(_, store)) => self.stored_as(*store),
            (_, Layout::Pair(left, right)) => {
                let [first, second] = self.clone().sides();
                let (first, second) = (first.cast(left), second.cast(right));
                quote!((#first, #second))
            }
            _ => self.owned(),
        }
    }

    /// The narrowest primitive that two integers are compared in without a needless conversion.
    fn common_store(&self, other: &Val) -> Store {
        let serves = |store: &Store| {
            *store != Store::Index
                && [self, other].iter().all(|val| {
                    val.store().map_or(val.range().is_within(store.range()), |s| s == *store)
                })
        };
        self.store().or(other.store()).filter(serves).unwrap_or(Store::I64)
    }

    pub fn equals_int(&self, other: &Val) -> Cond {
        let (a, b, store) = (self.range(), other.range(), self.common_store(other));
        if a.meet(b).is_empty() || (a.single().is_some() && a == b) {
            return Cond::Known(a == b);
        }
        let (left, right) = if let Val::Number(_) = self { (other, self) } else { (self, other) };
        Cond::equal(&left.stored_as(store), &right.stored_as(store))
    }

    pub fn less(&self, other: &Val) -> Cond {
        let (a, b, store) = (self.range(), other.range(), self.common_store(other));
        let (left, right) = (self.stored_as(store), other.stored_as(store));
        if a.high < b.low || a.low >= b.high || left.to_string() == right.to_string() {
            return Cond::Known(a.high < b.low);
        }
        // Clippy rejects `x <= 0` on an unsigned type.
        if a.single() == Some(store.range().low) || b.single() == Some(store.range().high) {
            return self.equals_int(other).not();
        }
        match a.single() {
            Some(_) => {
                Cond::Atom { holds: quote!((#right) > (#left)), fails: quote!((#right) <= (#left)) }
            }
            None => {
                Cond::Atom { holds: quote!((#left) < (#right)), fails: quote!((#left) >= (#right)) }
            }
        }
    }

    pub fn between(&self, low: &Val, high: &Val) -> Cond {
        let (above, below) = (self.less(low).not(), high.less(self).not());
        if [&above, &below].iter().any(|side| matches!(side, Cond::Known(_))) {
            return above.and(below);
        }
        match (low.range().single(), high.range().single()) {
            (Some(first), Some(last)) if first == last => return self.equals_int(low),
            (Some(first), Some(last)) if first > last => return Cond::Known(false),
            _ => {}
        }
        let store = Some(self.common_store(low))
            .filter(|&store| store == self.common_store(high))
            .unwrap_or(Store::I64);
        let [value, low, high] = [self, low, high].map(|val| val.stored_as(store));
        let value = if let Val::Number(it) = *self { number(it, Some(store)) } else { value };
        Cond::atom(quote!(((#low)..=(#high)).contains(&(#value))))
    }
}
