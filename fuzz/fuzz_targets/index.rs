//! An index, which is then searched and peeled, and a stored peeling, which is then raised.
#![no_main]

use std::sync::LazyLock;

use arbitrary::Arbitrary;
use pregion_algorithms::peel::{
    Metric, PeelRounds, Peeling, RaiseRounds, Rounds, Thresholds, Weighed,
};
use pregion_algorithms::ppg::{Blinks, Index, Knk, Method, RClique, Searcher, Sketching, Terms};
use pregion_dc_config::Topology;
use pregion_engine::{Algorithm, Catalog, Error, Job, Pipeline, Scores, Simulation};
use pregion_fuzz::{Edit, HEAP_FOR_BINARY, MOST_EDITS, apply, file, pick, set_up};
use pregion_graph::{Graph, Keywords, Placement, Shape};

const WORD: usize = 8;
const HEADER_BYTES: usize = 2 * WORD;
const METHODS: [Method; 3] = [Method::Bounded, Method::Plain, Method::Sketch];
const WORDS: [&str; 4] = ["a", "b", "c", "d"];

/// Small and large, with weights and without. The tree over a peeling order has 16 vertices a leaf.
static SAMPLES: LazyLock<[Sample; 4]> =
    LazyLock::new(|| [(7, true), (7, false), (36, true), (36, false)].map(Sample::new));

#[derive(Debug, Arbitrary)]
struct Input {
    sample: u8,
    reader: Reader,
    /// Each with the array that it changes. The arrays' lengths are made right again.
    array_edits: Vec<(u8, Edit)>,
    file_edits: Vec<Edit>,
}

#[derive(Debug, Arbitrary)]
enum Reader {
    Nearest(Query),
    Trees(Query),
    Cliques(Query),
    Peel { metric: u8 },
    Raise,
}

#[derive(Debug, Arbitrary)]
struct Query {
    method: u8,
    has_private_graph: bool,
    spans_both: bool,
    vertex: u8,
    keywords: [u8; 3],
    keyword_count: u8,
    top: u8,
    max_distance: Option<u8>,
}

struct Sample {
    index: Vec<u8>,
    peeling: Vec<u8>,
    public: Weighed,
    thresholds: Thresholds,
    private: Graph,
    private_keywords: Keywords,
}

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_BINARY), |input: Input| {
    let sample = pick(&*SAMPLES, input.sample);
    let sound = if matches!(input.reader, Reader::Raise) { &sample.peeling } else { &sample.index };
    let file = file(&altered(sound, &input));
    if let Reader::Raise = input.reader {
        if let Ok(Some(rounds)) = Rounds::open(file.path(), &sample.public, sample.thresholds) {
            sample.raise(&rounds);
        }
    } else if let Ok(index) = Index::open(file.path()) {
        drop(sample.read(&index, &input.reader));
    }
});

fn altered(sound: &[u8], input: &Input) -> Vec<u8> {
    let (header, mut rest) = sound[..sound.len() - blake3::OUT_LEN].split_at(HEADER_BYTES);
    let mut arrays = Vec::new();
    while let Some((length, after)) = rest.split_first_chunk() {
        let length = usize::from_le_bytes(*length);
        arrays.push(after[..length].to_vec());
        rest = &after[length.next_multiple_of(WORD)..];
    }
    for (array, edit) in input.array_edits.iter().take(MOST_EDITS) {
        let array = usize::from(*array) % arrays.len();
        edit.apply(&mut arrays[array]);
    }
    let mut bytes = header.to_vec();
    for array in arrays {
        bytes.extend(array.len().to_le_bytes());
        bytes.extend(array);
        bytes.resize(bytes.len().next_multiple_of(WORD), 0);
    }
    apply(&input.file_edits, &mut bytes);
    bytes.extend(blake3::hash(&bytes).as_bytes());
    bytes
}

impl Sample {
    fn new((count, is_weighted): (u32, bool)) -> Self {
        let graph = |count, edges: &[(u32, u32)]| {
            let weigh = |&(one, other): &(u32, u32)| (one, other, f64::from(1 + (one + other) % 4));
            match is_weighted {
                true => {
                    let edges = Vec::from_iter(edges.iter().map(weigh));
                    Graph::from_weighted_edges(count, &edges, Shape::UNDIRECTED)
                }
                false => Graph::from_edges(count, edges, Shape::UNDIRECTED),
            }
        };
        let path = (1..count - 1).map(|vertex| (vertex - 1, vertex));
        let chords = (3..count - 1).map(|vertex| (vertex / 3, vertex));
        let mut public = graph(count, &Vec::from_iter(path.chain(chords)));
        let keyword = |vertex: u32| (vertex.to_string(), WORDS[vertex as usize % 3]);
        let keywords = Keywords::from_pairs(&mut public, (1..count).map(keyword)).unwrap();

        let own = count;
        let edges = format!("0 {own} 2\n{own} 4 1\n{own} new 3\nnew {} 1\n2 5 4\n", count - 1);
        let mut options = pregion_graph::ReadOptions::default();
        options.rows = pregion_graph::Rows::WeightedEdges;
        options.shape = Shape::UNDIRECTED;
        let mut private = Graph::read(file(edges.as_bytes()).path(), &options).unwrap();
        let private_keywords = [("new", "a"), ("new", "d"), ("0", "b")];
        let private_keywords = Keywords::from_pairs(&mut private, private_keywords).unwrap();

        let mut peeling = Peeling::default();
        peeling.metric = Metric::Dw;
        let mut sketching = Sketching::default();
        sketching.size = 1;
        let mut index = Vec::new();
        let built = Index::with_keywords(&public, &peeling, &keywords, sketching).unwrap();
        built.write(&mut index).unwrap();

        let public = Weighed::new(&public, &peeling).unwrap();
        let thresholds = Thresholds::new(&public, 0.5).unwrap();
        let rounds = Rounds::new(&run(&PeelRounds(thresholds), public.for_rounds()).unwrap());
        let peeling = rounds.to_bytes(&public, thresholds);
        Self { index, peeling, public, thresholds, private, private_keywords }
    }

    fn read(&self, index: &Index, reader: &Reader) -> Result<(), String> {
        match reader {
            Reader::Nearest(query) => {
                let vertex = (usize::from(query.vertex) % (index.vertex_count() + 1)).to_string();
                index.estimate(&vertex, "1");
                let terms = query.terms();
                let mut nearest = Knk::new(vertex, &terms.keywords[0], terms.top);
                nearest.max_distance = terms.max_distance;
                self.searcher(index, query)?.answer(&nearest).map(drop)
            }
            Reader::Trees(query) => {
                self.searcher(index, query)?.answer(&Blinks(query.terms())).map(drop)
            }
            Reader::Cliques(query) => {
                self.searcher(index, query)?.answer(&RClique::new(query.terms())).map(drop)
            }
            Reader::Peel { metric } => {
                let peeled = index.repeel(*pick(&Metric::ALL, *metric), &self.private)?;
                peeled.community();
                assert_eq!(peeled.order().count(), index.vertex_count() + peeled.new_vertices());
                Ok(())
            }
            Reader::Raise => unreachable!("it reads no index"),
        }
    }

    fn searcher<'a>(&self, index: &'a Index, query: &Query) -> Result<Searcher<'a>, String> {
        let method = *pick(&METHODS, query.method);
        if query.has_private_graph {
            return Searcher::new(index, &self.private, &self.private_keywords, method);
        }
        let none = Graph::from_edges(0, &[], Shape::UNDIRECTED);
        Searcher::new(index, &none, &Keywords::default(), method)
    }

    fn raise(&self, rounds: &Rounds) {
        rounds.densest(&self.public);
        let joined = rounds.join(&self.public, &self.private).unwrap();
        if let Ok(scores) = run(&RaiseRounds(self.thresholds), joined.graph) {
            Rounds::new(&scores).densest(&joined.weighed);
        }
    }
}

impl Query {
    fn terms(&self) -> Terms {
        let keywords = &self.keywords[..=usize::from(self.keyword_count) % self.keywords.len()];
        let mut terms = Terms::new(keywords.iter().map(|&keyword| *pick(&WORDS, keyword)));
        terms.top = 1 + usize::from(self.top % 8);
        terms.max_distance = self.max_distance.map(f64::from);
        terms.spans_both = self.spans_both;
        terms
    }
}

/// Runs a peeling program in one region.
fn run<A: Algorithm>(algorithm: &A, graph: Graph) -> Result<Scores, Error> {
    let topology = Topology::load("single")?;
    let job = Job::new(algorithm, topology.regions(), Pipeline::source("exact")?)?;
    let placement = Placement::by_share(graph.ids(), topology.regions(), 0);
    let shards = graph.into_shards(&placement, topology.regions());
    let catalog = Catalog::default().with_algorithm::<A>();
    Simulation::new(&job, shards, &catalog)?.run()?.scores(&placement)
}
