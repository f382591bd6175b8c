//! What a module of the runtime offers to bindings.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use evbgen_runtime::sources::LIBRARIES;
use quote::ToTokens;
use syn::{FnArg, ImplItem, Item, ReturnType, Signature, Visibility};

use crate::import::choices;

pub(super) struct Library {
    pub name: &'static str,
    /// By path within the module: [`Library::TYPE`], `const T` or `fn(A, B) -> C`.
    pub items: BTreeMap<String, String>,
}

static PARSED: LazyLock<Vec<Library>> = LazyLock::new(|| {
    let library = |library: &evbgen_runtime::sources::Library| {
        let files = library.files.iter().filter_map(|(_, text)| syn::parse_file(text).ok());
        Library {
            name: library.module,
            items: files.flat_map(|file| file.items).flat_map(public_items).collect(),
        }
    };
    LIBRARIES.iter().map(library).collect()
});

impl Library {
    pub const TYPE: &str = "type";

    /// The error is a suggestion.
    pub fn named(name: &str) -> Result<&'static Library, String> {
        let found = PARSED.iter().find(|library| library.name == name);
        found.ok_or_else(|| choices(name, "modules", PARSED.iter().map(|library| library.name)))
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
