//! Findings from a search that ran elsewhere. It names a state for each topic and the way there. The
//! interpreter follows that way and looks for itself, so each finding is one that it has seen.

use std::collections::BTreeSet;

use super::replay::Blocked;
use super::{Expansion, FUEL_PER_STATE, Limits, Outcome, Search, Topic, charts};
use crate::check::chart::Configuration;
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::emit::embedded::search::{Call, Drawn, Fault, Summary, Topic as Lead, unfold_sign};
use crate::eval::{Evaluated, Events, Interpreter, TOO_WIDE, Value};
use crate::instance::Instance;
use crate::model::{EventId, StateId, Type};

const TOO_HARD: &str =
    "the interpreter needs too much work to confirm a finding, which is left out";

/// Interpreter steps for finding an event that refutes a deadlock.
const FUEL_FOR_DEADLOCK: u64 = 10_000_000;

/// Gives the calls that lead to a state, from INITIALISATION on.
pub type Routes<'r> = &'r mut dyn FnMut(usize) -> Result<Vec<Call>>;

/// `cut` is why that search stopped short, if it did.
pub fn confirm(
    instance: &Instance,
    limits: Limits,
    (summary, cut): (&Summary, Option<String>),
    leads: &[(Option<usize>, Lead)],
    routes: Routes,
) -> Result<Outcome> {
    let (machine, mut cuts) = (&instance.machine, Vec::from_iter(cut));
    let (charts, events) = (charts(instance, &mut cuts), Events::new(machine, &instance.planner));
    let mut total = Search::new(instance, &events, &charts, limits, None);
    total.outcome.cuts = cuts;
    summary.fired.iter().for_each(|&event| total.fired[event] = true);
    for (state, lead) in leads {
        if matches!(lead, Lead::Drawn(drawn) if !total.is_news(drawn)) {
            continue;
        }
        let mut search = Search::new(instance, &events, &charts, limits, None);
        let mut interpreter = instance.interpreter(FUEL_PER_STATE);
        if let Some(state) = *state {
            match search.take(&routes(state)?, &mut interpreter) {
                Ok(()) => {}
                Err(Blocked::TooHard) => {
                    total.outcome.cuts.push(TOO_HARD.to_owned());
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
        match search.examine(lead, &mut interpreter) {
            Ok(()) if search.reported.is_empty() && search.outcome.cuts.is_empty() => {
                return Err(disagreement(instance, "a finding"));
            }
            Ok(()) => {}
            Err(_) => search.outcome.cuts.push(TOO_HARD.to_owned()),
        }
        total.reported.extend(search.reported);
        total.outcome.findings.extend(search.outcome.findings);
        total.outcome.cuts.extend(search.outcome.cuts);
    }
    total.outcome.findings.sort_by_key(|it| it.trace.as_ref().map(|trace| trace.steps.len()));
    total.outcome.cuts =
        indexmap::IndexSet::<String>::from_iter(total.outcome.cuts).into_iter().collect();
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

    fn examine(&mut self, lead: &Lead, interpreter: &mut Interpreter<'a>) -> Evaluated<()> {
        let state = self.graph.get(0).cloned().unwrap_or_default();
        let mut expansion = Expansion::of(&state, self.charts);
        match *lead {
            Lead::Claim { claim, fault, .. } => {
                let machine = &self.instance.machine;
                let invariants = machine.invariants.iter().map(|it| (&it.component, &it.label));
                let mut claims =
                    invariants.chain(machine.variants.iter().map(|it| (&it.component, &it.label)));
                if let Some((component, label)) = claims.nth(claim) {
                    self.strand(&format!("{component}/{label}"), fault);
                }
                self.check_invariants(interpreter)
            }
            Lead::Obstacle { event, element, fault } => {
                let id = self.event_id(event);
                let event = self.instance.machine.event(id);
                let guards = event.guards.iter().map(|guard| &guard.label);
                let label = guards.chain(event.actions.iter().map(|it| &it.label)).nth(element);
                let path =
                    label.map_or(event.name.clone(), |label| format!("{}/{label}", event.name));
                let known = self.graph.len();
                self.fire(id, &mut expansion, interpreter)?;
                // The states that generated code cannot hold are the ones that break an invariant.
                if self.strand(&path, fault) {
                    for index in known..self.graph.len() {
                        self.current = Some(index);
                        interpreter.load(self.graph.get(index).map_or(&[], |state| state));
                        self.check_invariants(interpreter)?;
                    }
                }
                Ok(())
            }
            Lead::Variant { event } => self.fire(self.event_id(event), &mut expansion, interpreter),
            Lead::Deadlock => {
                // Generated code prunes arguments that the interpreter may never get through.
                let mut prober = interpreter.clone();
                prober.fuel = FUEL_FOR_DEADLOCK;
                let mut events = self.instance.machine.event_ids();
                let _too_hard =
                    events.try_for_each(|id| self.fire(Some(id), &mut expansion, &mut prober));
                if !expansion.live {
                    self.reported.insert(Topic::Deadlock);
                    self.record(self.explainer.deadlock(interpreter));
                }
                Ok(())
            }
            Lead::Drawn(_) if self.current.is_none() => {
                self.fire(None, &mut expansion, interpreter)
            }
            Lead::Drawn(_) => self.expand(&state, interpreter),
        }
    }

    /// Records a cut if the fault is one of generated code, and not of the model.
    fn strand(&mut self, path: &str, fault: Fault) -> bool {
        let problem = match fault {
            Fault::Violated | Fault::Undefined | Fault::Sampled => return false,
            Fault::Overflow => {
                self.cut_short(path, TOO_WIDE);
                return false;
            }
            Fault::OutOfRange => {
                "gives a value outside the invariant that its representation relies on"
            }
            Fault::Full => "needs more room than a set has; see [capacities] and `alloc`",
            Fault::Refused => "refuses arguments that the guards allow",
        };
        self.outcome.cuts.push(format!(
            "in generated code, {path} {problem}; only `--engine interpreter` searches beyond that"
        ));
        true
    }

    /// Notes the states that are active, and tells whether there is a finding that is not known yet.
    fn is_news(&mut self, drawn: &Drawn) -> bool {
        let Some(charts) = self.charts.iter().find(|charts| charts.sheet == drawn.sheet) else {
            return false;
        };
        let configuration = |bits| Configuration::of_bits(bits, charts.diagrams.states.len());
        let (before, mut moves, mut topics) =
            (configuration(&drawn.before), BTreeSet::new(), Vec::new());
        for (id, visited) in self.visited[drawn.sheet].iter_mut().enumerate() {
            *visited |= before.has(StateId(id));
        }
        for firing in &drawn.moves {
            let id = self.event_id(firing.event);
            let (disagreements, taken) =
                charts.judge(id, firing.is_addressed, &before, &configuration(&firing.after));
            topics.extend(disagreements.iter().map(|it| Topic::of_disagreement(id, charts, it)));
            moves.extend(taken);
        }
        let uncertain: Vec<_> =
            drawn.uncertain.iter().filter_map(|&event| self.event_id(event)).collect();
        let overlaps = self.certain_overlaps(charts, &moves, &uncertain);
        topics.extend(overlaps.iter().map(|[a, b]| Topic::Overlap(a.event, b.event)));
        topics.iter().any(|topic| !self.reported.contains(topic))
    }
}
