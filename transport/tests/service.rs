//! A server of requests on loopback: floods, aborted replies and refusals.
#![allow(clippy::unwrap_used)]

use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use pregion_transport::service::{self, Caller, Parts};
use pregion_transport::{Authority, Holder, Identity, Mesh};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

const HOUR: Duration = Duration::from_secs(3600);

fn issue(authority: &Authority, holder: Holder) -> Identity {
    authority.issue(&holder, SystemTime::now() - HOUR..SystemTime::now() + HOUR).unwrap()
}

/// Serves for the rest of the process.
fn serving(answer: fn(&[u8], Parts)) -> (Authority, SocketAddr) {
    let authority = Authority::generate().unwrap();
    let identity = issue(&authority, Holder::Server);
    let socket = Mesh::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = socket.local_addr().unwrap();
    std::thread::spawn(move || service::serve(socket, &identity, answer));
    (authority, address)
}

fn echo(request: &[u8], send: Parts) {
    send(request);
}

/// For a client that speaks QUIC itself.
fn client_config(authority: &Authority) -> quinn::ClientConfig {
    let identity = issue(authority, Holder::Client);
    let der = |pem: &str| CertificateDer::from_pem_slice(pem.as_bytes()).unwrap();
    let key = PrivateKeyDer::from_pem_slice(identity.key().pem().as_bytes()).unwrap();
    let mut roots = rustls::RootCertStore::empty();
    roots.add(der(authority.certificate())).unwrap();
    #[allow(deprecated)]
    let mut tls = rustls::ClientConfig::builder()
        .with_root_certificates(roots)
        .with_client_auth_cert(vec![der(identity.certificate())], key)
        .unwrap();
    tls.alpn_protocols = vec![b"pregion".to_vec()];
    let tls = quinn::crypto::rustls::QuicClientConfig::try_from(tls).unwrap();
    quinn::ClientConfig::new(Arc::new(tls))
}

/// The first datagrams of so many handshakes.
fn first_datagrams(authority: &Authority, server: SocketAddr, count: usize) -> Vec<Vec<u8>> {
    let config = client_config(authority);
    let mut endpoint = quinn_proto::Endpoint::new(Arc::default(), None, false, None);
    let datagram = |_| {
        let now = Instant::now();
        let (_, mut connection) = endpoint.connect(now, config.clone(), server, "server").unwrap();
        let mut bytes = Vec::new();
        assert!(connection.poll_transmit(now, 1, &mut bytes).is_some());
        bytes
    };
    (0..count).map(datagram).collect()
}

/// Whether the server meets the first datagram of a handshake with a retry. Waiting for its answer
/// keeps its socket from overflowing. Long headers are laid out in RFC 9000, section 17.2.
fn gets_retry(socket: &UdpSocket, datagram: &[u8]) -> bool {
    socket.send(datagram).unwrap();
    let source = &datagram[6 + usize::from(datagram[5])..];
    let own_id = &source[..=usize::from(source[0])];
    let mut answer = [0; 2048];
    while socket.recv(&mut answer).is_ok() {
        if answer[5..].starts_with(own_id) {
            return answer[0] & 0xb0 == 0xb0;
        }
    }
    false
}

#[test]
fn handshakes_that_never_go_on_leave_room_for_a_client() {
    let (authority, address) = serving(echo);
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.connect(address).unwrap();
    socket.set_read_timeout(Some(Duration::from_millis(20))).unwrap();
    // More than the server has connections for.
    let flood = first_datagrams(&authority, address, 1100);
    let retries = flood.iter().filter(|datagram| gets_retry(&socket, datagram)).count();
    let caller = Caller::connect(&address.into(), &issue(&authority, Holder::Client)).unwrap();
    let mut reply = Vec::new();
    let mut keep = |part: &[u8]| {
        reply.extend_from_slice(part);
        true
    };
    caller.ask(b"still there", &mut keep).unwrap();
    assert_eq!(reply, b"still there");
    assert!(retries > 0);
}

#[test]
fn a_reply_that_the_server_gives_up_is_an_error() {
    let (authority, address) = serving(|request, send| {
        send(request);
        assert_eq!(request, b"whole", "this panic ends the reply early");
    });
    let caller = Caller::connect(&address.into(), &issue(&authority, Holder::Client)).unwrap();
    let error = caller.ask(b"aborted", &mut |_| true).unwrap_err();
    assert!(error.to_string().contains("cut short"), "{error}");
    assert_eq!(caller.ask(b"whole", &mut |_| true), Ok(()));
}

#[test]
fn a_client_whose_clock_is_off_is_told_so() {
    let (authority, address) = serving(echo);
    let later = SystemTime::now() + HOUR;
    let identity = authority.issue(&Holder::Client, later..later + HOUR).unwrap();
    let error = Caller::connect(&address.into(), &identity).err().unwrap().to_string();
    assert!(error.contains("check the clocks") && error.contains("refuses our"), "{error}");
}

/// Clients and their server are upgraded apart, unlike the parties to a job.
#[test]
fn the_first_releases_hello_and_request_are_still_answered() {
    let (authority, address) = serving(echo);
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let endpoint = quinn::Endpoint::client("127.0.0.1:0".parse().unwrap()).unwrap();
        let call =
            endpoint.connect_with(client_config(&authority), address, "server.pregion.invalid");
        let connection = call.unwrap().await.unwrap();
        let exchanges: [(&[u8], &[u8]); 2] =
            [(b"PRGNWIRE\x01\0\0\0", b"PRGNWIRE\x01\0\0\0\0"), (b"echo", b"\x04\0\0\0echo")];
        for (request, reply) in exchanges {
            let (mut send, mut receive) = connection.open_bi().await.unwrap();
            send.write_all(request).await.unwrap();
            send.finish().unwrap();
            assert_eq!(receive.read_to_end(100).await.unwrap(), reply);
        }
    });
}
