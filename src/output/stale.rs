//! Files of an earlier run that a new run in the same folder does not replace.
//!
//! They could pass for the new run's, so they are removed. But a name alone does not show who wrote
//! a file, so each kind of output has its own evidence. Where that is lacking, the file stays.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use pregion_graph::Shard;
use serde_json::Value;

use super::html;
use super::topology::RECORDED_HEADING;

const PARQUET_MAGIC: &str = "PAR1";

/// The sets of files that commands write to a folder.
#[derive(Clone, Copy)]
pub(crate) enum Outputs {
    /// A job's results. `peeling.bin` is not one of them, since later runs are meant to use it.
    Job,
    Captures,
    Shards,
    Sweep,
    Traces,
}

/// The files in an output folder that are named like a run's outputs, and that it did not replace.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leftovers {
    /// An earlier run wrote these, so they were removed.
    pub removed: Vec<PathBuf>,
    /// These were kept, since they may be the user's own, have been edited, or be the run's input.
    pub kept: Vec<PathBuf>,
}

impl Leftovers {
    /// A sentence on each file.
    pub(crate) fn notes(&self) -> Vec<String> {
        let removed = (self.removed.iter())
            .map(|path| format!("removed {}, which an earlier run wrote", path.display()));
        let kept = (self.kept.iter())
            .map(|path| format!("{} is left from before, and is not of this run", path.display()));
        removed.chain(kept).collect()
    }
}

impl Outputs {
    /// Call it before the files in `staged` move to `folder`, which would replace the evidence.
    /// One run's output may be the next one's input, so `inputs` are always kept.
    pub(super) fn leftovers(self, folder: &Path, staged: &Path, inputs: &[PathBuf]) -> Leftovers {
        let mut names = self.names_in(folder);
        names.retain(|name| !staged.join(name).exists());
        if names.is_empty() {
            return Leftovers::default();
        }
        let written = self.written_earlier(folder);
        let (removed, kept) = names.iter().map(|name| folder.join(name)).partition(|path| {
            written.contains(path) && !path.is_symlink() && !is_among(path, inputs)
        });
        Leftovers { removed, kept }
    }

    /// How a file of this name starts, if it is one that such a command may write.
    fn signature(self, name: &str) -> Option<&'static str> {
        let is_of_link = name.contains("--") && name.matches('.').count() == 1;
        match (self, name, name.rsplit_once('.')?.1) {
            (Self::Job, "scores.csv", _) => Some("vertex,region"),
            (Self::Job, "scores.parquet", _) => Some(PARQUET_MAGIC),
            (Self::Job, "recommendations.csv", _) => Some("user,position,item,"),
            (Self::Captures, _, "bin") if is_of_link => Some("PRGCAPTR"),
            (Self::Shards, _, "shard") => Some("PRGSHARD"),
            (Self::Sweep, "results.parquet", _) => Some(PARQUET_MAGIC),
            (Self::Sweep, _, "svg") => Some("<svg"),
            (Self::Traces, _, "csv") if is_of_link => Some("seconds,mbps"),
            _ => None,
        }
    }

    fn names_in(self, folder: &Path) -> Vec<String> {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let mut names = Vec::from_iter(names.filter(|name| self.signature(name).is_some()));
        names.sort();
        names
    }

    fn written_earlier(self, folder: &Path) -> Vec<PathBuf> {
        let mut names = self.names_in(folder);
        names.retain(|name| {
            self.signature(name).is_some_and(|start| starts_with(&folder.join(name), start))
        });
        match self {
            Self::Job => keep_listed(&mut names, &folder.join("report.json"), report_lists),
            Self::Sweep => keep_listed(&mut names, &folder.join("index.html"), html::lists_file),
            Self::Traces => keep_listed(&mut names, &folder.join("regions.toml"), recording_lists),
            Self::Shards if !are_one_partition(folder, &names) => names.clear(),
            // Nothing but Pregion writes their magic.
            Self::Shards | Self::Captures => {}
        }
        names.iter().map(|name| folder.join(name)).collect()
    }
}

/// Keeps the names that the earlier run's `index` lists. A run writes its index last, so a file that
/// is newer has been edited.
fn keep_listed(names: &mut Vec<String>, index: &Path, lists: fn(&str, &str) -> bool) {
    let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    let text = index.is_file().then(|| std::fs::read_to_string(index).ok()).flatten();
    names.retain(|name| {
        text.as_ref().is_some_and(|text| lists(text, name))
            && modified(&index.with_file_name(name)) <= modified(index)
    });
}

fn report_lists(report: &str, name: &str) -> bool {
    let report: Value = serde_json::from_str(report).unwrap_or_default();
    let settings = &report["settings"];
    report["format"] == "pregion-report"
        && match name {
            "recommendations.csv" => settings["recommend"].is_number(),
            "scores.parquet" => settings["parquet"] == true,
            // Only a cluster's master can do without the scores.
            _ => settings["collect"] != false,
        }
}

fn recording_lists(topology: &str, name: &str) -> bool {
    topology.starts_with(RECORDED_HEADING) && topology.contains(&format!("trace = \"{name}\""))
}

/// Whether there is one shard of each region. If not, the user has been gathering or copying them.
fn are_one_partition(folder: &Path, names: &[String]) -> bool {
    let region = |name: &String| {
        let shard = Shard::open(&folder.join(name)).ok()?;
        (shard.borders.len() + 1 == names.len()).then_some(shard.region.index())
    };
    let mut regions = Vec::from_iter(names.iter().map_while(region));
    regions.sort_unstable();
    regions.into_iter().eq(0..names.len())
}

fn starts_with(path: &Path, signature: &str) -> bool {
    let mut start = vec![0; signature.len()];
    // Opening a pipe would wait for its writer.
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == signature.as_bytes()
}

/// Whether any of `others` leads to the same file as `path`.
fn is_among(path: &Path, others: &[PathBuf]) -> bool {
    let Ok(path) = path.canonicalize() else { return false };
    others.iter().any(|other| other.canonicalize().is_ok_and(|other| other == path))
}
