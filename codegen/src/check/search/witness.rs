//! Findings from a search that ran elsewhere. It names a state in which each property fails, and the
//! way there. The interpreter follows that way and looks for itself, so it has seen each finding.

use super::drawn::Position;
use super::replay::Blocked;
use super::{Expansion, FUEL_PER_STATE, Limits, Outcome, Search, charts, drawn};
use crate::check::chart::Configuration;
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::emit::embedded::search::{
    Call, Drawn, Fault, Property as Reported, Summary, unfold_sign,
};
use crate::eval::{Evaluated, Events, Interpreter, TOO_WIDE, Value};
use crate::findings::{CodeLimit, Cut, Property, Site};
use crate::instance::Instance;
use crate::model::{ElementPath, EventId, Labelled, Type};

/// Interpreter steps for finding an event that refutes a deadlock.
const FUEL_FOR_DEADLOCK: u64 = 10_000_000;

/// Gives the calls that property to a state, from INITIALISATION on.
pub type Routes<'r> = &'r mut dyn FnMut(usize) -> Result<Vec<Call>>;

/// `cut` is why that search stopped short, if it did.
pub fn confirm(
    instance: &Instance,
    limits: Limits,
    (summary, cut): (&Summary, Option<Cut>),
    properties: &[(Option<usize>, Reported)],
    routes: Routes,
) -> Result<Outcome> {
    let (machine, mut cuts) = (&instance.machine, Vec::from_iter(cut));
    let (charts, events) = (charts(instance, &mut cuts), Events::new(machine, &instance.planner));
    let mut total = Search::new(instance, &events, &charts, limits, None);
    total.outcome.cuts = cuts;
    summary.fired.iter().for_each(|&event| total.fired[event] = true);
    for (state, property) in properties {
        if matches!(property, Reported::Drawn(drawn) if !total.is_news(drawn)) {
            continue;
        }
        let mut search = Search::new(instance, &events, &charts, limits, None);
        let mut interpreter = instance.interpreter(FUEL_PER_STATE);
        if let Some(state) = *state {
            match search.take(&routes(state)?, &mut interpreter) {
                Ok(()) => {}
                Err(Blocked::TooHard) => {
                    total.outcome.cuts.push(Cut::Unconfirmed);
                    continue;
                }
                Err(Blocked::At(id)) => {
                    return Err(disagreement(
                        instance,
                        &format!("a firing of {}", machine.event(id).name),
                    ));
                }
            }
        }
        interpreter.fuel = limits.fuel.min(FUEL_PER_STATE);
        match search.examine(property, &mut interpreter) {
            Ok(()) if search.reported.is_empty() && search.outcome.cuts.is_empty() => {
                return Err(disagreement(instance, "a finding"));
            }
            Ok(()) => {}
            Err(_) => search.outcome.cuts.push(Cut::Unconfirmed),
        }
        total.reported.extend(search.reported);
        total.outcome.findings.extend(search.outcome.findings);
        total.outcome.cuts.extend(search.outcome.cuts);
    }
    total.outcome.findings.sort_by_key(|it| it.trace.as_ref().map(|trace| trace.steps().len()));
    total.outcome.cuts =
        indexmap::IndexSet::<Cut>::from_iter(total.outcome.cuts).into_iter().collect();
    if total.outcome.cuts.is_empty() && summary.states > 0 {
        total.report_absences();
    }
    let Summary { states, transitions, deadlocked_states, .. } = *summary;
    Ok(Outcome { states, transitions, deadlocked_states, ..total.outcome })
}

fn disagreement(instance: &Instance, what: &str) -> Error {
    let message = format!("the interpreter does not confirm {what} of the compiled engine");
    Diagnostic::new(message)
        .at(&instance.machine.origin)
        .help("this is a bug in evbgen; `--engine interpreter` checks the model without generated code")
        .into()
}

fn value(ty: &Type, numbers: &mut impl Iterator<Item = u64>) -> Option<Value> {
    Some(match ty {
        Type::Bool => Value::Bool(numbers.next()? == 1),
        Type::Int => Value::Int(unfold_sign(numbers.next()?)),
        Type::Carrier(_) => Value::Element(numbers.next()? as usize),
        Type::Pair(left, right) => Value::pair(value(left, numbers)?, value(right, numbers)?),
        Type::Set(element) => Value::Set(
            (0..numbers.next()?).map(|_| value(element, numbers)).collect::<Option<_>>()?,
        ),
    })
}

impl<'a> Search<'a> {
    /// `None` is INITIALISATION.
    fn event_id(&self, number: usize) -> Option<EventId> {
        (number < self.instance.machine.events.len()).then_some(EventId(number))
    }

    fn take(&mut self, calls: &[Call], interpreter: &mut Interpreter) -> Result<(), Blocked> {
        let machine = &self.instance.machine;
        let decode = |Call { event, inputs }: &Call| {
            let (id, mut numbers) = (self.event_id(*event), inputs.iter().copied());
            let inputs = machine
                .event(id)
                .inputs()
                .into_iter()
                .map(|input| value(&machine[input].ty, &mut numbers));
            inputs.collect::<Option<_>>().map(|inputs| (id, inputs)).ok_or(Blocked::At(id))
        };
        let route = calls.iter().map(decode).collect::<Result<Vec<_>, _>>()?;
        self.go_to(&route, interpreter)
    }

    fn examine(&mut self, property: &Reported, interpreter: &mut Interpreter<'a>) -> Evaluated<()> {
        let state = self.graph.get(0).cloned().unwrap_or_default();
        let mut expansion = Expansion::of(&state, self.charts);
        match *property {
            Reported::Formula { formula, fault, .. } => {
                let machine = &self.instance.machine;
                let invariants = machine.invariants.iter().map(Labelled::path);
                if let Some(path) =
                    invariants.chain(machine.variants.iter().map(Labelled::path)).nth(formula)
                {
                    self.strand(Site::Element(path), fault);
                }
                self.check_invariants(interpreter)
            }
            Reported::Obstacle { event, element, fault } => {
                let id = self.event_id(event);
                let event = self.instance.machine.event(id);
                let guards = event.guards.iter().map(|guard| &guard.label);
                let label = guards.chain(event.actions.iter().map(|it| &it.label)).nth(element);
                let site = match label {
                    Some(label) => Site::Element(ElementPath::new(&event.name, label)),
                    None => Site::Event(event.name.clone()),
                };
                let known = self.graph.len();
                self.fire(id, &mut expansion, interpreter)?;
                // The states that generated code cannot hold are the ones that break an invariant.
                if self.strand(site, fault) {
                    for index in known..self.graph.len() {
                        self.current = Some(index);
                        interpreter.load(self.graph.get(index).map_or(&[], |state| state));
                        self.check_invariants(interpreter)?;
                    }
                }
                Ok(())
            }
            Reported::Variant { event } => {
                self.fire(self.event_id(event), &mut expansion, interpreter)
            }
            Reported::Deadlock => {
                // Generated code prunes arguments that the interpreter may never get through.
                let mut prober = interpreter.clone();
                prober.fuel = FUEL_FOR_DEADLOCK;
                let mut events = self.instance.machine.event_ids();
                let _too_hard =
                    events.try_for_each(|id| self.fire(Some(id), &mut expansion, &mut prober));
                if !expansion.live {
                    self.reported.insert(Property::DeadlockFree);
                    self.record(self.explainer.deadlock(interpreter));
                }
                Ok(())
            }
            Reported::Drawn(_) if self.current.is_none() => {
                self.fire(None, &mut expansion, interpreter)
            }
            Reported::Drawn(_) => self.expand(&state, interpreter),
        }
    }

    /// Records a cut if the fault is one of generated code, and not of the model.
    fn strand(&mut self, site: Site, fault: Fault) -> bool {
        let limit = match fault {
            Fault::Violated | Fault::Undefined | Fault::Sampled => return false,
            Fault::Overflow => {
                self.outcome.cuts.push(Cut::Unevaluated { site, reason: TOO_WIDE });
                return false;
            }
            Fault::OutOfRange => CodeLimit::OutOfRange,
            Fault::Full => CodeLimit::Full,
            Fault::Refused => CodeLimit::Refused,
        };
        self.outcome.cuts.push(Cut::GeneratedCode { site, limit });
        true
    }

    /// Notes what happens in the diagram, and tells whether there is a finding that is not known yet.
    fn is_news(&mut self, drawn: &Drawn) -> bool {
        let Some(charts) = self.charts.iter().find(|charts| charts.sheet == drawn.sheet) else {
            return false;
        };
        let configuration = |bits| Configuration::of_bits(bits, charts.diagrams.states.len());
        let (mut position, mut broken) = (Position::new(configuration(&drawn.before)), Vec::new());
        for firing in &drawn.moves {
            let (id, after) = (self.event_id(firing.event), configuration(&firing.after));
            let disagreements =
                self.seen.add_firing(charts, &mut position, (id, firing.is_addressed), &after);
            broken.extend(disagreements.iter().map(|it| drawn::property(id, charts, it)));
        }
        let uncertain: Vec<_> =
            drawn.uncertain.iter().filter_map(|&event| self.event_id(event)).collect();
        self.seen.add_state(charts, &position, &uncertain);
        let overlaps = self.certain_overlaps(charts, &position, &uncertain);
        broken.extend(overlaps.into_iter().map(|pair| drawn::exclusion(charts, pair)));
        broken.iter().any(|property| !self.reported.contains(property))
    }
}
