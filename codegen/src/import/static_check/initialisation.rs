//! Rules for the variables that INITIALISATION leaves out.

use super::{Review, on_formula};
use crate::import::source::INITIALISATION;
use crate::model::{Problem, ProblemKind, Symbol};

impl Review<'_> {
    pub(super) fn of_initialisation(&self) -> Vec<Problem> {
        let (machine, event) = (self.machine, &self.machine.initialisation);
        let is_extended =
            self.source.events.iter().any(|it| it.name.text == INITIALISATION && it.extended);
        // Rodin makes up an action for each variable that is left out, and that is inherited too.
        let above = self.ancestors.last().filter(|_| is_extended);
        let is_inherited = |it: &Symbol| above.is_some_and(|above| above.variables.contains(it));
        let name = |variable: Symbol| self.name(variable).to_owned();
        let unset = machine.uninitialised.iter().filter(|it| !is_inherited(it));
        let mut problems = Vec::from_iter(
            unset.map(|&it| self.on_event(ProblemKind::Uninitialised(name(it)), event)),
        );
        for action in event.actions.iter().filter(|it| self.is_own(it)) {
            let is_set_again =
                |it: &Symbol| is_inherited(it) && !machine.uninitialised.contains(it);
            problems.extend(action.body.variables().into_iter().filter(is_set_again).map(|it| {
                on_formula(ProblemKind::InitialisesInherited(name(it)), Some(&event.name), action)
            }));
        }
        problems
    }
}
