use super::*;
use crate::model::{Encoding, End};

const EMF: &str = "ac.soton.eventb.emf.core.extension.persistence";
const FILE: &str = "platform:/resource/renamed/m.bum";

fn extension(classifier: &str, xmi: &str) -> String {
    let xmi = escape(xmi);
    format!(
        "\n<{EMF}.serialisedExtension {EMF}.eClassifier=\"{classifier}\" {EMF}.serialised=\"{xmi}\"/>"
    )
}

fn chart(attributes: &str, content: &str) -> String {
    extension(
        "Statemachine",
        &format!("<s:Statemachine name='sm' {attributes}>{content}</s:Statemachine>"),
    )
}

/// From words such as `A` for a state and `Junction:j`.
fn nodes(words: &str) -> String {
    let node = |word: &str| {
        let (kind, name) = word.split_once(':').unwrap_or(("State", word));
        format!("<nodes xsi:type='s:{kind}' name='{name}'/>")
    };
    words.split(' ').map(node).collect()
}

fn parent(name: &str, regions: &[(&str, &str)]) -> String {
    let region = |(name, content): &(&str, &str)| {
        format!("<statemachines name='{name}'>{content}</statemachines>")
    };
    let regions: String = regions.iter().map(region).collect();
    format!("<nodes xsi:type='s:State' name='{name}'>{regions}</nodes>")
}

/// From items such as `A B go stop`: the source, the target and the events.
fn transitions(all: &[&str]) -> String {
    let transition = |words: &&str| {
        let words: Vec<&str> = words.split(' ').collect();
        let node = |path: &str| format!("s:State {FILE}#http://ns/2014::State::m.sm.{path}");
        let event = |label: &&str| format!("{FILE}#http://ns/2014::Event::m.{label} ");
        let events: String = words[2..].iter().map(event).collect();
        format!(
            "<transitions source='{}' target='{}' elaborates='{events}'/>",
            node(words[0]),
            node(words[1])
        )
    };
    all.iter().map(transition).collect()
}

/// With the flags `A` to `E`, the enumeration `sm` of `On` and `Off`, and three events.
fn drawn(diagrams: &str) -> Result<Machine> {
    let context = identifier("carrierSet", "STATES")
        + &identifier("constant", "On")
        + &identifier("constant", "Off")
        + &predicate("axiom", "a", "partition(STATES, {On}, {Off})");
    let children = element("seesContext", &[("target", "c")], "")
        + &["A", "B", "C", "D", "E", "sm"].map(|name| identifier("variable", name)).concat()
        + &predicate("invariant", "i", "{A, B, C, D, E} ⊆ BOOL ∧ sm ∈ STATES")
        + &["go", "stop", "go on.1"].map(|label| event(label, "")).concat()
        + diagrams;
    machine_in(&[("c.buc", &buc(&context)), ("m.bum", &bum(&children))])
}

fn flat(words: &str, arrows: &[&str]) -> Machine {
    drawn(&chart("", &(nodes(words) + &transitions(arrows)))).unwrap()
}

fn edges(m: &Machine) -> Vec<String> {
    let end = |end: End| match end {
        End::State(state) => m.diagrams[state].name.clone(),
        End::Outside(region) => format!("({})", m.diagrams[region].name),
    };
    let edges = m.diagrams.edges.iter().map(|edge| {
        let event = edge.event.map_or("start", |event| &m[event].name);
        format!("{} {} {event}", end(edge.source), end(edge.target))
    });
    edges.collect()
}

fn faults(m: &Machine) -> Vec<String> {
    m.diagrams.faults.iter().map(|fault| fault.subject.to_string()).collect()
}

#[test]
fn flags_and_their_transitions_are_bound() {
    let m = flat(
        "Initial:i A B Final:f",
        &["i A INITIALISATION", "A B go go%20on.1", "B f stop", "A B go"],
    );
    assert_eq!(edges(&m), ["(sm) A start", "A B go", "A B go on.1", "B (sm) stop"]);
    assert_eq!(m.diagrams.regions[0].encoding, Encoding::Flags);
    assert_eq!(m[m.diagrams.states[1].marker].name, "B");
    assert!(m.diagrams.faults.is_empty() && m.diagrams.remarks.is_empty());
}

#[test]
fn the_machine_decides_the_encoding() {
    let m = drawn(&chart("translation='SINGLEVAR'", &nodes("On Off"))).unwrap();
    assert_eq!(m.diagrams.regions[0].encoding, Encoding::Enumeration(m.variables[5]));
    assert_eq!(m.diagrams.states.iter().map(|state| state.marker).collect::<Vec<_>>(), m.constants);
    assert!(m.diagrams.remarks.is_empty());

    let m = drawn(&chart("translation='SINGLEVAR'", &nodes("A B"))).unwrap();
    assert_eq!(m.diagrams.regions[0].encoding, Encoding::Flags);
    assert_eq!((m.diagrams.remarks.len(), m.diagrams.faults.len()), (1, 0));
}

#[test]
fn the_old_namespace_and_child_references_are_read() {
    let old = "ac.soton.eventb.statemachines";
    let xmi = format!(
        "<s:Statemachine reference='{old}.Statemachine.door'>
           <nodes xsi:type='s:State' reference='{old}.State.A'/>
           <nodes xsi:type='s:State' reference='{old}.State.B'/>
           <transitions>
             <target href='{FILE}#{old}.State.B'/><source href='{FILE}#{old}.State.A'/>
             <elaborates href='{FILE}#org.eventb.emf.core.machine.Event.go'/>
             <elaborates href='{FILE}#org.eventb.emf.core.machine.Event.go on.1'/>
           </transitions>
         </s:Statemachine>"
    );
    let m = drawn(&extension("Statemachine", &xmi)).unwrap();
    assert_eq!(m.diagrams.regions[0].name, "door");
    assert_eq!(edges(&m), ["A B go", "A B go on.1"]);
}

#[test]
fn regions_nest_and_forks_and_joins_reach_into_them() {
    let left = nodes("Initial:i C") + &transitions(&["B.left.i B.left.C"]);
    let content = nodes("A Fork:f Fork:j")
        + &parent("B", &[("left", &left), ("right", &nodes("D E"))])
        + &transitions(&[
            "A f go",
            "f B.left.C",
            "f B.right.D",
            "B.left.C j",
            "B.right.E j",
            "j A stop",
        ]);
    let m = drawn(&chart("", &content)).unwrap();
    let parents = m.diagrams.regions.iter().map(|r| r.parent.map(|s| m.diagrams[s].name.as_str()));
    assert_eq!(parents.collect::<Vec<_>>(), [None, Some("B"), Some("B")]);
    assert_eq!(edges(&m), ["A C go", "A D go", "C A stop", "E A stop"]);
    assert!(m.diagrams.faults.is_empty());
}

#[test]
fn junctions_and_any_become_plain_edges() {
    let m = flat("A B C Junction:j Any:any", &["A j", "B j", "j j", "j C go", "any A stop"]);
    assert_eq!(edges(&m), ["A C go", "B C go", "A A stop", "B A stop", "C A stop"]);
    assert!(m.diagrams.faults.is_empty());
}

#[test]
fn a_transition_that_cannot_be_tied_is_a_fault() {
    let m = flat(
        "Initial:i A B Junction:j Junction:k",
        &[
            "A B",
            "A B gone go",
            "A X go",
            "B A INITIALISATION",
            "B i go",
            "B j go",
            "k A go",
            "i A",
        ],
    );
    assert_eq!(edges(&m), ["A B go"]);
    let expected = [
        "sm/A->X",
        "sm/B->Initial",
        "sm/A->B",
        "sm/A->B#2",
        "sm/B->A",
        "sm/Initial->A",
        "sm/B->Junction",
        "sm/Junction->A",
    ];
    assert_eq!(faults(&m), expected);
    assert!(m.diagrams.faults[3].message.ends_with("elaborates gone, which is no event of m"));
}

#[test]
fn a_state_without_a_marker_is_left_out_with_all_inside_it() {
    let content = nodes("A B")
        + &parent("X", &[("inner", &nodes("C"))])
        + &transitions(&["A X go", "X.inner.C B go", "A B stop"]);
    let m = drawn(&chart("", &content)).unwrap();
    assert_eq!((faults(&m), edges(&m)), (vec!["sm/X".to_owned()], vec!["A B stop".to_owned()]));
    assert_eq!((m.diagrams.regions.len(), m.diagrams.states.len()), (1, 2));
}

#[test]
fn markers_and_enumerations_have_one_owner() {
    let m = drawn(&chart("", &(nodes("A") + &parent("B", &[("inner", &nodes("A C"))])))).unwrap();
    assert_eq!((faults(&m), m.diagrams.states.len()), (vec!["inner/A".to_owned()], 3));
    let m = drawn(&(chart("", &nodes("On")) + &chart("", &nodes("Off")))).unwrap();
    assert_eq!((faults(&m), m.diagrams.regions.len()), (vec!["sm".to_owned()], 1));
}

#[test]
fn a_state_machine_in_a_component_is_read_if_its_event_b_is_there() {
    let within = |states: &str, arrow: &str| {
        let content = nodes(states) + &transitions(&[arrow]).replace("::m.sm.", "::m.top.pump.sm.");
        let xmi = format!(
            "<c:Component name='top'><components name='pump'>
               <processStatemachines name='sm'>{content}</processStatemachines>
             </components></c:Component>"
        );
        drawn(&extension("Component", &xmi)).unwrap()
    };
    let m = within("On Off", "On Off stop");
    assert_eq!((faults(&m), edges(&m)), (vec![], vec!["On Off stop".to_owned()]));
    let m = within("X Y", "X Y stop");
    assert_eq!((faults(&m), m.diagrams.regions.len()), (vec!["sm".to_owned()], 0));
    assert!(m.diagrams.faults[0].message.contains("has no Event-B"));
}

#[test]
fn whole_diagrams_can_be_left_out() {
    let embedded = extension(
        "Classdiagram",
        "<c:Classdiagram><classes><statemachines name='sm'/></classes></c:Classdiagram>",
    );
    for (diagram, message) in [
        (chart("", &(nodes("X Y") + &transitions(&["X Y"]))), "has no Event-B"),
        (
            chart("", &(nodes("A") + "<instances href='c.buc#Gone'/>")),
            "no enum, no `step` and no overlap check",
        ),
        (chart("instances='c:Constant c.buc#Gone'", &nodes("A")), "is lifted to `Gone`"),
        (embedded, "is part of a Classdiagram"),
    ] {
        let m = drawn(&diagram).unwrap();
        assert_eq!((faults(&m), m.diagrams.regions.len()), (vec!["sm".to_owned()], 0));
        assert!(m.diagrams.faults[0].message.contains(message));
    }
}

#[test]
fn malformed_xmi_is_an_error_unless_it_is_another_plug_ins() {
    refused(drawn(&chart("", "<nodes>")), "XMI is malformed");
    refused(drawn(&extension("Statemachine", "")), "XMI is malformed");
    let entity = "<!DOCTYPE a [<!ENTITY e 'A'>]><s:Statemachine name='&e;'/>";
    refused(drawn(&extension("Statemachine", entity)), "DOCTYPE");
    refused(drawn(&extension("Statemachine", "<other/>")), "its root element is `other`");
    assert!(drawn(&extension("Records", "<")).unwrap().diagrams.faults.is_empty());
}
