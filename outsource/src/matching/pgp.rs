//! The paper's PGP: backtracking straight on the succinct graph, with no decomposition.
//!
//! Every match is a shift of one that starts in the first column, so only those are listed. A dead
//! end returns the pattern vertices that it is due to, and the search skips other choices for all
//! the rest (failing sets, by Han, Kim, Gu, Park and Han).

use std::cmp::Reverse;
use std::collections::HashMap;
use std::rc::Rc;

use super::pattern::members;
use super::{Pattern, Succinct, candidates};

/// In place of a failing set, where there was a match.
const MATCHED: u64 = u64::MAX;
/// A vertex with more neighbours has them filtered once for each pattern vertex.
const LONG_LIST: usize = 32;
/// Past so many words those lists are forgotten, so that memory does not grow with the search.
const MOST_REMEMBERED: usize = 1 << 22;
const WORK_BETWEEN_POLLS: usize = 1 << 14;

/// Takes a candidate, or `None` now and then, and says whether to go on.
type Visit<'a> = &'a mut dyn FnMut(Option<&[u32]>) -> bool;

/// Returns whether it listed them all. `pattern` must be connected.
pub fn search(graph: Succinct, pattern: &Pattern, visit: Visit) -> bool {
    Plan::new(graph, pattern).run(visit)
}

/// A search that is ready to run.
pub(super) struct Plan<'a> {
    graph: Succinct<'a>,
    fits: Vec<u64>,
    /// Whether each pattern vertex fits some row.
    is_feasible: bool,
    steps: Vec<Step>,
}

impl<'a> Plan<'a> {
    pub fn new(graph: Succinct<'a>, pattern: &Pattern) -> Self {
        let fits = candidates(graph, pattern);
        let mut counts = vec![0; pattern.neighbours.len()];
        fits.iter().flat_map(|&set| members(set)).for_each(|vertex| counts[vertex] += 1);
        Self { graph, fits, is_feasible: !counts.contains(&0), steps: steps(pattern, &counts) }
    }

    /// The pattern's vertices, in the order in which they are matched. Each tries its rows in
    /// rising order, which the client's check for repeats relies on.
    pub fn order(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().map(|step| step.vertex)
    }

    /// Returns whether it listed all candidates.
    pub fn run(&self, visit: Visit) -> bool {
        if !self.is_feasible {
            return true;
        }
        let first = self.steps[0].vertex;
        let mut search = Search {
            graph: self.graph,
            fits: &self.fits,
            steps: &self.steps,
            images: vec![0; self.steps.len()],
            lists: HashMap::new(),
            remembered: 0,
            work: 0,
            visit,
        };
        (0..).zip(&self.fits).filter(|(_, set)| *set >> first & 1 == 1).all(|(row, _)| {
            search.images[first] = Succinct::vertex(row, 0);
            search.extend(1).is_some()
        })
    }
}

struct Step {
    vertex: usize,
    /// Its neighbours that come before it.
    earlier: u64,
    /// Itself, those, and theirs in turn.
    ancestors: u64,
}

/// Cycles are closed as early as may be, and leaves come last. Of equals, the most selective is next.
fn steps(pattern: &Pattern, counts: &[usize]) -> Vec<Step> {
    let (mut steps, mut placed) = (Vec::<Step>::new(), 0_u64);
    let urgency = |placed: u64, vertex: usize| {
        let degree = pattern.degree(vertex).max(1);
        (
            degree > 1,
            (pattern.neighbours[vertex] & placed).count_ones(),
            Reverse(1024 * counts[vertex] / degree),
        )
    };
    let mut open = u64::MAX >> (u64::BITS as usize - counts.len());
    while let Some(vertex) = members(open).max_by_key(|&vertex| urgency(placed, vertex)) {
        let earlier = pattern.neighbours[vertex] & placed;
        let parents = steps.iter().filter(|step| earlier >> step.vertex & 1 == 1);
        steps.push(Step {
            vertex,
            earlier,
            ancestors: parents.fold(1 << vertex, |all, step| all | step.ancestors),
        });
        placed |= 1 << vertex;
        open = pattern.around(placed) & !placed;
    }
    steps
}

struct Search<'a, 'b> {
    graph: Succinct<'a>,
    fits: &'a [u64],
    steps: &'a [Step],
    /// Where each pattern vertex is matched so far.
    images: Vec<u32>,
    /// By row and pattern vertex.
    lists: HashMap<(u32, usize), Rc<[u32]>>,
    remembered: usize,
    work: usize,
    visit: Visit<'b>,
}

impl Search<'_, '_> {
    /// Returns the failing set, or `None` to stop.
    fn extend(&mut self, depth: usize) -> Option<u64> {
        let (graph, steps) = (self.graph, self.steps);
        let Some(&Step { vertex, earlier, ancestors }) = steps.get(depth) else {
            return (self.visit)(Some(&self.images)).then_some(MATCHED);
        };
        let parent = members(earlier).min_by_key(|&parent| graph.degree(self.images[parent]))?;
        let (from, others) = (self.images[parent], earlier & !(1 << parent));
        let all = graph.neighbours.get(Succinct::row(from));
        let filtered = (all.len() > LONG_LIST).then(|| self.filtered(Succinct::row(from), vertex));
        let list = filtered.as_deref().unwrap_or(all);
        self.work += 1 + list.len();
        if self.work > WORK_BETWEEN_POLLS {
            self.work = 0;
            (self.visit)(None).then_some(())?;
        }

        let mut failing = ancestors;
        for image in list.iter().map(|&next| graph.shifted(next, Succinct::column(from))) {
            if !self.can_take(image, vertex)
                || !members(others).all(|other| graph.has_edge(image, self.images[other]))
            {
                continue;
            }
            if let Some(rival) =
                steps[..depth].iter().find(|step| self.images[step.vertex] == image)
            {
                failing |= rival.ancestors;
                continue;
            }
            self.images[vertex] = image;
            let below = self.extend(depth + 1)?;
            if below >> vertex & 1 == 0 {
                return Some(if failing == MATCHED { MATCHED } else { below });
            }
            failing |= below;
        }
        Some(failing)
    }

    #[inline]
    fn can_take(&self, image: u32, vertex: usize) -> bool {
        self.fits[Succinct::row(image) as usize] >> vertex & 1 == 1
    }

    fn filtered(&mut self, row: u32, vertex: usize) -> Rc<[u32]> {
        if let Some(list) = self.lists.get(&(row, vertex)) {
            return Rc::clone(list);
        }
        if self.remembered > MOST_REMEMBERED {
            (self.lists, self.remembered) = Default::default();
        }
        let all = self.graph.neighbours.get(row);
        let list: Rc<[u32]> =
            all.iter().copied().filter(|&next| self.can_take(next, vertex)).collect();
        (self.remembered, self.work) =
            (self.remembered + LONG_LIST + list.len(), self.work + all.len());
        self.lists.insert((row, vertex), Rc::clone(&list));
        list
    }
}
