//! Cuts GML into words, quoted strings and brackets.

use std::io::{self, BufRead};

use pregion_tables::nesting::{MAX_TOKEN_BYTES, too_long};

/// The longest reference to a character: `&#x10FFFF;`.
const MAX_REFERENCE_BYTES: usize = 10;

pub(super) enum Fault {
    Io(io::Error),
    Syntax(String),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self::Syntax(cause)
    }
}

pub(super) enum Token {
    /// A key or a number.
    Word,
    Quoted,
    Open,
    Close,
    End,
}

pub(super) struct Lexer<R> {
    reader: R,
    pub line: u64,
    /// The bytes of the latest token.
    bytes: Vec<u8>,
}

impl<R: BufRead> Lexer<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, line: 1, bytes: Vec::new() }
    }

    /// Reads a token, and puts its text in `text`.
    pub fn next(&mut self, text: &mut String) -> Result<Token, Fault> {
        let mut first = self.take_while(|byte| byte.is_ascii_whitespace())?;
        while first == Some(b'#') {
            self.take_while(|byte| !matches!(byte, b'\n' | b'\r'))?;
            first = self.take_while(|byte| byte.is_ascii_whitespace())?;
        }
        text.clear();
        match first {
            None => Ok(Token::End),
            Some(bracket @ (b'[' | b']')) => {
                self.reader.consume(1);
                text.push(bracket.into());
                Ok(if bracket == b'[' { Token::Open } else { Token::Close })
            }
            Some(b'"') => {
                self.reader.consume(1);
                let first_line = self.line;
                if self.take_while(|byte| byte != b'"')?.is_none() {
                    self.line = first_line;
                    return Err("a quote is not closed".to_owned().into());
                }
                self.reader.consume(1);
                decode(&self.bytes, text);
                Ok(Token::Quoted)
            }
            Some(_) => {
                self.take_while(|byte| !byte.is_ascii_whitespace() && !b"[]\"".contains(&byte))?;
                decode(&self.bytes, text);
                Ok(Token::Word)
            }
        }
    }

    /// Moves the bytes that `belong` to `self.bytes`, and returns the next one without taking it.
    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> Result<Option<u8>, Fault> {
        self.bytes.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            let count = buffer.iter().take_while(|&&byte| belongs(byte)).count();
            let next = buffer.get(count).copied();
            self.bytes.extend_from_slice(&buffer[..count]);
            self.reader.consume(count);
            if self.bytes.len() > MAX_TOKEN_BYTES {
                return Err(too_long().into());
            }
            if next.is_some() || count == 0 {
                self.line += self.bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
                return Ok(next);
            }
        }
    }
}

/// GML is Latin-1 by its standard, but most writers use UTF-8.
fn decode(bytes: &[u8], text: &mut String) {
    match str::from_utf8(bytes) {
        Ok(utf8) => unescape(utf8, text),
        Err(_) => unescape(&String::from_iter(bytes.iter().copied().map(char::from)), text),
    }
}

/// Replaces references such as `&#233;` and `&quot;`. Any other `&` stands for itself.
fn unescape(mut rest: &str, text: &mut String) {
    while let Some(start) = rest.find('&') {
        text.push_str(&rest[..start]);
        rest = &rest[start..];
        let end = rest.bytes().take(MAX_REFERENCE_BYTES).position(|byte| byte == b';');
        let resolve = |end| Some((quick_xml::escape::unescape(&rest[..=end]).ok()?, end));
        let (resolved, end) = end.and_then(resolve).unwrap_or(("&".into(), 0));
        text.push_str(&resolved);
        rest = &rest[end + 1..];
    }
    text.push_str(rest);
}
