//! What the page says, as a reader without scripts gets it.

use std::collections::BTreeSet;

use super::*;

#[test]
fn every_link_leads_to_one_place_on_the_page() {
    for html in [&*MODES, &*MODE_TABLE, &*SPEED] {
        let ids = parts(html, " id=\"", "\"");
        let distinct = BTreeSet::from_iter(ids.iter().copied());
        assert_eq!(ids.len(), distinct.len());
        for target in parts(html, " href=\"", "\"").into_iter().filter(|it| *it != "data:,") {
            assert!(target.strip_prefix('#').is_some_and(|id| distinct.contains(id)), "{target}");
        }
        for outside in [" src=", "url(", "@import", env!("CARGO_MANIFEST_DIR"), "models/"] {
            assert!(!html.contains(outside), "{outside}");
        }
    }
}

#[test]
fn the_priority_table_is_in_the_order_of_step_and_marks_overlaps() {
    let rows = parts(section(&MODES, "priorities"), "<tr", "</tr>");
    let wins = "SH ▲ wins over switch_to_full_supervision";
    assert_eq!(
        Vec::from_iter(rows.into_iter().map(words)),
        [
            "Out of Priority Event Into Overlaps",
            "SB p1 switch_to_isolation IS",
            &format!("p7 switch_to_shunting {wins}"),
            &format!("p7 switch_to_granted_shunting {wins}"),
            &format!("p7 switch_to_acknowledged_shunting {wins}"),
            "p7 switch_to_full_supervision FS ▲ yields to switch_to_shunting ▲ yields to \
             switch_to_granted_shunting ▲ yields to switch_to_acknowledged_shunting",
        ]
    );
}

#[test]
fn a_large_table_loses_no_transition_and_no_overlap() {
    let settings = fs::read_to_string(root().join("models/mode_table/evbgen.toml")).unwrap();
    let settings: toml::Table = settings.parse().unwrap();
    let (diagrams, priorities) =
        (section(&MODE_TABLE, "diagrams"), section(&MODE_TABLE, "priorities"));
    let (drawn, listed) = (words(diagrams), words(priorities));
    for (event, priority) in settings["priorities"].as_table().unwrap() {
        let entry = format!("p{priority} {event} ");
        assert!(drawn.contains(&entry) && listed.contains(&entry), "{entry}");
    }
    let verdict = words(section(&MODE_TABLE, "verdict"));
    let overlaps: usize = parts(&verdict, "Verdict ", " accepted")[0].parse().unwrap();
    assert_eq!(priorities.matches("▲ wins over").count(), overlaps);
    assert_eq!(priorities.matches("▲ yields to").count(), overlaps);
    let findings = section(&MODE_TABLE, "findings");
    assert_eq!(findings.matches("<div class=\"trace\"").count(), overlaps);
    assert!(!findings.contains("cannot be taken"));
    assert_says(
        section(&MODE_TABLE, "verdict"),
        &["Not checked assumption evbgen.toml/one_driver_action"],
    );
}

#[test]
fn a_trace_has_its_changes_and_states_in_words() {
    let html = Sandbox::with(&[("m.bum", &models::washer())]).report().html;
    let findings = section(&html, "findings");
    assert_says(
        findings,
        &[
            "washer is in Off power Off: TRUE → FALSE On: FALSE → TRUE Shut: FALSE → TRUE Still: FALSE → TRUE \
           washer is in On, Shut, Still open Shut: TRUE → FALSE Open: FALSE → TRUE washer is in On, Open, Still spin",
        ],
    );
    assert_eq!(parts(findings, "<mark>", "</mark>"), ["Open = FALSE"]);
}

const COUNTER: &str = "context c sets Colour constants top axioms @top top ∈ 400 ‥ 401 end
  machine m sees c variables n invariants @typed n ∈ 0 ‥ top + 1 @low n < top events
  event INITIALISATION then @zero n ≔ 0 end
  event up where @room n ≤ top then @more n ≔ n + 1 end end";

#[test]
fn an_incomplete_search_is_called_so_with_its_cut_and_its_instance() {
    let sandbox =
        Sandbox::with(&[("m.eventb", COUNTER), ("evbgen.toml", "[search]\nmax_states = 5")]);
    let html = sandbox.report().html;
    assert_says(
        section(&html, "verdict"),
        &[
            "check incomplete",
            "search INCOMPLETE",
            "Cut there are more than 5 states",
            "[sets] Colour = ",
            "top = \"40",
        ],
    );
    assert_says(section(&html, "findings"), &["nothing in the part that it covered"]);
}

#[test]
fn a_long_trace_says_what_it_leaves_out() {
    let sandbox =
        Sandbox::with(&[("m.eventb", COUNTER), ("evbgen.toml", "[constants]\ntop = \"400\"")]);
    let html = sandbox.report().html;
    assert_says(
        section(&html, "findings"),
        &["n: 148 → 149 up n: 250 → 251", "n: 399 → 400 Steps 150 to 250 are left out"],
    );
}

#[test]
fn a_trace_ends_where_the_interpreter_cannot_go_on() {
    let model = "machine m variables n invariants @typed n ∈ ℤ events event INITIALISATION then @bad n ≔ 1 ÷ 0 end end";
    let html = Sandbox::with(&[("m.eventb", model)]).report().html;
    assert_says(section(&html, "findings"), &["wd:INITIALISATION/bad", "Step 0 cannot be taken"]);
}

#[test]
fn a_machine_without_rust_says_why_and_keeps_its_event_b() {
    let sandbox = Sandbox::with(&[
        ("m.bum", &models::washer()),
        ("evbgen.toml", "[bindings]\nerror = \"E\""),
    ]);
    let html = sandbox.report().html;
    assert_says(section(&html, "verdict"), &["no Rust"]);
    assert_says(
        section(&html, "elements"),
        &[
            "no Rust m is no decomposed model",
            "evbgen.toml:1",
            "event power where guard0: Off = TRUE",
        ],
    );
    assert!(!html.contains("<pre data-file"));
}

#[test]
fn the_rust_is_that_of_the_generated_crate_and_each_element_has_its_own() {
    for (model, html) in
        [("modes", &MODES), ("mode_table", &MODE_TABLE), ("speed_monitoring", &SPEED)]
    {
        let code = |text: &str| {
            let lines =
                text.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with("///"));
            lines.fold("\n".to_owned(), |code, line| code + line + "\n")
        };
        let mut files = std::collections::BTreeMap::new();
        for element in parts(section(html, "elements"), "<div class=\"element\"", "</details>") {
            let (heading, excerpts) = (
                words(parts(element, "<p>", "</p>")[0]),
                parts(element, "<pre data-file=\"", "</pre>"),
            );
            let [kind, name, ..] = heading.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{heading}")
            };
            for excerpt in &excerpts {
                let (file, rust) = (excerpt.split('"').next().unwrap(), unmarked(excerpt));
                let read = || {
                    code(
                        &fs::read_to_string(root().join("generated").join(model).join(file))
                            .unwrap(),
                    )
                };
                assert!(
                    files.entry(file).or_insert_with(read).contains(&code(&rust)),
                    "{heading}: {rust}"
                );
                assert_eq!(
                    rust.matches(['{', '(']).count(),
                    rust.matches(['}', ')']).count(),
                    "{rust}"
                );
            }
            let start = match kind {
                "event" if element.contains("It is external") => continue,
                "event" if name == "INITIALISATION" => "fn new(".to_owned(),
                "event" => format!("fn {}(", heck::AsSnakeCase(name)),
                "invariant"
                    if element.contains("not evaluate it") && model == "speed_monitoring" =>
                {
                    continue;
                }
                "invariant" => format!("// {name}: "),
                "variable" => ": ".to_owned(),
                _ => continue,
            };
            let first = excerpts.first().map(|it| unmarked(it)).unwrap_or_default();
            assert!(
                first.lines().next().is_some_and(|line| line.contains(&start)),
                "{heading}: {first}"
            );
        }
    }
    assert_says(
        &MODES,
        &["isolation_by_driver: IS = TRUE ⇒ isolated = TRUE require(", "pub fn step("],
    );
}

#[test]
fn the_dataflow_has_an_arrow_for_what_one_block_reads_of_another() {
    let flow = section(&SPEED, "dataflow");
    let names = Vec::from_iter(parts(flow, "class=\"title\">", "<"));
    let arrows = parts(flow, "<g class=\"arrow", "</title>").into_iter().map(|arrow| {
        let from: usize = parts(arrow, "data-from=\"", "\"")[0].parse().unwrap();
        format!("{}: {}", names[from], words(arrow))
    });
    let arrows = Vec::from_iter(arrows);
    for expected in ["braking_curves: EBD SBD GUI", "speed_profile: MRSP", "braking_model: T_brake"]
    {
        assert!(arrows.iter().any(|arrow| arrow == expected), "{expected}: {arrows:?}");
    }
    assert_says(
        flow,
        &["out emergency_brake", "speed_profile merge_restrictions train, restrictions MRSP"],
    );
    assert!(!MODES.contains("-dataflow"));
}

#[test]
fn a_decomposition_shows_its_chains_its_ownership_violation_and_its_competing_alternatives() {
    let Some(project) = shared("openetcs/Section_3_13") else { return };
    let html = page(&project, &[]);
    assert_says(
        section(&html, "refinement"),
        &[
            "does not show that each is a correct refinement",
            "m8_supervision_limits m9_global_inputs decomposed into",
            "dcmp_mrsp_m0 dcmp_mrsp_m1_all_speed_profiles",
        ],
    );
    assert_says(
        section(&html, "dataflow"),
        &["writes T_brake_emergency ▲", "most blocks share it: a_current, v_current, loc_current"],
    );
    assert_says(section(&html, "priorities"), &["Alternatives for one output", "▲ with"]);
    assert_says(
        section(&html, "elements"),
        &["It writes a variable of another block, and so is not generated."],
    );
    assert!(!html.contains("cannot be taken"));
}

#[test]
fn what_never_happens_is_marked() {
    let chart = models::Chart::new(&[("sm", "", "A B C")], &[["go", "A", "B"], ["back", "C", "A"]]);
    let html = Sandbox::with(&[("m.bum", &chart.machine(""))]).report().html;
    let faint = parts(section(&html, "diagrams"), " faint\"", "</text>");
    assert_eq!(Vec::from_iter(faint.into_iter().map(words)), ["back ∅", "C ∅"]);
}

#[test]
fn hostile_text_is_shown_as_it_is_and_is_never_markup() {
    let run = models::hostile().report();
    assert_eq!(run.status, 1, "{}", run.stderr);
    for (markup, count) in [
        ("<script", 1),
        ("</script", 1),
        ("</style", 2),
        ("<img", 0),
        ("-->", 1),
        ("]]>", 0),
        ("\u{202e}", 0),
    ] {
        assert_eq!(run.html.matches(markup).count(), count, "{markup}");
    }
    let (_, own) = run.html.split_once("<h1>m</h1>").unwrap();
    let hostile = models::HOSTILE;
    for phrase in ["Reason ", "event left", "invariant label", "State machine ", "It read then: "] {
        assert_says(own, &[&format!("{phrase}{hostile}")]);
    }
    assert_says(own, &["<b>\\u{202e}", "↻ <i>&", "2<1", &format!("{hostile} {hostile}hacked()")]);
    // Each picture is XML by itself.
    for picture in parts(&run.html, "<svg", "</svg>") {
        let picture = format!("<svg{picture}</svg>");
        let mut reader = quick_xml::Reader::from_str(&picture);
        while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    }
}

#[test]
fn the_picture_in_the_docs_is_current() {
    let style = parts(&MODES, "<style id=\"picture-style\">", "</style>")[0];
    let (attributes, content) = parts(&MODES, "<svg", "</svg>")[0].split_once('>').unwrap();
    let picture = format!("<svg{attributes}>\n<style>{style}</style>{content}</svg>\n");
    let path = root().join("docs/modes.svg");
    if std::env::var_os("EVBGEN_REDRAW").is_some() {
        fs::write(&path, &picture).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == picture, "run this test with EVBGEN_REDRAW=1");
}

#[test]
fn a_lifted_trace_moves_and_blames_one_copy() {
    let Some(project) = shared("corpus/tofische+cucumber-event-b/Counter-iUMLB-Lifted") else {
        return;
    };
    let sandbox = Sandbox::with(&[("two.toml", "[constants]\nMAX = \"2\"\nNUM = \"2\"")]);
    let html =
        sandbox.report_on(project.join("CounterEnum.bum"), &["--config", "model/two.toml"]).html;
    let finding = parts(&html, "overlap:inc+stop</code>", "<details class=\"finding")[0];
    assert_says(
        finding,
        &["(this_Counters = 1) is in CounterSM_started", "CounterSM (this_Counters = 2)"],
    );
    assert!(!finding.contains("(this_Counters = 2) is in CounterSM_started"));
    let boards = |marks: &str| Vec::from_iter(marks.split(' ').map(|mark| mark[..1].to_owned()));
    assert_eq!(boards(parts(finding, "data-rivals=\"", "\"")[0]), ["0", "0"]);
    assert_eq!(boards(parts(finding, "data-taken=\"", "\"")[1]), ["0"]);
    assert_eq!(boards(parts(finding, "data-active=\"", "\"")[1]), ["0", "1"]);
}
