use std::path::Path;

use pregion_dc_config::Topology;
use pregion_net_traces::Trace;

use crate::failure::Failure;
use crate::output::text::{self, Align};

const SPARKLINE_WIDTH: usize = 30;
const MOST_SAMPLES: usize = 100_000;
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
    Record(super::record::Options),
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    match options {
        Options::Show { source, columns } => show(source, columns),
        Options::Record(options) => super::record::run(options),
    }
}

fn show(source: &str, columns: &[String]) -> Result<(), Failure> {
    let is_topology = Topology::is_preset(source) || source.to_ascii_lowercase().ends_with(".toml");
    text::print(&match is_topology && columns.is_empty() {
        true => links(&Topology::load(source)?),
        false => {
            let trace = pregion_net_traces::load_columns(Path::new(source), columns)?;
            let notes = String::from_iter(trace.notes().iter().map(|note| format!("  ({note})\n")));
            text::table(&HEADINGS.map(|heading| (heading, align(heading))), &[describe(&trace)])
                + &notes
        }
    })
}

pub(super) fn links(topology: &Topology) -> String {
    let regions = topology.regions();
    let row = |(from, to)| {
        let link = &topology.link(from, to).conditions;
        let (delay, loss) = (link.delay.as_secs_f64() * 1e3, link.loss * 100.0);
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
    let mut rates = trace.sampled_mbps((seconds.round() as usize).clamp(1, MOST_SAMPLES));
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
