//! Holds each line of a driver's transcript against the interpreter.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, Lines};

use super::{Coverage, FUEL, Reach};
use crate::emit::TestPlan;
use crate::eval::{Events, FaultKind, Interpreter, Obstacle, State, Stop, Value};
use crate::instance::Instance;
use crate::model::{Encoding, Event, EventId, Region, StateId};

type Verdict<T = ()> = Result<T, String>;

pub(super) struct Oracle<'a, R> {
    instance: &'a Instance,
    test_plan: &'a TestPlan,
    reach: Reach,
    events: Events,
    interpreter: Interpreter<'a>,
    lines: Lines<R>,
    /// By the driver's numbers; `None` where the interpreter could not follow.
    states: Vec<Option<State>>,
    /// For each state that was expanded, the state that each call led to.
    successors: BTreeMap<usize, Successors>,
    /// No firing of the model has been found to be missing from the test plan.
    all_firings_tried: bool,
    coverage: Coverage,
}

/// The number of a state, by the position of the call that led there.
type Successors = BTreeMap<usize, usize>;

fn failure(kind: &str, owner: &str, label: &str) -> String {
    format!("{kind}\t{owner:?}\t{label:?}")
}

fn kind(line: &str) -> &str {
    line.split('\t').next().unwrap_or_default()
}

/// As the driver prints it.
pub(super) fn canonical(value: &Value) -> String {
    match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Int(number) => number.to_string(),
        Value::Element(index) => index.to_string(),
        Value::Pair(pair) => format!("({},{})", canonical(&pair.0), canonical(&pair.1)),
        Value::Set(set) => format!("[{}]", set.iter().map(canonical).collect::<Vec<_>>().join(",")),
    }
}

impl<'a, R: BufRead> Oracle<'a, R> {
    pub fn new(
        instance: &'a Instance,
        test_plan: &'a TestPlan,
        reach: Reach,
        transcript: R,
    ) -> Self {
        Oracle {
            instance,
            test_plan,
            reach,
            events: Events::new(&instance.machine, &instance.planner),
            interpreter: instance.interpreter(FUEL),
            lines: transcript.lines(),
            states: Vec::new(),
            successors: BTreeMap::new(),
            all_firings_tried: true,
            coverage: Coverage::default(),
        }
    }

    pub fn judge(mut self) -> Verdict<Coverage> {
        let mut starts = Successors::new();
        for (at, inputs) in self.test_plan.starts.iter().enumerate() {
            let line = self.line()?;
            starts.extend(self.destination(&line).map(|number| (at, number)));
            self.call(&line, &self.instance.machine.initialisation, inputs)?;
        }
        self.all_firings_tried &= self.planned(None).is_some_and(|all| all.len() == starts.len());
        self.coverage.transitions = 0;
        for number in 0..self.test_plan.breadth {
            if number == self.states.len() {
                break;
            }
            self.visit(number)?;
        }
        for route in &self.test_plan.routes {
            let (mut next, mut calls) = (starts.get(&route.start).copied(), route.calls.iter());
            while let Some(number) = next {
                self.visit(number)?;
                next = calls.next().and_then(|call| self.successors[&number].get(call).copied());
            }
        }
        if self.lines.next().is_some() {
            return Err("the transcript goes on after the last state".to_owned());
        }
        let Coverage { expanded, skipped, .. } = self.coverage;
        let exhaustive = self.all_firings_tried && skipped == 0 && expanded == self.states.len();
        Ok(Coverage { states: self.states.len(), exhaustive, ..self.coverage })
    }

    fn describe(&self, state: &State) -> String {
        let equations = self.instance.machine.variables.iter().zip(state);
        equations
            .map(|(&variable, value)| self.instance.notation().equation(variable, value))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn line(&mut self) -> Verdict<String> {
        self.interpreter.fuel = FUEL;
        self.lines.next().ok_or("the transcript ends early")?.map_err(|error| error.to_string())
    }

    fn skip(&mut self, line: &str) -> Verdict {
        self.coverage.skipped += 1;
        self.states.extend((kind(line) == "new").then_some(None));
        Ok(())
    }

    /// The number of the state that a line, which is still to be judged, leads to.
    fn destination(&self, line: &str) -> Option<usize> {
        match line.split_once('\t')? {
            ("new", _) => Some(self.states.len()),
            ("old", number) => number.parse().ok().filter(|&number| number < self.states.len()),
            _ => None,
        }
    }

    fn visit(&mut self, number: usize) -> Verdict {
        if self.successors.contains_key(&number) {
            return Ok(());
        }
        let successors = match self.states[number].clone() {
            Some(state) => self
                .expand(&state)
                .map_err(|problem| format!("{problem}\nin the state {}", self.describe(&state)))?,
            None => self.pass_over()?,
        };
        self.successors.insert(number, successors);
        Ok(())
    }

    /// Reads the lines of a state that the interpreter could not reach.
    fn pass_over(&mut self) -> Verdict<Successors> {
        let mut successors = Successors::new();
        let invariants = self.line()?;
        self.skip(&invariants)?;
        for at in 0..self.test_plan.calls.len() {
            let line = self.line()?;
            successors.extend(self.destination(&line).map(|number| (at, number)));
            self.skip(&line)?;
        }
        let step = self.line()?;
        self.skip(&step)?;
        Ok(successors)
    }

    fn expand(&mut self, state: &State) -> Verdict<Successors> {
        self.interpreter.load(state);
        self.coverage.expanded += 1;
        self.invariants()?;
        let (mut enabled, mut successors) = (BTreeSet::new(), Successors::new());
        for (at, call) in self.test_plan.calls.iter().enumerate() {
            let line = self.line()?;
            successors.extend(self.destination(&line).map(|number| (at, number)));
            if self.call(&line, &self.instance.machine[call.0], &call.1)? {
                enabled.insert(call);
            }
        }
        // The search finds arguments by a plan, whereas the calls above read the guards as written.
        for id in self.instance.machine.event_ids() {
            let planned = self.planned(Some(id));
            let tried = enabled.iter().filter(|call| call.0 == id).count();
            self.all_firings_tried &= planned.as_ref().is_some_and(|all| all.len() == tried);
            let Some(planned) = planned else { continue };
            for call in self.test_plan.calls.iter().filter(|call| call.0 == id) {
                if planned.contains(&call.1) != enabled.contains(call) {
                    return Err(format!(
                        "the plan and the guards of {} disagree on {:?}",
                        self.instance.machine[id].name, call.1
                    ));
                }
            }
        }
        self.step()?;
        Ok(successors)
    }

    /// The inputs of every firing, if there is no obstacle but false guards.
    fn planned(&mut self, id: Option<EventId>) -> Option<BTreeSet<Vec<Value>>> {
        let event = self.instance.machine.event(id);
        let (mut inputs, mut clear) = (BTreeSet::new(), true);
        self.interpreter.fuel = self.reach.search_fuel(id);
        let finished =
            self.interpreter.firings(event, self.events.plan(id), &mut |_, firing| match firing {
                Ok(firing) => clear &= inputs.insert(firing.inputs),
                Err(Obstacle::Refused(Stop::Guard(at))) => clear &= !event.guards[at].theorem,
                Err(_) => clear = false,
            });
        self.interpreter.fuel = FUEL;
        (clear && finished.is_ok()).then_some(inputs)
    }

    fn invariants(&mut self) -> Verdict {
        let line = self.line()?;
        let mut expected = "hold".to_owned();
        for invariant in &self.instance.machine.invariants {
            let kind = match self.interpreter.holds(&invariant.body).map_err(|fault| fault.kind) {
                Ok(true) => continue,
                Ok(false) => "Violated",
                Err(FaultKind::Undefined) => "Undefined",
                Err(_) => return self.skip(&line),
            };
            expected = failure(kind, &invariant.component, &invariant.label);
            break;
        }
        self.compare("the invariants", &line, &expected)
    }

    fn compare(&mut self, what: &str, line: &str, expected: &str) -> Verdict {
        // With an overflow and an ill-defined part in one formula, either may come first.
        let limit =
            kind(line) == "Full" || (kind(line) == "Overflow" && kind(expected) == "Undefined");
        match line == expected {
            true => Ok(()),
            false if limit => self.skip(line),
            false => Err(format!(
                "for {what}, the generated code gives `{line}` and the interpreter `{expected}`"
            )),
        }
    }

    /// Tells whether the interpreter can make the call.
    fn call(&mut self, line: &str, event: &Event, inputs: &[Value]) -> Verdict<bool> {
        let (kind_expected, stop) = match self.interpreter.fire(event, inputs) {
            Ok(target) => {
                let arrived = self.arrive(line, target);
                return arrived
                    .map(|()| true)
                    .map_err(|problem| format!("after {} {inputs:?}, {problem}", event.name));
            }
            Err(Obstacle::Refused(Stop::Guard(at))) if event.guards[at].theorem => {
                ("Violated", Stop::Guard(at))
            }
            Err(Obstacle::Refused(stop)) => ("Refused", stop),
            Err(Obstacle::Faulty(stop, fault)) if fault.kind == FaultKind::Undefined => {
                ("Undefined", stop)
            }
            Err(_) => {
                self.skip(line)?;
                return Ok(false);
            }
        };
        *(if kind_expected == "Refused" {
            &mut self.coverage.refusals
        } else {
            &mut self.coverage.faults
        }) += 1;
        let label = match stop {
            // Actions are simultaneous, so of two that fail either may be named.
            Stop::Action(_)
                if kind_expected == "Undefined"
                    && matches!(kind(line), "Undefined" | "OutOfRange") =>
            {
                return Ok(false);
            }
            Stop::Action(at) => &event.actions[at].label,
            Stop::Guard(at) => &event.guards[at].label,
        };
        let expected = failure(kind_expected, &event.name, label);
        if line != expected {
            self.compare(&format!("{} {inputs:?}", event.name), line, &expected)?;
        }
        Ok(false)
    }

    fn arrive(&mut self, line: &str, target: State) -> Verdict {
        let agrees = match line.split_once('\t') {
            Some(("new", values)) => {
                self.states.push(Some(target.clone()));
                values == self.observe(&target)
            }
            Some(("old", number)) => {
                let state = number.parse().ok().and_then(|number: usize| self.states.get(number));
                state.is_some_and(|state| state.as_ref().is_none_or(|state| *state == target))
            }
            Some(("OutOfRange", _)) if self.breaks_an_invariant(&target) => {
                self.coverage.faults += 1;
                // The model goes on from a state that the code cannot hold.
                self.all_firings_tried = false;
                return Ok(());
            }
            Some(("Full", _)) => return self.skip(line),
            _ => false,
        };
        self.coverage.transitions += 1;
        if agrees {
            Ok(())
        } else {
            Err(format!(
                "the generated code gives `{line}` and the interpreter {}",
                self.describe(&target)
            ))
        }
    }

    fn breaks_an_invariant(&self, state: &State) -> bool {
        let mut interpreter = self.interpreter.clone();
        interpreter.load(state);
        self.instance
            .machine
            .invariants
            .iter()
            .any(|invariant| !matches!(interpreter.holds(&invariant.body), Ok(true)))
    }

    fn observe(&self, state: &State) -> String {
        let machine = &self.instance.machine;
        let value = |symbol| {
            machine.variables.iter().position(|&variable| variable == symbol).map(|at| &state[at])
        };
        let positions = |region: &Region| {
            let is_set = |&state: &StateId| {
                let marker = machine.diagrams[state].marker;
                match region.encoding {
                    Encoding::Flags => value(marker) == Some(&Value::Bool(true)),
                    Encoding::Enumeration(variable) => {
                        value(variable) == self.instance.constants.get(&marker)
                    }
                }
            };
            let set: Vec<bool> = region.states.iter().map(is_set).collect();
            let unique = set.iter().filter(|&&set| set).count() == 1;
            set.into_iter().map(move |set| (set && unique).to_string())
        };
        state
            .iter()
            .map(canonical)
            .chain(machine.diagrams.regions.iter().flat_map(positions))
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn step(&mut self) -> Verdict {
        let line = self.line()?;
        for &id in &self.instance.step_order {
            let event = &self.instance.machine[id];
            let Some(planned) = self.planned(Some(id)) else { return self.skip(&line) };
            let expected = match Vec::from_iter(planned)[..] {
                [] => continue,
                [ref inputs] => {
                    let target = self.interpreter.fire(event, inputs).ok();
                    if kind(&line) == "OutOfRange"
                        && target.is_some_and(|target| self.breaks_an_invariant(&target))
                    {
                        return Ok(());
                    }
                    let number = self
                        .test_plan
                        .calls
                        .iter()
                        .position(|call| call.0 == id && call.1 == *inputs);
                    number.map_or("unlisted".to_owned(), |at| format!("call\t{at}"))
                }
                _ => failure("Ambiguous", &event.name, ""),
            };
            return self.compare("step", &line, &expected);
        }
        self.compare("step", &line, "none")
    }
}
