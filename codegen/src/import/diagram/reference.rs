//! The references of XMI, in both spellings and both namespaces.

use crate::import::xml::Element;

const OLD_EVENT: &str = "org.eventb.emf.core.machine.Event.";

/// The URIs of a feature, whether it is written as an attribute or as child elements.
pub fn all<'a>(element: &'a Element, feature: &'a str) -> Vec<&'a str> {
    // In an attribute, a token such as `statemachines:State` is the type of the next one.
    let tokens = element.attribute(feature).unwrap_or("").split_whitespace();
    let uris =
        tokens.filter(|token| token.contains('#') || token.contains("::") || !token.contains(':'));
    let children = element.children(feature).map(|child| child.attribute("href").unwrap_or(""));
    uris.chain(children).collect()
}

/// What a URI names within its machine: a dotted path, or in the old namespace a `reference`.
/// Its project and file are ignored, since they go stale when either is renamed.
pub fn key(uri: &str) -> String {
    let (file, fragment) = uri.split_once('#').unwrap_or(("", uri));
    let fragment = percent_decoded(fragment);
    let Some(path) = fragment.splitn(3, "::").nth(2) else { return fragment };
    // A machine's name can itself hold a dot.
    let file = percent_decoded(file.rsplit('/').next().unwrap_or(file));
    let within = file.strip_suffix("bum").and_then(|machine| path.strip_prefix(machine));
    within.or_else(|| Some(path.split_once('.')?.1)).unwrap_or(path).to_owned()
}

/// The name of the machine that a URI stands for, if it stands for one.
pub fn machine(uri: &str) -> Option<String> {
    let (file, fragment) = uri.split_once('#').unwrap_or((uri, ""));
    let file = percent_decoded(file.rsplit('/').next().unwrap_or(file));
    let named = || Some(percent_decoded(fragment.split_once("::Machine::")?.1));
    file.strip_suffix(".bum").map(str::to_owned).or_else(named)
}

pub fn event_label(uri: &str) -> String {
    let key = key(uri);
    key.strip_prefix(OLD_EVENT).unwrap_or(&key).to_owned()
}

fn percent_decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}
