//! A cycle computes only what depends on a change, and that must never show.

use etcs_demos::etcs::{Authority, GradientProfile};
use etcs_demos::{Monitor, Results, random};
use fastrand::Rng;
use speed_monitoring::SpeedMonitoring;

/// Now and then takes `new` in place of `held`, and gives it as the input of the next cycle.
fn update<'a, T: Clone>(rng: &mut Rng, held: &mut T, new: &'a T) -> Option<&'a T> {
    (rng.u8(..5) == 0).then(|| {
        held.clone_from(new);
        new
    })
}

#[test]
fn a_system_fed_partial_updates_equals_a_fresh_one() {
    let rng = &mut Rng::with_seed(7);
    let scenarios: Vec<_> = (0..40).map(|_| random::scenario(rng)).collect();
    let mut pool: Vec<_> = scenarios.iter().map(|it| it.inputs().unwrap()).collect();
    // Mixing scenarios gives errors late in a cycle; these give early ones.
    (pool[1].gradient, pool[2].authority) = (GradientProfile::NONE, Authority::NONE);
    let mut held = pool[0].clone();
    let mut motion = scenarios[0].motion(random::state(rng, &scenarios[0])).unwrap();
    let mut system = SpeedMonitoring::new();
    system.cycle(&held.with(&motion)).unwrap();

    let mut outcomes = [0; 2];
    for step in 0..10_000 {
        let source = rng.usize(..pool.len());
        let (new, scenario) = (&pool[source], &scenarios[source]);
        let moved = scenario.motion(random::state(rng, scenario)).unwrap();
        let inputs = speed_monitoring::Inputs {
            receive_train_data: update(rng, &mut held.train, &new.train),
            receive_gradients: update(rng, &mut held.gradient, &new.gradient),
            receive_national_values: update(rng, &mut held.national, &new.national),
            receive_adhesion: update(rng, &mut held.adhesion, &new.adhesion),
            receive_restrictions: update(rng, &mut held.restrictions, &new.restrictions),
            receive_authority: update(rng, &mut held.authority, &new.authority),
            receive_motion: update(rng, &mut motion, &moved),
        };
        let outcome = system.cycle(&inputs).map(drop).map_err(|fault| fault.cause.unwrap());
        let (got, mut fresh) = (outcome.map(|()| Results::of(&system)), Monitor::default());
        assert!(got == fresh.cycle(&held, &motion), "the results differ at step {step}");
        if got.is_ok() {
            let [old, new] = [&system, &fresh.0].map(SpeedMonitoring::monitoring);
            let stateless = [old, new].map(|it| (it.supervision(), it.passed()));
            assert_eq!(stateless[0], stateless[1], "step {step}");
        }
        system.check_invariants().unwrap();
        outcomes[usize::from(got.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}
