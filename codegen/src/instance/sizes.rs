//! The order in which sizes are tried once each carrier set may have its own.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::carriers::Carriers;
use crate::model::CarrierId;

/// Always worth a try, whatever numbers the axioms have.
const SMALL: std::ops::RangeInclusive<usize> = 1..=8;
/// The most combinations that are tried.
const MAX_TRIED: usize = 1000;

/// Of each carrier set.
pub(super) type Sizes = Vec<usize>;

/// The least is tried first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// How far the attempt came that these sizes vary.
    depth: Reverse<usize>,
    /// How many changes led to them.
    changes: usize,
    weight: usize,
}

pub(super) struct SizeQueue<'a> {
    carriers: &'a Carriers,
    waiting: BTreeSet<(Rank, Sizes)>,
    /// Each with its number of changes.
    tried: BTreeMap<Sizes, usize>,
}

impl<'a> SizeQueue<'a> {
    pub fn new(carriers: &'a Carriers, first: Sizes) -> Self {
        let waiting = BTreeSet::from([(Rank::default(), first)]);
        SizeQueue { carriers, waiting, tried: BTreeMap::new() }
    }

    pub fn pop(&mut self) -> Option<Sizes> {
        while self.tried.len() < MAX_TRIED {
            let (rank, sizes) = self.waiting.pop_first()?;
            if !self.tried.contains_key(&sizes) {
                self.tried.insert(sizes.clone(), rank.changes);
                return Some(sizes);
            }
        }
        None
    }

    /// `sizes` failed at step `depth`, which has these sets and numbers: queues a change to each set.
    pub fn vary(&mut self, sizes: &Sizes, depth: usize, sets: &[CarrierId], numbers: &[i64]) {
        let stated = numbers.iter().filter_map(|&number| usize::try_from(number).ok());
        let changes = self.tried[sizes] + 1;
        for &set in sets {
            for size in SMALL.chain([sizes[set.0] + 1]).chain(stated.clone()) {
                let mut varied = sizes.clone();
                let Some(allowed) = self.carriers.allowed(set, size) else { break };
                varied[set.0] = allowed;
                let rank = Rank { depth: Reverse(depth), changes, weight: weight(&varied) };
                self.waiting.insert((rank, varied));
            }
        }
    }
}

/// A set of one element tends to leave events disabled, so it counts as more than a small one.
fn weight(sizes: &Sizes) -> usize {
    sizes.iter().map(|&size| if size == 1 { SMALL.end() + 1 } else { size }).sum()
}
