//! Times `fire` on the interlocking.

mod walk;

use model::Event::*;
use model::runtime::Finite;
use model::{Blocks, Routes, Train1BeebookDeterministicMcPorV2 as Machine};

fn main() {
    let mut events = Vec::new();
    for r in Routes::all() {
        events.extend([RouteReservation { r }, PointPositionning { r }, RouteFormation { r }]);
        events.extend([FrontMove1 { r }, RouteFreeing { r }]);
    }
    for b in Blocks::all() {
        events.extend([FrontMove2 { b }, BackMove1 { b }, BackMove2 { b }]);
    }
    walk::time(&events);
}
