//! Topologies load with the right figures, and their errors point at a line.
#![allow(clippy::unwrap_used)]

use std::time::Duration;

use pregion_dc_config::{Level, RegionId, Topology};
use pregion_tables::InputError;

const TWO_REGIONS: &str = "[[region]]\nname = 'a'\nlevel = 1\n[[region]]\nname = 'b'\nlevel = 2\n";

fn load(text: &str) -> Result<Topology, InputError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("slow.csv"), "0,2\n1,4\n").unwrap();
    let path = folder.path().join("regions.toml");
    std::fs::write(&path, text).unwrap();
    Topology::load(path.to_str().unwrap())
}

#[test]
fn five_aws_has_seven_downward_links() {
    let topology = Topology::load("five-aws").unwrap();
    let regions = topology.regions();
    assert_eq!(regions.pairs().filter(|&(from, to)| regions.is_downward(from, to)).count(), 7);
    let link = topology.link(regions.find("sao-paulo").unwrap(), regions.find("Mumbai").unwrap());
    assert_eq!((link.conditions.delay, link.usd_per_gb), (Duration::from_millis(151), 0.138));
    assert_eq!(link.conditions.trace.as_ref().unwrap().origin(), "generated");
    assert_eq!(Topology::load("single").unwrap().regions().count(), 1);
}

#[test]
fn links_fall_back_on_the_default_key_by_key() {
    let links = "[default_link]\nmbps = 10\ndelay_ms = 5\nusd_per_gb = 0.5\n\
                 [[link]]\nfrom = 'a'\nto = 'b'\ntrace = 'slow.csv'\nloss = 0.01\n";
    let topology = load(&format!("version = 1\n{TWO_REGIONS}{links}")).unwrap();
    let figures = |from, to| {
        let link = topology.link(RegionId(from), RegionId(to));
        let mbps = link.conditions.trace.as_ref().unwrap().mean_mbps();
        (mbps, link.conditions.delay.as_millis(), link.conditions.loss, link.usd_per_gb)
    };
    assert_eq!(figures(0, 1), (3.0, 5, 0.01, 0.5));
    assert_eq!(figures(1, 0), (10.0, 5, 0.0, 0.5));
    assert_eq!(topology.regions()[RegionId(1)].level, Level(2));
}

#[test]
fn errors_point_at_their_line() {
    let link = "[[link]]\nfrom = 'a'\nto = 'b'\nboth_ways = true\n";
    for (tail, line, cause) in [
        ("levle = 3".to_owned(), 7, "levle"),
        ("share = ".to_owned(), 7, ""),
        ("share = 2".to_owned(), 1, "no `share`"),
        ("[[region]]\nname = 'A'\nlevel = 1".to_owned(), 7, "twice"),
        ("[[region]]\nname = '../x'\nlevel = 1".to_owned(), 7, "region name"),
        ("[[region]]\nname = 'c'".to_owned(), 7, "no `level`"),
        ("[[link]]\nfrom = 'a'\nto = 'c'".to_owned(), 9, "unknown region `c`"),
        ("[[link]]\nfrom = 'a'\nto = 'b'".to_owned(), 4, "no link from b to a"),
        (format!("{link}{link}"), 11, "second link"),
        (format!("{link}loss = 5"), 11, "`loss`"),
        (format!("{link}delay_ms = nan"), 11, "`delay_ms`"),
        (format!("{link}mbps = 0"), 11, "rate"),
        (format!("{link}mbps = 1\ntrace = 'slow.csv'"), 11, "only one"),
        (format!("{link}trace = 'gone.csv'"), 11, "gone.csv: no such file"),
    ] {
        let error = load(&format!("{TWO_REGIONS}{tail}")).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(cause), "{tail}: {error}");
    }
    let error = load("version = 2\nfuture = 1").unwrap_err();
    assert!(error.to_string().ends_with("line 1: this release reads versions up to 1"), "{error}");
}
