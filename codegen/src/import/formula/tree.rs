//! One view of rossi's predicates, expressions and assignments.

use rossi::ast::Span;
use rossi::{
    ActionBody, Assignment, AssignmentKind, Expression, ExpressionKind, ParseError, Predicate,
    PredicateKind,
};

/// A whole formula.
pub trait Syntax: Sized {
    fn parse(text: &str) -> Result<Self, ParseError>;
    fn node(&self) -> Node<'_>;
    fn free_names(&self) -> &[String];
}

impl Syntax for Predicate {
    fn parse(text: &str) -> Result<Self, ParseError> {
        rossi::parse_predicate_str(text)
    }

    fn node(&self) -> Node<'_> {
        Node::Predicate(self)
    }

    fn free_names(&self) -> &[String] {
        self.free_identifiers()
    }
}

impl Syntax for Expression {
    fn parse(text: &str) -> Result<Self, ParseError> {
        rossi::parse_expression_str(text)
    }

    fn node(&self) -> Node<'_> {
        Node::Expression(self)
    }

    fn free_names(&self) -> &[String] {
        self.free_identifiers()
    }
}

impl Syntax for Assignment {
    fn parse(text: &str) -> Result<Self, ParseError> {
        match rossi::parse_action_str(text)? {
            ActionBody::Assignment(assignment) => Ok(assignment),
            ActionBody::Skip { .. } => Err(ParseError::MissingAction),
        }
    }

    fn node(&self) -> Node<'_> {
        Node::Assignment(self)
    }

    fn free_names(&self) -> &[String] {
        self.free_identifiers()
    }
}

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Predicate(&'a Predicate),
    Expression(&'a Expression),
    Assignment(&'a Assignment),
}

impl<'a> Node<'a> {
    pub fn span(self) -> Option<Span> {
        match self {
            Node::Predicate(predicate) => predicate.span(),
            Node::Expression(expression) => expression.span(),
            Node::Assignment(assignment) => assignment.span(),
        }
    }

    /// This node and all below it, in written order.
    pub fn walk(self) -> impl Iterator<Item = Node<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.operands().into_iter().rev());
            Some(node)
        })
    }

    pub fn operands(self) -> Vec<Node<'a>> {
        match self {
            Node::Predicate(predicate) => match predicate.kind() {
                PredicateKind::Literal(_) | PredicateKind::PredicateVariable(_) => Vec::new(),
                PredicateKind::Relational { left, right, .. } => vec![left.node(), right.node()],
                PredicateKind::Binary { left, right, .. } => vec![left.node(), right.node()],
                PredicateKind::Associative { children, .. } => nodes(children),
                PredicateKind::Not(pred) | PredicateKind::Quantified { pred, .. } => {
                    vec![pred.node()]
                }
                PredicateKind::Simple(set) => vec![set.node()],
                PredicateKind::Multiple(args) | PredicateKind::Application { args, .. } => {
                    nodes(args)
                }
                PredicateKind::Extended { exprs, preds, .. } => {
                    [nodes(exprs), nodes(preds)].concat()
                }
            },
            Node::Expression(expression) => match expression.kind() {
                ExpressionKind::FreeIdentifier(_)
                | ExpressionKind::BoundIdentifier(_)
                | ExpressionKind::IntegerLiteral(_)
                | ExpressionKind::Atomic(_) => Vec::new(),
                ExpressionKind::SetExtension(children)
                | ExpressionKind::Associative { children, .. } => nodes(children),
                ExpressionKind::Bool(pred) => vec![pred.node()],
                ExpressionKind::Binary { left, right, .. } => vec![left.node(), right.node()],
                ExpressionKind::Unary { child, .. } => vec![child.node()],
                ExpressionKind::Quantified { pred, expr, .. } => vec![pred.node(), expr.node()],
                ExpressionKind::Ascription { expr, type_expr } => {
                    vec![expr.node(), type_expr.node()]
                }
                ExpressionKind::Extended { exprs, preds, .. } => {
                    [nodes(exprs), nodes(preds)].concat()
                }
            },
            Node::Assignment(assignment) => {
                let values = match assignment.kind() {
                    AssignmentKind::BecomesEqualTo { values, .. } => nodes(values),
                    AssignmentKind::BecomesMemberOf { set, .. } => vec![set.node()],
                    AssignmentKind::BecomesSuchThat { pred, .. } => vec![pred.node()],
                };
                [nodes(assignment.assigned_identifiers()), values].concat()
            }
        }
    }
}

fn nodes<S: Syntax>(formulas: &[S]) -> Vec<Node<'_>> {
    formulas.iter().map(S::node).collect()
}
