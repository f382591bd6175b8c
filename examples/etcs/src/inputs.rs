//! From a scenario to the runtime's inputs, rounding to the safe side.

use speed_monitoring::Bound;

use crate::etcs::{
    Adhesion, Authority, BrakePosition, Error, GradientProfile, Motion, NationalValues,
    NormalServiceBrakes, Positioning, ReleaseSpeed, Reserve, SpeedRestrictions, Steps,
    StoredBrakes, TrainData,
};
use crate::real::{Real, down, exact, up};
use crate::scenario::{End, Kind, National, NormalService, Position, Release, Table, Train};
use crate::{Scenario, State};

/// Everything that the host supplies, but the train's motion.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the types say it")]
pub struct Inputs {
    pub train: TrainData,
    pub national: NationalValues,
    pub gradient: GradientProfile,
    pub adhesion: Adhesion,
    pub restrictions: SpeedRestrictions,
    pub authority: Authority,
}

impl Inputs {
    /// All of these and `motion`, for one cycle.
    pub fn with<'a>(&'a self, motion: &'a Motion) -> speed_monitoring::Inputs<'a, Bound> {
        speed_monitoring::Inputs {
            receive_train_data: Some(&self.train),
            receive_gradients: Some(&self.gradient),
            receive_national_values: Some(&self.national),
            receive_adhesion: Some(&self.adhesion),
            receive_restrictions: Some(&self.restrictions),
            receive_authority: Some(&self.authority),
            receive_motion: Some(motion),
        }
    }
}

impl Scenario {
    /// The runtime's inputs, or what is wrong with which field.
    pub fn inputs(&self) -> Result<Inputs, String> {
        let track = &self.track;
        let gradient = || {
            let mut steps = Vec::new();
            let mut before = 0.0;
            for &(start, gradient) in &track.gradient {
                steps.push((
                    if gradient < before { down(start) } else { up(start) }?,
                    down(gradient)?,
                ));
                before = gradient;
            }
            GradientProfile::new(&steps)
        };
        let slippery = |all: Adhesion, &(start, end): &_| all.with_area(down(start)?, up(end)?);
        let restrict = |all: SpeedRestrictions, &(start, end, speed, whole_train): &_| {
            let add = if whole_train {
                SpeedRestrictions::with_train_length
            } else {
                SpeedRestrictions::with
            };
            add(all, down(start)?, up(end)?, down(speed)?)
        };
        let line = SpeedRestrictions::new(field("line_speed_kmh", down(track.line_speed_kmh))?);
        let adhesion = track.reduced_adhesion.iter().try_fold(Adhesion::NORMAL, slippery);
        Ok(Inputs {
            train: train(&self.train)?,
            national: national(&self.national)?,
            gradient: field("gradient", gradient())?,
            adhesion: field("reduced_adhesion", adhesion)?,
            restrictions: field(
                "restrictions",
                track.restrictions.iter().try_fold(line, restrict),
            )?,
            authority: self.authority()?,
        })
    }

    /// What this scenario's odometry reports in `state`.
    pub fn motion(&self, State { speed, front }: State) -> Result<Motion, String> {
        let error = self.odometry.position_error_m;
        let motion = Motion::new(
            field("speed", up(speed))?,
            field("under_reading_kmh", up(self.odometry.under_reading_kmh))?,
            field("acceleration_ms2", up(self.odometry.acceleration_ms2))?,
            field("position_error_m", down(front - error))?,
            field("estimated front", up(front))?,
            field("position_error_m", up(front + error))?,
        );
        field("position_error_m", motion)
    }

    fn authority(&self) -> Result<Authority, String> {
        let (track, odometry) = (&self.track, self.odometry);
        let end = field("target_m", down(track.target_m))?;
        if track.target == End::Loa {
            return Ok(Authority::limit(
                end,
                field("target_speed_kmh", down(track.target_speed_kmh))?,
            ));
        }
        if track.target_speed_kmh != 0.0 {
            return Err("target_speed_kmh: must be 0 at an EOA".into());
        }
        let release = match track.release_speed_kmh {
            None => ReleaseSpeed::None,
            Some(Release::Given(speed)) => {
                ReleaseSpeed::Given(field("release_speed_kmh", down(speed))?)
            }
            Some(Release::National) => ReleaseSpeed::National,
            Some(Release::OnBoard) => ReleaseSpeed::OnBoard,
        };
        let mut positioning = Positioning::DEFAULT;
        positioning.reference = field("reference_m", down(track.reference_m))?;
        positioning.level_1 = !track.radio;
        positioning.confidence_interval =
            field("position_error_m", up(2.0 * odometry.position_error_m))?;
        positioning.under_reading = field("under_reading_kmh", up(odometry.under_reading_kmh))?;
        let svl = down(track.svl_m.unwrap_or(track.target_m));
        field("svl_m", svl.and_then(|svl| Authority::end(end, svl, release, positioning)))
    }
}

fn field<T>(name: &str, value: Result<T, Error>) -> Result<T, String> {
    value.map_err(|error| format!("{name}: {error}"))
}

/// A table in which the lower value is the safe one.
fn steps<X: Real, Y: Real>(name: &str, table: &Table) -> Result<Steps<X, Y>, String> {
    let Some(((None, _), bounded)) = table.split_last() else {
        return Err(format!("{name}: the last step must have the bound null"));
    };
    let steps = || {
        let mut steps = Steps::constant(down(table[0].1)?);
        for (&(bound, below), &(_, above)) in bounded.iter().zip(&table[1..]) {
            let bound = bound.ok_or(Error::OutOfRange)?;
            steps =
                steps.above(if above < below { down(bound) } else { up(bound) }?, down(above)?)?;
        }
        Ok(steps)
    };
    field(name, steps())
}

fn train(given: &Train) -> Result<TrainData, String> {
    if given.service_brake_feedback {
        return Err("service_brake_feedback: feedback is not supported".into());
    }
    if given.length_m == 0.0 {
        return Err("length_m: must be above 0".into());
    }
    let mut train = TrainData::new(
        match given.brake_position {
            Position::PassengerP => BrakePosition::PassengerP,
            Position::FreightP => BrakePosition::FreightP,
            Position::FreightG => BrakePosition::FreightG,
        },
        field("length_m", up(given.length_m))?,
        field("max_speed_kmh", down(given.max_speed()))?,
        field("t_traction_cut_off_s", up(given.t_traction_cut_off_s))?,
    );
    let mass = given.rotating_mass_pct.map(|percent| exact(percent / 100.0)).transpose();
    train.rotating_mass =
        mass.map_err(|_| "rotating_mass_pct: 0 to 255, with at most six decimals")?;
    train.antenna_to_front = field("antenna_to_front_m", up(given.antenna_to_front_m))?;
    train.traction_cut_off_fitted = given.traction_cut_off_interface;
    train.service_brake_fitted = given.service_brake_interface;
    train.adhesion_independent_brake = given.adhesion_independent_brake;
    train.normal_service_brakes = given.normal_service.as_ref().map(normal_service).transpose()?;
    if let Some(reserve) = given.reserve {
        if reserve.traction_ms2 < 0.0 {
            return Err("traction_ms2: must not be negative".into());
        }
        train.reserve = Some(Reserve {
            cycle_time: field("cycle_time_s", up(reserve.cycle_time_s))?,
            traction: field("traction_ms2", up(reserve.traction_ms2))?,
            brake_rise: field("brake_rise_s", up(reserve.brake_rise_s))?,
        });
    }
    match given.kind {
        Kind::Lambda => {
            let percentage =
                given.brake_percentage.ok_or("brake_percentage: a lambda train needs it");
            train.brake_percentage = Some(percentage?);
        }
        Kind::Gamma => train.stored_brakes = Some(stored(given)?),
    }
    Ok(train)
}

fn stored(given: &Train) -> Result<StoredBrakes, String> {
    fn needed<'a, T>(name: &str, value: &'a Option<T>) -> Result<&'a T, String> {
        value.as_ref().ok_or(format!("{name}: a gamma train needs it"))
    }
    let brake = |name, table| steps(name, needed(name, table)?);
    let factor = |name, table| steps(name, needed(name, table)?);
    let time = |name, time| field(name, up(*needed(name, time)?));
    Ok(StoredBrakes::new(
        brake("A_brake_emergency", &given.emergency)?,
        factor("Kdry_rst", &given.dry)?,
        factor("Kwet_rst", &given.wet)?,
        brake("A_brake_service", &given.service)?,
        time("T_brake_emergency_s", &given.emergency_s)?,
        time("T_brake_service_s", &given.service_s)?,
    ))
}

fn normal_service(given: &NormalService) -> Result<NormalServiceBrakes, String> {
    let [weak, middling, strong] = given.models.each_ref().map(|model| steps("models", model));
    let [low, high] = given.pivots.map(|pivot| field("pivots", up(pivot)));
    let mut brakes = NormalServiceBrakes::new(weak?);
    (brakes.models[1], brakes.models[2], brakes.pivots) = (middling?, strong?, [low?, high?]);
    brakes.uphill = steps("Kn_plus", &given.uphill)?;
    brakes.downhill = steps("Kn_minus", &given.downhill)?;
    Ok(brakes)
}

fn national(given: &National) -> Result<NationalValues, String> {
    let mut values = NationalValues::DEFAULT;
    values.service_brake_allowed = given.service_brake_allowed;
    values.speed_compensation_inhibited = given.compensation_inhibited;
    values.guidance_allowed = given.guidance_allowed;
    values.emergency_brake_releasable = given.emergency_brake_releasable;
    values.available_adhesion = field("M_NVAVADH", down(given.available_adhesion))?;
    for (value, given) in values.reduced_adhesion.iter_mut().zip(given.reduced_adhesion) {
        *value = field("A_NVMAXREDADH", down(given))?;
    }
    if let Some(kv) = &given.kv {
        values.kv_freight = steps("Kv_int", kv)?;
    }
    match (&given.kv_a, &given.kv_b, given.pivot_a, given.pivot_b) {
        (Some(a), Some(b), Some(low), Some(high)) => {
            values.kv_passenger = [steps("Kv_int_a", a)?, steps("Kv_int_b", b)?];
            values.kv_pivots = [field("A_NVP12", exact(low))?, field("A_NVP23", exact(high))?];
        }
        (None, None, ..) => {}
        _ => return Err("Kv_int_a, Kv_int_b, A_NVP12 and A_NVP23 go together".into()),
    }
    if let Some(kr) = &given.kr {
        values.kr = steps("Kr_int", kr)?;
    }
    if let Some(kt) = given.kt {
        values.kt = field("Kt_int", up(kt))?;
    }
    Ok(values)
}
