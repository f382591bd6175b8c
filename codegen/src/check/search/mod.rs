//! Breadth-first search over the interpreter.

mod drawn;
mod outcome;
mod properties;
mod replay;
mod witness;

use std::ops::ControlFlow;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::alternatives::Alternatives;
use super::blocks::BlockRole;
use super::chart::{Charts, absences};
use super::explain::{Element, Explainer, formulas};
use super::graph::{Arrival, Graph};
use crate::eval::{
    Evaluated, Events, Fault, FaultKind, Firing, Interpreter, Obstacle, State, Stop, Value,
};
use crate::findings::{Cut, Failure, Finding, Property, Site, Trace};
use crate::instance::Instance;
use crate::model::{Event, EventId, Node, Symbol};
use drawn::{Position, Seen};
pub use outcome::{Outcome, SoFar, Watch};
pub use replay::{Look, Replayer, Start};
pub use witness::confirm;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub max_states: usize,
    /// Interpreter steps for the whole search.
    pub fuel: u64,
}

/// Interpreter steps for one state, so that even an unlimited search cannot hang in one.
const FUEL_PER_STATE: u64 = 1_000_000_000;
/// What it takes to hold a firing against one of the charts, in interpreter steps.
const COST_OF_CHARTS: u64 = 10;
/// What it takes to keep a new state and to free it again, and more for each of its variables.
const COST_OF_STATE: u64 = 60;
const COST_OF_VARIABLE: u64 = 4;
const DEFAULT_MAX_STATES: usize = 5_000_000;

impl Limits {
    /// A few seconds of work.
    pub const QUICK: Limits = Limits { max_states: DEFAULT_MAX_STATES, fuel: 150_000_000 };

    pub fn states(max_states: Option<usize>) -> Limits {
        Limits { max_states: max_states.unwrap_or(DEFAULT_MAX_STATES), fuel: u64::MAX }
    }
}

struct Search<'a> {
    instance: &'a Instance,
    explainer: Explainer<'a>,
    events: &'a Events,
    charts: &'a [Charts<'a>],
    stages: &'a [Alternatives],
    is_block: bool,
    limits: Limits,
    graph: Graph,
    /// The state being expanded; `None` before INITIALISATION.
    current: Option<usize>,
    /// Each is reported once, where the search first sees it fail.
    reported: FxHashSet<Property>,
    /// So is each cut: the formulas that could not be evaluated, and the symbols that were sampled.
    unevaluated: FxHashSet<(Property, FaultKind)>,
    sampled: FxHashSet<Symbol>,
    fired: Vec<bool>,
    seen: Seen,
    outcome: Outcome,
}

/// What the events of one state came to.
struct Expansion {
    /// Of each of the charts.
    positions: Vec<Position>,
    /// An event fired, or might have.
    live: bool,
    /// The events that may be enabled in ways that the search could not follow.
    uncertain: Vec<EventId>,
}

impl Expansion {
    fn of(state: &[Value], charts: &[Charts]) -> Expansion {
        let positions = charts.iter().map(|charts| Position::new(charts.configuration(state)));
        Expansion { positions: positions.collect(), live: false, uncertain: Vec::new() }
    }
}

fn charts<'a>(instance: &'a Instance, cuts: &mut Vec<Cut>) -> Vec<Charts<'a>> {
    let mut charts = Vec::from_iter(Charts::plain(instance));
    for (lifted, sheet) in instance.machine.lifted.iter().zip(1..) {
        match Charts::copies(instance, lifted, sheet) {
            Ok(copies) => charts.extend(copies),
            Err(_) => cuts.push(Cut::TooManyCopies {
                state_machine: lifted.diagrams.regions[0].name.clone(),
            }),
        }
    }
    charts
}

pub fn explore(instance: &Instance, limits: Limits, watch: Watch) -> Outcome {
    explore_as(instance, limits, None, watch)
}

pub(super) fn explore_as(
    instance: &Instance,
    limits: Limits,
    block: Option<&BlockRole>,
    watch: Watch,
) -> Outcome {
    let started = Instant::now();
    let mut cuts = block.map_or(Vec::new(), |block| block.cuts.clone());
    let (charts, events) =
        (charts(instance, &mut cuts), Events::new(&instance.machine, &instance.planner));
    let mut search = Search::new(instance, &events, &charts, limits, block);
    search.outcome.cuts = cuts;
    if search.run(watch).is_err() {
        search.outcome.cuts.push(if limits.fuel == u64::MAX {
            Cut::HardState
        } else {
            Cut::DefaultWork
        });
    }
    if search.outcome.cuts.is_empty() && search.graph.len() > 0 {
        search.report_absences();
    }
    Outcome { states: search.graph.len(), time: started.elapsed(), ..search.outcome }
}

impl<'a> Search<'a> {
    fn new(
        instance: &'a Instance,
        events: &'a Events,
        charts: &'a [Charts<'a>],
        limits: Limits,
        block: Option<&'a BlockRole>,
    ) -> Self {
        let machine = &instance.machine;
        Search {
            instance,
            explainer: Explainer(instance),
            events,
            charts,
            is_block: block.is_some(),
            stages: block.map_or(&[], |block| &block.stages),
            limits,
            graph: Graph::default(),
            current: None,
            reported: FxHashSet::default(),
            unevaluated: FxHashSet::default(),
            sampled: FxHashSet::default(),
            fired: vec![false; machine.events.len()],
            seen: Seen::nothing(machine),
            outcome: Outcome::default(),
        }
    }

    fn run(&mut self, watch: Watch) -> Evaluated<()> {
        let mut fuel = self.limits.fuel;
        let mut interpreter = self.instance.interpreter(fuel.min(FUEL_PER_STATE));
        self.fire(None, &mut Expansion::of(&[], self.charts), &mut interpreter)?;
        for index in 0.. {
            let Some(state) = self.graph.get(index).cloned() else { break };
            let (states, transitions) = (self.graph.len(), self.outcome.transitions);
            if let ControlFlow::Break(cut) = watch(SoFar { states, transitions }) {
                self.outcome.cuts.push(cut);
                return Ok(());
            }
            let allowance = fuel.min(FUEL_PER_STATE);
            (self.current, interpreter.fuel) = (Some(index), allowance);
            self.expand(&state, &mut interpreter)?;
            fuel -= allowance - interpreter.fuel;
            self.outcome.expanded += 1;
        }
        self.outcome.is_exhausted = true;
        Ok(())
    }

    fn expand(&mut self, state: &State, interpreter: &mut Interpreter<'a>) -> Evaluated<()> {
        interpreter.load(state);
        self.outcome.measure(&self.instance.machine.variables, state);
        self.check_invariants(interpreter)?;
        let mut expansion = Expansion::of(state, self.charts);
        for event in self.instance.machine.event_ids() {
            self.fire(Some(event), &mut expansion, interpreter)?;
        }
        for (charts, position) in self.charts.iter().zip(&expansion.positions) {
            self.seen.add_state(charts, position, &expansion.uncertain);
            self.check_overlaps(charts, position, &expansion.uncertain, interpreter);
        }
        for stage in self.stages {
            stage.examine(self.instance, interpreter, &mut |interpreter, result| match result {
                Ok(clash) if self.reported.insert(clash.property()) => {
                    self.record(stage.explain(self.instance, clash, interpreter))
                }
                Ok(_) => {}
                Err(obstacle) => self.obstacle(None, &stage.inputs, obstacle, interpreter),
            })?;
        }
        // A block waits for its inputs; what it must not lack is an alternative.
        if !expansion.live && !self.is_block {
            self.outcome.deadlocked_states += 1;
            if self.reported.insert(Property::DeadlockFree) {
                self.record(self.explainer.deadlock(interpreter));
            }
        }
        Ok(())
    }

    fn fire(
        &mut self,
        id: Option<EventId>,
        expansion: &mut Expansion,
        interpreter: &mut Interpreter<'a>,
    ) -> Evaluated<()> {
        let event = self.instance.machine.event(id);
        interpreter.firings(event, self.events.plan(id), &mut |interpreter, firing| {
            self.meet(id, firing, expansion, interpreter)
        })
    }

    fn meet(
        &mut self,
        id: Option<EventId>,
        firing: Result<Firing, Obstacle>,
        expansion: &mut Expansion,
        interpreter: &mut Interpreter<'a>,
    ) {
        let event = self.instance.machine.event(id);
        match firing {
            Ok(firing) => {
                expansion.live = true;
                interpreter.fuel =
                    interpreter.fuel.saturating_sub(self.charts.len() as u64 * COST_OF_CHARTS);
                if let Some(arrival) = self.current.zip(id)
                    && !event.variant_duties.is_empty()
                    && !self.is_block
                {
                    self.check_variants(arrival, &firing, interpreter);
                }
                for (charts, position) in self.charts.iter().zip(&mut expansion.positions) {
                    self.follow(charts, position, id, &firing);
                }
                let cost = COST_OF_STATE + COST_OF_VARIABLE * firing.target.len() as u64;
                let known = self.graph.len();
                self.arrive(self.current.zip(id), firing.target);
                if self.graph.len() > known {
                    interpreter.fuel = interpreter.fuel.saturating_sub(cost);
                }
            }
            Err(Obstacle::Refused(Stop::Guard(at))) if !event.guards[at].theorem => {}
            Err(obstacle) => {
                expansion.live = true;
                expansion.uncertain.extend(id);
                self.obstacle(id, event, obstacle, interpreter);
            }
        }
    }

    fn arrive(&mut self, arrival: Arrival, target: State) {
        if let Some((_, event)) = arrival {
            self.outcome.transitions += 1;
            self.fired[event.0] = true;
        }
        if self.graph.len() < self.limits.max_states {
            self.graph.add(target, arrival);
        } else if !self.graph.contains(&target) {
            let cut = Cut::MaxStates(self.limits.max_states);
            if !self.outcome.cuts.contains(&cut) {
                self.outcome.cuts.push(cut);
            }
        }
    }

    fn obstacle(
        &mut self,
        id: Option<EventId>,
        event: &Event,
        obstacle: Obstacle,
        interpreter: &Interpreter,
    ) {
        let impossible = match obstacle {
            Obstacle::Refused(stop) => stop,
            Obstacle::Infeasible(at) => Stop::Action(at),
            Obstacle::Faulty(stop, fault) => {
                if self.is_new_fault(Property::Sound(id, stop, Failure::WellDefinedness), &fault) {
                    self.fault(
                        &Element::in_event(event, stop),
                        &formulas(event, stop),
                        &fault,
                        interpreter,
                    );
                }
                return;
            }
            Obstacle::Sampled(symbol) => {
                if self.sampled.insert(symbol) {
                    let name = self.instance.machine[symbol].name.clone();
                    self.outcome.cuts.push(Cut::Sampled { name, event: event.name.clone() });
                }
                return;
            }
        };
        if self.reported.insert(Property::Sound(id, impossible, Failure::Impossible)) {
            self.record(self.explainer.impossible(event, impossible, interpreter));
        }
    }

    /// `property` says that the formula is well defined.
    fn is_new_fault(&mut self, property: Property, fault: &Fault) -> bool {
        match fault.kind {
            FaultKind::Undefined => self.reported.insert(property),
            kind => self.unevaluated.insert((property, kind)),
        }
    }

    fn fault(
        &mut self,
        element: &Element,
        formulas: &[Node],
        fault: &Fault,
        interpreter: &Interpreter,
    ) {
        match fault.kind {
            FaultKind::Undefined => {
                self.record(self.explainer.undefined(element, formulas, fault, interpreter))
            }
            _ => {
                let site = Site::Element(element.path.clone());
                self.outcome.cuts.push(Cut::Unevaluated { site, reason: fault.reason });
            }
        }
    }

    fn trace(&self) -> Trace {
        self.current
            .map(|index| self.graph.trace(self.instance, self.events, index))
            .unwrap_or_default()
    }

    fn record(&mut self, finding: Finding) {
        self.outcome.findings.push(Finding { trace: Some(self.trace()), ..finding });
    }

    /// For a finding about a step, which ends its trace.
    fn record_after(&mut self, id: Option<EventId>, firing: &Firing, finding: Finding) {
        let mut trace = self.trace();
        trace.push(self.instance, id, &firing.inputs);
        self.outcome.findings.push(Finding { trace: Some(trace), ..finding });
    }

    /// Only a complete search can tell that something never happens.
    fn report_absences(&mut self) {
        let machine = &self.instance.machine;
        let obstructed = |id: EventId| {
            self.reported
                .iter()
                .any(|it| matches!(it, Property::Sound(event, ..) if *event == Some(id)))
        };
        let is_idle = |id: EventId| !self.fired[id.0] && !obstructed(id);
        let Outcome { findings, sightings, .. } = &mut self.outcome;
        let idle = machine.event_ids().filter(|&id| is_idle(id));
        findings.extend(idle.map(|id| self.explainer.never_enabled(&machine[id])));
        sightings.0.extend(machine.event_ids().map(|id| (Property::NeverEnabled(id), is_idle(id))));
        sightings.0.extend(self.seen.nevers());
        // A block has its stages in place of `step`.
        let stepped = machine.event_ids().filter(|&id| !self.is_block && machine.is_transition(id));
        sightings.0.extend(stepped.map(|id| (Property::NeverUrgent(id), !self.seen.first[id.0])));
        findings.extend(absences(self.instance, sightings, findings));
    }
}
