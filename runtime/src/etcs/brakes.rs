//! Deceleration by speed: the stored models (3.13.2.2.3) and the safe brake (3.13.6.2.1.4).

use super::error::require;
use super::list::List;
use super::{Acceleration, BrakePosition, Error, Factor, NationalValues, Speed, Steps, TrainData};

/// Seven steps of a brake, cut by two correction factors of five steps each.
pub(super) const BANDS: usize = 15;

/// A brake's deceleration as a step function of speed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BrakeModel(pub(super) List<(Speed, Acceleration), BANDS>);

impl BrakeModel {
    /// No model, which gives [`Error::Missing`].
    pub const NONE: Self = Self(List::new((Speed::ZERO, Acceleration::ZERO)));

    /// The deceleration at `speed`. A step owns its upper bound.
    pub fn apply(&self, speed: &Speed) -> Result<Acceleration, Error> {
        Ok(self.0.step(self.0.index_up_to(*speed))?.1)
    }

    fn stored(steps: &Steps<Speed, Acceleration>) -> Result<Self, Error> {
        let value = |speed| {
            let value = steps.value_from(speed);
            require(value >= Acceleration::ZERO, Error::OutOfRange).map(|()| value)
        };
        List::tabulate(Speed::ZERO, steps.bounds(), value).map(Self)
    }

    /// This model times a factor that may change where `a` or `b` does.
    fn corrected(
        &self,
        [a, b]: [&Steps<Speed, Factor>; 2],
        factor: &dyn Fn(Speed) -> Result<Factor, Error>,
    ) -> Result<Self, Error> {
        let value = |speed| self.0.value_from(speed)?.times(factor(speed)?);
        List::tabulate(Speed::ZERO, self.0.bounds().chain(a.bounds()).chain(b.bounds()), value)
            .map(Self)
    }
}

/// `A_brake_emergency` of a gamma train.
pub fn stored_emergency_brake(train: &TrainData) -> Result<BrakeModel, Error> {
    BrakeModel::stored(&train.stored()?.emergency)
}

/// `A_brake_service` of a gamma train.
pub fn stored_service_brake(train: &TrainData) -> Result<BrakeModel, Error> {
    BrakeModel::stored(&train.stored()?.service)
}

/// `A_brake_normal_service` (3.13.2.2.3.1.10), or [`BrakeModel::NONE`] if the train has none.
pub fn normal_service_brake(train: &TrainData, service: &BrakeModel) -> Result<BrakeModel, Error> {
    train.require_given()?;
    let Some(brakes) = &train.normal_service_brakes else { return Ok(BrakeModel::NONE) };
    let ([weak, middling, strong], [low, high]) = (&brakes.models, brakes.pivots);
    require(low <= high, Error::OutOfRange)?;
    BrakeModel::stored(match service.apply(&Speed::ZERO)? {
        strength if strength <= low => weak,
        strength if strength <= high => middling,
        _ => strong,
    })
}

/// `A_brake_safe` of a gamma train: the emergency brake corrected for dry and wet rails.
pub fn gamma_safe_brake(
    emergency: &BrakeModel,
    train: &TrainData,
    national: &NationalValues,
) -> Result<BrakeModel, Error> {
    let (brakes, adhesion) = (train.stored()?, national.available_adhesion);
    require(adhesion <= Factor::ONE, Error::OutOfRange)?;
    emergency.corrected([&brakes.dry, &brakes.wet], &|speed| {
        let wet = brakes.wet.value_from(speed).towards(Factor::ONE, adhesion.0, Factor::ONE.0)?;
        brakes.dry.value_from(speed).times(wet)
    })
}

/// `A_brake_safe` of a lambda train: the emergency brake times `Kv_int` and `Kr_int`.
pub fn lambda_safe_brake(
    emergency: &BrakeModel,
    train: &TrainData,
    national: &NationalValues,
) -> Result<BrakeModel, Error> {
    train.require_given()?;
    let kr = national.kr.value_at(train.length);
    if train.brake_position != BrakePosition::PassengerP {
        let kv = &national.kv_freight;
        return emergency.corrected([kv; 2], &|speed| kv.value_from(speed).times(kr));
    }
    // 3.13.6.2.1.8: the strongest step that the train can reach chooses between two sets.
    let ([a, b], [low, high]) = (&national.kv_passenger, national.kv_pivots);
    require(low <= high, Error::OutOfRange)?;
    let reached =
        emergency.0.iter().take(emergency.0.index_up_to(train.max_speed).saturating_add(1));
    let strongest = reached.map(|step| step.1).max().ok_or(Error::Missing)?;
    let (part, whole) = match strongest {
        _ if strongest <= low => (0, 1),
        _ if strongest >= high => (1, 1),
        _ => (strongest.0.saturating_sub(low.0), high.0.saturating_sub(low.0)),
    };
    emergency.corrected([a, b], &|speed| {
        a.value_from(speed).towards(b.value_from(speed), part, whole)?.times(kr)
    })
}
