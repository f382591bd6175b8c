//! A generated crate as one module, which can stand anywhere in another crate.

use std::path::Path;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{Item, parse_quote};

use super::{Files, Generated};
use crate::diagnostic::{Diagnostic, Result};

/// A file `NAME.rs` for each crate.
pub fn as_modules(Generated { files, crates, .. }: &Generated) -> Result<Files> {
    let mut modules = Files::new();
    for (name, folder) in crates {
        let sources = folder.join("src");
        let mut root = inline(files, &sources.join("lib.rs"), &sources, 0)?;
        root.attrs.retain(|attribute| !attribute.path().is_ident("no_std"));
        let module = format_ident!("{name}");
        let file = parse_quote! {
            #[allow(dead_code, unused_imports, reason = "a program need not use all of a model")]
            pub mod #module { #root }
        };
        modules.insert(format!("{name}.rs").into(), prettyplease::unparse(&file));
    }
    Ok(modules)
}

/// The file at `path`, with the modules that it declares, which are in `folder`.
fn inline(files: &Files, path: &Path, folder: &Path, depth: usize) -> Result<syn::File> {
    let text = files.get(path).ok_or_else(|| bug(format!("{} is missing", path.display())))?;
    let mut file: syn::File =
        syn::parse2(rooted(text.parse().map_err(bug)?, depth)).map_err(bug)?;
    for item in &mut file.items {
        let Item::Mod(module @ syn::ItemMod { content: None, .. }) = item else { continue };
        let folder = folder.join(module.ident.to_string());
        let path = Some(folder.join("mod.rs")).filter(|path| files.contains_key(path));
        let path = path.unwrap_or_else(|| folder.with_extension("rs"));
        let inner = inline(files, &path, &folder, depth + 1)?;
        module.attrs.extend(inner.attrs);
        (module.content, module.semi) = (Some((Default::default(), inner.items)), None);
    }
    Ok(file)
}

/// With the way up to the module's root in place of `crate`. That goes for `pub(crate)` too, or
/// the program could write the state without an event.
fn rooted(tokens: TokenStream, depth: usize) -> TokenStream {
    let steps = vec![quote!(super); depth];
    let root = if depth == 0 { quote!(self) } else { quote!(#(#steps)::*) };
    let rewrite = |token| match token {
        TokenTree::Ident(word) if word == "crate" => root.clone(),
        TokenTree::Group(group)
            if group.delimiter() == Delimiter::Parenthesis
                && group.stream().to_string() == "crate" =>
        {
            quote!((in #root))
        }
        TokenTree::Group(group) => {
            TokenTree::from(Group::new(group.delimiter(), rooted(group.stream(), depth))).into()
        }
        other => other.into(),
    };
    let mut is_extern = false;
    let each = tokens.into_iter().map(|token| {
        let follows_extern = std::mem::replace(
            &mut is_extern,
            matches!(&token, TokenTree::Ident(word) if word == "extern"),
        );
        if follows_extern { token.into() } else { rewrite(token) }
    });
    each.collect()
}

fn bug(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("internal error: generated code cannot become a module: {error}"))
        .help("this is a bug in evbgen")
}
