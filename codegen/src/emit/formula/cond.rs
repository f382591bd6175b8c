//! Boolean Rust expressions, kept in a form that can be negated and simplified.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};

#[derive(Clone)]
pub enum Cond {
    Known(bool),
    Atom {
        holds: TokenStream,
        fails: TokenStream,
    },
    /// `&&` if `all`, else `||`.
    Junction {
        all: bool,
        parts: Vec<Cond>,
    },
    /// Whether `body` holds for every item, or else (if `negated`) fails for some.
    Every {
        items: TokenStream,
        pattern: TokenStream,
        body: Box<Cond>,
        negated: bool,
    },
    Block(TokenStream, Box<Cond>),
}

/// Whether the code can return an error.
pub fn is_fallible(code: &impl ToTokens) -> bool {
    code.to_token_stream().into_iter().any(|token| match token {
        TokenTree::Punct(punct) => punct.as_char() == '?',
        TokenTree::Group(group) => is_fallible(&group.stream()),
        _ => false,
    })
}

impl Cond {
    pub fn atom(code: TokenStream) -> Cond {
        Cond::Atom { fails: quote!(!(#code)), holds: code }
    }

    pub fn equal(left: &impl ToTokens, right: &impl ToTokens) -> Cond {
        if left.to_token_stream().to_string() == right.to_token_stream().to_string()
            && !is_fallible(left)
        {
            return Cond::Known(true);
        }
        Cond::Atom { holds: quote!((#left) == (#right)), fails: quote!((#left) != (#right)) }
    }

    pub fn is(&self, truth: bool) -> bool {
        matches!(self, Cond::Known(known) if *known == truth)
    }

    pub fn not(self) -> Cond {
        match self {
            Cond::Known(truth) => Cond::Known(!truth),
            Cond::Atom { holds, fails } => Cond::Atom { holds: fails, fails: holds },
            Cond::Junction { all, parts } => {
                Cond::Junction { all: !all, parts: parts.into_iter().map(Cond::not).collect() }
            }
            Cond::Every { items, pattern, body, negated } => {
                Cond::Every { items, pattern, body, negated: !negated }
            }
            Cond::Block(statements, inner) => Cond::Block(statements, Box::new(inner.not())),
        }
    }

    pub fn and(self, other: Cond) -> Cond {
        self.join(true, other)
    }

    pub fn or(self, other: Cond) -> Cond {
        self.join(false, other)
    }

    pub fn join(self, all: bool, other: Cond) -> Cond {
        if self.is(!all) || other.is(all) {
            return self;
        }
        if self.is(all) || (other.is(!all) && !is_fallible(&self)) {
            return other;
        }
        let parts = |cond| match cond {
            Cond::Junction { all: same, parts } if same == all => parts,
            single => vec![single],
        };
        Cond::Junction { all, parts: [parts(self), parts(other)].concat() }
    }

    pub fn iff(self, other: Cond) -> Cond {
        match (self, other) {
            (Cond::Known(true), cond) | (cond, Cond::Known(true)) => cond,
            (Cond::Known(false), cond) | (cond, Cond::Known(false)) => cond.not(),
            (left, right) if left.is_negation() => left.not().iff(right).not(),
            (left, right) if right.is_negation() => left.iff(right.not()).not(),
            (left, right) => Cond::equal(&left, &right),
        }
    }

    fn is_negation(&self) -> bool {
        matches!(self.to_token_stream().into_iter().next(), Some(TokenTree::Punct(punct)) if punct.as_char() == '!')
    }

    /// The statements that must run first, and what is then left to evaluate.
    pub fn split(self) -> (TokenStream, Cond) {
        match self {
            Cond::Block(mut statements, inner) => {
                let (more, inner) = inner.split();
                statements.extend(more);
                (statements, inner)
            }
            other => (TokenStream::new(), other),
        }
    }
}

impl ToTokens for Cond {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Cond::Known(truth) => quote!(#truth),
            Cond::Atom { holds, .. } => holds.clone(),
            Cond::Junction { all: true, parts } => quote!(#((#parts))&&*),
            Cond::Junction { all: false, parts } => quote!(#((#parts))||*),
            Cond::Every { items, pattern, body, negated } if is_fallible(body) => {
                let (statements, body) = body.clone().split();
                let not = negated.then(|| quote!(!));
                quote!(#not ops::every(#items, |#pattern| { #statements Ok(#body) })?)
            }
            Cond::Every { items, pattern, body, negated: false } => {
                quote!((#items).all(|#pattern| #body))
            }
            Cond::Every { items, pattern, body, negated: true } => {
                let body = body.clone().not();
                quote!((#items).any(|#pattern| #body))
            }
            Cond::Block(..) => {
                let (statements, inner) = self.clone().split();
                quote!({ #statements (#inner) })
            }
        });
    }
}
