//! `Runner` and `Sweep` on one machine, against the command line and against worked examples.

use std::num::NonZeroUsize;

use pregion::algorithms::{Als, PageRank, Sssp, Wcc};
use pregion::{
    Error, Graph, GraphFile, Guarantee, PeelOptions, Placement, Quality, RatingOptions, RegionId,
    RunReport, Runner, Shape, Sweep, SweepMetric, Wan, WorkerCommand,
};
use serde_json::Value;

use crate::support::command::Sandbox;
use crate::support::{assert_close, settings};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeeds("generate social --vertices 400 --edges 3000 --out g.txt");
    sandbox
}

fn runner(sandbox: &Sandbox, graph: &str) -> Runner {
    Runner::new(GraphFile::new(sandbox.path(graph)))
}

/// The text of a report, without what differs between two runs of one job in one process.
fn repeatable(report: &str) -> String {
    let mut report: Value = serde_json::from_str(report).unwrap();
    report["time"].take();
    report["settings"]["graph"].take();
    report.to_string()
}

/// Saves `report`, and compares its files with those of `pregion run`.
#[track_caller]
fn assert_like_command(report: &RunReport, sandbox: &Sandbox, arguments: &str) {
    sandbox.succeeds(&format!("run {arguments} --in-process --out out"));
    report.save(sandbox.path("saved")).unwrap();
    assert_eq!(sandbox.list("saved"), sandbox.list("out"));
    for name in sandbox.list("out").iter().filter(|name| name.ends_with(".csv")) {
        assert!(
            sandbox.read(&format!("saved/{name}")) == sandbox.read(&format!("out/{name}")),
            "{name}"
        );
    }
    let saved = sandbox.read("saved/report.json");
    assert_eq!(repeatable(&saved), repeatable(&sandbox.read("out/report.json")));
    assert_eq!(saved, serde_json::to_string_pretty(report).unwrap() + "\n");
}

#[track_caller]
fn assert_refused(result: Result<RunReport, Error>, words: &str) {
    let error = result.map(|report| report.summary()).unwrap_err();
    assert!(matches!(&error, Error::Refused(cause) if cause.contains(words)), "{error:?}");
}

#[test]
fn a_run_gives_the_command_lines_scores_and_report() {
    let sandbox = sandbox();
    let runner = runner(&sandbox, "g.txt").epsilon(0.5).seed(3).noise_seed(4);
    let report = runner.clone().run(&PageRank::default()).unwrap();
    assert_like_command(
        &report,
        &sandbox,
        "pagerank --graph g.txt --epsilon 0.5 --seed 3 --noise-seed 4",
    );

    let written = sandbox.report();
    assert_eq!(written["wan"]["payload_bytes"], report.wan.payload_bytes);
    assert!(report.wan.payload_bytes > 0 && report.wan.links.len() == 20);
    let Quality::Compared(accuracy) = report.accuracy else { panic!("{:?}", report.accuracy) };
    assert_eq!(written["accuracy"]["precision"], accuracy.precision);
    let mut ranks = sandbox.scores(0);
    ranks.sort_by(|a, b| b.total_cmp(a));
    let top = report.scores.top(3);
    assert_eq!(Vec::from_iter(top.iter().map(|&(_, rank)| rank)), ranks[..3]);
    assert_eq!(report.scores.get(top[0].0), Some(&ranks[..1]));

    // The file is read again, now as undirected, and the default pipeline is another.
    let components = runner.run(&Wcc::default()).unwrap();
    assert_like_command(
        &components,
        &sandbox,
        "wcc --graph g.txt --epsilon 0.5 --seed 3 --noise-seed 4",
    );
}

#[test]
fn local_processes_give_the_scores_of_one_process() {
    let sandbox = sandbox();
    let runner = runner(&sandbox, "g.txt").noise_seed(1);
    let in_process = runner.clone().run(&PageRank::default()).unwrap();
    // The executable that runs this test is no worker, so only the named one can be.
    let report = runner
        .local_processes(WorkerCommand::new(env!("CARGO_BIN_EXE_pregion")))
        .wan(Wan::Off)
        .capture_to(sandbox.path("links"))
        .save_to(sandbox.path("out"))
        .run(&PageRank::default())
        .unwrap();
    assert!(report.scores == in_process.scores);
    assert_eq!(report.wan.payload_bytes, in_process.wan.payload_bytes);
    assert!(report.wan.wire_bytes > report.wan.payload_bytes && in_process.wan.wire_bytes == 0);
    assert_eq!(sandbox.list("links").len(), 20);
    assert_eq!(sandbox.read("out/report.json"), report.to_json());
    assert_eq!(sandbox.read("out/report.html"), report.to_html());
}

#[test]
fn a_graph_in_memory_is_placed_as_told_and_its_unused_weights_are_ignored() {
    let edges = [(0, 1, 9.0), (0, 2, 1.0), (1, 2, 2.0), (2, 0, 5.0)];
    let weighted = Graph::from_weighted_edges(3, &edges, Shape::DIRECTED);
    let plain = Graph::from_edges(3, &edges.map(|(from, to, _)| (from, to)), Shape::DIRECTED);
    let placement = Placement::from(vec![RegionId(4), RegionId(0), RegionId(4)]);
    let runner =
        |graph: &Graph| Runner::new(graph.clone()).placement(placement.clone()).noise_seed(1);

    let distances = runner(&weighted).run(&settings::<Sssp>(r#"{"source": "0"}"#)).unwrap();
    assert_eq!(distances.scores.values().column(0), [0.0, 9.0, 1.0]);
    assert_eq!(
        Vec::from_iter(distances.regions.iter().map(|region| region.vertices)),
        [1, 0, 0, 0, 2]
    );
    assert_eq!(distances.scores.region(1).name, distances.regions[0].name);

    let [with, without] =
        [&weighted, &plain].map(|graph| runner(graph).run(&PageRank::default()).unwrap());
    assert_eq!((with.scores, with.accuracy), (without.scores, without.accuracy));
}

#[test]
fn a_proof_says_that_it_cannot_vouch_for_a_vertex_list_that_it_was_not_given() {
    let sandbox = Sandbox::new().with("g.txt", "1 2\n2 3\n").with("v.txt", "1\n2\n3\n");
    let warns = |runner: Runner| {
        let privacy = runner.run(&PageRank::default()).unwrap().privacy;
        assert_eq!(privacy.guarantee, Guarantee::Proved);
        privacy.not_covered.iter().any(|limit| limit.contains("the vertex list"))
    };
    let mut file = GraphFile::new(sandbox.path("g.txt"));
    assert!(warns(Runner::new(Graph::open(sandbox.path("g.txt")).unwrap())));
    assert!(warns(Runner::new(file.clone())));
    file.vertices = Some(sandbox.path("v.txt"));
    assert!(!warns(Runner::new(file)));
}

#[test]
fn errors_can_be_matched_on() {
    let sandbox = Sandbox::new().with("bad.txt", "1 2\n3\n");
    let pagerank = PageRank::default();
    let bad_file = runner(&sandbox, "bad.txt").run(&pagerank);
    assert!(matches!(bad_file, Err(Error::Input(error)) if error.line() == Some(2)));

    let path = || Runner::new(Graph::from_edges(3, &[(0, 1), (1, 2)], Shape::DIRECTED));
    assert!(matches!(path().regions("six-aws"), Err(Error::Input(_))));
    assert!(matches!(path().pipeline("fast"), Err(Error::Input(_))));
    assert_refused(path().epsilon(f64::NAN).run(&pagerank), "ε must be");
    assert_refused(path().run(&Wcc::default()), "an undirected graph");
    assert_refused(path().run(&settings::<Sssp>(r#"{"source": "0"}"#)), "a weighted graph");
    assert_refused(path().run(&Als::default()), "a graph of ratings");
    assert_refused(path().ratings(RatingOptions::default()).run(&pagerank), "only ALS");
    assert_refused(path().capture_to(sandbox.path("links")).run(&pagerank), "local_processes");
    for homes in [vec![RegionId(0); 2], vec![RegionId(5); 3]] {
        assert_refused(path().placement(homes.into()).run(&pagerank), "the placement must");
    }
    let mut ownerless = PeelOptions::default();
    ownerless.private = Some(sandbox.path("bad.txt"));
    assert_refused(path().peel(&ownerless), "both `private` and `owner`");

    let no_worker = path().local_processes(WorkerCommand::new(sandbox.path("gone"))).run(&pagerank);
    assert!(matches!(no_worker, Err(Error::System(cause)) if cause.contains("start a worker")));
}

#[test]
fn als_is_scored_and_recommends() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("generate ratings --vertices 100 --edges 600 --out r.csv");
    let mut ratings = RatingOptions::default();
    ratings.recommend = NonZeroUsize::new(2);
    let als: Als = settings(r#"{"iterations": 2, "rank": 3}"#);
    let report = runner(&sandbox, "r.csv").noise_seed(1).ratings(ratings).run(&als).unwrap();
    let arguments = "als --graph r.csv --iterations 2 --rank 3 --noise-seed 1 --recommend 2";
    assert_like_command(&report, &sandbox, arguments);
    assert!(matches!(report.accuracy, Quality::Tested { rmse: Some(_), test_rows: 1.., .. }));

    let lines = report
        .recommendations()
        .into_iter()
        .map(|row| format!("{},{},{},{}", row.user, row.position, row.item, row.predicted_rating));
    let written = sandbox.read("out/recommendations.csv");
    assert!(written.lines().count() > 2 && lines.eq(written.lines().skip(1)));

    // Saving another run there removes the recommendations, unless that run read them.
    let recommendations = sandbox.path("saved/recommendations.csv");
    let mut file = GraphFile::new(&recommendations);
    file.columns = vec!["user".to_owned(), "item".to_owned()];
    let reader = Runner::new(file).run(&Wcc::default()).unwrap();
    assert_eq!(reader.save(sandbox.path("saved")).unwrap().kept, [recommendations]);
    assert_eq!(
        reader.save(sandbox.path("out")).unwrap().removed,
        [sandbox.path("out/recommendations.csv")]
    );
}

#[test]
fn peeling_finds_the_clique_that_private_edges_complete() {
    let sandbox = Sandbox::new()
        .with("public.txt", "a b\nb c\nc a\nc d\nd e\ne f\n")
        .with("private.txt", "d f\nd secret\ne secret\nf secret\n");
    let mut options = PeelOptions::default();
    options.private = Some(sandbox.path("private.txt"));
    options.owner = Some("tokyo".to_owned());
    options.stored = Some(sandbox.path("stored"));
    let peel = || runner(&sandbox, "public.txt").peel(&options).unwrap();
    let (first, second) = (peel(), peel());

    let subgraph = first.result.unwrap();
    assert_eq!((subgraph.density, subgraph.vertices), (1.5, 4));
    assert_eq!(first.scores.values().column(1), [0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]);
    assert!(subgraph.peval_supersteps > 0 && second.result.unwrap().peval_supersteps == 0);

    sandbox.run("peel --graph public.txt --private private.txt --owner tokyo --in-process");
    second.save(sandbox.path("saved")).unwrap();
    assert_eq!(sandbox.read("saved/scores.csv"), sandbox.read("out/scores.csv"));
}

#[test]
fn a_sweep_returns_what_single_runs_measure() {
    let grid =
        "algorithms = ['pagerank']\npipelines = ['private']\nepsilon = [0.5, 2]\nseeds = [7]";
    let sandbox = sandbox().with("grid.toml", grid);
    let sweep = Sweep::new(sandbox.path("grid.toml").to_str().unwrap())
        .graph(GraphFile::new(sandbox.path("g.txt")));
    let report = sweep.clone().run(sandbox.path("library")).unwrap();
    assert_eq!((report.made, report.reused, report.failures.len()), (2, 0, 0));
    sandbox.succeeds("sweep grid.toml --graph g.txt --out command");
    assert_eq!(sandbox.read("library/results.csv"), sandbox.read("command/results.csv"));
    assert_eq!(sandbox.list("library"), sandbox.list("command"));

    let single =
        runner(&sandbox, "g.txt").epsilon(2.0).seed(7).noise_seed(7).run(&PageRank::default());
    let Quality::Compared(accuracy) = single.unwrap().accuracy else { panic!("not compared") };
    let at_two = report.rows.iter().filter(|row| row.axes == [("epsilon".to_owned(), 2.0)]);
    let errors = at_two.filter(|row| row.metric == SweepMetric::Are).map(|row| row.mean);
    assert_close(&Vec::from_iter(errors), &[accuracy.are], 1e-12);

    let again = sweep.run(sandbox.path("library")).unwrap();
    assert_eq!((again.made, again.reused, again.rows), (0, 2, report.rows));
}
