//! Small models, written where they are tested.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use evbgen::{Engine, Job, Report};
use serde_json::Value;
use tempfile::TempDir;

/// How long SAT may take to confirm any search. What it leaves undecided is not compared.
const PATIENCE: Duration = Duration::from_secs(15);

/// The JSON of a job's first machine, with the findings and claims of all.
pub struct Checked(pub Value);

impl Checked {
    /// `EVBGEN_ALL_ENGINES=1` holds each complete search against the other engines.
    pub fn of(job: &Job) -> Checked {
        let checked = Checked::once(job);
        if std::env::var_os("EVBGEN_ALL_ENGINES").is_some()
            && checked.0["complete"] == true
            && checked.0["engine"] != "sat"
        {
            checked.confirms(job, PATIENCE);
            // Generated code cannot sample a variable with no finite range, as the interpreter does.
            match job.clone().engine(Engine::Compiled).check() {
                Err(error) => assert!(error.to_string().contains("has no finite range"), "{error}"),
                Ok(report) => {
                    let compiled = Checked::read(&report);
                    if !compiled.cuts().contains("in generated code") {
                        assert_eq!(compiled.essentials(), checked.essentials());
                    }
                }
            }
        }
        checked
    }

    /// The compiled engine's result, which must be the interpreter's.
    pub fn by_both(job: &Job) -> Checked {
        let [interpreted, compiled] = [Engine::Interpreter, Engine::Compiled]
            .map(|it| Checked::once(&job.clone().engine(it)));
        assert_eq!(compiled.0["engine"], "compiled");
        assert_eq!(compiled.essentials(), interpreted.essentials());
        compiled
    }

    /// The SAT engine's result, which must not contradict a complete search: each finding of either is
    /// the other's, with a trace of the same length, unless it is undecided or only SAT looks for it.
    pub fn by_sat(job: &Job) -> Checked {
        let searched = Checked::once(&job.clone().engine(Engine::Interpreter));
        assert_eq!(searched.0["complete"], true, "{}", searched.cuts());
        searched.confirms(job, Duration::MAX)
    }

    fn confirms(&self, job: &Job, timeout: Duration) -> Checked {
        let proved = Checked::once(&job.clone().engine(Engine::Sat).timeout(timeout));
        let is_comparable = |id: &&str| {
            !["obligation:", "unproved:", "stale:"].iter().any(|sort| id.starts_with(sort))
                && !proved.undecided().contains(id)
        };
        let [mut ours, mut theirs] = [self, &proved].map(|it| it.essentials().1);
        [&mut ours, &mut theirs].into_iter().for_each(|it| it.retain(|id, _| is_comparable(id)));
        assert_eq!(theirs, ours, "{job:?}");
        proved
    }

    pub fn undecided(&self) -> Vec<&str> {
        self.0["undecided"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|it| it["id"].as_str().unwrap())
            .collect()
    }

    /// All that does not depend on the order of a search.
    fn essentials(&self) -> ([&Value; 5], BTreeMap<&str, (usize, &Value)>) {
        let keys = ["name", "states", "transitions", "deadlocked_states", "complete"];
        let findings = self.ids().into_iter();
        let findings =
            findings.map(|id| (id, (self.events(id).len(), &self.finding(id)["severity"])));
        (keys.map(|key| &self.0[key]), findings.collect())
    }

    pub fn counts(&self) -> [u64; 2] {
        ["states", "transitions"].map(|key| self.0[key].as_u64().unwrap())
    }

    /// Those with this status, each as its kind and its name.
    pub fn claims(&self, status: &str) -> Vec<String> {
        let claims =
            self.0["claims"].as_array().unwrap().iter().filter(|it| it["status"] == status);
        claims.map(|it| ["kind", "name"].map(|key| it[key].as_str().unwrap()).join(" ")).collect()
    }

    pub fn cuts(&self) -> String {
        self.0["cuts"].to_string()
    }

    fn once(job: &Job) -> Checked {
        Checked::read(&job.check().unwrap_or_else(|error| panic!("{error}")))
    }

    fn read(report: &Report) -> Checked {
        let machines = serde_json::from_str::<Value>(&report.to_json()).unwrap()["machines"].take();
        let mut first = machines[0].clone();
        for key in ["findings", "claims"] {
            let all = machines.as_array().unwrap().iter();
            first[key] =
                all.flat_map(|machine| machine[key].as_array().unwrap()).cloned().collect();
        }
        Checked(first)
    }

    pub fn findings(&self) -> &[Value] {
        self.0["findings"].as_array().unwrap()
    }

    pub fn ids(&self) -> Vec<&str> {
        self.findings().iter().map(|finding| finding["id"].as_str().unwrap()).collect()
    }

    pub fn finding(&self, id: &str) -> &Value {
        self.findings()
            .iter()
            .find(|finding| finding["id"] == id)
            .unwrap_or_else(|| panic!("no {id} in {:?}", self.ids()))
    }

    pub fn events(&self, id: &str) -> Vec<&str> {
        self.finding(id)["trace"]
            .as_array()
            .unwrap()
            .iter()
            .map(|step| step["event"].as_str().unwrap())
            .collect()
    }

    pub fn text(&self, id: &str) -> &str {
        self.finding(id)["rendered"].as_str().unwrap()
    }
}

/// `EVBGEN_SEEDS=100..140` takes the place of the usual ones.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(seeds) = std::env::var("EVBGEN_SEEDS") else { return usual };
    let (first, end) = seeds.split_once("..").expect("a range such as 0..8");
    first.parse().unwrap()..end.parse().unwrap()
}

/// A folder with `.eventb` text and its settings.
pub fn project(text: &str, settings: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("model.eventb"), text).unwrap();
    fs::write(folder.path().join("evbgen.toml"), settings).unwrap();
    folder
}

/// One of the shared small inputs, such as `verdicts/label_twice`.
pub fn case(name: &str) -> Option<Job> {
    testbed::shared(&format!("cases/{name}")).map(Job::new)
}

pub fn check(text: &str, settings: &str) -> Checked {
    Checked::of(&Job::new(project(text, settings).path()))
}

pub fn refusal(text: &str, settings: &str) -> String {
    Job::new(project(text, settings).path()).check().unwrap_err().to_string()
}

/// Writes `text` and a decomposition called `name`. Each block is its name, then its events.
pub fn decomposed(parent: &Path, name: &str, text: &str, blocks: &[&str], settings: &str) -> Job {
    let (folder, plug_in) =
        (parent.join(format!("{name}_model")), "ch.ethz.eventb.decomposition.core");
    let block = |words: &&str| {
        let (block, events) = words.split_once(' ').unwrap_or((words, ""));
        let event = |event| {
            format!("<{plug_in}.subComponentElement {plug_in}.subComponentElementName='{event}'/>")
        };
        let events: String = events.split_whitespace().map(event).collect();
        format!(
            "<{plug_in}.subComponent org.eventb.core.label='{block}'>{events}</{plug_in}.subComponent>\n"
        )
    };
    let head = format!(
        "<{plug_in}.configuration {plug_in}.style='Shared variables (A-style)'/><{plug_in}.component {plug_in}.target='whole'/>"
    );
    let blocks: String = blocks.iter().map(block).collect();
    fs::create_dir_all(&folder).unwrap();
    fs::write(
        folder.join(format!("{name}.dcp")),
        format!("<{plug_in}.dcpFile>{head}\n{blocks}</{plug_in}.dcpFile>"),
    )
    .unwrap();
    fs::write(folder.join("model.eventb"), text).unwrap();
    fs::write(folder.join("evbgen.toml"), settings).unwrap();
    Job::new(folder)
}

pub fn element(tag: &str, attributes: &[(&str, &str)], children: &str) -> String {
    let attributes: String = attributes
        .iter()
        .map(|(key, value)| format!(" org.eventb.core.{key}=\"{}\"", escape(value)))
        .collect();
    format!("<org.eventb.core.{tag}{attributes}>{children}</org.eventb.core.{tag}>\n")
}

pub fn event(label: &str, convergence: &str, children: &str) -> String {
    let attributes = [("label", label), ("convergence", convergence), ("extended", "false")];
    element("event", &attributes, children)
}

fn escape(text: &str) -> String {
    quick_xml::escape::escape(text).replace('\n', "&#10;")
}

/// A Rodin machine that sees one context, and may have state machines.
#[derive(Default)]
pub struct Rodin {
    pub context: String,
    pub machine: String,
}

fn formulas(tag: &str, attribute: &str, texts: &str) -> String {
    let formula = |(at, text): (usize, &str)| {
        element(tag, &[("label", &format!("{tag}{at}")), (attribute, text.trim())], "")
    };
    texts.split(';').filter(|text| !text.trim().is_empty()).enumerate().map(formula).collect()
}

fn identifiers(tag: &str, names: &str) -> String {
    names.split_whitespace().map(|name| element(tag, &[("identifier", name)], "")).collect()
}

/// Lists of names are separated by spaces, and lists of formulas by `;`.
impl Rodin {
    pub fn new(variables: &str, invariants: &str, initialisation: &str) -> Rodin {
        let machine =
            identifiers("variable", variables) + &formulas("invariant", "predicate", invariants);
        Rodin { machine, context: String::new() }.event("INITIALISATION", "", initialisation)
    }

    pub fn context(self, sets: &str, constants: &str, axioms: &str) -> Rodin {
        let context = identifiers("carrierSet", sets)
            + &identifiers("constant", constants)
            + &formulas("axiom", "predicate", axioms);
        Rodin { context, ..self }
    }

    pub fn event(self, name: &str, guards: &str, actions: &str) -> Rodin {
        self.event_with(name, "", guards, actions)
    }

    pub fn event_with(
        mut self,
        name: &str,
        parameters: &str,
        guards: &str,
        actions: &str,
    ) -> Rodin {
        let children = identifiers("parameter", parameters)
            + &formulas("guard", "predicate", guards)
            + &formulas("action", "assignment", actions);
        self.machine += &event(name, "0", &children);
        self
    }

    /// `nodes` is from [`states`]. Each transition is a source, a target and its events; a nested
    /// node is named by its path, and `start` is the Initial node. Its children may follow as XML.
    pub fn chart(self, name: &str, nodes: &str, transitions: &[&str]) -> Rodin {
        self.chart_with("", name, nodes, transitions)
    }

    /// `attributes` are those of the root, besides its name.
    pub fn chart_with(
        mut self,
        attributes: &str,
        name: &str,
        nodes: &str,
        transitions: &[&str],
    ) -> Rodin {
        let reference = |class: &str, path: &str| {
            format!("platform:/resource/p/m.bum#http://ns/2014::{class}::m.{path} ")
        };
        let transition = |words: &&str| {
            let (words, children) = words.split_at(words.find('<').unwrap_or(words.len()));
            let words: Vec<_> = words.split_whitespace().collect();
            let [source, target] =
                [words[0], words[1]].map(|node| reference("State", &format!("{name}.{node}")));
            let events: String = words[2..].iter().map(|event| reference("Event", event)).collect();
            format!(
                "<transitions source='{source}' target='{target}' elaborates='{events}'>{children}</transitions>"
            )
        };
        let transitions: String = transitions.iter().map(transition).collect();
        let xmi = format!(
            "<s:Statemachine name='{name}' {attributes}><nodes xsi:type='s:Initial' name='start'/>{nodes}{transitions}</s:Statemachine>"
        );
        let emf = "ac.soton.eventb.emf.core.extension.persistence";
        self.machine += &format!(
            "<{emf}.serialisedExtension {emf}.eClassifier='Statemachine' {emf}.serialised=\"{}\"/>\n",
            escape(&xmi)
        );
        self
    }

    /// Writes the machine `name` into a folder of its own within `parent`.
    pub fn write(&self, parent: &Path, name: &str, settings: &str) -> Job {
        let folder = parent.join(format!("{name}_model"));
        fs::create_dir_all(&folder).unwrap();
        let file = |root: &str, version: u8, children: &str| {
            format!(
                "<org.eventb.core.{root} version='{version}' org.eventb.core.configuration='org.eventb.core.fwd'>\n{children}</org.eventb.core.{root}>"
            )
        };
        let machine = element("seesContext", &[("target", "c")], "") + &self.machine;
        let machine = machine
            .replace("/m.bum", &format!("/{name}.bum"))
            .replace("::m.", &format!("::{name}."));
        fs::write(folder.join(format!("{name}.bum")), file("machineFile", 5, &machine)).unwrap();
        fs::write(folder.join("c.buc"), file("contextFile", 3, &self.context)).unwrap();
        fs::write(folder.join("evbgen.toml"), settings).unwrap();
        Job::new(folder)
    }

    pub fn check(&self, settings: &str) -> Checked {
        Checked::of(&self.write(TempDir::new().unwrap().path(), "m", settings))
    }
}

pub fn states(names: &str) -> String {
    names.split(' ').map(|name| format!("<nodes xsi:type='s:State' name='{name}'/>")).collect()
}

/// Other nodes than states, such as a `Junction`.
pub fn nodes(kind: &str, names: &str) -> String {
    states(names).replace("s:State", &format!("s:{kind}"))
}

/// A state with a nested state machine for each name and its states.
pub fn composite(name: &str, regions: &[(&str, &str)]) -> String {
    let region = |(name, nodes): &(&str, &str)| {
        format!("<statemachines name='{name}'>{}</statemachines>", states(nodes))
    };
    format!(
        "<nodes xsi:type='s:State' name='{name}'>{}</nodes>",
        regions.iter().map(region).collect::<String>()
    )
}
