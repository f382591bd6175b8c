//! The release speed, and where its monitoring starts (3.13.9.4).

use super::authority::Extent;
use super::curve::Curve;
use super::curves::supervised;
use super::motion::Reading;
use super::run::Run;
use super::{
    Acceleration, Authority, BuildUp, Distance, Ebd, Error, Location, Mrsp, NationalValues,
    Positioning, ReleaseSpeed, Sbd, Speed, TargetKind, TrainData,
};

/// The predicted SBI1 of the EOA and SBI2 of the SvL at the release speed (3.13.9.4.6).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Start {
    eoa: Location,
    svl: Location,
}

/// The release speed and the start of its monitoring, if the authority has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Release(Option<(Speed, Start)>);

impl Release {
    /// No release speed, so that the train is supervised down to standstill.
    pub const NONE: Self = Self(None);

    /// The release speed.
    pub fn speed(&self) -> Option<Speed> {
        self.0.map(|(speed, _)| speed)
    }

    /// Where release speed monitoring starts, for a train whose position is exact.
    pub fn start(&self) -> Option<Location> {
        self.0.map(|(_, start)| start.eoa.min(start.svl))
    }

    pub(super) fn started(&self, reading: &Reading) -> bool {
        self.0
            .is_some_and(|(_, start)| reading.estimated > start.eoa || reading.max_safe > start.svl)
    }
}

/// The release speed that the authority asks for, no higher than the MRSP where it applies.
pub fn release(
    authority: &Authority,
    mrsp: &Mrsp,
    ebd: &Ebd,
    sbd: &Sbd,
    build_up: &BuildUp,
    train: &TrainData,
    national: &NationalValues,
) -> Result<Release, Error> {
    train.require_given()?;
    let Extent::End { eoa, svl, release, positioning } = authority.0.ok_or(Error::Missing)? else {
        return Ok(Release::NONE);
    };
    let trip = trip_location(eoa, &positioning, train, national)?;
    let highest = mrsp.highest()?;
    let speed = match release {
        ReleaseSpeed::None => return Ok(Release::NONE),
        ReleaseSpeed::Given(speed) => speed.min(highest),
        ReleaseSpeed::National => national.release_speed.min(highest),
        ReleaseSpeed::OnBoard => {
            let mut binding = ebd.0.iter().filter(|curve| {
                curve.target().is_eoa_or_svl() || (trip..=svl).contains(&curve.target().location)
            });
            binding.try_fold(highest, |most, curve| {
                on_board(curve, trip, most, positioning.under_reading, build_up)
            })?
        }
    };
    let start = |speed| {
        let sbi = |kind| {
            let curve = supervised(ebd, sbd)?.find(|(_, curve)| curve.target().kind == kind);
            let (_, curve) = curve.ok_or(Error::Missing)?;
            Ok(Run::predicted(speed, curve, build_up)?.limits(curve, None)?.sbi)
        };
        Ok(Start {
            eoa: sbi(TargetKind::EndOfAuthority)?,
            svl: sbi(TargetKind::SupervisedLocation)?,
        })
    };
    // 3.13.9.4.9
    let presumed = start(speed)?;
    let speed = speed.min(mrsp.lowest(presumed.eoa.min(presumed.svl), trip)?);
    Ok(Release(Some((speed, start(speed)?))))
}

/// The furthest that the front can be when the train is tripped (3.13.9.4.8.2).
fn trip_location(
    eoa: Location,
    positioning: &Positioning,
    train: &TrainData,
    national: &NationalValues,
) -> Result<Location, Error> {
    let accuracy = positioning.accuracy.unwrap_or(national.location_accuracy);
    let drift = Distance(eoa.beyond(positioning.reference).0.saturating_add(9) / 10);
    let interval = accuracy.plus(accuracy)?.plus(Distance(10_000))?.plus(drift)?;
    let antenna = if positioning.level_1 { train.antenna_to_front } else { Distance::ZERO };
    eoa.plus(antenna)?.plus(interval.max(positioning.confidence_interval))
}

/// The highest speed up to `most` at which a trip still keeps the train under `curve`.
///
/// The iteration of 3.13.9.4.8.2 need not converge, so this bisects, as version 3.4.0 allows.
fn on_board(
    curve: Curve<'_>,
    trip: Location,
    most: Speed,
    under_reading: Speed,
    build_up: &BuildUp,
) -> Result<Speed, Error> {
    let delays = build_up.delays()?.get(curve.target().speed);
    let (mut low, mut high) = (curve.target().speed.min(most), most);
    while low < high {
        let middle = high.less(Speed(high.less(low).0 / 2));
        let allowance = build_up.predicted_allowance(middle).max(build_up.allowance(under_reading));
        let run = Run::new(middle, allowance, Acceleration::ZERO, delays, curve.deceleration)?;
        if run.limits(curve, None)?.ebi >= trip {
            low = middle;
        } else {
            high = middle.less(Speed(1));
        }
    }
    Ok(low)
}
