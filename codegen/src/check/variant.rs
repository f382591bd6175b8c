//! Whether a convergent or anticipated event moves the variants as it must.

use crate::diagnostic::Diagnostic;
use crate::eval::{Interpreter, Value};
use crate::findings::{Finding, Severity};
use crate::instance::Instance;
use crate::model::{Convergence, Event, FindingId, VariantDuty};

/// The first duty that the step fails, with the variant's values in the two states. A variant with no
/// value is for the check of its state. Leaves the interpreter in either state.
pub(super) fn breach(
    instance: &Instance,
    event: &Event,
    states: [&[Value]; 2],
    interpreter: &mut Interpreter,
) -> Option<(VariantDuty, [Value; 2])> {
    for &duty in &event.variant_duties {
        let mut value_in = |state| {
            interpreter.load(state);
            interpreter.value(&instance.machine.variants[duty.variant].body)
        };
        let values = [value_in(states[0]).ok()?, value_in(states[1]).ok()?];
        let is_allowed = match &values {
            [old, _] if duty.must_be_natural && old.int() < 0 => false,
            [old, new] if old == new && !duty.must_change => continue,
            [old, new] if old == new => false,
            [Value::Set(old), Value::Set(new)] => new.iter().all(|item| old.contains(item)),
            [old, new] => new.int() < old.int(),
        };
        return (!is_allowed).then_some((duty, values));
    }
    None
}

pub(super) fn explain(
    instance: &Instance,
    event: &Event,
    duty: VariantDuty,
    values: &[Value; 2],
) -> Finding {
    let variant = &instance.machine.variants[duty.variant];
    let [old, new] = values.each_ref().map(|v| instance.notation().show(v, &variant.body.ty));
    let (status, rule) = match event.convergence {
        Convergence::Convergent => ("convergent", "lower a natural number, or shrink a set"),
        _ if duty.must_be_natural => ("anticipated", "keep or lower a natural number"),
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
