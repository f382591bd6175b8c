//! The figures, beside their targets.

use std::fmt;

use journey::{Part, Record};

use crate::elf::Elf;
use crate::run::{Run, difference};

pub struct Report {
    pub compiler: String,
    pub host: Vec<Record>,
    pub target: Run,
    pub journey: Elf,
    pub api: Elf,
    pub seeded: Elf,
    pub modes_flash: u64,
    /// How many of them `api` calls.
    pub functions: usize,
}

struct Figure {
    name: &'static str,
    value: i64,
    /// It must be less than this.
    target: Option<i64>,
}

impl Report {
    fn worst(&self, parts: &[Part], counts: impl Fn(&Record) -> bool) -> i64 {
        let cycles = self.host.iter().zip(&self.target.instructions).filter(|it| counts(it.0));
        let sums = cycles.map(|(_, cycle)| parts.iter().map(|&part| cycle[part as usize]).sum());
        sums.max().unwrap_or(i64::MAX)
    }

    fn sections(&self) -> [(&'static str, Vec<Figure>); 3] {
        let figure = |name, value| Figure { name, value, target: None };
        let below = |name, value, target| Figure { name, value, target: Some(target) };
        let state = |part: Part| self.target.state_sizes[part as usize].into();
        let (always, unchanged) = (|_: &Record| true, |it: &Record| it.new_data == 0);
        let flash = vec![
            below("modes", self.modes_flash as i64, 2 * 1024),
            below("the whole image", self.journey.flash as i64, 64 * 1024),
        ];
        let ram = vec![
            figure("statics", self.journey.ram as i64),
            figure("  modes", state(Part::Modes)),
            figure("  sessions", state(Part::Sessions)),
            figure("  speed monitoring", state(Part::Supervision)),
            figure("  requirements", state(Part::Monitor)),
            figure("stack, at its deepest", self.target.stack.into()),
        ];
        let supervision = [Part::Supervision];
        let instructions = vec![
            figure("modes", self.worst(&[Part::Modes], always)),
            figure("sessions", self.worst(&[Part::Sessions], always)),
            below("speed monitoring, same data", self.worst(&supervision, unchanged), 20_000),
            figure("speed monitoring, new data", self.worst(&supervision, |it| !unchanged(it))),
            figure("requirements", self.worst(&[Part::Monitor], always)),
            figure("all four, same data", self.worst(&Part::ALL, unchanged)),
            figure("all four", self.worst(&Part::ALL, always)),
        ];
        [
            ("Bytes of flash", flash),
            ("Bytes of RAM", ram),
            ("Most instructions a cycle", instructions),
        ]
    }

    fn forbidden(&self) -> Vec<String> {
        let mut found = Vec::new();
        for (what, find) in
            [("panic path", Elf::panics as fn(_) -> _), ("floating-point routine", Elf::floats)]
        {
            if find(&self.seeded).is_empty() {
                found.push(format!("the {what} in `seeded` was not found, so none would be"));
            }
            for (name, symbols) in [("api", find(&self.api)), ("journey", find(&self.journey))] {
                if !symbols.is_empty() {
                    found.push(format!("`{name}` has a {what}: {}", symbols.join(", ")));
                }
            }
        }
        found
    }

    pub fn failures(&self) -> Vec<String> {
        let mut failures = Vec::from_iter(difference(&self.host, &self.target.outputs));
        failures.extend(self.forbidden());
        for (unit, figures) in self.sections() {
            for Figure { name, value, target } in figures {
                let missed = target.filter(|&target| value >= target);
                failures
                    .extend(missed.map(|it| format!("{unit}, {name}: {value} is not under {it}")));
            }
        }
        failures
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Cortex-M3 under QEMU, built by {}", self.compiler)?;
        for (unit, figures) in self.sections() {
            writeln!(f, "{unit}")?;
            for Figure { name, value, target } in figures {
                let target = target.map(|it| format!("   target under {it}")).unwrap_or_default();
                writeln!(f, "  {name:30}{value:8}{target}")?;
            }
        }
        if difference(&self.host, &self.target.outputs).is_none() {
            let (fields, cycles) = (Record::NAMES.len(), self.host.len());
            writeln!(f, "All {fields} outputs equal the host's in each of {cycles} cycles.")?;
        }
        if self.forbidden().is_empty() {
            let calls = self.functions;
            writeln!(f, "No panic path and no floating-point routine in the image, or in a link")?;
            writeln!(
                f,
                "of {calls} public functions (all but formatting). Seeded ones were found."
            )?;
        }
        Ok(())
    }
}
