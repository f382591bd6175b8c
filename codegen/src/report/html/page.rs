//! The page, which has a chapter for each machine.

use askama::Template;

use super::charts::{self, Chart};
use super::elements::{self, Elements, Line, Rust};
use super::findings::{self, Message, Pile};
use super::flow::Flow;
use super::overlaps::Overlaps;
use super::priorities::{self, Table};
use super::refinement::Refinement;
use super::tracing::Tracing;
use crate::check::concrete_block;
use crate::diagnostic::Result;
use crate::emit;
use crate::findings::{Checked, MachineReport, Run, Standing, Undecided};
use crate::import::outline::{Kind, Outline};
use crate::import::reqif::Requirements;
use crate::instance::Instance;
use crate::instance::dataflow::Dataflow;
use crate::model::{EventId, Structure};

#[derive(Template)]
#[template(path = "report/page.html", whitespace = "minimize")]
pub struct Page {
    pub chapters: Vec<Chapter>,
}

pub struct Chapter {
    /// Every id on the page starts with that of its chapter, and holds no model text.
    id: String,
    name: String,
    comment: String,
    /// The machine itself, or each block of a decomposition.
    units: Vec<Unit>,
    /// What evbgen picked, as lines for `evbgen.toml`.
    picked: Vec<String>,
    refinement: Refinement,
    flow: Option<Flow>,
    tracing: Tracing,
    rust: Rust,
    /// The limits of that code.
    pub remarks: Vec<String>,
    elements: Elements,
}

/// What one search was about.
struct Unit {
    report: MachineReport,
    charts: Vec<Chart>,
    findings: Vec<Pile>,
    priorities: Vec<Table>,
}

/// What the sections about one unit are made from.
pub struct Source<'a> {
    pub id: &'a str,
    pub instance: &'a Instance,
    pub report: &'a MachineReport,
    pub overlaps: Overlaps<'a>,
    /// The id of each event's row among the elements.
    pub event_ids: Vec<String>,
}

impl Chapter {
    pub fn new(
        id: String,
        checked: &Checked,
        outline: &Outline,
        requirements: &Requirements,
    ) -> Result<Chapter> {
        let Checked { instance, reports } = checked;
        let machine = &instance.machine;
        let (rust, excerpts, remarks) = match emit::excerpts(checked) {
            Err(error) => {
                (Rust::Untranslatable(Message::new(error.diagnostic())), None, Vec::new())
            }
            Ok((excerpts, remarks)) => {
                let rust =
                    if checked.has(Standing::Error) { Rust::Withheld } else { Rust::Generated };
                (rust, Some(excerpts), remarks)
            }
        };
        let mut elements = Elements::new(&id, instance, outline, excerpts);
        let tracing = Tracing::new(&id, instance, outline, requirements, &mut elements);
        let row = |event: EventId| elements::event_id(&id, Some(event));
        let unit = |at: usize, instance: &Instance, rows, choices: &[priorities::Choice]| {
            Unit::new(&format!("{id}-u{at}"), instance, &reports[at], rows, choices)
        };
        let (units, flow) = match &machine.structure {
            Structure::Single => {
                (vec![unit(0, instance, machine.event_ids().map(row).collect(), &[])], None)
            }
            Structure::Decomposed(blocks) => {
                let dataflow = Dataflow::new(instance, blocks)?;
                let units = blocks.iter().enumerate().map(|(at, block)| {
                    let alone = concrete_block(instance, block, at == 0)?;
                    let rows = block.events.iter().copied().map(row).collect();
                    Ok(unit(at, &alone, rows, &priorities::choices(machine, &dataflow, at)))
                });
                (units.collect::<Result<_>>()?, Some(Flow::new(&id, machine, &dataflow)))
            }
        };
        Ok(Chapter {
            name: machine.name.clone(),
            comment: machine.comment.clone(),
            picked: reports.iter().flat_map(|report| report.picked.clone()).collect(),
            refinement: Refinement::new(outline, reports),
            flow,
            id,
            units,
            tracing,
            rust,
            remarks,
            elements,
        })
    }

    fn tallies(&self) -> Vec<(Standing, String)> {
        Standing::tallies(self.units.iter().flat_map(|unit| &unit.report.findings))
    }

    fn is_complete(&self) -> bool {
        self.units.iter().all(|unit| unit.report.is_complete())
    }

    fn has_unchecked(&self) -> bool {
        self.units.iter().any(|unit| unit.report.ledger.count_unchecked() > 0)
    }

    fn has_charts(&self) -> bool {
        self.units.iter().any(|unit| !unit.charts.is_empty())
    }

    fn has_priorities(&self) -> bool {
        self.units.iter().any(|unit| !unit.priorities.is_empty())
    }
}

impl Unit {
    fn new(
        id: &str,
        instance: &Instance,
        report: &MachineReport,
        event_ids: Vec<String>,
        choices: &[priorities::Choice],
    ) -> Unit {
        let overlaps = Overlaps::new(&instance.machine, &report.findings);
        let source = Source { id, instance, report, overlaps, event_ids };
        Unit {
            report: report.clone(),
            charts: charts::all(&source),
            findings: findings::piles(&source),
            priorities: priorities::tables(&source, choices),
        }
    }

    fn undecided(&self) -> &[Undecided] {
        match &self.report.run {
            Run::Symbolic { undecided, .. } => undecided,
            _ => &[],
        }
    }
}

impl Source<'_> {
    pub fn finding_id(&self, position: usize) -> String {
        format!("{}-f{position}", self.id)
    }
}
