//! `evbgen init`.

use super::sandbox::*;

fn is_ours(line: &&str) -> bool {
    !line.trim_start().starts_with("//")
}

#[test]
fn it_keeps_the_picks_and_so_the_code() {
    let sandbox = Sandbox::with("model/lift.eventb", LIFT);
    has(&sandbox.run("gen model --out before --allow-findings", 0), &["picked this instance"]);
    assert_eq!(
        sandbox.run("init model", 0),
        format!("wrote {}\n", std::path::Path::new("model").join("evbgen.toml").display())
    );
    has(&sandbox.read("model/evbgen.toml"), &["\nPERSON = 2\n", "## top ∈ 2 ‥ 9\ntop = \"2\"\n"]);
    assert!(!sandbox.run("gen model --out after --allow-findings", 0).contains("picked"));
    for file in sandbox.files("before/src").into_keys() {
        let [before, after] =
            ["before", "after"].map(|it| sandbox.read(&format!("{it}/src/{}", file.display())));
        assert!(before.lines().filter(is_ours).eq(after.lines().filter(is_ours)), "{file:?}");
    }
}

#[test]
fn it_replaces_nothing_and_reads_no_settings() {
    let sandbox = Sandbox::with("lift.eventb", LIFT);
    sandbox.write("evbgen.toml", "mine");
    has(&sandbox.run("init lift.eventb", 2), &["evbgen.toml already exists", "--out"]);
    assert_eq!(sandbox.read("evbgen.toml"), "mine");
    sandbox.run("init lift.eventb --out other.toml", 0);
    has(&sandbox.read("other.toml"), &["top = \"2\""]);
    has(&sandbox.run("init lift.eventb --machine lyft --out new.toml", 2), &["`lift`"]);
    assert!(!sandbox.path("new.toml").exists());
}

#[test]
fn a_suggested_line_works_without_its_comment_sign() {
    let door = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/tutorial/door");
    let sandbox = Sandbox::with(
        "log.eventb",
        "machine log variables seen invariants @t seen ⊆ ℕ events
        event INITIALISATION then @a seen ≔ ∅ end
        event note any n where @g n ∈ 0 ‥ 1 then @a seen ≔ seen ∪ {n} end end",
    );
    sandbox.run("init log.eventb", 0);
    sandbox.write("evbgen.toml", &sandbox.read("evbgen.toml").replace("# seen = 16", "seen = 5"));
    has(&sandbox.run("gen log.eventb --out log", 0), &["seen holds at most 5"]);

    printed(sandbox.command("init --out door.toml").arg(door), 0);
    sandbox.write("door.toml", &sandbox.read("door.toml").replace("# lock = 1", "lock = 1"));
    has(&printed(sandbox.command("check --config door.toml").arg(door), 0), &["no findings"]);
}

#[test]
fn picks_that_suit_only_one_machine_are_commented_out() {
    let machine = |name: &str, context: &str| {
        format!("machine {name} sees {context} events event INITIALISATION end event go end end\n")
    };
    let contexts = "context any_size constants n axioms @n n ∈ 2 ‥ 9 end
        context large extends any_size axioms @large n > 6 end\n";
    let model = [contexts, &machine("a", "any_size"), &machine("b", "large")].concat();
    let sandbox = Sandbox::with("m.eventb", &model);
    sandbox.run("init m.eventb", 0);
    has(&sandbox.read("evbgen.toml"), &["do not suit every machine", "\n# n = \"2\"\n"]);
    sandbox.run("check m.eventb", 0);
}

#[test]
fn with_no_instance_it_lists_what_to_give_and_model_text_stays_a_comment() {
    let sandbox = Sandbox::new();
    let constant =
        r#"identifier="top" org.eventb.core.comment="one&#10;[search]&#13;max_states = 1""#;
    let context = CONTEXT.replace(r#"identifier="top""#, constant);
    sandbox.write("model/floors.buc", &context.replace("top = 3", "top ∈ 1 ‥ 3 ∧ top ∗ top = 5"));
    sandbox.run("init model", 0);
    let settings = sandbox.read("model/evbgen.toml");
    has(&settings, &["# lift: ", "## one [search] max_states = 1\n", "# top = \"EXPRESSION\""]);
    let tables: toml::Table = settings.parse().unwrap();
    assert!(tables.values().all(|table| table.as_table().unwrap().is_empty()));
}
