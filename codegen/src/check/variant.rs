//! Whether a convergent or anticipated event moves the variants as it must.

use crate::diagnostic::Diagnostic;
use crate::eval::{Interpreter, Value};
use crate::findings::{Finding, Severity};
use crate::instance::Instance;
use crate::model::{Convergence, Event, Expr, FindingId, Labelled, VariantDuty};

/// The first duty that the step fails, with the variant's values in the two states. A variant with no
/// value is for the check of its state. Leaves the interpreter in either state.
pub(super) fn breach(
    instance: &Instance,
    event: &Event,
    states: [&[Value]; 2],
    interpreter: &mut Interpreter,
) -> Option<(VariantDuty, [Value; 2])> {
    unmet_duty(event, |variant| {
        let mut value_in = |state| {
            interpreter.load(state);
            interpreter.value(&instance.machine.variants[variant].body).ok()
        };
        Some([value_in(states[0])?, value_in(states[1])?])
    })
}

/// The same for an event of any machine. `values` gives a variant, by its position, before and after.
pub(super) fn unmet_duty(
    event: &Event,
    mut values: impl FnMut(usize) -> Option<[Value; 2]>,
) -> Option<(VariantDuty, [Value; 2])> {
    for &duty in &event.variant_duties {
        let values = values(duty.variant)?;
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
    explain_as(instance, (event, event.name.clone()), &instance.machine.variants, duty, values)
}

/// For an event of any machine, with the name that the finding gives it.
pub(super) fn explain_as(
    instance: &Instance,
    (event, name): (&Event, String),
    variants: &[Labelled<Expr>],
    duty: VariantDuty,
    values: &[Value; 2],
) -> Finding {
    let variant = &variants[duty.variant];
    let [old, new] = values.each_ref().map(|v| instance.notation().show(v, &variant.body.ty));
    let (status, rule) = match event.convergence {
        Convergence::Convergent => ("convergent", "lower a natural number, or shrink a set"),
        _ if duty.must_be_natural => ("anticipated", "keep or lower a natural number"),
        _ => ("anticipated", "not raise a number, nor add to a set"),
    };

    let diagnostic =
        Diagnostic::new(format!("{name} is {status}, but takes the variant from {old} to {new}"))
            .in_formula(variant, variant.body.span)
            .at(&event.origin)
            .help(format!("it must {rule}: correct the event or the variant"));
    Finding::new(Severity::Error, FindingId::Variant { event: name }, diagnostic)
}
