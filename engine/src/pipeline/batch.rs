use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::kernel::Field;
use crate::{Combiner, Message};

/// The messages that cross one link in one superstep.
///
/// Stages change it at the sender. Its wire form describes itself, so the receiver needs no stages.
#[derive(Debug, Clone, PartialEq)]
pub struct Batch {
    pub(super) width: usize,
    pub(super) slots: Slots,
    /// For each message, which value it takes, if messages share values.
    pub(super) groups: Option<Vec<u32>>,
    pub(super) values: Vec<f64>,
    pub(super) bits: u8,
    pub(super) compression: Option<i32>,
}

/// Which slots of the link's plan have a message.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Slots {
    All(usize),
    /// In rising order.
    Listed(Vec<u32>),
    /// The receiver can draw this list again, so it need not be sent.
    Drawn(Draw, Vec<u32>),
}

impl Slots {
    pub fn len(&self) -> usize {
        match self {
            Self::All(count) => *count,
            Self::Listed(slots) | Self::Drawn(_, slots) => slots.len(),
        }
    }
}

/// A seeded choice of slots.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Draw {
    pub seed: u64,
    pub rate: f64,
}

impl Draw {
    pub fn coins(self) -> impl FnMut() -> bool {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let bound = (self.rate * 2_f64.powi(32)) as u64;
        move || u64::from(rng.next_u32()) < bound
    }
}

impl Batch {
    pub(crate) fn from_field<M: Message>(field: &Field<M>) -> Self {
        let all = field.values();
        let (slots, values) = match field.sparse() {
            None => (Slots::All(all.len()), bytemuck::cast_slice(all).to_vec()),
            Some(used) => {
                let values = used.iter().flat_map(|&slot| all[slot as usize].values());
                (Slots::Listed(used.to_vec()), values.copied().collect())
            }
        };
        Self { width: M::WIDTH, slots, groups: None, values, bits: 64, compression: None }
    }

    pub(crate) fn into_field<M: Message>(mut self, field: &mut Field<M>, combiner: Combiner) {
        self.ungroup();
        let messages: &[M] = bytemuck::cast_slice(&self.values);
        match &self.slots {
            Slots::All(_) => field.dense().copy_from_slice(messages),
            Slots::Listed(slots) | Slots::Drawn(_, slots) => {
                field.clear();
                slots
                    .iter()
                    .zip(messages)
                    .for_each(|(&slot, &message)| field.add(slot, message, combiner));
                field.settle();
            }
        }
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
            Slots::Listed(slots) | Slots::Drawn(_, slots) => slots,
        };
        let mut kept = 0;
        for at in 0..slots.len() {
            let value = at * self.width..(at + 1) * self.width;
            let is_kept = keep(&self.values[value.clone()]);
            slots[kept] = slots[at];
            value
                .enumerate()
                .for_each(|(part, from)| self.values[kept * self.width + part] = self.values[from]);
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
