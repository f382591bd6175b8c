//! A comparison of speed means something only if the versions do the same.

use std::collections::HashSet;
use std::fmt::Debug;
use std::mem::discriminant;

use modes::Mode;
use sessions::Partner;
use sessions::runtime::BitSet;

use super::modes_by_hand::Data;
use super::modes_on_statig::State;
use super::script::{Call, Script, Scripted};
use super::sessions_by_hand::{bit, flag};
use super::{CALLS_A_ROUND, Machine, modes_by_hand, modes_on_statig, sessions_by_hand};

/// Plays the longest script that is timed. `compare` asserts that two states are equal.
fn assert_agreement<G, R>(label: fn(G::Error) -> &'static str, compare: fn(&G, &R))
where
    G: Scripted<Event: Debug + PartialEq>,
    R: Machine<Event = G::Event, Error: Debug>,
{
    let (mut fired, mut refusals) = (HashSet::new(), 0);
    for episode in Script::random::<G>(CALLS_A_ROUND).episodes() {
        let (mut generated, mut baseline) = (G::new(), R::new());
        compare(&generated, &baseline);
        for &call in episode {
            // `not_a_loss` and `NotALoss` are the same guard.
            let expected = apply(&mut generated, call)
                .map_err(|error| label(error).replace('_', "").to_lowercase());
            let found = apply(&mut baseline, call).map_err(|it| format!("{it:?}").to_lowercase());
            assert_eq!(found, expected, "{call:?} in {episode:?}");
            compare(&generated, &baseline);
            refusals += usize::from(expected.is_err());
            fired.extend(expected.ok().flatten().as_ref().map(discriminant));
        }
    }
    for event in G::events(&mut fastrand::Rng::with_seed(0)) {
        assert!(fired.contains(&discriminant(&event)), "nothing like {event:?} was fired");
    }
    assert!((CALLS_A_ROUND / 11..CALLS_A_ROUND / 9).contains(&refusals), "{refusals} refusals");
}

/// Gives the event that happened.
fn apply<M: Machine>(machine: &mut M, call: Call<M::Event>) -> Result<Option<M::Event>, M::Error> {
    match call {
        Call::Fire(event) => machine.fire(event).map(|()| Some(event)),
        Call::Step => machine.step(),
    }
}

fn data(generated: &modes::Modes) -> Data {
    Data {
        level: generated.active_level(),
        standstill: generated.standstill(),
        train_data: generated.train_data(),
        authority: generated.authority(),
        mode_profile: generated.mode_profile(),
        shunting: generated.shunting(),
        isolated: generated.isolated(),
    }
}

#[test]
fn hand_written_modes_agree_with_the_generated_crate() {
    assert_agreement::<modes::Modes, modes_by_hand::Modes>(
        |error| error.label(),
        |generated, baseline| {
            assert_eq!((baseline.mode, baseline.data), (generated.mode(), data(generated)))
        },
    );
}

#[test]
fn modes_on_statig_agree_with_the_generated_crate() {
    assert_agreement::<modes::Modes, modes_on_statig::Modes>(
        |error| error.label(),
        |generated, baseline| {
            let mode = match baseline.state() {
                State::StandBy {} => Mode::Sb,
                State::Shunting {} => Mode::Sh,
                State::FullSupervision {} => Mode::Fs,
                State::Isolation {} => Mode::Is,
            };
            assert_eq!((mode, baseline.data), (generated.mode(), data(generated)));
        },
    );
}

#[test]
fn hand_written_sessions_agree_with_the_generated_crate() {
    assert_agreement::<sessions::Sessions, sessions_by_hand::Sessions>(
        |error| error.label(),
        |generated, baseline| {
            let mask = |partners: BitSet<Partner>| partners.iter().map(bit).sum();
            let partners = [Partner::Rbc1, Partner::Rbc2, Partner::Riu];
            let expected = sessions_by_hand::Sessions {
                level: generated.active_level(),
                mission: generated.mission(),
                in_radio_hole: generated.in_radio_hole(),
                due: generated.due().iter().map(flag).sum(),
                calling: mask(generated.calling()),
                connected: mask(generated.connected()),
                lost: mask(generated.lost()),
                accepting: mask(generated.accepting()),
                session: partners.map(|partner| generated.session().get(partner)),
            };
            assert_eq!(*baseline, expected);
        },
    );
}
