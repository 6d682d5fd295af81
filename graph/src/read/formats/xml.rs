//! Streams the elements of an XML file, within limits. No DTD is read, and no entity is known but
//! the five that XML predefines.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use pregion_tables::{Encoding, InputError, TextStream, quoted, unreadable};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::limits::{MAX_DEPTH, MAX_TOKEN_BYTES, too_deep, too_long};
use super::lines::not_utf8;

/// What a format makes of the elements.
pub(super) trait Visitor {
    /// The kinds of element that the format tells apart.
    type Element: Copy;

    /// Says what kind of element starts with `tag`. Only the root has no `parent`.
    fn open(&mut self, parent: Option<Self::Element>, tag: &Tag) -> Result<Self::Element, String>;

    /// Whether the text directly inside such an element is wanted.
    fn has_text(_element: Self::Element) -> bool {
        false
    }

    fn close(&mut self, element: Self::Element, text: &str) -> Result<(), String>;
}

/// A start tag.
pub(super) struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    /// The element's name, without any namespace prefix.
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The values of the attributes with these `names`.
    pub fn attributes<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Cow<'_, str>>; N], String> {
        let mut values = [const { None }; N];
        // The parser's own check for repeats would allocate for every tag.
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(malformed)?;
            let Some(index) = names.iter().position(|&name| name == attribute.key.0) else {
                continue;
            };
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            if values[index].replace(value).is_some() {
                return Err(format!("<{}> has `{}` twice", self.name(), names[index]));
            }
        }
        Ok(values)
    }

    /// The `value` of the attribute `name`, which the element must have.
    pub fn require<'v>(&self, name: &str, value: &'v Option<Cow<str>>) -> Result<&'v str, String> {
        value.as_deref().ok_or_else(|| format!("<{}> has no `{name}`", self.name()))
    }
}

/// The name of the first element, if the file starts as XML does.
pub(super) fn root_name(stream: &TextStream) -> Option<String> {
    let text = String::from_utf8_lossy(stream.start());
    let mut reader = Reader::from_str(&text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(Tag(tag).name().to_owned()),
            Event::Text(text) if text.trim().is_empty() => {}
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::DocType(_) => {}
            _ => return None,
        }
    }
}

pub(super) fn parse(stream: TextStream, visitor: &mut impl Visitor) -> Result<(), InputError> {
    let path = stream.path().to_owned();
    let declared =
        declared_encoding(&stream).map_err(|cause| InputError::at_line(&path, 1, cause))?;
    let mut reader = Reader::from_reader(Metered::new(stream.declaring(declared).into_reader()));
    let mut tree = OpenElements { visitor, stack: Vec::new(), text: String::new() };
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().token_bytes = 0;
        let line = reader.get_ref().line;
        let visited = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) if tree.stack.is_empty() => return Ok(()),
            Ok(event) => tree.visit(event),
            Err(_) if reader.get_ref().token_bytes > MAX_TOKEN_BYTES => Err(too_long()),
            Err(quick_xml::Error::Io(error)) => return Err(unreadable(&path, &error)),
            Err(quick_xml::Error::Encoding(_)) => Err(not_utf8()),
            Err(error) => Err(malformed(error)),
        };
        visited.map_err(|cause| InputError::at_line(&path, line, cause))?;
    }
}

/// The encoding that `<?xml … ?>` names.
fn declared_encoding(stream: &TextStream) -> Result<Option<Encoding>, String> {
    let text = String::from_utf8_lossy(stream.start());
    match Reader::from_str(text.trim_start()).read_event() {
        Ok(Event::Decl(declaration)) => {
            declaration.encoding().map(|name| name.map_err(malformed)?.parse()).transpose()
        }
        _ => Ok(None),
    }
}

/// The parser's messages hold the user's text, which may be long or have control characters.
fn malformed(error: impl ToString) -> String {
    let message = error.to_string();
    let printable = message.chars().filter(|character| !character.is_control());
    format!("not well-formed XML: {}", String::from_iter(printable.take(160)))
}

/// The elements that have started and not yet ended.
struct OpenElements<'a, V: Visitor> {
    visitor: &'a mut V,
    /// Each with the offset of its own part of `text`.
    stack: Vec<(V::Element, usize)>,
    text: String,
}

impl<V: Visitor> OpenElements<'_, V> {
    fn visit(&mut self, event: Event) -> Result<(), String> {
        match event {
            Event::Start(tag) => self.open(&Tag(tag)),
            Event::Empty(tag) => self.open(&Tag(tag)).and_then(|()| self.close()),
            Event::End(_) => self.close(),
            Event::Text(text) => self.add_text(&text),
            Event::CData(text) => self.add_text(&text),
            Event::GeneralRef(reference) => self.add_reference(&reference),
            Event::DocType(text) if text.contains("<!ENTITY") || text.contains("<!ATTLIST") => {
                Err("the DOCTYPE defines entities or attributes, which are never expanded; \
                     save the file without it"
                    .to_owned())
            }
            Event::Eof => Err("the file is cut short: an element is not closed".to_owned()),
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::DocType(_) => Ok(()),
        }
    }

    fn innermost(&self) -> Option<V::Element> {
        self.stack.last().map(|&(element, _)| element)
    }

    fn open(&mut self, tag: &Tag) -> Result<(), String> {
        if self.stack.len() == MAX_DEPTH {
            return Err(too_deep());
        }
        let element = self.visitor.open(self.innermost(), tag)?;
        self.stack.push((element, self.text.len()));
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        let (element, text_start) = self.stack.pop().ok_or("an end tag has no start tag")?;
        self.visitor.close(element, &self.text[text_start..])?;
        self.text.truncate(text_start);
        Ok(())
    }

    fn add_text(&mut self, text: &str) -> Result<(), String> {
        match self.innermost() {
            Some(element) if V::has_text(element) => self.text.push_str(text),
            None if !text.trim().is_empty() => {
                return Err(format!("{} is outside every XML element", quoted(text.trim())));
            }
            _ => {}
        }
        if self.text.len() > MAX_TOKEN_BYTES { Err(too_long()) } else { Ok(()) }
    }

    fn add_reference(&mut self, reference: &BytesRef) -> Result<(), String> {
        if let Some(character) = reference.resolve_char_ref().map_err(malformed)? {
            return self.add_text(character.encode_utf8(&mut [0; 4]));
        }
        let unknown = || format!("the entity {} is not one of XML's own", quoted(&**reference));
        self.add_text(resolve_xml_entity(reference).ok_or_else(unknown)?)
    }
}

/// Counts the lines that the parser has taken, and stops it inside a token that is too long.
struct Metered<R> {
    inner: R,
    line: u64,
    /// The bytes taken since the caller last set this to 0.
    token_bytes: usize,
}

impl<R> Metered<R> {
    fn new(inner: R) -> Self {
        Self { inner, line: 1, token_bytes: 0 }
    }
}

impl<R: BufRead> Read for Metered<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Metered<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.token_bytes > MAX_TOKEN_BYTES {
            return Err(io::Error::other(too_long()));
        }
        self.inner.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        // These bytes are in the buffer already, so nothing is read here.
        if count > 0
            && let Ok(bytes) = self.inner.fill_buf()
        {
            self.line += bytes.iter().take(count).filter(|&&byte| byte == b'\n').count() as u64;
        }
        self.token_bytes += count;
        self.inner.consume(count);
    }
}
