//! The contexts that are checked without a machine.

use std::collections::BTreeSet;

use super::Project;
use crate::import::source::Context;

impl Project {
    /// Whether the name is that of a context, and of no machine.
    pub(in crate::import) fn is_context(&self, name: &str) -> bool {
        self.contexts.contains_key(name) && self.names().all(|it| it != name)
    }

    /// Those that no machine sees, even through another context. None if one file was asked for.
    pub(in crate::import) fn unseen_contexts(&self) -> Vec<&Context> {
        let mut waiting = Vec::from_iter(self.readable_machines().flat_map(|it| &it.sees));
        let mut seen = BTreeSet::new();
        while let Some(name) = waiting.pop() {
            if seen.insert(&name.text) {
                waiting.extend(self.context(name).iter().flat_map(|it| &it.extends));
            }
        }
        let is_unseen = |it: &&Context| self.given.is_none() && !seen.contains(&it.name.text);
        self.readable_contexts().filter(is_unseen).collect()
    }

    /// The context that is named or was given as the input, else those that no machine sees and no
    /// other of them extends. With no machine, one that cannot be read is among them.
    pub(in crate::import) fn select_contexts(&self, name: Option<&str>) -> Vec<String> {
        if let Some(name) = name.or(self.given.as_deref()) {
            return Vec::from_iter(self.is_context(name).then(|| name.to_owned()));
        }
        let unseen = self.unseen_contexts();
        let extended =
            BTreeSet::from_iter(unseen.iter().flat_map(|it| &it.extends).map(|it| &it.text));
        let names = unseen.iter().map(|it| &it.name.text).filter(|name| !extended.contains(name));
        let unreadable =
            self.contexts.iter().filter(|(_, read)| read.is_err() && self.machines.is_empty());
        names.chain(unreadable.map(|(name, _)| name)).cloned().collect()
    }

    /// Whether what was asked for is contexts alone.
    pub(in crate::import) fn lacks_machine(&self, name: Option<&str>) -> bool {
        name.or(self.given.as_deref()).map_or(self.machines.is_empty(), |it| self.is_context(it))
    }
}
