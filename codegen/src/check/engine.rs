//! Which engine checks a machine, and within what limits.

use std::time::{Duration, Instant};

use crate::check::compiled::{self, Deadline, Resources};
use crate::check::coverage::Coverage;
use crate::check::progress::Progress;
use crate::check::solver::{NO_PROOF, SOLVER, Solver, suggest_guards};
use crate::check::statics::Statics;
use crate::check::{self, Limits, Outcome, acceptance, contexts, other_instances, refinement};
use crate::diagnostic::{Diagnostic, Result};
use crate::findings::{Checked, Ledger, Run, Scope};
use crate::instance::Instance;
use crate::model::Structure;

/// Interpreter steps that take a fraction of the shortest build.
const HEAD_START: u64 = 10_000_000;
/// Interpreter steps for each unit of the solver's work that `auto` allows.
const STEPS_PER_UNIT: u64 = 8;
/// About what the interpreter gets through with the default work.
const FEW_TRANSITIONS: u64 = 500_000;
/// How many times the default work a refinement gets if each search has to be complete.
const REQUIRED_FUEL: u64 = 8;
/// How many abstract states are followed for each state of a refinement, and in any case.
const ABSTRACT_STATES: usize = 100;
const LEAST_STATES: usize = 500_000;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

/// How a machine is checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// A few seconds at most, unless `evbgen.toml` sets `max_states`: a search, and a proof if that cannot
    /// finish. Only a check uses the compiled engine, so that generated code is the same everywhere.
    #[default]
    Auto,
    /// The interpreter, until the search is complete or has `max_states` states.
    Interpreter,
    /// The generated code, built by cargo, until the search is complete or comes to a limit.
    Compiled,
    /// A SAT solver, which also decides Rodin's proof obligations, refinement among them.
    /// It needs the feature `sat`.
    Sat,
}

/// All that the check of one machine goes by.
pub struct Checker<'a> {
    pub engine: Engine,
    pub resources: &'a Resources,
    pub progress: &'a Progress,
    /// Interpreter steps for `auto`.
    pub fuel: u64,
    /// What is left for `auto`. `None` if its result must not depend on the clock, or on cargo.
    pub time: Option<Duration>,
    pub timeout: Option<Duration>,
    /// A search that only a bound has cut will not do.
    pub require_complete: bool,
}

impl Checker<'_> {
    pub fn check(&self, instance: Instance) -> Result<Checked> {
        let limits = match (self.engine, instance.settings.max_states) {
            (Engine::Auto, None) => Limits { fuel: instance.left_of(self.fuel), ..Limits::QUICK },
            (_, max_states) => Limits::states(max_states),
        };
        let (started, watch) = (Instant::now(), &mut |so_far| self.progress.watch(so_far));
        match &instance.machine.structure {
            Structure::Single => {
                let mut outcome = match self.engine {
                    Engine::Auto => self.auto(&instance, limits, started),
                    Engine::Interpreter => check::explore(&instance, limits, watch),
                    Engine::Compiled => compiled::search(&instance, self.resources, self.progress)?,
                    Engine::Sat => {
                        let is_late =
                            || started.elapsed() > self.timeout.unwrap_or(DEFAULT_TIMEOUT);
                        self.prove(required_solver()?, &instance, u64::MAX, &is_late)
                    }
                };
                let ledger = self.account(&instance, limits, &mut outcome);
                let report = check::report(&instance, outcome, ledger);
                let mut checked = acceptance::apply(instance, vec![report]);
                suggest_guards(&checked.instance, &mut checked.reports[0].findings);
                Ok(checked)
            }
            Structure::Decomposed(blocks) => {
                if self.engine == Engine::Sat {
                    required_solver()?;
                }
                let reports = check::blocks::check(&instance, blocks, limits, watch)?;
                let mut checked = acceptance::apply(instance, reports);
                if let Engine::Compiled | Engine::Sat = self.engine {
                    checked.remark([
                        "the interpreter searches the blocks of a decomposed model".to_owned()
                    ]);
                }
                Ok(checked)
            }
        }
    }

    /// Adds the checks that are the same for every engine, and settles the claims.
    fn account(&self, instance: &Instance, limits: Limits, outcome: &mut Outcome) -> Ledger {
        let ledger = &mut Ledger::new(instance.machine.claims.iter().cloned());
        outcome.findings.extend(contexts::check(instance, ledger));
        outcome.findings.extend(Statics::of(instance, false).findings);
        let otherwise = outcome.status(Scope::ReachableStates);
        Coverage { instance, findings: &outcome.findings, otherwise, ledger }.machine();
        if outcome.is_chain_proved {
            refinement::record_proof(instance, ledger);
        } else {
            let limits = self.limits_of_refinement(limits, outcome);
            let (searched, is_stopped) =
                (outcome.status(Scope::SimulatedSteps), || self.progress.is_stopped());
            outcome.findings.extend(refinement::check(
                instance,
                (limits, &is_stopped),
                &searched,
                ledger,
            ));
            outcome.cut_for_open_refinement(ledger);
        }
        refinement::inherit_convergence(&instance.machine, ledger);
        check::chart::account(instance, outcome, Scope::ReachableStates, ledger);
        if self.fuel > 0 && !self.progress.is_stopped() {
            let elsewhere = other_instances::check(instance, &outcome.findings, ledger);
            outcome.findings.extend(elsewhere);
        }
        std::mem::take(ledger)
    }

    /// Where the machine itself was too large for the interpreter, only a near violation can be found.
    fn limits_of_refinement(&self, limits: Limits, outcome: &Outcome) -> Limits {
        let is_proof = matches!(outcome.run, Run::Symbolic { .. });
        let is_small =
            outcome.cuts.is_empty() && !is_proof && outcome.transitions <= FEW_TRANSITIONS;
        let fuel = match self.engine {
            Engine::Interpreter if outcome.cuts.is_empty() => u64::MAX,
            Engine::Sat => self.fuel,
            _ if self.require_complete && outcome.cuts.is_empty() => {
                self.fuel.saturating_mul(REQUIRED_FUEL)
            }
            Engine::Auto | Engine::Interpreter | Engine::Compiled => {
                self.fuel / if is_small { 2 } else { 8 }
            }
        };
        // A dropped variable may grow without end where the machine's own do not.
        let max_states = outcome.states.saturating_mul(ABSTRACT_STATES).max(LEAST_STATES);
        Limits { fuel, max_states: max_states.min(limits.max_states) }
    }

    fn prove(
        &self,
        solver: Solver,
        instance: &Instance,
        fuel: u64,
        is_late: &dyn Fn() -> bool,
    ) -> Outcome {
        let should_stop = || {
            self.progress.proving();
            self.progress.is_stopped() || is_late()
        };
        (solver.decide)(instance, self.engine == Engine::Sat, fuel, &should_stop)
    }

    fn interpret(&self, instance: &Instance, limits: Limits, fuel: u64) -> Outcome {
        check::explore(instance, Limits { fuel, ..limits }, &mut |it| self.progress.watch(it))
    }

    fn will_do(&self, search: &Outcome) -> bool {
        search.cuts.is_empty() || (search.is_exhausted && !self.require_complete)
    }

    /// A search has counts to give, so it is preferred wherever it can finish.
    fn auto(&self, instance: &Instance, limits: Limits, started: Instant) -> Outcome {
        let first = self.interpret(instance, limits, limits.fuel.min(HEAD_START));
        if self.will_do(&first) || self.progress.is_stopped() || limits.fuel <= HEAD_START {
            return first;
        }
        // Whoever gives `max_states` asks for a search of that size, however long it takes.
        let is_limited = instance.settings.max_states.is_none();
        let deadline = Deadline(self.time.filter(|_| is_limited).map(|time| started + time));
        let mut solver = SOLVER.filter(|solver| is_limited && (solver.is_finite)(instance));
        // Tried once at most.
        let mut prove = |fuel: u64, is_needless: &dyn Fn() -> bool| {
            let is_late = || is_needless() || deadline.is_long_past();
            let solver = solver.take().filter(|_| !is_late())?;
            Some(self.prove(solver, instance, fuel / STEPS_PER_UNIT, &is_late))
        };
        let is_hopeless = !first.is_exhausted && first.expanded == 0;
        let mut proof =
            is_hopeless.then(|| prove(limits.fuel.saturating_mul(2), &|| false)).flatten();
        let mut searched =
            if first.is_exhausted || proof.as_ref().is_some_and(|it| it.cuts.is_empty()) {
                first
            } else if self.time.is_some() {
                compiled::portfolio(
                    instance,
                    (limits, deadline),
                    self.resources,
                    self.progress,
                    |done| {
                        proof = proof.take().or_else(|| prove(limits.fuel, done));
                    },
                )
            } else {
                let spent = if proof.is_some() { limits.fuel / 2 } else { HEAD_START };
                self.interpret(
                    instance,
                    limits,
                    if is_limited { limits.fuel - spent } else { u64::MAX },
                )
            };
        if self.will_do(&searched) {
            return searched;
        }
        searched.remarks.extend((is_limited && SOLVER.is_none()).then(|| NO_PROOF.to_owned()));
        proof.or_else(|| prove(limits.fuel, &|| false)).into_iter().fold(searched, best)
    }
}

fn required_solver() -> Result<Solver> {
    SOLVER.ok_or_else(|| Diagnostic::needs_feature("the SAT engine", "sat").into())
}

/// A proof if it is whole. Else the search, with what the solver reached beyond it.
fn best(mut searched: Outcome, proof: Outcome) -> Outcome {
    if proof.cuts.is_empty() {
        return Outcome { remarks: searched.remarks, ..proof };
    }
    searched.findings.extend(proof.findings.into_iter().filter(|finding| finding.trace.is_some()));
    searched.remarks.push("the SAT engine did not decide everything either; `--engine sat` takes longer, and says what is open".to_owned());
    searched
}
