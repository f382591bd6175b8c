//! Times `fire` on the CAN bus.

mod walk;

use model::CanBusTlc as Machine;
use model::Event::*;

fn main() {
    let mut events = vec![T1Evaluate, T2Evaluate, T2Reset, T2Complete, T2Calculate];
    events.extend([T3Initiate, T3Evaluate, T3Poll, T3Wait, T3ReEnableWait]);
    // Every priority, value and delay of the model lies in this range.
    let numbers = -1..=5;
    for n in numbers.clone() {
        events.extend([T1Calculate { p: n }, T1Wait { pt: n }, T2Wait { pt: n }]);
        events.extend([T2ReleaseBus { ppriority: n }, T3ReleaseBus { ppriority: n }]);
        events.push(Update { pmax: n });
        for pv in numbers.clone() {
            events.extend([
                T1SendResult { ppriority: n, pv },
                T2ReadBus { ppriority: n, pv },
                T2WriteBus { ppriority: n, pv },
                T3writebus { ppriority: n, pv },
                T3Read { ppriority: n, pv },
            ]);
        }
    }
    walk::time(&events);
}
