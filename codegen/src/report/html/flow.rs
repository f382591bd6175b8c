//! The dataflow of a decomposed model: a graph of its blocks, and the order of one cycle.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::elements::event_id;
use super::picture::{Area, Arrow, Drawing, Graph, Line, Node};
use crate::findings::Standing;
use crate::instance::dataflow::{Dataflow, Stage};
use crate::model::{Machine, Symbol};

pub struct Flow {
    pub drawing: Drawing,
    pub stages: Vec<Row>,
    pub has_ownership_violations: bool,
    /// What the host sets and most blocks share. It has no dashed arrows.
    pub common: Vec<String>,
}

pub struct Row {
    pub block: String,
    /// Each with the id of its row among the elements.
    pub events: Vec<(String, String)>,
    pub is_source: bool,
    pub inputs: Vec<String>,
    pub reads: Vec<String>,
    pub writes: Vec<String>,
}

impl Flow {
    pub fn new(chapter: &str, machine: &Machine, dataflow: &Dataflow) -> Flow {
        let names = |symbols: &mut dyn Iterator<Item = &Symbol>| {
            symbols.map(|&symbol| machine[symbol].name.clone()).collect()
        };
        let event = |&id: &_| (machine.event(Some(id)).name.clone(), event_id(chapter, Some(id)));
        let row = |stage: &Stage| Row {
            block: dataflow.blocks[stage.block].name.clone(),
            events: stage.events.iter().map(event).collect(),
            is_source: stage.is_source,
            inputs: names(&mut stage.inputs.iter()),
            reads: names(&mut stage.reads.iter()),
            writes: names(&mut stage.outputs.iter()),
        };
        let sources = dataflow.stages.iter().filter(|stage| stage.is_source);
        let is_common = |variable: &Symbol| {
            let sharing = dataflow.blocks.iter().filter(|block| block.variables.contains(variable));
            sharing.count() > (dataflow.blocks.len() / 2).max(2)
        };
        let common: Vec<_> =
            sources.flat_map(|it| &it.outputs).copied().filter(is_common).collect();
        Flow {
            drawing: graph(machine, dataflow, &common).draw(),
            common: names(&mut common.iter()),
            stages: dataflow.stages.iter().map(row).collect(),
            has_ownership_violations: !machine.ownership_violations.is_empty(),
        }
    }
}

/// What the host sets is written in each block that reads it. As arrows from the block that merely
/// holds it, it would cross the whole picture, and close cycles that no value goes round.
fn graph(machine: &Machine, dataflow: &Dataflow, common: &[Symbol]) -> Graph {
    let line = |lead: &str, variable: Symbol| Line {
        lead: lead.to_owned(),
        text: machine[variable].name.clone(),
        ..Line::default()
    };
    let owner = |variable| dataflow.blocks.iter().position(|it| it.owned.contains(&variable));
    let (sources, computed): (Vec<&Stage>, Vec<&Stage>) =
        dataflow.stages.iter().partition(|stage| stage.is_source);
    let given: BTreeSet<Symbol> = sources.iter().flat_map(|it| &it.outputs).copied().collect();
    let read: BTreeSet<Symbol> = computed.iter().flat_map(|it| &it.reads).copied().collect();
    // By their ends, and whether they are dashed.
    let (mut nodes, mut arrows) = (Vec::new(), BTreeMap::<_, Vec<Line>>::new());
    for (at, block) in dataflow.blocks.iter().enumerate() {
        let own = || computed.iter().filter(|stage| stage.block == at);
        let reads: BTreeSet<Symbol> = own().flat_map(|stage| &stage.reads).copied().collect();
        let unused = block.owned.iter().filter(|it| given.contains(it) && !read.contains(it));
        let arguments = own().flat_map(|stage| &stage.inputs);
        let inputs: IndexSet<_> =
            reads.intersection(&given).chain(unused).chain(arguments).collect();
        let results = own().flat_map(|stage| &stage.outputs).filter(|it| !read.contains(it));
        let inputs = inputs.into_iter().map(|&it| line("in", it));
        nodes.push(Node {
            name: block.name.clone(),
            hint: format!("{}\n{}", block.machine, block.comment).trim_end().to_owned(),
            key: Some(at),
            lines: results.map(|&it| line("out", it)).chain(inputs).collect(),
            ..Node::default()
        });
        for &variable in &block.variables {
            let is_read = reads.contains(&variable);
            let is_left_out =
                if is_read { given.contains(&variable) } else { common.contains(&variable) };
            if let Some(owner) = owner(variable).filter(|&owner| owner != at && !is_left_out) {
                arrows.entry((owner, at, !is_read)).or_default().push(line("", variable));
            }
        }
    }
    for violation in &machine.ownership_violations {
        let writer = dataflow.blocks.iter().position(|it| it.events.contains(&violation.event));
        if let Some((writer, owner)) = writer.zip(owner(violation.variable)) {
            let line = Line { mark: Some(Standing::Error), ..line("writes", violation.variable) };
            arrows.entry((writer, owner, false)).or_default().push(line);
        }
    }
    let arrow = |((from, to, is_dashed), lines)| Arrow { from, to, is_dashed, lines };
    Graph {
        title: format!("The dataflow of {}", machine.name),
        areas: vec![Area::default()],
        nodes,
        arrows: arrows.into_iter().map(arrow).collect(),
    }
}
