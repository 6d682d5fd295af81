use std::path::{Path, PathBuf};

use pregion_algorithms::peel::Metric;
use pregion_algorithms::ppg::Index;
use pregion_graph::{Graph, Shape};
use pregion_tables::Encoding;
use serde_json::json;

use crate::commands::peeling::{PublicOptions, note_on_new_vertices};
use crate::failure::Failure;
use crate::output::text;

/// Find the densest community of the public graph plus a private one
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion ppg peel --index public.index --private mine.txt --metric fd"
)]
pub(crate) struct Options {
    /// What `ppg index` wrote
    #[arg(long, value_name = "INDEX")]
    index: PathBuf,
    /// Private edge lists; each gets its own line of JSON [default: the public graph alone]
    #[arg(long, value_name = "FILE", num_args = 1..)]
    private: Vec<PathBuf>,
    /// What density means
    #[arg(long, default_value = "dg")]
    metric: Metric,
    /// The encoding of files that are not UTF-8 or UTF-16
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

pub(super) fn run(options: &Options) -> Result<(), Failure> {
    let index = Index::open(&options.index)?;
    let answer = |path: Option<&Path>| {
        let read = |path| {
            PublicOptions::read_private(
                path,
                options.encoding,
                index.is_bipartite(),
                options.metric,
                index.is_weighted(),
            )
        };
        let private =
            path.map_or_else(|| Ok(Graph::from_edges(0, &[], Shape::UNDIRECTED)), read)?;
        let name = path.map(|path| path.display().to_string());
        let refuse =
            |cause| Failure::BadInput(format!("{}: {cause}", name.as_deref().unwrap_or_default()));
        let repeeled = index.repeel(options.metric, &private).map_err(refuse)?;
        let community = repeeled.community();
        let mut notes = private.notes().to_vec();
        notes.extend(note_on_new_vertices(repeeled.new_vertices()));
        if path.is_some() && private.ids().is_empty() {
            notes.push("the private graph is empty".to_owned());
        }
        if options.metric == Metric::Dw && !index.is_weighted() {
            notes.push("the public graph has no weights, so each of its edges weighs 1".to_owned());
        }
        let answer = json!({
            "private": name,
            "metric": options.metric,
            "density": community.density,
            "vertices": community.vertices,
            "notes": notes,
        });
        text::print(&format!("{answer}\n"))
    };
    match options.private.as_slice() {
        [] => answer(None),
        [only] => answer(Some(only)),
        // One bad file does not cost the rest their answers.
        batch => {
            let mut failures = 0;
            for failure in batch.iter().filter_map(|path| answer(Some(path)).err()) {
                let Failure::BadInput(cause) = failure else { return Err(failure) };
                text::tell(&format!("error: {cause}"));
                failures += 1;
            }
            match failures {
                0 => Ok(()),
                _ => Err(Failure::BadInput(format!(
                    "{failures} of {} private graphs got no answer",
                    batch.len()
                ))),
            }
        }
    }
}
