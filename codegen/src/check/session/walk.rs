//! The states along the trace of a finding, as the interpreter reaches them.

use super::call::Call;
use super::describe::Describer;
use super::route;
use crate::eval::{State, Value};
use crate::findings::{Argument, Trace};
use crate::instance::Instance;
use crate::model::EventId;

pub struct Walk {
    /// INITIALISATION first.
    pub frames: Vec<Frame>,
    /// Why the step after the last frame cannot be taken.
    pub failure: Option<String>,
    /// The trace leaves a value open, and this is one way to fill it in.
    pub is_one_of_several: bool,
}

pub struct Frame {
    pub event: Option<EventId>,
    pub inputs: Vec<Value>,
    /// `event(name = value, …)`
    pub call: String,
    pub after: State,
}

impl Walk {
    pub fn along(instance: &Instance, trace: &Trace) -> Walk {
        let given = |argument: &Argument| (argument.symbol, argument.value().value());
        let start = Call { given: trace.initial().iter().map(given).collect(), ..Call::default() };
        let rest = trace.steps().iter().map(|step| Call {
            event: Some(step.id),
            given: step.arguments().iter().chain(step.choices()).map(given).collect(),
            ..Call::default()
        });
        let calls = Vec::from_iter([start].into_iter().chain(rest));
        let route = route::follow(instance, &calls);
        let frames = route.taken.into_iter().map(|taken| Frame {
            call: Describer(instance).taken(&taken),
            event: taken.event,
            inputs: taken.inputs,
            after: taken.target,
        });
        Walk {
            frames: frames.collect(),
            failure: route.failure.map(|diagnostic| diagnostic.message),
            is_one_of_several: route.is_one_of_several,
        }
    }

    /// The state before a frame, which is empty before INITIALISATION.
    pub fn before(&self, frame: usize) -> &[Value] {
        frame.checked_sub(1).map_or(&[], |earlier| &self.frames[earlier].after)
    }

    /// A line for each variable that a frame changes.
    pub fn changes(&self, instance: &Instance, frame: usize) -> Vec<String> {
        let before = self.before(frame);
        let values = instance.machine.variables.iter().zip(&self.frames[frame].after).enumerate();
        values
            .filter(|&(at, (_, new))| before.get(at) != Some(new))
            .map(|(at, (&variable, new))| Describer(instance).change(variable, before.get(at), new))
            .collect()
    }
}
