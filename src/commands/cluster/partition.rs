use std::path::PathBuf;

use pregion_dc_config::Topology;
use pregion_engine::Input as Needs;
use pregion_graph::Placement;

use crate::commands::input::Input;
use crate::failure::Failure;
use crate::output::files;
use crate::output::text::{self, Align};

/// Cut a graph into a shard for each region, for a rehearsal
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion cluster partition --graph edges.txt --regions cluster/master/cluster.toml --out shards"
)]
pub(crate) struct Options {
    /// The topology: five-aws, or a TOML file such as a kit's cluster.toml
    #[arg(long, value_name = "NAME|FILE", default_value = "five-aws")]
    regions: String,
    /// Rows of vertex,region [default: a seeded hash of the id, by the regions' shares]
    #[arg(long, value_name = "FILE")]
    placement: Option<PathBuf>,
    /// Seeds the placement, as in `run`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Keep the weights in the third column
    #[arg(long)]
    weighted: bool,
    /// Rows are a user, an item and a rating, for ALS
    #[arg(long, conflicts_with_all = ["weighted", "bipartite"])]
    ratings: bool,
    /// Rows join a user to an item both ways, for peeling
    #[arg(long)]
    bipartite: bool,
    /// Each edge goes only the way that it is listed, whatever the file declares
    #[arg(long, conflicts_with_all = ["undirected", "bipartite"])]
    directed: bool,
    /// Write REGION.shard for each region to this folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(options: &Options) -> Result<(), Failure> {
    let (topology, input) = (Topology::load(&options.regions)?, &options.input);
    let (regions, staged) = (topology.regions(), files::stage(&options.out)?);
    let needs = match (options.ratings, options.bipartite, options.weighted) {
        (true, ..) => Needs::Ratings,
        (_, true, keeps_weights) => Needs::Peeled { has_sides: true, keeps_weights },
        (.., true) => Needs::Weighted,
        _ => Needs::Plain,
    };
    let mut reading = input.read_options(needs)?;
    // Any later job on the shards may claim a proof.
    reading.row_by_row = true;
    reading.as_listed = options.directed;
    let graph = input.load(&reading)?;
    let placement = match &options.placement {
        Some(path) => Placement::read(path, input.encoding, graph.ids(), regions)?,
        None => Placement::by_share(graph.ids(), regions, options.seed),
    };
    let mut notes = [graph.notes(), placement.notes()].concat();
    if input.graph.is_some() && input.vertices.is_none() {
        notes.push(
            "the vertex list came from the edges, and can reveal one; give --vertices".to_owned(),
        );
    }
    let mut rows = Vec::new();
    for shard in graph.into_shards(&placement, regions) {
        let name = format!("{}.shard", regions[shard.region].name);
        files::write(&staged, &name, |file| shard.encode(file).map(drop))?;
        let counts =
            [shard.ids.len(), shard.listed_edges()].map(|count| text::grouped(count as u64));
        rows.push(
            [options.out.join(name).display().to_string()].into_iter().chain(counts).collect(),
        );
    }
    files::publish_as(&staged, files::Outputs::Shards)?;
    let headings = [("shard", Align::Left), ("vertices", Align::Right), ("arcs", Align::Right)];
    text::print(
        &(text::table(&headings, &rows)
            + &String::from_iter(notes.iter().map(|note| format!("  ({note})\n")))),
    )
}
