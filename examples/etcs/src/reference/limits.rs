//! Targets, limits, release speed and displayed values.

use super::{Curve, KMH, Model};
use crate::etcs::TargetKind::{
    self, EndOfAuthority, LimitOfAuthority, SpeedDrop, SupervisedLocation,
};
use crate::scenario::{End, Release};
use crate::{Scenario, State};

/// The permitted, warning, SBI and EBI speeds of a ceiling.
pub fn ceiling(v: f64) -> [f64; 4] {
    let margin = |least: f64, most: f64, v_max: f64| {
        least + (most - least) * ((v - 110.0) / (v_max - 110.0)).clamp(0.0, 1.0)
    };
    [v, v + margin(4.0, 5.0, 140.0), v + margin(5.5, 10.0, 210.0), v + margin(7.5, 15.0, 210.0)]
}

fn f41(v: f64) -> f64 {
    (2.0 + 10.0 * (v - 30.0) / 470.0).clamp(2.0, 12.0)
}

/// A target with its curves.
#[expect(missing_docs, reason = "the names say it")]
pub struct Goal {
    pub kind: TargetKind,
    pub location: f64,
    pub speed: f64,
    pub curve: Curve,
    pub guidance: Option<Curve>,
}

impl Goal {
    /// Whether this is the EOA or the SvL.
    pub fn is_end(&self) -> bool {
        matches!(self.kind, EndOfAuthority | SupervisedLocation)
    }
}

/// The limits of one target at one speed.
#[derive(Clone, Copy, Debug)]
pub struct TargetLimits {
    /// The locations I, P, W, SBI and EBI. For the EOA the last is the SBD.
    pub locations: [f64; 5],
    v_bec: f64,
    d_bec: f64,
    t_bs2: f64,
}

/// One target in one cycle.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    /// The target.
    pub goal: &'a Goal,
    /// The front that its limits are compared with.
    pub front: f64,
    /// Its limits.
    pub limits: TargetLimits,
    speed: f64,
}

impl Cycle<'_> {
    /// The permitted and intervention speeds, at least the target's, `ahead` metres further on.
    pub fn displayed(&self, ahead: f64) -> [f64; 2] {
        let Self { goal, limits, speed, .. } = *self;
        let front = self.front + ahead;
        let [permitted, intervention] = [4.0 + limits.t_bs2, limits.t_bs2].map(|time| {
            match front + speed / KMH * time + limits.d_bec {
                at if at >= goal.curve.foot() => goal.speed,
                at => (goal.curve.speed(at) - (limits.v_bec - speed)).max(goal.speed),
            }
        });
        let guided = goal.guidance.as_ref().map_or(f64::INFINITY, |curve| curve.speed(front));
        [permitted.min(guided), intervention]
    }
}

/// What a scenario should give.
pub struct Reference<'a> {
    scenario: &'a Scenario,
    /// The start and speed of each element.
    mrsp: Vec<(f64, f64)>,
    descent: f64,
    rise_share: f64,
    /// The drops of the MRSP, then the LOA, or the SvL and the EOA.
    pub goals: Vec<Goal>,
}

impl<'a> Reference<'a> {
    /// For a scenario in which every deceleration is above zero.
    pub fn new(scenario: &'a Scenario) -> Self {
        let (model, track) = (Model(scenario), &scenario.track);
        let (descent, rise_share) = (model.steepest_descent(), model.rise_share());
        let mut it =
            Self { scenario, mrsp: mrsp(scenario), descent, rise_share, goals: Vec::new() };
        let drops = it.mrsp.windows(2).filter(|pair| pair[1].1 < pair[0].1);
        let mut targets: Vec<_> = drops.map(|pair| (SpeedDrop, pair[1].0, pair[1].1)).collect();
        match track.target {
            End::Loa => targets.push((LimitOfAuthority, track.target_m, track.target_speed_kmh)),
            End::Eoa => targets.extend([
                (SupervisedLocation, track.svl_m.unwrap_or(track.target_m), 0.0),
                (EndOfAuthority, track.target_m, 0.0),
            ]),
        }
        for (kind, location, speed) in targets {
            let safe = |v| Curve::new(&model, |v, d| model.safe(v, d), (location, v), speed);
            let curve = match kind {
                EndOfAuthority => {
                    Curve::new(&model, |v, d| model.expected(v, d), (location, 0.0), 0.0)
                }
                SupervisedLocation => safe(0.0),
                _ => safe(ceiling(speed)[3]),
            };
            let mut goal = Goal { kind, location, speed, curve, guidance: None };
            if scenario.national.guidance_allowed && scenario.train.normal_service.is_some() {
                let foot = if goal.is_end() { location } else { it.permitted_foot(&goal) };
                goal.guidance =
                    Some(Curve::new(&model, |v, d| model.normal(v, d), (foot, speed), speed));
            }
            it.goals.push(goal);
        }
        it
    }

    fn limits(&self, goal: &Goal, v: f64, under_reading: f64, a: f64) -> TargetLimits {
        let Scenario { train, national, .. } = self.scenario;
        let (t_be, t_bs) = Model(self.scenario).build_up(goal.speed);
        let t_bs2 = if train.service_brake_interface && national.service_brake_allowed {
            t_bs
        } else {
            0.0
        };
        let cut = train.t_traction_cut_off_s;
        let (t_traction, t_berem, a1, a2) = if let Some(reserve) = train.reserve {
            let (a1, a2) = (reserve.traction_ms2 + self.descent, self.descent);
            let t_berem = (t_be - cut).max(0.0) + self.rise_share * reserve.brake_rise_s;
            (cut + reserve.cycle_time_s, t_berem, a1.max(a), a2.max(a.min(0.4)))
        } else {
            let saved = if train.traction_cut_off_interface { 2.0 + t_bs2 } else { 0.0 };
            let t_traction = (cut - saved).max(0.0);
            (t_traction, (t_be - t_traction).max(0.0), a, a.clamp(0.0, 0.4))
        };
        let v_d0 = if national.compensation_inhibited { 0.0 } else { under_reading };
        let (v_d1, v_d2) = (a1 * t_traction * KMH, a2 * t_berem * KMH);
        let u = (v + v_d0 + v_d1).max(goal.speed);
        let run = (v + v_d0 + v_d1 / 2.0).max(goal.speed) * t_traction + (u + v_d2 / 2.0) * t_berem;
        let (v_bec, d_bec) =
            if goal.kind == EndOfAuthority { (v, 0.0) } else { (u + v_d2, run / KMH) };
        let ebi = goal.curve.location(v_bec) - d_bec;
        let sbi = ebi - v / KMH * t_bs2;
        let guided = goal.guidance.as_ref().map_or(f64::INFINITY, |curve| curve.location(v));
        let permitted = (sbi - v / KMH * 4.0).min(guided);
        let indication = permitted - v / KMH * (0.8 * t_bs).max(5.0);
        let locations = [indication, permitted, sbi - v / KMH * 2.0, sbi, ebi];
        TargetLimits { locations, v_bec, d_bec, t_bs2 }
    }

    /// `V_bec` for the SvL, if there is one, at a speed, its under-reading and an acceleration.
    pub fn v_bec(&self, v: f64, under_reading: f64, a: f64) -> Option<f64> {
        let svl = self.goals.iter().find(|goal| goal.kind == SupervisedLocation)?;
        Some(self.limits(svl, v, under_reading, a).v_bec)
    }

    fn predicted(&self, goal: &Goal, v: f64) -> [f64; 5] {
        self.limits(goal, v, f41(v), 0.0).locations
    }

    /// `d_P` at the target speed.
    pub fn permitted_foot(&self, goal: &Goal) -> f64 {
        self.predicted(goal, goal.speed)[3] - goal.speed / KMH * 4.0
    }

    /// The lowest MRSP between two locations.
    pub fn lowest_speed(&self, from: f64, to: f64) -> f64 {
        let first = self.mrsp.iter().rfind(|step| step.0 <= from.min(to)).unwrap().1;
        let between = self.mrsp.iter().filter(|step| from < step.0 && step.0 <= to);
        between.map(|step| step.1).fold(first, f64::min)
    }

    /// The pre-indication location of a target. It jumps where the indication limit crosses a step
    /// of the MRSP; if that is within `doubt` metres, this is the earlier side.
    pub fn pre_indication(&self, goal: &Goal, doubt: f64) -> Option<f64> {
        let indication = |v| if v > goal.speed { self.predicted(goal, v)[0] } else { f64::MAX };
        let scan = |shift: f64| {
            self.mrsp.iter().enumerate().find_map(|(n, &(start, v))| {
                let found = match self.mrsp.get(n + 1) {
                    Some(&(end, next)) if indication(v) + shift > end => {
                        (indication(next) + shift <= end).then_some(end)
                    }
                    _ => Some(indication(v)).filter(|&at| start < at + shift && at < f64::MAX),
                };
                found.map(|at| at - v / KMH * 7.0)
            })
        };
        [-doubt, doubt].into_iter().filter_map(scan).reduce(f64::min)
    }

    /// The release speed, were the trip `ahead` metres later.
    pub fn release_speed(&self, ahead: f64) -> Option<f64> {
        let Scenario { train, track, odometry, .. } = self.scenario;
        let source = track.release_speed_kmh.filter(|_| track.target == End::Eoa)?;
        let interval = 2.0 * 12.0 + 10.0 + 0.1 * (track.target_m - track.reference_m).max(0.0);
        let antenna = if track.radio { 0.0 } else { train.antenna_to_front_m };
        let trip = track.target_m + antenna + interval.max(2.0 * odometry.position_error_m) + ahead;
        let highest = self.mrsp.iter().map(|step| step.1).fold(0.0, f64::max);
        let on_board = |goal: &Goal| {
            let (mut low, mut high) = (goal.speed, 600.0);
            for _ in 0..50 {
                let v = (low + high) / 2.0;
                let ebi =
                    self.limits(goal, v, f41(v).max(odometry.under_reading_kmh), 0.0).locations[4];
                (low, high) = if ebi >= trip { (v, high) } else { (low, v) };
            }
            low
        };
        let svl = track.svl_m.unwrap_or(track.target_m);
        let binds = |goal: &&Goal| {
            goal.kind == SupervisedLocation || (trip - ahead..=svl).contains(&goal.location)
        };
        let speed = highest.min(match source {
            Release::Given(speed) => speed,
            Release::National => 40.0,
            Release::OnBoard => {
                self.goals.iter().filter(binds).map(on_board).fold(highest, f64::min)
            }
        });
        let [svl_start, eoa_start] = self.release_starts(speed);
        Some(speed.min(self.lowest_speed(svl_start.min(eoa_start), trip)))
    }

    /// Where release speed monitoring starts for the SvL and for the EOA.
    pub fn release_starts(&self, speed: f64) -> [f64; 2] {
        self.goals.last_chunk().unwrap().each_ref().map(|goal| self.predicted(goal, speed)[3])
    }

    /// The targets that are supervised in `state`.
    pub fn cycle(&self, State { speed, front }: State) -> Vec<Cycle<'_>> {
        let odometry = self.scenario.odometry;
        let cycle = |goal| {
            let limits =
                self.limits(goal, speed, odometry.under_reading_kmh, odometry.acceleration_ms2);
            let error = if goal.kind == EndOfAuthority { 0.0 } else { odometry.position_error_m };
            Cycle { goal, front: front + error, limits, speed }
        };
        let all = self.goals.iter().map(cycle);
        all.filter(|it| it.goal.kind != SpeedDrop || it.front <= it.goal.location).collect()
    }
}

fn mrsp(Scenario { train, track, .. }: &Scenario) -> Vec<(f64, f64)> {
    let spans = track.restrictions.iter().map(|&(start, end, speed, whole_train)| {
        (start, end + if whole_train { train.length_m } else { 0.0 }, speed)
    });
    let mut starts: Vec<_> = spans.clone().flat_map(|it| [it.0, it.1]).chain([f64::MIN]).collect();
    starts.sort_by(f64::total_cmp);
    let lowest = |d| {
        let in_force = spans.clone().filter(|it| it.0 <= d && d < it.1);
        in_force.map(|it| it.2).fold(track.line_speed_kmh.min(train.max_speed()), f64::min)
    };
    let mut steps: Vec<_> = starts.into_iter().map(|d| (d, lowest(d))).collect();
    steps.dedup_by_key(|step| step.1);
    steps
}
