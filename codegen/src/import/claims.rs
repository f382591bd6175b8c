//! Lists what an input asserts. It reads the components as they were written, so the list does not
//! depend on what flattening keeps.

use std::collections::HashSet;

use super::outline::Outline;
use super::source::{Context, Event, Formula, Machine, Name};
use super::{Project, SETTINGS_FILE, diagram, file};
use crate::model::{self, Action, Claim, ClaimKind, Convergence, Labelled, Node, Origin, Role};

/// The claims of one component.
pub(super) struct Claims<'a> {
    component: &'a str,
    role: Role,
    pub list: Vec<Claim>,
}

impl<'a> Claims<'a> {
    pub fn new(component: &'a str, role: Role) -> Self {
        Claims { component, role, list: Vec::new() }
    }

    pub fn add(&mut self, kind: ClaimKind, path: &[&str], origin: &Origin) {
        self.list.push(Claim {
            kind,
            component: self.component.to_owned(),
            path: path.iter().map(|&name| name.to_owned()).collect(),
            origin: origin.clone(),
            role: self.role,
        });
    }

    /// `kind` is what it claims besides being well defined, unless it is a theorem.
    fn formula(&mut self, kind: Option<ClaimKind>, event: Option<&Event>, formula: &Formula) {
        let names = event.iter().map(|event| &event.name.text).chain([&formula.label]);
        let path = Vec::from_iter(names.map(String::as_str));
        let kind = formula.theorem.then_some(ClaimKind::Theorem).or(kind);
        for kind in kind.into_iter().chain([ClaimKind::WellDefinedness]) {
            self.add(kind, &path, &formula.origin);
        }
    }

    fn event(&mut self, event: &Event, is_refinement: bool) {
        let Name { text: name, origin, .. } = &event.name;
        if is_refinement {
            self.add(ClaimKind::Refinement, &[name], origin);
        }
        if event.convergence != Convergence::Ordinary {
            self.add(ClaimKind::Convergence, &[name], origin);
        }
        event.guards.iter().for_each(|guard| self.formula(None, Some(event), guard));
        for witness in &event.witnesses {
            self.add(ClaimKind::Witness, &[name, &witness.label], &witness.origin);
        }
        for action in &event.actions {
            self.formula(Some(ClaimKind::Feasibility), Some(event), action);
        }
    }

    fn plug_in_elements(&mut self, elements: &[Name]) {
        for Name { text, origin, .. } in elements {
            self.add(ClaimKind::PlugInElement, &[text], origin);
        }
    }
}

fn of_context(context: &Context, role: Role) -> Vec<Claim> {
    let mut claims = Claims::new(&context.name.text, role);
    context.axioms.iter().for_each(|axiom| claims.formula(Some(ClaimKind::Axiom), None, axiom));
    claims.plug_in_elements(&context.plug_in_elements);
    claims.list
}

fn of_machine(machine: &Machine, role: Role) -> Vec<Claim> {
    let mut claims = Claims::new(&machine.name.text, role);
    machine.invariants.iter().for_each(|it| claims.formula(Some(ClaimKind::Invariant), None, it));
    for variant in &machine.variants {
        claims.add(ClaimKind::Variant, &[&variant.label], &variant.origin);
    }
    machine.events.iter().for_each(|event| claims.event(event, machine.refines.is_some()));
    machine.extensions.iter().for_each(|extension| diagram::list(extension, &mut claims));
    claims.plug_in_elements(&machine.plug_in_elements);
    claims.list
}

/// What a decomposition asserts of a block, given as its refinement chain.
fn of_block(chain: &[&Machine]) -> Vec<Claim> {
    let ends = [
        (ClaimKind::Block, chain.first()),
        (ClaimKind::ExternalEvents, chain.first()),
        (ClaimKind::SharedStart, chain.last()),
    ];
    let claim = |(kind, machine): (ClaimKind, Option<&&Machine>)| {
        let Name { text, origin, .. } = machine?.name.clone();
        Some(Claim { kind, component: text, path: Vec::new(), origin, role: Role::Own })
    };
    ends.into_iter().filter_map(claim).collect()
}

/// Those of a machine, a decomposition or a context, and of all that it rests on.
pub(super) fn of_outline(outline: &Outline) -> Vec<Claim> {
    let own = outline.blocks.iter().chain(outline.blocks.is_empty().then_some(&outline.chain));
    let own = Vec::from_iter(own.filter_map(|chain| Some(&chain.last()?.name.text)));
    let role = |it: &Machine| match own.contains(&&it.name.text) {
        true => Role::Own,
        false => Role::Abstraction,
    };
    let contexts = outline.contexts.iter().flat_map(|it| of_context(it, Role::Own));
    let machines = outline.machines().flat_map(|it| of_machine(it, role(it)));
    contexts.chain(machines).chain(outline.blocks.iter().flat_map(|it| of_block(it))).collect()
}

/// Those of the files that no machine is made of.
pub(super) fn of_other_files(project: &Project) -> Vec<Claim> {
    let claim = |path: &std::path::Path| Claim {
        kind: ClaimKind::File,
        component: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        path: Vec::new(),
        origin: file::origin(path, None, ""),
        role: Role::Own,
    };
    project.unread_files().into_iter().map(claim).collect()
}

pub(super) fn of_unseen(project: &Project) -> Vec<Claim> {
    project.unseen_contexts().into_iter().flat_map(|it| of_context(it, Role::Unseen)).collect()
}

pub(super) fn of_settings(machine: &model::Machine) -> Vec<Claim> {
    let mut claims = Claims::new(SETTINGS_FILE, Role::Own);
    for assumption in machine.invariants.iter().filter(|it| it.component == SETTINGS_FILE) {
        claims.add(ClaimKind::Assumption, &[&assumption.label], &assumption.origin);
    }
    claims.list
}

/// Takes out what the types show to be no claim: that a formula with no partial operator is well
/// defined, and that an assignment is feasible.
pub(super) fn strike_evident(claims: &mut Vec<Claim>, typed: &model::Machine) {
    let mut evident = HashSet::new();
    let is_total = |node: Node| node.well_definedness().is_empty();
    let abstract_events = typed.chain.iter().flat_map(|level| &level.events);
    let events = typed.events.iter().chain([&typed.initialisation]).chain(abstract_events);
    let predicates = typed.axioms.iter().chain(&typed.invariants).chain(&typed.gluing);
    for it in predicates.chain(events.clone().flat_map(|event| &event.guards)) {
        evident.extend(is_total(Node::Pred(&it.body)).then_some(defined(it)));
    }
    for action in events.flat_map(|event| &event.actions) {
        evident.extend(action.body.formulas().into_iter().all(is_total).then_some(defined(action)));
        if let Action::Assign(_) = action.body {
            evident.insert((ClaimKind::Feasibility, &action.origin));
        }
    }
    claims.retain(|claim| !evident.contains(&(claim.kind, &claim.origin)));
}

fn defined<T>(formula: &Labelled<T>) -> (ClaimKind, &Origin) {
    (ClaimKind::WellDefinedness, &formula.origin)
}
