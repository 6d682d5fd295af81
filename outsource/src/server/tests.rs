//! What only a client of our own making can send.

use std::time::{Duration, SystemTime};

use pregion_engine::transport::service::{Caller, MAX_MESSAGE_BYTES};
use pregion_engine::transport::{Authority, Holder, Identity, Mesh};
use pregion_graph::{Graph, Keywords, Shape};
use rand::RngExt;

use super::*;
use crate::folders::Owned;
use crate::{Anonymity, Attributed, Client, Label, Limits, Outsourced, Ranking};

/// Builds an index, and serves it on loopback for the rest of the process.
fn serving(built: &Outsourced) -> (tempfile::TempDir, pregion_dc_config::Address) {
    let folder = tempfile::tempdir().unwrap();
    built.write(folder.path()).unwrap();
    let (server, socket) = (
        Server::open(&folder.path().join("server")).unwrap(),
        Mesh::bind(([127, 0, 0, 1], 0).into()).unwrap(),
    );
    let (address, (ready, is_ready)) =
        (socket.local_addr().unwrap().into(), std::sync::mpsc::channel());
    std::thread::spawn(move || server.serve(socket, || ready.send(()).unwrap()));
    is_ready.recv().unwrap();
    (folder, address)
}

fn ring() -> (Graph, Keywords) {
    let mut graph = Graph::from_edges(
        0,
        &Vec::from_iter((0..30).map(|vertex| (vertex, (vertex + 1) % 30))),
        Shape::DIRECTED,
    );
    let keywords =
        Keywords::from_pairs(&mut graph, [("1", "frequent"), ("2", "frequent"), ("3", "rare")])
            .unwrap();
    (graph, keywords)
}

fn labelled_path(vertices: u32) -> Attributed {
    let edges = Vec::from_iter((1..vertices).map(|vertex| (vertex - 1, vertex)));
    let labels =
        (0..vertices).map(|vertex| (vertex.to_string(), Label::plain(&(vertex % 3).to_string())));
    Attributed::new(Graph::from_edges(0, &edges, Shape::UNDIRECTED), labels).unwrap()
}

fn ask_all(client: &Client) {
    match client.scheme() {
        Scheme::Nearest => ["frequent", "rare"].into_iter().for_each(|keyword| {
            assert!(!client.nearest("0", keyword, 2, Ranking::Exact).unwrap().vertices.is_empty())
        }),
        Scheme::Match => assert_eq!(
            client.matches(&labelled_path(3), Limits::default(), |_| {}).unwrap().count,
            10
        ),
        Scheme::Reach => assert_eq!(client.reachable(&[["5", "4"]]), Ok(vec![Ok(true)])),
    }
}

#[test]
fn no_altered_request_upsets_the_server() {
    let (graph, keywords) = ring();
    for built in [
        Outsourced::nearest(&graph, &keywords),
        Outsourced::reach(&graph, 0.0),
        Outsourced::matching(&labelled_path(30), &Anonymity::default()),
    ]
    .map(Result::unwrap)
    {
        let (folder, address) = serving(&built);
        let (owner, server) =
            (folder.path().join("owner"), Server::open(&folder.path().join("server")).unwrap());
        let (mut client, mut coins) = (
            Client::local(&owner, &folder.path().join("server")).unwrap(),
            crate::secret::Secret::from_bytes(&[0; 32]).unwrap().coins("", 0),
        );
        let (link, (tap, sent)) = (client.link, std::sync::mpsc::channel());
        client.link = Box::new(move |request, parts| {
            link(request, parts).inspect(|()| tap.send(request.to_vec()).unwrap())
        });
        ask_all(&client);
        let caller =
            Caller::connect(&address, &Owned::open(&owner).unwrap().client_identity().unwrap())
                .unwrap();
        for request in sent.try_iter() {
            for at in 0..request.len() {
                let mut first = None;
                caller.ask(&request[..at], &mut |part| first.replace(part[0]).is_none()).unwrap();
                assert_eq!(first, Some(REFUSAL));
                // In this thread, where a panic fails the test.
                for byte in [0, 1, 0xfb, 0xfd, 0xff, coins.random()] {
                    server.answer(
                        &[&request[..at], &[byte], &request[at + 1..]].concat(),
                        &mut |_| true,
                    );
                }
            }
        }
        caller.ask(&vec![0; 2 * MAX_MESSAGE_BYTES], &mut |_| panic!("it was answered")).ok();
        ask_all(&Client::remote(&owner, address.as_str()).unwrap());
    }
}

#[test]
fn only_a_client_certificate_from_the_owner_is_let_in() {
    let (folder, address) = serving(&Outsourced::reach(&ring().0, 0.0).unwrap());
    let trusted = std::fs::read_to_string(folder.path().join("server/authority.pem")).unwrap();
    let hour = Duration::from_secs(3600);
    let forged = Authority::generate()
        .unwrap()
        .issue(&Holder::Client, SystemTime::now() - hour..SystemTime::now() + hour)
        .unwrap();
    let stranger =
        Identity::new(trusted, forged.certificate().to_owned(), forged.key().clone()).unwrap();
    let refused = Caller::connect(&address, &stranger).err().unwrap();
    assert!(refused.to_string().contains("refuses our certificate"), "{refused}");
    let servers_own = Hosted::open(&folder.path().join("server")).unwrap().identity().unwrap();
    assert!(Caller::connect(&address, &servers_own).is_err());
    ask_all(&Client::remote(&folder.path().join("owner"), address.as_str()).unwrap());
}
