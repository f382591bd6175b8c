//! Checks the events of one machine of a chain.

use std::collections::BTreeMap;

use super::extension::{abstract_events, extend};
use super::{Errors, Flattener, empty_event, names};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::formula::{Meaning, Scope};
use crate::import::source::{self, Formula, INITIALISATION};
use crate::model::{Action, Event, Labelled, Pred, PredKind, Span, Symbol, VariantDuty};

impl Flattener<'_> {
    /// Leaves out each that has an error.
    pub(super) fn add_events(
        &mut self,
        machine: &source::Machine,
        above: &[&source::Machine],
    ) -> Errors {
        let (events, mut errors) = (&machine.events, Errors::new());
        let mut first = BTreeMap::new();
        for name in events.iter().map(|event| &event.name) {
            let both = first.insert(&name.text, name).into_iter().chain([name]);
            let distinct = names::distinct("events", both.map(|it| (&it.text, &it.origin)));
            errors.extend(distinct.err().map(|error| (name.text.clone(), error)));
        }
        if !events.iter().any(|event| event.name.text == INITIALISATION) {
            let error = Diagnostic::new(format!("{} has no INITIALISATION", machine.name.text))
                .at(&machine.name.origin)
                .help("add an event of that name, which gives each variable its first value");
            errors.push((INITIALISATION.to_owned(), error.into()));
        }
        let mut scope = self.scope.clone();
        for event in events {
            if let Err(error) = self.add_event(event, &machine.name.text, above, &mut scope) {
                errors.push((event.name.text.clone(), error));
                scope.clone_from(&self.scope);
            }
        }
        errors
    }

    fn add_event(
        &mut self,
        written: &source::Event,
        machine: &str,
        above: &[&source::Machine],
        scope: &mut Scope,
    ) -> Result<()> {
        let source = extend(written, above)?;
        let earlier = self.checker.machine.problems.len();
        let event = self.event(&source, above, scope);
        // What it inherits has its problems where that is written.
        let problems = &mut self.checker.machine.problems;
        problems.extract_if(earlier.., |it| it.path.owner != machine).for_each(drop);
        let mut event = event?;
        for parameter in &source.parameters {
            scope.remove(&parameter.text);
        }
        if event.name == INITIALISATION {
            self.initialise_the_rest(&mut event, machine);
            self.checker.machine.initialisation = event;
        } else {
            event.convergence = self.statuses.owed(&event.name);
            event.variant_duties = VariantDuty::of(&event, &self.checker.machine.variants);
            self.checker.machine.events.push(event);
        }
        Ok(())
    }

    /// Adds the parameters to `scope`.
    fn event(
        &mut self,
        source: &source::Event,
        above: &[&source::Machine],
        scope: &mut Scope,
    ) -> Result<Event> {
        let refined = abstract_events(source, above)?;
        names::distinct_labels(source.guards.iter().chain(&source.actions))?;
        names::distinct_labels(&source.witnesses)?;
        let guards = source.guards.iter().map(|guard| &guard.origin);
        let condition = source.parameters.iter().map(|name| &name.origin).chain(guards).next();
        if let Some(origin) = condition.filter(|_| source.name.text == INITIALISATION) {
            return Err(Diagnostic::new("INITIALISATION can have no parameter and no guard")
                .at(origin)
                .help("choose the first values with `:∈` or `:∣`")
                .into());
        }

        let refines = refined.iter().map(|event| event.name.text.clone()).collect();
        let mut event = Event { external: source.external, refines, ..empty_event(&source.name) };
        for name in &source.parameters {
            event.parameters.push(names::declare(&mut self.checker, scope, name)?);
        }
        for written in &source.guards {
            let guard = self.checker.predicate(written, scope)?;
            self.record(Some(&event.name), &guard);
            match self.refuse_dropped(written, &guard.reads) {
                // Rodin allows this of a theorem, which has no say in what the event does.
                Err(_) if written.theorem => {
                    let label = format!("{}/{}", event.name, written.label);
                    event.gluing_theorems.push((event.guards.len(), guard.formula.clone()));
                    self.checker.machine.gluing.push(Labelled { label, ..guard.formula });
                }
                Err(error) => return Err(error),
                Ok(()) => event.guards.push(guard.formula),
            }
        }
        self.checker.require_types(&event.parameters, "a guard")?;
        event.actions = self.actions(source, scope)?;
        if !source.witnesses.is_empty() {
            let mut scope = scope.clone();
            self.widen_for_witnesses(
                &mut scope,
                source,
                &refined,
                &above[..above.len().saturating_sub(1)],
            )?;
            for witness in &source.witnesses {
                let witness = self.checker.predicate(witness, &scope)?;
                self.record(Some(&event.name), &witness);
                event.witnesses.push(witness.formula);
            }
        }
        Ok(event)
    }

    fn actions(&mut self, event: &source::Event, scope: &Scope) -> Result<Vec<Labelled<Action>>> {
        let mut actions = Vec::new();
        let mut set_by: BTreeMap<Symbol, (&Formula, Span)> = BTreeMap::new();
        for written in &event.actions {
            let action = self.checker.action(written, scope)?;
            self.record(Some(&event.name.text), &action);
            self.refuse_dropped(written, &action.writes)?;
            self.refuse_dropped(written, &action.reads)?;
            let machine = &*self.checker.machine;
            for &(symbol, span) in &action.writes {
                let name = &machine[symbol].name;
                if !machine.variables.contains(&symbol) {
                    let message = format!("`{name}` is not a variable, so no action can set it");
                    return Err(Diagnostic::new(message).in_formula(written, span).into());
                }
                if let Some((first, first_span)) = set_by.insert(symbol, (written, span)) {
                    return Err(Diagnostic::new(format!(
                        "{} sets `{name}` twice",
                        event.name.text
                    ))
                    .in_formula(written, span)
                    .in_formula(first, first_span)
                    .help("an event's actions happen at once: join these into one")
                    .into());
                }
            }
            let read = action.reads.iter().find(|(symbol, _)| machine.variables.contains(symbol));
            if let Some(&(symbol, span)) = read.filter(|_| event.name.text == INITIALISATION) {
                let name = &machine[symbol].name;
                return Err(Diagnostic::new(format!(
                    "INITIALISATION reads `{name}`, which has no value yet"
                ))
                .in_formula(written, span)
                .help("give each variable its whole value, from constants alone")
                .into());
            }
            actions.push(action.formula);
        }
        Ok(actions)
    }

    /// Adds the parameters of the `refined` events, and the primed variables that are named.
    fn widen_for_witnesses(
        &mut self,
        scope: &mut Scope,
        event: &source::Event,
        refined: &[&source::Event],
        above_refined: &[&source::Machine],
    ) -> Result<()> {
        for parent in refined {
            let parent = extend(parent, above_refined)?;
            let mut parent_scope = self.abstract_scope.clone();
            let mut parameters = Vec::new();
            for name in &parent.parameters {
                let symbol = names::declare(&mut self.checker, &mut parent_scope, name)?;
                scope.entry(name.text.clone()).or_insert(Meaning::Symbol(symbol));
                parameters.push(symbol);
            }
            for guard in &parent.guards {
                self.checker.predicate(guard, &parent_scope)?;
            }
            self.checker.require_types(&parameters, "a guard")?;
        }
        let variables = self.checker.machine.variables.clone();
        for &variable in variables.iter().chain(self.dropped.keys()) {
            let primed = format!("{}'", self.checker.machine[variable].name);
            if event.witnesses.iter().any(|witness| witness.text.contains(&primed)) {
                scope.insert(primed, Meaning::Symbol(self.checker.prime(variable)));
            }
        }
        Ok(())
    }

    /// Rodin lets a variable that INITIALISATION leaves out start with any value.
    fn initialise_the_rest(&mut self, event: &mut Event, machine: &str) {
        let written = event.writes();
        for variable in self.checker.machine.variables.clone() {
            if written.contains(&variable) {
                continue;
            }
            self.checker.machine.uninitialised.push(variable);
            let name = self.checker.machine[variable].name.clone();
            let mut label = format!("any_{name}");
            while event.actions.iter().any(|action| action.label == label) {
                label.push('_');
            }
            event.actions.push(Labelled {
                label,
                component: machine.to_owned(),
                origin: event.origin.clone(),
                text: format!("{name} :∣ ⊤"),
                comment: format!("The model gives {name} no first value."),
                theorem: false,
                body: Action::Choose {
                    variables: vec![variable],
                    primed: vec![self.checker.prime(variable)],
                    condition: Pred::new(PredKind::Literal(true)),
                },
            });
        }
    }
}
