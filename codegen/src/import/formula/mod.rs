//! Parses and type-checks formulas with rossi, and turns them into the model's own.

mod depth;
mod explain;
mod lower;
mod minus;
mod operators;
mod parse;
mod problems;
mod respell;
mod tree;
mod types;

use std::collections::{BTreeMap, BTreeSet};

use rossi::formula::{SealedTypeEnvironment, TypeCheckResult, TypeEnvironmentBuilder};

pub use depth::refuse_unparsable;
pub use parse::syntax_cause;
pub use respell::tokens;

use super::source::{Formula, Name};
use crate::diagnostic::{Diagnostic, Result};
use crate::model::{
    Action, CarrierId, Declaration, Expr, Labelled, Machine, Pred, ProblemKind, Span, Symbol, Type,
};
use lower::Lowering;
use parse::Parsed;
use tree::Syntax;

/// What the free names of a formula can mean.
pub type Scope = BTreeMap<String, Meaning>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Carrier(CarrierId),
    Symbol(Symbol),
    Element(CarrierId, usize),
    /// The name of a numbered element that something else has too.
    Ambiguous,
}

/// A formula, and where it names each of its free symbols.
pub struct Checked<T> {
    pub formula: Labelled<T>,
    pub reads: Vec<(Symbol, Span)>,
    pub writes: Vec<(Symbol, Span)>,
    pub problems: Vec<(ProblemKind, Span)>,
}

/// Adds formulas' symbols to a machine, and infers the types of the declared ones.
pub struct Checker<'a> {
    pub machine: &'a mut Machine,
    /// Declared, but in no formula yet. Their types in the machine mean nothing.
    untyped: BTreeSet<Symbol>,
}

/// Whether Rodin would take `name` for a set, constant, variable or parameter.
pub fn is_identifier(name: &str) -> bool {
    rossi::names::is_valid_math_identifier(name)
        && !rossi::builtins::is_reserved_word(name)
        && !name.ends_with('\'')
}

/// The names in a predicate that it does not bind. One that `scope` lacks is an error.
pub fn free_names(source: &Formula, scope: &Scope) -> Result<Vec<String>> {
    let parsed = parse::parse::<rossi::Predicate>(source, scope)?;
    let mut names = Vec::new();
    for name in parsed.tree.free_names() {
        if !scope.contains_key(respell::original(name)) {
            return Err(explain::undeclared(&parsed, name, scope));
        }
        names.push(respell::original(name).to_owned());
    }
    Ok(names)
}

impl<'a> Checker<'a> {
    pub fn new(machine: &'a mut Machine) -> Self {
        Checker { machine, untyped: BTreeSet::new() }
    }

    /// A symbol that takes its type from the first formula to name it.
    pub fn declare(&mut self, name: &Name) -> Symbol {
        let symbol = self.add(Declaration {
            name: name.text.clone(),
            ty: Type::Bool,
            comment: name.comment.clone(),
            origin: name.origin.clone(),
        });
        self.untyped.insert(symbol);
        symbol
    }

    pub fn add(&mut self, declaration: Declaration) -> Symbol {
        self.machine.symbols.push(declaration);
        Symbol(self.machine.symbols.len() - 1)
    }

    /// The value of `variable` after an event.
    pub fn prime(&mut self, variable: Symbol) -> Symbol {
        let declaration = self.machine[variable].clone();
        self.add(Declaration { name: format!("{}'", declaration.name), ..declaration })
    }

    /// `remedy` is the kind of formula that should have typed them: "an axiom".
    pub fn require_types(&self, symbols: &[Symbol], remedy: &str) -> Result<()> {
        let Some(&symbol) = symbols.iter().find(|s| self.untyped.contains(s)) else {
            return Ok(());
        };
        let Declaration { name, origin, .. } = &self.machine[symbol];
        Err(Diagnostic::new(format!("`{name}` has no type"))
            .at(origin)
            .help(format!("add {remedy} such as `{name} ∈ …`, or remove `{name}`"))
            .into())
    }

    pub fn predicate(&mut self, source: &Formula, scope: &Scope) -> Result<Checked<Pred>> {
        self.check(source, scope, None, rossi::Predicate::type_check, |l, p| l.predicate(p))
    }

    pub fn expression(
        &mut self,
        source: &Formula,
        scope: &Scope,
        expected: Option<&Type>,
    ) -> Result<Checked<Expr>> {
        let expected = expected.map(|ty| types::to_rossi(ty, self.machine));
        let infer = |expression: &rossi::Expression, known: &_| match &expected {
            Some(ty) => expression.type_check_with_expected(known, ty),
            None => expression.type_check(known),
        };
        self.check(source, scope, expected.as_ref(), infer, |l, e| l.expression(e))
    }

    pub fn action(&mut self, source: &Formula, scope: &Scope) -> Result<Checked<Action>> {
        if source.text.trim().eq_ignore_ascii_case("skip") {
            let formula = with_body(source, Action::Assign(Vec::new()));
            let problems = Vec::from_iter(problems::foreign(source, "skip", Span::default()));
            return Ok(Checked { formula, reads: Vec::new(), writes: Vec::new(), problems });
        }
        self.check(source, scope, None, rossi::Assignment::type_check, |l, a| l.action(a))
    }

    fn check<S: Syntax, T>(
        &mut self,
        source: &Formula,
        scope: &Scope,
        expected: Option<&rossi::formula::Type>,
        infer: impl FnOnce(&S, &SealedTypeEnvironment) -> TypeCheckResult<S>,
        lower: impl FnOnce(&mut Lowering, &S) -> Result<T>,
    ) -> Result<Checked<T>> {
        let parsed = parse::parse::<S>(source, scope)?;
        let known = self.known_types(&parsed, scope)?;
        let result = infer(&parsed.tree, &known);
        let Some(typed) = result.typed else {
            return Err(explain::type_error(&parsed, &known, expected, &result.problems));
        };
        for (name, ty) in result.inferred.iter() {
            if let Some(&Meaning::Symbol(symbol)) = scope.get(respell::original(name)) {
                self.machine.symbols[symbol.0].ty = types::from_rossi(ty, self.machine, source)?;
                self.untyped.remove(&symbol);
            }
        }
        let problems = problems::of(&parsed, scope)?;
        let mut lowering = Lowering::new(self, scope, source, &parsed.spelling);
        let formula = with_body(source, lower(&mut lowering, &typed)?);
        Ok(Checked { formula, reads: lowering.reads, writes: lowering.writes, problems })
    }

    fn known_types<S: Syntax>(
        &self,
        parsed: &Parsed<S>,
        scope: &Scope,
    ) -> Result<SealedTypeEnvironment> {
        let mut known = TypeEnvironmentBuilder::new();
        for name in parsed.tree.free_names() {
            let ty = match scope.get(respell::original(name)) {
                None => return Err(explain::undeclared(parsed, name, scope)),
                Some(Meaning::Ambiguous) => return Err(explain::ambiguous(parsed, name)),
                Some(Meaning::Symbol(symbol)) if self.untyped.contains(symbol) => continue,
                Some(&Meaning::Symbol(symbol)) => self.machine[symbol].ty.clone(),
                Some(&Meaning::Carrier(carrier)) => Type::set(Type::Carrier(carrier)),
                Some(&Meaning::Element(carrier, _)) => Type::Carrier(carrier),
            };
            known.insert(name, types::to_rossi(&ty, self.machine));
        }
        Ok(known.into_snapshot())
    }
}

fn with_body<T>(source: &Formula, body: T) -> Labelled<T> {
    let Labelled { label, component, origin, text, comment, theorem, .. } = source.clone();
    Labelled { label, component, origin, text, comment, theorem, body }
}

/// With spaces in their place.
pub fn without_comments(formula: &str) -> String {
    rossi::comments::mask_comments(formula).to_string()
}
