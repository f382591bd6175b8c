//! Each top-level module of `src` uses only those before it.

use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

const LAYERS: [&str; 15] = [
    "child",
    "model",
    "diagnostic",
    "import",
    "obligations",
    "eval",
    "instance",
    "lower",
    "hreltl",
    "findings",
    "emit",
    "check",
    "report",
    "job",
    "conformance",
];

/// The paths in these are those of a generated crate.
const QUOTING: [&str; 2] = ["quote", "parse_quote"];

/// What the code of a module `depth` below the crate's root names in that root.
fn roots(tokens: TokenStream, depth: usize, found: &mut Vec<String>) {
    let tokens = Vec::from_iter(tokens);
    let mut at = 0;
    while at < tokens.len() {
        at += match &tokens[at..] {
            [TokenTree::Ident(name), TokenTree::Punct(bang), TokenTree::Group(_), ..]
                if bang.as_char() == '!' && QUOTING.iter().any(|it| name == it) =>
            {
                3
            }
            [TokenTree::Ident(word), TokenTree::Ident(_), TokenTree::Group(body), ..]
                if word == "mod" =>
            {
                roots(body.stream(), depth + 1, found);
                3
            }
            [TokenTree::Ident(word), _, ..] if word == "crate" || word == "super" => {
                path(&tokens[at..], depth, found)
            }
            [TokenTree::Group(group), ..] => {
                roots(group.stream(), depth, found);
                1
            }
            _ => 1,
        };
    }
}

/// Follows a path from a module `depth` below the root, and gives how many tokens it has read.
fn path(tokens: &[TokenTree], depth: usize, found: &mut Vec<String>) -> usize {
    let rest = |depth, found: &mut Vec<String>| match tokens {
        [_, TokenTree::Punct(colon), _, rest @ ..] if colon.as_char() == ':' => {
            3 + path(rest, depth, found)
        }
        // The root itself, under another name.
        _ => 1 + path(&[], depth, found),
    };
    match tokens.first() {
        Some(TokenTree::Ident(word)) if word == "crate" => return rest(0, found),
        Some(TokenTree::Ident(word)) if word == "super" => return rest(depth - 1, found),
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
            let items = Vec::from_iter(group.stream());
            let is_comma =
                |it: &TokenTree| matches!(it, TokenTree::Punct(it) if it.as_char() == ',');
            for item in items.split(is_comma).filter(|item| !item.is_empty()) {
                path(item, depth, found);
            }
        }
        first if depth == 0 => found.push(first.map_or("self".to_owned(), TokenTree::to_string)),
        _ => {}
    }
    tokens.len().min(1)
}

/// What is wrong with a file, whose path is relative to `src`.
fn violations(file: &Path, text: &str) -> Vec<String> {
    let module = file.with_extension("");
    let layer = module.iter().next().unwrap().to_str().unwrap();
    let Some(own) = LAYERS.iter().position(|known| *known == layer) else {
        return vec![format!("{}: `{layer}` is no known layer", file.display())];
    };
    let mut used = Vec::new();
    roots(text.parse().unwrap(), module.iter().filter(|part| *part != "mod").count(), &mut used);
    used.retain(|name| !LAYERS[..=own].contains(&name.as_str()));
    used.iter().map(|name| format!("{}: `{layer}` must not use `{name}`", file.display())).collect()
}

#[test]
fn no_layer_uses_a_later_one() {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut all, mut count) = (Vec::new(), 0);
    for entry in walkdir::WalkDir::new(&sources).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        let file = path.strip_prefix(&sources).unwrap();
        let is_root = file == Path::new("lib.rs") || file.starts_with("bin");
        if path.extension().is_some_and(|it| it == "rs") && !is_root {
            all.extend(violations(file, &std::fs::read_to_string(&path).unwrap()));
            count += 1;
        }
    }
    assert!(count > LAYERS.len(), "only {count} files were read");
    assert!(all.is_empty(), "{}", all.join("\n"));
}

#[test]
fn every_way_to_a_later_layer_is_seen() {
    for (file, text, used) in [
        ("emit/a.rs", "use crate::check::Limits;", "check"),
        ("emit/a.rs", "use crate::{model::Event, job::{self, Job}};", "job"),
        ("emit/a.rs", "fn f() { format!(\"{}\", crate::report::g()); }", "report"),
        ("emit/a.rs", "use super::super::check;", "check"),
        ("emit/a.rs", "use super::{b, super::{model, check}};", "check"),
        ("emit/mod.rs", "use super::check::Limits;", "check"),
        ("emit/a/b.rs", "mod c { use super::super::super::super::job; }", "job"),
        ("emit/a.rs", "use crate::Job;", "Job"),
        ("emit/a.rs", "use crate::*;", "*"),
        ("emit/a.rs", "use crate as root;", "self"),
    ] {
        let expected = format!("{file}: `emit` must not use `{used}`");
        assert_eq!(violations(Path::new(file), text), [expected], "{text}");
    }
    assert_eq!(violations(Path::new("new/a.rs"), ""), ["new/a.rs: `new` is no known layer"]);
}

#[test]
fn earlier_layers_and_generated_paths_are_allowed() {
    let text = "use crate::{emit::b, model}; use super::check; pub(crate) struct S;
                mod tests { use super::super::job; }
                pub(super) fn f() { quote!(crate::System); }";
    assert_eq!(violations(Path::new("emit/a.rs"), text), [""; 0]);
}
