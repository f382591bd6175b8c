//! Keeps identifiers and labels valid and distinct.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Result};
use crate::import::formula::{Checker, Meaning, Scope, is_identifier};
use crate::import::source::{Formula, Name};
use crate::model::{Machine, Origin, Symbol};

pub fn declare(checker: &mut Checker, scope: &mut Scope, name: &Name) -> Result<Symbol> {
    require_free(checker.machine, scope, name)?;
    let symbol = checker.declare(name);
    scope.insert(name.text.clone(), Meaning::Symbol(symbol));
    Ok(symbol)
}

pub fn require_free(machine: &Machine, scope: &Scope, name: &Name) -> Result<()> {
    if !is_identifier(&name.text) {
        return Err(Diagnostic::new(format!("`{}` is not a valid identifier", name.text))
            .at(&name.origin)
            .help(
                "use letters, digits and `_`, no digit first, and no reserved word such as `card`",
            )
            .into());
    }
    let first = match scope.get(&name.text) {
        Some(&Meaning::Carrier(carrier)) => &machine[carrier].origin,
        Some(&Meaning::Symbol(symbol)) => &machine[symbol].origin,
        _ => return Ok(()),
    };
    let error = Diagnostic::new(format!("`{}` is declared twice", name.text));
    Err(error.at(&name.origin).at(first).help("rename one of them").into())
}

pub fn distinct_labels<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Result<()> {
    distinct("formulas", formulas.into_iter().map(|formula| (&formula.label, &formula.origin)))
}

pub fn distinct<'a>(
    plural: &str,
    names: impl Iterator<Item = (&'a String, &'a Origin)>,
) -> Result<()> {
    let mut seen = BTreeMap::new();
    for (name, origin) in names {
        if let Some(first) = seen.insert(name, origin) {
            let error = Diagnostic::new(format!("two {plural} are named `{name}`"));
            return Err(error.at(origin).at(first).help("rename one of them").into());
        }
    }
    Ok(())
}
