//! The `inputs` of a scenario file, in m, s, km/h, m/s², ‰ and %.
//!
//! The fields are those of the vectors, which their README describes, and some optional ones for
//! what the vectors lack, which are documented here.

#![expect(missing_docs, reason = "the vectors' README describes the fields")]

use std::path::Path;

use serde::Deserialize;

/// Each value after its upper bound, which the last one lacks.
pub type Table = Vec<(Option<f64>, f64)>;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    pub train: Train,
    pub track: Track,
    pub national: National,
    pub odometry: Odometry,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Lambda,
    Gamma,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum Position {
    #[default]
    #[serde(rename = "passenger_P")]
    PassengerP,
    #[serde(rename = "freight_P")]
    FreightP,
    #[serde(rename = "freight_G")]
    FreightG,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Train {
    pub kind: Kind,
    pub brake_position: Position,
    pub length_m: f64,
    pub max_speed_kmh: Option<f64>,
    pub rotating_mass_pct: Option<f64>,
    pub antenna_to_front_m: f64,
    pub t_traction_cut_off_s: f64,
    pub service_brake_interface: bool,
    pub traction_cut_off_interface: bool,
    pub service_brake_feedback: bool,
    pub adhesion_independent_brake: bool,
    pub brake_percentage: Option<u16>,
    #[serde(rename = "A_brake_emergency")]
    pub emergency: Option<Table>,
    #[serde(rename = "Kdry_rst")]
    pub dry: Option<Table>,
    #[serde(rename = "Kwet_rst")]
    pub wet: Option<Table>,
    #[serde(rename = "A_brake_service")]
    pub service: Option<Table>,
    #[serde(rename = "T_brake_emergency_s")]
    pub emergency_s: Option<f64>,
    #[serde(rename = "T_brake_service_s")]
    pub service_s: Option<f64>,
    /// For the guidance curve.
    pub normal_service: Option<NormalService>,
    /// See [`crate::etcs::Reserve`].
    pub reserve: Option<Reserve>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reserve {
    pub cycle_time_s: f64,
    pub traction_ms2: f64,
    pub brake_rise_s: f64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NormalService {
    /// The three models of `A_brake_normal_service`.
    pub models: [Table; 3],
    /// `A_SB01` and `A_SB12`.
    pub pivots: [f64; 2],
    #[serde(rename = "Kn_plus")]
    pub uphill: Table,
    #[serde(rename = "Kn_minus")]
    pub downhill: Table,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum End {
    #[default]
    Eoa,
    Loa,
}

/// A release speed in km/h, `"national"` or `"on_board"`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case", expecting = r#"expected km/h, "national" or "on_board""#)]
pub enum Release {
    National,
    OnBoard,
    #[serde(untagged)]
    Given(f64),
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Track {
    pub target: End,
    pub target_m: f64,
    pub target_speed_kmh: f64,
    pub svl_m: Option<f64>,
    pub release_speed_kmh: Option<Release>,
    pub line_speed_kmh: f64,
    pub gradient: Vec<(f64, f64)>,
    pub reduced_adhesion: Vec<(f64, f64)>,
    /// Start, end, speed, and whether the restriction holds for the whole train.
    #[serde(default)]
    pub restrictions: Vec<(f64, f64, f64, bool)>,
    /// The reference balise group.
    #[serde(default)]
    pub reference_m: f64,
    /// Level 2 or 3, rather than 1.
    #[serde(default)]
    pub radio: bool,
}

/// A value that is absent is the default of A.3.2.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct National {
    #[serde(rename = "Q_NVSBTSMPERM")]
    pub service_brake_allowed: bool,
    #[serde(rename = "Q_NVINHSMICPERM")]
    pub compensation_inhibited: bool,
    #[serde(rename = "Q_NVGUIPERM")]
    pub guidance_allowed: bool,
    /// True if the emergency brake may be released before standstill.
    #[serde(rename = "Q_NVEMRRLS", default)]
    pub emergency_brake_releasable: bool,
    #[serde(rename = "A_NVMAXREDADH")]
    pub reduced_adhesion: [f64; 3],
    #[serde(rename = "M_NVAVADH")]
    pub available_adhesion: f64,
    #[serde(rename = "Kv_int")]
    pub kv: Option<Table>,
    #[serde(rename = "Kv_int_a")]
    pub kv_a: Option<Table>,
    #[serde(rename = "Kv_int_b")]
    pub kv_b: Option<Table>,
    #[serde(rename = "A_NVP12")]
    pub pivot_a: Option<f64>,
    #[serde(rename = "A_NVP23")]
    pub pivot_b: Option<f64>,
    #[serde(rename = "Kr_int")]
    pub kr: Option<Table>,
    #[serde(rename = "Kt_int")]
    pub kt: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Odometry {
    pub acceleration_ms2: f64,
    /// From the estimated front to each safe front.
    pub position_error_m: f64,
    /// How much the true speed may exceed the estimate.
    #[serde(default)]
    pub under_reading_kmh: f64,
}

/// Where a train is, and how fast.
#[derive(Clone, Copy, Debug)]
pub struct State {
    /// The estimated speed in km/h.
    pub speed: f64,
    /// The estimated front.
    pub front: f64,
}

impl Train {
    /// The vectors leave the maximum speed open where it does not matter.
    pub fn max_speed(&self) -> f64 {
        self.max_speed_kmh.unwrap_or(200.0)
    }
}

impl Scenario {
    /// The `inputs` of a scenario file, which is UTF-8 unless a byte-order mark says otherwise.
    pub fn read(path: &Path) -> Result<Self, String> {
        let read = || {
            let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
            // Every name and value that counts is ASCII, so a stray byte cannot be misread.
            let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
            if text.contains('\0') {
                return Err("this is not UTF-8, nor UTF-16 with a byte-order mark".into());
            }
            Self::parse(&text)
        };
        read().map_err(|why| format!("{}: {why}", path.display()))
    }

    /// The `inputs` in the text of a scenario file.
    pub fn parse(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object with the field `inputs`")]
        struct File {
            inputs: Scenario,
        }
        let mut json = serde_json::Deserializer::from_str(text);
        let file: File =
            serde_path_to_error::deserialize(&mut json).map_err(|it| it.to_string())?;
        json.end().map_err(|error| error.to_string())?;
        Ok(file.inputs)
    }
}
