//! Turns rossi's typed trees into the model's formulas.

use std::rc::Rc;

use rossi::formula::BoundIdentDecl;
use rossi::formula::tag::{
    AssocExprOp, AssocPredOp, AtomicOp, BinaryPredOp, LiteralPredOp, QuantExprOp, QuantPredOp,
    UnaryExprOp,
};
use rossi::{Assignment, AssignmentKind, Expression, ExpressionKind, Predicate, PredicateKind};

use super::operators::{self, Reading};
use super::respell::{Spelling, original};
use super::{Checker, Meaning, Scope, types};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::import::source::Formula;
use crate::model::{
    Action, Arithmetic, Binary, Binder, Comparison, Declaration, Expr, ExprKind, Pred, PredKind,
    Span, Symbol, Type, Unary,
};

pub struct Lowering<'a, 'm> {
    checker: &'a mut Checker<'m>,
    scope: &'a Scope,
    source: &'a Formula,
    spelling: &'a Spelling,
    /// The innermost last.
    bound: Vec<Symbol>,
    pub reads: Vec<(Symbol, Span)>,
    pub writes: Vec<(Symbol, Span)>,
}

impl<'a, 'm> Lowering<'a, 'm> {
    pub fn new(
        checker: &'a mut Checker<'m>,
        scope: &'a Scope,
        source: &'a Formula,
        spelling: &'a Spelling,
    ) -> Self {
        let (bound, reads, writes) = Default::default();
        Lowering { checker, scope, source, spelling, bound, reads, writes }
    }

    pub fn action(&mut self, assignment: &Assignment) -> Result<Action> {
        let span = self.spelling.written(assignment.span());
        let targets = assignment.assigned_identifiers().iter().map(|target| self.target(target));
        let variables = targets.collect::<Result<Vec<_>>>()?;
        match assignment.kind() {
            AssignmentKind::BecomesEqualTo { values, .. } => {
                Ok(Action::Assign(variables.into_iter().zip(self.expressions(values)?).collect()))
            }
            AssignmentKind::BecomesMemberOf { set, .. } => {
                let [variable] = variables[..] else {
                    let error = self.error("`:∈` sets one variable", span);
                    return Err(error.help("write `x, y :∣ x' ↦ y' ∈ S`").into());
                };
                let primed = self.checker.prime(variable);
                let member = PredKind::Compare(
                    Comparison::Member,
                    self.checker.machine.named(primed),
                    self.expression(set)?,
                );
                Ok(Action::Choose {
                    variables,
                    primed: vec![primed],
                    condition: pred(member, span),
                })
            }
            AssignmentKind::BecomesSuchThat { pred, .. } => {
                self.bound = variables.iter().map(|&v| self.checker.prime(v)).collect();
                let condition = self.predicate(pred)?;
                Ok(Action::Choose { variables, primed: std::mem::take(&mut self.bound), condition })
            }
        }
    }

    pub fn predicate(&mut self, predicate: &Predicate) -> Result<Pred> {
        let span = self.spelling.written(predicate.span());
        let kind = match predicate.kind() {
            PredicateKind::Literal(op) => PredKind::Literal(*op == LiteralPredOp::BTrue),
            PredicateKind::Not(operand) => PredKind::Not(self.predicate(operand)?),
            PredicateKind::Relational { op, left, right } => {
                let (left, right) = (self.expression(left)?, self.expression(right)?);
                match operators::comparison(*op) {
                    (op, Reading::Plain) => PredKind::Compare(op, left, right),
                    (op, Reading::Swapped) => PredKind::Compare(op, right, left),
                    (op, Reading::Negated) => {
                        PredKind::Not(pred(PredKind::Compare(op, left, right), span))
                    }
                }
            }
            PredicateKind::Binary { op, left, right } => {
                let (left, right) = (self.predicate(left)?, self.predicate(right)?);
                match op {
                    BinaryPredOp::LImp => PredKind::Implies(left, right),
                    BinaryPredOp::LEqv => PredKind::Equivalent(left, right),
                }
            }
            PredicateKind::Associative { op, children } => {
                let parts = children.iter().map(|p| self.predicate(p)).collect::<Result<_>>()?;
                match op {
                    AssocPredOp::LAnd => PredKind::And(parts),
                    AssocPredOp::LOr => PredKind::Or(parts),
                }
            }
            PredicateKind::Quantified { op, decls, pred } => {
                let (symbols, body) = self.binding(decls, |inner| inner.predicate(pred))?;
                match op {
                    QuantPredOp::Forall => for_all(symbols, body),
                    QuantPredOp::Exists => {
                        PredKind::Exists(Binder { symbols, conditions: body.conjuncts() })
                    }
                }
            }
            PredicateKind::Simple(set) => PredKind::Finite(self.expression(set)?),
            PredicateKind::Multiple(sets) => {
                let (whole, parts) = sets.split_first().ok_or_else(|| self.unsupported(span))?;
                PredKind::Partition(self.expression(whole)?, self.expressions(parts)?)
            }
            PredicateKind::PredicateVariable(_)
            | PredicateKind::Application { .. }
            | PredicateKind::Extended { .. } => return Err(self.unsupported(span)),
        };
        Ok(pred(kind, span))
    }

    pub fn expression(&mut self, expression: &Expression) -> Result<Expr> {
        let span = self.spelling.written(expression.span());
        let ty = self.ty(expression.ty(), span)?;
        let kind = match expression.kind() {
            ExpressionKind::FreeIdentifier(name) => self.free(name, span)?,
            ExpressionKind::BoundIdentifier(index) => {
                let symbol = self.bound.iter().rev().nth(*index as usize);
                ExprKind::Symbol(*symbol.ok_or_else(|| self.unsupported(span))?)
            }
            ExpressionKind::IntegerLiteral(value) => self.integer(value.try_into().ok(), span)?,
            ExpressionKind::Unary { op, child } => match (op, child.kind()) {
                (UnaryExprOp::UnMinus, ExpressionKind::IntegerLiteral(value)) => {
                    self.integer((-value).try_into().ok(), span)?
                }
                _ => ExprKind::Unary(operators::unary(*op), self.expression(child)?),
            },
            ExpressionKind::Atomic(op) => {
                self.atom(*op, &ty).ok_or_else(|| self.unsupported(span))?
            }
            ExpressionKind::SetExtension(members) => ExprKind::Listed(self.expressions(members)?),
            ExpressionKind::Bool(predicate) => ExprKind::Truth(self.predicate(predicate)?),
            ExpressionKind::Binary { op, left, right } => ExprKind::Binary(
                operators::binary(*op),
                self.expression(left)?,
                self.expression(right)?,
            ),
            ExpressionKind::Associative { op, children } => return self.chain(*op, children, span),
            ExpressionKind::Quantified { op, decls, pred, expr, .. } => {
                let (symbols, (range, member)) = self.binding(decls, |inner| {
                    Ok((inner.predicate(pred)?, inner.expression(expr)?))
                })?;
                let set = ExprKind::Comprehension(
                    Binder { symbols, conditions: range.conjuncts() },
                    member,
                );
                let family = |set| Expr { kind: Rc::new(set), ty: Type::set(ty.clone()), span };
                match op {
                    QuantExprOp::CSet => set,
                    QuantExprOp::QUnion => ExprKind::Unary(Unary::UnionOfAll, family(set)),
                    QuantExprOp::QInter => ExprKind::Unary(Unary::IntersectionOfAll, family(set)),
                }
            }
            ExpressionKind::Ascription { expr, .. } => return self.expression(expr),
            ExpressionKind::Extended { .. } => return Err(self.unsupported(span)),
        };
        Ok(Expr { kind: Rc::new(kind), ty, span })
    }

    fn expressions(&mut self, expressions: &[Expression]) -> Result<Vec<Expr>> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    /// `a + b + c` as `(a + b) + c`.
    fn chain(&mut self, op: AssocExprOp, operands: &[Expression], whole: Span) -> Result<Expr> {
        let text = &self.source.text;
        let join = |before: Expr, next: Expr| {
            let span = balanced(text, Span { start: whole.start, end: next.span.end });
            let (left, right) =
                if op == AssocExprOp::BComp { (next, before) } else { (before, next) };
            let op = operators::associative(op);
            Expr { span, ..left.binary(op, &right) }
        };
        let joined = self.expressions(operands)?.into_iter().reduce(join);
        Ok(Expr { span: whole, ..joined.ok_or_else(|| self.unsupported(whole))? })
    }

    fn atom(&mut self, op: AtomicOp, ty: &Type) -> Option<ExprKind> {
        let step = |op, x: &Expr| {
            let one = Expr::new(ExprKind::Int(1), Type::Int);
            Expr::new(ExprKind::Binary(Binary::Arithmetic(op), x.clone(), one), Type::Int)
        };
        Some(match op {
            AtomicOp::Integer | AtomicOp::Bool => ExprKind::Whole,
            AtomicOp::Natural => ExprKind::From(0),
            AtomicOp::Natural1 => ExprKind::From(1),
            AtomicOp::True => ExprKind::Bool(true),
            AtomicOp::False => ExprKind::Bool(false),
            AtomicOp::EmptySet => ExprKind::Listed(Vec::new()),
            AtomicOp::KIdGen => self.lambda(related(ty)?.0, Expr::clone),
            AtomicOp::KSucc => self.lambda(&Type::Int, |x| step(Arithmetic::Add, x)),
            AtomicOp::KPred => self.lambda(&Type::Int, |x| step(Arithmetic::Subtract, x)),
            AtomicOp::KPrj1Gen | AtomicOp::KPrj2Gen => {
                let Type::Pair(left, right) = related(ty)?.0 else { return None };
                let symbols =
                    vec![self.bind("x", (**left).clone()), self.bind("y", (**right).clone())];
                let (x, y) = (
                    self.checker.machine.named(symbols[0]),
                    self.checker.machine.named(symbols[1]),
                );
                let result = if op == AtomicOp::KPrj1Gen { x.clone() } else { y.clone() };
                let binder = Binder { symbols, conditions: Vec::new() };
                ExprKind::Comprehension(binder, maplet(maplet(x, y), result))
            }
        })
    }

    /// `λx · ⊤ ∣ body(x)`
    fn lambda(&mut self, ty: &Type, body: impl FnOnce(&Expr) -> Expr) -> ExprKind {
        let x = self.bind("x", ty.clone());
        let binder = Binder { symbols: vec![x], conditions: Vec::new() };
        ExprKind::Comprehension(
            binder,
            maplet(self.checker.machine.named(x), body(&self.checker.machine.named(x))),
        )
    }

    fn binding<T>(
        &mut self,
        declarations: &[BoundIdentDecl],
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Vec<Symbol>, T)> {
        let outer = self.bound.len();
        for declaration in declarations {
            let ty = self.ty(declaration.ty(), self.spelling.written(declaration.span()))?;
            let symbol = self.bind(original(declaration.name()), ty);
            self.bound.push(symbol);
        }
        let body = body(self)?;
        Ok((self.bound.split_off(outer), body))
    }

    fn bind(&mut self, name: &str, ty: Type) -> Symbol {
        let origin = self.source.origin.clone();
        self.checker.add(Declaration { name: name.to_owned(), ty, comment: String::new(), origin })
    }

    fn free(&mut self, name: &str, span: Span) -> Result<ExprKind> {
        match self.scope.get(original(name)) {
            Some(Meaning::Carrier(_)) => Ok(ExprKind::Whole),
            Some(&Meaning::Element(_, index)) => Ok(ExprKind::Element(index)),
            Some(&Meaning::Symbol(symbol)) => {
                self.reads.push((symbol, span));
                Ok(ExprKind::Symbol(symbol))
            }
            Some(Meaning::Ambiguous) | None => Err(self.unsupported(span)),
        }
    }

    fn target(&mut self, target: &Expression) -> Result<Symbol> {
        let span = self.spelling.written(target.span());
        let ExpressionKind::FreeIdentifier(name) = target.kind() else {
            return Err(self.unsupported(span));
        };
        let Some(&Meaning::Symbol(symbol)) = self.scope.get(original(name)) else {
            let message =
                format!("`{}` is not a variable, so no action can set it", original(name));
            return Err(self.error(message, span).into());
        };
        self.writes.push((symbol, span));
        Ok(symbol)
    }

    fn integer(&self, value: Option<i64>, span: Span) -> Result<ExprKind> {
        value.map(ExprKind::Int).ok_or_else(|| {
            self.error("this integer does not fit in 64 bits", span)
                .help(format!("keep integers within {}‥{}", i64::MIN, i64::MAX))
                .into()
        })
    }

    fn ty(&self, ty: Option<&rossi::formula::Type>, span: Span) -> Result<Type> {
        let ty = ty.ok_or_else(|| self.unsupported(span))?;
        types::from_rossi(ty, self.checker.machine, self.source)
    }

    /// For trees that the parser and the type check should not have let through.
    fn unsupported(&self, span: Span) -> Error {
        self.error("evbgen cannot read this part of the formula", span).into()
    }

    fn error(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::new(message).in_formula(self.source, span)
    }
}

fn for_all(symbols: Vec<Symbol>, mut body: Pred) -> PredKind {
    let mut conditions = Vec::new();
    while let PredKind::Implies(antecedent, consequent) = &*body.kind {
        conditions.extend(antecedent.conjuncts());
        body = consequent.clone();
    }
    PredKind::ForAll(Binder { symbols, conditions }, body)
}

fn pred(kind: PredKind, span: Span) -> Pred {
    Pred { kind: Rc::new(kind), span }
}

fn maplet(left: Expr, right: Expr) -> Expr {
    let ty = Type::pair(left.ty.clone(), right.ty.clone());
    Expr::new(ExprKind::Binary(Binary::Pair, left, right), ty)
}

/// The two sides of a relation's type.
fn related(ty: &Type) -> Option<(&Type, &Type)> {
    let Type::Set(element) = ty else { return None };
    let Type::Pair(from, to) = &**element else { return None };
    Some((from, to))
}

/// `span`, with the closing brackets that its last operand's span leaves out.
fn balanced(text: &str, span: Span) -> Span {
    let (Some(inside), Some(after)) = (text.get(span.range()), text.get(span.end..)) else {
        return Span::default();
    };
    let unclosed = inside.matches('(').count().saturating_sub(inside.matches(')').count());
    let last = after.match_indices(')').take(unclosed).last();
    Span { start: span.start, end: span.end + last.map_or(0, |(offset, _)| offset + 1) }
}
