//! Many overlaps, told by the state and the priority that they share.

use std::collections::BTreeMap;
use std::fmt;

use super::{Conflict, Finding, Rival, Standing};
use crate::diagnostic::text::visible;
use crate::model::FindingKind;

/// Up to this many overlaps, each is told in full.
const MOST_IN_FULL: usize = 10;
const LINE_WIDTH: usize = 100;

/// The overlaps out of one state that have one priority, standing and reason.
pub struct Group<'a> {
    pub standing: Standing,
    pub reason: Option<&'a str>,
    state: &'a str,
    members: Vec<(&'a Finding, &'a Conflict)>,
}

/// The groups, errors first, and the findings that are in none.
pub fn group(findings: &[Finding]) -> (Vec<Group<'_>>, Vec<&Finding>) {
    if findings.iter().filter(|finding| finding.conflict.is_some()).count() <= MOST_IN_FULL {
        return (Vec::new(), findings.iter().collect());
    }
    let (mut groups, mut rest) = (BTreeMap::new(), Vec::new());
    for finding in findings {
        let Some(conflict) = &finding.conflict else {
            rest.push(finding);
            continue;
        };
        let standing = finding.standing();
        let reason = finding.acceptance();
        for (position, state) in conflict.states() {
            groups
                .entry((standing, position, conflict.priority, reason))
                .or_insert(Group { standing, reason, state, members: Vec::new() })
                .members
                .push((finding, conflict));
        }
    }
    for group in groups.values_mut() {
        group.members.sort_by_key(|(_, conflict)| {
            let [a, b] = conflict.rivals.each_ref().map(|rival| rival.event);
            (a.min(b), a.max(b))
        });
    }
    (groups.into_values().collect(), rest)
}

impl<'a> Group<'a> {
    pub fn first(&self) -> &'a Finding {
        self.members[0].0
    }

    /// `quote` marks up a name.
    pub fn title(&self, quote: impl Fn(&str) -> String) -> String {
        let (count, conflict) = (self.members.len(), self.members[0].1);
        let pairs = if count == 1 { "pair" } else { "pairs" };
        let priority = conflict.priority;
        let state = quote(self.state);
        format!("out of {state} with {priority}, {count} {pairs} of events can be enabled together")
    }

    /// What stands between an event and the others of its row.
    pub fn verb(&self) -> &'static str {
        if self.standing == Standing::Accepted { "wins over" } else { "overlaps" }
    }

    /// Each pair once: under the event that `step` prefers, else under the earlier in the machine.
    pub fn rows(&self) -> Vec<(&'a str, Vec<&'a str>)> {
        let mut rows: BTreeMap<&Rival, Vec<&str>> = BTreeMap::new();
        for (finding, conflict) in &self.members {
            let preferred = finding.accepted.as_ref().and_then(|it| it.prefer.as_ref());
            let mut pair = conflict.rivals.each_ref();
            pair.sort_by_key(|rival| (Some(&rival.name) != preferred, rival.event));
            rows.entry(pair[0]).or_default().push(&pair[1].name);
        }
        rows.into_iter().map(|(rival, others)| (rival.name.as_str(), others)).collect()
    }
}

impl fmt::Display for Group<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]: {}", self.standing, FindingKind::Overlap, self.title(visible))?;
        let rows = self.rows();
        let width = rows.iter().map(|(event, _)| event.chars().count()).max().unwrap_or(0);
        for (event, others) in rows {
            hang(f, &format!("  {event:width$} {}", self.verb()), &others.join(", "))?;
        }
        self.reason.iter().try_for_each(|reason| hang(f, "  reason:", reason))
    }
}

/// Starts a line with `head`, and wraps `text` to the right of it.
fn hang(f: &mut fmt::Formatter<'_>, head: &str, text: &str) -> fmt::Result {
    let indent = head.chars().count();
    let mut column = indent;
    write!(f, "\n{}", visible(head))?;
    for word in text.split_whitespace() {
        let length = 1 + word.chars().count();
        if column > indent && column + length > LINE_WIDTH {
            write!(f, "\n{:indent$}", "")?;
            column = indent;
        }
        write!(f, " {}", visible(word))?;
        column += length;
    }
    Ok(())
}
