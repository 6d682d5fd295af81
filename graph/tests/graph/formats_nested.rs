//! GraphML, GEXF, GML and node-link JSON, in the dialects of the programs that write them.

use pregion_graph::Rows;

use crate::file;
use crate::formats::{assert_reads, assert_refused, shown};
use crate::reading::read;

const WEIGHTED: Rows = Rows::WeightedEdges;

fn graphml(keys: &str, default: &str, body: &str) -> String {
    format!(
        "<?xml version='1.0'?>\n<!-- trees -->\n<graphml xmlns='http://graphml.graphdrawing.org/xmlns'>\
         {keys}<graph edgedefault='{default}'>\n{body}</graph></graphml>\n"
    )
}

fn gexf(graph_attributes: &str, body: &str) -> String {
    format!("<gexf version='1.3'><meta/><graph {graph_attributes}>{body}</graph></gexf>")
}

/// One edge from `a` to `b`, in JSON.
fn edge_with(fields: &str) -> String {
    format!(r#"{{"directed": true, "links": [{{"source": "a", "target": "b", {fields}}}]}}"#)
}

fn with_columns(text: &str, rows: Rows, columns: &str) -> Result<String, String> {
    let graph = read(text, |options| {
        options.rows = rows;
        options.table.columns = columns.split(',').map(str::to_owned).collect();
    });
    graph.map(|graph| shown(&graph)).map_err(|error| error.to_string())
}

#[test]
fn graphml_has_directions_defaults_and_isolated_nodes() {
    let keys = "<key id='d0' for='edge' attr.name='weight'><default>2.5</default></key>\
                <key id='d1' for='edge' attr.name='weight'/>";
    let body = |flag| {
        format!(
            "<edge source='b' target='a' {flag}/><node id='a'/><node id='b'/><node id='oak'/>\
             <node id='c'/><edge source='b' target='c'><data key='d1'> <![CDATA[4]]> </data></edge>"
        )
    };
    let directed = graphml(keys, "directed", &body(""));
    let notes = assert_reads(&directed, WEIGHTED, "a b c oak | b>a:2.5 b>c:4");
    assert!(notes[0].starts_with("read as GraphML: "), "{notes:?}");
    assert_eq!(notes[1], "the weight is the attribute `weight`");
    assert_reads(&graphml(keys, "undirected", &body("")), Rows::Edges, "a b c oak | a-b b-c");
    let mixed = graphml(keys, "directed", &body("directed='false'"));
    assert_reads(&mixed, Rows::Edges, "a b c oak | b>a a>b b>c");
    let mixed = graphml(keys, "undirected", &body("directed='true'"));
    assert_reads(&mixed, Rows::Edges, "a b c oak | b>a c>b b>c");
    assert_reads(&graphml("", "undirected", "<node id='a'/>"), WEIGHTED, "a |");
}

#[test]
fn labels_replace_ids_that_a_writer_made_up() {
    let named = |[a, b]: [&str; 2], second: &str| {
        let node = |id, name| format!("<node id='{id}'><data key='v'>{name}</data></node>");
        let body =
            node(a, "ash") + &node(b, second) + &format!("<edge source='{a}' target='{b}'/>");
        graphml("<key id='v' for='node' attr.name='name'/>", "directed", &body)
    };
    assert_reads(
        &named(["n0", "n1"], "elm &amp; &#233;"),
        Rows::Edges,
        "ash elm & é | ash>elm & é",
    );
    assert_reads(&named(["1", "2"], "elm"), Rows::Edges, "ash elm | ash>elm");
    assert_reads(&named(["501", "77"], "elm"), Rows::Edges, "77 501 | 501>77");
    assert_reads(&named(["x", "y"], "elm"), Rows::Edges, "x y | x>y");
    let notes = assert_reads(&named(["n0", "n1"], "ash"), Rows::Edges, "n0 n1 | n0>n1");
    assert!(notes[1].ends_with("`ash` is used twice"), "{notes:?}");
    let numbered = read(named(["n0", "n1"], "elm"), |options| options.ignores_labels = true);
    assert_eq!(shown(&numbered.unwrap()), "n0 n1 | n0>n1");

    let cytoscape =
        named(["61", "75"], "elm").replace("</node>", "<data key='SUID'>1</data></node>");
    assert_reads(&cytoscape, Rows::Edges, "ash elm | ash>elm");
    let yed = "<node id='n0'><data key='d6'><y:ShapeNode><y:NodeLabel>fir<y:LabelModel>\n\
               <y:SmartNodeLabelModel/></y:LabelModel></y:NodeLabel></y:ShapeNode></data></node>";
    assert_reads(&graphml("", "directed", yed), Rows::Edges, "fir |");
}

#[test]
fn gexf_edges_are_undirected_and_weigh_one_by_default() {
    let body = |kind| {
        format!(
            "<nodes><node id='10' label='ash'><viz:size value='3'/></node><node id='20' label='elm'/>\
             <node id='30' label='fir'/></nodes><edges><edge source='20' target='10' {kind}/>\
             <edge source='20' target='30' weight='3.0'/></edges>"
        )
    };
    assert_reads(&gexf("", &body("")), WEIGHTED, "ash elm fir | ash-elm:1 elm-fir:3");
    let mutual = gexf("defaultedgetype='directed'", &body("type='mutual'"));
    assert_reads(&mutual, Rows::Edges, "ash elm fir | elm>ash ash>elm elm>fir");

    let bare = "<edges><edge source='a' target='b'/></edges>";
    assert_reads(&gexf("", bare), WEIGHTED, "a b | a-b:1");
    let tolls = gexf(
        "",
        "<attributes class='edge'><attribute id='0' title='toll'><default>7</default></attribute>\
         </attributes><edges><edge source='a' target='b'/><edge source='b' target='c'><attvalues>\
         <attvalue for='0' value='2'/></attvalues></edge></edges>",
    );
    assert_refused(&tolls, WEIGHTED, "numeric attributes are `toll`; choose one with --columns");
    assert_eq!(
        with_columns(&tolls, WEIGHTED, "source,target,toll").unwrap(),
        "a b c | a-b:7 b-c:2"
    );
    assert_eq!(
        with_columns(&tolls, WEIGHTED, "source,target,weight").unwrap(),
        "a b c | a-b:1 b-c:1"
    );
}

#[test]
fn gml_has_labels_and_is_undirected_by_default() {
    let text = |directed| {
        format!(
            "# trees\nCreator \"a [writer]\"\nVersion 1\ngraph\n[\n edge [ target 7 source 3 value 2 ]\n\
             node [ id 3 label \"&#233; &quot;R&D&quot;\" graphics [ id 1 label \"x\" ] ]\n\
             node [ label \"ash\" id 7 ] node [ id 9 label \"oak\" ] {directed}\n]"
        )
    };
    assert_reads(&text("directed 1"), WEIGHTED, "ash oak é \"R&D\" | é \"R&D\">ash:2");
    assert_reads(&text(""), Rows::Edges, "ash oak é \"R&D\" | ash-é \"R&D\"");
    assert_reads("graph[node[id 0 name \"ash\"]]", Rows::Edges, "ash |");
    let latin = read(b"graph [ node [ id 0 label \"ch\xeane\" ] ]", |_| {}).unwrap();
    assert_eq!(shown(&latin), "chêne |");
}

#[test]
fn json_ends_are_ids_or_positions() {
    let networkx = r#"{"edges": [{"weight": 2, "source": 5, "target": 0, "note": NaN, "key": 0}],
        "nodes": [{"id": 5}, {"id": 0}, {"id": 123456789012345678901}], "directed": false}"#;
    assert_reads(networkx, WEIGHTED, "0 5 123456789012345678901 | 0-5:2");
    for key in ["name", "id"] {
        let d3 = format!(
            r#"{{"nodes": [{{"{key}": "elm"}}, {{"{key}": "ash"}}],
                "links": [{{"source": 0, "target": 1, "value": 3}}]}}"#
        );
        assert_reads(&d3, WEIGHTED, "ash elm | elm>ash:3");
        assert_refused(&d3.replace(": 1,", ": 2,"), WEIGHTED, "`2`, which is not among the nodes");
    }
    let tuples =
        r#"{"nodes": [{"id": [0, "a"]}], "edges": [{"source": [0, "a"], "target": [0, "a"]}]}"#;
    assert_reads(tuples, Rows::Edges, "(0, 'a') | (0, 'a')>(0, 'a')");
    let cytoscape = r#"{"data": [], "elements": {"nodes": [{"data": {"id": "a"}, "position": {"x": 1}},
        {"data": {"id": "b"}}], "edges": [{"data": {"id": "e", "source": "a", "target": "b", "weight": 4}}]}}"#;
    assert_reads(cytoscape, WEIGHTED, "a b | a>b:4");
}

#[test]
fn the_weight_is_clear_or_is_asked_for() {
    assert_reads(&edge_with(r#""cost": 2, "Weight": 3"#), WEIGHTED, "a b | a>b:3");
    assert_reads(&edge_with(r#""distance": "2.5", "lanes": 3"#), WEIGHTED, "a b | a>b:2.5");
    assert_reads(&edge_with(r#""id": 4"#), Rows::EdgesWithAnyWeights, "a b | a>b");
    assert_reads(&edge_with(r#""weight": -1"#), Rows::Edges, "a b | a>b");
    let two = edge_with(r#""cost": 2, "distance": 3, "kind": "road""#);
    assert_refused(&two, WEIGHTED, "numeric attributes are `cost`, `distance`; choose one");
    assert_eq!(with_columns(&two, WEIGHTED, "source,target,cost").unwrap(), "a b | a>b:2");
    assert_eq!(
        with_columns(&two, Rows::EdgesWithAnyWeights, "source,target").unwrap(),
        "a b | a>b"
    );
    for (columns, message) in [
        ("source,target,toll", "no edge in this node-link JSON file has `toll`"),
        ("source,target,kind", "`road` is not a finite number"),
        ("target,source,cost", "--columns source,target,NAME"),
    ] {
        let error = with_columns(&two, WEIGHTED, columns).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
    for (fields, message) in [
        (r#""kind": "road""#, "this job needs weights"),
        (r#""lanes": 2"#, "numeric attributes are `lanes`"),
        (r#""weight": -1"#, "the edge from `a` to `b`, the weight -1 is negative"),
        (r#""weight": NaN"#, "`NaN` is not a finite number"),
        (r#""weight": 1, "weight": 2"#, "two values"),
        (r#""weight": 2}, {"source": "b", "target": "c", "Weight": 3"#, "has no `weight`"),
        (r#""cost": 1}, {"source": "b", "target": "c""#, "from `b` to `c` has no `cost`"),
    ] {
        assert_refused(&edge_with(fields), WEIGHTED, message);
    }
}

#[test]
fn users_and_items_are_told_by_direction_or_by_an_attribute() {
    let text = |directed, side| {
        format!(
            "graph [ directed {directed} node [ id 1 {side} 1 ] node [ id 2 {side} 0 ] \
             node [ id 3 {side} 1 ] edge [ source 1 target 2 rating -4 ] ]"
        )
    };
    assert_reads(&text(0, "bipartite"), Rows::Ratings, "user:2 item:1 item:3 | user:2>item:1:-4");
    assert_reads(&text(1, "x"), Rows::Ratings, "user:1 item:2 | user:1>item:2:-4");
    assert_refused(&text(0, "x"), Rows::Ratings, "has no attribute `bipartite`");
    assert_refused("u i {'rating': 1}\ni v {'rating': 2}\n", Rows::Ratings, "both a source and");
}

#[test]
fn a_vertex_list_replaces_the_nodes() {
    let text =
        "graph [ node [ id 1 label \"a\" ] node [ id 2 label \"b\" ] edge [ source 1 target 1 ] ]";
    let with = |ids| {
        let list = file(ids);
        read(text, |options| options.vertices = Some(list.path().into()))
    };
    assert_eq!(shown(&with("a\nz\n").unwrap()), "a z | a-a");
    assert_eq!(shown(&with("1\n2\n").unwrap()), "1 2 | 1-1");
    let error = with("1\nb\n").unwrap_err().to_string();
    assert!(error.contains("`a` is not in the vertex list") && error.contains("--no-labels"));
}

#[test]
fn xml_is_decoded_as_it_declares_unless_marked_or_stated() {
    let text = |name: &str| {
        graphml("", "directed", "<node id='è'/>")
            .replace("'1.0'", &format!("'1.0' encoding='{name}'"))
    };
    let one_byte = |name| text(name).chars().map(|letter| letter as u8).collect::<Vec<_>>();
    let ids = |bytes: Vec<u8>| shown(&read(bytes, |_| {}).unwrap());
    assert_eq!(ids(one_byte("ISO-8859-1")), "è |");
    assert_eq!(ids(one_byte("windows-1250")), "č |");
    assert_eq!(ids(text("UTF-16").encode_utf16().flat_map(u16::to_le_bytes).collect()), "è |");
    assert_eq!(ids(text("UTF-16").into()), "è |");
    assert_eq!(ids(format!("\u{feff}{}", text("ISO-8859-1")).into()), "è |");
    let stated = read(one_byte("UTF-8"), |o| o.table.encoding = "windows-1250".parse().ok());
    assert_eq!(shown(&stated.unwrap()), "č |");
    assert!(read(one_byte("UTF-8"), |_| {}).unwrap_err().to_string().contains("--encoding"));
}

#[test]
fn what_cannot_be_read_rightly_is_refused_by_name() {
    let body = |body| graphml("", "directed", body);
    for (text, message) in [
        (body("<hyperedge/>"), "line 4: a hyperedge"),
        (body("<node id='a'><graph/></node>"), "a nested graph"),
        (body("</graph><graph>"), "several graphs"),
        (body("<node id='a'/><node id='a'/>"), "`a` is declared twice"),
        (body("<edge source='a'/>"), "<edge> has no `target`"),
        (body("<node id='a'>"), "not well-formed XML"),
        (body("<node id='a'/>").replace("</graph></graphml>", ""), "cut short"),
        (body("<node id='a'/>").repeat(2), "several graphs"),
        (gexf("mode='dynamic'", ""), "a dynamic graph"),
        (gexf("", "<edges><edge source='a' target='b' start='1'/></edges>"), "a dynamic graph"),
        (gexf("", "<nodes><node id='a'><nodes/></node></nodes>"), "a nested graph"),
        ("graph [ node [ id 1 ] ]\ngraph [ ]".into(), "line 2: more follows the first graph"),
        ("graph [ node [ id 1 ]".into(), "cut short"),
        ("graph [ node [ id 1 isGroup 1 ] ]".into(), "a nested graph"),
        ("graph [\nlabel \"a\n]\n".into(), "line 2: a quote is not closed"),
        ("graph [ edge [ source 1 ] ]".into(), "an edge has no `target`"),
        (r#"{"edges": [{"source": 1, "target": 2}"#.into(), "cut short"),
        (r#"{"edges": [], "links": []}"#.into(), "two lists of edges"),
        ("{\"edges\": []}\n{\"edges\": []}".into(), "line 2: more follows"),
        (r#"{"edges": [[1, 2]]}"#.into(), "not node-link JSON"),
        (r#"{"nodes": [{"id": 1}], "adjacency": [[]]}"#.into(), "not node-link JSON"),
    ] {
        assert_refused(&text, Rows::Edges, message);
    }
}

#[test]
fn no_entity_is_expanded() {
    let secret = file("oak");
    let external = format!("<!ENTITY e SYSTEM '{}'>", secret.path().display());
    let graph =
        "<graphml><graph><node id='n0'><data key='name'>&e;</data></node></graph></graphml>";
    for entities in ["<!ENTITY d 'x'><!ENTITY e '&d;&d;'>", &external] {
        let text = format!("<!DOCTYPE graphml [{entities}]>{graph}");
        assert_refused(&text, Rows::Edges, "never expanded");
    }
    let with_dtd = format!("<!DOCTYPE graphml SYSTEM 'graphml.dtd'>{graph}");
    assert_refused(&with_dtd, Rows::Edges, "the entity `e` is not one of XML's own");
    assert_reads(&with_dtd.replace("&e;", "&lt;"), Rows::Edges, "< |");
    assert_refused(&graphml("", "directed", "<node id='&e;'/>"), Rows::Edges, "not well-formed");
}

#[test]
fn depth_and_tokens_have_limits_but_lines_have_none() {
    let nest = |depth: usize| {
        let around =
            |open: &str, close: &str, used| open.repeat(depth - used) + &close.repeat(depth - used);
        [
            graphml("", "directed", &format!("<node id='1'/>{}", around("<x>", "</x>", 2))),
            format!("graph [ node [ id 1 ] {} ]", around("x [ ", "] ", 1)),
            format!(r#"{{"nodes": [1], "edges": [], "x": {}}}"#, around("[", "]", 1)),
        ]
    };
    nest(64).iter().for_each(|text| drop(assert_reads(text, Rows::Edges, "1 |")));
    nest(65).iter().for_each(|text| assert_refused(text, Rows::Edges, "limit of 64 levels"));

    let name = "w".repeat(1025);
    let key = graphml(&format!("<key id='k' attr.name='{name}'/>"), "directed", "");
    let title = format!("<attributes class='edge'><attribute id='k' title='{name}'/></attributes>");
    for text in [key, gexf("", &title)] {
        assert_refused(&text, Rows::Edges, "limit of 1024 bytes");
    }

    let padded = |mebibytes: usize, times: usize| {
        let text = "x".repeat(mebibytes << 20);
        [
            graphml("", "directed", &(format!("<x y='{text}'/>").repeat(times) + "<node id='1'/>")),
            format!("graph [ {} node [ id 1 ] ]", format!("x \"{text}\" ").repeat(times)),
            format!(
                r#"{{{}"nodes": [1], "edges": []}}"#,
                format!(r#""x": "{text}", "#).repeat(times)
            ),
        ]
    };
    for text in padded(6, 3) {
        assert_eq!(shown(&read(text, |_| {}).unwrap()), "1 |");
    }
    for text in padded(17, 1) {
        assert!(read(text, |_| {}).unwrap_err().to_string().contains("limit of 16 MiB"));
    }
}
