//! Which checks a piece of the IR has.

use super::{
    Cond, Error, Exploring, Failure, Items, Loop, Partial, Statement, Stepping, Term, TermKind,
    Test, Update,
};

type Wanted<'w> = &'w dyn Fn(Failure) -> bool;

pub trait Checks {
    /// Whether it has a check with such a failure, even one whose error does not get out of it.
    fn has_check(&self, wanted: Wanted) -> bool;

    fn can_fail(&self) -> bool {
        self.has_check(&|_| true)
    }
}

impl<T: Checks> Checks for [T] {
    fn has_check(&self, wanted: Wanted) -> bool {
        self.iter().any(|item| item.has_check(wanted))
    }
}

impl Checks for Error {
    fn has_check(&self, wanted: Wanted) -> bool {
        wanted(self.failure)
    }
}

fn any(terms: &[&Term], wanted: Wanted) -> bool {
    terms.iter().any(|term| term.has_check(wanted))
}

impl Checks for Term {
    fn has_check(&self, wanted: Wanted) -> bool {
        use TermKind::*;
        match &*self.kind {
            Number(_) | Named(_) | Literal(_) | Constant(_) | Abstract(_) | Variable(_) => false,
            Local(_) | Referent(_) | Empty | Full => false,
            Truth(cond) => cond.has_check(wanted),
            Listed(items) => items.has_check(wanted),
            Side(a, _) | Copy(a) | Convert(a) | Negate(a) | Card(a) | Keys(a) | Range(a) => {
                a.has_check(wanted)
            }
            Pair([a, b])
            | Arithmetic(_, a, b)
            | SaturatingDifference(a, b)
            | Extreme(_, a, b)
            | At(a, b)
            | Combine(_, a, b)
            | Image(a, b)
            | Preimage(a, b)
            | Restrict { map: a, sieve: b, .. } => any(&[a, b], wanted),
        }
    }
}

impl Checks for Cond {
    fn has_check(&self, wanted: Wanted) -> bool {
        match self {
            Cond::Known(_) => false,
            Cond::Test { test, .. } => test.has_check(wanted),
            Cond::Junction { parts, .. } => parts.has_check(wanted),
            Cond::Every { over, body, .. } => over.has_check(wanted) || body.has_check(wanted),
            Cond::Block(first, rest) => first.has_check(wanted) || rest.has_check(wanted),
        }
    }
}

impl Checks for Test {
    fn has_check(&self, wanted: Wanted) -> bool {
        use Test::*;
        match self {
            IsIn(_) | IsActive(_) => false,
            Flag(a) | IsEmpty(a) | IsFunction(a) | IsInjective(a) => a.has_check(wanted),
            Equal(a, b) | Less(a, b) | Contains(a, b) | IsSubset(a, b) => any(&[a, b], wanted),
            Between { value, low, high } => any(&[value, low, high], wanted),
            Maps { map, key, value } | Agrees { map, key, value } => {
                any(&[map, key, value], wanted)
            }
            Among(item, items) => item.has_check(wanted) || items.has_check(wanted),
            AbstractMember(_, leaves) => leaves.has_check(wanted),
            Both(first, second) => first.has_check(wanted) || second.has_check(wanted),
        }
    }
}

impl Checks for Loop {
    fn has_check(&self, wanted: Wanted) -> bool {
        match &self.items {
            Items::All(_) => false,
            Items::Of(set) | Items::Subsets(set) => set.has_check(wanted),
            Items::Listed(items) => items.has_check(wanted),
            Items::Interval(low, high) => any(&[low, high], wanted),
            Items::Selections { base, possible, .. } => {
                base.has_check(wanted) || possible.has_check(wanted)
            }
        }
    }
}

impl Checks for Partial {
    fn has_check(&self, wanted: Wanted) -> bool {
        match self {
            Partial::Found(_) => false,
            Partial::First(a) | Partial::Total(a) => a.has_check(wanted),
            Partial::Arithmetic(_, a, b) | Partial::Lookup(a, b) => any(&[a, b], wanted),
        }
    }
}

impl Checks for Statement {
    fn has_check(&self, wanted: Wanted) -> bool {
        use Statement::*;
        // What a callee can fail with is not looked into.
        let may_call_fail = || {
            use Failure::*;
            [Violated, Undefined, Overflow, OutOfRange, Full].into_iter().any(wanted)
        };
        match self {
            Source(_) | Raise(_) | Slot(..) | Explore(Exploring::Obstruct(_)) => false,
            Write { update: Update::Region(..) | Update::Located(..), .. } => false,
            Let(_, term)
            | Var(_, term)
            | Fill(_, term)
            | Improve { item: term, .. }
            | Remove(_, term)
            | Write { update: Update::Variable(_, term), .. } => term.has_check(wanted),
            Require(cond, error) => error.has_check(wanted) || cond.has_check(wanted),
            Checked(_, partial, error) => error.has_check(wanted) || partial.has_check(wanted),
            Call { .. } | Step(Stepping::Choose { .. }) => may_call_fail(),
            If(cond, body) => cond.has_check(wanted) || body.has_check(wanted),
            Evaluate(cond) => cond.has_check(wanted),
            For(over, body) => over.has_check(wanted) || body.has_check(wanted),
            Insert { entry, if_full, .. } => {
                if_full.as_slice().has_check(wanted) || entry.has_check(wanted)
            }
            Locate { flags, error, .. } => error.has_check(wanted) || flags.has_check(wanted),
            Step(Stepping::Try { only_refuses, .. }) => !only_refuses && may_call_fail(),
            Step(Stepping::Offer { arguments, error, .. }) => {
                error.has_check(wanted) || arguments.has_check(wanted)
            }
            Explore(Exploring::Contain(body)) => body.has_check(wanted),
            Explore(Exploring::Fire { arguments, .. }) => arguments.has_check(wanted),
        }
    }
}
