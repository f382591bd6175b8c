//! The generated crates as machines that a script can drive.

use fastrand::Rng;

use super::Machine;
use super::script::Scripted;

macro_rules! forward {
    ($model:ident::$machine:ident) => {
        impl Machine for $model::$machine {
            type Event = $model::Event;
            type Error = $model::Error;

            #[inline]
            fn new() -> Self {
                $model::$machine::new()
            }

            #[inline]
            fn fire(&mut self, event: Self::Event) -> Result<(), Self::Error> {
                $model::$machine::fire(self, event)
            }

            #[inline]
            fn step(&mut self) -> Result<Option<Self::Event>, Self::Error> {
                $model::$machine::step(self)
            }
        }
    };
}

forward!(modes::Modes);
forward!(sessions::Sessions);

fn any<T>(values: impl Iterator<Item = T>, rng: &mut Rng) -> T {
    rng.choice(values.collect::<Vec<_>>()).expect("a carrier set has an element")
}

impl Scripted for modes::Modes {
    // Short, as no event returns to Stand By, where most of the model is.
    const EPISODE: usize = 16;

    fn events(rng: &mut Rng) -> Vec<modes::Event> {
        use modes::{Event::*, Level, runtime::Finite};
        vec![
            ChangeLevel { level: any(Level::all(), rng) },
            StartMoving,
            StopMoving,
            ValidateTrainData,
            InvalidateTrainData,
            ReceiveAuthority,
            DeleteAuthority,
            ReceiveModeProfile,
            DeleteModeProfile,
            DriverSelectShunting,
            DriverRequestShunting,
            RbcGrantShunting,
            DriverAcknowledgeShunting,
            DriverIsolate,
            SwitchToShunting,
            SwitchToGrantedShunting,
            SwitchToAcknowledgedShunting,
            SwitchToFullSupervision,
            SwitchToIsolation,
        ]
    }
}

impl Scripted for sessions::Sessions {
    const EPISODE: usize = 512;

    fn events(rng: &mut Rng) -> Vec<sessions::Event> {
        use sessions::{Cause, Event::*, Level, Partner, runtime::Finite};
        let (level, cause) = (any(Level::all(), rng), any(Cause::all(), rng));
        let partner = any(Partner::all(), rng);
        vec![
            StartMission,
            CompleteStart,
            EndMission,
            ChangeMode,
            DriverSelectLevel { level },
            PassLevelBorder { level },
            PassRbcBorder,
            EnterRadioHole,
            LeaveRadioHole,
            AnnounceHandover { partner },
            EndHandover { partner },
            CallRbc { cause, partner },
            CallAcceptingRbc { cause, partner },
            CallRiu { cause, partner },
            ReuseContact { cause, partner },
            CancelCall { partner },
            Connect { partner },
            AcceptConnection { partner },
            ReceiveCompatibleVersion { partner },
            ReceiveIncompatibleVersion { partner },
            ReceiveInitiation { partner },
            TimeOut { partner },
            Disconnect { partner },
        ]
    }
}
