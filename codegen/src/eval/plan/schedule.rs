//! The order of a plan: test what can be tested, then bind the symbol with the best range.

use std::collections::{BTreeSet, HashSet};

use super::classify::is_type_like;
use super::protect::Protection;
use super::ranges::{Demand, Unknowns, tightest, window};
use super::{CONSTANT_SAMPLES, Condition, Plan, Planner, SEARCH_SAMPLES, Step, Work};
use crate::model::{Binary, Comparison, Expr, ExprKind, Key, Node, Pred, PredKind, Symbol, Unary};

pub(super) struct Schedule<'a> {
    planner: &'a Planner,
    unbound: BTreeSet<Symbol>,
    pending: Vec<Pending>,
    samples: i64,
    plan: Plan,
}

struct Pending {
    condition: Condition,
    symbols: BTreeSet<Symbol>,
    /// It may be ill defined or a false theorem, so it matters which values reach it.
    is_partial: bool,
    /// It is a typing predicate, so some value passes it.
    is_typing: bool,
}

/// How good a range is, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Single,
    Listed,
    ScalarType,
    Indirect,
    OutOfOrder,
    Exponential,
    ExponentialOutOfOrder,
    SetType,
    /// It follows from a condition that says more.
    Implied,
    Sampled,
    SampledType,
}

struct Candidate {
    rank: Rank,
    symbol: Symbol,
    range: Expr,
    /// The last pending condition that it draws on.
    from: Option<usize>,
    /// The pending conditions that every value of the range satisfies.
    settles: Vec<usize>,
}

/// As `x ∈ ℤ` does, which cannot be false.
fn restates_type(pred: &Pred) -> bool {
    matches!(&*pred.kind, PredKind::Compare(Comparison::Member | Comparison::Subset, _, set)
        if matches!(*set.kind, ExprKind::Whole))
}

impl<'a> Schedule<'a> {
    pub fn in_order(planner: &Planner, symbols: &[Symbol], conditions: Vec<Condition>) -> Plan {
        Schedule::new(planner, symbols, conditions, SEARCH_SAMPLES).run()
    }

    pub fn in_any_order(planner: &Planner, symbols: &[Symbol], conditions: Vec<Condition>) -> Plan {
        let mut schedule = Schedule::new(planner, symbols, conditions, CONSTANT_SAMPLES);
        schedule.pending.iter_mut().for_each(|pending| pending.is_partial = false);
        schedule.run()
    }

    fn new(
        planner: &'a Planner,
        symbols: &[Symbol],
        conditions: Vec<Condition>,
        samples: i64,
    ) -> Self {
        let pending = |condition: Condition| Pending {
            symbols: condition.pred.free_symbols(),
            is_partial: (condition.theorem && !restates_type(&condition.pred))
                || planner.may_be_undefined(Node::Pred(&condition.pred)),
            is_typing: matches!(&*condition.pred.kind,
                PredKind::Compare(Comparison::Member | Comparison::Subset, item, set)
                    if item.symbol().is_some() && is_type_like(set)),
            condition,
        };
        Schedule {
            planner,
            unbound: symbols.iter().copied().collect(),
            pending: conditions.into_iter().map(pending).collect(),
            samples,
            plan: Plan { steps: Vec::new(), bypassed: BTreeSet::new() },
        }
    }

    fn run(mut self) -> Plan {
        loop {
            self.test_while(|this, at| this.is_in_order(at));
            let candidates = self.unbound.iter().flat_map(|&symbol| self.candidates(symbol));
            let best = || candidates.min_by_key(|c| (c.rank, c.from.unwrap_or(usize::MAX)));
            let Some(best) = self.first_single().or_else(best) else { return self.plan };
            // What stands before a range may be what makes it well defined. A theorem waits for its turn,
            // as out of turn it could be false with no finding.
            let can_go = |&at: &usize| self.is_closed(at) && !self.pending[at].condition.theorem;
            let waiting = best.from.and_then(|from| (0..from).find(can_go));
            match waiting {
                Some(at) => self.test(at),
                None => self.bind(best),
            }
        }
    }

    /// Nothing ranks higher, so a context of many definitions needs no comparison of them all.
    fn first_single(&self) -> Option<Candidate> {
        let single = |at, &symbol| match self.demand(symbol, at)? {
            Demand::Within { set, exact } => {
                Some(self.within(symbol, at, set, exact)).filter(|c| c.rank == Rank::Single)
            }
            Demand::Between { .. } | Demand::AtMost(_) => None,
        };
        self.pending.iter().enumerate().find_map(|(at, pending)| {
            pending.symbols.intersection(&self.unbound).find_map(|symbol| single(at, symbol))
        })
    }

    fn demand(&self, symbol: Symbol, at: usize) -> Option<Demand> {
        let Pending { condition, symbols, is_partial, .. } = &self.pending[at];
        let is_case_split = matches!(*condition.pred.kind, PredKind::Or(_));
        if condition.theorem || (is_case_split && *is_partial) || !symbols.contains(&symbol) {
            return None;
        }
        Unknowns { target: symbol, unbound: &self.unbound }.demand(&condition.pred)
    }

    fn is_closed(&self, at: usize) -> bool {
        self.pending[at].symbols.is_disjoint(&self.unbound)
    }

    fn is_speculative(&self, at: usize) -> bool {
        self.pending[at].is_partial && !self.pending[..at].iter().all(|earlier| earlier.is_typing)
    }

    fn bypasses(&self, at: usize) -> impl Iterator<Item = usize> {
        let partial = self.pending[..at].iter().filter(|earlier| earlier.is_partial);
        partial.map(|earlier| earlier.condition.source)
    }

    fn is_in_order(&self, at: usize) -> bool {
        !self.is_speculative(at) && self.bypasses(at).next().is_none()
    }

    /// Whether a condition has a term that may be ill defined, and that neither the range drawn from it
    /// nor an earlier one has.
    fn hides_fault(&self, at: usize, range: &Expr) -> bool {
        let Pending { condition, is_partial, .. } = &self.pending[at];
        let terms = |node: Node| -> HashSet<Key> {
            let terms = node.partial_terms(&|it| self.planner.is_evident(it));
            terms.into_iter().map(|term| Node::Expr(term).key()).collect()
        };
        let earlier =
            self.plan.steps.iter().filter(|step| step.condition == Some(condition.source));
        let ranges = earlier
            .filter(|step| matches!(step.work, Work::Bind { .. }))
            .map(|step| step.work.formula());
        *is_partial
            && !terms(Node::Pred(&condition.pred))
                .is_subset(&ranges.chain([Node::Expr(range)]).flat_map(terms).collect())
    }

    fn test_while(&mut self, ready: impl Fn(&Self, usize) -> bool) {
        let mut at = 0;
        while at < self.pending.len() {
            if self.is_closed(at) && ready(self, at) {
                self.test(at);
            } else {
                at += 1;
            }
        }
    }

    fn test(&mut self, at: usize) {
        let pred = self.pending[at].condition.pred.clone();
        let speculative = self.protect(at, &[Node::Pred(&pred)]);
        self.push(Work::Test(pred), at, speculative);
        self.pending.remove(at);
    }

    fn bind(&mut self, candidate: Candidate) {
        let Candidate { rank, symbol, range, from, settles } = candidate;
        if let Some(at) = from.filter(|at| !settles.contains(at) && self.hides_fault(*at, &range)) {
            self.plan.bypassed.insert(self.pending[at].condition.source);
        }
        let drawn_on = BTreeSet::from_iter(settles.iter().copied().chain(from));
        let (mut blamed, mut speculative) = (from, false);
        for at in drawn_on {
            let ends = match self.demand(symbol, at).filter(|_| self.pending[at].is_partial) {
                Some(Demand::Within { set: end, .. } | Demand::AtMost(end)) => vec![end],
                Some(Demand::Between { low, high }) => low.into_iter().chain(high).collect(),
                None => continue,
            };
            speculative |= self.protect(at, &Vec::from_iter(ends.iter().map(Node::Expr)));
            blamed = Some(at);
        }
        let work = Work::Bind { symbol, range, sampled: rank >= Rank::Sampled };
        let passed = from.into_iter().flat_map(|at| self.bypasses(at));
        self.plan.bypassed.extend(Vec::from_iter(passed));
        let condition = blamed.map(|at| self.pending[at].condition.source);
        self.plan.steps.push(Step { work, condition, speculative, theorem: false });
        self.unbound.remove(&symbol);
        for &at in settles.iter().rev() {
            self.pending.remove(at);
        }
    }

    /// Comes before a step that evaluates these parts of a condition, and tells whether a fault in
    /// them may still be a false one.
    fn protect(&mut self, at: usize, parts: &[Node]) -> bool {
        if !self.is_speculative(at) {
            return false;
        }
        let Condition { pred, source, .. } = &self.pending[at].condition;
        let earlier = self.pending[..at].iter().map(|it| it.condition.pred.clone()).collect();
        let named = self.pending[..=at].iter().flat_map(|it| &it.symbols & &self.unbound);
        let unbound = Vec::from_iter(BTreeSet::from_iter(named));
        match self.planner.protect(parts, pred, earlier, unbound) {
            Protection::Needless => false,
            Protection::Impossible => true,
            Protection::Test { pred, exact } => {
                self.plan.bypassed.extend((!exact).then_some(*source));
                self.push(Work::Test(pred), at, false);
                false
            }
        }
    }

    fn push(&mut self, work: Work, at: usize, speculative: bool) {
        self.plan.bypassed.extend(Vec::from_iter(self.bypasses(at)));
        let Condition { source, theorem, .. } = self.pending[at].condition;
        self.plan.steps.push(Step { work, condition: Some(source), speculative, theorem });
    }

    fn candidates(&self, symbol: Symbol) -> Vec<Candidate> {
        let mut candidates = vec![self.whole_type(symbol)];
        let (mut bounds, mut implied) = (Vec::new(), None);
        for at in 0..self.pending.len() {
            match self.demand(symbol, at) {
                Some(Demand::Within { set, exact }) => {
                    candidates.push(self.within(symbol, at, set, exact))
                }
                Some(Demand::Between { low, high }) => bounds.push((at, low, high)),
                Some(Demand::AtMost(high)) => implied = implied.or(Some((at, None, Some(high)))),
                None => {}
            }
        }
        let in_order: Vec<_> =
            bounds.iter().filter(|(at, ..)| self.is_in_order(*at)).cloned().collect();
        candidates.extend(self.between(symbol, &in_order, Rank::Listed));
        // The shortest run of bounds that closes the range: a later one may rely on them.
        let prefixes =
            (1..=bounds.len()).filter_map(|n| self.between(symbol, &bounds[..n], Rank::OutOfOrder));
        candidates.extend(prefixes.filter(|c| c.rank < Rank::Sampled).take(1));
        if let Some(bound) = implied {
            let at = bound.0;
            bounds.retain(|earlier| earlier.0 < at);
            bounds.push(bound);
            let closed = self.between(symbol, &bounds, Rank::Implied);
            candidates.extend(closed.filter(|c| c.rank < Rank::Sampled).map(|mut candidate| {
                candidate.settles.pop();
                Candidate { from: Some(at), ..candidate }
            }));
        }
        candidates
    }

    fn whole_type(&self, symbol: Symbol) -> Candidate {
        let ty = &self.planner.types[symbol.0];
        let rank = match (ty.is_finite(), ty.holds_sets()) {
            (true, false) => Rank::ScalarType,
            (true, true) => Rank::SetType,
            (false, _) => Rank::SampledType,
        };
        let range = self.planner.sample(&Expr::whole(ty), self.samples);
        Candidate { rank, symbol, range, from: None, settles: Vec::new() }
    }

    fn within(&self, symbol: Symbol, at: usize, set: Expr, exact: bool) -> Candidate {
        let exponential = matches!(
            &*set.kind,
            ExprKind::Unary(Unary::Subsets | Unary::NonEmptySubsets, _)
                | ExprKind::Binary(Binary::Arrow(_), ..)
        );
        let is_type = matches!(*set.kind, ExprKind::Whole);
        let is_in_order = self.is_in_order(at) && (exact || !self.hides_fault(at, &set));
        let rank = match (exponential, is_in_order) {
            _ if !self.planner.is_enumerable(&set) => {
                if is_type {
                    Rank::SampledType
                } else {
                    Rank::Sampled
                }
            }
            _ if is_type && is_in_order => Rank::ScalarType,
            (true, true) => Rank::Exponential,
            (true, false) => Rank::ExponentialOutOfOrder,
            (false, false) => Rank::OutOfOrder,
            (false, true) if set.items().is_some_and(|items| items.len() == 1) => Rank::Single,
            (false, true) => Rank::Listed,
        };
        let settles = if exact && rank < Rank::Sampled { vec![at] } else { Vec::new() };
        let range = self.planner.sample(&set, self.samples);
        Candidate { rank, symbol, range, from: Some(at), settles }
    }

    fn between(
        &self,
        symbol: Symbol,
        bounds: &[(usize, Option<Expr>, Option<Expr>)],
        rank: Rank,
    ) -> Option<Candidate> {
        bounds.first()?;
        let low = tightest(bounds.iter().filter_map(|b| b.1.clone()).collect(), Unary::Max);
        let high = tightest(bounds.iter().filter_map(|b| b.2.clone()).collect(), Unary::Min);
        let rank = if low.is_some() && high.is_some() { rank } else { rank.max(Rank::Indirect) };
        let indirect = |upper| {
            let safe = self.pending.iter().take_while(|pending| !pending.is_partial);
            let preds: Vec<_> = safe.map(|pending| &pending.condition.pred).collect();
            Unknowns { target: symbol, unbound: &self.unbound }.indirect_bound(
                &preds,
                upper,
                &mut BTreeSet::new(),
            )
        };
        let (rank, range) = match (low.or_else(|| indirect(false)), high.or_else(|| indirect(true)))
        {
            (Some(low), Some(high)) => (rank, low.binary(Binary::Interval, &high)),
            (low, high) => (Rank::Sampled, window(low, high, self.samples)),
        };
        let partial = bounds.iter().map(|b| b.0).rfind(|&at| self.pending[at].is_partial);
        let from = if rank == Rank::OutOfOrder { None } else { partial }.or(Some(bounds.last()?.0));
        Some(Candidate { rank, symbol, range, from, settles: bounds.iter().map(|b| b.0).collect() })
    }
}
