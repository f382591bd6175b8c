//! What a plug-in's document within a machine asserts.

use super::{STATE_MACHINE, drawing, origin_of};
use crate::import::claims::Claims;
use crate::import::source::Extension;
use crate::import::xml::{self, Element};
use crate::model::{ClaimKind, Origin};

pub(in crate::import) fn list(extension: &Extension, claims: &mut Claims) {
    let Extension { classifier, xmi, origin } = extension;
    let root = xml::parse(xmi).ok();
    if let Some(root) = root.as_ref().filter(|it| xml::local_name(&it.tag) == STATE_MACHINE) {
        return state_machine(root, origin, claims);
    }
    claims.add(ClaimKind::PlugInElement, &[classifier], origin);
    root.iter().for_each(|root| embedded(root, origin, claims));
}

fn state_machine(root: &Element, origin: &Origin, claims: &mut Claims) {
    let name = drawing::name(root);
    for kind in [ClaimKind::StateMachine, ClaimKind::Exclusion] {
        claims.add(kind, &[&name], &origin_of(&name, origin));
    }
}

fn embedded(parent: &Element, origin: &Origin, claims: &mut Claims) {
    for child in &parent.children {
        match child.tag.to_ascii_lowercase().ends_with("statemachines") {
            true => state_machine(child, origin, claims),
            false => embedded(child, origin, claims),
        }
    }
}
