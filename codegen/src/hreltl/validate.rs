//! The paper's three questions about a specification.

use std::fs::File;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::encode::Encoding;
use super::lasso::{Shape, Unrolling};
use super::semantics::Evaluator;
use super::solver::{Failure, Program, Solver};
use super::spec::{Formula, Requirement, Spec};
use super::trace::Trace;
use crate::diagnostic::{Diagnostic, Result};

#[derive(Clone, Debug)]
pub enum Question {
    Consistency,
    Scenario(Requirement),
    Property(Requirement),
}

/// How to look for an answer.
#[derive(Clone, Debug)]
pub struct Validation {
    /// Of the shortest lasso that is looked for.
    pub min_steps: NonZeroUsize,
    pub bound: NonZeroUsize,
    /// A name on PATH, or a path; by default Z3, or else cvc5.
    pub solver: Option<PathBuf>,
    pub timeout: Duration,
    /// Where the SMT-LIB goes.
    pub script: Option<PathBuf>,
    /// The `evbgen` program, which guards the solver.
    pub evbgen: PathBuf,
}

#[derive(Debug)]
pub struct Answer<'a> {
    pub spec: &'a Spec,
    pub question: &'a Question,
    pub verdict: Verdict<'a>,
    pub bound: usize,
    pub solver: String,
    pub duration: Duration,
}

/// About the specification together with the scenario, or with the negation of the property.
#[derive(Debug)]
pub enum Verdict<'a> {
    /// The evaluator has confirmed it.
    Trace(Trace),
    NoTrace {
        /// There is none of any length or shape, and not just no lasso within the bound.
        is_proved: bool,
        /// Or why none was found.
        conflict: Result<Conflict<'a>, String>,
    },
    Unknown(String),
}

/// Formulas that give the verdict by themselves, and not without any one of them.
#[derive(Debug)]
pub struct Conflict<'a> {
    pub requirements: Vec<&'a Requirement>,
    /// If not, the specification has no trace within the bound, whatever is asked.
    pub has_question: bool,
    /// The specification alone has a lasso within the bound.
    pub is_spec_consistent: bool,
}

impl Question {
    pub fn requirement(&self) -> Option<&Requirement> {
        match self {
            Question::Consistency => None,
            Question::Scenario(it) | Question::Property(it) => Some(it),
        }
    }

    /// What a trace must satisfy beside the specification.
    fn goal(&self) -> Option<Formula> {
        let formula = self.requirement()?.formula.clone();
        Some(if matches!(self, Question::Property(_)) { !formula } else { formula })
    }
}

impl Answer<'_> {
    pub fn is_success(&self) -> bool {
        match (self.question, &self.verdict) {
            (Question::Property(_), Verdict::NoTrace { conflict: Ok(conflict), .. }) => {
                conflict.has_question
            }
            (Question::Consistency | Question::Scenario(_), Verdict::Trace(_)) => true,
            _ => false,
        }
    }
}

impl Validation {
    pub fn answer<'a>(&self, spec: &'a Spec, question: &'a Question) -> Result<Answer<'a>> {
        let (start, program) = (Instant::now(), Program::find(self.solver.as_deref())?);
        let create = |path: &PathBuf| {
            File::create(path).map_err(|error| {
                Diagnostic::new(format!("cannot write {}: {error}", path.display()))
            })
        };
        let script = self.script.as_ref().map(create).transpose()?;
        let goal = question.goal();
        let formulas = Vec::from_iter(spec.requirements.iter().map(|it| &it.formula).chain(&goal));
        let encoding = Encoding::of(spec, &formulas);
        let explain = |failure: Failure| format!("{} {}", program.name(), failure.0);
        let verdict =
            Solver::start(&program, &self.evbgen, self.timeout, script).and_then(|solver| {
                let mut unrolling = Unrolling::new(&encoding, solver);
                let all = Vec::from_iter(0..formulas.len());
                if let Some(trace) = self.search(&mut unrolling, &all)? {
                    return confirm(spec, &formulas, trace);
                }
                let is_proved = matches!(unrolling.has(Shape::Prefix, &all), Ok(false));
                let shape = if is_proved { Shape::Prefix } else { Shape::Lasso };
                Ok(Verdict::NoTrace {
                    is_proved,
                    conflict: conflict(spec, &mut unrolling, shape, &all).map_err(explain),
                })
            });
        let verdict = verdict.unwrap_or_else(|failure| Verdict::Unknown(explain(failure)));
        let bound = self.bound.max(self.min_steps).get();
        Ok(Answer {
            spec,
            question,
            verdict,
            bound,
            solver: program.name(),
            duration: start.elapsed(),
        })
    }

    fn search(
        &self,
        unrolling: &mut Unrolling,
        formulas: &[usize],
    ) -> Result<Option<Trace>, Failure> {
        while unrolling.length() < self.bound.max(self.min_steps).get() {
            unrolling.extend();
            if unrolling.length() >= self.min_steps.get()
                && unrolling.has(Shape::Lasso, formulas)?
            {
                return unrolling.trace().map(Some);
            }
        }
        Ok(None)
    }
}

fn confirm<'a>(spec: &Spec, formulas: &[&Formula], trace: Trace) -> Result<Verdict<'a>, Failure> {
    let refuse = |reason: String| {
        Failure(format!("gave a trace that the evaluator does not confirm: {reason}"))
    };
    let mut evaluator = Evaluator::new(spec, &trace).map_err(|flaw| refuse(flaw.to_string()))?;
    for (index, formula) in formulas.iter().enumerate() {
        if !evaluator.satisfies(formula).map_err(|flaw| refuse(flaw.to_string()))? {
            let which = spec
                .requirements
                .get(index)
                .map_or("what was asked".to_owned(), |it| format!("the formula at {}", it.origin));
            return Err(refuse(format!("it does not satisfy {which}")));
        }
    }
    Ok(Verdict::Trace(trace))
}

/// One within the specification alone comes first: it would make any property hold.
fn conflict<'a>(
    spec: &'a Spec,
    unrolling: &mut Unrolling,
    shape: Shape,
    all: &[usize],
) -> Result<Conflict<'a>, Failure> {
    let own = &all[..spec.requirements.len()];
    let found = match unrolling.conflict(shape, own)? {
        Some(found) => found,
        None => unrolling
            .conflict(shape, all)?
            .ok_or_else(|| Failure("contradicted its own answer".to_owned()))?,
    };
    let has_question = found.contains(&own.len());
    Ok(Conflict {
        requirements: found.iter().filter_map(|&index| spec.requirements.get(index)).collect(),
        has_question,
        is_spec_consistent: has_question
            && (shape == Shape::Lasso || unrolling.has(Shape::Lasso, own)?),
    })
}
