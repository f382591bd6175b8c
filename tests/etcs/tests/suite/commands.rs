//! Commands and statuses against the tables of 3.13.10, whose rows the comments name.
//!
//! The train brakes at 1 m/s², with `T_be` 2 s and `T_bs` 3 s, on a level line for 108 km/h. So the
//! ceiling's W, SBI and EBI are 112, 113.5 and 115.5 km/h, and every location follows by hand.

use etcs_demos::scenario::{End, Kind, Release, Reserve};
use etcs_demos::{PLAIN, Scenario, State};
use speed_monitoring::SpeedMonitoring;
use speed_monitoring::Status::{self, Indication, Intervention, Normal, Overspeed, Warning};
use speed_monitoring::Supervision::{self, Csm, Rsm, Tsm};

/// The EOA and the SvL, or another target.
const TARGET: f64 = 7000.0;
/// Metres before the target: far from it, and past the pre-indication (30 m/s: 450 + 30 · 21).
const FAR: f64 = 3000.0;
const NEAR: f64 = 1070.0;
// At 72 km/h towards the EOA: the EBD is at 200 m, and 2, 3, 2, 4 and 5 s take 20 m each.
const EBI: f64 = 240.0;
const SBI: f64 = 300.0;
const W: f64 = 340.0;
const P: f64 = 380.0;
const I: f64 = 480.0;
/// The SBI at the release speed of 36 km/h: 50 m, and 5 s at 10 m/s.
const RELEASE: f64 = 100.0;

struct Run(Scenario, SpeedMonitoring);

fn run(change: impl FnOnce(&mut Scenario)) -> Run {
    let mut it = Scenario::parse(PLAIN).unwrap();
    let (train, one) = (&mut it.train, Some(vec![(None, 1.0)]));
    (train.kind, train.emergency_s, train.service_s) = (Kind::Gamma, Some(2.0), Some(3.0));
    (train.emergency, train.service) = (one.clone(), one.clone());
    (train.dry, train.wet) = (one.clone(), one);
    (it.track.line_speed_kmh, it.track.svl_m) = (108.0, Some(TARGET));
    it.track.release_speed_kmh = Some(Release::Given(36.0));
    it.national.compensation_inhibited = true;
    change(&mut it);
    Run(it, SpeedMonitoring::new())
}

fn plain() -> Run {
    run(|_| ())
}

fn releasable() -> Run {
    run(|it| it.national.emergency_brake_releasable = true)
}

/// The EBD has 43.5 km/h at the target, so at 72 km/h each limit is 73 m later than for the EOA.
fn loa(it: &mut Scenario) {
    (it.track.target, it.track.target_speed_kmh) = (End::Loa, 36.0);
}

impl Run {
    /// One cycle at `speed`, `before` metres from the target, and what must come of it.
    #[track_caller]
    fn at(&mut self, speed: f64, before: f64, wanted: (Supervision, Status, &str)) -> &mut Self {
        let motion = self.0.motion(State { speed, front: TARGET - before }).unwrap();
        let inputs = self.0.inputs().unwrap();
        // The second time nothing is new, and nothing may change.
        for inputs in [inputs.with(&motion), Default::default()] {
            let it = self.1.cycle(&inputs).unwrap();
            let all = [
                (it.traction_cut_off, "TCO"),
                (it.service_brake, "SB"),
                (it.emergency_brake, "EB"),
            ];
            let commands: Vec<_> = all.iter().filter(|it| it.0).map(|it| it.1).collect();
            assert_eq!((it.supervision, it.status, &*commands.join(" ")), wanted);
        }
        self.1.check_invariants().unwrap();
        self
    }

    /// A new authority, `metres` longer.
    fn extend(&mut self, metres: f64) -> &mut Self {
        (self.0.track.target_m, self.0.track.svl_m) = (TARGET + metres, Some(TARGET + metres));
        self
    }
}

#[test]
fn each_ceiling_limit_triggers_just_above_its_speed() {
    plain()
        .at(108.0, FAR, (Csm, Normal, "")) // t1
        .at(108.1, FAR, (Csm, Overspeed, "")) // t2
        .at(112.0, FAR, (Csm, Overspeed, ""))
        .at(112.1, FAR, (Csm, Warning, "")) // t3
        .at(113.5, FAR, (Csm, Warning, ""))
        .at(113.6, FAR, (Csm, Intervention, "SB")) // t4
        .at(115.5, FAR, (Csm, Intervention, "SB"))
        .at(115.6, FAR, (Csm, Intervention, "SB EB")); // t5
}

#[test]
fn a_ceiling_status_falls_only_straight_to_normal() {
    for (speed, status, commands) in
        [(109.0, Overspeed, ""), (113.0, Warning, ""), (114.0, Intervention, "SB")]
    {
        plain().at(speed, FAR, (Csm, status, commands)).at(108.1, FAR, (Csm, status, commands)).at(
            108.0,
            FAR,
            (Csm, Normal, ""),
        ); // r1
    }
}

#[test]
fn the_ceiling_emergency_brake_lasts_to_standstill_unless_the_national_value_says_otherwise() {
    plain()
        .at(116.0, FAR, (Csm, Intervention, "SB EB"))
        .at(108.0, FAR, (Csm, Intervention, "EB")) // r1
        .at(0.1, FAR, (Csm, Intervention, "EB"))
        .at(0.0, FAR, (Csm, Normal, "")); // r0
    releasable()
        .at(116.0, FAR, (Csm, Intervention, "SB EB"))
        .at(108.1, FAR, (Csm, Intervention, "SB EB"))
        .at(108.0, FAR, (Csm, Normal, "")); // r1
}

#[test]
fn a_substitute_emergency_brake_is_revoked_like_the_service_brake_unless_an_ebi_fired() {
    run(|it| it.train.service_brake_interface = false)
        .at(114.0, FAR, (Csm, Intervention, "EB"))
        .at(108.0, FAR, (Csm, Normal, ""))
        .at(116.0, FAR, (Csm, Intervention, "EB"))
        .at(114.0, FAR, (Csm, Intervention, "EB"))
        .at(108.0, FAR, (Csm, Intervention, "EB"))
        .at(0.0, FAR, (Csm, Normal, ""));
}

#[test]
fn the_national_value_forbids_the_service_brake_in_target_monitoring_alone() {
    // With no T_bs the SBI1 is the SBD, 200 m before an EOA whose SvL is far off.
    run(|it| (it.national.service_brake_allowed, it.track.svl_m) = (false, Some(TARGET + 500.0)))
        .at(114.0, FAR, (Csm, Intervention, "SB"))
        .at(108.0, FAR, (Csm, Normal, ""))
        .at(72.0, 201.0, (Tsm, Warning, "TCO"))
        .at(72.0, 199.0, (Tsm, Intervention, "TCO EB"))
        .at(45.0, 150.0, (Tsm, Indication, "")); // r3, as P is at 78 + 50 m
}

#[test]
fn each_target_limit_triggers_just_past_its_location() {
    plain()
        .at(72.0, I + 1.0, (Tsm, Normal, "")) // t2
        .at(72.0, I - 1.0, (Tsm, Indication, "")) // t3
        .at(72.0, P + 1.0, (Tsm, Indication, ""))
        .at(72.0, P - 1.0, (Tsm, Overspeed, "")) // t4
        .at(72.0, W + 1.0, (Tsm, Overspeed, ""))
        .at(72.0, W - 1.0, (Tsm, Warning, "TCO")) // t7
        .at(72.0, SBI + 1.0, (Tsm, Warning, "TCO"))
        .at(72.0, SBI - 1.0, (Tsm, Intervention, "TCO SB")) // t10
        .at(72.0, EBI + 1.0, (Tsm, Intervention, "TCO SB"))
        .at(72.0, EBI - 1.0, (Tsm, Intervention, "TCO SB EB")); // t13
}

#[test]
fn traction_is_cut_off_only_where_that_is_fitted() {
    run(|it| it.train.traction_cut_off_interface = false).at(72.0, W - 1.0, (Tsm, Warning, "")).at(
        72.0,
        SBI - 1.0,
        (Tsm, Intervention, "SB"),
    );
}

#[test]
fn the_ceiling_still_counts_in_target_monitoring() {
    // Before the indication limit at line speed, 870 m, and after it.
    for before in [NEAR, 860.0] {
        plain()
            .at(108.1, before, (Tsm, Overspeed, "")) // t5, t6
            .at(112.1, before, (Tsm, Warning, "TCO")) // t8, t9
            .at(113.6, before, (Tsm, Intervention, "TCO SB")) // t11, t12
            .at(115.6, before, (Tsm, Intervention, "TCO SB EB")); // t14
    }
}

#[test]
fn near_a_target_speed_each_limit_counts_only_above_its_margin() {
    run(loa)
        .at(36.0, 0.0, (Tsm, Normal, "")) // t1
        .at(36.1, 0.0, (Tsm, Overspeed, ""))
        .at(40.0, 0.0, (Tsm, Overspeed, ""))
        .at(40.1, 0.0, (Tsm, Warning, "TCO"))
        .at(41.5, 0.0, (Tsm, Warning, "TCO"))
        .at(41.6, 0.0, (Tsm, Intervention, "TCO SB"))
        .at(43.5, 0.0, (Tsm, Intervention, "TCO SB"))
        .at(43.6, 0.0, (Tsm, Intervention, "TCO SB EB"))
        .at(36.0, 0.0, (Tsm, Intervention, "EB")) // r1
        .at(0.0, 0.0, (Tsm, Normal, "")); // r0
}

#[test]
fn target_commands_last_until_the_train_is_back_within_the_permitted_limit() {
    for (before, status, commands) in
        [(P - 1.0, Overspeed, ""), (W - 1.0, Warning, "TCO"), (SBI - 1.0, Intervention, "TCO SB")]
    {
        // At 63 km/h P is at 311 m and W at 276 m; at 54 km/h, I at 323 m and P at 248 m; at
        // 45 km/h, I at 253 m.
        for (speed, after) in [(54.0, Indication), (45.0, Normal), (36.0, Normal)] {
            plain()
                .at(72.0, before, (Tsm, status, commands))
                .at(63.0, 290.0, (Tsm, status, commands))
                .at(speed, 280.0, (Tsm, after, "")); // r3, r2, r1
        }
    }
}

#[test]
fn the_target_emergency_brake_lasts_to_standstill_unless_the_national_value_says_otherwise() {
    // At 45 km/h I is at 253 m and P at 191 m; at 39.6 km/h, I is at 215 m.
    for (speed, after) in [(45.0, Indication), (39.6, Normal), (36.0, Normal)] {
        plain()
            .at(72.0, EBI - 1.0, (Tsm, Intervention, "TCO SB EB"))
            .at(speed, 230.0, (Tsm, Intervention, "EB"))
            .at(0.0, 200.0, (Tsm, Normal, "")); // r0
        releasable().at(72.0, EBI - 1.0, (Tsm, Intervention, "TCO SB EB")).at(
            speed,
            230.0,
            (Tsm, after, ""),
        ); // r3, r2, r1
    }
}

#[test]
fn indication_for_the_eoa_lasts_until_another_target_is_displayed() {
    plain()
        .at(72.0, I - 1.0, (Tsm, Indication, ""))
        .at(45.0, 470.0, (Tsm, Indication, ""))
        .at(0.0, 400.0, (Tsm, Indication, ""))
        .extend(100.0)
        .at(45.0, 390.0, (Tsm, Normal, "")); // r2
}

#[test]
fn indication_for_another_target_ends_at_its_speed() {
    for target in [loa, |it: &mut Scenario| {
        it.track.restrictions = vec![(TARGET, TARGET + 500.0, 36.0, false)];
        (it.track.target_m, it.track.svl_m) = (2.0 * TARGET, None);
    }] {
        run(target)
            .at(72.0, I - 72.0, (Tsm, Normal, ""))
            .at(72.0, I - 74.0, (Tsm, Indication, ""))
            .at(36.1, 400.0, (Tsm, Indication, "")) // r2 keeps it
            .at(36.0, 400.0, (Tsm, Normal, "")); // r1
    }
}

#[test]
fn the_release_speed_is_an_ebi_that_only_standstill_revokes() {
    for mut run in [plain(), releasable()] {
        run.at(36.0, 50.0, (Rsm, Indication, "")) // t1
            .at(36.1, 40.0, (Rsm, Intervention, "EB")) // t2
            .at(10.0, 30.0, (Rsm, Intervention, "EB"))
            .at(0.0, 20.0, (Rsm, Indication, "")); // r0
    }
}

#[test]
fn the_type_changes_at_the_pre_indication_and_at_the_start_of_the_release_speed() {
    plain()
        .at(36.0, 1081.0, (Csm, Normal, ""))
        .at(36.0, 1079.0, (Tsm, Normal, ""))
        .at(36.0, RELEASE + 1.0, (Tsm, Normal, ""))
        .at(36.0, RELEASE - 1.0, (Rsm, Indication, ""))
        .extend(500.0)
        .at(36.0, 90.0, (Tsm, Normal, ""))
        .extend(5000.0)
        .at(36.0, 80.0, (Csm, Normal, ""))
        .extend(0.0)
        .at(36.0, 70.0, (Rsm, Indication, ""))
        .extend(5000.0)
        .at(36.0, 60.0, (Csm, Normal, ""));
}

#[test]
fn brakes_outlast_a_change_of_type_but_traction_cut_off_does_not() {
    plain()
        .at(114.0, FAR, (Csm, Intervention, "SB"))
        .at(109.0, NEAR, (Tsm, Intervention, "SB"))
        .at(113.0, NEAR, (Tsm, Intervention, "TCO SB"))
        .extend(5000.0)
        .at(109.0, NEAR, (Csm, Intervention, "SB"));
    plain().at(113.0, NEAR, (Tsm, Warning, "TCO")).extend(5000.0).at(
        109.0,
        NEAR,
        (Csm, Warning, ""),
    );
    plain().at(37.0, 50.0, (Rsm, Intervention, "EB")).extend(5000.0).at(
        30.0,
        40.0,
        (Csm, Intervention, "EB"),
    );
}

#[test]
fn release_speed_monitoring_drops_the_service_brake_and_traction_cut_off() {
    for (speed, after) in [(36.0, (Rsm, Indication, "")), (37.0, (Rsm, Intervention, "EB"))] {
        let mut run = plain();
        run.at(72.0, SBI - 1.0, (Tsm, Intervention, "TCO SB")).at(speed, RELEASE - 1.0, after);
    }
    plain().at(72.0, EBI - 1.0, (Tsm, Intervention, "TCO SB EB")).at(
        30.0,
        RELEASE - 1.0,
        (Rsm, Intervention, "EB"),
    );
}

#[test]
fn a_reserve_holds_a_train_that_could_not_start_and_still_stop_at_the_svl() {
    // Not in the tables. Traction for 2 s, then 1 s of build-up and the stop, take 2 m each.
    for (release, kind, free) in [(Some(Release::OnBoard), Rsm, Indication), (None, Tsm, Normal)] {
        run(|it| it.track.release_speed_kmh = release).at(0.0, -0.1, (kind, free, ""));
        run(|it| {
            it.track.release_speed_kmh = release;
            it.train.reserve =
                Some(Reserve { cycle_time_s: 1.0, traction_ms2: 1.0, brake_rise_s: 2.0 });
        })
        .at(0.0, 6.1, (Tsm, Normal, ""))
        .at(0.0, 5.9, (kind, Intervention, if kind == Rsm { "EB" } else { "TCO SB EB" }))
        .extend(5000.0)
        .at(0.0, 5.9, (Csm, Normal, ""));
    }
}
