//! An answer as text, JSON or a plot.

mod json;
mod plot;
mod table;
mod text;

use super::spec::{Quantity, Spec, VariableId};
use super::validate::{Answer, Question};
use crate::diagnostic::suggest::did_you_mean;
use crate::diagnostic::{Diagnostic, Result};

impl Spec {
    /// The variables that a table or a plot is to show.
    pub fn select(&self, names: &[String]) -> Result<Vec<VariableId>> {
        let find = |name: &String| {
            self.variable_ids().find(|&id| self[id].name == *name).ok_or_else(|| {
                let help = did_you_mean(name, self.variables.iter().map(|it| it.name.as_str()));
                help.into_iter()
                    .fold(
                        Diagnostic::new(format!("cannot show `{name}`: it is not declared")),
                        Diagnostic::help,
                    )
                    .into()
            })
        };
        names.iter().map(find).collect()
    }
}

impl Question {
    fn variables(&self) -> Vec<VariableId> {
        let atoms = self.requirement().into_iter().flat_map(|it| it.formula.atoms());
        atoms.flat_map(|atom| atom.test.quantities()).map(Quantity::variable).collect()
    }
}

impl Answer<'_> {
    /// `shown`, or with none every variable.
    fn shown_or_all(&self, shown: &[VariableId]) -> Vec<VariableId> {
        if shown.is_empty() { self.spec.variable_ids().collect() } else { shown.to_vec() }
    }
}
