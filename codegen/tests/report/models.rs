//! Small Rodin projects, with state machines and ReqIF files.

use std::fmt::Write;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use quick_xml::escape::escape;

/// Text that would end whatever it stands in, and run a script, if it were not escaped.
pub const HOSTILE: &str = "]]>--></title></text></svg></style></script><img src=x onerror=hacked()><script>hacked()</script>\"'&lt;";

pub fn element(tag: &str, id: &str, attributes: &[(&str, &str)], children: &str) -> String {
    let attribute =
        |(key, value): &(&str, &str)| format!(" org.eventb.core.{key}=\"{}\"", escape(*value));
    let (attributes, id) = (attributes.iter().map(attribute).collect::<String>(), escape(id));
    format!("<org.eventb.core.{tag} name=\"{id}\"{attributes}>{children}</org.eventb.core.{tag}>\n")
}

pub fn bum(children: &str) -> String {
    format!("<org.eventb.core.machineFile version=\"5\">\n{children}</org.eventb.core.machineFile>")
}

pub fn variable(name: &str, set: &str) -> String {
    let typing = [("label", &*format!("{name}_type")), ("predicate", &format!("{name} ∈ {set}"))];
    element("variable", name, &[("identifier", name)], "")
        + &element("invariant", name, &typing, "")
}

pub fn formulas(tag: &str, attribute: &str, texts: impl IntoIterator<Item = String>) -> String {
    let formula = |(at, text): (usize, String)| {
        let label = format!("{tag}{at}");
        element(tag, &label, &[("label", &label), (attribute, &text)], "")
    };
    texts.into_iter().enumerate().map(formula).collect()
}

/// A state machine with one BOOL a state, and the events that go with it.
#[derive(Default)]
pub struct Chart {
    /// Each with its parent state. The first is the root.
    pub regions: Vec<(String, Option<String>)>,
    /// Each with the position of its region. The first of a region is where that starts.
    pub states: Vec<(String, usize)>,
    /// The event, the source and the target.
    pub transitions: Vec<[String; 3]>,
    /// On every element.
    pub comment: String,
}

impl Chart {
    /// A region is its name, its parent or "", and its states.
    pub fn new(regions: &[(&str, &str, &str)], transitions: &[[&str; 3]]) -> Chart {
        let mut chart = Chart::default();
        for (at, &(name, parent, states)) in regions.iter().enumerate() {
            chart.regions.push((name.to_owned(), (at > 0).then(|| parent.to_owned())));
            chart.states.extend(states.split(' ').map(|state| (state.to_owned(), at)));
        }
        chart.transitions = transitions.iter().map(|it| it.map(str::to_owned)).collect();
        chart
    }

    fn region_of(&self, state: &str) -> usize {
        self.states.iter().find(|(name, _)| name == state).unwrap().1
    }

    /// The state, then those around it.
    fn lineage<'a>(&'a self, state: &'a str) -> Vec<&'a str> {
        let parent = |inner: &&'a str| self.regions[self.region_of(inner)].1.as_deref();
        std::iter::successors(Some(state), parent).collect()
    }

    fn path(&self, region: usize) -> String {
        let (name, parent) = &self.regions[region];
        let outer =
            parent.iter().map(|state| format!("{}.{state}.", self.path(self.region_of(state))));
        outer.collect::<String>() + name
    }

    /// `top` and the states within it that become active on the way to `target`.
    fn entered<'a>(&'a self, top: &'a str, target: &str) -> Vec<&'a str> {
        let mut entered = vec![top];
        for region in
            (0..self.regions.len()).filter(|&at| self.regions[at].1.as_deref() == Some(top))
        {
            let mut states =
                self.states.iter().filter(|(_, at)| *at == region).map(|(name, _)| name.as_str());
            let first = states.clone().next().unwrap();
            let on_the_way = states.find(|state| self.lineage(target).contains(state));
            entered.extend(self.entered(on_the_way.unwrap_or(first), target));
        }
        entered
    }

    fn event(&self, name: &str, source: Option<&str>, target: &str) -> String {
        let (mut from, mut to) =
            (source.map_or(Vec::new(), |it| self.lineage(it)), self.lineage(target));
        while from.len() > 1 && to.len() > 1 && from.last() == to.last() {
            from.pop();
            to.pop();
        }
        let entered = self.entered(to[to.len() - 1], target);
        let assignments = self.states.iter().filter_map(|(state, _)| {
            let is_left = from.last().is_none_or(|top| self.lineage(state).contains(top));
            let value = if entered.contains(&state.as_str()) { "TRUE" } else { "FALSE" };
            (is_left || value == "TRUE").then(|| format!("{state} ≔ {value}"))
        });
        let children =
            formulas("guard", "predicate", source.map(|state| format!("{state} = TRUE")))
                + &formulas("action", "assignment", assignments);
        element("event", name, &[("label", name), ("comment", &self.comment)], &children)
    }

    fn xmi(&self, tag: &str, region: usize) -> String {
        let uri = |path: String| {
            format!("m.bum#ns::Element::m.{}", utf8_percent_encode(&path, NON_ALPHANUMERIC))
        };
        let state = |name: &str| uri(format!("{}.{name}", self.path(self.region_of(name))));
        let transition = |source: String, target: String, event: Option<&str>| {
            let event = event.map(|it| uri(it.to_owned())).unwrap_or_default();
            format!("<transitions source='{source}' target='{target}' elaborates='{event}'/>")
        };
        let (name, comment) = (escape(&self.regions[region].0), escape(&self.comment));
        let mut xmi = format!(
            "<{tag} name='{name}' comment='{comment}'><nodes xsi:type='s:Initial' name='start'/>"
        );
        let states: Vec<_> = self.states.iter().filter(|(_, at)| *at == region).collect();
        for (name, _) in &states {
            let inner =
                (0..self.regions.len()).filter(|&at| self.regions[at].1.as_ref() == Some(name));
            let inner: String = inner.map(|at| self.xmi("statemachines", at)).collect();
            write!(
                xmi,
                "<nodes xsi:type='s:State' name='{name}' comment='{comment}'>{inner}</nodes>"
            )
            .unwrap();
        }
        let start = uri(format!("{}.start", self.path(region)));
        xmi += &transition(start, state(&states[0].0), (region == 0).then_some("INITIALISATION"));
        for [event, source, target] in self.transitions.iter().filter(|_| region == 0) {
            xmi += &transition(state(source), state(target), Some(event));
        }
        xmi + &format!("</{tag}>")
    }

    /// The text of a `.bum`, with `more` among its elements.
    pub fn machine(&self, more: &str) -> String {
        const EMF: &str = "ac.soton.eventb.emf.core.extension.persistence";
        let mut children: String =
            self.states.iter().map(|(name, _)| variable(name, "BOOL")).collect();
        children += &self.event("INITIALISATION", None, &self.states[0].0);
        for [event, source, target] in &self.transitions {
            children += &self.event(event, Some(source), target);
        }
        let xmi = self.xmi("s:Statemachine", 0);
        let xmi = escape(&xmi);
        bum(&format!(
            "{children}{more}<{EMF}.serialisedExtension {EMF}.eClassifier=\"Statemachine\" {EMF}.serialised=\"{xmi}\"/>"
        ))
    }
}

/// Nested and parallel. It breaks its invariant after `power`, `open` and `spin`, or the last two swapped.
pub fn washer() -> String {
    let regions =
        [("washer", "", "Off On"), ("door", "On", "Shut Open"), ("drum", "On", "Still Spinning")];
    let transitions = [
        ["power", "Off", "On"],
        ["open", "Shut", "Open"],
        ["spin", "Still", "Spinning"],
        ["tumble", "Spinning", "Spinning"],
        ["trip", "Spinning", "Off"],
    ];
    let safe = [("label", "safe"), ("predicate", "Spinning = TRUE ⇒ Open = FALSE")];
    Chart::new(&regions, &transitions).machine(&element("invariant", "safe", &safe, ""))
}

/// A ReqIF file with one object a line, from line 3 on, and then one relation a line.
#[derive(Default)]
pub struct Reqif {
    objects: Vec<String>,
    relations: Vec<String>,
    order: String,
}

fn value(kind: &str, definition: &str, attribute: &str, content: &str) -> String {
    format!(
        "<ATTRIBUTE-VALUE-{kind}{attribute}><DEFINITION><ATTRIBUTE-DEFINITION-{kind}-REF>{definition}\
         </ATTRIBUTE-DEFINITION-{kind}-REF></DEFINITION>{content}</ATTRIBUTE-VALUE-{kind}>"
    )
}

fn string(definition: &str, text: &str) -> String {
    value("STRING", definition, &format!(" THE-VALUE=\"{}\"", escape(text)), "")
}

fn reference(role: &str, id: &str) -> String {
    format!("<{role}><SPEC-OBJECT-REF>{id}</SPEC-OBJECT-REF></{role}>")
}

impl Reqif {
    fn object(&mut self, id: &str, values: &str) {
        // The specification alone gives the order.
        self.objects.insert(
            0,
            format!("<SPEC-OBJECT IDENTIFIER=\"{id}\"><VALUES>{values}</VALUES></SPEC-OBJECT>"),
        );
    }

    pub fn requirement(mut self, id: &str, number: &str, xhtml: &str) -> Reqif {
        let text =
            value("XHTML", "text", "", &format!("<THE-VALUE><x:div>{xhtml}</x:div></THE-VALUE>"));
        self.object(id, &(string("number", number) + &text));
        write!(self.order, "<SPEC-HIERARCHY>{}</SPEC-HIERARCHY>", reference("OBJECT", id)).unwrap();
        self
    }

    /// `path` is as in a Rodin handle, from the file's root down.
    pub fn link(mut self, requirement: &str, snapshot: &str, file: &str, path: &str) -> Reqif {
        let (id, path) =
            (format!("element{}", self.relations.len()), path.replace('>', "|org.eventb.core."));
        self.object(
            &id,
            &string(
                "handle",
                &format!("{snapshot}~/old_name/{file}|org.eventb.core.machineFile#m{path}"),
            ),
        );
        self.relation(requirement, &id, false)
    }

    pub fn relation(mut self, source: &str, target: &str, is_suspect: bool) -> Reqif {
        let flag = value("BOOLEAN", "suspect", &format!(" THE-VALUE=\"{is_suspect}\""), "");
        let ends = reference("SOURCE", source) + &reference("TARGET", target);
        self.relations
            .push(format!("<SPEC-RELATION><VALUES>{flag}</VALUES>{ends}</SPEC-RELATION>"));
        self
    }

    pub fn text(&self) -> String {
        let names = [
            ("number", "ReqIF.ChapterNumber"),
            ("text", "ReqIF.Text"),
            ("suspect", "Source Changed"),
        ];
        let types = names.map(|(id, name)| {
            format!("<ATTRIBUTE-DEFINITION IDENTIFIER=\"{id}\" LONG-NAME=\"{name}\"/>")
        });
        format!(
            "<REQ-IF xmlns:x=\"http://www.w3.org/1999/xhtml\"><CORE-CONTENT><REQ-IF-CONTENT>\n\
             <SPEC-TYPES>{}</SPEC-TYPES><SPEC-OBJECTS>\n{}</SPEC-OBJECTS><SPEC-RELATIONS>\n{}</SPEC-RELATIONS>\n\
             <SPECIFICATIONS><SPECIFICATION><CHILDREN>{}</CHILDREN></SPECIFICATION></SPECIFICATIONS>\n\
             </REQ-IF-CONTENT></CORE-CONTENT></REQ-IF>\n",
            types.concat(),
            self.objects.join("\n"),
            self.relations.join("\n"),
            self.order
        )
    }
}

/// A project in which every name, comment, reason and requirement that can be is [`HOSTILE`].
pub fn hostile() -> crate::Sandbox {
    let [left, right, label] = ["left", "right", "label"].map(|name| format!("{name}{HOSTILE}"));
    let regions = [(HOSTILE, "", "A B C"), ("<b>\u{202e}", "B", "D E")];
    let chart = Chart::new(&regions, &[[&left, "A", "B"], [&right, "A", "C"], ["<i>&", "D", "D"]]);
    let comment = format!("{HOSTILE} (1.2.3)");
    let broken = [("label", &*label), ("predicate", "C = FALSE ∨ 2<1"), ("comment", &comment)];
    let broken = element("invariant", "broken", &broken, "");
    let machine = Chart { comment, ..chart }.machine(&broken);
    let reqif = Reqif::default()
        .requirement("r", HOSTILE, &format!("{}<x:script>hacked()</x:script>", escape(HOSTILE)))
        .link("r", HOSTILE, "m.bum", ">invariant#broken")
        .link("r", HOSTILE, "m.bum", ">event#<img src=x");
    let quoted = |text: &str| toml::Value::from(text).to_string();
    let settings = format!(
        "[[accept]]\nfinding = {}\nprefer = {}\nreason = {}",
        quoted(&format!("overlap:{left}+{right}")),
        quoted(&left),
        quoted(HOSTILE)
    );
    let mut files = vec![("m.bum", machine), ("r.reqif", reqif.text()), ("evbgen.toml", settings)];
    if cfg!(unix) {
        files.push(("<img src=x onerror=hacked()>.bum", washer()));
    }
    crate::Sandbox::with(&Vec::from_iter(files.iter().map(|(name, text)| (*name, text.as_str()))))
}
