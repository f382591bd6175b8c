use super::shape::Shape;
use super::*;
use crate::import::Config;
use crate::model::{CarrierId, Elements, EventId, Settings, TieBreak};

const MODEL: &str = "
context c sets S T constants home some n on T2
axioms @a home ∈ S ∧ some ⊆ S ∧ n ∈ ℤ ∧ on ∈ BOOL ∧ T2 ∈ T end
context far sets U constants u axioms @a u ∈ U end
machine m sees c variables queue invariants @i queue ⊆ ℕ
events event INITIALISATION end event open end event shut end end
machine other sees far variables log events event wait end end";

fn settings(text: &str) -> Result<(Machine, Settings)> {
    let project = project(MODEL);
    let mut machine = project.machine("m")?;
    let settings =
        Config::parse(&project, Path::new("evbgen.toml"), text)?.settings(&mut machine)?;
    Ok((machine, settings))
}

fn values(text: &str) -> Vec<String> {
    let (m, settings) = settings(text).unwrap_or_else(|error| panic!("{error}"));
    settings
        .constants
        .iter()
        .map(|(c, value)| format!("{}={}", m[*c].name, value.body.shape(&m)))
        .collect()
}

fn accept(fields: &str) -> Result<(Machine, Settings)> {
    settings(&format!("accept = [{{ {fields} }}]"))
}

#[test]
fn every_table_is_read() {
    let (m, settings) = settings(
        "\u{feff}[sets]\r\nS = ['a', 'b']\nT = 0x10\n[priorities]\nshut = -1\n\
         [capacities]\nqueue = 8\n[search]\nmax_states = 1_000",
    )
    .unwrap();
    assert_eq!(settings.sets[&CarrierId(0)], Elements::Named(vec!["a".into(), "b".into()]));
    assert_eq!(settings.sets[&CarrierId(1)], Elements::Numbered(16));
    assert_eq!(settings.priorities, [(EventId(1), -1)].into());
    assert_eq!(settings.capacities, [(m.variables[0], 8)].into());
    assert_eq!(settings.max_states, Some(1000));
}

#[test]
fn constants_are_expressions_over_elements_sets_and_constants() {
    assert_eq!(
        values(
            "sets = { S = 2 }\n[constants]\nhome = 'S2'\nsome = 'S \\ {home}'\nn = -3\non = true"
        ),
        ["home=S#1", "some=(Difference all:ℙS {home})", "n=-3", "on=true"]
    );
    assert_eq!(values("constants.some = '{}'"), ["some={}"]);
    assert_eq!(values("constants.some = '{x ∣ x ≠ home}'"), ["some={x [(Not (Equal x home))] x}"]);
    assert_eq!(values("sets.S = ['or']\nconstants.home = 'or'"), ["home=S#0"]);
}

#[test]
fn a_constant_takes_the_element_of_its_name_unless_it_is_given_another() {
    assert_eq!(values("sets.S = ['a', 'home']"), ["home=S#1"]);
    assert_eq!(values("sets.S = ['a', 'home']\nconstants.home = 'a'"), ["home=S#0"]);
    assert_eq!(values("sets.S = ['a', 'home']\nconstants.home = 'home'"), ["home=S#1"]);
}

#[test]
fn what_this_machine_does_not_see_is_ignored() {
    let text = "sets.U = ['n']\nconstants.u = 'n'\npriorities.wait = 1\ncapacities.log = 1";
    let (_, settings) = settings(text).unwrap();
    assert!(settings.sets.is_empty() && settings.constants.is_empty());
    assert!(settings.priorities.is_empty() && settings.capacities.is_empty());
}

#[test]
fn an_unknown_name_has_its_line_and_a_suggestion() {
    for (text, nearest) in [
        ("\n[set]", "sets"),
        ("[sets]\ns = 1", "S"),
        ("[constants]\nhom = 1", "home"),
        ("[constants]\nsome = '{hom}'", "home"),
        ("[priorities]\nopne = 1", "open"),
        ("[capacities]\nqueu = 1", "queue"),
        ("[search]\nmax_state = 1", "max_states"),
        ("[[accept]]\nreasons = ''", "reason"),
    ] {
        let error = refused(settings(text), &format!("did you mean `{nearest}`?"));
        assert_eq!(error.places[0].origin.line, Some(2), "{text}");
    }
}

#[test]
fn bad_values_are_refused() {
    for (text, message) in [
        ("[sets", "malformed TOML"),
        ("sets.S\u{a0}= 1", "the line has U+00A0"),
        ("sets = 1", "must be a table"),
        ("sets.S = 0", "at least 1"),
        ("sets.S = []", "from 1 to 65536"),
        ("sets.S = 65537", "from 1 to 65536"),
        ("sets.S = 'a'", "a size or a list of names"),
        ("sets.S = [1]", "a list of strings"),
        ("sets.S = ['a', 'a']", "listed twice"),
        ("sets.S = ['a b']", "not a valid identifier"),
        ("sets.S = ['TRUE']", "not a valid identifier"),
        ("sets.S = ['n']", "is taken"),
        ("sets.S = ['T']", "is taken"),
        ("sets.S = ['queue']", "is taken"),
        ("sets = { S = ['a'], T = ['a'] }", "is taken"),
        ("sets.T = 2\nconstants.T2 = 'T2'", "names both an element"),
        ("constants.n = 1.5", "an Event-B expression"),
        ("constants.n = 9223372036854775808", "64 bits"),
        ("constants.n = true", "must have type ℤ"),
        ("constants.n = '1 +'", "syntax error"),
        ("constants.n = 'card(queue)'", "`queue` is not declared"),
        ("constants = { n = 'card({on})', on = 'bool(n = 1)' }", "depends on itself"),
        ("priorities.open = 'high'", "must be an integer"),
        ("priorities.INITIALISATION = 1", "no event `INITIALISATION`"),
        ("capacities.queue = -1", "at least 1"),
        ("search.max_states = 0", "at least 1"),
        ("[accept]", "[[accept]]"),
    ] {
        refused(settings(text), message);
    }
}

#[test]
fn an_accepted_overlap_has_a_winner() {
    let (_, found) =
        accept("finding = 'overlap:open+shut', prefer = 'shut', reason = 'safer'").unwrap();
    assert_eq!(
        found.accepted[0].tie_break,
        Some(TieBreak { winner: EventId(1), loser: EventId(0) })
    );
    assert_eq!(found.accepted[0].reason, "safer");
    let (_, stale) = accept("finding = 'overlap:a+b+c', prefer = 'b+c', reason = 'old'").unwrap();
    assert_eq!(
        (stale.accepted[0].finding.as_str(), stale.accepted[0].tie_break),
        ("overlap:a+b+c", None)
    );
}

#[test]
fn bad_acceptances_are_refused() {
    for (fields, message) in [
        ("reason = 'r'", "has no `finding`"),
        ("finding = 'deadlock', reason = ' '", "has no `reason`"),
        ("finding = 'deadlock', reason = 'r', prefer = 'open'", "is no overlap"),
        ("finding = 'overlap:open+shut', reason = 'r'", "needs `prefer`"),
        ("finding = 'overlap:open+shut', reason = 'r', prefer = 'wait'", "neither event"),
        ("finding = 'overlap:open', reason = 'r', prefer = 'open'", "does not name two events"),
    ] {
        refused(accept(fields), message);
    }
    let twice = "[[accept]]\nfinding = 'deadlock'\nreason = 'r'\n".repeat(2);
    let error = refused(settings(&twice), "accepted twice");
    assert_eq!(error.places.iter().map(|p| p.origin.line).collect::<Vec<_>>(), [Some(4), Some(1)]);
}

#[test]
fn the_file_beside_the_model_is_the_default() {
    let folder = folder(&[("m.eventb", MODEL), ("other.toml", "search.max_states = 2")]);
    let project = Project::open(&folder.path().join("m.eventb")).unwrap();
    let limit = |explicit: Option<&str>| -> Result<Option<usize>> {
        let explicit = explicit.map(|name| folder.path().join(name));
        let config = Config::load(&project, explicit.as_deref())?;
        Ok(config.settings(&mut project.machine("m")?)?.max_states)
    };
    assert_eq!(limit(None).unwrap(), None);
    std::fs::write(folder.path().join("evbgen.toml"), "search.max_states = 1").unwrap();
    assert_eq!(limit(None).unwrap(), Some(1));
    assert_eq!(limit(Some("other.toml")).unwrap(), Some(2));
    refused(limit(Some("absent.toml")), "cannot read");
}
