//! `pregion trace`.

use std::path::{Path, PathBuf};

use pregion_dc_config::Topology;
use pregion_engine::Error;
use pregion_engine::transport::MOST_RECORDED_SECONDS;
use pregion_net_traces::Trace;

use super::cluster::Caller;
use super::process::{clean_up_on_signals, possible_inputs};
use super::progress::ProgressDisplay;
use super::terminal::{print, print_notes};
use crate::cluster::record::{Recorder, TOPOLOGY};
use crate::output::text::{self, Align};

const SPARKLINE_WIDTH: usize = 30;
const MAX_SAMPLES: usize = 100_000;
const HEADINGS: [&str; 7] =
    ["source", "length", "Mbit/s: 5%", "median", "95%", "mean", "over time"];

/// Look at bandwidth traces, or record them
#[derive(clap::Subcommand)]
pub(crate) enum Options {
    /// Summarise a trace file, or every link of a topology
    #[command(after_help = "Examples:\n  pregion trace show\n  pregion trace show iperf3.json")]
    Show {
        /// A trace (CSV, iperf3 JSON or Mahimahi), a topology preset, or a .toml topology
        #[arg(default_value = "five-aws", value_name = "FILE|NAME")]
        source: String,
        /// A wide CSV's columns: any time, the rate, and any COLUMN=VALUE that picks rows, as in at:ms,rate:bit/s,link=a
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        columns: Vec<String>,
    },
    /// As a cluster's master, measure every link into traces that `run` can replay
    #[command(
        after_help = "Example:\n  pregion trace record --kit cluster/master --seconds 30 --out traces"
    )]
    Record(RecordOptions),
}

#[derive(clap::Args)]
pub(crate) struct RecordOptions {
    #[command(flatten)]
    caller: Caller,
    /// How long to record each direction of each link. It is kept full, and egress is billed
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..=i64::from(MOST_RECORDED_SECONDS)))]
    seconds: u16,
    /// Write FROM--TO.csv for each link, and regions.toml, to this folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub(crate) fn run(options: &Options) -> Result<(), Error> {
    match options {
        Options::Show { source, columns } => show(source, columns),
        Options::Record(options) => record(options),
    }
}

fn show(source: &str, columns: &[String]) -> Result<(), Error> {
    let is_topology = Topology::is_preset(source) || source.to_ascii_lowercase().ends_with(".toml");
    if is_topology && columns.is_empty() {
        return print(&links(&Topology::load(source)?));
    }
    let trace = pregion_net_traces::load_columns(Path::new(source), columns)?;
    let table =
        text::table(&HEADINGS.map(|heading| (heading, align(heading))), &[describe(&trace)]);
    print(&(table + &text::note_lines(trace.notes())))
}

fn record(options: &RecordOptions) -> Result<(), Error> {
    let Caller { kit, listen } = &options.caller;
    let recorder = Recorder { kit, listen: *listen, seconds: options.seconds };
    clean_up_on_signals();
    let display = ProgressDisplay::new(false);
    let on_link = |from: &str, to: &str| display.stage(format!("Recording {from} to {to}"));
    let leftovers = recorder.record(&options.out, &possible_inputs(), on_link)?;
    display.clear();
    print_notes(leftovers.notes());
    let path = options.out.join(TOPOLOGY).display().to_string();
    print(&format!("{}\nReplay them with --regions {path}\n", links(&Topology::load(&path)?)))
}

fn links(topology: &Topology) -> String {
    let regions = topology.regions();
    let row = |(from, to)| {
        let link = &topology.link(from, to).conditions;
        let delay = link.delay.as_secs_f64() * 1e3;
        let loss = link.loss * 100.0;
        let ends = [regions[from].name.clone(), regions[to].name.clone()];
        let start = ends.into_iter().chain([format!("{delay:.1} ms"), format!("{loss:.2}%")]);
        start.chain(link.trace.as_ref().map_or(vec!["unlimited".to_owned()], describe)).collect()
    };
    let rows: Vec<_> = regions.pairs().map(row).collect();
    if rows.is_empty() {
        return "One region, so no links.\n".to_owned();
    }
    let headings = ["from", "to", "delay", "loss"].into_iter().chain(HEADINGS);
    text::table(&headings.map(|heading| (heading, align(heading))).collect::<Vec<_>>(), &rows)
}

fn align(heading: &str) -> Align {
    if ["from", "to", "source", "over time"].contains(&heading) {
        Align::Left
    } else {
        Align::Right
    }
}

/// Percentiles are of the rate in each second.
fn describe(trace: &Trace) -> Vec<String> {
    let seconds = trace.period().as_secs_f64();
    let mut rates = trace.sampled_mbps((seconds.round() as usize).clamp(1, MAX_SAMPLES));
    rates.sort_by(f64::total_cmp);
    let percentiles = [5, 50, 95].map(|percent| rates[rates.len() * percent / 100]);
    let figures =
        percentiles.into_iter().chain([trace.mean_mbps()]).map(|mbps| format!("{mbps:.1}"));
    let start = [trace.origin().to_owned(), text::seconds(seconds)];
    start
        .into_iter()
        .chain(figures)
        .chain([sparkline(&trace.sampled_mbps(SPARKLINE_WIDTH))])
        .collect()
}

fn sparkline(rates: &[f64]) -> String {
    const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let peak = rates.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    rates.iter().map(|rate| BARS[(rate / peak * 7.0).round() as usize]).collect()
}
