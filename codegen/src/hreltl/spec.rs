//! A specification as plain data: typed variables, and formulas in the paper's core syntax.

use std::collections::HashSet;
use std::rc::Rc;

use indexmap::IndexSet;

use super::polynomial::Polynomial;
use crate::model::Origin;

#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub variables: Vec<Variable>,
    pub requirements: Vec<Requirement>,
}

/// An index into [`Spec::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
    /// It has one value for all time.
    pub is_frozen: bool,
    pub comment: String,
    pub origin: Origin,
}

/// All but a continuous variable change only in a discrete step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Continuous,
    Real,
    Integer,
    Range(i64, i64),
    Boolean,
}

#[derive(Clone, Debug)]
pub struct Requirement {
    /// From `FORMULA NAME name := …`.
    pub name: Option<String>,
    /// The last comment before it, or the one at its end.
    pub comment: String,
    pub text: String,
    pub origin: Origin,
    pub formula: Formula,
}

/// `G`, `F`, `V`, `W`, `->` and `|->` are read as the abbreviations that they are.
#[derive(Clone, Debug)]
pub enum Formula {
    Atom(Rc<Atom>),
    Not(Rc<Formula>),
    And(Rc<[Formula]>),
    Or(Rc<[Formula]>),
    Iff(Rc<[Formula; 2]>),
    /// There is a discrete step here, and it holds after that.
    Next(Rc<Formula>),
    Until(Rc<[Formula; 2]>),
    /// `{r} <>-> f`: a match ends at a discrete step, where the formula holds.
    Suffix(Rc<Sere>, Rc<Formula>),
}

/// Where a formula is in memory. Parts are shared, as in `a W b`, and a walk must not go through one twice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity<'f>(*const Formula, std::marker::PhantomData<&'f Formula>);

/// A predicate. Its negation is not always the opposite comparison: away from a discrete step, both
/// `next(x) = 0` and `next(x) != 0` are false.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub sort: Sort,
    pub test: Test,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Current,
    /// It holds only at a discrete step.
    Next,
    /// It holds if the test does for the derivatives from the left, and for those from the right.
    Derivative,
}

/// What a predicate says of some values. It is more than one comparison if it has a `case`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Truth(bool),
    /// Of a Boolean variable.
    Flag(Quantity),
    /// With zero. No product has two factors that change with time, and a derivative stands with no
    /// continuous value.
    Compare(Polynomial, Relation),
    Not(Rc<Test>),
    And(Vec<Test>),
    Or(Vec<Test>),
    Iff(Rc<[Test; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    Value(VariableId),
    Next(VariableId),
    /// Of a continuous variable.
    Derivative(VariableId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

#[derive(Clone, Debug)]
pub enum Sere {
    /// With no temporal operator. It matches any stretch with no discrete step within it.
    Letter(Formula),
    Empty,
    Repeat(Rc<Sere>),
    /// `;`
    Concatenate(Rc<[Sere; 2]>),
    /// `:`
    Fuse(Rc<[Sere; 2]>),
    /// `|`
    Either(Rc<[Sere; 2]>),
    /// `&&`
    Both(Rc<[Sere; 2]>),
}

impl std::ops::Index<VariableId> for Spec {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }
}

impl Spec {
    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.variables.len()).map(VariableId)
    }

    /// Whether it can change while time passes.
    pub fn is_flowing(&self, id: VariableId) -> bool {
        self[id].kind == Kind::Continuous && !self[id].is_frozen
    }

    /// Whether it is the present value of a variable that can.
    pub fn flows(&self, quantity: Quantity) -> bool {
        matches!(quantity, Quantity::Value(id) if self.is_flowing(id))
    }
}

impl Relation {
    pub fn admits(self, order: std::cmp::Ordering) -> bool {
        match self {
            Relation::Less => order.is_lt(),
            Relation::AtMost => order.is_le(),
            Relation::Equal => order.is_eq(),
            Relation::Unequal => order.is_ne(),
            Relation::AtLeast => order.is_ge(),
            Relation::Greater => order.is_gt(),
        }
    }
}

impl std::ops::Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula::Not(Rc::new(self))
    }
}

impl Formula {
    pub fn truth(truth: bool) -> Formula {
        Formula::Atom(Rc::new(Atom { sort: Sort::Current, test: Test::Truth(truth) }))
    }

    /// Those of a SERE are not among them.
    pub fn parts(&self) -> &[Formula] {
        match self {
            Formula::Atom(_) => &[],
            Formula::Not(part) | Formula::Next(part) | Formula::Suffix(_, part) => {
                std::slice::from_ref(part)
            }
            Formula::And(parts) | Formula::Or(parts) => parts,
            Formula::Iff(parts) | Formula::Until(parts) => &parts[..],
        }
    }

    pub fn identity(&self) -> Identity<'_> {
        Identity(self, std::marker::PhantomData)
    }

    /// Each once, in the order in which they are written.
    pub fn atoms(&self) -> Vec<&Rc<Atom>> {
        let mut atoms = IndexSet::new();
        self.gather(&mut atoms, &mut HashSet::new());
        atoms.into_iter().collect()
    }

    fn gather<'f>(&'f self, atoms: &mut IndexSet<&'f Rc<Atom>>, seen: &mut HashSet<Identity<'f>>) {
        match self {
            _ if !seen.insert(self.identity()) => return,
            Formula::Atom(atom) => atoms.extend([atom]),
            Formula::Suffix(sere, _) => {
                sere.letters().into_iter().for_each(|it| it.gather(atoms, seen))
            }
            _ => {}
        }
        self.parts().iter().for_each(|part| part.gather(atoms, seen));
    }
}

impl Sere {
    pub fn parts(&self) -> &[Sere] {
        match self {
            Sere::Letter(_) | Sere::Empty => &[],
            Sere::Repeat(inner) => std::slice::from_ref(inner),
            Sere::Concatenate(parts)
            | Sere::Fuse(parts)
            | Sere::Either(parts)
            | Sere::Both(parts) => &parts[..],
        }
    }

    fn letters(&self) -> Vec<&Formula> {
        match self {
            Sere::Letter(formula) => vec![formula],
            _ => self.parts().iter().flat_map(Sere::letters).collect(),
        }
    }
}

impl Quantity {
    pub fn variable(self) -> VariableId {
        let (Quantity::Value(id) | Quantity::Next(id) | Quantity::Derivative(id)) = self;
        id
    }
}

impl Test {
    /// With each shared part counted wherever it stands.
    pub fn size(&self) -> usize {
        match self {
            Test::Truth(_) | Test::Flag(_) | Test::Compare(..) => 1,
            Test::Not(inner) => inner.size(),
            Test::And(parts) | Test::Or(parts) => parts.iter().map(Test::size).sum(),
            Test::Iff(parts) => parts.iter().map(Test::size).sum(),
        }
    }

    /// Its flags and comparisons.
    pub fn leaves(&self) -> Vec<&Test> {
        match self {
            Test::Truth(_) => Vec::new(),
            Test::Flag(_) | Test::Compare(..) => vec![self],
            Test::Not(inner) => inner.leaves(),
            Test::And(parts) | Test::Or(parts) => parts.iter().flat_map(Test::leaves).collect(),
            Test::Iff(parts) => parts.iter().flat_map(Test::leaves).collect(),
        }
    }

    /// What it compares with zero.
    pub fn polynomials(&self) -> impl Iterator<Item = &Polynomial> {
        self.leaves()
            .into_iter()
            .filter_map(|leaf| if let Test::Compare(it, _) = leaf { Some(it) } else { None })
    }

    pub fn quantities(&self) -> Vec<Quantity> {
        let flags = self
            .leaves()
            .into_iter()
            .filter_map(|leaf| if let Test::Flag(it) = leaf { Some(*it) } else { None });
        flags.chain(self.polynomials().flat_map(Polynomial::quantities)).collect()
    }
}
