//! The way from INITIALISATION to a finding.

use std::fmt;

use indexmap::IndexMap;

use crate::eval::Value;
use crate::instance::{Instance, NamedValue};
use crate::model::{EventId, Symbol};

/// The most steps that the text of a trace shows at each of its ends.
const SHOWN_AT_EACH_END: usize = 25;

/// A shortest way to a finding. `Display` gives the lines that the command line prints.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    initial: Vec<Argument>,
    steps: Vec<Step>,
}

/// One event of a [`Trace`].
#[derive(Clone, Debug)]
pub struct Step {
    pub(crate) id: EventId,
    event: String,
    arguments: Vec<Argument>,
    choices: Vec<Argument>,
}

/// The value of a parameter, or one that a nondeterministic action chose.
#[derive(Clone, Debug)]
pub struct Argument {
    pub(crate) symbol: Symbol,
    name: String,
    value: NamedValue,
}

impl Trace {
    /// What INITIALISATION chose, if it had a choice.
    #[must_use]
    pub fn initial(&self) -> &[Argument] {
        &self.initial
    }

    /// The events after INITIALISATION.
    #[must_use]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Adds an event, with the values of its `Event::inputs`. `None` is INITIALISATION.
    pub(crate) fn push(&mut self, instance: &Instance, id: Option<EventId>, inputs: &[Value]) {
        let event = instance.machine.event(id);
        let argument = |(symbol, value): (Symbol, &Value)| {
            let declaration = &instance.machine[symbol];
            let value = instance.notation().named(value, &declaration.ty);
            Argument { symbol, name: declaration.name.clone(), value }
        };
        let mut arguments = Vec::from_iter(event.inputs().into_iter().zip(inputs).map(argument));
        let choices = arguments.split_off(event.parameters.len().min(arguments.len()));
        match id {
            Some(id) => self.steps.push(Step { id, event: event.name.clone(), arguments, choices }),
            None => self.initial = choices,
        }
    }
}

impl Step {
    /// The name of the event.
    #[must_use]
    pub fn event(&self) -> &str {
        &self.event
    }

    /// The values of its parameters.
    #[must_use]
    pub fn arguments(&self) -> &[Argument] {
        &self.arguments
    }

    /// The new values that its nondeterministic actions chose.
    #[must_use]
    pub fn choices(&self) -> &[Argument] {
        &self.choices
    }
}

impl Argument {
    /// That of the parameter, or of the variable with a prime, such as `x'`.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value.
    #[must_use]
    pub fn value(&self) -> &NamedValue {
        &self.value
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.steps.len();
        match count {
            0 => write!(f, "this is at the start, with no event after INITIALISATION")?,
            1 => write!(f, "shortest trace, 1 step:")?,
            _ => write!(f, "shortest trace, {count} steps:")?,
        }
        if !self.initial.is_empty() {
            write!(f, "\n  0. {}", call("INITIALISATION", &self.initial))?;
        }
        let hidden = SHOWN_AT_EACH_END..count.saturating_sub(SHOWN_AT_EACH_END);
        for (at, step) in self.steps.iter().enumerate() {
            if !hidden.contains(&at) {
                let arguments = step.arguments.iter().chain(&step.choices);
                write!(f, "\n  {}. {}", at + 1, call(&step.event, arguments))?;
            } else if at == hidden.start {
                write!(f, "\n  … (`--format json` has every step)")?;
            }
        }
        Ok(())
    }
}

/// Each value in Event-B notation, as a written trace has it.
pub fn by_name<'a>(arguments: impl IntoIterator<Item = &'a Argument>) -> IndexMap<&'a str, String> {
    arguments.into_iter().map(|it| (it.name(), it.value.to_string())).collect()
}

fn call<'a>(event: &str, arguments: impl IntoIterator<Item = &'a Argument>) -> String {
    let equation = |(name, value)| format!("{name} = {value}");
    let values = Vec::from_iter(by_name(arguments).into_iter().map(equation));
    if values.is_empty() { event.to_owned() } else { format!("{event}({})", values.join(", ")) }
}
