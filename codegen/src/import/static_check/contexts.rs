//! Rules for the clauses `sees` and `extends`.

use std::collections::BTreeSet;

use super::on_name;
use crate::import::source::{self, Name};
use crate::model::{Machine, Problem, ProblemKind};

/// `machine` has the contexts that the `clauses` of a component name.
pub fn redundant(machine: &Machine, component: &Name, clauses: &[Name]) -> Vec<Problem> {
    if clauses.len() < 2 {
        return Vec::new();
    }
    let mut known =
        BTreeSet::from_iter(clauses.iter().flat_map(|it| machine.contexts_above(&it.text)));
    let again = clauses.iter().filter(|it| !known.insert(&it.text));
    again.map(|it| on_name(ProblemKind::RedundantContext(it.text.clone()), component, it)).collect()
}

/// `seen` comes with the contexts that the abstract machine sees by a clause, and is left with those
/// of `source`. Rodin adds a clause for each that is missing.
pub fn unseen(
    machine: &Machine,
    source: &source::Machine,
    seen: &mut BTreeSet<String>,
) -> Vec<Problem> {
    for clause in &source.sees {
        let above = machine.contexts_above(&clause.text);
        seen.retain(|it| *it != clause.text && !above.contains(it.as_str()));
    }
    let origin = &source.refines.as_ref().unwrap_or(&source.name).origin;
    let problem = |name: &String| {
        Problem::new(
            ProblemKind::ContextOfAbstraction(name.clone()),
            &source.name.text,
            name,
            origin,
        )
    };
    let problems = seen.iter().map(problem).collect();
    seen.extend(source.sees.iter().map(|it| it.text.clone()));
    problems
}
