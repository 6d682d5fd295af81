//! Walks the elements of one XML part of a workbook.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufReader};

use crate::source::{ByteStream, refusal};
use crate::xml::{Tag, Token, XmlError, XmlReader};

pub(super) struct Xml {
    reader: XmlReader<BufReader<ByteStream>>,
}

/// A start tag, and how many elements are open once it has been read.
pub(super) struct Element {
    tag: Tag<'static>,
    depth: usize,
}

impl Xml {
    pub fn new(stream: ByteStream) -> Self {
        Self { reader: XmlReader::new(BufReader::with_capacity(64 << 10, stream)) }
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
        while self.reader.depth() >= depth {
            match (self.reader.next_token().map_err(explain)?, &mut text) {
                (None, _) => break,
                (Some(Token::Start(tag)), _) => {
                    let tag = tag.into_owned();
                    return Ok(Some(Element { tag, depth: self.reader.depth() }));
                }
                (Some(Token::Text(piece)), Some(text)) => text.push_str(&piece),
                _ => {}
            }
        }
        Ok(None)
    }
}

impl Element {
    /// The name without its namespace's prefix.
    pub fn name(&self) -> &str {
        self.tag.name()
    }

    pub fn attribute(&self, name: &str) -> io::Result<Option<Cow<'_, str>>> {
        self.tag.local_attribute(name).map_err(damaged)
    }

    pub fn required(&self, name: &str) -> io::Result<Cow<'_, str>> {
        self.attribute(name)?.ok_or_else(|| damaged(format!("a `{}` has no `{name}`", self.name())))
    }

    pub fn is_set(&self, name: &str) -> io::Result<bool> {
        Ok(matches!(self.attribute(name)?.as_deref(), Some("1" | "true")))
    }
}

fn explain(error: XmlError) -> io::Error {
    match error {
        XmlError::Io(error) => refusal(error.to_string()),
        XmlError::NotUtf8 => damaged("a part is not UTF-8"),
        XmlError::Refused(cause) => damaged(cause),
    }
}

pub(super) fn damaged(detail: impl Display) -> io::Error {
    refusal(format!("the workbook is damaged: {detail}"))
}
