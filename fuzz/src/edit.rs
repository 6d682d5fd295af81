//! Changes to bytes that were sound. A binary target's input is a list of these, so that all but a
//! few places stay sound and the fuzzer gets past the first checks.

use arbitrary::Arbitrary;

/// More seldom leave anything that decodes.
pub const MOST_EDITS: usize = 12;

const FLOATS: [f64; 10] =
    [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, f64::MIN, 5e-324, 1e18, -1.0, 0.0, 1.0];
const NUMERALS: [&str; 10] = [
    "-1",
    "0",
    "1e-320",
    "1e308",
    "1e30",
    "4294967295",
    "18446744073709551615",
    "nan",
    "null",
    "[]",
];

/// One change at one place.
#[derive(Debug, Arbitrary)]
pub struct Edit {
    /// Taken modulo the length.
    pub at: u16,
    pub change: Change,
}

#[derive(Debug, Arbitrary)]
pub enum Change {
    Set1(u8),
    Set4([u8; 4]),
    Set8([u8; 8]),
    Add(i8),
    /// Writes one of [`FLOATS`].
    Float(u8),
    /// Puts bincode's form of a large number in place of a one-byte one.
    Bincode {
        number: u64,
        shift: u8,
    },
    /// The same in LEB128, which Parquet uses.
    Leb128 {
        number: u64,
        shift: u8,
    },
    /// Puts one of [`NUMERALS`] in place of a number in text.
    Numeral(u8),
    Insert(Vec<u8>),
    Remove(u8),
    /// Inserts a copy of other bytes.
    Repeat {
        from: u16,
        length: u8,
    },
    CutShort,
}

/// Makes the first [`MOST_EDITS`] of `edits`.
pub fn apply(edits: &[Edit], bytes: &mut Vec<u8>) {
    edits.iter().take(MOST_EDITS).for_each(|edit| edit.apply(bytes));
}

impl Edit {
    pub fn apply(&self, bytes: &mut Vec<u8>) {
        let at = usize::from(self.at) % (bytes.len() + 1);
        let rest = &bytes[at..];
        let (removed, inserted) = match self.change {
            Change::Set1(byte) => (1, vec![byte]),
            Change::Set4(new) => (4, new.to_vec()),
            Change::Set8(new) => (8, new.to_vec()),
            Change::Add(step) => {
                (1, Vec::from_iter(rest.first().map(|byte| byte.wrapping_add_signed(step))))
            }
            Change::Float(choice) => (8, crate::pick(&FLOATS, choice).to_le_bytes().to_vec()),
            Change::Bincode { number, shift } => (1, bincode(number >> (shift % 64))),
            Change::Leb128 { number, shift } => (1, leb128(number >> (shift % 64))),
            Change::Numeral(choice) => {
                let old = rest.iter().take_while(|byte| b"0123456789.".contains(byte));
                (old.count(), crate::pick(&NUMERALS, choice).as_bytes().to_vec())
            }
            Change::Insert(ref new) => (0, new.clone()),
            Change::Remove(length) => (length.into(), Vec::new()),
            Change::Repeat { from, length } => {
                let from = usize::from(from) % (bytes.len() + 1);
                (0, bytes[from..].iter().take(length.into()).copied().collect())
            }
            Change::CutShort => (rest.len(), Vec::new()),
        };
        bytes.splice(at..bytes.len().min(at + removed), inserted);
    }
}

fn bincode(number: u64) -> Vec<u8> {
    match u32::try_from(number) {
        Ok(number) => [&[252][..], &number.to_le_bytes()].concat(),
        Err(_) => [&[253][..], &number.to_le_bytes()].concat(),
    }
}

fn leb128(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
    bytes
}
