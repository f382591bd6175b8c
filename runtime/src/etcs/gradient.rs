//! The deceleration due to the gradient (3.13.4).

use super::arithmetic::{fit, floor, product};
use super::list::List;
use super::track::GRADIENTS;
use super::{Acceleration, Error, Factor, Gradient, GradientProfile, Location, TrainData};

/// `A_gradient` by the location of the train's front; positive uphill.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GradientAcceleration {
    /// The lowest gradient under the train. Each step of the profile is that for at most one
    /// stretch, so there are no more steps here than there.
    pub(super) lowest: List<(Location, Gradient), GRADIENTS>,
    rotating_mass: Option<Factor>,
}

impl GradientAcceleration {
    /// No profile yet, which gives [`Error::Missing`].
    pub const NONE: Self = Self { lowest: GradientProfile::NONE.0, rotating_mass: None };

    /// The deceleration with the front at `location`.
    pub fn apply(&self, location: &Location) -> Result<Acceleration, Error> {
        self.on(self.lowest.value_from(*location)?)
    }

    /// 3.13.4.3.2, rounded down.
    pub(super) fn on(&self, gradient: Gradient) -> Result<Acceleration, Error> {
        let worst = Factor(if gradient > Gradient::ZERO { 15_000_000 } else { 2_000_000 });
        let inertia = Factor::ONE.0.saturating_add(self.rotating_mass.unwrap_or(worst).0);
        // 9.81 m/s² on a gradient of one tick is 9,810 ticks.
        let pull = product(gradient.0.saturating_mul(9_810), Factor::ONE.0);
        fit(Acceleration::from_ticks, floor(pull, inertia.into())?)
    }
}

/// `A_gradient`, allowing for the train's length (3.13.4.2) and rotating mass (3.13.4.3).
pub fn gradient_acceleration(
    profile: &GradientProfile,
    train: &TrainData,
) -> Result<GradientAcceleration, Error> {
    train.require_given()?;
    let steps = &profile.0;
    let bounds = steps.bounds().chain(steps.bounds().map(|start| start.cleared_by(train.length)));
    let lowest = List::tabulate(Location::MIN, bounds, |front| {
        let rear = front.minus(train.length).unwrap_or(Location::MIN);
        let under = steps.get(steps.index_from(rear)..=steps.index_from(front));
        under.and_then(|under| under.iter().map(|step| step.1).min()).ok_or(Error::Missing)
    })?;
    Ok(GradientAcceleration { lowest, rotating_mass: train.rotating_mass })
}
