//! Terms as Rust expressions.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Printer;
use crate::emit::literal::{count, number};
use crate::emit::types::primitive;
use crate::eval::Value;
use crate::lower::ir::{Extreme, SetOperator, Side, Term, TermKind};
use crate::lower::layout::{Layout, Store};
use crate::model::Arithmetic;

pub fn extreme(extreme: Extreme) -> TokenStream {
    match extreme {
        Extreme::Least => quote!(min),
        Extreme::Greatest => quote!(max),
    }
}

/// An integer in `from`, as the primitive `to`.
pub fn converted(code: &TokenStream, from: Store, to: Store) -> TokenStream {
    let name = primitive(to);
    match from {
        Store::Index if to == Store::I64 => quote!((#code).get()),
        Store::Index => quote!((#code).get() as #name),
        _ if from.range().is_within(to.range()) => quote!(#name::from(#code)),
        _ => quote!((#code) as #name),
    }
}

impl Printer<'_> {
    /// An expression whose type is plain from itself.
    pub fn term(&self, term: &Term) -> TokenStream {
        let (cx, layout) = (self.cx, &term.layout);
        let of_type = |item: TokenStream| {
            let ty = cx.type_path(layout);
            quote!(#ty::#item)
        };
        match &*term.kind {
            TermKind::Number(value) => number(*value, Some(layout.store())),
            TermKind::Named(index) => cx.literal(&Value::Element(*index), layout),
            TermKind::Literal(value) => cx.literal(value, layout),
            TermKind::Constant(symbol) => cx.names.constants[symbol].to_token_stream(),
            TermKind::Abstract(symbol) => {
                let method = &cx.domain.constants[symbol].0;
                quote!(D::#method())
            }
            TermKind::Variable(symbol) => {
                let field = &cx.names.fields[symbol];
                quote!(self.#field)
            }
            TermKind::Local(local) => self.local(*local).to_token_stream(),
            TermKind::Referent(local) => {
                let reference = self.local(*local);
                quote!(*#reference)
            }
            TermKind::Truth(cond) => self.cond(cond),
            TermKind::Pair(sides) => {
                let sides = self.terms(sides);
                quote!((#sides))
            }
            TermKind::Side(pair, side) => {
                let (pair, side) = (self.receiver(pair), syn::Index::from(*side as usize));
                quote!(#pair.#side)
            }
            TermKind::Copy(original) => self.call(original, quote!(clone), &[]),
            TermKind::Convert(original) => match layout {
                Layout::Int(_, Store::Index) => {
                    let value = self.operand(original);
                    of_type(quote!(nearest(#value)))
                }
                Layout::Int(_, store) => {
                    converted(&self.term(original), original.layout.store(), *store)
                }
                _ => {
                    let array = self.term(original);
                    of_type(quote!(from(#array)))
                }
            },
            TermKind::Negate(operand) => {
                let operand = self.operand(operand);
                quote!(-(#operand))
            }
            TermKind::Arithmetic(op, left, right) => {
                let operator = match op {
                    Arithmetic::Add => quote!(+),
                    Arithmetic::Subtract => quote!(-),
                    Arithmetic::Multiply => quote!(*),
                    Arithmetic::Divide => quote!(/),
                    Arithmetic::Modulo => quote!(%),
                    Arithmetic::Power => unreachable!("a power is always checked"),
                };
                self.infix(left, operator, right)
            }
            TermKind::SaturatingDifference(a, b) => self.on_integers(a, quote!(saturating_sub), b),
            TermKind::Extreme(which, a, b) => self.on_integers(a, extreme(*which), b),
            TermKind::Card(set) => {
                let length = self.call(set, quote!(len), &[]);
                quote!(#length as i64)
            }
            TermKind::At(table, key) => match table.layout {
                Layout::Map(..) => self.call(table, quote!(at), &[key]),
                _ => self.call(table, quote!(get), &[key]),
            },
            TermKind::Empty => of_type(quote!(EMPTY)),
            TermKind::Full => of_type(quote!(FULL)),
            TermKind::Listed(items) => {
                let items = self.terms(items);
                of_type(quote!(of([#items])))
            }
            TermKind::Combine(op, left, right) => {
                let method = match op {
                    SetOperator::Union => quote!(union),
                    SetOperator::Intersection => quote!(intersection),
                    SetOperator::Difference => quote!(difference),
                };
                self.call(left, method, &[right])
            }
            TermKind::Keys(map) => self.call(map, quote!(keys), &[]),
            TermKind::Range(relation) => self.view(relation, quote!(range), &[]),
            TermKind::Image(relation, set) => self.view(relation, quote!(image), &[set]),
            TermKind::Preimage(relation, set) => self.view(relation, quote!(preimage), &[set]),
            TermKind::Restrict { map, side, keep, sieve } => {
                let method = match (side, keep) {
                    (Side::Left, true) => quote!(with_keys),
                    (Side::Left, false) => quote!(without_keys),
                    (Side::Right, true) => quote!(with_values),
                    (Side::Right, false) => quote!(without_values),
                };
                self.call(map, method, &[sieve])
            }
        }
    }

    /// With commas between them.
    pub fn terms(&self, terms: &[Term]) -> TokenStream {
        let terms = terms.iter().map(|term| self.term(term));
        quote!(#(#terms),*)
    }

    /// For a place that tells the type, so that a number needs no suffix.
    pub(super) fn operand(&self, term: &Term) -> TokenStream {
        match *term.kind {
            TermKind::Number(value) => number(value, None),
            _ => self.term(term),
        }
    }

    /// What stands before a dot.
    fn receiver(&self, term: &Term) -> TokenStream {
        match *term.kind {
            TermKind::Referent(reference) => self.local(reference).to_token_stream(),
            // These also stand within macros, where no bracket is taken out.
            TermKind::Local(_)
            | TermKind::Variable(_)
            | TermKind::Constant(_)
            | TermKind::Side(..) => self.term(term),
            _ => {
                let term = self.term(term);
                quote!((#term))
            }
        }
    }

    pub(super) fn borrowed(&self, term: &Term) -> TokenStream {
        match *term.kind {
            TermKind::Referent(reference) => self.local(reference).to_token_stream(),
            _ => {
                let place = self.term(term);
                quote!(&#place)
            }
        }
    }

    /// Of an abstract function, which takes what is opaque by reference.
    pub(super) fn arguments(&self, terms: &[Term]) -> TokenStream {
        let argument =
            |it: &Term| if it.layout.is_opaque() { self.borrowed(it) } else { self.term(it) };
        let arguments = terms.iter().map(argument);
        quote!(#(#arguments),*)
    }

    pub(super) fn call(
        &self,
        receiver: &Term,
        method: TokenStream,
        arguments: &[&Term],
    ) -> TokenStream {
        let (receiver, arguments) =
            (self.receiver(receiver), arguments.iter().map(|it| self.term(it)));
        quote!(#receiver.#method(#(#arguments),*))
    }

    pub(super) fn on_integers(
        &self,
        left: &Term,
        method: TokenStream,
        right: &Term,
    ) -> TokenStream {
        let (left, right) = (self.receiver(left), self.operand(right));
        quote!(#left.#method(#right))
    }

    pub(super) fn infix(&self, left: &Term, operator: TokenStream, right: &Term) -> TokenStream {
        let (left, right) = (self.operand(left), self.operand(right));
        quote!((#left) #operator (#right))
    }

    /// The runtime takes the size in bytes of each side that the relation's type does not tell.
    fn view(&self, relation: &Term, method: TokenStream, arguments: &[&Term]) -> TokenStream {
        let sizes = relation.layout.element().sides().map(|side| count(side.count().div_ceil(8)));
        let sizes = &sizes[usize::from(!matches!(relation.layout, Layout::Bits(_)))..];
        self.call(relation, quote!(#method::<#(#sizes),*>), arguments)
    }
}
