use exact::{Error, Monitor, Real, Requirement, Sample};

const LIMIT: Real = Real::from_whole(100);

fn at(x: i64, y: i64) -> Sample {
    let [x, y] = [x, y].map(Real::from_millionths);
    Sample { x, y, type_: 1, limit: LIMIT, ..Sample::default() }
}

fn time_of(monitor: &Monitor, requirement: Requirement) -> Option<i64> {
    monitor.violations().find(|it| it.requirement == requirement).map(|it| it.time.millionths())
}

fn line(from: Sample, to: Sample, end: i64) -> Monitor {
    let mut monitor = Monitor::new(Real::ZERO, &from).unwrap();
    monitor.flow(Real::from_millionths(end), &to).unwrap();
    monitor
}

fn crossings_are_exact() {
    // No sample has x = 1/3, and no `Real` could.
    let monitor = line(at(100_000, 1), at(1_100_000, 1), 3_000_000);
    let first = monitor.first_violation().unwrap();
    assert_eq!(first.to_string(), "`never_third` is violated at time 0.700000");
    assert_eq!(monitor.violations().count(), 1);

    let monitor = line(at(99_000_000, 1), at(102_000_000, 1), 1_000_000);
    assert_eq!(time_of(&monitor, Requirement::Below), Some(333_333));

    let large = i64::MAX / 4;
    let monitor = line(at(-large, 1), at(3 * large, -3), i64::MAX);
    assert_eq!(time_of(&monitor, Requirement::Together), None);
    assert_eq!(time_of(&monitor, Requirement::Apart), Some(large));
    // These two zeros are 2⁻¹²⁴ of the flow apart.
    let monitor = line(at(-large, 1 - large), at(large + 1, large), 10);
    assert_eq!(time_of(&monitor, Requirement::Together), Some(4));
    assert_eq!(time_of(&monitor, Requirement::Apart), None);

    let mut monitor = Monitor::new(Real::from_millionths(i64::MIN), &at(i64::MIN, 1)).unwrap();
    monitor.flow(Real::from_millionths(i64::MAX), &at(i64::MAX, 1)).unwrap();
    assert_eq!(time_of(&monitor, Requirement::NeverThird), Some(333_333));
    assert_eq!(time_of(&monitor, Requirement::Below), Some(100_000_000));
}

fn a_derivative_is_the_slope_of_a_flow() {
    let on = |x| Sample { on: true, gain: Real::from_millionths(1_500_000), ..at(x, 1) };
    let mut monitor = line(on(2_000_000), on(5_000_000), 2_000_000);
    assert_eq!(monitor.first_violation(), None);
    monitor.flow(Real::from_whole(4), &on(8_000_001)).unwrap();
    assert_eq!(time_of(&monitor, Requirement::Slope), Some(2_000_000));
}

fn a_step_is_judged_at_once() {
    let mut monitor = line(at(1, 1), at(1, 1), 7);
    monitor.step(&Sample { count: 1, ..at(1, 1) }).unwrap();
    assert_eq!(monitor.first_violation(), None);
    // A jump passes no value on its way.
    monitor.step(&Sample { count: 3, ..at(200_000_000, 1) }).unwrap();
    let violated: Vec<_> = monitor.violations().map(|it| it.requirement).collect();
    assert_eq!(violated, [Requirement::Below, Requirement::Counts]);
    assert_eq!(time_of(&monitor, Requirement::Below), Some(7));
}

fn bad_input_changes_nothing() {
    let (good, later) = (at(1, 1), Real::from_whole(1));
    let (mut monitor, far) = (line(good, good, 5), at(200_000_000, 1));
    let (before, huge) = (monitor.clone(), Real::from_millionths(i64::MAX));
    for (result, error) in [
        (monitor.flow(Real::from_millionths(5), &far), Error::TimeNotLater),
        (monitor.flow(Real::from_millionths(4), &far), Error::TimeNotLater),
        (monitor.flow(later, &Sample { on: true, ..far }), Error::ChangedInFlow("on")),
        (monitor.flow(later, &Sample { limit: later, ..far }), Error::FrozenChanged("limit")),
        (monitor.step(&Sample { limit: later, ..far }), Error::FrozenChanged("limit")),
        (monitor.step(&Sample { type_: 4, ..far }), Error::OutOfRange("type")),
        (monitor.step(&Sample { gain: huge, ..far }), Error::Overflow("cubic")),
    ] {
        assert_eq!(result, Err(error));
    }
    assert_eq!(monitor, before);
    assert_eq!(Monitor::new(later, &Sample::default()), Err(Error::OutOfRange("type")));
    assert_eq!(Real::from_millionths(-5).to_string(), "-0.000005");
}

pub fn run() {
    crossings_are_exact();
    a_derivative_is_the_slope_of_a_flow();
    a_step_is_judged_at_once();
    bad_input_changes_nothing();
}
