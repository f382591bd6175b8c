use naming::{Event, EventElement, Naming, OptionElement, constants};

pub fn run() {
    let mut m = Naming::new();
    assert_eq!((m.type_(), m.speed(), m.get_speed()), (OptionElement::Self_, true, false));
    assert_eq!(m.grosse(), constants::EVENT_VALUE);
    m.fire(Event::Loop { self_: OptionElement::None, require_2: false }).unwrap();
    m.step_event().unwrap();
    m.new_event(EventElement::new(0).unwrap()).unwrap();
    assert_eq!((m.type_(), m.speed(), m.get_speed()), (OptionElement::None, false, true));
    assert_eq!(m.get_fire().len(), 1);
}
