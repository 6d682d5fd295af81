//! The side of a mesh that accepts connections: which link it takes a dialler to be on, and how it
//! copes with a flood of handshakes.
#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant, SystemTime};

use pregion_dc_config::{Address, RegionId, Topology};
use pregion_net_traces::Trace;
use pregion_transport::{Authority, Contact, Event, Holder, Mesh, MeshConfig, Party};

const OREGON: Party = Party::Region(RegionId(0));
const TOKYO: Party = Party::Region(RegionId(1));
const MUMBAI: Party = Party::Region(RegionId(2));
/// Only a test that has already failed waits so long.
const TIMEOUT: Duration = Duration::from_secs(60);
const DELAY: Duration = Duration::from_millis(100);

/// A worker's default socket, and its address on loopback.
fn default_socket() -> (UdpSocket, SocketAddr) {
    let socket = Mesh::bind_everywhere(0).unwrap();
    let port = socket.local_addr().unwrap().port();
    (socket, (Ipv4Addr::LOCALHOST, port).into())
}

fn start(authority: &Authority, party: Party, socket: UdpSocket, contacts: Vec<Contact>) -> Mesh {
    let topology = Topology::load("five-aws").unwrap();
    let now = SystemTime::now();
    let holder = Holder::of(party, topology.regions());
    let identity = authority.issue(&holder, now - 10 * TIMEOUT..now + 10 * TIMEOUT).unwrap();
    let mut config = MeshConfig::new(party, identity, topology.regions(), contacts);
    config.silence = 2 * TIMEOUT;
    Mesh::start(socket, config).unwrap()
}

/// A contact that is known by a host name, so that its address cannot identify its datagrams.
fn named_contact(party: Party, port: u16, mbps: f64) -> Contact {
    let address: Address = format!("localhost:{port}").parse().unwrap();
    let mut contact = Contact::new(party, address);
    contact.link.delay = DELAY;
    contact.link.trace = Some(Trace::constant(mbps).unwrap());
    contact
}

/// Passes datagrams between `server` and one client after `DELAY`, until it `is_cut`. Returns its
/// port.
fn delaying_relay(server: SocketAddr, is_cut: Arc<AtomicBool>) -> u16 {
    let (socket, address) = default_socket();
    let sender = socket.try_clone().unwrap();
    let (queue, queued) = mpsc::channel();
    // A dual-stack socket can send only to addresses of its own family.
    let server = match socket.local_addr().unwrap() {
        SocketAddr::V4(_) => server,
        SocketAddr::V6(_) => (Ipv4Addr::LOCALHOST.to_ipv6_mapped(), server.port()).into(),
    };
    socket.set_read_timeout(Some(TIMEOUT)).unwrap();
    spawn(move || {
        let mut datagram = vec![0; 1 << 16];
        let mut client = None;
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
fn the_accepting_side_fills_the_link_of_the_dialler_in_its_certificate() {
    let authority = Authority::generate().unwrap();
    let (oregon_socket, oregon) = default_socket();
    let (mumbai_socket, mumbai) = default_socket();
    let contacts =
        vec![named_contact(TOKYO, 9, 1000.0), named_contact(OREGON, oregon.port(), 100.0)];
    let mut accepting = start(&authority, MUMBAI, mumbai_socket, contacts);
    let is_cut = Arc::new(AtomicBool::new(false));
    let contact = named_contact(MUMBAI, delaying_relay(mumbai, Arc::clone(&is_cut)), 100.0);
    let dialling = start(&authority, OREGON, oregon_socket, vec![contact]);
    dialling.dial(true);
    assert_eq!(accepting.receive(TIMEOUT), Some((OREGON, Event::Connected)));

    is_cut.store(true, Ordering::SeqCst);
    accepting.send(OREGON, vec![0; 16 << 20].into());
    // One and a half round trips of 200 ms, at 100 Mbit/s.
    let min_window = 3_750_000;
    let sent_at = Instant::now();
    while accepting.wire_bytes(OREGON) < min_window - min_window / 20 && sent_at.elapsed() < TIMEOUT
    {
        sleep(Duration::from_millis(10));
    }
    // Time enough to go past it, if the window were that of Tokyo's link.
    sleep(5 * DELAY);
    let sent = accepting.wire_bytes(OREGON);
    assert!(sent.abs_diff(min_window) < min_window / 10, "{sent} bytes");
}

/// Starts handshakes with `server` and never continues them, just as a forged address could not.
fn flood(server: SocketAddr, handshakes: usize) {
    let relay = Mesh::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    relay.set_read_timeout(Some(TIMEOUT)).unwrap();
    #[allow(deprecated)]
    let mut tls = rustls::ClientConfig::builder()
        .with_root_certificates(rustls::RootCertStore::empty())
        .with_no_client_auth();
    tls.alpn_protocols = vec![b"pregion".to_vec()];
    let tls = quinn::crypto::rustls::QuicClientConfig::try_from(tls).unwrap();
    let client = quinn::ClientConfig::new(Arc::new(tls));
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _entered = runtime.enter();
    let endpoint = quinn::Endpoint::client((Ipv4Addr::LOCALHOST, 0).into()).unwrap();

    let relay_address = relay.local_addr().unwrap();
    let mut datagram = vec![0; 1 << 16];
    let mut answered = BTreeSet::new();
    let mut attempts = Vec::new();
    // One at a time, so that no socket's buffer overflows.
    while attempts.len() < handshakes {
        attempts.push(endpoint.connect_with(client.clone(), relay_address, "x").unwrap());
        while answered.len() < attempts.len() {
            let (length, from) = relay.recv_from(&mut datagram).unwrap();
            if from != server {
                relay.send_to(&datagram[..length], server).unwrap();
            } else if datagram[0] & 0x80 != 0 {
                // The server's responses stop here. In a long header, the flags and the version are
                // followed by the length of the client's connection id, and then by that id.
                answered.insert(datagram[6..][..usize::from(datagram[5])].to_vec());
            }
        }
    }
}

#[test]
fn handshakes_from_forged_addresses_leave_room_for_a_real_dialler() {
    let authority = Authority::generate().unwrap();
    let (socket, address) = default_socket();
    let _tokyo = start(&authority, TOKYO, socket, Vec::new());
    // As many as a worker allows at once.
    flood(address, 256);
    let oregon = start(&authority, OREGON, default_socket().0, vec![Contact::new(TOKYO, address)]);
    oregon.echo(RegionId(1)).unwrap();
}
