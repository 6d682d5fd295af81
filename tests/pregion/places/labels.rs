//! Labels stay text wherever they are shown.

use super::{RUN, assert_noted, column, with_placement};

#[test]
fn labels_cannot_act_on_a_spreadsheet_a_page_or_a_terminal() {
    let sandbox = with_placement(
        "id,country,name\n1,eu,=1+1\n2,eu,<script>ash</script>\n3,eu,\"elm\x1b[2J, \"\"fir\"\"\"\n4,eu,\u{202e}oak\n",
    );
    let summary =
        sandbox.succeeds(&format!("run {RUN} --regions holds.toml --labels name --out out"));
    assert!(summary.contains("elm [2J, \"fir\"") && !summary.contains(['\x1b', '\u{202e}']));
    let scores = sandbox.read("out/scores.csv");
    let labels: Vec<_> = scores.lines().map(|line| line.splitn(4, ',').last().unwrap()).collect();
    let expected =
        ["name", "'=1+1", "<script>ash</script>", "\"elm [2J, \"\"fir\"\"\"", "\u{202e}oak"];
    assert_eq!(labels, expected);
    let page = sandbox.read("out/report.html");
    assert!(page.contains("&lt;script&gt;ash") && !page.contains("<script>"));
}

#[test]
fn wide_characters_keep_the_summary_aligned() {
    let sandbox = with_placement("id,country,name\n1,eu,桜桜桜\n2,eu,cherry\n3,eu,\n4,eu,\\N\n");
    let summary = sandbox.succeeds(&format!("run {RUN} --regions holds.toml --labels name"));
    for cells in ["1           桜桜桜  eu", "2           cherry  eu", "4                   eu"] {
        assert!(summary.contains(cells), "{summary}");
    }
}

#[test]
fn a_label_never_takes_the_name_of_another_column() {
    let rows = String::from_iter((1..=4).map(|id| format!("{id},Peru,gold,south,x\n")));
    let sandbox = with_placement(&format!("id,country,Rank,region,place\n{rows}"));
    let flags = "--placement-columns id,country --labels Rank,region,place --parquet";
    sandbox.run(&format!("{RUN} --regions holds.toml {flags}"));
    let header = "vertex,region,rank,place,label_Rank,label_region,label_place";
    assert_eq!(sandbox.read("out/scores.csv").lines().next(), Some(header));

    // The Parquet file has the same columns, since it serves as a placement with them.
    std::fs::rename(sandbox.path("out/scores.parquet"), sandbox.path("p.csv")).unwrap();
    let flags = "--placement-columns vertex,place --labels label_region";
    sandbox.run(&format!("{RUN} --regions holds.toml {flags}"));
    assert_eq!(column(&sandbox, "place"), ["Peru"; 4]);
    assert_eq!(column(&sandbox, "label_region"), ["south"; 4]);
}

#[test]
fn the_order_of_a_vertexs_rows_does_not_choose_its_label() {
    for rows in ["1,eu,oak\n1,eu,ash\n", "1,eu,ash\n1,,oak\n"] {
        let sandbox = with_placement(&format!("id,country,name\n{rows}2,eu,\n3,eu,\n4,eu,\n"));
        let report = sandbox.run(&format!("{RUN} --regions holds.toml --labels name"));
        assert_eq!(column(&sandbox, "name")[0], "ash");
        assert_noted(&report, "kept the one that sorts first");
    }
}

#[test]
fn recommendations_name_the_user_and_the_item() {
    let sandbox = with_placement(
        "id,country,name\nuser:1,eu,Ash\nuser:2,eu,Birch\nitem:1,eu,Saw\nitem:2,rest,@Axe\n",
    )
    .with("r.csv", "user,item,rating\n1,1,5\n2,1,3\n2,2,4\n");
    let flags = "--placement p.csv --regions holds.toml --labels name --in-process";
    sandbox.run(&format!("als --graph r.csv --holdout 0 --recommend 1 {flags}"));
    let written = sandbox.read("out/recommendations.csv");
    let [header, row] = Vec::from_iter(written.lines())[..] else { panic!("{written}") };
    assert_eq!(header, "user,position,item,predicted_rating,user_name,item_name");
    assert!(row.starts_with("1,1,2,") && row.ends_with(",Ash,'@Axe"), "{row}");
}
