//! Makes a new cluster's certificate authority and kits.

use std::path::{Path, PathBuf};

use pregion_dc_config::{Address, RegionId, Topology};
use pregion_engine::transport::{Authority, Holder};
use pregion_engine::{Error, Party};

use super::keys::validity;
use super::kit::{AUTHORITY, CERTIFICATE, CLUSTER, KEY, SITE, write_secret};
use crate::error::{cannot_write, refused};
use crate::output::{files, topology};
use crate::report::limits_of_levels;

const SITE_TEMPLATE: &str = include_str!("site.toml");

pub(crate) struct NewCluster<'a> {
    pub topology: &'a Topology,
    /// Where each region's worker is reached, in place of what the topology says.
    pub addresses: &'a [(String, Address)],
    /// The regions that get no key, since they make their own.
    pub own_keys: &'a [String],
    pub allows_collection: bool,
    /// How long certificates last.
    pub days: u32,
}

impl NewCluster<'_> {
    /// Writes all kits to a new or empty folder. Returns what the cluster will not protect.
    pub fn write_kits(&self, out: &Path) -> Result<Vec<String>, Error> {
        let regions = self.topology.regions();
        let cluster_toml =
            topology::regions_toml(self.topology, &self.addresses().map_err(refused)?);
        let keyless = self.own_keys.iter().map(|name| regions.find(name).map(Party::Region));
        let keyless = keyless.collect::<Result<Vec<_>, _>>().map_err(refused)?;
        if std::fs::read_dir(out).is_ok_and(|mut entries| entries.next().is_some()) {
            return Err(refused(format!(
                "{} is not empty, and keys that are replaced cannot be got back",
                out.display()
            )));
        }

        let authority = Authority::generate()?;
        let staged = files::stage(out)?;
        let start_kit = |name: &Path| -> Result<PathBuf, Error> {
            let folder = staged.path().join(name);
            std::fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
            write(&folder.join(CLUSTER), &cluster_toml)?;
            write(&folder.join(AUTHORITY), authority.certificate())?;
            Ok(folder)
        };
        write_secret(&start_kit(Path::new("authority"))?.join(KEY), authority.key())?;
        for party in regions.ids().map(Party::Region).chain([Party::Master]) {
            let kit = match party {
                Party::Master => start_kit(Path::new("master"))?,
                Party::Region(region) => {
                    let name = &regions[region].name;
                    let kit = start_kit(&Path::new("regions").join(name))?;
                    write(&kit.join(SITE), &self.site_toml(name))?;
                    kit
                }
            };
            if !keyless.contains(&party) {
                let identity = authority.issue(&Holder::of(party, regions), validity(self.days))?;
                write(&kit.join(CERTIFICATE), identity.certificate())?;
                write_secret(&kit.join(KEY), identity.key())?;
            }
        }
        files::publish(&staged)?;

        let mut limits = limits_of_levels(regions);
        if self.allows_collection {
            limits.push(
                "a master may collect results, and can read edges from them; --no-collection makes \
                 kits that refuse"
                    .to_owned(),
            );
        }
        Ok(limits)
    }

    fn site_toml(&self, region: &str) -> String {
        let site = SITE_TEMPLATE.replace("COLLECTION", &self.allows_collection.to_string());
        site.replace("REGION", region)
    }

    /// One for each region, all different.
    fn addresses(&self) -> Result<Vec<Address>, String> {
        let topology = self.topology;
        let regions = topology.regions();
        let mut given = vec![None; regions.count()];
        for (name, address) in self.addresses {
            if given[regions.find(name)?.index()].replace(address).is_some() {
                return Err(format!("--address is given twice for {name}"));
            }
        }
        let mut addresses: Vec<Address> = Vec::new();
        for region in regions.ids() {
            let name = |region: RegionId| &regions[region].name;
            let missing =
                || format!("{0} has no address; add --address {0}=HOST:PORT", name(region));
            let address = given[region.index()].or(topology.address(region)).ok_or_else(missing)?;
            if let Some((other, _)) =
                regions.ids().zip(&addresses).find(|(_, other)| *other == address)
            {
                return Err(format!(
                    "{} and {} both have the address {address}",
                    name(other),
                    name(region)
                ));
            }
            addresses.push(address.clone());
        }
        Ok(addresses)
    }
}

fn write(path: &Path, text: &str) -> Result<(), Error> {
    std::fs::write(path, text).map_err(cannot_write(path))
}
