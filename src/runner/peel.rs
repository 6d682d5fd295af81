//! Peeling on this machine, in the two steps of the public-private model.
//!
//! First all regions peel the public graph (PEVAL), unless its result is stored. Then the regions
//! that the owner of the private edges trusts update that result for those edges (INCEVAL).

use std::path::Path;

use pregion_algorithms::peel::{Metric, PeelRounds, RaiseRounds, Rounds, Thresholds, Weighed};
use pregion_dc_config::RegionId;
use pregion_engine::{Error, Guarantee, Input, Outcome};
use pregion_graph::{Graph, Placement};

use super::local_run::LocalRun;
use super::peel_options::PeelOptions;
use super::settings::Settings;
use crate::error::refused;
use crate::input::GraphSource;
use crate::input::peeling::{self, PrivateGraphFormat, RULE_FOR_PEELING};
use crate::output::files::Destination;
use crate::progress::Progress;
use crate::report::{DenseSubgraph, FinishedRun, Quality, RunInfo, RunReport, ScoreTable, Times};

const STORED_IN_OUT: &str = "peeling.bin";
/// The column in which [`RaiseRounds`] marks the vertices that it woke.
const WOKEN_COLUMN: usize = 2;

/// The graphs, as the metric weighs them.
struct Graphs {
    public: Weighed,
    placement: Placement,
    thresholds: Thresholds,
    /// How many the public graph had, which count for nothing.
    loops: u64,
    private: Option<Graph>,
}

/// A graph with the round in which each vertex was peeled, and the work that it took.
struct Peeled {
    graph: Weighed,
    placement: Placement,
    rounds: Rounds,
    outcome: Outcome,
    times: Times,
}

pub(super) fn add_programs(settings: &mut Settings) {
    settings.add_algorithm::<PeelRounds>();
    settings.add_algorithm::<RaiseRounds>();
}

pub(super) fn run(
    run: &LocalRun,
    source: GraphSource,
    options: &PeelOptions,
) -> Result<RunReport, Error> {
    let regions = run.topology.regions();
    let owner = options.owner.as_deref().map(|name| regions.find(name));
    let owner = owner.transpose().map_err(refused)?;
    let graph_name = source.name(options.bipartite);
    run.settings.monitor.report(Progress::Loading(graph_name.clone()));
    let Graphs { public, placement, thresholds, loops, private } =
        read_graphs(run, source, options)?;

    let mut peeled = peel_public_graph(run, public, placement, thresholds, options)?;
    let mut notes = peeled.placement.notes().to_vec();
    notes.extend((loops > 0).then(|| format!("left out {loops} loop(s)")));
    let peval_supersteps = peeled.outcome.supersteps;
    let mut updated_vertices = None;
    if let Some((private, owner)) = private.zip(owner) {
        let public_vertices = peeled.rounds.rounds().len();
        updated_vertices = Some(add_private_edges(run, &mut peeled, thresholds, &private, owner)?);
        notes.extend(peeling::note_on_new_vertices(peeled.rounds.rounds().len() - public_vertices));
    }

    let Peeled { graph, placement, rounds, outcome, times } = peeled;
    let (first_dense_round, density) = rounds.densest(&graph);
    let (subgraph, scores) =
        DenseSubgraph::new(&rounds, first_dense_round, density, peval_supersteps);
    let graph = graph.graph();
    let mut job = run.settings.job(&PeelRounds(thresholds), regions)?;
    let (program, pipeline) = job.admit(&run.settings.catalog)?;
    // The report gives what the user chose, and not the thresholds that followed from the graph.
    job.settings = serde_json::to_string(options).map_err(Error::system("record the settings"))?;
    run.finish(FinishedRun {
        info: RunInfo { owner, ..run.info(graph_name) },
        settings: run.recorded_settings(&job),
        job,
        program: &program,
        pipeline: &pipeline,
        guarantee: Guarantee::None,
        edges: Some(graph.edge_count()),
        notes: [graph.notes(), &notes].concat(),
        outcome,
        scores: ScoreTable::new(graph.ids().clone(), options.bipartite, regions, placement, scores),
        quality: Quality::Unmeasured,
        dense_subgraph: Some(DenseSubgraph { updated_vertices, ..subgraph }),
        recommendations: None,
        times,
    })
}

fn read_graphs(
    run: &LocalRun,
    source: GraphSource,
    options: &PeelOptions,
) -> Result<Graphs, Error> {
    let encoding = run.graph_file.as_ref().and_then(|file| file.encoding);
    let chosen_rule = run.graph_file.as_ref().and_then(|file| file.duplicates);
    let input =
        Input::Peeled { has_sides: options.bipartite, keeps_weights: options.metric == Metric::Dw };
    let mut public =
        source.into_graph(input, |file| peeling::read_public(file, input, RULE_FOR_PEELING))?;
    let vertex_weights = options.vertex_weights.as_deref();
    let mut settings = peeling::settings(&public, options.bipartite, vertex_weights, encoding)?;
    settings.metric = options.metric;
    let weighed_ids = vertex_weights.map(|_| public.ids().clone());
    let placement = run.place(&mut public)?;
    // The file of weights may name vertices that placing has just dropped.
    if let Some(ids) = weighed_ids {
        let weights = settings.vertex_weights.iter().zip(ids.iter());
        let kept = weights.filter(|(_, id)| public.ids().find(id).is_some());
        settings.vertex_weights = kept.map(|(&weight, _)| weight).collect();
    }
    let format = PrivateGraphFormat {
        encoding,
        is_bipartite: options.bipartite,
        metric: options.metric,
        is_public_weighted: public.incoming().is_weighted(),
        duplicates: chosen_rule.unwrap_or(RULE_FOR_PEELING),
    };
    let private = options.private.as_deref().map(|path| format.read(path)).transpose()?;
    let weighed = Weighed::new(&public, &settings).map_err(refused)?;
    Ok(Graphs {
        thresholds: Thresholds::new(&weighed, options.eta).map_err(refused)?,
        loops: public.edge_count() - weighed.graph().edge_count(),
        public: weighed,
        placement,
        private,
    })
}

fn peel_public_graph(
    run: &LocalRun,
    graph: Weighed,
    placement: Placement,
    thresholds: Thresholds,
    options: &PeelOptions,
) -> Result<Peeled, Error> {
    let in_out = run.settings.out.as_ref().map(|out| out.join(STORED_IN_OUT));
    let path = options.stored.clone().or(in_out);
    if let Some(path) = &path
        && let Some(rounds) = stored_rounds(path, &graph, thresholds, options.stored.is_some())?
    {
        let outcome = Outcome::idle(run.topology.regions());
        let times = Times { load: run.start.elapsed(), ..Times::default() };
        return Ok(Peeled { graph, placement, rounds, outcome, times });
    }
    let destination = path.as_deref().map(Destination::new).transpose()?;
    let job = run.settings.job(&PeelRounds(thresholds), run.topology.regions())?;
    let (outcome, times) =
        run.compute(&job, &run.topology, graph.for_rounds(), Input::Weighted, &placement)?;
    let rounds = Rounds::new(&outcome.scores(&placement)?);
    if let Some(destination) = destination {
        destination.write(|file| file.write_all(&rounds.to_bytes(&graph, thresholds)))?;
    }
    Ok(Peeled { graph, placement, rounds, outcome, times })
}

/// The rounds at `path`, if they are of this graph. Another graph's are an error in a file that the
/// user named. The output folder holds one run's results, so there they are simply replaced.
fn stored_rounds(
    path: &Path,
    graph: &Weighed,
    thresholds: Thresholds,
    is_named_by_user: bool,
) -> Result<Option<Rounds>, Error> {
    if !path.exists() {
        return Ok(None);
    }
    let rounds = Rounds::open(path, graph, thresholds)
        .map_err(|error| error.with_advice("remove it to peel afresh"))?;
    if rounds.is_none() && is_named_by_user {
        let cause = "was stored for another graph, metric or --eta; remove it or name another file";
        return Err(refused(format!("{} {cause}", path.display())));
    }
    Ok(rounds)
}

/// Returns how many vertices were woken. Regions below the owner are not even started.
fn add_private_edges(
    run: &LocalRun,
    peeled: &mut Peeled,
    thresholds: Thresholds,
    private: &Graph,
    owner: RegionId,
) -> Result<usize, Error> {
    let began = run.start.elapsed();
    count_handover(run, peeled, owner)?;
    let joined = peeled.rounds.join(&peeled.graph, private).map_err(refused)?;
    let home = |public_number: &Option<u32>| {
        public_number.map_or(owner, |vertex| peeled.placement.regions()[vertex as usize])
    };
    let homes: Vec<_> = joined.public_numbers.iter().map(home).collect();

    // The owner hosts every vertex of the lower regions, so which ones move reveals no private edge.
    let (trusted, members) = run.topology.at_or_above(run.topology.regions()[owner].level);
    let host = |home: &RegionId| {
        let position = members.binary_search(home).or(members.binary_search(&owner));
        RegionId(position.unwrap_or(0) as u8)
    };
    let hosts = Placement::from(Vec::from_iter(homes.iter().map(host)));
    let job = run.settings.job(&RaiseRounds(thresholds), trusted.regions())?;
    let (outcome, times) = run.compute(&job, &trusted, joined.graph, Input::Weighted, &hosts)?;
    let scores = outcome.scores(&hosts)?;

    peeled.times.setup += times.setup;
    peeled.times.load += times.load - began;
    peeled.outcome.add(outcome, &members);
    peeled.graph = joined.weighed;
    peeled.placement = peeled.placement.clone().renumbered(homes, &joined.public_numbers);
    peeled.rounds = Rounds::new(&scores);
    Ok(scores.column(WOKEN_COLUMN).into_iter().filter(|&woken| woken > 0.0).count())
}

/// To host the lower regions' vertices, the owner would need their shards and rounds. Here the
/// master deals those out and no link sees them, so their bytes are added to the links' counts.
fn count_handover(run: &LocalRun, peeled: &mut Peeled, owner: RegionId) -> Result<(), Error> {
    let regions = run.topology.regions();
    if regions.levels()[0] == regions[owner].level {
        return Ok(());
    }
    let shards = peeled.graph.for_rounds().into_shards(&peeled.placement, regions);
    for link in &mut peeled.outcome.links {
        if link.to == owner && regions.is_downward(owner, link.from) {
            let shard = &shards[link.from.index()];
            let mut encoded = Vec::new();
            shard.encode(&mut encoded).map_err(Error::system("measure a shard"))?;
            let bytes = (encoded.len() + shard.ids.len() * size_of::<u32>()) as u64;
            link.payload_bytes += bytes;
            // With no network there is no count of wire bytes to add to.
            if !run.is_in_process() {
                link.wire_bytes += bytes;
            }
        }
    }
    Ok(())
}
