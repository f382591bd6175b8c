//! Takes a step of the last machine up through its abstractions, by the rules of docs/checks.md.

use super::evaluate::{Bindings, Scope, Value, product, universe};
use super::faults::{Faults, claims};
use super::machine::{broken_invariants, is_gluing, kinds_of_action, kinds_of_guard};
use super::model::{Event, Machine, Name, Type};

/// One way in which the machines so far take the step.
#[derive(Clone)]
pub struct Way {
    /// Those of the event that has been reached.
    pub arguments: Bindings,
    /// The new values so far. `None` once a variable has none.
    pub updates: Option<Bindings>,
    pub faults: Faults,
}

/// The step of one event, from a state with the variables of all machines.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub chain: &'a [Machine],
    pub level: usize,
    pub event: &'a Event,
    pub before: &'a Bindings,
}

pub fn updated(before: &Bindings, updates: &Bindings) -> Bindings {
    let kept = before.iter().filter(|(name, _)| updates.iter().all(|it| it.0 != *name));
    let mut after = Vec::from_iter(kept.chain(updates).cloned());
    after.sort();
    after
}

impl Step<'_> {
    pub fn follow(self, mut way: Way) -> Vec<Way> {
        let Some(updates) = way.updates.clone() else { return vec![way] };
        match self.event.refines[..] {
            [] => {
                self.keeps_the_rest(&[], &updates, &mut way.faults);
                vec![self.arrive(way)]
            }
            [only] => self.simulate(&self.above().events[only], way, &updates),
            _ => self.merge(way, &updates),
        }
    }

    fn above(&self) -> &Machine {
        &self.chain[self.level - 1]
    }

    fn is_kept(&self, variable: Name) -> bool {
        self.chain[self.level].variables.contains(&variable)
    }

    fn refinement(&self) -> String {
        format!("refinement {}/{}", self.chain[self.level].name, self.event.name)
    }

    fn obligation(&self, rest: &str) -> String {
        match &self.chain[self.level..] {
            [machine, _, ..] => format!("obligation:{}/{}/{rest}", machine.name, self.event.name),
            _ => format!("obligation:{}/{rest}", self.event.name),
        }
    }

    fn arrive(self, mut way: Way) -> Way {
        let Some(updates) = &way.updates else { return way };
        let after = updated(self.before, updates);
        for (invariant, faults) in broken_invariants(self.chain, &after, |_| true) {
            for fault in faults.list.into_iter().filter(|_| is_gluing(self.chain, invariant)) {
                way.faults.add_as(fault.standing, fault.id, fault.claims);
                way.faults.is_unsure |= faults.is_unsure;
            }
        }
        way
    }

    /// Merged events here have the parameters of the event itself, so they need no witness for those.
    fn merge(self, mut way: Way, updates: &Bindings) -> Vec<Way> {
        let (mut scope, mut enabled) = (Scope::new(&[self.before, &way.arguments]), Vec::new());
        for abstraction in self.event.refines.iter().map(|&at| &self.above().events[at]) {
            let is_enabled = abstraction.guards.iter().all(|guard| {
                let name = format!("{}/{}/{}", self.above().name, abstraction.name, guard.label);
                let blame = || (format!("wd:{name}"), claims(kinds_of_guard(guard), &name));
                let verdict = way.faults.defined(&mut scope, |it| it.holds(&guard.term), blame);
                if verdict.is_none() || scope.has_strayed {
                    let claims = [claims(&["wd"], &name), vec![self.refinement()]].concat();
                    way.faults.is_tainted = true;
                    way.faults.add_alias(self.obligation("MRG"), claims);
                } else if verdict == Some(false) && guard.is_theorem {
                    way.faults.add_cause(format!("theorem:{name}"), claims(&["theorem"], &name));
                }
                verdict == Some(true) || guard.is_theorem
            });
            enabled.extend(is_enabled.then_some(abstraction));
        }
        if enabled.is_empty() {
            way.faults.add_cause(self.obligation("MRG"), vec![self.refinement()]);
            enabled.push(&self.above().events[self.event.refines[0]]);
        }
        enabled.into_iter().flat_map(|it| self.simulate(it, way.clone(), updates)).collect()
    }

    /// Each value that a witness allows must do, and some value of each name that has no witness.
    fn simulate(self, abstraction: &Event, mut way: Way, updates: &Bindings) -> Vec<Way> {
        let primed = updated(self.before, updates).into_iter().map(|it| (it.0.primed(), it.1));
        let mut scope = Scope::new(&[self.before, &way.arguments, &primed.collect()]);
        let parameters = abstraction.parameters.iter().copied();
        let chosen = abstraction.actions.iter().filter(|it| it.is_choice()).map(|it| it.variable);
        let needed = (parameters.filter(|it| !self.event.parameters.contains(it)))
            .chain(chosen.filter(|&it| !self.is_kept(it)).map(Name::primed));
        let (mut witnessed, mut open) = (Vec::new(), Vec::new());
        for name in needed {
            let values = match name.ty {
                // A witness may give a value that no range allows.
                Type::Int => (-9..=9).map(Value::Int).collect(),
                ty => universe(ty),
            };
            let Some(witness) = self.event.witnesses.iter().find(|it| it.subject == name) else {
                open.push((name, universe(name.ty)));
                continue;
            };
            let claim =
                format!("witness {}/{}/{name}", self.chain[self.level].name, self.event.name);
            let blame = |sort| {
                (self.obligation(&format!("{name}/{sort}")), vec![claim.clone(), self.refinement()])
            };
            let solve = |it: &mut Scope| it.solutions(name, values, &witness.conjuncts);
            let values = way.faults.defined(&mut scope, solve, || blame("WWD"));
            if values.as_ref().is_some_and(Vec::is_empty) {
                let (id, claims) = blame("WFIS");
                way.faults.add(id, claims);
            }
            witnessed.push((name, values.unwrap_or_default()));
        }
        let (witnessed, open) = (product(witnessed), product(open));
        if witnessed.is_empty() {
            // A search may come to another fault of the step before it comes to the witness.
            way.faults.is_tainted = true;
            let mut faults = way.faults.clone();
            for given in
                product(self.event.witnesses.iter().map(|it| (it.subject, universe(it.subject.ty))))
            {
                let taken = self.take(abstraction, &way, updates, &[&given[..], &open[0]].concat());
                faults.list.extend(taken.faults.list.into_iter().skip(way.faults.list.len()));
            }
            return vec![Way { updates: None, faults, ..way }];
        }
        let next = Step { level: self.level - 1, event: abstraction, ..self };
        let mut ends = Vec::new();
        for given in witnessed {
            let take = |found| self.take(abstraction, &way, updates, &[&given[..], found].concat());
            let ways = Vec::from_iter(open.iter().map(|found| take(found)));
            ends.extend(match ways.len() {
                1 => ways.into_iter().flat_map(|way| next.enter(way)).collect(),
                _ => self.best_of(next, ways, way.faults.list.len()),
            });
        }
        ends
    }

    /// `ways` differ in the values that have no witness, and share their first `known` faults.
    fn best_of(self, next: Step, ways: Vec<Way>, known: usize) -> Vec<Way> {
        let is_undefined =
            |way: &Way| way.faults.list[known..].iter().any(|it| it.claims[0].starts_with("wd "));
        let fits = |way: &Way| way.faults.list.len() == known && self.is_glued(way);
        // Whether a value at which the abstract event is ill defined stands for the step is moot.
        let is_moot = ways.iter().any(is_undefined);
        if !is_moot && known == 0 && ways.iter().any(fits) {
            return ways.into_iter().filter(fits).flat_map(|way| next.enter(way)).collect();
        }
        let mut ends = Vec::from_iter(ways.into_iter().flat_map(|way| next.enter(way)));
        if is_moot || known > 0 {
            ends.iter_mut().for_each(|end| end.faults.doubt_from(known));
            return ends;
        }
        // No value fits, and any of them may be the one that is reported.
        let mut all = ends.remove(0);
        all.faults.is_tainted = true;
        for Way { faults, .. } in ends {
            all.faults.is_unsure |= faults.is_unsure;
            faults.list.into_iter().for_each(|fault| all.faults.add(fault.id, fault.claims));
        }
        vec![Way { updates: None, ..all }]
    }

    fn is_glued(&self, way: &Way) -> bool {
        let Some(updates) = &way.updates else { return false };
        let mut scope = Scope::new(&[self.before, updates]);
        let dropped = || self.above().variables.iter().filter(|&&it| !self.is_kept(it));
        let invariants = self.chain[self.level].invariants.iter();
        let mut glue = invariants.filter(|it| dropped().any(|&name| it.term.names(name)));
        glue.all(|it| scope.holds(&it.term) != Ok(false))
    }

    /// The guards and actions of the abstract event, with `given` for all that the event lacks.
    fn take(self, abstraction: &Event, way: &Way, updates: &Bindings, given: &Bindings) -> Way {
        let mut scope = Scope::new(&[self.before, &way.arguments, given]);
        let (mut faults, mut new) = (way.faults.clone(), Some(updates.clone()));
        let name = |label: &str| format!("{}/{}/{label}", self.above().name, abstraction.name);
        for guard in abstraction.guards.iter().filter(|it| !it.is_theorem) {
            let id = || self.obligation(&format!("{}/GRD", guard.label));
            let blame = || (id(), vec![format!("wd {}", name(&guard.label)), self.refinement()]);
            match faults.defined(&mut scope, |it| it.holds(&guard.term), blame) {
                Some(true) => {}
                Some(false) => faults.add_cause(id(), vec![self.refinement()]),
                None => faults.is_tainted = true,
            }
        }
        let after = Scope::new(&[self.before, updates]);
        for action in &abstraction.actions {
            let (variable, name) = (action.variable, name(&action.label()));
            let id = || self.obligation(&format!("{}/SIM", action.label()));
            let blame = || (format!("wd:{name}"), claims(&kinds_of_action(action)[..1], &name));
            let choices = faults.defined(&mut scope, |it| it.choices(action), blame);
            if choices.is_none() || scope.has_strayed {
                faults.is_tainted = true;
                faults.add_alias(
                    id(),
                    [claims(kinds_of_action(action), &name), vec![self.refinement()]].concat(),
                );
            }
            let value = match (self.is_kept(variable), action.is_choice()) {
                (true, _) => Some(after.get(variable)),
                (false, true) => Some(scope.get(variable.primed())),
                (false, false) => choices.as_ref().map(|only| only[0].clone()),
            };
            if choices.zip(value.as_ref()).is_some_and(|(all, value)| !all.contains(value)) {
                faults.add_cause(id(), vec![self.refinement()]);
            }
            if !self.is_kept(variable) {
                new = new.zip(value).map(|(new, value)| [new, vec![(variable, value)]].concat());
            }
        }
        let written = Vec::from_iter(abstraction.actions.iter().map(|it| it.variable));
        self.keeps_the_rest(&written, updates, &mut faults);
        let arguments = abstraction.parameters.iter().map(|&it| (it, scope.get(it))).collect();
        Way { arguments, updates: new, faults }
    }

    fn keeps_the_rest(self, written: &[Name], updates: &Bindings, faults: &mut Faults) {
        let abstract_variables = self.level.checked_sub(1).map(|it| &self.chain[it].variables);
        for update @ (name, _) in updates {
            if abstract_variables.is_some_and(|it| it.contains(name))
                && self.event.actions.iter().any(|it| it.variable == *name)
                && !written.contains(name)
                && !self.before.contains(update)
            {
                faults.add_cause(self.obligation(&format!("{name}/EQL")), vec![self.refinement()]);
            }
        }
    }

    /// Goes on with the step as that of an abstract event, whose theorems must then be true.
    fn enter(self, mut way: Way) -> Vec<Way> {
        let mut scope = Scope::new(&[self.before, &way.arguments]);
        for theorem in self.event.guards.iter().filter(|it| it.is_theorem) {
            let name =
                format!("{}/{}/{}", self.chain[self.level].name, self.event.name, theorem.label);
            let blame = || (format!("wd:{name}"), claims(kinds_of_guard(theorem), &name));
            match way.faults.defined(&mut scope, |it| it.holds(&theorem.term), blame) {
                Some(true) => {}
                Some(false) => {
                    way.faults.add_cause(format!("theorem:{name}"), claims(&["theorem"], &name));
                }
                None => way.faults.is_tainted = true,
            }
        }
        self.follow(way)
    }
}
