//! Gives a tree its types, and refuses what is outside the linear fragment.

use std::cell::Cell;
use std::rc::Rc;

use num_traits::Zero;

use super::Source;
use super::parse::{Head, Tree};
use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{Diagnostic, Result};
use crate::hreltl::automaton::Automaton;
use crate::hreltl::polynomial::{Polynomial, decimal};
use crate::hreltl::spec::{
    Atom, Formula, Kind, Quantity, Relation, Sere, Sort, Spec, Test, VariableId,
};

/// Each `case` multiplies the comparisons in a predicate, and each product its terms.
const MAX_TERMS: usize = 8192;
const MAX_BRANCHES: usize = 64;
const MAX_FACTORS: usize = 16;
/// `[+]` doubles what it repeats.
const MAX_NESTED_PLUSES: usize = 6;

/// The values that a number can be, each with its conditions.
type Cases = Vec<(Vec<Test>, Polynomial)>;

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Nothing,
    Next,
    Derivative,
}

pub struct Lowering<'a> {
    source: &'a Source,
    spec: &'a Spec,
    /// The `next` and `der` in the predicate at hand.
    met: Cell<[bool; 2]>,
}

impl<'a> Lowering<'a> {
    pub fn new(source: &'a Source, spec: &'a Spec) -> Self {
        Lowering { source, spec, met: Cell::default() }
    }

    fn error(&self, tree: &Tree, message: impl Into<String>) -> Diagnostic {
        self.source.error(&tree.range, message)
    }

    fn nonlinear(&self, tree: &Tree, reason: &str, help: &str) -> Diagnostic {
        self.error(tree, format!("this is outside the linear fragment: {reason}")).help(help)
    }

    pub fn formula(&self, tree: &Tree) -> Result<Formula> {
        let Head::Operator(operator) = tree.head else { return self.atom(tree) };
        if let ("|->" | "<>->", [sere, then]) = (operator, &tree.parts[..]) {
            let (pattern, then) = (Rc::new(self.sere(sere, 0)?), self.formula(then)?);
            Automaton::of(&pattern)
                .ok_or_else(|| self.error(sere, "this SERE makes too large an automaton"))?;
            let suffix = |then| Formula::Suffix(pattern, Rc::new(then));
            return Ok(if operator == "|->" { !suffix(!then) } else { suffix(then) });
        }
        if !is_temporal(operator) && !["!", "&", "|", "->", "<->", "xor"].contains(&operator) {
            return self.atom(tree);
        }
        let parts = tree.parts.iter().map(|part| self.formula(part)).collect::<Result<Vec<_>>>()?;
        let (first, last) = (parts[0].clone(), parts[parts.len() - 1].clone());
        let until = |a, b| Formula::Until(Rc::new([a, b]));
        Ok(match operator {
            "!" if self.is_ambiguous_negation(tree, &first) => {
                let error =
                    self.error(tree, "`!` may belong to the comparison, or to its left side");
                return Err(error
                    .help("add brackets: with `next` or `der`, the two differ")
                    .into());
            }
            "!" => !first,
            "&" => Formula::And(parts.into()),
            "|" => Formula::Or(parts.into()),
            "->" => Formula::Or([!first, last].into()),
            "<->" => Formula::Iff(Rc::new([first, last])),
            "xor" => !Formula::Iff(Rc::new([first, last])),
            "X" => Formula::Next(Rc::new(first)),
            "F" => until(Formula::truth(true), first),
            "G" => !until(Formula::truth(true), !first),
            "U" => until(first, last),
            "V" => !until(!first, !last),
            // `a W b` fails where `b` does not hold until neither does.
            _ => {
                let not_last = !last;
                !until(not_last.clone(), Formula::And([!first, not_last].into()))
            }
        })
    }

    /// As in `!next(a) = b`.
    fn is_ambiguous_negation(&self, tree: &Tree, negated: &Formula) -> bool {
        let inner = &tree.parts[0];
        let has_no_brackets = inner.range.end == tree.range.end;
        has_no_brackets
            && matches!(inner.head, Head::Operator("=" | "!="))
            && self.is_boolean(&inner.parts[0])
            && matches!(negated, Formula::Atom(atom) if atom.sort != Sort::Current)
    }

    fn sere(&self, tree: &Tree, pluses: usize) -> Result<Sere> {
        let Head::Sere(operator) = tree.head else {
            return match first_temporal(tree) {
                Some(it) => Err(self
                    .error(it, "a SERE is made of predicates, with no temporal operator")
                    .into()),
                None => self.formula(tree).map(Sere::Letter),
            };
        };
        let pluses = pluses + usize::from(operator == "[+");
        if pluses > MAX_NESTED_PLUSES {
            return Err(self
                .error(tree, format!("`[+]` nests at most {MAX_NESTED_PLUSES} deep"))
                .into());
        }
        let parts =
            tree.parts.iter().map(|part| self.sere(part, pluses)).collect::<Result<Vec<_>>>()?;
        let both = || Rc::new([parts[0].clone(), parts[1].clone()]);
        let repeat = || Sere::Repeat(Rc::new(parts[0].clone()));
        Ok(match operator {
            ";" => Sere::Concatenate(both()),
            ":" => Sere::Fuse(both()),
            "|" => Sere::Either(both()),
            "&&" => Sere::Both(both()),
            "[*" => repeat(),
            "[+" => Sere::Concatenate(Rc::new([parts[0].clone(), repeat()])),
            _ => Sere::Empty,
        })
    }

    fn atom(&self, tree: &Tree) -> Result<Formula> {
        self.met.take();
        let test = self.test(tree, Within::Nothing)?;
        let sort = match self.met.get() {
            [true, true] => {
                let help = "say one thing of the step, and another of the derivative";
                return Err(self
                    .nonlinear(tree, "one predicate has both `next` and `der`", help)
                    .into());
            }
            [true, false] => Sort::Next,
            [false, true] => Sort::Derivative,
            [false, false] => Sort::Current,
        };
        Ok(Formula::Atom(Rc::new(Atom { sort, test })))
    }

    fn variable(&self, tree: &Tree, name: &str) -> Result<VariableId> {
        self.spec.variable_ids().find(|&id| self.spec[id].name == name).ok_or_else(|| {
            let help = did_you_mean(name, self.spec.variables.iter().map(|it| it.name.as_str()));
            self.error(tree, format!("`{name}` is not declared"))
                .help(help.unwrap_or("declare it under `VAR`".to_owned()))
                .into()
        })
    }

    /// For the operand of `next` or `der`.
    fn enter(&self, tree: &Tree, outer: Within) -> Result<Within> {
        if outer != Within::Nothing {
            return Err(self
                .nonlinear(
                    tree,
                    "`next` and `der` do not nest",
                    "give the inner one a variable of its own",
                )
                .into());
        }
        let (is_next, [next, der]) = (tree.head == Head::Operator("next"), self.met.get());
        self.met.set([next || is_next, der || !is_next]);
        Ok(if is_next { Within::Next } else { Within::Derivative })
    }

    fn is_boolean(&self, tree: &Tree) -> bool {
        match tree.head {
            Head::Name(name) => {
                self.spec.variables.iter().any(|it| it.name == name && it.kind == Kind::Boolean)
            }
            Head::Operator("next" | "case") => self.is_boolean(&tree.parts[tree.parts.len() - 1]),
            Head::Number(_) | Head::Operator("+" | "-" | "*" | "/" | "der") => false,
            _ => true,
        }
    }

    fn test(&self, tree: &Tree, within: Within) -> Result<Test> {
        let not = |test| Test::Not(Rc::new(test));
        let parts =
            || tree.parts.iter().map(|part| self.test(part, within)).collect::<Result<Vec<_>>>();
        let iff = || parts().map(|parts| Test::Iff(Rc::new([parts[0].clone(), parts[1].clone()])));
        let operator = match tree.head {
            Head::Name(name) => {
                let id = self.variable(tree, name)?;
                let flag =
                    if within == Within::Next { Quantity::Next(id) } else { Quantity::Value(id) };
                return self
                    .is_boolean(tree)
                    .then_some(Test::Flag(flag))
                    .ok_or_else(|| self.no_truth(tree).into());
            }
            Head::Operator(operator) if self.is_boolean(tree) => operator,
            _ => {
                return Err(self
                    .number(tree, within)
                    .err()
                    .unwrap_or_else(|| self.no_truth(tree).into()));
            }
        };
        Ok(match operator {
            "TRUE" | "FALSE" => Test::Truth(operator == "TRUE"),
            "!" => not(self.test(&tree.parts[0], within)?),
            "&" => Test::And(parts()?),
            "|" => Test::Or(parts()?),
            "->" => parts().map(|parts| Test::Or(vec![not(parts[0].clone()), parts[1].clone()]))?,
            "<->" => iff()?,
            "xor" => not(iff()?),
            "=" if self.is_boolean(&tree.parts[0]) => iff()?,
            "!=" if self.is_boolean(&tree.parts[0]) => not(iff()?),
            "next" => self.test(&tree.parts[0], self.enter(tree, within)?)?,
            "case" => {
                let branch = |(conditions, value)| {
                    Ok(Test::And([conditions, vec![self.test(value, within)?]].concat()))
                };
                Test::Or(
                    self.branches(tree, within)?.into_iter().map(branch).collect::<Result<_>>()?,
                )
            }
            "=" => self.compare(tree, Relation::Equal, within)?,
            "!=" => self.compare(tree, Relation::Unequal, within)?,
            "<" => self.compare(tree, Relation::Less, within)?,
            "<=" => self.compare(tree, Relation::AtMost, within)?,
            ">" => self.compare(tree, Relation::Greater, within)?,
            ">=" => self.compare(tree, Relation::AtLeast, within)?,
            _ => {
                return Err(self
                    .error(tree, "a temporal operator cannot stand within a predicate")
                    .help("use `<->` between formulas")
                    .into());
            }
        })
    }

    fn no_truth(&self, tree: &Tree) -> Diagnostic {
        self.error(tree, "this is a number, where something true or false is needed")
            .help("compare it with something")
    }

    /// Each value of a `case`, with all that holds when it is taken.
    fn branches<'t, 's>(
        &self,
        tree: &'t Tree<'s>,
        within: Within,
    ) -> Result<Vec<(Vec<Test>, &'t Tree<'s>)>> {
        let is_default = |it: &Tree| matches!(it.head, Head::Number("1") | Head::Operator("TRUE"));
        let last = &tree.parts[tree.parts.len() - 2];
        if !is_default(last) {
            return Err(self
                .error(last, "this `case` has no value where all its conditions fail")
                .help("end it with `TRUE: …;`")
                .into());
        }
        if within == Within::Derivative || tree.parts.len() > 2 * MAX_BRANCHES {
            return Err(self
                .error(
                    tree,
                    format!(
                        "a `case` has at most {MAX_BRANCHES} branches, and no derivative of its own"
                    ),
                )
                .into());
        }
        let (mut failed, mut branches) = (Vec::new(), Vec::new());
        for pair in tree.parts.chunks(2) {
            let condition =
                if is_default(&pair[0]) { Test::Truth(true) } else { self.test(&pair[0], within)? };
            branches.push(([&failed[..], std::slice::from_ref(&condition)].concat(), &pair[1]));
            failed.push(Test::Not(Rc::new(condition)));
        }
        self.limited(tree, branches.iter().flat_map(|it| &it.0).map(Test::size).sum())?;
        Ok(branches)
    }

    fn limited(&self, tree: &Tree, terms: usize) -> Result<()> {
        match terms {
            ..=MAX_TERMS => Ok(()),
            _ => Err(self
                .error(tree, format!("written out, this has more than {MAX_TERMS} terms"))
                .help("give a part of it a variable")
                .into()),
        }
    }

    fn compare(&self, tree: &Tree, relation: Relation, within: Within) -> Result<Test> {
        let (left, right) =
            (self.number(&tree.parts[0], within)?, self.number(&tree.parts[1], within)?);
        let mut cases = Vec::new();
        for (mut conditions, difference) in
            self.combine(tree, &left, &right, |a, b| Ok(a.plus(&b.negated())))?
        {
            let has = |sort: &dyn Fn(Quantity) -> bool| difference.quantities().any(sort);
            if has(&|it| matches!(it, Quantity::Derivative(_))) && has(&|it| self.spec.flows(it)) {
                let help = "compare it with constants, discrete variables or other derivatives";
                return Err(self
                    .nonlinear(tree, "a derivative is compared with a continuous variable", help)
                    .into());
            }
            conditions.push(Test::Compare(difference, relation));
            cases.push(if conditions.len() == 1 {
                conditions.remove(0)
            } else {
                Test::And(conditions)
            });
        }
        Ok(if cases.len() == 1 { cases.remove(0) } else { Test::Or(cases) })
    }

    fn combine(
        &self,
        tree: &Tree,
        left: &Cases,
        right: &Cases,
        join: impl Fn(&Polynomial, &Polynomial) -> Result<Polynomial>,
    ) -> Result<Cases> {
        let size = |cases: &Cases| {
            cases.iter().map(|it| 1 + it.0.iter().map(Test::size).sum::<usize>()).sum::<usize>()
        };
        self.limited(tree, size(left) * right.len() + size(right) * left.len())?;
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        pairs.map(|(a, b)| Ok(([&a.0[..], &b.0[..]].concat(), join(&a.1, &b.1)?))).collect()
    }

    fn number(&self, tree: &Tree, within: Within) -> Result<Cases> {
        let only = |polynomial| Ok(vec![(Vec::new(), polynomial)]);
        if self.is_boolean(tree) {
            return Err(self.error(tree, "this is true or false, where a number is needed").into());
        }
        match (tree.head, &tree.parts[..]) {
            (Head::Number(digits), _) => {
                only(Polynomial::constant(decimal(digits).unwrap_or_default()))
            }
            (Head::Name(name), _) => {
                let id = self.variable(tree, name)?;
                only(Polynomial::of(if within == Within::Next {
                    Quantity::Next(id)
                } else {
                    Quantity::Value(id)
                }))
            }
            (Head::Operator("next"), [inner]) => self.number(inner, self.enter(tree, within)?),
            (Head::Operator("der"), [inner]) => {
                let cases = self.number(inner, self.enter(tree, within)?)?;
                cases
                    .into_iter()
                    .map(|(conditions, it)| Ok((conditions, self.derivative(inner, &it)?)))
                    .collect()
            }
            (Head::Operator("-"), [inner]) => Ok(self
                .number(inner, within)?
                .into_iter()
                .map(|it| (it.0, it.1.negated()))
                .collect()),
            (Head::Operator("case"), _) => {
                let mut cases = Vec::new();
                for (conditions, value) in self.branches(tree, within)? {
                    let outer = vec![(conditions, Polynomial::default())];
                    cases.extend(self.combine(
                        tree,
                        &outer,
                        &self.number(value, within)?,
                        |_, it| Ok(it.clone()),
                    )?);
                }
                Ok(cases)
            }
            (head, parts) => {
                parts[1..].iter().try_fold(self.number(&parts[0], within)?, |left, right| {
                    self.combine(tree, &left, &self.number(right, within)?, |a, b| match head {
                        Head::Operator("+") => Ok(a.plus(b)),
                        Head::Operator("-") => Ok(a.plus(&b.negated())),
                        Head::Operator("*") => self.product(tree, a, b),
                        _ => match b.as_constant() {
                            Some(divisor) if divisor.is_zero() => {
                                Err(self.error(right, "the divisor is zero").into())
                            }
                            Some(divisor) => Ok(a.times(&Polynomial::constant(divisor.recip()))),
                            None => Err(self
                                .nonlinear(
                                    right,
                                    "the divisor is not a number",
                                    "multiply the other side by it",
                                )
                                .into()),
                        },
                    })
                })
            }
        }
    }

    fn product(&self, tree: &Tree, left: &Polynomial, right: &Polynomial) -> Result<Polynomial> {
        let is_continuous = |quantity: Quantity| self.spec.is_flowing(quantity.variable());
        if left.quantities().any(is_continuous) && right.quantities().any(is_continuous) {
            let help =
                "one factor must be a number, or a variable that changes only in discrete steps";
            return Err(self
                .nonlinear(tree, "two continuous quantities are multiplied", help)
                .into());
        }
        self.limited(tree, left.terms().len() * right.terms().len())?;
        let product = left.times(right);
        self.limited(
            tree,
            product.terms().map(|it| it.0.len() * (MAX_TERMS / MAX_FACTORS)).max().unwrap_or(0),
        )
        .map(|()| product)
    }

    fn derivative(&self, tree: &Tree, of: &Polynomial) -> Result<Polynomial> {
        let is_continuous = |it: &Quantity| matches!(*it, Quantity::Value(id) if self.spec[id].kind == Kind::Continuous);
        if !of.quantities().any(|it| is_continuous(&it)) {
            return Err(self
                .error(tree, "only a continuous variable has a derivative")
                .help("declare it `continuous`")
                .into());
        }
        let derive = |factor: &Quantity| match *factor {
            Quantity::Value(id) if self.spec.flows(*factor) => Quantity::Derivative(id),
            other => other,
        };
        let changing =
            of.terms().filter(|(factors, _)| factors.iter().any(|&it| self.spec.flows(it)));
        Ok(changing
            .map(|(factors, coefficient)| {
                (factors.iter().map(derive).collect(), coefficient.clone())
            })
            .collect())
    }
}

fn is_temporal(operator: &str) -> bool {
    ["X", "G", "F", "U", "W", "V", "|->", "<>->"].contains(&operator)
}

fn first_temporal<'t, 's>(tree: &'t Tree<'s>) -> Option<&'t Tree<'s>> {
    match tree.head {
        Head::Operator(operator) if is_temporal(operator) => Some(tree),
        _ => tree.parts.iter().find_map(first_temporal),
    }
}
