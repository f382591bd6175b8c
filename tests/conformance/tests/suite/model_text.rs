//! Model text stays text: it never becomes a doctest, a link, HTML or code.

use std::fs;

use conformance::Batch;
use testbed::root;

use crate::support::{Rodin, element};

const COMMENT: &str = "see [Missing] and <b>bold</b> at http://example.invalid/x\n```\nnot rust\n```\n\n    indented(\n\t*/ - 1. # \u{202e}";

#[test]
fn comments_and_labels_cannot_break_out() {
    let mut machine = Rodin::new("", "", "v ≔ TRUE");
    let guard = element(
        "guard",
        &[("label", "```\"{g}"), ("predicate", "v = TRUE"), ("comment", COMMENT)],
        "",
    );
    machine.machine += &element("variable", &[("identifier", "v"), ("comment", COMMENT)], "");
    machine.machine += &element(
        "invariant",
        &[("label", "*/ [i]"), ("predicate", "v\n∈ BOOL"), ("comment", COMMENT)],
        "",
    );
    machine.machine +=
        &element("event", &[("label", "1 <go> `now`"), ("comment", COMMENT)], &guard);
    machine.machine += &element(
        "event",
        &[("label", "[idle]")],
        &element("guard", &[("label", "g"), ("predicate", "⊥")], ""),
    );
    let settings =
        format!("[[accept]]\nfinding = 'never-enabled:[idle]'\nreason = '''{COMMENT}'''");
    let mut batch = Batch::new("model_text");
    let script = "pub fn run() { quoting::Quoting::new().n_1_go_now().unwrap(); }";
    batch.add(machine.write(batch.folder(), "quoting", &settings), 1, Some(script.to_owned()));
    batch.run();

    for page in ["index.html", "struct.Quoting.html", "enum.Event.html"] {
        let html =
            fs::read_to_string(root().join("target/generated/doc/quoting").join(page)).unwrap();
        assert!(
            html.contains("see [Missing] and &lt;b&gt;bold&lt;/b&gt; at http://example.invalid/x"),
            "{page}"
        );
        for markup in ["<b>", "href=\"http://example", "rust-example-rendered"] {
            assert!(!html.contains(markup), "{page} has {markup}");
        }
    }
}
