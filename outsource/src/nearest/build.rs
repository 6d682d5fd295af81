//! The paper's four indexes, all in one multimap: each rare keyword's vertices, each vertex's
//! label, each centre's backward label, and its keyword trees.

use std::cmp::Reverse;

use pregion_engine::Error;
use pregion_graph::store::Normalisation;
use pregion_graph::{Decimals, Graph, Keywords};
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::client::RARE;
use super::entry::{Encrypter, Place, Plain};
use super::keyword_tree::KeywordTree;
use crate::hops::{self, Hop};
use crate::multimap::{self, Page};
use crate::secret::{Purpose, Secret};
use crate::{Outsourced, Scheme, require};

const MOST_VERTICES: usize = 500_000;
/// Each takes about 300 bytes of the index, and twice that while it is built.
const MOST_LABEL_ENTRIES: usize = 20_000_000;
/// Each adds a bit to every entry of a backward label.
const MOST_FREQUENT_KEYWORDS: usize = 256;

impl Outsourced {
    /// For the nearest vertices with a keyword, along edges of any weight from 0 up.
    pub fn nearest(graph: &Graph, keywords: &Keywords) -> Result<Self, Error> {
        let keywords = &*keywords.normalised(Normalisation::Nfc);
        let (count, holders) = (graph.ids().len(), keywords.holders());
        require(count <= MOST_VERTICES, || {
            format!("the graph has {count} vertices, and the limit is {MOST_VERTICES}")
        })?;
        require(holders.neighbours().iter().all(|&holder| (holder as usize) < count), || {
            "the keywords are another graph's".to_owned()
        })?;
        let mut weights =
            (0..count).flat_map(|vertex| graph.incoming().edges(vertex)).map(|edge| edge.1);
        require(weights.all(|weight| (0.0..f64::INFINITY).contains(&weight)), || {
            "weights must be 0 or more".to_owned()
        })?;

        let mut built = Self::new(Scheme::Nearest, graph.ids())?;
        let (secret, scale) = (&built.secret, Decimals::of(graph.incoming()));
        let labels = hops::with_distances(
            graph,
            scale,
            &secret.pseudonyms("ties", count),
            MOST_LABEL_ENTRIES,
        );
        let labels = labels.ok_or_else(|| {
            Error::Refused(format!(
                "the labels would pass the limit of {MOST_LABEL_ENTRIES} entries"
            ))
        })?;
        let all_hops = || labels.incoming.iter().chain(&labels.outgoing).flatten();

        let frequent = frequent(keywords, secret);
        let (mut columns, mut held) = (vec![RARE; holders.row_count()], vec![Vec::new(); count]);
        for (column, &keyword) in frequent.iter().enumerate() {
            columns[keyword] = column as u32;
            holders.row(keyword).iter().for_each(|&holder| held[holder as usize].push(column));
        }
        let sealer = Sealer {
            secret,
            encrypter: Encrypter::new(secret, all_hops().map(|hop| hop.steps)),
            vertex_names: secret.pseudonyms("vertices", count),
            centre_names: secret.pseudonyms("centres", count),
            is_undirected: graph.is_undirected(),
        };
        let backward = hops::by_centre(&labels.incoming, count, |vertex, hop| {
            (!held[vertex].is_empty()).then(|| (hop.centre, plain(vertex, hop)))
        });
        let outgoing = if graph.is_undirected() { &labels.incoming } else { &labels.outgoing };
        let rare = (0..columns.len()).into_par_iter().filter(|&keyword| columns[keyword] == RARE);
        let pages =
            (rare.map(|keyword| sealer.holders(keyword, holders.row(keyword))))
                .chain((0..count).into_par_iter().map(|vertex| {
                    sealer.labels(vertex, &outgoing[vertex], &labels.incoming[vertex])
                }))
                .chain(
                    backward
                        .into_par_iter()
                        .enumerate()
                        .map(|(centre, hops)| sealer.backward(centre, hops, &frequent, &held)),
                );
        multimap::store(pages.flatten_iter().collect(), &mut built.hosted);

        built.owned.push(vec![scale.0, graph.is_undirected().into()]);
        built.owned.push_names(keywords.names());
        built.facts = vec![format!(
            "{} label entries; {} of {} keyword(s) count as frequent",
            all_hops().count(),
            frequent.len(),
            columns.len()
        )];
        built.owned.push(columns);
        Ok(built.finish())
    }
}

/// The paper's rule: the square root of the number of keywords. They come in a random order.
fn frequent(keywords: &Keywords, secret: &Secret) -> Vec<usize> {
    let mut numbers = Vec::from_iter(0..keywords.names().len());
    numbers.sort_by_key(|&keyword| Reverse(keywords.holders().row(keyword).len()));
    numbers.truncate(numbers.len().isqrt().min(MOST_FREQUENT_KEYWORDS));
    numbers.shuffle(&mut secret.coins("columns", 0));
    numbers
}

fn plain(vertex: usize, hop: &Hop) -> Plain {
    Plain { vertex: vertex as u32, centre: hop.centre, steps: hop.steps }
}

struct Sealer<'a> {
    secret: &'a Secret,
    encrypter: Encrypter,
    vertex_names: Vec<u32>,
    centre_names: Vec<u32>,
    /// Then a vertex's out-label serves as its in-label too.
    is_undirected: bool,
}

impl Sealer<'_> {
    fn holders(&self, keyword: usize, holders: &[u32]) -> Vec<Page> {
        let side = if self.is_undirected { Purpose::OutLabel } else { Purpose::InLabel };
        let mut tokens =
            Vec::from_iter(holders.iter().map(|&holder| self.secret.token(side, holder as usize)));
        // In the order of ids, they would give that order away.
        tokens.sort_unstable();
        multimap::seal(&self.secret.token(Purpose::Keyword, keyword), tokens.as_flattened())
    }

    fn labels(&self, vertex: usize, outgoing: &[Hop], incoming: &[Hop]) -> Vec<Page> {
        let mut coins = self.secret.coins("labels", vertex);
        let seal = |purpose, list: &[u8]| multimap::seal(&self.secret.token(purpose, vertex), list);
        let mut encrypted = |place, label: &[Hop]| {
            let mut hops = Vec::from_iter(label.iter().map(|hop| plain(vertex, hop)));
            (
                self.encrypter.list(
                    place,
                    &mut hops,
                    |hop| self.centre_names[hop.centre as usize],
                    &mut coins,
                ),
                hops,
            )
        };
        let (list, hops) = encrypted(Place::OutLabel, outgoing);
        let links = Vec::from_iter(
            hops.iter().map(|hop| self.secret.token(Purpose::Centre, hop.centre as usize)),
        );
        let mut pages =
            [seal(Purpose::OutLabel, &list), seal(Purpose::Links, links.as_flattened())].concat();
        if !self.is_undirected {
            pages.extend(seal(Purpose::InLabel, &encrypted(Place::InLabel, incoming).0));
        }
        pages
    }

    /// `held` has each vertex's keywords, by their places in `frequent`.
    fn backward(
        &self,
        centre: usize,
        mut hops: Vec<Plain>,
        frequent: &[usize],
        held: &[Vec<usize>],
    ) -> Vec<Page> {
        let name = |hop: &Plain| self.vertex_names[hop.vertex as usize];
        let list = self.encrypter.list(
            Place::Backward,
            &mut hops,
            name,
            &mut self.secret.coins("backward", centre),
        );
        let mut trees = Vec::from_iter(frequent.iter().map(|_| KeywordTree::new(hops.len())));
        for (entry, hop) in hops.iter().enumerate() {
            held[hop.vertex as usize].iter().for_each(|&column| trees[column].mark(entry));
        }
        let (link, mut masked) = (self.secret.token(Purpose::Centre, centre), Vec::new());
        for (tree, &keyword) in trees.iter_mut().zip(frequent) {
            tree.mask(&self.secret.token(Purpose::Keyword, keyword), &link);
            masked.extend(tree.bytes());
        }
        let [label_token, trees_token] = super::centre_tokens(&link);
        [multimap::seal(&label_token, &list), multimap::seal(&trees_token, &masked)].concat()
    }
}
