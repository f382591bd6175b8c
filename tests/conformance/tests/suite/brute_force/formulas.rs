//! Random well-typed formulas, whose values mostly stay within `0 ‥ 2`.

use fastrand::Rng;

use super::model::{Binder, Name, Op, Term, Type};

const BOUND: [Name; 3] =
    [Name::new('i', Type::Int), Name::new('j', Type::Int), Name::new('k', Type::Int)];

pub struct Formulas {
    pub rng: Rng,
    pub names: Vec<Name>,
    /// How many in a hundred partial operators go unprotected, and ranges come late.
    pub risk: u32,
    /// What the partial operators since the last predicate need in order to be well defined.
    pub needs: Vec<Term>,
}

pub fn small() -> Term {
    Op::Interval.of([Term::Int(0), Term::Int(2)])
}

/// The widest range that the name gets.
pub fn typing(name: Name) -> Term {
    match name.ty {
        Type::Int => Op::Member.of([name.term(), small()]),
        Type::Bool => Op::Member.of([name.term(), Op::Booleans.of([])]),
        Type::Set => Op::Subset.of([name.term(), small()]),
        Type::Relation => Op::IsFunction.of([name.term(), small()]),
    }
}

impl Formulas {
    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    pub fn is_risky(&mut self) -> bool {
        self.chance(self.risk)
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    pub fn within<T>(&mut self, names: &[Name], work: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.names.len();
        self.names.extend(names);
        let result = work(self);
        self.names.truncate(known);
        result
    }

    /// The innermost is the likeliest.
    fn name(&mut self, ty: Type) -> Option<Term> {
        let names = Vec::from_iter(self.names.iter().filter(|it| it.ty == ty).map(|it| it.term()));
        let last = names.last()?.clone();
        Some(if self.chance(30) { last } else { self.pick(&names) })
    }

    pub fn atom(&mut self) -> Term {
        let name = self.name(Type::Int).filter(|_| self.chance(70));
        name.unwrap_or_else(|| Term::Int(self.rng.i64(0..=2)))
    }

    pub fn value(&mut self, ty: Type, depth: u32) -> Term {
        match ty {
            Type::Int => self.int(depth),
            Type::Bool => Op::Bool.of([self.predicate(depth.saturating_sub(1))]),
            Type::Set => self.set(depth),
            Type::Relation => self.relation(),
        }
    }

    fn int(&mut self, depth: u32) -> Term {
        let Some(depth) = depth.checked_sub(1) else { return self.atom() };
        match (self.rng.u32(..9), self.name(Type::Relation)) {
            (0 | 1, _) => {
                let op = self.pick(&[Op::Add, Op::Add, Op::Multiply]);
                Op::Modulo.of([op.of([self.int(depth), self.atom()]), Term::Int(3)])
            }
            (2, _) => Op::Subtract.of([Term::Int(2), self.int(depth)]),
            (3, _) => {
                let divisor = self.int(depth);
                self.needs.push(Op::Less.of([Term::Int(0), divisor.clone()]));
                self.pick(&[Op::Divide, Op::Modulo]).of([self.atom(), divisor])
            }
            (4, _) => {
                let set = self.set(depth);
                self.needs.push(Op::Unequal.of([set.clone(), Op::Listed.of([])]));
                self.pick(&[Op::Min, Op::Max]).of([set])
            }
            (5 | 6, Some(function)) => {
                let argument = self.int(depth);
                self.needs
                    .push(Op::Member.of([argument.clone(), Op::Domain.of([function.clone()])]));
                Op::Call.of([function, argument])
            }
            _ => self.atom(),
        }
    }

    fn set(&mut self, depth: u32) -> Term {
        match (self.rng.u32(..8), self.name(Type::Set), self.name(Type::Relation)) {
            (0 | 1, ..) if depth > 0 => {
                let op = self.pick(&[Op::Union, Op::Intersection, Op::Difference]);
                op.of([self.set(depth - 1), self.set(depth - 1)])
            }
            (2, ..) if depth > 0 => self.binding(Binder::SetOf, depth - 1),
            (0..=4, Some(set), _) => set,
            (3..=5, _, Some(relation)) => self.pick(&[Op::Domain, Op::Range]).of([relation]),
            (6, ..) => Op::Interval.of([self.atom(), self.int(depth.min(1))]),
            _ => Op::Listed.of([self.int(depth.min(1)), self.atom()]),
        }
    }

    fn relation(&mut self) -> Term {
        let pair = Op::Listed.of([Op::Maplet.of([self.atom(), self.int(1)])]);
        match self.name(Type::Relation) {
            None => pair,
            Some(old) if self.chance(30) => Op::WithoutDomain.of([self.set(0), old]),
            Some(old) if self.is_risky() => Op::Union.of([old, pair]),
            Some(old) => Op::Override.of([old, pair]),
        }
    }

    /// Its partial operators are protected within it, unless it is risky.
    pub fn predicate(&mut self, depth: u32) -> Term {
        let mut conjuncts = self.protected(|this| this.bare_predicate(depth));
        let (last, op) = (conjuncts.pop().unwrap(), self.pick(&[Op::And, Op::Implies]));
        conjuncts.into_iter().rfold(last, |rest, need| op.of([need, rest]))
    }

    /// A predicate after what it needs. If it is risky, a need comes too late or not at all.
    pub fn protected(&mut self, make: impl FnOnce(&mut Self) -> Term) -> Vec<Term> {
        let outer = std::mem::take(&mut self.needs);
        let term = make(self);
        let mut conjuncts = std::mem::replace(&mut self.needs, outer);
        conjuncts.push(term);
        if conjuncts.len() > 1 && self.is_risky() {
            let need = conjuncts.remove(0);
            conjuncts.extend(self.chance(60).then_some(need));
        }
        conjuncts
    }

    pub fn bare_predicate(&mut self, depth: u32) -> Term {
        let inner = depth.saturating_sub(1);
        match (self.rng.u32(..12), self.name(Type::Bool)) {
            (0 | 1, _) if depth > 0 => {
                let op = self.pick(&[Op::And, Op::Or, Op::Or, Op::Implies, Op::Equivalent]);
                op.of([self.predicate(inner), self.predicate(inner)])
            }
            (2 | 3, _) if depth > 0 => {
                let binder = self.pick(&[Binder::ForAll, Binder::Exists]);
                self.binding(binder, inner)
            }
            (4, _) if depth > 0 => Op::Not.of([self.predicate(inner)]),
            (5, Some(flag)) => self.pick(&[Op::Equal, Op::Unequal]).of([flag, Op::True.of([])]),
            (6, _) => Op::Member.of([self.int(1), self.set(depth)]),
            (7, _) if self.rng.bool() => Op::Subset.of([self.set(inner), self.set(depth)]),
            (7, _) => Op::AtMost.of([Op::Card.of([self.set(depth)]), self.atom()]),
            _ => {
                let op = self.pick(&[Op::Equal, Op::Unequal, Op::Unequal, Op::Less, Op::AtMost]);
                op.of([self.int(depth.max(1)), self.atom()])
            }
        }
    }

    /// Conjuncts about a new name, one of which is its range.
    pub fn conditions(&mut self, name: Name, depth: u32) -> Vec<Term> {
        let range = match name.ty == Type::Int && self.chance(40) {
            true => self.protected(|this| Op::Member.of([name.term(), this.set(0)])),
            false => vec![typing(name)],
        };
        let others = match self.chance(60) {
            true => self.within(&[name], |this| this.protected(|it| it.bare_predicate(depth))),
            false => Vec::new(),
        };
        // The universe of sets has nothing outside their range.
        let is_late = name.ty != Type::Set && self.is_risky();
        if is_late { [others, range] } else { [range, others] }.concat()
    }

    fn binding(&mut self, binder: Binder, depth: u32) -> Term {
        let name = *BOUND.iter().find(|it| !self.names.contains(it)).unwrap();
        let conditions = self.conditions(name, 0);
        let body = self.within(&[name], |this| match binder {
            Binder::SetOf => name.term(),
            Binder::ForAll | Binder::Exists => this.predicate(depth),
        });
        Term::Bind(binder, name, conditions, Box::new(body))
    }
}
