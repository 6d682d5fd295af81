//! A fast parser for a block whose every field is a small whole number, as in most edge lists.

/// The most bytes that one field takes: nine digits, and the byte that ends them.
const FIELD_BYTES: usize = 10;
const ASCII_ZEROS: u64 = u64::from_le_bytes(*b"00000000");
/// Multiplying a byte by this repeats it in all eight bytes of a word.
const EACH_BYTE: u64 = u64::MAX / 0xff;

/// All fields, row after row. `None` unless each row is `width` numbers of up to nine digits, with
/// no leading zero and exactly one of the `separators` between them.
pub(crate) fn parse(bytes: &[u8], width: usize, separators: [u8; 2]) -> Option<Vec<u32>> {
    let mut numbers = Vec::with_capacity(bytes.len() / 6);
    let last_rows = parse_rows(bytes, width, separators, &mut numbers)?;
    // The parser reads ahead, so the last rows are parsed from a padded copy.
    let padded = [last_rows, &vec![b'\n'; width * FIELD_BYTES + 1]].concat();
    parse_rows(&padded, width, separators, &mut numbers)?;
    Some(numbers)
}

/// Stops where a row could run past the end, and returns what is left.
fn parse_rows<'a>(
    mut rest: &'a [u8],
    width: usize,
    separators: [u8; 2],
    numbers: &mut Vec<u32>,
) -> Option<&'a [u8]> {
    while rest.len() > width * FIELD_BYTES {
        if rest[0] == b'\n' {
            rest = &rest[1..];
            continue;
        }
        for _ in 1..width {
            let (number, after) = take_number(&mut rest)?;
            if after != separators[0] && after != separators[1] {
                return None;
            }
            numbers.push(number);
        }
        let (number, after) = take_number(&mut rest)?;
        let ends_line = after == b'\n' || (after == b'\r' && rest.first() == Some(&b'\n'));
        if !ends_line {
            return None;
        }
        numbers.push(number);
    }
    Some(rest)
}

/// Takes a number and the byte after it. Eight digits are converted at once, as the bytes of one
/// 64-bit word (SWAR).
#[inline(always)]
fn take_number(rest: &mut &[u8]) -> Option<(u32, u8)> {
    let window: &[u8; FIELD_BYTES] = rest.first_chunk()?;
    let word = u64::from_le_bytes(*window.first_chunk()?) ^ ASCII_ZEROS;
    // A digit is now below 10, so adding 118 leaves its top bit clear.
    let non_digits = (word.wrapping_add(118 * EACH_BYTE) | word) & (0x80 * EACH_BYTE);
    let mut digits = (non_digits.trailing_zeros() / 8) as usize;
    let starts_with_zero = word as u8 == 0;
    if digits == 0 || (starts_with_zero && digits > 1) {
        return None;
    }
    // Drop the bytes after the digits, and then combine neighbours into groups of 2, 4 and 8.
    let word = word << (64 - 8 * digits);
    let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    let mut number = (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32;
    if non_digits == 0 && window[8].is_ascii_digit() {
        number = 10 * number + u32::from(window[8] - b'0');
        digits = 9;
    }
    *rest = &rest[digits + 1..];
    Some((number, window[digits]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(4000) })]

        #[test]
        fn it_agrees_with_plain_splitting(text in "([0-9]{1,10}([, ]|[,/:é-]?,)[0-9]{1,10}(\n|\r\n|,?\n\n)){1,3}") {
            let number = |field: &str| field.parse().ok().filter(|number: &u32| *number < 1_000_000_000 && number.to_string() == field);
            let row = |line: &str| line.split_once([',', ' ']).and_then(|(a, b)| Some([number(a)?, number(b)?]));
            let rows: Option<Vec<_>> = text.lines().filter(|line| !line.is_empty()).map(row).collect();
            prop_assert_eq!(super::parse(text.as_bytes(), 2, *b", "), rows.map(|rows| rows.concat()));
        }
    }
}
