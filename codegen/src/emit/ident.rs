//! Every rule that turns a name of the model into a Rust identifier.

use std::collections::{BTreeMap, BTreeSet};

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::Ident;
use quote::format_ident;

#[derive(Clone, Copy, PartialEq)]
pub enum Case {
    Snake,
    Camel,
    Shouty,
}

const KEYWORDS: &str = "Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static \
    struct super trait true try type typeof unsafe unsized use virtual where while yield";

/// What generated code names without a path.
const TYPES: &str = "Array BitSet Blank Bounded Default EVENT Err Error ErrorKind Event Finite From Map None Ok Option \
    PhantomData Refusal Result Some SortedSet";

/// The machine's own methods, those of the traits that it derives, and those that clippy takes for
/// a trait's.
const METHODS: &str = "add as_mut as_ref bitand bitor bitxor borrow borrow_mut check_invariants clone clone_from cmp \
    default deref deref_mut div drop eq fire fmt from from_iter from_str hash index index_mut into into_iter \
    into_machine is_empty iter iter_mut len machine mul ne neg new next not rem shl shr step sub to_owned to_string try_into";

/// What function bodies name without a path, and the placeholders that clippy rejects.
const LOCALS: &str = "baz foo quux require wrap";

/// Cargo refuses these, or they would hide a crate or a folder that a build needs.
const CRATES: &str = "alloc build core deps examples incremental proc_macro src std target test";

/// Hands out identifiers that differ from each other, in the order in which they are asked for.
#[derive(Clone, Default)]
pub struct Namespace {
    taken: BTreeSet<String>,
    /// For each spelled fallback, the number below which all are taken.
    numbers: BTreeMap<String, usize>,
}

impl Namespace {
    pub fn reserving(words: &str) -> Namespace {
        Namespace::default().and(words)
    }

    pub fn and(mut self, words: &str) -> Namespace {
        self.taken.extend(words.split_whitespace().map(str::to_owned));
        self
    }

    pub fn types() -> Namespace {
        Namespace::reserving(TYPES)
    }

    pub fn methods() -> Namespace {
        Namespace::reserving(METHODS)
    }

    pub fn locals() -> Namespace {
        Namespace::reserving(LOCALS)
    }

    pub fn crates() -> Namespace {
        Namespace::reserving(CRATES)
    }

    pub fn claim(&mut self, name: &str, case: Case) -> Ident {
        self.claim_or(name, name, case)
    }

    /// `name` if it is free, else `fallback`, numbered if that is taken too.
    pub fn claim_or(&mut self, name: &str, fallback: &str, case: Case) -> Ident {
        let next = self.numbers.entry(spell(fallback, case)).or_insert(2);
        let numbered = (*next..)
            .inspect(|number| *next = *number)
            .map(|number| format!("{fallback} {number}"));
        let mut candidates = [name.to_owned(), fallback.to_owned()]
            .into_iter()
            .chain(numbered)
            .map(|name| spell(&name, case));
        let free = candidates.find(|candidate| !self.taken.contains(candidate)).unwrap_or_default();
        self.taken.insert(free.clone());
        format_ident!("{free}")
    }
}

/// ASCII only, as rustc warns of many other characters.
fn spell(name: &str, case: Case) -> String {
    let ascii = deunicode::deunicode(name);
    let starts_with_letter = ascii
        .chars()
        .find(char::is_ascii_alphanumeric)
        .is_some_and(|first| first.is_ascii_alphabetic());
    let ascii = if starts_with_letter { ascii } else { format!("n {ascii}") };
    let spelled = match case {
        Case::Snake => ascii.to_snake_case(),
        Case::Camel => ascii.to_upper_camel_case(),
        Case::Shouty => ascii.to_shouty_snake_case(),
    };
    if KEYWORDS.split_whitespace().any(|keyword| keyword == spelled) {
        format!("{spelled}_")
    } else {
        spelled
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_spelled_as_rust_wants() {
        for (name, case, expected) in [
            ("move_UP_A", Case::Snake, "move_up_a"),
            ("LED_level", Case::Camel, "LedLevel"),
            ("maxSpeed", Case::Shouty, "MAX_SPEED"),
            ("type", Case::Snake, "type_"),
            ("self", Case::Camel, "Self_"),
            ("1_register", Case::Snake, "n_1_register"),
            ("se déplacer", Case::Snake, "se_deplacer"),
            ("_", Case::Camel, "N"),
        ] {
            assert_eq!(spell(name, case), expected);
        }
    }

    #[test]
    fn names_that_differ_only_in_case_stay_apart() {
        let mut methods = Namespace::methods();
        let mut claim =
            |name| methods.claim_or(name, &format!("{name} event"), Case::Snake).to_string();
        assert_eq!(
            ["go", "Go", "GO", "step"].map(&mut claim),
            ["go", "go_event", "go_event_2", "step_event"]
        );
    }
}
