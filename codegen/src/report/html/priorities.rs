//! Which event wins where several compete, and which pairs the priorities do not settle.

use std::collections::BTreeSet;

use super::charts::{Root, step_positions};
use super::page::Source;
use super::text;
use crate::findings::Standing;
use crate::instance::dataflow::Dataflow;
use crate::model::{End, EventId, Machine, StateId};

/// A longer table is folded by state, and gets a matrix if that fits a page.
const MOST_ROWS_UNFOLDED: usize = 40;
const MOST_STATES_IN_MATRIX: usize = 30;

pub struct Table {
    pub title: String,
    /// What the events of a group have in common, as the heading of a column.
    pub shared: &'static str,
    pub has_targets: bool,
    pub is_folded: bool,
    pub matrix: Option<Matrix>,
    pub groups: Vec<Group>,
}

/// Events that compete, in the order in which they are tried.
pub struct Group {
    pub id: String,
    pub name: String,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub priority: Option<String>,
    pub event: String,
    pub event_id: String,
    pub targets: Vec<String>,
    pub rivals: Vec<Rival>,
    target_states: Vec<StateId>,
}

pub struct Rival {
    pub name: String,
    pub finding_id: String,
    pub standing: Standing,
    /// Whether the event of the row is preferred, if an acceptance settles that.
    pub wins: Option<bool>,
    /// The state in which the overlap was found, if that is another.
    pub elsewhere: Option<String>,
}

/// A row for each state that is left, and a column for each that is entered.
pub struct Matrix {
    pub columns: Vec<String>,
    pub rows: Vec<MatrixRow>,
}

pub struct MatrixRow {
    pub name: String,
    pub group_id: String,
    pub cells: Vec<Cell>,
}

pub struct Cell {
    pub priorities: String,
    pub events: String,
    pub mark: Option<Standing>,
}

/// The events of a block that write the same outputs, as the block numbers them.
pub struct Choice {
    outputs: String,
    events: Vec<EventId>,
}

pub fn choices(machine: &Machine, dataflow: &Dataflow, block: usize) -> Vec<Choice> {
    let local = |&id| dataflow.blocks[block].local(id);
    let stages = dataflow.stages.iter();
    let stages = stages.filter(|it| it.block == block && !it.is_source && it.events.len() > 1);
    stages
        .map(|stage| Choice {
            outputs: Vec::from_iter(stage.outputs.iter().map(|&it| &*machine[it].name)).join(", "),
            events: stage.events.iter().filter_map(local).collect(),
        })
        .collect()
}

pub fn tables(source: &Source, choices: &[Choice]) -> Vec<Table> {
    let machine = &source.instance.machine;
    let plain = |id: String, name: &str, events: &[EventId]| Group {
        id: format!("{}-{id}", source.id),
        name: name.to_owned(),
        rows: events.iter().map(|&event| row(source, event, None, events)).collect(),
    };
    let mut tables: Vec<_> = Root::all(machine).map(|root| state_table(source, root)).collect();
    let groups =
        choices.iter().enumerate().map(|(at, it)| plain(format!("a{at}"), &it.outputs, &it.events));
    tables.push(Table::new("Alternatives for one output".to_owned(), "Output", groups.collect()));
    let is_listed = |event: &EventId| {
        machine.is_transition(*event) || choices.iter().any(|it| it.events.contains(event))
    };
    let rest: Vec<_> =
        source.instance.step_order.iter().copied().filter(|it| !is_listed(it)).collect();
    let title = "Events with a priority that lie on no transition".to_owned();
    tables.push(Table::new(title, "State", vec![plain("rest".to_owned(), "any", &rest)]));
    tables.retain(|table| !table.groups.is_empty());
    tables
}

fn state_table(source: &Source, root: Root) -> Table {
    let (diagrams, order) = (root.diagrams, step_positions(source));
    let group = |state: StateId| {
        let mut events = root.exits(state);
        events.sort_by_key(|event| (order[event.0], *event));
        let row = |&event: &EventId| {
            let edges = diagrams.edges_of(Some(event)).filter(|it| it.source == End::State(state));
            let targets: Vec<_> = edges.map(|edge| edge.target.state()).collect();
            let name = |target: &Option<StateId>| {
                target.map_or("(end)", |it| &diagrams[it].name).to_owned()
            };
            Row {
                targets: targets.iter().map(name).collect(),
                target_states: targets.into_iter().flatten().collect(),
                ..row(source, event, Some((root.sheet, state)), &events)
            }
        };
        let id = format!("{}-p{}", root.id(source.id), state.0);
        Group { id, name: diagrams[state].name.clone(), rows: events.iter().map(row).collect() }
    };
    let (states, title) = (Vec::from_iter(root.states()), format!("State machine {}", root.name()));
    let table = Table::new(title, "Out of", states.iter().copied().map(group).collect());
    let has_matrix = table.is_folded && states.len() <= MOST_STATES_IN_MATRIX;
    let matrix = has_matrix.then(|| Matrix {
        columns: states.iter().map(|&state| diagrams[state].name.clone()).collect(),
        rows: table.groups.iter().map(|group| group.in_matrix(&states)).collect(),
    });
    Table { has_targets: true, matrix, ..table }
}

fn row(source: &Source, event: EventId, state: Option<(usize, StateId)>, peers: &[EventId]) -> Row {
    let (machine, name) = (&source.instance.machine, &source.instance.machine[event].name);
    let rivals = source.overlaps.of(event, state, peers).map(|overlap| {
        let (conflict, accepted) =
            (overlap.finding.conflict.as_ref(), overlap.finding.accepted.as_ref());
        Rival {
            name: machine[overlap.rival].name.clone(),
            finding_id: source.finding_id(overlap.position),
            standing: overlap.finding.standing(),
            wins: accepted.and_then(|it| it.prefer.as_ref()).map(|winner| winner == name),
            elsewhere: conflict
                .filter(|it| it.states().all(|(at, _)| Some(at) != state))
                .map(|it| it.state.clone()),
        }
    });
    Row {
        priority: text::priority(source.instance.priority(event)),
        event: name.clone(),
        event_id: source.event_ids[event.0].clone(),
        targets: Vec::new(),
        rivals: rivals.collect(),
        target_states: Vec::new(),
    }
}

impl Table {
    fn new(title: String, shared: &'static str, mut groups: Vec<Group>) -> Table {
        groups.retain(|group| !group.rows.is_empty());
        let is_folded =
            groups.iter().map(|group| group.rows.len()).sum::<usize>() > MOST_ROWS_UNFOLDED;
        Table { title, shared, has_targets: false, is_folded, matrix: None, groups }
    }
}

impl Group {
    pub fn summary(&self) -> String {
        let rivals = self.rows.iter().flat_map(|row| &row.rivals);
        let events = crate::diagnostic::text::counted(self.rows.len(), "event");
        match BTreeSet::from_iter(rivals.map(|rival| &rival.finding_id)).len() {
            0 => events,
            overlaps => {
                format!("{events}, {}", crate::diagnostic::text::counted(overlaps, "overlap"))
            }
        }
    }

    fn in_matrix(&self, states: &[StateId]) -> MatrixRow {
        let cell = |state: &StateId| {
            let rows = || self.rows.iter().filter(|row| row.target_states.contains(state));
            let mut priorities: Vec<_> =
                rows().map(|it| it.priority.as_deref().unwrap_or("•")).collect();
            priorities.dedup();
            Cell {
                priorities: priorities.join(" "),
                events: Vec::from_iter(rows().map(|row| row.event.as_str())).join("\n"),
                mark: rows().filter_map(Row::mark).min(),
            }
        };
        let cells = states.iter().map(cell).collect();
        MatrixRow { name: self.name.clone(), group_id: self.id.clone(), cells }
    }
}

impl Row {
    pub fn mark(&self) -> Option<Standing> {
        self.rivals.iter().map(|rival| rival.standing).min()
    }
}
