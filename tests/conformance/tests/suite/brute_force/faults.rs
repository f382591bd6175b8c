//! What goes wrong at one step or in one state, in the words of evbgen's JSON.

use super::evaluate::{Defined, Scope};

#[derive(Clone, Debug)]
pub struct Fault {
    pub id: String,
    /// Each as its kind and its name.
    pub claims: Vec<String>,
    pub standing: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    /// Its claims are false, and a search must report it or another fault of the same step.
    Plain,
    /// Its first claim is false, but a search may pass over it and leave that claim not checked.
    Hidden,
    /// It may be due to an earlier one, so it is reported or not.
    Sequel,
}

#[derive(Clone, Debug, Default)]
pub struct Faults {
    pub list: Vec<Fault>,
    /// A search may go on from here or not, whatever it reports.
    pub is_unsure: bool,
    /// One of them is there whatever values a search looks at.
    pub is_certain: bool,
    /// Faults from now on are sequels.
    pub is_tainted: bool,
}

impl Faults {
    pub fn add(&mut self, id: String, claims: Vec<String>) {
        self.add_as(Standing::Plain, id, claims);
    }

    /// Another way to report the last fault.
    pub fn add_alias(&mut self, id: String, claims: Vec<String>) {
        self.list.push(Fault { id, claims, standing: Standing::Sequel });
    }

    pub fn add_as(&mut self, standing: Standing, id: String, claims: Vec<String>) {
        let is_sequel = self.is_tainted || self.is_unsure;
        self.is_certain |= standing == Standing::Plain;
        self.is_unsure |= standing == Standing::Hidden;
        let standing = if is_sequel { Standing::Sequel } else { standing };
        self.list.push(Fault { id, claims, standing });
    }

    /// Adds a fault that all later ones may be due to.
    pub fn add_cause(&mut self, id: String, claims: Vec<String>) {
        self.add(id, claims);
        self.is_tainted = true;
    }

    /// Makes sequels of all but the first `known`.
    pub fn doubt_from(&mut self, known: usize) {
        self.is_unsure = true;
        self.list[known..].iter_mut().for_each(|fault| fault.standing = Standing::Sequel);
    }

    /// The result of `work`, unless that is ill defined. `blame` gives the id and claims of that fault.
    pub fn defined<T>(
        &mut self,
        scope: &mut Scope,
        work: impl FnOnce(&mut Scope) -> Defined<T>,
        blame: impl FnOnce() -> (String, Vec<String>),
    ) -> Option<T> {
        scope.has_strayed = false;
        let result = work(scope).ok();
        if result.is_none() || scope.has_strayed {
            let (id, claims) = blame();
            self.add_as(
                if result.is_none() { Standing::Plain } else { Standing::Hidden },
                id,
                claims,
            );
        }
        result
    }
}

pub fn claims(kinds: &[&str], name: &str) -> Vec<String> {
    kinds.iter().map(|kind| format!("{kind} {name}")).collect()
}
