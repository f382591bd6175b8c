//! A small part of Event-B, over integers, Booleans, sets of integers and relations between them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Int,
    Bool,
    Set,
    Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    pub letter: char,
    pub is_primed: bool,
    pub ty: Type,
}

/// An expression or a predicate.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Int(i64),
    Name(Name),
    Apply(Op, Vec<Term>),
    /// A variable, the conditions on it, and a body.
    Bind(Binder, Name, Vec<Term>, Box<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binder {
    ForAll,
    Exists,
    SetOf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Card,
    Min,
    Max,
    Call,
    True,
    Bool,
    Booleans,
    Interval,
    Listed,
    Maplet,
    Union,
    Intersection,
    Difference,
    Domain,
    Range,
    Override,
    WithoutDomain,
    Equal,
    Unequal,
    Less,
    AtMost,
    Member,
    Subset,
    /// A relation is a partial function from the second operand to itself.
    IsFunction,
    Not,
    And,
    Or,
    Implies,
    Equivalent,
}

/// An invariant or a guard.
#[derive(Clone, Debug)]
pub struct Condition {
    pub label: String,
    pub is_theorem: bool,
    pub term: Term,
}

#[derive(Clone, Debug)]
pub struct Action {
    pub variable: Name,
    pub effect: Effect,
}

#[derive(Clone, Debug)]
pub enum Effect {
    Becomes(Term),
    BecomesIn(Term),
    /// Conjuncts about the primed variable.
    SuchThat(Vec<Term>),
}

#[derive(Clone, Debug)]
pub struct Witness {
    pub subject: Name,
    pub conjuncts: Vec<Term>,
}

#[derive(Clone, Debug, Default)]
pub struct Event {
    pub name: String,
    /// Positions among the events of the abstract machine.
    pub refines: Vec<usize>,
    pub parameters: Vec<Name>,
    pub guards: Vec<Condition>,
    pub witnesses: Vec<Witness>,
    pub actions: Vec<Action>,
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub name: String,
    pub variables: Vec<Name>,
    pub invariants: Vec<Condition>,
    /// INITIALISATION is the first.
    pub events: Vec<Event>,
}

impl Name {
    pub const fn new(letter: char, ty: Type) -> Name {
        Name { letter, is_primed: false, ty }
    }

    pub fn primed(self) -> Name {
        Name { is_primed: true, ..self }
    }

    pub fn term(self) -> Term {
        Term::Name(self)
    }
}

impl Op {
    pub fn is_comparison(self) -> bool {
        matches!(self, Op::Equal | Op::Unequal | Op::Less | Op::AtMost | Op::Member | Op::Subset)
    }

    pub fn of<const N: usize>(self, operands: [Term; N]) -> Term {
        Term::Apply(self, operands.into())
    }
}

impl Term {
    pub fn parts(&self) -> Vec<&Term> {
        match self {
            Term::Int(_) | Term::Name(_) => Vec::new(),
            Term::Apply(_, operands) => operands.iter().collect(),
            Term::Bind(_, _, conditions, body) => conditions.iter().chain([&**body]).collect(),
        }
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Term::Int(_) | Term::Name(_) => Vec::new(),
            Term::Apply(_, operands) => operands.iter_mut().collect(),
            Term::Bind(_, _, conditions, body) => {
                conditions.iter_mut().chain([&mut **body]).collect()
            }
        }
    }

    pub fn names(&self, name: Name) -> bool {
        *self == name.term() || self.parts().iter().any(|part| part.names(name))
    }

    /// Bound variables have letters of their own, so none is captured.
    pub fn replace(&mut self, name: Name, by: &Term) {
        match *self == name.term() {
            true => *self = by.clone(),
            false => self.parts_mut().into_iter().for_each(|part| part.replace(name, by)),
        }
    }

    /// Whether it is `name ∈ S` or `name ⊆ S`. Each set here is finite.
    pub fn is_range_of(&self, name: Name) -> bool {
        matches!(self, Term::Apply(Op::Member | Op::Subset, it) if it[0] == name.term() && !it[1].names(name))
    }
}

impl Action {
    pub fn label(&self) -> String {
        format!("set_{}", self.variable)
    }

    pub fn is_choice(&self) -> bool {
        !matches!(self.effect, Effect::Becomes(_))
    }

    pub fn terms_mut(&mut self) -> &mut [Term] {
        match &mut self.effect {
            Effect::Becomes(term) | Effect::BecomesIn(term) => std::slice::from_mut(term),
            Effect::SuchThat(conjuncts) => conjuncts,
        }
    }
}

impl Event {
    /// Those of the guards and the actions.
    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let guards = self.guards.iter_mut().map(|guard| &mut guard.term);
        guards.chain(self.actions.iter_mut().flat_map(Action::terms_mut))
    }
}
