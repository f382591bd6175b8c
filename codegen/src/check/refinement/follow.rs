//! Follows one step of a machine up through its abstractions.
//!
//! A witness stands for each value that satisfies it, as in Rodin. Where there is none, any value
//! will do with which the abstract event can happen and the gluing invariants hold. So whatever
//! fails here is false in Rodin too.

use super::step::Step;
use crate::check::explain::{Element, Explainer, with_values};
use crate::check::variant;
use crate::diagnostic::Diagnostic;
use crate::eval::{Evaluated, Fault, FaultKind, Interpreter, Value};
use crate::findings::{Finding, Severity, Unchecked};
use crate::instance::Instance;
use crate::model::{
    Action, Binder, ClaimKind, ElementPath, FindingId, Labelled, Node, Origin, Pred, Span, Symbol,
};
use crate::obligations::{Demand, Goal, Line, Sort};

/// How many values an interpreter copies in the time of one of its steps.
const SYMBOLS_PER_STEP: usize = 8;

/// One way in which the abstract machines take the step.
#[derive(Clone)]
pub(super) struct Branch {
    /// The parameters and primed variables so far.
    pub bound: Vec<(Symbol, Value)>,
    /// The state after the step, in the order of [`Follower::variables`].
    pub after: Vec<Option<Value>>,
    pub breach: Option<Breach>,
    /// Some abstract variable has no value after the step.
    pub is_lost: bool,
}

/// A finding, and the claims that it refutes.
#[derive(Clone)]
pub(super) struct Breach {
    pub finding: Finding,
    pub claims: Vec<(ClaimKind, Origin)>,
}

pub(super) struct Follower<'a> {
    pub instance: &'a Instance,
    pub steps: &'a [Vec<Step<'a>>],
    /// The machine's, then the dropped ones.
    pub variables: &'a [Symbol],
    pub interpreter: Interpreter<'a>,
    /// The first reason why some step was not followed in every way.
    pub gap: Option<Unchecked>,
}

/// An event of the chain, by its level and its position there.
type Place = (usize, usize);

impl<'a> Follower<'a> {
    /// The state before the step is loaded, and stays so.
    pub fn follow(&mut self, place: Place, mut start: Branch) -> Evaluated<Vec<Branch>> {
        let (level, step) = (place.0, &self.steps[place.0][place.1]);
        let mut ends = Vec::new();
        self.restore(&start);
        for (_, theorem) in &step.event.gluing_theorems {
            self.guard(place, theorem, &mut start)?;
        }
        for witnessed in self.run(place, &step.witnessed, start)? {
            for branch in self.complete(place, witnessed)? {
                if branch.is_lost || step.refined.is_empty() {
                    ends.push(branch);
                    continue;
                }
                let known = ends.len();
                for &number in &step.refined {
                    let above = (level - 1, number);
                    if let Some(entered) = self.enter(above, step, branch.clone())? {
                        ends.extend(self.follow(above, entered)?);
                    }
                }
                // None of the merged events is enabled.
                ends.extend((ends.len() == known).then_some(Branch { is_lost: true, ..branch }));
            }
        }
        Ok(ends)
    }

    fn run(&mut self, place: Place, lines: &[Line], mut branch: Branch) -> Evaluated<Vec<Branch>> {
        if branch.is_lost {
            return Ok(vec![branch]);
        }
        self.restore(&branch);
        for (at, line) in lines.iter().enumerate() {
            match line {
                Line::Set(updates) => {
                    for (symbol, value) in updates {
                        let value = self.interpreter.value(value);
                        let Some(value) = self.or_gap(value)? else { return Ok(lost(branch)) };
                        self.bind(&mut branch, *symbol, value);
                    }
                }
                Line::Choose(symbols, conditions) => {
                    let binder =
                        Binder { symbols: symbols.clone(), conditions: conditions.clone() };
                    let mut ends = Vec::new();
                    for chosen in self.solutions(&binder, &branch)?.0 {
                        ends.extend(self.run(place, &lines[at + 1..], chosen)?);
                    }
                    return Ok(if ends.is_empty() { lost(branch) } else { ends });
                }
                // What fails after a breach is most likely due to that.
                Line::Prove(_) if branch.breach.is_some() => {}
                Line::Prove(goal) => branch.breach = self.test(place, goal)?,
            }
        }
        Ok(vec![branch])
    }

    /// Finds the values that no witness gives, and the new values of the dropped variables.
    fn complete(&mut self, place: Place, branch: Branch) -> Evaluated<Vec<Branch>> {
        let step = &self.steps[place.0][place.1];
        if branch.is_lost {
            return Ok(vec![branch]);
        } else if step.open.is_empty() {
            return Ok(vec![self.drop_variables(place, branch)?]);
        }
        let (candidates, is_exhaustive) =
            self.solutions(&step.candidates(step.rest.len()), &branch)?;
        let (mut fitting, mut first_misfit) = (Vec::new(), None);
        for candidate in candidates {
            let mut ends = Vec::new();
            for end in self.run(place, &step.rest, candidate)? {
                ends.push(self.drop_variables(place, end)?);
            }
            let mut fits = true;
            for end in &ends {
                fits &= end.breach.is_none() && !end.is_lost && self.is_glued(step, end)?;
            }
            match fits {
                true => fitting.append(&mut ends),
                false => first_misfit = first_misfit.or(Some(ends)),
            }
        }
        Ok(match first_misfit {
            _ if !fitting.is_empty() => fitting,
            _ if !is_exhaustive => lost(branch),
            Some(ends) => ends,
            None if branch.breach.is_some() => lost(branch),
            None => lost(Branch { breach: self.blame(place, &branch)?, ..branch }),
        })
    }

    /// The first goal that no values meet together with those before it.
    fn blame(&mut self, place: Place, branch: &Branch) -> Evaluated<Option<Breach>> {
        let step = &self.steps[place.0][place.1];
        for (at, line) in step.rest.iter().enumerate() {
            let Line::Prove(goal) = line else { continue };
            self.restore(branch);
            let solutions = self.interpreter.solutions(&step.candidates(at + 1));
            if matches!(solutions, Ok((values, true)) if values.is_empty()) {
                let machine = &self.instance.machine;
                let names = Vec::from_iter(step.open.iter().map(|&it| &*machine[it].name));
                let mut breach = self.breach(place, goal, Span::default(), &step.open);
                let note =
                    format!("there is no witness, and no value of {} fits", names.join(", "));
                breach.finding.diagnostic.add_notes([note]);
                return Ok(Some(breach));
            }
        }
        self.interpreter.spend(1).map(|()| None)
    }

    fn drop_variables(&mut self, place: Place, mut branch: Branch) -> Evaluated<Branch> {
        let step = &self.steps[place.0][place.1];
        if branch.is_lost {
            return Ok(branch);
        }
        self.restore(&branch);
        for (action, variable, value) in &step.dropped {
            match self.interpreter.value(value) {
                Ok(value) => branch.after[self.slot(*variable)] = Some(value),
                Err(fault) => {
                    let above = (place.0 - 1, step.refined[0]);
                    let element = Element::at(self.path(above, action), action);
                    self.fault(element, Node::Expr(value), fault, &mut branch)?;
                    break;
                }
            }
        }
        Ok(branch)
    }

    /// Takes the step as that of an abstract event. `None` if `below` merges it with others, and it
    /// is not enabled.
    fn enter(
        &mut self,
        place: Place,
        below: &Step,
        mut branch: Branch,
    ) -> Evaluated<Option<Branch>> {
        let event = self.steps[place.0][place.1].event;
        self.restore(&branch);
        let is_merged = below.refined.len() > 1;
        for guard in event.guards.iter().filter(|guard| is_merged || guard.theorem) {
            if !self.guard(place, guard, &mut branch)? {
                return Ok(None);
            } else if branch.is_lost {
                return Ok(Some(branch));
            }
        }
        self.converge(place, &mut branch)?;
        for (action, binder) in &self.steps[place.0][place.1].partial_choices {
            if let Err(fault) = self.interpreter.solutions(binder) {
                let element = Element::at(self.path(place, action), action);
                self.fault(element, action.body.formulas()[0], fault, &mut branch)?;
            }
        }
        for action in &event.actions {
            let Action::Choose { variables, primed, .. } = &action.body else { continue };
            for (&variable, &primed) in variables.iter().zip(primed) {
                if let Some(value) = branch.after[self.slot(variable)].clone() {
                    self.bind(&mut branch, primed, value);
                }
            }
        }
        Ok(Some(branch))
    }

    /// Whether it lets the event happen. A theorem always does.
    fn guard(
        &mut self,
        place: Place,
        guard: &Labelled<Pred>,
        branch: &mut Branch,
    ) -> Evaluated<bool> {
        match self.interpreter.holds(&guard.body) {
            Ok(true) => {}
            Ok(false) if !guard.theorem => return Ok(false),
            Ok(false) => {
                let id = FindingId::Theorem(self.path(place, guard));
                let (problem, help) = Sort::Thm.words();
                let diagnostic = Diagnostic::new(problem).in_formula(guard, Span::default());
                let finding = self.error(id, diagnostic.help(help), guard.body.free_symbols());
                let claims = vec![(ClaimKind::Theorem, guard.origin.clone())];
                branch.breach.get_or_insert(Breach { finding, claims });
            }
            Err(fault) => self.fault(
                Element::at(self.path(place, guard), guard),
                Node::Pred(&guard.body),
                fault,
                branch,
            )?,
        }
        Ok(true)
    }

    /// Holds an abstract event to the variants of its own machine.
    fn converge(&mut self, place: Place, branch: &mut Branch) -> Evaluated<()> {
        let event = self.steps[place.0][place.1].event;
        if event.variant_duties.is_empty() {
            return Ok(());
        }
        let variants = self.instance.machine.variants_of(place.0);
        let mut values = Vec::new();
        for variant in variants {
            let (old, new) = (
                self.interpreter.value(&variant.body),
                self.after(branch, |it| it.value(&variant.body))?,
            );
            match old.and_then(|old| Ok([old, new?])) {
                Ok(both) => values.push(both),
                Err(fault) => {
                    return self.fault(
                        Element::of(variant),
                        Node::Expr(&variant.body),
                        fault,
                        branch,
                    );
                }
            }
        }
        if let Some((duty, values)) = variant::unmet_duty(event, |at| values.get(at).cloned()) {
            let name = self.qualified(place.0, &event.name);
            let finding =
                variant::explain_as(self.instance, (event, name), variants, duty, &values);
            let claims = vec![
                (ClaimKind::Convergence, event.origin.clone()),
                (ClaimKind::Variant, variants[duty.variant].origin.clone()),
            ];
            branch.breach.get_or_insert(Breach { finding, claims });
        }
        Ok(())
    }

    fn is_glued(&mut self, step: &Step, branch: &Branch) -> Evaluated<bool> {
        // One that has no value is for the check of the new state to report.
        self.after(branch, |after| step.glue.iter().all(|it| !matches!(after.holds(it), Ok(false))))
    }

    /// Evaluates something in the state after the step.
    fn after<T>(
        &mut self,
        branch: &Branch,
        work: impl FnOnce(&mut Interpreter) -> T,
    ) -> Evaluated<T> {
        let mut after = self.interpreter.clone();
        for (&variable, value) in self.variables.iter().zip(&branch.after) {
            value.iter().for_each(|value| after.bind(variable, value.clone()));
        }
        let result = work(&mut after);
        self.interpreter.fuel = after.fuel;
        self.interpreter
            .spend(self.instance.machine.symbols.len() / SYMBOLS_PER_STEP + 1)
            .map(|()| result)
    }

    fn test(&mut self, place: Place, goal: &Goal) -> Evaluated<Option<Breach>> {
        let pred = goal.demand.formula();
        let span = match self.interpreter.holds(pred) {
            Ok(false) if matches!(goal.demand, Demand::Holds(_)) => Span::default(),
            Ok(_) => return Ok(None),
            Err(fault) if fault.kind == FaultKind::Undefined => fault.span,
            Err(fault) => return self.or_gap(Err(fault)),
        };
        Ok(Some(self.breach(place, goal, span, &[])))
    }

    /// `span` is what is ill defined, if that is why the goal fails.
    fn breach(&self, place: Place, goal: &Goal, span: Span, hidden: &[Symbol]) -> Breach {
        let event = self.steps[place.0][place.1].event;
        let (problem, help) = goal.sort.words();
        let diagnostic = Diagnostic::new(problem).in_formula(&goal.source, span).help(help);
        let read = goal.demand.formula().free_symbols().into_iter();
        let subject = self.qualified(place.0, &goal.subject);
        let id = Goal { subject, ..goal.clone() }.id();
        let finding = self.error(id, diagnostic, read.filter(|it| !hidden.contains(it)));
        let mut claims = vec![(ClaimKind::Refinement, event.origin.clone())];
        claims.push((ClaimKind::Witness, goal.source.origin.clone()));
        if span != Span::default() {
            claims.push((ClaimKind::WellDefinedness, goal.source.origin.clone()));
        }
        Breach { finding, claims }
    }

    /// A formula of an abstract machine has no value.
    fn fault(
        &mut self,
        element: Element,
        formula: Node,
        fault: Fault,
        branch: &mut Branch,
    ) -> Evaluated<()> {
        branch.is_lost = true;
        if fault.kind != FaultKind::Undefined {
            return self.or_gap::<()>(Err(fault)).map(drop);
        }
        let finding =
            Explainer(self.instance).undefined(&element, &[formula], &fault, &self.interpreter);
        let kinds = [ClaimKind::WellDefinedness, ClaimKind::Variant];
        let claims = kinds.map(|kind| (kind, element.origin().clone())).into();
        branch.breach.get_or_insert(Breach { finding, claims });
        Ok(())
    }

    /// `branch` with each solution, and whether there are no others.
    fn solutions(&mut self, binder: &Binder, branch: &Branch) -> Evaluated<(Vec<Branch>, bool)> {
        self.restore(branch);
        let solutions = self.interpreter.solutions(binder);
        let Some((all, is_exhaustive)) = self.or_gap(solutions)? else {
            return Ok((Vec::new(), false));
        };
        if let Some(loose) =
            self.instance.planner.binder(binder).unbounded().filter(|_| !is_exhaustive)
        {
            self.gap
                .get_or_insert(Unchecked::LooseWitness(self.instance.machine[loose].name.clone()));
        }
        self.interpreter.spend(all.len() * self.variables.len())?;
        let with = |values: Vec<Value>| {
            let mut branch = branch.clone();
            branch.bound.extend(binder.symbols.iter().copied().zip(values));
            branch
        };
        Ok((all.into_iter().map(with).collect(), is_exhaustive))
    }

    /// Fails only if the fuel has run out.
    pub fn or_gap<T>(&mut self, result: Evaluated<T>) -> Evaluated<Option<T>> {
        match result {
            Err(fault) if fault.kind != FaultKind::OutOfFuel => {
                self.gap.get_or_insert(Unchecked::Unevaluated(fault.reason));
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    fn error(
        &self,
        id: FindingId,
        diagnostic: Diagnostic,
        shown: impl IntoIterator<Item = Symbol>,
    ) -> Finding {
        let diagnostic = with_values(self.instance, diagnostic, &self.interpreter, shown);
        Finding::new(Severity::Error, id, diagnostic)
    }

    fn path<T>(&self, place: Place, element: &Labelled<T>) -> ElementPath {
        let event = self.steps[place.0][place.1].event;
        ElementPath::new(&self.qualified(place.0, &event.name), &element.label)
    }

    /// An abstract machine's events may have the names of the checked one's.
    fn qualified(&self, level: usize, name: &str) -> String {
        match &self.instance.machine.chain[level..] {
            [level, _, ..] => format!("{}/{name}", level.name),
            _ => name.to_owned(),
        }
    }

    fn slot(&self, variable: Symbol) -> usize {
        self.variables.iter().position(|&it| it == variable).expect("each level's are among them")
    }

    fn bind(&mut self, branch: &mut Branch, symbol: Symbol, value: Value) {
        self.interpreter.bind(symbol, value.clone());
        branch.bound.push((symbol, value));
    }

    fn restore(&mut self, branch: &Branch) {
        for (symbol, value) in &branch.bound {
            self.interpreter.bind(*symbol, value.clone());
        }
    }
}

fn lost(branch: Branch) -> Vec<Branch> {
    vec![Branch { is_lost: true, ..branch }]
}
