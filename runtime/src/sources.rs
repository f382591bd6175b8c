//! This crate's modules as text. It is a module of evbgen, and not of this crate.

/// One file of the runtime.
pub struct Source {
    pub module: &'static str,
    pub text: &'static str,
    pub exports: &'static [&'static str],
    /// The other modules that it cannot do without, directly or not.
    pub needs: &'static [&'static str],
}

impl Source {
    /// Whether generated code calls into the module itself.
    pub fn has_helpers(&self) -> bool {
        matches!(self.module, "flow" | "ops")
    }
}

macro_rules! source {
    ($module:literal, $exports:expr, $needs:expr) => {
        Source {
            module: $module,
            text: include_str!(concat!($module, ".rs")),
            exports: &$exports,
            needs: &$needs,
        }
    };
}

pub const SOURCES: &[Source] = &[
    source!("array", ["Array"], ["finite"]),
    source!("bit_set", ["BitSet"], ["finite"]),
    source!("bounded", ["Bounded"], ["finite"]),
    source!("error", ["Error", "ErrorKind", "Refusal"], []),
    source!("finite", ["Blank", "Finite"], []),
    source!("flow", ["Fault"], ["error", "ops"]),
    source!("heap_set", ["HeapSet"], []),
    source!("map", ["Map"], ["array", "bit_set", "finite"]),
    source!("ops", [], ["error"]),
    source!("sorted_set", ["SortedSet"], ["finite"]),
];

/// A folder of calculations that bindings can name. It needs nothing else of the runtime.
pub struct Library {
    pub module: &'static str,
    /// Each file's name, without `.rs`, and its text.
    pub files: &'static [(&'static str, &'static str)],
}

macro_rules! library {
    ($module:literal: $($file:literal)*) => {
        Library {
            module: $module,
            files: &[$(($file, include_str!(concat!($module, "/", $file, ".rs")))),*],
        }
    };
}

pub const LIBRARIES: &[Library] = &[library!("etcs":
    "arithmetic" "authority" "brakes" "build_up" "comparisons" "conversion" "curve" "curves"
    "deceleration" "division" "error" "gradient" "limits" "list" "margins" "mod" "motion" "mrsp"
    "national" "pre_indication" "release" "run" "steps" "supervision" "targets" "track" "train"
    "units"
)];
