//! Train data (3.13.2.2).

use super::error::require;
use super::{Acceleration, Distance, Error, Factor, Speed, Steps, Time};

/// The brake position (3.13.2.2.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BrakePosition {
    /// A passenger train in P.
    PassengerP,
    /// A freight train in P.
    FreightP,
    /// A freight train in G.
    FreightG,
}

/// What is known of the train. Start from [`TrainData::new`], and give it a brake percentage, stored
/// brakes or both.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrainData {
    /// The brake position.
    pub brake_position: BrakePosition,
    /// The length, above zero.
    pub length: Distance,
    /// The maximum speed.
    pub max_speed: Speed,
    /// λ, for the conversion model.
    pub brake_percentage: Option<u16>,
    /// The models to use where the conversion model does not apply.
    pub stored_brakes: Option<StoredBrakes>,
    /// The models for the guidance curve, which is off without them.
    pub normal_service_brakes: Option<NormalServiceBrakes>,
    /// The nominal rotating mass as a share of the train's mass, if known.
    pub rotating_mass: Option<Factor>,
    /// From the balise antenna to the front.
    pub antenna_to_front: Distance,
    /// `T_traction_cut_off`.
    pub traction_cut_off_time: Time,
    /// Whether the on-board can cut off traction.
    pub traction_cut_off_fitted: bool,
    /// Whether the on-board can command the service brake.
    pub service_brake_fitted: bool,
    /// Whether a brake that needs no adhesion is active and permitted (3.13.6.2.1.6).
    pub adhesion_independent_brake: bool,
    /// Without it, the limits are those of 3.13.9 to the letter.
    pub reserve: Option<Reserve>,
}

/// What a train may do before its brakes act, beyond what 3.13.9 allows for.
///
/// The specification takes the measured acceleration to last, a trip to happen at a steady speed,
/// the on-board to act at once, and the brake to rise towards one deceleration. With a reserve,
/// every limit that protects an EBD, and the on-board release speed, allow for one cycle's delay,
/// for full traction until the emergency brake has cut it off, for the steepest descent of the
/// profile, and for a deceleration that changes while the brake rises. A train that has no release
/// speed above zero is held once it is past the EBI of the SvL, even at standstill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reserve {
    /// The longest time from one odometry reading to the commands that follow from the next.
    pub cycle_time: Time,
    /// The highest acceleration that traction gives on level track; not negative.
    pub traction: Acceleration,
    /// How long the emergency brake takes from its first force to its full force.
    pub brake_rise: Time,
}

impl TrainData {
    /// No train data yet: every calculation gives [`Error::Missing`].
    pub const NONE: Self =
        Self::new(BrakePosition::FreightG, Distance::ZERO, Speed::ZERO, Time::ZERO);

    /// A train with no brake model yet, nothing fitted, and its antenna at the front.
    pub const fn new(
        brake_position: BrakePosition,
        length: Distance,
        max_speed: Speed,
        traction_cut_off_time: Time,
    ) -> Self {
        Self {
            brake_position,
            length,
            max_speed,
            brake_percentage: None,
            stored_brakes: None,
            normal_service_brakes: None,
            rotating_mass: None,
            antenna_to_front: Distance::ZERO,
            traction_cut_off_time,
            traction_cut_off_fitted: false,
            service_brake_fitted: false,
            adhesion_independent_brake: false,
            reserve: None,
        }
    }

    pub(super) fn require_given(&self) -> Result<(), Error> {
        require(self.length > Distance::ZERO, Error::Missing)
    }

    pub(super) fn stored(&self) -> Result<&StoredBrakes, Error> {
        self.require_given()?;
        self.stored_brakes.as_ref().ok_or(Error::Missing)
    }
}

/// The brakes of a gamma train (3.13.2.2.3), for the combination of special brakes that it can
/// count on. The host replaces them when that combination changes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredBrakes {
    /// `A_brake_emergency`.
    pub emergency: Steps<Speed, Acceleration>,
    /// `Kdry_rst`, at the confidence level that the national values ask for.
    pub dry: Steps<Speed, Factor>,
    /// `Kwet_rst`.
    pub wet: Steps<Speed, Factor>,
    /// `A_brake_service`.
    pub service: Steps<Speed, Acceleration>,
    /// `T_brake_emergency`.
    pub emergency_time: Time,
    /// `T_brake_service`.
    pub service_time: Time,
}

impl StoredBrakes {
    /// From every field.
    pub const fn new(
        emergency: Steps<Speed, Acceleration>,
        dry: Steps<Speed, Factor>,
        wet: Steps<Speed, Factor>,
        service: Steps<Speed, Acceleration>,
        emergency_time: Time,
        service_time: Time,
    ) -> Self {
        Self { emergency, dry, wet, service, emergency_time, service_time }
    }
}

/// The normal service brake in the train's brake position (3.13.2.2.3.1.9).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NormalServiceBrakes {
    /// `A_brake_normal_service` for a weak, a middling and a strong service brake.
    pub models: [Steps<Speed, Acceleration>; 3],
    /// `A_SB01` and `A_SB12`, which choose among the models.
    pub pivots: [Acceleration; 2],
    /// `Kn+`.
    pub uphill: Steps<Speed, Acceleration>,
    /// `Kn−`.
    pub downhill: Steps<Speed, Acceleration>,
}

impl NormalServiceBrakes {
    /// One model whatever the service brake, with no correction for the gradient.
    pub const fn new(model: Steps<Speed, Acceleration>) -> Self {
        let zero = Steps::constant(Acceleration::ZERO);
        Self { models: [model; 3], pivots: [Acceleration::ZERO; 2], uphill: zero, downhill: zero }
    }
}
