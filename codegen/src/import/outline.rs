//! The components behind one machine, as they were written. Flattening keeps only their sum.

use indexmap::IndexMap;

use super::Project;
use super::source::{Context, Event, Formula, INITIALISATION, Machine, Name};
use crate::diagnostic::Result;

pub struct Outline<'a> {
    /// The most abstract machine first. For a decomposition, it ends with what was decomposed, and
    /// is empty if the project has lost that.
    pub chain: Vec<&'a Machine>,
    /// The chain of each block.
    pub blocks: Vec<Vec<&'a Machine>>,
    /// Those that any of the machines sees, each after those that it extends.
    pub contexts: Vec<&'a Context>,
}

/// An element that stands directly in a component, or the component itself.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    pub component: String,
    pub kind: Kind,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Context,
    Set,
    Constant,
    Axiom,
    Machine,
    Variable,
    StateMachine,
    Invariant,
    Variant,
    Event,
}

/// A part, or something within it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub part: Part,
    /// Such as "guard grd1".
    pub detail: Option<String>,
}

impl Part {
    pub fn new(component: &str, kind: Kind, name: &str) -> Part {
        Part { component: component.to_owned(), kind, name: name.to_owned() }
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Kind::Context => "context",
            Kind::Set => "set",
            Kind::Constant => "constant",
            Kind::Axiom => "axiom",
            Kind::Machine => "machine",
            Kind::Variable => "variable",
            Kind::StateMachine => "state machine",
            Kind::Invariant => "invariant",
            Kind::Variant => "variant",
            Kind::Event => "event",
        })
    }
}

impl Event {
    /// The names of the events of the abstract machine that it refines.
    pub fn abstractions(&self) -> Vec<&str> {
        match self.name.text == INITIALISATION {
            true => vec![INITIALISATION],
            false => self.refines.iter().map(|name| name.text.as_str()).collect(),
        }
    }
}

impl<'a> Outline<'a> {
    pub(super) fn of(project: &'a Project, name: &str) -> Result<Outline<'a>> {
        let chain = |name: &str| project.refinement_chain(project.named(name)?);
        let (chain, blocks) = match project.system(name) {
            Some(system) => {
                let blocks = system.parts.iter().map(|part| chain(project.last_refinement(part)?));
                (chain(&system.source).unwrap_or_default(), blocks.collect::<Result<_>>()?)
            }
            None if project.is_context(name) => Default::default(),
            None => (chain(name)?, Vec::new()),
        };
        let mut outline = Outline { chain, blocks, contexts: Vec::new() };
        let mut contexts = IndexMap::new();
        let itself =
            project.is_context(name).then(|| Name { text: name.to_owned(), ..Name::default() });
        for seen in outline.machines().flat_map(|machine| &machine.sees).chain(&itself) {
            add_context(project, seen, &mut contexts);
        }
        outline.contexts = contexts.into_values().collect();
        Ok(outline)
    }

    pub fn machines(&self) -> impl Iterator<Item = &'a Machine> {
        self.chain.iter().chain(self.blocks.iter().flatten()).copied()
    }

    pub fn has(&self, part: &Part) -> bool {
        match part.kind {
            Kind::Context | Kind::Set | Kind::Constant | Kind::Axiom => {
                self.contexts.iter().any(|context| context.name.text == part.component)
            }
            _ => self.machines().any(|machine| machine.name.text == part.component),
        }
    }

    /// What a part has become in the last machines: an event has its refinements, and a variable
    /// lasts while it is kept. Anything else stays where it is.
    pub fn heirs(&self, part: &Part) -> Vec<Part> {
        if !matches!(part.kind, Kind::Event | Kind::Variable) {
            return vec![part.clone()];
        }
        let own = self.blocks.is_empty().then_some(&[][..]);
        let lines = self.blocks.iter().map(Vec::as_slice).chain(own);
        let mut heirs = Vec::new();
        for line in lines.map(|block| [&self.chain, block].concat()) {
            let Some(start) = line.iter().position(|it| it.name.text == part.component) else {
                continue;
            };
            let mut names = vec![part.name.as_str()];
            for (at, machine) in line.iter().enumerate().skip(start + 1) {
                // A block takes its events over under their own names.
                let is_heir = |event: &&Event| match at == self.chain.len() {
                    true => !event.external && names.contains(&event.name.text.as_str()),
                    false => event.abstractions().iter().any(|name| names.contains(name)),
                };
                let kept = machine.variables.iter().filter(|it| names.contains(&it.text.as_str()));
                names = match part.kind {
                    Kind::Event => {
                        machine.events.iter().filter(is_heir).map(|it| &*it.name.text).collect()
                    }
                    _ => kept.map(|it| it.text.as_str()).collect(),
                };
            }
            let last = &line[line.len() - 1].name.text;
            heirs.extend(names.iter().map(|name| Part::new(last, part.kind, name)));
        }
        heirs
    }

    /// Each comment, with what it is on.
    pub fn comments(&self) -> Vec<(Spot, &'a str)> {
        let named = |name: &'a Name| (&name.text, &name.comment);
        let labelled = |formula: &'a Formula| (&formula.label, &formula.comment);
        let mut all = Vec::new();
        let mut add = |component: &Name, kind, (name, comment): (&String, &'a String), detail| {
            let spot = Spot { part: Part::new(&component.text, kind, name), detail };
            all.extend((!comment.is_empty()).then_some((spot, comment.as_str())));
        };
        for Context { name, sets, constants, axioms, .. } in &self.contexts {
            add(name, Kind::Context, named(name), None);
            sets.iter().for_each(|it| add(name, Kind::Set, named(it), None));
            constants.iter().for_each(|it| add(name, Kind::Constant, named(it), None));
            axioms.iter().for_each(|it| add(name, Kind::Axiom, labelled(it), None));
        }
        for Machine { name, variables, invariants, variants, events, .. } in self.machines() {
            add(name, Kind::Machine, named(name), None);
            variables.iter().for_each(|it| add(name, Kind::Variable, named(it), None));
            invariants.iter().for_each(|it| add(name, Kind::Invariant, labelled(it), None));
            variants.iter().for_each(|it| add(name, Kind::Variant, labelled(it), None));
            for event in events {
                add(name, Kind::Event, named(&event.name), None);
                let inner = (event.parameters.iter().map(|it| ("parameter", named(it))))
                    .chain(event.guards.iter().map(|it| ("guard", labelled(it))))
                    .chain(event.witnesses.iter().map(|it| ("witness", labelled(it))))
                    .chain(event.actions.iter().map(|it| ("action", labelled(it))));
                for (sort, (label, comment)) in inner {
                    add(
                        name,
                        Kind::Event,
                        (&event.name.text, comment),
                        Some(format!("{sort} {label}")),
                    );
                }
            }
        }
        all
    }
}

/// Flattening has refused what the checked machines lack. What was decomposed may see a context that
/// is missing, or a cycle of them, so those are passed over.
fn add_context<'a>(project: &'a Project, name: &Name, done: &mut IndexMap<&'a str, &'a Context>) {
    let mut path = Vec::from_iter(project.context(name).ok());
    while let Some(&context) = path.last() {
        let is_new = |next: &&Context| {
            !done.contains_key(next.name.text.as_str())
                && path.iter().all(|waiting| waiting.name.text != next.name.text)
        };
        match context.extends.iter().filter_map(|name| project.context(name).ok()).find(is_new) {
            Some(next) => path.push(next),
            None => {
                done.insert(&context.name.text, context);
                path.pop();
            }
        }
    }
}
