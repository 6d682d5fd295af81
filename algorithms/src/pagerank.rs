//! PageRank, as LDBC Graphalytics defines it.
//!
//! A random walk follows an edge with probability d, the damping factor, and otherwise teleports to
//! a vertex of the teleport set T. That is all vertices, or the sources of a personalised PageRank.
//! From a dangling vertex, which has no outgoing edge, the walk always teleports. So
//!
//! ```text
//! rank(v) = d · Σ rank(u) / out_degree(u), over the edges u → v
//!           + w(v) · ((1 − d) + d · (the rank of dangling vertices) / |T|), if v is in T
//! ```
//!
//! The teleport weights w have a mean of 1, and are all 1 unless the sources have weights. Ranks
//! thus sum to the size of the teleport set until they are normalised for output.

use pregion_compute::{
    Aggregator, Algorithm, Column, Control, Direction, Input, Nominal, Program, Schedule, Step,
    Vertex, VertexProgram, Vote,
};
use serde::{Deserialize, Serialize};

use crate::messages::per_edge;
use crate::settings::{ensure, parse_finite};
use crate::teleport::TeleportSet;

const FIXED_ITERATIONS: u32 = 20;
const MAX_ITERATIONS_WITH_TOLERANCE: u32 = 1000;

/// Ranks vertices by how often a random walk visits them
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PageRank {
    /// How many iterations to run [default: 20, or at most 1000 with --tolerance]
    #[arg(long, value_name = "N")]
    pub iterations: Option<u32>,
    /// Stop once an iteration moves the ranks, which sum to 1, by less than this in L1 distance
    #[arg(long, value_name = "T", value_parser = parse_finite)]
    pub tolerance: Option<f64>,
    /// The chance that the walk follows an edge rather than jumps
    #[arg(long, value_name = "D", value_parser = parse_finite, default_value_t = Self::default().damping)]
    pub damping: f64,
    /// Under the paper's noisy pipelines, the most rank that a vertex passes on, as a multiple of the mean
    #[arg(long, value_name = "B", value_parser = parse_finite, default_value_t = Self::default().rank_bound)]
    pub rank_bound: f64,
    /// Follow each edge in proportion to the weight in its third column
    #[arg(long)]
    pub weighted: bool,
    /// Personalise: jump only to this vertex; repeat the flag for several. Every region is told these ids
    #[arg(long = "source", value_name = "V")]
    pub sources: Vec<String>,
    /// For each of the `sources`, how often the walk jumps to it, at any scale. The weights of a
    /// repeated source add up. If there are none, all sources weigh alike.
    #[arg(skip)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub source_weights: Vec<f64>,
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
            source_weights: Vec::new(),
        }
    }
}

impl Algorithm for PageRank {
    const NAME: &'static str = "pagerank";

    fn program(self) -> Result<Program, String> {
        ensure((0.0..1.0).contains(&self.damping), "--damping must be at least 0 and below 1")?;
        ensure(self.rank_bound >= 1.0, "--rank-bound must be at least 1")?;
        ensure(self.tolerance.is_none_or(|t| t > 0.0), "--tolerance must be above 0")?;
        let teleport_set = TeleportSet::new(&self.sources, &self.source_weights)?;
        Ok(Program::new(PageRankProgram { settings: self, teleport_set }))
    }

    fn input(&self) -> Input {
        if self.weighted { Input::Weighted } else { Input::Plain }
    }

    fn named_vertices(&self) -> &[String] {
        &self.sources
    }
}

struct PageRankProgram {
    settings: PageRank,
    teleport_set: TeleportSet,
}

#[derive(Clone, Serialize, Deserialize)]
struct Rank {
    value: f64,
    /// By how much the last iteration changed it.
    change: f32,
    in_teleport_set: bool,
}

/// Sums over all vertices.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Sums {
    dangling_rank: f64,
    change: f64,
}

impl Aggregator for Sums {
    fn merge(&mut self, other: Self) {
        self.dangling_rank += other.dangling_rank;
        self.change += other.change;
    }
}

impl VertexProgram for PageRankProgram {
    type State = Rank;
    type Message = f64;
    type Totals = Sums;

    fn schedule(&self) -> Schedule {
        let has_tolerance = self.settings.tolerance.is_some();
        let default = if has_tolerance { MAX_ITERATIONS_WITH_TOLERANCE } else { FIXED_ITERATIONS };
        let iterations = self.settings.iterations.unwrap_or(default);
        Schedule::new(iterations, [Direction::Out]).may_stop_early(has_tolerance)
    }

    fn init(&self, vertex: Vertex) -> Rank {
        let value = self.teleport_set.weight(vertex);
        Rank { value, change: f32::INFINITY, in_teleport_set: value > 0.0 }
    }

    #[inline]
    fn send(&self, rank: &Rank, vertex: Vertex, _: Step) -> Option<f64> {
        Some(per_edge(rank.value, vertex.out_weight()))
    }

    #[inline]
    fn along(&self, share: f64, weight: f64) -> f64 {
        share * weight
    }

    #[inline]
    fn aggregate(&self, sums: &mut Sums, rank: &Rank, vertex: Vertex, _: Step) {
        let is_dangling = vertex.out_weight() == 0.0;
        sums.dangling_rank += if is_dangling { rank.value } else { 0.0 };
        sums.change += f64::from(rank.change);
    }

    fn master(&self, sums: &Sums, step: Step) -> Control {
        let l1_distance = sums.change / self.teleport_set.size(step);
        match self.settings.tolerance {
            Some(tolerance) if l1_distance < tolerance => Control::Stop,
            _ => Control::Continue,
        }
    }

    #[inline]
    fn apply(
        &self,
        rank: &mut Rank,
        incoming: f64,
        sums: &Sums,
        vertex: Vertex,
        step: Step,
    ) -> Vote {
        let damping = self.settings.damping;
        let mut teleported =
            1.0 - damping + damping * sums.dangling_rank / self.teleport_set.size(step);
        // Only sources look their weight up, which keeps it out of every vertex's state.
        if self.teleport_set.is_weighted() && rank.in_teleport_set {
            teleported *= self.teleport_set.weight(vertex);
        }
        let value = damping * incoming + if rank.in_teleport_set { teleported } else { 0.0 };
        rank.change = (value - rank.value).abs() as f32;
        rank.value = value;
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::share("rank")]
    }

    fn output(&self, rank: &Rank, row: &mut [f64]) {
        row[0] = rank.value;
    }

    fn nominal(&self) -> Option<Nominal> {
        let lowest_rank = 1.0 - self.settings.damping;
        let highest_rank = self.settings.rank_bound;
        Some(Nominal::new(highest_rank - lowest_rank, 0.0..=highest_rank, 0.6))
    }

    fn clipped(&self, rank: &Rank) -> Rank {
        Rank { value: rank.value.min(self.settings.rank_bound), ..*rank }
    }
}
