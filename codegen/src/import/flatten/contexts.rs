//! Adds contexts to a machine, each once and after those that it extends.

use super::{Flattener, names};
use crate::diagnostic::Result;
use crate::import::formula::{Meaning, Scope};
use crate::import::project::cycle;
use crate::import::source::{Context, Name};
use crate::import::static_check;
use crate::model::{Carrier, CarrierId};

impl<'a> Flattener<'a> {
    pub(super) fn add_context(&mut self, target: &Name) -> Result<()> {
        // The contexts that wait for one that they extend.
        let mut path = vec![self.project.context(target)?];
        while let Some(&context) = path.last() {
            let is_new = |name: &Name| !self.contexts.contains_key(name.text.as_str());
            if let Some(next) = context.extends.iter().find(|name| is_new(name)) {
                if let Some(start) = path.iter().position(|link| link.name.text == next.text) {
                    return Err(cycle("extends", path[start..].iter().map(|c| &c.name), next));
                }
                path.push(self.project.context(next)?);
                continue;
            }
            if is_new(&context.name) {
                self.check_context(context)?;
            }
            path.pop();
        }
        Ok(())
    }

    /// Its names must be new to the whole machine, but its axioms see only what it extends.
    fn check_context(&mut self, context: &'a Context) -> Result<()> {
        let extended = context.extends.iter().filter_map(|c| self.contexts.get(c.text.as_str()));
        let mut visible: Scope = extended.flat_map(Scope::clone).collect();
        for set in &context.sets {
            names::require_free(self.checker.machine, &self.scope, set)?;
            let carriers = &mut self.checker.machine.carriers;
            let meaning = Meaning::Carrier(CarrierId(carriers.len()));
            let Name { text, comment, origin } = set.clone();
            carriers.push(Carrier { name: text, comment, origin });
            self.scope.insert(set.text.clone(), meaning);
            visible.insert(set.text.clone(), meaning);
        }
        for constant in &context.constants {
            let symbol = names::declare(&mut self.checker, &mut self.scope, constant)?;
            self.checker.machine.constants.push(symbol);
            visible.insert(constant.text.clone(), Meaning::Symbol(symbol));
        }
        names::distinct_labels(&context.axioms)?;
        for axiom in &context.axioms {
            let axiom = self.checker.predicate(axiom, &visible)?;
            self.record(None, &axiom);
            self.checker.machine.axioms.push(axiom.formula);
        }
        self.checker.require_types(&self.checker.machine.constants, "an axiom")?;
        self.contexts.insert(&context.name.text, visible);
        let machine = &mut *self.checker.machine;
        let extended = context.extends.iter().map(|it| it.text.clone()).collect();
        machine.extended_contexts.insert(context.name.text.clone(), extended);
        let redundant = static_check::redundant(machine, &context.name, &context.extends);
        machine.problems.extend(context.problems.iter().cloned().chain(redundant));
        Ok(())
    }
}
