//! What a convergent or anticipated event owes the variants, as in Rodin.

use std::collections::BTreeSet;

use super::{Action, Convergence, Event, Expr, Labelled, Type};

/// The label of a variant that was given none.
pub const UNLABELLED_VARIANT: &str = "vrn";

/// It counts only for a step that leaves the variants of the earlier duties as they were. The
/// variant must not rise, nor a set gain an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariantDuty {
    /// A position among the variants of the event's machine.
    pub variant: usize,
    /// Before the step, it is not negative.
    pub must_be_natural: bool,
    pub must_change: bool,
}

impl VariantDuty {
    /// One for each variant that names a variable which the event sets.
    pub fn of(event: &Event, variants: &[Labelled<Expr>]) -> Vec<VariantDuty> {
        let converges = match event.convergence {
            Convergence::Convergent => true,
            Convergence::Anticipated => false,
            Convergence::Ordinary | Convergence::Overruled => return Vec::new(),
        };
        let set = event.actions.iter().flat_map(|action| match &action.body {
            Action::Choose { variables, .. } => variables.clone(),
            Action::Assign(updates) => {
                let changes = updates.iter().filter(|(it, value)| value.symbol() != Some(*it));
                changes.map(|(variable, _)| *variable).collect()
            }
        });
        let set = BTreeSet::from_iter(set);
        let is_modified = |&at: &usize| !variants[at].body.free_symbols().is_disjoint(&set);
        let mut modified = Vec::from_iter((0..variants.len()).filter(is_modified));
        if converges && modified.is_empty() {
            modified.extend(variants.len().checked_sub(1));
        }
        let duty = |&variant: &usize| {
            let is_last = modified.last() == Some(&variant);
            VariantDuty {
                variant,
                must_be_natural: variants[variant].body.ty == Type::Int && (converges || !is_last),
                must_change: converges && is_last,
            }
        };
        modified.iter().map(duty).collect()
    }
}
