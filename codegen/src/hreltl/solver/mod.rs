//! A conversation with an SMT solver.

pub mod guard;
mod program;

use std::ffi::OsString;
use std::fs::File;
use std::path::Path;
use std::time::Duration;

use easy_smt::{Context, ContextBuilder, SExpr, SExprData};
use num_traits::{Signed, Zero};

use super::polynomial::{Rational, decimal};
use super::trace::Value;
pub use program::Program;

const MAX_QUOTED: usize = 300;

/// Why the solver gave no answer, as the rest of a sentence that begins with its name.
pub struct Failure(pub String);

pub struct Solver {
    context: Context,
}

impl Solver {
    /// `evbgen` is the program that has [`guard::SUBCOMMAND`].
    pub fn start(
        program: &Program,
        evbgen: &Path,
        limit: Duration,
        script: Option<File>,
    ) -> Result<Solver, Failure> {
        let start: [OsString; 4] = [
            guard::SUBCOMMAND.into(),
            limit.as_secs().to_string().into(),
            "--".into(),
            program.path.clone().into(),
        ];
        let arguments = start.into_iter().chain(program.arguments().map(OsString::from));
        let context =
            ContextBuilder::new().solver(evbgen).solver_args(arguments).replay_file(script).build();
        let context = context.map_err(|error| {
            Failure(format!("could not be started through {}: {error}", evbgen.display()))
        })?;
        let mut solver = Solver { context };
        solver.tell("set-option", [":produce-unsat-assumptions", "true"].map(|it| solver.word(it)));
        Ok(solver)
    }

    pub fn word(&self, word: &str) -> SExpr {
        self.context.atom(word)
    }

    pub fn apply(&self, operator: &str, operands: impl IntoIterator<Item = SExpr>) -> SExpr {
        self.context.list([self.word(operator)].into_iter().chain(operands).collect())
    }

    pub fn number(&self, number: &Rational) -> SExpr {
        let [above, below] =
            [&number.numer().abs(), number.denom()].map(|it| self.word(&format!("{it}.0")));
        let size = if number.is_integer() { above } else { self.apply("/", [above, below]) };
        if number.is_negative() { self.apply("-", [size]) } else { size }
    }

    /// If this fails, the next answer says why.
    pub fn tell(&mut self, command: &str, operands: impl IntoIterator<Item = SExpr>) {
        let _ended = self.context.raw_send(self.apply(command, operands));
    }

    fn ask(&mut self, command: &str, list: Option<&[SExpr]>) -> Result<SExpr, Failure> {
        self.tell(command, list.map(|it| self.context.list(it.to_vec())));
        loop {
            let answer = self
                .context
                .raw_recv()
                .map_err(|_| Failure("ended in the middle of an answer".to_owned()))?;
            match (self.context.get_atom(answer), self.context.get_list(answer)) {
                (Some("success"), _) => {}
                (_, Some(&[head, cause])) if head == self.word(guard::STOPPED) => {
                    return Err(Failure(
                        self.context.get_str(cause).unwrap_or_default().to_owned(),
                    ));
                }
                (_, Some(&[head, ..])) if head == self.word("error") => {
                    return Err(self.unexpected(answer));
                }
                _ => return Ok(answer),
            }
        }
    }

    fn unexpected(&self, answer: SExpr) -> Failure {
        Failure(format!("answered `{}`", shortened(&self.context.display(answer).to_string())))
    }

    pub fn is_satisfiable(&mut self, assumptions: &[SExpr]) -> Result<bool, Failure> {
        let answer = if assumptions.is_empty() {
            self.ask("check-sat", None)
        } else {
            self.ask("check-sat-assuming", Some(assumptions))
        }?;
        match self.context.get_atom(answer) {
            Some("sat") => Ok(true),
            Some("unsat") => Ok(false),
            Some("unknown") => {
                self.tell("get-info", [self.word(":reason-unknown")]);
                let reason = self.reason().map(|reason| format!(": {reason}")).unwrap_or_default();
                Err(Failure(format!("answered `unknown`{reason}")))
            }
            _ => Err(self.unexpected(answer)),
        }
    }

    fn reason(&mut self) -> Option<String> {
        let answer = self.context.raw_recv().ok()?;
        let reason = *self.context.get_list(answer)?.last()?;
        Some(shortened(self.context.display(reason).to_string().trim_matches('"')))
    }

    /// Enough of the last assumptions to make them unsatisfiable.
    pub fn blamed(&mut self) -> Result<Vec<SExpr>, Failure> {
        let answer = self.ask("get-unsat-assumptions", None)?;
        self.context.get_list(answer).map(<[_]>::to_vec).ok_or_else(|| self.unexpected(answer))
    }

    pub fn values(&mut self, terms: &[SExpr]) -> Result<Vec<Value>, Failure> {
        let answer = self.ask("get-value", Some(terms))?;
        let pairs = self
            .context
            .get_list(answer)
            .filter(|pairs| pairs.len() == terms.len())
            .ok_or_else(|| self.unexpected(answer))?;
        let value = |pair| match *self.context.get_list(pair)? {
            [_, value] if [self.context.true_(), self.context.false_()].contains(&value) => {
                Some(Value::Truth(value == self.context.true_()))
            }
            [_, value] => self.rational(value).map(Value::Number),
            _ => None,
        };
        let irrational =
            |pair| Failure(format!("{}, which is no rational number", self.unexpected(pair).0));
        pairs.iter().map(|&pair| value(pair).ok_or_else(|| irrational(pair))).collect()
    }

    fn rational(&self, term: SExpr) -> Option<Rational> {
        match self.context.get(term) {
            SExprData::Atom(digits) => decimal(digits),
            SExprData::List(&[sign, inner]) if sign == self.word("-") => {
                self.rational(inner).map(|it| -it)
            }
            SExprData::List(&[sign, above, below]) if sign == self.word("/") => {
                Some(self.rational(above)? / self.rational(below).filter(|it| !it.is_zero())?)
            }
            _ => None,
        }
    }
}

impl Drop for Solver {
    /// `easy-smt` kills the guard, which must have ended the solver by then.
    fn drop(&mut self) {
        self.tell("exit", []);
        while self.context.raw_recv().is_ok() {}
    }
}

fn shortened(text: &str) -> String {
    text.chars().take(MAX_QUOTED).collect()
}
