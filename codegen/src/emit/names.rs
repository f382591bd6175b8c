//! The Rust name of each part of a machine.

use std::collections::BTreeMap;

use proc_macro2::Ident;

use super::ident::{Case, Namespace};
use crate::eval::Value;
use crate::instance::Instance;
use crate::lower::ir::Program;
use crate::lower::layout::{Layouts, RegionLayout, is_oversized};
use crate::model::{CarrierId, Elements, RegionId, StateId, Structure, Symbol, Type};

pub struct Names {
    pub machine: Ident,
    pub carriers: Vec<CarrierNames>,
    pub constants: BTreeMap<Symbol, Ident>,

    pub functions: BTreeMap<Symbol, Ident>,
    /// A variable's field and its getter have one name.
    pub fields: BTreeMap<Symbol, Ident>,
    pub regions: Vec<RegionNames>,
    /// The variant of each state.
    pub states: Vec<Ident>,
    pub lifted: Vec<LiftedNames>,
    pub events: Vec<EventNames>,
    /// Every type name so far, for a module that adds its own.
    pub types: Namespace,
}

pub struct CarrierNames {
    pub ty: Ident,
    /// Empty if the set has only a size.
    pub variants: Vec<Ident>,
    /// The state machine whose states are exactly its elements, and whose enum it therefore is.
    pub region: Option<RegionId>,
}

pub struct RegionNames {
    pub ty: Ident,
    /// Its field too, if it is packed.
    pub accessor: Ident,
}

pub struct LiftedNames {
    pub regions: Vec<RegionNames>,
    pub states: BTreeMap<StateId, Ident>,
    pub step: Ident,
}

pub struct EventNames {
    pub method: Ident,
    pub variant: Ident,
}

fn variants<'a>(names: impl Iterator<Item = &'a String>) -> Vec<Ident> {
    let mut namespace = Namespace::reserving("BLANK COUNT");
    names.map(|name| namespace.claim(name, Case::Camel)).collect()
}

/// The carrier set that has exactly the states of a region as its named elements.
fn carrier_of(instance: &Instance, layouts: &Layouts, id: RegionId) -> Option<CarrierId> {
    let RegionLayout::Enumeration { variable, always_active: true } = layouts.regions[id.0] else {
        return None;
    };
    let Type::Carrier(set) = instance.machine[variable].ty else { return None };
    let diagrams = &instance.machine.diagrams;
    let named = matches!(instance.elements[set.0], Elements::Named(_));
    (named && diagrams[id].states.iter().all(|&state| instance.is_element(diagrams[state].marker)))
        .then_some(set)
}

impl Names {
    pub fn new(instance: &Instance, program: &Program) -> Names {
        let layouts = &program.layouts;
        let (machine, diagrams) = (&instance.machine, &instance.machine.diagrams);
        let (mut types, mut methods, mut event_variants) =
            (Namespace::types(), Namespace::methods(), Namespace::default());
        if let Structure::Decomposed(_) = machine.structure {
            types = types.and("Bound D Domain Fault Inputs Outputs Stale System");
            methods = methods.and("domain");
        }
        if instance.settings.alloc.is_some() {
            types = types.and("HeapSet");
        }
        let claim = |namespace: &mut Namespace, name: &str, suffix: &str, case| {
            namespace.claim_or(name, &format!("{name} {suffix}"), case)
        };
        let machine_type = claim(&mut types, &machine.name, "machine", Case::Camel);

        let mut carriers = Vec::new();
        for (id, (carrier, elements)) in machine.carriers.iter().zip(&instance.elements).enumerate()
        {
            let region = diagrams
                .region_ids()
                .find(|&region| carrier_of(instance, layouts, region) == Some(CarrierId(id)));
            let ty = match region {
                Some(region) => claim(&mut types, &diagrams[region].name, "state", Case::Camel),
                None => claim(&mut types, &carrier.name, "element", Case::Camel),
            };
            let variants = if let Elements::Named(names) = elements {
                variants(names.iter())
            } else {
                Vec::new()
            };
            carriers.push(CarrierNames { ty, variants, region });
        }

        let events = machine.events.iter().map(|event| EventNames {
            method: claim(&mut methods, &event.name, "event", Case::Snake),
            variant: event_variants.claim(&event.name, Case::Camel),
        });
        let events = events.collect();

        let mut getter = |name: &str| methods.claim_or(name, &format!("get {name}"), Case::Snake);
        let (mut regions, mut states, mut fields) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
        for id in diagrams.region_ids() {
            let (region, accessor) = (&diagrams[id], getter(&diagrams[id].name));
            let shared = carriers.iter().find(|carrier| carrier.region == Some(id));
            let own = variants(region.states.iter().map(|&state| &diagrams[state].name));
            for (&state, own) in region.states.iter().zip(own) {
                let variant = match (shared, instance.constants.get(&diagrams[state].marker)) {
                    (Some(carrier), Some(Value::Element(index))) => {
                        carrier.variants[*index].clone()
                    }
                    _ => own,
                };
                states.insert(state, variant);
            }
            if let (Some(_), RegionLayout::Enumeration { variable, .. }) =
                (shared, layouts.regions[id.0])
            {
                fields.insert(variable, accessor.clone());
            }
            let ty = shared.map_or_else(
                || claim(&mut types, &region.name, "state", Case::Camel),
                |carrier| carrier.ty.clone(),
            );
            regions.push(RegionNames { ty, accessor });
        }
        for &variable in
            machine.variables.iter().filter(|variable| !layouts.packed_flags.contains_key(variable))
        {
            fields.entry(variable).or_insert_with(|| getter(&machine[variable].name));
        }

        let mut lifted = Vec::new();
        for diagrams in machine.lifted.iter().map(|lifted| &lifted.diagrams) {
            let (mut regions, mut states) = (Vec::new(), BTreeMap::new());
            for region in &diagrams.regions {
                let accessor = methods.claim(&format!("{} of", region.name), Case::Snake);
                regions.push(RegionNames {
                    ty: claim(&mut types, &region.name, "state", Case::Camel),
                    accessor,
                });
                let own = variants(region.states.iter().map(|&state| &diagrams[state].name));
                states.extend(region.states.iter().copied().zip(own));
            }
            let step = methods.claim(&format!("step {}", diagrams.regions[0].name), Case::Snake);
            lifted.push(LiftedNames { regions, states, step });
        }

        // A tuple struct is a value too, so constants share the namespace of types.

        let constants = instance.constants.iter().filter(|&(&constant, value)| {
            !instance.is_named_element(constant) && !is_oversized(value)
        });
        let constants = constants
            .map(|(&constant, _)| {
                (constant, claim(&mut types, &machine[constant].name, "value", Case::Shouty))
            })
            .collect();
        let mut function_names = Namespace::locals();
        let functions = program.functions.iter().map(|function| function.constant);
        let functions = functions
            .map(|it| (it, function_names.claim(&machine[it].name, Case::Snake)))
            .collect();
        let states = states.into_values().collect();
        Names {
            machine: machine_type,
            carriers,
            constants,
            functions,
            fields,
            regions,
            states,
            lifted,
            events,
            types,
        }
    }
}
