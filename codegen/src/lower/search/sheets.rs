//! Where each state machine is, and which copy of it an event is about.

use crate::diagnostic::{Diagnostic, Result};
use crate::lower::Context;
use crate::lower::formula::{Builder, Lowered};
use crate::lower::ir::{Copies, Routine, Sheet, Subject, Term};
use crate::lower::layout::plain_layout;
use crate::model::{Comparison, Diagrams, Encoding, EventId, Expr, ExprKind, State, StateId, Type};

/// Interpreter steps for listing the instances of a lifted state machine.
const FUEL: u64 = 200_000;

fn unfollowable(diagrams: &Diagrams) -> Diagnostic {
    let root = &diagrams.regions[0];
    Diagnostic::new(format!("the compiled engine cannot follow the state machine {}", root.name))
        .at(&root.origin)
        .help("use `--engine interpreter`")
}

impl Context<'_> {
    pub(super) fn sheets(&self) -> Result<Routine<Vec<Sheet>>> {
        let (machine, mut builder, mut sheets) = (self.machine, Builder::new(self), Vec::new());
        if !machine.diagrams.regions.is_empty() {
            let is_active = |state: &State| {
                let other = match machine.diagrams[state.region].encoding {
                    Encoding::Flags => Expr::new(ExprKind::Bool(true), Type::Bool),
                    Encoding::Enumeration(variable) => machine.named(variable),
                };
                machine.named(state.marker).compare(Comparison::Equal, &other)
            };
            let states = builder.unchecked(machine.diagrams.states.iter().map(is_active));
            let states = states.ok_or_else(|| unfollowable(&machine.diagrams))?;
            sheets.push(Sheet { number: 0, copies: None, states });
        }
        for (lifted, number) in machine.lifted.iter().zip(1..) {
            let diagrams = &lifted.diagrams;
            let instances = self.instance.interpreter(FUEL).value(&lifted.instances);
            let instances =
                instances.map_err(|_| unfollowable(diagrams))?.set().iter().cloned().collect();
            let layout = plain_layout(self.instance, lifted.instances.ty.element());
            let this = builder.local("this");
            let named = builder.name(Term::local(this, layout.clone()));
            let states =
                (0..diagrams.states.len()).map(|at| lifted.is_in(machine, &named, StateId(at)));
            let states = builder.unchecked(states).ok_or_else(|| unfollowable(diagrams))?;
            sheets.push(Sheet { number, copies: Some(Copies { this, layout, instances }), states });
        }
        Ok(builder.finish(sheets))
    }

    /// `None` unless the event is drawn, changes a state machine, or is one that `step` tries.
    /// `builder` knows its parameters.
    pub(super) fn subjects(
        &self,
        id: Option<EventId>,
        sheets: &[Sheet],
        builder: &mut Builder,
    ) -> Lowered<Option<Vec<Subject>>> {
        let (machine, event) = (self.machine, self.machine.event(id));
        let writes = event.writes();
        let concerns = |diagrams: &Diagrams| {
            diagrams.edges_of(id).next().is_some()
                || diagrams.states.iter().any(|state| match diagrams[state.region].encoding {
                    Encoding::Flags => writes.contains(&state.marker),
                    Encoding::Enumeration(variable) => writes.contains(&variable),
                })
        };
        let subject = |sheet: &Sheet| {
            let Some(Copies { layout, .. }) = &sheet.copies else { return Ok(Subject::Only) };
            match machine.lifted[sheet.number - 1].self_parameter(machine, event) {
                Some(this) => builder.convert(&machine.named(this), layout).map(Subject::Instance),
                None => Ok(Subject::Unnamed),
            }
        };
        let is_stepped =
            !sheets.is_empty() && id.is_some_and(|id| self.instance.step_order.contains(&id));
        (is_stepped || machine.all_diagrams().any(concerns))
            .then(|| sheets.iter().map(subject).collect())
            .transpose()
    }
}
