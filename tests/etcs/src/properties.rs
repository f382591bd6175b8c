//! Compares a [`Monitor`] with the reference on seeded scenarios.

use std::collections::BTreeMap;

use fastrand::Rng;

use etcs_demos::etcs::{self, Location, Motion, Speed, TargetKind};
use etcs_demos::real::{Real, exact};
use etcs_demos::reference::{Cycle, Reference, ceiling};
use etcs_demos::{Monitor, Results, Scenario, State, random};

/// How far to the safe side a location may be, in metres.
pub const TOLERANCE: f64 = 0.1;
/// How far to the safe side a speed may be in km/h, besides the effect of [`TOLERANCE`].
const SPEED_TOLERANCE: f64 = 1e-4;
/// The reference's own rounding, which is all that the unsafe side is allowed.
const NOISE: f64 = 1e-7;

/// What the checks have seen.
#[derive(Debug, Default)]
pub struct Summary {
    /// The largest deviation of each location, in metres.
    pub worst: BTreeMap<&'static str, f64>,
    /// How often each comparison was false and true.
    pub outcomes: BTreeMap<&'static str, [usize; 2]>,
    context: String,
}

/// Checks 25 states in the scenario of each seed, and panics at the first difference.
pub fn check(monitor: &mut Monitor, seeds: std::ops::Range<u64>) -> Summary {
    let mut summary = Summary::default();
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let scenario = random::scenario(&mut rng);
        let (inputs, reference) = (scenario.inputs().unwrap(), Reference::new(&scenario));
        for _ in 0..25 {
            let state = random::state(&mut rng, &scenario);
            summary.context = format!("seed {seed}, {state:?}");
            let motion = scenario.motion(state).unwrap();
            let results = monitor.cycle(&inputs, &motion);
            let results = results.unwrap_or_else(|error| panic!("{}: {error}", summary.context));
            let case = Case { scenario: &scenario, reference: &reference, state, motion, results };
            let cycles = reference.cycle(state);
            summary.stored(&case);
            summary.locations(&case, &cycles);
            summary.comparisons(&case, &cycles);
            summary.display(&case, &cycles);
        }
    }
    summary
}

struct Case<'a> {
    scenario: &'a Scenario,
    reference: &'a Reference<'a>,
    state: State,
    motion: Motion,
    results: Results<'a>,
}

impl Case<'_> {
    fn ceiling(&self) -> [f64; 4] {
        let (front, error) = (self.state.front, self.scenario.odometry.position_error_m);
        ceiling(self.reference.lowest_speed(front - error, front + error))
    }

    /// The speeds above which a target's P, W, SBI and EBI count.
    fn floor(&self, cycle: &Cycle) -> [f64; 4] {
        let release = self.results.release.speed().map_or(0.0, Real::real);
        if cycle.goal.is_end() { [release; 4] } else { ceiling(cycle.goal.speed) }
    }

    /// Whether a reserve holds the train short of the SvL, were it `ahead` metres further on.
    fn held(&self, cycles: &[Cycle], ahead: f64) -> bool {
        let svl = cycles.iter().find(|it| it.goal.kind == TargetKind::SupervisedLocation);
        self.scenario.train.reserve.is_some()
            && svl.is_some_and(|it| {
                self.floor(it)[3] == 0.0 && it.front + ahead > it.limits.locations[4]
            })
    }
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::MAX, f64::min)
}

impl Summary {
    fn metres(&mut self, name: &'static str, got: impl Real, wanted: f64) {
        let short = wanted - got.real();
        assert!(
            (-NOISE..=TOLERANCE).contains(&short),
            "{}: {name} is {short} m short",
            self.context
        );
        let worst = self.worst.entry(name).or_default();
        *worst = worst.max(short);
    }

    /// `wanted` is given how much further on to take the train.
    fn speed(&self, name: &str, got: Speed, wanted: impl Fn(f64) -> f64) {
        let (got, range) = (got.real(), wanted(TOLERANCE) - SPEED_TOLERANCE..=wanted(0.0) + NOISE);
        assert!(range.contains(&got), "{}: {name} is {got}, outside {range:?}", self.context);
    }

    fn flag(
        &mut self,
        name: &'static str,
        got: Result<bool, etcs::Error>,
        wanted: impl Fn(f64) -> bool,
    ) {
        let got = got.unwrap();
        assert!(
            (wanted(-NOISE)..=wanted(TOLERANCE)).contains(&got),
            "{}: {name} is {got}",
            self.context
        );
        self.outcomes.entry(name).or_default()[usize::from(got)] += 1;
    }

    fn stored(&mut self, Case { reference, results, state, .. }: &Case) {
        let (targets, speed) = (results.targets.as_slice(), exact(state.speed).unwrap());
        let got: Vec<_> =
            targets.iter().map(|it| (it.kind, it.location.real(), it.speed.real())).collect();
        let wanted: Vec<_> =
            reference.goals.iter().map(|it| (it.kind, it.location, it.speed)).collect();
        assert_eq!(got, wanted, "{}", self.context);
        for (target, goal) in targets.iter().zip(&reference.goals) {
            let (name, got) = match target.kind {
                TargetKind::EndOfAuthority => ("SBD", results.sbd.location(target, speed)),
                _ => ("EBD", results.ebd.location(target, speed)),
            };
            self.metres(name, got.unwrap(), goal.curve.location(state.speed));
            let got = results.gui.location(target, speed).ok();
            self.optional("GUI", got, goal.guidance.as_ref().map(|it| it.location(state.speed)));
            let got = results.pre_indication.location(target);
            let exact = reference.pre_indication(goal, 0.0);
            let jumped = got.zip(exact).is_some_and(|(got, exact)| got.real() < exact - TOLERANCE);
            let wanted = if jumped { reference.pre_indication(goal, TOLERANCE) } else { exact };
            self.optional("pre-indication", got, wanted);
        }
        let release = results.release.speed();
        assert_eq!(release.is_some(), reference.release_speed(0.0).is_some(), "{}", self.context);
        assert_eq!(results.limits.release_speed(), release, "{}", self.context);
        if let Some(speed) = release {
            self.speed("release speed", speed, |ahead| reference.release_speed(ahead).unwrap());
        }
        let start = release.map(|it| least(reference.release_starts(it.real()).into_iter()));
        self.optional("release start", results.release.start(), start);
    }

    fn optional(&mut self, name: &'static str, got: Option<Location>, wanted: Option<f64>) {
        assert_eq!(got.is_some(), wanted.is_some(), "{}: {name}", self.context);
        if let Some((got, wanted)) = got.zip(wanted) {
            self.metres(name, got, wanted);
        }
    }

    fn locations(&mut self, case: &Case, cycles: &[Cycle]) {
        let it = case.results.limits;
        let got = [it.indication(), it.permitted(), it.warning(), it.floi(), it.ebi()];
        assert!(got.is_sorted() && it.sbi2() <= it.ebi(), "{}: {it:?}", self.context);

        let sbi = |cycle: &Cycle| cycle.limits.locations[3];
        let (eoa, others): (Vec<Cycle>, Vec<Cycle>) =
            cycles.iter().partition(|it| it.goal.kind == TargetKind::EndOfAuthority);
        self.metres("EBI", it.ebi(), least(others.iter().map(|it| it.limits.locations[4])));
        self.metres("SBI2", it.sbi2(), least(others.iter().map(sbi)));
        self.optional("SBI1", it.sbi1(), eoa.first().map(sbi));

        // Of targets that are level within the tolerance, any may be the FLOI's.
        let lead = |cycle: &Cycle| sbi(cycle) - cycle.front;
        let level =
            cycles.iter().filter(|it| lead(it) <= least(cycles.iter().map(lead)) + TOLERANCE);
        let miss = |it: &Cycle| {
            (0..4).map(|n| (it.limits.locations[n] - got[n].real()).abs()).sum::<f64>()
        };
        let first = level.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap();
        for (n, name) in ["I", "P", "W", "FLOI"].into_iter().enumerate() {
            self.metres(name, got[n], first.limits.locations[n]);
        }
    }

    fn comparisons(&mut self, case: &Case, cycles: &[Cycle]) {
        let Case { results, reference, state: State { speed, front }, .. } = *case;
        let (limits, got) = (results.limits, results.limits.ceiling());
        let ceilings = [
            ("above P", got.permitted, etcs::above_ceiling_permitted(limits)),
            ("above W", got.warning, etcs::above_ceiling_warning(limits)),
            ("above SBI", got.sbi, etcs::above_ceiling_sbi(limits)),
            ("above EBI", got.ebi, etcs::above_ceiling_ebi(limits)),
        ];
        for ((name, got, above), wanted) in ceilings.into_iter().zip(case.ceiling()) {
            self.speed(name, got, |_| wanted);
            self.flag(name, above, |_| speed > wanted + NOISE);
        }
        let passed = [
            ("past I", etcs::past_indication(limits)),
            ("past P", etcs::past_permitted(limits)),
            ("past W", etcs::past_warning(limits)),
            ("past SBI", etcs::past_sbi(limits)),
            ("past EBI", etcs::past_ebi(limits)),
        ];
        for (n, (name, got)) in passed.into_iter().enumerate() {
            let counts = |it: &&Cycle| {
                speed > case.floor(it)[n.saturating_sub(1)] + NOISE
                    && (n < 4 || it.goal.kind != TargetKind::EndOfAuthority)
            };
            self.flag(name, got, |ahead| {
                cycles.iter().filter(counts).any(|it| it.front + ahead > it.limits.locations[n])
                    || n == 4 && case.held(cycles, ahead)
            });
        }
        let got = etcs::past_pre_indication(results.pre_indication, &case.motion);
        self.flag("past pre-indication", got, |ahead| {
            cycles.iter().any(|it| {
                reference
                    .pre_indication(it.goal, ahead.max(0.0))
                    .is_some_and(|at| it.front + ahead > at)
            })
        });
        let release = results.release.speed().map(Real::real);
        self.flag("past release start", etcs::past_release_start(limits), |ahead| {
            release.map(|it| reference.release_starts(it)).is_some_and(|[svl, eoa]| {
                front + ahead > eoa.min(svl - case.scenario.odometry.position_error_m)
            })
        });
        self.flag("above release", etcs::above_release_speed(limits), |ahead| {
            speed > release.unwrap_or(0.0) || case.held(cycles, ahead)
        });
        self.flag("standstill", etcs::at_standstill(limits), |_| speed == 0.0);
    }

    fn display(&mut self, case: &Case, cycles: &[Cycle]) {
        let (limits, ceiling) = (case.results.limits, case.ceiling());
        let lowest =
            |of: &[Cycle], n: usize, ahead| least(of.iter().map(|it| it.displayed(ahead)[n]));
        self.speed("permitted", limits.permitted_speed(), |ahead| {
            lowest(cycles, 0, ahead).min(ceiling[0])
        });

        let target = etcs::displayed_target(limits).unwrap();
        let is_end = target.kind == TargetKind::EndOfAuthority;
        self.flag("displays the end", etcs::displays_end_of_authority(limits), |_| is_end);
        let is_shown = |it: &Cycle| match it.goal {
            goal if is_end => goal.is_end(),
            goal => (goal.kind, goal.location) == (target.kind, target.location.real()),
        };
        let shown: Vec<_> = cycles.iter().copied().filter(is_shown).collect();
        let most = lowest(cycles, 0, 0.0) + SPEED_TOLERANCE;
        assert!(lowest(&shown, 0, TOLERANCE) <= most, "{}: {target:?} is displayed", self.context);
        assert_eq!(limits.target_speed().real(), shown[0].goal.speed, "{}", self.context);
        self.flag("above target", etcs::above_target_speed(limits), |_| {
            case.state.speed > shown[0].goal.speed
        });
        self.speed("intervention", limits.intervention_speed(), |ahead| {
            lowest(&shown, 1, ahead).max(case.floor(&shown[0])[2]).min(ceiling[2])
        });
        let distance = |it: &Cycle| {
            (if is_end { it.goal.location } else { case.reference.permitted_foot(it.goal) })
                - it.front
        };
        self.metres(
            "target distance",
            limits.target_distance(),
            least(shown.iter().map(distance)).max(0.0),
        );
    }
}
