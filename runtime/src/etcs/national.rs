//! National values (3.13.2.3.7).

use super::{Acceleration, Distance, Factor, Speed, Steps};

/// The national values that bear on braking. Start from [`NationalValues::DEFAULT`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NationalValues {
    /// `Q_NVSBTSMPERM`: the service brake may be used in target speed monitoring.
    pub service_brake_allowed: bool,
    /// `Q_NVEMRRLS`: the emergency brake may be released before standstill.
    pub emergency_brake_releasable: bool,
    /// `Q_NVGUIPERM`: the guidance curve may be used.
    pub guidance_allowed: bool,
    /// `Q_NVINHSMICPERM`: speed inaccuracy is not compensated.
    pub speed_compensation_inhibited: bool,
    /// `Q_NVLOCACC`.
    pub location_accuracy: Distance,
    /// `V_NVREL`.
    pub release_speed: Speed,
    /// `M_NVAVADH`, at most 1.
    pub available_adhesion: Factor,
    /// `A_NVMAXREDADH1` to `A_NVMAXREDADH3`.
    pub reduced_adhesion: [Acceleration; 3],
    /// `Kv_int` for freight trains.
    pub kv_freight: Steps<Speed, Factor>,
    /// `Kv_int` for passenger trains, sets a and b.
    pub kv_passenger: [Steps<Speed, Factor>; 2],
    /// `A_NVP12` and `A_NVP23`, which choose between those sets.
    pub kv_pivots: [Acceleration; 2],
    /// `Kr_int`, by train length.
    pub kr: Steps<Distance, Factor>,
    /// `Kt_int`.
    pub kt: Factor,
}

impl NationalValues {
    /// The defaults of A.3.2.
    pub const DEFAULT: Self = Self {
        service_brake_allowed: true,
        emergency_brake_releasable: false,
        guidance_allowed: false,
        speed_compensation_inhibited: false,
        location_accuracy: Distance(12_000),
        release_speed: Speed(40_000_000),
        available_adhesion: Factor::ZERO,
        reduced_adhesion: [
            Acceleration(100_000_000),
            Acceleration(70_000_000),
            Acceleration(70_000_000),
        ],
        kv_freight: Steps::constant(Factor(70_000_000)),
        kv_passenger: [Steps::constant(Factor(70_000_000)); 2],
        kv_pivots: [Acceleration::ZERO; 2],
        kr: Steps::constant(Factor(90_000_000)),
        kt: Factor(110_000_000),
    };
}
