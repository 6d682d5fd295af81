//! A server of requests on loopback: floods, aborted replies and refusals.
#![allow(clippy::unwrap_used)]

mod support;

use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use pregion_transport::service::{self, Caller, Parts};
use pregion_transport::{Authority, Holder, Mesh};

use self::support::{HOUR, client_config, issue};

/// Serves for the rest of the process.
fn start_server(answer: fn(&[u8], Parts)) -> (Authority, SocketAddr) {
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

/// The first datagram of each of so many handshakes.
fn first_datagrams(authority: &Authority, server: SocketAddr, count: usize) -> Vec<Vec<u8>> {
    let config = client_config(authority, Holder::Client);
    let mut endpoint = quinn_proto::Endpoint::new(Arc::default(), None, false, None);
    let mut datagrams = Vec::new();
    for _ in 0..count {
        let now = Instant::now();
        let (_, mut connection) = endpoint.connect(now, config.clone(), server, "server").unwrap();
        let mut datagram = Vec::new();
        assert!(connection.poll_transmit(now, 1, &mut datagram).is_some());
        datagrams.push(datagram);
    }
    datagrams
}

/// Whether the server responds to the first datagram of a handshake with a retry. Waiting for each
/// response keeps the server's socket from overflowing.
fn gets_retry(socket: &UdpSocket, datagram: &[u8]) -> bool {
    // A long header has flags and a version, and then the destination's and the source's connection
    // ids, each after its length (RFC 9000, section 17.2).
    const IDS_START: usize = 5;
    const RETRY_FLAGS: u8 = 0xb0;
    let source = &datagram[IDS_START + 1 + usize::from(datagram[IDS_START])..];
    let own_id_with_length = &source[..=usize::from(source[0])];

    socket.send(datagram).unwrap();
    let mut response = [0; 2048];
    while socket.recv(&mut response).is_ok() {
        if response[IDS_START..].starts_with(own_id_with_length) {
            return response[0] & RETRY_FLAGS == RETRY_FLAGS;
        }
    }
    false
}

#[test]
fn abandoned_handshakes_leave_room_for_a_client() {
    let (authority, address) = start_server(echo);
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.connect(address).unwrap();
    socket.set_read_timeout(Some(Duration::from_millis(20))).unwrap();
    // More than the server has connections for.
    let flood = first_datagrams(&authority, address, 1100);
    let retries = flood.iter().filter(|datagram| gets_retry(&socket, datagram)).count();
    let caller = Caller::connect(&address.into(), &issue(&authority, Holder::Client)).unwrap();
    let mut reply = Vec::new();
    let mut collect = |part: &[u8]| {
        reply.extend_from_slice(part);
        true
    };
    caller.ask(b"still there", &mut collect).unwrap();
    assert_eq!(reply, b"still there");
    assert!(retries > 0);
}

#[test]
fn a_reply_that_the_server_abandons_is_an_error() {
    let (authority, address) = start_server(|request, send| {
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
    let (authority, address) = start_server(echo);
    let later = SystemTime::now() + HOUR;
    let identity = authority.issue(&Holder::Client, later..later + HOUR).unwrap();
    let error = Caller::connect(&address.into(), &identity).err().unwrap().to_string();
    assert!(error.contains("check the clocks") && error.contains("refuses our"), "{error}");
}

/// Clients and their server are upgraded separately, unlike the parties to a job.
#[test]
fn the_first_releases_hello_and_request_are_still_answered() {
    let (authority, address) = start_server(echo);
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let endpoint = quinn::Endpoint::client("127.0.0.1:0".parse().unwrap()).unwrap();
        let config = client_config(&authority, Holder::Client);
        let connecting = endpoint.connect_with(config, address, "server.pregion.invalid");
        let connection = connecting.unwrap().await.unwrap();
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
