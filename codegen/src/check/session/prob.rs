//! ProB's `.prob2trace` files.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::recording::{Recording, Run, Step, Values};

const SET_UP: [&str; 2] = ["$setup_constants", "$partial_setup_constants"];
const INITIALISE: &str = "$initialise_machine";

// ProB leaves out what is empty, or writes `null`, depending on its version.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct File {
    transition_list: Vec<Transition>,
    metadata: Option<Metadata>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Metadata {
    #[serde(alias = "Model")]
    model_name: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Transition {
    name: String,
    params: Option<Values>,
    dest_state: Option<Values>,
    dest_state_not_changed: Option<Vec<String>>,
    preds: Option<Vec<IgnoredAny>>,
    postconditions: Option<Vec<IgnoredAny>>,
}

impl File {
    /// Version 0 has its metadata after the trace, as a JSON value of its own.
    pub fn read(text: &str) -> serde_json::Result<File> {
        let mut values = serde_json::Deserializer::from_str(text);
        let mut file = File::deserialize(&mut values)?;
        if file.metadata.is_none() && values.end().is_err() {
            file.metadata = Some(Metadata::deserialize(&mut values)?);
        }
        values.end().map(|()| file)
    }

    pub fn recording(self) -> Recording {
        let machine = self.metadata.and_then(|metadata| metadata.model_name);
        let mut recording = Recording { machine, by_prob: true, ..Recording::default() };
        let (mut steps, mut predicates) = (Vec::new(), 0);
        for transition in self.transition_list {
            let lists = [transition.preds, transition.postconditions];
            predicates += lists.iter().flatten().map(Vec::len).sum::<usize>();
            let state = transition.dest_state.unwrap_or_default();
            if steps.is_empty() && SET_UP.contains(&transition.name.as_str()) {
                recording.setup.constants = state;
                continue;
            }
            let initialisation = || "INITIALISATION".to_owned();
            let event =
                if transition.name == INITIALISE { initialisation() } else { transition.name };
            if steps.is_empty() && event != initialisation() {
                steps.push(Step { event: initialisation(), ..Step::default() });
            }
            steps.push(Step {
                event,
                args: transition.params.unwrap_or_default(),
                choices: Values::new(),
                state,
                unchanged: transition.dest_state_not_changed.unwrap_or_default(),
            });
        }
        if predicates > 0 {
            let remark =
                format!("not checked: the trace's predicates in classical B ({predicates})");
            recording.remarks.push(remark);
        }
        recording.runs.push(Run { finding: None, steps });
        recording
    }
}
