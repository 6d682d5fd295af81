//! Reachability labels by maxISCover (Yin et al.): the next centre is the one that covers the most
//! new pairs, divided by the largest intersection that it would leave among them.

use std::collections::BinaryHeap;

use super::{Condensed, Labels};

/// Ratios are compared as whole numbers, at this resolution.
const RESOLUTION: u64 = 1 << 20;

/// Centres are numbered in the order in which they were chosen.
pub(crate) fn with_small_intersections(graph: &Condensed) -> Labels<u32> {
    let count = graph.count();
    let (mut ancestors, mut descendants) = (Matrix::new(count), Matrix::new(count));
    for (vertex, predecessors) in graph.predecessors.iter().enumerate() {
        let mut row = vec![0; ancestors.words];
        row[vertex / 64] = 1 << (vertex % 64);
        predecessors
            .iter()
            .for_each(|&earlier| unite(&mut row, ancestors.row(earlier as usize).iter().copied()));
        members(&row)
            .for_each(|ancestor| descendants.row_mut(ancestor)[vertex / 64] |= 1 << (vertex % 64));
        ancestors.row_mut(vertex).copy_from_slice(&row);
    }
    let size = |row: &[u64]| row.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
    // Of equals, the one with the roundest number: that halves a path, where the first would peel it.
    let entry = |ratio: u64, centre: usize| (ratio, (centre + 1).trailing_zeros(), centre);
    let at_most = |centre| {
        entry(size(ancestors.row(centre)) * size(descendants.row(centre)) * RESOLUTION, centre)
    };
    let mut queue = BinaryHeap::from_iter((0..count).map(at_most));
    let mut cover = Cover { ancestors, descendants, covered: vec![Matrix::new(count)] };

    let (mut labels, mut chosen) = (Labels::new(count), 0);
    // Ratios hardly ever rise, so only the best is worked out again.
    while let Some((_, _, centre)) = queue.pop() {
        let Some(choice) = cover.choice(centre) else { continue };
        if queue.peek().is_some_and(|next| next.0 > choice.ratio) {
            queue.push(entry(choice.ratio, centre));
            continue;
        }
        choice.sources.iter().for_each(|&source| labels.outgoing[source].push(chosen));
        members(&choice.targets).for_each(|target| labels.incoming[target].push(chosen));
        cover.take(&choice);
        chosen += 1;
    }
    labels
}

struct Cover {
    ancestors: Matrix,
    descendants: Matrix,
    /// The pairs whose labels share more than 0 centres, more than 1, and so on.
    covered: Vec<Matrix>,
}

/// The vertices that a centre would join: only those that have a new pair through it.
struct Choice {
    sources: Vec<usize>,
    targets: Vec<u64>,
    /// The largest intersection among them so far.
    depth: usize,
    ratio: u64,
}

impl Cover {
    fn choice(&self, centre: usize) -> Option<Choice> {
        let reached = self.descendants.row(centre);
        let span = centre / 64..reached.iter().rposition(|&word| word != 0)? + 1;
        let (mut sources, mut targets, mut gain) = (Vec::new(), vec![0; reached.len()], 0);
        for source in members(self.ancestors.row(centre)) {
            let (earlier, covered) = (gain, &self.covered[0].row(source)[span.clone()]);
            for ((target, reached), covered) in
                targets[span.clone()].iter_mut().zip(&reached[span.clone()]).zip(covered)
            {
                *target |= reached & !covered;
                gain += u64::from((reached & !covered).count_ones());
            }
            sources.extend((gain > earlier).then_some(source));
        }
        let overlaps = |level: &&Matrix| {
            sources.iter().any(|&source| {
                level.row(source)[span.clone()]
                    .iter()
                    .zip(&targets[span.clone()])
                    .any(|(a, b)| a & b != 0)
            })
        };
        let depth = self.covered.iter().take_while(overlaps).count();
        (gain > 0).then(|| Choice {
            sources,
            targets,
            depth,
            ratio: gain * RESOLUTION / (depth as u64 + 1),
        })
    }

    fn take(&mut self, Choice { sources, targets, depth, .. }: &Choice) {
        if *depth == self.covered.len() {
            self.covered.push(Matrix::new(self.ancestors.count));
        }
        for &source in sources {
            let mut carried = targets.clone();
            for level in &mut self.covered[..=*depth] {
                for (word, carried) in level.row_mut(source).iter_mut().zip(&mut carried) {
                    (*word, *carried) = (*word | *carried, *word & *carried);
                }
            }
        }
    }
}

/// A bit for each pair of vertices.
struct Matrix {
    count: usize,
    words: usize,
    bits: Vec<u64>,
}

impl Matrix {
    fn new(count: usize) -> Self {
        Self { count, words: count.div_ceil(64), bits: vec![0; count * count.div_ceil(64)] }
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.words..][..self.words]
    }

    fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.bits[row * self.words..][..self.words]
    }
}

fn unite(row: &mut [u64], other: impl Iterator<Item = u64>) {
    row.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

fn members(row: &[u64]) -> impl Iterator<Item = usize> {
    row.iter().enumerate().flat_map(|(at, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * at + rest.trailing_zeros() as usize)
    })
}
