//! What a plug-in's document asserts of a machine.

use super::document::{Contents, StateMachine};
use super::drawing::Drawing;
use super::origin_of;
use crate::import::claims::Claims;
use crate::import::source::Extension;
use crate::import::xml;
use crate::model::ClaimKind;

/// What each state machine claims as a whole.
pub(super) const OF_THE_WHOLE: [ClaimKind; 2] = [ClaimKind::StateMachine, ClaimKind::Exclusion];

pub(in crate::import) fn list(extension: &Extension, claims: &mut Claims) {
    let Ok(root) = xml::parse(&extension.xmi) else {
        return claims.add(ClaimKind::PlugInElement, &[&extension.classifier], &extension.origin);
    };
    let contents = Contents::of(&root, extension);
    for (path, origin) in &contents.unread {
        claims.add(ClaimKind::PlugInElement, path, origin);
    }
    for StateMachine { root, prefix, origin, .. } in &contents.state_machines {
        let drawing = Drawing::new(root, prefix);
        let name = &drawing.charts[0].name;
        for kind in OF_THE_WHOLE {
            claims.add(kind, &[name], &origin_of(name, origin));
        }
        for part in &drawing.parts {
            claims.add(part.kind, &[name, &part.name], &drawing.origin(part, origin));
        }
    }
}
