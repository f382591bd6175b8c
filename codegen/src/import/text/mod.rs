//! Reads `.eventb` text. Formulas are cut out of it, to be checked like those of Rodin's files.

mod comments;
mod syntax_error;

use std::path::Path;

use rossi::ast::Span as Region;
use rossi::{Component, LabeledAction, LabeledPredicate, NamedElement};

use super::file::{self, Lines};
use super::formula::refuse_unparsable;
use super::source::{Context, Event, Formula, INITIALISATION, Machine, Name, Notation};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::Convergence;

pub fn parse(path: &Path, text: &str) -> Result<(Vec<Context>, Vec<Machine>)> {
    let text = &file::normalise(text);
    let (code, lines) = (&rossi::comments::mask_comments(text), &Lines::new(text));
    // Labels are blanked too, since they can hold brackets.
    if let Some((offset, error)) = refuse_unparsable(&without_labels(code)) {
        return Err(error.at(&file::origin(path, Some(lines.at(offset)), "")).into());
    }
    let explain = |error| syntax_error::explain(path, text, code, &error);
    let mut components = rossi::parse_components(text).map_err(explain)?;
    comments::attach(text, code, &mut components);
    let (mut contexts, mut machines) = (Vec::new(), Vec::new());
    for component in &components {
        let reader = Reader { path, text, code, lines, component: component.name() };
        match component {
            Component::Context(context) => contexts.push(reader.context(context)),
            Component::Machine(machine) => {
                reader.refuse_second_initialisation(machine)?;
                machines.push(reader.machine(machine));
            }
        }
    }
    Ok((contexts, machines))
}

/// In its methods, `owner` is what follows an element's name in messages: " of event open".
struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    /// The text with its comments blanked.
    code: &'a str,
    lines: &'a Lines,
    component: &'a str,
}

impl Reader<'_> {
    fn context(&self, context: &rossi::Context) -> Context {
        let at = context.name_span;
        Context {
            name: self.name("context", &context.name, "", &context.comment, at),
            extends: context.extends.iter().map(|c| self.target("extends", c, at)).collect(),
            sets: self.names("set", &context.sets, ""),
            constants: self.names("constant", &context.constants, ""),
            axioms: self.predicates("axiom", &context.axioms, ""),
            plug_in_elements: Vec::new(),
            problems: Vec::new(),
        }
    }

    fn machine(&self, machine: &rossi::Machine) -> Machine {
        let at = machine.name_span;
        let initialisation = machine.initialisation.iter().map(|event| {
            self.event(&rossi::Event {
                actions: event.actions.clone(),
                comment: event.comment.clone(),
                extended: event.extended,
                with: event.with.clone(),
                witnesses: event.witnesses.clone(),
                name_span: event.name_span,
                ..rossi::Event::new(INITIALISATION.to_owned())
            })
        });
        let variants = machine.variants.iter().map(|variant| {
            self.formula("variant", variant.effective_label(), "", &variant.comment, variant.span)
        });
        Machine {
            name: self.name("machine", &machine.name, "", &machine.comment, at),
            refines: machine.refines.as_ref().map(|name| self.target("refines", name, at)),
            sees: machine.sees.iter().map(|name| self.target("sees", name, at)).collect(),
            variables: self.names("variable", &machine.variables, ""),
            invariants: self.predicates("invariant", &machine.invariants, ""),
            variants: variants.collect(),
            events: initialisation.chain(machine.events.iter().map(|e| self.event(e))).collect(),
            extensions: Vec::new(),
            plug_in_elements: Vec::new(),
            problems: Vec::new(),
        }
    }

    /// rossi keeps only the last one, and says nothing.
    fn refuse_second_initialisation(&self, machine: &rossi::Machine) -> Result<()> {
        let kept = machine.initialisation.as_ref().and_then(|event| event.span);
        let (Some(whole), Some(kept)) = (machine.span, kept) else { return Ok(()) };
        let before = self.code.get(whole.start..kept.start).unwrap_or("");
        let words: Vec<&str> = before.split_whitespace().collect();
        let is_one = |pair: &[&str]| {
            pair[0].eq_ignore_ascii_case("event") && pair[1].eq_ignore_ascii_case(INITIALISATION)
        };
        if !words.windows(2).any(is_one) {
            return Ok(());
        }
        let second = self.name("event", INITIALISATION, "", &None, Some(kept));
        let error = Diagnostic::new(format!("two events are named `{INITIALISATION}`"));
        Err(error.at(&second.origin).help("join them into one").into())
    }

    fn event(&self, event: &rossi::Event) -> Event {
        let owner = &format!(" of event {}", event.name);
        let mut witnesses = self.predicates("witness", &event.with, owner);
        witnesses.extend(self.predicates("witness", &event.witnesses, owner));
        let action = |action: &LabeledAction| {
            let label = action.label.as_deref().unwrap_or("");
            self.formula("action", label, owner, &action.comment, action.span)
        };
        Event {
            external: false,
            convergence: match event.status {
                None | Some(rossi::EventStatus::Ordinary) => Convergence::Ordinary,
                Some(rossi::EventStatus::Convergent) => Convergence::Convergent,
                Some(rossi::EventStatus::Anticipated) => Convergence::Anticipated,
            },
            name: self.name("event", &event.name, "", &event.comment, event.name_span),
            refines: self.names("refines", &event.refines, owner),
            extended: event.extended,
            parameters: self.names("parameter", &event.parameters, owner),
            guards: self.predicates("guard", &event.guards, owner),
            witnesses,
            actions: event.actions.iter().map(action).collect(),
        }
    }

    fn predicates(&self, kind: &str, all: &[LabeledPredicate], owner: &str) -> Vec<Formula> {
        let read = |one: &LabeledPredicate| Formula {
            theorem: one.is_theorem,
            ..self.formula(kind, one.label.as_deref().unwrap_or(""), owner, &one.comment, one.span)
        };
        all.iter().map(read).collect()
    }

    /// `whole` covers the label too.
    fn formula(
        &self,
        kind: &str,
        label: &str,
        owner: &str,
        comment: &Option<String>,
        whole: Option<Region>,
    ) -> Formula {
        let body = whole.map(|whole| self.after_label(whole));
        let name = self.name(kind, label, owner, comment, body);
        let text = body.and_then(|body| self.text.get(body.start..body.end));
        Formula {
            label: name.text,
            component: self.component.to_owned(),
            origin: name.origin,
            text: text.unwrap_or("").to_owned(),
            comment: name.comment,
            theorem: false,
            body: Notation::Text,
        }
    }

    fn after_label(&self, whole: Region) -> Region {
        let code = self.code.get(whole.start..whole.end).unwrap_or("").trim_end();
        let mut rest = after_theorem(code.trim_start());
        if rest.starts_with('@') {
            rest =
                after_theorem(rest.trim_start_matches(|c: char| !c.is_whitespace()).trim_start());
        }
        let end = whole.start + code.len();
        Region { start: end - rest.len(), end }
    }

    fn names(&self, kind: &str, all: &[NamedElement], owner: &str) -> Vec<Name> {
        all.iter().map(|one| self.name(kind, &one.name, owner, &one.comment, one.span)).collect()
    }

    /// rossi keeps no place for a component's references, so they are sought after its `title`.
    fn target(&self, clause: &str, name: &str, title: Option<Region>) -> Name {
        let at = title.and_then(|title| {
            let mut starts = self.code.get(title.end..)?.match_indices(name);
            let (offset, _) = starts.find(|(offset, _)| {
                rossi::keywords::is_word_bounded(self.code, title.end + offset, name.len())
            })?;
            Some(Region { start: title.end + offset, end: title.end + offset + name.len() })
        });
        self.name(clause, name, "", &None, at)
    }

    fn name(
        &self,
        kind: &str,
        text: &str,
        owner: &str,
        comment: &Option<String>,
        at: Option<Region>,
    ) -> Name {
        let line = at.map(|at| self.lines.at(at.start));
        Name {
            text: text.to_owned(),
            comment: comment.as_deref().unwrap_or("").trim().to_owned(),
            origin: file::origin(self.path, line, format!("{kind} {text}{owner}")),
        }
    }
}

/// The same length as `code`, with only the `@` of each label left.
fn without_labels(code: &str) -> String {
    let blank = |word: &str| match word.split_once('@') {
        Some((before, label)) => format!("{before}@{}", " ".repeat(label.len())),
        None => word.to_owned(),
    };
    code.split_inclusive(char::is_whitespace).map(blank).collect()
}

fn after_theorem(code: &str) -> &str {
    let rest = code.trim_start_matches(rossi::names::is_math_identifier_part);
    let word = &code[..code.len() - rest.len()];
    if word.eq_ignore_ascii_case("theorem") { rest.trim_start() } else { code }
}
