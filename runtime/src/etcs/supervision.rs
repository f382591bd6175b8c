//! The work of each cycle: the limits of every target, and the most restrictive of them.

use super::curve::Curve;
use super::curves::supervised;
use super::limits::Passed;
use super::run::{Run, TargetLimits, permitted_at_target_speed};
use super::{
    BuildUp, Ceiling, Distance, Ebd, Error, Gui, Limits, Location, Motion, Mrsp, Release, Sbd,
    Speed,
};

/// A target as the train sees it now.
#[derive(Clone, Copy)]
struct Seen<'a> {
    curve: Curve<'a>,
    run: &'a Run,
    front: Location,
    limits: TargetLimits,
    /// No higher than that of any earlier target.
    permitted_speed: Speed,
}

impl Seen<'_> {
    /// How far the front is from the SBI, in ticks; negative beyond it.
    fn lead(&self) -> i32 {
        self.limits.sbi.0.saturating_sub(self.front.0)
    }

    fn intervention_speed(&self) -> Result<Speed, Error> {
        let location = self.front.plus(self.run.intervention)?;
        self.run.displayed(self.curve, &self.limits, location, Speed::MAX)
    }

    fn distance(&self) -> Distance {
        self.curve.target().location.beyond(self.front)
    }

    /// Notes the limits that are passed, each of which counts above its speed in `floor`.
    fn compare(&self, speed: Speed, floor: Ceiling, passed: &mut Passed) {
        let Self { front, limits, .. } = *self;
        passed.indication |= speed > floor.permitted && front > limits.indication;
        passed.permitted |= speed > floor.permitted && front > limits.permitted;
        passed.warning |= speed > floor.warning && front > limits.warning;
        passed.sbi |= speed > floor.sbi && front > limits.sbi;
        passed.ebi |= speed > floor.ebi && front > limits.ebi && !self.curve.target().is_eoa();
    }
}

/// The limits for the train's present motion (3.13.9.2, 3.13.9.3, 3.13.10.4).
pub fn limits(
    motion: &Motion,
    mrsp: &Mrsp,
    ebd: &Ebd,
    sbd: &Sbd,
    gui: &Gui,
    build_up: &BuildUp,
    release: &Release,
) -> Result<Limits, Error> {
    let reading = motion.reading()?;
    let (speed, allowance) = (reading.speed, build_up.allowance(reading.under_reading));
    let (delays, track) = (build_up.delays()?, &ebd.0.deceleration);
    let runs = delays.map(|it| Run::new(speed, allowance, reading.acceleration, it, track))?;
    let at_end = Ceiling::flat(release.speed().unwrap_or(Speed::ZERO));

    let mut passed = Passed { release_start: release.started(reading), ..Passed::default() };
    let mut ebi = Location::MAX;
    let [mut eoa, mut svl, mut earliest, mut shown] = [None::<Seen<'_>>; 4];
    for (index, curve) in supervised(ebd, sbd)? {
        let target = curve.target();
        let Some(front) = target.front(reading) else { continue };
        let (run, guidance) = (runs.get(target.speed), gui.curve(index, target)?);
        let limits = run.limits(curve, guidance)?;
        let reacted = front.plus(run.driver)?.plus(run.intervention)?;
        let lowest = shown.map_or(Speed::MAX, |other| other.permitted_speed);
        let mut permitted_speed = run.displayed(curve, &limits, reacted, lowest)?;
        if let Some(guidance) = guidance {
            permitted_speed = guidance.speed_at(front, permitted_speed)?;
        }
        let seen = Seen { curve, run, front, limits, permitted_speed };
        if target.is_eoa_or_svl() {
            seen.compare(speed, at_end, &mut passed);
            *(if target.is_eoa() { &mut eoa } else { &mut svl }) = Some(seen);
        } else {
            seen.compare(speed, Ceiling::above(target.speed)?, &mut passed);
        }
        if !target.is_eoa() {
            ebi = ebi.min(limits.ebi);
            if earliest.is_none_or(|other| limits.sbi < other.limits.sbi) {
                earliest = Some(seen);
            }
        }
        if shown.is_none_or(|other| permitted_speed < other.permitted_speed) {
            shown = Some(seen);
        }
    }
    let (earliest, shown) = earliest.zip(shown).ok_or(Error::Missing)?;
    // Released at each standstill, a train could hop past an SvL that is too near for a trip.
    passed.cornered = delays.stop.reserve.is_some()
        && at_end.ebi == Speed::ZERO
        && svl.is_some_and(|svl| svl.front > svl.limits.ebi);
    // 3.13.9.3.3.9
    let first = eoa.filter(|eoa| eoa.lead() <= earliest.lead()).unwrap_or(earliest).limits;

    // The driver sees the EOA and the SvL as one target.
    let (target, intervention_speed, target_distance) = match eoa.zip(svl) {
        Some((eoa, svl)) if shown.curve.target().is_eoa_or_svl() => (
            eoa.curve.target(),
            eoa.intervention_speed()?.min(svl.intervention_speed()?).max(at_end.sbi),
            eoa.distance().min(svl.distance()),
        ),
        _ => (
            shown.curve.target(),
            shown.intervention_speed()?.max(Ceiling::above(shown.curve.target().speed)?.sbi),
            permitted_at_target_speed(shown.curve, build_up)?.beyond(shown.front),
        ),
    };
    let ceiling = Ceiling::above(mrsp.lowest(reading.min_safe, reading.max_safe)?)?;
    Ok(Limits {
        speed,
        ceiling,
        ebi,
        sbi1: eoa.map(|eoa| eoa.limits.sbi),
        sbi2: earliest.limits.sbi,
        floi: first.sbi,
        warning: first.warning,
        permitted: first.permitted,
        indication: first.indication,
        target,
        target_distance,
        permitted_speed: shown.permitted_speed.min(ceiling.permitted),
        intervention_speed: intervention_speed.min(ceiling.sbi),
        release_speed: release.speed(),
        passed: Some(passed),
    })
}
