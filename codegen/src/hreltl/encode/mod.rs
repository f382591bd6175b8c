//! Compiles formulas to a fair transition system, as sections 5 and 6 of the paper do.

mod predicates;
pub mod system;
mod tableau;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use indexmap::IndexMap;

use super::polynomial::{Polynomial, Rational};
use super::spec::{Atom, Formula, Identity, Kind, Spec, VariableId};
use super::trace::{Interval, Sample, Value};
use system::{Role, Symbol, System, Term, Type};

pub struct Encoding {
    pub system: System,
    /// One for each formula. It must hold only if its switch is on.
    pub switches: Vec<Symbol>,
    values: Vec<Symbol>,
    /// The paper's ι.
    is_point: Symbol,
    /// The paper's δt.
    delay: Symbol,
    /// At a point.
    slopes: BTreeMap<VariableId, [Symbol; 2]>,
}

struct Encoder<'a> {
    spec: &'a Spec,
    encoding: Encoding,
    atoms: HashMap<Rc<Atom>, Term>,
    /// What implies that a formula has this truth value.
    claims: HashMap<(Identity<'a>, bool), Term>,
    /// Each difference that can change sign as time passes, with the switches of the formulas that have it.
    crossings: IndexMap<&'a Polynomial, Vec<Term>>,
}

impl Encoding {
    pub fn of(spec: &Spec, formulas: &[&Formula]) -> Encoding {
        let mut encoder = Encoder {
            spec,
            encoding: Encoding::sampling(spec),
            atoms: HashMap::new(),
            claims: HashMap::new(),
            crossings: IndexMap::new(),
        };
        for formula in formulas {
            let switch = encoder.encoding.system.declare("required", Type::Bool, Role::Frozen);
            encoder.note_crossings(formula, switch);
            let claim = encoder.claim(formula, true);
            encoder.encoding.system.initially.push(switch.now().implies(claim));
            encoder.encoding.switches.push(switch);
        }
        encoder.sample_crossings();
        encoder.encoding
    }

    /// Equations (1) and (4): points and open intervals take turns, and discrete variables wait for a step.
    fn sampling(spec: &Spec) -> Encoding {
        let mut system = System::default();
        let is_point = system.declare("is_point", Type::Bool, Role::State);
        let delay = system.declare("delay", Type::Real, Role::Input);
        let passes = Term::apply(">", [delay.now(), Term::integer(0)]);
        system.initially.push(is_point.now());
        system.always.extend([
            Term::apply(">=", [delay.now(), Term::integer(0)]),
            Term::any([is_point.now(), is_point.next()]),
            passes.clone().equals(!Term::all([is_point.now(), is_point.next()])),
        ]);
        // On a lasso, this is all that it takes for time to diverge.
        system.infinitely_often.push(!is_point.now());

        let declare = |id: VariableId| {
            let variable = &spec[id];
            let ty = match variable.kind {
                Kind::Continuous | Kind::Real => Type::Real,
                Kind::Integer | Kind::Range(..) => Type::Int,
                Kind::Boolean => Type::Bool,
            };
            let symbol = system.declare(
                &variable.name,
                ty,
                if variable.is_frozen { Role::Frozen } else { Role::State },
            );
            if let Kind::Range(low, high) = variable.kind {
                system.always.push(Term::apply(
                    "<=",
                    [Term::integer(low), symbol.now(), Term::integer(high)],
                ));
            }
            if variable.kind != Kind::Continuous && !variable.is_frozen {
                system.always.push(passes.clone().implies(symbol.next().equals(symbol.now())));
            }
            symbol
        };
        let values = spec.variable_ids().map(declare).collect();
        Encoding { system, switches: Vec::new(), values, is_point, delay, slopes: BTreeMap::new() }
    }

    fn is_step(&self) -> Term {
        Term::all([self.is_point.now(), self.is_point.next()])
    }

    /// All that [`Encoding::sample`] asks for.
    pub fn observed(&self) -> Vec<Symbol> {
        [self.is_point, self.delay]
            .iter()
            .chain(&self.values)
            .chain(self.slopes.values().flatten())
            .copied()
            .collect()
    }

    pub fn sample(&self, value: impl Fn(Symbol) -> Value) -> Sample {
        let number = |symbol| -> Rational { value(symbol).number() };
        let interval = match value(self.is_point) {
            Value::Truth(true) => Interval::Point(
                self.slopes.iter().map(|(&id, sides)| (id, sides.map(number))).collect(),
            ),
            _ => Interval::Open,
        };
        Sample {
            interval,
            delay: number(self.delay),
            values: self.values.iter().map(|&it| value(it)).collect(),
        }
    }
}

impl Encoder<'_> {
    fn flag(&mut self, purpose: &str, role: Role) -> Symbol {
        self.encoding.system.declare(purpose, Type::Bool, role)
    }

    fn always(&mut self, term: Term) {
        self.encoding.system.always.push(term);
    }
}
