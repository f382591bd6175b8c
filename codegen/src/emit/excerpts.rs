//! The lines of a generated crate that stand for each element of its model. They are cut from the
//! files that `gen` writes, so they cannot differ from those.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use super::docs::labelled;
use super::ident::Namespace;
use super::{Context, Files, crate_name, source};
use crate::diagnostic::Result;
use crate::eval::Value;
use crate::findings::Checked;
use crate::lower;
use crate::lower::ir::{Behaviour, Block};
use crate::model::{CarrierId, EventId, RegionId, StateId, Symbol, Type};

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
    let name = crate_name(&mut Namespace::crates(), instance).to_string();
    let files = cx.package(&name, Path::new("."), true, reports)?;
    let mut cutter = Cutter { cx: &cx, files: &files, found: Excerpts::new() };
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
    files: &'a Files,
    found: Excerpts,
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Whether the line declares `name` after one of the keywords. With none, it declares a field.
fn declares(line: &str, keywords: &[&str], name: &str) -> bool {
    let is_name = |rest: &str| {
        rest.strip_prefix(name).is_some_and(|rest| rest.starts_with([' ', '(', '<', ':', ';']))
    };
    let line = line.trim_start();
    let line = line.strip_prefix("pub(crate) ").or(line.strip_prefix("pub ")).unwrap_or(line);
    match keywords {
        [] => line.strip_prefix(name).is_some_and(|rest| rest.starts_with(':')),
        _ => keywords.iter().any(|keyword| line.strip_prefix(keyword).is_some_and(is_name)),
    }
}

const FUNCTION: &[&str] = &["fn ", "const fn "];
const TYPE: &[&str] = &["enum ", "struct ", "type "];

impl<'a> Cutter<'a> {
    /// The first such item, without its documentation. It lasts while its lines are indented further,
    /// or close a bracket.
    fn item(&self, module: &str, keywords: &[&str], name: impl Display) -> Vec<&'a str> {
        let (name, text) = (name.to_string(), self.files.get(&source(module)));
        let lines = text.into_iter().flat_map(|text| text.lines());
        let mut lines = lines.skip_while(|line| !declares(line, keywords, &name));
        let Some(first) = lines.next() else { return Vec::new() };
        let goes_on = |line: &&str| match indentation(line).cmp(&indentation(first)) {
            _ if line.is_empty() => true,
            Ordering::Greater => true,
            Ordering::Equal => {
                line.trim() == "where" || line.trim_start().starts_with(['{', '}', ')', ']', '>'])
            }
            Ordering::Less => false,
        };
        let mut item = Vec::from_iter([first].into_iter().chain(lines.take_while(goes_on)));
        item.truncate(item.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1));
        item
    }

    fn add(&mut self, subject: Subject, module: &str, lines: &[&str]) {
        let Some(first) = lines.first() else { return };
        let cut = |line: &&str| line[indentation(line).min(indentation(first))..].to_owned();
        let excerpt =
            Excerpt { file: format!("src/{module}.rs"), lines: lines.iter().map(cut).collect() };
        self.found.entry(subject).or_default().push(excerpt);
    }

    fn cut(&mut self, subject: Subject, module: &str, keywords: &[&str], name: impl Display) {
        self.add(subject, module, &self.item(module, keywords, name));
    }

    /// As [`Cutter::cut`], less the documentation of variants.
    fn cut_type(&mut self, subject: Subject, name: impl Display) {
        let mut lines = self.item("types", TYPE, name);
        lines.retain(|line| !line.trim().is_empty() && !line.trim_start().starts_with("///"));
        self.add(subject, "types", &lines);
    }

    fn contexts(&mut self) {
        let Context { instance, machine, names, domain, .. } = self.cx;
        for (set, carrier) in (0..).map(CarrierId).zip(&names.carriers) {
            match domain.types.get(&Type::Carrier(set)) {
                Some(name) => ["domain", "bindings"]
                    .into_iter()
                    .for_each(|module| self.cut(Subject::Carrier(set), module, TYPE, name)),
                None => self.cut_type(Subject::Carrier(set), &carrier.ty),
            }
        }
        for (&constant, value) in &instance.constants {
            let subject = Subject::Symbol(constant);
            if let Some(name) = names.constants.get(&constant) {
                self.cut(subject, "constants", &["const "], name);
            } else if let (Value::Element(at), Type::Carrier(set)) = (value, &machine[constant].ty)
            {
                let carrier = &names.carriers[set.0];
                let variant = carrier.variants.get(*at).map(|variant| format!("{variant},"));
                let mut lines = self.item("types", TYPE, &carrier.ty);
                lines.retain(|line| Some(line.trim()) == variant.as_deref());
                self.add(subject, "types", &lines);
            }
        }
        for (&constant, name) in &names.functions {
            self.cut(Subject::Symbol(constant), "constants", FUNCTION, name);
        }
        for (&constant, (name, _)) in &domain.constants {
            for module in ["domain", "bindings"] {
                self.cut(Subject::Symbol(constant), module, FUNCTION, name);
            }
        }
    }

    fn regions(&mut self) {
        let names = &self.cx.names;
        let lifted = names.lifted.iter().map(|lifted| &lifted.regions);
        for (sheet, regions) in [&names.regions].into_iter().chain(lifted).enumerate() {
            for (id, region) in (0..).map(RegionId).zip(regions) {
                self.cut_type(Subject::Region(sheet, id), &region.ty);
                self.cut(Subject::Region(sheet, id), "lifted", FUNCTION, &region.accessor);
            }
        }
    }

    fn variables(&mut self, module: &str, variables: &[Symbol]) {
        let Context { machine, names, layouts, .. } = self.cx;
        for variable in variables {
            let region = |state: StateId| &names.regions[machine.diagrams[state].region.0].accessor;
            let packed = || layouts.packed_flags.get(variable).copied().map(region);
            if let Some(field) = names.fields.get(variable).or_else(packed) {
                self.cut(Subject::Symbol(*variable), module, &[], field);
            }
        }
    }

    /// Each runs from the comment that quotes it to the next such comment.
    fn invariants(&mut self, module: &str, range: Range<usize>) {
        let function = self.item(module, FUNCTION, "check_invariants");
        let [body @ .., _ok, _brace] = &function[..] else { return };
        let mut starts: Vec<(usize, usize)> = Vec::new();
        for at in range {
            let comment = format!("// {}", labelled(&self.cx.machine.invariants[at]));
            let quotes = |line: &&str| {
                let rest = line.trim_start().strip_prefix(&comment);
                matches!(rest, Some("" | " (nothing to test)"))
            };
            let from = starts.last().map_or(0, |(_, line)| line + 1);
            starts.extend(body[from..].iter().position(quotes).map(|line| (at, from + line)));
        }
        let ends = starts.iter().skip(1).map(|&(_, line)| line).chain([body.len()]);
        for (&(at, start), end) in starts.iter().zip(ends) {
            self.add(Subject::Invariant(at), module, &body[start..end]);
        }
    }

    fn events(&mut self, module: &str, events: impl Iterator<Item = EventId>) {
        for id in events {
            self.cut(
                Subject::Event(Some(id)),
                module,
                FUNCTION,
                &self.cx.names.events[id.0].method,
            );
        }
    }

    fn machine(&mut self) {
        let Context { machine, names, .. } = self.cx;
        self.variables("state", &machine.variables);
        self.invariants("invariants", 0..machine.invariants.len());
        self.cut(Subject::Event(None), "state", FUNCTION, "new");
        self.events("events", machine.event_ids());
        self.cut(Subject::Schedule, "events", FUNCTION, "step");
        for lifted in &names.lifted {
            self.cut(Subject::Schedule, "lifted", FUNCTION, &lifted.step);
        }
    }

    fn blocks(&mut self, blocks: &[Block], modules: &[String]) {
        for (Block { model: block, events, .. }, module) in blocks.iter().zip(modules) {
            self.variables(module, &block.owned);
            self.invariants(module, block.invariants.clone());
            self.cut(Subject::Event(Some(block.initialisation)), module, FUNCTION, "new");
            self.events(module, events.iter().map(|event| event.id));
        }
        self.cut(Subject::Schedule, "system", FUNCTION, "cycle");
    }
}
