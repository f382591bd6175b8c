//! Tries the results that the probes can have in one interval, taking them as independent.

use super::normal::{Node, NodeId, Nodes};
use super::probe::Outcomes;
use super::{Fuel, Omission};

enum Value {
    Known(bool),
    /// It depends on this probe.
    Open(usize),
}

pub(super) struct Valuation<'a> {
    nodes: &'a Nodes,
    fuel: &'a mut Fuel,
    results: Vec<Option<Outcomes>>,
}

impl<'a> Valuation<'a> {
    pub fn new(nodes: &'a Nodes, fuel: &'a mut Fuel) -> Self {
        Valuation { nodes, fuel, results: vec![None; nodes.probes.len()] }
    }

    pub fn can_hold(&mut self, condition: NodeId) -> Result<bool, Omission> {
        self.any(&[(condition, 0)], &mut |reached| reached != 0)
    }

    /// Shows `accept` each set of targets that `edges` can lead to at once, until it takes one.
    pub fn any(
        &mut self,
        edges: &[(NodeId, usize)],
        accept: &mut impl FnMut(u64) -> bool,
    ) -> Result<bool, Omission> {
        let (mut reached, mut open) = (0, Vec::new());
        for &(condition, target) in edges {
            match self.value(condition)? {
                Value::Known(holds) => reached |= u64::from(holds) << target,
                Value::Open(probe) => open.push((probe, target)),
            }
        }
        let Some(&(probe, _)) = open.iter().find(|(_, target)| reached >> target & 1 == 0) else {
            return Ok(accept(reached));
        };
        for &outcome in self.nodes.probes[probe].outcomes() {
            self.results[probe] = Some(outcome);
            let is_found = self.any(edges, accept);
            self.results[probe] = None;
            if is_found? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn value(&mut self, condition: NodeId) -> Result<Value, Omission> {
        self.fuel.burn(1)?;
        let (parts, is_and) = match &self.nodes[condition] {
            &Node::Is(probe, outcomes) => {
                let result = self.results[probe];
                return Ok(result.map_or(Value::Open(probe), |it| Value::Known(outcomes.has(it))));
            }
            Node::And(parts) => (parts, true),
            Node::Or(parts) => (parts, false),
            _ => unreachable!("a condition has no temporal part"),
        };
        let mut open = None;
        for &part in parts {
            match self.value(part)? {
                Value::Known(holds) if holds != is_and => return Ok(Value::Known(holds)),
                Value::Known(_) => {}
                Value::Open(probe) => open = open.or(Some(probe)),
            }
        }
        Ok(open.map_or(Value::Known(is_and), Value::Open))
    }
}
