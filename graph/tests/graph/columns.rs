//! A table's columns are found from all its evidence, or it is refused with a flag that works.

use std::collections::BTreeSet;

use pregion_graph::{Graph, ReadOptions, Rows};
use pregion_tables::{IdType, Missing};
use proptest::prelude::*;
use proptest::sample::select;

use crate::reading::{edges, ids, read};
use crate::{file, seeded};

const NAMES: [&str; 6] = ["hazel", "larch", "maple", "rowan", "willow", "yew"];
const EDGES: [(usize, usize, u32); 9] = [
    (0, 1, 40),
    (0, 2, 15),
    (1, 2, 8),
    (2, 3, 22),
    (3, 0, 9),
    (3, 4, 31),
    (4, 5, 12),
    (5, 0, 50),
    (5, 2, 17),
];

type Edges = BTreeSet<(String, String, u32)>;

/// A row for each edge. In `row`, `S` and `T` stand for the ends' names, `s` and `t` for their
/// numbers, `w` for the weight and `r` for the row's number, each after a `$`.
fn table(head: &str, row: &str) -> String {
    let rows = EDGES.iter().enumerate().map(|(index, &(source, target, weight))| {
        let row = row.replace("$S", NAMES[source]).replace("$T", NAMES[target]);
        let row = row.replace("$s", &format!("2{source}")).replace("$t", &format!("2{target}"));
        row.replace("$w", &weight.to_string()).replace("$r", &index.to_string()) + "\n"
    });
    let head = if head.is_empty() { String::new() } else { format!("{head}\n") };
    head + &String::from_iter(rows)
}

fn edge_set(graph: &Graph) -> Edges {
    let own =
        |(source, target, weight): (&str, &str, f64)| (source.into(), target.into(), weight as u32);
    edges(graph).into_iter().map(own).collect()
}

/// The edges that a table of such rows stands for.
fn expected(row: &str, rows: Rows) -> Edges {
    let id = |vertex: usize| {
        if row.contains("$S") { NAMES[vertex].into() } else { format!("2{vertex}") }
    };
    let [user, item] = if rows == Rows::Ratings { ["user:", "item:"] } else { ["", ""] };
    let edge = |(source, target, weight)| {
        let weight = if rows == Rows::Edges { 1 } else { weight };
        (format!("{user}{}", id(source)), format!("{item}{}", id(target)), weight)
    };
    EDGES.map(edge).into()
}

#[track_caller]
fn assert_read(head: &str, row: &str, rows: Rows) {
    // A user who is told to say `--header yes` must get the same.
    for header in [None, Some(!head.is_empty())] {
        let graph = read(table(head, row), |options| {
            options.rows = rows;
            options.table.header = header;
        });
        let graph = graph.unwrap_or_else(|error| panic!("{head} / {row}: {error}"));
        assert_eq!(edge_set(&graph), expected(row, rows), "{head} / {row}");
    }
}

#[track_caller]
fn refusal(text: &str, set: impl FnOnce(&mut ReadOptions)) -> String {
    match read(text, set) {
        Ok(graph) => panic!("{text} was read as {:?}", edges(&graph)),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
fn assert_says(message: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn ends_and_weights_are_found_by_name_in_any_order_and_language() {
    for (head, row) in [
        ("payer,payee,amount,date", "$S,$T,$w,2024-03-0$r"),
        ("date,amount,Payee,Payer", "2024-03-0$r,$w,$T,$S"),
        ("txn_id,receiver_id,sender_id,amount_eur", "$r,$t,$s,$w"),
        ("sender_name,sender_id,receiver_name,receiver_id,value", "$T,$s,$T,$t,$w"),
        ("step,type,amount,nameOrig,oldbalanceOrg,nameDest,oldbalanceDest", "1,CASH,$w,$S,5,$T,6"),
        ("src_port,src_ip,dst_port,dst_ip,volume", "80,$S,443,$T,$w"),
        ("start_time,end_station,start_station,duration", "2024-03-01 10:00,$T,$S,$w"),
        ("from,to,lender,borrower,amount", "2024-03-01,2024-04-0$r,$S,$T,$w"),
        ("Empfänger;Betrag;Absender", "$T;$w;$S"),
        ("destino,origen,distancia (km)", "$T,$S,$w"),
        ("сумма,получатель,отправитель", "$w,$T,$S"),
        ("收款人,付款人,金额", "$T,$S,$w"),
        ("u,v,key,osmid,highway,length", "$s,$t,0,700$r,primary,$w"),
        ("~id,~from,~to,~label,weight:Double", "e$r,$S,$T,near,$w"),
        (":START_ID(Wood),since:int,:END_ID(Wood),cost:float,:TYPE", "$S,200$r,$T,$w,NEAR"),
        ("head\trelation\ttail\tscore", "$S\tnear\t$T\t$w"),
        ("protein1 protein2 combined_score", "$S $T $w"),
        ("target,who,weight", "$T,$S,$w"),
    ] {
        assert_read(head, row, Rows::Edges);
        assert_read(head, row, Rows::WeightedEdges);
    }
}

#[test]
fn row_numbers_are_passed_over() {
    for (head, row) in [
        (",citing,cited,n", "$r,$s,$t,$w"),
        (",alpha,omega,n", "$r,$s,$t,$w"),
        (",0,1,2", "$r,$s,$t,$w"),
        ("Unnamed: 0,alpha,omega,n", "$r,$S,$T,$w"),
        (r#""","V1","V2","V3""#, r#""1$r",$s,$t,$w"#),
        (r#""from" "to" "weight""#, r#""1$r" "$S" "$T" $w"#),
    ] {
        assert_read(head, row, Rows::Edges);
        assert_read(head, row, Rows::WeightedEdges);
    }
}

#[test]
fn unknown_names_are_a_header_if_they_are_unlike_the_rows() {
    for (head, row) in [
        ("alpha,omega", "$s,$t"),
        ("follower,followed", "$S,$T"),
        (r#""V1","V2""#, "$S,$T"),
        ("tree_a,tree_b", "$S,$T"),
        ("alpha,omega,mass", "$S,$T,$w"),
        ("gamma,alpha,omega", "10$r,$s,$t"),
        ("jahr,alpha,omega", "2001,$s,$t"),
    ] {
        assert_read(head, row, Rows::Edges);
    }
}

#[test]
fn users_and_items_are_found_in_either_order() {
    for (head, row) in [
        ("book_id,user_id,rating", "$t,$s,$w"),
        ("novel,reader,stars", "$t,$s,$w"),
        ("timestamp,Bewertung,Artikel,Kunde", "95000000$r,$w,$t,$s"),
        ("", "$s,$t,$w,95000000$r"),
    ] {
        assert_read(head, row, Rows::Ratings);
    }
    let unnamed =
        refusal(&table("alpha,omega,rating", "$s,$t,$w"), |options| options.rows = Rows::Ratings);
    assert_says(
        &unnamed,
        &[
            "--columns alpha,omega,rating reads `20, 21, 40`",
            "--columns omega,alpha,rating reads `21, 20, 40`",
        ],
    );
}

#[test]
fn a_time_or_an_id_is_never_a_weight_or_a_rating() {
    for (head, row, rows, cause) in [
        ("user,item,timestamp", "$s,$t,95000000$r", Rows::Ratings, "no column is a rating"),
        ("user,item,wann", "$s,$t,95000000$r", Rows::Ratings, "no column is a rating"),
        ("", "$s,$t,95000000$r", Rows::Ratings, "looks like a time"),
        ("user,item,price", "$s,$t,$w", Rows::Ratings, "no column is a rating"),
        ("u,v,key", "$s,$t,0", Rows::WeightedEdges, "no column is a weight"),
        ("Id,Label", "$r,$S", Rows::Edges, "a list of vertices"),
        ("from,to,vuosi", "$s,$t,200$r", Rows::WeightedEdges, "no column is a weight"),
        ("from,to,length,capacity", "$s,$t,$w,7", Rows::WeightedEdges, "several columns"),
    ] {
        for header in [None, Some(!head.is_empty())] {
            let message = refusal(&table(head, row), |options| {
                options.rows = rows;
                options.table.header = header;
            });
            assert_says(&message, &[cause, "--columns"]);
        }
    }
    let no_weight =
        refusal(&table("source,target", "$s,$t"), |options| options.rows = Rows::WeightedEdges);
    assert_says(&no_weight, &["no weight column", "`bfs` counts edges"]);
    let no_rating = refusal(&table("user,item", "$s,$t"), |options| options.rows = Rows::Ratings);
    assert_says(&no_rating, &["no rating column"]);
}

#[test]
fn the_first_reading_that_a_refusal_offers_is_the_right_one() {
    for row in [
        "$r,$s,$t",
        "$S,2001,$T",
        "$S\tnear\t$T",
        "2024-03-01,$S,$T",
        "$S,0.$w,$T",
        "x$r,$S,$T",
        "e $s $t",
    ] {
        let text = table("", row);
        let message = refusal(&text, |_| {});
        let (_, advice) =
            message.split_once("\n  --columns ").unwrap_or_else(|| panic!("{message}"));
        let columns = advice.split(' ').next().unwrap().split(',').map(str::to_owned).collect();
        let graph = read(&text, |options| options.table.columns = columns).unwrap();
        assert_eq!(edge_set(&graph), expected(row, Rows::Edges), "{message}");
    }
}

#[test]
fn ordinary_lists_with_no_header_raise_no_doubt() {
    for row in ["$s $t", "$S,$T,$w", "$s\t$t\t$w\t95000000$r", "$S,$T,near", "$s $t 0.$w"] {
        assert_read("", row, Rows::Edges);
    }
    for text in [
        "0,1\n1,2\n2,0\n",
        "0,1\n2,3\n4,5\n6,7\n",
        "0 1 5\n1 2 5\n2 3 5\n3 4 5\n4 0 5\n",
        "a b\nc d\nd e\ne f\nf c\n",
        // The weights have the same values as the first sources of a sorted list.
        "1 901 3\n1 902 1\n2 901 2\n2 903 3\n3 904 1\n3 902 2\n",
        "9 7 4\n1 9 6\n2 7 5\n2 1 3\n7 1 1\n",
    ] {
        assert_eq!(read(text, |_| {}).unwrap().edge_count() as usize, text.lines().count());
    }
}

#[test]
fn a_first_row_that_may_not_be_an_edge_needs_the_header_flag() {
    for text in [
        table("0,1", "$s,$t"),
        table("0,1", "$S,$T"),
        table("6 9", "$s $t"),
        table("6 9", "$s $t $w"),
        table("30 30 9", "$s $t 1"),
        table("kuka,kenelle", "$S,$T"),
        table("a,b", "$S,$T"),
    ] {
        assert_says(&refusal(&text, |_| {}), &["--header yes reads", "--header no  reads"]);
        let graph = read(&text, |options| options.table.header = Some(true)).unwrap();
        assert_eq!((graph.ids().len(), graph.edge_count()), (6, 9), "{text}");
    }
}

#[test]
fn an_edge_between_words_that_headers_use_is_not_lost() {
    for text in ["u v\nv w\nw u\n", "u v 3\nv w 2\n"] {
        assert_says(&refusal(text, |_| {}), &["could be a header or data"]);
    }
    let text = "start,end\nend,idle\nidle,start\nidle,idle\n";
    assert_says(&refusal(text, |_| {}), &["could be a header or data"]);
    assert_eq!(read(text, |options| options.table.header = Some(false)).unwrap().edge_count(), 4);
}

#[test]
fn a_matrix_is_named_whatever_the_flags() {
    let cells = |row: usize| {
        let cell = |column| {
            EDGES.iter().find(|edge| (edge.0, edge.1) == (row, column)).map_or(0, |edge| edge.2)
        };
        Vec::from_iter((0..NAMES.len()).map(|column| cell(column).to_string())).join(",")
    };
    let bare = String::from_iter((0..6).map(|row| cells(row) + "\n"));
    let labelled = String::from_iter((0..6).map(|row| format!("{},{}\n", NAMES[row], cells(row))));
    let names = NAMES.join(",");
    for text in
        [format!(",{names}\n{labelled}"), format!("{names}\n{bare}"), labelled, bare.clone()]
    {
        assert_says(&refusal(&text, |_| {}), &["adjacency matrix"]);
    }
    assert_says(&refusal(&bare, |options| options.rows = Rows::Adjacency), &["adjacency matrix"]);
}

#[test]
fn ids_are_not_cut_apart() {
    assert_says(
        &refusal(&table("", "old $S tall $T"), |_| {}),
        &["where an id ends", "--delimiter", "--columns"],
    );
    assert_says(&refusal(&table("", "($s, $t)"), |_| {}), &["brackets"]);
}

#[test]
fn a_missing_value_is_no_vertex_unless_the_user_says_so() {
    for token in ["NA", "\\N", "NULL", "nan", "None", "#N/A"] {
        let text = table("from,to", "$S,$T") + &format!("oak,{token}\n");
        assert_says(
            &refusal(&text, |_| {}),
            &["line 11", token, "--missing drop", "--missing keep"],
        );
        let dropped = read(&text, |options| options.table.missing = Some(Missing::Drop)).unwrap();
        assert_eq!((dropped.ids().len(), dropped.edge_count()), (7, 9));
        assert!(dropped.notes().iter().any(|note| note.starts_with("dropped 1 row(s)")));
        let kept = read(&text, |options| options.table.missing = Some(Missing::Keep)).unwrap();
        assert!(kept.ids().find(token).is_some() && kept.edge_count() == 10);
    }
    assert_eq!(ids(&read("from,to\n\"ZA\",\"NA\"\n", |_| {}).unwrap()), ["NA", "ZA"]);
    for text in ["from,to\n\"NA\",NA\n", "from,to\nZA,\n"] {
        assert_says(&refusal(text, |_| {}), &["line 2", "--missing drop"]);
    }
    let list = file("id\nNA\nZA\n");
    assert!(read("ZA,NA\n", |options| options.vertices = Some(list.path().into())).is_ok());
}

#[test]
fn a_row_that_starts_with_a_hashtag_is_not_skipped_in_silence() {
    for head in ["", "source,target\n"] {
        let text = format!("{head}#larch,yew\n#yew,#larch\nyew,rowan\nrowan,maple\nmaple,yew\n");
        assert_says(&refusal(&text, |_| {}), &["`#larch yew`", "--comments no"]);
        assert_eq!(
            read(&text, |options| options.table.comments = Some(false)).unwrap().edge_count(),
            5
        );
        assert_eq!(
            read(&text, |options| options.table.comments = Some(true)).unwrap().edge_count(),
            3
        );
    }
    assert_says(&refusal("#larch,yew\n", |_| {}), &["--comments no"]);
    let commented_out = "#source target\nyew rowan\n#yew maple\n#7 yew\nrowan maple\n";
    assert_eq!(read(commented_out, |_| {}).unwrap().edge_count(), 2);
}

#[test]
fn whole_numbers_that_were_saved_as_floats_are_not_split() {
    assert_read("source,target", "$s,$t.0", Rows::Edges);
    let text = "from,to\n199999,200000\n2e+05,7\n007,199999\n";
    assert_says(&refusal(text, |_| {}), &["`200000` and `2e+05`", "--ids number"]);
    let joined = read(text, |options| options.table.ids = Some(IdType::Number)).unwrap();
    assert_eq!(ids(&joined), ["7", "199999", "200000", "007"]);
    assert_eq!(
        read(text, |options| options.table.ids = Some(IdType::Text)).unwrap().ids().len(),
        5
    );
    for ids in [None, Some(IdType::Number)] {
        assert_says(
            &refusal("1,4.00712E+15\n", |options| options.table.ids = ids),
            &["lost its last digits"],
        );
    }
}

#[test]
fn thousands_are_read_if_another_number_settles_them() {
    let weights = |text: &str, set: fn(&mut ReadOptions)| {
        let graph = read(format!("from,to,weight\n{text}"), |options| {
            options.rows = Rows::WeightedEdges;
            set(options);
        });
        graph.map(|graph| Vec::from_iter(edges(&graph).iter().map(|edge| edge.2)))
    };
    assert_eq!(weights("a,b,\"3,150\"\nb,c,\"1,204.25\"\n", |_| {}).unwrap(), [3150.0, 1204.25]);
    let unclear = weights("a,b,\"3,150\"\n", |_| {}).unwrap_err().to_string();
    assert_says(&unclear, &["--decimal-point for 3150", "--decimal-comma for 3.150"]);
    assert_eq!(
        weights("a,b,\"3,150\"\n", |options| options.table.decimal_point = true).unwrap(),
        [3150.0]
    );
}

#[test]
fn a_field_may_run_over_several_lines() {
    assert_read(
        "from,memo,to,weight",
        "$S,\"one\n# two, \"\"three\"\"\n\",$T,$w",
        Rows::WeightedEdges,
    );
}

#[test]
fn an_end_may_be_in_the_names_of_folders() {
    let folder_of = |column: &str, head: &str| {
        let folder = tempfile::tempdir().unwrap();
        for (source, name) in NAMES.iter().enumerate() {
            let part = folder.path().join(format!("{column}={name}"));
            std::fs::create_dir(&part).unwrap();
            let own = EDGES.iter().filter(|edge| edge.0 == source);
            let rows = String::from_iter(own.map(|edge| format!("{},{}\n", NAMES[edge.1], edge.2)));
            std::fs::write(part.join("part-0.csv"), format!("{head}{rows}")).unwrap();
        }
        folder
    };
    let mut options = ReadOptions::default();
    options.rows = Rows::WeightedEdges;
    let graph = Graph::read(folder_of("payer", "payee,amount\n").path(), &options).unwrap();
    assert_eq!(edge_set(&graph), expected("$S", Rows::WeightedEdges));

    let bare = folder_of("sender", "");
    assert_says(
        &Graph::read(bare.path(), &options).unwrap_err().to_string(),
        &["--columns sender,1,2"],
    );
    options.table.columns = ["sender", "1", "2"].map(str::to_owned).into();
    assert_eq!(
        edge_set(&Graph::read(bare.path(), &options).unwrap()),
        expected("$S", Rows::WeightedEdges)
    );
}

#[test]
fn the_summary_says_which_columns_were_read_as_what() {
    let last_note = |text: String| {
        let graph = read(text, |options| options.rows = Rows::WeightedEdges).unwrap();
        graph.notes().last().cloned().unwrap()
    };
    assert_eq!(
        last_note(table("amount,payee,payer", "$w,$T,$S")),
        "read `payer` as source, `payee` as target, `amount` as weight"
    );
    assert_eq!(
        last_note(table("", "$s $t $w")),
        "read column 1 as source, column 2 as target, column 3 as weight; no header"
    );
}

#[test]
fn a_vertex_list_may_call_its_ids_anything() {
    for (head, row) in [
        ("account_id,name,country", "$,Wood,Peru"),
        ("name,branch_id,AccountNumber", "Wood,7,$"),
        (",0", "#,$"),
        ("user", "$"),
        ("species,name", "$,Wood"),
        ("Land;Konto", "Peru;$"),
    ] {
        let rows = NAMES
            .iter()
            .enumerate()
            .map(|(index, name)| row.replace('$', name).replace('#', &index.to_string()));
        let list = file([head.to_owned()].into_iter().chain(rows).collect::<Vec<_>>().join("\n"));
        let graph = read("hazel,yew\n", |options| options.vertices = Some(list.path().into()));
        assert_eq!(ids(&graph.unwrap_or_else(|error| panic!("{head}: {error}"))), NAMES, "{head}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, ..seeded() })]

    /// Any reading is the right one: the columns may be refused, but never mistaken.
    #[test]
    fn columns_in_any_order_are_never_misread(
        ends in select(vec![["src", "dst"], ["sender_id", "recipientId"], ["von", "nach"], ["from_city", "to_city"]]),
        weight in select(vec!["weight", "amount", "mass"]),
        others in prop::sample::subsequence(vec![
            ("", "$r"), ("id", "$r"), ("year", "200$r"), ("type", "near"), ("created_at", "95000000$r"),
            ("from_date", "2024-01-01"), ("to_date", "2024-02-01"), ("memo", "x$r"),
        ], 0..5),
        order in Just(Vec::from_iter(0..8_usize)).prop_shuffle(),
    ) {
        let columns = [vec![(ends[0], "$s"), (ends[1], "$t"), (weight, "$w")], others].concat();
        let (head, row): (Vec<_>, Vec<_>) = order.iter().filter_map(|&index| columns.get(index).copied()).unzip();
        match read(table(&head.join(","), &row.join(",")), |options| options.rows = Rows::WeightedEdges) {
            Ok(graph) => prop_assert_eq!(edge_set(&graph), expected("$s", Rows::WeightedEdges)),
            Err(error) => prop_assert!(ends[0] == "from_city" && error.to_string().contains("--columns"), "{error}"),
        }
    }
}
