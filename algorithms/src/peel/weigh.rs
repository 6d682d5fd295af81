//! Turns each metric into whole-number weights, so that sums are exact and ties fall the same way
//! in every form of peeling.

use pregion_graph::{Graph, Origin};

use super::{Metric, Peeling};

/// The public graph's total weight comes to at most this many steps.
const PUBLIC_STEPS: f64 = (1_u64 << 44) as f64;
/// With a private graph it must stay below this, so that halves are still exact in an `f64`.
pub(super) const MOST_STEPS: f64 = (1_u64 << 51) as f64;
/// A small public graph leaves room for so many private edges as heavy as its heaviest, 128 times over.
const ROOM: f64 = 4096.0;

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
        let expected = if total > 0.0 { total.max(heaviest * ROOM) } else { ROOM };
        (PUBLIC_STEPS / expected).log2().floor().exp2()
    }

    /// Items come after users, so in a bipartite graph the later end is the item.
    pub fn units(self, ends: [usize; 2], weight: f64, degree: impl Fn(usize) -> u32) -> f64 {
        let discounted = |degree: u32| 1.0 / (f64::from(degree) + 5.0).ln();
        match self.metric {
            Metric::Dg => 1.0,
            Metric::Dw => weight,
            Metric::Fd if self.bipartite => discounted(degree(ends[0].max(ends[1]))),
            Metric::Fd => discounted(degree(ends[0]).max(degree(ends[1]))),
        }
    }

    /// `graph` in steps and without its loops, given each of its vertices' public degree.
    pub fn weigh(self, graph: &Graph, degrees: &[u32]) -> Result<Graph, String> {
        crate::require(graph.is_undirected(), "peeling needs an undirected graph")?;
        let mut total = 0.0;
        let weighed = graph.reweighed(|source, target, weight| {
            let steps = (self.units([source, target], weight, |vertex| degrees[vertex])
                * self.steps_per_unit)
                .round();
            total += if steps >= 0.0 { steps / 2.0 } else { f64::NAN };
            (source != target).then_some(steps)
        });
        let too_heavy =
            "the weights are negative, or too heavy beside the public graph's to be summed exactly";
        crate::require(total < MOST_STEPS - PUBLIC_STEPS * 2.0, too_heavy).map(|()| weighed)
    }
}

/// An undirected graph whose edges and vertices weigh what a metric says.
#[derive(Debug, Clone)]
pub struct Weighed {
    pub(super) graph: Graph,
    /// Each vertex's own weight.
    pub(super) own: Vec<f64>,
    pub(super) scale: Scale,
}

impl Weighed {
    /// Weighs a public graph. Loops are left out.
    pub fn new(public: &Graph, settings: &Peeling) -> Result<Self, String> {
        let (count, degrees) = (public.ids().len(), Self::degrees(public));
        let mut own = if settings.metric == Metric::Fd {
            settings.vertex_weights.clone()
        } else {
            Vec::new()
        };
        own.resize(count, 0.0);
        crate::require(
            own.iter().all(|weight| (0.0..f64::MAX).contains(weight)),
            "vertex weights must be 0 or more",
        )?;

        let mut scale =
            Scale { metric: settings.metric, bipartite: settings.bipartite, steps_per_unit: 1.0 };
        let degree = |vertex: usize| degrees[vertex];
        let earlier = |vertex: usize| {
            let edges =
                public.incoming().edges(vertex).take_while(move |edge| (edge.0 as usize) < vertex);
            edges.map(move |(other, weight)| scale.units([other as usize, vertex], weight, degree))
        };
        let weights = (0..count).flat_map(earlier).chain(own.iter().copied());
        let (total, heaviest) = weights
            .fold((0.0, 0.0_f64), |(total, most), weight| (total + weight, most.max(weight)));
        scale.steps_per_unit = Scale::steps_per_unit(total, heaviest);
        own.iter_mut().for_each(|weight| *weight = (*weight * scale.steps_per_unit).round());
        Ok(Self { graph: scale.weigh(public, &degrees)?, own, scale })
    }

    /// The graph, with its weights in whole steps.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// This graph and a `private` one together, and each vertex's number in the two.
    pub fn joined(&self, private: &Graph) -> Result<(Self, Vec<Origin>), String> {
        let degree = |id| {
            self.graph
                .ids()
                .find(id)
                .map_or(0, |vertex| self.graph.incoming().row(vertex).len() as u32)
        };
        let degrees: Vec<_> = private.ids().iter().map(degree).collect();
        let (graph, origins) = self.graph.joined(&self.scale.weigh(private, &degrees)?);
        let own = origins
            .iter()
            .map(|[public, _]| public.map_or(0.0, |vertex| self.own[vertex as usize]))
            .collect();
        Ok((Self { graph, own, scale: self.scale }, origins))
    }

    /// Without loops.
    pub(crate) fn degrees(graph: &Graph) -> Vec<u32> {
        let others = |vertex: u32| {
            graph.incoming().row(vertex as usize).iter().filter(|&&other| other != vertex).count()
        };
        (0..graph.ids().len() as u32).map(|vertex| others(vertex) as u32).collect()
    }
}
