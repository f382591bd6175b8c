//! Evaluates a formula as it is written, with each bound variable tried over a fixed universe.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::model::{Action, Binder, Effect, Name, Op, Term, Type};

/// Wider on both sides than any range that a random model gives.
pub const INTEGERS: RangeInclusive<i64> = -2..=5;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Pair(i64, i64),
    Set(BTreeSet<Value>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Undefined;

pub type Defined<T> = Result<T, Undefined>;

/// Of two values for a name, the later counts.
pub type Bindings = Vec<(Name, Value)>;

#[derive(Clone)]
pub struct Scope {
    pub bound: Bindings,
    /// Something was ill defined at a [stray](Scope::is_stray) value, which was then left out.
    pub has_strayed: bool,
}

pub fn universe(ty: Type) -> Vec<Value> {
    let subset = |bits: i64| (0..3).filter(move |at| bits >> at & 1 == 1).map(Value::Int);
    match ty {
        Type::Int => INTEGERS.map(Value::Int).collect(),
        Type::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Type::Set => (0..8).map(|bits| Value::Set(subset(bits).collect())).collect(),
        Type::Relation => unreachable!("no relation is chosen"),
    }
}

/// Each way to give every name one of its values.
pub fn product(choices: impl IntoIterator<Item = (Name, Vec<Value>)>) -> Vec<Bindings> {
    choices.into_iter().fold(vec![Vec::new()], |earlier, (name, values)| {
        let with =
            |bound: &Bindings, value: &Value| [&bound[..], &[(name, value.clone())]].concat();
        earlier.iter().flat_map(|bound| values.iter().map(|value| with(bound, value))).collect()
    })
}

impl Value {
    pub fn is_in_universe(&self) -> bool {
        match self {
            Value::Int(number) => INTEGERS.contains(number),
            Value::Bool(_) => true,
            Value::Pair(left, right) => INTEGERS.contains(left) && INTEGERS.contains(right),
            Value::Set(members) => members.iter().all(Value::is_in_universe),
        }
    }

    fn int(&self) -> i64 {
        let Value::Int(number) = self else { panic!("{self:?} is no integer") };
        *number
    }

    fn set(&self) -> &BTreeSet<Value> {
        let Value::Set(members) = self else { panic!("{self:?} is no set") };
        members
    }

    fn pairs(&self) -> impl Iterator<Item = (i64, i64)> {
        self.set().iter().map(|member| match member {
            Value::Pair(left, right) => (*left, *right),
            _ => panic!("{member:?} is no pair"),
        })
    }

    fn domain(&self) -> BTreeSet<Value> {
        self.pairs().map(|pair| Value::Int(pair.0)).collect()
    }

    fn range(&self) -> BTreeSet<Value> {
        self.pairs().map(|pair| Value::Int(pair.1)).collect()
    }

    fn is_function(&self) -> bool {
        self.domain().len() == self.set().len()
    }

    fn without_domain(&self, removed: &BTreeSet<Value>) -> BTreeSet<Value> {
        let kept = self.pairs().filter(|pair| !removed.contains(&Value::Int(pair.0)));
        kept.map(|(left, right)| Value::Pair(left, right)).collect()
    }
}

impl Scope {
    pub fn new(parts: &[&Bindings]) -> Scope {
        Scope { bound: parts.iter().copied().flatten().cloned().collect(), has_strayed: false }
    }

    pub fn get(&self, name: Name) -> Value {
        let found = self.bound.iter().rfind(|it| it.0 == name);
        found.unwrap_or_else(|| panic!("{name} has no value")).1.clone()
    }

    pub fn holds(&mut self, term: &Term) -> Defined<bool> {
        Ok(self.value(term)? == Value::Bool(true))
    }

    /// The values that the action may give its variable.
    pub fn choices(&mut self, action: &Action) -> Defined<Vec<Value>> {
        let name = action.variable.primed();
        match &action.effect {
            Effect::Becomes(value) => Ok(vec![self.value(value)?]),
            Effect::BecomesIn(set) => Ok(self.value(set)?.set().iter().cloned().collect()),
            Effect::SuchThat(conjuncts) => self.solutions(name, universe(name.ty), conjuncts),
        }
    }

    /// The conditions must be well defined, from left to right, at each of the candidates.
    pub fn solutions(
        &mut self,
        name: Name,
        candidates: Vec<Value>,
        conditions: &[Term],
    ) -> Defined<Vec<Value>> {
        let mut solutions = Vec::new();
        for value in candidates {
            if self.with(name, &value, |scope| scope.is_solution(name, conditions))? {
                solutions.push(value);
            }
        }
        Ok(solutions)
    }

    fn is_solution(&mut self, name: Name, conditions: &[Term]) -> Defined<bool> {
        for (at, condition) in conditions.iter().enumerate() {
            match self.holds(condition) {
                Ok(true) => {}
                Err(Undefined)
                    if self.is_stray(&[name], &conditions[..at], &conditions[at + 1..]) =>
                {
                    self.has_strayed = true;
                    return Ok(false);
                }
                verdict => return verdict,
            }
        }
        Ok(true)
    }

    /// Whether one of the names has no range yet, and a later condition rules the values out. A
    /// fault there is a fault all the same, but a search may say that it has not looked.
    pub fn is_stray(&self, names: &[Name], earlier: &[Term], later: &[Term]) -> bool {
        let mut scope = self.clone();
        names.iter().any(|&name| !earlier.iter().any(|it| it.is_range_of(name)))
            && later.iter().any(|it| scope.holds(it) != Ok(true))
    }

    fn with<T>(&mut self, name: Name, value: &Value, work: impl FnOnce(&mut Scope) -> T) -> T {
        self.bound.push((name, value.clone()));
        let result = work(self);
        self.bound.pop();
        result
    }

    fn value(&mut self, term: &Term) -> Defined<Value> {
        Ok(match term {
            Term::Int(number) => Value::Int(*number),
            Term::Name(name) => self.get(*name),
            Term::Apply(Op::And, it) => Value::Bool(self.holds(&it[0])? && self.holds(&it[1])?),
            Term::Apply(Op::Or, it) => Value::Bool(self.holds(&it[0])? || self.holds(&it[1])?),
            Term::Apply(Op::Implies, it) => {
                Value::Bool(!self.holds(&it[0])? || self.holds(&it[1])?)
            }
            Term::Apply(op, operands) => {
                let operands = operands.iter().map(|operand| self.value(operand));
                apply(*op, &operands.collect::<Defined<Vec<_>>>()?)?
            }
            Term::Bind(binder, name, conditions, body) => {
                let mut values = BTreeSet::new();
                for solution in self.solutions(*name, universe(name.ty), conditions)? {
                    values.insert(self.with(*name, &solution, |scope| scope.value(body))?);
                }
                match binder {
                    Binder::ForAll => Value::Bool(!values.contains(&Value::Bool(false))),
                    Binder::Exists => Value::Bool(values.contains(&Value::Bool(true))),
                    Binder::SetOf => Value::Set(values),
                }
            }
        })
    }
}

/// An operator that needs all of its operands.
fn apply(op: Op, operands: &[Value]) -> Defined<Value> {
    use Value::{Bool, Int, Pair, Set};
    let (int, set) = (|at: usize| operands[at].int(), |at: usize| operands[at].set());
    Ok(match op {
        Op::Add => Int(int(0) + int(1)),
        Op::Subtract => Int(int(0) - int(1)),
        Op::Multiply => Int(int(0) * int(1)),
        Op::Divide => Int(int(0).checked_div(int(1)).ok_or(Undefined)?),
        Op::Modulo if int(0) >= 0 && int(1) > 0 => Int(int(0) % int(1)),
        Op::Card => Int(set(0).len() as i64),
        Op::Min => set(0).first().ok_or(Undefined)?.clone(),
        Op::Max => set(0).last().ok_or(Undefined)?.clone(),
        Op::Call if operands[0].is_function() => {
            Int(operands[0].pairs().find(|pair| pair.0 == int(1)).ok_or(Undefined)?.1)
        }
        Op::Modulo | Op::Call => return Err(Undefined),
        Op::True => Bool(true),
        Op::Bool => operands[0].clone(),
        Op::Booleans => Set([Bool(false), Bool(true)].into()),
        Op::Interval => Set((int(0)..=int(1)).map(Int).collect()),
        Op::Listed => Set(operands.iter().cloned().collect()),
        Op::Maplet => Pair(int(0), int(1)),
        Op::Union => Set(set(0) | set(1)),
        Op::Intersection => Set(set(0) & set(1)),
        Op::Difference => Set(set(0) - set(1)),
        Op::Domain => Set(operands[0].domain()),
        Op::Range => Set(operands[0].range()),
        Op::Override => Set(&operands[0].without_domain(&operands[1].domain()) | set(1)),
        Op::WithoutDomain => Set(operands[1].without_domain(set(0))),
        Op::Equal | Op::Equivalent => Bool(operands[0] == operands[1]),
        Op::Unequal => Bool(operands[0] != operands[1]),
        Op::Less => Bool(int(0) < int(1)),
        Op::AtMost => Bool(int(0) <= int(1)),
        Op::Member => Bool(set(1).contains(&operands[0])),
        Op::Subset => Bool(set(0).is_subset(set(1))),
        Op::IsFunction => {
            let field = &operands[0].domain() | &operands[0].range();
            Bool(operands[0].is_function() && field.is_subset(set(1)))
        }
        Op::Not => Bool(operands[0] == Bool(false)),
        Op::And | Op::Or | Op::Implies => unreachable!("these go from left to right"),
    })
}
