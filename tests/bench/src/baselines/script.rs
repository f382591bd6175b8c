//! Seeded sequences of calls: eight in ten enabled events, one refused, and one `step`.

use fastrand::Rng;

use super::Machine;

const SEED: u64 = 26;

#[derive(Clone, Copy, Debug)]
pub enum Call<E> {
    Fire(E),
    Step,
}

/// The version of a model that decides which events are enabled.
pub trait Scripted: Machine + Copy {
    /// How many calls follow each INITIALISATION.
    const EPISODE: usize;

    /// Each event of the model once, with random arguments.
    fn events(rng: &mut Rng) -> Vec<Self::Event>;
}

pub struct Script<E> {
    calls: Vec<Call<E>>,
    episode: usize,
}

impl<E: Copy> Script<E> {
    pub fn random<M: Scripted<Event = E>>(length: usize) -> Self {
        let (mut rng, mut machine) = (Rng::with_seed(SEED), M::new());
        let call = |number| {
            if number % M::EPISODE == 0 {
                machine = M::new();
            }
            match rng.u8(..10) {
                0 => {
                    _ = machine.step();
                    Call::Step
                }
                kind => Call::Fire(fire_random(&mut machine, kind > 1, &mut rng)),
            }
        };
        Script { calls: (0..length).map(call).collect(), episode: M::EPISODE }
    }

    /// Each is for a new machine.
    pub fn episodes(&self) -> impl Iterator<Item = &[Call<E>]> {
        self.calls.chunks(self.episode)
    }
}

/// Both models have enabled and refused events in every state, so this ends.
fn fire_random<M: Scripted>(machine: &mut M, enabled: bool, rng: &mut Rng) -> M::Event {
    loop {
        let mut events = M::events(rng);
        rng.shuffle(&mut events);
        for event in events {
            let mut next = *machine;
            if next.fire(event).is_ok() == enabled {
                *machine = next;
                return event;
            }
        }
    }
}
