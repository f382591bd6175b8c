//! Junction, fork, join and final nodes, entry and exit actions, and state invariants.

use conformance::Batch;
use evbgen::Job;
use evbgen::conformance::brief;
use testbed::shared;

use crate::support::{Checked, Rodin, states};

const TRANSITIONS: [&str; 11] = [
    "start Idle INITIALISATION",
    "Idle fork begin",
    "fork Busy.pump.Low",
    "fork Busy.fan.Spin",
    "Busy.pump.Low Busy.pump.High boost",
    "Busy.pump.High join",
    "Busy.fan.Spin join",
    "join Done finish",
    "Idle junction",
    "Done junction",
    "junction end halt",
];

/// `Busy` lights the lamp on entry, has it lit as its invariant, and puts it out on exit. As
/// iUML-B writes it, each of these is in the Event-B too.
fn washer(begin: &str) -> Rodin {
    let busy = format!(
        "<nodes xsi:type='s:State' name='Busy'>
           <invariants name='lit' predicate='lamp = TRUE'/>
           <entryActions name='on' action='lamp ≔ TRUE'/><exitActions name='off' action='lamp ≔ FALSE'/>
           <statemachines name='pump'>{}</statemachines><statemachines name='fan'>{}</statemachines>
         </nodes>",
        states("Low High"),
        states("Spin")
    );
    let pseudo = [("Fork", "fork"), ("Fork", "join"), ("Junction", "junction"), ("Final", "end")]
        .map(|(kind, name)| format!("<nodes xsi:type='s:{kind}' name='{name}'/>"));
    Rodin::new(
        "Idle Busy Done Low High Spin lamp",
        "{Idle, Busy, Done, Low, High, Spin, lamp} ⊆ BOOL; Busy = TRUE ⇒ lamp = TRUE",
        "Idle ≔ TRUE; Busy, Done, Low, High, Spin, lamp ≔ FALSE, FALSE, FALSE, FALSE, FALSE, FALSE",
    )
    .event("begin", "Idle = TRUE", &format!("Idle, Busy, Spin ≔ FALSE, TRUE, TRUE; {begin}"))
    .event("boost", "Low = TRUE", "Low, High ≔ FALSE, TRUE")
    .event(
        "finish",
        "High = TRUE; Spin = TRUE",
        "Busy, High, Spin, Done ≔ FALSE, FALSE, FALSE, TRUE; lamp ≔ FALSE",
    )
    .event("halt", "Idle = TRUE ∨ Done = TRUE", "Idle, Done ≔ FALSE, FALSE")
    .chart("sm", &(states("Idle Done") + &busy + &pseudo.concat()), &TRANSITIONS)
}

const BEGIN: &str = "Low ≔ TRUE; lamp ≔ TRUE";

#[test]
fn a_diagram_with_every_kind_of_node_is_checked_and_generated() {
    let machine = washer(BEGIN);
    let checked = machine.check("");
    let mut ids = checked.ids();
    ids.sort_unstable();
    assert_eq!(ids, ["deadlock", "overlap:begin+halt"]);
    assert_eq!([&checked.0["states"], &checked.0["transitions"]], [5, 5]);

    let script = "use washer::*;
        pub fn run() {
            let mut m = Washer::new();
            m.begin().unwrap();
            assert_eq!((m.sm(), m.pump(), m.fan()), (Some(Sm::Busy), Some(Pump::Low), Some(Fan::Spin)));
            assert!(m.lamp() && m.finish().is_err());
            m.boost().unwrap();
            m.finish().unwrap();
            assert_eq!((m.sm(), m.pump(), m.lamp()), (Some(Sm::Done), None, false));
            m.halt().unwrap();
            assert_eq!(m.sm(), None);
        }";
    let mut batch = Batch::new("pseudo_states");
    batch.add(machine.write(batch.folder(), "washer", ""), 100, Some(script.to_owned()));
    assert_eq!(batch.run()[0].states, 5);
}

#[test]
fn a_missing_entry_action_breaks_the_state_invariant() {
    let checked = washer("Low ≔ TRUE").check("");
    assert_eq!(checked.events("invariant:m/invariant1"), ["begin"]);
}

#[test]
fn a_fork_that_ends_elsewhere_than_drawn_is_reported() {
    let checked = washer("High ≔ TRUE; lamp ≔ TRUE").check("");
    assert!(checked.ids().contains(&"diagram:sm/begin"), "{:?}", checked.ids());
}

#[test]
fn such_diagrams_from_rodin_agree_with_their_machines() {
    let Some(corpus) = shared("corpus") else { return };
    for project in [
        "sinapredut+eBikeiUMLvar_v2/eBikeiUMLvar_v2",
        "kmorris3+rodin_scxml_plugin/Drone12",
        "kmorris3+rodin_scxml_plugin/SecBot_generated",
        "andyed2003+aegit2/GRIDC/ComponentDiagramMch.bum",
    ] {
        let checked = Checked::of(&brief(Job::new(corpus.join(project))));
        let ids = checked.ids();
        assert!(ids.iter().all(|id| !id.starts_with("diagram:")), "{project}: {ids:?}");
        assert!(checked.0["transitions"].as_u64().unwrap() > 0, "{project}");
    }
}

#[test]
fn the_end_of_a_region_is_another_target_than_the_end_of_all() {
    let end = "<nodes xsi:type='s:Final' name='end'/>";
    let nodes = format!(
        "<nodes xsi:type='s:State' name='P'><statemachines name='r'>{}{end}</statemachines></nodes>{end}",
        states("X")
    );
    let machine = Rodin::new("P X", "P ∈ BOOL; X ∈ BOOL", "P, X ≔ TRUE, TRUE")
        .event("done", "X = TRUE", "X ≔ FALSE")
        .event("kill", "X = TRUE", "P, X ≔ FALSE, FALSE")
        .chart(
            "sm",
            &nodes,
            &["start P.r.X INITIALISATION", "P.r.X P.r.end done", "P.r.X end kill"],
        );
    let folder = tempfile::tempdir().unwrap();
    let checked = Checked::by_sat(&machine.write(folder.path(), "m", ""));
    assert!(checked.text("overlap:done+kill").contains("X can be left for P and for no state"));
}
