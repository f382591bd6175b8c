//! A Rodin project of any size: one context and a chain of two machines, made of like parts.
//!
//! The one final machine gets every part, so work that is quadratic in its sets, constants,
//! variables or events shows. More machines would hide it.

use std::fs;
use std::path::Path;

use quick_xml::escape::escape;

/// The children of each file's root, and the actions of the two INITIALISATIONs.
#[derive(Default)]
struct Project {
    context: String,
    base: String,
    base_start: String,
    refined: String,
    refined_start: String,
}

/// Writes a project of about `bytes` into `folder`.
pub fn write(folder: &Path, bytes: u64) -> std::io::Result<()> {
    let mut project = Project::default();
    for part in 0.. {
        project.add(part);
        if project.len() as u64 >= bytes {
            break;
        }
    }
    let Project { context, base, base_start, refined, refined_start } = project;
    let sees = element("seesContext", &[("target", "parts")], "");
    let refines = element("refinesMachine", &[("target", "base")], "");
    let start = |extended, actions| {
        element("event", &[("label", "INITIALISATION"), ("extended", extended)], actions)
    };
    let base = sees.clone() + &start("false", &base_start) + &base;
    let refined = refines + &sees + &start("true", &refined_start) + &refined;
    fs::create_dir_all(folder)?;
    for (name, root, version, children) in [
        ("parts.buc", "org.eventb.core.contextFile", 3, context),
        ("base.bum", "org.eventb.core.machineFile", 5, base),
        ("refined.bum", "org.eventb.core.machineFile", 5, refined),
    ] {
        fs::write(
            folder.join(name),
            format!("<{root} version=\"{version}\">\n{children}</{root}>"),
        )?;
    }
    Ok(())
}

impl Project {
    fn len(&self) -> usize {
        let Project { context, base, base_start, refined, refined_start } = self;
        [context, base, base_start, refined, refined_start].map(String::len).iter().sum()
    }

    /// A pool of slots that are taken and freed, and in the refinement counted.
    fn add(&mut self, part: usize) {
        let numbered = |text: String| text.replace('#', &part.to_string());
        let variables = name("variable", "busy#") + &name("variable", "load#");
        self.context += &numbered(
            [
                name("carrierSet", "SLOT#"),
                name("constant", "left#"),
                name("constant", "right#"),
                name("constant", "limit#"),
                predicate("axiom", "slots#", "partition(SLOT#, {left#}, {right#})"),
                predicate("axiom", "limit#", "limit# = 7"),
            ]
            .concat(),
        );
        self.base_start +=
            &numbered(action("busy#", "busy# ≔ ∅") + &action("load#", "load# ≔ SLOT# × {0}"));
        let take = [
            name("parameter", "slot"),
            predicate("guard", "free", "slot ∈ SLOT# ∖ busy#"),
            predicate("guard", "room", "load#(slot) < limit#"),
            action("busy", "busy# ≔ busy# ∪ {slot}"),
            action("load", "load#(slot) ≔ load#(slot) + 1"),
        ];
        let free = [
            name("parameter", "slot"),
            predicate("guard", "taken", "slot ∈ busy#"),
            action("busy", "busy# ≔ busy# ∖ {slot}"),
        ];
        self.base += &numbered(
            [
                variables.clone(),
                predicate("invariant", "busy#", "busy# ⊆ SLOT#"),
                predicate("invariant", "load#", "load# ∈ SLOT# → 0 ‥ limit#"),
                predicate("invariant", "loaded#", "∀s · s ∈ busy# ⇒ load#(s) > 0"),
                element("event", &[("label", "take#")], &take.concat()),
                element("event", &[("label", "free#")], &free.concat()),
            ]
            .concat(),
        );
        self.refined_start += &numbered(action("count#", "count# ≔ 0"));
        let extended = |event, assignment| {
            let children =
                element("refinesEvent", &[("target", event)], "") + &action("count", assignment);
            element("event", &[("label", event), ("extended", "true")], &children)
        };
        self.refined += &numbered(
            [
                variables,
                name("variable", "count#"),
                predicate("invariant", "count#", "count# ∈ 0 ‥ 2 ∧ count# = card(busy#)"),
                extended("take#", "count# ≔ count# + 1"),
                extended("free#", "count# ≔ count# − 1"),
            ]
            .concat(),
        );
    }
}

fn element(tag: &str, attributes: &[(&str, &str)], children: &str) -> String {
    let attribute =
        |(key, value): &(&str, &str)| format!(" org.eventb.core.{key}=\"{}\"", escape(*value));
    let attributes: String = attributes.iter().map(attribute).collect();
    match children {
        "" => format!("<org.eventb.core.{tag}{attributes}/>\n"),
        _ => format!("<org.eventb.core.{tag}{attributes}>\n{children}</org.eventb.core.{tag}>\n"),
    }
}

fn name(tag: &str, identifier: &str) -> String {
    element(tag, &[("identifier", identifier)], "")
}

fn predicate(tag: &str, label: &str, text: &str) -> String {
    element(tag, &[("label", label), ("predicate", text)], "")
}

fn action(label: &str, text: &str) -> String {
    element("action", &[("label", label), ("assignment", text)], "")
}

#[cfg(test)]
mod tests {
    use evbgen::Job;

    #[test]
    fn the_smallest_project_is_a_sound_model() {
        let folder = tempfile::tempdir().unwrap();
        super::write(folder.path(), 0).unwrap();
        let report = Job::new(folder.path()).check().unwrap().to_string();
        // A slot is free with a load from 0 to 7, or busy with one from 1 to 7.
        assert!(report.contains("refined: 225 states"), "{report}");
        assert!(!report.contains("error"), "{report}");
    }
}
