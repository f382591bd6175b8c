//! The train's data and the track's: at their most, 10 targets and 30 gradient steps.

use speed_monitoring::runtime::etcs::{
    Acceleration, Adhesion, Authority, BrakePosition, Distance, Error, Gradient, GradientProfile,
    Location, NationalValues, Positioning, ReleaseSpeed, Reserve, Speed, SpeedRestrictions, Time,
    TrainData,
};
use speed_monitoring::{Bound, Inputs};

use crate::train::{DOUBT_MM, TRACTION, Train};

pub const CYCLE_MS: i32 = 400;
/// From the EOA to the SvL, in metres.
pub const OVERLAP: i32 = 200;
/// Where the last restriction starts, in metres.
pub const LAST_RESTRICTION: i32 = restriction_start(7);

const fn restriction_start(number: i32) -> i32 {
    2000 + 550 * number
}

/// A message from trackside. Places are in metres.
pub struct Update {
    /// It comes once the front is here.
    from: i32,
    pub eoa: i32,
    restrictions: i32,
    slippery_from: i32,
    brake_percentage: u16,
}

pub const UPDATES: [Update; 3] = [
    Update { from: 0, eoa: 3000, restrictions: 2, slippery_from: 9000, brake_percentage: 120 },
    Update { from: 500, eoa: 7000, restrictions: 8, slippery_from: 9000, brake_percentage: 135 },
    Update { from: 1200, eoa: 7000, restrictions: 8, slippery_from: 5000, brake_percentage: 135 },
];

pub struct Data {
    train: TrainData,
    national: NationalValues,
    gradients: GradientProfile,
    adhesion: Adhesion,
    restrictions: SpeedRestrictions,
    authority: Authority,
}

impl Update {
    pub fn is_due(&self, train: &Train) -> bool {
        train.front_mm >= 1000 * self.from
    }

    #[inline(never)]
    pub fn data(&self) -> Result<Data, Error> {
        let (at, kmh) = (Location::from_metres, Speed::from_kmh);
        let (length, cut_off) = (Distance::from_metres(400)?, Time::from_millis(1000)?);
        let mut train = TrainData::new(BrakePosition::PassengerP, length, kmh(160)?, cut_off);
        train.brake_percentage = Some(self.brake_percentage);
        (train.service_brake_fitted, train.traction_cut_off_fitted) = (true, true);
        train.reserve = Some(Reserve {
            cycle_time: Time::from_millis(CYCLE_MS)?,
            traction: Acceleration::from_mm_per_s2(TRACTION)?,
            brake_rise: Time::from_millis(4000)?,
        });
        let mut steps = [(Location::ZERO, Gradient::ZERO); 30];
        for (number, step) in (0..30).zip(&mut steps) {
            let start = at(number * (self.eoa + OVERLAP) / 30)?;
            *step = (start, Gradient::from_per_mille(number * 7 % 25 - 12)?);
        }
        let mut restrictions = SpeedRestrictions::new(kmh(140)?);
        for number in 0..self.restrictions {
            let (start, speed) = (restriction_start(number), kmh(130 - 10 * number)?);
            restrictions = restrictions.with(at(start)?, at(start + 300)?, speed)?;
        }
        let mut positioning = Positioning::DEFAULT;
        (positioning.reference, positioning.level_1) = (at(self.eoa - 200)?, false);
        positioning.confidence_interval = Distance::from_ticks(2 * DOUBT_MM)?;
        let (eoa, svl) = (at(self.eoa)?, at(self.eoa + OVERLAP)?);
        Ok(Data {
            train,
            national: NationalValues::DEFAULT,
            gradients: GradientProfile::new(&steps)?,
            adhesion: Adhesion::NORMAL
                .with_area(at(self.slippery_from)?, at(self.slippery_from + 500)?)?,
            restrictions,
            authority: Authority::end(eoa, svl, ReleaseSpeed::OnBoard, positioning)?,
        })
    }
}

impl Data {
    pub fn inputs(&self) -> Inputs<'_, Bound> {
        Inputs {
            receive_train_data: Some(&self.train),
            receive_national_values: Some(&self.national),
            receive_gradients: Some(&self.gradients),
            receive_adhesion: Some(&self.adhesion),
            receive_restrictions: Some(&self.restrictions),
            receive_authority: Some(&self.authority),
            receive_motion: None,
        }
    }
}
