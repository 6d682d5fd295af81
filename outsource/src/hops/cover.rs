//! Reachability labels by maxISCover (Yin et al.): the next centre is the one that covers the most
//! new pairs, divided by the largest intersection that it would leave among them.

use std::collections::BinaryHeap;

use super::matrix::{Matrix, intersect, members};
use super::{Condensed, Labels};

/// Ratios are compared as whole numbers, at this resolution.
const RESOLUTION: u64 = 1 << 20;
/// The labels may grow by one part in so many for the sake of a smaller intersection.
const GROWTH_ALLOWED: usize = 10;

/// Centres are numbered in the order in which they were chosen.
///
/// Often only a few pairs have the largest intersection, and yet every pair is padded to it. So the
/// cover is made again under ever lower bounds, for as long as that is cheap.
pub(crate) fn with_small_intersections(graph: &Condensed) -> Labels<u32> {
    let closure = Closure::new(graph);
    let size =
        |labels: &Labels<u32>| labels.outgoing.iter().chain(&labels.incoming).flatten().count();
    let (mut labels, largest) = Cover::complete(&closure, usize::MAX);
    let most = size(&labels) + size(&labels) / GROWTH_ALLOWED;
    for bound in (1..largest).rev() {
        let (bounded, _) = Cover::complete(&closure, bound);
        if size(&bounded) > most {
            break;
        }
        labels = bounded;
    }
    labels
}

/// Each vertex is among its own ancestors and descendants.
struct Closure {
    ancestors: Matrix,
    descendants: Matrix,
}

impl Closure {
    fn new(graph: &Condensed) -> Self {
        let count = graph.count();
        let (mut ancestors, mut descendants) = (Matrix::new(count), Matrix::new(count));
        for (vertex, predecessors) in graph.predecessors.iter().enumerate() {
            let mut row = ancestors.row(vertex).to_vec();
            row[vertex / 64] = 1 << (vertex % 64);
            for &earlier in predecessors {
                row.iter_mut()
                    .zip(ancestors.row(earlier as usize))
                    .for_each(|(word, other)| *word |= other);
            }
            members(&row).for_each(|ancestor| {
                descendants.row_mut(ancestor)[vertex / 64] |= 1 << (vertex % 64)
            });
            ancestors.row_mut(vertex).copy_from_slice(&row);
        }
        Self { ancestors, descendants }
    }

    fn pairs_through(&self, centre: usize) -> u64 {
        let size = |row: &[u64]| row.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
        size(self.ancestors.row(centre)) * size(self.descendants.row(centre))
    }
}

struct Cover<'a> {
    closure: &'a Closure,
    /// The pairs whose labels share more than 0 centres, more than 1, and so on.
    covered: Vec<Matrix>,
    labels: Labels<u32>,
    centres: u32,
}

/// The vertices that a centre would join: only those that have a new pair through it.
struct Choice {
    sources: Vec<usize>,
    targets: Vec<u64>,
    /// The largest intersection among them so far.
    depth: usize,
    ratio: u64,
}

impl<'a> Cover<'a> {
    /// Labels with no intersection above `bound`, and their largest.
    fn complete(closure: &'a Closure, bound: usize) -> (Labels<u32>, usize) {
        let count = closure.ancestors.count();
        let mut cover = Self {
            closure,
            covered: vec![Matrix::new(count)],
            labels: Labels::new(count),
            centres: 0,
        };
        // Of equals, the one with the roundest number: that halves a path, where the first would peel it.
        let entry = |ratio: u64, centre: usize| (ratio, (centre + 1).trailing_zeros(), centre);
        let mut queue = BinaryHeap::from_iter(
            (0..count).map(|centre| entry(closure.pairs_through(centre) * RESOLUTION, centre)),
        );
        // Ratios hardly ever rise, so only the best is worked out again.
        while let Some((_, _, centre)) = queue.pop() {
            let Some(mut choice) = cover.choice(centre, members(closure.ancestors.row(centre)))
            else {
                continue;
            };
            if queue.peek().is_some_and(|next| next.0 > choice.ratio) {
                queue.push(entry(choice.ratio, centre));
                continue;
            }
            if let Some(full) = cover.covered.get(bound - 1) {
                choice.sources.retain(|&source| !intersect(full.row(source), &choice.targets));
                choice.depth = choice.depth.min(bound - 1);
            }
            cover.take(&choice);
        }
        // A centre with one source adds to no intersection, so it can take what the bound left over.
        for source in 0..count {
            if let Some(choice) = cover.choice(source, [source].into_iter()) {
                cover.take(&choice);
            }
        }
        (cover.labels, cover.covered.len())
    }

    fn choice(&self, centre: usize, ancestors: impl Iterator<Item = usize>) -> Option<Choice> {
        let reached = self.closure.descendants.row(centre);
        let span = centre / 64..reached.iter().rposition(|&word| word != 0)? + 1;
        let (mut sources, mut targets, mut gain) = (Vec::new(), vec![0; reached.len()], 0);
        for source in ancestors {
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
            sources
                .iter()
                .any(|&source| intersect(&level.row(source)[span.clone()], &targets[span.clone()]))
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
        if sources.is_empty() {
            return;
        }
        if *depth == self.covered.len() {
            self.covered.push(Matrix::new(self.labels.incoming.len()));
        }
        members(targets).for_each(|target| self.labels.incoming[target].push(self.centres));
        for &source in sources {
            self.labels.outgoing[source].push(self.centres);
            let mut carried = targets.clone();
            for level in &mut self.covered[..=*depth] {
                for (word, carried) in level.row_mut(source).iter_mut().zip(&mut carried) {
                    (*word, *carried) = (*word | *carried, *word & *carried);
                }
            }
        }
        self.centres += 1;
    }
}
