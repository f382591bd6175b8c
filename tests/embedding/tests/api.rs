//! The committed crates, used as their documentation says.

use modes::{ErrorKind, Event, Level, Mode, Modes, typed};
use sessions::{Cause, Partner, Phase, Sessions};

/// Stand By with conditions 5 and 10 both true.
fn ready_for_both() -> Result<Modes, modes::Error> {
    let mut obu = Modes::new();
    obu.validate_train_data()?;
    obu.receive_authority()?;
    obu.fire(Event::DriverSelectShunting)?;
    Ok(obu)
}

#[test]
fn a_refusal_names_its_guard_and_changes_nothing() {
    static START: Modes = Modes::new();
    let mut obu = START;
    let error = obu.switch_to_isolation().unwrap_err();
    assert_eq!(
        (error.kind(), error.owner(), error.label()),
        (ErrorKind::Refused, "switch_to_isolation", "switch_operated")
    );
    assert_eq!((obu.step(), obu), (Ok(None), START));
}

#[test]
fn step_takes_the_accepted_tie_break() -> Result<(), modes::Error> {
    let mut obu = ready_for_both()?;
    assert_eq!((obu.step()?, obu.mode()), (Some(Event::SwitchToShunting), Mode::Sh));
    ready_for_both()?.switch_to_full_supervision()
}

#[test]
fn step_takes_isolation_first() -> Result<(), modes::Error> {
    let mut obu = ready_for_both()?;
    obu.driver_isolate()?;
    assert_eq!((obu.step()?, obu.mode()), (Some(Event::SwitchToIsolation), Mode::Is));
    obu.check_invariants()
}

#[test]
fn a_typed_refusal_hands_the_machine_back() -> Result<(), modes::Error> {
    let mut sb: typed::Modes<typed::Sb> = typed::Modes::new();
    sb.change_level(Level::L1)?;
    let refusal = sb.switch_to_shunting().unwrap_err();
    assert_eq!(refusal.error.kind(), ErrorKind::Refused);
    let mut sb = refusal.machine;
    sb.driver_select_shunting()?;
    let sh: typed::Modes<typed::Sh> = sb.switch_to_shunting()?;
    assert_eq!((sh.machine().mode(), sh.machine().active_level()), (Mode::Sh, Level::L1));
    Ok(())
}

#[test]
fn a_session_is_established_and_lost() -> Result<(), sessions::Error> {
    let mut obu = Sessions::new();
    obu.driver_select_level(sessions::Level::L2)?;
    obu.start_mission()?;
    obu.call_rbc(Cause::StartOfMission, Partner::Rbc1)?;
    obu.connect(Partner::Rbc1)?;
    assert!(obu.receive_incompatible_version(Partner::Rbc1).is_err());
    obu.receive_compatible_version(Partner::Rbc1)?;
    assert_eq!(obu.session().get(Partner::Rbc1), Some(Phase::Outgoing));
    obu.time_out(Partner::Rbc1)?;
    assert!(obu.session().is_empty() && obu.lost().contains(Partner::Rbc1));
    obu.check_invariants()
}
