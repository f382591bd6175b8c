//! Each Event-B element beside its Rust.

use std::collections::BTreeMap;
use std::ops::Range;

use super::findings::Message;
use crate::emit::{Excerpt, Excerpts, Subject};
use crate::import::outline::{Kind, Outline, Part};
use crate::import::source::{Context, Name};
use crate::instance::Instance;
use crate::model::{
    Block, CarrierId, Diagrams, Elements as Members, EventId, Labelled, RegionId, Structure, Symbol,
};

/// What `gen` does with a machine.
pub enum Rust {
    Generated,
    /// It has an error, so `gen` needs `--allow-findings`.
    Withheld,
    Untranslatable(Message),
}

pub struct Elements {
    pub groups: Vec<Group>,
    pub has_rust: bool,
    /// The group and the row of each part.
    places: BTreeMap<Part, (usize, usize)>,
}

pub struct Group {
    pub title: String,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub id: String,
    pub part: Part,
    pub comment: String,
    pub lines: Vec<Line>,
    pub rust: Vec<Excerpt>,
    /// What to say if it has no Rust.
    pub absence: &'static str,
    /// The name and the id of each requirement that is traced to it.
    pub requirements: Vec<(String, String)>,
}

/// A line of Event-B.
pub enum Line {
    Keyword(&'static str, String),
    Formula { label: String, text: String, comment: String, is_theorem: bool },
    Plain(String),
}

impl Line {
    fn of<T>(formula: &Labelled<T>) -> Line {
        Line::Formula {
            label: formula.label.clone(),
            text: formula.text.trim().to_owned(),
            comment: formula.comment.clone(),
            is_theorem: formula.theorem,
        }
    }
}

pub fn event_id(chapter: &str, event: Option<EventId>) -> String {
    event.map_or(format!("{chapter}-init"), |event| format!("{chapter}-e{}", event.0))
}

impl Elements {
    /// `excerpts` is `None` if the machine cannot be translated.
    pub fn new(
        chapter: &str,
        instance: &Instance,
        outline: &Outline,
        excerpts: Option<Excerpts>,
    ) -> Elements {
        let (has_rust, excerpts) = (excerpts.is_some(), excerpts.unwrap_or_default());
        let mut builder = Builder { chapter, instance, excerpts, rows: 0, groups: Vec::new() };
        outline.contexts.iter().for_each(|context| builder.context(context));
        let machine = &instance.machine;
        let blocks = match &machine.structure {
            Structure::Single => {
                builder.machine(&machine.name);
                &[][..]
            }
            Structure::Decomposed(blocks) => {
                builder.blocks(blocks);
                blocks
            }
        };
        let mut groups = builder.groups;
        groups.retain(|group| !group.rows.is_empty());
        let places = groups.iter().enumerate().flat_map(|(group, it)| {
            it.rows.iter().enumerate().map(move |(at, row)| (row.part.clone(), (group, at)))
        });
        let mut places: BTreeMap<_, _> = places.collect();
        // A shared variable has one row, in the block that owns it.
        for owner in blocks {
            for variable in &owner.owned {
                let part = |block: &Block| {
                    Part::new(&block.machine, Kind::Variable, &machine[*variable].name)
                };
                let place = places[&part(owner)];
                let sharing = blocks.iter().filter(|block| block.variables.contains(variable));
                places.extend(sharing.map(|block| (part(block), place)));
            }
        }
        Elements { places, groups, has_rust }
    }

    pub fn row(&mut self, part: &Part) -> Option<&mut Row> {
        let &(group, row) = self.places.get(part)?;
        Some(&mut self.groups[group].rows[row])
    }
}

struct Builder<'a> {
    chapter: &'a str,
    instance: &'a Instance,
    excerpts: Excerpts,
    rows: usize,
    groups: Vec<Group>,
}

impl Builder<'_> {
    fn row(
        &mut self,
        part: Part,
        comment: &str,
        lines: Vec<Line>,
        subject: Option<Subject>,
    ) -> Row {
        self.rows += 1;
        Row {
            id: format!("{}-x{}", self.chapter, self.rows),
            part,
            comment: comment.to_owned(),
            lines,
            rust: subject.and_then(|subject| self.excerpts.remove(&subject)).unwrap_or_default(),
            absence: "It has no item of its own.",
            requirements: Vec::new(),
        }
    }

    fn formula<T>(
        &mut self,
        kind: Kind,
        formula: &Labelled<T>,
        subject: Option<Subject>,
        absence: &'static str,
    ) -> Row {
        let text = formula.text.trim();
        let line = match formula.theorem {
            true => Line::Keyword("theorem", text.to_owned()),
            false => Line::Plain(text.to_owned()),
        };
        let part = Part::new(&formula.component, kind, &formula.label);
        Row { absence, ..self.row(part, &formula.comment, vec![line], subject) }
    }

    fn context(&mut self, context: &Context) {
        let (instance, name, mut rows) = (self.instance, &context.name.text, Vec::new());
        let machine = &instance.machine;
        for Name { text, comment, .. } in &context.sets {
            let set = machine.carriers.iter().position(|it| it.name == *text).map(CarrierId);
            let extent = set.map(|set| match &instance.elements[set.0] {
                Members::Named(names) => format!("{text} = {{{}}}", names.join(", ")),
                Members::Numbered(count) => format!("card({text}) = {count}"),
                Members::Abstract => "abstract".to_owned(),
            });
            let lines = extent.map(|it| Line::Keyword("here", it)).into_iter().collect();
            rows.push(self.row(
                Part::new(name, Kind::Set, text),
                comment,
                lines,
                set.map(Subject::Carrier),
            ));
        }
        for Name { text, comment, origin } in &context.constants {
            let declared =
                machine.symbols.iter().position(|it| it.name == *text && it.origin == *origin);
            let symbol = declared.map(Symbol);
            let value = symbol.filter(|&it| !instance.is_element(it)).and_then(|symbol| {
                Some(instance.notation().equation(symbol, instance.constants.get(&symbol)?))
            });
            let lines = value.map(|it| Line::Keyword("here", it)).into_iter().collect();
            let part = Part::new(name, Kind::Constant, text);
            rows.push(self.row(part, comment, lines, symbol.map(Subject::Symbol)));
        }
        for axiom in &context.axioms {
            rows.push(self.formula(Kind::Axiom, axiom, None, "Code does not evaluate an axiom."));
        }
        self.groups.push(Group { title: format!("Context {name}"), rows });
    }

    fn variables(&mut self, component: &str, variables: &[Symbol]) -> Vec<Row> {
        let machine = &self.instance.machine;
        let row = |&variable: &Symbol| {
            let part = Part::new(component, Kind::Variable, &machine[variable].name);
            self.row(part, &machine[variable].comment, Vec::new(), Some(Subject::Symbol(variable)))
        };
        variables.iter().map(row).collect()
    }

    fn regions(&mut self, component: &str, sheet: usize, diagrams: &Diagrams) -> Vec<Row> {
        let row = |id: RegionId| {
            let region = &diagrams[id];
            let states: Vec<_> =
                region.states.iter().map(|&it| diagrams[it].name.as_str()).collect();
            let parent = region.parent.map(|it| Line::Keyword("within", diagrams[it].name.clone()));
            let lines =
                parent.into_iter().chain([Line::Keyword("states", states.join(", "))]).collect();
            let part = Part::new(component, Kind::StateMachine, &region.name);
            self.row(part, &region.comment, lines, Some(Subject::Region(sheet, id)))
        };
        diagrams.region_ids().map(row).collect()
    }

    fn properties(&mut self, [invariants, gluing, variants]: [Range<usize>; 3]) -> Vec<Row> {
        let (machine, mut rows) = (&self.instance.machine, Vec::new());
        for at in invariants {
            let (formula, subject) = (&machine.invariants[at], Some(Subject::Invariant(at)));
            rows.push(self.formula(
                Kind::Invariant,
                formula,
                subject,
                "Code does not evaluate it.",
            ));
        }
        for formula in &machine.gluing[gluing] {
            let absence =
                "It names a variable that a refinement dropped, so code does not evaluate it.";
            rows.push(self.formula(Kind::Invariant, formula, None, absence));
        }
        for formula in &machine.variants[variants] {
            rows.push(self.formula(
                Kind::Variant,
                formula,
                None,
                "Code does not evaluate a variant.",
            ));
        }
        rows
    }

    fn event(&mut self, component: &str, id: Option<EventId>) -> Row {
        let (machine, mut lines) = (&self.instance.machine, Vec::new());
        let event = machine.event(id);
        if event.refines.iter().any(|name| *name != event.name) {
            lines.push(Line::Keyword("refines", event.refines.join(", ")));
        }
        let parameters: Vec<_> =
            event.parameters.iter().map(|&it| machine[it].name.as_str()).collect();
        lines.extend((!parameters.is_empty()).then(|| Line::Keyword("any", parameters.join(", "))));
        for (keyword, section) in [
            ("where", Vec::from_iter(event.guards.iter().map(Line::of))),
            ("with", event.witnesses.iter().map(Line::of).collect()),
            ("then", event.actions.iter().map(Line::of).collect()),
        ] {
            lines.extend((!section.is_empty()).then(|| Line::Keyword(keyword, String::new())));
            lines.extend(section);
        }

        let part = Part::new(component, Kind::Event, &event.name);
        let row = self.row(part, &event.comment, lines, Some(Subject::Event(id)));
        let absence = match id {
            Some(id) if machine.ownership_violations.iter().any(|it| it.event == id) => {
                "It writes a variable of another block, and so is not generated."
            }
            _ => row.absence,
        };
        Row { id: event_id(self.chapter, id), absence, ..row }
    }

    /// The row for `step` or `cycle`, which no element of the model stands for.
    fn schedule(&mut self, component: &str, comment: &str) {
        let part = Part::new(component, Kind::Machine, component);
        let rows = vec![self.row(part, comment, Vec::new(), Some(Subject::Schedule))];
        self.groups.push(Group { title: "The order of events".to_owned(), rows });
    }

    fn machine(&mut self, name: &str) {
        let machine = &self.instance.machine;
        let sheets = machine.all_diagrams().enumerate();
        let mut state: Vec<_> = sheets.flat_map(|(at, it)| self.regions(name, at, it)).collect();
        state.extend(self.variables(name, &machine.variables));
        let counts = [machine.invariants.len(), machine.gluing.len(), machine.variants.len()];
        let properties = self.properties(counts.map(|count| 0..count));
        let events = [None].into_iter().chain(machine.event_ids().map(Some));
        let events = events.map(|id| self.event(name, id)).collect();
        for (title, rows) in [("State", state), ("Invariants", properties), ("Events", events)] {
            self.groups.push(Group { title: title.to_owned(), rows });
        }
        self.schedule(
            name,
            "Event-B lets any enabled event happen. In code, the priorities choose.",
        );
    }

    fn blocks(&mut self, blocks: &[Block]) {
        let machine = &self.instance.machine;
        let rows = self.regions(&machine.name, 0, &machine.diagrams);
        self.groups.push(Group { title: "State machines".to_owned(), rows });
        for block in blocks {
            let mut rows = self.variables(&block.machine, &block.owned);
            rows.extend(
                self.properties(
                    [&block.invariants, &block.gluing, &block.variants].map(Range::clone),
                ),
            );
            let events = [block.initialisation].into_iter().chain(block.events.iter().copied());
            for id in events {
                let mut row = self.event(&block.machine, Some(id));
                if block.external.contains(&id) {
                    row.absence = "It is external: it stands for what another block does.";
                }
                rows.push(row);
            }
            self.groups.push(Group { title: format!("Block {}", block.machine), rows });
        }
        self.schedule(
            &machine.name,
            "Event-B lets any enabled event happen. In code, the dataflow gives the order.",
        );
    }
}
