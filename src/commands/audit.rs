use clap::builder::RangedU64ValueParser;
use pregion_dc_config::{Regions, TomlFile, Topology};
use pregion_engine::audit::{self, Audit, Finding, View};
use pregion_engine::{Catalog, Epsilon, Error, Guarantee, Input, Job, Pipeline};

use super::progress::Progress;
use crate::failure::Failure;
use crate::output::text::{self, Align};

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
    make_job: impl FnOnce(&Regions, TomlFile) -> Result<Job, Error>,
    options: &Options,
    catalog: &Catalog,
) -> Result<(), Failure> {
    let topology = Topology::load(&options.regions)?;
    let mut job = make_job(topology.regions(), Pipeline::source(&options.pipeline)?)?;
    job.epsilon = options.epsilon;
    let (program, _) = job.admit(catalog)?;
    if program.named_vertices().iter().any(|id| id != "0") {
        return Err(Failure::BadInput(
            "the audit has graphs of its own, so the only vertex to name is 0".to_owned(),
        ));
    }
    run_job(job, program.input(), options, catalog)
}

fn run_job(
    mut job: Job,
    input: Input,
    options: &Options,
    catalog: &Catalog,
) -> Result<(), Failure> {
    let (_, pipeline) = job.admit(catalog)?;
    if options.flaw.is_some() && !pipeline.has_lanes() {
        return Err(Failure::BadInput("--flaw breaks only a private pipeline".to_owned()));
    }
    let claim = job.guarantee(&pipeline);
    let epsilon = if pipeline.is_isolated() { 0.0 } else { job.epsilon.get() };
    job.noise_seed = options.noise_seed;
    let mut audit = Audit::default();
    (audit.runs, audit.input, audit.undirected) = (options.runs, input, options.undirected);
    audit.flaw = options.flaw.map(|flaw| match flaw {
        Flaw::NoClip => audit::Flaw::NoClip,
        Flaw::QuarterNoise => audit::Flaw::QuarterNoise,
        Flaw::TrueDegrees => audit::Flaw::TrueDegrees,
    });
    let progress = Progress::new(false);
    progress.count("Running the job on neighbouring graphs", Some(audit.total_runs(&job) as u64));
    let findings = audit.run(&job, catalog, || progress.advance())?;
    progress.clear();

    let bound = findings.iter().map(|finding| finding.epsilon_at_least).fold(0.0, f64::max);
    let claimed = match claim {
        Guarantee::Proved => format!("ε = {epsilon}, proved"),
        Guarantee::Nominal => format!("ε = {epsilon}, nominal"),
        _ => "none".to_owned(),
    };
    let measured = format!("ε ≥ {bound:.3}, with {}% confidence", 100.0 * audit.confidence);
    let heading =
        format!("{} under {}, {} runs on each graph", job.algorithm, job.pipeline.name, audit.runs);
    let verdict = text::labelled("Claimed", &[claimed]) + &text::labelled("Measured", &[measured]);
    text::print(&format!("{heading}\n\n{}\n{verdict}", table(&findings)))?;
    match claim != Guarantee::None && bound > epsilon {
        true => Err(Failure::Other("the audit refutes the claim".to_owned())),
        false => Ok(()),
    }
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
