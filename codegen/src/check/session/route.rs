//! Follows a list of calls as far as it goes, through every value that they leave open.

use indexmap::IndexMap;

use super::call::Call;
use super::describe::Describer;
use super::stepper::{Cut, Taken, Ways};
use crate::diagnostic::Diagnostic;
use crate::eval::State;
use crate::instance::Instance;

const FUEL_PER_STEP: u64 = 150_000_000;
/// The most states that are kept open after one step, and beyond one a step in all.
const MAX_OPEN: usize = 10_000;
const MAX_KEPT: usize = 200_000;

pub struct Route {
    pub taken: Vec<Taken>,
    /// Why the next call cannot happen.
    pub failure: Option<Diagnostic>,
    /// The trace fits other routes too.
    pub is_one_of_several: bool,
}

/// The states after a step, each with the way there from a state of the layer before.
type Layer = IndexMap<State, (usize, Taken)>;

pub fn follow(instance: &Instance, calls: &[Call]) -> Route {
    let describer = Describer(instance);
    let (mut layers, mut failure, mut cut) = (Vec::<Layer>::new(), None, None);
    let (mut spare, start) = (MAX_KEPT, State::default());
    for call in calls {
        let sources = layers.last().map_or(vec![&start], |layer| layer.keys().collect());
        let (mut layer, mut fuel, mut first) = (Layer::new(), FUEL_PER_STEP, None);
        let (room, earlier_cut) = (MAX_OPEN.min(spare) + 1, cut);
        for (from, &source) in sources.iter().enumerate() {
            if layer.len() == room {
                cut = Some(Cut::Full);
                break;
            }
            let mut ways = Ways::of(instance, call, source, room - layer.len(), &mut fuel);
            cut = cut.or(ways.cut);
            for taken in ways.found.drain(..) {
                layer.entry(taken.target.clone()).or_insert((from, taken));
            }
            first.get_or_insert((ways, source));
        }
        if let (true, Some((ways, source))) = (layer.is_empty(), first) {
            let mut diagnostic = describer.failure(call, ways, source);
            let open = earlier_cut.map(|cut| describer.cut(cut));
            diagnostic.add_notes(open.map(|why| format!("an earlier step is open, and {why}")));
            failure = Some(diagnostic);
            break;
        }
        spare = spare.saturating_sub(layer.len().saturating_sub(1));
        layers.push(layer);
    }
    // A trace most often leads to an error, which must not be hidden by a luckier choice.
    let mut interpreter = instance.interpreter(FUEL_PER_STEP);
    let is_wrong = |state: &State| {
        interpreter.load(state);
        let mut invariants = instance.machine.invariants.iter();
        invariants.any(|invariant| matches!(interpreter.holds(&invariant.body), Ok(false)))
    };
    let ends = layers.last().filter(|ends| failure.is_none() && ends.len() > 1);
    let mut at = ends.and_then(|ends| ends.keys().position(is_wrong)).unwrap_or(0);
    let is_one_of_several = layers.iter().any(|layer| layer.len() > 1);
    let mut taken = Vec::new();
    for layer in layers.iter().rev() {
        let (from, step) = &layer[at];
        taken.push(step.clone());
        at = *from;
    }
    taken.reverse();
    Route { taken, failure, is_one_of_several }
}
