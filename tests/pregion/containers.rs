//! Graphs that are compressed, in archives or in workbooks.
//!
//! pandas wrote the fixtures, all from one table of six roads.

use crate::support::cluster::{Cluster, LENIENT, REGIONS};
use crate::support::command::Sandbox;

/// From the quay, the mill is nearer by way of the forge, and the barn by way of the mill.
const DISTANCES: [(&str, f64); 4] = [("barn", 3.5), ("forge", 1.0), ("mill", 3.0), ("quay", 0.0)];
const SSSP: &str = "sssp --source quay --pipeline exact --in-process";

fn with_fixture(name: &str) -> Sandbox {
    let path = format!("{}/tests/fixtures/containers/{name}", env!("CARGO_MANIFEST_DIR"));
    Sandbox::new().with(name, std::fs::read(path).unwrap())
}

fn tar(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, text) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        archive.append_data(&mut header, name, text.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

#[track_caller]
fn assert_distances(sandbox: &Sandbox, input: &str, expected: &[(&str, f64)]) {
    sandbox.run(&format!("{SSSP} {input}"));
    let scores = sandbox.read("out/scores.csv");
    let rows = scores.lines().skip(1).map(|line| Vec::from_iter(line.split(',')));
    let mut found = Vec::from_iter(rows.map(|row| (row[0], row[2].parse::<f64>().unwrap())));
    found.sort_by_key(|&(id, _)| id);
    assert_eq!(found, expected, "{input}");
}

#[test]
fn every_container_gives_the_same_distances() {
    for name in ["roads.xlsx", "roads.zip", "roads.tar.gz", "roads.csv.bz2", "roads.csv.xz"] {
        let sandbox = with_fixture(name);
        assert_distances(&sandbox, &format!("--graph {name} --regions single"), &DISTANCES);
    }
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_in_lz4_gives_the_same_distances() {
    let sandbox = with_fixture("roads-lz4.parquet");
    assert_distances(&sandbox, "--graph roads-lz4.parquet --regions single", &DISTANCES);
}

#[test]
fn the_summary_names_the_member_or_sheet_that_was_chosen() {
    for (name, note) in [("roads.zip", "`roads.csv`"), ("roads.xlsx", "sheet `Sheet1`")] {
        let summary = with_fixture(name).succeeds(&format!("run {SSSP} --wan off --graph {name}"));
        assert!(summary.contains(note), "{summary}");
    }
}

#[test]
fn one_workbook_holds_a_graph_and_its_places() {
    let sandbox = with_fixture("town.xlsx");
    let advice = "name one of `Roads`, `Sites` as town.xlsx/NAME";
    sandbox.refuses(&format!("run {SSSP} --graph town.xlsx"), advice);

    let input = "--graph town.xlsx/Roads --vertices town.xlsx/Sites --placement town.xlsx/Sites \
                 --regions from-placement";
    assert_distances(&sandbox, input, &[&DISTANCES[..], &[("well", f64::INFINITY)]].concat());
    assert_eq!(sandbox.report()["regions"].as_array().unwrap().len(), 2);
}

#[test]
fn an_ldbc_graph_in_an_archive_keeps_its_vertices_and_direction() {
    let archive = tar(&[
        ("town.e", "mill quay 2\n"),
        ("town.v", "mill\nquay\nwell\n"),
        ("town.properties", "graph.town.directed = false\n"),
    ]);
    let sandbox = Sandbox::new().with("town.tar", archive);
    let expected = [("mill", 2.0), ("quay", 0.0), ("well", f64::INFINITY)];
    assert_distances(&sandbox, "--graph town.tar/town.e --regions single", &expected);
}

#[test]
fn an_index_never_replaces_the_archive_of_its_graph() {
    let sandbox = with_fixture("roads.zip").with("words.csv", "quay,boats\n");
    sandbox.refuses(
        "ppg index --graph roads.zip/roads.csv --keywords words.csv --out roads.zip",
        "--out would replace the graph",
    );
}

#[test]
#[cfg(unix)]
fn a_member_keeps_its_spent_budget_under_a_link_to_its_archive() {
    let mut cluster = Cluster::new();
    let files = [("edges", "from,to\na,b\nb,c\nc,a\n"), ("places", "a,low\nb,mid\nc,top\n")];
    cluster.sandbox.write("data.tar", tar(&files));
    std::os::unix::fs::symlink("data.tar", cluster.sandbox.path("link")).unwrap();
    let serve = |cluster: &mut Cluster, name: &str, file: &str| {
        let file = format!("../../../{file}");
        let data =
            format!("total_epsilon = 1\ngraph = '{file}/edges'\nplacement = '{file}/places'");
        for region in REGIONS {
            cluster.set_site(region, LENIENT, &data);
            let site = format!("c/regions/{region}/site.toml");
            let renamed = cluster.sandbox.read(&site).replace("data.main", &format!("data.{name}"));
            cluster.sandbox.write(&site, renamed);
            cluster.start(region);
        }
    };
    serve(&mut cluster, "main", "data.tar");
    cluster.sandbox.succeeds(&Cluster::master("pagerank --iterations 2"));
    serve(&mut cluster, "other", "link");
    cluster.sandbox.refuses(&Cluster::master("pagerank --data other"), "past the remaining budget");
}
