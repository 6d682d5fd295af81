//! Requests and certificates that no honest client would send.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use pregion_dc_config::Address;
use pregion_graph::{Graph, Keywords, Shape};
use pregion_transport::service::{Caller, MAX_MESSAGE_BYTES};
use pregion_transport::{Authority, Holder, Identity, Mesh};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha20Rng;

use super::Server;
use crate::folders::{OwnerFolder, ServerFolder};
use crate::{Anonymity, Attributed, Client, Label, Limits, Outsourced, Ranking, Scheme, reply};

/// An index that is served on loopback for the rest of the process.
struct Served {
    owner: PathBuf,
    server: PathBuf,
    address: Address,
    _folder: tempfile::TempDir,
}

impl Served {
    fn start(built: &Outsourced) -> Self {
        let folder = tempfile::tempdir().unwrap();
        built.write(folder.path()).unwrap();
        let server = Server::open(&folder.path().join("server")).unwrap();
        let socket = Mesh::bind(([127, 0, 0, 1], 0).into()).unwrap();
        let address = socket.local_addr().unwrap().into();
        let (ready, is_ready) = mpsc::channel();
        std::thread::spawn(move || server.serve(socket, || ready.send(()).unwrap()));
        is_ready.recv().unwrap();
        Self {
            owner: folder.path().join("owner"),
            server: folder.path().join("server"),
            address,
            _folder: folder,
        }
    }

    fn remote_client(&self) -> Client {
        Client::remote(&self.owner, self.address.as_str()).unwrap()
    }

    /// The requests that an honest client sends in [`check_answers`].
    fn honest_requests(&self) -> Vec<Vec<u8>> {
        let mut client = Client::local(&self.owner, &self.server).unwrap();
        let (record, recorded) = mpsc::channel();
        let round_trip = client.round_trip;
        client.round_trip = Box::new(move |request, parts| {
            record.send(request.to_vec()).unwrap();
            round_trip(request, parts)
        });
        check_answers(&client);
        recorded.try_iter().collect()
    }
}

fn ring() -> (Graph, Keywords) {
    let edges: Vec<_> = (0..30).map(|vertex| (vertex, (vertex + 1) % 30)).collect();
    let mut graph = Graph::from_edges(0, &edges, Shape::DIRECTED);
    let pairs = [("1", "frequent"), ("2", "frequent"), ("3", "rare")];
    let keywords = Keywords::from_pairs(&mut graph, pairs).unwrap();
    (graph, keywords)
}

/// A path whose labels go 0, 1, 2, 0, 1, 2 and so on.
fn labelled_path(vertices: u32) -> Attributed {
    let edges: Vec<_> = (1..vertices).map(|vertex| (vertex - 1, vertex)).collect();
    let labels =
        (0..vertices).map(|vertex| (vertex.to_string(), Label::plain(&(vertex % 3).to_string())));
    Attributed::new(Graph::from_edges(0, &edges, Shape::UNDIRECTED), labels).unwrap()
}

/// Sends each kind of request that the client's scheme has.
fn check_answers(client: &Client) {
    match client.scheme() {
        Scheme::Nearest => {
            for keyword in ["frequent", "rare"] {
                let found = client.nearest("0", keyword, 2, Ranking::Exact).unwrap();
                assert!(!found.vertices.is_empty());
            }
        }
        Scheme::Match => {
            let found = client.matches(&labelled_path(3), Limits::default(), |_| {}).unwrap();
            assert_eq!(found.count, 10);
        }
        Scheme::Reach => assert_eq!(client.reachable(&[["5", "4"]]), Ok(vec![Ok(true)])),
    }
}

#[test]
fn the_server_survives_truncated_altered_and_oversized_requests() {
    let (graph, keywords) = ring();
    let indexes = [
        Outsourced::nearest(&graph, &keywords).unwrap(),
        Outsourced::reach(&graph, 0.0).unwrap(),
        Outsourced::matching(&labelled_path(30), &Anonymity::default()).unwrap(),
    ];
    let mut rng = ChaCha20Rng::seed_from_u64(0);
    for built in indexes {
        let served = Served::start(&built);
        let identity = OwnerFolder::open(&served.owner).unwrap().client_identity().unwrap();
        let caller = Caller::connect(&served.address, &identity).unwrap();
        // This one runs in the test's own thread, where a panic fails the test.
        let local_server = Server::open(&served.server).unwrap();

        for request in served.honest_requests() {
            for offset in 0..request.len() {
                let mut tags = Vec::new();
                let mut record_tag = |part: &[u8]| {
                    tags.push(part[0]);
                    true
                };
                caller.ask(&request[..offset], &mut record_tag).unwrap();
                assert_eq!(tags, [reply::REFUSAL]);

                let mut altered = request.clone();
                for byte in [0, 1, 0xfb, 0xfd, 0xff, rng.random()] {
                    altered[offset] = byte;
                    local_server.answer(&altered, &mut |_| true);
                }
            }
        }
        caller.ask(&vec![0; 2 * MAX_MESSAGE_BYTES], &mut |_| panic!("it was answered")).ok();
        check_answers(&served.remote_client());
    }
}

#[test]
fn only_a_client_certificate_from_the_owner_is_accepted() {
    let (graph, _) = ring();
    let served = Served::start(&Outsourced::reach(&graph, 0.0).unwrap());

    let hour = Duration::from_secs(3600);
    let validity = SystemTime::now() - hour..SystemTime::now() + hour;
    let forged = Authority::generate().unwrap().issue(&Holder::Client, validity).unwrap();
    let real_authority = std::fs::read_to_string(served.server.join("authority.pem")).unwrap();
    let stranger =
        Identity::new(real_authority, forged.certificate().to_owned(), forged.key().clone());
    let error = Caller::connect(&served.address, &stranger.unwrap()).err().unwrap();
    assert!(error.to_string().contains("refuses our certificate"), "{error}");

    let server_identity = ServerFolder::open(&served.server).unwrap().identity().unwrap();
    assert!(Caller::connect(&served.address, &server_identity).is_err());

    check_answers(&served.remote_client());
}
