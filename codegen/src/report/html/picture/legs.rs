//! Cuts each arrow into one leg for each area that it passes, and says which way is down.

use super::{Graph, Point, Shape};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Top,
    Bottom,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Node(usize),
    Border(Side),
}

/// The part of an arrow that lies in one area.
pub struct Leg {
    pub arrow: usize,
    pub area: usize,
    pub upper: Stop,
    pub lower: Stop,
    pub is_downward: bool,
    pub has_label: bool,
    /// From the top down, within its area.
    pub(super) points: Vec<Point>,
    pub(super) label: Point,
}

/// The nodes around each end of an arrow, outermost first and ending with that end, less those
/// that are around both.
pub fn approaches(graph: &Graph, arrow: usize) -> [Vec<usize>; 2] {
    let arrow = &graph.arrows[arrow];
    let [mut from, mut to] = [arrow.from, arrow.to].map(|end| Vec::from_iter(graph.lineage(end)));
    while !from.is_empty() && from.last() == to.last() {
        from.pop();
        to.pop();
    }
    from.reverse();
    to.reverse();
    [from, to]
}

/// A rank for each node, such that only an arrow that closes a cycle leads to a lower one.
fn ranks(graph: &Graph) -> Vec<usize> {
    let count = graph.nodes.len();
    let (mut next, mut entered) = (vec![Vec::new(); count], vec![false; count]);
    for [from, to] in (0..graph.arrows.len()).map(|arrow| approaches(graph, arrow)) {
        if let (Some(&a), Some(&b)) = (from.first(), to.first())
            && graph.nodes[a].area == graph.nodes[b].area
        {
            next[a].push(b);
        }
        to.iter().skip(1).for_each(|&node| entered[node] = true);
    }
    let mut roots = Vec::from_iter(0..count);
    roots.sort_by_key(|&node| (graph.nodes[node].shape != Shape::Start, !entered[node]));
    // Depth first. A node ranks above all that were finished before it.
    let (mut ranks, mut seen, mut left) = (vec![0; count], vec![false; count], count);
    next.iter_mut().for_each(|targets| targets.sort_unstable_by(|a, b| b.cmp(a)));
    for root in roots {
        let mut path = Vec::from_iter((!std::mem::replace(&mut seen[root], true)).then_some(root));
        while let Some(&node) = path.last() {
            match next[node].pop() {
                Some(target) if std::mem::replace(&mut seen[target], true) => {}
                Some(target) => path.push(target),
                None => {
                    left -= 1;
                    ranks[node] = left;
                    path.pop();
                }
            }
        }
    }
    ranks
}

pub fn legs(graph: &Graph) -> Vec<Leg> {
    let (ranks, mut all) = (ranks(graph), Vec::new());
    for arrow in 0..graph.arrows.len() {
        let leg = |node: usize, from: Stop, to: Stop, is_downward: bool| {
            let (upper, lower) = if is_downward { (from, to) } else { (to, from) };
            let (area, points, label) = (graph.nodes[node].area, Vec::new(), Point::default());
            Leg { arrow, area, upper, lower, is_downward, has_label: false, points, label }
        };
        let [from, to] = approaches(graph, arrow);
        let (middle, exit, entry) = match (from.first(), to.first()) {
            (Some(&a), Some(&b)) if graph.nodes[a].area == graph.nodes[b].area => {
                let is_downward = ranks[a] < ranks[b];
                let middle = Some(leg(a, Stop::Node(a), Stop::Node(b), is_downward));
                match is_downward {
                    true => (middle, Side::Bottom, Side::Top),
                    false => (middle, Side::Top, Side::Bottom),
                }
            }
            // From one area of a node to another: along the foot of that node.
            (Some(_), Some(_)) => (None, Side::Bottom, Side::Bottom),
            // Between a node and one inside it, or a loop, which is written in its node.
            _ => (None, Side::Bottom, Side::Top),
        };
        let inner = usize::from(middle.is_some());
        let leave = |&at: &usize| leg(at, Stop::Node(at), Stop::Border(exit), exit == Side::Bottom);
        let enter = |&at: &usize| leg(at, Stop::Border(entry), Stop::Node(at), entry == Side::Top);
        let mut legs: Vec<Leg> = from[inner..].iter().rev().map(leave).collect();
        let outermost = (legs.len() + inner).saturating_sub(1);
        legs.extend(middle.into_iter().chain(to[inner..].iter().map(enter)));
        if let Some(leg) = legs.get_mut(outermost) {
            leg.has_label = true;
        }
        all.append(&mut legs);
    }
    all
}

impl Leg {
    pub fn end(&self, side: Side) -> Stop {
        if side == Side::Top { self.upper } else { self.lower }
    }
}
