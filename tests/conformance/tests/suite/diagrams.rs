//! State machines: overlaps, `step`, each encoding, and diagrams that disagree with their machine.

use conformance::Batch;

use crate::support::{Checked, Rodin, composite, nodes, states};

const ONE_OF_THREE: &str =
    "{A, B, C} ⊆ BOOL; partition({TRUE}, {A} ∩ {TRUE}, {B} ∩ {TRUE}, {C} ∩ {TRUE})";

/// Three flags from `A`, with `back` from the other two.
fn fork(invariants: &str) -> Rodin {
    Rodin::new("A B C", invariants, "A, B, C ≔ TRUE, FALSE, FALSE")
        .event("to_b", "A = TRUE", "A, B ≔ FALSE, TRUE")
        .event("to_c", "A = TRUE", "A, C ≔ FALSE, TRUE")
        .event("back", "B = TRUE ∨ C = TRUE", "A, B, C ≔ TRUE, FALSE, FALSE")
}

fn drawn(machine: Rodin, more: &[&str]) -> Rodin {
    let transitions =
        [&["start A INITIALISATION", "A B to_b", "A C to_c", "B j", "C j", "j A back"], more]
            .concat();
    machine.chart("sm", &(states("A B C") + &nodes("Junction", "j")), &transitions)
}

fn accept(a: &str, b: &str, prefer: &str) -> String {
    format!(
        "[[accept]]\nfinding = 'overlap:{a}+{b}'\nprefer = '{prefer}'\nreason = 'either will do'\n"
    )
}

#[test]
fn an_overlap_is_an_error_only_where_there_are_priorities() {
    let machine = drawn(fork(ONE_OF_THREE), &[]);
    for (priorities, severity) in
        [("", "warning"), ("to_b = 1\nto_c = 1", "error"), ("back = 1", "error")]
    {
        let checked = machine.check(&format!("[priorities]\n{priorities}"));
        assert_eq!(checked.ids(), ["overlap:to_b+to_c"]);
        assert_eq!(checked.findings()[0]["severity"], severity);
    }
    for (priorities, id) in [("to_b = 1\nto_c = 2", "shadowed:to_c"), ("to_c = 5", "shadowed:to_b")]
    {
        assert_eq!(machine.check(&format!("[priorities]\n{priorities}")).ids(), [id]);
    }
}

#[test]
fn a_shared_target_or_a_higher_priority_is_no_overlap() {
    let machine = drawn(
        fork(ONE_OF_THREE).event("also_b", "A = TRUE", "A, B ≔ FALSE, TRUE"),
        &["A B also_b"],
    );
    assert_eq!(machine.check("").ids(), ["overlap:to_b+to_c", "overlap:also_b+to_c"]);
    assert_eq!(
        machine.check("[priorities]\nalso_b = 1\nto_b = 2\nto_c = 2").ids(),
        ["shadowed:to_b", "shadowed:to_c"]
    );
}

#[test]
fn preferences_in_a_circle_are_refused() {
    let machine = drawn(fork(ONE_OF_THREE).event("stay", "A = TRUE", ""), &["A A stay"]);
    let settings = accept("to_b", "to_c", "to_b")
        + &accept("stay", "to_c", "to_c")
        + &accept("stay", "to_b", "stay");
    let folder = tempfile::tempdir().unwrap();
    let error = machine.write(folder.path(), "m", &settings).check().unwrap_err().to_string();
    assert!(
        error.contains("go round in a circle") && error.matches("evbgen.toml:").count() == 3,
        "{error}"
    );
}

#[test]
fn a_diagram_that_disagrees_is_a_warning_that_says_where() {
    for (guard, actions, transitions, message, trace) in [
        (
            "B = TRUE",
            "B, C ≔ FALSE, TRUE",
            &["B A odd"][..],
            "odd is drawn into A, but ends in C",
            &["to_b", "odd"][..],
        ),
        (
            "B = TRUE",
            "B, C ≔ FALSE, TRUE",
            &["A C odd"],
            "odd is drawn out of A, but can fire while sm is in B",
            &["to_b", "odd"],
        ),
        (
            "A = TRUE",
            "A, C ≔ FALSE, TRUE",
            &[],
            "odd takes sm from A to C, which is not drawn",
            &["odd"],
        ),
    ] {
        let checked = drawn(fork(ONE_OF_THREE).event("odd", guard, actions), transitions).check("");
        let finding = checked.finding("diagram:sm/odd");
        assert_eq!([&finding["severity"], &finding["message"]], ["warning", message]);
        assert_eq!(checked.events("diagram:sm/odd"), trace);
        assert!(checked.text("diagram:sm/odd").contains("m.bum:"));
    }
}

#[test]
fn overlaps_follow_the_event_b_where_the_drawing_is_wrong() {
    let checked =
        drawn(fork(ONE_OF_THREE).event("odd", "B = TRUE", "B, C ≔ FALSE, TRUE"), &["B A odd"])
            .check("");
    assert_eq!(
        checked.finding("overlap:back+odd")["message"],
        "B can be left for A and for C at once"
    );
}

#[test]
fn a_state_that_is_never_active_is_reported() {
    let machine = Rodin::new("A B", "{A, B} ⊆ BOOL", "A, B ≔ TRUE, FALSE").event("tick", "", "");
    let checked = machine
        .chart("sm", &states("A B"), &["start A INITIALISATION"])
        .check("[priorities]\ntick = 1");
    assert_eq!(checked.ids(), ["unreachable:sm/B", "priority:tick"]);
}

/// `On` has the parallel state machines `light` and `fan`.
fn appliance(machine: Rodin, more: &[&str]) -> Rodin {
    let nodes = states("Off") + &composite("On", &[("light", "Dim Bright"), ("fan", "Slow Fast")]);
    let transitions = [
        "start Off INITIALISATION",
        "Off On on",
        "On Off off",
        "On.light.Dim On.light.Bright brighten",
        "On.fan.Slow On.fan.Fast hurry",
    ];
    machine.chart("power", &nodes, &[&transitions, more].concat())
}

fn flags() -> Rodin {
    let invariants = "{Off, On, Dim, Bright, Slow, Fast} ⊆ BOOL; partition({TRUE}, {Off} ∩ {TRUE}, {On} ∩ {TRUE});
        On = TRUE ⇒ partition({TRUE}, {Dim} ∩ {TRUE}, {Bright} ∩ {TRUE}); Dim = TRUE ⇒ On = TRUE; Bright = TRUE ⇒ On = TRUE;
        TRUE ∈ {Slow, Fast} ⇒ partition({TRUE}, {Slow} ∩ {TRUE}, {Fast} ∩ {TRUE})";
    let off = "Off, On, Dim, Bright, Slow, Fast ≔ TRUE, FALSE, FALSE, FALSE, FALSE, FALSE";
    Rodin::new("Off On Dim Bright Slow Fast", invariants, off)
        .event("on", "Off = TRUE", "Off, On, Dim, Slow ≔ FALSE, TRUE, TRUE, TRUE")
        .event("brighten", "Dim = TRUE", "Dim, Bright ≔ FALSE, TRUE")
        .event("hurry", "Slow = TRUE", "Slow, Fast ≔ FALSE, TRUE")
        .event("off", "On = TRUE", off)
}

fn enumerations() -> Rodin {
    let axioms = "partition(power_STATES, {Off}, {On}); partition(light_STATES, {Dim}, {Bright}, {light_NULL});
        partition(fan_STATES, {Slow}, {Fast}, {fan_NULL})";
    let off = "power, light, fan ≔ Off, light_NULL, fan_NULL";

    Rodin::new(
        "power light fan",
        "power ∈ power_STATES; light ∈ light_STATES; fan ∈ fan_STATES",
        off,
    )
    .context(
        "power_STATES light_STATES fan_STATES",
        "Off On Dim Bright light_NULL Slow Fast fan_NULL",
        axioms,
    )
    .event("on", "power = Off", "power, light, fan ≔ On, Dim, Slow")
    .event("brighten", "light = Dim", "light ≔ Bright")
    .event("hurry", "fan = Slow", "fan ≔ Fast")
    .event("off", "power = On", off)
}

const APPLIANCE: &str = "
    let mut m = Appliance::new();
    assert_eq!((m.power(), m.light(), m.fan(), size_of_val(&m)), (Power::Off, None, None, 3));
    assert_eq!([m.step(), m.step()], [Ok(Some(Event::On)), Ok(Some(Event::Brighten))]);
    assert_eq!((m.power(), m.light(), m.fan()), (Power::On, Some(Light::Bright), Some(Fan::Slow)));";

const FORK: &str = "
    let mut m = Fork::new();
    assert_eq!((m.step(), m.sm()), (Ok(Some(Event::ToC)), Sm::C));
    let c: typed::Fork<typed::C> = typed::Fork::new().to_c().unwrap();
    assert_eq!(c.back().unwrap().into_machine(), Fork::new());";

/// `odd` is drawn into A.
const MISDRAWN: &str = "
    let c: typed::Fork<typed::C> = typed::Fork::new().to_b().unwrap().odd().unwrap();
    assert_eq!(c.machine().sm(), Sm::C);";

/// No invariant forbids two states at once.
const UNGUARDED: &str = "
    let mut m = Fork::new();
    assert_eq!(m.sm(), Some(Sm::A));
    m.odd().unwrap();
    assert_eq!((m.sm(), m.a(), m.b()), (None, true, true));";

const GUARDED: &str = "
    let mut m = Fork::new();
    assert_eq!((m.odd().unwrap_err().kind(), m.sm()), (ErrorKind::OutOfRange, Sm::A));";

const TWO_CHARTS: &str = "
    let up: typed::lever::Fork<typed::lever::Up> = typed::lever::Fork::new().lift().unwrap();
    let typed::sm::Any::A(a) = typed::sm::Any::from(up.into_machine()) else { panic!() };
    assert_eq!(a.to_b().unwrap().machine().lever(), Lever::Up);";

#[test]
fn each_encoding_gives_the_same_api_and_follows_the_event_b() {
    let enumerated = Rodin::new("sm", "sm ∈ sm_STATES", "sm ≔ A")
        .context("sm_STATES", "A B C", "partition(sm_STATES, {A}, {B}, {C})")
        .event("to_b", "sm = A", "sm ≔ B")
        .event("to_c", "sm = A", "sm ≔ C")
        .event("back", "sm ≠ A", "sm ≔ A");
    let two_charts = Rodin::new(
        "A B C Down Up",
        "{A, B, C, Down, Up} ⊆ BOOL",
        "A, B, C, Down, Up ≔ TRUE, FALSE, FALSE, TRUE, FALSE",
    )
    .event("to_b", "A = TRUE", "A, B ≔ FALSE, TRUE")
    .event("lift", "Down = TRUE", "Down, Up ≔ FALSE, TRUE")
    .chart("sm", &states("A B C"), &["start A INITIALISATION", "A B to_b"])
    .chart("lever", &states("Down Up"), &["start Down INITIALISATION", "Down Up lift"]);
    let both =
        |invariants| drawn(fork(invariants).event("odd", "A = TRUE", "B ≔ TRUE"), &["A B odd"]);
    let misdrawn =
        drawn(fork(ONE_OF_THREE).event("odd", "B = TRUE", "B, C ≔ FALSE, TRUE"), &["B A odd"]);
    let prefer_c = accept("to_b", "to_c", "to_c");
    let mut batch = Batch::new("diagrams");
    for (name, machine, settings, script) in [
        ("flags", drawn(fork(ONE_OF_THREE), &[]), &*prefer_c, FORK),
        ("inductive", drawn(fork("{A, B, C} ⊆ BOOL"), &[]), &prefer_c, FORK),
        ("enumerated", drawn(enumerated, &[]), &prefer_c, FORK),
        ("nested", appliance(flags(), &[]), "", APPLIANCE),
        ("nulls", appliance(enumerations(), &[]), "", APPLIANCE),
        ("misdrawn", misdrawn, "", MISDRAWN),
        ("unguarded", both("{A, B, C} ⊆ BOOL"), "", UNGUARDED),
        ("guarded", both(ONE_OF_THREE), "", GUARDED),
        ("two", two_charts, "", TWO_CHARTS),
    ] {
        let ty = name[..1].to_uppercase() + &name[1..];
        let script = format!(
            "use {name}::*; pub fn run() {{ {} }}",
            script.replace("Fork", &ty).replace("Appliance", &ty)
        );
        batch.add(
            machine.write(batch.folder(), name, settings).allow_findings(true),
            usize::MAX,
            Some(script),
        );
    }
    assert!(batch.run().iter().all(|walked| walked.skipped == 0));
}

#[test]
fn nested_and_parallel_states_agree_with_their_drawing() {
    for machine in [appliance(flags(), &[]), appliance(enumerations(), &[])] {
        let checked = machine.check("");
        assert_eq!(
            (checked.ids(), checked.0["states"].as_u64()),
            (vec!["overlap:brighten+off", "overlap:hurry+off"], Some(5))
        );
    }
}

#[test]
fn a_transition_that_cannot_happen_or_does_not_leave_is_a_warning() {
    let message = |machine: Rodin, id| machine.check("").finding(id)["message"].clone();
    assert_eq!(
        message(drawn(fork(ONE_OF_THREE), &["B C to_c"]), "diagram:sm/to_c"),
        "to_c is drawn out of B, where its guards are false"
    );
    let stays = drawn(fork("{A, B, C} ⊆ BOOL").event("odd", "A = TRUE", "B ≔ TRUE"), &["A B odd"]);
    assert_eq!(message(stays, "diagram:sm/odd"), "odd is drawn out of A, but leaves it active");
}

/// The appliance with one more event and transitions for it. `off` comes after all others.
fn appliance_with(guard: &str, action: &str, transitions: &[&str]) -> Checked {
    appliance(enumerations().event("more", guard, action), transitions)
        .check("priorities = { on = 1, brighten = 1, hurry = 1, more = 1 }")
}

#[test]
fn targets_are_compared_by_the_states_that_result() {
    let entering = |light: &str, transitions| {
        appliance_with(
            "power = Off",
            &format!("power, light, fan ≔ On, {light}, Slow"),
            transitions,
        )
    };
    assert_eq!(
        entering("Dim", &["Off On.light.Dim more", "Off On.fan.Slow more"]).ids(),
        ["shadowed:more"]
    );
    let message =
        &entering("Bright", &["Off On more"]).finding("overlap:more+on")["message"].clone();
    assert_eq!(message, "Off can be left for Bright with Slow and for Dim with Slow at once");
}

#[test]
fn each_parallel_region_has_its_own_source() {
    let transitions = ["On.light.Dim On.light.Bright more", "On.fan.Fast On.fan.Fast more"];
    assert_eq!(
        appliance_with("light = Dim", "light ≔ Bright", &transitions).ids(),
        ["diagram:power/more", "shadowed:more"]
    );
}

#[test]
fn no_overlap_is_claimed_under_a_transition_that_may_be_enabled() {
    let machine =
        drawn(fork(ONE_OF_THREE).event("urgent", "A = TRUE; ∃k·k ∗ k = 100", ""), &["A A urgent"]);
    let checked = machine.check("[priorities]\nurgent = 1\nto_b = 2\nto_c = 2");
    assert_eq!((checked.ids(), &checked.0["complete"]), (vec![], &false.into()));
}

#[test]
fn an_acceptance_may_name_the_events_in_either_order() {
    let checked = drawn(fork(ONE_OF_THREE), &[]).check(&accept("to_c", "to_b", "to_c"));
    assert_eq!(
        (checked.ids(), &checked.findings()[0]["prefer"]),
        (vec!["overlap:to_b+to_c", "shadowed:to_b"], &"to_c".into())
    );
}

/// `a` and `b` overlap in `one`, and with `both` in `two` as well. `other` lies in `two` alone.
fn side_by_side(other: &str, both: bool, settings: &str) -> crate::support::Checked {
    let mut transitions = vec!["start D INITIALISATION", "D E other"];
    transitions.extend(["D E a", "D F b"].into_iter().filter(|_| both));
    let also = |state| if both { format!("; two ≔ {state}") } else { String::new() };
    Rodin::new("one two n", "one ∈ S; two ∈ T; n ∈ 0‥1", "one, two, n ≔ A, D, 0")
        .context("S T", "A B C D E F", "partition(S, {A}, {B}, {C}); partition(T, {D}, {E}, {F})")
        .event("a", "one = A; two = D", &format!("one ≔ B{}", also("E")))
        .event("b", "one = A; two = D", &format!("one ≔ C{}", also("F")))
        .event("other", &format!("two = D; {other}"), "two ≔ E")
        .chart("one", &states("A B C"), &["start A INITIALISATION", "A B a", "A C b"])
        .chart("two", &states("D E F"), &transitions)
        .check(settings)
}

#[test]
fn an_overlap_is_an_error_if_any_diagram_that_has_it_has_priorities() {
    let severity = |both| {
        side_by_side("n = 1", both, "priorities.other = 1").finding("overlap:a+b")["severity"]
            .clone()
    };
    assert_eq!([false, true].map(severity), ["warning", "error"]);
}

#[test]
fn a_fault_in_another_state_machine_hides_no_overlap() {
    let checked = side_by_side("1 ÷ n = 1", false, "priorities = { other = 1, a = 2, b = 2 }");
    assert!(checked.ids().contains(&"overlap:a+b"), "{:?}", checked.ids());
}
