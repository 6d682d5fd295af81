//! Meshes on loopback: what arrives, what is counted, and who is let in.
#![allow(clippy::unwrap_used)]

use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{JoinHandle, spawn};
use std::time::Duration;

use bytes::Bytes;
use pregion_dc_config::{RegionId, Regions, Topology};
use pregion_engine::transport::{Authority, Contact, Identity, Mesh};
use pregion_engine::{Error, Party};

const OREGON: Party = Party::Region(RegionId(0));
const TOKYO: Party = Party::Region(RegionId(1));
const MUMBAI: Party = Party::Region(RegionId(2));

fn regions() -> Regions {
    Topology::load("five-aws").unwrap().regions().clone()
}

fn socket() -> (UdpSocket, SocketAddr) {
    let socket = Mesh::bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap();
    (socket, address)
}

fn connect(
    socket: UdpSocket,
    identity: Identity,
    contact: Contact,
) -> JoinHandle<Result<Mesh, Error>> {
    spawn(move || Mesh::connect(socket, &identity, &regions(), &[contact]))
}

/// Oregon's and Tokyo's meshes. `route` may change how Oregon reaches Tokyo, given its address.
fn pair(route: impl FnOnce(&mut Contact, SocketAddr)) -> [Mesh; 2] {
    let authority = Authority::generate().unwrap();
    let ((oregon, oregon_address), (tokyo, tokyo_address)) = (socket(), socket());
    let mut contact = Contact::new(TOKYO, tokyo_address);
    route(&mut contact, oregon_address);
    let oregon = connect(oregon, authority.issue(OREGON, &regions()).unwrap(), contact);
    let tokyo = connect(
        tokyo,
        authority.issue(TOKYO, &regions()).unwrap(),
        Contact::new(OREGON, oregon_address),
    );
    [oregon, tokyo].map(|mesh| mesh.join().unwrap().unwrap())
}

#[test]
fn frames_arrive_whole_and_in_order_despite_heavy_loss() {
    let [oregon, tokyo] = pair(|contact, _| {
        (contact.link.delay, contact.link.loss) = (Duration::from_millis(2), 0.1);
        contact.replay_seed = Some(1);
    });
    let frames = [0, 1, 1 << 20, 5, (3 << 20) + 1, 0]
        .map(|length| Bytes::from_iter((0..length).map(|at| (at % 251) as u8)));
    frames.iter().for_each(|frame| oregon.send(TOKYO, frame.clone()));
    for frame in frames {
        assert!(tokyo.receive().unwrap() == (OREGON, frame));
    }
    assert!(oregon.wire_bytes(TOKYO) as f64 > 1.1 * f64::from(4 << 20));
}

#[test]
fn wire_bytes_are_what_a_relay_sees() {
    let relayed = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&relayed);
    let [oregon, tokyo] = pair(|contact, oregon| {
        let (relay, relay_address) = socket();
        let tokyo = std::mem::replace(&mut contact.address, relay_address);
        relay.set_read_timeout(Some(Duration::from_secs(10))).unwrap();
        spawn(move || {
            let mut datagram = vec![0; 1 << 16];
            while let Ok((length, from)) = relay.recv_from(&mut datagram) {
                counter.fetch_add(if from == oregon { length as u64 } else { 0 }, Ordering::SeqCst);
                relay
                    .send_to(&datagram[..length], if from == oregon { tokyo } else { oregon })
                    .ok();
            }
        });
    });
    oregon.send(TOKYO, vec![7; 50_000].into());
    tokyo.receive().unwrap();
    // A last acknowledgement may still be on its way.
    let agree = (0..500).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        oregon.wire_bytes(TOKYO) == relayed.load(Ordering::SeqCst)
    });
    assert!(agree && oregon.wire_bytes(TOKYO) > 50_000);
}

#[test]
fn only_the_right_certificate_is_let_in() {
    let (authority, other_authority) =
        (Authority::generate().unwrap(), Authority::generate().unwrap());
    let issue = |authority: &Authority, party| authority.issue(party, &regions()).unwrap();
    let (mumbai, address) = socket();
    let mumbai = connect(mumbai, issue(&authority, MUMBAI), Contact::new(OREGON, socket().1));
    let call = |identity, party| {
        connect(socket().0, identity, Contact::new(party, address)).join().unwrap()
    };

    // This caller trusts the real authority, so it is the answering side that must refuse.
    let mut forged = serde_json::to_value(issue(&other_authority, OREGON)).unwrap();
    forged["authority"] =
        serde_json::to_value(issue(&authority, OREGON)).unwrap()["authority"].take();
    assert!(call(serde_json::from_value(forged).unwrap(), MUMBAI).is_err());
    assert!(call(issue(&other_authority, OREGON), MUMBAI).is_err());
    assert!(
        call(issue(&authority, TOKYO), MUMBAI).is_err(),
        "a region that Mumbai does not expect"
    );
    assert!(call(issue(&authority, OREGON), TOKYO).is_err(), "Mumbai cannot pass for Tokyo");

    let oregon = call(issue(&authority, OREGON), MUMBAI).unwrap();
    let mumbai = mumbai.join().unwrap().unwrap();
    drop(oregon);
    assert!(mumbai.receive().unwrap_err().to_string().starts_with("no connection to oregon"));
}
