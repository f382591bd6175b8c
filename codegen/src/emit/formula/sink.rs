//! What a loop over a set produces: a condition for a quantifier, or statements.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::cond::{Cond, is_fallible};

pub trait Sink: Sized {
    /// For no element.
    fn nothing() -> Self;
    fn is_nothing(&self) -> bool;
    /// This, only if `cond` holds.
    fn when(self, cond: Cond) -> Self;
    /// This, and then `other` whatever the outcome.
    fn then(self, other: Self) -> Self;
    /// This, for each item.
    fn over(self, items: TokenStream, pattern: TokenStream) -> Self;
    /// This, after some statements.
    fn after(self, statements: TokenStream) -> Self;
}

/// "For all."
impl Sink for Cond {
    fn nothing() -> Cond {
        Cond::Known(true)
    }

    fn is_nothing(&self) -> bool {
        self.is(true)
    }

    fn when(self, cond: Cond) -> Cond {
        cond.not().or(self)
    }

    fn then(self, other: Cond) -> Cond {
        match is_fallible(&other) && !self.is(true) {
            true => Cond::atom(quote!((#self) & (#other))),
            false => self.and(other),
        }
    }

    fn over(self, items: TokenStream, pattern: TokenStream) -> Cond {
        if self.is_nothing() {
            self
        } else {
            Cond::Every { items, pattern, body: Box::new(self), negated: false }
        }
    }

    fn after(self, statements: TokenStream) -> Cond {
        let needless =
            statements.is_empty() || (matches!(self, Cond::Known(_)) && !is_fallible(&statements));
        if needless { self } else { Cond::Block(statements, Box::new(self)) }
    }
}

/// Statements under a condition, which is kept apart so that nested conditions become one `if`.
pub struct Statements {
    guard: Cond,
    code: TokenStream,
}

impl From<TokenStream> for Statements {
    fn from(code: TokenStream) -> Statements {
        Statements { guard: Cond::Known(true), code }
    }
}

impl Sink for Statements {
    fn nothing() -> Statements {
        TokenStream::new().into()
    }

    fn is_nothing(&self) -> bool {
        self.to_token_stream().is_empty()
    }

    fn when(self, cond: Cond) -> Statements {
        Statements { guard: cond.and(self.guard), code: self.code }
    }

    fn then(self, other: Statements) -> Statements {
        match (self.is_nothing(), other.is_nothing()) {
            (true, _) => other,
            (_, true) => self,
            _ => quote!(#self #other).into(),
        }
    }

    fn over(self, items: TokenStream, pattern: TokenStream) -> Statements {
        if self.is_nothing() { self } else { quote!(for #pattern in (#items) { #self }).into() }
    }

    fn after(self, statements: TokenStream) -> Statements {
        let needless = statements.is_empty() || (self.is_nothing() && !is_fallible(&statements));
        if needless { self } else { quote!(#statements #self).into() }
    }
}

impl ToTokens for Statements {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (before, guard) = self.guard.clone().split();
        let code = &self.code;
        let rest = match guard {
            Cond::Known(true) => code.clone(),
            _ if code.is_empty() && is_fallible(&guard) => quote!(let _ = #guard;),
            _ if code.is_empty() || guard.is(false) => TokenStream::new(),
            _ => quote!(if (#guard) { #code }),
        };
        if !rest.is_empty() || is_fallible(&before) {
            tokens.extend([before, rest]);
        }
    }
}
