//! Moves the formulas of one machine into the symbol table of another.

use std::rc::Rc;

use crate::model::{
    Action, CarrierId, Diagrams, Encoding, Event, Expr, ExprKind, Labelled, Pred, Rewrite, Symbol,
    Type,
};

/// The new index of each carrier set and symbol, by its old one.
#[derive(Default)]
pub(super) struct Renumbering {
    pub carriers: Vec<CarrierId>,
    pub symbols: Vec<Symbol>,
}

impl Rewrite for Renumbering {
    fn leave(&mut self, expr: Expr) -> Expr {
        let kind = expr
            .symbol()
            .map_or(expr.kind, |symbol| Rc::new(ExprKind::Symbol(self.symbol(symbol))));
        Expr { kind, ty: self.ty(&expr.ty), span: expr.span }
    }

    fn symbol(&self, symbol: Symbol) -> Symbol {
        self.symbols[symbol.0]
    }
}

impl Renumbering {
    pub fn ty(&self, ty: &Type) -> Type {
        match ty {
            Type::Carrier(set) => Type::Carrier(self.carriers[set.0]),
            Type::Pair(left, right) => Type::pair(self.ty(left), self.ty(right)),
            Type::Set(element) => Type::set(self.ty(element)),
            basic => basic.clone(),
        }
    }

    pub fn all(&self, symbols: &[Symbol]) -> Vec<Symbol> {
        symbols.iter().map(|&symbol| self.symbol(symbol)).collect()
    }

    pub fn predicates(&mut self, predicates: &[Labelled<Pred>]) -> Vec<Labelled<Pred>> {
        predicates.iter().map(|predicate| predicate.with(self.pred(&predicate.body))).collect()
    }

    pub fn event(&mut self, event: &Event) -> Event {
        let mut action = |action: &Labelled<Action>| {
            action.with(match &action.body {
                Action::Assign(updates) => Action::Assign(
                    updates
                        .iter()
                        .map(|(variable, value)| (self.symbol(*variable), self.expr(value)))
                        .collect(),
                ),
                Action::Choose { variables, primed, condition } => Action::Choose {
                    variables: self.all(variables),
                    primed: self.all(primed),
                    condition: self.pred(condition),
                },
            })
        };
        Event {
            actions: event.actions.iter().map(&mut action).collect(),
            parameters: self.all(&event.parameters),
            guards: self.predicates(&event.guards),
            gluing_theorems: (event.gluing_theorems.iter())
                .map(|(at, it)| (*at, it.with(self.pred(&it.body))))
                .collect(),
            witnesses: self.predicates(&event.witnesses),
            ..event.clone()
        }
    }

    pub fn diagrams(&self, diagrams: &Diagrams) -> Diagrams {
        let mut diagrams = diagrams.clone();
        diagrams.states.iter_mut().for_each(|state| state.marker = self.symbol(state.marker));
        for region in &mut diagrams.regions {
            if let Encoding::Enumeration(variable) = &mut region.encoding {
                *variable = self.symbol(*variable);
            }
        }
        diagrams
    }
}
