//! Boxes and arrows, laid out and written as SVG. It knows nothing of Event-B.

mod fan;
mod layers;
mod legs;
mod nested;
mod ring;
mod text;

use crate::findings::Standing;
use askama::Template;

use text::{Block, Row};

/// Around the whole picture.
const MARGIN: i32 = 12;

/// What is to be drawn. Nodes and areas refer to each other by position.
#[derive(Default)]
pub struct Graph {
    pub title: String,
    /// The first is the whole picture. Each other comes after the area of its parent.
    pub areas: Vec<Area>,
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
}

/// The inside of a node, or one of its parts that lie side by side.
#[derive(Default)]
pub struct Area {
    pub caption: String,
    pub parent: Option<usize>,
}

#[derive(Default)]
pub struct Node {
    pub area: usize,
    pub shape: Shape,
    pub name: String,
    pub is_faint: bool,
    /// Shown when the pointer rests on it.
    pub hint: String,
    /// The number by which the page's script knows it.
    pub key: Option<usize>,
    pub lines: Vec<Line>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Box,
    Start,
    End,
}

pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub is_dashed: bool,
    pub lines: Vec<Line>,
}

/// One entry of a label.
#[derive(Clone, Default)]
pub struct Line {
    /// Set in bold, ahead of the text.
    pub lead: String,
    pub text: String,
    /// The number by which the page's script knows it.
    pub key: Option<usize>,
    /// Of the gravest finding about it.
    pub mark: Option<Standing>,
    pub is_faint: bool,
}

/// A graph as a reader gets it.
pub struct Drawing {
    pub overview: Picture,
    /// If the overview is too full for labels: the arrows out of each node.
    pub fans: Vec<Fan>,
}

pub struct Fan {
    pub key: usize,
    pub name: String,
    pub picture: Picture,
}

impl Graph {
    pub fn draw(&self) -> Drawing {
        if let Some(overview) = nested::draw(self) {
            return Drawing { overview, fans: Vec::new() };
        }
        let fan = |(at, node): (usize, &Node)| {
            Some(Fan { key: node.key?, name: self.full_name(at), picture: fan::draw(self, at) })
        };
        let fans = self.nodes.iter().enumerate().filter_map(fan).collect();
        Drawing { overview: ring::draw(self), fans }
    }

    /// `node`, then each node around it.
    fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&inner| self.areas[self.nodes[inner].area].parent)
    }

    /// For a picture that does not show nesting.
    fn full_name(&self, node: usize) -> String {
        let mut names: Vec<_> = self.lineage(node).map(|at| self.nodes[at].name.as_str()).collect();
        names.reverse();
        names.join(" / ")
    }

    /// A node with nothing but its full name in it, at the origin.
    fn plain_box(&self, at: usize) -> Placed {
        let node = &self.nodes[at];
        let block = Block::titled(&self.full_name(at), &[]);
        let size = node.shape.size(&block);
        Placed::new(node, Rect { at: Point::default(), size }, &block, false)
    }
}

impl Shape {
    const DOT: i32 = 16;
    const PADDING: Size = Size { width: 12, height: 8 };

    fn is_dot(self) -> bool {
        matches!(self, Shape::Start | Shape::End)
    }

    fn size(self, content: &Block) -> Size {
        match self.is_dot() {
            true => Size { width: Shape::DOT, height: Shape::DOT },
            false => content.size.padded(Shape::PADDING),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Point {
    x: i32,
    y: i32,
}

impl std::ops::Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        Point { x: self.x + other.x, y: self.y + other.y }
    }
}

impl std::fmt::Display for Point {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.x, self.y)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Size {
    width: i32,
    height: i32,
}

impl Size {
    fn padded(self, by: Size) -> Size {
        Size { width: self.width + 2 * by.width, height: self.height + 2 * by.height }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Rect {
    /// Its top left corner.
    at: Point,
    size: Size,
}

impl Rect {
    fn around(centre: Point, size: Size) -> Rect {
        Rect { at: Point { x: centre.x - size.width / 2, y: centre.y - size.height / 2 }, size }
    }

    fn centre(&self) -> Point {
        self.at + Point { x: self.size.width / 2, y: self.size.height / 2 }
    }

    fn right(&self) -> i32 {
        self.at.x + self.size.width
    }

    fn bottom(&self) -> i32 {
        self.at.y + self.size.height
    }

    fn moved(self, by: Point) -> Rect {
        Rect { at: self.at + by, ..self }
    }
}

/// `Display` gives the SVG.
#[derive(Default, Template)]
#[template(path = "report/picture.svg", escape = "html", whitespace = "minimize")]
pub struct Picture {
    title: String,
    size: Size,
    /// Its arrows have no labels, and stay faint until a state is chosen.
    is_crowded: bool,
    /// Each after the one around it.
    nodes: Vec<Placed>,
    captions: Vec<Row>,
    /// The lines between areas, as path data.
    dividers: Vec<String>,
    arrows: Vec<Drawn>,
}

struct Placed {
    rect: Rect,
    shape: Shape,
    key: Option<usize>,
    hint: String,
    has_areas: bool,
    /// From the corner of `rect`.
    rows: Vec<Row>,
}

impl Placed {
    fn new(node: &Node, rect: Rect, content: &Block, has_areas: bool) -> Placed {
        let x = match has_areas {
            true => Shape::PADDING.width,
            false => (rect.size.width - content.size.width) / 2,
        };
        let mut rows = match node.shape.is_dot() {
            true => Vec::new(),
            false => content.rows_at(Point { x, y: Shape::PADDING.height }),
        };
        rows.iter_mut().for_each(|row| row.is_faint |= row.is_title && node.is_faint);
        Placed { rect, shape: node.shape, key: node.key, hint: node.hint.clone(), has_areas, rows }
    }
}

struct Drawn {
    /// Path data, of the line and of its head.
    path: String,
    head: String,
    is_dashed: bool,
    /// The key of the node that it leaves.
    from: Option<usize>,
    keys: Vec<usize>,
    hint: String,
    label: Option<Rect>,
    rows: Vec<Row>,
}

impl Drawn {
    /// It ends at `tip`, coming from the direction of `before`.
    fn new(graph: &Graph, arrow: &Arrow, path: String, [before, tip]: [Point; 2]) -> Drawn {
        let (dx, dy) = (f64::from(tip.x - before.x), f64::from(tip.y - before.y));
        let length = dx.hypot(dy).max(1.0);
        let corner = |side: f64| Point {
            x: tip.x + ((side * dy - 9.0 * dx) / length).round() as i32,
            y: tip.y + ((-side * dx - 9.0 * dy) / length).round() as i32,
        };
        let texts: Vec<_> = arrow.lines.iter().map(|line| line.text.as_str()).collect();
        Drawn {
            path,
            head: format!("M{tip}L{}L{}Z", corner(4.0), corner(-4.0)),
            is_dashed: arrow.is_dashed,
            from: graph.nodes[arrow.from].key,
            keys: arrow.lines.iter().filter_map(|line| line.key).collect(),
            hint: texts.join("\n"),
            label: None,
            rows: Vec::new(),
        }
    }

    fn labelled(self, label: &Block, centre: Point) -> Drawn {
        if label.is_empty() {
            return self;
        }
        let rows = label.rows_at(Rect::around(centre, label.size).at);
        Drawn { label: Some(Rect::around(centre, label.label_size())), rows, ..self }
    }
}
