//! Refuses the values that generated code would need and cannot hold.

use std::collections::BTreeSet;

use super::{Layouts, Size};
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::Value;
use crate::instance::Instance;
use crate::model::{
    Action, Binary, Comparison, Event, ExprKind, Labelled, Pred, PredKind, Span, Symbol,
};

/// The most elements in a value that is written out in source code. Beyond it, the compiler takes
/// minutes and gigabytes.
pub const MAX_LITERAL_ELEMENTS: usize = 100_000;

/// Of its sets at every depth.
fn elements(value: &Value) -> usize {
    match value {
        Value::Pair(pair) => elements(&pair.0) + elements(&pair.1),
        Value::Set(set) => set.len() + set.iter().map(elements).sum::<usize>(),
        _ => 0,
    }
}

pub fn is_oversized(value: &Value) -> bool {
    elements(value) > MAX_LITERAL_ELEMENTS
}

impl Layouts {
    /// A constant that no code reads is left out instead.
    pub(super) fn refuse_oversized_values(&self, instance: &Instance) -> Result<()> {
        let machine = &instance.machine;
        let computed_start = self.initial.is_none().then_some(&machine.initialisation);
        let read: BTreeSet<Symbol> = (machine.events.iter().chain(computed_start))
            .flat_map(Event::symbols)
            .chain(machine.invariants.iter().flat_map(|invariant| invariant.body.free_symbols()))
            .chain(machine.lifted.iter().flat_map(|lifted| lifted.instances.free_symbols()))
            .chain(instance.functions.iter().flat_map(|it| it.definition.body.free_symbols()))
            .collect();
        let constants = instance.constants.iter().filter(|(constant, _)| read.contains(constant));
        let variables = machine.variables.iter().zip(self.initial.iter().flatten());
        let Some((&symbol, value)) = constants.chain(variables).find(|(_, v)| is_oversized(v))
        else {
            return Ok(());
        };
        let message = format!(
            "cannot translate {}: it has {} elements, and a value in generated code at most \
             {MAX_LITERAL_ELEMENTS}",
            machine[symbol].name,
            elements(value)
        );
        let help = "make the constants smaller, or test its condition where it is used";
        Err(Diagnostic::new(message).at(&machine[symbol].origin).help(help).into())
    }

    /// A set within a formula may get twice the room of the largest that is stored.
    pub(super) fn refuse_oversized_types(&self, instance: &Instance) -> Result<()> {
        let (machine, limit) = (&instance.machine, Size::MAX_BYTES / 2);
        let sizes = self.symbols.iter().map(|(&symbol, layout)| (layout.size().bytes, symbol));
        let is_variable = |symbol| machine.variables.contains(&symbol);
        let largest = sizes.max_by_key(|&(bytes, symbol)| (bytes, is_variable(symbol)));
        let Some((bytes, symbol)) = largest else { return Ok(()) };
        if bytes.max(self.state_size(machine).bytes) <= limit {
            return Ok(());
        }
        let name = &machine[symbol].name;
        let message = format!(
            "cannot translate {name}: a value in generated code, and the whole state, must take \
             less than 1 GiB"
        );
        let help = "lower the number under [capacities] or the bounds in the model, or set `alloc`";
        Err(Diagnostic::new(message).at(&machine[symbol].origin).help(help).into())
    }

    /// No argument would do for such an input, so the code would refuse what the model allows.
    pub(super) fn refuse_infinite_inputs(&self, instance: &Instance) -> Result<()> {
        let machine = &instance.machine;
        for event in [&machine.initialisation].into_iter().chain(&machine.events) {
            let guards = event.guards.iter().filter(|guard| !guard.theorem).cloned();
            let choices = event.actions.iter().filter_map(|action| match &action.body {
                Action::Choose { condition, .. } => Some(action.with(condition.clone())),
                Action::Assign(_) => None,
            });
            for condition in guards.chain(choices) {
                if let Some((input, span)) = self.infinite_input(instance, event, &condition) {
                    let (label, name) = (&condition.label, &machine[input].name);
                    let message = format!("cannot translate {label}: {name} is an infinite set");
                    let help = "use a partial function, or a finite domain and range";
                    let error = Diagnostic::new(message).in_formula(&condition, span);
                    return Err(error.help(help).into());
                }
            }
        }
        Ok(())
    }

    /// One that must be a relation which covers an infinite domain or range.
    fn infinite_input(
        &self,
        instance: &Instance,
        event: &Event,
        condition: &Labelled<Pred>,
    ) -> Option<(Symbol, Span)> {
        let is_infinite = |set| instance.planner.finiteness(set) == Some(false);
        let conjuncts = condition.body.conjuncts();
        conjuncts.iter().find_map(|conjunct| {
            let PredKind::Compare(Comparison::Member, item, set) = &*conjunct.kind else {
                return None;
            };
            let ExprKind::Binary(Binary::Arrow(arrow), from, to) = &*set.kind else { return None };
            let input = item.symbol().filter(|symbol| event.inputs().contains(symbol))?;
            let infinite =
                (arrow.total && is_infinite(from)) || (arrow.surjective && is_infinite(to));
            (infinite && !self[input].is_opaque()).then_some((input, set.span))
        })
    }
}
