//! Chooses a representation for everything that generated code stores or is given.

mod infer;
mod range;
mod region;
mod representation;
mod shape;
mod size;
mod storable;

use std::collections::BTreeMap;

pub use infer::Shapes;
pub use range::Range;
pub use region::{RegionLayout, exactly_one_of};
pub use representation::{Layout, Room, Store};
pub use shape::{SetShape, Shape};
pub use size::Size;
pub use storable::{MAX_LITERAL_ELEMENTS, is_oversized};

use crate::diagnostic::{Diagnostic, Result};
use crate::eval::{Obstacle, State, Stop, Value};
use crate::instance::Instance;
use crate::model::{
    Action, Diagrams, Event, Machine, Node, Pred, RegionId, StateId, Structure, Symbol, Type,
};

/// For a set that neither the model nor `evbgen.toml` bounds.
const DEFAULT_CAPACITY: usize = 16;
/// Interpreter steps for INITIALISATION.
const FUEL: u64 = 100_000_000;

pub struct Layouts {
    /// Of each constant, variable and input.
    symbols: BTreeMap<Symbol, Layout>,
    /// What those layouts guarantee.
    pub shapes: BTreeMap<Symbol, Shape>,
    pub regions: Vec<RegionLayout>,
    /// The flags that are no fields, as their region is packed.
    pub packed_flags: BTreeMap<Symbol, StateId>,
    /// `None` if INITIALISATION leaves a choice, or is that of several blocks.
    pub initial: Option<State>,
    /// The variables and inputs that hold at most so many elements, though the model allows more.
    pub capacities: Vec<(Symbol, usize)>,
    /// For a set within a formula that nothing bounds: room for what two variables could hold.
    pub temporary_room: Room,
}

impl Layouts {
    pub fn new(instance: &Instance) -> Result<Layouts> {
        let (machine, diagrams) = (&instance.machine, &instance.machine.diagrams);
        if let (Structure::Decomposed(_), Some(origin)) =
            (&machine.structure, &instance.settings.alloc)
        {
            let error = Diagnostic::new("the blocks of a decomposed model cannot use the heap");
            return Err(error.at(origin).help("give their sets a size under [capacities]").into());
        }
        let initial = initial_state(instance)?;
        let regions: Vec<_> = diagrams
            .region_ids()
            .map(|id| RegionLayout::of(instance, id, initial.as_deref()))
            .collect();
        let packed =
            diagrams.region_ids().filter(|id| matches!(regions[id.0], RegionLayout::Packed { .. }));
        let packed_flags = packed
            .flat_map(|id| &diagrams[id].states)
            .map(|&state| (diagrams[state].marker, state))
            .collect();
        let (symbols, shapes, capacities) = Default::default();
        let temporary_room = Room::Heap;
        let mut layouts =
            Layouts { symbols, shapes, regions, packed_flags, initial, capacities, temporary_room };
        layouts.refuse_oversized_values(instance)?;
        for (&constant, value) in &instance.constants {
            let shape = Shape::of_value(value, &machine[constant].ty, &instance.elements);
            let layout = match shape {
                Shape::Int(range) => Layout::Int(range, Store::I64),
                _ => Layout::of(&shape, &mut || Room::Slots(largest_set(value))),
            };
            layouts.insert(constant, layout);
        }
        layouts.lay_out_variables(instance);
        layouts.lay_out_inputs(instance);
        layouts.refuse_infinite_inputs(instance)?;
        layouts.refuse_oversized_types(instance)?;
        let capacities = layouts.capacities.iter().map(|(_, capacity)| *capacity);
        layouts.temporary_room =
            room_for(instance, 2 * capacities.fold(DEFAULT_CAPACITY, usize::max));
        Ok(layouts)
    }

    /// How a value of this type is given to an abstract function, or comes from one.
    pub fn public(&self, instance: &Instance, ty: &Type) -> Layout {
        Layout::of(&Shape::any(ty, &instance.elements), &mut || self.temporary_room).public()
    }

    /// The regions that are one field each, of those whose state `variables` hold.
    pub fn packed_regions(
        &self,
        diagrams: &Diagrams,
        variables: &[Symbol],
    ) -> impl Iterator<Item = RegionId> {
        let is_packed = |id: &RegionId| matches!(self.regions[id.0], RegionLayout::Packed { .. });
        diagrams.regions_in(variables).filter(is_packed)
    }

    /// Of the variables together, with one field for each packed region.
    pub fn state_size(&self, machine: &Machine) -> Size {
        let (diagrams, variables) = (&machine.diagrams, &machine.variables);
        let packed = self.packed_regions(diagrams, variables);
        let packed = packed.map(|id| Size::of_index(diagrams[id].states.len() + 1));
        let fields = variables.iter().filter(|it| !self.packed_flags.contains_key(it));
        Size::of_fields(packed.chain(fields.map(|&variable| self[variable].size())))
    }

    fn insert(&mut self, symbol: Symbol, layout: Layout) {
        self.shapes.insert(symbol, layout.shape());
        self.symbols.insert(symbol, layout);
    }

    fn infer(
        &self,
        instance: &Instance,
        symbols: &[Symbol],
        facts: &[Pred],
        hints: BTreeMap<Symbol, Shape>,
    ) -> Vec<Shape> {
        let mut shapes = Shapes::new(instance, &self.shapes);
        shapes.known = hints;
        let concrete =
            facts.iter().filter(|fact| !instance.abstraction.occurs_in(Node::Pred(fact)));
        shapes.assume(symbols, &concrete.cloned().collect::<Vec<_>>());
        symbols.iter().map(|&symbol| shapes.of(&instance.machine.named(symbol))).collect()
    }

    /// Records that a capacity limits `symbol`, if the layout needs one.
    fn limited(&mut self, symbol: Symbol, shape: &Shape, room: Room) -> Layout {
        let mut needed = false;
        let layout = Layout::of(shape, &mut || {
            needed = true;
            room
        });
        if let (true, Room::Slots(capacity)) = (needed, room) {
            self.capacities.push((symbol, capacity));
        }
        layout
    }

    fn lay_out_variables(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        let facts: Vec<Pred> =
            machine.invariants.iter().flat_map(|invariant| invariant.body.conjuncts()).collect();
        let shapes = self.infer(instance, &machine.variables, &facts, BTreeMap::new());
        for (at, (&variable, mut shape)) in machine.variables.iter().zip(shapes).enumerate() {
            let mut room = match instance.settings.capacities.get(&variable) {
                Some(&capacity) => Room::Slots(capacity),
                None => room_for(instance, DEFAULT_CAPACITY),
            };
            // `new` cannot fail, so there is room for its state even if that breaks an invariant.
            if let Some(value) = self.initial.as_ref().map(|state| &state[at]) {
                if let Room::Slots(capacity) = &mut room {
                    *capacity = largest_set(value).max(*capacity);
                }
                if !Layout::of(&shape, &mut || room).admits(value) {
                    shape = shape.join(&Shape::of_value(
                        value,
                        &machine[variable].ty,
                        &instance.elements,
                    ));
                }
            }
            let layout = self.limited(variable, &shape, room);
            self.insert(variable, layout);
        }
    }

    /// Events that share an input each add what they accept.
    fn lay_out_inputs(&mut self, instance: &Instance) {
        let machine = &instance.machine;
        let mut shapes: BTreeMap<Symbol, Shape> = BTreeMap::new();
        for event in [&machine.initialisation].into_iter().chain(&machine.events) {
            for (input, shape) in event.inputs().into_iter().zip(self.input_shapes(instance, event))
            {
                shapes
                    .entry(input)
                    .and_modify(|known| *known = known.join(&shape))
                    .or_insert(shape);
            }
        }
        let capacity =
            instance.settings.capacities.values().copied().fold(DEFAULT_CAPACITY, usize::max);
        for (input, shape) in shapes {
            let layout = self.limited(input, &shape, room_for(instance, capacity)).public();
            self.insert(input, layout);
        }
    }

    fn input_shapes(&self, instance: &Instance, event: &Event) -> Vec<Shape> {
        let mut facts: Vec<Pred> = event
            .guards
            .iter()
            .filter(|g| !g.theorem)
            .flat_map(|guard| guard.body.conjuncts())
            .collect();
        let mut hints = BTreeMap::new();
        for action in &event.actions {
            if let Action::Choose { variables, primed, condition } = &action.body {
                facts.extend(condition.conjuncts());
                // A value that the variable cannot hold is of no use to the caller.
                hints.extend(
                    primed
                        .iter()
                        .zip(variables)
                        .map(|(&primed, variable)| (primed, self.shapes[variable].clone())),
                );
            }
        }
        self.infer(instance, &event.inputs(), &facts, hints)
    }
}

impl std::ops::Index<Symbol> for Layouts {
    type Output = Layout;

    fn index(&self, symbol: Symbol) -> &Layout {
        &self.symbols[&symbol]
    }
}

/// For a set that `evbgen.toml` gives no capacity of its own.
fn room_for(instance: &Instance, capacity: usize) -> Room {
    if instance.settings.alloc.is_some() { Room::Heap } else { Room::Slots(capacity) }
}

/// How a function takes and gives any value of a type without sets.
pub fn plain_layout(instance: &Instance, ty: &Type) -> Layout {
    Layout::of(&Shape::any(ty, &instance.elements), &mut || Room::Slots(DEFAULT_CAPACITY)).public()
}

fn largest_set(value: &Value) -> usize {
    match value {
        Value::Pair(pair) => largest_set(&pair.0).max(largest_set(&pair.1)),
        Value::Set(set) => set.iter().map(largest_set).fold(set.len(), usize::max),
        _ => 0,
    }
}

fn initial_state(instance: &Instance) -> Result<Option<State>> {
    let event = &instance.machine.initialisation;
    if !event.inputs().is_empty() || matches!(instance.machine.structure, Structure::Decomposed(_))
    {
        return Ok(None);
    }
    let problem = match instance.interpreter(FUEL).fire(event, &[]) {
        Ok(state) => return Ok(Some(state)),
        Err(Obstacle::Faulty(Stop::Action(at), fault)) => {
            Diagnostic::new(format!("cannot compute the initial state: {}", fault.reason))
                .in_formula(&event.actions[at], fault.span)
        }
        Err(_) => Diagnostic::new("cannot compute the initial state").at(&event.origin),
    };
    Err(problem.help("give each variable a finite, well-defined value").into())
}
