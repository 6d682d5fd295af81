use std::collections::{HashMap, HashSet};

use pregion_engine::Error;
use pregion_graph::Decimals;
use pregion_graph::store::Names;
use pregion_tables::quoted;
use serde::Serialize;

use super::entry::{Place, Sealed, Seals};
use super::{MAX_NEAREST, Query, Ranking, Route};
use crate::client::{broken, records};
use crate::folders::{FIRST_OWNED, Owned};
use crate::secret::Purpose;
use crate::{Client, Scheme, protocol, require};

/// In place of a column, for a keyword that is not frequent.
pub(super) const RARE: u32 = u32::MAX;

/// The nearest vertices with a keyword.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Nearest {
    /// Nearest first.
    pub vertices: Vec<String>,
    /// How far each is.
    pub distances: Vec<f64>,
    /// If not, distances are upper bounds, and nearer vertices may be missing.
    pub exact: bool,
    /// How many paths the server returned.
    pub candidates: usize,
    /// Why there may be fewer than were asked for.
    pub notes: Vec<String>,
}

/// What the owner keeps beside the vertices' ids.
pub(crate) struct Vocabulary<'a> {
    /// The decimal places of a step, and whether the graph is undirected.
    facts: &'a [i32],
    keywords: Names<'a>,
    columns: &'a [u32],
}

impl<'a> Vocabulary<'a> {
    pub fn of(Owned { store, .. }: &'a Owned) -> Self {
        Self {
            facts: store.get(FIRST_OWNED),
            keywords: store.names(FIRST_OWNED + 1),
            columns: store.get(FIRST_OWNED + 3),
        }
    }

    pub fn is_consistent(&self) -> bool {
        self.facts.len() == 2
            && self.keywords.is_consistent()
            && self.columns.len() == self.keywords.count()
    }
}

impl Client {
    /// The `count` vertices with `keyword` that have the shortest paths from `vertex`.
    pub fn nearest(
        &self,
        vertex: &str,
        keyword: &str,
        count: usize,
        ranking: Ranking,
    ) -> Result<Nearest, Error> {
        self.expect(Scheme::Nearest)?;
        require((1..=MAX_NEAREST).contains(&count), || {
            format!("k must be from 1 to {MAX_NEAREST}")
        })?;
        let (start, secret, ids) =
            (self.owned.find(vertex)?, &self.owned.secret, self.owned.vertices());
        let Vocabulary { facts, keywords, columns } = Vocabulary::of(&self.owned);
        let mut answer = Nearest { exact: ranking == Ranking::Exact, ..Nearest::default() };
        let found = keywords.find(&self.owned.normalisation().apply(keyword));
        let Ok(number) = found.map(|number| number as usize) else {
            answer.notes.push(format!("no vertex has the keyword {}", quoted(keyword)));
            return Ok(answer);
        };
        let (route, place) = match columns[number] {
            RARE => (Route::Forward, if facts[1] == 0 { Place::InLabel } else { Place::OutLabel }),
            column => (
                Route::ForwardBackward { links: secret.token(Purpose::Links, start), column },
                Place::Backward,
            ),
        };
        let (label, keyword) =
            (secret.token(Purpose::OutLabel, start), secret.token(Purpose::Keyword, number));
        let query = Query { label, keyword, route, count: count as u32, ranking };

        let (seals, mut shortest) = (Seals::new(secret), HashMap::new());
        let mut paths = HashSet::new();
        self.ask(&protocol::Query::Nearest(query), |part| {
            for &pair in records::<{ 2 * size_of::<Sealed>() }>(part)? {
                let [first, second]: [Sealed; 2] = bytemuck::cast(pair);
                let (first, second) =
                    (seals.open(Place::OutLabel, first), seals.open(place, second));
                if first.vertex as usize != start
                    || first.centre != second.centre
                    || second.vertex as usize >= ids.count()
                {
                    return Err(broken("its reply holds a path that the owner did not seal"));
                }
                if !paths.insert((second.centre, second.vertex)) {
                    return Err(broken("its reply repeats a path"));
                }
                let known = shortest.entry(second.vertex).or_insert(u64::MAX);
                *known = first.steps.saturating_add(second.steps).min(*known);
                answer.candidates += 1;
            }
            Ok(true)
        })?;
        let mut found = Vec::from_iter(shortest.into_iter().map(|(vertex, steps)| (steps, vertex)));
        found.sort_unstable();
        let shown =
            |(steps, vertex)| (ids.get(vertex).to_owned(), Decimals(facts[0]).distance(steps));
        (answer.vertices, answer.distances) = found.into_iter().take(count).map(shown).unzip();
        Ok(answer)
    }
}
