//! Reads values that are written out, in Event-B or classical B notation, Unicode or ASCII.
//!
//! The formula parser will not do: B has tuples and sequences, and a trace has thousands of values.

use crate::diagnostic::suggest::choices;
use crate::eval::Value;
use crate::instance::Instance;
use crate::model::{Binary, CarrierId, Elements, Expr, ExprKind, Machine, Symbol, Type};

const MAX_DEPTH: usize = 200;
const FUEL: u64 = 20_000_000;

/// The loosest first. Each groups to the left.
const OPERATORS: [(Binary, [&str; 3]); 3] = [
    (Binary::Pair, ["↦", "|->", ",,"]),
    (Binary::Product, ["×", "**", "*"]),
    (Binary::Interval, ["‥", "..", ".."]),
];

/// A value whose type is not known yet.
pub enum Literal {
    Int(i64),
    Name(String),
    Set(Vec<Literal>),
    Binary(Binary, Box<Literal>, Box<Literal>),
}

impl Literal {
    pub fn parse(text: &str) -> Result<Literal, String> {
        let mut parser = Parser { rest: text };
        let literal = parser.operation(0, 0)?;
        if parser.rest.trim().is_empty() { Ok(literal) } else { Err(parser.unexpected()) }
    }

    pub fn each_name(&self, visit: &mut impl FnMut(&str)) {
        match self {
            Literal::Int(_) => {}
            Literal::Name(name) => visit(name),
            Literal::Set(items) => items.iter().for_each(|item| item.each_name(visit)),
            Literal::Binary(_, left, right) => {
                left.each_name(visit);
                right.each_name(visit);
            }
        }
    }

    fn join(op: Binary, left: Literal, right: Literal) -> Literal {
        Literal::Binary(op, Box::new(left), Box::new(right))
    }
}

struct Parser<'t> {
    rest: &'t str,
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }

    fn unexpected(&self) -> String {
        match self.rest.trim() {
            "" => "it ends too soon".to_owned(),
            rest => format!("`{}` is no part of a value", String::from_iter(rest.chars().take(20))),
        }
    }

    fn operation(&mut self, level: usize, mut depth: usize) -> Result<Literal, String> {
        let Some((op, spellings)) = OPERATORS.get(level) else { return self.atom(depth) };
        let mut left = self.operation(level + 1, depth)?;
        while spellings.iter().any(|spelling| self.eat(spelling)) {
            depth += 1;
            left = Literal::join(*op, left, self.operation(level + 1, depth)?);
        }
        Ok(left)
    }

    fn atom(&mut self, depth: usize) -> Result<Literal, String> {
        if depth > MAX_DEPTH {
            return Err(format!("it is nested over {MAX_DEPTH} deep"));
        }
        if self.eat("∅") {
            return Ok(Literal::Set(Vec::new()));
        } else if self.eat("{") {
            return Ok(Literal::Set(self.list("}", depth, 0)?));
        } else if self.eat("[") {
            let pair = |(at, item)| Literal::join(Binary::Pair, Literal::Int(at), item);
            return Ok(Literal::Set((1..).zip(self.list("]", depth, 0)?).map(pair).collect()));
        } else if self.eat("(") {
            let items = self.list(")", depth, 1)?.into_iter();
            let tuple = items.reduce(|left, right| Literal::join(Binary::Pair, left, right));
            return tuple.ok_or("`()` is no value".to_owned());
        }
        let sign = if self.eat("-") || self.eat("−") { "-" } else { "" };
        let ends = |c: char| !c.is_alphanumeric() && c != '_';
        let (word, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        let literal = match word.bytes().all(|byte| byte.is_ascii_digit()) {
            _ if word.is_empty() => return Err(self.unexpected()),
            true => Literal::Int(
                format!("{sign}{word}").parse().map_err(|_| "it does not fit in 64 bits")?,
            ),
            false => Literal::Name(format!("{sign}{word}")),
        };
        self.rest = rest;
        Ok(literal)
    }

    /// Each item nests the result by `nesting` more.
    fn list(&mut self, close: &str, depth: usize, nesting: usize) -> Result<Vec<Literal>, String> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.unexpected());
            }
            items.push(self.operation(0, depth + 1 + nesting * items.len())?);
        }
        Ok(items)
    }
}

/// What the names in a value mean.
pub struct Names<'a> {
    pub machine: &'a Machine,
    /// Of each carrier set; `None` while they are not settled.
    pub elements: Vec<Option<&'a Elements>>,
}

impl Names<'_> {
    pub fn typed(&self, literal: &Literal, ty: &Type) -> Result<Expr, String> {
        let binary = |op, (left, a), (right, b)| -> Result<ExprKind, String> {
            Ok(ExprKind::Binary(op, self.typed(left, a)?, self.typed(right, b)?))
        };
        let kind = match (literal, ty) {
            (Literal::Name(name), _) => self.named(name, ty)?,
            (Literal::Int(number), Type::Int) => ExprKind::Int(*number),
            (Literal::Set(items), Type::Set(element)) => ExprKind::Listed(
                items.iter().map(|item| self.typed(item, element)).collect::<Result<_, _>>()?,
            ),
            (Literal::Binary(Binary::Pair, left, right), Type::Pair(a, b)) => {
                binary(Binary::Pair, (left, a), (right, b))?
            }
            (Literal::Binary(Binary::Interval, low, high), Type::Set(of)) if **of == Type::Int => {
                binary(Binary::Interval, (low, of), (high, of))?
            }
            (Literal::Binary(Binary::Product, left, right), Type::Set(of))
                if let Type::Pair(a, b) = &**of =>
            {
                let (a, b) = (Type::Set(a.clone()), Type::Set(b.clone()));
                ExprKind::Binary(Binary::Product, self.typed(left, &a)?, self.typed(right, &b)?)
            }
            _ => return Err(format!("expected {}", self.sort(ty))),
        };
        Ok(Expr::new(kind, ty.clone()))
    }

    fn named(&self, name: &str, ty: &Type) -> Result<ExprKind, String> {
        let machine = self.machine;
        let is_it =
            |&&constant: &&Symbol| machine[constant].name == name && machine[constant].ty == *ty;
        let constant = || machine.constants.iter().find(is_it).map(|&c| ExprKind::Symbol(c));
        let meaning = match ty {
            Type::Bool if matches!(name, "TRUE" | "FALSE") => Some(ExprKind::Bool(name == "TRUE")),
            &Type::Carrier(set) if let Some(elements) = self.elements[set.0] => {
                let listed = match elements {
                    Elements::Named(names) => names.iter().position(|known| known == name),
                    _ => None,
                };
                let numbered = number(machine, set, name).filter(|&n| n <= elements.count());
                let numbered = numbered.map(|number| ExprKind::Element(number - 1));
                listed.map(ExprKind::Element).or_else(constant).or(numbered)
            }
            Type::Set(of) => match **of {
                Type::Bool if name == "BOOL" => Some(ExprKind::Whole),
                Type::Carrier(set) if name == machine[set].name => Some(ExprKind::Whole),
                _ => constant(),
            },
            _ => constant(),
        };
        meaning.ok_or_else(|| {
            let problem = format!("`{name}` is not {}", self.sort(ty));
            match *ty {
                Type::Carrier(set) if let Some(all) = self.elements[set.0] => {
                    let names: Vec<_> =
                        (0..all.count()).map(|at| all.name(&machine[set].name, at)).collect();
                    let known = choices(name, "elements", names.iter().map(String::as_str));
                    format!("{problem}; {known}")
                }
                _ => problem,
            }
        })
    }

    fn sort(&self, ty: &Type) -> String {
        match ty {
            Type::Bool => "TRUE or FALSE".to_owned(),
            Type::Int => "an integer".to_owned(),
            Type::Carrier(set) => format!("an element of {}", self.machine[*set].name),
            Type::Pair(..) => "a pair `a ↦ b`".to_owned(),
            Type::Set(_) => "a set `{…}`".to_owned(),
        }
    }
}

/// The 3 of `S3`, which is how ProB and evbgen both name the elements of a set with only a size.
pub fn number(machine: &Machine, set: CarrierId, name: &str) -> Option<usize> {
    name.strip_prefix(&machine[set].name)?.parse().ok().filter(|&number| number > 0)
}

pub fn value(instance: &Instance, text: &str, ty: &Type) -> Result<Value, String> {
    let elements = instance.elements.iter().map(Some).collect();
    let expr = Names { machine: &instance.machine, elements }.typed(&Literal::parse(text)?, ty)?;
    if expr.free_symbols().iter().any(|constant| !instance.constants.contains_key(constant)) {
        return Err("it names an abstract constant".to_owned());
    }
    instance.interpreter(FUEL).value(&expr).map_err(|fault| fault.reason.to_owned())
}
