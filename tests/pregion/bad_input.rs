use crate::support::command::Sandbox;

#[test]
fn bad_input_is_named_and_leaves_earlier_results_alone() {
    let sandbox = Sandbox::new()
        .with("good.txt", "1 2\n2 3\n")
        .with("bad.txt", "# edges\n1 2\n3\n")
        .with("empty.txt", "")
        .with("partial.csv", "1,tokyo\n2,paris\n")
        .with("bad.toml", "[[region]]\nname = 'a'\nlevel = 'high'\n");
    sandbox.run("pagerank --graph good.txt");
    let scores = sandbox.read("out/scores.csv");
    for (arguments, message) in [
        ("--graph bad.txt", "bad.txt, line 3: no target"),
        ("--graph gone.txt", "gone.txt: no such file"),
        ("--graph empty.txt", "empty.txt: the file is empty"),
        ("--graph good.txt --placement partial.csv", "partial.csv: the vertex `3` has no region"),
        ("--regions bad.toml", "bad.toml, line 3: invalid type"),
        ("--regions six-aws", "the presets are five-aws, single"),
        ("--pipeline empty.txt", "empty.txt: the pipeline is empty"),
        ("--pipeline fast", "fast: no such file or preset"),
        ("--pipeline pgpregel --epsilon 0", "infinite noise"),
        ("--epsilon -1", "ε must be"),
        ("--epsilon NaN", "ε must be"),
        ("--epsilon inf", "ε must be"),
        ("--damping 1", "--damping"),
        ("--damping NaN", "finite"),
        ("--rank-bound 0.1", "--rank-bound"),
        ("--capture good.txt", "cannot write to the folder good.txt"),
    ] {
        sandbox.refuses(&format!("run pagerank {arguments} --out out"), message);
        assert_eq!(sandbox.list("out"), ["report.html", "report.json", "scores.csv"]);
        assert_eq!(sandbox.read("out/scores.csv"), scores);
    }
    sandbox.refuses("run pagernak", "pagerank");
    sandbox.refuses("generate rmat --vertices 3 --edges 7 --out g.txt", "room for 1 to 6 edges");
    sandbox.refuses("trace show good.txt.gone", "no such file");
    assert!(!sandbox.path("g.txt").exists());
}
