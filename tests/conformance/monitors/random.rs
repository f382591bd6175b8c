use random::{Monitor, Real, Sample};

/// Reads a trace a line from `TRACES`, and writes a line of its violations to `VERDICTS`.
pub fn run() {
    let mut verdicts = String::new();
    for trace in std::fs::read_to_string(TRACES).unwrap().lines() {
        let mut running: Option<(Monitor, Real)> = None;
        for input in trace.split_terminator(';') {
            let numbers: Vec<i32> = input.split(' ').map(|it| it.parse().unwrap()).collect();
            let [time, x, y] = [0, 1, 2].map(|at| Real::from_whole(numbers[at]));
            let sample = Sample { x, y, n: numbers[3].into(), a: numbers[4] == 1, b: numbers[5] == 1 };
            match &mut running {
                None => running = Some((Monitor::new(time, &sample).unwrap(), time)),
                Some((monitor, last)) => {
                    if time == *last { monitor.step(&sample) } else { monitor.flow(time, &sample) }.unwrap();
                    *last = time;
                }
            }
        }
        for it in running.unwrap().0.violations() {
            verdicts += &format!("{}={} ", it.requirement.name(), it.time.millionths());
        }
        verdicts += "\n";
    }
    std::fs::write(VERDICTS, verdicts).unwrap();
}
