use pregion::algorithms::PageRank;
use pregion::{
    Accuracy, Algorithm, Column, Direction, Graph, Guarantee, Nominal, Program, Schedule, Shape,
    Step, Vertex, VertexProgram, Vote, generate,
};
use pregion_engine::Party;
use serde::{Deserialize, Serialize};

use crate::support::library::{Trial, five_aws, regions};
use crate::support::{assert_close, mean, serial};

/// Sends 1 along every edge, and keeps account of what arrives.
#[derive(Clone, Serialize, Deserialize)]
struct Probe {
    supersteps: u32,
}

const SENSITIVITY: f64 = 9.85;
const RECEIVED: usize = 0;
const ARRIVALS: usize = 1;
const DISTORTION: usize = 2;

impl Algorithm for Probe {
    const NAME: &'static str = "probe";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(self))
    }
}

impl VertexProgram for Probe {
    type State = [f64; 3];
    type Message = f64;
    type Totals = ();

    fn schedule(&self) -> Schedule {
        Schedule::new(self.supersteps, [Direction::Out])
    }

    fn init(&self, _: Vertex) -> [f64; 3] {
        [0.0; 3]
    }

    fn send(&self, _: &[f64; 3], _: Vertex, _: Step) -> Option<f64> {
        Some(1.0)
    }

    fn apply(&self, account: &mut [f64; 3], incoming: f64, (): &(), _: Vertex, _: Step) -> Vote {
        if incoming != 0.0 {
            account[RECEIVED] += incoming;
            account[ARRIVALS] += 1.0;
            account[DISTORTION] += (incoming - 1.0).abs();
        }
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        ["received", "arrivals", "distortion"].map(Column::value).into()
    }

    fn output(&self, account: &[f64; 3], row: &mut [f64]) {
        row.copy_from_slice(account);
    }

    fn nominal(&self) -> Option<Nominal> {
        Some(Nominal::new(SENSITIVITY, f64::MIN..=f64::MAX, 0.6))
    }
}

/// For the nth ordered pair of regions, an edge from vertex 2n to vertex 2n + 1.
fn one_edge_per_link(supersteps: u32, pipeline: &str) -> Trial {
    let edges: Vec<_> = (0..20).map(|link| (2 * link, 2 * link + 1)).collect();
    let regions = five_aws();
    Trial::new(
        &Probe { supersteps },
        &Graph::from_edges(0, &edges, Shape::DIRECTED),
        &regions,
        pipeline,
    )
    .placed(regions.pairs().flat_map(|(from, to)| [from.0, to.0]))
}

fn on_all_links(stages: &str) -> String {
    format!("[all]\nplan = 'edge'\nstages = [{stages}]")
}

fn social(pipeline: &str) -> Trial {
    let graph = Graph::from_edges(0, &generate::social(3000, 40_000, 1).unwrap(), Shape::DIRECTED);
    Trial::new(&PageRank::default(), &graph, &five_aws(), pipeline)
}

fn relative_error(pipeline: &str) -> f64 {
    Accuracy::measure(&social(pipeline).column(0), &social("exact").column(0)).are
}

#[test]
fn pgpregel_adds_noise_of_the_papers_scale_on_downward_links_only() {
    // ε is split over supersteps and seven downward pairs, and then amplified by sampling.
    let (supersteps, epsilon) = (3000, 30_000.0);
    let scale = SENSITIVITY / (1.0 + epsilon / f64::from(supersteps) / 7.0 / 0.6).ln();
    let mut trial = one_edge_per_link(supersteps, "pgpregel");
    trial.job.epsilon = epsilon.try_into().unwrap();
    let outcome = trial.outcome();
    let scores = outcome.scores(&trial.placement).unwrap();

    let mut measured_scales = Vec::new();
    for (at, link) in outcome.links.iter().enumerate() {
        let account = scores.row(2 * at + 1);
        assert_close(&[account[ARRIVALS]], &[0.6 * f64::from(supersteps)], 0.06);
        // Laplace noise has a mean size equal to its scale.
        let measured = account[DISTORTION] / account[ARRIVALS];
        if trial.job.regions.is_downward(link.from, link.to) {
            assert_close(&[measured], &[scale], 0.08);
            assert_close(&[link.noise_scale.unwrap()], &[scale], 1e-5);
            measured_scales.push(measured);
        } else {
            assert_eq!((measured, link.noise_scale), (0.0, None));
        }
    }
    assert_eq!(measured_scales.len(), 7);
    assert_close(&[mean(measured_scales)], &[scale], 0.03);
}

#[test]
fn the_guarantee_is_nominal_only_with_secret_noise_on_every_downward_link() {
    let guarantee = |pipeline: &str, noise_seed| {
        let Trial { mut job, catalog, .. } = one_edge_per_link(1, pipeline);
        job.noise_seed = noise_seed;
        job.guarantee(&job.admit(&catalog).unwrap().1)
    };
    let with_a_gap = "downward.stages = [{ stage = 'perturb' }]\npair = [{ from = 'tokyo', to = 'oregon', stages = [] }]";
    assert_eq!(guarantee("pgpregel", None), Guarantee::Nominal);
    assert_eq!(guarantee("pgpregel", Some(1)), Guarantee::None);
    assert_eq!(guarantee("exact", None), Guarantee::None);
    assert_eq!(guarantee(with_a_gap, None), Guarantee::None);
}

#[test]
fn a_pair_overrides_its_class_of_links_which_overrides_all() {
    let pipeline = "all.stages = [{ stage = 'sample', rate = 0.9 }]\n\
                    downward.stages = [{ stage = 'sample', rate = 0.5 }]\n\
                    pair = [{ from = 'tokyo', to = 'oregon', stages = [{ stage = 'sample', rate = 0.1, rescale = true }] }]";
    let trial = one_edge_per_link(2000, pipeline);
    let (scores, regions) = (trial.outcome().scores(&trial.placement).unwrap(), five_aws());
    for (at, (from, to)) in regions.pairs().enumerate() {
        let (rate, value) = match (regions[from].name.as_str(), regions[to].name.as_str()) {
            ("tokyo", "oregon") => (0.1, 10.0),
            _ => (if regions.is_downward(from, to) { 0.5 } else { 0.9 }, 1.0),
        };
        let account = scores.row(2 * at + 1);
        assert!((account[ARRIVALS] / 2000.0 - rate).abs() < 0.04, "{at}: {account:?}");
        assert_eq!(account[RECEIVED], account[ARRIVALS] * value);
    }
}

#[test]
fn the_baselines_split_the_budget_as_documented() {
    let outcome = |pipeline| one_edge_per_link(20, pipeline).outcome();
    let scales = |pipeline| {
        Vec::from_iter(outcome(pipeline).links.iter().filter_map(|link| link.noise_scale))
    };
    assert_close(&scales("pregel-dp"), &[SENSITIVITY * 20.0 * 7.0; 7], 1e-5);
    assert_close(&scales("monarch-dp"), &[SENSITIVITY * 7.0 * 7.0; 7], 1e-5);
    assert_close(&scales("pals"), &[SENSITIVITY * 20.0; 20], 1e-5);
}

#[test]
fn a_held_batch_is_used_again_for_next_to_no_bytes() {
    let held = "all.stages = [{ stage = 'hold', every = 4 }]";
    assert_eq!(
        one_edge_per_link(10, held).column(RECEIVED),
        one_edge_per_link(10, "exact").column(RECEIVED)
    );
    assert_close(
        &[social(held).payload_bytes() as f64],
        &[social("exact").payload_bytes() as f64 / 4.0],
        0.1,
    );
}

#[test]
fn monarch_ranks_each_region_alone_and_sends_nothing() {
    let (inside, crossing) = ([(0, 1), (1, 2), (0, 2)], [(2, 3), (4, 0)]);
    let graph = Graph::from_edges(5, &[&inside[..], &crossing].concat(), Shape::DIRECTED);
    let trial = Trial::new(&PageRank::default(), &graph, &regions(&[1, 2]), "monarch")
        .placed([0, 0, 0, 1, 1]);
    let own: Vec<_> = serial::pagerank(3, &inside, 20).iter().map(|rank| rank * 0.6).collect();
    assert_close(&trial.column(0), &[&own[..], &[0.2, 0.2]].concat(), 1e-12);
    trial.tapped(|from, to, _| assert!(from == Party::Master || to == Party::Master)).unwrap();
}

#[test]
fn plans_send_the_bytes_that_they_should() {
    // Vertex 0 reaches 100 vertices of the other region, and 100 others all reach vertex 301.
    let edges: Vec<_> = (1..=100).flat_map(|leaf| [(0, 200 + leaf), (leaf, 301)]).collect();
    let graph = Graph::from_edges(0, &edges, Shape::DIRECTED);
    let bytes = |pipeline| {
        let trial = Trial::new(&Probe { supersteps: 1 }, &graph, &regions(&[1, 1]), pipeline);
        let links = trial.placed((0..=301).map(|vertex| u8::from(vertex > 200))).outcome().links;
        // The way back has no edges, and so shows the size of an empty frame.
        links[0].payload_bytes - links[1].payload_bytes
    };
    assert_eq!(bytes("exact"), 2 * 8);
    assert_eq!(bytes("all.plan = 'source'"), 101 * 8);
    assert_eq!(bytes("pregel"), 200 * (4 + 8));
}

#[test]
fn a_shared_seed_and_compression_save_bytes_and_change_nothing() {
    let plain = social(&on_all_links("{ stage = 'sample' }, { stage = 'combine' }"));
    let seeded =
        social(&on_all_links("{ stage = 'sample', shared_seed = true }, { stage = 'combine' }"));
    let packed = social(&on_all_links(
        "{ stage = 'sample' }, { stage = 'combine' }, { stage = 'compress' }",
    ));
    assert_eq!(seeded.column(0), plain.column(0));
    assert_eq!(packed.column(0), plain.column(0));
    assert!(seeded.payload_bytes() * 50 < plain.payload_bytes());
    assert!(packed.payload_bytes() * 5 < plain.payload_bytes());
}

#[test]
fn more_combiners_and_more_bits_come_closer() {
    let combined = |count| {
        relative_error(&on_all_links(&format!("{{ stage = 'combine', combiners = {count} }}")))
    };
    let errors = [1, 4, 15, 1_000_000].map(combined);
    assert!(errors.is_sorted_by(|a, b| *a > 2.0 * b) && errors[3] < 1e-12, "{errors:?}");

    let quantized = |bits| format!("all.stages = [{{ stage = 'quantize', bits = {bits} }}]");
    for (bits, most_error) in [(8, 0.02), (16, 1e-4), (32, 1e-9)] {
        assert!(relative_error(&quantized(bits)) < most_error);
        let saving = social("exact").payload_bytes() as f64
            / social(&quantized(bits)).payload_bytes() as f64;
        assert_close(&[saving], &[64.0 / f64::from(bits)], 0.15);
    }
}

#[test]
fn faults_in_a_pipeline_point_at_their_line() {
    for (section, cause) in [
        ("[all]\nstages = [{ stage = 'smaple' }]", "unknown stage `smaple`"),
        ("[all]\nstages = [{ stage = 'sample', rate = 0 }]", "`rate`"),
        ("[all]\nstages = [{ stage = 'sample', rat = 1 }]", "`rat`"),
        ("[all]\nstages = [{ stage = 'combine', combiners = 0 }]", "nonzero"),
        ("[all]\nstages = [{ stage = 'quantize', bits = 7 }]", "`bits`"),
        ("[all]\nstages = [{ rate = 1 }]", "name the stage"),
        ("[all]\nplan = 'best'", "`cover`"),
        ("[all]\nfrom = 'tokyo'", "[[pair]]"),
        ("[[pair]]\nfrom = 'mars'", "unknown region `mars`"),
    ] {
        let error = one_edge_per_link(1, &format!("version = 1\n{section}"))
            .simulation()
            .err()
            .unwrap()
            .to_string();
        assert!(error.starts_with("test.toml, line 3: ") && error.contains(cause), "{error}");
    }
}
