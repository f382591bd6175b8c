//! Collects the problems that Rodin would find in what has been flattened.

use super::{Errors, Flattener};
use crate::diagnostic::Cause;
use crate::import::formula::Checked;
use crate::import::source;
use crate::import::static_check::{self, Review, on_formula};
use crate::model::{Problem, ProblemKind};

impl Flattener<'_> {
    /// `event` is the one that has the formula.
    pub(super) fn record<T>(&mut self, event: Option<&str>, checked: &Checked<T>) {
        let problems = checked.problems.iter().map(|(kind, span)| Problem {
            span: *span,
            ..on_formula(kind.clone(), event, &checked.formula)
        });
        self.checker.machine.problems.extend(problems);
    }

    /// Those that show in the latest machine as it is written.
    pub(super) fn review_source(
        &mut self,
        level: &source::Machine,
        above: Option<&source::Machine>,
    ) {
        let (machine, mut problems) = (&mut *self.checker.machine, level.problems.clone());
        problems.extend(static_check::redundant(machine, &level.name, &level.sees));
        problems.extend(static_check::unseen(machine, level, &mut self.seen));
        problems.extend(static_check::labels(level, above));
        self.statuses = self.statuses.refined(level, &mut problems);
        machine.problems.extend(problems);
    }

    /// The others, once its events have been added or have given `errors`.
    pub(super) fn review(&mut self, level: &source::Machine, errors: Errors) {
        let machine = &mut *self.checker.machine;
        let at = machine.chain.len();
        // With the Theory plug-in, Rodin reads such an operator.
        let real = errors.iter().filter(|it| it.1.known_cause() != Some(&Cause::TheoryOperator));
        machine.problems.extend(real.map(|(label, error)| {
            let (error, name) = (error.diagnostic(), &level.name);
            let origin = error.places.first().map_or(&name.origin, |place| &place.origin);
            Problem::new(ProblemKind::IllFormed(error.message.clone()), &name.text, label, origin)
        }));
        self.unreadable.extend(errors.into_iter().next().map(|(_, error)| (at, error)));
        // An event that was left out would look like a breach of the other rules.
        if self.unreadable.last().is_some_and(|(broken, _)| broken + 1 >= at) {
            return;
        }
        let own = &self.invariants[self.invariants.len() - level.invariants.len()..];
        let review = Review {
            source: level,
            machine,
            invariants: own.iter().map(|it| &it.formula).collect(),
            scope: &self.scope,
            ancestors: &machine.chain,
        };
        let problems = review.problems();
        machine.problems.extend(problems);
    }
}
