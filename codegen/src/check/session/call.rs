//! An event with some or all of its inputs, as a trace or a person gives it.

use std::collections::{BTreeMap, BTreeSet};

use super::literal;
use super::recording::Step;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::suggest::choices;
use crate::eval::Value;
use crate::instance::Instance;
use crate::model::{EventId, Symbol};

#[derive(Clone, Default)]
pub struct Call {
    /// `None` is INITIALISATION.
    pub event: Option<EventId>,
    /// Values for parameters and primed variables.
    pub given: BTreeMap<Symbol, Value>,
    /// What the variables were recorded to be afterwards, by position; `None` is "as before".
    pub recorded: BTreeMap<usize, Option<Value>>,
}

impl Call {
    /// With `ignored`, the names that the machine lacks are collected there and are no error.
    pub fn read(
        instance: &Instance,
        step: &Step,
        is_first: bool,
        mut ignored: Option<&mut BTreeSet<String>>,
    ) -> Result<Call, Diagnostic> {
        let machine = &instance.machine;
        let mut call = Call { event: event(instance, &step.event, is_first)?, ..Call::default() };
        let inputs = machine.event(call.event).inputs();
        let value = |symbol: Symbol, text: &str| {
            literal::value(instance, text, &machine[symbol].ty).map_err(|why| {
                Diagnostic::new(format!("bad value for {}: {why}", machine[symbol].name))
            })
        };
        for (name, text) in step.args.iter().chain(&step.choices) {
            let find = |name: &str| inputs.iter().find(|&&input| machine[input].name == name);
            match (find(name).or_else(|| find(&format!("{name}'"))), &mut ignored) {
                (Some(&input), _) => drop(call.given.insert(input, value(input, &text.0)?)),
                (None, Some(ignored)) => drop(ignored.insert(name.clone())),
                (None, None) => {
                    let known = inputs.iter().map(|&input| machine[input].name.as_str());
                    return Err(Diagnostic::new(format!("{} takes no `{name}`", step.event))
                        .help(choices(name, "arguments", known)));
                }
            }
        }
        let changed = step.state.iter().map(|(name, text)| (name, Some(text)));
        let unchanged = step.unchanged.iter().filter(|_| !is_first).map(|name| (name, None));
        for (name, text) in unchanged.chain(changed) {
            if let Some(at) = machine.variables.iter().position(|&v| machine[v].name == *name) {
                let after = text.map(|text| value(machine.variables[at], &text.0)).transpose()?;
                call.recorded.insert(at, after);
            } else if let (Some(ignored), Some(_)) = (&mut ignored, text) {
                ignored.insert(name.clone());
            }
        }
        Ok(call)
    }

    /// What is given, and what the recorded state shows that an action chose.
    pub fn inputs(&self, instance: &Instance, before: &[Value]) -> BTreeMap<Symbol, Value> {
        let (machine, mut inputs) = (&instance.machine, self.given.clone());
        for action in &machine.event(self.event).actions {
            for (variable, value) in action.body.updates(machine) {
                // Not only `Action::Choose`: under an assumption, a chosen value is a parameter.
                let is_primed = |&symbol: &Symbol| machine[symbol].name.ends_with('\'');
                let Some(primed) = value.symbol().filter(is_primed) else { continue };
                let at = machine.variables.iter().position(|&v| v == variable);
                inputs.extend(at.and_then(|at| Some((primed, self.after(at, before)?.clone()))));
            }
        }
        inputs
    }

    /// The recorded value of the variable at a position.
    pub fn after<'v>(&'v self, at: usize, before: &'v [Value]) -> Option<&'v Value> {
        self.recorded.get(&at)?.as_ref().or(before.get(at))
    }
}

fn event(instance: &Instance, name: &str, is_first: bool) -> Result<Option<EventId>, Diagnostic> {
    let machine = &instance.machine;
    let found = machine.event_ids().find(|&id| machine[id].name == name);
    match (name == machine.initialisation.name, is_first) {
        (true, true) => Ok(None),
        (true, false) => Err(Diagnostic::new("INITIALISATION can only come first")),
        (false, true) => Err(Diagnostic::new("INITIALISATION must come first")),
        (false, false) if found.is_some() => Ok(found),
        (false, false) => Err(Diagnostic::new(format!("{} has no event `{name}`", machine.name))
            .help(choices(name, "events", machine.events.iter().map(|e| e.name.as_str())))),
    }
}
