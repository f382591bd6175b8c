//! The problems of the shared projects, against those that Rodin reports.

use std::collections::{BTreeMap, BTreeSet};

use crate::import::Project;
pub use crate::import::flatten::Depth;
use crate::model::{Machine, Problem, ProblemKind};

/// The rows of one of Rodin's tables by project, or `None` without the shared folder.
pub fn table(name: &str) -> Option<BTreeMap<String, Vec<Vec<String>>>> {
    let text = std::fs::read_to_string(testbed::shared(&format!("rodin/{name}.tsv"))?).unwrap();
    let mut projects = BTreeMap::<_, Vec<_>>::new();
    for (project, row) in text.lines().skip(1).filter_map(|line| line.split_once('\t')) {
        let row = row.split('\t').map(str::to_owned).collect();
        projects.entry(project.to_owned()).or_default().push(row);
    }
    Some(projects)
}

/// Calls `visit` with each machine of a shared project that can be read.
pub fn each_machine(project: &str, depth: Depth, visit: impl FnMut(Machine) + Send) {
    let folder = testbed::shared(project).unwrap();
    let work = || {
        let project = Project::open(&folder).unwrap();
        let read = |it: &crate::import::source::Machine| project.flattened_to(&it.name.text, depth);
        project.readable_machines().flat_map(read).for_each(visit);
    };
    let large = std::thread::Builder::new().stack_size(256 << 20);
    std::thread::scope(|scope| large.spawn_scoped(scope, work).unwrap().join().unwrap());
}

/// Rodin's row is a file, an element, a severity and a message. Where it names no element, the
/// message has the label.
fn is_same(ours: &Problem, row: &[String]) -> bool {
    let (label, element) = (&ours.path.label, &row[1]);
    let is_within = element.split('/').next() == Some(label);
    component(row) == ours.path.owner
        && (element == label
            || (element.is_empty() && row[3].split(' ').any(|word| word == label))
            || (is_within && matches!(ours.kind, ProblemKind::IllFormed(_))))
}

fn component(row: &[String]) -> &str {
    row[0].rsplit_once('.').unwrap().0
}

/// Gives how many of Rodin's problems are in machines that can be read.
fn agree(projects: impl Iterator<Item = (String, Vec<Vec<String>>)>) -> usize {
    let (mut differences, mut met) = (BTreeSet::new(), BTreeSet::new());
    for (project, rows) in projects {
        each_machine(&project, Depth::Inherited, |machine| {
            let parts = machine.ancestors.iter().chain(machine.extended_contexts.keys());
            let parts = BTreeSet::from_iter(parts.chain([&machine.name]).map(String::as_str));
            for row in rows.iter().filter(|row| parts.contains(component(row))) {
                met.insert((project.clone(), row.clone()));
                if !machine.problems.iter().any(|ours| is_same(ours, row)) {
                    differences.insert(format!("{project}: only Rodin has {row:?}"));
                }
            }
            let extra =
                machine.problems.iter().filter(|it| !rows.iter().any(|row| is_same(it, row)));
            differences.extend(
                extra.map(|it| format!("{project}: Rodin lacks {} {:?}", it.path, it.kind)),
            );
        });
    }
    assert!(differences.is_empty(), "{differences:#?}");
    met.len()
}

#[test]
fn the_handbooks_problems_are_rodins() {
    let Some(problems) = table("problems") else { return };
    assert_eq!(agree(problems.into_iter().filter(|it| it.0.starts_with("corpus/hhu-stups"))), 7);
}

#[test]
#[ignore = "slow"]
fn each_problem_that_rodin_reports_is_a_warning_or_a_refusal_and_there_is_no_other() {
    let Some((mut problems, passed)) = table("problems").zip(table("obligations")) else { return };
    passed.into_keys().for_each(|project| _ = problems.entry(project).or_default());
    assert_eq!(agree(problems.into_iter()), 15);
}
