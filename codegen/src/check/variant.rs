//! Whether a convergent or anticipated event moves the variants as it must.

use crate::diagnostic::Diagnostic;
use crate::eval::{Interpreter, Value};
use crate::findings::{Finding, Severity};
use crate::instance::Instance;
use crate::model::{Convergence, Event, FindingId};

/// The variant that moves wrongly, with its values in the two states. Several are read like the digits
/// of a number: the first that changes decides. One with no value is for the check of its state.
/// Leaves the interpreter in either state.
pub(super) fn breach(
    instance: &Instance,
    event: &Event,
    states: [&[Value]; 2],
    interpreter: &mut Interpreter,
) -> Option<(usize, [Value; 2])> {
    let variants = &instance.machine.variants;
    let must_fall = event.convergence == Convergence::Convergent;
    for (at, variant) in variants.iter().enumerate() {
        let mut value_in = |state| {
            interpreter.load(state);
            interpreter.value(&variant.body)
        };
        let values = [value_in(states[0]).ok()?, value_in(states[1]).ok()?];
        let is_allowed = match &values {
            [old, new] if old == new && at + 1 < variants.len() => continue,
            [old, new] if old == new => !must_fall,
            [Value::Set(old), Value::Set(new)] => new.iter().all(|item| old.contains(item)),
            [old, new] => new.int() < old.int() && (old.int() >= 0 || !must_fall),
        };
        return (!is_allowed).then_some((at, values));
    }
    None
}

pub(super) fn explain(
    instance: &Instance,
    event: &Event,
    at: usize,
    values: &[Value; 2],
) -> Finding {
    let variant = &instance.machine.variants[at];
    let [old, new] = values.each_ref().map(|v| instance.notation().show(v, &variant.body.ty));
    let (status, rule) = match event.convergence {
        Convergence::Convergent => ("convergent", "lower a natural number, or shrink a set"),
        _ => ("anticipated", "not raise a number, nor add to a set"),
    };
    let name = &event.name;
    let diagnostic =
        Diagnostic::new(format!("{name} is {status}, but takes the variant from {old} to {new}"))
            .in_formula(variant, variant.body.span)
            .at(&event.origin)
            .help(format!("it must {rule}: correct the event or the variant"));
    Finding::new(Severity::Error, FindingId::Variant { event: name.clone() }, diagnostic)
}
