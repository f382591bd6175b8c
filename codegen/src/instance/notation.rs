//! Values in Event-B notation.

use std::fmt;

use crate::eval::{Interpreter, Value};
use crate::model::{Elements, Machine, Symbol, Type};

/// The longest value that a message shows in full, in characters.
const MAX_SHOWN: usize = 200;

/// A value of the model. `Display` gives it in Event-B notation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NamedValue {
    /// `TRUE` or `FALSE`.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// An element of a carrier set.
    #[non_exhaustive]
    Element {
        /// As the model or the settings call it. Those of a set `S` that has only a size are `S1`,
        /// `S2` and so on.
        name: String,
        /// Its position in the set, from 0.
        index: usize,
    },
    /// `a ↦ b`
    Pair(Box<NamedValue>, Box<NamedValue>),
    /// A set, each member once.
    Set(Vec<NamedValue>),
}

impl NamedValue {
    /// As the interpreter holds it.
    pub(crate) fn value(&self) -> Value {
        match self {
            NamedValue::Bool(truth) => Value::Bool(*truth),
            NamedValue::Int(number) => Value::Int(*number),
            NamedValue::Element { index, .. } => Value::Element(*index),
            NamedValue::Pair(left, right) => Value::pair(left.value(), right.value()),
            NamedValue::Set(members) => Value::Set(members.iter().map(NamedValue::value).collect()),
        }
    }
}

impl fmt::Display for NamedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NamedValue::Bool(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            NamedValue::Int(number) => write!(f, "{number}"),
            NamedValue::Element { name, .. } => f.write_str(name),
            NamedValue::Pair(left, right) => match **right {
                NamedValue::Pair(..) => write!(f, "{left} ↦ ({right})"),
                _ => write!(f, "{left} ↦ {right}"),
            },
            NamedValue::Set(members) => {
                let Some((first, rest)) = members.split_first() else { return f.write_str("∅") };
                write!(f, "{{{first}")?;
                rest.iter().try_for_each(|member| write!(f, ", {member}"))?;
                f.write_str("}")
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Notation<'a> {
    pub machine: &'a Machine,
    pub elements: &'a [Elements],
}

impl Notation<'_> {
    pub fn named(self, value: &Value, ty: &Type) -> NamedValue {
        self.named_up_to(value, ty, &mut { usize::MAX })
    }

    /// Leaves out the members of sets once there is no `room` for more.
    fn named_up_to(self, value: &Value, ty: &Type, room: &mut usize) -> NamedValue {
        match (value, ty) {
            (Value::Bool(truth), _) => NamedValue::Bool(*truth),
            (&Value::Element(index), Type::Carrier(set)) => NamedValue::Element {
                name: self.elements[set.0].name(&self.machine[*set].name, index),
                index,
            },
            (Value::Pair(pair), Type::Pair(left, right)) => {
                let mut side = |value, ty| Box::new(self.named_up_to(value, ty, room));
                NamedValue::Pair(side(&pair.0, left), side(&pair.1, right))
            }
            (Value::Set(set), _) => {
                let member = |member| {
                    *room = room.checked_sub(1)?;
                    Some(self.named_up_to(member, ty.element(), room))
                };
                NamedValue::Set(set.iter().map_while(member).collect())
            }
            _ => NamedValue::Int(value.int()),
        }
    }

    pub fn show(self, value: &Value, ty: &Type) -> String {
        self.named(value, ty).to_string()
    }

    /// A value of `symbol`, cut short if it is long.
    pub fn brief(self, symbol: Symbol, value: &Value) -> String {
        // Each member takes a character at least, so none that is left out would have been shown.
        let named = self.named_up_to(value, &self.machine[symbol].ty, &mut { MAX_SHOWN });
        let mut shown = named.to_string();
        if let Some((cut, _)) = shown.char_indices().nth(MAX_SHOWN) {
            shown.replace_range(cut.., "…");
        }
        shown
    }

    /// `name = value`, cut short if it is long.
    pub fn equation(self, symbol: Symbol, value: &Value) -> String {
        format!("{} = {}", self.machine[symbol].name, self.brief(symbol, value))
    }

    /// Whether the value is an element with the name of `symbol`.
    pub fn is_namesake(self, symbol: Symbol, value: &Value) -> bool {
        let declaration = &self.machine[symbol];
        let named = self.named_up_to(value, &declaration.ty, &mut 0);
        matches!(named, NamedValue::Element { name, .. } if name == declaration.name)
    }

    /// The values that the interpreter has for `symbols`, less those that say `red = red`.
    pub fn equations(
        self,
        interpreter: &Interpreter,
        symbols: impl IntoIterator<Item = Symbol>,
    ) -> Vec<String> {
        let equation = |symbol| {
            let value =
                interpreter.bound(symbol).filter(|value| !self.is_namesake(symbol, value))?;
            Some(self.equation(symbol, value))
        };
        symbols.into_iter().filter_map(equation).collect()
    }
}
