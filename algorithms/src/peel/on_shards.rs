//! Peeling on a real cluster, where no one holds the whole graph to weigh it first.

use pregion_compute::internal::run_in_one_region;
use pregion_compute::{Algorithm, Column, Handover, Input, Program, Scores};
use pregion_graph::{Graph, Ids, Placement};
use serde::{Deserialize, Serialize};

use super::metric::{Metric, Peeling};
use super::rounds::{PeelRounds, ROUND_COLUMN, SHARE_COLUMN};
use super::stored::Rounds;
use super::survey::{self, STEPS_PER_UNIT_COLUMN, SurveyProgram};
use super::thresholds::Thresholds;
use super::weigh::Weighed;
use crate::settings::parse_finite;

/// Finds the densest community, by peeling in rounds
#[derive(Debug, Clone, clap::Args, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeelShards {
    /// What density means
    #[arg(long, default_value = "dg")]
    pub metric: Metric,
    /// Edges join a user to an item
    #[arg(long)]
    pub bipartite: bool,
    /// How fast thresholds rise; less takes more supersteps and comes closer to the densest
    #[arg(long, value_name = "E", default_value_t = 0.5, value_parser = parse_finite)]
    pub eta: f64,
    /// Add the private edges that the owner's site file has under this name
    #[arg(long, value_name = "NAME", requires = "owner")]
    pub private: Option<String>,
    /// The region that holds them. All others hand it their shards, which must be public
    #[arg(long, value_name = "REGION", requires = "private")]
    pub owner: Option<String>,
}

/// The columns that the owner of private edges adds to the survey's. The last two are the same in
/// every row, since a master that is not sent the private vertices could not work them out.
const OWNER_COLUMNS: [&str; 4] = ["dense", "home", "density", "dense_vertices"];
const HOME_COLUMN: usize = 4;
/// The `home` of a vertex that only the private edges have.
const NO_HOME: f64 = -1.0;

fn column_named(scores: &Scores, name: &str) -> Option<Vec<f64>> {
    let at = scores.columns().iter().position(|column| column.name == name)?;
    Some(scores.column(at))
}

impl Algorithm for PeelShards {
    const NAME: &'static str = "peel-shards";

    fn program(self) -> Result<Program, String> {
        Thresholds::check_eta(self.eta)?;
        let (Some(owner), Some(private_edges)) = (self.owner.clone(), self.private.clone()) else {
            let Self { metric, bipartite, eta, .. } = self;
            return Ok(Program::new(SurveyProgram { metric, bipartite, eta }));
        };
        let mut columns = survey::columns();
        columns.extend(OWNER_COLUMNS.map(Column::value));
        let solve = move |public, placement: &_, private: &_| {
            self.peel_at_owner(public, placement, private)
        };
        Ok(Program::after_handover(Handover { owner, private_edges }, columns, solve))
    }

    fn input(&self) -> Input {
        Input::Peeled { has_sides: self.bipartite, keeps_weights: self.metric == Metric::Dw }
    }
}

impl PeelShards {
    /// From a job's scores: the rounds, the first of them that is dense, and the density.
    pub fn densest(scores: &Scores) -> (Rounds, u32, f64) {
        let rounds = Rounds::new(scores);
        if let Some(dense) = column_named(scores, "dense")
            && let Some(density) = column_named(scores, "density")
        {
            let dense_rounds = rounds.rounds().iter().zip(dense).filter(|(_, dense)| *dense > 0.0);
            let first = dense_rounds.map(|(&round, _)| round).min().unwrap_or(u32::MAX);
            return (rounds, first, density.first().copied().unwrap_or(0.0));
        }
        let steps_per_unit = scores.column(STEPS_PER_UNIT_COLUMN).first().copied().unwrap_or(1.0);
        let (first, density) = rounds.densest_in_steps(steps_per_unit);
        (rounds, first, density)
    }

    /// How many vertices of the densest set are private, and were not collected with these scores.
    pub fn withheld_dense_vertices(scores: &Scores) -> usize {
        let all = column_named(scores, "dense_vertices").and_then(|counts| counts.first().copied());
        let collected: f64 = column_named(scores, "dense").into_iter().flatten().sum();
        all.map_or(0, |all| (all - collected) as usize)
    }

    /// From the scores of a job with private edges: each vertex's region by position, if it is
    /// public.
    pub fn homes(scores: &Scores) -> impl Iterator<Item = Option<u8>> {
        scores.column(HOME_COLUMN).into_iter().map(|home| (home >= 0.0).then_some(home as u8))
    }

    /// Runs at the owner, which has been handed the whole public graph. Returns the ids of the
    /// joined graph, and their rows one after another.
    fn peel_at_owner(
        &self,
        public: Graph,
        placement: &Placement,
        private: &Graph,
    ) -> Result<(Ids, Vec<f64>), String> {
        let vertex_weight = |vertex| public.data().get(vertex).iter().sum();
        let settings = Peeling {
            metric: self.metric,
            bipartite: self.bipartite,
            vertex_weights: (0..public.ids().len()).map(vertex_weight).collect(),
        };
        let public = Weighed::new(&public, &settings)?;
        let (joined, origins) = public.joined(private)?;
        let peel = PeelRounds(Thresholds::new(&public, self.eta)?);
        let scores =
            run_in_one_region(&peel, joined.for_rounds()).map_err(|error| error.to_string())?;
        let rounds = Rounds::new(&scores);
        let (first_dense, density) = rounds.densest(&joined);
        let dense_vertices = rounds.rounds().iter().filter(|&&round| round >= first_dense).count();

        let mut rows = Vec::new();
        for (vertex, [public_number, _]) in origins.into_iter().enumerate() {
            let round = scores.row(vertex)[ROUND_COLUMN];
            let share = scores.row(vertex)[SHARE_COLUMN];
            let dense = f64::from(round >= first_dense.into());
            let home = match public_number {
                Some(number) => placement.regions()[number as usize].0.into(),
                None => NO_HOME,
            };
            rows.extend([round, share, joined.scale.steps_per_unit]);
            rows.extend([dense, home, density, dense_vertices as f64]);
        }
        Ok((joined.graph.ids().clone(), rows))
    }
}
