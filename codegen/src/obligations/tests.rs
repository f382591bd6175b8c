use std::collections::BTreeSet;

use super::{Script, of_axioms, scripts, simulation};
use crate::import::machine_of;
use crate::import::tests::corpus::{Depth, each_machine, table};
use crate::model::Machine;

fn names<'a>(scripts: impl IntoIterator<Item = &'a Script>) -> Vec<String> {
    let goals = scripts.into_iter().flat_map(Script::goals);
    goals.map(|goal| goal.id().subject().concat()).collect()
}

/// No instance could be picked for these axioms, and in any finite one `card` has a value.
#[test]
fn obligations_need_no_instance() {
    let machine = machine_of(
        "context c sets S axioms @infinite ¬finite(S) end
         machine m sees c variables taken invariants @type taken ⊆ S @few card(taken) ≤ 3
         events event INITIALISATION then @none taken ≔ ∅ end end",
    );
    let expected = ["few/WD", "INITIALISATION/type/INV", "INITIALISATION/few/INV"];
    assert_eq!(names(&scripts(&machine, 0)), expected);
}

#[test]
fn an_axiom_rests_only_on_what_its_context_extends() {
    let machine = machine_of(
        "context base constants j k l axioms @j j ∈ ℕ @k k ≥ j @l l = 1 end
         context side extends base axioms @positive k > 0 end
         context top extends base axioms @half 2 ÷ k = 1 @later k > 1 end
         machine m sees side top events event INITIALISATION end end",
    );
    let [(known, script)] = &of_axioms(&machine, |_| false)[..] else { panic!() };
    assert_eq!(names([script]), ["half/WD"]);
    assert_eq!(Vec::from_iter(known.invariants.iter().map(|it| &it.label)), ["j", "k"]);
}

fn is_of_variant(name: &str) -> bool {
    matches!(name.rsplit('/').next(), Some("VAR" | "NAT" | "VWD" | "FIN"))
}

/// Rodin sometimes asks for the simulation of an action that the event has word for word.
fn is_repeated(machine: &Machine, name: &str) -> bool {
    let last = machine.chain.len() - 1;
    let [event, label, "SIM"] = name.split('/').collect::<Vec<_>>()[..] else { return false };
    let Some(event) = machine.events_of(last).into_iter().find(|it| it.name == event) else {
        return false;
    };
    let refined =
        simulation(machine, last, event, event.name == machine.initialisation.name).refined;
    let mut actions = refined.iter().flat_map(|it| &it.1.actions).filter(|it| it.label == label);
    actions.any(|it| event.actions.iter().any(|own| own.text == it.text))
}

/// Each name of Rodin's is one of ours. It leaves out what is trivial, but not of a variant. Gives how
/// many were compared.
fn agree(is_wanted: impl Fn(&[Vec<String>]) -> bool) -> Option<usize> {
    let (mut differences, mut compared) = (Vec::new(), 0);
    for (project, rows) in table("obligations")?.into_iter().filter(|it| is_wanted(&it.1)) {
        each_machine(&project, Depth::WholeChain, |machine| {
            let ours = BTreeSet::from_iter(names(&scripts(&machine, machine.chain.len() - 1)));
            let theirs = rows.iter().filter(|row| row[0] == machine.name).map(|row| row[1].clone());
            // A plug-in adds the others.
            let theirs = BTreeSet::from_iter(theirs.filter(|it| !it.contains("SAF")));
            let theirs =
                BTreeSet::from_iter(theirs.into_iter().filter(|it| !is_repeated(&machine, it)));
            let extra = ours.difference(&theirs).filter(|it| is_of_variant(it));
            let place = |name| format!("{project} {} {name}", machine.name);
            differences.extend(theirs.difference(&ours).chain(extra).map(place));
            compared += theirs.len();
        });
    }
    assert!(differences.is_empty(), "{differences:#?}");
    Some(compared)
}

#[test]
fn the_obligations_of_variants_have_rodins_names() {
    let compared = agree(|rows| rows.len() < 200 && rows.iter().any(|row| is_of_variant(&row[1])));
    assert!(compared.is_none_or(|count| count == 258), "{compared:?}");
}

#[test]
#[ignore = "slow"]
fn each_obligation_of_rodin_is_written() {
    let compared = agree(|_| true);
    assert!(compared.is_none_or(|count| count == 9508), "{compared:?}");
}
