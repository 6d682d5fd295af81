//! Turns each metric into whole-number weights, so that sums are exact and ties fall the same way
//! in every form of peeling.

use pregion_graph::{Graph, Origin};

use super::metric::{Metric, Peeling};
use crate::settings::ensure;

/// The public graph's total weight comes to at most this many steps.
const MAX_PUBLIC_STEPS: f64 = (1_u64 << 44) as f64;
/// With a private graph it must stay below this, so that half steps are still exact in an `f64`.
pub(super) const MAX_TOTAL_STEPS: f64 = (1_u64 << 51) as f64;
/// The scale treats the public graph as weighing at least so many times its heaviest edge, so that
/// a small one still leaves room for private edges.
const HEADROOM_EDGES: f64 = 4096.0;

/// How edges get their weights. It is fixed by the public graph, so that private edges only ever
/// add weight.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    pub metric: Metric,
    pub bipartite: bool,
    /// A power of two, which keeps whole-number weights exact.
    pub steps_per_unit: f64,
}

impl Scale {
    /// For a public graph with this total weight and this heaviest edge or vertex, in units.
    pub fn steps_per_unit(total: f64, heaviest: f64) -> f64 {
        let bound = if total > 0.0 { total.max(heaviest * HEADROOM_EDGES) } else { HEADROOM_EDGES };
        (MAX_PUBLIC_STEPS / bound).log2().floor().exp2()
    }

    /// The weight in units of the edge between `ends`, whose weight in the input is `weight`.
    pub fn edge_units(self, ends: [usize; 2], weight: f64, degree: impl Fn(usize) -> u32) -> f64 {
        let [a, b] = ends;
        let discounted = |degree: u32| 1.0 / (f64::from(degree) + 5.0).ln();
        match self.metric {
            Metric::Dg => 1.0,
            Metric::Dw => weight,
            // Items are numbered after users, so the later end is the item.
            Metric::Fd if self.bipartite => discounted(degree(a.max(b))),
            Metric::Fd => discounted(degree(a).max(degree(b))),
        }
    }

    /// `graph` with weights in steps and no self-loops, given each of its vertices' public degree.
    pub fn weigh(self, graph: &Graph, degrees: &[u32]) -> Result<Graph, String> {
        ensure(graph.is_undirected(), "peeling needs an undirected graph")?;
        let mut total = 0.0;
        let mut are_all_valid = true;
        let weighed = graph.reweighed(|source, target, weight| {
            let units = self.edge_units([source, target], weight, |vertex| degrees[vertex]);
            let steps = (units * self.steps_per_unit).round();
            are_all_valid &= steps >= 0.0;
            // Each edge is listed at both its ends.
            total += steps / 2.0;
            (source != target).then_some(steps)
        });
        ensure(
            are_all_valid && total < MAX_TOTAL_STEPS - MAX_PUBLIC_STEPS * 2.0,
            "the weights are negative, or too heavy beside the public graph's to be summed exactly",
        )?;
        Ok(weighed)
    }
}

/// An undirected graph whose edges and vertices weigh what a metric says.
#[derive(Debug, Clone)]
pub struct Weighed {
    pub(super) graph: Graph,
    /// Each vertex's own weight, in steps.
    pub(super) vertex_weights: Vec<f64>,
    pub(super) scale: Scale,
}

impl Weighed {
    /// Weighs a public graph. Self-loops are left out.
    pub fn new(public: &Graph, settings: &Peeling) -> Result<Self, String> {
        let mut vertex_weights = if settings.metric == Metric::Fd {
            settings.vertex_weights.clone()
        } else {
            Vec::new()
        };
        vertex_weights.resize(public.ids().len(), 0.0);
        ensure(
            vertex_weights.iter().all(|weight| (0.0..f64::MAX).contains(weight)),
            "vertex weights must be 0 or more",
        )?;
        let degrees = degrees_without_loops(public);
        let scale = choose_scale(public, &degrees, &vertex_weights, settings);
        for weight in &mut vertex_weights {
            *weight = (*weight * scale.steps_per_unit).round();
        }
        Ok(Self { graph: scale.weigh(public, &degrees)?, vertex_weights, scale })
    }

    /// The graph, with its weights in whole steps.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The union of this graph and a `private` one, and each of its vertices' numbers in the two.
    pub fn joined(&self, private: &Graph) -> Result<(Self, Vec<Origin>), String> {
        let public_degree = |id| match self.graph.ids().find(id) {
            Some(vertex) => self.graph.incoming().row(vertex).len() as u32,
            None => 0,
        };
        let degrees: Vec<_> = private.ids().iter().map(public_degree).collect();
        let (graph, origins) = self.graph.joined(&self.scale.weigh(private, &degrees)?);
        let vertex_weights = origins
            .iter()
            .map(|[public, _]| public.map_or(0.0, |vertex| self.vertex_weights[vertex as usize]))
            .collect();
        Ok((Self { graph, vertex_weights, scale: self.scale }, origins))
    }
}

fn choose_scale(
    public: &Graph,
    degrees: &[u32],
    vertex_weights: &[f64],
    settings: &Peeling,
) -> Scale {
    let unscaled =
        Scale { metric: settings.metric, bipartite: settings.bipartite, steps_per_unit: 1.0 };
    let mut total = 0.0;
    let mut heaviest = 0.0_f64;
    let mut add = |units: f64| {
        total += units;
        heaviest = heaviest.max(units);
    };
    for vertex in 0..public.ids().len() {
        // Each edge is counted once, at its higher end.
        let edges = public.incoming().edges(vertex);
        for (other, weight) in edges.take_while(|&(other, _)| (other as usize) < vertex) {
            add(unscaled.edge_units([other as usize, vertex], weight, |end| degrees[end]));
        }
    }
    vertex_weights.iter().copied().for_each(add);
    Scale { steps_per_unit: Scale::steps_per_unit(total, heaviest), ..unscaled }
}

pub(crate) fn degrees_without_loops(graph: &Graph) -> Vec<u32> {
    let degree = |vertex: u32| {
        let neighbours = graph.incoming().row(vertex as usize);
        neighbours.iter().filter(|&&other| other != vertex).count() as u32
    };
    (0..graph.ids().len() as u32).map(degree).collect()
}
