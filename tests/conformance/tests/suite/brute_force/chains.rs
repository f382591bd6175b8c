//! Random machines, and refinements of them that are right until they are mutated.

use fastrand::Rng;

use super::formulas::{Formulas, small, typing};
use super::model::{
    Action, Binder, Condition, Effect, Event, Machine, Name, Op, Term, Type, Witness,
};

/// No guard or action reads it, so a refinement may just forget it.
const GHOST: Name = Name::new('g', Type::Int);

/// How many of those that Rodin asks for are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Witnesses {
    All,
    Most,
}

pub fn random(rng: Rng, length: usize, witnesses: Witnesses) -> Vec<Machine> {
    let mut random = Formulas { rng, names: Vec::new(), risk: 0, needs: Vec::new() };
    random.risk = random.pick(if length == 1 { &[0, 15, 40] } else { &[0, 0, 15] });
    let mut chain = vec![random.machine()];
    for level in 1..length {
        chain.push(random.refinement(&chain[level - 1], level, witnesses));
    }
    if length > 1 && random.chance(55) {
        for _ in 0..2 {
            let level = random.rng.usize(..length);
            random.mutate(&mut chain[level]);
        }
    }
    chain
}

fn condition(label: String, term: Term) -> Condition {
    Condition { label, is_theorem: false, term }
}

fn typed(name: Name) -> Condition {
    condition(format!("type_{name}"), typing(name))
}

/// A variable that takes the place of an abstract one.
#[derive(Clone, Copy)]
struct Mirror {
    old: Name,
    new: Name,
}

impl Mirror {
    /// The value of either variable, from that of the other.
    fn flip(self, value: Term) -> Term {
        match self.old.ty {
            Type::Int => Op::Subtract.of([Term::Int(2), value]),
            Type::Bool => Op::Bool.of([Op::Unequal.of([value, Op::True.of([])])]),
            Type::Set => Op::Difference.of([small(), value]),
            Type::Relation => unreachable!("a relation is never dropped"),
        }
    }
}

impl Formulas {
    fn machine(&mut self) -> Machine {
        let mut variables = vec![Name::new('x', Type::Int)];
        let others = [('y', Type::Int), ('b', Type::Bool), ('s', Type::Set), ('f', Type::Relation)];
        for (letter, ty) in others {
            variables
                .extend((variables.len() < 3 && self.chance(40)).then_some(Name::new(letter, ty)));
        }
        let read = variables.clone();
        variables.extend(self.chance(35).then_some(GHOST));
        let mut invariants = Vec::from_iter(variables.iter().copied().map(typed));
        for number in 0..self.pick(&[0, 0, 1, 2, 2]) {
            // As a guard may protect the next, so may an invariant.
            let make = if self.is_risky() { Self::unprotected } else { Self::likely };
            let term = self.within(&variables, make);
            let is_theorem = self.chance(20);
            invariants.push(Condition { label: format!("inv{number}"), is_theorem, term });
        }
        let actions = variables.iter().map(|&variable| self.action(variable)).collect();
        let mut events = vec![Event { name: "INITIALISATION".into(), actions, ..Event::default() }];
        // With no guard to protect it, a start is best kept simple.
        if !std::mem::take(&mut self.needs).is_empty() && !self.is_risky() {
            return self.machine();
        }
        for number in 0..self.rng.usize(2..=3) {
            events.push(self.within(&read, |this| this.event(format!("e{number}"), &variables)));
        }
        if self.chance(25) {
            let mut twin = Event { name: "twin".into(), ..events[1].clone() };
            let names = [&read[..], &twin.parameters].concat();
            twin.guards.push(condition("own".into(), self.within(&names, |it| it.predicate(1))));
            events[1].guards.push(condition("other".into(), self.within(&names, Self::likely)));
            events.push(twin);
        }
        Machine { name: "m0".into(), variables, invariants, events }
    }

    /// A predicate that is mostly true.
    fn likely(&mut self) -> Term {
        let first = self.predicate(1);
        let second = match self.chance(50) {
            true => Op::Not.of([first.clone()]),
            false => self.predicate(1),
        };
        Op::Or.of([first, second])
    }

    /// A predicate that is often ill defined.
    fn unprotected(&mut self) -> Term {
        let term = match self.rng.bool() {
            true => Op::AtMost.of([Op::Divide.of([self.atom(), self.atom()]), Term::Int(2)]),
            false => self.bare_predicate(1),
        };
        self.needs.clear();
        term
    }

    fn event(&mut self, name: String, variables: &[Name]) -> Event {
        let parameters = self.pick(&[&[][..], &['p'], &['p'], &['p'], &['p', 'q']]);
        let parameters = Vec::from_iter(parameters.iter().map(|&letter| {
            Name::new(letter, if letter == 'q' && self.rng.bool() { Type::Bool } else { Type::Int })
        }));
        let mut terms = Vec::new();
        for (at, &parameter) in parameters.iter().enumerate() {
            terms.extend(self.within(&parameters[..at], |this| this.conditions(parameter, 1)));
        }
        self.within(&parameters.clone(), |this| {
            if this.chance(40) {
                terms.extend(this.protected(|it| it.bare_predicate(2)));
            }
            let first = this.pick(variables);
            let written =
                Vec::from_iter(variables.iter().filter(|&&it| it == first || this.chance(35)));
            let actions = written.into_iter().map(|&it| this.action(it)).collect();
            let needs = std::mem::take(&mut this.needs);
            terms.extend(needs.into_iter().filter(|_| !this.is_risky()));
            if this.is_risky() {
                this.rng.shuffle(&mut terms);
            }
            let guards = terms.into_iter().enumerate();
            let mut guards =
                Vec::from_iter(guards.map(|(at, it)| condition(format!("grd{at}"), it)));
            if this.chance(25) {
                let at =
                    if this.is_risky() { this.rng.usize(..=guards.len()) } else { guards.len() };
                guards.insert(
                    at,
                    Condition { label: "thm".into(), is_theorem: true, term: this.likely() },
                );
            }
            Event { name, parameters, guards, actions, ..Event::default() }
        })
    }

    fn action(&mut self, variable: Name) -> Action {
        let effect = match (variable.ty, self.rng.u32(..10)) {
            (Type::Int, 0 | 1) => {
                let set = self.value(Type::Set, 1);
                self.needs.push(Op::Unequal.of([set.clone(), Op::Listed.of([])]));
                Effect::BecomesIn(set)
            }
            (Type::Bool, 0 | 1) => Effect::BecomesIn(Op::Booleans.of([])),
            (Type::Int | Type::Bool | Type::Set, 2 | 3) => {
                Effect::SuchThat(self.conditions(variable.primed(), 1))
            }
            (ty, _) => Effect::Becomes(self.value(ty, 2)),
        };
        if let Effect::SuchThat(conjuncts) = &effect
            && variable.ty == Type::Int
            && !self.names.is_empty()
        {
            self.needs.push(exists(variable.primed(), conjuncts));
        }
        Action { variable, effect }
    }

    fn refinement(&mut self, above: &Machine, level: usize, witnesses: Witnesses) -> Machine {
        let old = self.pick(&above.variables);
        let new = Name::new(['u', 'v'][level - 1], old.ty);
        let can_drop = old.ty != Type::Relation && old != GHOST;
        let mirror = (can_drop && self.chance(75)).then_some(Mirror { old, new });
        let forgets = self.chance(60);
        let is_kept =
            |name: Name| !(forgets && name == GHOST) && mirror.is_none_or(|it| it.old != name);
        let mut variables =
            Vec::from_iter(above.variables.iter().copied().filter(|&it| is_kept(it)));
        let mut invariants = Vec::new();
        if let Some(mirror) = mirror {
            variables.push(new);
            let glue = Op::Equal.of([old.term(), mirror.flip(new.term())]);
            invariants.extend([typed(new), condition("glue".into(), glue)]);
        }
        let read = Vec::from_iter(variables.iter().copied().filter(|&it| it != GHOST));
        if self.chance(15) {
            let names = [&above.variables[..], &variables].concat();
            invariants.push(condition(format!("more{level}"), self.within(&names, Self::likely)));
        }
        let mut events = Vec::new();
        for (at, abstraction) in above.events.iter().enumerate() {
            let mut event =
                Event { refines: vec![at], witnesses: Vec::new(), ..abstraction.clone() };
            event.guards.retain(|guard| !guard.is_theorem || self.rng.bool());
            if at > 0 && self.chance(25) {
                let names = [&read[..], &event.parameters].concat();
                let term = self.within(&names, Self::likely);
                event.guards.push(condition(format!("more{level}"), term));
            }
            if forgets {
                self.forget(&mut event);
            }
            self.narrow(&mut event);
            if !has_twin(above, at) {
                self.drop_parameter(&mut event, &read, level);
            }
            if let Some(mirror) = mirror {
                self.reflect(&mut event, mirror);
            }
            event.witnesses.retain(|_| self.chance(70) || witnesses == Witnesses::All);
            events.push(event);
        }
        if level == 1 && events.last().is_some_and(|it| it.name == "twin") && self.chance(70) {
            merge(&mut events);
        }
        let mut machine = Machine { name: format!("m{level}"), variables, invariants, events };
        if self.chance(25) {
            self.add_event(&mut machine, &read, level);
        }
        machine
    }

    /// The witness allows all that the abstract action does.
    fn forget(&mut self, event: &mut Event) {
        let Some(at) = event.actions.iter().position(|it| it.variable == GHOST) else { return };
        let subject = GHOST.primed();
        let conjuncts = match event.actions.remove(at).effect {
            Effect::Becomes(_) => return,
            Effect::BecomesIn(set) => vec![Op::Member.of([subject.term(), set])],
            Effect::SuchThat(conjuncts) => conjuncts,
        };
        event.witnesses.push(Witness { subject, conjuncts });
    }

    /// Leaves an action fewer values to choose from.
    fn narrow(&mut self, event: &mut Event) {
        for action in event.actions.iter_mut().filter(|it| it.variable.ty == Type::Int) {
            match &action.effect {
                Effect::BecomesIn(set) if self.chance(30) => {
                    action.effect = Effect::Becomes(Op::Max.of([set.clone()]));
                }
                Effect::SuchThat(conjuncts) if self.chance(30) => {
                    let value = Term::Int(self.rng.i64(0..=2));
                    for (at, mut term) in conjuncts.iter().cloned().enumerate() {
                        term.replace(action.variable.primed(), &value);
                        let label = format!("can_{}{at}", action.variable);
                        event.guards.extend((event.refines != [0]).then(|| condition(label, term)));
                    }
                    action.effect = Effect::Becomes(value);
                }
                _ => {}
            }
        }
    }

    /// Puts a value, or a parameter with another name, in the place of an integer parameter.
    fn drop_parameter(&mut self, event: &mut Event, read: &[Name], level: usize) {
        let Some(&subject) = event.parameters.first().filter(|it| it.ty == Type::Int) else {
            return;
        };
        let renamed = Name::new(['r', 't'][level - 1], Type::Int);
        let value = match self.rng.u32(..4) {
            0 => self.within(read, Self::atom),
            1 => renamed.term(),
            _ => return,
        };
        event.parameters.remove(0);
        event.parameters.extend((value == renamed.term()).then_some(renamed));
        let is_read =
            event.actions.iter_mut().flat_map(Action::terms_mut).any(|it| it.names(subject));
        let guards = event.guards.iter().filter(|it| !it.is_theorem).map(|it| it.term.clone());
        let conjuncts = match self.rng.u32(..4) {
            // Loose, and right if no action reads the parameter.
            0 | 1 if event.parameters.len() < 2 && (!is_read || self.chance(20)) => {
                [typing(subject)].into_iter().chain(guards).collect()
            }
            0 => vec![
                typing(subject),
                Op::AtMost.of([subject.term(), value.clone()]),
                Op::AtMost.of([value.clone(), subject.term()]),
            ],
            _ => vec![Op::Equal.of([subject.term(), value.clone()])],
        };
        event.terms_mut().for_each(|term| term.replace(subject, &value));
        let others = event.witnesses.iter_mut().flat_map(|it| &mut it.conjuncts);
        others.for_each(|term| term.replace(subject, &value));
        event.witnesses.push(Witness { subject, conjuncts });
    }

    fn reflect(&mut self, event: &mut Event, mirror @ Mirror { old, new }: Mirror) {
        let [now, next] = [new, new.primed()].map(|it| mirror.flip(it.term()));
        event.terms_mut().for_each(|term| term.replace(old, &now));
        let Some(action) = event.actions.iter_mut().find(|it| it.variable == old) else { return };
        let mut conjuncts = match action.effect.clone() {
            Effect::Becomes(value) => {
                *action = Action { variable: new, effect: Effect::Becomes(mirror.flip(value)) };
                return;
            }
            Effect::BecomesIn(set) => vec![Op::Member.of([old.primed().term(), set])],
            Effect::SuchThat(conjuncts) => conjuncts,
        };
        conjuncts.iter_mut().for_each(|term| term.replace(old.primed(), &next));
        conjuncts.insert(0, typing(new.primed()));
        *action = Action { variable: new, effect: Effect::SuchThat(conjuncts) };
        let conjuncts = vec![Op::Equal.of([old.primed().term(), next])];
        event.witnesses.push(Witness { subject: old.primed(), conjuncts });
    }

    /// A new variable and an event that sets it. Now and then that sets an old one instead.
    fn add_event(&mut self, machine: &mut Machine, read: &[Name], level: usize) {
        let variable = Name::new(['c', 'd'][level - 1], Type::Bool);
        let written = if self.chance(25) { self.pick(read) } else { variable };
        machine.variables.push(variable);
        machine.invariants.push(typed(variable));
        machine.events[0]
            .actions
            .push(Action { variable, effect: Effect::Becomes(Op::True.of([])) });
        let event = self.within(read, |this| this.event(format!("new{level}"), &[written]));
        machine.events.push(event);
    }

    /// A slip that leaves the machine well formed.
    fn mutate(&mut self, machine: &mut Machine) {
        let first = usize::from(self.chance(70));
        let at = self.rng.usize(first..machine.events.len());
        let is_twin = has_twin(machine, at);
        let event = &mut machine.events[at];
        let is_range =
            |it: &Condition| event.parameters.iter().any(|&name| it.term.is_range_of(name));
        let spare =
            Vec::from_iter((0..event.guards.len()).filter(|&at| !is_range(&event.guards[at])));
        match self.rng.u32(..8) {
            // These two make an abstract event ask for more than its refinement gives.
            4 | 5 if at > 0 => {
                let names = [&machine.variables[..], &event.parameters].concat();
                let term = self.within(&names, |it| it.predicate(1));
                let (label, is_theorem) = (format!("slip{}", self.rng.u16(..)), self.chance(25));
                event.guards.push(Condition { label, is_theorem, term });
            }
            6 if !is_twin && event.actions.iter().any(Action::is_choice) => {
                let action = event.actions.iter_mut().find(|it| it.is_choice()).unwrap();
                let name = action.variable.primed();
                let mut conjuncts = match action.effect.clone() {
                    Effect::BecomesIn(set) => vec![Op::Member.of([name.term(), set])],
                    Effect::SuchThat(conjuncts) => conjuncts,
                    Effect::Becomes(_) => unreachable!("it is a choice"),
                };
                conjuncts.push(self.within(&[name], Self::unprotected));
                action.effect = Effect::SuchThat(conjuncts);
            }
            0 if !spare.is_empty() => drop(event.guards.remove(self.pick(&spare))),
            1 if event.guards.len() > 1 => self.rng.shuffle(&mut event.guards),
            2 | 3 if !event.witnesses.is_empty() => {
                let at = self.rng.usize(..event.witnesses.len());
                let Witness { subject, conjuncts } = &mut event.witnesses[at];
                let read = if event.refines == [0] { &[][..] } else { &machine.variables };
                *conjuncts = vec![typing(*subject)];
                if self.chance(70) {
                    conjuncts.push(self.within(&[read, &[*subject]].concat(), Self::unprotected));
                }
            }
            _ => {
                // Events that are merged must have the same actions.
                let count = if is_twin { event.guards.len() } else { usize::MAX };
                let mut terms = Vec::from_iter(event.terms_mut().take(count));
                self.rng.shuffle(&mut terms);
                terms.into_iter().any(|term| self.nudge(term));
            }
        }
    }

    /// Changes one number or operator, if it finds one. Each range stays within the universe.
    fn nudge(&mut self, term: &mut Term) -> bool {
        match term {
            Term::Int(number) => *number = (*number + self.rng.i64(1..=2)) % 3,
            Term::Apply(op @ Op::Less, _) => *op = Op::AtMost,
            Term::Apply(op @ Op::And, _) => *op = Op::Or,
            Term::Apply(op @ Op::Unequal, _) => *op = Op::Equal,
            _ => {
                let mut parts = term.parts_mut();
                self.rng.shuffle(&mut parts);
                return parts.into_iter().any(|part| self.nudge(part));
            }
        }
        true
    }
}

/// That the conjuncts have a solution.
fn exists(name: Name, conjuncts: &[Term]) -> Term {
    let (bound, mut conjuncts) = (Name::new('w', name.ty), conjuncts.to_vec());
    conjuncts.iter_mut().for_each(|term| term.replace(name, &bound.term()));
    Term::Bind(Binder::Exists, bound, conjuncts, Box::new(typing(bound)))
}

/// Whether the event at this position is one of two that a refinement may merge.
fn has_twin(machine: &Machine, at: usize) -> bool {
    let twin = machine.events.iter().position(|it| it.name == "twin");
    twin.is_some_and(|twin| at == 1 || at == twin)
}

/// Makes one event of the first and its twin, which differ in one guard.
fn merge(events: &mut Vec<Event>) {
    let twin = events.pop().unwrap();
    let own = twin.guards.into_iter().find(|it| it.label == "own").unwrap();
    let other = events[1].guards.iter_mut().find(|it| it.label == "other").unwrap();
    other.term = Op::Or.of([other.term.clone(), own.term]);
    events[1].refines.extend(twin.refines);
}
