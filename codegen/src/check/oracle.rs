//! Takes what is abstract out of a block, so that the search can run it.
//!
//! Opaque variables go. Each term that depends on something abstract becomes an oracle: a parameter
//! that may have any value, and has the same one wherever the same term stands. The result can do
//! all that the block can, whatever the bindings are.

use std::collections::{BTreeMap, HashMap};

use crate::instance::Abstraction;
use crate::model::{
    Action, Binary, Comparison, Declaration, Event, Expr, ExprKind, Key, Labelled, Node, Pred,
    PredKind, Relocate, Rewrite, Span, Symbol, Type,
};

pub(super) struct Oracles<'a> {
    abstraction: &'a Abstraction,
    /// The machine's, with the oracles after them.
    pub symbols: Vec<Declaration>,
    by_term: HashMap<Key, Symbol>,
    /// What the axioms say of an oracle's value.
    ranges: BTreeMap<Symbol, Pred>,
    /// The formula being rewritten, from which an oracle gets its name.
    current: Option<Labelled<()>>,
    /// The oracles of the event being rewritten.
    used: Vec<Symbol>,
}

impl<'a> Oracles<'a> {
    pub fn new(abstraction: &'a Abstraction, symbols: Vec<Declaration>) -> Self {
        Oracles {
            abstraction,
            symbols,
            by_term: HashMap::new(),
            ranges: BTreeMap::new(),
            current: None,
            used: Vec::new(),
        }
    }

    pub fn concrete(&self, symbols: &[Symbol]) -> Vec<Symbol> {
        symbols
            .iter()
            .copied()
            .filter(|symbol| !self.abstraction.is_opaque(&self.symbols[symbol.0].ty))
            .collect()
    }

    /// `None` if its truth depends on an oracle.
    pub fn invariant(&mut self, invariant: &Labelled<Pred>) -> Option<Labelled<Pred>> {
        self.used.clear();
        Some(self.predicate(invariant)).filter(|_| self.used.is_empty())
    }

    fn predicate(&mut self, formula: &Labelled<Pred>) -> Labelled<Pred> {
        self.current = Some(formula.with(()));
        formula.with(self.pred(&formula.body))
    }

    pub fn event(&mut self, event: &Event) -> Event {
        self.used.clear();
        let own_guards: Vec<_> = event.guards.iter().map(|guard| self.predicate(guard)).collect();
        let actions = event.actions.iter().map(|action| self.action(action)).collect();
        let range = |oracle: &Symbol| {
            let text = format!("{} is within the function's range", self.symbols[oracle.0].name);
            let range = self.current.as_ref()?.with(self.ranges.get(oracle)?.clone());
            Some(Labelled { label: "axiom".to_owned(), text, theorem: false, ..range })
        };
        let ranges = self.used.iter().filter_map(range);
        Event {
            parameters: [self.concrete(&event.parameters), self.used.clone()].concat(),
            guards: ranges.chain(own_guards).collect(),
            witnesses: Vec::new(),
            actions,
            ..event.clone()
        }
    }

    fn action(&mut self, action: &Labelled<Action>) -> Labelled<Action> {
        self.current = Some(action.with(()));
        action.with(match &action.body {
            Action::Choose { variables, primed, condition }
                if !self.concrete(variables).is_empty() =>
            {
                Action::Choose {
                    variables: self.concrete(variables),
                    primed: self.concrete(primed),
                    condition: self.pred(condition),
                }
            }
            Action::Choose { .. } => Action::Assign(Vec::new()),
            Action::Assign(updates) => {
                let abstraction = self.abstraction;
                let concrete =
                    updates.iter().filter(|(_, value)| !abstraction.is_opaque(&value.ty));
                Action::Assign(
                    concrete.map(|(variable, value)| (*variable, self.expr(value))).collect(),
                )
            }
        })
    }

    /// Whether the operator itself cannot be evaluated, rather than something within an operand.
    fn needs_oracle(&self, node: Node) -> bool {
        let is_abstract =
            |child| matches!(child, Node::Expr(expr) if self.abstraction.is_abstract(expr));
        is_abstract(node)
            || node.children().into_iter().any(is_abstract)
            || (node.binder().is_some() && self.abstraction.occurs_in(node))
    }

    fn oracle(&mut self, term: Key, node: Node) -> Expr {
        let (ty, span) =
            (if let Node::Expr(expr) = node { &expr.ty } else { &Type::Bool }, node.span());
        let fresh = Symbol(self.symbols.len());
        let oracle = *self.by_term.entry(term).or_insert(fresh);
        if let (true, Some(formula)) = (oracle == fresh, &self.current) {
            let words: Vec<_> = formula
                .text
                .get(span.range())
                .unwrap_or(&formula.text)
                .split_whitespace()
                .collect();
            let name = if let Node::Expr(_) = node {
                words.join(" ")
            } else {
                format!("bool({})", words.join(" "))
            };
            self.symbols.push(Declaration {
                name,
                ty: ty.clone(),
                comment: String::new(),
                origin: formula.origin.clone(),
            });
        }
        if !self.used.contains(&oracle) {
            self.used.push(oracle);
        }
        Expr { span, ..Expr::named(oracle, ty) }
    }
}

impl Rewrite for Oracles<'_> {
    fn enter(&mut self, expr: &Expr) -> Option<Expr> {
        let oracle = self
            .needs_oracle(Node::Expr(expr))
            .then(|| self.oracle(Node::Expr(expr).key(), Node::Expr(expr)))?;
        let signature = expr
            .operands(Binary::Apply)
            .and_then(|(function, _)| self.abstraction.signature(function));
        if let Some((_, range)) = signature.filter(|(_, range)| {
            !self.abstraction.is_type(range) && !self.abstraction.occurs_in(Node::Expr(range))
        }) {
            self.ranges.insert(
                oracle.symbol()?,
                Relocate(Span::default()).pred(&oracle.compare(Comparison::Member, range)),
            );
        }
        Some(oracle)
    }

    fn enter_pred(&mut self, pred: &Pred) -> Option<Pred> {
        let term = match &*pred.kind {
            _ if !self.needs_oracle(Node::Pred(pred)) => return None,
            PredKind::Compare(Comparison::Member | Comparison::Subset, _, set)
                if self.abstraction.is_type(set) =>
            {
                return Some(Pred::new(PredKind::Literal(true)));
            }
            // `b = a` has the oracle of `a = b`.
            PredKind::Compare(Comparison::Equal, left, right)
                if let mirrored = Node::Pred(&right.compare(Comparison::Equal, left)).key()
                    && self.by_term.contains_key(&mirrored) =>
            {
                mirrored
            }
            _ => Node::Pred(pred).key(),
        };
        let oracle = self.oracle(term, Node::Pred(pred));
        Some(Pred {
            span: pred.span,
            ..oracle.compare(Comparison::Equal, &Expr::new(ExprKind::Bool(true), Type::Bool))
        })
    }
}
