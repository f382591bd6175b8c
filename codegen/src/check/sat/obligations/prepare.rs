//! Fits obligations to what the encoder does: it evaluates a formula by its plan, in a finite instance.

use crate::check::sat::encode::is_evident;
use crate::instance::Instance;
use crate::model::{Binary, Binder, Comparison, Expr, Node, Pred, PredKind, Symbol, Type};
use crate::obligations::{Demand, Goal, Line, Script};

/// About how many combinations of integers with no range are tried for a counterexample.
const SAMPLES: i64 = 512;

pub fn prepare(instance: &Instance, mut scripts: Vec<Script>) -> Vec<Script> {
    for script in &mut scripts {
        let lines = std::mem::take(&mut script.lines).into_iter().flat_map(|line| match line {
            Line::Prove(goal) => {
                let part = |demand| Line::Prove(Box::new(Goal { demand, ..(*goal).clone() }));
                demands(instance, &goal.demand).into_iter().map(part).collect()
            }
            other => vec![other],
        });
        script.lines = lines.collect();
    }
    scripts.retain(|script| script.goals().next().is_some());
    scripts
}

/// None for what holds by its form, as each carrier set is finite.
fn demands(instance: &Instance, demand: &Demand) -> Vec<Demand> {
    let planner = &instance.planner;
    match demand {
        Demand::Holds(it)
            if matches!(*it.kind, PredKind::Finite(_)) && is_evident(instance, it) =>
        {
            Vec::new()
        }
        Demand::Defined { condition, .. } if is_evident(instance, condition) => Vec::new(),
        // A plan skips values at which the formula needs to be well defined. Rodin's condition has
        // them all; a part of it that can be listed may give a counterexample where the whole cannot.
        Demand::Defined { formula, condition }
            if planner.bypasses(Node::Pred(formula))
                || planner.samples_partial(Node::Pred(formula)) =>
        {
            let [sample, whole] = [true, false].map(|it| open_part(instance, condition, it));
            vec![demand.clone(), Demand::Holds(sample), Demand::Holds(whole)]
        }
        _ => vec![demand.clone()],
    }
}

/// What is not evident in a condition of well-definedness; if `sampled`, for small integers only.
fn open_part(instance: &Instance, condition: &Pred, sampled: bool) -> Pred {
    let part = |need| open_part(instance, need, sampled);
    Pred::new(match &*condition.kind {
        _ if is_evident(instance, condition) => PredKind::Literal(true),
        PredKind::And(needs) => PredKind::And(needs.iter().map(part).collect()),
        PredKind::Implies(premise, need) => PredKind::Implies(premise.clone(), part(need)),
        PredKind::ForAll(binder, need) => {
            let mut binder = binder.clone();
            if sampled && instance.planner.binder(&binder).unbounded().is_some() {
                let Binder { symbols, conditions } = &mut binder;
                conditions.splice(..0, small_integers(instance, symbols));
            }
            PredKind::ForAll(binder, part(need))
        }
        _ => return condition.clone(),
    })
}

/// That each integer among the symbols is near zero.
pub fn small_integers(instance: &Instance, symbols: &[Symbol]) -> Vec<Pred> {
    let all = symbols.iter().map(|&symbol| instance.machine.named(symbol));
    let integers = Vec::from_iter(all.filter(|it| it.ty == Type::Int));
    let reach = (1..integers.len()).fold(SAMPLES, |count, _| count.isqrt()).max(4) / 2;
    let range = Expr::int(-reach).binary(Binary::Interval, &Expr::int(reach));
    integers.iter().map(|it| it.compare(Comparison::Member, &range)).collect()
}
