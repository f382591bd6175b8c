//! `[sets]`: the elements of carrier sets.

use std::collections::{BTreeMap, BTreeSet};

use super::document::{Entry, Value};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::formula::is_identifier;
use crate::model::{CarrierId, Elements, Machine, Origin, Type};

#[derive(Debug)]
pub struct SetEntry {
    pub name: String,
    pub origin: Origin,
    pub elements: Elements,
}

impl SetEntry {
    pub fn read(entry: &Entry) -> Result<SetEntry> {
        let elements = match &entry.value {
            Value::Integer(_) => Elements::Numbered(entry.count()?),
            Value::Array(items) => Elements::Named(element_names(items)?),
            _ => return Err(entry.expected("a size or a list of names")),
        };
        if !(1..=Elements::MAX).contains(&elements.count()) {
            let message = format!("`{}` must have from 1 to {} elements", entry.key, Elements::MAX);
            return Err(entry.error(message).into());
        }
        Ok(SetEntry { name: entry.key.clone(), origin: entry.origin.clone(), elements })
    }

    /// `None` if the machine does not see the set.
    pub fn carrier(&self, machine: &Machine) -> Option<CarrierId> {
        machine.carriers.iter().position(|carrier| carrier.name == self.name).map(CarrierId)
    }
}

fn element_names(items: &[Entry]) -> Result<Vec<String>> {
    let mut seen = BTreeSet::new();
    let mut names = Vec::new();
    for item in items {
        let Value::Text(name) = &item.value else { return Err(item.expected("a list of strings")) };
        if !is_identifier(name) {
            return Err(item
                .error(format!("`{name}` is not a valid identifier"))
                .help("use letters, digits and `_`, no digit first, and no reserved word")
                .into());
        }
        if !seen.insert(name) {
            return Err(item.error(format!("`{name}` is listed twice")).into());
        }
        names.push(name.clone());
    }
    Ok(names)
}

pub fn resolve(entries: &[SetEntry], machine: &Machine) -> Result<BTreeMap<CarrierId, Elements>> {
    // Each name in use, where it was declared, and the type of an element that may share it.
    let mut taken: BTreeMap<&str, (&Origin, Option<&Type>)> = BTreeMap::new();
    taken.extend(machine.carriers.iter().map(|set| (set.name.as_str(), (&set.origin, None))));
    let variables = machine.variables.iter().map(|&variable| &machine[variable]);
    taken.extend(variables.map(|v| (v.name.as_str(), (&v.origin, None))));
    let constants = machine.constants.iter().map(|&constant| &machine[constant]);
    taken.extend(constants.map(|c| (c.name.as_str(), (&c.origin, Some(&c.ty)))));

    let mut sets = BTreeMap::new();
    for entry in entries {
        let Some(carrier) = entry.carrier(machine) else { continue };
        sets.insert(carrier, entry.elements.clone());
        let Elements::Named(names) = &entry.elements else { continue };
        for name in names {
            if let Some((other, ty)) = taken.insert(name, (&entry.origin, None))
                && ty != Some(&Type::Carrier(carrier))
            {
                let set = &entry.name;
                return Err(Diagnostic::new(format!(
                    "the element `{name}` of {set} has a name that is taken"
                ))
                .at(&entry.origin)
                .at(other)
                .help(format!("rename it: only a constant of type {set} can share its name"))
                .into());
            }
        }
    }
    Ok(sets)
}
