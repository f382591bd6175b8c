//! The interpreter's values.

use std::rc::Rc;

/// The derived order is the order in which sets are listed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    /// An element of a carrier set, by its position.
    Element(usize),
    Pair(Rc<(Value, Value)>),
    Set(Set),
}

/// A finite set: sorted, with no repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set(Rc<Vec<Value>>);

/// The value of each variable, in the machine's order.
pub type State = Box<[Value]>;

// Formulas are type-checked on import, so a value of the wrong sort is a bug in evbgen.
impl Value {
    pub fn pair(left: Value, right: Value) -> Value {
        Value::Pair(Rc::new((left, right)))
    }

    pub fn int(&self) -> i64 {
        match self {
            Value::Int(value) => *value,
            other => unreachable!("{other:?} is not an integer"),
        }
    }

    pub fn sides(&self) -> (&Value, &Value) {
        match self {
            Value::Pair(pair) => (&pair.0, &pair.1),
            other => unreachable!("{other:?} is not a pair"),
        }
    }

    pub fn set(&self) -> &Set {
        match self {
            Value::Set(set) => set,
            other => unreachable!("{other:?} is not a set"),
        }
    }
}

impl Set {
    pub fn contains(&self, value: &Value) -> bool {
        self.0.binary_search(value).is_ok()
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.iter().map(Value::sides)
    }

    pub fn domain(&self) -> Set {
        self.pairs().map(|(from, _)| from.clone()).collect()
    }

    pub fn range(&self) -> Set {
        self.pairs().map(|(_, to)| to.clone()).collect()
    }

    /// Everything that this relation maps `key` to.
    pub fn image(&self, key: &Value) -> impl Iterator<Item = &Value> {
        let start = self.partition_point(|pair| pair.sides().0 < key);
        let end = self.partition_point(|pair| pair.sides().0 <= key);
        self[start..end].iter().map(|pair| pair.sides().1)
    }

    /// A value that this relation maps to more than one.
    pub fn ambiguous_key(&self) -> Option<&Value> {
        let repeated = self.windows(2).find(|two| two[0].sides().0 == two[1].sides().0);
        repeated.map(|two| two[0].sides().0)
    }
}

impl std::ops::Deref for Set {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl FromIterator<Value> for Set {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Set {
        let mut values: Vec<Value> = values.into_iter().collect();
        values.sort();
        values.dedup();
        Set(Rc::new(values))
    }
}
