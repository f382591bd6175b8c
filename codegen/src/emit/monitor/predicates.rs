//! The functions that compute each sum, and the words for one.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::{Context, parameter};
use crate::hreltl::monitor::{Kind, Probe, Quantity, Source};

/// A coefficient, and factors that are each less than 2⁶⁴ in size.
type Term = (i128, Vec<TokenStream>);

impl Context<'_> {
    pub(super) fn predicates(&self) -> TokenStream {
        let [values, jumps, slopes] =
            [Source::Values, Source::Jumps, Source::Slopes].map(|source| {
                let sums = self.sums(source).iter().map(|(probe, owner)| self.sum(probe, owner));
                quote!(Ok([#(#sums),*]))
            });
        let counts = self.sums.iter().zip(["VALUES", "JUMPS", "SLOPES"]).map(|(sums, name)| {
            let (name, count) = (format_ident!("{name}"), Literal::usize_unsuffixed(sums.len()));
            quote!(pub const #name: usize = #count;)
        });
        let reads = |source, is_read: fn(&Quantity) -> bool| {
            self.sums(source).keys().any(|probe| probe.quantities().iter().any(is_read))
        };
        let now = parameter("now", reads(Source::Values, |_| true));
        let before = parameter("now", reads(Source::Jumps, |it| matches!(it, Quantity::Value(_))));
        let after = parameter("next", reads(Source::Jumps, |_| true));
        let [start, end] = ["now", "next"].map(|it| parameter(it, reads(Source::Slopes, |_| true)));
        let needs_time = |probe: &&Probe| matches!(probe, Probe::Sign(sum) if sum.terms.iter().any(|term| !has_derivative(&term.1)));
        let elapsed = parameter("elapsed", self.sums(Source::Slopes).keys().any(needs_time));
        quote! {
            #(#counts)*

            #[doc = " Each is linear in the continuous variables, and so in time during a flow."]
            pub fn values(#now: &Sample) -> Result<[i128; VALUES], Error> { #values }

            #[doc = " Over a discrete step."]
            pub fn jumps(#before: &Sample, #after: &Sample) -> Result<[i128; JUMPS], Error> { #jumps }

            #[doc = " Over a flow, each multiplied by the time that it takes."]
            pub fn slopes(#start: &Sample, #end: &Sample, #elapsed: i128) -> Result<[i128; SLOPES], Error> { #slopes }
        }
    }

    fn sum(&self, probe: &Probe, owner: &str) -> TokenStream {
        let Probe::Sign(sum) = probe else {
            return probe.quantities().into_iter().map(|flag| self.stored(flag)).collect();
        };
        if let [(1, left), (-1, right)] = &sum.terms[..]
            && let (Some(left), Some(right)) = (self.only_real(left), self.only_real(right))
        {
            return quote!(rise(#right, #left));
        }
        let is_slope = probe.source() == Source::Slopes;
        let terms = sum.terms.iter().map(|(coefficient, factors)| {
            let elapsed = (is_slope && !has_derivative(factors)).then(|| quote!(elapsed));
            (*coefficient, factors.iter().map(|&it| self.stored(it)).chain(elapsed).collect())
        });
        let terms: Vec<Term> = terms.collect();
        if let Some(sum) = unchecked(&terms) {
            return sum;
        }
        let terms = terms.into_iter().map(|(coefficient, factors)| {
            let coefficient = (coefficient != 1).then(|| Literal::i128_unsuffixed(coefficient));
            let all: Vec<_> =
                coefficient.map(|it| quote!(#it)).into_iter().chain(factors).collect();
            if all.is_empty() { quote!(&[1]) } else { quote!(&[#(#all),*]) }
        });
        quote!(sum(#owner, &[#(#terms),*])?)
    }

    /// The field, if `factors` are one real value in a sample.
    fn only_real(&self, factors: &[Quantity]) -> Option<TokenStream> {
        let (sample, id) = match *factors {
            [Quantity::Value(id)] => (quote!(now), id),
            [Quantity::Next(id)] => (quote!(next), id),
            _ => return None,
        };
        let field = &self.fields[id.0];
        matches!(self.spec[id].kind, Kind::Continuous | Kind::Real).then(|| quote!(#sample.#field))
    }

    fn stored(&self, quantity: Quantity) -> TokenStream {
        let (sample, id) = match quantity {
            Quantity::Value(id) => (quote!(now), id),
            Quantity::Next(id) => (quote!(next), id),
            Quantity::Derivative(id) => {
                let field = &self.fields[id.0];
                return quote!(rise(now.#field, next.#field));
            }
        };
        let field = &self.fields[id.0];
        match self.spec[id].kind {
            Kind::Continuous | Kind::Real => quote!(wide(#sample.#field)),
            Kind::Integer | Kind::Range(..) | Kind::Boolean => quote!(i128::from(#sample.#field)),
        }
    }

    pub(super) fn written(&self, quantity: Quantity) -> String {
        match quantity {
            Quantity::Value(id) => self.spec[id].name.clone(),
            Quantity::Next(id) => format!("next({})", self.spec[id].name),
            Quantity::Derivative(id) => format!("der({})", self.spec[id].name),
        }
    }

    /// Such as `speed - 2 * limit + 500000`.
    pub(super) fn written_sum(&self, terms: &[(i128, Vec<Quantity>)]) -> String {
        let terms = terms.iter().map(|(coefficient, factors)| {
            let size = coefficient.unsigned_abs();
            let size = (size != 1 || factors.is_empty()).then(|| size.to_string());
            let all = size.into_iter().chain(factors.iter().map(|&it| self.written(it)));
            format!(
                " {} {}",
                if *coefficient < 0 { '-' } else { '+' },
                Vec::from_iter(all).join(" * ")
            )
        });
        String::from_iter(terms).trim_start_matches(" + ").to_owned()
    }
}

/// The sum with no test for overflow, if it can have none. On a 32-bit processor, a checked product
/// of 128 bits takes hundreds of bytes.
fn unchecked(terms: &[Term]) -> Option<TokenStream> {
    let (mut sum, mut most) = (None, 0_i128);
    for (coefficient, factors) in terms {
        let size = coefficient.checked_abs()?;
        let literal = Literal::i128_unsuffixed(size);
        let (term, bound) = match &factors[..] {
            [] if sum.is_none() => (Literal::i128_suffixed(size).into_token_stream(), size),
            [] => (quote!(#literal), size),
            [factor] if size == 1 => (factor.clone(), 1 << 64),
            [factor] => (quote!(#factor.wrapping_mul(#literal)), size.checked_mul(1 << 64)?),
            _ => return None,
        };
        most = most.checked_add(bound)?;
        sum = Some(match (sum, *coefficient < 0) {
            (None, false) => term,
            (None, true) => quote!(#term.wrapping_neg()),
            (Some(sum), false) => quote!(#sum.wrapping_add(#term)),
            (Some(sum), true) => quote!(#sum.wrapping_sub(#term)),
        });
    }
    sum
}

fn has_derivative(factors: &[Quantity]) -> bool {
    factors.iter().any(|factor| matches!(factor, Quantity::Derivative(_)))
}
