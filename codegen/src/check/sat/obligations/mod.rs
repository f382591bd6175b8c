//! Decides the proof obligations for one instance. They are about every state that the invariants allow,
//! whether it can be reached or not.

mod script;

pub use script::Run;

use super::circuit::{Circuit, Lit};
use super::encode::{Encoder, is_evident};
use super::frame::values;
use super::solver::{Answer, Budget, Solver};
use super::term::Term;
use super::{gave_up, shapes_of};
use crate::findings::{Finding, Question, Reason, Undecided};
use crate::instance::Instance;
use crate::model::Symbol;
use crate::obligations::{self, Demand, Knowledge, Line, Script};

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

/// Less the conditions of well-definedness that hold by their form, as each carrier set is finite.
fn open_scripts(instance: &Instance, level: usize) -> Vec<Script> {
    let is_settled = |line: &Line| matches!(line, Line::Prove(goal) if matches!(&goal.demand, Demand::Defined { condition, .. } if is_evident(instance, condition)));
    let mut scripts = obligations::scripts(&instance.machine, level);
    scripts.iter_mut().for_each(|script| script.lines.retain(|line| !is_settled(line)));
    scripts.retain(|script| script.goals().next().is_some());
    scripts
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

    /// Those of the machine at `level` of the chain.
    pub fn decide(instance: &Instance, level: usize, budget: &Budget) -> Obligations {
        let known = Knowledge::down_to(&instance.machine, level);
        let (scripts, mut result) = (open_scripts(instance, level), Obligations::default());
        let question = Question::Refinement { machine: instance.machine.chain[level].name.clone() };
        result.undecided.extend(obligations::breaches(&instance.machine, level).into_iter().map(
            |breach| Undecided { question: question.clone(), reason: Reason::IllFormed(breach) },
        ));

        let numbered: Vec<_> = scripts.iter().enumerate().collect();
        for group in numbered.chunk_by(|a, b| a.1.hypotheses == b.1.hypotheses) {
            let c = Circuit::new();
            let (mut encoder, mut solver) =
                (Encoder::new(instance, &c, budget), Solver::new(&c, budget));
            let count = group[0].1.hypotheses;
            let variables = if count.is_some() { &known.variables[..] } else { &[] };
            let (state, given) = known.assume(variables, count.unwrap_or(0), &mut encoder);
            for &(number, script) in group {
                encoder.load(variables, &state);
                let run = script.encode(&mut encoder);
                for (at, (goal, &fails)) in script.goals().zip(&run.failures).enumerate() {
                    let model = match solver.solve(&[given], &[fails], Some(MAX_CONFLICTS)) {
                        Answer::Possible(model) => model.plain(&c, &[given, fails]),
                        Answer::Impossible => {
                            result.proved += 1;
                            continue;
                        }
                        Answer::Unknown => {
                            result.undecided.push(Undecided {
                                question: Question::Finding(goal.id()),
                                reason: gave_up(budget),
                            });
                            continue;
                        }
                    };
                    let finding = values(&state, &model).ok().and_then(|state| {
                        let mut interpreter = instance.interpreter(script::FUEL);
                        variables
                            .iter()
                            .zip(state)
                            .for_each(|(&variable, value)| interpreter.bind(variable, value));
                        let mut hypotheses = known.invariants[..count.unwrap_or(0)].iter();
                        hypotheses
                            .all(|it| matches!(interpreter.holds(&it.body), Ok(true)))
                            .then_some(())?;
                        script.confirm(at, &run, &model, instance, &mut interpreter, variables)
                    });
                    match finding {
                        Some(finding) => result.false_ones.push((number, at, finding)),
                        None => {
                            let havoc =
                                c.havoc_behind(&[fails, given]).or(values(&state, &model).err());
                            let reason = havoc.map_or(Reason::Unconfirmed, Reason::Havoc);
                            result
                                .undecided
                                .push(Undecided { question: Question::Finding(goal.id()), reason });
                        }
                    }
                }
            }
        }
        Obligations { scripts, ..result }
    }
}
