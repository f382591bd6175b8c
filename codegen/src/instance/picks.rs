//! What evbgen picked, in the form of `evbgen.toml`.

use std::fmt;

use super::Instance;
use crate::model::Elements;

/// Interpreter steps for a value that is only shown.
const FUEL: u64 = 10_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    pub name: String,
    pub value: toml::Value,
}

impl fmt::Display for Pick {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", key(&self.name), self.value)
    }
}

/// A name as a key of TOML.
pub fn key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { name.to_owned() } else { crate::diagnostic::text::toml_string(name) }
}

impl Instance {
    pub fn picked_sets(&self) -> Vec<Pick> {
        let sets = self.contexts.picked_sets.iter().map(|&set| Pick {
            name: self.machine[set].name.clone(),
            value: match &self.elements[set.0] {
                Elements::Named(names) => names.clone().into(),
                sized => (sized.count() as i64).into(),
            },
        });
        sets.collect()
    }

    pub fn picked_constants(&self) -> Vec<Pick> {
        let constants = self.contexts.picked_constants.iter().map(|&constant| {
            (constant, self.notation().show(&self.constants[&constant], &self.machine[constant].ty))
        });
        let functions = self.contexts.picked_functions.iter().filter_map(|pick| {
            let value = self.interpreter(FUEL).value(&pick.value).ok()?;
            let value = self.notation().show(&value, &pick.value.ty);
            Some((pick.function, format!("{} ∣ {value}", pick.head)))
        });
        let all = constants.chain(functions);
        all.map(|(it, text)| Pick { name: self.machine[it].name.clone(), value: text.into() })
            .collect()
    }

    /// As lines, each table under its heading.
    pub fn picks(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (heading, picks) in
            [("[sets]", self.picked_sets()), ("[constants]", self.picked_constants())]
        {
            lines.extend((!picks.is_empty()).then(|| heading.to_owned()));
            lines.extend(picks.iter().map(Pick::to_string));
        }
        lines
    }
}
