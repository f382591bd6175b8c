//! The words for steps, changes, refusals and broken invariants.

use super::call::Call;
use super::stepper::{Cut, Taken, Ways};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::text::visible;
use crate::eval::{Fault, FaultKind, Interpreter, Set, Stop, Value};
use crate::findings::{Severity, Standing};
use crate::instance::Instance;
use crate::model::{Action, Event, FindingId, Labelled, Node, Pred, Span, Symbol, WrittenId};

/// For the invariants of one state, and again for explaining a formula.
const FUEL: u64 = 100_000_000;
/// A set that is longer, in characters, is shown by what it gains and loses.
const MAX_WHOLE: usize = 80;

/// An invariant that is not known to hold.
pub struct Breach {
    /// As `check` names it.
    pub id: WrittenId,
    pub standing: Standing,
    pub text: String,
}

#[derive(Clone, Copy)]
pub struct Describer<'a>(pub &'a Instance);

impl Describer<'_> {
    /// `event(name = value, …)`
    pub fn call<'v>(
        self,
        event: &Event,
        inputs: impl IntoIterator<Item = (Symbol, &'v Value)>,
    ) -> String {
        let equation = |(symbol, value)| self.0.notation().equation(symbol, value);
        match inputs.into_iter().map(equation).collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => visible(&event.name),
            inputs => format!("{}({inputs})", visible(&event.name)),
        }
    }

    pub fn taken(self, taken: &Taken) -> String {
        let event = self.0.machine.event(taken.event);
        self.call(event, event.inputs().into_iter().zip(&taken.inputs))
    }

    /// The step under its number, and a line for each variable that it changes.
    pub fn step(self, number: usize, taken: &Taken, before: &[Value]) -> String {
        let mut text = format!("{number:>3}. {}\n", self.taken(taken));
        for (at, (&variable, new)) in self.0.machine.variables.iter().zip(&taken.target).enumerate()
        {
            if before.get(at) != Some(new) {
                text += &format!("       {}\n", self.change(variable, before.get(at), new));
            }
        }
        text
    }

    pub fn change(self, variable: Symbol, old: Option<&Value>, new: &Value) -> String {
        let Some(old) = old else { return self.0.notation().equation(variable, new) };
        let name = &self.0.machine[variable].name;
        let (from, to) = (self.show(variable, old), self.show(variable, new));
        match (old, new) {
            (Value::Set(old), Value::Set(new))
                if from.chars().chain(to.chars()).count() > MAX_WHOLE =>
            {
                format!("{name} {}", self.difference(variable, ["gains", "loses"], new, old))
            }
            _ => format!("{name}: {from} → {to}"),
        }
    }

    /// What only `a` has, and what only `b` has, each after its word.
    fn difference(self, variable: Symbol, words: [&str; 2], a: &Set, b: &Set) -> String {
        let only = |a: &Set, b: &Set| a.iter().filter(|item| !b.contains(item)).cloned().collect();
        let parts = words.into_iter().zip::<[Set; 2]>([only(a, b), only(b, a)]);
        let parts = parts.filter(|(_, items)| !items.is_empty());
        let part = |(word, items)| format!("{word} {}", self.show(variable, &Value::Set(items)));
        parts.map(part).collect::<Vec<_>>().join(" and ")
    }

    /// Cut short if it is long.
    fn show(self, symbol: Symbol, value: &Value) -> String {
        self.0.notation().brief(symbol, value)
    }

    pub fn cut(self, cut: Cut) -> String {
        match cut {
            Cut::Full => "there are more ways than were tried".to_owned(),
            Cut::TooMuchWork => "it takes too much work to try every way".to_owned(),
            Cut::Sampled(symbol) => format!(
                "{} has no finite range, so only a few values were tried",
                self.0.machine[symbol].name
            ),
        }
    }

    /// Why `ways` has none.
    pub fn failure(self, call: &Call, ways: Ways, before: &[Value]) -> Diagnostic {
        let (machine, event) = (&self.0.machine, self.0.machine.event(call.event));
        let given = call.inputs(self.0, before);
        let inputs = event.inputs();
        let open = inputs.iter().filter(|input| !given.contains_key(input));
        let open: Vec<_> = open.map(|&input| machine[input].name.as_str()).collect();
        let unexplained = || Diagnostic::new("found no way for it to happen").at(&event.origin);
        let mut failure = ways.refusal.unwrap_or_else(unexplained);
        let has_given = open.len() < inputs.len();
        let shown = self.call(event, inputs.iter().filter_map(|s| Some((*s, given.get(s)?))));
        failure.message = format!("{}: {}", event.name, failure.message);
        if has_given {
            failure.add_notes([format!("the step is {shown}")]);
        }
        if !open.is_empty() {
            failure.add_notes([format!("no value that was tried for {} fits", open.join(", "))]);
        }
        failure.add_notes(ways.cut.map(|cut| self.cut(cut)));
        failure
    }

    /// The interpreter still has the values that met the obstacle.
    pub fn obstacle(
        self,
        event: &Event,
        stop: Stop,
        fault: Option<&Fault>,
        interpreter: &Interpreter,
    ) -> Diagnostic {
        match (stop, fault) {
            (Stop::Guard(at), _) => self.predicate("guard", &event.guards[at], fault, interpreter),
            (Stop::Action(at), _) => {
                let action = &event.actions[at];
                let problem = match (fault, &action.body) {
                    (Some(fault), _) => problem(fault),
                    (None, Action::Choose { .. }) => "allows no such value".to_owned(),
                    (None, Action::Assign(_)) => "fails".to_owned(),
                };
                let diagnostic = Diagnostic::new(format!("action {} {problem}", action.label))
                    .in_formula(action, fault.map_or(Span::default(), |fault| fault.span));
                self.with_values(diagnostic, action.body.formulas(), interpreter)
            }
        }
    }

    /// A predicate that is false, or has the `fault`.
    fn predicate(
        self,
        sort: &str,
        formula: &Labelled<Pred>,
        fault: Option<&Fault>,
        interpreter: &Interpreter,
    ) -> Diagnostic {
        let mut interpreter = interpreter.clone();
        interpreter.fuel = FUEL;
        let (problem, span, part) = match fault {
            Some(fault) => (problem(fault), fault.span, &formula.body),
            None => {
                let culprit = interpreter.culprit(&formula.body).unwrap_or(&formula.body);
                ("does not hold".to_owned(), culprit.span, culprit)
            }
        };
        let sort = if formula.theorem { "theorem" } else { sort };
        let diagnostic = Diagnostic::new(format!("{sort} {} {problem}", formula.label))
            .in_formula(formula, span);
        self.with_values(
            diagnostic,
            vec![Node::Pred(&formula.body), Node::Pred(part)],
            &interpreter,
        )
    }

    fn with_values(
        self,
        diagnostic: Diagnostic,
        formulas: Vec<Node>,
        interpreter: &Interpreter,
    ) -> Diagnostic {
        let symbols: std::collections::BTreeSet<_> =
            formulas.into_iter().flat_map(Node::free_symbols).collect();
        crate::check::with_values(self.0, diagnostic, interpreter, symbols)
    }

    /// Each difference is a variable's position, its value, and the recorded one.
    pub fn mismatch(self, event: &Event, differences: &[(usize, &Value, &Value)]) -> Diagnostic {
        let machine = &self.0.machine;
        let mut diagnostic = Diagnostic::new("the state after it is not the recorded one");
        for &(at, value, recorded) in differences {
            let variable = machine.variables[at];
            let name = &machine[variable].name;
            let writer = event.actions.iter().find(|a| a.body.variables().contains(&variable));
            diagnostic = match writer {
                Some(action) => diagnostic.in_formula(action, Span::default()),
                None => diagnostic.at(&event.origin).note(format!("no action sets {name}")),
            };
            let (ours, theirs) = (self.show(variable, value), self.show(variable, recorded));
            diagnostic = diagnostic.note(match (value, recorded) {
                (Value::Set(value), Value::Set(recorded)) if ours.chars().count() > MAX_WHOLE => {
                    let difference = self.difference(variable, ["has", "lacks"], value, recorded);
                    format!("unlike in the trace, {name} {difference}")
                }
                _ => format!("{name} = {ours}, but the trace has {theirs}"),
            });
        }
        diagnostic
    }

    pub fn breaches(self, state: &[Value]) -> Vec<Breach> {
        let mut interpreter = self.0.interpreter(FUEL);
        interpreter.load(state);
        // As in Rodin, an invariant need only be well defined where those before it hold.
        let (mut breaches, mut earlier_hold) = (Vec::new(), true);
        for invariant in &self.0.machine.invariants {
            let path = invariant.path();
            let (id, severity, fault) = match interpreter.holds(&invariant.body) {
                Ok(true) => continue,
                Ok(false) => ((&FindingId::Invariant(path)).into(), Severity::Error, None),
                // No finding of a check, where it is a cut.
                Err(fault) if fault.kind != FaultKind::Undefined => {
                    (WrittenId::new(format!("unchecked:{path}")), Severity::Warning, Some(fault))
                }
                Err(fault) if earlier_hold => {
                    ((&FindingId::WellDefinedness(path)).into(), Severity::Error, Some(fault))
                }
                Err(_) => continue,
            };
            earlier_hold &= severity != Severity::Error;
            let mut diagnostic =
                self.predicate("invariant", invariant, fault.as_ref(), &interpreter);
            let accepted = self.0.settings.acceptance(&id);
            diagnostic.add_notes(accepted.map(|entry| format!("reason: {}", entry.reason)));
            let standing = accepted.map_or(Standing::of(severity), |_| Standing::Accepted);
            let text = diagnostic.render(&format!("{standing}[{id}]"));
            breaches.push(Breach { id, standing, text });
        }
        breaches
    }
}

fn problem(fault: &Fault) -> String {
    match fault.kind {
        FaultKind::Undefined => format!("is ill defined: {}", fault.reason),
        _ => format!("cannot be evaluated: {}", fault.reason),
    }
}
