//! Makes a machine finite: elements for its carrier sets, and values for its constants that
//! satisfy the axioms.

mod carriers;
mod definitions;
mod notation;
mod priority;
mod solve;

use std::collections::BTreeMap;

use crate::diagnostic::Result;
use crate::eval::{Interpreter, Value};
use crate::model::{
    CarrierId, Comparison, Elements, EventId, Labelled, Machine, Pred, Settings, Symbol,
};
use crate::plan::Planner;
use carriers::Carriers;
pub use priority::Priority;
use solve::{Solution, Solver};

pub struct Instance {
    /// A constant that stands for an infinite set, or a set of all subsets or functions, has been
    /// replaced by its definition.
    pub machine: Machine,
    pub settings: Settings,
    pub planner: Planner,
    /// Of each carrier set.
    pub elements: Vec<Elements>,
    pub constants: BTreeMap<Symbol, Value>,
    /// The events that `step` tries, in order.
    pub step_order: Vec<EventId>,
    /// The carrier sets whose size evbgen picked.
    pub picked_sets: Vec<CarrierId>,
    /// The constants whose value evbgen picked.
    pub picked_constants: Vec<Symbol>,
    /// The axioms that the interpreter could not decide, each with the reason.
    pub undecided_axioms: Vec<String>,
}

impl Instance {
    pub fn new(mut machine: Machine, settings: Settings) -> Result<Instance> {
        // First, so that a setting gives the value and the axioms test it.
        let given = settings.constants.iter().map(|(&constant, value)| {
            value.with(machine.named(constant).compare(Comparison::Equal, &value.body))
        });
        let mut axioms: Vec<Labelled<Pred>> = given.chain(machine.axioms.clone()).collect();
        definitions::inline(&mut machine, &mut axioms);
        let planner = Planner::new(&machine);
        let carriers = Carriers::new(&machine, &settings, &axioms);
        let solver = Solver::new(&machine, &planner, &axioms, &carriers);
        let Solution { elements, constants, picked, undecided } = solver.solve()?;
        Ok(Instance {
            step_order: priority::step_order(&machine, &settings)?,
            picked_sets: carriers.open(),
            machine,
            settings,
            planner,
            elements,
            constants,
            picked_constants: picked,
            undecided_axioms: undecided,
        })
    }

    /// An interpreter that knows the constants.
    pub fn interpreter(&self, fuel: u64) -> Interpreter<'_> {
        let sizes = self.elements.iter().map(Elements::count).collect();
        let mut interpreter = Interpreter::new(&self.machine, &self.planner, sizes, fuel);
        for (&constant, value) in &self.constants {
            interpreter.bind(constant, value.clone());
        }
        interpreter
    }

    pub fn notation(&self) -> notation::Notation<'_> {
        notation::Notation { machine: &self.machine, elements: &self.elements }
    }

    /// Whether the constant is no more than the name of an element of its carrier set.
    pub fn is_element(&self, constant: Symbol) -> bool {
        self.constants.get(&constant).is_some_and(|value| {
            let declaration = &self.machine[constant];
            matches!(value, Value::Element(_))
                && self.notation().show(value, &declaration.ty) == declaration.name
        })
    }

    /// What evbgen picked, as lines for `evbgen.toml`.
    pub fn picks(&self) -> Vec<String> {
        // TOML takes only ASCII in a bare key.
        let key =
            |name: &str| if name.is_ascii() { name.to_owned() } else { format!("\"{name}\"") };
        let sets = self.picked_sets.iter().map(|&set| {
            format!("{} = {}", key(&self.machine[set].name), self.elements[set.0].count())
        });
        let constants = self.picked_constants.iter().map(|&constant| {
            let declaration = &self.machine[constant];
            let value = self.notation().show(&self.constants[&constant], &declaration.ty);
            format!("{} = \"{value}\"", key(&declaration.name))
        });
        let table = |name: &str, lines: Vec<String>| {
            (!lines.is_empty()).then(|| [vec![name.to_owned()], lines].concat())
        };
        [table("[sets]", sets.collect()), table("[constants]", constants.collect())]
            .into_iter()
            .flatten()
            .flatten()
            .collect()
    }
}
