//! A run says what it protects, how well, and what it does not.

use serde_json::Value;

use crate::support::command::Sandbox;

const JOB: &str =
    "pagerank --graph g --regions regions.toml --vertices p.csv --placement p.csv --in-process";

fn sandbox(graph: &str) -> Sandbox {
    let regions = "region = [{ name = 'low', level = 1 }, { name = 'east', level = 2 }, { name = 'west', level = 2 }]";
    Sandbox::new()
        .with("regions.toml", regions)
        .with("p.csv", "1,low\n2,low\n3,east\n4,west\n")
        .with("g", graph)
}

fn privacy(graph: &str, flags: &str) -> Value {
    sandbox(graph).run(&format!("{JOB} {flags}"))["privacy"].take()
}

#[test]
fn a_row_that_may_be_two_arcs_is_paid_for_as_two() {
    let degrees = |graph: &str, flags: &str| privacy(graph, flags)["releases"][0].take();
    let of_two_arcs = degrees("1 2\n3 4\n", "--undirected");
    assert_eq!(of_two_arcs["sensitivity"], 2.0);
    for graph in [
        "Source,Target,Type\n1,2,Directed\n3,4,Undirected\n",
        "Source,Target,Type\n1,2,Directed\n3,4,Directed\n",
        "Source,Target,Type\n1,2,friend\n3,4,Undirected\n",
        "*Vertices 4\n*Arcs\n1 2\n*Edges\n3 4\n",
        "*Vertices 4\n*Arcs\n1 2\n3 4\n",
    ] {
        assert_eq!(degrees(graph, ""), of_two_arcs, "{graph}");
        assert_eq!(degrees(graph, "--directed")["sensitivity"], 1.0, "{graph}");
    }
}

#[test]
fn epsilon_is_put_in_plain_words() {
    for (epsilon, protection, certainty) in [
        ("0", "is hidden from low", "learns nothing at all"),
        // e / (1 + e) and e² / (1 + e²)
        ("1", "is hidden from low", "at most about 73% sure"),
        ("2", "is only partly protected from low", "at most about 88% sure"),
        ("1e9", "has little or no protection from low", "all but certain"),
    ] {
        let sandbox = sandbox("1 2\n3 4\n");
        let statement =
            sandbox.run(&format!("{JOB} --epsilon {epsilon}"))["privacy"]["statement"].to_string();
        assert!(statement.contains(protection) && statement.contains(certainty), "{statement}");
        let page = sandbox.read("out/report.html");
        assert_eq!(page.contains("hidden"), protection.contains("hidden"));
        assert_eq!(page.contains("proved privacy"), epsilon != "1e9");
    }
}

#[test]
fn the_report_says_what_is_not_covered() {
    let not_covered = |flags: &str| privacy("1 2\n3 4\n", flags)["not_covered"].to_string();
    assert!(not_covered("").contains("east and west have one level, and see each other's data"));
    assert!(
        not_covered("--source 3").contains("--source") && !not_covered("").contains("--source")
    );
}

#[test]
fn the_page_opens_with_who_may_see_it() {
    let sandbox = sandbox("1 2\n3 4\n");
    sandbox.run(JOB);
    let page = sandbox.read("out/report.html");
    let (above_the_title, _) = page.split_once("<h1>").unwrap();
    assert!(above_the_title.contains("Who may see this page"));
    assert!(above_the_title.contains("the top level (east and west). It holds true results"));
}
