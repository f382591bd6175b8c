//! What a monitor finds out about an interval: signs of sums with integer coefficients.

use num_traits::{One, Signed, ToPrimitive};

use super::Omission;
use crate::hreltl::polynomial::{Polynomial, Rational};
use crate::hreltl::spec::{Kind, Quantity, Relation, Spec};

/// Of real values and of time. The template `real.rs` has the same number.
const DECIMALS: i32 = 6;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// Whether a discrete step follows.
    Step,
    Flag(Quantity),
    Sign(Comparison),
}

/// A sum of products of stored integers, with no common divisor and a positive first coefficient.
/// So `x < y` and `2 * y >= 2 * x` look at the same one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub terms: Vec<(i128, Vec<Quantity>)>,
}

/// What a probe needs beside the values of one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Values,
    Jumps,
    Slopes,
}

/// A set of results of a probe. False counts as zero, and true as positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outcomes(u8);

impl Outcomes {
    pub const NEGATIVE: Outcomes = Outcomes(1);
    pub const ZERO: Outcomes = Outcomes(2);
    pub const POSITIVE: Outcomes = Outcomes(4);
    /// A derivative at a sample, which passes every test: definition 6 leaves it open.
    const FREE: Outcomes = Outcomes(8);

    pub fn truth(truth: bool) -> Outcomes {
        if truth { Outcomes::POSITIVE } else { Outcomes::ZERO }
    }

    pub fn has(self, outcome: Outcomes) -> bool {
        (self.0 | Outcomes::FREE.0) & outcome.0 != 0
    }

    pub fn complement(self, probe: &Probe) -> Outcomes {
        let others = probe.outcomes().iter().filter(|&&outcome| !self.has(outcome));
        Outcomes(others.map(|outcome| outcome.0).sum())
    }

    /// The signs of a sum that has `relation` to zero, or has not.
    pub fn signs(relation: Relation, holds: bool, is_flipped: bool) -> Outcomes {
        let order = |sign: i8| if is_flipped { 0.cmp(&sign) } else { sign.cmp(&0) };
        let signs = [(-1, Outcomes::NEGATIVE), (0, Outcomes::ZERO), (1, Outcomes::POSITIVE)];
        let admitted = signs.into_iter().filter(|it| relation.admits(order(it.0)) == holds);
        Outcomes(admitted.map(|(_, outcome)| outcome.0).sum())
    }
}

impl Probe {
    pub fn quantities(&self) -> Vec<Quantity> {
        match self {
            Probe::Step => Vec::new(),
            Probe::Flag(quantity) => vec![*quantity],
            Probe::Sign(sum) => sum.terms.iter().flat_map(|term| &term.1).copied().collect(),
        }
    }

    pub fn source(&self) -> Source {
        let source = |quantity| match quantity {
            Quantity::Value(_) => None,
            Quantity::Next(_) => Some(Source::Jumps),
            Quantity::Derivative(_) => Some(Source::Slopes),
        };
        self.quantities().into_iter().find_map(source).unwrap_or(Source::Values)
    }

    /// Each result that it can have.
    pub fn outcomes(&self) -> &'static [Outcomes] {
        let all = &[Outcomes::ZERO, Outcomes::POSITIVE, Outcomes::NEGATIVE, Outcomes::FREE];
        match self {
            Probe::Step | Probe::Flag(_) => &all[..2],
            Probe::Sign(_) if self.source() == Source::Slopes => all,
            Probe::Sign(_) => &all[..3],
        }
    }
}

impl Comparison {
    /// Of a polynomial that is not constant; and whether their signs are opposite.
    pub fn of(spec: &Spec, polynomial: &Polynomial) -> Result<(Comparison, bool), Omission> {
        let unit = Rational::from_integer(10.into()).pow(DECIMALS);
        // A derivative is a quotient of two stored numbers, whose units cancel.
        let is_scaled = |quantity: &&Quantity| match **quantity {
            Quantity::Value(id) | Quantity::Next(id) => {
                matches!(spec[id].kind, Kind::Continuous | Kind::Real)
            }
            Quantity::Derivative(_) => false,
        };
        let stored = polynomial.terms().map(|(factors, coefficient)| {
            let scaled = factors.iter().filter(is_scaled);
            (scaled.fold(coefficient.clone(), |it, _| it / &unit), factors.to_vec())
        });
        let mut terms: Vec<_> = stored.collect();
        terms.sort_by_key(|(_, factors)| factors.is_empty());
        let first = terms.first().map_or_else(Rational::one, |term| term.0.clone());
        let mut factor = first.recip();
        for (coefficient, _) in &terms {
            let denominator = (coefficient * &factor).denom().clone();
            factor *= denominator;
            // It makes the first coefficient, so this keeps the numbers short.
            (&factor * &first).to_integer().to_i128().ok_or(Omission::Coefficient)?;
        }
        let whole = terms.into_iter().map(|(coefficient, factors)| {
            let coefficient = (coefficient * &factor).to_integer().to_i128();
            Ok((coefficient.ok_or(Omission::Coefficient)?, factors))
        });
        Ok((Comparison { terms: whole.collect::<Result<_, _>>()? }, first.is_negative()))
    }
}
