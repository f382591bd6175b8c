//! The encoding and the evaluator, on seeded formulas and traces.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use evbgen::hreltl::semantics::{Evaluator, Flaw};
use evbgen::hreltl::trace::{Interval, Sample, Trace, Value};
use evbgen::hreltl::{Question, Rational, Spec, Validation, VariableId, Verdict};
use oorandom::Rand32;

const VARIABLES: &str = "VAR x: continuous; a: boolean; b: boolean;";
const ATOMS: [&str; 14] = [
    "a",
    "b",
    "!a",
    "!b",
    "TRUE",
    "x>0",
    "x<=0",
    "x=1",
    "x!=0",
    "der(x)>0",
    "der(x)<=1",
    "der(x)=0",
    "next(x)>x",
    "next(a)",
];
/// A trace that is ground for these has a sample wherever a side of an atom meets the other.
const SIGNS: &str = "x<0 & x>0 & x<1 & x>1 & der(x)>0 & der(x)<=1 & der(x)=0";

struct Dice(Rand32);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0.rand_range(0..limit as u32) as usize
    }

    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.below(options.len())]
    }

    fn number(&mut self) -> Rational {
        Rational::from_integer((self.below(4) as i64 - 1).into())
    }

    fn sere(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 2 } else { 12 }) {
            0 => self.pick(&ATOMS).to_owned(),
            1 => self.pick(&["a", "!a", "TRUE", "TRUE"]).to_owned(),
            2 => "[*0]".to_owned(),
            3..6 => format!("{{{}}}{}", self.sere(depth - 1), self.pick(&["[*]", "[+]"])),
            _ => format!(
                "{{{}}} {} {{{}}}",
                self.sere(depth - 1),
                self.pick(&[";", ";", ":", "|", "&&"]),
                self.sere(depth - 1)
            ),
        }
    }

    fn formula(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 1 } else { 9 }) {
            0 => self.pick(&ATOMS).to_owned(),
            1..4 => {
                format!("{} ({})", self.pick(&["!", "X", "G", "F", "F"]), self.formula(depth - 1))
            }
            4..6 => format!(
                "{{{}}} {} ({})",
                self.sere(3),
                self.pick(&["|->", "<>->"]),
                self.formula(depth - 1)
            ),
            _ => format!(
                "({}) {} ({})",
                self.formula(depth - 1),
                self.pick(&["&", "|", "->", "<->", "U", "W", "V"]),
                self.formula(depth - 1)
            ),
        }
    }

    /// It may be no hybrid trace, by the way in which its loop closes.
    fn trace(&mut self, length: usize) -> Trace {
        let mut samples: Vec<Sample> = Vec::new();
        for _ in 0..length {
            let flowing = samples.last().filter(|last| !last.is_step());
            let is_open = flowing.is_some_and(|last| !last.is_open());
            let flags = flowing.map_or_else(
                || [0, 1].map(|_| Value::Truth(self.below(2) == 0)).to_vec(),
                |last| last.values[1..].to_vec(),
            );
            let slope = self.number();
            let slopes =
                if self.below(3) == 0 { [slope, self.number()] } else { [slope.clone(), slope] };
            samples.push(Sample {
                interval: if is_open {
                    Interval::Open
                } else {
                    Interval::Point([(VariableId(0), slopes)].into())
                },
                values: [vec![Value::Number(self.number())], flags].concat(),
                delay: Rational::from_integer(
                    if is_open || self.below(3) == 0 { 1 + self.below(2) } else { 0 }.into(),
                ),
            });
        }
        Trace { samples, loop_start: self.below(length) }
    }
}

fn spec(formulas: &[String]) -> Spec {
    let text = String::from_iter(formulas.iter().map(|it| format!("\nFORMULA {it}")));
    Spec::parse(Path::new("random"), &format!("{VARIABLES}{text}"))
        .unwrap_or_else(|error| panic!("{error}"))
}

fn holds(formula: &str, trace: &Trace) -> Result<bool, Flaw> {
    let spec = spec(&[formula.to_owned()]);
    Evaluator::new(&spec, trace)?.satisfies(&spec.requirements[0].formula)
}

/// A trace that the evaluator does not confirm fails the test.
fn has_lasso(formulas: &[String], steps: usize) -> bool {
    let steps = NonZeroUsize::new(steps).unwrap();
    let validation = Validation {
        min_steps: steps,
        bound: steps,
        solver: None,
        timeout: Duration::from_secs(600),
        script: None,
        evbgen: crate::EVBGEN.into(),
    };
    match validation
        .answer(&spec(formulas), &Question::Consistency)
        .unwrap_or_else(|error| panic!("{error}"))
        .verdict
    {
        Verdict::Unknown(cause) => panic!("{cause}\n{}", formulas.join("\n")),
        verdict => matches!(verdict, Verdict::Trace(_)),
    }
}

#[test]
#[ignore = "slow"]
fn all_that_is_true_of_a_trace_has_a_witness_of_its_length() {
    for seed in 0..80 {
        let (mut dice, length) = (Dice(Rand32::new(seed)), 3 + seed as usize % 5);
        let trace = std::iter::repeat_with(|| dice.trace(length))
            .find(|it| holds(SIGNS, it).is_ok())
            .unwrap();
        let fact = |formula: String| {
            if holds(&formula, &trace).unwrap() { formula } else { format!("!({formula})") }
        };
        let facts = Vec::from_iter((0..16).map(|_| fact(dice.formula(3))));
        assert!(has_lasso(&facts, length), "seed {seed}\n{}\n{trace:?}", facts.join("\n"));
    }
}

#[test]
fn the_evaluator_confirms_every_witness() {
    let is_satisfiable = |&seed: &u64| {
        let mut dice = Dice(Rand32::new(seed));
        has_lasso(&Vec::from_iter((0..4).map(|_| dice.formula(3))), 5)
    };
    let witnesses = (0..120).filter(is_satisfiable).count();
    assert!(
        (30..110).contains(&witnesses),
        "{witnesses} of 120 are satisfiable, which tests little"
    );
}

#[test]
fn the_evaluator_refuses_what_is_no_ground_hybrid_trace() {
    let number = |it: i64| Rational::from_integer(it.into());
    let sample = |(is_open, x, a, delay)| Sample {
        interval: if is_open { Interval::Open } else { Interval::Point([].into()) },
        values: vec![Value::Number(number(x)), Value::Truth(a), Value::Truth(false)],
        delay: number(delay),
    };
    let ramp = |a| Trace {
        samples: [(false, 0, true, 1), (true, 2, true, 1), (false, 4, a, 0)].map(sample).into(),
        loop_start: 0,
    };
    assert_eq!(holds("x=0 U (x>0 & der(x)=2 & (x<4 U next(x)=0))", &ramp(true)), Ok(true));
    assert_eq!(holds("G x<4", &ramp(true)), Ok(false));
    for crossing in ["x<1", "x!=2", "x!=3"] {
        assert_eq!(holds(crossing, &ramp(true)), Err(Flaw::NotGround(1)));
    }
    assert_eq!(holds("a", &ramp(false)), Err(Flaw::NoHybridTrace(1)));
    assert_eq!(holds("a", &Trace { loop_start: 2, ..ramp(true) }), Err(Flaw::NoHybridTrace(2)));
}
