//! The instance that a trace was recorded on: from a file to the settings, and back.

use std::collections::BTreeMap;
use std::path::Path;

use super::literal::{Literal, Names, number};
use super::recording::{Extent, Recording, Setup, Text};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::instance::{Instance, unused};
use crate::model::{CarrierId, Elements, Labelled, Machine, Origin, Settings, Symbol};

/// ProB's size for a deferred set, unless told otherwise.
const PROB_SET_SIZE: usize = 2;

type Sets = BTreeMap<CarrierId, Elements>;

pub enum Fit {
    /// With what there is to remark on.
    Fits(Box<Instance>, Vec<String>),
    /// The model has an instance, but not this one.
    Contradicts(Error),
}

/// The trace's sets and constants, wherever the settings give none.
pub fn instance(
    machine: &Machine,
    settings: &Settings,
    recording: &Recording,
    file: &Path,
) -> Result<Fit> {
    let recorded = Recorded { machine, settings, recording, file };
    let listed = recorded.listed_sets()?;
    let least = recorded.least_sizes()?;
    // The outer error is a value that cannot be read, and the inner one an axiom that fails.
    let attempt = |size: &dyn Fn(CarrierId) -> usize| -> Result<Result<Fit>> {
        let sized = least.iter().map(|(&set, &n)| (set, Elements::Numbered(n.max(size(set)))));
        let (machine, settings, remarks) = recorded.apply(sized.chain(listed.clone()).collect())?;
        Ok(Instance::new(machine, settings).map(|instance| Fit::Fits(Box::new(instance), remarks)))
    };
    attempt(&|_| PROB_SET_SIZE)?.or_else(|error| {
        // ProB does not record sizes, so those that the axioms demand are found without the trace.
        let own = Instance::new(recorded.pruned(settings).0, settings.clone());
        let sizes: [&dyn Fn(CarrierId) -> usize; 2] =
            [&|_| 1, &|set| own.as_ref().map_or(1, |own| own.elements[set.0].count())];
        let others = sizes.into_iter().filter(|_| !least.is_empty());
        match others.flat_map(attempt).find_map(Result::ok) {
            Some(fit) => Ok(fit),
            None if own.is_ok() => Ok(Fit::Contradicts(error)),
            None => Err(error),
        }
    })
}

struct Recorded<'a> {
    machine: &'a Machine,
    settings: &'a Settings,
    recording: &'a Recording,
    file: &'a Path,
}

impl Recorded<'_> {
    fn origin(&self, element: String) -> Origin {
        Origin { file: self.file.to_owned(), element, ..Origin::default() }
    }

    fn open_sets(&self) -> impl Iterator<Item = CarrierId> {
        let all = (0..self.machine.carriers.len()).map(CarrierId);
        all.filter(|set| !self.settings.sets.contains_key(set))
    }

    fn constant(&self, name: &str) -> Option<Symbol> {
        self.machine.constants.iter().copied().find(|&c| self.machine[c].name == name)
    }

    /// The machine without the constants that need no value, and their names.
    fn pruned(&self, settings: &Settings) -> (Machine, Vec<String>) {
        let mut machine = self.machine.clone();
        let is_set_up = self.recording.by_prob && !self.recording.setup.constants.is_empty();
        let unused = is_set_up.then(|| unused::remove(&mut machine, settings).constants);
        let names =
            unused.into_iter().flatten().map(|constant| machine[constant].name.clone()).collect();
        (machine, names)
    }

    fn check_size(&self, set: CarrierId, size: usize) -> Result<()> {
        if (1..=Elements::MAX).contains(&size) {
            return Ok(());
        }
        let name = &self.machine[set].name;
        let message =
            format!("`{name}` must have from 1 to {} elements, not {size}", Elements::MAX);
        Err(Diagnostic::new(message).at(&self.origin(String::new())).into())
    }

    fn listed_sets(&self) -> Result<Sets> {
        let mut sets = Sets::new();
        for set in self.open_sets() {
            let elements = match self.recording.setup.sets.get(&self.machine[set].name) {
                Some(Extent::Size(size)) => Elements::Numbered(*size),
                Some(Extent::Names(names)) => Elements::Named(names.clone()),
                None => continue,
            };
            self.check_size(set, elements.count())?;
            sets.insert(set, elements);
        }
        Ok(sets)
    }

    /// The highest number among the elements of each set that a trace of ProB's names.
    fn least_sizes(&self) -> Result<BTreeMap<CarrierId, usize>> {
        let mut sizes = BTreeMap::new();
        let steps = self.recording.runs.iter().flat_map(|run| &run.steps);
        let tables = steps.flat_map(|step| [&step.args, &step.state]);
        let tables = tables.chain([&self.recording.setup.constants]);
        let texts = tables.filter(|_| self.recording.by_prob).flat_map(|table| table.values());
        for literal in texts.flat_map(|text| Literal::parse(&text.0)) {
            literal.each_name(&mut |name| {
                for set in self.open_sets() {
                    if let Some(number) = number(self.machine, set, name)
                        && self.constant(name).is_none()
                    {
                        let size = sizes.entry(set).or_insert(number);
                        *size = number.max(*size);
                    }
                }
            });
        }
        sizes.iter().try_for_each(|(&set, &size)| self.check_size(set, size))?;
        Ok(sizes)
    }

    fn apply(&self, sets: Sets) -> Result<(Machine, Settings, Vec<String>)> {
        let machine = self.machine;
        // As in evbgen.toml, a constant with the name of a listed element is that element.
        let namesakes = sets.values().flat_map(|elements| match elements {
            Elements::Named(names) => names.as_slice(),
            _ => &[],
        });
        let namesakes = namesakes.filter(|name| self.constant(name).is_some());
        let recorded = self.recording.setup.constants.iter().map(|(name, text)| (name, &text.0));
        let mut settings = self.settings.clone();
        settings.sets.extend(sets.clone());
        let ids = (0..machine.carriers.len()).map(CarrierId);
        let names = Names { machine, elements: ids.map(|id| settings.sets.get(&id)).collect() };
        let (mut symbolic, mut unknown) = (Vec::new(), Vec::new());
        for (name, text) in recorded.chain(namesakes.map(|name| (name, name))) {
            let Some(constant) = self.constant(name) else {
                unknown.push(name.as_str());
                continue;
            };
            if settings.constants.contains_key(&constant) {
                continue;
            }
            let origin = self.origin(format!("constant {name}"));
            let body = match Literal::parse(text) {
                // Testing its own definition against it would build a set that is only described.
                Ok(Literal::Binary(..))
                    if machine[constant].ty.is_set()
                        && unused::definition(machine, constant).is_some() =>
                {
                    None
                }
                Err(_) if self.recording.by_prob || text.starts_with('λ') => None,
                literal => {
                    Some(literal.and_then(|it| names.typed(&it, &machine[constant].ty)).map_err(
                        |why| {
                            Diagnostic::new(format!("bad value for {name}: {why}"))
                                .at(&origin)
                                .help("a value in evbgen.toml takes its place")
                        },
                    )?)
                }
            };
            let Some(body) = body else {
                symbolic.push(name.as_str());
                continue;
            };
            // ProB names an element after a constant that stands for it.
            if body.symbol() != Some(constant) {
                let (label, text) = (name.clone(), text.chars().take(200).collect());
                let (component, comment) = ("the trace".to_owned(), String::new());
                let value =
                    Labelled { label, component, origin, text, comment, theorem: false, body };
                settings.constants.insert(constant, value);
            }
        }
        let (machine, unused) = self.pruned(&settings);
        symbolic.retain(|name| unused.iter().all(|other| other != name));
        let lists = [
            (
                "not evaluated, nor their axioms, as no event or invariant reads them",
                unused.iter().map(String::as_str).collect(),
            ),
            ("taken from the axioms, as the trace has only a formula", symbolic),
            ("ignored, as the machine sees no such constant", unknown),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let remarks = lists.map(|(what, names)| format!("{what}: {}", names.join(", "))).collect();
        Ok((machine, settings, remarks))
    }
}

/// What was given or picked, so that a saved trace does not depend on either happening again.
pub fn of(instance: &Instance) -> Setup {
    let Instance { machine, settings, contexts, .. } = instance;
    let sets = settings.sets.keys().chain(&contexts.picked_sets).map(|&set| {
        let extent = match &instance.elements[set.0] {
            Elements::Named(names) => Extent::Names(names.clone()),
            sized => Extent::Size(sized.count()),
        };
        (machine[set].name.clone(), extent)
    });
    let constants = settings.constants.keys().chain(&contexts.picked_constants).filter_map(|&c| {
        // What is too large to build is saved as it was given.
        let value = match instance.constants.get(&c) {
            Some(value) => instance.notation().show(value, &machine[c].ty),
            None => settings.constants.get(&c)?.text.clone(),
        };
        Some((machine[c].name.clone(), Text(value)))
    });
    Setup { sets: sets.collect(), constants: constants.collect() }
}
