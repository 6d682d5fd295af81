//! Walks one XML part of a workbook. No entity is expanded but XML's own five.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufReader};

use quick_xml::errors::Error;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::quoted;
use crate::source::{ByteStream, refusal};

/// A workbook's parts nest about ten deep.
const MAX_DEPTH: usize = 64;

pub(super) struct Xml {
    reader: Reader<BufReader<ByteStream>>,
    buffer: Vec<u8>,
    depth: usize,
}

/// A start tag, and how many elements are open once it has been read.
pub(super) struct Element {
    tag: BytesStart<'static>,
    depth: usize,
}

impl Xml {
    pub fn new(stream: ByteStream) -> Self {
        let mut reader = Reader::from_reader(BufReader::with_capacity(64 << 10, stream));
        reader.config_mut().expand_empty_elements = true;
        Self { reader, buffer: Vec::new(), depth: 0 }
    }

    /// The next element at any depth, or `None` at the end of the part.
    pub fn next(&mut self) -> io::Result<Option<Element>> {
        self.advance(0, None)
    }

    /// The next element at any depth within `outer`, or `None` at its end.
    pub fn next_in(&mut self, outer: &Element) -> io::Result<Option<Element>> {
        self.advance(outer.depth, None)
    }

    /// Appends the text of an `element` that has just started, and goes to its end.
    pub fn read_text(&mut self, element: &Element, text: &mut String) -> io::Result<()> {
        while self.advance(element.depth, Some(text))?.is_some() {}
        Ok(())
    }

    pub fn skip(&mut self, element: &Element) -> io::Result<()> {
        while self.next_in(element)?.is_some() {}
        Ok(())
    }

    /// Reads to the next start tag, unless fewer than `depth` elements are open before that.
    fn advance(
        &mut self,
        depth: usize,
        mut text: Option<&mut String>,
    ) -> io::Result<Option<Element>> {
        while self.depth >= depth {
            self.buffer.clear();
            match (self.reader.read_event_into(&mut self.buffer).map_err(explain)?, &mut text) {
                (Event::Start(_), _) if self.depth == MAX_DEPTH => {
                    return Err(refusal(format!("its XML nests past the limit of {MAX_DEPTH}")));
                }
                (Event::Start(tag), _) => {
                    self.depth += 1;
                    return Ok(Some(Element { tag: tag.into_owned(), depth: self.depth }));
                }
                (Event::End(_), _) => self.depth = self.depth.saturating_sub(1),
                (Event::Eof, _) if self.depth > 0 => return Err(damaged("a part is cut short")),
                (Event::Eof, _) => break,
                (Event::Text(piece), Some(text)) => text.push_str(&piece.xml10_content()),
                (Event::CData(piece), Some(text)) => text.push_str(&piece.xml10_content()),
                (Event::GeneralRef(entity), Some(text)) => {
                    match entity.resolve_char_ref().map_err(explain)? {
                        Some(character) => text.push(character),
                        None => text.push_str(resolve_xml_entity(&entity).ok_or_else(|| {
                            damaged(format!("the entity {} is not XML's own", quoted(&*entity)))
                        })?),
                    }
                }
                _ => {}
            }
        }
        Ok(None)
    }
}

impl Element {
    /// The name without its namespace's prefix.
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> io::Result<Option<Cow<'_, str>>> {
        // Looking for repeated attributes would take time on every cell.
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| explain(error.into()))?;
            if attribute.key.local_name().into_inner() == name {
                return attribute
                    .normalized_value(XmlVersion::Implicit1_0)
                    .map(Some)
                    .map_err(explain);
            }
        }
        Ok(None)
    }

    pub fn required(&self, name: &str) -> io::Result<Cow<'_, str>> {
        self.attribute(name)?.ok_or_else(|| damaged(format!("a `{}` has no `{name}`", self.name())))
    }

    pub fn is_set(&self, name: &str) -> io::Result<bool> {
        Ok(matches!(self.attribute(name)?.as_deref(), Some("1" | "true")))
    }
}

fn explain(error: Error) -> io::Error {
    match error {
        Error::Io(error) => refusal(error.to_string()),
        other => damaged(quoted(other.to_string())),
    }
}

pub(super) fn damaged(detail: impl Display) -> io::Error {
    refusal(format!("the workbook is damaged: {detail}"))
}
