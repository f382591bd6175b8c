//! The rules of Rodin's static checker that evbgen can read a model without. Flattening refuses what
//! breaks the others, and `formula` has the rules for one formula.

mod contexts;
mod initialisation;
mod labels;
mod refinement;
mod status;
mod witnesses;

pub use contexts::{redundant, unseen};
pub use labels::labels;
pub use status::Statuses;

use super::formula::Scope;
use super::source::{self, INITIALISATION};
use crate::model::{Event, Labelled, Level, Machine, Pred, Problem, ProblemKind, Symbol};

/// One machine of a chain, as written and as flattened so far.
pub struct Review<'a> {
    pub source: &'a source::Machine,
    pub machine: &'a Machine,
    /// Those that it declares.
    pub invariants: Vec<&'a Labelled<Pred>>,
    pub scope: &'a Scope,
    /// The most abstract first.
    pub ancestors: &'a [Level],
}

impl Review<'_> {
    /// Those that take types, or the abstract machine's events, to see.
    pub fn problems(&self) -> Vec<Problem> {
        let mut problems = self.of_refinement();
        problems.extend(self.of_initialisation());
        for event in [&self.machine.initialisation].into_iter().chain(&self.machine.events) {
            problems.extend(self.of_refining(event));
            problems.extend(self.of_witnesses(event));
        }
        problems
    }

    fn abstract_events(&self) -> &[Event] {
        self.ancestors.last().map_or(&[], |above| &above.events)
    }

    /// In the order of its clauses, each once.
    fn refined_by(&self, event: &Event) -> Vec<&Event> {
        let find = |name: &str| self.abstract_events().iter().find(|it| it.name == name);
        if event.name == INITIALISATION {
            return Vec::from_iter(find(INITIALISATION));
        }
        let names = indexmap::IndexSet::<_>::from_iter(&event.refines);
        names.into_iter().filter_map(|name| find(name)).collect()
    }

    fn name(&self, symbol: Symbol) -> &str {
        &self.machine[symbol].name
    }

    fn is_own<T>(&self, formula: &Labelled<T>) -> bool {
        formula.component == self.source.name.text
    }

    fn on_event(&self, kind: ProblemKind, event: &Event) -> Problem {
        Problem::new(kind, &self.source.name.text, &event.name, &event.origin)
    }
}

pub fn on_formula<T>(kind: ProblemKind, event: Option<&str>, formula: &Labelled<T>) -> Problem {
    let label = event.map_or(formula.label.clone(), |event| format!("{event}/{}", formula.label));
    let problem = Problem::new(kind, &formula.component, &label, &formula.origin);
    Problem { text: formula.text.clone(), ..problem }
}

fn on_name(kind: ProblemKind, component: &source::Name, name: &source::Name) -> Problem {
    Problem::new(kind, &component.text, &name.text, &name.origin)
}
