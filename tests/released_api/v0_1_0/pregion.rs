//! The public API of `pregion`, as `packaging/released_api.py` wrote it down.

use clap::Args;
use pregion::{Accuracy, App};
use pregion_engine::{Algorithm, Stage};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;

fn check_accuracy() {
    let _ = |value: &Accuracy| {
        let _: f64 = value.precision;
        let _: f64 = value.are;
        let _: usize = value.are_skipped;
        let _: f64 = value.rmse;
    };
    let _: fn(&[f64], &[f64]) -> Accuracy = Accuracy::measure;
    fn traits(
        value: Accuracy,
    ) -> impl Clone
    + Copy
    + Debug
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_app() {
    fn with_algorithm<A: Algorithm + Args>(this: App) -> App {
        App::with_algorithm::<A>(this)
    }
    fn with_stage<S: Stage + DeserializeOwned>(this: App, name: &'static str) -> App {
        App::with_stage::<S>(this, name)
    }
    let _: fn(App) -> ExitCode = App::run;
    fn traits(value: App) -> impl Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_reexports() {
    {
        fn same<T: pregion::Aggregator>(value: T) -> impl pregion_engine::Aggregator {
            value
        }
    }
    {
        fn same<T: pregion::Algorithm>(value: T) -> impl pregion_engine::Algorithm {
            value
        }
    }
    let _: fn(pregion::Batch) -> pregion_engine::Batch = |value| value;
    let _: fn(pregion::Catalog) -> pregion_engine::Catalog = |value| value;
    let _: fn(pregion::Column) -> pregion_engine::Column = |value| value;
    let _: fn(pregion::ColumnKind) -> pregion_engine::ColumnKind = |value| value;
    let _: fn(pregion::Combiner) -> pregion_engine::Combiner = |value| value;
    let _: fn(pregion::Control) -> pregion_engine::Control = |value| value;
    let _: fn(pregion::Direction) -> pregion_engine::Direction = |value| value;
    let _: fn(pregion::Ending) -> pregion_engine::Ending = |value| value;
    let _: fn(pregion::Epsilon) -> pregion_engine::Epsilon = |value| value;
    let _: fn(pregion::Error) -> pregion_engine::Error = |value| value;
    let _: fn(pregion::Graph) -> pregion_graph::Graph = |value| value;
    let _: fn(pregion::Guarantee) -> pregion_engine::Guarantee = |value| value;
    let _: fn(pregion::Hop<'static>) -> pregion_engine::Hop<'static> = |value| value;
    let _: fn(pregion::Ids) -> pregion_graph::Ids = |value| value;
    let _: fn(pregion::Input) -> pregion_engine::Input = |value| value;
    let _: fn(pregion::InputError) -> pregion_tables::InputError = |value| value;
    let _: fn(pregion::Job) -> pregion_engine::Job = |value| value;
    let _: fn(pregion::Keywords) -> pregion_graph::Keywords = |value| value;
    let _: fn(pregion::Level) -> pregion_dc_config::Level = |value| value;
    let _: fn(pregion::LinkUse) -> pregion_engine::LinkUse = |value| value;
    let _: fn(pregion::Max) -> pregion_engine::Max = |value| value;
    {
        fn same<T: pregion::Message>(value: T) -> impl pregion_engine::Message {
            value
        }
    }
    let _: fn(pregion::Nominal) -> pregion_engine::Nominal = |value| value;
    let _: fn(pregion::Outcome) -> pregion_engine::Outcome = |value| value;
    let _: fn(pregion::Pipeline) -> pregion_engine::Pipeline = |value| value;
    let _: fn(pregion::Placement) -> pregion_graph::Placement = |value| value;
    let _: fn(pregion::Program) -> pregion_engine::Program = |value| value;
    let _: fn(pregion::ReadOptions) -> pregion_graph::ReadOptions = |value| value;
    let _: fn(pregion::Region) -> pregion_dc_config::Region = |value| value;
    let _: fn(pregion::RegionId) -> pregion_dc_config::RegionId = |value| value;
    let _: fn(pregion::Regions) -> pregion_dc_config::Regions = |value| value;
    let _: fn(pregion::Release) -> pregion_engine::Release = |value| value;
    let _: fn(pregion::Released) -> pregion_engine::Released = |value| value;
    let _: fn(pregion::Rows) -> pregion_graph::Rows = |value| value;
    let _: fn(pregion::Schedule) -> pregion_engine::Schedule = |value| value;
    let _: fn(pregion::Scores) -> pregion_engine::Scores = |value| value;
    let _: fn(pregion::Shape) -> pregion_graph::Shape = |value| value;
    let _: fn(pregion::Shard) -> pregion_graph::Shard = |value| value;
    let _: fn(pregion::Side) -> pregion_graph::Side = |value| value;
    let _: fn(pregion::Simulation<'static>) -> pregion_engine::Simulation<'static> = |value| value;
    {
        fn same<T: pregion::Stage>(value: T) -> impl pregion_engine::Stage {
            value
        }
    }
    let _: fn(pregion::Step) -> pregion_engine::Step = |value| value;
    let _: fn(pregion::StepTime) -> pregion_engine::StepTime = |value| value;
    let _: fn(pregion::TomlFile) -> pregion_dc_config::TomlFile = |value| value;
    let _: fn(pregion::Topology) -> pregion_dc_config::Topology = |value| value;
    let _: fn(pregion::Vertex<'static>) -> pregion_engine::Vertex<'static> = |value| value;
    let _: fn(pregion::VertexData) -> pregion_graph::VertexData = |value| value;
    {
        fn same<T: pregion::VertexProgram>(value: T) -> impl pregion_engine::VertexProgram {
            value
        }
    }
    let _: fn(pregion::Vote) -> pregion_engine::Vote = |value| value;
    let _: fn(pregion::algorithms::Als) -> pregion_algorithms::Als = |value| value;
    let _: fn(pregion::algorithms::Bfs) -> pregion_algorithms::Bfs = |value| value;
    let _: fn(pregion::algorithms::Hits) -> pregion_algorithms::Hits = |value| value;
    let _: fn(pregion::algorithms::PageRank) -> pregion_algorithms::PageRank = |value| value;
    let _: fn(pregion::algorithms::RatingRange) -> pregion_algorithms::RatingRange = |value| value;
    let _: fn(
        pregion::algorithms::Recommender<'static>,
    ) -> pregion_algorithms::Recommender<'static> = |value| value;
    let _: fn(pregion::algorithms::Salsa) -> pregion_algorithms::Salsa = |value| value;
    let _: fn(pregion::algorithms::Sssp) -> pregion_algorithms::Sssp = |value| value;
    let _: fn(pregion::algorithms::Wcc) -> pregion_algorithms::Wcc = |value| value;
    use pregion::generate::MAX_GENERATED_EDGES as _;
    use pregion::generate::MAX_GENERATED_VERTICES as _;
    use pregion::generate::ratings as _;
    use pregion::generate::rmat as _;
    use pregion::generate::social as _;
    let _: fn(pregion::outsource::Anonymity) -> pregion_outsource::Anonymity = |value| value;
    let _: fn(pregion::outsource::Attributed) -> pregion_outsource::Attributed = |value| value;
    let _: fn(pregion::outsource::Client) -> pregion_outsource::Client = |value| value;
    let _: fn(pregion::outsource::Label) -> pregion_outsource::Label = |value| value;
    let _: fn(pregion::outsource::LabelFile<'static>) -> pregion_outsource::LabelFile<'static> =
        |value| value;
    let _: fn(pregion::outsource::Limits) -> pregion_outsource::Limits = |value| value;
    use pregion::outsource::MAX_NEAREST as _;
    let _: fn(pregion::outsource::Matches) -> pregion_outsource::Matches = |value| value;
    let _: fn(pregion::outsource::Nearest) -> pregion_outsource::Nearest = |value| value;
    let _: fn(pregion::outsource::Outsourced) -> pregion_outsource::Outsourced = |value| value;
    let _: fn(pregion::outsource::Ranking) -> pregion_outsource::Ranking = |value| value;
    let _: fn(pregion::outsource::Scheme) -> pregion_outsource::Scheme = |value| value;
    let _: fn(pregion::outsource::Server) -> pregion_outsource::Server = |value| value;
    let _: fn(pregion::algorithms::peel::Community) -> pregion_algorithms::peel::Community =
        |value| value;
    let _: fn(pregion::algorithms::peel::Joined) -> pregion_algorithms::peel::Joined =
        |value| value;
    let _: fn(pregion::algorithms::peel::Metric) -> pregion_algorithms::peel::Metric =
        |value| value;
    let _: fn(pregion::algorithms::peel::PeelRounds) -> pregion_algorithms::peel::PeelRounds =
        |value| value;
    let _: fn(pregion::algorithms::peel::PeelShards) -> pregion_algorithms::peel::PeelShards =
        |value| value;
    let _: fn(pregion::algorithms::peel::Peeling) -> pregion_algorithms::peel::Peeling =
        |value| value;
    let _: fn(pregion::algorithms::peel::RaiseRounds) -> pregion_algorithms::peel::RaiseRounds =
        |value| value;
    let _: fn(
        pregion::algorithms::peel::Repeeled<'static>,
    ) -> pregion_algorithms::peel::Repeeled<'static> = |value| value;
    let _: fn(pregion::algorithms::peel::Rounds) -> pregion_algorithms::peel::Rounds =
        |value| value;
    let _: fn(pregion::algorithms::peel::Thresholds) -> pregion_algorithms::peel::Thresholds =
        |value| value;
    let _: fn(pregion::algorithms::peel::Weighed) -> pregion_algorithms::peel::Weighed =
        |value| value;
    let _: fn(pregion::algorithms::ppg::Answers<()>) -> pregion_algorithms::ppg::Answers<()> =
        |value| value;
    let _: fn(pregion::algorithms::ppg::Blinks) -> pregion_algorithms::ppg::Blinks = |value| value;
    let _: fn(pregion::algorithms::ppg::Centres) -> pregion_algorithms::ppg::Centres =
        |value| value;
    let _: fn(pregion::algorithms::ppg::Clique) -> pregion_algorithms::ppg::Clique = |value| value;
    let _: fn(pregion::algorithms::ppg::Index) -> pregion_algorithms::ppg::Index = |value| value;
    let _: fn(pregion::algorithms::ppg::Knk) -> pregion_algorithms::ppg::Knk = |value| value;
    use pregion::algorithms::ppg::MAX_ANSWERS as _;
    use pregion::algorithms::ppg::MAX_QUERY_KEYWORDS as _;
    let _: fn(pregion::algorithms::ppg::Method) -> pregion_algorithms::ppg::Method = |value| value;
    let _: fn(pregion::algorithms::ppg::Nearest) -> pregion_algorithms::ppg::Nearest =
        |value| value;
    let _: fn(pregion::algorithms::ppg::Private) -> pregion_algorithms::ppg::Private =
        |value| value;
    let _: fn(
        pregion::algorithms::ppg::PrivateDistances,
    ) -> pregion_algorithms::ppg::PrivateDistances = |value| value;
    {
        fn same<First, Second, T: pregion::algorithms::ppg::PublicPrivate<First, Second>>(
            value: T,
        ) -> impl pregion_algorithms::ppg::PublicPrivate<First, Second> {
            value
        }
    }
    let _: fn(pregion::algorithms::ppg::RClique) -> pregion_algorithms::ppg::RClique =
        |value| value;
    let _: fn(
        pregion::algorithms::ppg::Searcher<'static>,
    ) -> pregion_algorithms::ppg::Searcher<'static> = |value| value;
    let _: fn(pregion::algorithms::ppg::Sides) -> pregion_algorithms::ppg::Sides = |value| value;
    let _: fn(pregion::algorithms::ppg::Sketching) -> pregion_algorithms::ppg::Sketching =
        |value| value;
    let _: fn(pregion::algorithms::ppg::Terms) -> pregion_algorithms::ppg::Terms = |value| value;
    let _: fn(pregion::algorithms::ppg::Tree) -> pregion_algorithms::ppg::Tree = |value| value;
}
