//! A batch as bytes: a small header, then arrays of slot numbers, groups and values.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::batch::{Batch, Draw, Slots};
use super::short_float::ShortFloat;
use crate::codec::{self, Malformed};

const BAD: Malformed = Malformed("a batch does not fit its link's plan");

#[derive(Serialize, Deserialize)]
struct Header {
    slots: SlotList,
    /// How many values there are, if messages share them.
    groups: Option<u32>,
    /// Bytes per value and their format, unless values are whole `f64`s.
    short: Option<(u8, ShortFloat)>,
    compressed_bytes: Option<u64>,
}

#[derive(Serialize, Deserialize)]
enum SlotList {
    All,
    Listed(u32),
    Drawn(Draw),
    AsBefore,
}

/// The length and element size of each array.
type Shape = [(usize, usize); 3];

impl Header {
    fn shape(&self, messages: usize, width: usize) -> Shape {
        let listed = if matches!(self.slots, SlotList::Listed(_)) { messages } else { 0 };
        let group_bytes = match self.groups {
            None | Some(..=1) => 0,
            Some(2..=0x100) => 1,
            Some(0x101..=0x1_0000) => 2,
            Some(_) => 4,
        };
        let values = self.groups.map_or(messages, |groups| groups as usize) * width;
        [
            (listed, 4),
            (messages, group_bytes),
            (values, self.short.map_or(8, |short| short.0.into())),
        ]
    }
}

impl Batch {
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let fit = |bits| ShortFloat::fit(&self.values, bits).map(|format| (bits / 8, format));
        let mut header = Header {
            slots: match &self.slots {
                Slots::All(_) => SlotList::All,
                Slots::AsBefore => SlotList::AsBefore,
                Slots::Listed(slots) => SlotList::Listed(slots.len() as u32),
                Slots::Drawn(draw, _) => SlotList::Drawn(*draw),
            },
            groups: self.groups.as_ref().map(|_| (self.values.len() / self.width) as u32),
            short: (self.bits < 64 && !self.is_empty()).then_some(self.bits).and_then(fit),
            compressed_bytes: None,
        };
        let shape = header.shape(self.len(), self.width);
        let compressed = self.compression.and_then(|level| {
            let mut body = Vec::new();
            self.write_arrays(&header, shape, &mut body);
            let packed = zstd::bulk::compress(&regrouped(&body, shape, true), level).ok()?;
            // The length itself takes up to nine bytes.
            (packed.len() + 9 < body.len()).then_some(packed)
        });
        header.compressed_bytes = compressed.as_ref().map(|packed| packed.len() as u64);
        codec::write(out, &header);
        match compressed {
            Some(packed) => out.extend(packed),
            None => self.write_arrays(&header, shape, out),
        }
    }

    fn write_arrays(&self, header: &Header, shape: Shape, out: &mut Vec<u8>) {
        if let Slots::Listed(slots) = &self.slots {
            // Gaps are small numbers, which compress well.
            let mut next = 0;
            let gaps = slots.iter().map(|&slot| slot - std::mem::replace(&mut next, slot + 1));
            write_numbers(out, shape[0], gaps);
        }
        write_numbers(out, shape[1], self.groups.iter().flatten().copied());
        match header.short {
            Some((_, format)) => {
                write_numbers(out, shape[2], self.values.iter().map(|&v| format.encode(v)))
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
            SlotList::All => Slots::All(slot_count),
            SlotList::AsBefore => Slots::AsBefore,
            SlotList::Listed(count) if count as usize <= slot_count => {
                Slots::Listed(vec![0; count as usize])
            }
            SlotList::Listed(_) => return Err(BAD),
            SlotList::Drawn(draw) => {
                let mut coin = draw.coins();
                Slots::Drawn(draw, (0..slot_count as u32).filter(|_| coin()).collect())
            }
        };
        let messages = slots.len();
        if header.groups.is_some_and(|groups| groups as usize > messages)
            || header.short.is_some_and(|(bytes, _)| !(1..=4).contains(&bytes))
        {
            return Err(BAD);
        }
        let shape = header.shape(messages, width);
        let body = read_body(input, &header, shape)?;
        let mut rest = &body[..];
        let [gaps, groups, values] =
            shape.map(|(length, size)| codec::take(&mut rest, length * size));

        if let Slots::Listed(slots) = &mut slots {
            let mut next = 0_u32;
            for (slot, gap) in slots.iter_mut().zip(read_numbers(gaps?, shape[0], |gap| gap)) {
                *slot = next
                    .checked_add(gap)
                    .filter(|&slot| (slot as usize) < slot_count)
                    .ok_or(BAD)?;
                next = *slot + 1;
            }
        }
        let groups = match header.groups {
            Some(count) => {
                let groups = read_numbers(groups?, shape[1], |group| group);
                Some(groups.iter().all(|&group| group < count).then_some(groups).ok_or(BAD)?)
            }
            None => None,
        };
        let values = match header.short {
            Some((_, format)) => read_numbers(values?, shape[2], |code| format.decode(code)),
            None => values?.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect(),
        };
        Ok(Self { width, slots, groups, values, bits: 64, compression: None })
    }
}

fn read_body<'a>(
    input: &mut &'a [u8],
    header: &Header,
    shape: Shape,
) -> Result<Cow<'a, [u8]>, Malformed> {
    let length = shape.iter().map(|(length, size)| length * size).sum();
    let Some(compressed_bytes) = header.compressed_bytes else {
        return codec::take(input, length).map(Cow::Borrowed);
    };
    match zstd::bulk::decompress(codec::take(input, compressed_bytes as usize)?, length) {
        Ok(planes) if planes.len() == length => Ok(regrouped(&planes, shape, false).into()),
        _ => Err(BAD),
    }
}

/// Puts all first bytes of each array together, then all second bytes, and so on; or undoes that.
/// High bytes vary little, and a compressor only sees it once they are neighbours.
fn regrouped(mut bytes: &[u8], shape: Shape, into_planes: bool) -> Vec<u8> {
    let mut out = Vec::with_capacity(bytes.len());
    for (length, size) in shape {
        let array;
        (array, bytes) = bytes.split_at(length * size);
        let stride = if into_planes { size } else { length };
        (0..stride).for_each(|start| out.extend(array.iter().skip(start).step_by(stride)));
    }
    out
}

fn write_numbers(
    out: &mut Vec<u8>,
    (length, size): (usize, usize),
    numbers: impl Iterator<Item = u32>,
) {
    fn fill<const SIZE: usize>(bytes: &mut [u8], numbers: impl Iterator<Item = u32>) {
        for (bytes, number) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(numbers) {
            bytes.copy_from_slice(&number.to_le_bytes()[..SIZE]);
        }
    }
    let start = out.len();
    out.resize(start + length * size, 0);
    match size {
        0 => {}
        1 => fill::<1>(&mut out[start..], numbers),
        2 => fill::<2>(&mut out[start..], numbers),
        3 => fill::<3>(&mut out[start..], numbers),
        _ => fill::<4>(&mut out[start..], numbers),
    }
}

fn read_numbers<T>(
    bytes: &[u8],
    (length, size): (usize, usize),
    convert: impl Fn(u32) -> T,
) -> Vec<T> {
    fn read<const SIZE: usize, T>(bytes: &[u8], convert: impl Fn(u32) -> T) -> Vec<T> {
        let widen = |bytes: &[u8; SIZE]| {
            let mut wide = [0; 4];
            wide[..SIZE].copy_from_slice(bytes);
            convert(u32::from_le_bytes(wide))
        };
        bytes.as_chunks().0.iter().map(widen).collect()
    }
    match size {
        0 => (0..length).map(|_| convert(0)).collect(),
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
    use crate::Combiner;
    use crate::kernel::Field;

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
                batch.into_field(&mut Field::<[f64; 2]>::new(SLOTS, Combiner::Sum), Combiner::Sum);
            }
        }
    }
}
