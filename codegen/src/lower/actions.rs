//! The actions of an event. All of them read the state before any of them writes, and everything
//! that can fail comes before the first write.

use std::collections::BTreeSet;

use super::Context;
use super::events::source;
use super::formula::{Builder, Guarded, Lowered, Sink};
use super::ir::{Failure, Local, Source, Statement, Term, TermKind, Update};
use super::layout::Layout;
use crate::diagnostic::Result;
use crate::eval::Value;
use crate::instance::Effect;
use crate::model::{Action, Binary, Event, Expr, ExprKind, Labelled, RegionId, Symbol};

/// A change of a few elements, which needs no copy of the collection.
enum Edit<'e> {
    Add(&'e [Expr]),
    Replace(&'e [Expr]),
    /// Elements of a set, or keys of a map.
    Remove(&'e [Expr]),
}

impl<'e> Edit<'e> {
    fn of(variable: Symbol, layout: &Layout, value: &'e Expr) -> Option<Edit<'e>> {
        let after =
            |op| value.operands(op).filter(|(old, _)| old.symbol() == Some(variable))?.1.items();
        let before =
            |op| value.operands(op).filter(|(_, old)| old.symbol() == Some(variable))?.0.items();
        // Two new pairs could disagree with each other.
        let one = |items: &&[Expr]| items.len() == 1;
        match layout {
            Layout::Heap(element) if element.ty().holds_sets() => None,
            Layout::Bits(_) | Layout::Heap(_) => after(Binary::Union)
                .or(before(Binary::Union))
                .map(Edit::Add)
                .or(after(Binary::Difference).map(Edit::Remove)),
            Layout::Array(..) => after(Binary::Override).filter(one).map(Edit::Replace),
            Layout::Map(..) => (after(Binary::Override).filter(one).map(Edit::Replace))
                .or(after(Binary::Union).filter(one).map(Edit::Add))
                .or(before(Binary::RestrictDomain { keep: false }).map(Edit::Remove)),
            _ => None,
        }
    }
}

/// The writes of one event so far.
struct Writes {
    statements: Vec<Statement>,
    /// A later write must not read these from the state.
    variables: BTreeSet<Symbol>,
    changed: Option<Local>,
}

impl Writes {
    fn store(&mut self, update: Update) {
        self.statements.push(Statement::Write { update, changed: self.changed });
    }
}

impl Context<'_> {
    /// The flag `changed`, if there is one, is raised by a write that makes a difference.
    pub(super) fn actions(
        &self,
        event: &Event,
        changed: Option<Local>,
        builder: &mut Builder,
    ) -> Result<()> {
        let variables = &self.machine.variables;
        let mut writes = Writes { statements: Vec::new(), variables: BTreeSet::new(), changed };
        for action in &event.actions {
            let updates = self.field_updates(&action.body, variables);
            writes.statements.extend((!updates.is_empty()).then(|| source(action, false)));
            let (result, preparation) = builder.apart(|builder| {
                updates.iter().try_for_each(|(variable, value)| {
                    builder.element(action, |b| self.write(*variable, value, &mut writes, b))?;
                    writes.variables.insert(*variable);
                    Result::<()>::Ok(())
                })
            });
            result?;
            if !preparation.is_empty() {
                builder.push(Statement::Source(Source::Preparation(action.label.clone())));
                builder.extend(preparation);
            }
        }
        for id in self.layouts.packed_regions(&self.machine.diagrams, variables) {
            let actions = self.flag_actions(id, event);
            if !actions.is_empty() {
                writes.statements.extend(actions.iter().map(|action| source(action, false)));
                writes.store(self.change_state(id, event, builder)?);
            }
        }
        builder.extend(writes.statements);
        Ok(())
    }

    /// What the action gives to those `variables` that are fields of their own.
    pub(super) fn field_updates(
        &self,
        action: &Action,
        variables: &[Symbol],
    ) -> Vec<(Symbol, Expr)> {
        let mut updates = action.updates(self.machine);
        updates.retain(|(it, _)| {
            variables.contains(it) && !self.layouts.packed_flags.contains_key(it)
        });
        updates
    }

    fn write(
        &self,
        variable: Symbol,
        value: &Expr,
        writes: &mut Writes,
        builder: &mut Builder,
    ) -> Lowered<()> {
        let layout = &self.layouts[variable];
        if layout.is_opaque() {
            return self.write_opaque(variable, value, writes, builder);
        }
        if let Some(edit) = Edit::of(variable, layout, value).filter(|_| writes.changed.is_none()) {
            return self.edit(variable, &edit, writes, builder);
        }
        let mut term = match *value.kind {
            ExprKind::Int(literal) if layout.admits(&Value::Int(literal)) => {
                Term::new(TermKind::Literal(Value::Int(literal)), layout.clone())
            }
            _ => builder.convert(value, layout)?,
        };
        if term != self.symbol(variable).owned() {
            if !value.free_symbols().is_disjoint(&writes.variables) {
                term = builder.snapshot(&self.machine[variable].name, term);
            }
            writes.store(Update::Variable(variable, term));
        }
        Ok(())
    }

    fn write_opaque(
        &self,
        variable: Symbol,
        value: &Expr,
        writes: &mut Writes,
        builder: &mut Builder,
    ) -> Lowered<()> {
        if value.symbol() == Some(variable) {
            return Ok(());
        }
        let (layout, value) = (&self.layouts[variable], builder.repeatable(value)?);
        let mut place = builder.value(&value)?;
        let may_be_overwritten = place.is_in_state() && !writes.variables.is_empty();
        if place.is_pair() || place.layout != *layout || may_be_overwritten {
            let copy = builder.convert(&value, layout)?;
            place = builder.keep(&self.machine[variable].name, copy);
        }
        writes.store(Update::Variable(variable, place));
        Ok(())
    }

    fn edit(
        &self,
        variable: Symbol,
        edit: &Edit,
        writes: &mut Writes,
        builder: &mut Builder,
    ) -> Lowered<()> {
        let (Edit::Add(items) | Edit::Replace(items) | Edit::Remove(items)) = edit;
        let target = self.symbol(variable);
        for (at, item) in items.iter().enumerate() {
            let reads = item.free_symbols();
            let mut item = builder.repeatable(item)?;
            if !reads.is_disjoint(&writes.variables) || (at > 0 && reads.contains(&variable)) {
                let term = builder.value(&item)?;
                let term = builder.snapshot("item", term);
                item = builder.name(term);
            }
            writes.statements.extend(match (edit, &target.layout) {
                (
                    Edit::Remove(_),
                    Layout::Bits(index) | Layout::Heap(index) | Layout::Map(index, _),
                ) => {
                    let item = builder.value(&item)?;
                    Guarded::from(Statement::Remove(target.clone(), item.cast(index)))
                        .when(item.fits(index))
                }
                _ => builder.insert(&target, &item, matches!(edit, Edit::Replace(_)))?.into(),
            });
        }
        Ok(())
    }

    fn flag_actions<'e>(&self, id: RegionId, event: &'e Event) -> Vec<&'e Labelled<Action>> {
        let in_region = |(variable, _): &(Symbol, Expr)| {
            self.layouts
                .packed_flags
                .get(variable)
                .is_some_and(|&state| self.machine.diagrams[state].region == id)
        };
        event
            .actions
            .iter()
            .filter(|action| action.body.updates(self.machine).iter().any(in_region))
            .collect()
    }

    fn change_state(&self, id: RegionId, event: &Event, builder: &mut Builder) -> Result<Update> {
        let layout = self.layouts.regions[id.0];
        let positions = layout.positions(&self.machine.diagrams[id]);
        let effects = positions.iter().map(|&from| self.instance.effect(id, from, event));
        let mut effects: Vec<_> = effects.filter(|effect| *effect != Effect::Never).collect();
        effects.dedup();
        match effects[..] {
            [Effect::To(target)] if positions.contains(&target) => Ok(Update::Region(id, target)),
            _ => self.locate(id, event, builder),
        }
    }

    /// Works out every flag of a packed region, and from them its new state.
    pub(super) fn locate(
        &self,
        id: RegionId,
        event: &Event,
        builder: &mut Builder,
    ) -> Result<Update> {
        let (diagrams, actions) = (&self.machine.diagrams, self.flag_actions(id, event));
        let mut flags = Vec::new();
        for &state in &diagrams[id].states {
            let marker = diagrams[state].marker;
            let update = actions.iter().find_map(|action| {
                action
                    .body
                    .updates(self.machine)
                    .into_iter()
                    .find(|(flag, _)| *flag == marker)
                    .map(|(_, value)| (action, value))
            });
            flags.push(match update {
                Some((action, value)) => builder.element(action, |b| b.value(&value))?.truth(),
                None => self.symbol(marker).truth(),
            });
        }
        let (local, error) =
            (builder.local(&diagrams[id].name), builder.error(Failure::OutOfRange));
        builder.push(Statement::Locate { local, region: id, flags, error });
        Ok(Update::Located(id, local))
    }
}
