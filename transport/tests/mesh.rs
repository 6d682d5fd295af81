//! Meshes on loopback: what arrives, what is counted, and who is let in.
#![allow(clippy::unwrap_used)]

use std::net::{SocketAddr, UdpSocket};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{sleep, spawn};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use pregion_common::JobId;
use pregion_dc_config::{Level, RegionId, Regions, Topology};
use pregion_net_traces::Trace;
use pregion_transport::{Authority, Contact, Event, Holder, Identity, Mesh, MeshConfig, Party};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

const OREGON: Party = Party::Region(RegionId(0));
const TOKYO: Party = Party::Region(RegionId(1));
const MUMBAI: Party = Party::Region(RegionId(2));
const PARIS: Party = Party::Region(RegionId(4));
/// Only a test that has already failed waits so long.
const TIMEOUT: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);

fn regions() -> Regions {
    Topology::load("five-aws").unwrap().regions().clone()
}

fn loopback_socket() -> (UdpSocket, SocketAddr) {
    let socket = Mesh::bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap();
    (socket, address)
}

fn valid_now() -> Range<SystemTime> {
    SystemTime::now() - HOUR..SystemTime::now() + HOUR
}

fn issue(authority: &Authority, party: Party) -> Identity {
    authority.issue(&Holder::of(party, &regions()), valid_now()).unwrap()
}

/// Settings for `party`, with the right certificate for it.
fn config(authority: &Authority, party: Party, contacts: Vec<Contact>) -> MeshConfig {
    MeshConfig::new(party, issue(authority, party), &regions(), contacts)
}

/// Starts a mesh that only accepts connections.
fn start(config: MeshConfig) -> (Mesh, SocketAddr) {
    let (socket, address) = loopback_socket();
    (Mesh::start(socket, config).unwrap(), address)
}

fn start_dialling(config: MeshConfig) -> Mesh {
    let (mesh, _) = start(config);
    mesh.dial(true);
    mesh
}

fn next_event(mesh: &mut Mesh) -> Event {
    let (_, event) = mesh.receive(TIMEOUT).unwrap();
    event
}

fn wait_until_connected(mesh: &mut Mesh) {
    while next_event(mesh) != Event::Connected {}
}

/// Oregon's and Tokyo's meshes, connected. `change_route` may alter how Oregon reaches Tokyo.
fn connected_pair(change_route: impl FnOnce(&mut Contact)) -> (Mesh, Mesh) {
    let authority = Authority::generate().unwrap();
    let (mut tokyo, address) = start(config(&authority, TOKYO, Vec::new()));
    let mut contact = Contact::new(TOKYO, address);
    change_route(&mut contact);
    let mut oregon = start_dialling(config(&authority, OREGON, vec![contact]));
    wait_until_connected(&mut oregon);
    wait_until_connected(&mut tokyo);
    (oregon, tokyo)
}

#[test]
fn frames_arrive_whole_and_in_order_despite_heavy_loss() {
    let (oregon, mut tokyo) = connected_pair(|contact| {
        contact.link.delay = Duration::from_millis(2);
        contact.link.loss = 0.1;
        contact.replay_seed = Some(1);
    });
    let lengths = [0, 1, 1 << 20, 5, (3 << 20) + 1, 0];
    let frames = lengths.map(|length| Bytes::from_iter((0..length).map(|at| (at % 251) as u8)));
    for frame in &frames {
        oregon.send(TOKYO, frame.clone());
    }
    for frame in frames {
        // On failure, `assert_eq` would print megabytes.
        assert!(tokyo.receive(TIMEOUT) == Some((OREGON, Event::Frame(frame))));
    }
    // Retransmissions show that the loss was real.
    assert!(oregon.wire_bytes(TOKYO) as f64 > 1.1 * f64::from(4 << 20));
}

/// Passes datagrams between `server` and one client, and adds up those that the client sends.
fn counting_relay(server: SocketAddr, client_bytes: Arc<AtomicU64>) -> SocketAddr {
    let (socket, address) = loopback_socket();
    socket.set_read_timeout(Some(Duration::from_secs(10))).unwrap();
    spawn(move || {
        let mut datagram = vec![0; 1 << 16];
        let mut client = None;
        while let Ok((length, from)) = socket.recv_from(&mut datagram) {
            let client = *client.get_or_insert(from);
            if from == client {
                client_bytes.fetch_add(length as u64, Ordering::SeqCst);
            }
            let to = if from == client { server } else { client };
            socket.send_to(&datagram[..length], to).ok();
        }
    });
    address
}

#[test]
fn wire_bytes_are_what_a_relay_sees() {
    let relayed_bytes = Arc::new(AtomicU64::new(0));
    let (oregon, mut tokyo) = connected_pair(|contact| {
        let tokyo_address = contact.address.as_str().parse().unwrap();
        contact.address = counting_relay(tokyo_address, Arc::clone(&relayed_bytes)).into();
    });
    oregon.send(TOKYO, vec![7; 50_000].into());
    next_event(&mut tokyo);
    // A last acknowledgement may still be on its way.
    let counts_agree = (0..500).any(|_| {
        sleep(Duration::from_millis(10));
        oregon.wire_bytes(TOKYO) == relayed_bytes.load(Ordering::SeqCst)
    });
    assert!(counts_agree);
    assert!(oregon.wire_bytes(TOKYO) > 50_000);
}

#[test]
fn an_oversized_frame_ends_its_connection_and_the_next_one_works() {
    let (mut oregon, mut tokyo) = connected_pair(|_| {});
    tokyo.limit_frames(|_| 1000);
    oregon.send(TOKYO, vec![0; 1001].into());
    let cause = "it sent more than a frame may hold".to_owned();
    assert_eq!(next_event(&mut tokyo), Event::Lost(cause));
    assert!(matches!(next_event(&mut oregon), Event::Lost(_)));

    assert_eq!(next_event(&mut oregon), Event::Connected);
    assert_eq!(next_event(&mut tokyo), Event::Connected);
    oregon.send(TOKYO, vec![0; 1000].into());
    assert!(matches!(next_event(&mut tokyo), Event::Frame(frame) if frame.len() == 1000));
}

#[test]
fn a_receiver_that_does_not_read_holds_the_sender_back() {
    const FRAME_COUNT: usize = 2000;
    let (oregon, mut tokyo) = connected_pair(|_| {});
    let frame = Bytes::from(vec![0; 10_000]);
    for _ in 0..FRAME_COUNT {
        oregon.send(TOKYO, frame.clone());
    }
    sleep(Duration::from_secs(1));
    // Four frames wait for the reader, and QUIC takes 64 more.
    assert!(oregon.wire_bytes(TOKYO) < 100 * 10_000, "{}", oregon.wire_bytes(TOKYO));
    for _ in 0..FRAME_COUNT {
        assert!(next_event(&mut tokyo) == Event::Frame(frame.clone()));
    }
}

/// Mumbai's worker, for others to dial with various certificates.
struct Target {
    authority: Authority,
    mesh: Mesh,
    address: SocketAddr,
}

impl Target {
    fn start() -> Self {
        let authority = Authority::generate().unwrap();
        let (mesh, address) = start(config(&authority, MUMBAI, Vec::new()));
        Self { authority, mesh, address }
    }

    /// Starts a mesh that takes itself for `party`, and dials this worker with `identity`.
    fn dial_as(&self, party: Party, identity: Identity) -> Mesh {
        let contacts = vec![Contact::new(MUMBAI, self.address)];
        start_dialling(MeshConfig::new(party, identity, &regions(), contacts))
    }
}

#[track_caller]
fn assert_refused(mut dialler: Mesh, expected: &str) {
    match next_event(&mut dialler) {
        Event::Refused(cause) => assert!(cause.contains(expected), "{cause}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn each_side_refuses_a_certificate_from_another_authority() {
    let target = Target::start();
    let foreign = issue(&Authority::generate().unwrap(), OREGON);
    // This dialler trusts the real authority, so it is the accepting side that must refuse.
    let forged = Identity::new(
        target.authority.certificate().to_owned(),
        foreign.certificate().to_owned(),
        foreign.key().clone(),
    );
    assert_refused(target.dial_as(OREGON, forged.unwrap()), "it refuses our certificate");
    assert_refused(target.dial_as(OREGON, foreign), "its certificate is refused");
}

#[test]
fn an_expired_certificate_is_refused() {
    let target = Target::start();
    let past = SystemTime::now() - 2 * HOUR..SystemTime::now() - Duration::from_secs(60);
    let expired = target.authority.issue(&Holder::of(OREGON, &regions()), past).unwrap();
    assert_eq!(expired.verify(), Err("the certificate has expired".to_owned()));
    assert_refused(target.dial_as(OREGON, expired), "expired");
}

#[test]
fn a_certificate_must_be_for_an_earlier_party_of_the_cluster() {
    let target = Target::start();
    let certify = |holder| target.authority.issue(&holder, valid_now()).unwrap();

    let wrong_level = certify(Holder::Region("oregon".to_owned(), Level(3)));
    let cause = "oregon at level 3, which the cluster does not have";
    assert_refused(target.dial_as(OREGON, wrong_level), cause);
    let unknown_region = certify(Holder::Region("lima".to_owned(), Level(2)));
    assert_refused(target.dial_as(OREGON, unknown_region), "which the cluster does not have");
    let low_master = certify(Holder::Master(Level(2)));
    assert_refused(target.dial_as(Party::Master, low_master), "below the top level 3");
    let later_party = issue(&target.authority, PARIS);
    assert_refused(target.dial_as(OREGON, later_party), "paris has no reason to call");
}

#[test]
fn one_worker_cannot_answer_for_another() {
    let target = Target::start();
    let contacts = vec![Contact::new(TOKYO, target.address)];
    let oregon = start_dialling(config(&target.authority, OREGON, contacts));
    assert_refused(oregon, "not valid for name");
}

#[test]
fn a_dialler_is_who_its_certificate_says_whatever_it_takes_itself_for() {
    let mut target = Target::start();
    // Those that are refused must leave no event behind.
    let later_party = issue(&target.authority, PARIS);
    assert_refused(target.dial_as(OREGON, later_party), "no reason to call");

    let _impostor = target.dial_as(Party::Master, issue(&target.authority, TOKYO));
    assert_eq!(target.mesh.receive(TIMEOUT), Some((TOKYO, Event::Connected)));
}

#[test]
fn a_dialler_without_a_certificate_is_refused() {
    let target = Target::start();
    let authority = CertificateDer::from_pem_slice(target.authority.certificate().as_bytes());
    let mut roots = rustls::RootCertStore::empty();
    roots.add(authority.unwrap()).unwrap();
    #[allow(deprecated)]
    let mut tls =
        rustls::ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();
    tls.alpn_protocols = vec![b"pregion".to_vec()];
    let tls = quinn::crypto::rustls::QuicClientConfig::try_from(tls).unwrap();
    let config = quinn::ClientConfig::new(Arc::new(tls));

    let error = tokio::runtime::Runtime::new().unwrap().block_on(async {
        let endpoint = quinn::Endpoint::client("127.0.0.1:0".parse().unwrap()).unwrap();
        let name = "mumbai.region.level-1.pregion.invalid";
        match endpoint.connect_with(config, target.address, name).unwrap().await {
            Ok(connection) => connection.closed().await,
            Err(error) => error,
        }
    });
    assert!(error.to_string().contains("certificates"), "{error}");
}

#[test]
fn a_master_replaces_its_own_connection_and_waits_for_another_job() {
    let authority = Authority::generate().unwrap();
    let (mut tokyo, address) = start(config(&authority, TOKYO, Vec::new()));
    let start_master = |job| {
        let mut config = config(&authority, Party::Master, vec![Contact::new(TOKYO, address)]);
        config.job = Some(job);
        start_dialling(config)
    };
    let job = JobId::random().unwrap();
    let mut first = start_master(job);
    assert_eq!(next_event(&mut first), Event::Connected);
    assert_eq!(next_event(&mut tokyo), Event::Connected);

    let mut other = start_master(JobId::random().unwrap());
    assert_eq!(next_event(&mut other), Event::Lost("it is busy with another job".to_owned()));

    let mut restarted = start_master(job);
    assert_eq!(next_event(&mut restarted), Event::Connected);
    assert!(matches!(next_event(&mut first), Event::Lost(_)));

    drop(first);
    drop(restarted);
    wait_until_connected(&mut other);
}

#[test]
fn only_the_master_may_have_a_link_recorded() {
    let authority = Authority::generate().unwrap();
    let (_tokyo, tokyo_address) = start(config(&authority, TOKYO, Vec::new()));
    let mut slow_link = Contact::new(TOKYO, tokyo_address);
    slow_link.link.trace = Some(Trace::constant(4.0).unwrap());
    slow_link.link.delay = Duration::from_millis(30);
    slow_link.replay_seed = Some(0);
    let (_oregon, oregon_address) = start(config(&authority, OREGON, vec![slow_link]));
    let record_as = |party| {
        let contacts = vec![Contact::new(OREGON, oregon_address)];
        let (mesh, _) = start(config(&authority, party, contacts));
        mesh.record(RegionId(0), RegionId(1), 2)
    };

    assert_eq!(record_as(MUMBAI).unwrap_err(), "only the master may ask that");
    let recording = record_as(Party::Master).unwrap();
    assert_eq!(recording.bytes.len(), 2);
    // Two seconds at 4 Mbit/s are 1 MB. A busy machine can only make the link seem slower.
    let total_bytes: u64 = recording.bytes.iter().sum();
    assert!((1..1_200_000).contains(&total_bytes), "{recording:?}");
    assert!(recording.round_trip >= Duration::from_millis(30));
}
