//! Converts types to and from rossi's.

use rossi::formula::Type as Rossi;

use super::respell;
use crate::diagnostic::{Diagnostic, Result};
use crate::import::source::Formula;
use crate::model::{CarrierId, Machine, Span, Type};

/// Each axiom such as `b = a ↦ a` doubles a type, so a short model could fill the memory.
const MAX_PARTS: usize = 4096;

pub fn to_rossi(ty: &Type, machine: &Machine) -> Rossi {
    match ty {
        Type::Bool => Rossi::Bool,
        Type::Int => Rossi::Int,
        Type::Carrier(carrier) => Rossi::given(respell::escaped(&machine[*carrier].name)),
        Type::Pair(left, right) => Rossi::prod(to_rossi(left, machine), to_rossi(right, machine)),
        Type::Set(element) => Rossi::pow(to_rossi(element, machine)),
    }
}

pub fn from_rossi(ty: &Rossi, machine: &Machine, source: &Formula) -> Result<Type> {
    convert(ty, machine, &mut 0)
        .map_err(|message| Diagnostic::new(message).in_formula(source, Span::default()).into())
}

fn convert(ty: &Rossi, machine: &Machine, parts: &mut usize) -> Result<Type, String> {
    *parts += 1;
    if *parts > MAX_PARTS {
        return Err(format!("a type in this formula has more than {MAX_PARTS} parts"));
    }
    Ok(match ty {
        Rossi::Bool => Type::Bool,
        Rossi::Int => Type::Int,
        Rossi::Given(name) | Rossi::Parametric { symbol: name, .. } => {
            let name = respell::original(name);
            let index = machine.carriers.iter().position(|carrier| carrier.name == name);
            Type::Carrier(CarrierId(index.ok_or_else(|| format!("`{name}` is no carrier set"))?))
        }
        Rossi::Pow(element) => Type::set(convert(element, machine, parts)?),
        Rossi::Prod(left, right) => {
            Type::pair(convert(left, machine, parts)?, convert(right, machine, parts)?)
        }
    })
}

/// As a modeller writes it.
pub fn show(ty: &Rossi) -> String {
    match ty {
        Rossi::Bool => "BOOL".into(),
        Rossi::Int => "ℤ".into(),
        Rossi::Given(name) | Rossi::Parametric { symbol: name, .. } => {
            respell::original(name).into()
        }
        Rossi::Pow(element) => format!("ℙ({})", show(element)),
        Rossi::Prod(left, right) if matches!(**right, Rossi::Prod(..)) => {
            format!("{} × ({})", show(left), show(right))
        }
        Rossi::Prod(left, right) => format!("{} × {}", show(left), show(right)),
    }
}
