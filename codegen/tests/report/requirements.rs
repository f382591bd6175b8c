//! Tracing by ReqIF links, and by paragraph numbers in comments.

use std::io::Write;
use zip::write::SimpleFileOptions;

use super::models::{Reqif, bum, element, formulas, variable};
use super::*;

/// `m0` has `go`, which `m1` splits; `m1` drops `old`. `other` is no part of their chain.
fn project(reqif: &str) -> Sandbox {
    let event = |id: &str, name: &str, comment: &str, children: &str| {
        element("event", id, &[("label", name), ("comment", comment)], children)
    };
    let start = |name: &str| {
        event(
            "i",
            "INITIALISATION",
            "",
            &formulas("action", "assignment", [format!("{name} ≔ TRUE")]),
        )
    };
    let refines = |tag, target| element(tag, "r", &[("target", target)], "");
    let guard = formulas("guard", "predicate", ["1 < 2".to_owned()]);
    let m0 =
        bum(&(variable("old", "BOOL") + &start("old") + &event("e|#\\", "go", "See 2.1.", &guard)));
    let split =
        ["walk", "run"].map(|name| event(name, name, "", &refines("refinesEvent", "go"))).concat();
    let new = event("n", "rest", "Not in the file (7.7.7).", "");
    let m1 = bum(&(refines("refinesMachine", "m0")
        + &variable("new", "BOOL")
        + &start("new")
        + &split
        + &new));
    Sandbox::with(&[("m0.bum", &m0), ("m1.bum", &m1), ("other.bum", &m0), ("spec.reqif", reqif)])
}

const GO: &str = r">event#e\|\#\\";

fn spec() -> Reqif {
    Reqif::default()
        .requirement(
            "a",
            "2.1",
            "It <x:b>shall</x:b> go &amp; stop&#33;<x:br/>At 10<x:sup>3</x:sup> <![CDATA[m<s]]>.",
        )
        .requirement("b", "", "a) Also uphill.")
        .requirement("c", "2.2", "It shall be red.")
}

fn rows(html: &str) -> Vec<String> {
    parts(section(html, "requirements"), "<tr id=", "</tr>").into_iter().map(words).collect()
}

#[test]
fn links_and_comments_are_followed_down_the_refinements() {
    let reqif = spec()
        .link("a", "event go  where    @guard0 1 < 2end", "m0.bum", GO)
        .link("b", "guard0: 1 < 2", "m0.bum", &format!("{GO}>guard#guard0"))
        .link("b", "old", "m0.bum", ">variable#old")
        .link("b", "old", "other.bum", ">variable#old");
    let run = project(&reqif.text()).report_on("model", &["--machine", "m1"]);
    let go = "event go in m0 carried on by walk, run";
    assert_eq!(
        rows(&run.html),
        [
            &format!("2.1 It shall go & stop! At 10^3 m<s. link {go} comment {go} See 2.1."),
            &format!(
                "after 2.1 a) Also uphill. link guard guard0 of {go} \
                 link variable old in m0 not traced to generated code \
                 link variable old in other no part of this machine"
            ),
            "7.7.7 No ReqIF file has this number. comment event rest in m1 Not in the file (7.7.7).",
            "2.2 It shall be red.",
        ]
    );
    assert_says(
        section(&run.html, "elements"),
        &["event walk 2.1 after 2.1 refines go", "event rest 7.7.7"],
    );
    assert_says(section(&run.html, "refinement"), &["m1 new drops old rest", "walk refines go"]);
    assert!(!run.stdout.contains("warning: "), "{}", run.stdout);
}

#[test]
fn a_link_to_an_element_that_has_changed_is_marked() {
    for snapshot in [
        "event gone where @guard0 1 < 2end",
        "event go where @guard0 1 < 3end",
        "event go where @guard0 1 < 2 @more ⊥end",
    ] {
        let reqif = spec().link("c", snapshot, "m0.bum", GO).relation("element0", "a", true);
        let html = project(&reqif.text()).report_on("model/m0.bum", &[]).html;
        assert_says(
            &html,
            &[&format!("changed since it was linked It read then: {snapshot}"), "Source Changed"],
        );
    }
}

#[test]
fn a_dangling_link_is_a_warning_with_its_line_on_the_page_and_on_stdout() {
    let reqif = spec()
        .link("a", "event fly", "m0.bum", ">event#gone")
        .link("c", "x", "../../m9.bum", ">variable#x")
        .relation("c", "lost", false);
    let sandbox = project(&reqif.text());
    fs::write(sandbox.path("model/more.reqifz"), "").unwrap();
    let run = sandbox.report();
    assert_eq!(run.status, 0);
    for (message, place) in [
        (
            "a link of requirement 2.1 leads nowhere: m0.bum has no event with the internal name `gone`",
            "spec.reqif:8",
        ),
        (
            "a link of requirement 2.2 leads nowhere: the project has no machine or context m9.bum",
            "spec.reqif:9",
        ),
        ("a link names the object `lost`, which the file does not have", "spec.reqif:10"),
        ("a packed ReqIF file is not read", "more.reqifz"),
    ] {
        assert_says(section(&run.html, "requirements"), &[&format!("{message} {place}")]);
        // Once, though two machines are reported.
        let [after] = parts(&run.stdout, message, "\n\n")[..] else { panic!("{}", run.stdout) };
        assert!(after.contains(place), "{after}");
    }
    assert_says(section(&run.html, "verdict"), &["gaps in requirement links"]);
}

#[test]
fn a_broken_file_is_bad_input_with_its_line() {
    let good = spec().text();
    for (text, message, line) in [
        (good.replace("</x:b>", ""), "malformed XML in a ReqIF file", 5),
        (good.replace("red", "&nbsp;"), "XML defines no `&nbsp;`", 3),
        (good.replace("</REQ-IF>\n", ""), "it ends before `REQ-IF` is closed", 8),
        (
            good.replace("IDENTIFIER=\"b\"", "IDENTIFIER=\"c\""),
            "two objects have the identifier `c`",
            4,
        ),
        (good.replace(" IDENTIFIER=\"b\"", ""), "has no `IDENTIFIER`", 4),
        (good.replace("CORE-CONTENT", "CONTENT"), "must have one `REQ-IF-CONTENT`", 1),
        (format!("<!DOCTYPE x [<!ENTITY a \"b\">]>{good}"), "DOCTYPE", 1),
        ("<html/>".to_owned(), "this is no ReqIF file", 1),
        (String::new(), "it has no element", 1),
    ] {
        let run = project(&text).report();
        assert_eq!((run.status, run.html.as_str()), (2, ""), "{message}");
        assert!(
            run.stderr.contains(message) && run.stderr.contains(&format!("spec.reqif:{line}\n")),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_file_that_is_missing_or_too_large_is_named() {
    let sandbox = project("");
    let path = sandbox.path("model/spec.reqif");
    fs::File::create(&path).unwrap().set_len(65 << 20).unwrap();
    assert!(sandbox.report().stderr.contains("spec.reqif is larger than the limit"));
    fs::remove_file(&path).unwrap();
    assert_says(section(&sandbox.report().html, "requirements"), &["No .reqif file was read"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("moved.reqif", &path).unwrap();
        assert!(sandbox.report().stderr.contains("cannot read model/spec.reqif"));
    }
}

#[test]
fn a_zip_and_utf_16_give_the_same_page() {
    let text = spec().link("a", "old", "m0.bum", ">variable#old").text();
    let sandbox = project(&text);
    let from_folder = sandbox.report().html;
    let units = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    fs::write(
        sandbox.path("model/spec.reqif"),
        Vec::from_iter(units.encode_utf16().flat_map(u16::to_le_bytes)),
    )
    .unwrap();
    let mut zip = zip::ZipWriter::new(fs::File::create(sandbox.path("export.zip")).unwrap());
    for file in fs::read_dir(sandbox.path("model")).unwrap().flatten() {
        zip.start_file(format!("P/{}", file.file_name().display()), SimpleFileOptions::default())
            .unwrap();
        zip.write_all(&fs::read(file.path()).unwrap()).unwrap();
    }
    zip.start_file("Elsewhere/broken.reqif", SimpleFileOptions::default()).unwrap();
    zip.finish().unwrap();
    let run = sandbox.report_on("export.zip", &[]);
    assert!(run.status == 0 && run.html == from_folder, "{}", run.stderr);
    assert_says(&run.html, &["link variable old in m0"]);
}

#[test]
fn only_numbers_that_are_paragraphs_are_traced() {
    let comments = [
        "(cf. 3.5.3.4.b) and 3.10.1, 3.9.1.",
        "From the table (A.3.7); see 4.6, §5.2, EN-50128 6.1 and the rest (7.1).",
        "Vol = 1.26 (or 2.5 times), version 3.3.0, v1.2.3, on 12.03.2013, PROPERTY_5.9_01, D2.5, 1.5.2x",
    ];
    let events = comments.iter().enumerate().map(|(at, comment)| {
        element("event", "e", &[("label", &format!("e{at}")), ("comment", comment)], "")
    });
    let machine =
        bum(&(element("event", "i", &[("label", "INITIALISATION")], "")
            + &events.collect::<String>()));
    let html = Sandbox::with(&[("m.bum", &machine)]).report().html;
    assert_eq!(
        parts(section(&html, "requirements"), "<th scope=\"row\">", "<"),
        ["3.5.3.4", "3.9.1", "3.10.1", "4.6", "5.2", "6.1", "7.1", "A.3.7"]
    );
}

#[test]
fn each_link_of_a_real_project_is_resolved() {
    let Some(project) = shared("openetcs/Subset_026_comm_session") else { return };
    let sandbox = Sandbox::with(&[("short.toml", "[search]\nmax_states = 20")]);
    let run =
        sandbox.report_on(&project, &["--config", "model/short.toml", "--engine", "interpreter"]);
    let (tracing, reqif) =
        (section(&run.html, "requirements"), project.join("subset-final-no-ole.reqif"));
    let relations = fs::read_to_string(reqif).unwrap().matches("<SPEC-RELATION ").count();
    assert_eq!(tracing.matches(">link</span>").count(), relations);
    assert!(!tracing.contains("dangling"));
    assert_says(
        tracing,
        &[
            "link axiom axm4 in c1_entity_types 3.5.3.2",
            "d)If the driver has manually changed the level to 2 or 3 link event initiate_session_no_contact_manual_change_accept",
            "link variable sessions in m0_basic_comm not traced to generated code changed since it was linked It read then: comm_sessions",
        ],
    );
}
