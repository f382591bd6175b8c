//! Writes a call of every public function of a crate.
//!
//! The list comes from rustdoc, which sees through macros, derives and re-exports. Its JSON is
//! unstable, so only a few old fields are read, and anything unexpected is an error.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::Result;
use crate::tools::text;

/// These hand over to `core::fmt`, which has panic paths of its own.
const FORMATTING: [&str; 2] = ["Debug", "Display"];

/// Writes `folder/name.rs`, which is one block, and tells how many calls it has.
pub fn write_calls(name: &str, source: &Path, folder: &Path) -> Result<usize> {
    let mut rustdoc = Command::new("rustdoc");
    rustdoc.args(["--edition=2024", "-Zunstable-options", "--output-format=json", "--crate-name"]);
    rustdoc.arg(name).arg(source.join("src/lib.rs")).arg("--out-dir").arg(folder);
    // Otherwise a public type from a hidden module would be missing.
    rustdoc.arg("--document-hidden-items");
    text(rustdoc.env("RUSTC_BOOTSTRAP", "1"))?;
    let json: Value = serde_json::from_slice(&fs::read(folder.join(format!("{name}.json")))?)?;

    let mut api = Api { index: &json["index"], paths: BTreeMap::new() };
    api.visit(&json["root"], name)?;
    let calls = api.calls()?;
    let lines: String = calls.iter().map(|call| format!("    keep(|| {call});\n")).collect();
    let (path, block) = (folder.join(format!("{name}.rs")), format!("{{\n{lines}}}\n"));
    // A new time on the file would make cargo link again.
    if fs::read_to_string(&path).ok().as_ref() != Some(&block) {
        fs::write(path, block)?;
    }
    Ok(calls.len())
}

struct Api<'a> {
    index: &'a Value,
    /// A public path for each item, by its id.
    paths: BTreeMap<String, String>,
}

fn unexpected<T>(value: &Value) -> Result<T> {
    Err(format!("cannot read this in rustdoc's JSON: {value}").into())
}

fn list(value: &Value) -> Result<&[Value]> {
    value.as_array().map(Vec::as_slice).map_or_else(|| unexpected(value), Ok)
}

fn string(value: &Value) -> Result<&str> {
    value.as_str().map_or_else(|| unexpected(value), Ok)
}

/// Such a helper is linked as far as the generated code calls it.
fn is_hidden(item: &Value) -> bool {
    item["attrs"].to_string().contains("doc(hidden)")
}

fn angled(arguments: &[String]) -> String {
    if arguments.is_empty() { String::new() } else { format!("::<{}>", arguments.join(", ")) }
}

impl<'a> Api<'a> {
    fn item(&self, id: &Value) -> &'a Value {
        &self.index[id.to_string()]
    }

    fn visit(&mut self, id: &Value, path: &str) -> Result<()> {
        if self.item(id).is_null() {
            return Err(format!("rustdoc has no entry for {path}").into());
        }
        self.paths.entry(id.to_string()).or_insert_with(|| path.to_owned());
        let Some(module) = self.item(id)["inner"].get("module") else { return Ok(()) };
        for id in list(&module["items"])? {
            let item = self.item(id);
            match item["inner"].get("use") {
                _ if is_hidden(item) => {}
                Some(import) if import["is_glob"] == true => self.visit(&import["id"], path)?,
                Some(import) => {
                    self.visit(&import["id"], &format!("{path}::{}", string(&import["name"])?))?
                }
                None => self.visit(id, &format!("{path}::{}", string(&item["name"])?))?,
            }
        }
        Ok(())
    }

    fn calls(&self) -> Result<BTreeSet<String>> {
        let mut calls = BTreeSet::new();
        let Some(items) = self.index.as_object() else { return unexpected(self.index) };
        for (id, item) in items.iter().filter(|(_, item)| item["crate_id"] == 0 && !is_hidden(item))
        {
            match (item["inner"].get("impl"), self.paths.get(id)) {
                (Some(block), _) => calls.extend(self.methods(block)?),
                (None, Some(path)) => calls.extend(call(path, item)?),
                (None, None) => {}
            }
        }
        if calls.is_empty() { Err("rustdoc lists no function".into()) } else { Ok(calls) }
    }

    fn methods(&self, block: &Value) -> Result<Vec<String>> {
        if block["is_synthetic"] == true || !block["blanket_impl"].is_null() {
            return Ok(Vec::new());
        }
        let (mut owner, mut items) = (self.ty(&block["for"])?, &block["items"]);
        if !block["trait"].is_null() {
            let name = self.path(&block["trait"])?;
            if FORMATTING.contains(&name.as_str()) {
                return Ok(Vec::new());
            }
            owner = format!("{owner} as {name}");
            // With its provided methods, if it is this crate's.
            if self.paths.contains_key(&block["trait"]["id"].to_string()) {
                items = &self.item(&block["trait"]["id"])["inner"]["trait"]["items"];
            }
        }
        let calls = list(items)?.iter().map(|id| {
            let item = self.item(id);
            call(&format!("<{owner}>::{}", string(&item["name"])?), item)
        });
        calls.filter_map(Result::transpose).collect()
    }

    /// A name from `core` is written alone. A generic parameter stays, for the program to define.
    fn path(&self, path: &Value) -> Result<String> {
        let name = match self.paths.get(&path["id"].to_string()) {
            Some(public) => public,
            None => string(&path["path"])?.rsplit("::").next().unwrap_or_default(),
        };
        let arguments = path["args"]["angle_bracketed"]["args"].as_array().into_iter().flatten();
        let arguments = arguments.filter(|it| it.get("lifetime").is_none()).map(|argument| {
            match argument.get("type") {
                Some(ty) => self.ty(ty),
                None => Ok(string(&argument["const"]["expr"])?.to_owned()),
            }
        });
        Ok(format!("{name}{}", angled(&arguments.collect::<Result<Vec<_>>>()?)))
    }

    fn ty(&self, ty: &Value) -> Result<String> {
        match ty.as_object().and_then(|it| it.iter().next()).map(|(kind, it)| (kind.as_str(), it)) {
            Some(("resolved_path", path)) => self.path(path),
            Some(("generic" | "primitive", name)) => Ok(string(name)?.to_owned()),
            Some(("tuple", parts)) => {
                let parts = list(parts)?.iter().map(|part| self.ty(part));
                Ok(format!("({})", parts.collect::<Result<Vec<_>>>()?.join(", ")))
            }
            _ => unexpected(ty),
        }
    }
}

/// `None` if `item` is no public function.
fn call(path: &str, item: &Value) -> Result<Option<String>> {
    let function = item["inner"].get("function").filter(|_| !is_hidden(item));
    let Some(function) = function else { return Ok(None) };
    let generics = list(&function["generics"]["params"])?.iter();
    let generics = generics.filter(|it| it["kind"].get("lifetime").is_none());
    let generics = generics.map(|it| Ok(string(&it["name"])?.to_owned()));
    let generics = angled(&generics.collect::<Result<Vec<_>>>()?);
    let arguments = vec!["any()"; list(&function["sig"]["inputs"])?.len()].join(", ");
    let call = format!("{path}{generics}({arguments})");
    // An iterator does its work only when it is read.
    let is_iterator = function["sig"]["output"].get("impl_trait").is_some();
    Ok(Some(if is_iterator { format!("{call}.for_each(used)") } else { format!("used({call})") }))
}
