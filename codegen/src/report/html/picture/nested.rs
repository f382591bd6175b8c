//! The layered picture. Each area is laid out alone, from the inside out, and an arrow that crosses
//! borders is put together from one leg in each area.
//!
//! An arrow runs straight down through a layer and bends only between layers, so it crosses no box
//! and no label.

use super::layers::{self, Layers, Link};
use super::legs::{Leg, Side, Stop, approaches, legs};
use super::text::Block;
use super::{Area, Drawn, Graph, Line, MARGIN, Picture, Placed, Point, Rect, Shape, Size};

/// Beyond these a layered picture cannot be read. They also bound the time of the layout.
const MAX_NODES: usize = 200;
const MAX_NODES_IN_AREA: usize = 60;
const MAX_LEGS_IN_AREA: usize = 60;
const MOST_LINES_IN_LABEL: usize = 8;
/// Between the border of a node and the areas in it.
const INSET: i32 = 14;
/// Between the ends of arrows on one side of a node.
const PITCH: i32 = 14;
/// The straight part at the end of an arrow, which holds its head.
const STUB: i32 = 7;

struct Layout<'a> {
    graph: &'a Graph,
    /// What is written in each node, and on each arrow.
    contents: Vec<Block>,
    labels: Vec<Block>,
    captions: Vec<Block>,
    /// Those of one arrow follow each other, from its source to its target.
    legs: Vec<Leg>,
    /// Within its area.
    nodes: Vec<Rect>,
    /// Within its parent.
    areas: Vec<Rect>,
    /// Where the part of its parent starts that an area has, with its caption.
    columns: Vec<Point>,
}

/// `None` if the graph is too large for this kind of picture.
pub fn draw(graph: &Graph) -> Option<Picture> {
    if graph.nodes.len() > MAX_NODES {
        return None;
    }
    let content = |at: usize| {
        let loops = graph.arrows.iter().filter(|arrow| arrow.from == at && arrow.to == at);
        let loops = loops.flat_map(|arrow| &arrow.lines).map(|line| Line {
            lead: format!("↻ {}", line.lead).trim_end().to_owned(),
            ..line.clone()
        });
        let node = &graph.nodes[at];
        Block::titled(&node.name, &node.lines.iter().cloned().chain(loops).collect::<Vec<_>>())
    };
    let mut layout = Layout {
        graph,
        contents: (0..graph.nodes.len()).map(content).collect(),
        labels: graph
            .arrows
            .iter()
            .map(|it| Block::label(&it.lines, MOST_LINES_IN_LABEL))
            .collect(),
        captions: graph.areas.iter().map(|area| Block::caption(&area.caption)).collect(),
        legs: legs(graph),
        nodes: vec![Rect::default(); graph.nodes.len()],
        areas: vec![Rect::default(); graph.areas.len()],
        columns: vec![Point::default(); graph.areas.len()],
    };
    (0..graph.areas.len()).rev().try_for_each(|area| layout.arrange(area))?;
    Some(layout.picture())
}

impl Layout<'_> {
    fn areas_of(&self, node: usize) -> Vec<usize> {
        (0..self.areas.len()).filter(|&area| self.graph.areas[area].parent == Some(node)).collect()
    }

    /// Places the areas within a node, whose own layout is done.
    fn measure(&mut self, node: usize) -> Size {
        let (shape, areas) = (self.graph.nodes[node].shape, self.areas_of(node));
        let head = shape.size(&self.contents[node]);
        let ends = |side| self.legs.iter().filter(|leg| leg.end(side) == Stop::Node(node)).count();
        let most_ends = ends(Side::Top).max(ends(Side::Bottom)) as i32;
        let least =
            if shape.is_dot() { 0 } else { head.width.max((most_ends + 1) * PITCH).max(56) };
        let mut size = Size { width: 0, height: head.height };
        let caption_height = areas.iter().map(|&it| self.captions[it].size.height).max();
        for &area in &areas {
            let column = Point { x: size.width, y: head.height - Shape::PADDING.height };
            let caption = column.x + INSET + self.captions[area].size.width;
            // An arrow that comes in from the top must pass to the right of the text there.
            let entries = self
                .legs
                .iter()
                .filter(|it| it.area == area && it.upper == Stop::Border(Side::Top));
            let first_entry = entries.map(|leg| leg.points[0].x).min();
            let clear = first_entry.map_or(0, |x| head.width.max(caption + INSET / 2) - x);
            let y = column.y + caption_height.unwrap_or(0) + INSET / 2;
            self.areas[area].at = Point { x: clear.max(column.x + INSET), y };
            self.columns[area] = column;
            size.width = self.areas[area].right().max(caption) + INSET;
            size.height = size.height.max(self.areas[area].bottom() + INSET);
        }
        Size { width: size.width.max(head.width).max(least), ..size }
    }

    fn arrange(&mut self, area: usize) -> Option<()> {
        let nodes: Vec<usize> =
            (0..self.nodes.len()).filter(|&it| self.graph.nodes[it].area == area).collect();
        let legs: Vec<usize> =
            (0..self.legs.len()).filter(|&it| self.legs[it].area == area).collect();
        if nodes.len() > MAX_NODES_IN_AREA || legs.len() > MAX_LEGS_IN_AREA {
            return None;
        }
        let mut sizes: Vec<Size> = nodes.iter().map(|&node| self.measure(node)).collect();
        let mut stops: Vec<Stop> = nodes.iter().map(|&node| Stop::Node(node)).collect();
        for side in [Side::Top, Side::Bottom] {
            if legs.iter().any(|&leg| self.legs[leg].end(side) == Stop::Border(side)) {
                stops.push(Stop::Border(side));
                sizes.push(Size { width: 1, height: 1 });
            }
        }
        let place = |stop: Stop| stops.iter().position(|&it| it == stop);
        let link = |&leg: &usize| {
            let Leg { upper, lower, has_label, arrow, .. } = self.legs[leg];
            let label = if has_label { self.labels[arrow].label_size() } else { Size::default() };
            let port = |stop: Stop| match stop {
                Stop::Node(node) => Some(self.port(leg, node)? - sizes[place(stop)?].width / 2),
                Stop::Border(_) => None,
            };
            let ports = [upper, lower].map(|stop| port(stop).unwrap_or(0));
            Some(Link { upper: place(upper)?, lower: place(lower)?, label, ports })
        };
        let mut links: Vec<Link> = legs.iter().map(link).collect::<Option<_>>()?;
        // Links that are not drawn keep each border beyond all the nodes.
        let borders = [Side::Top, Side::Bottom].map(|side| place(Stop::Border(side)));
        for at in 0..nodes.len() {
            let (label, ports) = Default::default();
            if let Some(upper) = borders[0].filter(|_| links.iter().all(|it| it.lower != at)) {
                links.push(Link { upper, lower: at, label, ports });
            }
            if let Some(lower) = borders[1].filter(|_| links.iter().all(|it| it.upper != at)) {
                links.push(Link { upper: at, lower, label, ports });
            }
        }
        let layers = layers::arrange(&sizes, &links, legs.len())?;
        let placing = Placing { nodes, legs, sizes, links, layers };
        self.place(area, &placing);
        Some(())
    }

    /// Where a leg goes on within `node`, from the left of that node.
    fn port(&self, leg: usize, node: usize) -> Option<i32> {
        let neighbours = [leg.checked_sub(1), Some(leg + 1)].into_iter().flatten();
        let inner = neighbours.filter_map(|at| self.legs.get(at)).find(|inner| {
            inner.arrow == self.legs[leg].arrow && self.graph.areas[inner.area].parent == Some(node)
        })?;
        let end = match inner.upper {
            Stop::Border(_) => inner.points.first(),
            Stop::Node(_) => inner.points.last(),
        };
        Some(self.areas[inner.area].at.x + end?.x)
    }

    /// For each leg, where it starts and ends: as near to straight as its node has room for.
    fn attachments(&self, placing: &Placing) -> Vec<[i32; 2]> {
        let routes = &placing.layers.routes[..placing.legs.len()];
        let mut ends: Vec<[i32; 2]> =
            routes.iter().map(|it| [it.spots[0].x, it.spots[it.spots.len() - 1].x]).collect();
        for (at, &node) in placing.nodes.iter().enumerate() {
            let (centre, width) = (placing.layers.nodes[at].x, placing.sizes[at].width);
            let reach = (width / 2 - PITCH).max(0);
            for (end, side) in [Side::Top, Side::Bottom].into_iter().enumerate() {
                let here = (0..ends.len())
                    .filter(|&it| self.legs[placing.legs[it]].end(side) == Stop::Node(node));
                let (mut free, mut fixed) = (Vec::new(), Vec::new());
                for it in here {
                    match self.port(placing.legs[it], node) {
                        Some(x) => {
                            ends[it][end] = centre - width / 2 + x;
                            fixed.push(ends[it][end]);
                        }
                        None => free.push(it),
                    }
                }
                free.sort_by_key(|&it| ends[it][end]);
                let mut least = centre - reach;
                for (before, &it) in free.iter().enumerate() {
                    let most = centre + reach - PITCH * (free.len() - 1 - before) as i32;
                    let mut x = ends[it][end].min(most).max(least).min(centre + reach);
                    if let Some(port) = fixed.iter().find(|&&port| (port - x).abs() < PITCH / 2) {
                        x = port + if *port < centre { PITCH / 2 } else { -PITCH / 2 };
                    }
                    (ends[it][end], least) = (x, x + PITCH);
                }
            }
        }
        ends
    }

    fn place(&mut self, area: usize, placing: &Placing) {
        let Placing { nodes, legs, sizes, links, layers } = placing;
        let ends = self.attachments(placing);
        let bands = placing.bands(&ends);
        let (mut left, mut right) = (i32::MAX, i32::MIN);
        let mut cover = |x: i32, width: i32| {
            (left, right) = (left.min(x - width / 2), right.max(x + (width + 1) / 2));
        };
        let middle = |layer: usize| (bands[layer].0 + bands[layer].1) / 2;
        for (at, &node) in nodes.iter().enumerate() {
            let spot = layers.nodes[at];
            self.nodes[node] = Rect::around(Point { x: spot.x, y: middle(spot.layer) }, sizes[at]);
            cover(spot.x, sizes[at].width);
        }
        for (at, &leg) in legs.iter().enumerate() {
            let (route, link, leg) = (&layers.routes[at], links[at], &mut self.legs[leg]);
            if let Stop::Node(node) = leg.upper {
                let ys =
                    [self.nodes[node].bottom(), bands[layers.nodes[link.upper].layer].1 + STUB];
                leg.points.extend(ys.map(|y| Point { x: ends[at][0], y }));
            }
            for spot in &route.spots {
                let (top, bottom) = bands[spot.layer];
                leg.points.extend([top, bottom].map(|y| Point { x: spot.x, y }));
                cover(spot.x, 0);
            }
            if let Stop::Node(node) = leg.lower {
                let ys = [bands[layers.nodes[link.lower].layer].0 - STUB, self.nodes[node].at.y];
                leg.points.extend(ys.map(|y| Point { x: ends[at][1], y }));
            }
            leg.label = Point { x: route.label.x, y: middle(route.label.layer) };
            cover(route.label.x, link.label.width);
        }
        let (left, right) = if nodes.is_empty() { (0, 0) } else { (left, right) };
        nodes.iter().for_each(|&node| self.nodes[node].at.x -= left);
        for &leg in legs {
            let Leg { points, label, .. } = &mut self.legs[leg];
            points.iter_mut().chain([label]).for_each(|point| point.x -= left);
        }
        let height = bands.last().map_or(0, |band| band.1);
        self.areas[area].size = Size { width: right - left, height };
    }

    fn picture(&self) -> Picture {
        let graph = self.graph;
        let size = self.areas[0].size.padded(Size { width: MARGIN, height: MARGIN });
        let mut picture = Picture { title: graph.title.clone(), size, ..Picture::default() };
        let mut corners = vec![Point { x: MARGIN, y: MARGIN }; self.areas.len()];
        let mut rects = self.nodes.clone();
        for (area, Area { parent, .. }) in graph.areas.iter().enumerate() {
            if let Some(parent) = parent.map(|parent| rects[parent]) {
                corners[area] = parent.at + self.areas[area].at;
                let column = parent.at + self.columns[area];
                let caption = column + Point { x: Shape::PADDING.width, y: 0 };
                picture.captions.extend(self.captions[area].rows_at(caption));
                let divider = format!("M{}V{}", column + Point { x: 0, y: 4 }, parent.bottom());
                picture.dividers.extend((self.columns[area].x > 0).then_some(divider));
            }
            for (at, node) in graph.nodes.iter().enumerate().filter(|(_, it)| it.area == area) {
                rects[at] = rects[at].moved(corners[area]);
                let has_areas = !self.areas_of(at).is_empty();
                picture.nodes.push(Placed::new(node, rects[at], &self.contents[at], has_areas));
            }
        }
        let arrows = self.legs.chunk_by(|a, b| a.arrow == b.arrow);
        picture.arrows = arrows.map(|legs| self.arrow(legs, &corners, &rects)).collect();
        picture
    }

    fn arrow(&self, legs: &[Leg], corners: &[Point], rects: &[Rect]) -> Drawn {
        let (graph, at) = (self.graph, legs[0].arrow);
        let (arrow, mut points, mut label) = (&graph.arrows[at], Vec::new(), Point::default());
        for (before, leg) in legs.iter().enumerate() {
            let mut own: Vec<Point> = leg.points.iter().map(|&it| it + corners[leg.area]).collect();
            if !leg.is_downward {
                own.reverse();
            }
            let turns = before > 0 && legs[before - 1].is_downward != leg.is_downward;
            if let (true, Some(parent), Some(&last)) =
                (turns, graph.areas[leg.area].parent, points.last())
            {
                let y = rects[parent].bottom() - INSET / 2;
                points.extend([Point { y, ..last }, Point { y, ..own[0] }]);
            }
            points.append(&mut own);
            label = if leg.has_label { leg.label + corners[leg.area] } else { label };
        }
        // An end that is around the other end is met from the inside.
        let [from, to] = approaches(graph, at);
        if from.is_empty() {
            points.insert(0, Point { y: rects[arrow.from].at.y, ..points[0] });
        } else if to.is_empty() {
            points.push(Point { y: rects[arrow.to].bottom(), ..points[points.len() - 1] });
        }
        points.dedup();
        let last = [points[points.len() - 2], points[points.len() - 1]];
        Drawn::new(graph, arrow, curve(&points), last).labelled(&self.labels[at], label)
    }
}

/// One area with its layers. `sizes` and `links` start with those of `nodes` and `legs`.
struct Placing {
    nodes: Vec<usize>,
    legs: Vec<usize>,
    sizes: Vec<Size>,
    links: Vec<Link>,
    layers: Layers,
}

impl Placing {
    /// The top and bottom of each layer. The further arrows go sideways, the wider is the gap.
    fn bands(&self, ends: &[[i32; 2]]) -> Vec<(i32, i32)> {
        let spots = &self.layers.nodes;
        let count = spots.iter().map(|spot| spot.layer + 1).max().unwrap_or(0);
        let (mut heights, mut gaps) = (vec![0; count], vec![STUB; count]);
        for (spot, size) in spots.iter().zip(&self.sizes).take(self.nodes.len()) {
            heights[spot.layer] = size.height.max(heights[spot.layer]);
        }
        for ((route, link), [start, end]) in self.layers.routes.iter().zip(&self.links).zip(ends) {
            heights[route.label.layer] = link.label.height.max(heights[route.label.layer]);
            let xs: Vec<i32> = [*start]
                .into_iter()
                .chain(route.spots.iter().map(|it| it.x))
                .chain([*end])
                .collect();
            for (layer, pair) in (spots[link.upper].layer..).zip(xs.windows(2)) {
                gaps[layer] = (15 + (pair[1] - pair[0]).abs() / 6).min(70).max(gaps[layer]);
            }
        }
        // A border takes no room.
        for spot in &spots[self.nodes.len()..] {
            gaps[spot.layer.saturating_sub(1)] = 0;
        }
        let mut top = 0;
        let band = |(height, gap): (i32, i32)| {
            let band = (top, top + height);
            top += height + gap;
            band
        };
        heights.into_iter().zip(gaps).map(band).collect()
    }
}

/// Path data through the points, which leaves and reaches each of them vertically.
fn curve(points: &[Point]) -> String {
    let piece = |pair: &[Point]| {
        let (from, to) = (pair[0], pair[1]);
        let y = (from.y + to.y) / 2;
        match from.x == to.x {
            true => format!("V{}", to.y),
            false => format!("C{} {} {to}", Point { y, ..from }, Point { y, ..to }),
        }
    };
    format!("M{}{}", points[0], points.windows(2).map(piece).collect::<String>())
}
