//! Adds dummy centres, so that neither the size of an intersection nor the length of a label tells
//! the server whether there is a path.
//!
//! If the largest intersection has I centres, there are I *layers* of surrogates. In layer l, a
//! source u shares one surrogate with each target v with which it shares at most l real centres.
//! Every pair then shares exactly I centres.
//!
//! A surrogate for each target would make out-labels as long as the graph. But the targets that a
//! source needs have long runs of consecutive numbers, so a surrogate stands for an aligned *block*
//! of targets. It is in the in-labels of that block, and in each out-label that needs all of it.

use std::collections::HashMap;

use crate::two_hop::TwoHopLabels;

/// The sizes of blocks are the powers of this. A larger base shortens the in-labels, which hold
/// the ciphertexts, and lengthens the out-labels.
const BLOCK_SIZE_BASE: usize = 8;

/// Labels with their surrogates and padding.
pub(super) struct PaddedLabels {
    pub labels: TwoHopLabels<u32>,
    /// Real centres have the lowest numbers.
    real_centre_count: u32,
    pub centre_count: u32,
    /// How many centres every pair shares.
    intersection_size: u8,
}

/// Consecutive targets. `start` is a multiple of `size`, and the block may reach past the last
/// vertex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Block {
    start: usize,
    size: usize,
}

impl PaddedLabels {
    /// No label ends up shorter than the longest on its side by more than the fraction `delta`.
    pub fn new(real: TwoHopLabels<u32>, delta: f64) -> Self {
        let counter = IntersectionCounter::new(&real);
        let real_centre_count = counter.targets_by_centre.len() as u32;
        let all_sizes = real.outgoing.iter().flat_map(|label| counter.intersection_sizes(label));
        let intersection_size = all_sizes.max().unwrap_or(0);

        let mut padded = Self {
            labels: real,
            real_centre_count,
            centre_count: real_centre_count,
            intersection_size,
        };
        padded.add_surrogates(&counter);
        padded.pad_lengths(delta);
        padded
    }

    pub fn is_real(&self, centre: u32) -> bool {
        centre < self.real_centre_count
    }

    /// A sentence for the user.
    pub fn summary(&self) -> String {
        format!(
            "every intersection has {} centre(s); out-labels have up to {}, and in-labels up to {}",
            self.intersection_size,
            max_length(&self.labels.outgoing),
            max_length(&self.labels.incoming),
        )
    }

    fn add_surrogates(&mut self, counter: &IntersectionCounter) {
        let mut surrogates: HashMap<(u8, Block), u32> = HashMap::new();
        for source in 0..self.labels.outgoing.len() {
            let real_sizes = counter.intersection_sizes(&self.labels.outgoing[source]);
            for layer in 0..self.intersection_size {
                for block in blocks_in_layer(&real_sizes, layer) {
                    let known = surrogates.entry((layer, block));
                    let surrogate = *known.or_insert_with(|| self.new_surrogate(block));
                    self.labels.outgoing[source].push(surrogate);
                }
            }
        }
    }

    /// Adds a centre to the in-labels of `block`, and returns its number.
    fn new_surrogate(&mut self, block: Block) -> u32 {
        let surrogate = self.centre_count;
        self.centre_count += 1;
        for label in self.labels.incoming[block.start..].iter_mut().take(block.size) {
            label.push(surrogate);
        }
        surrogate
    }

    /// Out-labels and in-labels are padded with different centres, so that no intersection grows.
    fn pad_lengths(&mut self, delta: f64) {
        for labels in [&mut self.labels.outgoing, &mut self.labels.incoming] {
            let min_length = ((1.0 - delta) * max_length(labels) as f64).ceil() as usize;
            for label in labels {
                let missing = min_length.saturating_sub(label.len()) as u32;
                label.extend(self.centre_count..self.centre_count + missing);
            }
            self.centre_count += min_length as u32;
        }
    }
}

/// The real in-labels as an inverted index, to intersect one out-label with all of them at once.
struct IntersectionCounter {
    vertex_count: usize,
    targets_by_centre: Vec<Vec<usize>>,
}

impl IntersectionCounter {
    fn new(real: &TwoHopLabels<u32>) -> Self {
        let centre_count = real.incoming.iter().flatten().max().map_or(0, |last| last + 1);
        let mut targets_by_centre = vec![Vec::new(); centre_count as usize];
        for (target, label) in real.incoming.iter().enumerate() {
            for &centre in label {
                targets_by_centre[centre as usize].push(target);
            }
        }
        Self { vertex_count: real.incoming.len(), targets_by_centre }
    }

    /// How many centres each target shares with `out_label`, which must have only real ones.
    fn intersection_sizes(&self, out_label: &[u32]) -> Vec<u8> {
        let mut sizes = vec![0; self.vertex_count];
        for &centre in out_label {
            for &target in &self.targets_by_centre[centre as usize] {
                sizes[target] += 1;
            }
        }
        sizes
    }
}

/// The fewest blocks that cover exactly the targets whose real intersection is at most `layer`.
fn blocks_in_layer(real_sizes: &[u8], layer: u8) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut start = 0;
    while start < real_sizes.len() {
        if real_sizes[start] > layer {
            start += 1;
            continue;
        }
        let run_end = start + real_sizes[start..].iter().take_while(|&&size| size <= layer).count();
        while start < run_end {
            let block = largest_block(start, run_end, real_sizes.len());
            blocks.push(block);
            start += block.size;
        }
    }
    blocks
}

/// The largest block at `start` that has no target from `run_end` on.
fn largest_block(start: usize, run_end: usize, vertex_count: usize) -> Block {
    let mut size = 1;
    while start + size < vertex_count {
        let larger = size * BLOCK_SIZE_BASE;
        let stays_in_run = start + larger <= run_end || run_end == vertex_count;
        if !start.is_multiple_of(larger) || !stays_in_run {
            break;
        }
        size = larger;
    }
    Block { start, size }
}

fn max_length(labels: &[Vec<u32>]) -> usize {
    labels.iter().map(Vec::len).max().unwrap_or(0)
}
