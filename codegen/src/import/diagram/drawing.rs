//! One state machine as it was drawn, with the ends of its transitions resolved.

use std::collections::HashMap;

use super::{origin_of, reference};
use crate::import::xml::Element;
use crate::import::xml::local_name;
use crate::model::{ClaimKind, Origin};

/// Its parts refer to each other by index.
#[derive(Default)]
pub struct Drawing {
    /// The `translation` attribute, if there is one.
    pub translation: Option<String>,
    /// The root first, and each after the chart of its parent.
    pub charts: Vec<Chart>,
    pub nodes: Vec<Node>,
    pub transitions: Vec<Transition>,
    /// All that it claims.
    pub parts: Vec<Part>,
}

pub struct Part {
    pub kind: ClaimKind,
    /// Such as `A`, `A->B` or `A->B/ready`. The second of one kind and name ends in `#2`.
    pub name: String,
    pub subject: Subject,
}

pub enum Subject {
    State(usize),
    Transition(usize),
    Text(Text),
}

/// A formula that UML-B copies into the Event-B.
pub struct Text {
    pub label: String,
    pub formula: String,
    pub place: Place,
}

/// With the index of the transition or node.
#[derive(Clone, Copy)]
pub enum Place {
    Guard(usize),
    Action(usize),
    Witness(usize),
    Entry(usize),
    Exit(usize),
    Invariant(usize),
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
        for (at, (chart, element)) in transitions.into_iter().enumerate() {
            let events = reference::all(element, "elaborates").into_iter();
            drawing.transitions.push(Transition {
                chart,
                source: drawing.link(element, "source", chart),
                target: drawing.link(element, "target", chart),
                events: events.map(reference::event_label).collect(),
            });
            let name = drawing.ends(&drawing.transitions[at]).join("->");
            let subject = Subject::Transition(at);
            drawing.parts.push(Part { kind: ClaimKind::Arrow, name: name.clone(), subject });
            drawing.add_texts(element, "parameters", &name, Place::Guard(at));
            drawing.add_texts(element, "guards", &name, Place::Guard(at));
            drawing.add_texts(element, "actions", &name, Place::Action(at));
            drawing.add_texts(element, "witnesses", &name, Place::Witness(at));
        }
        let mut counts = HashMap::new();
        for Part { kind, name, .. } in &mut drawing.parts {
            let count = counts.entry((*kind, name.clone())).and_modify(|it| *it += 1).or_insert(1);
            if *count > 1 {
                *name = format!("{name}#{count}");
            }
        }
        drawing
    }

    /// `diagram` is where the whole drawing is.
    pub fn origin(&self, part: &Part, diagram: &Origin) -> Origin {
        let whole = origin_of(&self.charts[0].name, diagram);
        Origin {
            element: format!("{} {} of {}", part.kind.noun(), part.name, whole.element),
            ..whole
        }
    }

    /// The names of the source and the target.
    pub fn ends<'a>(&'a self, transition: &'a Transition) -> [&'a str; 2] {
        [&transition.source, &transition.target].map(|link| match link {
            Ok(node) => self.nodes[*node].name.as_str(),
            Err(missing) => missing,
        })
    }

    fn add_texts(&mut self, element: &Element, tag: &str, owner: &str, place: Place) {
        let (kind, attribute) = match place {
            Place::Guard(_) => (ClaimKind::DrawnGuard, "predicate"),
            Place::Action(_) | Place::Entry(_) | Place::Exit(_) => {
                (ClaimKind::DrawnAction, "action")
            }
            Place::Witness(_) => (ClaimKind::DrawnWitness, "predicate"),
            Place::Invariant(_) => (ClaimKind::StateInvariant, "predicate"),
        };
        for child in element.children(tag) {
            let label = name(child);
            let formula = match (tag, child.attribute("type").unwrap_or("").trim()) {
                ("parameters", "") => continue,
                // The type of a parameter becomes a guard.
                ("parameters", set) => format!("{label} ∈ {set}"),
                _ => child.attribute(attribute).unwrap_or("").trim().to_owned(),
            };
            let name = format!("{owner}/{label}");
            self.parts.push(Part {
                kind,
                name,
                subject: Subject::Text(Text { label, formula, place }),
            });
        }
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
            if self.nodes[node].kind == Kind::State {
                let state = name(child);
                let subject = Subject::State(node);
                self.parts.push(Part { kind: ClaimKind::State, name: state.clone(), subject });
                self.add_texts(child, "invariants", &state, Place::Invariant(node));
                self.add_texts(child, "entryActions", &state, Place::Entry(node));
                self.add_texts(child, "exitActions", &state, Place::Exit(node));
            }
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
