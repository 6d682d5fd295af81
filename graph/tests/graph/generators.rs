use pregion_graph::generate::{ratings, rmat, social};

fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn graphs_have_the_size_asked_for_and_heavy_tails() {
    for generate in [rmat, social] {
        let edges = with_threads(1, || generate(10_000, 100_000, 7)).unwrap();
        assert_eq!(edges.len(), 100_000);
        assert!(edges.is_sorted_by(|a, b| a < b));
        assert!(edges.iter().all(|&(from, to)| from != to && from.max(to) < 10_000));
        assert_eq!(edges, with_threads(3, || generate(10_000, 100_000, 7)).unwrap());
        assert_ne!(edges, generate(10_000, 100_000, 8).unwrap());

        let mut degrees = vec![0; 10_000];
        edges.iter().for_each(|edge| degrees[edge.1 as usize] += 1);
        assert!(degrees.iter().any(|&degree| degree > 300), "a uniform graph would stay near 25");

        assert_eq!(generate(30, 30 * 29, 0).unwrap().len(), 30 * 29);
        for (vertices, edges) in [(30, 30 * 29 + 1), (0, 1), (1, 1), (9, 0), (u32::MAX, 1)] {
            assert!(generate(vertices, edges, 0).is_err());
        }
    }
}

#[test]
fn the_social_graph_has_communities() {
    // An edge is reciprocated far more often inside a community than degrees alone would have it.
    let edges = social(50_000, 500_000, 1).unwrap();
    let reciprocated = edges.iter().filter(|&&(a, b)| edges.binary_search(&(b, a)).is_ok()).count();
    assert!(reciprocated > 10 * 100, "{reciprocated}, where 100 are expected without communities");
}

#[test]
fn ratings_are_half_stars_on_distinct_pairs() {
    let rows = ratings(1000, 20_000, 3).unwrap();
    assert_eq!(rows.len(), 20_000);
    assert!(rows.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)));
    assert!(rows.iter().all(|&(user, item, stars)| {
        user < 800 && item < 200 && (0.5..=5.0).contains(&stars) && (2.0 * stars).fract() == 0.0
    }));
}
