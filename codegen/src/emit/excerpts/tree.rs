//! Picks a declaration out of a module's syntax tree, and lays it out as it is in the whole file.

use proc_macro2::Ident;
use syn::{File, ImplItem, ImplItemFn, Item, ItemEnum, Stmt, TraitItem, parse_quote};

use crate::emit::print::lay_out;

/// Without its documentation. Each method gives no line if there is no such declaration.
pub struct Tree<'f>(pub &'f File);

/// The lines of what `wrapper` holds, `depth` levels down.
fn within(wrapper: Item, depth: usize) -> Vec<String> {
    let text = lay_out(&parse_quote!(#wrapper));
    let lines: Vec<_> = text.lines().collect();
    let inner = lines.get(depth..lines.len().saturating_sub(depth)).unwrap_or_default();
    let indentation = "    ".repeat(depth);
    inner.iter().map(|line| line.strip_prefix(&indentation).unwrap_or(line).to_owned()).collect()
}

impl<'f> Tree<'f> {
    fn members(&self) -> impl Iterator<Item = &'f ImplItem> {
        let blocks = self.0.items.iter().filter_map(|item| match item {
            Item::Impl(block) => Some(&block.items),
            _ => None,
        });
        blocks.flatten()
    }

    fn enumeration(&self, name: &Ident) -> Option<ItemEnum> {
        let mut found = self.0.items.iter().find_map(|item| match item {
            Item::Enum(it) if it.ident == *name => Some(it.clone()),
            _ => None,
        })?;
        found.attrs.clear();
        found.variants.iter_mut().for_each(|variant| variant.attrs.clear());
        Some(found)
    }

    /// A constant, type or function, wherever it is declared.
    pub fn declaration(&self, name: &Ident) -> Vec<String> {
        macro_rules! bare {
            ($it:ident: $ty:ident) => {
                syn::$ty { attrs: Vec::new(), ..$it.clone() }
            };
        }
        let of_item = |item: &Item| match item {
            Item::Const(it) if it.ident == *name => {
                Some(within(Item::Const(bare!(it: ItemConst)), 0))
            }
            Item::Fn(it) if it.sig.ident == *name => Some(within(Item::Fn(bare!(it: ItemFn)), 0)),
            Item::Struct(it) if it.ident == *name => {
                Some(within(Item::Struct(bare!(it: ItemStruct)), 0))
            }
            Item::Trait(it) => it.items.iter().find_map(|member| {
                let member = match member {
                    TraitItem::Fn(it) if it.sig.ident == *name => {
                        TraitItem::Fn(bare!(it: TraitItemFn))
                    }
                    TraitItem::Type(it) if it.ident == *name => {
                        TraitItem::Type(bare!(it: TraitItemType))
                    }
                    _ => return None,
                };
                Some(within(parse_quote!(trait T { #member }), 1))
            }),
            _ => None,
        };
        let of_member = |member: &ImplItem| {
            let member = match member {
                ImplItem::Fn(it) if it.sig.ident == *name => ImplItem::Fn(bare!(it: ImplItemFn)),
                ImplItem::Type(it) if it.ident == *name => ImplItem::Type(bare!(it: ImplItemType)),
                _ => return None,
            };
            Some(within(parse_quote!(impl T { #member }), 1))
        };
        (self.enumeration(name).map(|it| within(Item::Enum(it), 0)))
            .or_else(|| self.0.items.iter().find_map(of_item))
            .or_else(|| self.members().find_map(of_member))
            .unwrap_or_default()
    }

    pub fn variant(&self, ty: &Ident, at: usize) -> Vec<String> {
        let variant = self.enumeration(ty).and_then(|it| it.variants.into_iter().nth(at));
        variant.map(|it| within(parse_quote!(enum T { #it }), 1)).unwrap_or_default()
    }

    pub fn field(&self, name: &Ident) -> Vec<String> {
        let field = self.0.items.iter().find_map(|item| match item {
            Item::Struct(it) => it.fields.iter().find(|field| field.ident.as_ref() == Some(name)),
            _ => None,
        });
        field.map(|it| within(parse_quote!(struct T { #it }), 1)).unwrap_or_default()
    }

    /// The statements of a method but for its result, from each comment to the next.
    pub fn paragraphs(&self, name: &Ident) -> Vec<Vec<String>> {
        let body = self.members().find_map(|member| match member {
            ImplItem::Fn(ImplItemFn { sig, block, .. }) if sig.ident == *name => {
                block.stmts.split_last()
            }
            _ => None,
        });
        let statements = body.map_or(&[][..], |(_result, statements)| statements);
        let paragraphs = statements.chunk_by(|_, next| !matches!(next, Stmt::Macro(_)));
        paragraphs.map(|it| within(parse_quote!(impl T { fn f() { #(#it)* } }), 2)).collect()
    }
}
