//! Looks in the Event-B for each guard, action, witness and state invariant that is drawn.

use std::collections::BTreeSet;

use super::drawing::{Drawing, Kind, Link, Part, Place, Text};
use super::formulas::{has_branch, has_each_branch, requires, updates};
use super::regions::Placement;
use super::{Binding, REGENERATE};
use crate::diagnostic::Result;
use crate::model::{Edge, Encoding, End, Event, EventId, Origin, Pred, PredKind, StateId, Tie};

/// The most events that a message names.
const MOST_NAMED: usize = 3;

/// A transition into a Junction, among those from its source.
#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Only,
    OneOfSeveral,
}

impl Binding<'_> {
    pub(super) fn find_text(
        &mut self,
        drawing: &Drawing,
        (part, text): (&Part, &Text),
        placement: &Placement,
        arrows: &[Tie],
    ) -> Tie {
        let (noun, site, result) = match text.place {
            Place::Guard(at) | Place::Action(at) | Place::Witness(at) => {
                let [source, target] = drawing.ends(&drawing.transitions[at]);
                let site = format!("on the transition from {source} to {target}");
                let edges = match &arrows[at] {
                    Tie::Edges(edges) => {
                        Vec::from_iter(edges.iter().map(|&it| self.diagrams.edges[it]))
                    }
                    Tie::Default(_) => return Tie::NoEvent,
                    _ => return Tie::LeftOut,
                };
                let is =
                    |kind, end: &Link| end.as_ref().is_ok_and(|&it| drawing.nodes[it].kind == kind);
                let own = &drawing.transitions[at];
                let siblings = drawing.transitions.iter().filter(|it| it.source == own.source);
                let is_only = is(Kind::State, &own.source)
                    && siblings.filter(|it| is(Kind::Connector, &it.target)).count() == 1;
                let branch = is(Kind::Connector, &own.target).then_some(if is_only {
                    Branch::Only
                } else {
                    Branch::OneOfSeveral
                });
                match text.place {
                    Place::Guard(_) => {
                        ("guard", site, self.find_guard(&text.formula, &edges, branch))
                    }
                    Place::Witness(_) => ("witness", site, self.find_witness(text, &edges)),
                    _ => ("action", site, self.find_action(&text.formula, &edges)),
                }
            }
            Place::Entry(node) | Place::Exit(node) | Place::Invariant(node) => {
                let Some(&state) = placement.states.get(&node) else { return Tie::LeftOut };
                let (site, formula) = (format!("in {}", drawing.nodes[node].name), &text.formula);
                match text.place {
                    Place::Entry(_) => {
                        ("entry action", site, self.find_action(formula, &self.entries(state)))
                    }
                    Place::Exit(_) => {
                        ("exit action", site, self.find_action(formula, &self.exits(state)))
                    }
                    _ => ("invariant", site, self.find_invariant(formula, state)),
                }
            }
        };
        result.unwrap_or_else(|lack| {
            let Text { label, formula, .. } = text;
            let message = format!("the {noun} {label}, `{formula}`, is drawn {site}, but {lack}");
            let help = format!("the check and the generated code follow the Event-B; {REGENERATE}");
            Tie::Lacking(self.fault(&drawing.charts[0].name, Some(&part.name), message, &help))
        })
    }

    /// A guard that leads into a Junction is on a `branch`: it need only hold along with its source.
    fn find_guard(
        &self,
        text: &str,
        edges: &[Edge],
        branch: Option<Branch>,
    ) -> Result<Tie, String> {
        self.in_each(edges, |event, edge| {
            let mut wanted = self.formulas.predicate(text, Some(event))?.conjuncts();
            let guards =
                Pred::new(PredKind::And(event.guards.iter().map(|it| it.body.clone()).collect()));
            let is_required = wanted.iter().all(|it| requires(&guards, it));
            if is_required || branch.is_none() {
                return Ok(is_required);
            }
            if let Some(source) = edge.source.state() {
                let source = self.formulas.predicate(&self.test(source), Some(event))?;
                if branch == Some(Branch::Only) && !has_each_branch(&guards, &source, &wanted) {
                    return Ok(false);
                }
                wanted.push(source);
            }
            Ok(has_branch(&guards, &wanted))
        })
    }

    fn find_action(&self, text: &str, edges: &[Edge]) -> Result<Tie, String> {
        self.in_each(edges, |event, _| {
            let written = Vec::from_iter(event.actions.iter().flat_map(|it| updates(&it.body)));
            Ok(updates(&self.formulas.action(text, event)?).iter().all(|it| written.contains(it)))
        })
    }

    /// By its text, as it names what only the abstract event declares.
    fn find_witness(
        &self,
        Text { label, formula, .. }: &Text,
        edges: &[Edge],
    ) -> Result<Tie, String> {
        let bare = |text: &str| text.replace(char::is_whitespace, "");
        self.in_each(edges, |event, _| {
            Ok(event
                .witnesses
                .iter()
                .any(|it| it.label == *label && bare(&it.text) == bare(formula)))
        })
    }

    /// The error says what is lacking.
    fn in_each(
        &self,
        edges: &[Edge],
        has: impl Fn(&Event, &Edge) -> Result<bool>,
    ) -> Result<Tie, String> {
        let mut lacking = BTreeSet::new();
        for edge in edges {
            let event = self.machine.event(edge.event);
            match has(event, edge) {
                Ok(true) => {}
                Ok(false) => lacking.extend([event.name.as_str()]),
                Err(error) => {
                    let cause = &error.diagnostic().message;
                    return Err(format!("cannot be part of {}: {cause}", event.name));
                }
            }
        }
        let named = Vec::from_iter(lacking.iter().copied().take(MOST_NAMED)).join(", ");
        match lacking.len() {
            0 if edges.is_empty() => Ok(Tie::NoEvent),
            0 => Ok(Tie::Written),
            1..=MOST_NAMED => Err(format!("is missing from {named}")),
            count => Err(format!("is missing from {named} and {} more", count - MOST_NAMED)),
        }
    }

    fn find_invariant(&self, text: &str, state: StateId) -> Result<Tie, String> {
        let for_all = self.copy.as_ref().map_or(String::new(), |(this, _)| format!("∀{this}·"));
        let as_generated = format!("{for_all}({}) ⇒ ({text}\n)", self.test(state));
        let as_generated = self.formulas.predicate(&as_generated, None).map_err(|error| {
            format!("cannot be part of {}: {}", self.machine.name, error.diagnostic().message)
        })?;
        // What holds in every state holds in this one.
        let everywhere = || self.stating(&self.formulas.predicate(text, None).ok()?);
        let origins = self.stating(&as_generated).or_else(everywhere);
        origins.map(Tie::Invariants).ok_or(format!("is missing from {}", self.machine.name))
    }

    /// For each conjunct, an invariant that has it.
    fn stating(&self, wanted: &Pred) -> Option<Vec<Origin>> {
        let find = |conjunct: &Pred| {
            let mut invariants = self.machine.invariants.iter().chain(&self.machine.gluing);
            invariants.find(|it| requires(&it.body, conjunct)).map(|it| it.origin.clone())
        };
        wanted.conjuncts().iter().map(find).collect()
    }

    /// That the state is active, as UML-B writes it.
    fn test(&self, state: StateId) -> String {
        let (name, region) =
            (&self.diagrams[state].name, &self.diagrams[self.diagrams[state].region]);
        match (region.encoding, &self.copy) {
            (Encoding::Flags, None) => format!("{name} = TRUE"),
            (Encoding::Flags, Some((this, _))) => format!("{this} ∈ {name}"),
            (Encoding::Enumeration(_), None) => format!("{} = {name}", region.name),
            (Encoding::Enumeration(_), Some((this, _))) => {
                format!("{}({this}) = {name}", region.name)
            }
        }
    }

    /// The edges that end at the state, that cross into it, or that enter it by default.
    fn entries(&self, state: StateId) -> Vec<Edge> {
        let (diagrams, region) = (&self.diagrams, self.diagrams[state].region);
        let enters = |edge: &&Edge| {
            edge.target == End::State(state)
                || (diagrams.is_within(edge.target, state)
                    && !diagrams.is_within(edge.source, state))
        };
        let mut edges = Vec::from_iter(diagrams.edges.iter().filter(enters).copied());
        if let Some(parent) = diagrams[region].parent.filter(|_| diagrams[state].is_default) {
            let is_led = |event: Option<EventId>| {
                diagrams.edges_of(event).any(|edge| diagrams.lies_in(edge.target, region))
            };
            let by_default = |edge: &Edge| edge.source != edge.target && !is_led(edge.event);
            edges.extend(self.entries(parent).into_iter().filter(by_default));
        }
        edges
    }

    /// The edges that start at the state or at one around it, or that cross out of it.
    fn exits(&self, state: StateId) -> Vec<Edge> {
        let diagrams = &self.diagrams;
        let leaves = |edge: &&Edge| {
            diagrams.ancestry(state).any(|outer| edge.source == End::State(outer))
                || (diagrams.is_within(edge.source, state)
                    && !diagrams.is_within(edge.target, state))
        };
        diagrams.edges.iter().filter(leaves).copied().collect()
    }
}
