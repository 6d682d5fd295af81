//! What a run writes besides its CSV and JSON.

use crate::support::command::Sandbox;

#[test]
fn the_report_stands_alone_and_shows_ids_as_text() {
    let sandbox = Sandbox::new()
        .with("<i>.txt", "a <script>alert(1)</script>\nb <script>alert(1)</script>\na b\n");
    sandbox.succeeds("run pagerank --graph <i>.txt --iterations 3 --out out");
    let (page, report) = (sandbox.read("out/report.html"), sandbox.report());
    assert!(page.contains("&lt;script&gt;alert(1)") && page.contains("&lt;i&gt;.txt"));
    assert!(
        ["<script", "<i>", "http:", "https:", " src=", " href=", "NaN"]
            .iter()
            .all(|text| !page.contains(text))
    );

    let count = |text| page.matches(text).count();
    assert_eq!(
        [
            count("<path class=\"protected\" d=\"M"),
            count("<polygon"),
            count("<rect class=\"compute\"")
        ],
        [7 + 1, 20, 5 * 3]
    );
    assert_eq!(count(" on the wire\""), 20);
    assert_eq!(
        count("<span style=\"width:"),
        report["privacy"]["releases"].as_array().unwrap().len()
    );
    assert!(
        page.contains(&format!(
            "precision {:.3}",
            report["accuracy"]["precision"].as_f64().unwrap()
        ))
    );

    sandbox.run("wcc --graph <i>.txt");
    let page = sandbox.read("out/report.html");
    assert!(
        page.contains("no protection is claimed")
            && !page.contains("<path class=\"protected\"")
            && page.contains("Nothing was replayed")
    );
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_holds_what_the_csv_does() {
    let sandbox = Sandbox::new().with("g.txt", "a b\nb é\n007 a\n");
    sandbox.run("pagerank --graph g.txt --parquet --in-process");
    let (mut options, mut read) = (pregion::ReadOptions::default(), Vec::new());
    options.rows = pregion::Rows::WeightedEdges;
    options.table.columns = ["vertex", "region", "rank"].map(String::from).into();
    for name in ["out/scores.csv", "out/scores.parquet"] {
        read.push(pregion::Graph::read(&sandbox.path(name), &options).unwrap());
    }
    assert!(read[0] == read[1] && read[0].edge_count() == 4);
}

#[test]
fn completions_know_the_algorithms_and_their_flags() {
    let script = Sandbox::new().running_example("katz").succeeds("completions fish");
    assert!(script.lines().any(|line| line.contains("katz") && line.contains("-l alpha")));
}
