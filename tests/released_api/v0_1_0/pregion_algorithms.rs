//! The public API of `pregion_algorithms`, as `packaging/released_api.py` wrote it down.

use clap::{Args, FromArgMatches, ValueEnum};
use pregion_algorithms::peel::{
    Community, Joined, Metric, PeelRounds, PeelShards, Peeling, RaiseRounds, Repeeled, Rounds,
    Thresholds, Weighed,
};
use pregion_algorithms::ppg::{
    Answers, Blinks, Centres, Clique, Index, Knk, Method, Nearest, Private, PrivateDistances,
    PublicPrivate, RClique, Searcher, Sides, Sketching, Terms, Tree,
};
use pregion_algorithms::{Als, Bfs, Hits, PageRank, RatingRange, Recommender, Salsa, Sssp, Wcc};
use pregion_engine::{Algorithm, Max, Scores, VertexProgram};
use pregion_graph::{Graph, Keywords, Origin};
use pregion_tables::InputError;
use serde::Serialize;
use serde::de::Deserialize;
use std::fmt::Debug;
use std::io::Write;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

fn check_als() {
    let _ = |value: &Als| {
        let _: u32 = value.iterations;
        let _: usize = value.rank;
        let _: f64 = value.lambda;
        let _: Option<RatingRange> = value.rating_range;
    };
    fn traits(
        value: Als,
    ) -> impl Algorithm
    + Args
    + Clone
    + Debug
    + Default
    + FromArgMatches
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

fn check_bfs() {
    let _ = |value: &Bfs| {
        let _: String = value.source;
        let _: Option<u32> = value.iterations;
    };
    fn traits(
        value: Bfs,
    ) -> impl Algorithm
    + Args
    + Clone
    + Debug
    + Default
    + FromArgMatches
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

fn check_hits() {
    let _ = |value: &Hits| {
        let _: u32 = value.iterations;
    };
    fn traits(
        value: Hits,
    ) -> impl Algorithm
    + Args
    + Clone
    + Debug
    + Default
    + FromArgMatches
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + VertexProgram<State = [f64; 2], Message = f64, Totals = Max>
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_page_rank() {
    let _ = |value: &PageRank| {
        let _: Option<u32> = value.iterations;
        let _: Option<f64> = value.tolerance;
        let _: f64 = value.damping;
        let _: f64 = value.rank_bound;
        let _: bool = value.weighted;
        let _: Vec<String> = value.sources;
    };
    fn traits(
        value: PageRank,
    ) -> impl Algorithm
    + Args
    + Clone
    + Debug
    + Default
    + FromArgMatches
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

fn check_rating_range() {
    let _ = |low: f64, high: f64| RatingRange { low, high };
    fn traits(
        value: RatingRange,
    ) -> impl Clone
    + Copy
    + Debug
    + FromStr<Err = &'static str>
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

fn check_recommender<'a>() {
    let _: fn(&'a Scores, RatingRange) -> Recommender<'a> = Recommender::new;
    let _: fn(&Recommender<'a>, Option<usize>, Option<usize>) -> f64 = Recommender::predict;
    let _: fn(&Recommender<'a>, usize, usize) -> f64 = Recommender::liking;
    fn traits<'a>(value: Recommender<'a>) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_salsa() {
    let _ = |value: &Salsa| {
        let _: u32 = value.iterations;
    };
    fn traits(
        value: Salsa,
    ) -> impl Algorithm
    + Args
    + Clone
    + Debug
    + Default
    + FromArgMatches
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

fn check_sssp() {
    let _ = |value: &Sssp| {
        let _: String = value.source;
        let _: Option<u32> = value.iterations;
    };
    fn traits(
        value: Sssp,
    ) -> impl Algorithm
    + Args
    + Clone
    + Debug
    + Default
    + FromArgMatches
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

fn check_wcc() {
    let _ = |value: &Wcc| {
        let _: Option<u32> = value.iterations;
    };
    fn traits(
        value: Wcc,
    ) -> impl Algorithm
    + Args
    + Clone
    + Debug
    + Default
    + FromArgMatches
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + VertexProgram<State = f64, Message = f64, Totals = ()>
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_peel_community() {
    let _ = |value: &Community| {
        let _: f64 = value.density;
        let _: Vec<String> = value.vertices;
    };
    fn traits(
        value: Community,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Serialize + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_peel_joined() {
    let _ = |value: &Joined| {
        let _: Weighed = value.weighed;
        let _: Graph = value.graph;
        let _: Vec<Option<u32>> = value.public_numbers;
    };
    fn traits(value: Joined) -> impl RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_peel_metric() {
    let _ = |value: Metric| match value {
        Metric::Dg | Metric::Dw | Metric::Fd => {}
        _ => {}
    };
    const _: [Metric; 3] = Metric::ALL;
    fn traits(
        value: Metric,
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
    + ValueEnum
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_peel_peel_rounds() {
    let _: fn(Thresholds) -> _ = PeelRounds;
    fn traits(
        value: PeelRounds,
    ) -> impl Algorithm
    + Clone
    + Debug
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

fn check_peel_peel_shards() {
    let _ = |value: &PeelShards| {
        let _: Metric = value.metric;
        let _: bool = value.bipartite;
        let _: f64 = value.eta;
        let _: Option<String> = value.private;
        let _: Option<String> = value.owner;
    };
    let _: fn(&Scores) -> (Rounds, u32, f64) = PeelShards::densest;
    fn homes(scores: &Scores) -> impl Iterator<Item = Option<u8>> {
        PeelShards::homes(scores)
    }
    fn traits(
        value: PeelShards,
    ) -> impl Algorithm
    + Args
    + Clone
    + Debug
    + FromArgMatches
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

fn check_peel_peeling() {
    let _ = |value: &Peeling| {
        let _: Metric = value.metric;
        let _: bool = value.bipartite;
        let _: Vec<f64> = value.vertex_weights;
    };
    fn traits(
        value: Peeling,
    ) -> impl Clone
    + Debug
    + Default
    + PublicPrivate<Partial = Index, Answer = Community>
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_peel_raise_rounds() {
    let _: fn(Thresholds) -> _ = RaiseRounds;
    fn traits(
        value: RaiseRounds,
    ) -> impl Algorithm
    + Clone
    + Debug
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

fn check_peel_repeeled<'a>() {
    let _: fn(&Repeeled<'static>) -> f64 = Repeeled::density;
    let _: fn(&Repeeled<'static>) -> usize = Repeeled::new_vertices;
    let _: fn(&Repeeled<'static>) -> Community = Repeeled::community;
    fn order<'this>(this: &'this Repeeled<'static>) -> impl DoubleEndedIterator<Item = &'this str> {
        Repeeled::order(this)
    }
    fn traits<'a>(value: Repeeled<'a>) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_peel_rounds() {
    let _: fn(&Scores) -> Rounds = Rounds::new;
    let _: for<'this> fn(&'this Rounds) -> &'this [u32] = Rounds::rounds;
    let _: fn(&Rounds, &Weighed) -> (u32, f64) = Rounds::densest;
    let _: fn(&Rounds, &Weighed, &Graph) -> Result<Joined, String> = Rounds::join;
    let _: fn(&Rounds, &Weighed, Thresholds) -> Vec<u8> = Rounds::to_bytes;
    let _: fn(&Path, &Weighed, Thresholds) -> Result<Option<Rounds>, InputError> = Rounds::open;
    fn traits(
        value: Rounds,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_peel_thresholds() {
    let _: fn(&Weighed, f64) -> Result<Thresholds, String> = Thresholds::new;
    fn traits(
        value: Thresholds,
    ) -> impl Clone
    + Copy
    + Debug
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

fn check_peel_weighed() {
    let _: fn(&Weighed) -> Vec<(u64, u32)> = Weighed::greedy_order;
    let _: fn(&Weighed) -> Graph = Weighed::for_rounds;
    let _: fn(&Graph, &Peeling) -> Result<Weighed, String> = Weighed::new;
    let _: for<'this> fn(&'this Weighed) -> &'this Graph = Weighed::graph;
    let _: fn(&Weighed, &Graph) -> Result<(Weighed, Vec<Origin>), String> = Weighed::joined;
    fn traits(
        value: Weighed,
    ) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_ppg_answers<T>() {
    let _ = |value: &Answers<T>| {
        let _: Vec<T> = value.answers;
        let _: Vec<String> = value.notes;
    };
    fn traits<T>(value: Answers<T>) -> impl Send
    where
        T: Send,
    {
        value
    }
    fn traits_1<T>(value: Answers<T>) -> impl Sync
    where
        T: Sync,
    {
        value
    }
    fn traits_2<T>(value: Answers<T>) -> impl Unpin
    where
        T: Unpin,
    {
        value
    }
    fn traits_3<T>(value: Answers<T>) -> impl UnwindSafe
    where
        T: UnwindSafe,
    {
        value
    }
    fn traits_4<T>(value: Answers<T>) -> impl RefUnwindSafe
    where
        T: RefUnwindSafe,
    {
        value
    }
    fn traits_5<T: Debug>(value: Answers<T>) -> impl Debug {
        value
    }
    fn traits_6<T: Clone>(value: Answers<T>) -> impl Clone {
        value
    }
    fn traits_7<T: PartialEq>(value: Answers<T>) -> impl PartialEq {
        value
    }
    fn traits_8<T>(value: Answers<T>) -> impl Serialize
    where
        T: Serialize,
    {
        value
    }
}

fn check_ppg_blinks() {
    let _: fn(Terms) -> _ = Blinks;
    fn traits(
        value: Blinks,
    ) -> impl Clone
    + Debug
    + PublicPrivate<
        Private,
        Searcher<'static>,
        Partial = Vec<PrivateDistances>,
        Answer = Answers<Tree>,
    > + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_ppg_centres() {
    let _ = |value: Centres| match value {
        Centres::Pagerank | Centres::Random => {}
        _ => {}
    };
    fn traits(
        value: Centres,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe
    + ValueEnum {
        value
    }
}

fn check_ppg_clique() {
    let _ = |value: &Clique| {
        let _: f64 = value.score;
        let _: Vec<String> = value.vertices;
        let _: Vec<Vec<f64>> = value.distances;
        let _: Vec<Vec<bool>> = value.exact;
        let _: Sides = value.sides;
    };
    fn traits(
        value: Clique,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Serialize + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_ppg_index() {
    fn repeel<'a>(
        this: &'a Index,
        metric: Metric,
        private: &'a Graph,
    ) -> Result<Repeeled<'a>, String> {
        Index::repeel(this, metric, private)
    }
    let _: fn(&Graph, &Peeling) -> Result<Index, String> = Index::build;
    let _: fn(&Graph, &Peeling, &Keywords, Sketching) -> Result<Index, String> =
        Index::with_keywords;
    let _: fn(&Path) -> Result<Index, InputError> = Index::open;
    let _: fn(&Index, &mut dyn Write) -> std::io::Result<()> = Index::write;
    let _: fn(&Index) -> u64 = Index::byte_count;
    let _: fn(&Index) -> usize = Index::vertex_count;
    let _: fn(&Index) -> bool = Index::is_bipartite;
    let _: fn(&Index) -> bool = Index::is_weighted;
    let _: fn(&Index) -> usize = Index::sketch_entries;
    let _: fn(&Index, &str, &str) -> Option<f64> = Index::estimate;
    fn traits(value: Index) -> impl Send + Sync + Unpin {
        value
    }
}

fn check_ppg_knk() {
    let _ = |value: &Knk| {
        let _: String = value.vertex;
        let _: String = value.keyword;
        let _: usize = value.top;
        let _: Option<f64> = value.max_distance;
    };
    fn new(vertex: impl Into<String>, keyword: impl Into<String>, top: usize) -> Knk {
        Knk::new(vertex, keyword, top)
    }
    fn traits(
        value: Knk,
    ) -> impl Clone
    + Debug
    + PublicPrivate<Private, Searcher<'static>, Partial = PrivateDistances, Answer = Nearest>
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_ppg_method() {
    let _ = |value: Method| match value {
        Method::Bounded | Method::Plain | Method::Sketch => {}
        _ => {}
    };
    fn traits(
        value: Method,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_ppg_nearest() {
    let _ = |value: &Nearest| {
        let _: Vec<String> = value.vertices;
        let _: Vec<f64> = value.distances;
        let _: Vec<bool> = value.exact;
        let _: Sides = value.sides;
        let _: Vec<String> = value.notes;
    };
    fn traits(
        value: Nearest,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Serialize + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_ppg_private() {
    fn traits(value: Private) -> impl Unpin + UnwindSafe {
        value
    }
    fn traits_1(
        value: Blinks,
    ) -> impl PublicPrivate<
        Private,
        Searcher<'static>,
        Partial = Vec<PrivateDistances>,
        Answer = Answers<Tree>,
    > {
        value
    }
    fn traits_2(
        value: Knk,
    ) -> impl PublicPrivate<Private, Searcher<'static>, Partial = PrivateDistances, Answer = Nearest>
    {
        value
    }
    fn traits_3(
        value: RClique,
    ) -> impl PublicPrivate<
        Private,
        Searcher<'static>,
        Partial = Vec<PrivateDistances>,
        Answer = Answers<Clique>,
    > {
        value
    }
}

fn check_ppg_private_distances() {
    fn traits(value: PrivateDistances) -> impl Clone + RefUnwindSafe + Unpin + UnwindSafe {
        value
    }
}

fn check_ppg_public_private<First, Second>() {
    struct Required<T>(*mut T);
    impl<First, Second, Any, AnyPartial, AnyAnswer> PublicPrivate<First, Second>
        for Required<(Any, AnyPartial, AnyAnswer)>
    {
        type Partial = AnyPartial;
        type Answer = AnyAnswer;
        fn peval(&self, _: &First) -> Result<Self::Partial, String> {
            unreachable!()
        }
        fn inceval(&self, _: &Self::Partial, _: &Second) -> Result<Self::Answer, String> {
            unreachable!()
        }
    }
    fn traits(value: Peeling) -> impl PublicPrivate<Partial = Index, Answer = Community> {
        value
    }
    fn traits_1(
        value: Blinks,
    ) -> impl PublicPrivate<
        Private,
        Searcher<'static>,
        Partial = Vec<PrivateDistances>,
        Answer = Answers<Tree>,
    > {
        value
    }
    fn traits_2(
        value: Knk,
    ) -> impl PublicPrivate<Private, Searcher<'static>, Partial = PrivateDistances, Answer = Nearest>
    {
        value
    }
    fn traits_3(
        value: RClique,
    ) -> impl PublicPrivate<
        Private,
        Searcher<'static>,
        Partial = Vec<PrivateDistances>,
        Answer = Answers<Clique>,
    > {
        value
    }
}

fn check_ppg_rclique() {
    let _ = |value: &RClique| {
        let _: Terms = value.terms;
        let _: Duration = value.patience;
    };
    let _: fn(Terms) -> RClique = RClique::new;
    fn traits(
        value: RClique,
    ) -> impl Clone
    + Debug
    + PublicPrivate<
        Private,
        Searcher<'static>,
        Partial = Vec<PrivateDistances>,
        Answer = Answers<Clique>,
    > + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_ppg_searcher<'a>() {
    let _: fn(&'a Index, &Graph, &Keywords, Method) -> Result<Searcher<'a>, String> = Searcher::new;
    fn answer<'a, Q: PublicPrivate<Private, Searcher<'a>>>(
        this: &Searcher<'a>,
        query: &Q,
    ) -> Result<Q::Answer, String> {
        Searcher::answer::<Q>(this, query)
    }
    let _: fn(&Searcher<'a>) -> usize = Searcher::portal_count;
    fn traits<'a>(value: Searcher<'a>) -> impl Unpin + UnwindSafe {
        value
    }
    fn traits_1(
        value: Blinks,
    ) -> impl PublicPrivate<
        Private,
        Searcher<'static>,
        Partial = Vec<PrivateDistances>,
        Answer = Answers<Tree>,
    > {
        value
    }
    fn traits_2(
        value: Knk,
    ) -> impl PublicPrivate<Private, Searcher<'static>, Partial = PrivateDistances, Answer = Nearest>
    {
        value
    }
    fn traits_3(
        value: RClique,
    ) -> impl PublicPrivate<
        Private,
        Searcher<'static>,
        Partial = Vec<PrivateDistances>,
        Answer = Answers<Clique>,
    > {
        value
    }
}

fn check_ppg_sides() {
    let _ = |value: &Sides| {
        let _: Vec<String> = value.private;
        let _: Vec<String> = value.portals;
    };
    fn traits(
        value: Sides,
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

fn check_ppg_sketching() {
    let _ = |value: &Sketching| {
        let _: usize = value.size;
        let _: Centres = value.centres;
    };
    fn traits(
        value: Sketching,
    ) -> impl Args
    + Clone
    + Copy
    + Debug
    + Default
    + FromArgMatches
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_ppg_terms() {
    let _ = |value: &Terms| {
        let _: Vec<String> = value.keywords;
        let _: usize = value.top;
        let _: Option<f64> = value.max_distance;
        let _: bool = value.spans_both;
    };
    fn new(keywords: impl IntoIterator<Item = impl Into<String>>) -> Terms {
        Terms::new(keywords)
    }
    fn traits(
        value: Terms,
    ) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_ppg_tree() {
    let _ = |value: &Tree| {
        let _: String = value.root;
        let _: f64 = value.score;
        let _: Vec<String> = value.vertices;
        let _: Vec<f64> = value.distances;
        let _: Vec<bool> = value.exact;
        let _: Sides = value.sides;
    };
    fn traits(
        value: Tree,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Serialize + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_functions_and_constants() {
    const _: usize = pregion_algorithms::ppg::MAX_ANSWERS;
    const _: usize = pregion_algorithms::ppg::MAX_QUERY_KEYWORDS;
}
