//! What Rodin's static checker objects to in a model that evbgen reads all the same. Rodin then drops
//! or replaces an element, and so proves things of another machine.

use super::{ElementPath, Origin, Span};

#[derive(Clone, Debug)]
pub struct Problem {
    /// `COMPONENT/LABEL`, where the label of a part of an event is `EVENT/LABEL`.
    pub path: ElementPath,
    pub origin: Origin,
    /// The formula, if it is about one.
    pub text: String,
    pub span: Span,
    pub kind: ProblemKind,
}

/// Each string is the name of what the variant speaks of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    NoEventAttribute(&'static str),
    RedundantContext(String),
    ContextOfAbstraction(String),
    /// An element of an abstract machine has this error.
    IllFormed(String),

    LabelTwice,
    LabelOfAbstractEvent,
    NearlyInitialisation,
    ParameterOfInitialisation,

    ExtendsNothing,
    InheritsDropped(String),
    InitialisationRefines,
    RefinesTwice(String),
    NamesakeNotRefined,
    NotRefined(String),
    MergesOtherActions,
    MergesOtherLabels,
    ParameterChangesType(String),
    ParameterNameTaken {
        name: String,
        is_refined: bool,
    },
    UsesDropped(String),

    Uninitialised(String),
    InitialisesInherited(String),

    InitialisationNotOrdinary,
    RefinesOrdinary,
    MergesStatuses,
    NoVariant,

    WitnessMissing(String),
    WitnessNeedless,
    WitnessNamesOther(String),
    WitnessReadsBeforeStart(String),

    BoundAgain(String),
    ImplicationInExistential,
    MinusAfterOperator,
    NotRodinsNotation(String),
}

impl Problem {
    pub fn new(kind: ProblemKind, component: &str, label: &str, origin: &Origin) -> Problem {
        let (path, origin) = (ElementPath::new(component, label), origin.clone());
        Problem { path, origin, text: String::new(), span: Span::default(), kind }
    }
}

impl ProblemKind {
    /// Whether the proof obligations, true as they may be, no longer show a refinement.
    pub fn voids_refinement(&self) -> bool {
        matches!(
            self,
            ProblemKind::MergesOtherActions
                | ProblemKind::ParameterChangesType(_)
                | ProblemKind::ParameterNameTaken { is_refined: true, .. }
                | ProblemKind::UsesDropped(_)
        )
    }

    /// What is wrong and what Rodin makes of it, then what to do.
    pub fn words(&self) -> (String, &'static str) {
        use ProblemKind::*;
        const RENAME: &str = "rename it";
        let plain = |message: &str, help| (message.to_owned(), help);
        match self {
            NoEventAttribute(name) => (
                format!("the event lacks the attribute `{name}`, so Rodin drops it"),
                "set the attribute in Rodin's editor",
            ),
            RedundantContext(name) => (
                format!("another clause already brings in the context {name}"),
                "remove this clause",
            ),
            ContextOfAbstraction(name) => (
                format!("only the abstract machine sees {name}, so Rodin adds that context"),
                "see it here too, or see a context that extends it",
            ),
            IllFormed(error) => (
                format!("this part of an abstract machine is ill formed: {error}"),
                "check that machine with `--machine`, and correct it",
            ),
            LabelTwice => plain(
                "invariants, variants and events share their labels, so Rodin drops this second use",
                RENAME,
            ),
            LabelOfAbstractEvent => {
                plain("the invariant has the label of an abstract event", RENAME)
            }
            NearlyInitialisation => plain(
                "the name is nearly INITIALISATION, but this is an event like any other",
                RENAME,
            ),
            ParameterOfInitialisation => plain(
                "the name has INITIALISATION in it, so Rodin drops the event's parameters",
                RENAME,
            ),
            ExtendsNothing => plain(
                "the event is extended but refines no event, so Rodin drops it",
                "mark it as not extended",
            ),
            InheritsDropped(name) => (
                format!("the event inherits a theorem about the dropped {name}, so Rodin drops it"),
                "refine the abstract event without extending it",
            ),
            InitialisationRefines => plain(
                "INITIALISATION names an event to refine, which Rodin ignores",
                "remove the clause",
            ),
            RefinesTwice(name) => (format!("the event refines {name} twice"), "remove one clause"),
            NamesakeNotRefined => plain(
                "the event has the name of an abstract event that it does not refine",
                "refine that event, or rename this one",
            ),
            NotRefined(name) => (
                format!("no event refines the abstract event {name}"),
                "refine it, if only by an event with the guard ⊥",
            ),
            MergesOtherActions => plain(
                "the event merges events with different actions, so Rodin drops it",
                "refine each of them by an event of its own",
            ),
            MergesOtherLabels => plain(
                "the event merges events that label their actions differently, so Rodin drops it",
                "give the same action the same label in each of them",
            ),
            ParameterChangesType(name) => (
                format!("the parameter {name} changes its type, which Rodin rejects"),
                "give one of the parameters another name",
            ),
            ParameterNameTaken { name, .. } => (
                format!(
                    "the abstract parameter {name} has the name of a variable, constant or set, \
                     which Rodin rejects"
                ),
                "rename one of them",
            ),
            UsesDropped(name) => (
                format!(
                    "Rodin drops this use of the variable {name}, which has been dropped by an \
                     earlier refinement"
                ),
                "name only the variables of this machine and of the one that it refines",
            ),
            Uninitialised(name) => (
                format!("INITIALISATION does not set {name}, so it starts with any value"),
                "add an action; `:∈` says that any value of a set will do",
            ),
            InitialisesInherited(name) => (
                format!("Rodin drops this action, as {name} inherits an arbitrary first value"),
                "set the variable in the abstract INITIALISATION, or do not extend that",
            ),
            InitialisationNotOrdinary => plain(
                "INITIALISATION is not marked as ordinary, but Rodin takes it to be",
                "mark it as ordinary",
            ),
            RefinesOrdinary => plain(
                "the event refines an ordinary one, so Rodin takes it to be ordinary too",
                "make the abstract event anticipated, or this one ordinary",
            ),
            MergesStatuses => plain(
                "the event merges events that differ in status, so Rodin takes the weakest",
                "give them one status",
            ),
            NoVariant => plain(
                "the event is convergent without a variant, so Rodin takes it to be ordinary",
                "add a variant, or make the event anticipated",
            ),
            WitnessMissing(name) => (
                format!("the event has no witness for {name}, so Rodin lets it be any value"),
                "add a witness with that label",
            ),
            WitnessNeedless => plain(
                "the label is nothing that needs a witness, so Rodin drops this one",
                "label it with an abstract parameter that the event lacks, or with `x'` for a \
                 dropped variable whose value the abstract event chooses",
            ),
            WitnessNamesOther(name) => (
                format!("the witness names the abstract {name}, so Rodin drops it"),
                "of the abstract parameters and next values, name only the one in the label",
            ),
            WitnessReadsBeforeStart(name) => (
                format!("the witness reads {name}, which has no value yet, so Rodin drops it"),
                "name the variable's first value, with a prime",
            ),
            BoundAgain(name) => {
                (format!("this {name} hides another of that name"), "rename the bound variable")
            }
            ImplicationInExistential => plain(
                "any value that fails the premise of this ⇒ makes the ∃ true",
                "write ∧, if that is what is meant",
            ),
            MinusAfterOperator => plain(
                "Rodin drops a formula with this minus straight after an operator",
                "put the minus and its operand in brackets",
            ),
            NotRodinsNotation(text) => (
                format!("Rodin does not read `{text}` in its own files, and drops the formula"),
                "type the formula again in Rodin's editor, which puts in the symbols",
            ),
        }
    }
}
