//! The state diagrams. In a picture, the key of a state is its `StateId`, and that of a label's
//! line is the position of its edge in `Diagrams::edges`.

use std::collections::{BTreeMap, HashSet};

use super::page::Source;
use super::picture::{Area, Arrow, Drawing, Graph, Line, Node, Shape};
use super::text;
use crate::model::{Diagrams, End, EventId, FindingId, Machine, RegionId, StateId};

pub struct Chart {
    pub id: String,
    pub name: String,
    pub comment: String,
    /// The name of the parameter that says which copy moves, if it is lifted.
    pub lifted_by: Option<String>,
    pub drawing: Drawing,
}

/// A state machine that lies in no other.
#[derive(Clone, Copy)]
pub struct Root<'a> {
    /// The position of `diagrams` in `Machine::all_diagrams`.
    pub sheet: usize,
    pub diagrams: &'a Diagrams,
    pub region: RegionId,
}

impl<'a> Root<'a> {
    pub fn all(machine: &'a Machine) -> impl Iterator<Item = Root<'a>> {
        machine.all_diagrams().enumerate().flat_map(|(sheet, diagrams)| {
            let roots = diagrams.region_ids().filter(|&region| diagrams[region].parent.is_none());
            roots.map(move |region| Root { sheet, diagrams, region })
        })
    }

    pub fn id(&self, unit: &str) -> String {
        format!("{unit}-d{}-{}", self.sheet, self.region.0)
    }

    pub fn name(&self) -> &'a str {
        &self.diagrams[self.region].name
    }

    pub fn holds(&self, end: End) -> bool {
        self.diagrams.root(self.diagrams.region_of(end)) == self.region
    }

    pub fn states(self) -> impl Iterator<Item = StateId> {
        (0..self.diagrams.states.len()).map(StateId).filter(move |&it| self.holds(End::State(it)))
    }

    /// The events that are drawn out of a state, each once.
    pub fn exits(&self, state: StateId) -> Vec<EventId> {
        let edges = self.diagrams.edges.iter().filter(|edge| edge.source == End::State(state));
        let events: indexmap::IndexSet<_> = edges.filter_map(|edge| edge.event).collect();
        events.into_iter().collect()
    }
}

pub fn all(source: &Source) -> Vec<Chart> {
    let machine = &source.instance.machine;
    let chart = |root: Root| Chart {
        id: root.id(source.id),
        name: root.name().to_owned(),
        comment: root.diagrams[root.region].comment.clone(),
        lifted_by: root.sheet.checked_sub(1).map(|at| machine.lifted[at].self_name.clone()),
        drawing: graph(source, root).draw(),
    };
    Root::all(machine).map(chart).collect()
}

fn graph(source: &Source, root: Root) -> Graph {
    let (Source { instance, overlaps, .. }, diagrams) = (source, root.diagrams);
    let mut graph =
        Graph { title: format!("The state machine {}", root.name()), ..Graph::default() };
    let ids: HashSet<&FindingId> = source.report.findings.iter().map(|it| &it.id).collect();
    let (mut areas, mut nodes) = (BTreeMap::new(), BTreeMap::new());
    for id in diagrams.region_ids().filter(|&id| root.holds(End::Outside(id))) {
        let (region, area) = (&diagrams[id], graph.areas.len());
        areas.insert(id, area);
        let parent = region.parent.map(|state| nodes[&state]);
        graph.areas.push(Area { caption: region.name.clone(), parent });
        for &state in &region.states {
            let (name, comment) = (diagrams[state].name.clone(), &diagrams[state].comment);
            let hint = format!("{name}\n{comment}").trim_end().to_owned();
            nodes.insert(state, graph.nodes.len());
            let is_faint = ids.contains(&FindingId::unreachable(diagrams, state));
            graph.nodes.push(Node {
                area,
                name: absent(&name, is_faint),
                is_faint,
                hint,
                key: Some(state.0),
                ..Node::default()
            });
        }
    }
    let mut dots = BTreeMap::new();
    let mut node = |end: End, is_source: bool| match end {
        End::State(state) => nodes[&state],
        End::Outside(region) => *dots.entry((region, is_source)).or_insert_with(|| {
            let (shape, name) =
                if is_source { (Shape::Start, "start") } else { (Shape::End, "end") };
            let hint = format!("The {name} of {}", diagrams[region].name);
            graph.nodes.push(Node { area: areas[&region], shape, hint, ..Node::default() });
            graph.nodes.len() - 1
        }),
    };
    let exits: BTreeMap<_, _> = root.states().map(|state| (state, root.exits(state))).collect();
    let order = step_positions(source);
    let mut edges: Vec<_> =
        diagrams.edges.iter().enumerate().filter(|(_, edge)| root.holds(edge.source)).collect();
    edges.sort_by_key(|(_, edge)| edge.event.map(|event| (order[event.0], event)));
    // All the events between two states share one arrow.
    let mut arrows = indexmap::IndexMap::<_, Vec<Line>>::new();
    for (key, edge) in edges.into_iter().filter(|(_, edge)| root.holds(edge.target)) {
        let found = edge.event.zip(edge.source.state()).into_iter().flat_map(|(event, state)| {
            overlaps.of(event, Some((root.sheet, state)), &exits[&state])
        });
        let name = &instance.machine.event(edge.event).name;
        let is_faint = ids.contains(&FindingId::NeverEnabled { event: name.clone() });
        let line = Line {
            lead: edge
                .event
                .and_then(|it| text::priority(instance.priority(it)))
                .unwrap_or_default(),
            text: absent(name, is_faint),
            is_faint,
            key: Some(key),
            mark: found.map(|overlap| overlap.finding.standing()).min(),
        };
        arrows.entry((node(edge.source, true), node(edge.target, false))).or_default().push(line);
    }
    for state in root.states().filter(|&state| diagrams[state].is_default) {
        let start = node(End::Outside(diagrams[state].region), true);
        arrows.entry((start, nodes[&state])).or_default();
    }
    let arrow = |((from, to), lines)| Arrow { from, to, is_dashed: false, lines };
    graph.arrows = arrows.into_iter().map(arrow).collect();
    graph
}

/// The name, with a sign if the check found that it never happens.
fn absent(name: &str, is_absent: bool) -> String {
    if is_absent { format!("{name} ∅") } else { name.to_owned() }
}

/// For each event, how soon `step` tries it.
pub fn step_positions(source: &Source) -> Vec<usize> {
    let mut positions = vec![usize::MAX; source.instance.machine.events.len()];
    source.instance.step_order.iter().enumerate().for_each(|(at, event)| positions[event.0] = at);
    positions
}
