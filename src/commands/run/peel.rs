//! `pregion run peel`: PEVAL on the public graph in all regions, unless its result is stored, and
//! then INCEVAL for a private graph in the regions that its owner trusts.

use std::path::PathBuf;

use pregion_algorithms::peel::{Metric, PeelRounds, RaiseRounds, Rounds, Thresholds, Weighed};
use pregion_dc_config::RegionId;
use pregion_engine::{Catalog, Guarantee, Outcome};
use pregion_graph::{Graph, Placement};
use serde::Serialize;

use super::{Options, Run};
use crate::commands::input::lossy_path;
use crate::commands::peeling::{PublicOptions, find_owner, note_on_new_vertices};
use crate::failure::Failure;
use crate::output::{Finished, Peeled, Quality, ScoreTable, Times, Venue, files};

const STORED_IN_OUT: &str = "peeling.bin";

#[derive(clap::Args, Serialize)]
pub(crate) struct PeelOptions {
    /// What density means
    #[arg(long, default_value = "dg")]
    metric: Metric,
    #[command(flatten)]
    #[serde(flatten)]
    public: PublicOptions,
    /// How fast thresholds rise; less takes more supersteps and comes closer to the densest
    #[arg(long, value_name = "E", default_value_t = 0.5)]
    eta: f64,
    /// Private edges to add to the graph
    #[arg(long, value_name = "FILE", requires = "owner")]
    #[serde(serialize_with = "lossy_path")]
    private: Option<PathBuf>,
    /// The region that holds them; only regions of its level or higher take part
    #[arg(long, value_name = "REGION", requires = "private")]
    owner: Option<String>,
    /// Where the public graph's result is kept [default: peeling.bin in the output folder]
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "lossy_path")]
    stored: Option<PathBuf>,
}

impl PeelOptions {
    fn check(&self) -> Result<(), &'static str> {
        if self.stored.as_ref().is_some_and(|path| path.as_os_str() == "-") {
            Err("--stored needs a file")
        } else if self.public.vertex_weights.is_some() && self.metric != Metric::Fd {
            Err("--vertex-weights count only with --metric fd")
        } else {
            Ok(())
        }
    }
}

/// A weighed graph with its rounds, and the work that it took to get them.
struct Solved {
    weighed: Weighed,
    placement: Placement,
    rounds: Rounds,
    outcome: Outcome,
    times: Times,
}

pub(crate) fn run(
    peel: &PeelOptions,
    options: Options,
    catalog: &Catalog,
    verbosity: u8,
) -> Result<(), Failure> {
    Run::with(options, "exact", (catalog, verbosity), |run| run.peel(peel))
}

impl Run<'_> {
    fn peel(&self, peel: &PeelOptions) -> Result<(), Failure> {
        self.options.job.check_for_peeling()?;
        peel.check().map_err(|cause| Failure::BadInput(cause.to_owned()))?;
        let (input, regions) = (&self.options.input, self.topology.regions());
        let owner = find_owner(peel.owner.as_deref(), regions)?;
        let graph_name = input.name(peel.public.bipartite);
        self.progress.stage(format!("Loading {graph_name}"));
        let public = peel.public.load(input, peel.metric == Metric::Dw)?;
        let mut settings = peel.public.settings(input, &public)?;
        let is_weighted = public.incoming().is_weighted();
        let read_private = |path| {
            PublicOptions::read_private(
                path,
                input.encoding,
                settings.bipartite,
                peel.metric,
                is_weighted,
            )
        };
        let private = peel.private.as_deref().map(read_private).transpose()?;
        settings.metric = peel.metric;
        let weighed = Weighed::new(&public, &settings).map_err(Failure::BadInput)?;
        let thresholds = Thresholds::new(&weighed, peel.eta).map_err(Failure::BadInput)?;
        let loops = public.edge_count() - weighed.graph().edge_count();
        drop(public);

        let mut solved = self.peval(weighed, thresholds, peel)?;
        let mut notes = solved.placement.notes().to_vec();
        notes.extend((loops > 0).then(|| format!("left out {loops} loop(s)")));
        let (peval_supersteps, mut updated_vertices) = (solved.outcome.supersteps, None);
        if let Some((private, owner)) = private.zip(owner) {
            let public_vertices = solved.rounds.rounds().len();
            updated_vertices = Some(self.inceval(&mut solved, thresholds, &private, owner)?);
            notes.extend(note_on_new_vertices(solved.rounds.rounds().len() - public_vertices));
        }

        let Solved { weighed, placement, rounds, outcome, times } = solved;
        let (peeled, scores) = Peeled::new(&rounds, rounds.densest(&weighed), peval_supersteps);
        let mut job = self.job(&PeelRounds(thresholds), &self.topology)?;
        let (program, pipeline) = job.admit(self.catalog)?;
        job.settings =
            serde_json::to_string(peel).map_err(Failure::cannot("record the settings"))?;
        let (ids, has_sides) = (weighed.graph().ids().clone(), settings.bipartite);
        self.finish(Finished {
            venue: Venue { owner, ..self.venue() },
            topology: &self.topology,
            job,
            program: &program,
            guarantee: Guarantee::None,
            pipeline: &pipeline,
            graph_name,
            edges: Some(weighed.graph().edge_count()),
            notes: [weighed.graph().notes(), &notes].concat(),
            outcome,
            table: Some(ScoreTable { ids, has_sides, placement, scores }),
            quality: Quality::Unmeasured,
            peeled: Some(Peeled { updated_vertices, ..peeled }),
            times,
        })
    }

    fn peval(
        &self,
        weighed: Weighed,
        thresholds: Thresholds,
        peel: &PeelOptions,
    ) -> Result<Solved, Failure> {
        let placement = self.place(weighed.graph())?;
        let path =
            peel.stored.clone().or(self.options.out.as_ref().map(|out| out.join(STORED_IN_OUT)));
        if let Some(path) = path.as_ref().filter(|path| path.exists()) {
            let unreadable =
                |error| Failure::BadInput(format!("{error}; remove it to peel afresh"));
            match Rounds::open(path, &weighed, thresholds).map_err(unreadable)? {
                Some(rounds) => {
                    let times = Times { load: self.start.elapsed(), ..Times::default() };
                    return Ok(Solved {
                        weighed,
                        placement,
                        rounds,
                        outcome: Outcome::idle(self.topology.regions()),
                        times,
                    });
                }
                // The output folder holds one run's results, so there it is simply replaced.
                None if peel.stored.is_none() => {}
                None => {
                    let cause = "was stored for another graph, metric or --eta; remove it or name another file";
                    return Err(Failure::BadInput(format!("{} {cause}", path.display())));
                }
            }
        }
        let destination = path.as_deref().map(files::Destination::new).transpose()?;
        let job = self.job(&PeelRounds(thresholds), &self.topology)?;
        let (outcome, times) =
            self.compute(&job, &self.topology, weighed.for_rounds(), &placement)?;
        let rounds = Rounds::new(&outcome.scores(&placement)?);
        if let Some(destination) = destination {
            destination.write(|file| file.write_all(&rounds.to_bytes(&weighed, thresholds)))?;
        }
        Ok(Solved { weighed, placement, rounds, outcome, times })
    }

    /// The owner stands in for the lower regions, so each would send it its shard and its rounds.
    /// Here the master deals those out, and no link sees them.
    fn count_handover(&self, solved: &mut Solved, owner: RegionId) -> Result<(), Failure> {
        let regions = self.topology.regions();
        if regions.levels()[0] == regions[owner].level {
            return Ok(());
        }
        let shards = solved.weighed.for_rounds().into_shards(&solved.placement, regions);
        for link in &mut solved.outcome.links {
            if link.to == owner && regions.is_downward(owner, link.from) {
                let (shard, mut encoded) = (&shards[link.from.index()], Vec::new());
                shard.encode(&mut encoded).map_err(Failure::cannot("measure a shard"))?;
                let bytes = (encoded.len() + shard.ids.len() * size_of::<u32>()) as u64;
                link.payload_bytes += bytes;
                // With no network there is no count of wire bytes to add to.
                link.wire_bytes += if self.options.in_process { 0 } else { bytes };
            }
        }
        Ok(())
    }

    /// Lower regions are not so much as started. Returns how many vertices were woken.
    fn inceval(
        &self,
        solved: &mut Solved,
        thresholds: Thresholds,
        private: &Graph,
        owner: RegionId,
    ) -> Result<usize, Failure> {
        let began = self.start.elapsed();
        self.count_handover(solved, owner)?;
        let joined = solved.rounds.join(&solved.weighed, private).map_err(Failure::BadInput)?;
        let home = |public: &Option<u32>| {
            public.map_or(owner, |vertex| solved.placement.regions()[vertex as usize])
        };
        let homes: Vec<_> = joined.public_numbers.iter().map(home).collect();

        // The owner stands in for every vertex of the lower regions, whatever the private graph is.
        let (trusted, members) = self.topology.at_or_above(self.topology.regions()[owner].level);
        let host = |home: &RegionId| {
            members.binary_search(home).or(members.binary_search(&owner)).unwrap_or(0)
        };
        let hosts =
            Placement::from(Vec::from_iter(homes.iter().map(|home| RegionId(host(home) as u8))));
        let job = self.job(&RaiseRounds(thresholds), &trusted)?;
        let (outcome, times) = self.compute(&job, &trusted, joined.graph, &hosts)?;
        let scores = outcome.scores(&hosts)?;

        solved.times.setup += times.setup;
        solved.times.load += times.load - began;
        solved.outcome.add(outcome, &members);
        (solved.weighed, solved.placement, solved.rounds) =
            (joined.weighed, homes.into(), Rounds::new(&scores));
        Ok(scores.column(2).into_iter().filter(|&updated| updated > 0.0).count())
    }
}
