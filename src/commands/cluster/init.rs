use std::path::{Path, PathBuf};

use pregion_dc_config::{Address, RegionId, Topology};
use pregion_engine::Party;
use pregion_engine::transport::{Authority, Holder};

use super::keys::Validity;
use crate::cluster::{AUTHORITY, CERTIFICATE, CLUSTER, KEY, SITE, write_secret};
use crate::failure::Failure;
use crate::output::{files, privacy, text, topology};

const SITE_TEMPLATE: &str = include_str!("site.toml");

/// Make a certificate authority, and a kit for the master and for each region
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion cluster init --regions two.toml --out cluster \\\n      \
                        --address east=east.example.net:7400 --address west=[2001:db8::2]:7400"
)]
pub(crate) struct Options {
    /// The topology: five-aws, or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = "five-aws")]
    regions: String,
    /// Where the others reach a region's worker, unless the topology says; once for each region
    #[arg(long, value_name = "REGION=HOST:PORT", value_parser = named_address)]
    address: Vec<(String, Address)>,
    /// Make no key for this region: it makes its own, and has a request signed
    #[arg(long, value_name = "REGION")]
    own_key: Vec<String>,
    /// Make kits that refuse --collect, through which a master could read their edges
    #[arg(long)]
    no_collection: bool,
    #[command(flatten)]
    validity: Validity,
    /// A folder that is new or empty
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn named_address(text: &str) -> Result<(String, Address), String> {
    let (region, address) = text.split_once('=').ok_or("expected REGION=HOST:PORT")?;
    Ok((region.to_owned(), address.parse()?))
}

pub(super) fn run(options: &Options) -> Result<(), Failure> {
    let topology = Topology::load(&options.regions)?;
    let regions = topology.regions();
    let cluster = topology::regions_toml(
        &topology,
        &addresses(options, &topology).map_err(Failure::BadInput)?,
    );
    let keyless = options.own_key.iter().map(|name| regions.find(name).map(Party::Region));
    let keyless = keyless.collect::<Result<Vec<_>, _>>().map_err(Failure::BadInput)?;
    if std::fs::read_dir(&options.out).is_ok_and(|mut entries| entries.next().is_some()) {
        let out = options.out.display();
        return Err(Failure::BadInput(format!(
            "{out} is not empty, and keys that are replaced cannot be got back"
        )));
    }

    let (authority, staged) = (Authority::generate()?, files::stage(&options.out)?);
    let write =
        |path: PathBuf, text: &str| std::fs::write(&path, text).map_err(Failure::writing(&path));
    let start_kit = |name: &Path| {
        let folder = staged.path().join(name);
        std::fs::create_dir_all(&folder).map_err(Failure::writing(&folder))?;
        write(folder.join(CLUSTER), &cluster)?;
        write(folder.join(AUTHORITY), authority.certificate()).map(|()| folder)
    };
    write_secret(&start_kit("authority".as_ref())?.join(KEY), authority.key())?;
    for party in regions.ids().map(Party::Region).chain([Party::Master]) {
        let name = party.name(regions);
        let kit = start_kit(&if party == Party::Master {
            "master".into()
        } else {
            Path::new("regions").join(name)
        })?;
        if party != Party::Master {
            let site = SITE_TEMPLATE.replace("COLLECTION", &(!options.no_collection).to_string());
            write(kit.join(SITE), &site.replace("REGION", name))?;
        }
        if !keyless.contains(&party) {
            let identity =
                authority.issue(&Holder::of(party, regions), options.validity.range())?;
            write(kit.join(CERTIFICATE), identity.certificate())?;
            write_secret(&kit.join(KEY), identity.key())?;
        }
    }
    files::publish(&staged)?;
    let out = options.out.display();
    let mut notes = privacy::limits_of_levels(regions);
    notes.extend((!options.no_collection).then(|| {
        "a master may collect results, and can read edges from them; --no-collection makes kits that refuse".to_owned()
    }));
    let notes = text::labelled("Note", &notes);
    text::print(&format!(
        "{out}/authority     signs certificates; keep it off the cluster\n\
         {out}/master        for the host that runs jobs, which is trusted with every level\n\
         {out}/regions/NAME  for each region's host; its {SITE} says what the region allows\n{notes}"
    ))
}

fn addresses(options: &Options, topology: &Topology) -> Result<Vec<Address>, String> {
    let regions = topology.regions();
    let mut given = vec![None; regions.count()];
    for (name, address) in &options.address {
        if given[regions.find(name)?.index()].replace(address).is_some() {
            return Err(format!("--address is given twice for {name}"));
        }
    }
    let mut addresses: Vec<Address> = Vec::new();
    for region in regions.ids() {
        let name = |region: RegionId| &regions[region].name;
        let missing = || format!("{0} has no address; add --address {0}=HOST:PORT", name(region));
        let address = given[region.index()].or(topology.address(region)).ok_or_else(missing)?;
        if let Some((other, _)) = regions.ids().zip(&addresses).find(|(_, other)| *other == address)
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
