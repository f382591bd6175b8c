//! The objects and relations of one ReqIF file.

use std::collections::HashMap;
use std::path::Path;

use crate::diagnostic::{Diagnostic, Result};
use crate::import::file;
use crate::import::xml::{self, Element};

/// The attributes that hold a requirement's number, and those that hold its text, the best first.
/// ReqIF leaves their names to the tool; the ones with a prefix are those of its implementation guide.
const NUMBERS: &[&str] = &[
    "ReqIF.ChapterNumber",
    "Section",
    "Paragraph",
    "Number",
    "ReqIF.ForeignID",
    "ID",
    "Identifier",
];
const TEXTS: &[&str] =
    &["ReqIF.ChapterName", "ReqIF.Name", "ReqIF.Text", "ReqIF.Description", "Text", "Description"];

pub struct Document {
    /// As the specifications order them, and then the rest.
    pub objects: Vec<Object>,
    pub relations: Vec<Relation>,
    pub problems: Vec<Diagnostic>,
}

pub struct Object {
    pub number: Option<String>,
    pub text: String,
    /// The value of each attribute that is text.
    pub strings: Vec<String>,
}

pub struct Relation {
    /// Positions in `objects`.
    pub ends: [usize; 2],
    pub line: usize,
    pub flags: Vec<String>,
}

/// A tag without its namespace prefix.
fn local(element: &Element) -> &str {
    xml::local_name(&element.tag)
}

/// The elements that `path` leads to from `parent`.
fn at<'a>(parent: &'a Element, path: &[&str]) -> Vec<&'a Element> {
    path.iter().fold(vec![parent], |found, tag| {
        found.iter().flat_map(|it| &it.children).filter(|child| local(child) == *tag).collect()
    })
}

/// In the order of the file.
fn descendants<'a>(element: &'a Element, found: &mut Vec<&'a Element>) {
    for child in &element.children {
        found.push(child);
        descendants(child, found);
    }
}

fn below<'a>(parent: &'a Element, tag: &str) -> Vec<&'a Element> {
    let mut found = Vec::new();
    at(parent, &[tag]).into_iter().for_each(|section| descendants(section, &mut found));
    found
}

/// The identifier that the child `role` refers to.
fn reference<'a>(element: &'a Element, role: &str) -> Option<&'a str> {
    Some(at(element, &[role]).first()?.children.first()?.text.trim())
}

/// XHTML as plain text, with a line for each paragraph, item and row.
fn plain(element: &Element, text: &mut String) {
    let (tag, unbroken) = (local(element), |it: &str| it.replace('\n', " "));
    if matches!(tag, "object" | "img") {
        text.push_str(" [embedded object] ");
    } else {
        let is_block = matches!(tag, "p" | "div" | "br" | "li" | "tr" | "pre" | "dt" | "dd")
            || matches!(tag.as_bytes(), [b'h', b'1'..=b'6']);
        let [open, close] = match tag {
            _ if is_block => ["\n", "\n"],
            "td" | "th" => ["", " | "],
            // Without a sign, these would read as another number, or as text that holds.
            "sup" => ["^", ""],
            "sub" => ["_", ""],
            "del" | "s" | "strike" => ["[deleted: ", "]"],
            _ => ["", ""],
        };
        text.extend([open, &unbroken(&element.text)]);
        element.children.iter().for_each(|child| plain(child, text));
        text.push_str(close);
    }
    text.push_str(&unbroken(&element.tail));
}

fn tidy(text: &str) -> String {
    let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

struct Reader<'a> {
    path: &'a Path,
    /// Of each attribute definition, by its identifier.
    names: HashMap<&'a str, &'a str>,
}

impl Document {
    pub fn read(path: &Path, text: &str) -> Result<Document> {
        let refuse = |message: String, line| {
            Diagnostic::new(message)
                .at(&file::origin(path, Some(line), ""))
                .help("export the requirements again, or move the file out of the project's folder")
        };
        let root = xml::parse_with_text(text).map_err(|it| {
            refuse(format!("malformed XML in a ReqIF file: {}", it.cause), it.line)
        })?;
        if local(&root) != "REQ-IF" {
            let message = format!("this is no ReqIF file: its root element is `{}`", root.tag);
            return Err(refuse(message, root.line).into());
        }
        let [content] = at(&root, &["CORE-CONTENT", "REQ-IF-CONTENT"])[..] else {
            let message = "a ReqIF file must have one `REQ-IF-CONTENT` in its `CORE-CONTENT`";
            return Err(refuse(message.to_owned(), root.line).into());
        };
        let name = |it| Element::attribute(it, "IDENTIFIER").zip(it.attribute("LONG-NAME"));
        let reader = Reader {
            path,
            names: below(content, "SPEC-TYPES").into_iter().filter_map(name).collect(),
        };

        let mut unplaced = indexmap::IndexMap::new();
        for object in at(content, &["SPEC-OBJECTS", "SPEC-OBJECT"]) {
            let Some(id) = object.attribute("IDENTIFIER").map(str::trim) else {
                return Err(
                    refuse("this `SPEC-OBJECT` has no `IDENTIFIER`".into(), object.line).into()
                );
            };
            if let Some(first) = unplaced.insert(id, object) {
                let error = refuse(format!("two objects have the identifier `{id}`"), object.line);
                return Err(error.at(&file::origin(path, Some(first.line), "")).into());
            }
        }
        let (mut placed, mut problems) = (indexmap::IndexMap::new(), Vec::new());
        for entry in below(content, "SPECIFICATIONS") {
            if local(entry) == "SPEC-HIERARCHY" {
                let id = reference(entry, "OBJECT").unwrap_or_default();
                match unplaced.get(id) {
                    Some(&object) => drop(placed.insert(id, object)),
                    None => {
                        problems.push(reader.dangling("an entry of a specification", id, entry))
                    }
                }
            }
        }
        placed.extend(unplaced);
        let mut relations = Vec::new();
        for relation in at(content, &["SPEC-RELATIONS", "SPEC-RELATION"]) {
            let end = |role| {
                let id = reference(relation, role).unwrap_or_default();
                placed.get_index_of(id).ok_or(id)
            };
            match ["SOURCE", "TARGET"].map(end) {
                [Ok(a), Ok(b)] => {
                    let flags = reader.flags(relation);
                    relations.push(Relation { ends: [a, b], line: relation.line, flags });
                }
                [Err(id), _] | [_, Err(id)] => {
                    problems.push(reader.dangling("a link", id, relation))
                }
            }
        }
        let objects = placed.values().map(|object| reader.object(object)).collect();
        Ok(Document { objects, relations, problems })
    }
}

impl Reader<'_> {
    fn dangling(&self, what: &str, id: &str, element: &Element) -> Diagnostic {
        let message = match id {
            "" => format!("{what} names no object"),
            _ => format!("{what} names the object `{id}`, which the file does not have"),
        };
        Diagnostic::new(message)
            .at(&file::origin(self.path, Some(element.line), ""))
            .help("export the requirements again, with all that they link to")
    }

    /// Each attribute value, with the name of its attribute.
    fn values<'e>(&self, owner: &'e Element) -> Vec<(&str, &'e Element)> {
        let name =
            |value| reference(value, "DEFINITION").and_then(|id| self.names.get(id).copied());
        let values = at(owner, &["VALUES"]).into_iter().flat_map(|values| &values.children);
        values.map(|value| (name(value).unwrap_or_default(), value)).collect()
    }

    fn flags(&self, relation: &Element) -> Vec<String> {
        let is_set = |value: &Element| {
            local(value) == "ATTRIBUTE-VALUE-BOOLEAN"
                && matches!(value.attribute("THE-VALUE").map(str::trim), Some("true" | "1"))
        };
        let set = self.values(relation).into_iter().filter(|(_, value)| is_set(value));
        set.map(|(name, _)| name.to_owned()).collect()
    }

    fn object(&self, object: &Element) -> Object {
        let (mut values, mut formatted) = (Vec::new(), Vec::new());
        for (name, value) in self.values(object) {
            let mut text = String::new();
            match local(value) {
                "ATTRIBUTE-VALUE-XHTML" => {
                    at(value, &["THE-VALUE"]).into_iter().for_each(|it| plain(it, &mut text));
                    formatted.push(tidy(&text));
                }
                "ATTRIBUTE-VALUE-STRING" | "ATTRIBUTE-VALUE-INTEGER" => {
                    text += value.attribute("THE-VALUE").unwrap_or_default();
                }
                _ => {}
            }
            values.extend((!text.trim().is_empty()).then_some((name, text)));
        }
        let named = |wanted: &&str| {
            let found = values.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(wanted));
            found.map(|(_, text)| tidy(text))
        };
        let own = |attribute| object.attribute(attribute).map(tidy).filter(|it| !it.is_empty());
        let mut texts: Vec<String> = TEXTS.iter().filter_map(named).collect();
        if texts.is_empty() {
            texts = formatted.into_iter().chain(own("DESC")).collect();
        }
        let number = NUMBERS.iter().find_map(named).or_else(|| own("LONG-NAME"));
        if texts.is_empty() {
            // With names that are not known, all that it says is better than nothing.
            let rest = values.iter().map(|(_, text)| tidy(text));
            texts = rest.filter(|text| Some(text) != number.as_ref()).collect();
        }
        let strings = values.into_iter().map(|(_, text)| text).collect();
        Object { number, text: texts.join("\n"), strings }
    }
}
