//! A topology's regions as TOML, with the addresses of their workers.

use pregion_dc_config::{Address, Region, Topology};

/// A region's price is that of its dearest link.
pub(crate) fn regions_toml(topology: &Topology, addresses: &[Address]) -> String {
    let regions = topology.regions();
    let entry = |(id, address)| {
        let Region { name, level, share, .. } = &regions[id];
        let price =
            regions.peers(id).map(|to| topology.link(id, to).usd_per_gb).fold(0.0, f64::max);
        format!(
            "\n[[region]]\nname = \"{name}\"\nlevel = {level}\naddress = \"{address}\"\nshare = {share:?}\nusd_per_gb = {price:?}\n"
        )
    };
    "version = 1\n".to_owned() + &regions.ids().zip(addresses).map(entry).collect::<String>()
}
