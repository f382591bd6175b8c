//! What a linked program holds.

use std::path::Path;

use object::elf::{SHF_ALLOC, SHF_WRITE};
use object::{Object, ObjectSection, ObjectSymbol, SectionFlags};

use crate::Result;

/// What the panic handler in `image` calls.
const PANIC_MARK: &str = "image::a_panic_is_reachable";

pub struct Elf {
    /// In bytes: vectors, code, constants, and the initial values of statics.
    pub flash: u64,
    /// In bytes, without the stack.
    pub ram: u64,
    symbols: Vec<String>,
}

impl Elf {
    pub fn read(path: &Path) -> Result<Elf> {
        let bytes = std::fs::read(path)?;
        let file = object::File::parse(&*bytes)?;
        let (mut flash, mut ram) = (0, 0);
        for section in file.sections() {
            let SectionFlags::Elf { sh_flags } = section.flags() else { continue };
            let has = |flag: u32| sh_flags & u64::from(flag) != 0;
            flash += section.file_range().filter(|_| has(SHF_ALLOC)).map_or(0, |range| range.1);
            ram += if has(SHF_ALLOC) && has(SHF_WRITE) { section.size() } else { 0 };
        }
        let defined = file.symbols().filter(|symbol| !symbol.is_undefined());
        let names = defined.filter(|symbol| symbol.kind() != object::SymbolKind::File);
        let names =
            names.map(|symbol| Ok(format!("{:#}", rustc_demangle::demangle(symbol.name()?))));
        Ok(Elf { flash, ram, symbols: names.collect::<Result<_>>()? })
    }

    fn named(&self, wanted: impl Fn(&str) -> bool) -> Vec<&str> {
        self.symbols.iter().map(String::as_str).filter(|name| wanted(name)).collect()
    }

    /// Empty if nothing can panic.
    pub fn panics(&self) -> Vec<&str> {
        self.named(|name| name == PANIC_MARK || name.starts_with("core::panicking::"))
    }

    /// A Cortex-M3 has no floating-point unit, so arithmetic on a float is a call of one of these.
    pub fn floats(&self) -> Vec<&str> {
        self.named(is_float_routine)
    }
}

fn is_float_routine(name: &str) -> bool {
    if let Some(routine) = name.strip_prefix("__aeabi_") {
        // As `dadd`, `cfcmple` and `ul2f`.
        return routine.strip_prefix('c').unwrap_or(routine).starts_with(['f', 'd', 'h'])
            || ["2f", "2d"].iter().any(|end| routine.ends_with(end));
    }
    if let Some(routine) = name.strip_prefix("__").filter(|it| !it.contains(['_', ':'])) {
        // As `muldf3`, `fixsfsi` and `floatunsidf`.
        return ["hf", "sf", "df", "tf"].iter().any(|mode| routine.contains(mode));
    }
    let mut words = name.split(|c: char| !c.is_ascii_alphanumeric());
    words.any(|word| matches!(word, "f32" | "f64" | "float" | "libm" | "flt2dec" | "dec2flt"))
}

#[test]
fn float_routines_are_told_from_integer_ones() {
    let floats = "__aeabi_dadd __aeabi_cfcmple __aeabi_ul2f __aeabi_d2iz __muldf3 __fixsfsi \
                  compiler_builtins::float::add::add core::num::flt2dec::to_shortest_str";
    let others = "__aeabi_uldivmod __aeabi_memcpy4 __aeabi_ldivmod __multi3 __udivmoddi4 __sdata \
                  __pre_init requirements::monitor::Monitor::flow";
    floats.split(' ').for_each(|name| assert!(is_float_routine(name), "{name}"));
    others.split(' ').for_each(|name| assert!(!is_float_routine(name), "{name}"));
}
