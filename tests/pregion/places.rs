//! Placement files with places and labels, and the regions that hold those places.

mod labels;
mod locality;
mod openflights;
mod other_commands;
mod payments;

use pregion::algorithms::PageRank;
use pregion::{Graph, Runner, Shape, Unplaced};
use serde_json::Value;

use crate::support::command::Sandbox;
use crate::support::{assert_close, serial};

const EDGES: &str = "from,to\n1,2\n2,3\n3,1\n4,1\n4,2\n1,4\n";
const HOLDS: &str = r#"region = [
    { name = "eu", level = 2, holds = ["Germany", "Österreich"] },
    { name = "rest", level = 1, holds = ["*"] },
]"#;
const RUN: &str = "pagerank --graph g.csv --placement p.csv --in-process";

fn with_placement(placement: &str) -> Sandbox {
    Sandbox::new().with("g.csv", EDGES).with("holds.toml", HOLDS).with("p.csv", placement)
}

/// A column of the last run's scores, where no field before it holds a comma.
fn column(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let scores = sandbox.read("out/scores.csv");
    let mut rows = scores.lines().map(|line| line.split(','));
    let at = rows.next().unwrap().position(|heading| heading == name).unwrap();
    rows.map(|mut row| row.nth(at).unwrap().to_owned()).collect()
}

#[track_caller]
fn assert_noted(report: &Value, note: &str) {
    let notes = report["graph"]["notes"].as_array().unwrap();
    assert!(notes.iter().any(|found| found.as_str().unwrap().contains(note)), "{notes:?}");
}

fn region_names(report: &Value) -> Vec<&str> {
    let regions = report["regions"].as_array().unwrap();
    regions.iter().map(|region| region["name"].as_str().unwrap()).collect()
}

#[test]
fn regions_hold_places_however_they_are_spaced_cased_or_composed() {
    let sandbox = with_placement("id,country\n1,\" GERMANY \"\n2,O\u{308}sterreich\n3,NA\n4,eu\n");
    let report = sandbox.run(&format!("{RUN} --regions holds.toml --vertices p.csv"));
    assert_eq!(column(&sandbox, "region"), ["eu", "eu", "rest", "eu"]);
    assert_eq!(column(&sandbox, "place"), ["GERMANY", "Österreich", "NA", "eu"]);
    assert_eq!(report["privacy"]["guarantee"], "proved");
    assert!(!report["privacy"]["not_covered"].to_string().contains("vertex list"));
}

#[test]
fn a_file_of_region_names_gives_the_released_columns() {
    let sandbox = with_placement("1,eu\n2,EU\n3,rest\n4,rest\n");
    sandbox.run(&format!("{RUN} --regions holds.toml"));
    assert!(sandbox.read("out/scores.csv").starts_with("vertex,region,rank\n1,eu,"));
}

#[test]
fn a_misspelt_place_is_noted_beside_a_star_and_refused_without_one() {
    let sandbox = with_placement("id,country\n1,Germnay\n2,Österreich\n3,Osterreich\n4,Peru\n");
    let report = sandbox.run(&format!("{RUN} --regions holds.toml"));
    assert_noted(&report, "lacks 1 place(s) that `holds` lists: `Germany` (it has `Germnay`)");
    assert_noted(&report, "`Osterreich` went to the region that holds \"*\", unlike `Österreich`");

    let run = format!("run {RUN} --regions holds.toml");
    sandbox.write("holds.toml", HOLDS.replace('*', "Peru"));
    sandbox.refuses(&run, "line 2: no region holds the place `Germnay` (is it `Germany`?)");
    sandbox.refuses(&format!("run {RUN}"), "or use --regions from-placement");
    for (twice, place) in [("germany", "`germany`"), ("EU", "`EU`")] {
        sandbox.write("holds.toml", HOLDS.replace('*', twice));
        sandbox.refuses(&run, &format!("line 3: the place {place} is already held by eu"));
    }
}

#[test]
fn columns_are_chosen_by_name_or_number_for_the_vertex_list_too() {
    let rows = "a,Peru,1\nb,Germany,2\nc,Germany,3\nd,Peru,4\ne,Peru,5\nf,Peru,\\N\ng,Peru,\n";
    for (header, flags) in [
        ("", "--placement-columns 3,2"),
        ("x,y,z\n", "--placement-columns z,y"),
        ("x,y,z\n", "--placement-columns 3,2 --placement-header yes"),
    ] {
        let sandbox = with_placement(&format!("{header}{rows}"));
        let report = sandbox.run(&format!("{RUN} --regions holds.toml --vertices ./p.csv {flags}"));
        assert_eq!(column(&sandbox, "vertex"), ["1", "2", "3", "4", "5"]);
        assert_eq!(column(&sandbox, "region"), ["rest", "eu", "eu", "rest", "rest"]);
        assert_noted(&report, "skipped 2 placement row(s) with no id");
    }
}

#[test]
fn from_placement_names_regions_alike_in_any_row_order() {
    let long = "Llanfairpwllgwyngyllgogerychwyrndrobwll llantysilio";
    let places = [
        "São Paulo",
        "Sao Paulo",
        "sao-paulo",
        "北京",
        "???",
        "a\\b'c",
        &format!("{long} north"),
        &format!("{long} south"),
    ];
    let mut rows: Vec<_> = (1..).zip(places).map(|(id, place)| format!("{id},{place}\n")).collect();
    let mut scores = Vec::new();
    for _ in 0..2 {
        let sandbox = with_placement(&format!("id,place\n{}", rows.concat()));
        let report = sandbox.run(&format!("{RUN} --regions from-placement --vertices p.csv"));
        let expected = [
            "Sao-Paulo-3",
            "Sao-Paulo-2",
            "sao-paulo",
            "Bei-Jing",
            "place",
            "a-b-c",
            "Llanfairpwllgwyngyllgogerychwyrndrobwll",
            "Llanfairpwllgwyngyllgogerychwyrndrobwl-2",
        ];
        assert_eq!(column(&sandbox, "region"), expected);
        assert_eq!(column(&sandbox, "place"), places);
        assert_eq!(report["privacy"]["guarantee"], "none");
        assert!(sandbox.read("out/report.html").contains("nothing is protected"));
        scores.push(sandbox.read("out/scores.csv"));

        sandbox.write("saved.toml", report["settings"]["regions_toml"].as_str().unwrap());
        sandbox.run(&format!("{RUN} --regions saved.toml --vertices p.csv"));
        scores.push(sandbox.read("out/scores.csv"));
        rows.reverse();
    }
    assert!(scores.iter().all(|other| *other == scores[0]));
}

#[test]
fn from_placement_takes_64_places_and_no_more() {
    let rows = |count| String::from_iter((1..=count).map(|id| format!("{id},town {id}\n")));
    let sandbox = with_placement(&format!("id,place\n{}", rows(64)));
    let run = format!("{RUN} --regions from-placement --iterations 1");
    assert_eq!(region_names(&sandbox.run(&run)).len(), 64);
    sandbox.write("p.csv", format!("id,place\n{}", rows(65)));
    sandbox.refuses(&format!("run {run}"), "65 places");
    sandbox.refuses(&format!("run {run}"), "`holds`");
}

#[test]
fn vertices_with_no_place_are_refused_dropped_or_put_in_a_region() {
    let sandbox = with_placement("id,country\n1,Germany\n3,NULL\n4,Peru\n");
    let run = format!("{RUN} --regions holds.toml --pipeline exact");
    sandbox.refuses(&format!("run {run}"), "the vertex `2` has no region, nor has `3` (2 in all)");
    sandbox.refuses(&format!("run {run}"), "--unplaced drop");
    sandbox.refuses(&format!("run {run} --unplaced dorp"), "unknown region `dorp`");
    sandbox.refuses(&format!("run {run} --unplaced drop --source 2"), "has no vertex `2`");

    let report = sandbox.run(&format!("{run} --unplaced eu"));
    assert_eq!(column(&sandbox, "region"), ["eu", "eu", "eu", "rest"]);
    assert_eq!(column(&sandbox, "place"), ["Germany", "", "", "Peru"]);
    assert_noted(&report, "put 2 vertex(es) with no place in eu: `2`, `3`");
    let report = sandbox.run(&format!("{RUN} --regions from-placement --unplaced unknown"));
    assert_eq!(region_names(&report), ["Germany", "Peru", "unknown"]);

    sandbox.write("p.csv", "id,country\n1,Germany\n2,Germany\n4,Peru\n");
    let report = sandbox.run(&format!("{run} --unplaced drop"));
    assert_noted(&report, "dropped 1 vertex(es) with no place, and 2 edge(s): `3`");
    assert_eq!(column(&sandbox, "vertex"), ["1", "2", "4"]);
    assert_eq!(column(&sandbox, "place"), ["Germany", "Germany", "Peru"]);
    let expected = serial::pagerank(3, &[(0, 1), (2, 0), (2, 1), (0, 2)], 20);
    assert_close(&sandbox.scores(0), &expected, 1e-12);
}

#[test]
fn only_a_vertex_list_keeps_the_edges_from_deciding_which_vertices_stay() {
    let sandbox = with_placement("id,country\n1,Germany\n2,Germany\n3,\n4,Peru\n5,Germany\n");
    let mut kept = Vec::new();
    for edges in [EDGES.to_owned(), format!("{EDGES}1,5\n")] {
        sandbox.write("g.csv", edges);
        let run = format!("{RUN} --regions holds.toml --unplaced drop");
        let limits = sandbox.run(&run)["privacy"]["not_covered"].to_string();
        assert!(limits.contains("the vertex list, which came from the edges"));
        sandbox.run(&format!("{run} --vertices p.csv"));
        kept.push(column(&sandbox, "vertex"));
    }
    assert_eq!(kept, [["1", "2", "4", "5"]; 2]);
}

#[test]
fn flags_that_would_have_no_effect_or_hide_a_wrong_file_are_refused() {
    let sandbox = with_placement("id,country\nash,Peru\n");
    for (flags, message) in [
        ("--labels name", "--labels needs a --placement"),
        ("--unplaced drop", "--unplaced needs a --placement"),
        ("--regions from-placement", "from-placement needs a --placement"),
        ("--regions from-placement --placement -", "must be a file, not a pipe"),
        ("--placement p.csv --place-by hash", "give only one"),
        ("--placement p.csv --placement-columns 1", "takes two columns"),
        (
            "--placement p.csv --labels name",
            "no column `name` for --labels; it has `id`, `country`",
        ),
        ("--placement p.csv --regions holds.toml --unplaced eu", "the file has ids like `ash`"),
    ] {
        sandbox.refuses(&format!("run pagerank --graph g.csv {flags}"), message);
    }
}

#[test]
fn the_library_gives_each_vertex_its_place_and_labels() {
    let sandbox = with_placement("Ash,0,Côte d'Ivoire\nBirch,2,Peru\n");
    let report = Runner::new(Graph::from_edges(3, &[(0, 1), (0, 2)], Shape::DIRECTED))
        .placement_file(sandbox.path("p.csv"))
        .placement_columns("2", "3")
        .placement_header(false)
        .labels(["1"])
        .unplaced(Unplaced::Drop)
        .regions("from-placement")
        .unwrap()
        .run(&PageRank::default())
        .unwrap();
    let scores = &report.scores;
    assert_eq!((scores.id(0), scores.place(0)), ("0", "Côte d'Ivoire"));
    assert_eq!(scores.region(0).name, "Cote-d-Ivoire");
    assert_eq!(Vec::from_iter(scores.labels(1)), [("column_1", "Birch")]);
}
