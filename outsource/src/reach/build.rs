//! Builds the index for reachability: labels the components, adds surrogates, and encrypts.

use pregion_common::Error;
use pregion_graph::Graph;
use rayon::prelude::*;

use super::encoding::{CentreBytes, IN_ENTRY_BYTES, OUT_ENTRY_BYTES};
use super::flags::FlagKey;
use super::surrogates::PaddedLabels;
use crate::folders::Outsourced;
use crate::multimap::{self, Page};
use crate::scheme::Scheme;
use crate::secret::{Purpose, Secret};
use crate::two_hop::{Condensation, reachability_labels};

/// Labelling needs a few bits of memory for each pair of components.
const MAX_COMPONENTS: usize = 1 << 14;
const MAX_INDEX_BYTES: u64 = 4 << 30;

impl Outsourced {
    /// Builds an index for [reachability](crate::Client::reachable).
    ///
    /// Labels are padded so that their lengths say little: none is shorter than the longest by more
    /// than the fraction `delta`, which is from 0 to 1.
    pub fn reach(graph: &Graph, delta: f64) -> Result<Self, Error> {
        if !(0.0..=1.0).contains(&delta) {
            return Err(Error::Refused("δ must be from 0 to 1".to_owned()));
        }
        let condensation = Condensation::new(graph);
        let count = condensation.component_count();
        if count > MAX_COMPONENTS {
            return Err(Error::Refused(format!(
                "the graph has {count} strongly connected components, and the limit is \
                 {MAX_COMPONENTS}"
            )));
        }
        let padded = PaddedLabels::new(reachability_labels(&condensation), delta);
        let bytes = index_bytes(&padded, &condensation.component_of);
        if bytes > MAX_INDEX_BYTES {
            return Err(Error::Refused(format!(
                "the index would take {bytes} bytes, and the limit is {MAX_INDEX_BYTES}"
            )));
        }

        let mut built = Self::begin(Scheme::Reach, graph.ids())?;
        let pages = encrypt_labels(&padded, &condensation, &built.secret);
        multimap::write(pages, &mut built.server_store);
        built.facts = vec![format!("{count} strongly connected component(s)"), padded.summary()];
        Ok(built.finish())
    }
}

fn index_bytes(padded: &PaddedLabels, component_of: &[u32]) -> u64 {
    let mut bytes = 0;
    for &component in component_of {
        let out_entries = padded.labels.outgoing[component as usize].len();
        let in_entries = padded.labels.incoming[component as usize].len();
        bytes += multimap::encrypted_size(out_entries * OUT_ENTRY_BYTES);
        bytes += multimap::encrypted_size(in_entries * IN_ENTRY_BYTES);
    }
    bytes
}

/// Gives each vertex a copy of its component's labels, under tokens of its own.
fn encrypt_labels(padded: &PaddedLabels, graph: &Condensation, secret: &Secret) -> Vec<Page> {
    let encoder = LabelEncoder {
        padded,
        secret,
        flag_key: FlagKey::new(secret),
        pseudonyms: secret.permutation("centres", padded.centre_count as usize),
    };
    let components = (0..graph.component_count()).into_par_iter();
    let (out_labels, in_labels): (Vec<_>, Vec<_>) = components
        .map(|component| (encoder.out_label(component), encoder.in_label(component)))
        .unzip();

    let vertex_pages = |(vertex, &component): (usize, &u32)| {
        let out_token = secret.token(Purpose::OutLabel, vertex);
        let in_token = secret.token(Purpose::InLabel, vertex);
        let out_pages = multimap::encrypt(&out_token, &out_labels[component as usize]);
        let in_pages = multimap::encrypt(&in_token, &in_labels[component as usize]);
        out_pages.into_iter().chain(in_pages)
    };
    graph.component_of.par_iter().enumerate().flat_map_iter(vertex_pages).collect()
}

/// Turns a component's labels into the bytes that the server reads.
struct LabelEncoder<'a> {
    padded: &'a PaddedLabels,
    secret: &'a Secret,
    flag_key: FlagKey,
    /// For each centre. Its real number would show whether it is a surrogate.
    pseudonyms: Vec<u32>,
}

impl LabelEncoder<'_> {
    fn out_label(&self, component: usize) -> Vec<u8> {
        let centres = self.sorted_by_pseudonym(&self.padded.labels.outgoing[component]);
        centres.into_iter().flat_map(|centre| self.pseudonym(centre)).collect()
    }

    fn in_label(&self, component: usize) -> Vec<u8> {
        let mut rng = self.secret.rng("flags", component);
        let mut bytes = Vec::new();
        for centre in self.sorted_by_pseudonym(&self.padded.labels.incoming[component]) {
            bytes.extend(self.pseudonym(centre));
            bytes.extend(self.flag_key.encrypt(self.padded.is_real(centre), &mut rng));
        }
        bytes
    }

    fn sorted_by_pseudonym(&self, label: &[u32]) -> Vec<u32> {
        let mut centres = label.to_vec();
        centres.sort_unstable_by_key(|&centre| self.pseudonyms[centre as usize]);
        centres
    }

    fn pseudonym(&self, centre: u32) -> CentreBytes {
        self.pseudonyms[centre as usize].to_be_bytes()
    }
}
