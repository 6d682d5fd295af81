//! The public API of `pregion_engine`, as `packaging/released_api.py` wrote it down.

use bytes::Bytes;
use pregion_dc_config::{Address, Level, Policy, Region, RegionId, Regions, TomlFile};
use pregion_engine::audit::{Audit, Drawn, Finding, Flaw, Lab, Transcript, View};
use pregion_engine::labels::{Downward, Export, Inside, Link, Trusted};
use pregion_engine::transport::service::{Caller, Parts};
use pregion_engine::transport::{
    Authority, Contact, Echo, Holder, Identity, Key, Mesh, MeshConfig, Recording,
};
use pregion_engine::{
    Aggregator, Algorithm, Batch, Cadence, Capture, Catalog, Collect, Column, ColumnKind, Combiner,
    Control, Deadlines, Direction, Ending, Epsilon, Error, Event, Guarantee, Handover, Holdings,
    Hop, Host, Input, Job, JobId, LinkUse, Master, MasterAction, Max, Message, Mishap, Nominal,
    Outcome, Party, Pipeline, Program, Release, Released, Results, Schedule, Scores, Simulation,
    Site, Stage, Step, StepTime, Supervision, Vertex, VertexProgram, Vote, Worker, WorkerAction,
};
use pregion_graph::{Graph, Ids, Placement, Shard};
use pregion_net_traces::Conditions;
use pregion_tables::InputError;
use serde::Serialize;
use serde::de::{Deserialize, DeserializeOwned};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::net::{SocketAddr, UdpSocket};
use std::num::NonZeroU32;
use std::ops::{Range, RangeInclusive};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

fn check_aggregator() {
    struct Required<T>(*mut T);
    impl<Any> Aggregator for Required<(Any,)>
    where
        Self: Default + Clone + Send + Sync + Serialize + DeserializeOwned,
    {
        fn merge(&mut self, _: Self) {
            unreachable!()
        }
    }
    fn traits(value: ()) -> impl Aggregator {
        value
    }
    fn traits_1(value: f64) -> impl Aggregator {
        value
    }
    fn traits_2<A: Aggregator, B: Aggregator>(value: (A, B)) -> impl Aggregator {
        value
    }
    fn traits_3(value: Max) -> impl Aggregator {
        value
    }
}

fn check_algorithm() {
    struct Required<T>(*mut T);
    impl<Any> Algorithm for Required<(Any,)>
    where
        Self: Clone + Serialize + DeserializeOwned + Send + 'static,
    {
        const NAME: &'static str = unreachable!();
        fn program(self) -> Result<Program, String> {
            unreachable!()
        }
    }
    struct Complete<T>(*mut T);
    impl<Any> Algorithm for Complete<(Any,)>
    where
        Self: Clone + Serialize + DeserializeOwned + Send + 'static,
    {
        const NAME: &'static str = unreachable!();
        fn program(self) -> Result<Program, String> {
            unreachable!()
        }
        fn input(&self) -> Input {
            unreachable!()
        }
        fn named_vertices(&self) -> &[String] {
            unreachable!()
        }
    }
}

fn check_batch() {
    let _: fn(&Batch) -> usize = Batch::len;
    let _: fn(&Batch) -> bool = Batch::is_empty;
    let _: fn(&Batch) -> usize = Batch::width;
    let _: for<'this> fn(&'this Batch) -> &'this [f64] = Batch::values;
    let _: for<'this> fn(&'this mut Batch) -> &'this mut [f64] = Batch::values_mut;
    fn retain(this: &mut Batch, keep: impl FnMut(&[f64]) -> bool) {
        Batch::retain(this, keep)
    }
    fn traits(
        value: Batch,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_cadence() {
    let _: fn(NonZeroU32) -> _ = Cadence::Supersteps;
    let _: fn(Duration) -> _ = Cadence::About;
    let _ = |value: Cadence| match value {
        Cadence::Never | Cadence::Supersteps { .. } | Cadence::About { .. } => {}
        _ => {}
    };
    fn traits(
        value: Cadence,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + FromStr<Err = &'static str>
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_capture() {
    let _: fn(&Path, &Regions, RegionId) -> std::io::Result<Capture> = Capture::open;
    let _: fn(&Path, &Path) -> std::io::Result<()> = Capture::gather;
    fn traits(value: Capture) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_catalog() {
    fn with_algorithm<A: Algorithm>(this: Catalog) -> Catalog {
        Catalog::with_algorithm::<A>(this)
    }
    fn with_stage<S: Stage + DeserializeOwned>(this: Catalog, name: &'static str) -> Catalog {
        Catalog::with_stage::<S>(this, name)
    }
    fn traits(
        value: Catalog,
    ) -> impl Clone + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_collect() {
    let _ = |value: Collect| match value {
        Collect::Nothing | Collect::Rows | Collect::RowsAndIds => {}
        _ => {}
    };
    fn traits(
        value: Collect,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_column() {
    let _ = |value: &Column| {
        let _: String = value.name;
        let _: ColumnKind = value.kind;
    };
    fn value(name: impl Into<String>) -> Column {
        Column::value(name)
    }
    fn share(name: impl Into<String>) -> Column {
        Column::share(name)
    }
    fn distance(name: impl Into<String>) -> Column {
        Column::distance(name)
    }
    fn group(name: impl Into<String>) -> Column {
        Column::group(name)
    }
    fn traits(
        value: Column,
    ) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_column_kind() {
    let _ = |value: ColumnKind| match value {
        ColumnKind::Value | ColumnKind::Share | ColumnKind::Distance | ColumnKind::Group => {}
        _ => {}
    };
    fn traits(
        value: ColumnKind,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_combiner() {
    let _ = |value: Combiner| match value {
        Combiner::Sum | Combiner::Min | Combiner::Max => {}
        _ => {}
    };
    fn identity<M: Message>(this: Combiner) -> M {
        Combiner::identity::<M>(this)
    }
    fn traits(
        value: Combiner,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_control() {
    let _ = |value: Control| match value {
        Control::Continue | Control::Stop => {}
    };
    fn traits(
        value: Control,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_deadlines() {
    let _ = |value: &Deadlines| {
        let _: Duration = value.connection;
        let _: Duration = value.work;
    };
    fn traits(
        value: Deadlines,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_direction() {
    let _ = |value: Direction| match value {
        Direction::Out | Direction::In => {}
    };
    fn traits(
        value: Direction,
    ) -> impl Clone
    + Copy
    + Debug
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_ending() {
    let _ = |value: Ending| match value {
        Ending::Iterations | Ending::Converged | Ending::Halted => {}
        _ => {}
    };
    fn traits(
        value: Ending,
    ) -> impl Clone
    + Copy
    + Debug
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_epsilon() {
    const _: Epsilon = Epsilon::ZERO;
    const _: Epsilon = Epsilon::ONE;
    let _: fn(Epsilon) -> f64 = Epsilon::get;
    fn traits(
        value: Epsilon,
    ) -> impl Clone
    + Copy
    + Debug
    + Display
    + FromStr<Err = String>
    + PartialEq
    + PartialOrd
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + TryFrom<f64, Error = String>
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_error() {
    let _: fn(InputError) -> _ = Error::Input;
    let _: fn(String) -> _ = Error::Refused;
    let _: fn(String, String) -> _ = Error::Disagreement;
    let _ = |party: String, cause: String| Error::Protocol { party, cause };
    let _ = |party: String, cause: String| Error::Connection { party, cause };
    let _ = |region: String, cause: String| Error::Worker { region, cause };
    let _ = |region: String, cause: String| Error::Changed { region, cause };
    let _: fn(String) -> _ = Error::System;
    let _ = |value: Error| match value {
        Error::Input { .. }
        | Error::Refused { .. }
        | Error::Disagreement { .. }
        | Error::Protocol { .. }
        | Error::Connection { .. }
        | Error::Worker { .. }
        | Error::Changed { .. }
        | Error::System { .. } => {}
        _ => {}
    };
    fn traits(
        value: Error,
    ) -> impl Clone
    + Debug
    + Display
    + Eq
    + From<InputError>
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe
    + std::error::Error {
        value
    }
}

fn check_event() {
    let _: fn(Bytes) -> _ = Event::Frame;
    let _: fn(String) -> _ = Event::Lost;
    let _: fn(String) -> _ = Event::Refused;
    let _ = |value: Event| match value {
        Event::Connected | Event::Frame { .. } | Event::Lost { .. } | Event::Refused { .. } => {}
        _ => {}
    };
    fn traits(
        value: Event,
    ) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_guarantee() {
    let _ = |value: Guarantee| match value {
        Guarantee::Proved | Guarantee::Nominal | Guarantee::None => {}
        _ => {}
    };
    let _: fn(Guarantee) -> &'static str = Guarantee::name;
    fn traits(
        value: Guarantee,
    ) -> impl Clone
    + Copy
    + Debug
    + Eq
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

fn check_handover() {
    let _ = |owner: String, private_edges: String| Handover { owner, private_edges };
    fn traits(
        value: Handover,
    ) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_holdings() {
    let _: &dyn Holdings;
    struct Required<T>(*mut T);
    impl<Any> Holdings for Required<(Any,)>
    where
        Self: Send,
    {
        fn shard(&mut self, _: &str, _: Input) -> Result<(Shard, [u8; 32]), String> {
            unreachable!()
        }
    }
    struct Complete<T>(*mut T);
    impl<Any> Holdings for Complete<(Any,)>
    where
        Self: Send,
    {
        fn shard(&mut self, _: &str, _: Input) -> Result<(Shard, [u8; 32]), String> {
            unreachable!()
        }
        fn private_edges(&mut self, _: &str, _: Input, _: &Shard) -> Result<Graph, String> {
            unreachable!()
        }
        fn keep_results(&mut self, _: JobId, _: Results<'_>) -> Result<(), String> {
            unreachable!()
        }
    }
}

fn check_hop<'a>() {
    let _: for<'this> fn(&'this Hop<'a>) -> &'this Region = Hop::from;
    let _: for<'this> fn(&'this Hop<'a>) -> &'this Region = Hop::to;
    let _: fn(&Hop<'a>) -> u32 = Hop::superstep;
    let _: fn(&Hop<'a>) -> u64 = Hop::seed;
    fn traits<'a>(value: Hop<'a>) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_host() {
    let _: &dyn Host;
    struct Required<T>(*mut T);
    impl<Any> Host for Required<(Any,)> {
        fn now(&self) -> Duration {
            unreachable!()
        }
        fn wire_bytes(&self, _: Party) -> u64 {
            unreachable!()
        }
    }
}

fn check_input() {
    let _ = |has_sides: bool, keeps_weights: bool| Input::Peeled { has_sides, keeps_weights };
    let _ = |value: Input| match value {
        Input::Plain
        | Input::Weighted
        | Input::Undirected
        | Input::Ratings
        | Input::Peeled { .. } => {}
        _ => {}
    };
    let _: fn(Input) -> bool = Input::has_sides;
    let _: fn(Input) -> bool = Input::is_undirected;
    fn traits(
        value: Input,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_job() {
    let _ = |value: &Job| {
        let _: String = value.algorithm;
        let _: String = value.settings;
        let _: Regions = value.regions;
        let _: TomlFile = value.pipeline;
        let _: Epsilon = value.epsilon;
        let _: u64 = value.seed;
        let _: Option<u64> = value.noise_seed;
        let _: String = value.data;
    };
    fn new<A: Algorithm>(
        algorithm: &A,
        regions: &Regions,
        pipeline: TomlFile,
    ) -> Result<Job, Error> {
        Job::new::<A>(algorithm, regions, pipeline)
    }
    let _: fn(&Job, &Catalog) -> Result<(Program, Pipeline), Error> = Job::admit;
    let _: fn(&Job, &Pipeline) -> Epsilon = Job::cost;
    let _: fn(&Job, &Pipeline) -> Guarantee = Job::guarantee;
    fn traits(
        value: Job,
    ) -> impl Clone
    + Debug
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_job_id() {
    let _: fn() -> Result<JobId, Error> = JobId::random;
    fn traits(
        value: JobId,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Display
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_link_use() {
    let _ = |value: &LinkUse| {
        let _: RegionId = value.from;
        let _: RegionId = value.to;
        let _: u64 = value.payload_bytes;
        let _: u64 = value.wire_bytes;
        let _: u64 = value.setup_bytes;
        let _: Option<f64> = value.noise_scale;
    };
    fn traits(
        value: LinkUse,
    ) -> impl Clone
    + Debug
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_master() {
    let _: fn(&Job, &Catalog, Supervision, Duration) -> Result<Master, Error> = Master::new;
    let _: fn(&mut Master, Duration) -> Result<Option<MasterAction>, Error> = Master::poll;
    let _: fn(&Master) -> Duration = Master::deadline;
    let _: fn(&Master) -> u64 = Master::frame_limit;
    let _: fn(&mut Master, Duration, RegionId, Event) -> Result<(), Error> = Master::receive;
    let _: fn(&mut Master) = Master::close;
    fn traits(value: Master) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_master_action() {
    let _: fn(RegionId, Bytes) -> _ = MasterAction::Send;
    let _: fn(u32) -> _ = MasterAction::Progress;
    let _: fn(RegionId) -> _ = MasterAction::Interrupted;
    let _: fn(Box<Outcome>) -> _ = MasterAction::Finished;
    let _ = |value: MasterAction| match value {
        MasterAction::Send { .. }
        | MasterAction::Progress { .. }
        | MasterAction::Interrupted { .. }
        | MasterAction::Finished { .. } => {}
        _ => {}
    };
    fn traits(
        value: MasterAction,
    ) -> impl Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_max() {
    let _: fn(f64) -> _ = Max;
    fn traits(
        value: Max,
    ) -> impl Aggregator
    + Clone
    + Copy
    + Debug
    + Default
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_message() {
    fn items<T: Message>() {
        let _: usize = T::WIDTH;
        let _: fn(f64) -> T = T::splat;
        let _: for<'this> fn(&'this T) -> &'this [f64] = T::values;
        let _: for<'this> fn(&'this mut T) -> &'this mut [f64] = T::values_mut;
    }
    fn traits(value: f64) -> impl Message {
        value
    }
    fn traits_1<const N: usize>(value: [f64; N]) -> impl Message {
        value
    }
}

fn check_mishap() {
    let _: fn(Party, Duration) -> _ = Mishap::Kill;
    let _: fn(RegionId, u32) -> _ = Mishap::KillAtDisk;
    let _: fn([Party; 2], Duration) -> _ = Mishap::Partition;
    let _: fn(RegionId) -> _ = Mishap::Hang;
    let _: fn(RegionId) -> _ = Mishap::Corrupt;
    let _: fn(RegionId, u32) -> _ = Mishap::FillDisk;
    let _ = |value: Mishap| match value {
        Mishap::Kill { .. }
        | Mishap::KillAtDisk { .. }
        | Mishap::Partition { .. }
        | Mishap::Hang { .. }
        | Mishap::Corrupt { .. }
        | Mishap::FillDisk { .. } => {}
        _ => {}
    };
    fn traits(
        value: Mishap,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_nominal() {
    let _ = |value: &Nominal| {
        let _: f64 = value.sensitivity;
        let _: RangeInclusive<f64> = value.messages;
        let _: f64 = value.sampling_rate;
    };
    let _: fn(f64, RangeInclusive<f64>, f64) -> Nominal = Nominal::new;
    let _: fn(Nominal) -> Nominal = Nominal::relative;
    let _: fn(Nominal) -> Nominal = Nominal::composing_in_parallel;
    fn traits(
        value: Nominal,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_outcome() {
    let _ = |value: &Outcome| {
        let _: u32 = value.supersteps;
        let _: u32 = value.iterations;
        let _: Ending = value.ending;
        let _: Duration = value.compute_time;
        let _: Vec<LinkUse> = value.links;
        let _: Vec<Vec<StepTime>> = value.timelines;
        let _: Vec<Release> = value.releases;
        let _: Vec<u64> = value.vertices;
        let _: Vec<u32> = value.recoveries;
    };
    let _: fn(&Regions) -> Outcome = Outcome::idle;
    let _: fn(&mut Outcome, Outcome, &[RegionId]) = Outcome::add;
    let _: fn(&Outcome, &Regions) -> Result<(Ids, Placement), Error> = Outcome::collected_vertices;
    let _: fn(&Outcome, &Placement) -> Result<Scores, Error> = Outcome::scores;
    fn traits(
        value: Outcome,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_party() {
    let _: fn(RegionId) -> _ = Party::Region;
    let _ = |value: Party| match value {
        Party::Master | Party::Region { .. } => {}
    };
    let _: fn(Party, &Regions) -> &str = Party::name;
    fn traits(
        value: Party,
    ) -> impl Clone
    + Copy
    + Debug
    + Eq
    + Hash
    + Ord
    + PartialEq
    + PartialOrd
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_pipeline() {
    let _: fn(&str) -> Result<TomlFile, InputError> = Pipeline::source;
    let _: fn(&Pipeline) -> bool = Pipeline::is_lossless;
    let _: fn(&Pipeline) -> bool = Pipeline::has_lanes;
    let _: fn(&Pipeline) -> bool = Pipeline::is_isolated;
    fn traits(value: Pipeline) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_program() {
    fn new<P: VertexProgram>(program: P) -> Program {
        Program::new::<P>(program)
    }
    fn after_handover(
        handover: Handover,
        columns: Vec<Column>,
        solve: impl Fn(Graph, &Placement, &Graph) -> Result<(Ids, Vec<f64>), String>
        + Send
        + Sync
        + 'static,
    ) -> Program {
        Program::after_handover(handover, columns, solve)
    }
    let _: fn(&Program) -> bool = Program::adds_up;
    let _: fn(&Program) -> Input = Program::input;
    let _: for<'this> fn(&'this Program) -> &'this [String] = Program::named_vertices;
    let _: for<'this> fn(&'this Program) -> &'this Schedule = Program::schedule;
    fn traits(value: Program) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_release() {
    let _ = |value: &Release| {
        let _: Released = value.of;
        let _: u64 = value.sensitivity;
        let _: f64 = value.noise_scale;
        let _: u64 = value.steps_per_unit;
    };
    let _: fn(&Release) -> f64 = Release::epsilon;
    fn traits(
        value: Release,
    ) -> impl Clone
    + Copy
    + Debug
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_released() {
    let _: fn(Direction) -> _ = Released::Degrees;
    let _ = |superstep: u32, clip: f64| Released::Sums { superstep, clip };
    let _ = |value: Released| match value {
        Released::Degrees { .. } | Released::Sums { .. } => {}
        _ => {}
    };
    fn traits(
        value: Released,
    ) -> impl Clone
    + Copy
    + Debug
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_results<'a>() {
    let _ = |value: &Results<'a>| {
        let _: &'a Ids = value.ids;
        let _: Input = value.input;
        let _: &'a [Column] = value.columns;
        let _: &'a [f64] = value.rows;
    };
    fn traits<'a>(
        value: Results<'a>,
    ) -> impl Clone + Copy + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_schedule() {
    fn new(iterations: u32, phases: impl Into<Vec<Direction>>) -> Schedule {
        Schedule::new(iterations, phases)
    }
    let _: fn(Schedule, bool) -> Schedule = Schedule::may_stop_early;
    let _: fn(&Schedule) -> bool = Schedule::has_master_step;
    let _: fn(&Schedule) -> u32 = Schedule::supersteps;
    fn traits(
        value: Schedule,
    ) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_scores() {
    let _: fn(Vec<Column>, Vec<f64>) -> Scores = Scores::new;
    let _: for<'this> fn(&'this Scores) -> &'this [Column] = Scores::columns;
    let _: for<'this> fn(&'this Scores, usize) -> &'this [f64] = Scores::row;
    let _: fn(&Scores, usize) -> Vec<f64> = Scores::column;
    fn traits(
        value: Scores,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_simulation<'a>() {
    let _: fn(&Job, Vec<Shard>, &Catalog) -> Result<Simulation<'a>, Error> = Simulation::new;
    let _: fn(Simulation<'a>, u64) -> Simulation<'a> = Simulation::with_delivery_seed;
    fn with_tap<'a>(
        this: Simulation<'a>,
        tap: impl FnMut(Party, Party, &mut Bytes) + 'a,
    ) -> Simulation<'a> {
        Simulation::with_tap(this, tap)
    }
    let _: fn(Simulation<'a>, &Arc<Lab>) -> Simulation<'a> = Simulation::with_lab;
    let _: fn(Simulation<'a>, Cadence, &[(u32, Mishap)]) -> Result<Simulation<'a>, Error> =
        Simulation::with_mishaps;
    let _: fn(&Simulation<'a>) -> u32 = Simulation::moment;
    let _: fn(&Simulation<'a>, RegionId) -> BTreeMap<String, Vec<u8>> = Simulation::files;
    let _: fn(&mut Simulation<'a>, RegionId, BTreeMap<String, Vec<u8>>) = Simulation::set_files;
    let _: fn(&Simulation<'a>, RegionId) -> Result<Vec<Epsilon>, Error> = Simulation::debits;
    let _: fn(&mut Simulation<'a>) -> Result<Outcome, Error> = Simulation::run;
    fn traits<'a>(value: Simulation<'a>) -> impl Unpin {
        value
    }
}

fn check_site() {
    let _: fn(
        (&Regions, RegionId),
        Catalog,
        Box<dyn Holdings>,
        Option<Policy>,
        &Path,
    ) -> Result<Site, Error> = Site::open;
    let _: fn(&Path, &str) -> Result<f64, Error> = Site::spent;
    fn traits(value: Site) -> impl Send + Unpin {
        value
    }
}

fn check_stage() {
    let _: &dyn Stage;
    struct Required<T>(*mut T);
    impl<Any> Stage for Required<(Any,)>
    where
        Self: Send + Sync + 'static,
    {
        fn apply(&self, _: &mut Batch, _: &mut Hop<'_>) -> Result<(), String> {
            unreachable!()
        }
    }
    struct Complete<T>(*mut T);
    impl<Any> Stage for Complete<(Any,)>
    where
        Self: Send + Sync + 'static,
    {
        fn apply(&self, _: &mut Batch, _: &mut Hop<'_>) -> Result<(), String> {
            unreachable!()
        }
        fn check(&self) -> Result<(), String> {
            unreachable!()
        }
    }
}

fn check_step() {
    let _ = |value: &Step| {
        let _: u32 = value.iteration;
        let _: usize = value.phase;
        let _: f64 = value.vertices;
    };
    fn traits(
        value: Step,
    ) -> impl Clone + Copy + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_step_time() {
    let _ = |value: &StepTime| {
        let _: Duration = value.compute;
        let _: Duration = value.waiting;
    };
    fn traits(
        value: StepTime,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_supervision() {
    let _ = |value: &Supervision| {
        let _: JobId = value.id;
        let _: JobId = value.master;
        let _: Collect = value.collect;
        let _: Cadence = value.checkpoints;
        let _: Deadlines = value.deadlines;
    };
    fn traits(
        value: Supervision,
    ) -> impl Clone + Copy + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_vertex<'a>() {
    let _: fn(Vertex<'a>) -> &'a str = Vertex::id;
    let _: fn(Vertex<'a>) -> &'a [f64] = Vertex::data;
    let _: fn(Vertex<'a>) -> f64 = Vertex::number;
    fn random<'a>(this: Vertex<'a>) -> impl Iterator<Item = f64> + use<> {
        Vertex::random(this)
    }
    let _: fn(Vertex<'a>) -> f64 = Vertex::out_degree;
    let _: fn(Vertex<'a>) -> f64 = Vertex::in_degree;
    let _: fn(Vertex<'a>) -> f64 = Vertex::out_weight;
    let _: fn(Vertex<'a>) -> f64 = Vertex::in_weight;
    fn for_each_message<'a>(this: Vertex<'a>, visit: impl FnMut(&[f64], f64)) {
        Vertex::for_each_message(this, visit)
    }
    fn traits<'a>(
        value: Vertex<'a>,
    ) -> impl Clone + Copy + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_vertex_program() {
    struct Required<T>(*mut T);
    impl<
        Any,
        AnyState: Clone + Send + Sync + Serialize + DeserializeOwned,
        AnyMessage: Message,
        AnyTotals: Aggregator,
    > VertexProgram for Required<(Any, AnyState, AnyMessage, AnyTotals)>
    where
        Self: Send + Sync + 'static,
    {
        type State = AnyState;
        type Message = AnyMessage;
        type Totals = AnyTotals;
        fn schedule(&self) -> Schedule {
            unreachable!()
        }
        fn init(&self, _: Vertex<'_>) -> Self::State {
            unreachable!()
        }
        fn send(&self, _: &Self::State, _: Vertex<'_>, _: Step) -> Option<Self::Message> {
            unreachable!()
        }
        fn apply(
            &self,
            _: &mut Self::State,
            _: Self::Message,
            _: &Self::Totals,
            _: Vertex<'_>,
            _: Step,
        ) -> Vote {
            unreachable!()
        }
        fn columns(&self) -> Vec<Column> {
            unreachable!()
        }
        fn output(&self, _: &Self::State, _: &mut [f64]) {
            unreachable!()
        }
    }
    struct Complete<T>(*mut T);
    impl<
        Any,
        AnyState: Clone + Send + Sync + Serialize + DeserializeOwned,
        AnyMessage: Message,
        AnyTotals: Aggregator,
    > VertexProgram for Complete<(Any, AnyState, AnyMessage, AnyTotals)>
    where
        Self: Send + Sync + 'static,
    {
        type State = AnyState;
        type Message = AnyMessage;
        type Totals = AnyTotals;
        const COMBINER: Combiner = unreachable!();
        const READS_EACH_MESSAGE: bool = unreachable!();
        fn message_width(&self) -> usize {
            unreachable!()
        }
        fn schedule(&self) -> Schedule {
            unreachable!()
        }
        fn init(&self, _: Vertex<'_>) -> Self::State {
            unreachable!()
        }
        fn starts_active(&self, _: Vertex<'_>) -> bool {
            unreachable!()
        }
        fn send(&self, _: &Self::State, _: Vertex<'_>, _: Step) -> Option<Self::Message> {
            unreachable!()
        }
        fn along(&self, _: Self::Message, _: f64) -> Self::Message {
            unreachable!()
        }
        fn aggregate(&self, _: &mut Self::Totals, _: &Self::State, _: Vertex<'_>, _: Step) {
            unreachable!()
        }
        fn master(&self, _: &Self::Totals, _: Step) -> Control {
            unreachable!()
        }
        fn apply(
            &self,
            _: &mut Self::State,
            _: Self::Message,
            _: &Self::Totals,
            _: Vertex<'_>,
            _: Step,
        ) -> Vote {
            unreachable!()
        }
        fn columns(&self) -> Vec<Column> {
            unreachable!()
        }
        fn output(&self, _: &Self::State, _: &mut [f64]) {
            unreachable!()
        }
        fn nominal(&self) -> Option<Nominal> {
            unreachable!()
        }
        fn clipped(&self, _: &Self::State) -> Self::State {
            unreachable!()
        }
    }
}

fn check_vote() {
    let _ = |value: Vote| match value {
        Vote::Active | Vote::Halt => {}
    };
    fn traits(
        value: Vote,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_worker() {
    let _: fn(Site) -> Worker = Worker::new;
    let _: fn(&mut Worker, &dyn Host, Party, Event) = Worker::receive;
    let _: fn(&mut Worker, &dyn Host) -> Option<WorkerAction> = Worker::poll;
    let _: fn(&Worker) -> Duration = Worker::deadline;
    let _: fn(&Worker) -> bool = Worker::wants_peers;
    let _: fn(&Worker, Party) -> u64 = Worker::frame_limit;
    fn traits(value: Worker) -> impl Send + Unpin {
        value
    }
}

fn check_worker_action() {
    let _: fn(Party, Bytes) -> _ = WorkerAction::Send;
    let _: fn(RegionId, u32, Bytes) -> _ = WorkerAction::SendPayload;
    let _: fn(Party) -> _ = WorkerAction::Disconnect;
    let _ = |value: WorkerAction| match value {
        WorkerAction::Send { .. }
        | WorkerAction::SendPayload { .. }
        | WorkerAction::Disconnect { .. } => {}
        _ => {}
    };
    fn traits(
        value: WorkerAction,
    ) -> impl Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_audit_audit() {
    let _ = |value: &Audit| {
        let _: usize = value.runs;
        let _: f64 = value.confidence;
        let _: Input = value.input;
        let _: bool = value.undirected;
        let _: Option<Flaw> = value.flaw;
    };
    fn run(
        this: &Audit,
        job: &Job,
        catalog: &Catalog,
        progress: impl Fn() + Sync,
    ) -> Result<Vec<Finding>, Error> {
        Audit::run(this, job, catalog, progress)
    }
    let _: fn(&Audit, &Job) -> usize = Audit::total_runs;
    fn traits(
        value: Audit,
    ) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_audit_drawn() {
    let _ = |value: &Drawn| {
        let _: Release = value.release;
        let _: Vec<i64> = value.exact;
        let _: Vec<i64> = value.noisy;
    };
    fn traits(
        value: Drawn,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_audit_finding() {
    let _ = |value: &Finding| {
        let _: Level = value.level;
        let _: View = value.view;
        let _: f64 = value.epsilon_at_least;
    };
    fn traits(
        value: Finding,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_audit_flaw() {
    let _ = |value: Flaw| match value {
        Flaw::NoClip | Flaw::QuarterNoise | Flaw::TrueDegrees => {}
        _ => {}
    };
    fn traits(
        value: Flaw,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_audit_lab() {
    let _: fn(Transcript, Option<Flaw>) -> Arc<Lab> = Lab::new;
    let _: fn(&Lab) -> Transcript = Lab::take_transcript;
    fn traits(
        value: Lab,
    ) -> impl Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_audit_transcript() {
    let _: fn(Transcript) -> BTreeMap<(usize, RegionId), Drawn> = |value| value;
}

fn check_audit_view() {
    let _ = |value: View| match value {
        View::Releases | View::Captures => {}
        _ => {}
    };
    fn traits(
        value: View,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_labels_downward() {
    fn send<T>(this: &Downward, export: Export<T>) -> T {
        Downward::send::<T>(this, export)
    }
    fn traits(value: Downward) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_labels_export<T>() {
    let _: fn(Level, T) -> Export<T> = Export::new;
    let _: fn(&Export<T>) -> Level = Export::level;
    let _: for<'this> fn(&'this Export<T>) -> &'this T = Export::get;
    let _: for<'this> fn(&'this mut Export<T>) -> &'this mut T = Export::get_mut;
    fn map<T, U>(this: &Export<T>, compute: impl FnOnce(&T) -> U) -> Export<U> {
        Export::map::<U>(this, compute)
    }
    fn update<T, U>(this: &mut Export<T>, change: impl FnOnce(&mut T) -> U) -> Export<U> {
        Export::update::<U>(this, change)
    }
    fn traits<T>(value: Export<T>) -> impl Send
    where
        T: Send,
    {
        value
    }
    fn traits_1<T>(value: Export<T>) -> impl Sync
    where
        T: Sync,
    {
        value
    }
    fn traits_2<T>(value: Export<T>) -> impl Unpin
    where
        T: Unpin,
    {
        value
    }
    fn traits_3<T>(value: Export<T>) -> impl UnwindSafe
    where
        T: UnwindSafe,
    {
        value
    }
    fn traits_4<T>(value: Export<T>) -> impl RefUnwindSafe
    where
        T: RefUnwindSafe,
    {
        value
    }
}

fn check_labels_inside<T>() {
    let _: fn(T) -> Inside<T> = Inside::new;
    fn map<T, U>(this: &Inside<T>, compute: impl Fn(&T) -> U) -> Inside<U> {
        Inside::map::<U>(this, compute)
    }
    fn update<T, U>(this: &mut Inside<T>, change: impl Fn(&mut T) -> U) -> Inside<U> {
        Inside::update::<U>(this, change)
    }
    fn traits<T>(value: Inside<T>) -> impl Send
    where
        T: Send,
    {
        value
    }
    fn traits_1<T>(value: Inside<T>) -> impl Sync
    where
        T: Sync,
    {
        value
    }
    fn traits_2<T>(value: Inside<T>) -> impl Unpin
    where
        T: Unpin,
    {
        value
    }
    fn traits_3<T>(value: Inside<T>) -> impl UnwindSafe
    where
        T: UnwindSafe,
    {
        value
    }
    fn traits_4<T>(value: Inside<T>) -> impl RefUnwindSafe
    where
        T: RefUnwindSafe,
    {
        value
    }
}

fn check_labels_link() {
    let _: fn(Downward) -> _ = Link::Downward;
    let _: fn(Trusted) -> _ = Link::Trusted;
    let _ = |value: Link| match value {
        Link::Downward { .. } | Link::Trusted { .. } => {}
    };
    let _: fn(&Regions, RegionId, RegionId) -> Link = Link::between;
    fn send<T>(this: &Link, export: Export<T>) -> T {
        Link::send::<T>(this, export)
    }
    fn traits(value: Link) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_labels_trusted() {
    fn send<T>(this: &Trusted, inside: Inside<T>) -> T {
        Trusted::send::<T>(this, inside)
    }
    fn traits(value: Trusted) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_transport_authority() {
    let _: fn() -> Result<Authority, Error> = Authority::generate;
    let _: fn(String, Key) -> Result<Authority, String> = Authority::new;
    let _: for<'this> fn(&'this Authority) -> &'this str = Authority::certificate;
    let _: for<'this> fn(&'this Authority) -> &'this Key = Authority::key;
    let _: fn(&Authority, &str, &Holder, Range<SystemTime>) -> Result<String, Error> =
        Authority::sign;
    let _: fn(&Authority, &Holder, Range<SystemTime>) -> Result<Identity, Error> = Authority::issue;
    fn traits(value: Authority) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_transport_contact() {
    let _ = |value: &Contact| {
        let _: Party = value.party;
        let _: Address = value.address;
        let _: Conditions = value.link;
        let _: Option<u64> = value.replay_seed;
    };
    fn new(party: Party, address: impl Into<Address>) -> Contact {
        Contact::new(party, address)
    }
    fn traits(
        value: Contact,
    ) -> impl Clone
    + Debug
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_transport_echo() {
    let _ = |value: &Echo| {
        let _: String = value.release;
        let _: Duration = value.clock;
        let _: Duration = value.round_trip;
    };
    fn traits(
        value: Echo,
    ) -> impl Clone
    + Debug
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_transport_holder() {
    let _: fn(Level) -> _ = Holder::Master;
    let _: fn(String, Level) -> _ = Holder::Region;
    let _ = |value: Holder| match value {
        Holder::Master { .. } | Holder::Region { .. } | Holder::Server | Holder::Client => {}
        _ => {}
    };
    let _: fn(Party, &Regions) -> Holder = Holder::of;
    let _: fn(&Holder, &Regions) -> Result<Party, String> = Holder::party;
    fn traits(
        value: Holder,
    ) -> impl Clone
    + Debug
    + Display
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_transport_identity() {
    let _: fn(String, String, Key) -> Result<Identity, String> = Identity::new;
    let _: for<'this> fn(&'this Identity) -> &'this Holder = Identity::holder;
    let _: fn(&Identity) -> SystemTime = Identity::expiry;
    let _: for<'this> fn(&'this Identity) -> &'this str = Identity::certificate;
    let _: for<'this> fn(&'this Identity) -> &'this Key = Identity::key;
    let _: fn(&Identity) -> Result<(), String> = Identity::verify;
    fn traits(
        value: Identity,
    ) -> impl Clone
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_transport_key() {
    let _: fn() -> Result<Key, Error> = Key::generate;
    let _: fn(&[u8; 32]) -> Result<Key, Error> = Key::from_seed;
    let _: fn(String) -> Result<Key, String> = Key::from_pem;
    let _: for<'this> fn(&'this Key) -> &'this str = Key::pem;
    let _: fn(&Key) -> Result<String, Error> = Key::request;
    fn traits(
        value: Key,
    ) -> impl Clone
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_transport_mesh() {
    let _: fn(SocketAddr) -> Result<UdpSocket, Error> = Mesh::bind;
    let _: fn(u16) -> Result<UdpSocket, Error> = Mesh::bind_everywhere;
    let _: fn(UdpSocket, MeshConfig) -> Result<Mesh, Error> = Mesh::start;
    let _: fn(&Mesh, bool) = Mesh::dial;
    fn limit_frames(this: &Mesh, most_bytes: impl Fn(Party) -> u64) {
        Mesh::limit_frames(this, most_bytes)
    }
    let _: fn(&Mesh, Party, Bytes) = Mesh::send;
    let _: fn(&mut Mesh, Duration) -> Option<(Party, Event)> = Mesh::receive;
    let _: fn(&mut Mesh, Party) = Mesh::disconnect;
    let _: fn(&Mesh, Party) -> u64 = Mesh::wire_bytes;
    let _: fn(&Mesh, RegionId) -> Result<Echo, String> = Mesh::echo;
    let _: fn(&Mesh, RegionId, RegionId) -> Result<Echo, String> = Mesh::echo_between;
    let _: fn(&Mesh, RegionId) -> Result<String, String> = Mesh::health;
    let _: fn(&Mesh, RegionId, RegionId, u16) -> Result<Recording, String> = Mesh::record;
    fn traits(value: Mesh) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_transport_mesh_config() {
    let _ = |value: &MeshConfig| {
        let _: Party = value.party;
        let _: Identity = value.identity;
        let _: Regions = value.regions;
        let _: Vec<Contact> = value.contacts;
        let _: Duration = value.silence;
        let _: Option<JobId> = value.job;
        let _: Option<Arc<dyn Fn() -> String + Send + Sync>> = value.health;
    };
    let _: fn(Party, Identity, &Regions, Vec<Contact>) -> MeshConfig = MeshConfig::new;
    fn traits(
        value: MeshConfig,
    ) -> impl Clone + Send + Serialize + Sync + Unpin + for<'de> Deserialize<'de> {
        value
    }
}

fn check_transport_recording() {
    let _ = |value: &Recording| {
        let _: Vec<u64> = value.bytes;
        let _: Duration = value.round_trip;
    };
    fn traits(
        value: Recording,
    ) -> impl Clone
    + Debug
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_transport_service_caller() {
    let _: fn(&Address, &Identity) -> Result<Caller, Error> = Caller::connect;
    let _: fn(&Caller, &[u8], Parts<'_>) -> Result<(), Error> = Caller::ask;
    fn traits(value: Caller) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_transport_service_parts<'a>() {
    let _: fn(Parts<'a>) -> &'a mut dyn FnMut(&[u8]) -> bool = |value| value;
}

fn check_functions_and_constants() {
    let _: fn(Master, Mesh) = pregion_engine::driver::close;
    fn run_master(
        master: &mut Master,
        mesh: &mut Mesh,
        progress: impl FnMut(u32),
    ) -> Result<Outcome, Error> {
        pregion_engine::driver::run_master(master, mesh, progress)
    }
    fn run_worker(
        worker: Worker,
        mesh: Mesh,
        capture: Option<Capture>,
        exchanging: impl FnMut(bool),
    ) -> Error {
        pregion_engine::driver::run_worker(worker, mesh, capture, exchanging)
    }
    const _: u16 = pregion_engine::transport::MOST_RECORDED_SECONDS;
    const _: &str = pregion_engine::transport::RELEASE;
    const _: usize = pregion_engine::transport::service::MAX_MESSAGE_BYTES;
    fn serve(
        socket: UdpSocket,
        identity: &Identity,
        answer: impl Fn(&[u8], Parts<'_>) + Send + Sync + 'static,
    ) -> Result<(), Error> {
        pregion_engine::transport::service::serve(socket, identity, answer)
    }
}

fn check_reexports() {
    let _: fn(pregion_engine::Side) -> pregion_graph::Side = |value| value;
}
