//! Random well-typed formulas, in generated code and in the interpreter.

use conformance::Batch;
use evbgen::Job;
use evbgen::conformance::Coverage;

use crate::support::{Checked, decomposed, project, seeds};

const EVENTS: usize = 60;
const DEPTH: u32 = 3;

#[derive(Clone, PartialEq)]
enum Type {
    Bool,
    Int,
    Enumerated,
    Deferred,
    Pair(Box<Type>, Box<Type>),
    Set(Box<Type>),
}
use Type::{Bool, Deferred, Enumerated, Int};

fn set(element: &Type) -> Type {
    Type::Set(Box::new(element.clone()))
}

fn pair(left: &Type, right: &Type) -> Type {
    Type::Pair(Box::new(left.clone()), Box::new(right.clone()))
}

fn relation(left: &Type, right: &Type) -> Type {
    set(&pair(left, right))
}

/// One of each layout: the name, the type, the set that it is in, and its first value.
fn variables() -> Vec<(&'static str, Type, &'static str, &'static str)> {
    vec![
        ("flag", Bool, "BOOL", "TRUE"),
        ("small", Int, "−2 ‥ 5", "2"),
        ("byte", Int, "0 ‥ 255", "3"),
        ("wide", Int, "ℤ", "−1"),
        ("one", Enumerated, "A", "a2"),
        ("other", Deferred, "D", "d0"),
        ("both", pair(&Enumerated, &Int), "A × (0 ‥ 2)", "a1 ↦ 2"),
        ("bits", set(&Enumerated), "ℙ(A)", "{a1, a3}"),
        ("others", set(&Deferred), "ℙ(D)", "{d0}"),
        ("digits", set(&Int), "ℙ(0 ‥ 9)", "{1, 2}"),
        ("numbers", set(&Int), "ℙ(ℤ)", "{−1, 2, 3}"),
        ("array", relation(&Enumerated, &Int), "A → 0 ‥ 3", "{a1 ↦ 0, a2 ↦ 3, a3 ↦ 1}"),
        ("map", relation(&Enumerated, &Deferred), "A ⇸ D", "{a2 ↦ d0}"),
        ("matrix", relation(&Enumerated, &Enumerated), "A ↔ A", "{a1 ↦ a2, a2 ↦ a3}"),
        ("table", relation(&Int, &Int), "1 ‥ 3 ⇸ ℤ", "{1 ↦ 2, 2 ↦ −1}"),
        ("pairs", relation(&Int, &Enumerated), "ℤ ↔ A", "{2 ↦ a1, −1 ↦ a3}"),
        ("family", set(&set(&Enumerated)), "ℙ(ℙ(A))", "{{a1}, {a1, a3}}"),
        ("nested", relation(&Deferred, &set(&Enumerated)), "D → ℙ(A)", "D × {{a2}}"),
    ]
}

struct Writer {
    random: fastrand::Rng,
    scope: Vec<(String, Type)>,
}

impl Writer {
    fn pick<'a>(&mut self, words: &'a str) -> &'a str {
        self.random.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
    }

    fn scalar(&mut self) -> Type {
        self.random
            .choice([Bool, Int, Int, Int, Enumerated, Enumerated, Enumerated, Deferred])
            .unwrap()
    }

    fn any_type(&mut self) -> Type {
        if self.random.bool() { self.scalar() } else { self.random.choice(variables()).unwrap().1 }
    }

    fn whole(ty: &Type) -> String {
        match ty {
            Bool => "BOOL".into(),
            Int => "ℤ".into(),
            Enumerated => "A".into(),
            Deferred => "D".into(),
            Type::Pair(left, right) => format!("({} × {})", Self::whole(left), Self::whole(right)),
            Type::Set(element) => format!("ℙ({})", Self::whole(element)),
        }
    }

    fn leaf(&mut self, ty: &Type) -> String {
        let names: Vec<_> =
            self.scope.iter().filter(|(_, of)| of == ty).map(|(name, _)| name.clone()).collect();
        // The newest name is a bound variable, if there is one, and should be used.
        let name =
            if self.random.bool() { names.last().cloned() } else { self.random.choice(names) };
        match (name.filter(|_| self.random.u8(..4) > 0), ty) {
            (Some(name), _) => name,
            (_, Bool) => self.pick("TRUE FALSE").into(),
            (_, Int) => self.pick("0 1 1 2 3 (−1) 255 limit").into(),
            (_, Enumerated) => self.pick("a1 a2 a3").into(),
            (_, Deferred) => "d0".into(),
            (_, Type::Pair(left, right)) => format!("({} ↦ {})", self.leaf(left), self.leaf(right)),
            (_, Type::Set(element)) => match self.random.u8(..6) {
                0 => format!("(∅ ⦂ {})", Self::whole(ty)),
                1 if matches!(**element, Bool | Enumerated | Deferred) => Self::whole(element),
                1 | 2 => format!("{{{}}}", self.leaf(element)),
                _ => format!("{{{}, {}}}", self.leaf(element), self.leaf(element)),
            },
        }
    }

    /// `x·x ∈ S`, with what `inside` writes while `x` is in scope.
    fn binding(
        &mut self,
        ty: &Type,
        depth: u32,
        inside: impl FnOnce(&mut Self, &str) -> String,
    ) -> String {
        let name = format!("x{}", self.scope.len());
        let range = match (ty, self.random.u8(..3)) {
            (Int, 0) => format!(
                "{name} > {} ∧ {name} ≤ {}",
                self.pick("small 0 (−2)"),
                self.pick("small 3 limit")
            ),
            (Type::Set(element), 0) if **element == Enumerated => {
                format!("{name} ⊆ {}", self.expr(ty, depth))
            }
            (_, 1) => format!("{name} = {}", self.expr(ty, depth)),
            _ => format!("{name} ∈ {}", self.expr(&set(ty), depth)),
        };
        self.scope.push((name.clone(), ty.clone()));
        let rest = inside(self, &name);
        self.scope.pop();
        format!("{name}·{range}{rest}")
    }

    fn expr(&mut self, ty: &Type, depth: u32) -> String {
        let Some(d) = depth.checked_sub(1).filter(|_| self.random.u8(..5) > 0) else {
            return self.leaf(ty);
        };
        let via = self.scalar();
        match (ty, self.random.u8(..8)) {
            (_, 0) => format!("({})({})", self.expr(&relation(&via, ty), d), self.expr(&via, d)),
            (Bool, _) => format!("bool({})", self.pred(d)),
            (Int, 1) => {
                let element = self.any_type();
                format!("card({})", self.expr(&set(&element), d))
            }
            (Int, 2) => format!("{}({})", self.pick("min max −card"), self.expr(&set(&Int), d)),
            (Int, 3) => format!("({} ^ {})", self.expr(&Int, d), self.pick("small 2 wide")),
            (Int, _) => format!(
                "(({}) {} ({}))",
                self.expr(&Int, d),
                self.pick("+ + − − ∗ ÷ mod"),
                self.expr(&Int, d)
            ),
            (Type::Pair(left, right), _) => {
                format!("({} ↦ {})", self.expr(left, d), self.expr(right, d))
            }
            (Type::Set(element), _) => self.set(element, d),
            _ => self.leaf(ty),
        }
    }

    fn set(&mut self, element: &Type, d: u32) -> String {
        let (ty, via) = (set(element), self.scalar());
        match (element, self.random.u8(..16)) {
            (Type::Pair(from, to), 9..) => self.relation(from, to, d),
            (Int, 14..) => {
                format!("({} ‥ {})", self.pick("small 0 1 (−1)"), self.pick("small 2 limit"))
            }
            (Type::Set(inner), 14..) if **inner == Enumerated => {
                format!("{}({})", self.pick("ℙ ℙ1"), self.expr(element, d))
            }
            (_, 0) => format!("dom({})", self.expr(&relation(element, &via), d)),
            (_, 1) => format!("ran({})", self.expr(&relation(&via, element), d)),
            (_, 2) => format!(
                "({})[{}]",
                self.expr(&relation(&via, element), d),
                self.expr(&set(&via), d)
            ),
            (_, 3) => format!("{}({})", self.pick("union inter"), self.expr(&set(&ty), d)),
            (_, 4) => format!(
                "{{{}}}",
                self.binding(&via, d, |w, _| format!(" ∧ {} ∣ {}", w.pred(d), w.expr(element, d)))
            ),
            (_, 5) => format!(
                "{{{}}}",
                self.binding(element, d, |w, x| format!(" ∧ {} ∣ {x}", w.pred(d)))
            ),
            (_, 6) => format!(
                "({}{})",
                self.pick("⋃ ⋂"),
                self.binding(&via, d, |w, _| format!(" ∣ {}", w.expr(&ty, d)))
            ),
            (_, 7) => format!("{{{}, {}}}", self.expr(element, d), self.expr(element, d)),
            (_, 8) => {
                format!("({} {} {})", self.expr(&ty, d), self.pick("∩ ∖"), self.sieve(element, d))
            }
            _ => format!("({} {} {})", self.expr(&ty, d), self.pick("∪ ∪ ∩ ∖"), self.expr(&ty, d)),
        }
    }

    fn relation(&mut self, from: &Type, to: &Type, d: u32) -> String {
        let (ty, via) = (relation(from, to), self.scalar());
        match (from, to, self.random.u8(..9)) {
            (Type::Pair(a, b), Type::Pair(c, e), ..4) => {
                format!("({} ∥ {})", self.expr(&relation(a, c), d), self.expr(&relation(b, e), d))
            }
            (_, Type::Pair(a, b), ..4) => format!(
                "({} ⊗ {})",
                self.expr(&relation(from, a), d),
                self.expr(&relation(from, b), d)
            ),
            (.., 0) => format!("({})∼", self.expr(&relation(to, from), d)),
            (.., 1) => format!("({} × {})", self.expr(&set(from), d), self.expr(&set(to), d)),
            (.., 2) => {
                format!("({} {} {})", self.sieve(from, d), self.pick("◁ ⩤"), self.expr(&ty, d))
            }
            (.., 3) => {
                format!("({} {} {})", self.expr(&ty, d), self.pick("▷ ⩥"), self.sieve(to, d))
            }
            (.., 4) => format!(
                "({} ; {})",
                self.expr(&relation(from, &via), d),
                self.expr(&relation(&via, to), d)
            ),
            (.., 5) => {
                format!("(λ{})", self.binding(from, d, |w, _| format!(" ∣ {}", w.expr(to, d))))
            }
            (Int, Int, 6) => {
                format!("({} ◁ {})", self.expr(&set(from), d), self.pick("succ double"))
            }
            (.., 6) if from == to => format!("({} ◁ id)", self.expr(&set(from), d)),
            _ => format!("({} <+ {})", self.expr(&ty, d), self.expr(&ty, d)),
        }
    }

    /// A set that is only asked about members, and so may be infinite.
    fn sieve(&mut self, element: &Type, d: u32) -> String {
        match (element, self.random.u8(..4)) {
            (Int, 0) => self.pick("ℕ ℕ1 ℤ (ℕ∖{2}) dom(double)").into(),
            (Type::Set(inner), 0) => format!("{}({})", self.pick("ℙ ℙ1"), self.sieve(inner, d)),
            (Type::Set(inner), 1 | 2) if let Type::Pair(from, to) = &**inner => {
                let arrow = self.pick("↔ → ⇸ ↣ ⤔ ↠ ⤀ ⤖ <<-> <->> <<->>");
                format!("({} {arrow} {})", self.expr(&set(from), d), self.expr(&set(to), d))
            }
            (Type::Pair(from, to), 0) => {
                format!("({} × {})", self.sieve(from, d), self.sieve(to, d))
            }
            _ => self.expr(&set(element), d),
        }
    }

    fn pred(&mut self, depth: u32) -> String {
        let (d, ty) = (depth.saturating_sub(1), self.any_type());
        match self.random.u8(if depth == 0 { 0..8 } else { 0..14 }) {
            0 | 1 => format!("{} {} {}", self.expr(&ty, d), self.pick("= ≠"), self.expr(&ty, d)),
            2 | 3 => {
                format!("{} {} {}", self.expr(&Int, d), self.pick("< ≤ > ≥"), self.expr(&Int, d))
            }
            4..=6 => format!("{} {} {}", self.expr(&ty, d), self.pick("∈ ∉"), self.sieve(&ty, d)),
            7 => format!(
                "{} {} {}",
                self.expr(&set(&ty), d),
                self.pick("⊆ ⊂ ⊈ ⊄"),
                self.expr(&set(&ty), d)
            ),
            8 => format!(
                "partition({}, {}, {})",
                self.expr(&set(&ty), d),
                self.leaf(&set(&ty)),
                self.expr(&set(&ty), d)
            ),
            9 => format!("(∀{})", self.binding(&ty, d, |w, _| format!(" ⇒ {}", w.pred(d)))),
            10 => format!("(∃{})", self.binding(&ty, d, |w, _| format!(" ∧ {}", w.pred(d)))),
            _ => format!(
                "({}({}) {} {})",
                self.pick("¬  "),
                self.pred(d),
                self.pick("∧ ∨ ⇒ ⇔"),
                self.pred(d)
            ),
        }
    }

    fn event(&mut self, number: usize) -> String {
        let mut text = format!("event e{number}\n");
        let outside = self.scope.len();
        if self.random.u8(..4) == 0 {
            let ty = self.scalar();
            text += &format!("any p where @range p ∈ {}\n", self.expr(&set(&ty), 1));
            self.scope.push(("p".into(), ty));
            text += &format!("@test {}\n", self.pred(1));
        } else if number.is_multiple_of(2) {
            text += &format!("where @test {}\n", self.pred(DEPTH));
        }
        text += "then\n";
        for (name, ty, ..) in self.random.choose_multiple(variables(), 1 + number % 2) {
            let depth = if number.is_multiple_of(2) { 1 } else { DEPTH };
            text += &match (&ty, self.random.u8(..5)) {
                (Type::Set(element), 0 | 1) => {
                    let op = if let Type::Pair(..) = **element {
                        self.pick("∪ <+")
                    } else {
                        self.pick("∪ ∖")
                    };
                    format!("@set_{name} {name} ≔ {name} {op} {{{}}}\n", self.expr(element, 1))
                }
                (Bool | Int | Enumerated, 0) => {
                    format!("@set_{name} {name} :∈ {}\n", self.expr(&set(&ty), 1))
                }
                _ => format!("@set_{name} {name} ≔ {}\n", self.expr(&ty, depth)),
            };
        }
        self.scope.truncate(outside);
        text + "end\n"
    }
}

fn machine(seed: u64) -> String {
    let scope = variables().into_iter().map(|(name, ty, ..)| (name.to_owned(), ty)).collect();
    let mut writer = Writer { random: fastrand::Rng::with_seed(seed), scope };
    with_events(seed, &(0..EVENTS).map(|number| writer.event(number)).collect::<String>())
}

fn with_events(seed: u64, events: &str) -> String {
    let each = |line: fn(&str, &str, &str) -> String| -> String {
        variables().iter().map(|(name, _, within, first)| line(name, within, first)).collect()
    };
    format!(
        "context c sets A D constants a1 a2 a3 d0 limit double
        axioms @a partition(A, {{a1}}, {{a2}}, {{a3}}) @d d0 ∈ D @limit limit = 4 @double double = (λn·n ∈ ℕ ∣ 2 ∗ n) end
        machine random_{seed} sees c variables {} invariants\n{} events event INITIALISATION then\n{} end\n{events} end",
        each(|name, _, _| format!("{name} ")),
        each(|name, within, _| format!("@type_{name} {name} ∈ {within}\n")),
        each(|name, _, first| format!("@init_{name} {name} ≔ {first}\n")),
    )
}

/// Each condition and its negation as a guard, in a state that the other guards pin down. The SAT engine
/// can rule an event out only with a right circuit for all states.
fn pinned_conditions(seed: u64) -> String {
    let scope = variables().into_iter().map(|(name, ty, ..)| (name.to_owned(), ty)).collect();
    let mut writer = Writer { random: fastrand::Rng::with_seed(seed), scope };
    let pins: Vec<_> =
        variables().iter().map(|(name, _, _, first)| format!("{name} = {first}")).collect();
    let pins = pins.join(" ∧ ");
    let mut events = String::new();
    for number in 0..EVENTS {
        let pred = writer.pred(DEPTH);
        for (name, sign) in [("yes", ""), ("no", "¬")] {
            events +=
                &format!("event {name}{number} where @pins {pins} @test {sign}({pred}) end\n");
        }
    }
    with_events(seed, &events)
        .replace("wide ∈ ℤ", "wide ∈ −4 ‥ 4")
        .replace("numbers ∈ ℙ(ℤ)", "numbers ⊆ −1 ‥ 4")
        .replace("⇸ ℤ\n", "⇸ −1 ‥ 2\n")
        .replace("pairs ∈ ℤ ↔", "pairs ∈ −1 ‥ 2 ↔")
}

#[test]
#[ignore = "slow"]
fn the_sat_engine_agrees_on_random_formulas() {
    for seed in seeds(0..3) {
        let folder = project(&pinned_conditions(seed), "");
        let proved = Checked::by_sat(&Job::new(folder.path()));
        let count = |sort| proved.ids().iter().filter(|id| id.starts_with(sort)).count();
        assert!(count("never-enabled:") > 25 && count("wd:") > 4, "{:?}", proved.undecided());
    }
}

#[test]
fn generated_code_agrees_on_random_formulas() {
    walk_random_machines("formulas", seeds(0..2));
}

#[test]
#[ignore = "slow"]
fn generated_code_agrees_on_many_random_formulas() {
    walk_random_machines("many_formulas", 0..8);
}

fn walk_random_machines(name: &str, seeds: std::ops::Range<u64>) {
    let mut batch = Batch::new(name);
    for seed in seeds {
        let config = batch.folder().join(format!("random_{seed}.toml"));
        let settings = format!("search.max_states = 20\ncode.alloc = {}", seed % 3 == 2);
        std::fs::write(&config, settings).unwrap();
        let path = batch.folder().join(format!("random_{seed}.eventb"));
        std::fs::write(&path, machine(seed)).unwrap();
        batch.add(Job::new(path).config(config).allow_findings(true), 150, None);
    }
    // The formulas must reach every sort of outcome, or agreement would mean little.
    let walks = batch.run();
    let mean =
        |count: fn(&Coverage) -> u64| walks.iter().map(count).sum::<u64>() / walks.len() as u64;
    assert!(
        mean(|w| w.transitions) > 1000 && mean(|w| w.refusals) > 1000 && mean(|w| w.faults) > 100
    );
    assert!(mean(|w| w.skipped) * 10 < mean(|w| w.transitions));
}

#[test]
fn random_formulas_build_in_a_block_too() {
    let mut batch = Batch::new("block_formulas");
    for seed in 0..3 {
        let (name, block) = (format!("flow_{seed}"), format!("random_{seed}"));
        let job = decomposed(
            batch.folder(),
            &name,
            &machine(seed),
            &[&block],
            "[sets]\nD = 2\n[search]\nmax_states = 2",
        );
        batch.add_system(&job.allow_findings(true), &name, None);
    }
    batch.run();
}
