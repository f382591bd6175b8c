//! `[constants]`: values as Event-B expressions.

use std::collections::BTreeMap;

use super::elements::missing_set;
use super::sets::SetEntry;
use crate::diagnostic::{Diagnostic, Result};
use crate::import::formula::{Checked, Checker, Meaning, Scope};
use crate::import::source::Formula;
use crate::model::{CarrierId, Elements, Expr, ExprKind, Labelled, Machine, Symbol, Type};

pub fn resolve(
    formulas: &[Formula],
    sets: &[SetEntry],
    machine: &mut Machine,
) -> Result<BTreeMap<Symbol, Labelled<Expr>>> {
    let constants: BTreeMap<String, Symbol> = machine
        .constants
        .iter()
        .map(|&constant| (machine[constant].name.clone(), constant))
        .collect();
    let scope = scope(sets, machine);
    let mut given = BTreeMap::new();
    for formula in formulas {
        let Some(&constant) = constants.get(&formula.label) else { continue };
        let ty = machine[constant].ty.clone();
        let value = Checker::new(machine).expression(formula, &scope, Some(&ty));
        let explain = |error| missing_set(formula, &ty, &scope, sets, machine).unwrap_or(error);
        given.insert(constant, value.map_err(explain)?);
    }
    refuse_cycles(&given)?;
    let mut values = namesakes(sets, &constants, machine);
    values.extend(given.into_iter().map(|(constant, value)| (constant, value.formula)));
    Ok(values)
}

/// A listed element hides the constant of its name, so that `a = "b"` and `b = "a"` swap them.
fn scope(sets: &[SetEntry], machine: &Machine) -> Scope {
    let carriers = machine.carriers.iter().enumerate();
    let mut scope: Scope = carriers
        .map(|(index, set)| (set.name.clone(), Meaning::Carrier(CarrierId(index))))
        .collect();
    scope.extend(machine.constants.iter().map(|&c| (machine[c].name.clone(), Meaning::Symbol(c))));
    for set in sets {
        let Some(carrier) = set.carrier(machine) else { continue };
        let is_listed = matches!(set.elements, Elements::Named(_));
        for index in 0..set.elements.count() {
            let name = set.elements.name(&set.name, index);
            let meaning = match scope.get(&name) {
                None => Meaning::Element(carrier, index),
                Some(Meaning::Symbol(_)) if is_listed => Meaning::Element(carrier, index),
                Some(_) => Meaning::Ambiguous,
            };
            scope.insert(name, meaning);
        }
    }
    scope
}

/// The constants that share their names with listed elements, each with that element as value.
fn namesakes(
    sets: &[SetEntry],
    constants: &BTreeMap<String, Symbol>,
    machine: &Machine,
) -> BTreeMap<Symbol, Labelled<Expr>> {
    let mut values = BTreeMap::new();
    for set in sets {
        let (Some(carrier), Elements::Named(names)) = (set.carrier(machine), &set.elements) else {
            continue;
        };
        for (index, name) in names.iter().enumerate() {
            let Some(&constant) = constants.get(name) else { continue };
            let value = Labelled {
                label: name.clone(),
                component: super::FILE_NAME.to_owned(),
                origin: set.origin.clone(),
                text: name.clone(),
                comment: String::new(),
                theorem: false,
                body: Expr::new(ExprKind::Element(index), Type::Carrier(carrier)),
            };
            values.insert(constant, value);
        }
    }
    values
}

fn refuse_cycles(values: &BTreeMap<Symbol, Checked<Expr>>) -> Result<()> {
    let mut open: BTreeMap<Symbol, &Checked<Expr>> = values.iter().map(|(c, v)| (*c, v)).collect();
    // Each path is followed until it meets itself, or ends in values that need no other.
    while let Some((&start, &value)) = open.first_key_value() {
        let mut path = vec![(start, value)];
        while let Some(&(constant, value)) = path.last() {
            let needed = value.reads.iter().find(|(read, _)| open.contains_key(read));
            let Some(&(next, span)) = needed else {
                open.remove(&constant);
                path.pop();
                continue;
            };
            if path.iter().any(|(waiting, _)| *waiting == next) {
                let name = &value.formula.label;
                return Err(Diagnostic::new(format!("the value of `{name}` depends on itself"))
                    .in_formula(&value.formula, span)
                    .help("write one of the values out")
                    .into());
            }
            path.push((next, open[&next]));
        }
    }
    Ok(())
}
