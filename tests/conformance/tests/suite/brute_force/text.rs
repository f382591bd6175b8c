//! Prints a chain of machines as `.eventb` text, with brackets wherever a precedence could matter.

use std::fmt::{self, Display, Formatter};

use super::model::{Action, Binder, Condition, Effect, Event, Machine, Name, Op, Term, Type};

/// The most abstract machine is the first.
pub fn of_chain(chain: &[Machine]) -> String {
    let mut text = String::new();
    for (level, machine) in chain.iter().enumerate() {
        let above = level.checked_sub(1).map(|level| &chain[level]);
        text += &format!("machine {}", machine.name);
        text += &clause(" refines ", above.map(|it| &it.name), "");
        text += &clause("\nvariables ", &machine.variables, " ");
        text += &clause("\ninvariants\n  ", &machine.invariants, "\n  ");
        text += &clause("\nevents\n", machine.events.iter().map(|it| event(it, above)), "\n");
        text += "\nend\n";
    }
    text
}

fn event(event: &Event, above: Option<&Machine>) -> String {
    let refined = event.refines.iter().filter(|&&at| at > 0);
    let witnesses = event.witnesses.iter();
    let witnesses = witnesses.map(|it| format!("@{} {}", it.subject, joined(&it.conjuncts, " ∧ ")));
    // A parameter takes its type from the first guard that names it.
    let is_untyped = |name: &&Name| {
        let first = event.guards.iter().find(|guard| guard.term.names(**name));
        name.ty == Type::Int && !first.is_some_and(|guard| guard.term.is_range_of(**name))
    };
    let types = event.parameters.iter().filter(is_untyped).map(|it| format!("@type_{it} {it} ∈ ℤ"));
    let guards = types.chain(event.guards.iter().map(Condition::to_string));
    [
        format!("  event {}", event.name),
        clause(" refines ", refined.map(|&at| &above.unwrap().events[at].name), " "),
        clause(" any ", &event.parameters, " "),
        clause("\n    where ", guards, "\n      "),
        clause("\n    with ", witnesses, "\n      "),
        clause("\n    then ", &event.actions, "\n      "),
        "\n  end".to_owned(),
    ]
    .concat()
}

fn clause(keyword: &str, items: impl IntoIterator<Item: Display>, separator: &str) -> String {
    let items = joined(items, separator);
    if items.is_empty() { items } else { format!("{keyword}{items}") }
}

fn joined(items: impl IntoIterator<Item: Display>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|it| it.to_string())).join(separator)
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}{}", self.letter, if self.is_primed { "'" } else { "" })
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(
            f,
            "{}@{} {}",
            if self.is_theorem { "theorem " } else { "" },
            self.label,
            bare(&self.term)
        )
    }
}

impl Display for Action {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "@{} {} ", self.label(), self.variable)?;
        match &self.effect {
            Effect::Becomes(value) => write!(f, "≔ {}", bare(value)),
            Effect::BecomesIn(set) => write!(f, ":∈ {}", bare(set)),
            Effect::SuchThat(conjuncts) => write!(f, ":∣ {}", joined(conjuncts, " ∧ ")),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Term::Int(number @ ..0) => write!(f, "(−{})", -number),
            Term::Int(number) => write!(f, "{number}"),
            Term::Name(name) => write!(f, "{name}"),
            Term::Apply(op, operands) => f.write_str(&applied(*op, operands)),
            Term::Bind(binder, name, conditions, body) => {
                let conditions = joined(conditions, " ∧ ");
                match binder {
                    Binder::ForAll => write!(f, "(∀{name} · {conditions} ⇒ {body})"),
                    Binder::Exists => write!(f, "(∃{name} · {conditions} ∧ {body})"),
                    Binder::SetOf => write!(f, "{{{name} · {conditions} ∣ {body}}}"),
                }
            }
        }
    }
}

/// Without the brackets around the whole.
fn bare(term: &Term) -> String {
    let text = term.to_string();
    let is_comparison = matches!(term, Term::Apply(op, _) if op.is_comparison());
    let inner = text.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    inner.filter(|_| !is_comparison).unwrap_or(&text).to_owned()
}

fn applied(op: Op, operands: &[Term]) -> String {
    let prefix = |word: &str| format!("{word}({})", bare(&operands[0]));
    // Brackets are what the parser spends its time on, and no comparison needs any.
    let relate = |sign: &str| format!("{} {sign} {}", bare(&operands[0]), bare(&operands[1]));
    let infix = |sign: &str| format!("({})", joined(operands, &format!(" {sign} ")));
    match op {
        Op::Add => infix("+"),
        Op::Subtract => infix("−"),
        Op::Multiply => infix("∗"),
        Op::Divide => infix("÷"),
        Op::Modulo => infix("mod"),
        Op::Card => prefix("card"),
        Op::Min => prefix("min"),
        Op::Max => prefix("max"),
        Op::Call => format!("{}({})", operands[0], operands[1]),
        Op::True => "TRUE".to_owned(),
        Op::Bool => prefix("bool"),
        Op::Booleans => "BOOL".to_owned(),
        Op::Interval => infix("‥"),
        Op::Listed if operands.is_empty() => "∅".to_owned(),
        Op::Listed => format!("{{{}}}", joined(operands, ", ")),
        Op::Maplet => infix("↦"),
        Op::Union => infix("∪"),
        Op::Intersection => infix("∩"),
        Op::Difference => infix("∖"),
        Op::Domain => prefix("dom"),
        Op::Range => prefix("ran"),
        Op::Override => infix("<+"),
        Op::WithoutDomain => infix("⩤"),
        Op::Equal => relate("="),
        Op::Unequal => relate("≠"),
        Op::Less => relate("<"),
        Op::AtMost => relate("≤"),
        Op::Member => relate("∈"),
        Op::Subset => relate("⊆"),
        Op::IsFunction => format!("{0} ∈ {1} ⇸ {1}", operands[0], operands[1]),
        Op::Not => prefix("¬"),
        Op::And => infix("∧"),
        Op::Or => infix("∨"),
        Op::Implies => infix("⇒"),
        Op::Equivalent => infix("⇔"),
    }
}
