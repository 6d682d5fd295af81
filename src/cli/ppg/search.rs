//! `pregion ppg knk`, `blinks` and `rclique`.

use std::path::PathBuf;
use std::time::Duration;

use pregion_algorithms::peel::Metric;
use pregion_algorithms::ppg::{Blinks, Index, Knk, MAX_ANSWERS, Method, RClique, Searcher, Terms};
use pregion_engine::Error;
use pregion_graph::{Duplicates, Keywords};
use serde::Serialize;
use serde_json::json;

use crate::cli::queries::{self, Queries};
use crate::cli::terminal::{print_notes, print_status};
use crate::input::duplicates;
use crate::input::peeling::{PrivateGraphFormat, RULE_FOR_SEARCH, check_merges, empty_graph};
use crate::output::text;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// What `ppg index` wrote
    #[arg(long, value_name = "INDEX")]
    index: PathBuf,
    /// The private edge list [default: the public graph alone]
    #[arg(long, value_name = "FILE")]
    private: Option<PathBuf>,
    /// Private keywords: rows of a vertex and its keywords, or a JSON object from vertex to keywords
    #[arg(long, value_name = "FILE")]
    private_keywords: Option<PathBuf>,
    /// What repeated private edges become: first, sum, mean, min or max
    #[arg(long, value_name = "RULE", default_value_t = RULE_FOR_SEARCH)]
    duplicates: Duplicates,
    #[command(flatten)]
    queries: Queries,
    /// Leave out answers with any distance above this
    #[arg(long, value_name = "D", value_parser = distance)]
    max_distance: Option<f64>,
    /// Use plain search of the joined graph; the default is exact too, and faster
    #[arg(long, conflicts_with = "sketch")]
    exact: bool,
    /// Take public distances from the sketches alone, as upper bounds
    #[arg(long)]
    sketch: bool,
}

#[derive(clap::Args)]
pub(crate) struct TermOptions {
    #[command(flatten)]
    search: Options,
    /// How many answers to give for each query
    #[arg(long, value_name = "K", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=MAX_ANSWERS as i64))]
    top: u32,
    /// Also give answers that lie wholly in one of the two graphs
    #[arg(long)]
    any: bool,
}

pub(super) fn knk(options: &Options) -> Result<(), Error> {
    options.answer_each(|searcher, line| {
        let (vertex, keyword, top) = queries::nearest_keyword(line)?;
        let mut query = Knk::new(vertex, keyword, top);
        query.max_distance = options.max_distance;
        searcher.answer(&query).map_err(Error::Refused)
    })
}

pub(super) fn blinks(options: &TermOptions) -> Result<(), Error> {
    options.search.answer_each(|searcher, line| {
        searcher.answer(&Blinks(options.terms(line)?)).map_err(Error::Refused)
    })
}

pub(super) fn rclique(options: &TermOptions, seconds: u32) -> Result<(), Error> {
    options.search.answer_each(|searcher, line| {
        let mut query = RClique::new(options.terms(line)?);
        query.patience = Duration::from_secs(seconds.into());
        searcher.answer(&query).map_err(Error::Refused)
    })
}

impl TermOptions {
    fn terms(&self, line: &str) -> Result<Terms, Error> {
        let mut terms = Terms::new(queries::fields(line)?);
        terms.top = self.top as usize;
        terms.max_distance = self.search.max_distance;
        terms.spans_both = !self.any;
        Ok(terms)
    }
}

impl Options {
    fn answer_each<T: Serialize>(
        &self,
        answer: impl Fn(&Searcher, &str) -> Result<T, Error>,
    ) -> Result<(), Error> {
        check_merges(Some(self.duplicates))?;
        let lines = self.queries.read()?;
        let index = Index::open(&self.index)?;
        print_notes(duplicates::warning_for_index(&index, self.duplicates));
        let searcher = self.searcher(&index)?;
        queries::print_answers(&lines, lines.iter().map(|line| Ok(json!(answer(&searcher, line)?))))
    }

    fn searcher<'a>(&self, index: &'a Index) -> Result<Searcher<'a>, Error> {
        let encoding = self.queries.encoding;
        // Distances take weights as the metric DW does.
        let format = PrivateGraphFormat {
            encoding,
            is_bipartite: index.is_bipartite(),
            metric: Metric::Dw,
            is_public_weighted: index.is_weighted(),
            duplicates: self.duplicates,
        };
        let mut private = match &self.private {
            Some(path) => format.read(path)?,
            None => empty_graph(),
        };
        let keywords = match self
            .private_keywords
            .as_ref()
            .map(|path| Keywords::read(&mut private, path, encoding))
        {
            Some(Err(error)) if !error.has_no_rows() => return Err(error.into()),
            read => read.and_then(Result::ok).unwrap_or_default(),
        };
        let method = match (self.exact, self.sketch) {
            (true, _) => Method::Plain,
            (_, true) => Method::Sketch,
            _ => Method::Bounded,
        };
        let searcher = Searcher::new(index, &private, &keywords, method).map_err(Error::Refused)?;

        let vertices = text::counted(private.ids().len() as u64, "vertex", "vertices");
        let edges = text::counted(private.edge_count(), "edge", "edges");
        let portals = text::counted(searcher.portal_count() as u64, "portal", "portals");
        let weights = if private.incoming().is_weighted() { " with weights" } else { "" };
        let notes = text::bracketed(private.notes().iter().chain(keywords.notes()));
        print_status(&format!(
            "The private graph has {vertices}, {edges}{weights} and {portals}{notes}"
        ));
        Ok(searcher)
    }
}

fn distance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&distance: &f64| distance >= 0.0)
        .ok_or("expected a number of 0 or more")
}
