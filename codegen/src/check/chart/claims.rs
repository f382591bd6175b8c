//! What becomes of each drawn state, arrow and formula in the ledger.

use crate::check::Outcome;
use crate::findings::{Ledger, Method, Property, Question, Scope, Status, Unchecked};
use crate::instance::Instance;
use crate::model::{
    ClaimKind, Diagrams, Edge, End, EventId, FindingId, Machine, Origin, StateId, Tie,
};

struct Sheet<'a> {
    machine: &'a Machine,
    /// Its position in `Machine::all_diagrams`.
    number: usize,
    diagrams: &'a Diagrams,
    outcome: &'a Outcome,
    /// What becomes of a claim that the engine has seen, and found nothing against.
    otherwise: Status,
}

/// A state invariant takes the result of the machine's, so those must be settled first.
pub fn account(instance: &Instance, outcome: &Outcome, scope: Scope, ledger: &mut Ledger) {
    let machine = &instance.machine;
    for (number, diagrams) in machine.all_diagrams().enumerate() {
        let sheet = Sheet { machine, number, diagrams, outcome, otherwise: outcome.status(scope) };
        for part in &diagrams.parts {
            for status in sheet.results(&part.tie, ledger) {
                ledger.record(part.kind, &part.origin, status);
            }
        }
    }
}

impl Sheet<'_> {
    /// The ledger keeps the worst of them.
    fn results(&self, tie: &Tie, ledger: &Ledger) -> Vec<Status> {
        match tie {
            Tie::State(state) => vec![self.state(*state)],
            Tie::Edges(edges) => {
                self.diagrams.by_event(edges).iter().map(|it| self.arrow(it)).collect()
            }
            Tie::Default(state) => vec![self.default(*state)],
            Tie::Written => vec![Status::holds(Method::Syntax, Scope::EveryInstance)],
            Tie::Invariants(origins) if origins.is_empty() => self.results(&Tie::Written, ledger),
            Tie::Invariants(origins) => origins.iter().map(|it| invariant(it, ledger)).collect(),
            Tie::Lacking(fault) => vec![Status::Violated(FindingId::Diagram(fault.clone()))],
            Tie::NoEvent => vec![Status::Excepted(Unchecked::NoEvent)],
            Tie::LeftOut => vec![Status::Excepted(Unchecked::LeftOut)],
        }
    }

    fn state(&self, state: StateId) -> Status {
        let never = Property::NeverActive(self.number, state);
        let finding = self.outcome.sightings.is_never(never).then(|| self.finding(never)).flatten();
        finding.map_or_else(|| self.if_seen([never]), Status::Violated)
    }

    /// `edges` are those of one event.
    fn arrow(&self, edges: &[usize]) -> Status {
        let Edge { event, source, .. } = self.diagrams.edges[edges[0]];
        let nevers = || edges.iter().map(|&at| Property::NeverTaken(self.number, at));
        let cause = || {
            let idle = event.map(Property::NeverEnabled);
            let unreachable = source.state().map(|state| Property::NeverActive(self.number, state));
            idle.into_iter().chain(unreachable).chain(nevers()).find_map(|it| self.finding(it))
        };
        if let Some(lifted) = self.machine.lifted_at(self.number)
            && edges.iter().any(|&at| lifted.is_anonymous(self.machine, &self.diagrams.edges[at]))
        {
            let (name, self_name) =
                (self.machine.event(event).name.clone(), lifted.self_name.clone());
            let unchecked = Status::Excepted(Unchecked::SelfLoop { event: name, self_name });
            return self.departure(event, source).map_or(unchecked, Status::Violated);
        }
        let is_dead = nevers().all(|it| self.outcome.sightings.is_never(it));
        let against = self.departure(event, source).or_else(|| is_dead.then(cause).flatten());
        against.map_or_else(|| self.if_seen(nevers()), Status::Violated)
    }

    /// Each event that can enter the parent takes the arrow, even one that is not drawn to.
    fn default(&self, state: StateId) -> Status {
        let (diagrams, region) = (self.diagrams, self.diagrams[state].region);
        let variables = diagrams.lineage(region).flat_map(|region| {
            diagrams[region]
                .states
                .iter()
                .map(|&it| diagrams[it].marker)
                .chain([diagrams.variable(region)])
        });
        let variables = Vec::from_iter(variables);
        let is_elsewhere = |&event: &Option<EventId>| {
            diagrams.edges_of(event).any(|edge| diagrams.lies_in(edge.target, region))
        };
        let events =
            self.machine.event_ids().map(Some).chain([None]).filter(|it| !is_elsewhere(it));
        let mut events = events
            .filter(|&it| self.machine.event(it).writes().iter().any(|it| variables.contains(it)));
        let against = events.find_map(|event| self.departure(event, End::State(state)));
        against.map_or_else(|| self.state(state), Status::Violated)
    }

    /// The finding that a firing of the event departs from the state machine that holds `end`.
    fn departure(&self, event: Option<EventId>, end: End) -> Option<FindingId> {
        let root = self.diagrams.root(self.diagrams.region_of(end));
        let id = self.finding(Property::AsDrawn(event, self.number, root))?;
        self.outcome.findings.iter().any(|it| it.id == id && it.trace.is_some()).then_some(id)
    }

    fn finding(&self, property: Property) -> Option<FindingId> {
        let Question::Finding(id) = property.question(self.machine) else { return None };
        self.outcome.findings.iter().any(|it| it.id == id).then_some(id)
    }

    fn if_seen(&self, nevers: impl IntoIterator<Item = Property>) -> Status {
        let is_seen = nevers.into_iter().any(|it| self.outcome.sightings.is_seen(it));
        match &self.otherwise {
            Status::Holds(_) if !is_seen => Status::Excepted(Unchecked::Unsighted),
            otherwise => otherwise.clone(),
        }
    }
}

fn invariant(origin: &Origin, ledger: &Ledger) -> Status {
    let entry = ledger.entries().iter().find(|it| {
        matches!(it.claim.kind, ClaimKind::Invariant | ClaimKind::Theorem)
            && it.claim.origin == *origin
    });
    match entry.map_or(Status::Open(Unchecked::NoCheck), |it| it.status.clone()) {
        // So that another conjunct, which holds, does not outweigh it.
        Status::Open(reason) => Status::Excepted(reason),
        status => status,
    }
}
