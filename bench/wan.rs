//! How close jobs and transfers come to what replayed links allow: `cargo bench --bench wan`.

use std::error::Error;
use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

use pregion::{Level, Region, RegionId, Regions, Topology};
use pregion_engine::transport::{Authority, Contact, Holder, Mesh, MeshConfig};
use pregion_engine::{Event, Party};
use pregion_net_traces::{Conditions, Trace};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const TRANSFER_SECONDS: u64 = 12;
const PATIENCE: Duration = Duration::from_secs(600);
const SUPERSTEPS: u32 = 20;

fn main() -> Result<()> {
    let topology = Topology::load("five-aws")?;
    let regions = topology.regions();
    let link = |from, to| -> Result<_> {
        Ok(topology.link(regions.find(from)?, regions.find(to)?).conditions.clone())
    };
    let steps = Trace::new("steps", [(2.0, 80.0), (2.0, 10.0), (2.0, 40.0)])?;
    let links = [
        ("tokyo to oregon", link("tokyo", "oregon")?),
        ("sao-paulo to mumbai", link("sao-paulo", "mumbai")?),
        ("tokyo to mumbai, 1% loss", Conditions { loss: 0.01, ..link("tokyo", "mumbai")? }),
        (
            "80, 10 and 40 Mbit/s in turn",
            Conditions { trace: Some(steps), ..link("oregon", "paris")? },
        ),
    ];
    println!("{:32} {:>8} {:>10} {:>8} {:>6}", "transfer", "MB", "allowed s", "took s", "ratio");
    for (name, link) in links {
        let (bytes, allowed, took) = transfer(&link)?;
        println!(
            "{name:32} {:8.1} {allowed:10.2} {took:8.2} {:6.3}",
            bytes as f64 / 1e6,
            took / allowed
        );
    }

    let delays = regions.pairs().map(|(from, to)| topology.link(from, to).conditions.delay);
    let bound = (delays.max().unwrap_or_default() * SUPERSTEPS).as_secs_f64();
    let took = tiny_job()?;
    println!(
        "{SUPERSTEPS} supersteps on a tiny graph: {took:.3} s, {:.3} times {bound:.3} s of delay",
        took / bound
    );
    Ok(())
}

/// Sends one frame. Returns its size, the time that the trace and delay allow, and the time taken.
fn transfer(link: &Conditions) -> Result<(u64, f64, f64)> {
    let regions = Regions::try_from(vec![
        Region::new("a", Level(1), 1.0)?,
        Region::new("b", Level(1), 1.0)?,
    ])?;
    let parties = [0, 1].map(|region| Party::Region(RegionId(region)));
    let sockets = [Mesh::bind("127.0.0.1:0".parse()?)?, Mesh::bind("127.0.0.1:0".parse()?)?];
    let authority = Authority::generate()?;
    let end = |own: usize| -> Result<_> {
        let mut contact = Contact::new(parties[1 - own], sockets[1 - own].local_addr()?);
        (contact.link, contact.replay_seed) = (link.clone(), Some(own as u64));
        let valid = SystemTime::UNIX_EPOCH..SystemTime::now() + PATIENCE;
        let identity = authority.issue(&Holder::of(parties[own], &regions), valid)?;
        let config = MeshConfig::new(parties[own], identity, &regions, vec![contact]);
        let mesh = Mesh::start(sockets[own].try_clone()?, config)?;
        mesh.limit_frames(|_| u64::MAX);
        mesh.dial(true);
        Ok(mesh)
    };
    let trace = link.trace.as_ref().ok_or("the link has no trace")?;
    let bytes = trace.capacity(Duration::ZERO, Duration::from_secs(TRANSFER_SECONDS)) as u64;
    let frame = vec![1; bytes as usize].into();

    let replay_began = Instant::now();
    let (mut receiver, mut sender) = (end(1)?, end(0)?);
    for mesh in [&mut receiver, &mut sender] {
        while mesh.receive(PATIENCE).ok_or("no connection")?.1 != Event::Connected {}
    }
    let start = replay_began.elapsed();
    sender.send(parties[1], frame);
    let Some((_, Event::Frame(frame))) = receiver.receive(PATIENCE) else {
        return Err("the frame was lost".into());
    };
    let received = frame.len() as u64;
    let took = replay_began.elapsed() - start;
    let allowed = trace.finish(start, received) + link.delay - start;
    Ok((received, allowed.as_secs_f64(), took.as_secs_f64()))
}

fn tiny_job() -> Result<f64> {
    let folder = tempfile::tempdir()?;
    for arguments in [
        "generate social --vertices 200 --edges 2000 --out tiny.txt",
        &format!(
            "run pagerank --graph tiny.txt --pipeline exact --iterations {SUPERSTEPS} --out ."
        ),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pregion"));
        let output = command.args(arguments.split(' ')).current_dir(&folder).output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
    }
    let report: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("report.json"))?)?;
    Ok(report["time"]["compute_s"].as_f64().ok_or("the report has no compute time")?)
}
