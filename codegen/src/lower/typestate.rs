//! Where each event takes a state machine from each of its states, for the API with the state in its type.

use super::Context;
use super::ir::Typestate;
use super::layout::RegionLayout;
use crate::model::RegionId;

impl Context<'_> {
    /// For the state machines with no nesting, in which at most one state is ever active.
    pub(super) fn typestates(&self) -> Vec<Typestate> {
        let diagrams = &self.machine.diagrams;
        let is_flat = |&id: &RegionId| {
            diagrams.region_ids().all(|other| (diagrams.root(other) == id) == (other == id))
                && self.layouts.regions[id.0] != RegionLayout::Flags
        };
        diagrams.region_ids().filter(is_flat).map(|region| self.typestate(region)).collect()
    }

    fn typestate(&self, region: RegionId) -> Typestate {
        let (instance, machine) = (self.instance, self.machine);
        let effects = |from| {
            (
                from,
                machine.events.iter().map(|event| instance.effect(region, from, event)).collect(),
            )
        };
        let positions = self.layouts.regions[region.0].positions(&machine.diagrams[region]);
        let start = self.layouts.initial.as_ref();
        Typestate {
            region,
            start: start.map(|_| instance.effect(region, None, &machine.initialisation)),
            positions: positions.into_iter().map(effects).collect(),
        }
    }
}
