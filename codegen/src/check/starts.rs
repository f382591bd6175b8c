//! A block is searched from its own INITIALISATION, but generated code starts a shared variable as its
//! owner does. So the block has to allow that start.

use crate::diagnostic::Diagnostic;

use crate::findings::{Finding, Ledger, Method, Scope, Severity, Status, Unchecked};
use crate::instance::Instance;
use crate::model::{
    Action, Binder, Block, ClaimKind, Comparison, Expr, FindingId, Labelled, Machine, Node, Pred,
    PredKind, Span, Symbol,
};

/// Interpreter steps for one choice.
const FUEL: u64 = 10_000_000;

/// A variable that another block owns.
struct Shared<'m> {
    variable: Symbol,
    /// What this block starts it with.
    assumed: Expr,
    /// The owner's action, and what that starts it with.
    action: &'m Labelled<Action>,
    value: Expr,
}

pub(super) fn other_starts(
    system: &Instance,
    blocks: &[Block],
    block: &Block,
    ledger: &mut Ledger,
) -> Vec<Finding> {
    let (machine, mut findings) = (&system.machine, Vec::new());
    for action in &machine[block.initialisation].actions {
        let shared = shared(machine, blocks, block, action);
        let mut report = |it: &Shared, problem: &str, help: &str| {
            let name = &machine[it.variable].name;
            let diagnostic = Diagnostic::new(format!("{name} {problem}"))
                .in_formula(action, it.assumed.span)
                .in_formula(it.action, Span::default())
                .help(format!("{help}; the generated code follows the owner"));
            findings.push(Finding::new(
                Severity::Error,
                FindingId::Initial { machine: block.machine.clone(), variable: name.clone() },
                diagnostic,
            ));
        };
        let Action::Choose { primed, condition, .. } = &action.body else {
            for it in shared
                .iter()
                .filter(|it| Node::Expr(&it.assumed).key() != Node::Expr(&it.value).key())
            {
                report(
                    it,
                    "starts with another value here than in the block that owns it",
                    "initialise it alike",
                );
            }
            continue;
        };
        let is_shared =
            |symbol: &Symbol| shared.iter().any(|it| it.assumed.symbol() == Some(*symbol));
        for it in &shared {
            let mut demands = condition.conjuncts();
            demands.retain(|demand| it.assumed.free_symbols().is_subset(&demand.free_symbols()));
            let mut named = demands.iter().flat_map(Pred::free_symbols);
            if named.any(|symbol| primed.contains(&symbol) && !is_shared(&symbol)) {
                report(
                    it,
                    "is chosen together with a variable of this block, but another block owns it",
                    "choose each by itself",
                );
            } else if !demands.is_empty() && it.action.text != action.text {
                match always_holds(system, &shared, demands) {
                    Some(true) => {}
                    Some(false) => report(
                        it,
                        "can start with a value in the block that owns it which is not allowed here",
                        "initialise it alike",
                    ),
                    None => ledger.record(
                        ClaimKind::SharedStart,
                        &block.origin,
                        Status::Excepted(Unchecked::AbstractTerms),
                    ),
                }
            }
        }
    }
    let holds = Status::holds(Method::Interpreter, Scope::Instance);
    let status = findings.first().map_or(holds, |it| Status::Violated(it.id.clone()));
    ledger.record(ClaimKind::SharedStart, &block.origin, status);
    findings
}

fn shared<'m>(
    machine: &'m Machine,
    blocks: &[Block],
    block: &Block,
    action: &Labelled<Action>,
) -> Vec<Shared<'m>> {
    let of_owner = |(variable, assumed): (Symbol, Expr)| {
        let owner = blocks.iter().find(|it| it.owned.contains(&variable))?;
        machine[owner.initialisation].actions.iter().find_map(|action| {
            let (_, value) =
                action.body.updates(machine).into_iter().find(|it| it.0 == variable)?;
            Some(Shared { variable, assumed: assumed.clone(), action, value })
        })
    };
    let updates = action.body.updates(machine).into_iter();
    updates.filter(|(variable, _)| !block.owned.contains(variable)).filter_map(of_owner).collect()
}

/// Whether the demands hold however the owners start. `None` if that cannot be evaluated.
fn always_holds(system: &Instance, shared: &[Shared], demands: Vec<Pred>) -> Option<bool> {
    let mut binder = Binder { symbols: Vec::new(), conditions: Vec::new() };
    for it in shared {
        if let Action::Choose { primed, condition, .. } = &it.action.body
            && !primed.iter().any(|symbol| binder.symbols.contains(symbol))
        {
            binder.symbols.extend(primed);
            binder.conditions.extend(condition.conjuncts());
        }
        binder.symbols.extend(it.assumed.symbol());
        binder.conditions.push(it.assumed.compare(Comparison::Equal, &it.value));
    }
    let property = Pred::new(PredKind::ForAll(binder, Pred::new(PredKind::And(demands))));
    let is_abstract = system.abstraction.occurs_in(Node::Pred(&property));
    let mut interpreter = system.interpreter(FUEL);
    (!is_abstract).then(|| interpreter.holds(&property).ok()).flatten()
}
