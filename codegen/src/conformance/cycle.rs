//! What the cycles of a decomposed model come to, by the interpreter and the rules in the manual.
//!
//! Generated code marks what is stale. This computes each result afresh in every cycle, and goes by
//! the times of writes only for a stage that keeps a state.

use std::collections::{BTreeMap, BTreeSet};

use oorandom::Rand32;

use super::FUEL;
use super::oracle::canonical;
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::{self, Cycle, Request};
use crate::eval::{Events, Obstacle, State, Stop, Value};
use crate::instance::Instance;
use crate::instance::dataflow::{Dataflow, Stage};
use crate::job::{Job, on_large_stack};
use crate::model::{EventId, Structure, Symbol};

/// Seeded cycles of a system that has nothing abstract, and whose start is fixed.
pub struct CycleWalk {
    /// The name of the crate.
    pub krate: String,
    /// A module whose `run` fails where the crate differs.
    pub script: String,
    /// How many cycles end in each way: `ok`, `refused` or `fault`.
    pub outcomes: BTreeMap<&'static str, usize>,
    /// The names of the events that happen.
    pub fired: BTreeSet<String>,
}

impl CycleWalk {
    /// Fails, too, if a cycle leaves a result out of date.
    pub fn new(job: &Job, count: usize) -> Result<CycleWalk> {
        on_large_stack(|| {
            let instances = job.instances()?;
            let blocks = instances.iter().find_map(|instance| match &instance.machine.structure {
                Structure::Decomposed(blocks) => Some((instance, blocks)),
                Structure::Single => None,
            });
            let (instance, blocks) =
                blocks.ok_or_else(|| Diagnostic::new("it is not decomposed"))?;
            let Dataflow { stages, cycles: loops, .. } = Dataflow::new(instance, blocks)?;
            let mut reference = Reference::new(instance, &stages)?;
            let (mut cycles, mut outcomes) = (Vec::new(), BTreeMap::new());
            for _ in 0..count {
                let requests = Vec::from_iter(stages.iter().map(|stage| reference.request(stage)));
                let outcome = reference.cycle(&requests).err().unwrap_or("ok");
                if outcome == "ok" && loops.is_empty() && !reference.is_up_to_date(&requests) {
                    return Err(Diagnostic::new("a stage stands before one that feeds it").into());
                }
                *outcomes.entry(outcome).or_default() += 1;
                let words =
                    [outcome.to_owned()].into_iter().chain(reference.state.iter().map(canonical));
                cycles.push(Cycle { requests, expected: Vec::from_iter(words).join(" ") });
            }
            let (krate, script) = emit::cycle_driver(instance, &cycles)?;
            Ok(CycleWalk { krate, script, outcomes, fired: reference.fired })
        })
    }
}

struct Reference<'a> {
    instance: &'a Instance,
    stages: &'a [Stage],
    events: Events,
    random: Rand32,
    state: State,
    /// The values that each input has had in some firing. In another state they may be refused.
    pools: BTreeMap<Symbol, Vec<Value>>,
    /// How many events have changed a variable so far.
    clock: usize,
    changed_at: BTreeMap<Symbol, usize>,
    /// For each stage, when it last began a turn that ended well.
    ran_at: Vec<Option<usize>>,
    fired: BTreeSet<String>,
}

impl<'a> Reference<'a> {
    fn new(instance: &'a Instance, stages: &'a [Stage]) -> Result<Self> {
        let start = instance.interpreter(FUEL).fire(&instance.machine.initialisation, &[]);
        Ok(Reference {
            instance,
            stages,
            events: Events::new(&instance.machine, &instance.planner),
            random: Rand32::new(0),
            state: start.map_err(|_| Diagnostic::new("its start is not fixed"))?,
            pools: BTreeMap::new(),
            clock: 0,
            changed_at: BTreeMap::new(),
            ran_at: vec![None; stages.len()],
            fired: BTreeSet::new(),
        })
    }

    fn request(&mut self, stage: &Stage) -> Option<Request> {
        let (machine, mut interpreter) = (&self.instance.machine, self.instance.interpreter(FUEL));
        interpreter.load(&self.state);
        for &id in &stage.events {
            let _cut =
                interpreter.firings(&machine[id], self.events.plan(Some(id)), &mut |_, it| {
                    for (symbol, value) in machine[id]
                        .inputs()
                        .into_iter()
                        .zip(it.into_iter().flat_map(|it| it.inputs))
                    {
                        let pool = self.pools.entry(symbol).or_default();
                        pool.extend((!pool.contains(&value)).then_some(value));
                    }
                });
        }
        let mut below = |count: usize| self.random.rand_range(0..count as u32) as usize;
        let event = stage.is_source.then(|| stage.events[below(stage.events.len())]);
        if event.map_or(stage.inputs.is_empty(), |_| below(3) > 0) {
            return None;
        }
        let symbols = event.map_or(stage.inputs.clone(), |id| machine[id].inputs());
        let values = symbols.into_iter().map(|symbol| {
            let pool = self.pools.get(&symbol)?;
            Some((symbol, pool[below(pool.len())].clone()))
        });
        Some(Request { event, values: values.collect::<Option<_>>()? })
    }

    fn cycle(&mut self, requests: &[Option<Request>]) -> Result<(), &'static str> {
        for (at, (stage, request)) in self.stages.iter().zip(requests).enumerate() {
            let has_news =
                |since| stage.reads.iter().any(|it| self.changed_at.get(it) > Some(&since));
            let is_due = match request {
                Some(_) => true,
                None if stage.is_source => false,
                None => !stage.is_stateful() || self.ran_at[at].is_none_or(has_news),
            };
            if !is_due {
                continue;
            }
            let began = self.clock;
            match self.first_enabled(stage, request)? {
                Some((id, next)) => self.take(id, next),
                None if stage.is_stateful() && !stage.is_source => {}
                None => return Err("refused"),
            }
            self.ran_at[at] = Some(began);
        }
        Ok(())
    }

    fn first_enabled(
        &self,
        stage: &Stage,
        request: &Option<Request>,
    ) -> Result<Option<(EventId, State)>, &'static str> {
        let asked = request.as_ref().and_then(|it| it.event);
        let values = BTreeMap::from_iter(request.iter().flat_map(|it| it.values.clone()));
        for &id in stage.events.iter().filter(|&&id| asked.is_none_or(|it| it == id)) {
            let (event, mut interpreter) =
                (&self.instance.machine[id], self.instance.interpreter(FUEL));
            interpreter.load(&self.state);
            let inputs = Vec::from_iter(event.inputs().iter().map(|it| values[it].clone()));
            match interpreter.fire(event, &inputs) {
                Ok(next) => return Ok(Some((id, next))),
                Err(Obstacle::Refused(Stop::Guard(at))) if !event.guards[at].theorem => {}
                Err(_) => return Err("fault"),
            }
        }
        Ok(None)
    }

    fn take(&mut self, id: EventId, next: State) {
        let machine = &self.instance.machine;
        self.clock += 1;
        let changed = (0..next.len()).filter(|&at| next[at] != self.state[at]);
        self.changed_at.extend(changed.map(|at| (machine.variables[at], self.clock)));
        self.fired.insert(machine[id].name.clone());
        self.state = next;
    }

    /// Whether each stage without a state would come to the same again.
    fn is_up_to_date(&self, requests: &[Option<Request>]) -> bool {
        let mut results =
            self.stages.iter().zip(requests).filter(|(it, _)| !it.is_source && !it.is_stateful());
        results.all(|(stage, request)| {
            matches!(self.first_enabled(stage, request), Ok(Some((_, next))) if next == self.state)
        })
    }
}
