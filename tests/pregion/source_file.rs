//! PageRank that is personalised by a file.

use pregion::algorithms::PageRank;
use pregion::{Graph, Runner, Shape, SourceFile};

use crate::support::assert_close;
use crate::support::cluster::Cluster;
use crate::support::command::Sandbox;

/// `yew` is dangling.
const GRAPH: &str = "source,target\nalder,box\nalder,red oak\nbox,red oak\nred oak,alder\n\
                     red oak,yew\nrowan,alder\nbox,yew\n";
const JOB: &str = "pagerank --graph g.csv --pipeline exact --tolerance 1e-14 --in-process";
// From NetworkX 3.6, for alder, box, red oak, rowan and yew.
const EVEN: [f64; 5] =
    [0.257_661_929_550, 0.109_506_320_059, 0.306_118_791_938, 0.150_072_285_854, 0.176_640_672_599];
const FIVE_TO_TWO: [f64; 5] =
    [0.276_879_716_589, 0.117_673_879_550, 0.248_318_012_981, 0.201_581_836_555, 0.155_546_554_326];

fn sandbox() -> Sandbox {
    Sandbox::new().with("g.csv", GRAPH)
}

#[track_caller]
fn ranks(sandbox: &Sandbox, contents: &str, flags: &str) -> Vec<f64> {
    sandbox.write("s.txt", contents);
    sandbox.run(&format!("{JOB} --source-file s.txt {flags}"));
    sandbox.scores(0)
}

#[test]
fn a_list_without_weights_keeps_every_row() {
    let sandbox = sandbox();
    for list in [
        "rowan\nred oak\n",
        "red oak\r\nrowan",
        "\u{feff}rowan\n\n\"red oak\"\nrowan\n",
        "vertex\nrowan\nred oak\n",
        "Account ID\nrowan\nred oak\n",
        "# watched\nrowan\nred oak\n",
        ",id\n0,rowan\n1,red oak\n",
        "id,kind\nrowan,small\nred oak,tall\n",
    ] {
        assert_close(&ranks(&sandbox, list, ""), &EVEN, 1e-9);
    }
    assert_close(&ranks(&sandbox, "Baum\nrowan\nred oak\n", "--source-header yes"), &EVEN, 1e-9);
    assert_close(&ranks(&sandbox, "rowan,5\nred oak,2\n", "--source-columns 1"), &EVEN, 1e-9);
}

#[test]
fn jumps_follow_the_weights_in_any_form_order_and_scale() {
    let sandbox = sandbox();
    for table in [
        "rowan,5\nred oak,2\n",
        "vertex,weight\nred oak,2\nrowan,5\n",
        "weight\tid\n5e90\trowan\n2e90\tred oak\n",
        "id;weight\nrowan;0,5\nred oak;0,2\nyew;0\n",
        "rowan 1e-90\n\"red oak\" 2e-90\nrowan 4e-90\n",
    ] {
        assert_close(&ranks(&sandbox, table, ""), &FIVE_TO_TWO, 1e-9);
    }
    let wide = "height,tree,risk\n9,rowan,5\n30,red oak,2\n";
    assert_close(&ranks(&sandbox, wide, "--source-columns tree,risk"), &FIVE_TO_TWO, 1e-9);

    let job = |rows: &str| {
        ranks(&sandbox, rows, "");
        (sandbox.report()["settings"]["algorithm"].take(), sandbox.read("out/scores.csv"))
    };
    assert_eq!(
        job("box,0.1\nyew,1\nbox,0.2\nbox,0.3\n"),
        job("box,0.3\nbox,0.2\nyew,1\nbox,0.1\n")
    );
}

#[test]
fn a_bad_list_is_refused_with_its_cause() {
    let sandbox = sandbox();
    let long_ids = String::from_iter((0..30_000).map(|row| format!("tree-{row:0>70}\n")));
    for (contents, cause) in [
        ("", "is empty"),
        ("vertex\n", "no rows"),
        ("box\nfig\nlime\n", "s.txt: g.csv has no vertex `fig`, `lime` (2 in all)"),
        ("Baum\nbox\n", "--source-header yes"),
        ("box,1\nyew,-2\n", "the weight -2 is negative"),
        ("box,0\nyew,0\n", "every weight is 0"),
        ("box,1\nyew,\nrowan,2\n", "no weight"),
        ("box,1\nyew,high\nrowan,2\n", "`high` is not"),
        (&"box\n".repeat(100_001), "limit of 100000 rows"),
        (&long_ids, "limit of 2 MB"),
    ] {
        sandbox.write("s.txt", contents);
        sandbox.refuses(&format!("run {JOB} --source-file s.txt"), cause);
    }
    sandbox.refuses(&format!("run {JOB} --source-file s.txt --source box"), "cannot be used with");
    sandbox.refuses(&format!("run {JOB} --source-file gone.txt"), "gone.txt: no such file");
}

#[test]
fn a_vertex_that_is_named_like_a_header_is_not_lost() {
    let sandbox = Sandbox::new().with("g.csv", "source,target\nnode,box\nbox,node\n");
    sandbox.write("s.txt", "node\nbox\n");
    sandbox.refuses(&format!("run {JOB} --source-file s.txt"), "--source-header");
    sandbox
        .refuses(&format!("run {JOB} --source-file s.txt --source-columns 1"), "--source-header");
    assert_close(&ranks(&sandbox, "node\nbox\n", "--source-header no"), &[0.5, 0.5], 1e-12);
}

#[test]
fn the_library_takes_a_file_or_weights() {
    let sandbox = Sandbox::new().with("s.csv", "0,3\n2,1\n");
    let graph = Graph::from_edges(3, &[(0, 1), (1, 2), (2, 1)], Shape::DIRECTED);
    let runner = Runner::new(graph).noise_seed(1);
    let mut weighted = PageRank::default();
    weighted.sources = vec!["2".into(), "0".into()];
    weighted.source_weights = vec![0.25, 0.75];
    let from_settings = runner.clone().run(&weighted).unwrap();

    let runner = runner.source_file(SourceFile::new(sandbox.path("s.csv")));
    let from_file = runner.clone().run(&PageRank::default()).unwrap();
    assert_eq!(from_file.scores.top(3), from_settings.scores.top(3));
    assert!(runner.clone().run(&weighted).is_err());
    assert!(runner.run(&pregion::algorithms::Hits::default()).is_err());
}

#[test]
fn a_clusters_master_reads_the_file() {
    let mut cluster = Cluster::new();
    cluster.start_all();
    cluster.sandbox.write("s.csv", "vertex,weight\n3,2.5\n17,1\n40,7\n");
    cluster.assert_like_run("pagerank --source-file s.csv --noise-seed 1");
    assert_eq!(cluster.sandbox.report()["settings"]["algorithm"]["source_weights"][0], 1.0);

    let job = Cluster::master("pagerank --source-file s.csv");
    cluster.sandbox.write("s.csv", "node\n3\n");
    let summary = cluster.sandbox.succeeds(&job);
    assert!(summary.contains("took `node` for a header"), "{summary}");

    cluster.sandbox.write("s.csv", "3\nlarch\n");
    cluster.sandbox.refuses(&job, "no region has the vertex `larch`");
}

#[test]
fn a_sweep_finds_the_file_beside_its_own() {
    let sandbox = sandbox();
    std::fs::create_dir(sandbox.path("grid")).unwrap();
    let grid = "algorithms = ['pagerank --source-file s.csv']\npipelines = ['monarch']\n\
                seeds = [1]\n[[graph]]\npath = '../g.csv'\n";
    sandbox.write("grid/sweep.toml", grid);
    let error_with = |sources: &str| {
        sandbox.write("grid/s.csv", sources);
        sandbox.succeeds("sweep grid/sweep.toml --out swept");
        let results = sandbox.read("swept/results.csv");
        let (_, rest) = results.split_once(",rmse,").unwrap();
        let swept: f64 = rest.split(',').next().unwrap().parse().unwrap();
        let job = "pagerank --graph g.csv --source-file grid/s.csv --pipeline monarch --seed 1";
        assert_eq!(sandbox.run(&format!("{job} --in-process"))["accuracy"]["rmse"], swept);
        swept
    };
    assert_ne!(error_with("rowan,5\nbox,2\n"), error_with("rowan,1\nbox,2\n"));
}
