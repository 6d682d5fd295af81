//! `pregion audit`.

use clap::ArgMatches;
use clap::builder::RangedU64ValueParser;
use pregion_dc_config::Topology;
use pregion_engine::audit::{self, Audit, Finding, View};
use pregion_engine::{Catalog, Epsilon, Error, Guarantee, Pipeline};

use super::progress::ProgressDisplay;
use super::terminal::print;
use crate::audit::{JobAudit, Verdict};
use crate::output::text::{self, Align};
use crate::registry::JobParser;

/// What every algorithm's audit takes.
#[derive(clap::Args)]
#[group(id = "audit")]
#[command(next_help_heading = "Audit")]
pub(crate) struct Options {
    /// The pipeline to attack: a preset or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = "private")]
    pipeline: String,
    /// The privacy budget that it claims
    #[arg(long, value_name = "E", default_value_t = Epsilon::ONE)]
    epsilon: Epsilon,
    /// The topology: five-aws, or a TOML file with at least two levels
    #[arg(long, value_name = "NAME|FILE", default_value = "five-aws")]
    regions: String,
    /// Runs on each of the two graphs; more give a tighter bound
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100_000_000))]
    runs: usize,
    /// Attack an undirected graph
    #[arg(long)]
    undirected: bool,
    /// Makes the audit repeatable
    #[arg(long, value_name = "N")]
    noise_seed: Option<u64>,
    /// Break the private pipeline on purpose, to see the audit catch it
    #[arg(long)]
    flaw: Option<Flaw>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Flaw {
    NoClip,
    QuarterNoise,
    TrueDegrees,
}

pub(crate) fn run(
    algorithm: &JobParser,
    algorithm_flags: &ArgMatches,
    options: &Options,
    catalog: &Catalog,
) -> Result<(), Error> {
    let topology = Topology::load(&options.regions)?;
    let pipeline = Pipeline::source(&options.pipeline)?;
    let mut job = (algorithm.job)(algorithm_flags, topology.regions(), pipeline)?;
    job.epsilon = options.epsilon;
    let mut settings = Audit::default();
    settings.runs = options.runs;
    settings.undirected = options.undirected;
    settings.flaw = options.flaw.map(|flaw| match flaw {
        Flaw::NoClip => audit::Flaw::NoClip,
        Flaw::QuarterNoise => audit::Flaw::QuarterNoise,
        Flaw::TrueDegrees => audit::Flaw::TrueDegrees,
    });
    let audit = JobAudit::new(job, settings, options.noise_seed, catalog)?;

    let display = ProgressDisplay::new(false);
    let stage = "Running the job on neighbouring graphs".to_owned();
    display.counted_stage(stage, Some(audit.total_runs() as u64));
    let verdict = audit.run(|| display.advance())?;
    display.clear();

    print(&describe(&audit, &verdict))?;
    if verdict.refutes_claim {
        return Err(Error::System("the audit refutes the claim".to_owned()));
    }
    Ok(())
}

fn describe(audit: &JobAudit, verdict: &Verdict) -> String {
    let JobAudit { job, settings, claim, claimed_epsilon, .. } = audit;
    let heading = format!(
        "{} under {}, {} runs on each graph",
        job.algorithm, job.pipeline.name, settings.runs
    );
    let claimed = match claim {
        Guarantee::Proved | Guarantee::Nominal => {
            format!("ε = {claimed_epsilon}, {}", claim.name())
        }
        _ => "none".to_owned(),
    };
    let percent = 100.0 * settings.confidence;
    let measured = format!("ε ≥ {:.3}, with {percent}% confidence", verdict.epsilon_at_least);
    let lines = text::labelled("Claimed", &[claimed]) + &text::labelled("Measured", &[measured]);
    format!("{heading}\n\n{}\n{lines}", table(&verdict.findings))
}

fn table(findings: &[Finding]) -> String {
    let row = |finding: &Finding| {
        let view =
            if finding.view == View::Releases { "all raw releases" } else { "its peers' frames" };
        vec![
            format!("level {} and below", finding.level),
            view.to_owned(),
            format!("{:.3}", finding.epsilon_at_least),
        ]
    };
    let headings = [("attacker", Align::Left), ("sees", Align::Left), ("ε at least", Align::Right)];
    text::table(&headings, &findings.iter().map(row).collect::<Vec<_>>())
}
