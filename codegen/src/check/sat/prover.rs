//! Decides the properties of the reachable states: by bounded model checking one step further at a
//! time, so that traces are shortest, and by k-induction whenever that finds nothing new.

use std::collections::BTreeMap;

use super::circuit::Lit;
use super::encode::Encoder;
use super::frame::{Frame, Path, System, values};
use super::gave_up;
use super::obligations::{Obligations, Run};
use super::solver::{Answer, Model, Solver};
use super::term::{Known, Term};
use crate::check::{Look, Replayer, Start};
use crate::findings::{Finding, Havoc, Property, Reason};
use crate::obligations::Knowledge;

const MAX_DEPTH: usize = 100;
/// How many steps without news it goes on for properties that are not essential.
const PATIENCE: usize = 6;
const CONFLICTS_FOR_INESSENTIALS: i32 = 10_000;

impl Property {
    /// Whether a result is incomplete while this is open. The others can only add a warning, or make
    /// an error of one.
    pub(super) fn is_essential(self) -> bool {
        !matches!(
            self,
            Property::NeverEnabled(_)
                | Property::NeverUrgent(_)
                | Property::NeverActive(..)
                | Property::NeverTaken(..)
                | Property::Obligation { .. }
        )
    }
}

pub enum Status {
    Open,
    Proved,
    /// A finding, unless the property is one whose failure is good news.
    Refuted(Option<Box<Finding>>),
    Undecided(Reason),
}

pub struct Prover<'a> {
    encoder: Encoder<'a>,
    system: &'a System<'a>,
    replayer: &'a Replayer<'a>,
    obligations: &'a Obligations,
    /// The invariants of the whole chain, if all its obligations hold.
    glue: Option<&'a Knowledge<'a>>,
    /// INITIALISATION has an outcome. Without one, it is no news that nothing happens.
    pub can_start: bool,
    pub statuses: BTreeMap<Property, Status>,
    /// From INITIALISATION on.
    reachable: Path,
    /// From any state on, with what is known of each frame.
    arbitrary: Path,
    premises: Vec<Lit>,
    /// The scripts of false obligations, in the last reachable frame.
    runs: BTreeMap<usize, Run>,
    solvers: [Solver<'a>; 2],
}

/// A variable leaves its range, so that an induction cannot rely on that.
pub struct Escaped(pub usize);

impl<'a> Prover<'a> {
    pub fn new(
        encoder: Encoder<'a>,
        system: &'a System,
        replayer: &'a Replayer,
        obligations: &'a Obligations,
        glue: Option<&'a Knowledge>,
    ) -> Self {
        let solvers = [(); 2].map(|()| Solver::new(encoder.c, encoder.budget));
        let (statuses, reachable, arbitrary, premises, runs) = Default::default();
        Prover {
            encoder,
            system,
            replayer,
            obligations,
            glue,
            can_start: false,
            statuses,
            reachable,
            arbitrary,
            premises,
            runs,
            solvers,
        }
    }

    fn open(&self) -> impl Iterator<Item = Property> {
        self.statuses.iter().filter(|it| matches!(it.1, Status::Open)).map(|it| *it.0)
    }

    fn register(&mut self, frame: &Frame) {
        for &property in frame.failures.keys() {
            let is_known = self.glue.is_some()
                && matches!(property, Property::Invariant(_) | Property::InvariantDefined(_));
            self.statuses.entry(property).or_insert(if is_known {
                Status::Proved
            } else {
                Status::Open
            });
        }
    }

    fn abandon(&mut self, properties: impl IntoIterator<Item = Property>, reason: &Reason) {
        self.statuses.extend(
            properties.into_iter().map(|property| (property, Status::Undecided(reason.clone()))),
        );
    }

    pub fn run(&mut self) -> Result<(), Escaped> {
        let variables = &self.encoder.instance.machine.variables;
        let free =
            variables.iter().zip(&self.system.shapes).map(|(&variable, shape)| match shape {
                Some(shape) => self.encoder.free(variable, shape),
                None => Term::Unknown(Havoc::LeavesRange(
                    self.encoder.instance.machine[variable].name.as_str().into(),
                )),
            });
        self.add_arbitrary(free.collect());
        let start = self.system.start(&mut self.encoder);
        self.register(&start);
        let at_start: Vec<_> = start.failures.keys().copied().collect();
        self.can_start = matches!(
            self.solvers[0].solve(&[], &[start.firings[0].holds], None),
            Answer::Possible(_)
        );
        self.reachable.frames.push(start);
        self.search(true)?;
        self.search(false)?;
        self.statuses.extend(
            self.open()
                .filter(|it| at_start.contains(it))
                .map(|it| (it, Status::Proved))
                .collect::<Vec<_>>(),
        );

        let (mut stalls, mut idle) = (0, 0);
        for depth in 0..MAX_DEPTH {
            self.add_reachable();
            let is_news = self.search(true)? | self.search(false)?;
            idle = if is_news { 0 } else { idle + 1 };
            if depth == 0 || !is_news {
                self.induce(stalls, !is_news);
                stalls += usize::from(!is_news);
            }
            let is_worthwhile = |property: Property| property.is_essential() || idle < PATIENCE;
            let reason = match self.open().any(is_worthwhile) && depth + 1 < MAX_DEPTH {
                _ if self.encoder.budget.is_spent() => gave_up(self.encoder.budget),
                true => continue,
                false => Reason::Unproved,
            };
            for property in self.open().collect::<Vec<_>>() {
                let havoc =
                    self.encoder.c.havoc_behind(&failures(&self.arbitrary.frames[0], [property]));
                let cause = Box::new(havoc.map_or_else(|| reason.clone(), Reason::Havoc));
                self.abandon([property], &Reason::BeyondDepth { steps: depth, cause });
            }
            break;
        }
        Ok(())
    }

    fn add_arbitrary(&mut self, state: Vec<Term>) {
        let (c, machine) = (self.encoder.c, &self.encoder.instance.machine);
        let frame = self.system.frame(state, &mut self.encoder);
        self.register(&frame);
        if let Some(glue) = self.glue {
            let dropped: Vec<_> = glue
                .variables
                .iter()
                .copied()
                .filter(|it| !machine.variables.contains(it))
                .collect();
            self.premises.push(glue.assume(&dropped, glue.invariants.len(), &mut self.encoder).1);
            self.encoder.forget(&dropped);
        } else {
            self.premises.push(Lit::TRUE);
        }
        // A shortest trace passes no state twice.
        let is_same =
            |other: &Frame| c.all(other.state.iter().zip(&frame.state).map(|(a, b)| c.equal(a, b)));
        let last = self.premises.len() - 1;
        self.premises[last] =
            c.and(self.premises[last], !c.any(self.arbitrary.frames.iter().map(is_same)));
        self.arbitrary.frames.push(frame);
    }

    fn add_reachable(&mut self) {
        let (state, machine) =
            (self.reachable.advance(&self.encoder), &self.encoder.instance.machine);
        let mut frame = self.system.frame(state, &mut self.encoder);
        self.runs.clear();
        for &(number, goal, _) in &self.obligations.false_ones {
            let (script, property) =
                (&self.obligations.scripts[number], Property::Obligation { script: number, goal });
            let is_wanted = script.hypotheses.is_some()
                && script.goals().nth(goal).is_some_and(|it| it.sort.is_of_refinement());
            if is_wanted && self.statuses.get(&property).is_none_or(|it| matches!(it, Status::Open))
            {
                let run =
                    self.runs.entry(number).or_insert_with(|| script.encode(&mut self.encoder));
                frame.fail(self.encoder.c, property, run.failures[goal]);
                self.encoder.forget(
                    &machine
                        .chain
                        .iter()
                        .flat_map(|level| level.variables.clone())
                        .collect::<Vec<_>>(),
                );
                self.encoder.load(&machine.variables, &frame.state);
            }
        }
        self.register(&frame);
        self.reachable.frames.push(frame);
    }

    /// That nothing which is proved fails in the frame.
    fn lemmas(&self, frame: &Frame) -> Lit {
        let proved =
            self.statuses.iter().filter(|it| matches!(it.1, Status::Proved)).map(|it| *it.0);
        !self.encoder.c.any(failures(frame, proved))
    }

    /// Tells whether any open property of one sort fails in the last reachable frame.
    fn search(&mut self, essential: bool) -> Result<bool, Escaped> {
        let last = self.reachable.frames.len() - 1;
        let lemmas = self.reachable.frames.iter().map(|frame| self.lemmas(frame));
        let given: Vec<_> = lemmas.chain(self.reachable.steps.iter().copied()).collect();
        let mut is_news = false;
        loop {
            let frame = &self.reachable.frames[last];
            let open = self.open().filter(|property| property.is_essential() == essential);
            let open: Vec<_> = open
                .filter_map(|property| Some((property, *frame.failures.get(&property)?)))
                .collect();
            let goals: Vec<_> = open.iter().map(|it| it.1).collect();
            let model = match self.solvers[0].solve(
                &given,
                &goals,
                (!essential).then_some(CONFLICTS_FOR_INESSENTIALS),
            ) {
                Answer::Possible(model) => model,
                Answer::Impossible => return Ok(is_news),
                Answer::Unknown => {
                    let cause = Box::new(gave_up(self.encoder.budget));
                    let reason = Reason::AtDepth { steps: last.saturating_sub(1), cause };
                    self.abandon(open.iter().map(|it| it.0), &reason);
                    return Ok(is_news);
                }
            };
            is_news = true;
            for (property, fails) in open.into_iter().filter(|it| model.holds(it.1)) {
                let status = self.confirm(property, fails, &model)?;
                self.statuses.insert(property, status);
            }
        }
    }

    fn confirm(&self, property: Property, fails: Lit, model: &Model) -> Result<Status, Escaped> {
        let (c, instance) = (self.encoder.c, self.encoder.instance);
        let roots = [&[fails], &self.reachable.steps[..]].concat();
        let frame = &self.reachable.frames[self.reachable.frames.len() - 1];
        let havoc = || c.havoc_behind(&roots);
        let seen = || -> Known<_> {
            let model = model.plain(c, &roots);
            let route = self.reachable.route(&model)?;
            let Property::Obligation { script, goal } = property else {
                return Ok(self.replayer.find(
                    Start::Route(&route),
                    look(property, frame, &model)?,
                    property,
                ));
            };
            Ok(self.replayer.follow(&route).and_then(|(mut interpreter, trace)| {
                let (run, variables) = (&self.runs[&script], &instance.machine.variables);
                let finding = self.obligations.scripts[script].confirm(
                    goal,
                    run,
                    &model,
                    instance,
                    &mut interpreter,
                    variables,
                )?;
                Some(Finding { trace: Some(trace), ..finding })
            }))
        };
        Ok(match property {
            Property::InRange(variable) => return Err(Escaped(variable)),
            Property::NeverEnabled(_)
            | Property::NeverUrgent(_)
            | Property::NeverActive(..)
            | Property::NeverTaken(..) => havoc()
                .map_or(Status::Refuted(None), |havoc| Status::Undecided(Reason::Havoc(havoc))),
            _ => match seen() {
                Ok(Some(finding)) => Status::Refuted(Some(Box::new(finding))),
                failed => Status::Undecided(
                    failed.err().or_else(havoc).map_or(Reason::Unconfirmed, Reason::Havoc),
                ),
            },
        })
    }

    /// Proves the largest set of open properties that hold after any `stalls + 1` states in which
    /// they all do.
    fn induce(&mut self, stalls: usize, with_inessentials: bool) {
        while self.arbitrary.frames.len() < stalls + 2 {
            let state = self.arbitrary.advance(&self.encoder);
            self.add_arbitrary(state);
        }
        let (c, frames) = (self.encoder.c, &self.arbitrary.frames[..stalls + 2]);
        let known = frames
            .iter()
            .map(|frame| self.lemmas(frame))
            .chain(self.premises[..stalls + 2].iter().copied());
        let known = c.all(known.chain(self.arbitrary.steps[..=stalls].iter().copied()));
        // An obligation is in no arbitrary frame, which must not pass for a proof.
        let is_candidate = |property: &Property| {
            !matches!(property, Property::Obligation { .. })
                && (property.is_essential() || with_inessentials)
        };
        let mut candidates: Vec<_> = self.open().filter(is_candidate).collect();
        let is_lost = |(property, status): (&Property, &Status)| {
            matches!((property, status), (Property::InRange(_), Status::Undecided(_)))
        };
        if self.statuses.iter().any(is_lost) {
            return;
        }
        let (last, earlier) = (&frames[stalls + 1], &frames[..=stalls]);
        while !candidates.is_empty() {
            let held = earlier
                .iter()
                .flat_map(|frame| failures(frame, candidates.iter().copied()))
                .map(|lit| !lit);
            let is_essential = candidates.iter().any(|property| property.is_essential());
            let limit = if is_essential {
                20 * CONFLICTS_FOR_INESSENTIALS
            } else {
                CONFLICTS_FOR_INESSENTIALS
            };
            let given: Vec<_> = held.chain([known]).collect();
            match self.solvers[1].solve(
                &given,
                &failures(last, candidates.iter().copied()),
                Some(limit),
            ) {
                Answer::Impossible => break,
                Answer::Unknown => return,
                Answer::Possible(model) => {
                    let fails = |property: &mut Property| {
                        last.failures.get(property).is_some_and(|&lit| model.holds(lit))
                    };
                    // The first frame has each variable in its range, so nothing stands without that.
                    if candidates
                        .extract_if(.., fails)
                        .collect::<Vec<_>>()
                        .iter()
                        .any(|it| matches!(it, Property::InRange(_)))
                    {
                        return;
                    }
                }
            }
        }
        self.statuses.extend(candidates.into_iter().map(|property| (property, Status::Proved)));
    }

    /// A finding in a state that all which is proved allows, though no trace to it is known.
    pub fn possible(&mut self, property: Property) -> Option<Finding> {
        let frame = &self.arbitrary.frames[0];
        let roots = [*frame.failures.get(&property)?, self.lemmas(frame), self.premises[0]];
        let Answer::Possible(model) =
            self.solvers[1].solve(&roots[1..], &roots[..1], Some(CONFLICTS_FOR_INESSENTIALS))
        else {
            return None;
        };
        let model = model.plain(self.encoder.c, &roots);
        let start = Start::State(values(&frame.state, &model).ok()?.into());
        self.replayer.find(start, look(property, frame, &model).ok()?, property)
    }
}

fn failures(frame: &Frame, properties: impl IntoIterator<Item = Property>) -> Vec<Lit> {
    properties.into_iter().filter_map(|property| frame.failures.get(&property).copied()).collect()
}

/// Where the interpreter will see the property fail.
fn look(property: Property, frame: &Frame, model: &Model) -> Known<Look> {
    let id = match property {
        Property::Sound(id, ..) | Property::AsDrawn(id, ..) => id,
        Property::Converges(id) => Some(id),
        Property::Exclusive(..) => return Ok(Look::Transitions),
        Property::DeadlockFree => return Ok(Look::Everything),
        _ => return Ok(Look::Invariants),
    };
    Ok(Look::Call(id, values(&frame.firings[id.map_or(0, |id| id.0)].inputs, model)?))
}
