//! From tokens to a source file: tidying, imports and layout.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::format_ident;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, Stmt, parse_quote};

use crate::diagnostic::{Diagnostic, Result};

/// The module, below `crate`, that each name comes from.
pub type Imports = BTreeMap<String, &'static str>;

pub struct Printed {
    pub text: String,
    /// What it imports.
    pub uses: Vec<String>,
}

/// The syntax tree of the items, as they are printed.
pub fn tidied(items: TokenStream) -> Result<syn::File> {
    let mut file: syn::File = syn::parse2(items).map_err(|error| {
        Diagnostic::new(format!("internal error: generated code does not parse: {error}"))
            .help("this is a bug in evbgen")
    })?;
    Tidy.visit_file_mut(&mut file);
    Ok(file)
}

pub fn print(about: &str, items: TokenStream, imports: &Imports) -> Result<Printed> {
    let mut file = tidied(items)?;
    let mut usage = Usage::default();
    usage.visit_file(&file);

    let mut by_module: BTreeMap<&str, Vec<Ident>> = BTreeMap::new();
    let used = imports.iter().filter(|(name, _)| usage.needs_import(name));
    used.clone()
        .for_each(|(name, from)| by_module.entry(from).or_default().push(format_ident!("{name}")));
    let uses = by_module.into_iter().map(|(from, names)| -> syn::Item {
        let path = from.split("::").map(|segment| format_ident!("{segment}"));
        parse_quote!(use crate::#(#path::)*{#(#names),*};)
    });
    file.items.splice(0..0, uses);

    let about = format!(" {about}");
    file.attrs.insert(0, parse_quote!(#![doc = #about]));
    let lints: Vec<_> =
        super::lints::needed(&file).iter().map(|lint| format_ident!("{lint}")).collect();
    if !lints.is_empty() {
        file.attrs.push(
            parse_quote!(#![allow(#(clippy::#lints,)* reason = "formulas keep the model's form")]),
        );
    }
    Ok(Printed { text: lay_out(&file), uses: used.map(|(name, _)| name.clone()).collect() })
}

/// prettyplease writes no blank lines, and no comment without a statement to carry it.
pub fn lay_out(file: &syn::File) -> String {
    let source = prettyplease::unparse(file);
    let starts = |line: &str, words: &[&str]| words.iter().any(|word| line.starts_with(word));
    let is_import = |line: &str| starts(line, &["use ", "pub use ", "mod "]);
    let mut text = String::new();
    let mut previous = "";
    for line in source.lines().filter(|line| line.trim() != "comment!();") {
        let current = line.trim_start();
        let ends_item = !previous.starts_with("// ")
            && !previous.starts_with("///")
            && (matches!(previous, "}" | ")]")
                || previous.ends_with([';', '}'])
                || starts(previous, &["//!", "#!["]));
        let starts_item = is_import(current)
            || starts(current, &["///", "#[", "#![", "impl", "pub ", "fn ", "const fn "]);
        if (previous == "self" || previous.ends_with(" self")) && current.starts_with('.') {
            text.pop();
            text.push_str(current);
        } else {
            let continues_imports = is_import(current) && previous.ends_with(';');
            text.extend(
                (ends_item
                    && starts_item
                    && !continues_imports
                    && !(previous == ")]" && current.starts_with("pub ")))
                .then_some('\n'),
            );
            text.push_str(line);
        }
        text.push('\n');
        previous = current;
    }
    text
}

/// The one module that generated code imports. The model may give a variable its name.
const HELPERS: &str = "ops";

/// The names that start a path.
#[derive(Default)]
struct Usage {
    /// Those that are the whole of it, as a variable is.
    names: BTreeSet<String>,
    /// Those that `::` follows.
    qualifiers: BTreeSet<String>,
    /// The variables that are assigned to, or have a method called that may change them.
    changed: Vec<String>,
}

impl Usage {
    fn note(&mut self, name: &Ident, is_qualifier: bool) {
        if is_qualifier { &mut self.qualifiers } else { &mut self.names }.insert(name.to_string());
    }

    fn needs_import(&self, name: &str) -> bool {
        self.qualifiers.contains(name) || (self.names.contains(name) && name != HELPERS)
    }

    fn change(&mut self, place: &Expr) {
        if let Expr::Path(place) = place {
            self.changed.extend(place.path.get_ident().map(Ident::to_string));
        }
    }
}

impl Visit<'_> for Usage {
    fn visit_path(&mut self, path: &syn::Path) {
        path.segments.first().inspect(|first| self.note(&first.ident, path.segments.len() > 1));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let mut continues_path = false;
        let mut tokens = call.tokens.clone().into_iter().peekable();
        while let Some(token) = tokens.next() {
            if let (TokenTree::Ident(name), false) = (&token, continues_path) {
                let is_qualifier = matches!(tokens.peek(), Some(TokenTree::Punct(next))
                    if next.as_char() == ':' && next.spacing() == Spacing::Joint);
                self.note(name, is_qualifier);
            }
            continues_path =
                matches!(&token, TokenTree::Punct(punct) if matches!(punct.as_char(), '.' | ':'));
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Binary(update) if matches!(update.op, syn::BinOp::BitOrAssign(_)) => {
                self.change(&update.left)
            }
            Expr::Assign(assignment) => self.change(&assignment.left),
            Expr::Reference(reference) if reference.mutability.is_some() => {
                self.change(&reference.expr)
            }
            Expr::MethodCall(call) if call.method.to_string().ends_with("insert") => {
                self.change(&call.receiver)
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
    }
}

/// Undoes what the printer writes without looking: brackets round every operand, names for
/// values that end up unused, and so on. prettyplease puts back the brackets that are needed.
struct Tidy;

/// The part of `expr` that means the same as the whole.
fn within_wrapper(expr: &mut Expr) -> Option<&mut Expr> {
    match expr {
        Expr::Paren(inner) => Some(&mut inner.expr),
        Expr::Block(block) => match &mut block.block.stmts[..] {
            [Stmt::Expr(only, None)] => Some(only),
            _ => None,
        },
        Expr::Call(call) if matches!(&*call.func, Expr::Path(f) if f.path.is_ident("Ok")) => {
            let Expr::Try(result) = call.args.first_mut()? else { return None };
            Some(&mut *result.expr).filter(|it| matches!(it, Expr::Call(_) | Expr::MethodCall(_)))
        }
        Expr::Unary(outer) => match &mut *outer.expr {
            Expr::Unary(inner) => Some(&mut inner.expr),
            _ => None,
        },
        _ => None,
    }
}

impl VisitMut for Tidy {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        // Moved, as a copy at each level would cost the square of the depth.
        if let Some(simpler) = within_wrapper(expr).map(|it| mem::replace(it, Expr::PLACEHOLDER)) {
            *expr = simpler;
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        visit_mut::visit_block_mut(self, block);
        if let [.., Stmt::Local(local), Stmt::Expr(Expr::Path(result), None)] = &block.stmts[..]
            && let (Pat::Ident(name), Some(init)) = (&local.pat, &local.init)
            && result.path.is_ident(&name.ident)
        {
            let result = Stmt::Expr((*init.expr).clone(), None);
            block.stmts.splice(block.stmts.len() - 2.., [result]);
        }
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        visit_mut::visit_field_value_mut(self, field);
        if matches!((&field.member, &field.expr), (syn::Member::Named(name), Expr::Path(value)) if value.path.is_ident(name))
        {
            field.colon_token = None;
        }
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        visit_mut::visit_impl_item_fn_mut(self, function);
        let mut usage = Usage::default();
        usage.visit_block(&function.block);
        if !usage.names.contains("EVENT") {
            function.block.stmts.retain(|statement| !matches!(statement, Stmt::Item(_)));
        }
        Unused { usage, knows_changes: true }.visit_impl_item_fn_mut(function);
    }

    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        visit_mut::visit_item_fn_mut(self, function);
        let mut usage = Usage::default();
        usage.visit_block(&function.block);
        Unused { usage, knows_changes: false }.visit_item_fn_mut(function);
    }
}

/// Local names are unique within a function, so one that is no path there is unused.
struct Unused {
    usage: Usage,
    /// The function changes its variables only in the ways that the IR does.
    knows_changes: bool,
}

impl VisitMut for Unused {
    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        let name = pattern.ident.to_string();
        if self.knows_changes && !self.usage.changed.contains(&name) {
            pattern.mutability = None;
        }
        if !self.usage.names.contains(&name) && name.starts_with(char::is_lowercase) {
            pattern.ident = format_ident!("_{name}");
        }
    }
}
