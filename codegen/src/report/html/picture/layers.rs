//! Puts a graph without cycles into layers. This is the only use of `dagre`.

use std::sync::mpsc;
use std::time::Duration;

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

use super::Size;

/// The largest graph that is given to it takes a second or so, so only a fault in it comes to this.
const PATIENCE: Duration = Duration::from_secs(30);
/// A larger graph gets fewer tries.
const MOST_TRIES: usize = 12;
const LINKS_TO_TRY: usize = 160;

#[derive(Clone, Copy)]
pub struct Link {
    pub upper: usize,
    pub lower: usize,
    pub(super) label: Size,
    /// How far to the right of the centres of `upper` and `lower` it has to meet them.
    pub ports: [i32; 2],
}

/// A place in a layer. The layers are numbered from the top.
#[derive(Clone, Copy)]
pub struct Spot {
    pub layer: usize,
    pub x: i32,
}

pub struct Layers {
    pub nodes: Vec<Spot>,
    pub routes: Vec<Route>,
}

pub struct Route {
    /// One in each layer between its ends, from the top down; at least one.
    pub spots: Vec<Spot>,
    pub label: Spot,
}

/// `None` if the library panics, hangs, or gives a result that cannot be drawn. Only the first
/// `drawn` of the links will be seen.
pub(super) fn arrange(nodes: &[Size], links: &[Link], drawn: usize) -> Option<Layers> {
    let (sender, receiver) = mpsc::channel();
    let (nodes, links) = (nodes.to_vec(), links.to_vec());
    let work = move || sender.send(best(&nodes, &links, drawn)).is_ok();
    std::thread::Builder::new().spawn(work).ok()?;
    receiver.recv_timeout(PATIENCE).ok()?
}

/// The library's result depends on the order of the links, so a few orders are tried.
fn best(nodes: &[Size], links: &[Link], drawn: usize) -> Option<Layers> {
    let (mut order, mut random) = (Vec::from_iter(0..links.len()), oorandom::Rand32::new(0));
    let mut best: Option<(usize, Layers)> = None;
    for _ in 0..(LINKS_TO_TRY / links.len().max(1)).clamp(1, MOST_TRIES) {
        if let Some(layers) = by_dagre(nodes, links, &order).filter(|it| it.is_sound(nodes, links))
        {
            let crossings = layers.crossings(&links[..drawn]);
            if crossings == 0 {
                return Some(layers);
            }
            if best.as_ref().is_none_or(|(fewest, _)| crossings < *fewest) {
                best = Some((crossings, layers));
            }
        }
        (1..order.len())
            .for_each(|at| order.swap(at, random.rand_range(0..at as u32 + 1) as usize));
    }
    best.map(|(_, layers)| layers)
}

fn by_dagre(nodes: &[Size], links: &[Link], order: &[usize]) -> Option<Layers> {
    let mut graph =
        Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
    let name = |at: usize| format!("n{at:04}");
    for (at, size) in nodes.iter().enumerate() {
        let (width, height) = (size.width.into(), size.height.into());
        graph.set_node(name(at), Some(NodeLabel { width, height, ..NodeLabel::default() }));
    }
    for (at, link) in order.iter().map(|&at| (at, &links[at])) {
        // An empty label gets a size too, so that every link has a spot for one.
        let (width, height) = (link.label.width.max(1).into(), link.label.height.max(1).into());
        let label = EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
        graph.set_edge(name(link.upper), name(link.lower), Some(label), Some(&name(at)));
    }
    let options = LayoutOptions { nodesep: 28.0, edgesep: 14.0, ..LayoutOptions::default() };
    dagre::layout(&mut graph, Some(options));

    let whole = |x: f64, y: f64| (x + y).is_finite().then(|| (x.round() as i32, y.round() as i32));
    let centre = |at| graph.node(&name(at)).and_then(|node| whole(node.x?, node.y?));
    let centres: Vec<_> = (0..nodes.len()).map(centre).collect::<Option<_>>()?;
    let route = |(at, link): (usize, &Link)| {
        let edge = graph.edge(&name(link.upper), &name(link.lower), Some(&name(at)))?;
        let [_, between @ .., _] = &edge.points[..] else { return None };
        let points = between.iter().map(|point| whole(point.x, point.y));
        Some((points.collect::<Option<Vec<_>>>()?, whole(edge.x?, edge.y?)?))
    };
    let routes: Vec<_> = links.iter().enumerate().map(route).collect::<Option<_>>()?;
    let points = centres.iter().chain(routes.iter().flat_map(|(points, _)| points));
    let mut levels: Vec<i32> = points.map(|&(_, y)| y).collect();
    levels.sort_unstable();
    levels.dedup();
    let spot = |&(x, y): &(i32, i32)| Spot { layer: levels.partition_point(|&it| it < y), x };
    let route = |(points, label): &(Vec<_>, _)| Route {
        spots: points.iter().map(spot).collect(),
        label: spot(label),
    };
    Some(Layers {
        nodes: centres.iter().map(spot).collect(),
        routes: routes.iter().map(route).collect(),
    })
}

impl Layers {
    fn crossings(&self, links: &[Link]) -> usize {
        let mut pieces = Vec::new();
        for (route, link) in self.routes.iter().zip(links) {
            let end =
                |node: usize, port: i32| Spot { x: self.nodes[node].x + port, ..self.nodes[node] };
            let [first, last] = [end(link.upper, link.ports[0]), end(link.lower, link.ports[1])];
            let spots = [&[first], &route.spots[..], &[last]].concat();
            pieces.extend(spots.windows(2).map(|pair| (pair[0].layer, pair[0].x, pair[1].x)));
        }
        let crossed = |a: &(usize, i32, i32)| {
            pieces.iter().filter(|b| a.0 == b.0 && a.1 < b.1 && a.2 > b.2).count()
        };
        pieces.iter().map(crossed).sum()
    }

    /// Whether each link passes each layer on its way down, and nothing in a layer overlaps.
    fn is_sound(&self, nodes: &[Size], links: &[Link]) -> bool {
        let extent = |spot: &Spot, width: i32| (spot.layer, spot.x - width / 2, spot.x + width / 2);
        let mut extents: Vec<_> =
            self.nodes.iter().zip(nodes).map(|(spot, size)| extent(spot, size.width)).collect();
        for (route, link) in self.routes.iter().zip(links) {
            let between = self.nodes[link.upper].layer + 1..self.nodes[link.lower].layer;
            if !between.contains(&route.label.layer)
                || !route.spots.iter().map(|spot| spot.layer).eq(between)
            {
                return false;
            }
            extents.extend(route.spots.iter().map(|spot| {
                extent(spot, if spot.layer == route.label.layer { link.label.width } else { 0 })
            }));
        }
        extents.sort_unstable();
        extents.windows(2).all(|pair| pair[0].0 < pair[1].0 || pair[0].2 < pair[1].1)
    }
}
