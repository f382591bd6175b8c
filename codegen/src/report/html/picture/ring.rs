//! The overview of a graph with too many arrows for labels: its nodes on a circle.

use std::f64::consts::TAU;

use super::{Drawn, Graph, MARGIN, Picture, Point, Rect, Size};

const GAP: f64 = 18.0;
const LEAST_RADIUS: f64 = 120.0;

pub fn draw(graph: &Graph) -> Picture {
    let mut nodes: Vec<_> = (0..graph.nodes.len()).map(|at| graph.plain_box(at)).collect();
    let largest = nodes.iter().fold(Size::default(), |most, node| Size {
        width: most.width.max(node.rect.size.width),
        height: most.height.max(node.rect.size.height),
    });
    // Neighbours are a diagonal apart, and so cannot overlap wherever they are on the circle.
    let pitch = f64::from(largest.width).hypot(largest.height.into()) + GAP;
    let angle = TAU / nodes.len().max(2) as f64;
    let radius = (pitch / (2.0 * (angle / 2.0).sin())).max(LEAST_RADIUS);
    let reach = radius.ceil() as i32 + MARGIN;
    let size = largest.padded(Size { width: reach, height: reach });
    let centre = Rect { at: Point::default(), size }.centre();
    for (at, node) in nodes.iter_mut().enumerate() {
        let (sin, cos) = (angle * at as f64).sin_cos();
        node.rect = Rect::around(centre + rounded(radius * sin, -radius * cos), node.rect.size);
    }
    let arrows = graph.arrows.iter().filter(|arrow| arrow.from != arrow.to).map(|arrow| {
        let [from, to] = [arrow.from, arrow.to].map(|end| nodes[end].rect);
        let (a, b) = (from.centre(), to.centre());
        // Bent inwards to miss the neighbours, and to one side to miss the arrow back.
        let bend = Point {
            x: (3 * (a.x + b.x) + 4 * centre.x + (a.y - b.y) / 2) / 10,
            y: (3 * (a.y + b.y) + 4 * centre.y + (b.x - a.x) / 2) / 10,
        };
        let [start, tip] = [from, to].map(|rect| border_towards(rect, bend));
        Drawn::new(graph, arrow, format!("M{start}Q{bend} {tip}"), [bend, tip])
    });
    let (arrows, title) = (arrows.collect(), graph.title.clone());
    Picture { title, size, is_crowded: true, nodes, arrows, ..Picture::default() }
}

fn rounded(x: f64, y: f64) -> Point {
    Point { x: x.round() as i32, y: y.round() as i32 }
}

fn border_towards(rect: Rect, aim: Point) -> Point {
    let centre = rect.centre();
    let (dx, dy) = (f64::from(aim.x - centre.x), f64::from(aim.y - centre.y));
    let share = |length: i32, way: f64| f64::from(length) / 2.0 / way.abs().max(1.0);
    let share = share(rect.size.width, dx).min(share(rect.size.height, dy));
    centre + rounded(dx * share, dy * share)
}
