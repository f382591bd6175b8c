//! `models/modes` in plain Rust.

use modes::{Event, Level, Mode, Shunting};

use super::{Machine, require};

/// The guard that refused an event. The caller knows which event it fired.
#[derive(Clone, Copy, Debug)]
pub enum Guard {
    Acknowledged,
    AcknowledgementDisplayed,
    AtStandstill,
    Granted,
    HasAuthority,
    HasModeProfile,
    HasTrainData,
    InStandBy,
    IsinSb,
    LevelWithRbc,
    LevelWithoutRbc,
    Moving,
    NoAuthority,
    NoModeProfile,
    NoTrainData,
    NotIsolated,
    NotSupervising,
    Requested,
    Selected,
    SwitchOperated,
}

/// Every variable but the mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Data {
    pub level: Level,
    pub standstill: bool,
    pub train_data: bool,
    pub authority: bool,
    pub mode_profile: bool,
    pub shunting: Shunting,
    pub isolated: bool,
}

impl Data {
    pub const INITIAL: Data = Data {
        level: Level::Ntc,
        standstill: true,
        train_data: false,
        authority: false,
        mode_profile: false,
        shunting: Shunting::NotAsked,
        isolated: false,
    };

    pub fn has_rbc(&self) -> bool {
        matches!(self.level, Level::L2 | Level::L3)
    }

    // The conditions for leaving Stand By.

    pub fn may_shunt(&self) -> Result<(), Guard> {
        require(!self.isolated, Guard::NotIsolated)?;
        require(self.standstill, Guard::AtStandstill)?;
        require(!self.has_rbc(), Guard::LevelWithoutRbc)?;
        require(self.shunting == Shunting::Selected, Guard::Selected)
    }

    pub fn may_shunt_on_grant(&self) -> Result<(), Guard> {
        require(!self.isolated, Guard::NotIsolated)?;
        require(self.standstill, Guard::AtStandstill)?;
        require(self.has_rbc(), Guard::LevelWithRbc)?;
        require(matches!(self.shunting, Shunting::Granted | Shunting::Acknowledged), Guard::Granted)
    }

    pub fn may_shunt_on_acknowledgement(&self) -> Result<(), Guard> {
        require(!self.isolated, Guard::NotIsolated)?;
        require(self.shunting == Shunting::Acknowledged, Guard::Acknowledged)
    }

    pub fn may_supervise(&self) -> Result<(), Guard> {
        require(!self.isolated, Guard::NotIsolated)?;
        require(self.train_data, Guard::HasTrainData)?;
        require(self.authority, Guard::HasAuthority)?;
        require(!self.mode_profile, Guard::NoModeProfile)
    }

    /// The way out of Stand By that has the highest priority.
    pub fn due_transition(&self) -> Option<(Event, Mode)> {
        if self.isolated {
            Some((Event::SwitchToIsolation, Mode::Is))
        } else if self.may_shunt().is_ok() {
            Some((Event::SwitchToShunting, Mode::Sh))
        } else if self.may_shunt_on_grant().is_ok() {
            Some((Event::SwitchToGrantedShunting, Mode::Sh))
        } else if self.may_shunt_on_acknowledgement().is_ok() {
            Some((Event::SwitchToAcknowledgedShunting, Mode::Sh))
        } else if self.may_supervise().is_ok() {
            Some((Event::SwitchToFullSupervision, Mode::Fs))
        } else {
            None
        }
    }
}

/// Gives `flag` a `value` that it must not have yet.
pub fn flip(flag: &mut bool, value: bool, guard: Guard) -> Result<(), Guard> {
    require(*flag != value, guard)?;
    *flag = value;
    Ok(())
}

pub struct Modes {
    pub mode: Mode,
    pub data: Data,
}

impl Modes {
    fn switch(&mut self, target: Mode, condition: Result<(), Guard>) -> Result<(), Guard> {
        require(self.mode == Mode::Sb, Guard::IsinSb)?;
        condition?;
        self.enter(target);
        Ok(())
    }

    fn enter(&mut self, mode: Mode) {
        self.mode = mode;
        self.data.shunting = Shunting::NotAsked;
    }
}

impl Machine for Modes {
    type Event = Event;
    type Error = Guard;

    fn new() -> Self {
        Modes { mode: Mode::Sb, data: Data::INITIAL }
    }

    fn fire(&mut self, event: Event) -> Result<(), Guard> {
        let data = &mut self.data;
        match event {
            Event::ChangeLevel { level } => data.level = level,
            Event::StartMoving => flip(&mut data.standstill, false, Guard::AtStandstill)?,
            Event::StopMoving => flip(&mut data.standstill, true, Guard::Moving)?,
            Event::ValidateTrainData => flip(&mut data.train_data, true, Guard::NoTrainData)?,
            Event::InvalidateTrainData => {
                require(data.train_data, Guard::HasTrainData)?;
                require(self.mode != Mode::Fs, Guard::NotSupervising)?;
                data.train_data = false;
            }
            Event::ReceiveAuthority => flip(&mut data.authority, true, Guard::NoAuthority)?,
            Event::DeleteAuthority => {
                require(data.authority, Guard::HasAuthority)?;
                require(self.mode != Mode::Fs, Guard::NotSupervising)?;
                data.authority = false;
            }
            Event::ReceiveModeProfile => flip(&mut data.mode_profile, true, Guard::NoModeProfile)?,
            Event::DeleteModeProfile => flip(&mut data.mode_profile, false, Guard::HasModeProfile)?,
            Event::DriverSelectShunting => {
                require(self.mode == Mode::Sb, Guard::InStandBy)?;
                require(!data.has_rbc(), Guard::LevelWithoutRbc)?;
                data.shunting = Shunting::Selected;
            }
            Event::DriverRequestShunting => {
                require(self.mode == Mode::Sb, Guard::InStandBy)?;
                require(data.has_rbc(), Guard::LevelWithRbc)?;
                data.shunting = Shunting::Requested;
            }
            Event::RbcGrantShunting => {
                require(data.shunting == Shunting::Requested, Guard::Requested)?;
                data.shunting = Shunting::Granted;
            }
            Event::DriverAcknowledgeShunting => {
                require(data.shunting == Shunting::Granted, Guard::AcknowledgementDisplayed)?;
                data.shunting = Shunting::Acknowledged;
            }
            Event::DriverIsolate => {
                require(self.mode == Mode::Sb, Guard::InStandBy)?;
                flip(&mut data.isolated, true, Guard::NotIsolated)?;
            }
            Event::SwitchToShunting => self.switch(Mode::Sh, self.data.may_shunt())?,
            Event::SwitchToGrantedShunting => {
                self.switch(Mode::Sh, self.data.may_shunt_on_grant())?;
            }
            Event::SwitchToAcknowledgedShunting => {
                self.switch(Mode::Sh, self.data.may_shunt_on_acknowledgement())?;
            }
            Event::SwitchToFullSupervision => self.switch(Mode::Fs, self.data.may_supervise())?,
            Event::SwitchToIsolation => {
                self.switch(Mode::Is, require(self.data.isolated, Guard::SwitchOperated))?;
            }
        }
        Ok(())
    }

    fn step(&mut self) -> Result<Option<Event>, Guard> {
        if self.mode != Mode::Sb {
            return Ok(None);
        }
        Ok(self.data.due_transition().map(|(event, mode)| {
            self.enter(mode);
            event
        }))
    }
}
