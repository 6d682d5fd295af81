//! A batch as bytes: a small header, and then arrays of slot numbers, groups and values.

use std::borrow::Cow;

use pregion_common::codec::{self, Malformed};
use serde::{Deserialize, Serialize};

use super::batch::{Batch, SeededSample, Slots};
use super::short_float::ShortFloat;

const MISFIT: Malformed = Malformed("a batch does not fit its link's plan");
/// The most that stating a compressed body's length adds to the header.
const LENGTH_FIELD_BYTES: usize = 9;

#[derive(Serialize, Deserialize)]
struct Header {
    slots: SlotsHeader,
    /// How many values there are, if messages share them.
    groups: Option<u32>,
    /// Bytes per number and their format, unless they are whole `f64`s.
    short_floats: Option<(u8, ShortFloat)>,
    compressed_bytes: Option<u64>,
}

/// [`Slots`] without their list.
#[derive(Serialize, Deserialize)]
enum SlotsHeader {
    All,
    Listed(u32),
    Sampled(SeededSample),
    AsBefore,
}

/// An array of little-endian numbers. One with elements of no bytes holds zeros.
#[derive(Clone, Copy)]
struct ArrayLayout {
    length: usize,
    element_bytes: usize,
}

/// The arrays that follow the header, in order.
#[derive(Clone, Copy)]
struct BodyLayout {
    /// Each listed slot's distance from the one before. Such small numbers compress well.
    gaps: ArrayLayout,
    groups: ArrayLayout,
    values: ArrayLayout,
}

impl Header {
    fn layout(&self, messages: usize, width: usize) -> BodyLayout {
        let listed = if matches!(self.slots, SlotsHeader::Listed(_)) { messages } else { 0 };
        let group_bytes = match self.groups {
            None | Some(..=1) => 0,
            Some(2..=0x100) => 1,
            Some(0x101..=0x1_0000) => 2,
            Some(_) => 4,
        };
        let numbers = self.groups.map_or(messages, |groups| groups as usize) * width;
        let number_bytes = self.short_floats.map_or(size_of::<f64>(), |(bytes, _)| bytes.into());
        BodyLayout {
            gaps: ArrayLayout { length: listed, element_bytes: size_of::<u32>() },
            groups: ArrayLayout { length: messages, element_bytes: group_bytes },
            values: ArrayLayout { length: numbers, element_bytes: number_bytes },
        }
    }
}

impl ArrayLayout {
    fn bytes(self) -> usize {
        self.length * self.element_bytes
    }
}

impl BodyLayout {
    fn arrays(self) -> [ArrayLayout; 3] {
        [self.gaps, self.groups, self.values]
    }
}

impl Batch {
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let mut header = self.header();
        let layout = header.layout(self.len(), self.width);
        let compressed = self.compression.and_then(|level| {
            let mut body = Vec::new();
            self.write_body(&header, layout, &mut body);
            let shuffled = transpose_arrays(&body, layout, |array| array.element_bytes);
            let compressed = zstd::bulk::compress(&shuffled, level).ok()?;
            (compressed.len() + LENGTH_FIELD_BYTES < body.len()).then_some(compressed)
        });
        header.compressed_bytes = compressed.as_ref().map(|bytes| bytes.len() as u64);
        codec::write(out, &header);
        match compressed {
            Some(bytes) => out.extend(bytes),
            None => self.write_body(&header, layout, out),
        }
    }

    fn header(&self) -> Header {
        let slots = match &self.slots {
            Slots::All(_) => SlotsHeader::All,
            Slots::AsBefore => SlotsHeader::AsBefore,
            Slots::Listed(slots) => SlotsHeader::Listed(slots.len() as u32),
            Slots::Sampled(sample, _) => SlotsHeader::Sampled(*sample),
        };
        let short_floats = if self.bits < 64 && !self.is_empty() {
            ShortFloat::fit(&self.values, self.bits).map(|format| (self.bits / 8, format))
        } else {
            None
        };
        let groups = self.groups.as_ref().map(|_| (self.values.len() / self.width) as u32);
        Header { slots, groups, short_floats, compressed_bytes: None }
    }

    fn write_body(&self, header: &Header, layout: BodyLayout, out: &mut Vec<u8>) {
        if let Slots::Listed(slots) = &self.slots {
            let mut next = 0;
            let gaps = slots.iter().map(|&slot| slot - std::mem::replace(&mut next, slot + 1));
            write_numbers(out, layout.gaps, gaps);
        }
        write_numbers(out, layout.groups, self.groups.iter().flatten().copied());
        match header.short_floats {
            Some((_, format)) => {
                let codes = self.values.iter().map(|&value| format.encode(value));
                write_numbers(out, layout.values, codes);
            }
            None => out.extend_from_slice(bytemuck::cast_slice(&self.values)),
        }
    }

    /// Reads a batch for a plan of `slot_count` slots. Its size is bounded by the plan's.
    pub(crate) fn read(
        input: &mut &[u8],
        slot_count: usize,
        width: usize,
    ) -> Result<Self, Malformed> {
        let header: Header = codec::read(input)?;
        let mut slots = match header.slots {
            SlotsHeader::All => Slots::All(slot_count),
            SlotsHeader::AsBefore => Slots::AsBefore,
            SlotsHeader::Listed(count) if count as usize > slot_count => return Err(MISFIT),
            SlotsHeader::Listed(count) => Slots::Listed(vec![0; count as usize]),
            SlotsHeader::Sampled(sample) => {
                let mut is_kept = sample.coin_flips();
                Slots::Sampled(sample, (0..slot_count as u32).filter(|_| is_kept()).collect())
            }
        };
        let messages = slots.len();
        if header.groups.is_some_and(|groups| groups as usize > messages)
            || header.short_floats.is_some_and(|(bytes, _)| !(1..=4).contains(&bytes))
        {
            return Err(MISFIT);
        }

        let layout = header.layout(messages, width);
        let body = read_body(input, &header, layout)?;
        let mut rest = &body[..];
        let gaps = codec::take(&mut rest, layout.gaps.bytes())?;
        let groups = codec::take(&mut rest, layout.groups.bytes())?;
        let values = codec::take(&mut rest, layout.values.bytes())?;

        if let Slots::Listed(slots) = &mut slots {
            fill_from_gaps(slots, read_numbers(gaps, layout.gaps, |gap| gap), slot_count)?;
        }
        let groups = match header.groups {
            Some(count) => {
                let groups = read_numbers(groups, layout.groups, |group| group);
                if groups.iter().any(|&group| group >= count) {
                    return Err(MISFIT);
                }
                Some(groups)
            }
            None => None,
        };
        let values = match header.short_floats {
            Some((_, format)) => read_numbers(values, layout.values, |code| format.decode(code)),
            None => values.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect(),
        };
        Ok(Self { width, slots, groups, values, bits: 64, compression: None })
    }
}

fn fill_from_gaps(slots: &mut [u32], gaps: Vec<u32>, slot_count: usize) -> Result<(), Malformed> {
    let mut next = 0_u32;
    for (slot, gap) in slots.iter_mut().zip(gaps) {
        *slot = next.checked_add(gap).filter(|&slot| (slot as usize) < slot_count).ok_or(MISFIT)?;
        next = *slot + 1;
    }
    Ok(())
}

fn read_body<'a>(
    input: &mut &'a [u8],
    header: &Header,
    layout: BodyLayout,
) -> Result<Cow<'a, [u8]>, Malformed> {
    let length = layout.arrays().into_iter().map(ArrayLayout::bytes).sum();
    let Some(compressed_bytes) = header.compressed_bytes else {
        return codec::take(input, length).map(Cow::Borrowed);
    };
    match zstd::bulk::decompress(codec::take(input, compressed_bytes as usize)?, length) {
        Ok(shuffled) if shuffled.len() == length => {
            Ok(transpose_arrays(&shuffled, layout, |array| array.length).into())
        }
        _ => Err(MISFIT),
    }
}

/// Transposes each array, taken as a matrix of bytes whose rows are `row_length` long.
///
/// With rows of one element this is a byte shuffle: all first bytes come together, then all second
/// bytes, and so on. High bytes vary little, and a compressor sees that only once they are
/// neighbours. Rows as long as the array has elements undo it.
fn transpose_arrays(
    mut body: &[u8],
    layout: BodyLayout,
    row_length: fn(ArrayLayout) -> usize,
) -> Vec<u8> {
    let mut out = Vec::with_capacity(body.len());
    for array in layout.arrays() {
        let (bytes, rest) = body.split_at(array.bytes());
        let stride = row_length(array);
        for column in 0..stride {
            out.extend(bytes.iter().skip(column).step_by(stride));
        }
        body = rest;
    }
    out
}

fn write_numbers(out: &mut Vec<u8>, array: ArrayLayout, numbers: impl Iterator<Item = u32>) {
    fn fill<const SIZE: usize>(bytes: &mut [u8], numbers: impl Iterator<Item = u32>) {
        for (bytes, number) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(numbers) {
            bytes.copy_from_slice(&number.to_le_bytes()[..SIZE]);
        }
    }
    let start = out.len();
    out.resize(start + array.bytes(), 0);
    match array.element_bytes {
        0 => {}
        1 => fill::<1>(&mut out[start..], numbers),
        2 => fill::<2>(&mut out[start..], numbers),
        3 => fill::<3>(&mut out[start..], numbers),
        _ => fill::<4>(&mut out[start..], numbers),
    }
}

fn read_numbers<T>(bytes: &[u8], array: ArrayLayout, convert: impl Fn(u32) -> T) -> Vec<T> {
    fn read<const SIZE: usize, T>(bytes: &[u8], convert: impl Fn(u32) -> T) -> Vec<T> {
        let widen = |bytes: &[u8; SIZE]| {
            let mut wide = [0; 4];
            wide[..SIZE].copy_from_slice(bytes);
            convert(u32::from_le_bytes(wide))
        };
        bytes.as_chunks().0.iter().map(widen).collect()
    }
    match array.element_bytes {
        0 => (0..array.length).map(|_| convert(0)).collect(),
        1 => read::<1, T>(bytes, convert),
        2 => read::<2, T>(bytes, convert),
        3 => read::<3, T>(bytes, convert),
        _ => read::<4, T>(bytes, convert),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::kernel::MessageBuffer;
    use crate::program::Combiner;

    const SLOTS: usize = 400;

    prop_compose! {
        fn batches()(
            listed in prop::option::of(prop::collection::btree_set(0..SLOTS as u32, 0..SLOTS)),
            groups in prop::option::of(1..300_usize),
            bits in prop::sample::select(&[16_u8, 24, 32, 64][..]),
            compression in prop::option::of(Just(1)),
        ) -> Batch {
            let slots = listed.map_or(Slots::All(SLOTS), |listed| Slots::Listed(Vec::from_iter(listed)));
            let count = groups.map_or(slots.len(), |groups| groups.min(slots.len()));
            let groups = groups.map(|_| (0..slots.len()).map(|at| (at % count) as u32).collect());
            let values = (0..2 * count).map(|at| (at % 50) as f64 - 7.0).collect();
            Batch { width: 2, slots, groups, values, bits, compression }
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]

        #[test]
        fn a_batch_survives_the_wire(batch in batches()) {
            let mut bytes = Vec::new();
            batch.write(&mut bytes);
            let mut input = bytes.as_slice();
            let read = Batch::read(&mut input, SLOTS, 2);
            prop_assert_eq!(read, Ok(Batch { bits: 64, compression: None, ..batch }));
            prop_assert!(input.is_empty());
        }

        #[test]
        fn a_damaged_batch_is_refused_or_fits_the_plan(batch in batches(), at in 0..24_usize, byte: u8) {
            let mut bytes = Vec::new();
            batch.write(&mut bytes);
            let at = at % bytes.len();
            prop_assert!(Batch::read(&mut &bytes[..at], SLOTS, 2).is_err());
            bytes[at] = byte;
            if let Ok(batch) = Batch::read(&mut bytes.as_slice(), SLOTS, 2) {
                prop_assert!(batch.len() <= SLOTS);
                batch.into_slots(&mut MessageBuffer::<[f64; 2]>::new(SLOTS, Combiner::Sum), Combiner::Sum);
            }
        }
    }
}
