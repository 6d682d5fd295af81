//! The fast way through a block whose every field is a small whole number, as in most edge lists.

/// The most digits, and the byte that ends them.
const WINDOW: usize = 10;
const ZEROS: u64 = u64::from_le_bytes(*b"00000000");
const EACH_BYTE: u64 = u64::MAX / 0xff;

/// All fields, row after row. `None` unless each row is `width` numbers of up to nine digits, with
/// no leading zero and a single one of the `marks` between them.
pub(crate) fn parse(bytes: &[u8], width: usize, marks: [u8; 2]) -> Option<Vec<u32>> {
    let mut numbers = Vec::with_capacity(bytes.len() / 6);
    let last_rows = parse_rows(bytes, width, marks, &mut numbers)?;
    let padded = [last_rows, &vec![b'\n'; width * WINDOW + 1]].concat();
    parse_rows(&padded, width, marks, &mut numbers).map(|_| numbers)
}

/// Stops where a row could run past the end, and returns what is left.
fn parse_rows<'a>(
    mut rest: &'a [u8],
    width: usize,
    marks: [u8; 2],
    numbers: &mut Vec<u32>,
) -> Option<&'a [u8]> {
    while rest.len() > width * WINDOW {
        if rest[0] == b'\n' {
            rest = &rest[1..];
            continue;
        }
        for _ in 1..width {
            let (number, end) = take_number(&mut rest)?;
            numbers.push((end == marks[0] || end == marks[1]).then_some(number)?);
        }
        let (number, end) = take_number(&mut rest)?;
        numbers.push(
            (end == b'\n' || (end == b'\r' && rest.first() == Some(&b'\n'))).then_some(number)?,
        );
    }
    Some(rest)
}

/// Takes a number and the byte after it. Eight digits are converted at once.
#[inline(always)]
fn take_number(rest: &mut &[u8]) -> Option<(u32, u8)> {
    let window: &[u8; WINDOW] = rest.first_chunk()?;
    let word = u64::from_le_bytes(*window.first_chunk()?) ^ ZEROS;
    // A digit is now below 10, so adding 118 leaves its top bit clear.
    let others = (word.wrapping_add(118 * EACH_BYTE) | word) & (0x80 * EACH_BYTE);
    let mut digits = (others.trailing_zeros() / 8) as usize;
    if digits == 0 || (word as u8 == 0 && digits > 1) {
        return None;
    }
    let word = word << (64 - 8 * digits);
    let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    let mut number = (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32;
    if others == 0 && window[8].is_ascii_digit() {
        (number, digits) = (10 * number + u32::from(window[8] - b'0'), 9);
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
