//! The words for each kind of finding.

use std::collections::BTreeSet;

use crate::diagnostic::text::toml_string;
use crate::diagnostic::{Diagnostic, Note};
use crate::eval::{Fault, Interpreter, Stop};
use crate::findings::{Finding, Severity};
use crate::instance::Instance;
use crate::model::{
    ElementPath, Event, EventId, FindingId, Labelled, Node, Origin, Pred, Span, Symbol,
};

/// A guard, action, invariant or axiom, without its body.
pub struct Element {
    pub path: ElementPath,
    formula: Labelled<()>,
}

impl Element {
    pub fn in_event(event: &Event, stop: Stop) -> Element {
        let formula = match stop {
            Stop::Guard(at) => event.guards[at].with(()),
            Stop::Action(at) => event.actions[at].with(()),
        };
        Element { path: ElementPath::new(&event.name, &formula.label), formula }
    }

    pub fn of<T>(formula: &Labelled<T>) -> Element {
        Element::at(formula.path(), formula)
    }

    pub fn origin(&self) -> &Origin {
        &self.formula.origin
    }

    pub fn at<T>(path: ElementPath, formula: &Labelled<T>) -> Element {
        Element { path, formula: formula.with(()) }
    }
}

/// The formulas of a guard or action.
pub(super) fn formulas(event: &Event, stop: Stop) -> Vec<Node<'_>> {
    match stop {
        Stop::Guard(at) => vec![Node::Pred(&event.guards[at].body)],
        Stop::Action(at) => event.actions[at].body.formulas(),
    }
}

/// The symbols of the outermost part of `node` that is written at `span`.
fn symbols_at(node: Node, span: Span) -> BTreeSet<Symbol> {
    match node.span() == span {
        true => node.free_symbols(),
        false => node.children().into_iter().flat_map(|child| symbols_at(child, span)).collect(),
    }
}

pub(super) fn overlap_help(a: &str, b: &str) -> String {
    let [id, a] = [&FindingId::overlap(a, b).to_string(), a].map(toml_string);
    format!(
        "add a guard that tells them apart, give them different priorities, or accept this in evbgen.toml:\n  \
         [[accept]]\n  finding = {id}\n  prefer = {a}\n  reason = \"…\""
    )
}

pub fn with_values(
    instance: &Instance,
    mut diagnostic: Diagnostic,
    interpreter: &Interpreter,
    symbols: impl IntoIterator<Item = Symbol>,
) -> Diagnostic {
    let values = instance.notation().equations(interpreter, symbols);
    diagnostic.notes.extend((!values.is_empty()).then_some(Note::Values(values)));
    diagnostic
}

#[derive(Clone, Copy)]
pub(super) struct Explainer<'a>(pub &'a Instance);

impl<'a> Explainer<'a> {
    fn with_values(
        self,
        diagnostic: Diagnostic,
        interpreter: &Interpreter,
        symbols: impl IntoIterator<Item = Symbol>,
    ) -> Diagnostic {
        with_values(self.0, diagnostic, interpreter, symbols)
    }

    /// Adds the guards of the events, and the values of the variables and `inputs` in them.
    pub fn with_guards(
        self,
        mut diagnostic: Diagnostic,
        events: &[EventId],
        inputs: &[Symbol],
        interpreter: &Interpreter,
    ) -> Diagnostic {
        let machine = &self.0.machine;
        let mut symbols = BTreeSet::new();
        for event in events.iter().map(|&id| &machine[id]) {
            let guards: indexmap::IndexSet<_> = event
                .guards
                .iter()
                .map(|guard| format!("{}: {}", guard.label, guard.text.trim()))
                .collect();
            diagnostic = diagnostic.quoting(
                &event.origin,
                &Vec::from_iter(guards).join("\n"),
                Span::default(),
            );
            symbols.extend(event.guards.iter().flat_map(|guard| guard.body.free_symbols()));
        }
        self.with_values(
            diagnostic,
            interpreter,
            machine.variables.iter().chain(inputs).copied().filter(|s| symbols.contains(s)),
        )
    }

    pub fn violation(self, invariant: &Labelled<Pred>, interpreter: &Interpreter) -> Finding {
        let mut interpreter = interpreter.clone();
        let culprit = interpreter.culprit(&invariant.body).unwrap_or(&invariant.body);
        let sort = if invariant.theorem { "theorem" } else { "invariant" };
        let diagnostic = Diagnostic::new(format!("{sort} {} does not hold", invariant.label))
            .in_formula(invariant, culprit.span)
            .help(format!(
                "strengthen a guard or correct an action on this trace, or correct the {sort}"
            ));
        let symbols = &invariant.body.free_symbols() | &culprit.free_symbols();
        let machine = &self.0.machine;
        let unset = machine.uninitialised.iter().filter(|variable| symbols.contains(variable));
        let unset = Vec::from_iter(unset.map(|&variable| {
            format!(
                "INITIALISATION does not set {}, which so starts with any value",
                machine[variable].name
            )
        }));
        let mut diagnostic = self.with_values(diagnostic, &interpreter, symbols);
        diagnostic.add_notes(unset);
        Finding::new(Severity::Error, FindingId::Invariant(invariant.path()), diagnostic)
    }

    pub fn undefined(
        self,
        element: &Element,
        formulas: &[Node],
        fault: &Fault,
        interpreter: &Interpreter,
    ) -> Finding {
        let diagnostic = Diagnostic::new(format!(
            "{} is ill defined: {}",
            element.path, fault.reason
        ))
        .in_formula(&element.formula, fault.span)
        .help("rule these values out before it is evaluated, in an earlier guard or to its left");
        let symbols: BTreeSet<_> =
            formulas.iter().flat_map(|&node| symbols_at(node, fault.span)).collect();
        let diagnostic = self.with_values(diagnostic, interpreter, symbols);
        Finding::new(Severity::Error, FindingId::WellDefinedness(element.path.clone()), diagnostic)
    }

    /// A guard marked as a theorem that is false, or an action with no outcome.
    pub fn impossible(self, event: &Event, stop: Stop, interpreter: &Interpreter) -> Finding {
        let element = Element::in_event(event, stop);
        let (id, problem, help) = match stop {
            Stop::Guard(_) => (
                FindingId::Theorem(element.path.clone()),
                "does not follow from the guards before it",
                "make it an ordinary guard, or strengthen those",
            ),
            Stop::Action(_) => (
                FindingId::Infeasible(element.path.clone()),
                "has no value to choose",
                "add a guard that makes sure there is one",
            ),
        };
        let diagnostic = Diagnostic::new(format!("{} {problem}", element.path))
            .in_formula(&element.formula, Span::default())
            .help(help);
        let chosen = &event.inputs()[event.parameters.len()..];
        let symbols = formulas(event, stop)
            .into_iter()
            .flat_map(Node::free_symbols)
            .filter(|s| !chosen.contains(s));
        let diagnostic = self.with_values(diagnostic, interpreter, symbols);
        Finding::new(Severity::Error, id, diagnostic)
    }

    pub fn deadlock(self, interpreter: &Interpreter) -> Finding {
        let machine = &self.0.machine;
        let diagnostic = Diagnostic::new("no event is enabled")
            .at(&machine.origin)
            .help("if the machine is meant to end here, accept `deadlock` in evbgen.toml");
        let diagnostic =
            self.with_values(diagnostic, interpreter, machine.variables.iter().copied());
        Finding::new(Severity::Warning, FindingId::Deadlock, diagnostic)
    }

    pub fn never_enabled(self, event: &Event) -> Finding {
        let diagnostic = Diagnostic::new(format!("{} can happen in no reachable state", event.name))
            .at(&event.origin)
            .help("look for guards that exclude each other, or give evbgen.toml larger sets or other constants");
        let id = FindingId::NeverEnabled { event: event.name.clone() };
        Finding::new(Severity::Warning, id, diagnostic)
    }

    pub fn false_theorem(self, theorem: &Labelled<Pred>, interpreter: &Interpreter) -> Finding {
        let mut finding = self.violation(theorem, interpreter);
        finding.id = FindingId::Theorem(theorem.path());
        finding.diagnostic.help = Some(
            "the axioms allow these values: strengthen them, or correct the theorem".to_owned(),
        );
        finding
    }
}
