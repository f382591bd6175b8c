//! A tree of XML elements with their lines.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::file::{Lines, normalise};

/// Trees are walked and dropped recursively.
const MAX_DEPTH: usize = 256;

#[derive(Debug)]
pub struct Element {
    pub tag: String,
    pub line: usize,
    pub children: Vec<Element>,
    /// The text ahead of its first child, and the text that follows it. Only [`parse_with_text`] keeps them.
    pub text: String,
    pub tail: String,
    attributes: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Malformed {
    pub line: usize,
    pub cause: String,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn children<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    fn new(start: &BytesStart, line: usize) -> quick_xml::Result<Element> {
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            let key = String::from_utf8_lossy(attribute.key.as_ref()).into_owned();
            attributes.push((key, normalise(&value)));
        }
        let tag = String::from_utf8_lossy(start.name().as_ref()).into_owned();
        let (text, tail) = Default::default();
        Ok(Element { tag, line, children: Vec::new(), text, tail, attributes })
    }

    fn append(&mut self, text: &str) {
        self.children.last_mut().map_or(&mut self.text, |child| &mut child.tail).push_str(text);
    }
}

/// The root element. Neither Rodin nor XMI keeps a model in text nodes, so they are left out.
pub fn parse(text: &str) -> Result<Element, Malformed> {
    tree(text, false)
}

pub fn parse_with_text(text: &str) -> Result<Element, Malformed> {
    tree(text, true)
}

/// What a text node, a CDATA section or a reference stands for.
fn characters(event: &Event) -> Result<Option<String>, String> {
    Ok(Some(match event {
        Event::Text(text) => String::from_utf8_lossy(text).into_owned(),
        Event::CData(text) => String::from_utf8_lossy(text).into_owned(),
        Event::GeneralRef(name) => {
            let reference = format!("&{};", String::from_utf8_lossy(name));
            let text = quick_xml::escape::unescape(&reference);
            text.map_err(|_| format!("XML defines no `{reference}`"))?.into_owned()
        }
        _ => return Ok(None),
    }))
}

fn tree(text: &str, keeps_text: bool) -> Result<Element, Malformed> {
    let lines = Lines::new(text);
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    let mut root = None;
    loop {
        let line = lines.at(reader.buffer_position() as usize);
        let malformed = |cause: String| Malformed { line, cause };
        let event = reader.read_event().map_err(|cause| malformed(cause.to_string()))?;
        if let Some(parent) = open.last_mut().filter(|_| keeps_text) {
            characters(&event).map_err(malformed)?.inspect(|text| parent.append(text));
        }
        match event {
            Event::Start(_) if root.is_some() => {
                return Err(malformed("there is a second root element".into()));
            }
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(malformed(format!("elements are nested more than {MAX_DEPTH} deep")));
            }
            Event::Start(start) => {
                open.push(Element::new(&start, line).map_err(|e| malformed(e.to_string()))?);
            }
            Event::End(_) => match (open.pop(), open.last_mut()) {
                (closed, Some(parent)) => parent.children.extend(closed),
                (closed, None) => root = closed,
            },
            Event::DocType(_) => {
                return Err(malformed("Rodin writes no DOCTYPE, and evbgen reads none".into()));
            }
            Event::Text(content) => {
                // In Rodin's own elements, text is what is left of a tag that lost its `<`.
                let is_stray = open.last().is_none_or(|e| e.tag.starts_with("org.eventb.core."));
                let start = content.iter().position(|byte| !byte.is_ascii_whitespace());
                if let Some(start) = start.filter(|_| is_stray) {
                    let line = line + content[..start].iter().filter(|&&b| b == b'\n').count();
                    return Err(Malformed { line, cause: "there is text outside a tag".into() });
                }
            }
            Event::Eof => {
                return root.ok_or_else(|| {
                    malformed(match open.last() {
                        Some(element) => format!("it ends before `{}` is closed", element.tag),
                        None => "it has no element".into(),
                    })
                });
            }
            _ => {}
        }
    }
}

/// Without its namespace prefix.
pub fn local_name(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}
