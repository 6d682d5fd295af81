use pregion::algorithms::PageRank;
use pregion::{Algorithm, Ending, Graph, Shape, generate};
use proptest::prelude::*;

use crate::support::library::{Trial, five_aws, regions};
use crate::support::{assert_close, seeded, serial};

fn with_tolerance(tolerance: f64) -> PageRank {
    let mut settings = PageRank::default();
    settings.tolerance = Some(tolerance);
    settings
}

#[test]
fn a_cycle_with_a_loop_converges_to_its_solution() {
    let graph = Graph::from_edges(0, &[(0, 1), (1, 2), (2, 0), (1, 1)], Shape::DIRECTED);
    let trial = Trial::new(&with_tolerance(1e-12), &graph, &five_aws(), "exact");
    assert_close(&trial.column(0), &[0.265_920, 0.480_056, 0.254_024], 2e-6);
    assert_eq!(trial.outcome().ending, Ending::Converged);
}

#[test]
fn the_tolerance_is_a_plain_l1_distance() {
    let edges = [(0, 1), (1, 2)];
    let graph = Graph::from_edges(2000, &edges, Shape::DIRECTED);
    let trial = Trial::new(&with_tolerance(1e-6), &graph, &five_aws(), "exact");
    assert_close(&trial.column(0)[2..3], &[0.001_285], 5e-4);

    let moved = |iteration| {
        let [before, after] =
            [iteration - 1, iteration].map(|count| serial::pagerank(2000, &edges, count));
        before.iter().zip(after).map(|(before, after)| (after - before).abs()).sum::<f64>()
    };
    assert_eq!(Some(trial.outcome().iterations), (1..).find(|&iteration| moved(iteration) < 1e-6));
}

#[test]
fn the_scale_of_the_sources_weights_changes_no_clip_and_no_noise() {
    let graph = Graph::from_edges(0, &generate::social(500, 5000, 1).unwrap(), Shape::DIRECTED);
    for pipeline in ["private", "pgpregel"] {
        let [tiny, plain, huge] = [2_f64.powi(-300), 1.0, 2_f64.powi(300)].map(|scale| {
            let mut pagerank = PageRank::default();
            pagerank.sources = (1..40).map(|vertex| vertex.to_string()).collect();
            pagerank.source_weights = (1..40).map(|vertex| scale * f64::from(vertex)).collect();
            let trial = Trial::new(&pagerank, &graph, &five_aws(), pipeline);
            let outcome = trial.outcome();
            (outcome.scores(&trial.placement).unwrap(), outcome.releases)
        });
        assert!(tiny == plain && plain == huge, "{pipeline}");
    }
}

#[test]
fn sources_weights_that_make_no_sense_are_refused() {
    for weights in [&[1.0][..], &[0.0, 0.0], &[1.0, -1.0], &[1.0, f64::NAN]] {
        let mut pagerank = PageRank::default();
        pagerank.sources = vec!["ash".into(), "elm".into()];
        pagerank.source_weights = weights.to_vec();
        assert!(pagerank.program().is_err(), "{weights:?}");
    }
}

#[test]
fn neither_threads_nor_arrival_order_change_a_bit() {
    let graph = Graph::from_edges(0, &generate::rmat(60_000, 400_000, 1).unwrap(), Shape::DIRECTED);
    for pipeline in ["exact", "pgpregel", "private"] {
        let trial = Trial::new(&PageRank::default(), &graph, &five_aws(), pipeline);
        let [one, three] = [1, 3].map(|threads| {
            let run =
                || trial.simulation().unwrap().with_delivery_seed(threads as u64).run().unwrap();
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(run).scores(&trial.placement).unwrap()
        });
        assert!(one == three, "{pipeline}");
    }
}

#[test]
fn a_graph_of_many_tiles_matches_the_textbook() {
    let edges = generate::social(200_000, 600_000, 2).unwrap();
    let graph = Graph::from_edges(200_000, &edges, Shape::DIRECTED);
    for regions in [regions(&[1]), five_aws()] {
        let ranks = Trial::new(&PageRank::default(), &graph, &regions, "exact").column(0);
        assert_close(&ranks, &serial::pagerank(200_000, &edges, 20), 1e-11);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_plan_and_placement_matches_the_textbook(
        edges in prop::collection::btree_set((0..30_u32, 0..30_u32), 0..150),
        placement in prop::collection::vec(0..4_u8, 30),
        pipeline in prop::sample::select(&["exact", "pregel", "all.plan = 'source'"][..]),
    ) {
        let edges = Vec::from_iter(edges);
        let graph = Graph::from_edges(30, &edges, Shape::DIRECTED);
        let trial = Trial::new(&PageRank::default(), &graph, &regions(&[1, 2, 2, 3, 1]), pipeline);
        assert_close(&trial.placed(placement).column(0), &serial::pagerank(30, &edges, 20), 1e-12);
    }
}
