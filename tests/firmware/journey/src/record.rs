//! The outputs of one cycle, as numbers that mean the same on every processor.

use modes::Modes;
use requirements::Monitor;
use sessions::Sessions;
use speed_monitoring::runtime::etcs::{self, Limits, Location, Speed};
use speed_monitoring::{Bound, Fault, Outputs};

/// The generated crates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Part {
    Modes,
    Sessions,
    Supervision,
    Monitor,
}

impl Part {
    /// In the order of their numbers.
    pub const ALL: [Part; 4] = [Part::Modes, Part::Sessions, Part::Supervision, Part::Monitor];
}

macro_rules! record {
    ($($field:ident)*) => {
        /// Everything that the four crates gave in one cycle. What they did not give is 0.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[repr(C)]
        #[expect(missing_docs, reason = "named as the outputs are")]
        pub struct Record {
            $(pub $field: i32,)*
        }

        impl Record {
            /// The name of each of the [`words`](Self::words).
            pub const NAMES: &[&str] = &[$(stringify!($field)),*];

            /// Every field.
            pub fn words(&self) -> [i32; Self::NAMES.len()] {
                [$(self.$field),*]
            }
        }
    };
}

record! {
    errors error_text
    mode level shunting flags
    radio_level mission in_radio_hole due calling connected lost accepting phases
    new_data fault
    supervision status traction_cut_off service_brake emergency_brake ebi_passed
    indicated_kind indicated_location indicated_speed targets
    ceiling ceiling_warning ceiling_sbi ceiling_ebi ebi sbi1 sbi2 floi warning permitted indication
    permitted_speed intervention_speed target_speed target_distance release_speed
    monitor_refused violated violation_time_high violation_time_low
}

fn bits(numbers: impl Iterator<Item = u32>) -> i32 {
    numbers.fold(0, |bits, number| bits | 1_i32.wrapping_shl(number))
}

/// The errors of two crates are two types.
pub trait Explained {
    fn parts(&self) -> (u8, &'static str, &'static str);
}

macro_rules! explained {
    ($($error:ty),*) => {$(
        impl Explained for $error {
            fn parts(&self) -> (u8, &'static str, &'static str) {
                (self.kind() as u8, self.owner(), self.label())
            }
        }
    )*};
}

explained!(modes::Error, sessions::Error, speed_monitoring::Error);

impl Record {
    /// An error's kind, owner and label are folded into one number, as FNV-1a does.
    pub(crate) fn note<T>(&mut self, outcome: Result<T, impl Explained>) {
        if let Err((kind, owner, label)) = outcome.map_err(|error| error.parts()) {
            self.errors += 1;
            self.fold(owner.as_bytes());
            self.fold(&[kind]);
            self.fold(label.as_bytes());
        }
    }

    fn fold(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.error_text = (self.error_text ^ i32::from(byte)).wrapping_mul(0x100_0193);
        }
    }

    pub(crate) fn note_fault(&mut self, fault: Fault<etcs::Error>) {
        self.note::<()>(Err(fault.error));
        self.fault = fault.cause.map_or(-1, |cause| cause as i32 + 1);
    }

    #[inline(never)]
    pub(crate) fn set_machines(&mut self, modes: &Modes, sessions: &Sessions) {
        (self.mode, self.level) = (modes.mode() as i32, modes.active_level() as i32);
        self.shunting = modes.shunting() as i32;
        let flags = [
            modes.standstill(),
            modes.train_data(),
            modes.authority(),
            modes.mode_profile(),
            modes.isolated(),
        ];
        self.flags = flags.into_iter().fold(0, |all, flag| all << 1 | i32::from(flag));

        self.radio_level = sessions.active_level() as i32;
        self.mission = sessions.mission() as i32;
        self.in_radio_hole = sessions.in_radio_hole().into();
        self.due = bits(sessions.due().iter().map(|cause| cause as u32));
        [self.calling, self.connected, self.lost, self.accepting] =
            [sessions.calling(), sessions.connected(), sessions.lost(), sessions.accepting()]
                .map(|set| bits(set.iter().map(|partner| partner as u32)));
        let session = sessions.session();
        self.phases = bits(session.iter().map(|(with, phase)| 8 * with as u32 + phase as u32));
    }

    #[inline(never)]
    pub(crate) fn set_outputs(&mut self, outputs: &Outputs<Bound>) {
        (self.supervision, self.status) = (outputs.supervision as i32, outputs.status as i32);
        self.traction_cut_off = outputs.traction_cut_off.into();
        self.service_brake = outputs.service_brake.into();
        self.emergency_brake = outputs.emergency_brake.into();
        self.ebi_passed = outputs.ebi_passed.into();
        self.indicated_kind = outputs.indicated.kind as i32;
        self.indicated_location = outputs.indicated.location.ticks();
        self.indicated_speed = outputs.indicated.speed.ticks();
    }

    #[inline(never)]
    pub(crate) fn set_limits(&mut self, limits: &Limits, targets: usize) {
        let (at, speed) = (Location::ticks, Speed::ticks);
        let ceiling = limits.ceiling();
        self.targets = targets as i32;
        (self.ceiling, self.ceiling_warning) = (speed(ceiling.permitted), speed(ceiling.warning));
        (self.ceiling_sbi, self.ceiling_ebi) = (speed(ceiling.sbi), speed(ceiling.ebi));
        (self.ebi, self.sbi1) = (at(limits.ebi()), limits.sbi1().map_or(i32::MIN, at));
        (self.sbi2, self.floi) = (at(limits.sbi2()), at(limits.floi()));
        (self.warning, self.permitted) = (at(limits.warning()), at(limits.permitted()));
        self.indication = at(limits.indication());
        self.permitted_speed = speed(limits.permitted_speed());
        self.intervention_speed = speed(limits.intervention_speed());
        self.target_speed = speed(limits.target_speed());
        self.target_distance = limits.target_distance().ticks();
        self.release_speed = limits.release_speed().map_or(i32::MIN, speed);
    }

    #[inline(never)]
    pub(crate) fn set_verdict(
        &mut self,
        outcome: Result<(), requirements::Error>,
        monitor: Option<&Monitor>,
    ) {
        self.monitor_refused = outcome.is_err().into();
        if let Some(monitor) = monitor {
            self.violated = bits(monitor.violations().map(|it| it.requirement as u32));
            let first = monitor.first_violation();
            let time = first.map_or(0, |it| it.time.millionths());
            (self.violation_time_high, self.violation_time_low) =
                ((time >> 32) as i32, time as i32);
        }
    }
}
