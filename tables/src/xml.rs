//! Streams XML within the limits of [`nesting`](crate::nesting). No DTD is read, and no entity is
//! known but the five that XML predefines.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};
use std::sync::Arc;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::error::quoted;
use crate::nesting::{MAX_DEPTH, MAX_TOKEN_BYTES, too_deep, too_long};
use crate::source::Encoding;

/// A pull parser. Every element that it starts also ends, or else there is an error.
pub struct XmlReader<R> {
    reader: quick_xml::Reader<Counted<R>>,
    buffer: Vec<u8>,
    depth: usize,
    /// Whether the last tag was like `<a/>`, whose end is still to be reported.
    is_in_empty_element: bool,
}

/// One piece of a document.
pub enum Token<'a> {
    /// The start of an element.
    Start(Tag<'a>),
    /// A piece of text. An entity or a character reference is a piece of its own.
    Text(Cow<'a, str>),
    /// The end of the innermost element.
    End,
    /// A comment, a declaration or a processing instruction.
    Other,
}

/// Why a document cannot be read any further.
pub enum XmlError {
    /// The stream failed.
    Io(io::Error),
    /// The bytes are in another encoding.
    NotUtf8,
    /// It is not well-formed, or is past a limit. The text is safe to print.
    Refused(String),
}

/// A start tag.
pub struct Tag<'a>(BytesStart<'a>);

impl<R: BufRead> XmlReader<R> {
    /// Reads a stream of UTF-8.
    pub fn new(stream: R) -> Self {
        let reader = quick_xml::Reader::from_reader(Counted { stream, line: 1, token_bytes: 0 });
        Self { reader, buffer: Vec::new(), depth: 0, is_in_empty_element: false }
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The line on which the next token starts.
    pub fn line(&self) -> u64 {
        self.reader.get_ref().line
    }

    /// The next token, or `None` at the end of the document.
    pub fn next_token(&mut self) -> Result<Option<Token<'_>>, XmlError> {
        if std::mem::take(&mut self.is_in_empty_element) {
            self.depth -= 1;
            return Ok(Some(Token::End));
        }
        self.buffer.clear();
        self.reader.get_mut().token_bytes = 0;
        let refused = |cause: &str| Err(XmlError::Refused(cause.to_owned()));
        let event = match self.reader.read_event_into(&mut self.buffer) {
            Ok(event) => event,
            Err(_) if self.reader.get_ref().is_past_limit() => return refused(&too_long()),
            Err(quick_xml::Error::Io(error)) => return Err(XmlError::Io(unshared(error))),
            Err(quick_xml::Error::Encoding(_)) => return Err(XmlError::NotUtf8),
            Err(error) => return refused(&malformed(error)),
        };
        self.is_in_empty_element = matches!(event, Event::Empty(_));
        Ok(Some(match event {
            Event::Start(_) | Event::Empty(_) if self.depth == MAX_DEPTH => {
                self.is_in_empty_element = false;
                return refused(&too_deep());
            }
            Event::Start(tag) | Event::Empty(tag) => {
                self.depth += 1;
                Token::Start(Tag(tag))
            }
            Event::End(_) if self.depth == 0 => return refused("an end tag has no start tag"),
            Event::End(_) => {
                self.depth -= 1;
                Token::End
            }
            Event::Text(text) => Token::Text(text.xml10_content()),
            Event::CData(text) => Token::Text(text.xml10_content()),
            Event::GeneralRef(reference) => {
                Token::Text(resolve(&reference).map_err(XmlError::Refused)?)
            }
            Event::DocType(text) if text.contains("<!ENTITY") || text.contains("<!ATTLIST") => {
                return refused(
                    "the DOCTYPE defines entities or attributes, which are never expanded; \
                     save the file without it",
                );
            }
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::DocType(_) => Token::Other,
            Event::Eof if self.depth == 0 => return Ok(None),
            Event::Eof => return refused("the file is cut short: an element is not closed"),
        }))
    }
}

impl Tag<'_> {
    /// The element's name, without any namespace prefix.
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The values of the attributes with these `names`, and with no namespace prefix.
    pub fn attributes<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Cow<'_, str>>; N], String> {
        let mut values = [const { None }; N];
        for attribute in self.all_attributes() {
            let attribute = attribute?;
            let Some(index) = names.iter().position(|&name| name == attribute.key.0) else {
                continue;
            };
            if values[index].replace(value_of(&attribute)?).is_some() {
                return Err(format!("<{}> has `{}` twice", self.name(), names[index]));
            }
        }
        Ok(values)
    }

    /// The value of the first attribute with this name, after any namespace prefix.
    pub(crate) fn local_attribute(&self, name: &str) -> Result<Option<Cow<'_, str>>, String> {
        for attribute in self.all_attributes() {
            let attribute = attribute?;
            if attribute.key.local_name().into_inner() == name {
                return value_of(&attribute).map(Some);
            }
        }
        Ok(None)
    }

    /// The `value` of the attribute `name`, which the element must have.
    pub fn require<'v>(&self, name: &str, value: &'v Option<Cow<str>>) -> Result<&'v str, String> {
        value.as_deref().ok_or_else(|| format!("<{}> has no `{name}`", self.name()))
    }

    pub(crate) fn into_owned(self) -> Tag<'static> {
        Tag(self.0.into_owned())
    }

    fn all_attributes(&self) -> impl Iterator<Item = Result<Attribute<'_>, String>> {
        let mut attributes = self.0.attributes();
        // The parser's own check for repeats would allocate for every tag.
        attributes.with_checks(false);
        attributes.map(|attribute| attribute.map_err(malformed))
    }
}

/// The name of the first element, if a file's first bytes are those of XML.
pub fn root_name(start: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(start);
    let mut reader = quick_xml::Reader::from_str(&text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(Tag(tag).name().to_owned()),
            Event::Text(text) if text.trim().is_empty() => {}
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::DocType(_) => {}
            _ => return None,
        }
    }
}

/// The encoding that `<?xml … ?>` names in a file's first bytes.
pub fn declared_encoding(start: &[u8]) -> Result<Option<Encoding>, String> {
    let text = String::from_utf8_lossy(start);
    match quick_xml::Reader::from_str(text.trim_start()).read_event() {
        Ok(Event::Decl(declaration)) => {
            declaration.encoding().map(|name| name.map_err(malformed)?.parse()).transpose()
        }
        _ => Ok(None),
    }
}

fn value_of<'a>(attribute: &Attribute<'a>) -> Result<Cow<'a, str>, String> {
    attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)
}

fn resolve(reference: &BytesRef) -> Result<Cow<'static, str>, String> {
    if let Some(character) = reference.resolve_char_ref().map_err(malformed)? {
        return Ok(character.to_string().into());
    }
    let unknown = || format!("the entity {} is not one of XML's own", quoted(&**reference));
    resolve_xml_entity(reference).map(Cow::Borrowed).ok_or_else(unknown)
}

/// The parser's messages hold the user's text, which may be long or have control characters.
fn malformed(error: impl ToString) -> String {
    let message = error.to_string();
    let printable = message.chars().filter(|character| !character.is_control());
    format!("not well-formed XML: {}", String::from_iter(printable.take(160)))
}

fn unshared(error: Arc<io::Error>) -> io::Error {
    Arc::try_unwrap(error).unwrap_or_else(io::Error::other)
}

/// Counts the lines that the parser has taken, and stops it inside a token that is too long.
struct Counted<R> {
    stream: R,
    line: u64,
    /// The bytes taken since the caller last set this to 0.
    token_bytes: usize,
}

impl<R> Counted<R> {
    fn is_past_limit(&self) -> bool {
        self.token_bytes > MAX_TOKEN_BYTES
    }
}

impl<R: BufRead> Read for Counted<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Counted<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.is_past_limit() {
            return Err(io::Error::other(too_long()));
        }
        self.stream.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        // These bytes are in the buffer already, so nothing is read here.
        if count > 0
            && let Ok(bytes) = self.stream.fill_buf()
        {
            self.line += bytes.iter().take(count).filter(|&&byte| byte == b'\n').count() as u64;
        }
        self.token_bytes += count;
        self.stream.consume(count);
    }
}
