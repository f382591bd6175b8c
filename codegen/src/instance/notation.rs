//! Values in Event-B notation.

use crate::eval::{Interpreter, Value};
use crate::model::{Elements, Machine, Symbol, Type};

/// The longest value that a message shows in full, in characters.
const MAX_SHOWN: usize = 200;

#[derive(Clone, Copy)]
pub struct Notation<'a> {
    pub machine: &'a Machine,
    pub elements: &'a [Elements],
}

impl Notation<'_> {
    pub fn show(self, value: &Value, ty: &Type) -> String {
        let mut text = String::new();
        self.write(&mut text, value, ty, usize::MAX);
        text
    }

    /// Leaves out the items of a set once `text` is longer than `bytes`.
    fn write(self, text: &mut String, value: &Value, ty: &Type, bytes: usize) {
        match (value, ty) {
            (Value::Bool(truth), _) => *text += if *truth { "TRUE" } else { "FALSE" },
            (Value::Element(index), Type::Carrier(set)) => {
                *text += &self.elements[set.0].name(&self.machine[*set].name, *index);
            }
            (Value::Pair(pair), Type::Pair(left, right)) => {
                let is_nested = matches!(**right, Type::Pair(..));
                self.write(text, &pair.0, left, bytes);
                *text += if is_nested { " ↦ (" } else { " ↦ " };
                self.write(text, &pair.1, right, bytes);
                *text += if is_nested { ")" } else { "" };
            }
            (Value::Set(set), _) if set.is_empty() => *text += "∅",
            (Value::Set(set), _) => {
                for (at, item) in set.iter().enumerate() {
                    if text.len() > bytes {
                        break;
                    }
                    *text += if at == 0 { "{" } else { ", " };
                    self.write(text, item, ty.element(), bytes);
                }
                *text += "}";
            }
            _ => *text += &value.int().to_string(),
        }
    }

    /// `name = value`, cut short if it is long.
    pub fn equation(self, symbol: Symbol, value: &Value) -> String {
        let declaration = &self.machine[symbol];
        let mut shown = String::new();
        self.write(&mut shown, value, &declaration.ty, MAX_SHOWN * char::MAX.len_utf8());
        if let Some((cut, _)) = shown.char_indices().nth(MAX_SHOWN) {
            shown.replace_range(cut.., "…");
        }
        format!("{} = {shown}", declaration.name)
    }

    /// The values that the interpreter has for `symbols`, less those that say `red = red`.
    pub fn equations(
        self,
        interpreter: &Interpreter,
        symbols: impl IntoIterator<Item = Symbol>,
    ) -> Vec<String> {
        let equation = |symbol| {
            let equation = self.equation(symbol, interpreter.bound(symbol)?);
            let name = &self.machine[symbol].name;
            (equation != format!("{name} = {name}")).then_some(equation)
        };
        symbols.into_iter().filter_map(equation).collect()
    }
}
