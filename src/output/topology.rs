//! A topology as TOML, with the addresses of its workers.

use pregion_dc_config::{Address, Region, RegionId, Topology};
use pregion_net_traces::Conditions;

/// How a topology from `trace record` starts.
pub(crate) const RECORDED_HEADING: &str = "# Measured by `pregion trace record`.\n";

/// A file that needs no other. A rate that varies is given by its mean, which is all that a real
/// cluster uses.
pub(crate) fn regions_toml(topology: &Topology, addresses: &[Address]) -> String {
    let link = |(from, to)| {
        let conditions = &topology.link(from, to).conditions;
        link_toml(topology, (from, to), &conditions_toml(conditions))
    };
    let is_implied = |(from, to)| {
        let link = topology.link(from, to);
        link.conditions == Conditions::default() && link.usd_per_gb == region_price(topology, from)
    };
    let regions = topology.regions();
    let mut toml = without_links(topology, addresses);
    // A file has every link or none.
    if !regions.pairs().all(is_implied) {
        toml.extend(regions.pairs().map(link));
    }
    toml
}

pub(crate) fn without_links(topology: &Topology, addresses: &[Address]) -> String {
    let regions = topology.regions();
    let entry = |(id, address)| {
        let Region { name, level, share, .. } = &regions[id];
        let price = region_price(topology, id);
        format!(
            "\n[[region]]\nname = \"{name}\"\nlevel = {level}\naddress = \"{address}\"\nshare = {share:?}\nusd_per_gb = {price:?}\n{}",
            holds_toml(topology, id)
        )
    };
    "version = 1\n".to_owned() + &regions.ids().zip(addresses).map(entry).collect::<String>()
}

/// A link with these lines of `conditions`, and its price if that is not its sender's.
pub(crate) fn link_toml(
    topology: &Topology,
    (from, to): (RegionId, RegionId),
    conditions: &str,
) -> String {
    let price = topology.link(from, to).usd_per_gb;
    let sender = &topology.regions()[from].name;
    let receiver = &topology.regions()[to].name;
    let mut toml = format!("\n[[link]]\nfrom = \"{sender}\"\nto = \"{receiver}\"\n{conditions}");
    if price != region_price(topology, from) {
        toml += &format!("usd_per_gb = {price:?}\n");
    }
    toml
}

fn holds_toml(topology: &Topology, region: RegionId) -> String {
    let places: Vec<_> = topology.places().held_by(region).collect();
    if places.is_empty() {
        String::new()
    } else {
        format!("holds = {}\n", toml::Value::from(places))
    }
}

fn conditions_toml(Conditions { trace, delay, loss }: &Conditions) -> String {
    // Whole bits a second, so that rounding errors take no mean past a limit.
    let mbps = trace.as_ref().map_or(0.0, |trace| (trace.mean_mbps() * 1e6).round() / 1e6);
    let values = [("mbps", mbps), ("delay_ms", delay.as_nanos() as f64 / 1e6), ("loss", *loss)];
    let given = values.into_iter().filter(|(_, value)| *value > 0.0);
    given.map(|(key, value)| format!("{key} = {value:?}\n")).collect()
}

/// The price of its most expensive link.
fn region_price(topology: &Topology, region: RegionId) -> f64 {
    let prices = topology.regions().peers(region).map(|to| topology.link(region, to).usd_per_gb);
    prices.fold(0.0, f64::max)
}
