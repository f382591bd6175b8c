//! Which claims a check of the reachable states covers. It goes by the machine that the engine ran,
//! so what import left out of that stays open in the ledger.

use super::explain::{Element, formulas};
use crate::eval::Stop;
use crate::findings::{Finding, Ledger, Status, Unchecked};
use crate::instance::Instance;
use crate::model::{
    Action, Binder, ClaimKind, Comparison, Convergence, Diagrams, ElementPath, Event, Expr,
    ExprKind, FindingId, Labelled, Node, Origin, PredKind, RegionId, Unary,
};

/// Names the finding against a claim about a guard or action.
type Refutation = fn(ElementPath) -> FindingId;

pub(super) struct Coverage<'a> {
    pub instance: &'a Instance,
    pub findings: &'a [Finding],
    /// What becomes of a claim that no finding is against.
    pub otherwise: Status,
    pub ledger: &'a mut Ledger,
}

impl Coverage<'_> {
    pub fn machine(&mut self) {
        self.block();
        self.variants();
    }

    /// The search of a block does not look at its variants.
    pub fn block(&mut self) {
        self.invariants();
        self.events();
        self.diagrams();
    }

    pub fn invariants(&mut self) {
        let mut broken = None;
        for invariant in &self.instance.machine.invariants {
            let [is_false, is_undefined] =
                [FindingId::Invariant, FindingId::WellDefinedness].map(|id| id(invariant.path()));
            self.settle(kind_of(invariant), &invariant.origin, |id| {
                *id == is_false || *id == is_undefined
            });
            self.defined(&invariant.origin, &is_undefined, &[Node::Pred(&invariant.body)]);
            // Where an earlier one fails, it may be ill defined without a finding, and so not true.
            if let Some(id) = broken.clone()
                && !Node::Pred(&invariant.body).well_definedness().is_empty()
            {
                self.except(kind_of(invariant), &invariant.origin, Unchecked::Behind(id));
            }
            broken = broken.or_else(|| self.first_of([is_false, is_undefined]));
        }
    }

    fn events(&mut self) {
        for origin in &self.instance.settings.guarded_choices {
            self.except(ClaimKind::Feasibility, origin, Unchecked::GuardedChoice);
        }
        let (machine, planner) = (&self.instance.machine, &self.instance.planner);
        for event in [&machine.initialisation].into_iter().chain(&machine.events) {
            let plan = planner.guards(&event.parameters, &event.guards);
            for (at, guard) in event.guards.iter().enumerate() {
                let theorem =
                    guard.theorem.then_some((ClaimKind::Theorem, FindingId::Theorem as _));
                let is_bypassed = plan.bypassed.contains(&at);
                self.element(event, Stop::Guard(at), &guard.origin, theorem, is_bypassed);
            }
            for (at, action) in event.actions.iter().enumerate() {
                let Action::Choose { primed, condition, .. } = &action.body else {
                    self.element(event, Stop::Action(at), &action.origin, None, false);
                    continue;
                };
                let choice = Some((ClaimKind::Feasibility, FindingId::Infeasible as _));
                let is_bypassed = !planner.plan(primed, &condition.conjuncts()).bypassed.is_empty();
                self.element(event, Stop::Action(at), &action.origin, choice, is_bypassed);
            }
            self.behind_faulty_action(event);
        }
    }

    /// An event stops at the first action that fails, but each must do wherever the guards hold.
    fn behind_faulty_action(&mut self, event: &Event) {
        let paths = event.actions.iter().map(|it| ElementPath::new(&event.name, &it.label));
        let faults = Vec::from_iter(paths.map(|path| {
            self.first_of([FindingId::WellDefinedness(path.clone()), FindingId::Infeasible(path)])
        }));
        for (at, action) in event.actions.iter().enumerate() {
            let Some(id) = faults[..at].iter().chain(&faults[at + 1..]).flatten().next() else {
                continue;
            };
            for kind in [ClaimKind::WellDefinedness, ClaimKind::Feasibility] {
                self.except(kind, &action.origin, Unchecked::Behind(id.clone()));
            }
        }
    }

    /// The first that is among the findings.
    fn first_of(&self, ids: impl IntoIterator<Item = FindingId>) -> Option<FindingId> {
        ids.into_iter().find(|id| self.findings.iter().any(|finding| finding.id == *id))
    }

    /// A guard or action, which may make a `claim` besides being well defined. If it `is_bypassed`,
    /// the plan never evaluates it for some values.
    fn element(
        &mut self,
        event: &Event,
        stop: Stop,
        origin: &Origin,
        claim: Option<(ClaimKind, Refutation)>,
        is_bypassed: bool,
    ) {
        let path = Element::in_event(event, stop).path;
        let is_undefined = FindingId::WellDefinedness(path.clone());
        self.defined(origin, &is_undefined, &formulas(event, stop));
        if let Some((kind, id)) = claim {
            let is_false = id(path);
            self.settle(kind, origin, |id| *id == is_false || *id == is_undefined);
        }
        if is_bypassed {
            self.except(ClaimKind::WellDefinedness, origin, Unchecked::Bypassed);
            self.except(ClaimKind::Theorem, origin, Unchecked::Bypassed);
        }
    }

    fn variants(&mut self) {
        let machine = &self.instance.machine;
        for variant in &machine.variants {
            let is_undefined = FindingId::WellDefinedness(variant.path());
            self.settle(ClaimKind::Variant, &variant.origin, |id| {
                *id == is_undefined || matches!(id, FindingId::Variant { .. })
            });
            if let Some(gap) = untried(self.instance, &[Node::Expr(&variant.body)]) {
                self.except(ClaimKind::Variant, &variant.origin, gap);
            }
        }
        // One that owes nothing leaves its convergence to the claim of its abstract event.
        for event in &machine.events {
            self.settle(ClaimKind::Convergence, &event.origin, |id| match id {
                FindingId::Variant { event: name } => *name == event.name,
                FindingId::WellDefinedness(path) => {
                    machine.variants.iter().any(|variant| variant.path() == *path)
                }
                _ => false,
            });
            if let Some(reason) = unowed(event, &machine.variants) {
                self.except(ClaimKind::Convergence, &event.origin, reason);
            }
        }
    }

    fn diagrams(&mut self) {
        let machine = &self.instance.machine;
        for (sheet, diagrams) in machine.all_diagrams().enumerate() {
            for root in diagrams.region_ids().filter(|&id| diagrams[id].parent.is_none()) {
                self.state_machine(sheet, diagrams, root);
            }
        }
        for lifted in &machine.lifted {
            for edge in lifted.diagrams.edges.iter().filter(|it| lifted.is_anonymous(machine, it)) {
                let (event, self_name) =
                    (machine.event(edge.event).name.clone(), lifted.self_name.clone());
                let root = &lifted.diagrams.regions[0].origin;
                self.except(ClaimKind::Exclusion, root, Unchecked::SelfLoop { event, self_name });
            }
        }
    }

    fn state_machine(&mut self, sheet: usize, diagrams: &Diagrams, root: RegionId) {
        let is_within = |name: &String| {
            diagrams.region_ids().any(|id| diagrams[id].name == *name && diagrams.root(id) == root)
        };
        let (origin, pitfalls) = (&diagrams[root].origin, &self.instance.machine.diagrams.pitfalls);
        self.settle(ClaimKind::StateMachine, origin, |id| match id {
            FindingId::Diagram(part) => {
                is_within(&part.state_machine) && pitfalls.iter().all(|it| it.subject != *part)
            }
            FindingId::Unreachable { state_machine, .. } => is_within(state_machine),
            _ => false,
        });
        let overlap = self.findings.iter().find(|finding| {
            finding.conflict.as_ref().map(|it| it.position).is_some_and(|(other, state)| {
                other == sheet && diagrams.root(diagrams[state].region) == root
            })
        });
        let status = overlap.map_or(self.otherwise.clone(), |it| Status::Violated(it.id.clone()));
        self.ledger.record(ClaimKind::Exclusion, origin, status);
    }

    fn defined(&mut self, origin: &Origin, is_undefined: &FindingId, formulas: &[Node]) {
        self.settle(ClaimKind::WellDefinedness, origin, |id| id == is_undefined);
        if let Some(gap) = untried(self.instance, formulas) {
            self.except(ClaimKind::WellDefinedness, origin, gap);
        }
    }

    fn settle(&mut self, kind: ClaimKind, origin: &Origin, refutes: impl Fn(&FindingId) -> bool) {
        let against = self.findings.iter().find(|finding| refutes(&finding.id));
        let status = against.map_or(self.otherwise.clone(), |it| Status::Violated(it.id.clone()));
        self.ledger.record(kind, origin, status);
    }

    fn except(&mut self, kind: ClaimKind, origin: &Origin, reason: Unchecked) {
        self.ledger.record(kind, origin, Status::Excepted(reason));
    }
}

/// Why the variants of its machine do not show that the event converges as it is marked.
pub(super) fn unowed(event: &Event, variants: &[Labelled<Expr>]) -> Option<Unchecked> {
    match event.convergence {
        Convergence::Overruled => Some(Unchecked::OverruledStatus),
        Convergence::Convergent if variants.is_empty() => Some(Unchecked::NoVariant),
        Convergence::Ordinary | Convergence::Convergent | Convergence::Anticipated => None,
    }
}

/// What a formula among the invariants claims.
pub(super) fn kind_of<T>(invariant: &Labelled<T>) -> ClaimKind {
    if invariant.theorem { ClaimKind::Theorem } else { ClaimKind::Invariant }
}

/// Why the formulas are not evaluated at every value at which Rodin needs them to be well defined.
pub(super) fn untried(instance: &Instance, formulas: &[Node]) -> Option<Unchecked> {
    let planner = &instance.planner;
    let is_bypassed = formulas.iter().any(|&node| planner.bypasses(node));
    let is_sampled = formulas.iter().any(|&node| planner.samples_partial(node));
    // A constant that was replaced by its lambda is well defined by the claim of its axiom.
    let is_defined = |binder: &Binder| {
        let mut lambdas = instance.functions.iter().filter_map(|it| it.definition.body.as_lambda());
        lambdas.any(|lambda| lambda.binder.symbols == binder.symbols)
    };
    let is_pointwise = formulas.iter().any(|&node| is_pointwise(instance, node, &is_defined));
    let gaps = [
        (is_bypassed, Unchecked::Bypassed),
        (is_sampled, Unchecked::Sampled),
        (is_pointwise, Unchecked::Pointwise),
    ];
    gaps.into_iter().find_map(|(is_so, gap)| is_so.then_some(gap))
}

/// Whether a comprehension within the formula may be ill defined at a point that it is not asked about.
pub(super) fn is_pointwise(
    instance: &Instance,
    node: Node,
    is_exempt: &dyn Fn(&Binder) -> bool,
) -> bool {
    let builds_operands = match node {
        Node::Expr(expr) => {
            matches!(*expr.kind, ExprKind::Unary(Unary::Card | Unary::Min | Unary::Max, _))
        }
        Node::Pred(pred) => matches!(*pred.kind, PredKind::Compare(Comparison::Equal, ..)),
    };
    node.children().into_iter().any(|child| match (child, child.binder()) {
        (Node::Expr(_), Some(binder)) if is_exempt(binder) => false,
        (Node::Expr(_), Some(_)) if !builds_operands => instance.planner.may_be_undefined(child),
        _ => is_pointwise(instance, child, is_exempt),
    })
}
