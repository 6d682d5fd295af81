//! The bytes of a mesh's handshake, spelled out, so that renaming or reordering a type cannot
//! change them unnoticed. Probes must work between releases, since they are how a mismatch is
//! found.
#![allow(clippy::unwrap_used)]

mod support;

use std::sync::Arc;

use pregion_dc_config::{RegionId, Topology};
use pregion_transport::{Authority, Holder, Mesh, MeshConfig, Party, RELEASE};

use self::support::{client_config, issue};

const HEADER: &[u8] = b"PRGNWIRE\x01\0\0\0";

/// Sends `hello` to a new worker as the master, and returns the reply. Both are without their
/// header.
fn exchange(hello: &[u8]) -> Vec<u8> {
    let topology = Topology::load("five-aws").unwrap();
    let regions = topology.regions();
    let authority = Authority::generate().unwrap();
    let mumbai = Party::Region(RegionId(2));
    let identity = issue(&authority, Holder::of(mumbai, regions));
    let mut config = MeshConfig::new(mumbai, identity, regions, Vec::new());
    config.health = Some(Arc::new(|| "well".to_owned()));
    let socket = Mesh::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = socket.local_addr().unwrap();
    let _worker = Mesh::start(socket, config).unwrap();

    let master = client_config(&authority, Holder::of(Party::Master, regions));
    let reply = tokio::runtime::Runtime::new().unwrap().block_on(async {
        let endpoint = quinn::Endpoint::client(([127, 0, 0, 1], 0).into()).unwrap();
        let name = "mumbai.region.level-1.pregion.invalid";
        let connection = endpoint.connect_with(master, address, name).unwrap().await.unwrap();
        let (mut send, mut receive) = connection.open_bi().await.unwrap();
        send.write_all(&[HEADER, hello].concat()).await.unwrap();
        send.finish().unwrap();
        receive.read_to_end(1000).await.unwrap()
    });
    reply.strip_prefix(HEADER).unwrap().to_vec()
}

/// `tags` are the variants' numbers. Short text follows its length.
fn message(tags: &[u8], text: &str) -> Vec<u8> {
    [tags, &[text.len() as u8], text.as_bytes()].concat()
}

fn success(text: &str) -> Vec<u8> {
    message(&[0], text)
}

fn permanent_refusal(text: &str) -> Vec<u8> {
    message(&[1, 1], text)
}

#[test]
fn a_job_is_accepted_only_from_the_same_release() {
    let hello_without_job_id = |release| [message(&[0], release), vec![0]].concat();
    assert_eq!(exchange(&hello_without_job_id(RELEASE)), [0]);
    let cause = format!("it runs release {RELEASE}, and its caller 0.0.1");
    assert_eq!(exchange(&hello_without_job_id("0.0.1")), permanent_refusal(&cause));
}

#[test]
fn each_probe_keeps_its_encoding() {
    // An echo goes on with the worker's clock.
    assert!(exchange(&[1, 0]).starts_with(&success(RELEASE)));
    // In one second of counting, no bytes arrive.
    assert_eq!(exchange(&[1, 1, 1]), [0, 1, 0]);
    assert_eq!(exchange(&[1, 2]), success("well"));
    // This worker has no contacts to ping.
    assert_eq!(exchange(&[1, 3, 0]), permanent_refusal("it knows no such region"));
    // The link to region 0, for 601 seconds.
    let too_long = [1, 4, 0, 0xfb, 0x59, 0x02];
    assert_eq!(exchange(&too_long), permanent_refusal("that is too long to record"));
}
