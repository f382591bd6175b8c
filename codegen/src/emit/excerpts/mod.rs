//! The lines of a generated crate that stand for each element of its model. They are taken from the
//! syntax trees that `gen` prints, so they cannot differ from its files.

mod tree;

use std::collections::BTreeMap;

use proc_macro2::Ident;
use quote::format_ident;

use super::{Context, print};
use crate::diagnostic::Result;
use crate::eval::Value;
use crate::findings::Checked;
use crate::lower;
use crate::lower::ir::{Behaviour, Block};
use crate::model::{CarrierId, EventId, RegionId, StateId, Symbol, Type};
use tree::Tree;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Carrier(CarrierId),
    /// A constant or a variable.
    Symbol(Symbol),
    /// With its position in `Machine::all_diagrams`.
    Region(usize, RegionId),
    /// By its position in `Machine::invariants`.
    Invariant(usize),
    /// `None` is INITIALISATION.
    Event(Option<EventId>),
    /// What chooses among the events: `step`, or `cycle`.
    Schedule,
}

pub struct Excerpt {
    /// Within the crate.
    pub file: String,
    /// Less the indentation that they share.
    pub lines: Vec<String>,
}

pub type Excerpts = BTreeMap<Subject, Vec<Excerpt>>;

/// With the remarks that [`emit`](super::emit) has on the code.
pub fn excerpts(Checked { instance, reports }: &Checked) -> Result<(Excerpts, Vec<String>)> {
    let program = lower::program(instance)?;
    let cx = Context::new(instance, &program);
    let modules = cx.sources()?.modules.into_iter();
    let trees = modules.map(|it| Ok((it.path, print::tidied(it.items)?))).collect::<Result<_>>()?;
    let mut cutter = Cutter { cx: &cx, trees, found: Excerpts::new() };
    cutter.contexts();
    match &program.behaviour {
        Behaviour::Plain(_) => cutter.machine(),
        Behaviour::Decomposed(system) => cutter.blocks(&system.blocks, &cx.block_modules(system)),
    }
    cutter.regions();
    Ok((cutter.found, cx.remarks(reports)))
}

struct Cutter<'a> {
    cx: &'a Context<'a>,
    /// By the path of the module.
    trees: BTreeMap<String, syn::File>,
    found: Excerpts,
}

impl Cutter<'_> {
    fn add(&mut self, subject: Subject, module: &str, pick: impl FnOnce(Tree) -> Vec<String>) {
        let lines = self.trees.get(module).map(|file| pick(Tree(file))).unwrap_or_default();
        if !lines.is_empty() {
            let excerpt = Excerpt { file: format!("src/{module}.rs"), lines };
            self.found.entry(subject).or_default().push(excerpt);
        }
    }

    fn cut(&mut self, subject: Subject, module: &str, name: &Ident) {
        self.add(subject, module, |tree| tree.declaration(name));
    }

    fn contexts(&mut self) {
        let Context { instance, machine, names, domain, .. } = self.cx;
        for (set, carrier) in (0..).map(CarrierId).zip(&names.carriers) {
            match domain.types.get(&Type::Carrier(set)) {
                Some(name) => ["domain", "bindings"]
                    .into_iter()
                    .for_each(|module| self.cut(Subject::Carrier(set), module, name)),
                None => self.cut(Subject::Carrier(set), "types", &carrier.ty),
            }
        }
        for (&constant, value) in &instance.constants {
            let subject = Subject::Symbol(constant);
            if let Some(name) = names.constants.get(&constant) {
                self.cut(subject, "constants", name);
            } else if let (Value::Element(at), Type::Carrier(set)) = (value, &machine[constant].ty)
            {
                let carrier = &names.carriers[set.0];
                self.add(subject, "types", |tree| tree.variant(&carrier.ty, *at));
            }
        }
        for (&constant, name) in &names.functions {
            self.cut(Subject::Symbol(constant), "constants", name);
        }
        for (&constant, (name, _)) in &domain.constants {
            for module in ["domain", "bindings"] {
                self.cut(Subject::Symbol(constant), module, name);
            }
        }
    }

    fn regions(&mut self) {
        let names = &self.cx.names;
        let lifted = names.lifted.iter().map(|lifted| &lifted.regions);
        for (sheet, regions) in [&names.regions].into_iter().chain(lifted).enumerate() {
            for (id, region) in (0..).map(RegionId).zip(regions) {
                self.cut(Subject::Region(sheet, id), "types", &region.ty);
                self.cut(Subject::Region(sheet, id), "lifted", &region.accessor);
            }
        }
    }

    fn variables(&mut self, module: &str, variables: &[Symbol]) {
        let Context { machine, names, layouts, .. } = self.cx;
        for variable in variables {
            let region = |state: StateId| &names.regions[machine.diagrams[state].region.0].accessor;
            let packed = || layouts.packed_flags.get(variable).copied().map(region);
            if let Some(field) = names.fields.get(variable).or_else(packed) {
                self.add(Subject::Symbol(*variable), module, |tree| tree.field(field));
            }
        }
    }

    /// `evaluated` has the position in the machine of each invariant that the module tests.
    fn invariants(&mut self, module: &str, evaluated: impl Iterator<Item = usize>) {
        let paragraphs = self
            .trees
            .get(module)
            .map(|file| Tree(file).paragraphs(&format_ident!("check_invariants")));
        for (at, lines) in evaluated.zip(paragraphs.unwrap_or_default()) {
            self.add(Subject::Invariant(at), module, |_| lines);
        }
    }

    fn events(&mut self, module: &str, events: impl Iterator<Item = EventId>) {
        for id in events {
            self.cut(Subject::Event(Some(id)), module, &self.cx.names.events[id.0].method);
        }
    }

    fn machine(&mut self) {
        let Context { machine, names, .. } = self.cx;
        self.variables("state", &machine.variables);
        self.invariants("invariants", 0..machine.invariants.len());
        self.cut(Subject::Event(None), "state", &format_ident!("new"));
        self.events("events", machine.event_ids());
        self.cut(Subject::Schedule, "events", &format_ident!("step"));
        for lifted in &names.lifted {
            self.cut(Subject::Schedule, "lifted", &lifted.step);
        }
    }

    fn blocks(&mut self, blocks: &[Block], modules: &[String]) {
        for (Block { model: block, events, evaluated, .. }, module) in blocks.iter().zip(modules) {
            self.variables(module, &block.owned);
            self.invariants(module, evaluated.iter().copied());
            self.cut(Subject::Event(Some(block.initialisation)), module, &format_ident!("new"));
            self.events(module, events.iter().map(|event| event.id));
        }
        self.cut(Subject::Schedule, "system", &format_ident!("cycle"));
    }
}
