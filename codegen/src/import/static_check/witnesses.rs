//! Rules for which witnesses an event has, and for what each may name.

use indexmap::IndexSet;

use super::{Review, on_formula};
use crate::import::source::INITIALISATION;
use crate::model::{Action, Event, Labelled, Pred, Problem, ProblemKind, Symbol};

impl Review<'_> {
    pub(super) fn of_witnesses(&self, event: &Event) -> Vec<Problem> {
        let (mut wanted, mut problems) = (self.wanted_witnesses(event), Vec::new());
        for witness in &event.witnesses {
            let symbols = witness.body.free_symbols().into_iter();
            let mut kinds =
                Vec::from_iter(symbols.filter_map(|it| self.misuse(event, witness, it)));
            if !wanted.shift_remove(witness.label.as_str()) {
                kinds = vec![ProblemKind::WitnessNeedless];
            }
            problems.extend(kinds.into_iter().map(|it| on_formula(it, Some(&event.name), witness)));
        }
        let missing = wanted.into_iter().map(|it| ProblemKind::WitnessMissing(it.to_owned()));
        missing.map(|kind| self.on_event(kind, event)).chain(problems).collect()
    }

    /// The abstract parameters that it lacks, and the values that are chosen for dropped variables.
    fn wanted_witnesses(&self, event: &Event) -> IndexSet<&str> {
        let refined = self.refined_by(event);
        let parameters = refined.iter().flat_map(|it| &it.parameters).map(|&it| self.name(it));
        let is_lost = |name: &&str| event.parameters.iter().all(|&own| self.name(own) != *name);
        let mut wanted = IndexSet::from_iter(parameters.filter(is_lost));
        for action in refined.iter().take(1).flat_map(|first| &first.actions) {
            if let Action::Choose { variables, primed, .. } = &action.body {
                let dropped = variables
                    .iter()
                    .zip(primed)
                    .filter(|it| !self.machine.variables.contains(it.0));
                wanted.extend(dropped.map(|(_, &next)| self.name(next)));
            }
        }
        wanted
    }

    fn misuse(
        &self,
        event: &Event,
        witness: &Labelled<Pred>,
        symbol: Symbol,
    ) -> Option<ProblemKind> {
        let (machine, name) = (self.machine, self.name(symbol));
        if machine.variables.contains(&symbol) || self.was_variable(symbol) {
            return (event.name == INITIALISATION)
                .then(|| ProblemKind::WitnessReadsBeforeStart(name.to_owned()));
        }
        let is_next = |&kept: &Symbol| name.strip_suffix('\'') == Some(self.name(kept));
        let is_allowed = name == witness.label
            || machine.constants.contains(&symbol)
            || event.parameters.contains(&symbol)
            || machine.variables.iter().any(is_next);
        (!is_allowed).then(|| ProblemKind::WitnessNamesOther(name.to_owned()))
    }
}
