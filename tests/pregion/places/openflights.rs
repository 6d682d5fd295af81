//! OpenFlights, ranked from its own two files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::read_to_string;

use flate2::read::GzDecoder;

use super::{assert_noted, column};
use crate::support::command::Sandbox;
use crate::support::{assert_close, data, serial};

const TOPOLOGY: &str = include_str!("../../../examples/flights/regions.toml");

/// Splits at the commas outside quotes, with no code of the product's.
fn rows(name: &str) -> Vec<Vec<String>> {
    let text = read_to_string(GzDecoder::new(File::open(data::path(name)).unwrap())).unwrap();
    let fields = |line: &str| {
        let mut is_quoted = false;
        let ends_field = |character| {
            is_quoted ^= character == '"';
            character == ',' && !is_quoted
        };
        line.split(ends_field).map(|field| field.trim_matches('"').to_owned()).collect()
    };
    text.lines().map(fields).collect()
}

/// The region whose entry in the example names `country`, or else the last.
fn region_of(country: &str) -> &'static str {
    let entries = TOPOLOGY.split("[[region]]").skip(1);
    let entry = entries.into_iter().find(|entry| entry.contains(&format!("\"{country}\"")));
    entry.map_or("elsewhere", |entry| entry.split('"').nth(1).unwrap())
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn one_command_ranks_the_airports_with_countries_in_three_regions() {
    let sandbox = Sandbox::new().with_example("flights");
    for name in ["routes.dat.gz", "airports.dat.gz"] {
        sandbox.write(name, std::fs::read(data::path(&format!("openflights/{name}"))).unwrap());
    }
    let command = "pagerank --graph routes.dat.gz --columns 3,5 --placement airports.dat.gz \
                   --placement-columns 5,4 --labels 2 --unplaced drop --regions regions.toml";
    let report = sandbox.run(command);
    assert_eq!(report["privacy"]["guarantee"], "proved");
    assert!(!report["graph"]["notes"].to_string().contains("`holds`"));
    let report = sandbox.run(&format!("{command} --pipeline exact"));

    let airports = rows("openflights/airports.dat.gz");
    let countries: BTreeMap<_, _> = airports.iter().map(|row| (&row[4], &row[3])).collect();
    let routes = rows("openflights/routes.dat.gz");
    let ends: BTreeSet<_> = routes.iter().flat_map(|row| [&row[2], &row[4]]).collect();
    let (codes, unlisted): (Vec<&String>, Vec<&String>) =
        ends.into_iter().partition(|code| countries.contains_key(code));
    let number = |code| codes.binary_search(&code).ok().map(|at| at as u32);
    let edges: BTreeSet<_> =
        routes.iter().filter_map(|row| number(&row[2]).zip(number(&row[4]))).collect();

    assert_noted(&report, &format!("dropped {} vertex(es)", unlisted.len()));
    assert_eq!(Vec::from_iter(&column(&sandbox, "vertex")), codes);
    let regions: Vec<_> = codes.iter().map(|code| region_of(countries[code])).collect();
    assert_eq!(column(&sandbox, "region"), regions);
    let expected = serial::pagerank(codes.len(), &Vec::from_iter(edges), 20);
    assert_close(&sandbox.scores(0), &expected, 1e-9);
    assert!(sandbox.read("out/scores.csv").contains(",Germany,Frankfurt am Main Airport\n"));
}
