//! PageRank as LDBC Graphalytics defines it: from a vertex with no way out, the walk jumps.
//! Each vertex that it can jump to brings a rank of 1. Ranks are reported as shares of the total.

use pregion_compute::{
    Algorithm, Column, Control, Direction, Input, Nominal, Program, Schedule, Step, Vertex,
    VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

/// Ranks vertices by how often a random walk visits them
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PageRank {
    /// How many iterations to run [default: 20, or at most 1000 with --tolerance]
    #[arg(long, value_name = "N")]
    pub iterations: Option<u32>,
    /// Stop once an iteration moves the ranks, which sum to 1, by less than this in L1 distance
    #[arg(long, value_name = "T", value_parser = crate::finite)]
    pub tolerance: Option<f64>,
    /// The chance that the walk follows an edge rather than jumps
    #[arg(long, value_name = "D", value_parser = crate::finite, default_value_t = Self::default().damping)]
    pub damping: f64,
    /// Under the paper's noisy pipelines, the most rank that a vertex passes on, as a multiple of the mean
    #[arg(long, value_name = "B", value_parser = crate::finite, default_value_t = Self::default().rank_bound)]
    pub rank_bound: f64,
    /// Follow each edge in proportion to the weight in its third column
    #[arg(long)]
    pub weighted: bool,
    /// Personalise: jump only to this vertex; repeat the flag for several. Every region is told these ids
    #[arg(long = "source", value_name = "V")]
    pub sources: Vec<String>,
}

impl Default for PageRank {
    fn default() -> Self {
        Self {
            iterations: None,
            tolerance: None,
            damping: 0.85,
            rank_bound: 10.0,
            weighted: false,
            sources: Vec::new(),
        }
    }
}

impl Algorithm for PageRank {
    const NAME: &'static str = "pagerank";

    fn program(mut self) -> Result<Program, String> {
        crate::require(
            (0.0..1.0).contains(&self.damping),
            "--damping must be at least 0 and below 1",
        )?;
        crate::require(self.rank_bound >= 1.0, "--rank-bound must be at least 1")?;
        crate::require(self.tolerance.is_none_or(|t| t > 0.0), "--tolerance must be above 0")?;
        self.sources.sort();
        self.sources.dedup();
        Ok(Program::new(Walk(self)))
    }

    fn input(&self) -> Input {
        if self.weighted { Input::Weighted } else { Input::Plain }
    }

    fn named_vertices(&self) -> &[String] {
        &self.sources
    }
}

struct Walk(PageRank);

#[derive(Clone, Serialize, Deserialize)]
struct Rank {
    value: f64,
    last_move: f32,
    is_landing: bool,
}

impl Walk {
    #[inline]
    fn total_rank(&self, step: Step) -> f64 {
        if self.0.sources.is_empty() { step.vertices } else { self.0.sources.len() as f64 }
    }
}

impl VertexProgram for Walk {
    type State = Rank;
    type Message = f64;
    /// The rank that has no way out, and how far all ranks last moved.
    type Totals = (f64, f64);

    fn schedule(&self) -> Schedule {
        let converges = self.0.tolerance.is_some();
        let iterations = self.0.iterations.unwrap_or(if converges { 1000 } else { 20 });
        Schedule::new(iterations, [Direction::Out]).may_stop_early(converges)
    }

    fn init(&self, vertex: Vertex) -> Rank {
        let sources = &self.0.sources;
        let is_landing = sources.is_empty()
            || sources.binary_search_by(|id| id.as_str().cmp(vertex.id())).is_ok();
        Rank { value: f64::from(is_landing), last_move: f32::INFINITY, is_landing }
    }

    #[inline]
    fn send(&self, rank: &Rank, vertex: Vertex, _: Step) -> Option<f64> {
        Some(rank.value / crate::divisor(vertex.out_weight()))
    }

    #[inline]
    fn along(&self, share: f64, weight: f64) -> f64 {
        share * weight
    }

    #[inline]
    fn aggregate(&self, (dangling, moved): &mut (f64, f64), rank: &Rank, vertex: Vertex, _: Step) {
        *dangling += if vertex.out_weight() == 0.0 { rank.value } else { 0.0 };
        *moved += f64::from(rank.last_move);
    }

    fn master(&self, &(_, moved): &(f64, f64), step: Step) -> Control {
        match self.0.tolerance {
            Some(tolerance) if moved / self.total_rank(step) < tolerance => Control::Stop,
            _ => Control::Continue,
        }
    }

    #[inline]
    fn apply(
        &self,
        rank: &mut Rank,
        incoming: f64,
        &(dangling, _): &(f64, f64),
        _: Vertex,
        step: Step,
    ) -> Vote {
        let damping = self.0.damping;
        let jumps = 1.0 - damping + damping * dangling / self.total_rank(step);
        let value = damping * incoming + if rank.is_landing { jumps } else { 0.0 };
        *rank = Rank { value, last_move: (value - rank.value).abs() as f32, ..*rank };
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::share("rank")]
    }

    fn output(&self, rank: &Rank, row: &mut [f64]) {
        row[0] = rank.value;
    }

    fn nominal(&self) -> Option<Nominal> {
        let (least, most) = (1.0 - self.0.damping, self.0.rank_bound);
        Some(Nominal::new(most - least, 0.0..=most, 0.6))
    }

    fn clipped(&self, rank: &Rank) -> Rank {
        Rank { value: rank.value.min(self.0.rank_bound), ..*rank }
    }
}
