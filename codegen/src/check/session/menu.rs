//! The numbered list of what can happen next.

use super::call::Call;
use super::describe::Describer;
use super::stepper::{Cut, Taken, Ways};
use crate::diagnostic::text::visible;
use crate::eval::Value;
use crate::instance::Instance;
use crate::model::Symbol;

/// For one list, shared among its events, so that an answer comes within a second or two.
pub const FUEL: u64 = 60_000_000;
const LISTED_AN_EVENT: usize = 8;
/// When the list is of one event.
pub const LISTED_ALONE: usize = 100;

#[derive(Default)]
pub struct Menu {
    pub entries: Vec<Taken>,
    pub text: String,
    /// Some event may be enabled though it is not listed.
    is_uncertain: bool,
}

impl Menu {
    /// With no state yet, the ways to initialise.
    pub fn of(instance: &Instance, state: Option<&[Value]>) -> Menu {
        let events: Vec<_> = match state {
            Some(_) => instance.machine.event_ids().map(Some).collect(),
            None => vec![None],
        };
        let mut menu = Menu::default();
        for &event in &events {
            let (call, mut fuel) = (Call { event, ..Call::default() }, FUEL / events.len() as u64);
            let mut ways =
                Ways::of(instance, &call, state.unwrap_or(&[]), LISTED_AN_EVENT, &mut fuel);
            let fault = ways.fault.take();
            menu.add(instance, &call, ways);
            if let Some(fault) = fault {
                let line = format!("{}: {}", instance.machine.event(event).name, fault.message);
                menu.text += &format!("     ! {}\n", visible(&line));
                menu.is_uncertain = true;
            }
        }
        if menu.entries.is_empty() && !menu.is_uncertain {
            menu.text = "     none: this is a deadlock\n".to_owned();
        }
        menu
    }

    /// The entry, if nothing else can happen.
    pub fn only(&self) -> Option<&Taken> {
        self.entries.first().filter(|_| self.entries.len() == 1 && !self.is_uncertain)
    }

    pub fn add(&mut self, instance: &Instance, call: &Call, ways: Ways) {
        let (describer, event) = (Describer(instance), instance.machine.event(call.event));
        let count = ways.found.len();
        for taken in ways.found {
            let number = format!("[{}]", self.entries.len() + 1);
            self.text += &format!("{number:>6} {}\n", describer.taken(&taken));
            self.entries.push(taken);
        }
        let Some(cut) = ways.cut else { return };
        self.is_uncertain = true;
        let why = match cut {
            Cut::Full => format!("the list is cut at {count}"),
            other => describer.cut(other),
        };
        let blank = |input: Symbol| format!("{} = …", instance.machine[input].name);
        let blanks: Vec<_> = event.inputs().into_iter().map(blank).collect();
        self.text +=
            &format!("     … {why}; type {}({})\n", visible(&event.name), blanks.join(", "));
    }
}
