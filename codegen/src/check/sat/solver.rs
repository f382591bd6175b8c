//! Questions about a circuit, put to CaDiCaL.

use std::cell::Cell;

use super::circuit::{Circuit, Gate, Lit};

/// What one of the solver's regular calls back stands for, in the units of [`Budget`].
pub(super) const COST_OF_TICK: u64 = 100;
const COST_OF_CONFLICT: u64 = 1000;
/// Variables for which a question costs one unit, however easy it is, and so does a conflict.
const VARIABLES_PER_UNIT: u64 = 8;
/// The same for each call back, as there is more to propagate in a larger formula.
const VARIABLES_PER_UNIT_OF_TICK: u64 = 16;

/// Work is counted, so that a limit on it gives the same result everywhere. A unit is about what a
/// gate takes to build.
pub struct Budget<'a> {
    fuel: Cell<u64>,
    should_stop: &'a dyn Fn() -> bool,
    /// Since `should_stop` was last asked.
    unwatched: Cell<u64>,
}

impl<'a> Budget<'a> {
    pub fn new(fuel: u64, should_stop: &'a dyn Fn() -> bool) -> Self {
        Budget { fuel: fuel.into(), should_stop, unwatched: Cell::new(0) }
    }

    /// Tells whether any is left.
    pub fn spend(&self, units: u64) -> bool {
        self.fuel.set(self.fuel.get().saturating_sub(units));
        self.unwatched.set(self.unwatched.get() + units);
        if self.unwatched.get() >= COST_OF_TICK {
            self.unwatched.set(0);
            self.fuel.set(if (self.should_stop)() { 0 } else { self.fuel.get() });
        }
        !self.is_spent()
    }

    pub fn left(&self) -> u64 {
        self.fuel.get()
    }

    pub fn is_spent(&self) -> bool {
        self.fuel.get() == 0
    }
}

struct Meter<'a> {
    budget: &'a Budget<'a>,
    variables: u64,
}

impl cadical::Callbacks for Meter<'_> {
    fn terminate(&mut self) -> bool {
        !self.budget.spend(COST_OF_TICK.max(self.variables / VARIABLES_PER_UNIT_OF_TICK))
    }

    /// So that `learn` hears of every conflict.
    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _clause: &[i32]) {
        self.budget.spend(COST_OF_CONFLICT.max(self.variables / VARIABLES_PER_UNIT));
    }
}

pub enum Answer {
    Possible(Model),
    Impossible,
    /// The budget or the limit on conflicts ran out.
    Unknown,
}

/// A value for each gate, in all 64 lanes.
#[derive(Clone)]
pub struct Model(Vec<u64>);

/// A gate becomes clauses when a question first depends on it.
pub struct Solver<'a> {
    circuit: &'a Circuit,
    budget: &'a Budget<'a>,
    cadical: cadical::Solver<Meter<'a>>,
    /// Of each gate; 0 if it has none yet.
    variables: Vec<i32>,
    count: i32,
}

impl<'a> Solver<'a> {
    pub fn new(circuit: &'a Circuit, budget: &'a Budget<'a>) -> Self {
        // Preprocessing does not pay for many small questions.
        let mut cadical =
            cadical::Solver::with_config("plain").unwrap_or_else(|_| cadical::Solver::new());
        cadical.add_clause([-1]);
        Solver { circuit, budget, cadical, variables: vec![1], count: 1 }
    }

    fn known(&self, lit: Lit) -> i32 {
        if lit.is_negated() { -self.variables[lit.gate()] } else { self.variables[lit.gate()] }
    }

    fn literal(&mut self, lit: Lit) -> i32 {
        let gates = self.circuit.gates();
        self.variables.resize(gates.len(), 0);
        let mut waiting = vec![lit.gate()];
        while let Some(&at) = waiting.last() {
            match gates[at] {
                _ if self.variables[at] != 0 => _ = waiting.pop(),
                Gate::And(a, b)
                    if let Some(new) = [a, b].iter().find(|it| self.known(**it) == 0) =>
                {
                    waiting.push(new.gate());
                }
                gate => {
                    self.count += 1;
                    // The solver tries true first, and what is not needed should be false.
                    let own = -self.count;
                    self.variables[at] = own;
                    if let Gate::And(a, b) = gate {
                        let (a, b) = (self.known(a), self.known(b));
                        self.cadical.add_clause([-own, a]);
                        self.cadical.add_clause([-own, b]);
                        self.cadical.add_clause([own, -a, -b]);
                    }
                }
            }
        }
        self.known(lit)
    }

    /// Whether all that is `given` can hold together with one of the `goals`.
    pub fn solve(&mut self, given: &[Lit], goals: &[Lit], max_conflicts: Option<i32>) -> Answer {
        if given.contains(&Lit::FALSE) || goals.iter().all(|&goal| goal == Lit::FALSE) {
            return Answer::Impossible;
        }
        let mut assumed: Vec<_> = given.iter().map(|&lit| self.literal(lit)).collect();
        let goals: Vec<_> = goals.iter().map(|&lit| self.literal(lit)).collect();
        if !self.budget.spend(COST_OF_TICK + self.count as u64 / VARIABLES_PER_UNIT) {
            return Answer::Unknown;
        }
        self.count += 1;
        let asked = self.count;
        self.cadical.add_clause(goals.into_iter().chain([-asked]));
        assumed.push(asked);
        self.cadical
            .set_callbacks(Some(Meter { budget: self.budget, variables: self.count as u64 }));
        let _known_name = self.cadical.set_limit("conflicts", max_conflicts.unwrap_or(-1));
        let answer = match self.cadical.solve_with(assumed) {
            Some(true) => Answer::Possible(self.model()),
            Some(false) => Answer::Impossible,
            None => Answer::Unknown,
        };
        self.cadical.add_clause([-asked]);
        answer
    }

    fn model(&self) -> Model {
        let gates = self.circuit.gates();
        self.budget.spend(gates.len() as u64 / (4 * VARIABLES_PER_UNIT));
        let is_set = |variable: i32| variable != 0 && self.cadical.value(-variable) == Some(false);
        let mut values = Vec::with_capacity(gates.len());
        for (at, gate) in gates.iter().enumerate() {
            values.push(match *gate {
                Gate::And(a, b) => a.in_lanes(&values) & b.in_lanes(&values),
                Gate::Input if self.variables.get(at).is_some_and(|&it| is_set(it)) => u64::MAX,
                _ => 0,
            });
        }
        Model(values)
    }
}

impl Model {
    /// For a gate that was there when the solver was asked.
    pub fn holds(&self, lit: Lit) -> bool {
        lit.in_lanes(&self.0) != 0
    }

    /// The same with every input false that can be while `roots` hold, so that a trace shows what matters.
    pub fn plain(&self, circuit: &Circuit, roots: &[Lit]) -> Model {
        let (cone, gates) = (circuit.cone(roots), circuit.gates());
        let mut values = vec![0; self.0.len()];
        let simulate = |values: &mut [u64], order: &mut dyn Iterator<Item = usize>| {
            for at in order {
                if let Gate::And(a, b) = gates[at] {
                    values[at] = a.in_lanes(values) & b.in_lanes(values);
                }
            }
        };
        let mut set: Vec<_> = cone
            .iter()
            .copied()
            .filter(|&at| matches!(gates[at], Gate::Input) && self.0[at] != 0)
            .collect();
        set.iter().for_each(|&at| values[at] = u64::MAX);
        // Lane `n` clears the first `n + 1` inputs; the first lane that fails names one that is needed.
        while !set.is_empty() {
            let tried = set.len().min(64);
            set[..tried].iter().enumerate().for_each(|(lane, &at)| values[at] = (1 << lane) - 1);
            simulate(&mut values, &mut cone.iter().copied());
            let holds = roots.iter().fold(u64::MAX, |all, root| all & root.in_lanes(&values));
            let cleared = tried.min(holds.trailing_ones() as usize);
            set[..tried]
                .iter()
                .enumerate()
                .for_each(|(lane, &at)| values[at] = if lane < cleared { 0 } else { u64::MAX });
            set.drain(..tried.min(cleared + 1));
        }
        simulate(&mut values, &mut (0..self.0.len()));
        Model(values)
    }
}
