//! Why a claim is not checked.

use std::fmt;

use crate::instance::Undecidable;
use crate::model::{Claim, ClaimKind, FindingId, Role};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Unchecked {
    NoCheck,
    /// It is of this abstract machine.
    Abstraction(String),
    /// It is of a context that no machine sees.
    Unseen,
    Unread,
    Assumed,
    /// The check has cuts.
    Incomplete,
    /// The interpreter could not find its value.
    Unevaluated(&'static str),
    /// An axiom that the instance may break.
    Undecided(Undecidable),
    /// What import, or the search for an instance, said of its component.
    Refused(String),
    /// The instance was picked to make it well defined.
    Picked,
    /// An assumption has made the choice a guard.
    GuardedChoice,
    /// A lifted self-loop has an event without the self parameter.
    SelfLoop {
        event: String,
        self_name: String,
    },
    /// Import could not tie it, or a part of it, to the Event-B.
    LeftOut,
    /// It is drawn where no event comes by.
    NoEvent,
    /// The engine neither saw the state or transition happen, nor ruled that out.
    Unsighted,
    OverruledStatus,
    NoVariant,
    /// It is not evaluated for the values that only a later condition rules out.
    Bypassed,
    /// It may have no value, or is not evaluated, where this finding arises.
    Behind(FindingId),
    /// A bound variable has more values than were tried.
    Sampled,
    /// A lambda or comprehension is evaluated only where it is applied, or asked about a member.
    Pointwise,
    /// It depends on the sets and constants that a decomposed model leaves to Rust.
    AbstractTerms,
    /// The refinement breaks this rule of Event-B.
    IllFormed(String),
    /// The search with the abstract state came to its limit.
    FollowedInPart,
    /// That search goes no further than a violation.
    BeyondViolation,
    /// Too many values fit this abstract parameter or primed variable.
    LooseWitness(String),
    /// No external event of the block is like this event.
    NoExternalEvent(String),
    /// The search of all blocks together came to its limit.
    BlocksTogether,
    /// The search of a block does not look at it. This is the block's last machine.
    OfBlock(String),
}

impl Unchecked {
    /// What is said of a claim until a check has more to say.
    pub(super) fn at_first(claim: &Claim) -> Unchecked {
        match (claim.kind, claim.role) {
            (ClaimKind::File | ClaimKind::PlugInElement, _) => Unchecked::Unread,
            (ClaimKind::Assumption, _) => Unchecked::Assumed,
            (_, Role::Own) => Unchecked::NoCheck,
            (_, Role::Abstraction) => Unchecked::Abstraction(claim.component.clone()),
            (_, Role::Unseen) => Unchecked::Unseen,
        }
    }
}

impl fmt::Display for Unchecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unchecked::NoCheck => f.write_str("no check covers that"),
            Unchecked::Abstraction(machine) => {
                write!(f, "that is for a check of the abstract machine, `--machine {machine}`")
            }
            Unchecked::Unseen => {
                f.write_str("no machine sees the context, so only `evbgen check` takes it")
            }
            Unchecked::Unread => f.write_str("evbgen does not read that"),
            Unchecked::Assumed => f.write_str("the result rests on inputs that keep to that"),
            Unchecked::Incomplete => f.write_str("the check is incomplete"),
            Unchecked::Unevaluated(reason) => f.write_str(reason),
            Unchecked::Undecided(cause) => write!(f, "{cause}; the instance may break it, and a finding may be due to that"),
            Unchecked::Refused(message) => f.write_str(message),
            Unchecked::Picked => {
                f.write_str("the instance was picked among those in which that is so")
            }
            Unchecked::GuardedChoice => f.write_str("an assumption makes the choice a guard"),
            Unchecked::SelfLoop { event, self_name } => write!(
                f,
                "the self-loop {event} names no instance; give it the parameter {self_name}"
            ),
            Unchecked::LeftOut => f.write_str("that part of the diagram is left out"),
            Unchecked::NoEvent => f.write_str("no event is linked to that"),
            Unchecked::Unsighted => f.write_str("it is undecided whether that ever happens"),
            Unchecked::OverruledStatus => {
                f.write_str("the status of the abstract event overrules this one's")
            }
            Unchecked::NoVariant => f.write_str("there is no variant"),
            Unchecked::Bypassed => f.write_str(
                "values which only a later condition rules out were not tried; put the range first",
            ),
            Unchecked::Behind(id) => write!(f, "{id} may hide a fault there"),
            Unchecked::Sampled => {
                f.write_str("a bound variable has no finite range, so only a few values were tried")
            }
            Unchecked::Pointwise => f.write_str("a lambda or comprehension was evaluated only at the points that were asked for"),
Unchecked::AbstractTerms => f.write_str("that depends on abstract sets or constants"),
            Unchecked::IllFormed(rule) => {
                write!(f, "Event-B does not allow this refinement: {rule}")
            }
            Unchecked::FollowedInPart => f.write_str(
                "the abstract state was followed only in part; `--engine interpreter` goes further, \
                 and `--engine sat` may prove it",
            ),
            Unchecked::BeyondViolation => {
                f.write_str("the abstract state is not followed beyond a violation")
            }
            Unchecked::LooseWitness(name) => {
                write!(f, "{name} has no finite range; give it a witness such as `{name} = …`")
            }
            Unchecked::BlocksTogether => f.write_str("the blocks together were searched only in part; `--engine interpreter` or a larger `max_states` goes further"),
Unchecked::OfBlock(machine) => write!(f, "that is for a check of the block alone, `--machine {machine}`"),
Unchecked::NoExternalEvent(event) => {
                write!(f, "no external event has the guards and actions of {event}")
            }
        }
    }
}
