//! The output of `validate --format json`. A number in a trace is a string, so that it stays exact.

use serde_json::{Map, Value as Json, json};

use crate::hreltl::spec::{Requirement, Spec};
use crate::hreltl::trace::{Trace, Value};
use crate::hreltl::validate::{Answer, Question, Verdict};

impl Answer<'_> {
    pub fn to_json(&self) -> Json {
        let question = match self.question {
            Question::Consistency => "consistency",
            Question::Scenario(_) => "scenario",
            Question::Property(_) => "property",
        };
        let mut all = json!({"question": question, "bound": self.bound, "solver": self.solver, "seconds": self.duration.as_secs_f64()});
        all["result"] = match &self.verdict {
            Verdict::Trace(found) => {
                (all["trace"], all["loop_start"]) =
                    (trace(self.spec, found), found.loop_start.into());
                "sat"
            }
            Verdict::NoTrace { is_proved, conflict } => {
                match conflict {
                    Ok(conflict) => {
                        all["conflict"] =
                            conflict.requirements.iter().copied().map(requirement).collect();
                        all["conflict_has_question"] = conflict.has_question.into();
                        all["specification_has_lasso"] = conflict.is_spec_consistent.into();
                    }
                    Err(cause) => all["cause"] = cause.as_str().into(),
                }
                if *is_proved { "unsat" } else { "none-within-bound" }
            }
            Verdict::Unknown(cause) => {
                all["cause"] = cause.as_str().into();
                "unknown"
            }
        }
        .into();
        all
    }
}

fn requirement(it: &Requirement) -> Json {
    json!({"line": it.origin.line, "name": it.name, "comment": it.comment, "formula": it.text})
}

fn trace(spec: &Spec, trace: &Trace) -> Json {
    let steps =
        trace.samples.iter().zip(trace.times()).enumerate().map(|(index, (sample, time))| {
            let values =
                spec.variables.iter().zip(&sample.values).map(|(variable, value)| match value {
                    Value::Truth(truth) => (variable.name.clone(), json!(truth)),
                    Value::Number(number) => (variable.name.clone(), json!(number.to_string())),
                });
            let derivatives =
                spec.variable_ids().filter(|&id| spec.is_flowing(id)).filter_map(|id| {
                    let [left, right] = trace.slopes(index, id)?.map(|it| it.to_string());
                    Some((spec[id].name.clone(), json!({"left": left, "right": right})))
                });
            json!({
                "interval": if sample.is_open() { "open" } else { "point" },
                "time": time.to_string(),
                "delay": sample.delay.to_string(),
                "values": Map::from_iter(values),
                "derivatives": Map::from_iter(derivatives),
            })
        });
    steps.collect()
}
