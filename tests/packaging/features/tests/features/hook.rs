use speed_monitoring::runtime::etcs;
use speed_monitoring::{Fault, Inputs, SpeedMonitoring};

#[derive(Default)]
struct Log(Vec<String>);

macro_rules! observer {
    ($($krate:ident::$machine:ident),*) => {$(
        impl $krate::hook::Observer for Log {
            fn fired(&mut self, event: &$krate::Event, state: &$krate::$machine) {
                self.0.push(format!("{event:?}, initial: {}", *state == $krate::$machine::new()));
            }

            fn refused(&mut self, event: &$krate::Event, error: &$krate::Error) {
                self.0.push(format!("not {event:?}: {}", error.label()));
            }

            fn step_failed(&mut self, error: &$krate::Error) {
                self.0.push(format!("no step: {:?}", error.kind()));
            }
        }
    )*};
}

observer!(modes::Modes, fleet::Fleet);

#[test]
fn each_way_to_fire_an_event_is_seen() {
    let mut obu = modes::hook::Observed::new(modes::Modes::new(), Log::default());
    obu.start_moving().unwrap();
    obu.start_moving().unwrap_err();
    obu.fire(modes::Event::StopMoving).unwrap();
    assert_eq!(obu.step(), Ok(None));
    obu.driver_isolate().unwrap();
    obu.step().unwrap();
    let expected = [
        "StartMoving, initial: false",
        "not StartMoving: at_standstill",
        "StopMoving, initial: true",
        "DriverIsolate, initial: false",
        "SwitchToIsolation, initial: false",
    ];
    assert_eq!(obu.observer.0, expected);
    assert_eq!(obu.machine().mode(), modes::Mode::Is);

    let mut fleet = fleet::hook::Observed::new(fleet::Fleet::new(), Log::default());
    fleet.step().unwrap_err();
    fleet.step_duty(fleet::Train::new(1).unwrap()).unwrap();
    assert_eq!(fleet.observer.0, ["no step: Ambiguous", "Depart { t: Train(1) }, initial: false"]);
}

impl speed_monitoring::hook::Observer<etcs::Error> for Log {
    fn fired(&mut self, block: &'static str, event: &'static str, changed: bool) {
        self.0.push(format!("{block}/{event} {changed}"));
    }

    fn refused(&mut self, _: &'static str, event: &'static str, fault: &Fault<etcs::Error>) {
        self.0.push(format!("not {event}: {:?}", fault.error.kind()));
    }
}

#[test]
fn an_observed_cycle_is_the_plain_one() {
    use etcs::*;
    let (at, kmh) = (|it| Location::from_metres(it).unwrap(), |it| Speed::from_kmh(it).unwrap());
    let length = Distance::from_metres(400).unwrap();
    let mut train = TrainData::new(BrakePosition::PassengerP, length, kmh(160), Time::ZERO);
    train.brake_percentage = Some(135);
    let (restrictions, authority) =
        (SpeedRestrictions::new(kmh(140)), Authority::limit(at(5000), kmh(40)));
    let mut inputs = Inputs {
        receive_train_data: Some(&train),
        receive_gradients: Some(&GradientProfile::LEVEL),
        receive_restrictions: Some(&restrictions),
        receive_authority: Some(&authority),
        ..Inputs::default()
    };
    let mut plain = SpeedMonitoring::new();
    let mut observed = speed_monitoring::hook::Observed::new(plain.clone(), Log::default());
    assert_eq!(observed.cycle(&inputs).unwrap_err(), plain.cycle(&inputs).unwrap_err());
    assert_eq!(observed.observer.0[0], "braking_model/receive_train_data true");
    assert_eq!(observed.observer.0.last().unwrap(), "not place_limits: Calculation");

    let motions = [1000, 3000, 4000, 4900].map(|it| {
        Motion::new(kmh(120), kmh(0), Acceleration::ZERO, at(it), at(it), at(it)).unwrap()
    });
    for motion in &motions {
        inputs.receive_motion = Some(motion);
        assert_eq!(observed.cycle(&inputs).unwrap(), plain.cycle(&inputs).unwrap());
        assert_eq!(observed.system(), &plain);
    }
    assert!(plain.monitoring().emergency_brake());
    let has = |entry: &str| observed.observer.0.iter().any(|it| it.ends_with(entry));
    assert!(has("receive_train_data false") && has("place_limits true") && has(": Refused"));
}
