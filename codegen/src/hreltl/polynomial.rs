//! Sums of products, with exact coefficients.

use std::collections::BTreeMap;

use num_traits::{One, Zero};

use super::spec::Quantity;

pub type Rational = num_rational::BigRational;

/// Each product is sorted, and has a coefficient other than zero. The empty one is the constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(BTreeMap<Vec<Quantity>, Rational>);

impl Polynomial {
    pub fn constant(value: Rational) -> Polynomial {
        Polynomial::from_iter([(Vec::new(), value)])
    }

    pub fn of(quantity: Quantity) -> Polynomial {
        Polynomial::from_iter([(vec![quantity], Rational::one())])
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&[Quantity], &Rational)> + Clone {
        self.0.iter().map(|(factors, coefficient)| (&factors[..], coefficient))
    }

    pub fn quantities(&self) -> impl Iterator<Item = Quantity> {
        self.0.keys().flatten().copied()
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.quantities().next().is_none().then(|| self.0.values().sum())
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        self.0.clone().into_iter().chain(other.0.clone()).collect()
    }

    pub fn negated(&self) -> Polynomial {
        self.times(&Polynomial::constant(-Rational::one()))
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        self.terms()
            .flat_map(|a| other.terms().map(move |b| ([a.0, b.0].concat(), a.1 * b.1)))
            .collect()
    }

    pub fn value(&self, of: impl Fn(Quantity) -> Rational) -> Rational {
        self.terms()
            .map(|(factors, coefficient)| {
                factors.iter().map(|&it| of(it)).product::<Rational>() * coefficient
            })
            .sum()
    }
}

impl FromIterator<(Vec<Quantity>, Rational)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Vec<Quantity>, Rational)>>(terms: I) -> Polynomial {
        let mut sum = BTreeMap::<_, Rational>::new();
        for (mut factors, coefficient) in terms {
            factors.sort_unstable();
            *sum.entry(factors).or_insert_with(Rational::zero) += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Polynomial(sum)
    }
}

/// From digits with an optional point, as in `12.5`.
pub fn decimal(text: &str) -> Option<Rational> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let is_plain = [whole, fraction].concat().bytes().all(|byte| byte.is_ascii_digit());
    is_plain.then(|| format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())).parse().ok())?
}
