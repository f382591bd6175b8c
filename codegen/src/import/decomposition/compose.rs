//! Joins the last refinement of each block into one machine.

use std::collections::BTreeMap;

use super::renumber::Renumbering;
use super::{Decomposition, has_variable};
use crate::diagnostic::{Diagnostic, Result};
use crate::import::Project;
use crate::model::{
    Agreement, Block, CarrierId, Declaration, DiagramFault, DiagramPart, Diagrams, Edge, Encoding,
    End, Event, EventId, Lifted, Machine, Node, Region, RegionId, Rewrite, State, StateId,
    Structure, Symbol,
};

/// What makes two declarations one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Identity {
    /// A constant, or a variable of the decomposed machine.
    Shared(String),
    /// The events of a block that give a parameter one name and type mean one input.
    Parameter { block: usize, name: String, ty: String },
}

struct Composer {
    whole: Machine,
    known: BTreeMap<Identity, Symbol>,
}

impl Decomposition {
    pub fn compose(&self, project: &Project) -> Result<Machine> {
        let roots = self.roots(project)?;
        let mut composer =
            Composer { whole: Machine::empty(&self.name, &self.origin), known: BTreeMap::new() };
        // The events that are not generated go last, and so leave the others their names.
        let (mut blocks, source) = (Vec::new(), project.flattened(&self.source));
        composer.whole.problems.extend(source.iter().flat_map(|it| it.problems.clone()));
        let mut later: Vec<(usize, Option<usize>, Event)> = Vec::new();
        let lasts = self.parts.iter().map(|part| project.flattened(project.last_refinement(part)?));
        let lasts = lasts.collect::<Result<Vec<_>>>()?;
        for (at, (part, root)) in self.parts.iter().zip(&roots).enumerate() {
            let machine = &lasts[at];
            let mut renumbering = composer.declare(at, machine, root)?;
            let mut block = composer.block(&part.name, machine, &mut renumbering);
            // The first block speaks for the machine that was decomposed.
            if at == 0 {
                block.problems.start = 0;
            }
            block.agreement = Agreement {
                origin: root.origin.clone(),
                departures: source.as_ref().ok().map(|source| self.departures(source, &roots, at)),
                unmatched: self.unmatched(&roots, &lasts, at),
            };
            for (position, event) in machine.events.iter().enumerate() {
                block.events.push(EventId(composer.whole.events.len()));
                match self.is_external(at, root, event) {
                    true => later.push((at, Some(position), renumbering.event(event))),
                    false => composer.whole.events.push(renumbering.event(event)),
                }
            }
            later.push((at, None, renumbering.event(&machine.initialisation)));
            blocks.push(block);
        }
        match &source {
            Ok(source) => composer.add_invariants(source),
            Err(error) => composer.whole.remarks.push(format!(
                "the machine that was decomposed cannot be read: {}",
                error.diagnostic().message
            )),
        }
        let mut whole = composer.whole;
        for (at, position, event) in later {
            let (id, block) = (EventId(whole.events.len()), &mut blocks[at]);
            *position.map_or(&mut block.initialisation, |position| &mut block.events[position]) =
                id;
            block.external.extend(position.map(|_| id));
            whole.events.push(event);
        }
        self.assign_owners(&mut whole, &mut blocks, &roots);
        self.refuse_orphans(&whole, &blocks, &roots)?;
        join_initialisations_and_diagrams(&mut whole, &blocks);
        if !blocks.is_empty() {
            whole.structure = Structure::Decomposed(blocks);
        }
        Ok(whole)
    }

    /// A block must not be left holding a variable that it expects another block to write.
    fn refuse_orphans(&self, whole: &Machine, blocks: &[Block], roots: &[Machine]) -> Result<()> {
        let by_name = self.owners(roots);
        for (at, block) in blocks.iter().enumerate() {
            for &variable in &block.owned {
                let name = &whole[variable].name;
                let first_owner = by_name
                    .get(name)
                    .filter(|&&owner| owner != at && has_variable(&roots[at], name));
                let external = block
                    .external
                    .iter()
                    .map(|&id| &whole[id])
                    .find(|event| event.writes().contains(&variable));
                let error = match (first_owner.map(|&owner| &blocks[owner]), external) {
                    (Some(owner), _) => Diagnostic::new(format!(
                        "{} has dropped {name}, which it shares with {}",
                        owner.machine, block.name
                    ))
                    .at(&owner.origin)
                    .help("keep a shared variable in every refinement"),
                    (_, Some(event)) => Diagnostic::new(format!(
                        "{} is external to {}, but writes {name}, which no other block owns",
                        event.name, block.name
                    ))
                    .at(&event.origin)
                    .help("decompose the model again, or make the event one of this block's"),
                    (None, None) => continue,
                };
                return Err(error.into());
            }
        }
        Ok(())
    }

    fn assign_owners(&self, whole: &mut Machine, blocks: &mut [Block], roots: &[Machine]) {
        let by_name = self.owners(roots);
        let owner = |variable: Symbol| {
            let name = &whole[variable].name;
            let writes =
                |block: &Block| block.internal().any(|id| whole[id].writes().contains(&variable));
            (by_name.get(name).copied().filter(|&at| blocks[at].variables.contains(&variable)))
                .or_else(|| blocks.iter().position(writes))
                .or_else(|| blocks.iter().position(|block| block.variables.contains(&variable)))
        };
        let owners: BTreeMap<Symbol, usize> =
            whole.variables.iter().filter_map(|&v| Some((v, owner(v)?))).collect();
        for (at, block) in blocks.iter_mut().enumerate() {
            let ownership_violations =
                self.writes_of_others(at, whole, block.internal(), |variable| {
                    owners.get(&variable).copied()
                });
            whole.ownership_violations.extend(ownership_violations);
            block.owned =
                block.variables.iter().copied().filter(|variable| owners[variable] == at).collect();
        }
    }
}

impl Composer {
    fn declare(&mut self, block: usize, machine: &Machine, root: &Machine) -> Result<Renumbering> {
        let mut renumbering = Renumbering::default();
        for carrier in &machine.carriers {
            let known = self.whole.carriers.iter().position(|known| known.name == carrier.name);
            renumbering.carriers.push(CarrierId(known.unwrap_or(self.whole.carriers.len())));
            self.whole.carriers.extend(known.is_none().then(|| carrier.clone()));
        }
        for (symbol, declaration) in (0..).map(Symbol).zip(&machine.symbols) {
            let declaration =
                Declaration { ty: renumbering.ty(&declaration.ty), ..declaration.clone() };
            let (name, is_constant, is_variable) = (
                declaration.name.clone(),
                machine.constants.contains(&symbol),
                machine.variables.contains(&symbol),
            );
            let identity = if is_constant || (is_variable && has_variable(root, &name)) {
                Some(Identity::Shared(name))
            } else {
                let is_parameter =
                    machine.events.iter().any(|event| event.parameters.contains(&symbol));
                is_parameter.then(|| Identity::Parameter {
                    block,
                    name,
                    ty: format!("{:?}", declaration.ty),
                })
            };
            let fresh = Symbol(self.whole.symbols.len());
            let unified =
                identity.map_or(fresh, |identity| *self.known.entry(identity).or_insert(fresh));
            if unified == fresh {
                self.whole.constants.extend(is_constant.then_some(fresh));
                self.whole.variables.extend(is_variable.then_some(fresh));
                self.whole.symbols.push(declaration);
            } else if self.whole[unified].ty != declaration.ty
                || self.whole.constants.contains(&unified) != is_constant
            {
                let message =
                    format!("two blocks declare `{}`, but not as the same thing", declaration.name);
                let error = Diagnostic::new(message)
                    .at(&declaration.origin)
                    .at(&self.whole[unified].origin);
                return Err(error.help("give it one type, or rename one of them").into());
            }
            renumbering.symbols.push(unified);
        }
        Ok(renumbering)
    }

    /// Those of the machine that was decomposed which name only what the blocks have.
    fn add_invariants(&mut self, source: &Machine) {
        let position = |name: &String| self.whole.carriers.iter().position(|it| it.name == *name);
        let carriers = Vec::from_iter(source.carriers.iter().map(|it| position(&it.name)));
        let mut renumbering = Renumbering {
            carriers: carriers.iter().map(|at| CarrierId(at.unwrap_or(usize::MAX))).collect(),
            symbols: vec![Symbol(usize::MAX); source.symbols.len()],
        };
        for invariant in &source.invariants {
            let node = Node::Pred(&invariant.body);
            let shared = |symbol: Symbol| {
                let Declaration { name, ty, .. } = &source[symbol];
                let &own = self.known.get(&Identity::Shared(name.clone()))?;
                (self.whole[own].ty == renumbering.ty(ty)).then_some((symbol, own))
            };
            let mut missing = (0..carriers.len()).filter(|&set| carriers[set].is_none());
            let free: Option<Vec<_>> = node.free_symbols().into_iter().map(shared).collect();
            let Some(free) = free.filter(|_| !missing.any(|set| node.involves(CarrierId(set))))
            else {
                continue;
            };
            free.into_iter().for_each(|(symbol, own)| renumbering.symbols[symbol.0] = own);
            let mut waiting = vec![node];
            while let Some(part) = waiting.pop() {
                for &bound in part.binder().iter().flat_map(|binder| &binder.symbols) {
                    renumbering.symbols[bound.0] = Symbol(self.whole.symbols.len());
                    let ty = renumbering.ty(&source[bound].ty);
                    self.whole.symbols.push(Declaration { ty, ..source[bound].clone() });
                }
                waiting.extend(part.children());
            }
            self.whole.spanning.push(invariant.with(renumbering.pred(&invariant.body)));
        }
    }

    /// Adds all of a block but its events.
    fn block(&mut self, name: &str, machine: &Machine, renumbering: &mut Renumbering) -> Block {
        fn append<T>(all: &mut Vec<T>, more: Vec<T>) -> std::ops::Range<usize> {
            let start = all.len();
            all.extend(more);
            start..all.len()
        }
        let whole = &mut self.whole;
        let mut axioms = renumbering.predicates(&machine.axioms);
        axioms.retain(|axiom| whole.axioms.iter().all(|known| known.path() != axiom.path()));
        whole.axioms.extend(axioms);
        whole.ancestors.extend(machine.ancestors.iter().chain([&machine.name]).cloned());
        let variants = machine
            .variants
            .iter()
            .map(|variant| variant.with(renumbering.expr(&variant.body)))
            .collect();
        Block {
            name: name.to_owned(),
            machine: machine.name.clone(),
            ancestors: machine.ancestors.clone(),
            comment: machine.comment.clone(),
            origin: machine.origin.clone(),
            variables: renumbering.all(&machine.variables),
            owned: Vec::new(),
            invariants: append(&mut whole.invariants, renumbering.predicates(&machine.invariants)),
            gluing: append(&mut whole.gluing, renumbering.predicates(&machine.gluing)),
            problems: append(&mut whole.problems, machine.problems.clone()),
            variants: append(&mut whole.variants, variants),
            initialisation: EventId(0),
            events: Vec::new(),
            external: Default::default(),
            agreement: Agreement::default(),
            diagrams: without_lifted(renumbering.diagrams(&machine.diagrams), &machine.lifted),
        }
    }
}

fn without_lifted(mut diagrams: Diagrams, lifted: &[Lifted]) -> Diagrams {
    let roots = lifted.iter().filter_map(|lifted| lifted.diagrams.regions.first());
    diagrams.faults.extend(roots.map(|root| DiagramFault {
        subject: DiagramPart::new(&root.name, None),
        origin: root.origin.clone(),
        message: format!("the state machine {} is lifted, so in a block it gets no enum and no overlap check", root.name),
        help: "use its events and variables, which are checked and generated like any others".to_owned(),
    }));
    diagrams
}

/// Each block starts its own variables, and its diagrams count if they are about those.
fn join_initialisations_and_diagrams(whole: &mut Machine, blocks: &[Block]) {
    for block in blocks {
        let start = &mut whole.events[block.initialisation.0].clone();
        start.actions.retain(|action| {
            action.body.variables().iter().any(|variable| block.owned.contains(variable))
        });
        whole.initialisation.actions.append(&mut start.actions);
        let variable = |state: &State| match block.diagrams[state.region].encoding {
            Encoding::Flags => state.marker,
            Encoding::Enumeration(variable) => variable,
        };
        if block.diagrams.states.iter().all(|state| block.owned.contains(&variable(state))) {
            append_diagrams(&mut whole.diagrams, block);
        }
    }
}

fn append_diagrams(all: &mut Diagrams, block: &Block) {
    let (regions, states) = (all.regions.len(), all.states.len());
    let (region, state) =
        (|id: RegionId| RegionId(id.0 + regions), |id: StateId| StateId(id.0 + states));
    let end = |end| match end {
        End::State(id) => End::State(state(id)),
        End::Outside(id) => End::Outside(region(id)),
    };
    let own = block.diagrams.clone();
    all.regions.extend(own.regions.into_iter().map(|r| Region {
        parent: r.parent.map(state),
        states: r.states.iter().copied().map(state).collect(),
        ..r
    }));
    all.states.extend(own.states.into_iter().map(|s| State { region: region(s.region), ..s }));
    all.edges.extend(own.edges.into_iter().map(|e| Edge {
        event: e.event.map(|id| block.events[id.0]),
        source: end(e.source),
        target: end(e.target),
    }));
}
