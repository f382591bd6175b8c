//! `models/modes` on the `statig` crate: a state for each mode, under one superstate.

use modes::{Event, Mode, Shunting};
use statig::blocking::InitializedStateMachine;
use statig::prelude::*;

use super::modes_by_hand::{Data, Guard, flip};
use super::script::Call;
use super::{Machine, require};

pub type Modes = InitializedStateMachine<OnBoard>;

/// A handler cannot return a value, so it leaves here a refusal, or the event that `step` chose.
type Reply = Result<Option<Event>, Guard>;

pub struct OnBoard {
    pub data: Data,
}

#[state_machine(initial = "State::stand_by()")]
impl OnBoard {
    #[state(superstate = "powered", exit_action = "close_dialogue")]
    fn stand_by(&mut self, context: &mut Reply, event: &Call<Event>) -> Outcome<State> {
        let data = &mut self.data;
        let Call::Fire(event) = event else {
            let Some((event, mode)) = data.due_transition() else { return Handled };
            *context = Ok(Some(event));
            return enter(mode);
        };
        let switch = |condition: Result<(), Guard>, mode| condition.map(|()| enter(mode));
        let outcome = match event {
            Event::DriverSelectShunting => {
                let allowed = require(!data.has_rbc(), Guard::LevelWithoutRbc);
                advance(data, allowed, Shunting::Selected)
            }
            Event::DriverRequestShunting => {
                let allowed = require(data.has_rbc(), Guard::LevelWithRbc);
                advance(data, allowed, Shunting::Requested)
            }
            Event::DriverIsolate => {
                flip(&mut data.isolated, true, Guard::NotIsolated).map(|()| Handled)
            }
            Event::SwitchToShunting => switch(data.may_shunt(), Mode::Sh),
            Event::SwitchToGrantedShunting => switch(data.may_shunt_on_grant(), Mode::Sh),
            Event::SwitchToAcknowledgedShunting => {
                switch(data.may_shunt_on_acknowledgement(), Mode::Sh)
            }
            Event::SwitchToFullSupervision => switch(data.may_supervise(), Mode::Fs),
            Event::SwitchToIsolation => {
                switch(require(data.isolated, Guard::SwitchOperated), Mode::Is)
            }
            _ => return Super,
        };
        outcome.unwrap_or_else(|guard| refuse(context, guard))
    }

    #[action]
    fn close_dialogue(&mut self) {
        self.data.shunting = Shunting::NotAsked;
    }

    #[state(superstate = "powered")]
    fn shunting() -> Outcome<State> {
        Super
    }

    #[state(superstate = "powered")]
    fn full_supervision(&mut self, context: &mut Reply, event: &Call<Event>) -> Outcome<State> {
        let discards_data = match event {
            Call::Fire(Event::InvalidateTrainData) => self.data.train_data,
            Call::Fire(Event::DeleteAuthority) => self.data.authority,
            _ => false,
        };
        if discards_data { refuse(context, Guard::NotSupervising) } else { Super }
    }

    #[state(superstate = "powered")]
    fn isolation() -> Outcome<State> {
        Super
    }

    #[superstate]
    fn powered(&mut self, context: &mut Reply, event: &Call<Event>) -> Outcome<State> {
        let data = &mut self.data;
        let Call::Fire(event) = event else { return Handled };
        let done = |result: Result<(), Guard>| result.map(|()| Handled);
        let outcome = match *event {
            Event::ChangeLevel { level } => {
                data.level = level;
                Ok(Handled)
            }
            Event::StartMoving => done(flip(&mut data.standstill, false, Guard::AtStandstill)),
            Event::StopMoving => done(flip(&mut data.standstill, true, Guard::Moving)),
            Event::ValidateTrainData => done(flip(&mut data.train_data, true, Guard::NoTrainData)),
            Event::InvalidateTrainData => {
                done(flip(&mut data.train_data, false, Guard::HasTrainData))
            }
            Event::ReceiveAuthority => done(flip(&mut data.authority, true, Guard::NoAuthority)),
            Event::DeleteAuthority => done(flip(&mut data.authority, false, Guard::HasAuthority)),
            Event::ReceiveModeProfile => {
                done(flip(&mut data.mode_profile, true, Guard::NoModeProfile))
            }
            Event::DeleteModeProfile => {
                done(flip(&mut data.mode_profile, false, Guard::HasModeProfile))
            }
            Event::RbcGrantShunting => {
                let allowed = require(data.shunting == Shunting::Requested, Guard::Requested);
                advance(data, allowed, Shunting::Granted)
            }
            Event::DriverAcknowledgeShunting => {
                let displayed = data.shunting == Shunting::Granted;
                let allowed = require(displayed, Guard::AcknowledgementDisplayed);
                advance(data, allowed, Shunting::Acknowledged)
            }
            Event::DriverSelectShunting | Event::DriverRequestShunting | Event::DriverIsolate => {
                Err(Guard::InStandBy)
            }
            Event::SwitchToShunting
            | Event::SwitchToGrantedShunting
            | Event::SwitchToAcknowledgedShunting
            | Event::SwitchToFullSupervision
            | Event::SwitchToIsolation => Err(Guard::IsinSb),
        };
        outcome.unwrap_or_else(|guard| refuse(context, guard))
    }
}

fn enter(mode: Mode) -> Outcome<State> {
    Transition(match mode {
        Mode::Sb => State::stand_by(),
        Mode::Sh => State::shunting(),
        Mode::Fs => State::full_supervision(),
        Mode::Is => State::isolation(),
    })
}

fn advance(
    data: &mut Data,
    allowed: Result<(), Guard>,
    shunting: Shunting,
) -> Result<Outcome<State>, Guard> {
    allowed?;
    data.shunting = shunting;
    Ok(Handled)
}

fn refuse(reply: &mut Reply, guard: Guard) -> Outcome<State> {
    *reply = Err(guard);
    Handled
}

fn handle(machine: &mut Modes, call: Call<Event>) -> Reply {
    let mut reply = Ok(None);
    machine.handle_with_context(&call, &mut reply);
    reply
}

impl Machine for Modes {
    type Event = Event;
    type Error = Guard;

    fn new() -> Self {
        let on_board = OnBoard { data: Data::INITIAL };
        on_board.uninitialized_state_machine().init_with_context(&mut Ok(None))
    }

    fn fire(&mut self, event: Event) -> Result<(), Guard> {
        handle(self, Call::Fire(event)).map(|_| ())
    }

    fn step(&mut self) -> Reply {
        handle(self, Call::Step)
    }
}
