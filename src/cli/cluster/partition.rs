//! `pregion cluster partition`.

use std::path::PathBuf;

use pregion_engine::{Error, Input};

use crate::cli::process::{clean_up_on_signals, possible_inputs};
use crate::cli::terminal::{print, print_notes};
use crate::cluster::partition::{Partition, WrittenShard};
use crate::input::{GraphFile, PlacementOptions, RegionsSource};
use crate::output::text::{self, Align};

/// Cut a graph into a shard for each region, for a rehearsal
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion cluster partition --graph edges.txt --regions cluster/master/cluster.toml --out shards"
)]
pub(crate) struct Options {
    /// The topology: five-aws, from-placement, or a TOML file such as a kit's cluster.toml
    #[arg(long, value_name = "NAME|FILE", default_value = "five-aws")]
    regions: String,
    /// Seeds the placement, as in `run`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Keep the weights in the third column
    #[arg(long)]
    weighted: bool,
    /// Rows are a user, an item and a rating, for ALS
    #[arg(long, conflicts_with_all = ["weighted", "bipartite"])]
    ratings: bool,
    /// Rows are a user, an item and any count, for ALS with --implicit
    #[arg(long, conflicts_with_all = ["weighted", "bipartite", "ratings"])]
    implicit: bool,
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
    graph: GraphFile,
    #[command(flatten)]
    placing: PlacementOptions,
}

pub(super) fn run(options: &Options) -> Result<(), Error> {
    let partition = Partition {
        graph: GraphFile { directed: options.directed, ..options.graph.clone() },
        input: options.input(),
        regions: RegionsSource::named(&options.regions)?,
        placing: &options.placing,
        seed: options.seed,
    };
    clean_up_on_signals();
    let written = partition.write(&options.out, &possible_inputs())?;
    print_notes(written.leftovers.notes());

    let headings = [("shard", Align::Left), ("vertices", Align::Right), ("arcs", Align::Right)];
    let row = |shard: &WrittenShard| {
        let path = shard.path.display().to_string();
        vec![path, text::grouped(shard.vertices as u64), text::grouped(shard.arcs as u64)]
    };
    let rows: Vec<_> = written.shards.iter().map(row).collect();
    print(&(text::table(&headings, &rows) + &text::note_lines(&written.notes)))
}

impl Options {
    fn input(&self) -> Input {
        if self.ratings {
            Input::Ratings
        } else if self.implicit {
            Input::Interactions
        } else if self.bipartite {
            Input::Peeled { has_sides: true, keeps_weights: self.weighted }
        } else if self.weighted {
            Input::Weighted
        } else {
            Input::Plain
        }
    }
}
