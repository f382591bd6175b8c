//! One state machine as it was drawn, with the ends of its transitions resolved.

use super::reference;
use crate::import::xml::Element;
use crate::import::xml::local_name;

/// Its parts refer to each other by index.
#[derive(Default)]
pub struct Drawing {
    /// The `translation` attribute, if there is one.
    pub translation: Option<String>,
    /// The root first, and each after the chart of its parent.
    pub charts: Vec<Chart>,
    pub nodes: Vec<Node>,
    pub transitions: Vec<Transition>,
}

/// The root state machine, or a nested one.
pub struct Chart {
    pub name: String,
    pub comment: String,
    pub parent_node: Option<usize>,
}

pub struct Node {
    pub name: String,
    pub comment: String,
    pub kind: Kind,
    pub chart: usize,
    /// What references call it.
    keys: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    State,
    Initial,
    Final,
    Any,
    /// A junction, fork or join: paths go through it.
    Connector,
    Unknown,
}

pub struct Transition {
    pub chart: usize,
    pub source: Link,
    pub target: Link,
    pub events: Vec<String>,
}

/// A node, or the name of one that cannot be found.
pub type Link = Result<usize, String>;

impl Drawing {
    /// References name its nodes by a path that starts with `prefix`.
    pub fn new(root: &Element, prefix: &str) -> Drawing {
        let translation = root.attribute("translation").map(str::to_owned);
        let mut drawing = Drawing { translation, ..Drawing::default() };
        let mut transitions = Vec::new();
        drawing.add_chart(root, None, &format!("{prefix}{}", name(root)), &mut transitions);
        for (chart, element) in transitions {
            let events = reference::all(element, "elaborates").into_iter();
            drawing.transitions.push(Transition {
                chart,
                source: drawing.link(element, "source", chart),
                target: drawing.link(element, "target", chart),
                events: events.map(reference::event_label).collect(),
            });
        }
        drawing
    }

    /// The states of a chart, with their indices.
    pub fn states(&self, chart: usize) -> impl Iterator<Item = (usize, &Node)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.filter(move |(_, node)| node.chart == chart && node.kind == Kind::State)
    }

    fn add_chart<'a>(
        &mut self,
        element: &'a Element,
        parent_node: Option<usize>,
        path: &str,
        transitions: &mut Vec<(usize, &'a Element)>,
    ) {
        let chart = self.charts.len();
        self.charts.push(Chart { name: name(element), comment: comment(element), parent_node });
        transitions.extend(element.children("transitions").map(|element| (chart, element)));
        for child in element.children("nodes") {
            let node = self.nodes.len();
            self.nodes.push(Node::new(child, chart, path));
            for nested in child.children("statemachines") {
                let path = format!("{path}.{}.{}", name(child), name(nested));
                self.add_chart(nested, Some(node), &path, transitions);
            }
        }
    }

    fn link(&self, transition: &Element, end: &str, chart: usize) -> Link {
        let [uri] = reference::all(transition, end)[..] else { return Err("?".into()) };
        let key = reference::key(uri);
        let mut found: Vec<usize> =
            (0..self.nodes.len()).filter(|&node| self.nodes[node].keys.contains(&key)).collect();
        if found.len() > 1 {
            // The old namespace has no paths, so nodes of two charts can share a key.
            found.retain(|&node| self.nodes[node].chart == chart);
        }
        match found[..] {
            [node] => Ok(node),
            _ => Err(last_part(&key).to_owned()),
        }
    }
}

impl Node {
    fn new(element: &Element, chart: usize, path: &str) -> Node {
        let class = local_name(element.attribute("xsi:type").unwrap_or("node"));
        let kind = match class {
            "State" => Kind::State,
            "Initial" => Kind::Initial,
            "Final" => Kind::Final,
            "Any" => Kind::Any,
            "Junction" | "Fork" => Kind::Connector,
            _ => Kind::Unknown,
        };
        let written = name(element);
        let mut keys = vec![format!("{path}.{written}")];
        keys.extend(element.attribute("internalId").map(|id| format!("{path}.{id}")));
        keys.extend(element.attribute("reference").map(str::to_owned));
        // The names of other nodes are mostly random ids.
        let name = if kind == Kind::State { written } else { class.to_owned() };
        Node { name, comment: comment(element), kind, chart, keys }
    }
}

pub fn name(element: &Element) -> String {
    let old = || element.attribute("reference").map(last_part);
    element.attribute("name").or_else(old).unwrap_or("").to_owned()
}

fn comment(element: &Element) -> String {
    element.attribute("comment").unwrap_or("").trim().to_owned()
}

fn last_part(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}
