//! Builds the index for nearest-keyword queries.
//!
//! The paper's four indexes all go into one multimap: each rare keyword's vertices, each vertex's
//! labels, each centre's backward label, and each centre's keyword trees.

use std::cmp::Reverse;

use pregion_common::Error;
use pregion_graph::store::Normalisation;
use pregion_graph::{Decimals, Graph, Keywords};
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::entry::LabelEncryptor;
use super::hop_cipher::{LabelKind, PlainHop};
use super::keyword_tree::KeywordTree;
use super::owner_data::{NO_TREE, OwnerData};
use super::query::CentreTokens;
use crate::folders::Outsourced;
use crate::multimap::{self, Page};
use crate::scheme::Scheme;
use crate::secret::{Purpose, Secret, Token};
use crate::two_hop::{Hop, TwoHopLabels, distance_labels};

const MAX_VERTICES: usize = 500_000;
/// Each takes about 300 bytes of the index, and twice that while it is built.
const MAX_LABEL_ENTRIES: usize = 20_000_000;
/// Each adds a bit to every entry of a backward label.
const MAX_FREQUENT_KEYWORDS: usize = 256;

impl Outsourced {
    /// Builds an index for the [nearest vertices with a keyword](crate::Client::nearest). An edge's
    /// weight is its length, and must be 0 or more.
    pub fn nearest(graph: &Graph, keywords: &Keywords) -> Result<Self, Error> {
        let keywords = &*keywords.normalised(Normalisation::Nfc);
        check_input(graph, keywords)?;
        let vertex_count = graph.ids().len();
        let mut built = Self::begin(Scheme::Nearest, graph.ids())?;
        let secret = &built.secret;

        let scale = Decimals::of(graph.incoming());
        let tie_breakers = secret.permutation("ties", vertex_count);
        let Some(labels) = distance_labels(graph, scale, &tie_breakers, MAX_LABEL_ENTRIES) else {
            return Err(Error::Refused(format!(
                "the labels would pass the limit of {MAX_LABEL_ENTRIES} entries"
            )));
        };
        let frequent = FrequentKeywords::choose(keywords, vertex_count, secret);
        let encryptor = IndexEncryptor {
            secret,
            keywords,
            frequent: &frequent,
            labels: &labels,
            is_undirected: graph.is_undirected(),
            label_encryptor: LabelEncryptor::new(secret, labels.entries().map(|hop| hop.distance)),
            vertex_pseudonyms: secret.permutation("vertices", vertex_count),
            centre_pseudonyms: secret.permutation("centres", vertex_count),
        };
        multimap::write(encryptor.all_pages(), &mut built.server_store);

        built.facts = vec![format!(
            "{} label entries; {} of {} keyword(s) count as frequent",
            labels.entries().count(),
            frequent.keyword_of_tree.len(),
            frequent.tree_of_keyword.len()
        )];
        OwnerData::write(&mut built.owner_store, graph, scale, keywords, frequent.tree_of_keyword);
        Ok(built.finish())
    }
}

fn check_input(graph: &Graph, keywords: &Keywords) -> Result<(), Error> {
    let count = graph.ids().len();
    if count > MAX_VERTICES {
        return Err(Error::Refused(format!(
            "the graph has {count} vertices, and the limit is {MAX_VERTICES}"
        )));
    }
    if keywords.holders().neighbours().iter().any(|&vertex| vertex as usize >= count) {
        return Err(Error::Refused("the keywords are another graph's".to_owned()));
    }
    let mut edges = (0..count).flat_map(|vertex| graph.incoming().edges(vertex));
    if !edges.all(|(_, weight)| weight.is_finite() && weight >= 0.0) {
        return Err(Error::Refused("weights must be 0 or more".to_owned()));
    }
    Ok(())
}

/// The keywords that get a keyword tree at every centre. Their trees are numbered from 0.
struct FrequentKeywords {
    keyword_of_tree: Vec<usize>,
    /// `NO_TREE` for a rare keyword.
    tree_of_keyword: Vec<u32>,
    /// For each vertex, the trees of its frequent keywords.
    trees_of_vertex: Vec<Vec<usize>>,
}

impl FrequentKeywords {
    /// The paper's rule: of W keywords, the √W most common are frequent.
    fn choose(keywords: &Keywords, vertex_count: usize, secret: &Secret) -> Self {
        let vertices_with = keywords.holders();
        let keyword_count = keywords.names().len();
        let mut keyword_of_tree: Vec<usize> = (0..keyword_count).collect();
        keyword_of_tree.sort_by_key(|&keyword| Reverse(vertices_with.row(keyword).len()));
        keyword_of_tree.truncate(keyword_count.isqrt().min(MAX_FREQUENT_KEYWORDS));
        // The server sees a query's tree number, which must not tell it how common the keyword is.
        keyword_of_tree.shuffle(&mut secret.rng("columns", 0));

        let mut tree_of_keyword = vec![NO_TREE; vertices_with.row_count()];
        let mut trees_of_vertex = vec![Vec::new(); vertex_count];
        for (tree, &keyword) in keyword_of_tree.iter().enumerate() {
            tree_of_keyword[keyword] = tree as u32;
            for &vertex in vertices_with.row(keyword) {
                trees_of_vertex[vertex as usize].push(tree);
            }
        }
        Self { keyword_of_tree, tree_of_keyword, trees_of_vertex }
    }
}

/// Makes the pages of the multimap.
struct IndexEncryptor<'a> {
    secret: &'a Secret,
    keywords: &'a Keywords,
    frequent: &'a FrequentKeywords,
    labels: &'a TwoHopLabels<Hop>,
    /// If so, each vertex has one label for both directions, which is stored as its out-label.
    is_undirected: bool,
    label_encryptor: LabelEncryptor,
    vertex_pseudonyms: Vec<u32>,
    centre_pseudonyms: Vec<u32>,
}

impl IndexEncryptor<'_> {
    fn all_pages(&self) -> Vec<Page> {
        let tree_of_keyword = &self.frequent.tree_of_keyword;
        let keyword_pages = (0..tree_of_keyword.len())
            .into_par_iter()
            .filter(|&keyword| tree_of_keyword[keyword] == NO_TREE)
            .map(|keyword| self.rare_keyword_pages(keyword));
        let vertex_pages =
            (0..self.labels.incoming.len()).into_par_iter().map(|vertex| self.vertex_pages(vertex));
        let centre_pages = self
            .backward_labels()
            .into_par_iter()
            .enumerate()
            .map(|(centre, hops)| self.centre_pages(centre, hops));
        keyword_pages.chain(vertex_pages).chain(centre_pages).flatten_iter().collect()
    }

    /// For each centre, its hops to the vertices that have a frequent keyword.
    fn backward_labels(&self) -> Vec<Vec<PlainHop>> {
        let mut backward_labels = vec![Vec::new(); self.labels.incoming.len()];
        for (vertex, in_label) in self.labels.incoming.iter().enumerate() {
            if self.frequent.trees_of_vertex[vertex].is_empty() {
                continue;
            }
            for hop in in_label {
                backward_labels[hop.centre as usize].push(PlainHop::new(vertex, hop));
            }
        }
        backward_labels
    }

    /// The tokens for the in-labels of the vertices that have `keyword`.
    fn rare_keyword_pages(&self, keyword: usize) -> Vec<Page> {
        let purpose = if self.is_undirected { Purpose::OutLabel } else { Purpose::InLabel };
        let vertices = self.keywords.holders().row(keyword);
        let mut tokens: Vec<Token> =
            vertices.iter().map(|&vertex| self.secret.token(purpose, vertex as usize)).collect();
        // Unsorted, they would show the server the order of the vertices' ids.
        tokens.sort_unstable();
        self.encrypt_list(Purpose::Keyword, keyword, tokens.as_flattened())
    }

    /// The vertex's labels, and the tokens of its out-label's centres in the same order.
    fn vertex_pages(&self, vertex: usize) -> Vec<Page> {
        let mut rng = self.secret.rng("labels", vertex);
        let mut sort_and_encrypt = |kind, hops: &mut [PlainHop]| {
            let pseudonym = |hop: &PlainHop| self.centre_pseudonyms[hop.centre as usize];
            self.label_encryptor.sort_and_encrypt(kind, hops, pseudonym, &mut rng)
        };
        let hops_in = |labels: &[Vec<Hop>]| -> Vec<PlainHop> {
            labels[vertex].iter().map(|hop| PlainHop::new(vertex, hop)).collect()
        };

        let mut out_hops =
            hops_in(if self.is_undirected { &self.labels.incoming } else { &self.labels.outgoing });
        let out_label = sort_and_encrypt(LabelKind::Out, &mut out_hops);
        let mut pages = self.encrypt_list(Purpose::OutLabel, vertex, &out_label);

        let centre_token = |hop: &PlainHop| self.secret.token(Purpose::Centre, hop.centre as usize);
        let centre_list: Vec<Token> = out_hops.iter().map(centre_token).collect();
        pages.extend(self.encrypt_list(Purpose::CentreList, vertex, centre_list.as_flattened()));

        if !self.is_undirected {
            let in_label = sort_and_encrypt(LabelKind::In, &mut hops_in(&self.labels.incoming));
            pages.extend(self.encrypt_list(Purpose::InLabel, vertex, &in_label));
        }
        pages
    }

    /// The centre's backward label, which has these `hops`, and its keyword trees.
    fn centre_pages(&self, centre: usize, mut hops: Vec<PlainHop>) -> Vec<Page> {
        let backward_label = self.label_encryptor.sort_and_encrypt(
            LabelKind::Backward,
            &mut hops,
            |hop| self.vertex_pseudonyms[hop.vertex as usize],
            &mut self.secret.rng("backward", centre),
        );
        let centre_token = self.secret.token(Purpose::Centre, centre);
        let keyword_trees = self.keyword_trees(&hops, &centre_token);

        let tokens = CentreTokens::derive(&centre_token);
        let mut pages = multimap::encrypt(&tokens.backward_label, &backward_label);
        pages.extend(multimap::encrypt(&tokens.keyword_trees, &keyword_trees));
        pages
    }

    /// The encrypted trees of all frequent keywords over one backward label, one after another.
    fn keyword_trees(&self, sorted_hops: &[PlainHop], centre_token: &Token) -> Vec<u8> {
        let keyword_of_tree = &self.frequent.keyword_of_tree;
        let mut trees = vec![KeywordTree::new(sorted_hops.len()); keyword_of_tree.len()];
        for (position, hop) in sorted_hops.iter().enumerate() {
            for &tree in &self.frequent.trees_of_vertex[hop.vertex as usize] {
                trees[tree].insert(position);
            }
        }
        let mut bytes = Vec::new();
        for (tree, &keyword) in trees.into_iter().zip(keyword_of_tree) {
            let keyword_token = self.secret.token(Purpose::Keyword, keyword);
            bytes.extend(tree.encrypt(&keyword_token, centre_token));
        }
        bytes
    }

    fn encrypt_list(&self, purpose: Purpose, number: usize, list: &[u8]) -> Vec<Page> {
        multimap::encrypt(&self.secret.token(purpose, number), list)
    }
}
