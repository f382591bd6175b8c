//! What a user is told of the limits that generated code has and its model does not.

use std::collections::BTreeMap;

use super::Context;
use crate::findings::MachineReport;
use crate::lower::layout::{Layout, MAX_LITERAL_ELEMENTS, Room, is_oversized};
use crate::model::Symbol;

/// In bytes.
const NOTABLE_STATE: usize = 1 << 10;
const LARGE_STATE: usize = 1 << 16;

impl Context<'_> {
    pub(super) fn remarks(&self, reports: &[MachineReport]) -> Vec<String> {
        let limits = self.capacities().into_iter().map(|line| format!("in generated code, {line}"));
        let advice =
            reports.last().into_iter().flat_map(|report| self.capacity_advice(&report.peaks));
        limits.chain(advice).chain(self.state_size()).collect()
    }

    /// Nothing if it is small enough for any stack.
    fn state_size(&self) -> Option<String> {
        let bytes = self.layouts.state_size(self.machine).bytes;
        let sizes = self.machine.variables.iter().map(|&it| (self.layouts[it].size().bytes, it));
        let largest = &self.machine[sizes.max()?.1].name;
        let size = format!("the state takes {bytes} bytes, and {largest} is its largest variable");
        match bytes {
            ..NOTABLE_STATE => None,
            NOTABLE_STATE..LARGE_STATE => Some(size),
            _ => Some(format!(
                "warning: {size}; `new` and the events hold values of that size on the stack, which may overflow"
            )),
        }
    }

    /// The bounds that generated code has and the model has not.
    pub(super) fn capacities(&self) -> Vec<String> {
        let line = |(symbol, capacity): &(Symbol, usize)| {
            format!(
                "{} holds at most {capacity} elements; more is an error",
                self.machine[*symbol].name
            )
        };
        let omitted = self.instance.constants.iter().filter(|(_, value)| is_oversized(value));
        let omitted = omitted.map(|(&constant, _)| {
            let name = &self.machine[constant].name;
            format!("{name} is left out: no code reads it, and it has over {MAX_LITERAL_ELEMENTS} elements")
        });
        let temporaries = match self.layouts.temporary_room {
            Room::Slots(room) if self.program.limits_temporaries => Some(format!(
                "a set within a formula holds at most {room} elements; more is an error, unless you set `alloc`"
            )),
            _ => None,
        };
        indexmap::IndexSet::<String>::from_iter(
            self.layouts.capacities.iter().map(line).chain(temporaries).chain(omitted),
        )
        .into_iter()
        .collect()
    }

    /// Each capacity that the search went beyond, or that limits nothing.
    fn capacity_advice(&self, peaks: &BTreeMap<Symbol, usize>) -> Vec<String> {
        let advice = |variable: &Symbol| {
            let name = &self.machine[*variable].name;
            if !self.layouts.capacities.iter().any(|(limited, _)| limited == variable) {
                return (self.instance.settings.capacities.contains_key(variable)).then(|| {
                    format!("[capacities] does not limit {name}, whose size the model bounds")
                });
            }
            let peak = peaks.get(variable)?;
            matches!(&self.layouts[*variable], Layout::Sorted(_, capacity) if peak > capacity).then(|| {
                format!("{name} can run out of room: the search reached {peak} elements; raise it under [capacities], or set `alloc`")
            })
        };
        self.machine.variables.iter().filter_map(advice).collect()
    }
}
