//! An answer in words.

use super::table::table;
use crate::hreltl::spec::{Requirement, VariableId};
use crate::hreltl::validate::{Answer, Conflict, Question, Verdict};

impl Answer<'_> {
    /// With no `shown` variables, a trace has all of them.
    pub fn to_text(&self, shown: &[VariableId]) -> String {
        let details = match &self.verdict {
            Verdict::Trace(trace) => table(self.spec, trace, &self.shown_or_all(shown)),
            Verdict::NoTrace { conflict: Ok(conflict), .. } => self.conflict(conflict),
            Verdict::NoTrace { conflict: Err(cause), .. } => {
                format!(
                    "It is not known which formulas conflict, or if the specification alone has a trace: {cause}\n"
                )
            }
            Verdict::Unknown(cause) => return format!("unknown: {cause}\n"),
        };
        format!("{}\n\n{details}", self.headline())
    }

    pub(super) fn headline(&self) -> String {
        let within = format!("no lasso of up to {} steps", self.bound);
        let (is_proved, conflict) = match &self.verdict {
            Verdict::Trace(trace) => {
                let finding = match self.question {
                    Question::Consistency => "the specification is consistent",
                    Question::Scenario(_) => "the specification allows the scenario",
                    Question::Property(_) => "the specification does not force the property",
                };
                return format!(
                    "sat: {finding}, as this trace of {} steps shows",
                    trace.samples.len()
                );
            }
            Verdict::NoTrace { is_proved, conflict } => (*is_proved, conflict.as_ref().ok()),
            Verdict::Unknown(_) => return "unknown".to_owned(),
        };
        let headline = match (self.question, is_proved) {
            (Question::Consistency, true) => "unsat: the specification is inconsistent".to_owned(),
            (Question::Scenario(_), true) => {
                "unsat: the specification rules the scenario out".to_owned()
            }
            (Question::Property(_), true) => {
                "unsat: the specification forces the property".to_owned()
            }
            (Question::Consistency, false) => {
                format!("none within the bound: {within} satisfies the specification")
            }
            (Question::Scenario(_), false) => {
                format!("none within the bound: {within} shows the scenario")
            }
            (Question::Property(_), false) => {
                format!("none within the bound: {within} breaks the property")
            }
        };
        let limit = (!is_proved)
            .then_some("\nA longer trace, or one that never repeats, is not ruled out.");
        let doubtful =
            conflict.filter(|it| !it.is_spec_consistent && self.question.requirement().is_some());
        let vacuity = doubtful.map(|conflict| match conflict.has_question {
            true => format!("\nwarning: the specification alone has {within}, so it may be inconsistent"),
            false => format!("\nerror: the specification alone has {within}, so this says nothing of what was asked"),
        });
        headline + limit.unwrap_or("") + &vacuity.unwrap_or_default()
    }

    fn conflict(&self, conflict: &Conflict) -> String {
        let asked = self.question.requirement().filter(|_| conflict.has_question).map(|it| {
            match self.question {
                Question::Property(_) => entry("the negation of the property", it),
                _ => entry("the scenario", it),
            }
        });
        let own = conflict.requirements.iter().map(|it| {
            let name = it.name.iter().map(|name| format!(", {name}"));
            let comment = (!it.comment.is_empty()).then(|| format!(" -- {}", it.comment));
            entry(
                &String::from_iter([it.origin.to_string()].into_iter().chain(name).chain(comment)),
                it,
            )
        });
        let entries = Vec::from_iter(own.chain(asked));
        match entries.len() {
            0 => "Time cannot pass in so few steps.\n".to_owned(),
            _ => format!(
                "These conflict within {} steps, and each of them is needed for that:\n{}",
                self.bound,
                entries.concat()
            ),
        }
    }
}

fn entry(place: &str, requirement: &Requirement) -> String {
    let lines = requirement.text.lines().map(|line| format!("      {}\n", line.trim()));
    format!("  {place}\n{}", String::from_iter(lines))
}
