//! Leads a format's parser through the elements of an XML file.

use pregion_tables::nesting::{MAX_TOKEN_BYTES, too_long};
use pregion_tables::xml::{self, Tag, Token, XmlError, XmlReader};
use pregion_tables::{InputError, TextStream, quoted, unreadable};

use super::lines::not_utf8;

/// The longest name that a file may declare for an attribute. A short key stands for the name at
/// every edge, so a long one would multiply the work.
const MAX_NAME_BYTES: usize = 1024;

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

pub(super) fn parse(stream: TextStream, visitor: &mut impl Visitor) -> Result<(), InputError> {
    let path = stream.path().to_owned();
    let declared = xml::declared_encoding(stream.start())
        .map_err(|cause| InputError::at_line(&path, 1, cause))?;
    let mut reader = XmlReader::new(stream.declaring(declared).into_reader());
    let mut tree = OpenElements { visitor, stack: Vec::new(), text: String::new() };
    loop {
        let line = reader.line();
        let visited = match reader.next_token() {
            Ok(None) => return Ok(()),
            Ok(Some(Token::Start(tag))) => tree.open(&tag),
            Ok(Some(Token::Text(text))) => tree.add_text(&text),
            Ok(Some(Token::End)) => tree.close(),
            Ok(Some(Token::Other)) => Ok(()),
            Err(XmlError::Io(error)) => return Err(unreadable(&path, &error)),
            Err(XmlError::NotUtf8) => Err(not_utf8()),
            Err(XmlError::Refused(cause)) => Err(cause),
        };
        visited.map_err(|cause| InputError::at_line(&path, line, cause))?;
    }
}

/// Refuses a first element that is not the `root` of the format with this `title`.
pub(super) fn check_root(tag: &Tag, title: &str, root: &str) -> Result<(), String> {
    if tag.name() != root {
        return Err(format!("{title} starts with `{root}`, not {}", quoted(tag.name())));
    }
    Ok(())
}

pub(super) fn checked_name(name: &str) -> Result<&str, String> {
    if name.len() > MAX_NAME_BYTES {
        let name = quoted(name);
        return Err(format!("the name {name} is longer than the limit of {MAX_NAME_BYTES} bytes"));
    }
    Ok(name)
}

/// The elements that have started and not yet ended.
struct OpenElements<'a, V: Visitor> {
    visitor: &'a mut V,
    /// Each with the offset of its own part of `text`.
    stack: Vec<(V::Element, usize)>,
    text: String,
}

impl<V: Visitor> OpenElements<'_, V> {
    fn innermost(&self) -> Option<V::Element> {
        self.stack.last().map(|&(element, _)| element)
    }

    fn open(&mut self, tag: &Tag) -> Result<(), String> {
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
}
