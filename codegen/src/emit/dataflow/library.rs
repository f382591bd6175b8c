//! What a module of the runtime offers to bindings.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use quote::ToTokens;
use syn::{FnArg, ImplItem, Item, ReturnType, Signature, UseTree, Visibility};

use crate::diagnostic::suggest::choices;
use crate::emit::embedded::runtime_sources::LIBRARIES;

pub(super) struct Library {
    pub name: &'static str,
    pub exports: Vec<String>,
    /// By path within the module: [`Library::TYPE`], `const T` or `fn(A, B) -> C`. What a macro
    /// declares is not here.
    pub items: BTreeMap<String, String>,
}

static PARSED: LazyLock<Vec<Library>> = LazyLock::new(|| {
    let library = |library: &crate::emit::embedded::runtime_sources::Library| {
        let parse =
            |(_, text): &(&str, &str)| syn::parse_file(text).map_or(Vec::new(), |file| file.items);
        let root = library.files.iter().filter(|(file, _)| *file == "mod").flat_map(parse);
        Library {
            name: library.module,
            exports: root
                .flat_map(
                    |item| if let Item::Use(item) = item { names(&item.tree) } else { Vec::new() },
                )
                .collect(),
            items: library.files.iter().flat_map(parse).flat_map(public_items).collect(),
        }
    };
    LIBRARIES.iter().map(library).collect()
});

impl Library {
    pub const TYPE: &str = "type";

    /// What is at `path`, if the source tells. The error is a suggestion.
    pub fn item(&self, path: &str) -> Result<Option<&str>, String> {
        let first = path.split("::").next().unwrap_or(path);
        match self.items.get(path) {
            _ if !self.exports.iter().any(|name| name == first) => {
                Err(choices(first, "items", self.exports.iter().map(String::as_str)))
            }
            None if self.items.contains_key(first) => {
                let members = self
                    .items
                    .keys()
                    .map(String::as_str)
                    .filter(|other| other.starts_with(&format!("{first}::")));
                Err(choices(path, "members", members))
            }
            found => Ok(found.map(String::as_str)),
        }
    }

    /// The error is a suggestion.
    pub fn named(name: &str) -> Result<&'static Library, String> {
        let found = PARSED.iter().find(|library| library.name == name);
        found.ok_or_else(|| choices(name, "modules", PARSED.iter().map(|library| library.name)))
    }
}

fn names(tree: &UseTree) -> Vec<String> {
    match tree {
        UseTree::Path(path) => names(&path.tree),
        UseTree::Group(group) => group.items.iter().flat_map(names).collect(),
        UseTree::Name(name) => vec![name.ident.to_string()],
        UseTree::Rename(_) | UseTree::Glob(_) => Vec::new(),
    }
}

fn text(code: &impl ToTokens, own_type: &str) -> String {
    code.to_token_stream().to_string().replace(' ', "").replace(',', ", ").replace("Self", own_type)
}

fn function(signature: &Signature, own_type: &str) -> String {
    let parameter = |input: &FnArg| match input {
        FnArg::Typed(typed) => text(&typed.ty, own_type),
        FnArg::Receiver(receiver) => text(receiver, own_type).replace("self", own_type),
    };
    let result = if let ReturnType::Type(_, ty) = &signature.output {
        text(ty, own_type)
    } else {
        "()".to_owned()
    };
    format!(
        "fn({}) -> {result}",
        signature.inputs.iter().map(parameter).collect::<Vec<_>>().join(", ")
    )
}

fn public_items(item: Item) -> Vec<(String, String)> {
    let entry = |visibility: &Visibility, name: String, what: String| {
        matches!(visibility, Visibility::Public(_)).then_some((name, what))
    };
    let single = match item {
        Item::Struct(item) => entry(&item.vis, item.ident.to_string(), Library::TYPE.to_owned()),
        Item::Enum(item) => entry(&item.vis, item.ident.to_string(), Library::TYPE.to_owned()),
        Item::Const(item) => {
            entry(&item.vis, item.ident.to_string(), format!("const {}", text(&item.ty, "")))
        }
        Item::Fn(item) => entry(&item.vis, item.sig.ident.to_string(), function(&item.sig, "")),
        Item::Impl(block) => {
            let owner = text(&block.self_ty, "");
            let member = |member: &ImplItem| match member {
                ImplItem::Const(item) => entry(
                    &item.vis,
                    format!("{owner}::{}", item.ident),
                    format!("const {}", text(&item.ty, &owner)),
                ),
                ImplItem::Fn(item) => entry(
                    &item.vis,
                    format!("{owner}::{}", item.sig.ident),
                    function(&item.sig, &owner),
                ),
                _ => None,
            };
            return block.items.iter().filter_map(member).collect();
        }
        _ => None,
    };
    Vec::from_iter(single)
}
