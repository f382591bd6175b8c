//! The smallest guard that ends an overlap: one event gets "not the other", less all that goes without saying.

use super::circuit::{Circuit, Lit};
use super::encode::Encoder;
use super::solver::{Answer, Budget, Solver};
use super::variable_shapes;
use crate::findings::{Finding, Suggestion};
use crate::instance::Instance;
use crate::model::{Event, EventId, Labelled, Node, Pred, PredKind, Symbol};

/// Past this, a suggestion is still right, but may be longer than it need be.
const FUEL: u64 = 20_000_000;
const MAX_CONFLICTS: i32 = 1000;

pub fn suggest_guards(instance: &Instance, findings: &mut [Finding]) {
    if findings.iter().all(|finding| finding.conflict.is_none()) {
        return;
    }
    let (c, budget, machine) = (Circuit::new(), Budget::new(FUEL, &|| false), &instance.machine);
    let (mut encoder, solver) = (Encoder::new(instance, &c, &budget), Solver::new(&c, &budget));
    for (&variable, shape) in machine.variables.iter().zip(variable_shapes(instance)) {
        encoder.bind(variable, encoder.free(variable, &shape));
    }
    let invariants =
        c.all(Vec::from_iter(machine.invariants.iter().map(|it| encoder.surely(&it.body))));
    let mut adviser = Adviser { encoder, solver, invariants };
    for finding in findings {
        let Some(conflict) = &finding.conflict else { continue };
        let [a, b] = conflict.rivals.each_ref().map(|rival| rival.event);
        let loses = |id: EventId| {
            finding
                .accepted
                .as_ref()
                .is_some_and(|it| it.prefer.as_ref() != Some(&machine[id].name))
        };
        let options = [(b, a), (a, b)].map(|(loser, winner)| {
            Some((loser, adviser.exclusion(&machine[loser], &machine[winner])?))
        });
        let best = options
            .into_iter()
            .flatten()
            .min_by_key(|(loser, guard)| (!loses(*loser), guard.chars().count()));
        finding.suggest(
            best.map(|(loser, guard)| Suggestion { event: machine[loser].name.clone(), guard }),
        );
    }
}

struct Adviser<'a> {
    encoder: Encoder<'a>,
    solver: Solver<'a>,
    invariants: Lit,
}

/// A conjunct of a guard, as it is written.
struct Conjunct {
    pred: Pred,
    text: String,
}

impl Conjunct {
    fn all_of(guard: &Labelled<Pred>) -> Vec<Conjunct> {
        let is_whole = |text: &&str| {
            let depths = text.chars().scan(0, |depth, it| {
                *depth += i32::from("([{".contains(it)) - i32::from(")]}".contains(it));
                Some(*depth)
            });
            depths.clone().all(|depth| depth >= 0) && depths.last() == Some(0)
        };
        let part = |pred: Pred| {
            Some(Conjunct::new(guard.text.get(pred.span.range()).filter(is_whole)?, pred))
        };
        let parts = guard.body.conjuncts();
        let split = (parts.len() != 1).then(|| parts.into_iter().map(part).collect()).flatten();
        split.unwrap_or_else(|| vec![Conjunct::new(&guard.text, guard.body.clone())])
    }

    fn new(text: &str, pred: Pred) -> Conjunct {
        let text = crate::import::without_comments(text);
        Conjunct { pred, text: text.split_whitespace().collect::<Vec<_>>().join(" ") }
    }

    fn as_operand(&self) -> String {
        match *self.pred.kind {
            PredKind::Compare(..) | PredKind::Not(_) => self.text.clone(),
            _ => format!("({})", self.text),
        }
    }
}

impl Adviser<'_> {
    /// `None` if `winner` is enabled wherever `loser` is, so that no guard would leave anything of it.
    fn exclusion(&mut self, loser: &Event, winner: &Event) -> Option<String> {
        let (instance, machine) = (self.encoder.instance, &self.encoder.instance.machine);
        let enabled = self
            .encoder
            .choose(&instance.planner.guards(&loser.parameters, &loser.guards).steps)
            .holds;
        // The transitions of a lifted state machine compete for one instance.
        let selves = machine.lifted.iter().filter_map(|it| {
            it.self_parameter(machine, winner).zip(it.self_parameter(machine, loser))
        });
        let mut hidden: Vec<Symbol> = winner.parameters.clone();
        for (theirs, ours) in selves {
            let this = self.encoder.bound(ours);
            self.encoder.bind(theirs, this);
            hidden.retain(|&parameter| parameter != theirs);
        }
        let mut conjuncts: Vec<_> = winner
            .guards
            .iter()
            .filter(|guard| !guard.theorem)
            .flat_map(Conjunct::all_of)
            .collect();
        let is_closed = |it: &Conjunct| {
            hidden.iter().all(|parameter| !it.pred.free_symbols().contains(parameter))
        };
        let own: Vec<_> =
            loser.guards.iter().flat_map(Conjunct::all_of).map(|it| it.text).collect();
        conjuncts.retain(|it| !(is_closed(it) && own.contains(&it.text)));
        let mut lits: Vec<_> = conjuncts
            .iter()
            .map(|it| is_closed(it).then(|| self.encoder.surely(&it.pred)))
            .collect();
        for at in (0..conjuncts.len()).rev() {
            let Some(lit) = lits[at] else { continue };
            // A later conjunct may need this one in order to be well defined.
            let is_partial = conjuncts[at + 1..]
                .iter()
                .any(|it| instance.planner.may_be_undefined(Node::Pred(&it.pred)));
            let others = lits
                .iter()
                .enumerate()
                .filter(|it| it.0 < at || (it.0 > at && !is_partial))
                .filter_map(|it| *it.1);
            let given: Vec<_> = others.chain([self.invariants, enabled]).collect();
            if let Answer::Impossible = self.solver.solve(&given, &[!lit], Some(MAX_CONFLICTS)) {
                (_, _) = (conjuncts.remove(at), lits.remove(at));
            }
        }
        let preds = Vec::from_iter(conjuncts.iter().map(|it| it.pred.clone()));
        let wins = self.encoder.exists(&hidden, &instance.planner.plan(&hidden, &preds).steps);
        if let Answer::Impossible =
            self.solver.solve(&[self.invariants, enabled], &[!wins], Some(MAX_CONFLICTS))
        {
            return None;
        }
        let body = match &conjuncts[..] {
            [] => return None,
            [only] => only.text.clone(),
            _ => conjuncts.iter().map(Conjunct::as_operand).collect::<Vec<_>>().join(" ∧ "),
        };
        // One that is not mentioned would have no type.
        hidden.retain(|parameter| {
            conjuncts.iter().any(|it| it.pred.free_symbols().contains(parameter))
        });
        let names: Vec<_> =
            hidden.iter().map(|&parameter| machine[parameter].name.as_str()).collect();
        Some(if names.is_empty() {
            format!("¬({body})")
        } else {
            format!("¬(∃{}·{body})", names.join(", "))
        })
    }
}
