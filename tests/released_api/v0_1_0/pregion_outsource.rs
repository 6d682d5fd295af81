//! The public API of `pregion_outsource`, as `packaging/released_api.py` wrote it down.

use pregion_engine::Error;
use pregion_graph::{Graph, Ids, Keywords, ReadOptions};
use pregion_outsource::{
    Anonymity, Attributed, Client, Label, LabelFile, Limits, Matches, Nearest, Outsourced, Ranking,
    Scheme, Server,
};
use serde::Serialize;
use serde::de::Deserialize;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::net::UdpSocket;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::time::Duration;

fn check_anonymity() {
    let _ = |value: &Anonymity| {
        let _: u32 = value.k;
        let _: usize = value.group_size;
        let _: Option<f64> = value.t;
        let _: Vec<String> = value.numeric;
        let _: Vec<String> = value.categorical;
    };
    fn traits(
        value: Anonymity,
    ) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_attributed() {
    fn new(
        graph: Graph,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, Label)>,
    ) -> Result<Attributed, Error> {
        Attributed::new(graph, pairs)
    }
    let _: fn(&Path, Option<LabelFile<'_>>, &ReadOptions) -> Result<Attributed, Error> =
        Attributed::read;
    let _: for<'this> fn(&'this Attributed) -> &'this Ids = Attributed::ids;
    let _: fn(&Attributed) -> usize = Attributed::edge_count;
    let _: for<'this> fn(&'this Attributed) -> &'this [String] = Attributed::notes;
    fn traits(value: Attributed) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_client() {
    let _: fn(&Path, &Path) -> Result<Client, Error> = Client::local;
    let _: fn(&Path, &str) -> Result<Client, Error> = Client::remote;
    let _: fn(&Client) -> Scheme = Client::scheme;
    fn matches(
        this: &Client,
        pattern: &Attributed,
        limits: Limits,
        take: impl FnMut(&mut dyn Iterator<Item = &str>),
    ) -> Result<Matches, Error> {
        Client::matches(this, pattern, limits, take)
    }
    let _: fn(&Client, &str, &str, usize, Ranking) -> Result<Nearest, Error> = Client::nearest;
    let _: fn(&Client, &[[&str; 2]]) -> Result<Vec<Result<bool, Error>>, Error> = Client::reachable;
    fn traits(value: Client) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_label() {
    let _: fn(&str, &str, &str) -> Label = Label::new;
    let _: fn(&str) -> Label = Label::of_type;
    let _: fn(&str) -> Label = Label::plain;
    fn traits(
        value: Label,
    ) -> impl Clone
    + Debug
    + Display
    + Eq
    + Hash
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_label_file<'a>() {
    let _: fn(&'a Path) -> _ = LabelFile::Attributes;
    let _: fn(&'a Path) -> _ = LabelFile::Keywords;
    let _ = |value: LabelFile<'a>| match value {
        LabelFile::Attributes { .. } | LabelFile::Keywords { .. } => {}
        _ => {}
    };
    fn traits<'a>(
        value: LabelFile<'a>,
    ) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_limits() {
    let _ = |value: &Limits| {
        let _: u64 = value.matches;
        let _: Duration = value.time;
    };
    fn traits(
        value: Limits,
    ) -> impl Clone + Copy + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_matches() {
    let _ = |value: &Matches| {
        let _: u64 = value.count;
        let _: bool = value.partial;
        let _: u64 = value.candidates;
        let _: Vec<String> = value.notes;
    };
    fn traits(
        value: Matches,
    ) -> impl Clone
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_nearest() {
    let _ = |value: &Nearest| {
        let _: Vec<String> = value.vertices;
        let _: Vec<f64> = value.distances;
        let _: bool = value.exact;
        let _: usize = value.candidates;
        let _: Vec<String> = value.notes;
    };
    fn traits(
        value: Nearest,
    ) -> impl Clone
    + Debug
    + Default
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_outsourced() {
    let _: for<'this> fn(&'this Outsourced) -> &'this [String] = Outsourced::facts;
    let _: fn(&Outsourced) -> u64 = Outsourced::server_bytes;
    let _: fn(&Outsourced, &Path) -> Result<(), Error> = Outsourced::write;
    let _: fn(&Attributed, &Anonymity) -> Result<Outsourced, Error> = Outsourced::matching;
    let _: fn(&Graph, &Keywords) -> Result<Outsourced, Error> = Outsourced::nearest;
    let _: fn(&Graph, f64) -> Result<Outsourced, Error> = Outsourced::reach;
    fn traits(value: Outsourced) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_ranking() {
    let _ = |value: Ranking| match value {
        Ranking::Exact | Ranking::Approximate => {}
        _ => {}
    };
    fn traits(
        value: Ranking,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_scheme() {
    let _ = |value: Scheme| match value {
        Scheme::Nearest | Scheme::Reach | Scheme::Match => {}
        _ => {}
    };
    fn traits(
        value: Scheme,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_server() {
    let _: fn(&Path) -> Result<Server, Error> = Server::open;
    fn serve(this: Server, socket: UdpSocket, ready: impl FnOnce()) -> Result<(), Error> {
        Server::serve(this, socket, ready)
    }
    let _: fn(&Server, &Path) -> Result<Vec<String>, Error> = Server::verify;
    fn traits(value: Server) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_functions_and_constants() {
    const _: usize = pregion_outsource::MAX_NEAREST;
}
