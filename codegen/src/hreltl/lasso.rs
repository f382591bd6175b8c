//! Bounded model checking: looks for a fair run that ends in a loop, one step longer each time.

use std::collections::HashMap;

use easy_smt::SExpr;

use super::encode::Encoding;
use super::encode::system::{Role, Symbol, Term, Type};
use super::solver::{Failure, Solver};
use super::trace::Trace;

pub struct Unrolling<'a> {
    encoding: &'a Encoding,
    solver: Solver,
    /// Every symbol at each step. The last step has a state, and no transition yet.
    steps: Vec<Vec<SExpr>>,
    /// The state with which the loop starts.
    anchor: Vec<SExpr>,
    /// For each transition, whether it is in the loop.
    in_loop: Vec<SExpr>,
    /// For each fairness condition, whether the loop has met it so far.
    met: Vec<SExpr>,
    /// To be assumed: the last state is the anchor, and the loop is fair.
    closes: SExpr,
}

/// Of a run with as many steps as there are so far.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Lasso,
    /// The start of any run. If there is none, there is no trace of any length.
    Prefix,
}

impl<'a> Unrolling<'a> {
    pub fn new(encoding: &'a Encoding, mut solver: Solver) -> Self {
        solver.tell("set-logic", [solver.word(encoding.system.logic())]);
        let never = solver.word("false");
        let met = vec![never; encoding.system.infinitely_often.len()];
        let mut this = Unrolling {
            encoding,
            solver,
            steps: Vec::new(),
            anchor: Vec::new(),
            in_loop: Vec::new(),
            met,
            closes: never,
        };
        let first = this.copy("0", |_| true);
        this.steps.push(first);
        this.anchor = this.copy("loop", |role| role == Role::State);
        this
    }

    pub fn length(&self) -> usize {
        self.in_loop.len()
    }

    fn declare(&mut self, name: &str, ty: Type) -> SExpr {
        let sort = match ty {
            Type::Bool => "Bool",
            Type::Int => "Int",
            Type::Real => "Real",
        };
        let [name, sort] = [name, sort].map(|it| self.solver.word(it));
        self.solver.tell("declare-const", [name, sort]);
        name
    }

    /// Symbols that are not new are those of the first step.
    fn copy(&mut self, suffix: &str, is_new: impl Fn(Role) -> bool) -> Vec<SExpr> {
        let symbols = self.encoding.system.symbols.iter().enumerate();
        symbols
            .map(|(index, it)| {
                if is_new(it.role) {
                    self.declare(&format!("{}.{suffix}", it.name), it.ty)
                } else {
                    self.steps[0][index]
                }
            })
            .collect()
    }

    fn term(&self, term: &Term, step: usize) -> SExpr {
        let symbol = |symbol: &Symbol, step: usize| match (
            self.encoding.system.symbols[symbol.0].ty,
            self.steps[step][symbol.0],
        ) {
            (Type::Int, name) => self.solver.apply("to_real", [name]),
            (_, name) => name,
        };
        match term {
            Term::Truth(truth) => self.solver.word(&truth.to_string()),
            Term::Number(number) => self.solver.number(number),
            Term::Now(it) => symbol(it, step),
            Term::Next(it) => symbol(it, step + 1),
            Term::Apply(operator, operands) => {
                self.solver.apply(operator, operands.iter().map(|it| self.term(it, step)))
            }
        }
    }

    fn require_if(&mut self, condition: SExpr, all: impl IntoIterator<Item = SExpr>) {
        let all = self.solver.apply("and", all.into_iter().chain([self.solver.word("true")]));
        self.solver.tell("assert", [self.solver.apply("=>", [condition, all])]);
    }

    fn is_anchor(&self, step: usize) -> Vec<SExpr> {
        let symbols =
            self.encoding.system.symbols.iter().zip(self.steps[step].iter().zip(&self.anchor));
        symbols
            .filter(|(it, _)| it.role == Role::State)
            .map(|(_, (&a, &b))| self.solver.apply("=", [a, b]))
            .collect()
    }

    pub fn extend(&mut self) {
        let (system, step) = (&self.encoding.system, self.length());
        let next = self.copy(&(step + 1).to_string(), |role| role != Role::Frozen);
        self.steps.push(next);
        for term in system.initially.iter().filter(|_| step == 0).chain(&system.always) {
            self.solver.tell("assert", [self.term(term, step)]);
        }

        let was_in_loop = self.in_loop.last().copied().unwrap_or(self.solver.word("false"));
        let in_loop = self.declare(&format!("in_loop-{step}"), Type::Bool);
        self.require_if(was_in_loop, [in_loop]);
        self.require_if(
            self.solver.apply("distinct", [was_in_loop, in_loop]),
            self.is_anchor(step),
        );
        self.in_loop.push(in_loop);

        for (index, condition) in system.infinitely_often.iter().enumerate() {
            let met = self.declare(&format!("fair-{index}-{step}"), Type::Bool);
            let is_met_here = self.solver.apply("and", [in_loop, self.term(condition, step)]);
            self.require_if(met, [self.solver.apply("or", [self.met[index], is_met_here])]);
            self.met[index] = met;
        }
        self.closes = self.declare(&format!("closes-{}", step + 1), Type::Bool);
        self.require_if(self.closes, [self.is_anchor(step + 1), self.met.clone()].concat());
    }

    fn switch(&self, formula: usize) -> SExpr {
        self.steps[0][self.encoding.switches[formula].0]
    }

    /// Whether there is a run on which these formulas hold.
    pub fn has(&mut self, shape: Shape, formulas: &[usize]) -> Result<bool, Failure> {
        let switches = formulas.iter().map(|&it| self.switch(it));
        let assumptions =
            Vec::from_iter(switches.chain((shape == Shape::Lasso).then_some(self.closes)));
        self.solver.is_satisfiable(&assumptions)
    }

    /// After [`Unrolling::has`] has found a lasso.
    pub fn trace(&mut self) -> Result<Trace, Failure> {
        let in_loop = self.solver.values(&self.in_loop)?;
        let loop_start =
            in_loop.iter().take_while(|it| **it != super::trace::Value::Truth(true)).count();
        let observed = self.encoding.observed();
        let sample = |step: &Vec<SExpr>| {
            let values =
                self.solver.values(&Vec::from_iter(observed.iter().map(|it| step[it.0])))?;
            let values: HashMap<_, _> = observed.iter().zip(values).collect();
            Ok(self.encoding.sample(|symbol| values[&symbol].clone()))
        };
        Ok(Trace {
            samples: self.steps[..in_loop.len()].iter().map(sample).collect::<Result<_, _>>()?,
            loop_start,
        })
    }

    /// Some of the formulas that have no run together, and have one without any one of them. `None` if all
    /// of them have one.
    pub fn conflict(
        &mut self,
        shape: Shape,
        formulas: &[usize],
    ) -> Result<Option<Vec<usize>>, Failure> {
        let Some(mut conflict) = self.blame(shape, formulas)? else { return Ok(None) };
        for formula in conflict.clone() {
            let others = Vec::from_iter(conflict.iter().copied().filter(|&it| it != formula));
            if others.len() < conflict.len() {
                conflict = self.blame(shape, &others)?.unwrap_or(conflict);
            }
        }
        Ok(Some(conflict))
    }

    fn blame(&mut self, shape: Shape, formulas: &[usize]) -> Result<Option<Vec<usize>>, Failure> {
        if self.has(shape, formulas)? {
            return Ok(None);
        }
        let blamed = self.solver.blamed()?;
        Ok(Some(formulas.iter().copied().filter(|&it| blamed.contains(&self.switch(it))).collect()))
    }
}
