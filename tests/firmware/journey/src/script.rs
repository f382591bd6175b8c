//! What the driver and the radio do, by cycle. Some of it is refused.

use modes::Event as M;
use sessions::Cause::{ConnectionLost, StartOfMission, TracksideOrder};
use sessions::Event as S;
use sessions::Partner::{Rbc1, Rbc2, Riu};

use self::Action::{Modes, Restart, Sessions};

#[derive(Clone, Copy)]
pub enum Action {
    Modes(M),
    Sessions(S),
    /// The unit is switched off and on, which is the only way back to Stand By.
    Restart,
}

const SCRIPT: &[(u32, Action)] = &[
    // A session with the RBC, which grants Shunting.
    (1, Modes(M::ChangeLevel { level: modes::Level::L2 })),
    (2, Sessions(S::DriverSelectLevel { level: sessions::Level::L2 })),
    (3, Sessions(S::StartMission)),
    (4, Sessions(S::CallRiu { cause: StartOfMission, partner: Riu })),
    (5, Sessions(S::CallRbc { cause: StartOfMission, partner: Rbc1 })),
    (6, Sessions(S::Connect { partner: Rbc1 })),
    (7, Sessions(S::ReceiveCompatibleVersion { partner: Rbc1 })),
    (8, Sessions(S::CompleteStart)),
    (9, Modes(M::DriverSelectShunting)),
    (10, Modes(M::DriverRequestShunting)),
    (11, Modes(M::RbcGrantShunting)),
    // Isolation.
    (13, Restart),
    (14, Modes(M::DriverIsolate)),
    // Full Supervision.
    (16, Restart),
    (17, Modes(M::ChangeLevel { level: modes::Level::L2 })),
    (18, Modes(M::ValidateTrainData)),
    (19, Modes(M::ReceiveAuthority)),
    (20, Modes(M::StartMoving)),
    (21, Modes(M::DeleteAuthority)),
    // A lost connection, and a handover to an RBC of another version.
    (100, Sessions(S::TimeOut { partner: Rbc1 })),
    (101, Sessions(S::CallRbc { cause: ConnectionLost, partner: Rbc1 })),
    (105, Sessions(S::Connect { partner: Rbc1 })),
    (106, Sessions(S::ReceiveCompatibleVersion { partner: Rbc1 })),
    (300, Sessions(S::AnnounceHandover { partner: Rbc2 })),
    (301, Sessions(S::CallAcceptingRbc { cause: TracksideOrder, partner: Rbc2 })),
    (305, Sessions(S::Connect { partner: Rbc2 })),
    (306, Sessions(S::ReceiveIncompatibleVersion { partner: Rbc2 })),
    (307, Sessions(S::Disconnect { partner: Rbc2 })),
    (308, Sessions(S::EndHandover { partner: Rbc2 })),
];

pub fn action(cycle: u32) -> Option<Action> {
    SCRIPT.iter().find(|entry| entry.0 == cycle).map(|entry| entry.1)
}
