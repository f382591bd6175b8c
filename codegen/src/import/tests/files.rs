use super::*;

fn refines(name: &str) -> String {
    bum(&element("refinesMachine", &[("target", name)], ""))
}

fn from_bytes(bytes: &[u8]) -> Result<Machine> {
    let folder = folder(&[]);
    std::fs::write(folder.path().join("m.bum"), bytes).unwrap();
    Project::open(folder.path())?.machine("m")
}

#[test]
fn what_rodin_accepts_is_accepted() {
    let children = element("seesContext", &[("target", "m")], "")
        + "<org.example.plugin><org.eventb.core.event/>text</org.example.plugin>"
        + &event("se perdre", &predicate("guard", "1 st", "S ≠ ∅"))
        + &event("1_register", "");
    let context = buc(&identifier("carrierSet", "S"));
    let m =
        machine_in(&[("m.bum", &bum(&children)), ("m.buc", &context), ("._m.bum", "")]).unwrap();
    assert_eq!(m.events.iter().map(|e| &e.name).collect::<Vec<_>>(), ["se perdre", "1_register"]);
    let origin = &m.events[0].guards[0].origin;
    assert_eq!((origin.line, origin.element.as_str()), (Some(4), "guard 1 st of event se perdre"));
}

#[test]
fn encodings_and_line_ends_are_followed() {
    let text = bum(&event("é", "")).replace('\n', "\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let latin1 = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}");
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        latin1.chars().map(|c| c as u8).collect(),
    ] {
        let m = from_bytes(&bytes).unwrap();
        assert_eq!((m.events[0].name.as_str(), m.events[0].origin.line), ("é", Some(2)));
    }
    let escaped = bum(&predicate("invariant", "i", "1 =| 1")).replace('|', "&#13;&#10;");
    assert_eq!(from_bytes(escaped.as_bytes()).unwrap().invariants[0].text, "1 =\n 1");
    assert_eq!(
        refused(from_bytes(b"<a>\n\xff</a>"), "not valid UTF-8").places[0].origin.line,
        Some(2)
    );
    refused(from_bytes(b"<?xml version='1.0' encoding='x'?><a/>"), "unknown encoding `x`");
}

#[test]
fn a_file_cut_anywhere_is_an_error() {
    let whole = bum(&event("e", &predicate("guard", "g", "1 ∈ ℕ")));
    for length in 0..whole.len() {
        refused(from_bytes(&whole.as_bytes()[..length]), "m.bum");
    }
}

#[test]
fn malformed_xml_is_refused() {
    let deep = "<a>".repeat(100_000);
    for (text, message) in [
        (format!("<!DOCTYPE a [<!ENTITY e 'x'>]>{}", bum("")), "DOCTYPE"),
        (bum("<a b='&e;'/>"), "malformed XML"),
        (bum("<a b='1' b='2'/>"), "malformed XML"),
        (bum("<a></b>"), "malformed XML"),
        (bum("org.eventb.core.variable/>"), "text outside a tag"),
        (bum("") + &bum(""), "second root"),
        (deep, "nested more than"),
        (buc(""), "no Rodin machine"),
        (bum("").replace("\"5\"", "\"3\""), "older file version 3"),
        (bum("").replace("\"5\"", "\"6\""), "unknown file version 6"),
        (bum(&element("theorem", &[], "")), "no part of a machine"),
        (bum(&element("variable", &[], "")), "has no identifier"),
        (bum(&element("event", &[("label", "e"), ("extended", "yes")], "")), "`extended` is `yes`"),
        (bum(&identifier("variable", "card")), "not a valid identifier"),
        (bum(&identifier("variable", "a b")), "not a valid identifier"),
        (bum(&element("refinesMachine", &[("target", "a")], "").repeat(2)), "only one other"),
    ] {
        refused(from_bytes(text.as_bytes()), message);
    }
}

#[test]
fn an_older_context_is_named_as_such() {
    let sees = bum(&element("seesContext", &[("target", "c")], ""));
    let old = buc("").replace("\"3\"", "\"1\"");
    refused(
        machine_in(&[("m.bum", &sees), ("c.buc", &old)]),
        "context has the older file version 1",
    );
}

#[test]
fn an_extended_event_needs_one_abstract_event() {
    let children = element("refinesMachine", &[("target", "a")], "")
        + &element("event", &[("label", "e"), ("extended", "true")], "");
    refused(machine_in(&[("a.bum", &bum("")), ("m.bum", &bum(&children))]), "exactly one event");
}

#[test]
fn a_broken_file_matters_only_if_it_is_needed_or_could_be_selected() {
    let sees = bum(&element("seesContext", &[("target", "c")], ""));
    let folder = folder(&[("m.bum", &bum("")), ("n.bum", &sees), ("c.buc", "<")]);
    let project = Project::open(folder.path()).unwrap();
    assert_eq!(project.select(None).unwrap(), ["m", "n"]);
    refused(project.machine("n"), "c.buc:1");

    std::fs::write(folder.path().join("x.bum"), "<").unwrap();
    let project = Project::open(folder.path()).unwrap();
    refused(project.select(None), "x.bum:1");
    assert_eq!(project.select(Some("m")).unwrap(), ["m"]);
    assert_eq!(project.machine("m").unwrap().name, "m");
}

#[test]
fn a_machine_file_selects_its_machine() {
    let folder = folder(&[("a.bum", &bum("")), ("b.bum", &refines("a")), ("c.bum", &refines("b"))]);
    let project = Project::open(&folder.path().join("b.bum")).unwrap();
    assert_eq!(project.select(None).unwrap(), ["b"]);
    assert_eq!(project.machine("b").unwrap().ancestors, ["a"]);
}

#[test]
fn text_is_read_from_a_file_or_a_folder() {
    let text = "machine m sees c events event INITIALISATION end end";
    let folder = folder(&[("m.eventb", text), ("c.eventb", "context c sets S end")]);
    assert_eq!(Project::open(folder.path()).unwrap().machine("m").unwrap().carriers[0].name, "S");
    let alone = Project::open(&folder.path().join("m.eventb")).unwrap();
    refused(alone.machine("m"), "the context `c` is missing");
}

#[test]
fn other_inputs_are_refused() {
    let folder = folder(&[("notes.txt", "")]);
    let open = |name: &str| Project::open(&folder.path().join(name));
    refused(open("notes.txt"), "no Event-B model");
    refused(open("absent"), "cannot read");
    refused(open(""), "holds no .bum");
    std::fs::create_dir(folder.path().join("inner")).unwrap();
    std::fs::write(folder.path().join("inner/m.bum"), "").unwrap();
    refused(open(""), "give one project");
}
