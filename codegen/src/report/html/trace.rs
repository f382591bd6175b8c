//! The trace of a finding, replayed on the interpreter, with what to mark on the diagrams at each step.

use std::fmt;

use super::charts::Root;
use super::page::Source;
use crate::check::Charts;
use crate::check::session::walk::Walk;
use crate::findings::Finding;
use crate::model::{End, StateId};

/// Of a longer trace, the middle is left out.
const MOST_AT_EACH_END: usize = 150;
/// Of one lifted state machine.
const MOST_COPIES: usize = 6;

pub struct Replay {
    pub boards: Vec<Board>,
    /// INITIALISATION first.
    pub steps: Vec<Step>,
    /// The transitions that compete at the end.
    pub rivals: Marks,
    pub caveats: Vec<String>,
}

/// A diagram, for one instance if it is lifted.
pub struct Board {
    pub chart_id: String,
    pub caption: String,
}

pub struct Step {
    pub number: usize,
    pub call: String,
    pub changes: Vec<String>,
    /// The active states after it, in words, for each board on which they are news.
    pub states: Vec<String>,
    pub active: Marks,
    pub taken: Marks,
}

/// Keys of a picture, each with the position of its board. `Display` gives `BOARD:KEY BOARD:KEY…`.
pub struct Marks(Vec<(usize, usize)>);

impl fmt::Display for Marks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let marks = self.0.iter().map(|(board, key)| format!("{board}:{key}"));
        f.write_str(&Vec::from_iter(marks).join(" "))
    }
}

/// What all the traces of a unit are played on.
pub struct Stage<'a> {
    source: &'a Source<'a>,
    /// For each sheet: the plain state machines together, or each copy of a lifted one.
    sheets: Vec<Vec<Charts<'a>>>,
}

type Shown<'s, 'a> = (Root<'a>, &'s Charts<'a>);

/// Whether the finding is about this copy of a lifted state machine.
fn is_about(finding: &Finding, charts: &Charts) -> bool {
    charts.lifted_copy().is_none_or(|copy| finding.copy == Some(copy))
}

impl<'a> Stage<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        let instance = source.instance;
        let lifted = (1..).zip(&instance.machine.lifted);
        let copies =
            lifted.map(|(sheet, it)| Charts::copies(instance, it, sheet).unwrap_or_default());
        let plain = Vec::from_iter(Charts::plain(instance));
        Stage { source, sheets: [plain].into_iter().chain(copies).collect() }
    }

    /// `None` if the finding is about no state.
    pub fn replay(&self, finding: &Finding) -> Option<Replay> {
        let (instance, mut caveats) = (self.source.instance, Vec::new());
        let walk = Walk::along(instance, finding.trace.as_ref()?);
        let (shown, count) = (self.shown(finding, &walk, &mut caveats), walk.frames.len());
        let hidden = MOST_AT_EACH_END..count.saturating_sub(MOST_AT_EACH_END);
        if !hidden.is_empty() {
            let (first, last) = (hidden.start, hidden.end - 1);
            caveats
                .push(format!("Steps {first} to {last} are left out; `evbgen replay` shows them."));
        }
        if walk.is_one_of_several {
            caveats
                .push("The trace leaves a value open. This is one way to fill it in.".to_owned());
        }
        caveats
            .extend(walk.failure.iter().map(|why| format!("Step {count} cannot be taken: {why}")));
        let board = |(root, charts): &Shown| Board {
            chart_id: root.id(self.source.id),
            caption: caption(root, charts),
        };
        let steps =
            (0..count).filter(|at| !hidden.contains(at)).map(|at| self.step(&walk, at, &shown));
        Some(Replay {
            boards: shown.iter().filter(|_| count > 0).map(board).collect(),
            steps: steps.collect(),
            rivals: marks(&shown, |it| {
                if walk.failure.is_none() { rivals(finding, it) } else { Vec::new() }
            }),
            caveats,
        })
    }

    /// Of a lifted state machine with many copies: the one that the finding names, then those that move.
    fn shown(
        &self,
        finding: &Finding,
        walk: &Walk,
        caveats: &mut Vec<String>,
    ) -> Vec<Shown<'_, 'a>> {
        let mut shown = Vec::new();
        for root in Root::all(&self.source.instance.machine) {
            let mut copies = Vec::from_iter(&self.sheets[root.sheet]);
            if copies.len() > MOST_COPIES {
                let (name, count) = (root.name(), copies.len());
                caveats
                    .push(format!("Only {MOST_COPIES} of the {count} copies of {name} are shown."));
                copies.sort_by_cached_key(|charts| {
                    let mut steps = walk.frames.windows(2);
                    let moves =
                        steps.any(|it| charts.active(&it[0].after) != charts.active(&it[1].after));
                    (!is_about(finding, charts), !moves)
                });
            }
            shown.extend(copies.into_iter().take(MOST_COPIES).map(|charts| (root, charts)));
        }
        shown
    }

    fn step(&self, walk: &Walk, number: usize, shown: &[Shown]) -> Step {
        let (frame, before) = (&walk.frames[number], walk.before(number));
        let active = |(root, charts): &Shown, state| -> Vec<StateId> {
            charts.active(state).into_iter().filter(|&it| root.holds(End::State(it))).collect()
        };
        let in_words = |board: &Shown| {
            let (now, (root, charts)) = (active(board, &frame.after), board);
            let names: Vec<_> = now.iter().map(|&it| root.diagrams[it].name.as_str()).collect();
            let names = if names.is_empty() { "no state".to_owned() } else { names.join(", ") };
            let is_news = number == 0 || now != active(board, before);
            is_news.then(|| format!("{} is in {names}", caption(root, charts)))
        };
        let taken = |(root, charts): &Shown| {
            let mut edges = charts.taken(frame.event, &frame.inputs, [before, &frame.after]);
            edges.retain(|&at| root.holds(root.diagrams.edges[at].source));
            edges
        };
        Step {
            number,
            call: frame.call.clone(),
            changes: walk.changes(self.source.instance, number),
            states: shown.iter().filter_map(in_words).collect(),
            active: marks(shown, |it| active(it, &frame.after).iter().map(|it| it.0).collect()),
            taken: marks(shown, taken),
        }
    }
}

fn marks(shown: &[Shown], keys: impl Fn(&Shown) -> Vec<usize>) -> Marks {
    let boards = shown.iter().enumerate();
    Marks(
        boards.flat_map(|(at, board)| keys(board).into_iter().map(move |key| (at, key))).collect(),
    )
}

fn caption(root: &Root, charts: &Charts) -> String {
    charts.lifted_copy().map_or(root.name().to_owned(), |copy| format!("{} ({copy})", root.name()))
}

/// The edges of an overlap.
fn rivals(finding: &Finding, (root, charts): &Shown) -> Vec<usize> {
    let Some(conflict) = finding.conflict.as_ref().filter(|_| is_about(finding, charts)) else {
        return Vec::new();
    };
    let (source, edges) = (End::State(conflict.position.1), &root.diagrams.edges);
    let is_rival = |&at: &usize| {
        conflict.position.0 == root.sheet
            && edges[at].source == source
            && root.holds(source)
            && conflict.rivals.iter().any(|rival| Some(rival.event) == edges[at].event)
    };
    (0..edges.len()).filter(is_rival).collect()
}
