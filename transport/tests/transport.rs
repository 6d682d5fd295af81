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
use pregion_transport::{Authority, Contact, Holder, Identity, Mesh, MeshConfig};
use pregion_transport::{Event, Party};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

const OREGON: Party = Party::Region(RegionId(0));
const TOKYO: Party = Party::Region(RegionId(1));
const MUMBAI: Party = Party::Region(RegionId(2));
const LONG: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);

fn regions() -> Regions {
    Topology::load("five-aws").unwrap().regions().clone()
}

fn socket() -> (UdpSocket, SocketAddr) {
    let socket = Mesh::bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap();
    (socket, address)
}

fn valid() -> Range<SystemTime> {
    SystemTime::now() - HOUR..SystemTime::now() + HOUR
}

fn issue(authority: &Authority, party: Party) -> Identity {
    authority.issue(&Holder::of(party, &regions()), valid()).unwrap()
}

fn listener(party: Party, identity: Identity) -> (Mesh, SocketAddr) {
    let (socket, address) = socket();
    (
        Mesh::start(socket, MeshConfig::new(party, identity, &regions(), Vec::new())).unwrap(),
        address,
    )
}

fn caller(
    socket: UdpSocket,
    party: Party,
    identity: Identity,
    contact: Contact,
    job: Option<JobId>,
) -> Mesh {
    let mut config = MeshConfig::new(party, identity, &regions(), vec![contact]);
    config.job = job;
    let mesh = Mesh::start(socket, config).unwrap();
    mesh.dial(true);
    mesh
}

fn next(mesh: &mut Mesh) -> Event {
    mesh.receive(LONG).unwrap().1
}

/// Oregon's and Tokyo's meshes. `route` may change how Oregon reaches Tokyo, given their addresses.
fn pair(route: impl FnOnce(&mut Contact, [SocketAddr; 2])) -> [Mesh; 2] {
    let (authority, (socket, own)) = (Authority::generate().unwrap(), socket());
    let (tokyo, address) = listener(TOKYO, issue(&authority, TOKYO));
    let mut contact = Contact::new(TOKYO, address);
    route(&mut contact, [own, address]);
    let mut meshes = [caller(socket, OREGON, issue(&authority, OREGON), contact, None), tokyo];
    meshes.iter_mut().for_each(|mesh| while next(mesh) != Event::Connected {});
    meshes
}

#[test]
fn frames_arrive_whole_and_in_order_despite_heavy_loss() {
    let [oregon, mut tokyo] = pair(|contact, _| {
        (contact.link.delay, contact.link.loss) = (Duration::from_millis(2), 0.1);
        contact.replay_seed = Some(1);
    });
    let frames = [0, 1, 1 << 20, 5, (3 << 20) + 1, 0]
        .map(|length| Bytes::from_iter((0..length).map(|at| (at % 251) as u8)));
    frames.iter().for_each(|frame| oregon.send(TOKYO, frame.clone()));
    for frame in frames {
        assert!(tokyo.receive(LONG) == Some((OREGON, Event::Frame(frame))));
    }
    assert!(oregon.wire_bytes(TOKYO) as f64 > 1.1 * f64::from(4 << 20));
}

#[test]
fn wire_bytes_are_what_a_relay_sees() {
    let relayed = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&relayed);
    let [oregon, mut tokyo] = pair(|contact, [oregon, tokyo]| {
        let (relay, relay_address) = socket();
        contact.address = relay_address.into();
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
    next(&mut tokyo);
    // A last acknowledgement may still be on its way.
    let agree = (0..500).any(|_| {
        sleep(Duration::from_millis(10));
        oregon.wire_bytes(TOKYO) == relayed.load(Ordering::SeqCst)
    });
    assert!(agree && oregon.wire_bytes(TOKYO) > 50_000);
}

#[test]
fn an_oversized_frame_ends_its_connection_and_the_next_one_works() {
    let [mut oregon, mut tokyo] = pair(|_, _| {});
    tokyo.limit_frames(|_| 1000);
    oregon.send(TOKYO, vec![0; 1001].into());
    assert_eq!(next(&mut tokyo), Event::Lost("it sent more than a frame may hold".to_owned()));
    assert!(matches!(
        [next(&mut oregon), next(&mut oregon), next(&mut tokyo)],
        [Event::Lost(_), Event::Connected, Event::Connected]
    ));
    oregon.send(TOKYO, vec![0; 1000].into());
    assert!(matches!(next(&mut tokyo), Event::Frame(frame) if frame.len() == 1000));
}

#[test]
fn a_receiver_that_does_not_read_holds_the_sender_back() {
    const FRAMES: u64 = 2000;
    let [oregon, mut tokyo] = pair(|_, _| {});
    let frame = Bytes::from(vec![0; 10_000]);
    (0..FRAMES).for_each(|_| oregon.send(TOKYO, frame.clone()));
    sleep(Duration::from_secs(1));
    // Four frames wait for the reader, and QUIC takes 64 more.
    assert!(oregon.wire_bytes(TOKYO) < 100 * 10_000, "{}", oregon.wire_bytes(TOKYO));
    assert!((0..FRAMES).all(|_| next(&mut tokyo) == Event::Frame(frame.clone())));
}

#[test]
fn only_the_right_certificate_is_let_in() {
    let (authority, other_authority) =
        (Authority::generate().unwrap(), Authority::generate().unwrap());
    let (mut mumbai, address) = listener(MUMBAI, issue(&authority, MUMBAI));
    let refusal = |own, identity, expected| match next(&mut caller(
        socket().0,
        own,
        identity,
        Contact::new(expected, address),
        None,
    )) {
        Event::Refused(cause) => cause,
        other => panic!("{other:?}"),
    };
    let refuses = |own, identity, cause: &str| {
        let said = refusal(own, identity, MUMBAI);
        assert!(said.contains(cause), "{said}");
    };
    // This caller trusts the real authority, so it is the answering side that must refuse.
    let foreign = issue(&other_authority, OREGON);
    let forged = Identity::new(
        authority.certificate().to_owned(),
        foreign.certificate().to_owned(),
        foreign.key().clone(),
    );
    refuses(OREGON, forged.unwrap(), "it refuses our certificate");
    refuses(OREGON, foreign, "its certificate is refused");
    let expired = authority
        .issue(&Holder::of(OREGON, &regions()), valid().start..SystemTime::now() - LONG)
        .unwrap();
    assert_eq!(expired.verify(), Err("the certificate has expired".to_owned()));
    refuses(OREGON, expired, "expired");
    let certified = |holder| authority.issue(&holder, valid()).unwrap();
    refuses(
        OREGON,
        certified(Holder::Region("oregon".to_owned(), Level(3))),
        "oregon at level 3, which the cluster does not have",
    );
    refuses(
        OREGON,
        certified(Holder::Region("lima".to_owned(), Level(2))),
        "which the cluster does not have",
    );
    refuses(Party::Master, certified(Holder::Master(Level(2))), "below the top level 3");
    refuses(OREGON, issue(&authority, Party::Region(RegionId(4))), "paris has no reason to call");
    assert!(
        refusal(OREGON, issue(&authority, OREGON), TOKYO).contains("not valid for name"),
        "Mumbai cannot pass for Tokyo"
    );
    assert!(call_with_no_certificate(&authority, address).contains("certificates"));

    // A caller is who its certificate says, whatever it takes itself for.
    let _impostor = caller(
        socket().0,
        Party::Master,
        issue(&authority, TOKYO),
        Contact::new(MUMBAI, address),
        None,
    );
    assert_eq!(mumbai.receive(LONG), Some((TOKYO, Event::Connected)));
}

/// Returns why the connection ended.
fn call_with_no_certificate(authority: &Authority, address: SocketAddr) -> String {
    let mut roots = rustls::RootCertStore::empty();
    roots.add(CertificateDer::from_pem_slice(authority.certificate().as_bytes()).unwrap()).unwrap();
    #[allow(deprecated)]
    let mut tls =
        rustls::ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();
    tls.alpn_protocols = vec![b"pregion".to_vec()];
    let tls = quinn::crypto::rustls::QuicClientConfig::try_from(tls).unwrap();
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let endpoint = quinn::Endpoint::client("127.0.0.1:0".parse().unwrap()).unwrap();
        let call = endpoint.connect_with(
            quinn::ClientConfig::new(Arc::new(tls)),
            address,
            "mumbai.region.level-1.pregion.invalid",
        );
        match call.unwrap().await {
            Ok(connection) => connection.closed().await.to_string(),
            Err(error) => error.to_string(),
        }
    })
}

#[test]
fn a_master_replaces_its_own_connection_and_waits_for_another_job() {
    let authority = Authority::generate().unwrap();
    let (mut tokyo, address) = listener(TOKYO, issue(&authority, TOKYO));
    let master = |job| {
        caller(
            socket().0,
            Party::Master,
            issue(&authority, Party::Master),
            Contact::new(TOKYO, address),
            Some(job),
        )
    };
    let jobs = [JobId::random().unwrap(), JobId::random().unwrap()];
    let mut first = master(jobs[0]);
    assert_eq!([next(&mut first), next(&mut tokyo)], [Event::Connected, Event::Connected]);
    let mut other = master(jobs[1]);
    assert_eq!(next(&mut other), Event::Lost("it is busy with another job".to_owned()));
    let mut restarted = master(jobs[0]);
    assert!(matches!([next(&mut restarted), next(&mut first)], [Event::Connected, Event::Lost(_)]));
    drop((first, restarted));
    while next(&mut other) != Event::Connected {}
}

#[test]
fn only_the_master_may_have_a_link_recorded() {
    let authority = Authority::generate().unwrap();
    let ((_tokyo, tokyo), (socket_of_oregon, oregon)) =
        (listener(TOKYO, issue(&authority, TOKYO)), socket());
    let mut slow = Contact::new(TOKYO, tokyo);
    (slow.link.trace, slow.replay_seed) =
        (Some(pregion_net_traces::Trace::constant(4.0).unwrap()), Some(0));
    slow.link.delay = Duration::from_millis(30);
    let start = |socket, party, contact| {
        Mesh::start(
            socket,
            MeshConfig::new(party, issue(&authority, party), &regions(), vec![contact]),
        )
        .unwrap()
    };
    let _oregon = start(socket_of_oregon, OREGON, slow);
    let record = |party| {
        start(socket().0, party, Contact::new(OREGON, oregon)).record(RegionId(0), RegionId(1), 2)
    };
    assert_eq!(record(MUMBAI).unwrap_err(), "only the master may ask that");
    let recording = record(Party::Master).unwrap();
    // A busy machine can only make the link seem slower.
    assert!(
        recording.bytes.len() == 2 && (1..1_200_000).contains(&recording.bytes.iter().sum::<u64>()),
        "{recording:?}"
    );
    assert!(recording.round_trip >= Duration::from_millis(30));
}
