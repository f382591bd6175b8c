use modes::{Error, Level, Mode, typed};

fn main() -> Result<(), Error> {
    let mut stand_by = typed::Modes::new();
    stand_by.change_level(Level::L2)?;
    stand_by.driver_isolate()?;
    assert_eq!(stand_by.switch_to_isolation()?.machine().mode(), Mode::Is);
    Ok(())
}
