//! The side that answers: which link it takes a caller to be on, and what it does under a flood.
#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant, SystemTime};

use pregion_dc_config::{RegionId, Topology};
use pregion_net_traces::Trace;
use pregion_transport::{Authority, Contact, Holder, Mesh, MeshConfig};
use pregion_transport::{Event, Party};

const OREGON: Party = Party::Region(RegionId(0));
const TOKYO: Party = Party::Region(RegionId(1));
const MUMBAI: Party = Party::Region(RegionId(2));
const LONG: Duration = Duration::from_secs(60);
const DELAY: Duration = Duration::from_millis(100);

/// A worker's default socket, and its address on loopback.
fn default_socket() -> (UdpSocket, SocketAddr) {
    let socket = Mesh::bind_everywhere(0).unwrap();
    let port = socket.local_addr().unwrap().port();
    (socket, (Ipv4Addr::LOCALHOST, port).into())
}

fn start(authority: &Authority, party: Party, socket: UdpSocket, contacts: Vec<Contact>) -> Mesh {
    let (topology, now) = (Topology::load("five-aws").unwrap(), SystemTime::now());
    let holder = Holder::of(party, topology.regions());
    let identity = authority.issue(&holder, now - 10 * LONG..now + 10 * LONG).unwrap();
    let mut config = MeshConfig::new(party, identity, topology.regions(), contacts);
    config.silence = 2 * LONG;
    Mesh::start(socket, config).unwrap()
}

/// Known by a host name, over a link of `DELAY` each way.
fn named(party: Party, port: u16, mbps: f64) -> Contact {
    let address: pregion_dc_config::Address = format!("localhost:{port}").parse().unwrap();
    let mut contact = Contact::new(party, address);
    (contact.link.delay, contact.link.trace) = (DELAY, Some(Trace::constant(mbps).unwrap()));
    contact
}

/// Passes datagrams between `server` and one client after `DELAY`, until it `is_cut`. Returns its port.
fn delaying_relay(server: SocketAddr, is_cut: Arc<AtomicBool>) -> u16 {
    let (socket, address) = default_socket();
    let (sender, (queue, queued)) = (socket.try_clone().unwrap(), mpsc::channel());
    // A dual-stack socket can send only to addresses of its own family.
    let server = match socket.local_addr().unwrap() {
        SocketAddr::V4(_) => server,
        SocketAddr::V6(_) => (Ipv4Addr::LOCALHOST.to_ipv6_mapped(), server.port()).into(),
    };
    socket.set_read_timeout(Some(LONG)).unwrap();
    spawn(move || {
        let (mut datagram, mut client) = (vec![0; 1 << 16], None);
        while let Ok((length, from)) = socket.recv_from(&mut datagram) {
            let client = *client.get_or_insert(from);
            let to = if from == client { server } else { client };
            queue.send((Instant::now() + DELAY, datagram[..length].to_vec(), to)).ok();
        }
    });
    spawn(move || {
        for (due, datagram, to) in queued.iter().take_while(|_| !is_cut.load(Ordering::SeqCst)) {
            sleep(due.saturating_duration_since(Instant::now()));
            sender.send_to(&datagram, to).ok();
        }
    });
    address.port()
}

/// With nothing acknowledged, a sender stops at its congestion window. So the bytes that leave show
/// the window, however slow the machine is.
#[test]
fn the_answering_side_fills_the_link_of_the_caller_in_its_certificate() {
    let authority = Authority::generate().unwrap();
    let [(oregon_socket, oregon), (mumbai_socket, mumbai)] = [(); 2].map(|()| default_socket());
    let contacts = vec![named(TOKYO, 9, 1000.0), named(OREGON, oregon.port(), 100.0)];
    let mut answering = start(&authority, MUMBAI, mumbai_socket, contacts);
    let is_cut = Arc::new(AtomicBool::new(false));
    let contact = named(MUMBAI, delaying_relay(mumbai, Arc::clone(&is_cut)), 100.0);
    let calling = start(&authority, OREGON, oregon_socket, vec![contact]);
    calling.dial(true);
    assert_eq!(answering.receive(LONG), Some((OREGON, Event::Connected)));

    is_cut.store(true, Ordering::SeqCst);
    answering.send(OREGON, vec![0; 16 << 20].into());
    // One and a half round trips of 200 ms, at 100 Mbit/s.
    let floor = 3_750_000;
    let began = Instant::now();
    while answering.wire_bytes(OREGON) < floor - floor / 20 && began.elapsed() < LONG {
        sleep(Duration::from_millis(10));
    }
    // Time enough to go past it, if the window were that of Tokyo's link.
    sleep(5 * DELAY);
    let sent = answering.wire_bytes(OREGON);
    assert!(sent.abs_diff(floor) < floor / 10, "{sent} bytes");
}

/// Starts handshakes with `server` from an address that never answers, as a forged one would not.
fn flood(server: SocketAddr, handshakes: usize) {
    let relay = Mesh::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    relay.set_read_timeout(Some(LONG)).unwrap();
    #[allow(deprecated)]
    let mut tls = rustls::ClientConfig::builder()
        .with_root_certificates(rustls::RootCertStore::empty())
        .with_no_client_auth();
    tls.alpn_protocols = vec![b"pregion".to_vec()];
    let tls = quinn::crypto::rustls::QuicClientConfig::try_from(tls).unwrap();
    let (client, runtime) =
        (quinn::ClientConfig::new(Arc::new(tls)), tokio::runtime::Runtime::new().unwrap());
    let _entered = runtime.enter();
    let endpoint = quinn::Endpoint::client((Ipv4Addr::LOCALHOST, 0).into()).unwrap();

    let (mut datagram, mut answered) = (vec![0; 1 << 16], BTreeSet::new());
    let mut calls = Vec::new();
    // One at a time, so that no socket's buffer overflows.
    while calls.len() < handshakes {
        calls
            .push(endpoint.connect_with(client.clone(), relay.local_addr().unwrap(), "x").unwrap());
        while answered.len() < calls.len() {
            let (length, from) = relay.recv_from(&mut datagram).unwrap();
            if from != server {
                relay.send_to(&datagram[..length], server).unwrap();
            } else if datagram[0] & 0x80 != 0 {
                // A long header names the client's connection after its flags and version.
                answered.insert(datagram[6..][..usize::from(datagram[5])].to_vec());
            }
        }
    }
}

#[test]
fn handshakes_from_forged_addresses_leave_room_for_a_real_caller() {
    let authority = Authority::generate().unwrap();
    let (socket, address) = default_socket();
    let _tokyo = start(&authority, TOKYO, socket, Vec::new());
    // As many as a worker has places for.
    flood(address, 256);
    let oregon = start(&authority, OREGON, default_socket().0, vec![Contact::new(TOKYO, address)]);
    oregon.echo(RegionId(1)).unwrap();
}
