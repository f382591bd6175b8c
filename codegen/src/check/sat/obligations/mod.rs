//! Decides the proof obligations for one instance. They are about every state that the invariants allow,
//! whether it can be reached or not.

mod contexts;
mod prepare;
mod script;

pub use contexts::decide_contexts;
pub use script::Run;

use super::circuit::{Circuit, Lit};
use super::encode::Encoder;
use super::frame::values;
use super::solver::{Answer, Budget, Solver};
use super::term::Term;
use super::{gave_up, shapes_of};
use crate::findings::{Finding, Question, Reason, Undecided};
use crate::instance::Instance;
use crate::model::{Labelled, Pred, Symbol};
use crate::obligations::{self, Goal, Knowledge, Script};
use prepare::prepare;

/// So that one hard obligation leaves time for the others.
const MAX_CONFLICTS: i32 = 200_000;

#[derive(Default)]
pub struct Obligations {
    pub scripts: Vec<Script>,
    /// With the script and the goal in it.
    pub false_ones: Vec<(usize, usize, Finding)>,
    pub undecided: Vec<Undecided>,
    pub proved: usize,
}

impl Knowledge<'_> {
    /// Binds `variables` to any values, and tells when the first `count` invariants hold.
    pub fn assume(
        &self,
        variables: &[Symbol],
        count: usize,
        encoder: &mut Encoder,
    ) -> (Vec<Term>, Lit) {
        let invariants = &self.invariants[..count];
        let shapes = shapes_of(encoder.instance, variables, invariants);
        let state: Vec<_> = variables
            .iter()
            .zip(&shapes)
            .map(|(&variable, shape)| encoder.free(variable, shape))
            .collect();
        encoder.load(variables, &state);
        (
            state,
            invariants
                .iter()
                .fold(Lit::TRUE, |all, it| encoder.c.and(all, encoder.surely(&it.body))),
        )
    }
}

impl Obligations {
    pub fn all_hold(&self) -> bool {
        self.false_ones.is_empty() && self.undecided.is_empty()
    }

    pub fn false_goals(&self) -> impl Iterator<Item = &Goal> {
        self.false_ones
            .iter()
            .filter_map(|&(script, goal, _)| self.scripts[script].goals().nth(goal))
    }

    /// Those of the machine at `level` of the chain.
    pub fn decide(instance: &Instance, level: usize, budget: &Budget) -> Obligations {
        let machine = &instance.machine;
        let (known, scripts) =
            (Knowledge::down_to(machine, level), obligations::scripts(machine, level));
        let mut result = Obligations::of_scripts(instance, &known, scripts, budget);
        let question = Question::Refinement { machine: machine.chain[level].name.clone() };
        let breaches = obligations::breaches(machine, level).into_iter().map(|breach| Undecided {
            question: question.clone(),
            reason: Reason::IllFormed(breach),
        });
        result.undecided.splice(..0, breaches);
        result
    }

    fn of_scripts(
        instance: &Instance,
        known: &Knowledge,
        scripts: Vec<Script>,
        budget: &Budget,
    ) -> Obligations {
        let (scripts, mut result) = (prepare(instance, scripts), Obligations::default());
        let numbered: Vec<_> = scripts.iter().enumerate().collect();
        for group in numbered.chunk_by(|a, b| a.1.hypotheses == b.1.hypotheses) {
            let c = Circuit::new();
            let mut encoder = Encoder::new(instance, &c, budget);
            let count = group[0].1.hypotheses;
            let variables = if count.is_some() { &known.variables[..] } else { &[] };
            let (state, given) = known.assume(variables, count.unwrap_or(0), &mut encoder);
            let hypotheses = &known.invariants[..count.unwrap_or(0)];
            let solver = Solver::new(&c, budget);
            let mut judge = Judge { encoder, solver, variables, state, hypotheses, given };
            for &(number, script) in group {
                judge.encoder.load(variables, &judge.state);
                let run = script.encode(&mut judge.encoder);
                let goals = Vec::from_iter(script.goals().map(Goal::id).enumerate());
                // One obligation may have been prepared as several goals.
                for parts in goals.chunk_by(|a, b| a.1 == b.1) {
                    match judge.refute_any(script, &run, parts.iter().map(|part| part.0)) {
                        Ok(None) => result.proved += 1,
                        Ok(Some((at, finding))) => result.false_ones.push((number, at, finding)),
                        Err(reason) => {
                            let question = Question::Finding(parts[0].1.clone());
                            result.undecided.push(Undecided { question, reason });
                        }
                    }
                }
            }
        }
        Obligations { scripts, ..result }
    }
}

/// Decides goals in the states that some hypotheses allow.
struct Judge<'a> {
    encoder: Encoder<'a>,
    solver: Solver<'a>,
    variables: &'a [Symbol],
    state: Vec<Term>,
    hypotheses: &'a [&'a Labelled<Pred>],
    /// When the hypotheses hold.
    given: Lit,
}

impl Judge<'_> {
    /// The first of the goals that is false; `None` if all are proved.
    fn refute_any(
        &mut self,
        script: &Script,
        run: &Run,
        goals: impl Iterator<Item = usize>,
    ) -> Result<Option<(usize, Finding)>, Reason> {
        let mut verdict = Ok(None);
        for goal in goals {
            match self.refute(script, run, goal) {
                Ok(None) => {}
                Ok(Some(finding)) => return Ok(Some((goal, finding))),
                Err(reason) => verdict = verdict.and(Err(reason)),
            }
        }
        verdict
    }

    fn refute(
        &mut self,
        script: &Script,
        run: &Run,
        goal: usize,
    ) -> Result<Option<Finding>, Reason> {
        let Encoder { instance, c, budget, .. } = self.encoder;
        let (given, fails) = (self.given, run.failures[goal]);
        let model = match self.solver.solve(&[given], &[fails], Some(MAX_CONFLICTS)) {
            Answer::Possible(model) => model.plain(c, &[given, fails]),
            Answer::Impossible => return Ok(None),
            Answer::Unknown => return Err(gave_up(budget)),
        };
        let state = values(&self.state, &model);
        let finding = state.as_ref().ok().and_then(|state| {
            let mut interpreter = instance.interpreter(script::FUEL);
            for (&variable, value) in self.variables.iter().zip(state) {
                interpreter.bind(variable, value.clone());
            }
            let holds = |it: &&Labelled<Pred>| matches!(interpreter.holds(&it.body), Ok(true));
            self.hypotheses.iter().all(holds).then_some(())?;
            script.confirm(goal, run, &model, instance, &mut interpreter, self.variables)
        });
        let havoc = || c.havoc_behind(&[fails, given]).or(state.err());
        finding.map(Some).ok_or_else(|| havoc().map_or(Reason::Unconfirmed, Reason::Havoc))
    }
}
