//! Finds the variables and constants that encode a drawing's states.

use std::collections::BTreeMap;

use super::drawing::{Drawing, Kind};
use super::{Binding, REGENERATE};
use crate::model::{Encoding, Region, RegionId, State, StateId, Symbol, Type};

/// What a drawing's charts and nodes became. Those that are left out are absent.
#[derive(Default)]
pub struct Placement {
    pub regions: BTreeMap<usize, RegionId>,
    pub states: BTreeMap<usize, StateId>,
}

impl Binding<'_> {
    pub(super) fn add_regions(&mut self, drawing: &Drawing) -> Placement {
        let mut placement = Placement::default();
        for (index, chart) in drawing.charts.iter().enumerate() {
            let parent = chart.parent_node.map(|node| placement.states.get(&node).copied());
            // The fault of a state covers what is nested in it.
            if parent != Some(None) {
                self.add_region(drawing, index, parent.flatten(), &mut placement);
            }
        }
        self.remark_on_translation(drawing, &placement);
        placement
    }

    fn add_region(
        &mut self,
        drawing: &Drawing,
        index: usize,
        parent: Option<StateId>,
        placement: &mut Placement,
    ) {
        let chart = &drawing.charts[index];
        let Some(encoding) = self.encoding(drawing, index) else { return };
        let region = RegionId(self.diagrams.regions.len());
        let mut states = Vec::new();
        for (node_index, node) in drawing.states(index) {
            let (cause, help) = match self.marker(encoding, &node.name) {
                Some(marker) if self.diagrams.states.iter().all(|state| state.marker != marker) => {
                    let state = StateId(self.diagrams.states.len());
                    let (name, comment) = (node.name.clone(), node.comment.clone());
                    self.diagrams.states.push(State {
                        name,
                        comment,
                        region,
                        marker,
                        is_default: false,
                    });
                    placement.states.insert(node_index, state);
                    states.push(state);
                    continue;
                }
                Some(_) => ("has the name of another state", "rename it, and generate again"),
                None if encoding == Encoding::Flags && self.copy.is_some() => {
                    ("has no set of instances", REGENERATE)
                }
                None if encoding == Encoding::Flags => ("has no BOOL variable", REGENERATE),
                None => ("has no constant of its state machine's type", REGENERATE),
            };
            let message = format!(
                "the state {} of {} {cause}, so it is left out with its transitions and all inside it",
                node.name, chart.name
            );
            self.fault(&chart.name, Some(&node.name), message, help);
        }
        if !states.is_empty() {
            placement.regions.insert(index, region);
            let (name, comment) = (chart.name.clone(), chart.comment.clone());
            let origin = super::origin_of(&name, &self.origin);
            let may_be_empty = states.len() < drawing.states(index).count()
                || drawing.nodes.iter().any(|node| node.chart == index && node.kind == Kind::Final);
            self.diagrams.regions.push(Region {
                name,
                comment,
                origin,
                parent,
                states,
                encoding,
                may_be_empty,
            });
        }
    }

    /// The encoding that accounts for more of the states; without one, says why.
    fn encoding(&mut self, drawing: &Drawing, chart: usize) -> Option<Encoding> {
        let name = &drawing.charts[chart].name;
        if drawing.states(chart).next().is_none() {
            self.diagrams.remarks.push(format!("the state machine {name} has no states"));
            return None;
        }
        let variable = self.find(&self.machine.variables, name, |ty| self.state_type(ty).is_some());
        let marked = |encoding: Encoding| {
            drawing.states(chart).filter_map(|(_, node)| self.marker(encoding, &node.name)).count()
        };
        let candidates = [Some(Encoding::Flags), variable.map(Encoding::Enumeration)];
        let best = candidates.into_iter().flatten().max_by_key(|&encoding| marked(encoding));
        let is_taken = |encoding| self.diagrams.regions.iter().any(|r| r.encoding == encoding);
        let (cause, help) = match best.filter(|&encoding| marked(encoding) > 0) {
            Some(encoding @ Encoding::Enumeration(_)) if is_taken(encoding) => {
                ("shares its variable with another", "rename it, and generate again")
            }
            Some(encoding) => return Some(encoding),
            None => ("has no Event-B: no variable or constant stands for its states", REGENERATE),
        };
        self.fault(
            name,
            None,
            format!("the state machine {name} {cause}, so it is left out"),
            help,
        );
        None
    }

    fn marker(&self, encoding: Encoding, state: &str) -> Option<Symbol> {
        match encoding {
            Encoding::Flags => self.find(&self.machine.variables, state, |ty| match &self.copy {
                Some((_, instance)) => ty.is_set() && ty.element() == instance,
                None => *ty == Type::Bool,
            }),
            Encoding::Enumeration(variable) => {
                let wanted = self.state_type(&self.machine[variable].ty)?;
                self.find(&self.machine.constants, state, |ty| ty == wanted)
            }
        }
    }

    /// The type of the states, if a variable of this type can enumerate some.
    fn state_type<'t>(&self, variable: &'t Type) -> Option<&'t Type> {
        let states = match (&self.copy, variable) {
            (None, _) => variable,
            (Some((_, instance)), Type::Set(pair)) => match &**pair {
                Type::Pair(key, states) if **key == *instance => states,
                _ => return None,
            },
            _ => return None,
        };
        matches!(states, Type::Carrier(_)).then_some(states)
    }

    pub(super) fn find(
        &self,
        among: &[Symbol],
        name: &str,
        fits: impl Fn(&Type) -> bool,
    ) -> Option<Symbol> {
        among.iter().copied().find(|&s| self.machine[s].name == name && fits(&self.machine[s].ty))
    }

    fn remark_on_translation(&mut self, drawing: &Drawing, placement: &Placement) {
        let stated = drawing.translation.as_deref().unwrap_or("MULTIVAR");
        let remark = placement.regions.values().find_map(|&region| {
            let region = &self.diagrams[region];
            let (translation, meaning) = match region.encoding {
                Encoding::Flags => ("MULTIVAR", "one variable for each state"),
                Encoding::Enumeration(_) => ("SINGLEVAR", "an enumeration"),
            };
            (translation != stated).then(|| {
                format!(
                    "the state machine {} is set to the translation {stated}, \
                     but the machine has {meaning}; evbgen follows the machine",
                    region.name
                )
            })
        });
        self.diagrams.remarks.extend(remark);
    }
}
