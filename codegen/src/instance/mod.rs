//! Makes a machine finite: elements for its carrier sets, and values for its constants that
//! satisfy the axioms.

mod abstraction;
mod attempt;
mod axioms;
mod carriers;
mod complete;
mod constant_function;
pub mod dataflow;
mod definitions;
mod distinctness;
mod effect;
mod event_coverage;
mod facts;
mod guess;
mod notation;
mod picks;
mod priority;
mod sizes;
mod solve;
mod stated;
pub mod unused;

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::diagnostic::{Cause, Result};
use crate::eval::plan::Planner;
use crate::eval::{Interpreter, Value};
use crate::model::{
    CarrierId, Comparison, Elements, EventId, Labelled, Machine, Node, Pred, Settings, Structure,
    Symbol, Type,
};
pub use abstraction::Abstraction;
use axioms::Axioms;
pub use axioms::{Undecidable, UndecidedAxiom};
use carriers::Carriers;
use constant_function::ConstantFunction;
pub use definitions::Function;
pub use effect::{Effect, Position};
use facts::Facts;
pub use notation::NamedValue;
pub use picks::{Pick, key};
pub use priority::Priority;
use solve::{Solution, Solver};

pub struct Instance {
    /// A constant that stands for an infinite set, or a set of all subsets or functions, has been
    /// replaced by its definition.
    pub machine: Machine,
    pub settings: Settings,
    pub planner: Planner,
    pub abstraction: Abstraction,
    pub contexts: Contexts,
    /// Of each carrier set.
    pub elements: Vec<Elements>,
    pub constants: BTreeMap<Symbol, Value>,
    pub functions: Vec<Function>,
    /// The events that `step` tries, in order.
    pub step_order: Vec<EventId>,
}

/// How the sets and constants came about.
#[derive(Clone, Default)]
pub struct Contexts {
    /// What the constants satisfy: the values in `evbgen.toml`, and the axioms proper.
    pub axioms: Vec<Labelled<Pred>>,
    /// The theorems of the contexts, which have no say in the constants and so can be checked.
    pub theorems: Vec<Labelled<Pred>>,
    pub picked_sets: Vec<CarrierId>,
    pub picked_constants: Vec<Symbol>,
    pub picked_functions: Vec<ConstantFunction>,
    pub undecided_axioms: Vec<UndecidedAxiom>,
    /// The others that were tried, to see in which the most events happen.
    passed_over: Vec<Solution>,
    /// The interpreter steps that all attempts took, failed ones too.
    pub work: u64,
}

impl Instance {
    /// If the definition of a constant that nothing reads is too much work, does without all such
    /// constants, and leaves their axioms undecided.
    pub fn new(mut machine: Machine, settings: Settings) -> Result<Instance> {
        crate::eval::plan::restate_infinite_sets(&mut machine);
        let work = Cell::new(0);
        let error = match Instance::with_all_constants(machine.clone(), settings.clone(), &work) {
            Ok(instance) => return Ok(instance),
            Err(error) => error,
        };
        let Some(Cause::TooMuchWork(culprit)) = error.known_cause() else { return Err(error) };
        // The bindings of a decomposition can name a constant that no formula does.
        if let Structure::Decomposed(_) = machine.structure {
            return Err(error);
        }
        let unused = unused::remove(&mut machine, &settings);
        if unused.axioms.iter().all(|axiom| axiom.origin != **culprit) {
            return Err(error);
        }
        let undecided = unused.undecided(&machine);
        let mut instance = Instance::with_all_constants(machine, settings, &work)?;
        instance.contexts.undecided_axioms.extend(undecided);
        Ok(instance)
    }

    /// Adds its interpreter steps to `work`.
    fn with_all_constants(
        mut machine: Machine,
        settings: Settings,
        work: &Cell<u64>,
    ) -> Result<Instance> {
        // First, so that a setting gives the value and the axioms test it.
        let given = settings.constants.iter().map(|(&constant, value)| {
            value.with(machine.named(constant).compare(Comparison::Equal, &value.body))
        });
        let mut axioms: Vec<Labelled<Pred>> = given.chain(machine.axioms.clone()).collect();
        let mut functions = Vec::new();
        definitions::inline(&mut machine, &mut axioms, &Abstraction::default(), &mut functions)?;
        let partition = |machine: &Machine, axioms: &mut Vec<Labelled<Pred>>| {
            let theorems = Vec::from_iter(axioms.extract_if(.., |axiom| axiom.theorem));
            (theorems, Carriers::new(machine, &settings, &Facts::new(axioms)))
        };
        // What the axioms leave open is picked for a single machine, and stays abstract in blocks.
        let ((theorems, carriers), picked_functions, abstraction) = match machine.structure {
            Structure::Single => {
                let (picked, none) =
                    (constant_function::define(&mut machine, &mut axioms), Abstraction::default());
                definitions::inline(&mut machine, &mut axioms, &none, &mut functions)?;
                (partition(&machine, &mut axioms), picked, none)
            }
            Structure::Decomposed(_) => {
                let (theorems, mut carriers) = partition(&machine, &mut axioms);
                let abstraction =
                    Abstraction::take_out(&mut machine, &mut axioms, carriers.make_abstract())?;
                ((theorems, carriers), Vec::new(), abstraction)
            }
        };
        let theorems = theorems
            .into_iter()
            .filter(|theorem| !abstraction.occurs_in(Node::Pred(&theorem.body)))
            .collect();
        let planner = Planner::new(&machine);
        let (shared, spent) = (Axioms::new(&axioms), Cell::new(0));
        let (carriers, mut solution) =
            distinctness::keep_most(carriers, &spent, |carriers, spent| {
                let before = spent.get();
                let found =
                    Solver::new(&machine, &planner, &shared, &picked_functions, carriers, spent)
                        .solve();
                work.update(|work| work + (spent.get() - before));
                found
            })?;
        let has_choice = !solution.picked.is_empty() || !carriers.picked().is_empty();
        let mut passed_over = Vec::new();
        if has_choice && let Structure::Single = machine.structure {
            let solver =
                Solver::new(&machine, &planner, &shared, &picked_functions, &carriers, &spent);
            let before = spent.get();
            (solution, passed_over) = event_coverage::best(&machine, &planner, &solver, solution);
            work.update(|work| work + (spent.get() - before));
        }
        let Solution { elements, constants, picked, undecided, .. } = solution;
        abstraction.refuse_picks(&machine, &picked)?;
        Ok(Instance {
            step_order: Instance::step_order(&machine, &settings)?,
            contexts: Contexts {
                axioms,
                theorems,
                picked_sets: carriers.picked(),
                picked_constants: picked,
                picked_functions,
                undecided_axioms: undecided,
                passed_over,
                work: work.get(),
            },
            machine,
            settings,
            planner,
            abstraction,
            elements,
            constants,
            functions,
        })
    }

    /// The instances that were tried for the pick, and not taken.
    pub fn passed_over(&self) -> impl Iterator<Item = Instance> {
        self.contexts.passed_over.iter().map(
            |Solution { elements, constants, picked, undecided, .. }| Instance {
                machine: self.machine.clone(),
                settings: self.settings.clone(),
                planner: Planner::new(&self.machine),
                abstraction: self.abstraction.clone(),
                contexts: Contexts {
                    picked_constants: picked.clone(),
                    undecided_axioms: undecided.clone(),
                    passed_over: Vec::new(),
                    ..self.contexts.clone()
                },
                elements: elements.clone(),
                constants: constants.clone(),
                functions: Vec::new(),
                step_order: self.step_order.clone(),
            },
        )
    }

    /// The share of `fuel` for a search, so that picking and searching together end in time. Steps
    /// on constants count twice, as their sets are larger than those of a state.
    pub fn left_of(&self, fuel: u64) -> u64 {
        fuel.saturating_sub(2 * self.contexts.work).max(fuel / 4)
    }

    /// An interpreter that knows the constants.
    pub fn interpreter(&self, fuel: u64) -> Interpreter<'_> {
        let constants = self.constants.iter().map(|(&constant, value)| (constant, value.clone()));
        Interpreter::new(&self.machine, &self.planner, &self.elements, constants, fuel)
    }

    pub fn notation(&self) -> notation::Notation<'_> {
        notation::Notation { machine: &self.machine, elements: &self.elements }
    }

    /// Whether it [is an element](Self::is_element) of a set whose elements all have names.
    pub fn is_named_element(&self, constant: Symbol) -> bool {
        self.is_element(constant)
            && matches!(self.machine[constant].ty, Type::Carrier(set) if matches!(self.elements[set.0], Elements::Named(_)))
    }

    /// Whether the constant is no more than the name of an element of its carrier set.
    pub fn is_element(&self, constant: Symbol) -> bool {
        self.constants
            .get(&constant)
            .is_some_and(|value| self.notation().is_namesake(constant, value))
    }
}
