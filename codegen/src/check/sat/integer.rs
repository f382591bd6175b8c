//! Integers as two's complement bits. Each is as wide as its range needs, so none overflows.

use std::rc::Rc;

use super::circuit::{Circuit, Lit};
use super::solver::Model;
use crate::lower::layout::Range;
use crate::model::Arithmetic;

#[derive(Clone)]
pub struct Int {
    /// The lowest first.
    bits: Rc<[Lit]>,
    pub range: Range,
}

fn width(range: Range) -> usize {
    let needs = |n: i64| 65 - (if n < 0 { !n } else { n }).leading_zeros() as usize;
    needs(range.low).max(needs(range.high))
}

impl Int {
    pub fn constant(value: i64) -> Int {
        let range = Range::only(value);
        Int { bits: (0..width(range)).map(|at| Lit::known(value >> at & 1 == 1)).collect(), range }
    }

    /// `bits` is a value within `range`, wherever it is well defined.
    fn new(bits: &[Lit], range: Range) -> Int {
        if range.low >= range.high {
            return Int::constant(range.low.min(range.high));
        }
        let mut bits = extended(bits, width(range));
        if range.low >= 0 {
            bits[width(range) - 1] = Lit::FALSE;
        }
        Int { bits: bits.into(), range }
    }

    pub fn in_model(&self, model: &Model) -> i64 {
        extended(&self.bits, 64)
            .iter()
            .rev()
            .fold(0, |value, &bit| value << 1 | i64::from(model.holds(bit)))
    }

    fn sign(&self) -> Lit {
        self.bits[self.bits.len() - 1]
    }
}

fn extended(bits: &[Lit], width: usize) -> Vec<Lit> {
    (0..width).map(|at| bits[at.min(bits.len() - 1)]).collect()
}

impl Circuit {
    /// With all inputs false, it is the lowest.
    pub fn any_int(&self, range: Range) -> Int {
        let size = width(range) + 2;
        let [low, high] =
            [range.low, range.high].map(|end| extended(&Int::constant(end).bits, size));
        let used = 64 - range.count().saturating_sub(1).leading_zeros() as usize;
        let offset: Vec<_> =
            (0..size).map(|at| if at < used { self.input() } else { Lit::FALSE }).collect();
        let sum = self.sum(&low, &offset, Lit::FALSE);
        let is_beyond = self.difference(&high, &sum)[size - 1];
        Int::new(&self.select(is_beyond, &high, &sum), range)
    }

    fn sum(&self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Vec<Lit> {
        let add = |(&a, &b): (&Lit, &Lit)| {
            let differ = !self.iff(a, b);
            let digit = !self.iff(differ, carry);
            carry = self.choose(differ, carry, a);
            digit
        };
        a.iter().zip(b).map(add).collect()
    }

    fn difference(&self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        self.sum(a, &b.iter().map(|&bit| !bit).collect::<Vec<_>>(), Lit::TRUE)
    }

    fn select(&self, condition: Lit, yes: &[Lit], no: &[Lit]) -> Vec<Lit> {
        yes.iter().zip(no).map(|(&yes, &no)| self.choose(condition, yes, no)).collect()
    }

    fn negated_if(&self, condition: Lit, bits: &[Lit]) -> Vec<Lit> {
        self.select(condition, &self.difference(&vec![Lit::FALSE; bits.len()], bits), bits)
    }

    pub fn choose_int(&self, condition: Lit, yes: &Int, no: &Int) -> Int {
        let range = yes.range.join(no.range);
        let [yes, no] = [yes, no].map(|it| extended(&it.bits, width(range)));
        Int::new(&self.select(condition, &yes, &no), range)
    }

    pub fn less(&self, a: &Int, b: &Int) -> Lit {
        if a.range.high < b.range.low || a.range.low >= b.range.high {
            return Lit::known(a.range.high < b.range.low);
        }
        let size = a.bits.len().max(b.bits.len()) + 1;
        self.difference(&extended(&a.bits, size), &extended(&b.bits, size))[size - 1]
    }

    pub fn same_int(&self, a: &Int, b: &Int) -> Lit {
        if a.range.meet(b.range).is_empty() {
            return Lit::FALSE;
        }
        let [a, b] = [a, b].map(|it| extended(&it.bits, a.bits.len().max(b.bits.len())));
        self.all(a.into_iter().zip(b).map(|(a, b)| self.iff(a, b)))
    }

    /// How many of them hold.
    pub fn count(&self, lits: &[Lit]) -> Int {
        match *lits {
            [] | [Lit::FALSE] => Int::constant(0),
            [Lit::TRUE] => Int::constant(1),
            [only] => Int::new(&[only, Lit::FALSE], Range { low: 0, high: 1 }),
            _ => {
                let (left, right) = lits.split_at(lits.len() / 2);
                let (a, b) = (self.count(left), self.count(right));
                let range =
                    Range { low: a.range.low + b.range.low, high: a.range.high + b.range.high };
                let [a, b] = [a, b].map(|it| extended(&it.bits, width(range)));
                Int::new(&self.sum(&a, &b, Lit::FALSE), range)
            }
        }
    }

    /// `None` for a power, or if it may need more than 64 bits. Where it is ill defined it is anything.
    pub fn arithmetic(&self, op: Arithmetic, a: &Int, b: &Int) -> Option<Int> {
        let (range, fits) = a.range.apply(op, b.range);
        let size = match op {
            Arithmetic::Divide | Arithmetic::Modulo => a.bits.len().max(b.bits.len()) + 2,
            Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply | Arithmetic::Power => {
                width(range)
            }
        };
        let [x, y] = [a, b].map(|it| extended(&it.bits, size));
        let bits = match op {
            _ if !fits => return None,
            Arithmetic::Power => return None,
            Arithmetic::Add => self.sum(&x, &y, Lit::FALSE),
            Arithmetic::Subtract => self.difference(&x, &y),
            Arithmetic::Multiply => (0..size).fold(vec![Lit::FALSE; size], |total, shift| {
                let digit = |at: usize| {
                    at.checked_sub(shift).map_or(Lit::FALSE, |at| self.and(x[at], y[shift]))
                };
                self.sum(&total, &(0..size).map(digit).collect::<Vec<_>>(), Lit::FALSE)
            }),
            Arithmetic::Divide | Arithmetic::Modulo => {
                let (quotient, rest) =
                    self.divide(&self.negated_if(a.sign(), &x), &self.negated_if(b.sign(), &y));
                if op == Arithmetic::Modulo {
                    rest
                } else {
                    self.negated_if(!self.iff(a.sign(), b.sign()), &quotient)
                }
            }
        };
        let known = bits.iter().all(|bit| bit.gate() == 0).then(|| {
            extended(&bits, 64)
                .iter()
                .rev()
                .fold(0, |value, &bit| value << 1 | i64::from(bit == Lit::TRUE))
        });
        Some(known.map_or_else(|| Int::new(&bits, range), Int::constant))
    }

    /// Long division of numbers that are not negative, and have a bit to spare.
    fn divide(&self, a: &[Lit], b: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
        let (mut quotient, mut rest) = (vec![Lit::FALSE; a.len()], vec![Lit::FALSE; a.len()]);
        for at in (0..a.len()).rev() {
            rest.rotate_right(1);
            rest[0] = a[at];
            let less = self.difference(&rest, b);
            quotient[at] = !less[a.len() - 1];
            rest = self.select(quotient[at], &less, &rest);
        }
        (quotient, rest)
    }
}

#[cfg(test)]
mod tests {
    use super::super::solver::{Answer, Budget, Solver};
    use super::*;

    #[test]
    fn each_operator_gives_what_rust_does_for_all_small_operands() {
        let budget = Budget::new(u64::MAX, &|| false);
        for (first, second) in [((-9, 8), (-4, 5)), ((0, 16), (1, 7)), ((-8, -1), (-1, 0))] {
            let c = Circuit::new();
            let [a, b] = [first, second].map(|(low, high)| c.any_int(Range { low, high }));
            use Arithmetic::*;
            let results = [Add, Subtract, Multiply, Divide, Modulo]
                .map(|op| c.arithmetic(op, &a, &b).unwrap());
            let (less, mut solver) = (c.less(&a, &b), Solver::new(&c, &budget));
            for (x, y) in
                (first.0..=first.1).flat_map(|x| (second.0..=second.1).map(move |y| (x, y)))
            {
                let given = [(&a, x), (&b, y)].map(|(it, n)| c.same_int(it, &Int::constant(n)));
                let Answer::Possible(model) = solver.solve(&given, &[Lit::TRUE], None) else {
                    panic!("{x} {y}")
                };
                let expected = [
                    Some(x + y),
                    Some(x - y),
                    Some(x * y),
                    x.checked_div(y),
                    (x >= 0 && y > 0).then(|| x % y),
                ];
                assert!(
                    results
                        .iter()
                        .zip(expected)
                        .all(|(it, n)| n.is_none_or(|n| n == it.in_model(&model))),
                    "{x} {y}"
                );
                assert_eq!(model.holds(less), x < y);
            }
        }
    }
}
