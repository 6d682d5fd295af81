//! Just enough of Python's literals to take a printed dict or tuple apart. Nothing is evaluated.

/// Splits `text` at each `separator` that is outside all quotes and brackets.
pub(super) fn split_outside_brackets(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = find_outside_brackets(text, separator);
        rest = end.map(|end| &text[end + 1..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// The offset of the first `wanted` byte that is outside all quotes and brackets.
pub(super) fn find_outside_brackets(text: &str, wanted: u8) -> Option<usize> {
    let mut depth = 0_usize;
    let mut quote = None;
    let mut bytes = text.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match (quote, byte) {
            (Some(_), b'\\') => drop(bytes.next()),
            (Some(open), _) => quote = quote.filter(|_| byte != open),
            (None, _) if byte == wanted && depth == 0 => return Some(offset),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    None
}

/// A value without the quotes or the type around it, as in `np.float64(2.0)` or `Decimal('2.5')`.
/// `None` is empty.
pub(super) fn bare_value(literal: &str) -> &str {
    let literal = literal.trim();
    if matches!(literal, "None" | "null") {
        return "";
    }
    let is_type = |name: &str| name.starts_with("np.") || matches!(name, "Decimal" | "tensor");
    let call = literal.strip_suffix(')').and_then(|call| call.split_once('('));
    let inside = call.filter(|(name, _)| is_type(name)).map_or(literal, |(_, inside)| inside);
    // Python 2 prints `u'weight'`.
    let string = inside.strip_prefix('u').unwrap_or(inside);
    let unquoted = |quote: char| string.strip_prefix(quote)?.strip_suffix(quote);
    unquoted('\'').or_else(|| unquoted('"')).unwrap_or(inside)
}

/// The tuple that `text` starts with, and the rest after a space, if there is one.
pub(super) fn split_tuple(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('(')?;
    let (tuple, rest) = text.split_at(find_outside_brackets(inside, b')')? + 2);
    let is_whole_word = rest.is_empty() || rest.starts_with(' ');
    (is_whole_word && tuple.contains(',')).then_some((tuple, rest.trim_start()))
}
