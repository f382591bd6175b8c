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
        match (value, ty) {
            (Value::Bool(truth), _) => if *truth { "TRUE" } else { "FALSE" }.to_owned(),
            (Value::Element(index), Type::Carrier(set)) => {
                self.elements[set.0].name(&self.machine[*set].name, *index)
            }
            (Value::Pair(pair), Type::Pair(left, right)) => {
                let (first, second) = (self.show(&pair.0, left), self.show(&pair.1, right));
                match **right {
                    Type::Pair(..) => format!("{first} ↦ ({second})"),
                    _ => format!("{first} ↦ {second}"),
                }
            }
            (Value::Set(set), _) if set.is_empty() => "∅".to_owned(),
            (Value::Set(set), _) => {
                let items: Vec<_> = set.iter().map(|item| self.show(item, ty.element())).collect();
                format!("{{{}}}", items.join(", "))
            }
            _ => value.int().to_string(),
        }
    }

    /// `name = value`, cut short if it is long.
    pub fn equation(self, symbol: Symbol, value: &Value) -> String {
        let declaration = &self.machine[symbol];
        let mut shown = self.show(value, &declaration.ty);
        if let Some((cut, _)) = shown.char_indices().nth(MAX_SHOWN) {
            shown.replace_range(cut.., "…");
        }
        format!("{} = {shown}", declaration.name)
    }

    /// The values that the interpreter has for `symbols`, less those that say `L2 = L2`.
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
