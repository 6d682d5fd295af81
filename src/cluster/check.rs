//! Checks a kit and its host and, from the master, every worker and every pair of them.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::time::{Duration, SystemTime};

use pregion_dc_config::{DataSet, RegionId, SiteConfig, Source};
use pregion_engine::transport::{Echo, Identity, Mesh, RELEASE};
use pregion_engine::{Error, Input, Pipeline};
use pregion_tables::{path_on_disk, quoted};
use rayon::prelude::*;

use super::data_sets::load_shard;
use super::health::{self, Finding, RENEW};
use super::kit::{Kit, dialling_socket};
use crate::output::text;
use crate::report::limits_of_levels;

const MAX_CLOCK_ERROR: Duration = Duration::from_secs(300);
/// Calls mostly wait, so there may be many more at once than cores.
const CALLS_AT_ONCE: usize = 64;

/// What was found out about one party.
pub(crate) struct Section {
    pub party: String,
    pub findings: Vec<Finding>,
}

/// The first section is on the kit's own party. Other hosts are called from `listen`.
pub(crate) fn check(kit: &Path, listen: Option<SocketAddr>) -> Result<Vec<Section>, Error> {
    let kit = Kit::open(kit)?;
    let identity = kit.identity();
    let mut own = match &identity {
        Ok(identity) => {
            let holder = format!("the key is private, and certified for {}", identity.holder());
            vec![Finding::passed(holder), health::certificate(identity.expiry())]
        }
        Err(error) => vec![Finding::failed(error, format!("unless that says what to do, {RENEW}"))],
    };
    own.extend(limits_of_levels(kit.topology.regions()).into_iter().map(Finding::note));
    if let Some((region, site)) = &kit.site {
        own.extend(health::of_policy(site, kit.topology.regions()));
        own.extend(health::of_disk(site));
        own.extend(site_files(&kit, *region, site));
    }
    let party = kit.party().name(kit.topology.regions()).to_owned();
    let mut sections = vec![Section { party, findings: own }];
    if let Ok(identity) = identity {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(CALLS_AT_ONCE).build();
        let pool = pool.map_err(Error::system("start threads"))?;
        let network = NetworkChecks::new(&kit, identity, listen)?;
        match &kit.site {
            Some((region, site)) => {
                sections[0].findings.extend(pool.install(|| network.as_region(*region, site)))
            }
            None => sections.extend(pool.install(|| network.as_master())),
        }
    }
    Ok(sections)
}

/// Reads everything that a job would.
fn site_files(kit: &Kit, region: RegionId, site: &SiteConfig) -> Vec<Finding> {
    let pipelines = site.policy.pipelines.iter().filter_map(|name| Pipeline::source(name).err());
    let mut findings = Vec::from_iter(
        pipelines.map(|error| Finding::failed(error, "correct `pipelines` in site.toml")),
    );
    for (name, set) in &site.data {
        if let Source::Shard(path) | Source::Edges { graph: path, .. } = &set.source
            && path_on_disk(path).exists()
        {
            findings.push(data_set(kit, region, name, set));
        }
    }
    findings
}

fn data_set(kit: &Kit, region: RegionId, name: &str, set: &DataSet) -> Finding {
    let regions = kit.topology.regions();
    let load = |input| load_shard(set, kit.topology.places(), region, input);
    // The site file does not say whether its rows join users to items, so both are tried.
    let bipartite = Input::Peeled { has_sides: true, keeps_weights: false };
    match load(Input::Plain).or_else(|error| load(bipartite).map_err(|_| error)) {
        Ok(shard) if shard.region != region || shard.borders.len() + 1 != regions.count() => {
            Finding::failed(
                format!("{} was cut for another region", set.source.path().display()),
                "copy this region's own shard there",
            )
        }
        Ok(shard) => {
            let vertices = text::counted(shard.ids.len() as u64, "vertex", "vertices");
            Finding::passed(format!("{} loads, with {vertices}", quoted(name)))
        }
        Err(error) => Finding::failed(error, "correct the file, or its entry in site.toml"),
    }
}

/// The checks that need the network.
struct NetworkChecks<'a> {
    kit: &'a Kit,
    mesh: Mesh,
}

impl<'a> NetworkChecks<'a> {
    fn new(kit: &'a Kit, identity: Identity, listen: Option<SocketAddr>) -> Result<Self, Error> {
        let mut config = kit.mesh_config(identity);
        // Behind NAT, a host may not reach its own public address.
        if let Some((region, site)) = &kit.site {
            let port = site.listen.map_or(kit.port(*region), |address| address.port());
            let local = site.listen.filter(|address| !address.ip().is_unspecified());
            config.contacts[region.index()].address =
                local.unwrap_or((Ipv4Addr::LOCALHOST, port).into()).into();
        }
        Ok(Self { kit, mesh: Mesh::start(dialling_socket(listen)?, config)? })
    }

    fn as_region(&self, own: RegionId, site: &SiteConfig) -> Vec<Finding> {
        let port = site.listen.map_or(self.kit.port(own), |address| address.port());
        let own_port = match site.listen.map_or_else(|| Mesh::bind_everywhere(port), Mesh::bind) {
            Ok(_) => Finding::passed(format!(
                "UDP port {port} is free for the worker, which is not running"
            )),
            Err(_) if self.mesh.echo(own).is_ok() => {
                Finding::passed(format!("the worker answers on UDP port {port}"))
            }
            Err(error) => Finding::failed(
                format!("{error}, and no worker answers there"),
                "stop what holds the port, or correct `listen` in site.toml",
            ),
        };
        let peers = Vec::from_iter(self.kit.topology.regions().peers(own));
        let peers: Vec<_> = peers
            .into_par_iter()
            .map(|peer| self.echo_finding(peer, self.mesh.echo(peer)))
            .collect();
        [own_port].into_iter().chain(peers).collect()
    }

    fn as_master(&self) -> Vec<Section> {
        let regions = self.kit.topology.regions();
        let ids = Vec::from_iter(regions.ids());
        let reached: Vec<_> = ids
            .par_iter()
            .map(|&region| self.echo_finding(region, self.mesh.echo(region)))
            .collect();
        let worker = |(&region, reached): (&RegionId, Finding)| {
            let mut findings =
                vec![Finding { text: format!("the master {}", reached.text), ..reached }];
            if findings[0].fix.is_none() {
                let health = self
                    .mesh
                    .health(region)
                    .and_then(|json| serde_json::from_str(&json).map_err(|e| e.to_string()));
                findings.extend(health.unwrap_or_else(|cause| {
                    vec![Finding::failed(cause, "look at the worker's output")]
                }));
                let peers = Vec::from_iter(regions.peers(region)).into_par_iter();
                findings.par_extend(
                    peers.map(|peer| self.echo_finding(peer, self.mesh.echo_between(region, peer))),
                );
            }
            Section { party: regions[region].name.clone(), findings }
        };
        ids.par_iter().zip(reached).map(worker).collect()
    }

    fn echo_finding(&self, to: RegionId, echo: Result<Echo, String>) -> Finding {
        let name = &self.kit.topology.regions()[to].name;
        let port = self.kit.port(to);
        let clock = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        match echo {
            Ok(echo) if echo.release != RELEASE => Finding::failed(
                format!("reaches {name}, but it runs release {} and not {RELEASE}", echo.release),
                "install the same release on every host, and restart the workers",
            ),
            Ok(echo) if echo.clock.abs_diff(clock) > MAX_CLOCK_ERROR => Finding::failed(
                format!(
                    "reaches {name}, but its clock is {} s off",
                    echo.clock.abs_diff(clock).as_secs()
                ),
                "keep every host's clock with NTP, since certificates and logs depend on it",
            ),
            Ok(echo) => Finding::passed(format!(
                "reaches {name}, round trip {}",
                text::seconds(echo.round_trip.as_secs_f64())
            )),
            Err(cause) => {
                let fix = if cause.contains("certificate") {
                    format!(
                        "run this check on both hosts, and see that the address is {name}'s and both kits are of one `cluster init`"
                    )
                } else if cause.contains("protocol") {
                    "install the same release on every host, and restart the workers".to_owned()
                } else {
                    format!(
                        "start {name}'s worker, open its UDP port {port} to this host, and check its address in cluster.toml"
                    )
                };
                Finding::failed(format!("cannot reach {name}: {cause}"), fix)
            }
        }
    }
}
