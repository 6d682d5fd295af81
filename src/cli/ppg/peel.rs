//! `pregion ppg peel`.

use std::path::{Path, PathBuf};

use pregion_algorithms::peel::Metric;
use pregion_algorithms::ppg::Index;
use pregion_engine::Error;
use pregion_graph::Duplicates;
use pregion_tables::Encoding;
use serde_json::json;

use crate::cli::terminal::{print, print_notes, print_status};
use crate::error::refused;
use crate::input::duplicates;
use crate::input::peeling::{
    PrivateGraphFormat, RULE_FOR_PEELING, check_merges, empty_graph, note_on_new_vertices,
};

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
    /// What repeated private edges become: first, sum, mean, min or max
    #[arg(long, value_name = "RULE", default_value_t = RULE_FOR_PEELING)]
    duplicates: Duplicates,
    /// The encoding of files that are not UTF-8 or UTF-16
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

pub(super) fn run(options: &Options) -> Result<(), Error> {
    check_merges(Some(options.duplicates))?;
    let index = Index::open(&options.index)?;
    if options.metric == Metric::Dw {
        print_notes(duplicates::warning_for_index(&index, options.duplicates));
    }
    let batch = match options.private.as_slice() {
        [] => return answer(&index, None, options),
        [only] => return answer(&index, Some(only), options),
        batch => batch,
    };
    // One bad file does not cost the rest their answers.
    let mut failures = 0;
    for path in batch {
        match answer(&index, Some(path), options) {
            Err(error) if error.is_bad_input() => {
                print_status(&format!("error: {error}"));
                failures += 1;
            }
            answered => answered?,
        }
    }
    match failures {
        0 => Ok(()),
        _ => Err(refused(format!("{failures} of {} private graphs got no answer", batch.len()))),
    }
}

/// Prints a line of JSON for the public graph plus the private one at `path`.
fn answer(index: &Index, path: Option<&Path>, options: &Options) -> Result<(), Error> {
    let format = PrivateGraphFormat {
        encoding: options.encoding,
        is_bipartite: index.is_bipartite(),
        metric: options.metric,
        is_public_weighted: index.is_weighted(),
        duplicates: options.duplicates,
    };
    let private = match path {
        Some(path) => format.read(path)?,
        None => empty_graph(),
    };
    let name = path.map(|path| path.display().to_string());
    let refuse = |cause| refused(format!("{}: {cause}", name.as_deref().unwrap_or_default()));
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
    print(&format!("{answer}\n"))
}
