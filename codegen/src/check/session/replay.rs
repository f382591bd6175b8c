//! `evbgen replay`: finds the machine of each trace, and prints how the trace goes on it.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::call::Call;
use super::describe::Describer;
use super::recording::{self, Recording, Run};
use super::setup::{self, Fit};
use super::{route, which_machine};
use crate::check::{concrete_block, decomposition::together};
use crate::diagnostic::text::visible;
use crate::diagnostic::{Diagnostic, Result};
use crate::findings::Standing;
use crate::import::Input;
use crate::instance::Instance;
use crate::model::{
    Block, FindingId, FindingKind, Machine, Origin, Settings, Structure, WrittenId,
};

struct Replay<'a> {
    file: &'a Path,
    text: String,
    is_success: bool,
}

pub fn replay(input: &Input, machine: Option<&str>, file: &Path) -> Result<(String, bool)> {
    let recordings = recording::read(file)?;
    let is_alone = recordings.len() == 1;
    let mut replay = Replay { file, text: String::new(), is_success: true };
    for recording in recordings.iter().filter(|recording| !recording.runs.is_empty()) {
        if let Some((machine, settings)) = subject(input, machine, recording, is_alone)? {
            replay.recording(&machine, &settings, recording)?;
        }
    }
    if replay.text.is_empty() {
        let of = machine.map(|name| format!(" of {name}")).unwrap_or_default();
        let message = format!("{} has no finding{of} with a trace", file.display());
        return Err(Diagnostic::new(message).into());
    }
    Ok((replay.text, replay.is_success))
}

/// The machine that was asked for, else the recorded one, else the only one. `None` for the part of
/// a report that is about another than the one asked for.
fn subject(
    input: &Input,
    asked: Option<&str>,
    recording: &Recording,
    is_alone: bool,
) -> Result<Option<(Machine, Settings)>> {
    let is_asked = asked.is_some() || input.names_a_machine();
    let recorded = recording.machine.as_deref();
    let known = recorded.filter(|name| !is_asked && input.has(name));
    if is_alone {
        let selected = input.select(asked.or(known))?;
        let [only] = &selected[..] else {
            let subject = match recorded {
                Some(name) => format!("the trace is of `{name}`, and the input ends in"),
                None => "the trace names no machine, and the input ends in".to_owned(),
            };
            return Err(which_machine(&subject, selected.iter().map(|one| &one.name)));
        };
        return only.load().map(Some);
    }
    // A block was searched as a part of its decomposition, and so its traces are followed.
    let mut selected = input.select(asked)?;
    let is_recorded = |name: &String| Some(name.as_str()) == recorded;
    selected.sort_by_key(|one| !is_recorded(&one.name));
    for (machine, settings) in selected.iter().flat_map(|one| one.load()) {
        let is_of_block = matches!(&machine.structure, Structure::Decomposed(blocks)
            if blocks.iter().any(|block| is_recorded(&block.machine)));
        if is_recorded(&machine.name) || is_of_block {
            return Ok(Some((machine, settings)));
        }
    }
    if is_asked && !selected.iter().any(|one| is_recorded(&one.name)) {
        return Ok(None);
    }
    input.select(recorded)?.first().map(|one| one.load()).transpose()
}

/// The block that the recording names, else the one with most of its events. `None` for a finding
/// of the blocks together.
fn block<'m>(machine: &Machine, blocks: &'m [Block], recording: &Recording) -> Option<&'m Block> {
    let is_whole = recording.machine.as_ref() == Some(&machine.name)
        && blocks.iter().all(|it| it.machine != machine.name);
    if is_whole && recording.runs.iter().any(|run| run.finding.is_some()) {
        return None;
    }
    blocks.iter().rev().max_by_key(|block| {
        let has = |name: &str| block.events.iter().any(|&id| machine[id].name == name);
        let steps = recording.runs.iter().flat_map(|run| &run.steps);
        let is_named = recording.machine.as_ref() == Some(&block.machine);
        (is_named, steps.filter(|step| has(&step.event)).count())
    })
}

impl Replay<'_> {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn recording(
        &mut self,
        machine: &Machine,
        settings: &Settings,
        recording: &Recording,
    ) -> Result<()> {
        let (mut instance, mut remarks) =
            match setup::instance(machine, settings, recording, self.file)? {
                Fit::Fits(instance, remarks) => (*instance, remarks),
                Fit::Contradicts(error) => {
                    self.is_success = false;
                    self.line(error.to_string());
                    self.line(format!(
                    "{}: the set-up fails: the trace's sets and constants do not fit the model; \
                         values in evbgen.toml take their place",
                    machine.name
                ));
                    return Ok(());
                }
            };
        if let Structure::Decomposed(blocks) = &instance.machine.structure {
            let accepted = instance.settings.accepted.clone();
            instance = match block(&instance.machine, blocks, recording) {
                Some(block) => concrete_block(&instance, block, true)?,
                None => together(&instance, blocks)?,
            };
            instance.settings.accepted = accepted;
        }
        remarks.extend(recording.remarks.clone());
        let undecided = &instance.contexts.undecided_axioms;
        remarks.extend(
            undecided.iter().map(|it| format!("not checked: axiom {}: {}", it.path, it.cause)),
        );
        let picks = instance.picks();
        if !picks.is_empty() {
            remarks.push(format!("picked by evbgen: {}", picks.join(" ")));
        }
        for run in &recording.runs {
            self.run(&instance, run, recording.by_prob, std::mem::take(&mut remarks))?;
        }
        Ok(())
    }

    fn origin(&self, number: usize) -> Origin {
        Origin {
            file: self.file.to_owned(),
            element: format!("step {number}"),
            ..Origin::default()
        }
    }

    fn run(
        &mut self,
        instance: &Instance,
        run: &Run,
        by_prob: bool,
        mut remarks: Vec<String>,
    ) -> Result<()> {
        let (mut calls, mut ignored) = (Vec::new(), BTreeSet::new());
        for (number, step) in run.steps.iter().enumerate() {
            let call = Call::read(instance, step, number == 0, by_prob.then_some(&mut ignored));
            calls.push(call.map_err(|error| error.at(&self.origin(number)))?);
        }
        if !ignored.is_empty() {
            let names = Vec::from_iter(ignored).join(", ");
            remarks.push(format!(
                "ignored, as the machine has no such variable or parameter: {names}"
            ));
        }
        let route = route::follow(instance, &calls);
        if route.is_one_of_several {
            remarks.push("the trace leaves values open; this is one way to fill them in".into());
        }
        let gluing = instance.machine.gluing.iter().map(|it| FindingId::Invariant(it.path()));
        let is_abstract = |id: &WrittenId| {
            id.kind() == Some(FindingKind::Obligation)
                || gluing.clone().any(|it| WrittenId::from(&it) == *id)
        };
        if run.finding.as_ref().is_some_and(is_abstract) {
            remarks.push("the finding is about the refinement, which only `check` follows".into());
        }
        let (name, describer) = (&instance.machine.name, Describer(instance));
        if !self.text.is_empty() {
            self.line("");
        }
        let goal = run.finding.as_ref().map(|id| format!(", the trace of {id}"));
        self.line(visible(&format!("{name}{}", goal.unwrap_or_default())));
        remarks.iter().for_each(|remark| self.line(format!("note: {remark}")));

        let (mut before, mut reported, mut errors) = (&[][..], HashSet::new(), Vec::new());
        for (number, taken) in route.taken.iter().enumerate() {
            self.text += &describer.step(number, taken, before);
            for breach in describer.breaches(&taken.target) {
                if reported.insert(breach.id.clone()) {
                    self.line(format!("\n{}\n", breach.text));
                    if breach.standing == Standing::Error {
                        errors
                            .push(format!("{} at step {number}", visible(&breach.id.to_string())));
                    }
                }
            }
            before = &taken.target;
        }
        self.is_success &= errors.is_empty() && route.failure.is_none();
        let (total, number) = (calls.len().saturating_sub(1), route.taken.len());
        let outcome = match route.failure {
            Some(failure) => {
                self.line(format!("\n{}\n", failure.render(&format!("error[step {number}]"))));
                format!("step {number} of {total} fails")
            }
            None if total == 1 => "1 step replayed".to_owned(),
            None => format!("{total} steps replayed"),
        };
        let errors: String = errors.iter().map(|error| format!("; {error}")).collect();
        self.line(format!("{name}: {outcome}{errors}"));
        Ok(())
    }
}
