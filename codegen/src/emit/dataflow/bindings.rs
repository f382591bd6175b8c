//! The implementation of the trait that `[bindings]` describes.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::domain::{Method, Subject, spell};
use super::library::Library;
use crate::diagnostic::suggest::choices;
use crate::diagnostic::{Diagnostic, Result};
use crate::emit::Context;
use crate::lower::ir::Role;
use crate::model::{Binding, Bindings, Type};

/// The name by which a binding reaches the runtime, which the crate then carries.
const RUNTIME: &str = "evbgen_runtime";
const PRIMITIVES: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";

pub(super) struct Binder<'a> {
    cx: &'a Context<'a>,
    bindings: &'a Bindings,
    missing: Vec<String>,
    /// The modules of the runtime that the bindings name.
    pub libraries: BTreeSet<&'static str>,
}

/// For comparing names of types, which may be spaced and spelled in several ways.
fn normalised(name: &str) -> String {
    let name = name.replace("-->", "→").replace("+->", "→").replace('⇸', "→").replace("**", "×");
    let is_in_word = |c: &char| c.is_alphanumeric() || *c == '_';
    let chars = Vec::from_iter(name.chars());
    let words = chars.chunk_by(|a, b| is_in_word(a) && is_in_word(b)).map(String::from_iter);
    let spelled = |word: String| match word.trim() {
        "POW" => "ℙ".to_owned(),
        "POW1" => "ℙ1".to_owned(),
        "INT" => "ℤ".to_owned(),
        other => other.to_owned(),
    };
    words.map(spelled).collect()
}

fn refuse(binding: &Binding, problem: &str) -> Diagnostic {
    Diagnostic::new(format!("the binding of `{}` is wrong: {problem}", binding.name))
        .at(&binding.origin)
}

impl<'a> Binder<'a> {
    pub fn new(cx: &'a Context<'a>, bindings: &'a Bindings) -> Self {
        Binder { cx, bindings, missing: Vec::new(), libraries: BTreeSet::new() }
    }

    pub fn implementation(&mut self) -> Result<TokenStream> {
        let (cx, bindings) = (self.cx, self.bindings);
        self.refuse_strays()?;
        let methods = cx.domain.methods(cx.machine);
        let error = match &bindings.error {
            Some(binding) => self.ty(binding)?,
            None => {
                let needed = methods.iter().any(Method::can_fail);
                self.missing.extend(
                    needed.then(|| "[bindings] error: the error type of the functions".to_owned()),
                );
                quote!(core::convert::Infallible)
            }
        };
        let mut items = quote!(type Error = #error;);
        for (ty, name) in &cx.domain.types {
            match self.type_binding(ty) {
                Some(binding) => {
                    items.extend(self.ty(binding).map(|rust| quote!(type #name = #rust;))?)
                }
                None => {
                    self.missing.push(format!("[bindings.types] \"{}\"", spell(cx.machine, ty)))
                }
            }
        }
        for method in &methods {
            items.extend(self.method(method)?);
        }
        if !self.missing.is_empty() {
            let error = Diagnostic::new("the bindings are not complete")
                .at(&bindings.origin)
                .note(format!("missing:\n{}", self.missing.join("\n")));
            return Err(error.help("bind each to a Rust path, or remove [bindings] and implement the trait `Domain` yourself").into());
        }
        Ok(quote! {
            /// The bindings of `evbgen.toml`.
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum Bound {}

            impl Domain for Bound { #items }
        })
    }

    fn type_binding(&self, ty: &Type) -> Option<&'a Binding> {
        let name = normalised(&spell(self.cx.machine, ty));
        self.bindings.types.iter().find(|binding| normalised(&binding.name) == name)
    }

    fn refuse_strays(&self) -> Result<()> {
        let (machine, abstraction) = (self.cx.machine, &self.cx.instance.abstraction);
        let sets = abstraction.sets.iter().map(|&set| machine[set].name.clone());
        let known: BTreeSet<String> =
            self.cx.domain.types.keys().map(|ty| spell(machine, ty)).chain(sets).collect();
        if let Some(stray) =
            self.bindings.types.iter().find(|binding| {
                known.iter().all(|name| normalised(name) != normalised(&binding.name))
            })
        {
            let help = choices(&stray.name, "abstract types", known.iter().map(String::as_str));
            return Err(refuse(stray, "the model has no such abstract type").help(help).into());
        }
        let has_value = |binding: &&Binding| {
            machine.constants.iter().any(|&constant| machine[constant].name == binding.name)
        };
        match self.bindings.constants.iter().find(has_value) {
            Some(stray) => Err(refuse(stray, "this constant is not abstract")
                .help("give its value under [constants]")
                .into()),
            None => Ok(()),
        }
    }

    fn method(&mut self, method: &Method) -> Result<TokenStream> {
        let (signature, names) = self.cx.method_signature(method);
        let body = match method.subject {
            Subject::Application(ty) => {
                let Some(binding) = self.type_binding(ty) else { return Ok(TokenStream::new()) };
                self.verify(binding, &format!("{}::apply", binding.rust), method)?;
                let (function, arguments) = (&names[0], &names[1..]);
                quote!(#function.apply(#(#arguments),*))
            }
            Subject::Constant(symbol, role) => {
                let name = &self.cx.machine[symbol].name;
                let Some(binding) =
                    self.bindings.constants.iter().find(|binding| binding.name == *name)
                else {
                    self.missing
                        .push(format!("[bindings.constants] {name}: {}", self.expected(method)));
                    return Ok(TokenStream::new());
                };
                let path = self.expression(binding, role)?;
                self.verify(binding, &binding.rust, method)?;
                if role == Role::Value { path } else { quote!(#path(#(#names),*)) }
            }
        };
        Ok(quote!(#signature { #body }))
    }

    /// What has to stand at a path, in terms of the last names of the bound types.
    fn expected(&self, method: &Method) -> String {
        let last = |rust: &str| rust.rsplit("::").next().unwrap_or(rust).trim().to_owned();
        let name = |ty: &Type| match (self.cx.public_layout(ty), self.type_binding(ty)) {
            (_, Some(binding)) => last(&binding.rust),
            (layout, None) if layout.is_opaque() => spell(self.cx.machine, ty),
            (layout, None) => self.cx.rust_type(&layout).to_string(),
        };
        let passed = |ty: &Type| {
            format!("{}{}", if self.cx.public_layout(ty).is_opaque() { "&" } else { "" }, name(ty))
        };
        let (parameters, result) = (
            method.parameters.iter().map(passed).collect::<Vec<_>>().join(", "),
            name(&method.result),
        );
        let error =
            self.bindings.error.as_ref().map_or("Error".to_owned(), |binding| last(&binding.rust));
        match method.subject {
            Subject::Constant(_, Role::Value) => format!("const {result}"),
            Subject::Constant(_, Role::Subset) => format!("fn({parameters}) -> bool"),
            _ => format!("fn({parameters}) -> Result<{result}, {error}>"),
        }
    }

    /// The runtime's source is at hand, so a slip need not wait for rustc.
    fn verify(&mut self, binding: &Binding, path: &str, method: &Method) -> Result<()> {
        let is_settled =
            method.parameters.iter().chain([&method.result]).all(|ty| {
                !self.cx.domain.types.contains_key(ty) || self.type_binding(ty).is_some()
            });
        match self.look_up(binding, path)? {
            Some(found) if is_settled && found != self.expected(method) => {
                let problem =
                    format!("{path} is `{found}`, and the model needs `{}`", self.expected(method));
                Err(refuse(binding, &problem)
                    .help("correct the path, or the axiom that gives the constant its type")
                    .into())
            }
            _ => Ok(()),
        }
    }

    /// What a path into the runtime leads to; `None` for any other path.
    fn look_up(&mut self, binding: &Binding, path: &str) -> Result<Option<String>> {
        let path: String = path.split_whitespace().collect();
        let Some(rest) = path.strip_prefix(RUNTIME).and_then(|rest| rest.strip_prefix("::")) else {
            return Ok(None);
        };
        let (module, item) = rest.split_once("::").unwrap_or((rest, ""));
        let library = Library::named(module).map_err(|help| {
            refuse(binding, &format!("the runtime has no module `{module}`")).help(help)
        })?;
        self.libraries.insert(library.name);
        let found = library
            .item(item)
            .map_err(|help| refuse(binding, &format!("there is no {path}")).help(help))?;
        Ok(found.map(str::to_owned))
    }

    fn ty(&mut self, binding: &Binding) -> Result<TokenStream> {
        let ty: syn::Type = syn::parse_str(&binding.rust)
            .map_err(|_| refuse(binding, &format!("`{}` is no Rust type", binding.rust)))?;
        if self.look_up(binding, &binding.rust)?.is_some_and(|found| found != Library::TYPE) {
            return Err(refuse(binding, &format!("{} is no type", binding.rust)).into());
        }
        self.resolved(
            binding,
            if let syn::Type::Path(path) = &ty { Some(&path.path) } else { None },
            &ty,
        )
    }

    fn expression(&self, binding: &Binding, role: Role) -> Result<TokenStream> {
        match syn::parse_str(&binding.rust) {
            Ok(syn::Expr::Path(path)) => self.resolved(binding, Some(&path.path), &path),
            Ok(literal @ (syn::Expr::Lit(_) | syn::Expr::Unary(_))) if role == Role::Value => {
                Ok(literal.to_token_stream())
            }
            _ => Err(refuse(binding, &format!("`{}` is no Rust path", binding.rust)).into()),
        }
    }

    fn resolved(
        &self,
        binding: &Binding,
        path: Option<&syn::Path>,
        code: &impl ToTokens,
    ) -> Result<TokenStream> {
        let dependencies =
            self.bindings.dependencies.iter().map(|dependency| dependency.name.replace('-', "_"));
        let roots: Vec<String> = ["core", "Option", RUNTIME]
            .into_iter()
            .chain(PRIMITIVES.split(' '))
            .map(str::to_owned)
            .chain(dependencies)
            .collect();
        match path.and_then(|path| path.segments.first()).map(|first| first.ident.to_string()) {
            Some(root) if !roots.contains(&root) => {
                let help = "start the path with a crate, and list that crate under [bindings.dependencies]";
                Err(refuse(binding, &format!("the generated crate cannot see `{root}`"))
                    .help(help)
                    .into())
            }
            _ => Ok(super::rename(code.to_token_stream(), RUNTIME, &quote!(crate::runtime))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::normalised;

    #[test]
    fn only_whole_words_are_respelled() {
        assert_eq!(normalised("POW(T**INT) --> INT"), "ℙ(T×ℤ)→ℤ");
        assert_eq!(normalised("POINT +-> POWER"), "POINT→POWER");
    }
}
