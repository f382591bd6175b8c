//! Copies into an extended event what it inherits.

use crate::diagnostic::{Diagnostic, Result, suggest};
use crate::import::source::{Event, INITIALISATION, Machine};

/// `event` with the inherited parts first. `above` is what its machine refines, the nearest last.
pub fn extend(event: &Event, above: &[&Machine]) -> Result<Event> {
    let mut whole = event.clone();
    let (mut current, mut above) = (event, above);
    while current.extended {
        let parent = match abstract_events(current, above)?[..] {
            [parent] => parent,
            // With nothing to refine there is nothing to lose; Rodin's editors leave this flag set.
            [] if above.is_empty() => break,
            _ => {
                return Err(Diagnostic::new("an extended event must refine exactly one event")
                    .at(&current.name.origin)
                    .help("name the event that it extends, or mark it as not extended")
                    .into());
            }
        };
        whole.parameters.splice(..0, parent.parameters.iter().cloned());
        whole.guards.splice(..0, parent.guards.iter().cloned());
        whole.actions.splice(..0, parent.actions.iter().cloned());
        if whole.name.comment.is_empty() {
            whole.name.comment = parent.name.comment.clone();
        }
        (current, above) = (parent, &above[..above.len() - 1]);
    }
    Ok(whole)
}

/// The events that `event` refines, all in the last machine of `above`.
pub fn abstract_events<'a>(event: &Event, above: &[&'a Machine]) -> Result<Vec<&'a Event>> {
    let events = above.last().map_or(&[][..], |machine| &machine.events);
    let find = |name: &str| events.iter().find(|event| event.name.text == name);
    if event.name.text == INITIALISATION {
        return Ok(find(INITIALISATION).into_iter().collect());
    }
    let mut found = Vec::new();
    for target in &event.refines {
        let error = match (find(&target.text), above.last()) {
            (Some(_), _) if target.text == INITIALISATION => {
                Diagnostic::new("only INITIALISATION can refine INITIALISATION")
            }
            (Some(event), _) => {
                found.push(event);
                continue;
            }
            (None, Some(machine)) => {
                let known = events.iter().map(|event| event.name.text.as_str());
                Diagnostic::new(format!("{} has no event `{}`", machine.name.text, target.text))
                    .help(suggest::choices(&target.text, "events", known))
            }
            (None, None) => {
                Diagnostic::new("this event refines another, but its machine refines none")
                    .help("remove the clause, or name the machine that this one refines")
            }
        };
        return Err(error.at(&target.origin).into());
    }
    Ok(found)
}
