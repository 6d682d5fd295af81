use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::kernel::MessageBuffer;
use crate::program::{Combiner, Message};

/// The messages that cross one link in one superstep.
///
/// Stages change it at the sender. Its wire form describes itself, so the receiver needs no stages.
#[derive(Debug, Clone, PartialEq)]
pub struct Batch {
    /// How many `f64`s make one value.
    pub(super) width: usize,
    pub(super) slots: Slots,
    /// For each message, which value it takes, if messages share values.
    pub(super) groups: Option<Vec<u32>>,
    pub(super) values: Vec<f64>,
    /// The bits for each `f64` on the wire.
    pub(super) bits: u8,
    /// The Zstandard level, if it is to be compressed.
    pub(super) compression: Option<i32>,
}

/// Which slots of the link's plan have a message.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Slots {
    All(usize),
    /// In rising order.
    Listed(Vec<u32>),
    /// The receiver can draw this list again, so it need not be sent.
    Sampled(SeededSample, Vec<u32>),
    /// The receiver keeps the last batch.
    AsBefore,
}

impl Slots {
    pub fn len(&self) -> usize {
        match self {
            Self::All(count) => *count,
            Self::AsBefore => 0,
            Self::Listed(slots) | Self::Sampled(_, slots) => slots.len(),
        }
    }
}

/// A random sample of slots, which both ends can draw.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct SeededSample {
    pub seed: u64,
    pub rate: f64,
}

impl SeededSample {
    /// Says of each slot in turn whether it is kept.
    pub fn coin_flips(self) -> impl FnMut() -> bool {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let bound = (self.rate * 2_f64.powi(32)) as u64;
        move || u64::from(rng.next_u32()) < bound
    }
}

impl Batch {
    /// Takes the first `width` values of each message.
    pub(crate) fn from_slots<M: Message>(buffer: &MessageBuffer<M>, width: usize) -> Self {
        let all = buffer.values();
        let in_use = |slot: usize| &all[slot].values()[..width];
        let (slots, values) = match buffer.used_positions() {
            None if width == M::WIDTH => {
                (Slots::All(all.len()), bytemuck::cast_slice(all).to_vec())
            }
            None => (Slots::All(all.len()), (0..all.len()).flat_map(in_use).copied().collect()),
            Some(used) => (
                Slots::Listed(used.to_vec()),
                used.iter().flat_map(|&slot| in_use(slot as usize)).copied().collect(),
            ),
        };
        Self { width, slots, groups: None, values, bits: 64, compression: None }
    }

    pub(crate) fn into_slots<M: Message>(
        mut self,
        buffer: &mut MessageBuffer<M>,
        combiner: Combiner,
    ) {
        self.ungroup();
        if matches!(self.slots, Slots::All(_)) && self.width == M::WIDTH {
            match bytemuck::try_cast_vec(self.values) {
                Ok(messages) => return buffer.replace(messages),
                Err((_, values)) => self.values = values,
            }
        }
        // A constant for scalars, so that their loop has no inner one.
        let width = if M::WIDTH == 1 { 1 } else { self.width };
        let messages = self.values.chunks_exact(width).map(|values| {
            let mut message: M = combiner.identity();
            message.values_mut()[..width].copy_from_slice(values);
            message
        });
        match &self.slots {
            Slots::AsBefore => {}
            Slots::All(_) => buffer
                .dense_mut()
                .iter_mut()
                .zip(messages)
                .for_each(|(slot, message)| *slot = message),
            Slots::Listed(slots) | Slots::Sampled(_, slots) => {
                buffer.clear();
                for (&slot, message) in slots.iter().zip(messages) {
                    buffer.add(slot, message, combiner);
                }
                buffer.finish_adding();
            }
        }
    }

    /// Whether it only tells the receiver to keep the last one.
    pub(crate) fn is_held(&self) -> bool {
        self.slots == Slots::AsBefore
    }

    /// How many messages there are.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many numbers make one value.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The values, one after another: one per message, or after `combine` one per group.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The values, to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Drops each message for which `keep` is false. Those left then carry their slot's number.
    pub fn retain(&mut self, mut keep: impl FnMut(&[f64]) -> bool) {
        self.ungroup();
        let mut slots = match std::mem::replace(&mut self.slots, Slots::All(0)) {
            Slots::All(count) => (0..count as u32).collect(),
            Slots::AsBefore => Vec::new(),
            Slots::Listed(slots) | Slots::Sampled(_, slots) => slots,
        };
        let mut kept = 0;
        for at in 0..slots.len() {
            let value = at * self.width..(at + 1) * self.width;
            let is_kept = keep(&self.values[value.clone()]);
            // Copying first and deciding after avoids a branch that sampling makes unpredictable.
            slots[kept] = slots[at];
            for (part, from) in value.enumerate() {
                self.values[kept * self.width + part] = self.values[from];
            }
            kept += usize::from(is_kept);
        }
        slots.truncate(kept);
        self.values.truncate(kept * self.width);
        self.slots = Slots::Listed(slots);
    }

    /// How many messages take each value.
    pub(super) fn group_sizes(&self) -> Vec<u32> {
        let Some(groups) = &self.groups else { return vec![1; self.len()] };
        let mut sizes = vec![0; self.values.len() / self.width];
        groups.iter().for_each(|&group| sizes[group as usize] += 1);
        sizes
    }

    /// Gives each message a value of its own.
    pub(super) fn ungroup(&mut self) {
        if let Some(groups) = self.groups.take() {
            let value = |group: u32| &self.values[group as usize * self.width..][..self.width];
            self.values = groups.into_iter().flat_map(value).copied().collect();
        }
    }
}
