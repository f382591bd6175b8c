//! The machine's own properties: invariants and variants.

use super::Search;
use crate::check::explain::Element;
use crate::check::variant;
use crate::eval::{Evaluated, FaultKind, Firing, Interpreter};
use crate::findings::Property;
use crate::model::{EventId, Node};

impl Search<'_> {
    pub(super) fn check_invariants(&mut self, interpreter: &mut Interpreter) -> Evaluated<()> {
        // As in Rodin, an invariant need only be well defined where those before it hold.
        let mut earlier_hold = true;
        for (at, invariant) in self.instance.machine.invariants.iter().enumerate() {
            match interpreter.holds(&invariant.body) {
                Ok(true) => continue,
                Ok(false) if self.reported.insert(Property::Invariant(at)) => {
                    self.record(self.explainer.violation(invariant, interpreter));
                }
                Ok(false) => {}
                Err(fault) if fault.kind == FaultKind::OutOfFuel => return Err(fault),
                Err(fault) => {
                    let excused = fault.kind == FaultKind::Undefined && !earlier_hold;
                    if !excused && self.is_new_fault(Property::InvariantDefined(at), &fault) {
                        self.fault(
                            &Element::of(invariant),
                            &[Node::Pred(&invariant.body)],
                            &fault,
                            interpreter,
                        );
                    }
                    if fault.kind == FaultKind::Undecided {
                        continue;
                    }
                }
            }
            earlier_hold = false;
        }
        if earlier_hold && !self.is_block {
            self.evaluate_variants(interpreter)?;
        }
        Ok(())
    }

    fn evaluate_variants(&mut self, interpreter: &mut Interpreter) -> Evaluated<()> {
        for (at, variant) in self.instance.machine.variants.iter().enumerate() {
            match interpreter.value(&variant.body) {
                Err(fault) if fault.kind == FaultKind::OutOfFuel => return Err(fault),
                Err(fault) if self.is_new_fault(Property::VariantDefined(at), &fault) => {
                    self.fault(
                        &Element::of(variant),
                        &[Node::Expr(&variant.body)],
                        &fault,
                        interpreter,
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn check_variants(
        &mut self,
        (index, id): (usize, EventId),
        firing: &Firing,
        interpreter: &mut Interpreter,
    ) {
        let Some(source) = self.graph.get(index).cloned() else { return };
        let (instance, target) = (self.instance, &firing.target);
        let event = &instance.machine[id];
        if let Some((duty, values)) =
            variant::breach(instance, event, [&source, target], interpreter)
            && self.reported.insert(Property::Converges(id))
        {
            self.record_after(Some(id), firing, variant::explain(instance, event, duty, &values));
        }
        interpreter.load(&source);
    }
}
