//! Conditions and loops as Rust expressions.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Printer;
use crate::emit::literal::count;
use crate::lower::ir::{Checks, Cond, Items, Loop, Pattern, Test};

impl Printer<'_> {
    pub fn cond(&self, cond: &Cond) -> TokenStream {
        match cond {
            Cond::Known(truth) => quote!(#truth),
            Cond::Test { test, negated } => self.test(test, *negated),
            Cond::Junction { all, parts } => {
                let parts = parts.iter().map(|part| self.cond(part));
                if *all { quote!(#((#parts))&&*) } else { quote!(#((#parts))||*) }
            }
            Cond::Every { over, body, negated } => {
                let (pattern, items) = self.looping(over);
                if body.can_fail() {
                    let (not, body) = (negated.then(|| quote!(!)), self.fallible_body(body));
                    quote!(#not ops::every(#items, |#pattern| #body)?)
                } else if *negated {
                    let body = self.cond(&body.clone().not());
                    quote!((#items).any(|#pattern| #body))
                } else {
                    let body = self.cond(body);
                    quote!((#items).all(|#pattern| #body))
                }
            }
            Cond::Block(..) => {
                let (statements, rest) = self.split(cond);
                quote!({ #statements (#rest) })
            }
        }
    }

    fn split(&self, cond: &Cond) -> (TokenStream, TokenStream) {
        let Cond::Block(first, inner) = cond else { return (TokenStream::new(), self.cond(cond)) };
        let (first, (more, rest)) = (self.statements(first), self.split(inner));
        (quote!(#first #more), rest)
    }

    /// Of a closure that returns a `Result`.
    fn fallible_body(&self, cond: &Cond) -> TokenStream {
        let (statements, rest) = self.split(cond);
        quote!({ #statements Ok(#rest) })
    }

    fn test(&self, test: &Test, negated: bool) -> TokenStream {
        let cx = self.cx;
        let either = |holds, fails| if negated { fails } else { holds };
        let equals = either(quote!(==), quote!(!=));
        let holds = match test {
            Test::Equal(left, right) => return self.infix(left, equals, right),
            // The constant goes to the right.
            Test::Less(small, large) if small.range().single().is_some() => {
                return self.infix(large, either(quote!(>), quote!(<=)), small);
            }
            Test::Less(small, large) => {
                return self.infix(small, either(quote!(<), quote!(>=)), large);
            }
            Test::Maps { map, key, value } => {
                let (found, value) = (self.call(map, quote!(get), &[key]), self.term(value));
                return quote!(#found #equals Some(#value));
            }
            Test::IsIn(state) => {
                let region = cx.machine.diagrams[*state].region;
                let (field, position) =
                    (&cx.names.regions[region.0].accessor, cx.position(region, Some(*state)));
                return quote!(self.#field #equals #position);
            }
            Test::IsActive(region) => {
                let (field, method) = (
                    &cx.names.regions[region.0].accessor,
                    either(quote!(is_some), quote!(is_none)),
                );
                return quote!(self.#field.#method());
            }
            Test::Flag(flag) => self.term(flag),
            Test::Between { value, low, high } => {
                let (range, value) = (self.infix(low, quote!(..=), high), self.term(value));
                quote!((#range).contains(&(#value)))
            }
            Test::Among(item, elements) => {
                let (item, elements) = (self.term(item), elements.iter().map(|it| self.term(it)));
                quote!(matches!(#item, #(#elements)|*))
            }
            Test::Both(first, second) => {
                let (first, second) = (self.cond(first), self.cond(second));
                quote!((#first) & (#second))
            }
            Test::IsEmpty(set) => self.call(set, quote!(is_empty), &[]),
            Test::Contains(set, item) => self.call(set, quote!(contains), &[item]),
            Test::IsSubset(part, whole) => self.call(part, quote!(is_subset), &[whole]),
            Test::Agrees { map, key, value } => self.call(map, quote!(agrees), &[key, value]),
            Test::IsFunction(relation) => {
                let pairs = self.call(relation, quote!(iter), &[]);
                quote!(ops::is_function(#pairs))
            }
            Test::IsInjective(relation) => {
                let pairs = self.call(relation, quote!(iter), &[]);
                quote!(ops::is_injective(#pairs))
            }
            Test::AbstractMember(set, leaves) => {
                let (method, arguments) = (&cx.domain.constants[set].0, self.arguments(leaves));
                quote!(D::#method(#arguments))
            }
        };
        if negated { quote!(!(#holds)) } else { holds }
    }

    /// The pattern, and the iterator.
    pub(super) fn looping(&self, Loop { pattern, items }: &Loop) -> (TokenStream, TokenStream) {
        let pattern = match *pattern {
            Pattern::Whole(item) => self.local(item).to_token_stream(),
            Pattern::Sides(from, to) => {
                let (from, to) = (self.local(from), self.local(to));
                quote!((#from, #to))
            }
        };
        let items = match items {
            Items::Of(set) => self.call(set, quote!(iter), &[]),
            Items::All(layout) => {
                let ty = self.cx.rust_type(layout);
                quote!(<#ty as Finite>::all())
            }
            Items::Listed(items) => {
                let items = self.terms(items);
                quote!([#items].into_iter())
            }
            Items::Interval(low, high) => {
                let (low, high) = (self.term(low), self.operand(high));
                quote!((#low)..=(#high))
            }
            Items::Subsets(base) => self.call(base, quote!(subsets), &[]),
            Items::Selections { base, row, least, most, possible } => {
                let (base, row) = (self.term(base), count(*row));
                let (least, most) = (self.local(*least), self.local(*most));
                let possible = if possible.can_fail() {
                    let body = self.fallible_body(possible);
                    quote!(ops::unless_false(|| #body))
                } else {
                    self.cond(possible)
                };
                quote!((#base).selections(#row, |#least, #most| #possible))
            }
        };
        (pattern, items)
    }
}
