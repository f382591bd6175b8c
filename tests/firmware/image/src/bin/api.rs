//! Every public function of the four crates, with arguments that could be anything. It is linked,
//! and never run. The driver writes the calls; their generic parameters are named here.

#![no_std]
#![no_main]
#![expect(clippy::unit_arg, reason = "every result is passed to `used`, whatever its type")]

/// For `Hash::hash`.
struct Digest;

impl core::hash::Hasher for Digest {
    fn finish(&self) -> u64 {
        image::any()
    }

    fn write(&mut self, bytes: &[u8]) {
        image::used(bytes);
    }
}

macro_rules! calls {
    ($file:literal: $($parameter:item)*) => {{
        use core::hash::Hash;

        use image::{any, keep, used};
        type __H = Digest;
        $($parameter)*
        include!(concat!(env!("API_CALLS"), "/", $file, ".rs"));
    }};
}

#[cortex_m_rt::entry]
fn main() -> ! {
    calls! { "modes":
        type State = modes::typed::Sb;
        type M = modes::typed::Modes<State>;
        type A = (modes::Level, modes::Shunting);
        type B = modes::Level;
        // A set of more than 8 bytes takes other paths than those of `sessions`.
        type T = (A, B);
        const BYTES: usize = 16;
        const N: usize = 3;
        type I = [T; N];
    }
    calls! { "sessions":
        type M = sessions::Sessions;
        type A = sessions::Level;
        type B = sessions::Cause;
        type T = sessions::Partner;
        type K = sessions::Partner;
        type V = sessions::Phase;
        const BYTES: usize = 1;
        const N: usize = 3;
        type I = [T; N];
    }
    calls! { "speed_monitoring":
        use speed_monitoring::runtime::etcs;
        type D = speed_monitoring::Bound;
        type E = etcs::Error;
        type M = speed_monitoring::Status;
        type A = speed_monitoring::Status;
        type B = speed_monitoring::Limit;
        type X = etcs::Speed;
        type Y = etcs::Acceleration;
    }
    calls! { "requirements": }
    image::exit(true)
}
