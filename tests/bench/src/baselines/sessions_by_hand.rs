//! `models/sessions` in plain Rust, with a bit mask for each set.

use sessions::{Cause, Event, Level, Mission, Partner, Phase};

use super::{Machine, require};

/// The guard that refused an event. The caller knows which event it fired.
#[derive(Clone, Copy, Debug)]
pub enum Guard {
    AwaitsInitiation,
    AwaitsVersion,
    CauseHolds,
    Compatible,
    HasMission,
    InContact,
    InLevel1,
    Incompatible,
    InsideRadioHole,
    IsAccepting,
    IsCalled,
    IsConnected,
    IsRbc,
    IsRiu,
    LevelWithRbc,
    MissionRunning,
    MissionStarting,
    NoHandover,
    NoMission,
    NotALoss,
    NotAccepting,
    NotInContact,
    NotStarting,
    NotTerminating,
    NothingDue,
    OneRbcLeft,
    OtherLevel,
    OutsideRadioHole,
    SessionUnwanted,
    SessionWanted,
    StartUndisturbed,
    WasLost,
}

pub const fn bit(partner: Partner) -> u8 {
    1 << partner as u8
}

pub const fn flag(cause: Cause) -> u8 {
    1 << cause as u8
}

const RBCS: [Partner; 2] = [Partner::Rbc1, Partner::Rbc2];
const RBC: u8 = bit(Partner::Rbc1) | bit(Partner::Rbc2);
const RIU: u8 = bit(Partner::Riu);
const COMPATIBLE: u8 = bit(Partner::Rbc1) | bit(Partner::Riu);
/// The causes that arrive with the call, and are never due.
const UNANNOUNCED: u8 = flag(Cause::TracksideOrder) | flag(Cause::ConnectionLost);

fn has_rbc(level: Level) -> bool {
    matches!(level, Level::L2 | Level::L3)
}

fn causes_in(level: Level) -> u8 {
    if has_rbc(level) { u8::MAX } else { UNANNOUNCED | flag(Cause::RadioHoleEnd) }
}

#[derive(Debug, PartialEq)]
pub struct Sessions {
    pub level: Level,
    pub mission: Mission,
    pub in_radio_hole: bool,
    pub due: u8,
    pub calling: u8,
    pub connected: u8,
    pub lost: u8,
    pub accepting: u8,
    pub session: [Option<Phase>; 3],
}

impl Sessions {
    fn phase(&self, partner: Partner) -> Option<Phase> {
        self.session[partner as usize]
    }

    fn set_phase(&mut self, partner: Partner, phase: Phase) {
        self.session[partner as usize] = Some(phase);
    }

    fn in_contact(&self, partner: Partner) -> bool {
        (self.calling | self.connected) & bit(partner) != 0
    }

    fn is_kept_up(&self, partner: Partner) -> bool {
        self.calling & bit(partner) != 0
            || matches!(self.phase(partner), Some(Phase::Initiated | Phase::Outgoing))
    }

    fn is_unwanted(&self, partner: Partner) -> bool {
        matches!(self.phase(partner), Some(Phase::Offered | Phase::Terminating))
    }

    fn require_running(&self) -> Result<(), Guard> {
        require(self.mission == Mission::Running, Guard::MissionRunning)
    }

    fn may_answer(&self, cause: Cause) -> Result<(), Guard> {
        require((self.due | UNANNOUNCED) & flag(cause) != 0, Guard::CauseHolds)?;
        require(!self.in_radio_hole, Guard::OutsideRadioHole)
    }

    fn may_call(&self, cause: Cause, partner: Partner) -> Result<(), Guard> {
        require(!self.in_contact(partner), Guard::NotInContact)?;
        require(cause != Cause::ConnectionLost || self.lost & bit(partner) != 0, Guard::WasLost)
    }

    fn call(&mut self, cause: Cause, partner: Partner) {
        self.due &= !flag(cause);
        self.calling |= bit(partner);
        self.lost &= !bit(partner);
    }

    fn drop_rbcs(&mut self) {
        self.calling &= !RBC;
        self.lost &= !RBC;
        for rbc in RBCS {
            if self.connected & bit(rbc) != 0 {
                self.set_phase(rbc, Phase::Terminating);
            }
        }
    }

    fn hang_up(&mut self, partner: Partner) {
        self.connected &= !bit(partner);
        self.session[partner as usize] = None;
    }
}

impl Machine for Sessions {
    type Event = Event;
    type Error = Guard;

    fn new() -> Self {
        Sessions {
            level: Level::Ntc,
            mission: Mission::NoMission,
            in_radio_hole: false,
            due: 0,
            calling: 0,
            connected: 0,
            lost: 0,
            accepting: 0,
            session: [None; 3],
        }
    }

    fn fire(&mut self, event: Event) -> Result<(), Guard> {
        match event {
            Event::StartMission => {
                require(self.mission == Mission::NoMission, Guard::NoMission)?;
                self.mission = Mission::Starting;
                self.due = flag(Cause::StartOfMission) & causes_in(self.level);
            }
            Event::CompleteStart => {
                require(self.mission == Mission::Starting, Guard::MissionStarting)?;
                require(self.due == 0, Guard::NothingDue)?;
                self.mission = Mission::Running;
            }
            Event::EndMission => {
                require(self.mission != Mission::NoMission, Guard::HasMission)?;
                self.mission = Mission::NoMission;
                self.in_radio_hole = false;
                (self.due, self.calling, self.lost) = (0, 0, 0);
            }
            Event::ChangeMode => {
                self.require_running()?;
                require(has_rbc(self.level), Guard::LevelWithRbc)?;
                self.due = flag(Cause::ModeChange);
            }
            Event::DriverSelectLevel { level } => {
                require(level != self.level, Guard::OtherLevel)?;
                self.level = level;
                self.due = flag(Cause::LevelSelected) & causes_in(level);
                self.calling &= !RIU;
            }
            Event::PassLevelBorder { level } => {
                require(level != self.level, Guard::OtherLevel)?;
                self.require_running()?;
                self.level = level;
                self.due &= causes_in(level);
                self.calling &= if has_rbc(level) { RBC } else { 0 };
            }
            Event::PassRbcBorder => {
                self.require_running()?;
                self.calling &= !RBC;
            }
            Event::EnterRadioHole => {
                self.require_running()?;
                require(!self.in_radio_hole, Guard::OutsideRadioHole)?;
                self.in_radio_hole = true;
                self.due &= !flag(Cause::RadioHoleEnd);
                self.calling = 0;
            }
            Event::LeaveRadioHole => {
                require(self.in_radio_hole, Guard::InsideRadioHole)?;
                self.in_radio_hole = false;
                self.due = flag(Cause::RadioHoleEnd);
            }
            Event::AnnounceHandover { partner } => {
                require(RBC & bit(partner) != 0, Guard::IsRbc)?;
                require(self.accepting == 0, Guard::NoHandover)?;
                self.accepting = bit(partner);
            }
            Event::EndHandover { partner } => {
                require(self.accepting & bit(partner) != 0, Guard::IsAccepting)?;
                let kept_up = RBCS.into_iter().filter(|&rbc| self.is_kept_up(rbc));
                require(kept_up.count() <= 1, Guard::OneRbcLeft)?;
                self.accepting = 0;
            }
            Event::CallRbc { cause, partner } => {
                self.may_answer(cause)?;
                require(RBC & bit(partner) != 0, Guard::IsRbc)?;
                require(self.accepting & bit(partner) == 0, Guard::NotAccepting)?;
                self.may_call(cause, partner)?;
                let undisturbed = self.mission != Mission::Starting || self.calling == 0;
                require(undisturbed, Guard::StartUndisturbed)?;
                self.drop_rbcs();
                self.call(cause, partner);
            }
            Event::CallAcceptingRbc { cause, partner } => {
                self.may_answer(cause)?;
                require(self.accepting & bit(partner) != 0, Guard::IsAccepting)?;
                self.may_call(cause, partner)?;
                self.call(cause, partner);
            }
            Event::CallRiu { cause, partner } => {
                self.may_answer(cause)?;
                require(RIU & bit(partner) != 0, Guard::IsRiu)?;
                require(self.level == Level::L1, Guard::InLevel1)?;
                self.require_running()?;
                self.may_call(cause, partner)?;
                self.call(cause, partner);
            }
            Event::ReuseContact { cause, partner } => {
                self.may_answer(cause)?;
                require(RBC & bit(partner) != 0, Guard::IsRbc)?;
                require(self.in_contact(partner), Guard::InContact)?;
                require(cause != Cause::ConnectionLost, Guard::NotALoss)?;
                require(self.phase(partner) != Some(Phase::Terminating), Guard::NotTerminating)?;
                self.due &= !flag(cause);
            }
            Event::CancelCall { partner } => {
                require(self.calling & bit(partner) != 0, Guard::IsCalled)?;
                require(self.mission != Mission::Starting, Guard::NotStarting)?;
                self.calling &= !bit(partner);
            }
            Event::Connect { partner } => {
                require(self.calling & bit(partner) != 0, Guard::IsCalled)?;
                self.calling &= !bit(partner);
                self.connected |= bit(partner);
                self.set_phase(partner, Phase::Initiated);
            }
            Event::AcceptConnection { partner } => {
                require(RBC & bit(partner) != 0, Guard::IsRbc)?;
                require(!self.in_contact(partner), Guard::NotInContact)?;
                self.connected |= bit(partner);
                self.lost &= !bit(partner);
                self.set_phase(partner, Phase::Offered);
            }
            Event::ReceiveCompatibleVersion { partner } => {
                require(self.phase(partner) == Some(Phase::Initiated), Guard::AwaitsVersion)?;
                require(COMPATIBLE & bit(partner) != 0, Guard::Compatible)?;
                self.set_phase(partner, Phase::Outgoing);
            }
            Event::ReceiveIncompatibleVersion { partner } => {
                require(self.phase(partner) == Some(Phase::Initiated), Guard::AwaitsVersion)?;
                require(COMPATIBLE & bit(partner) == 0, Guard::Incompatible)?;
                self.set_phase(partner, Phase::Terminating);
            }
            Event::ReceiveInitiation { partner } => {
                require(self.phase(partner) == Some(Phase::Offered), Guard::AwaitsInitiation)?;
                self.set_phase(partner, Phase::Incoming);
            }
            Event::TimeOut { partner } => {
                require(self.connected & bit(partner) != 0, Guard::IsConnected)?;
                require(!self.is_unwanted(partner), Guard::SessionWanted)?;
                self.lost |= bit(partner);
                self.hang_up(partner);
            }
            Event::Disconnect { partner } => {
                require(self.connected & bit(partner) != 0, Guard::IsConnected)?;
                require(self.is_unwanted(partner), Guard::SessionUnwanted)?;
                self.hang_up(partner);
            }
        }
        Ok(())
    }

    /// The model has no transition and no priority.
    fn step(&mut self) -> Result<Option<Event>, Guard> {
        Ok(None)
    }
}
