//! A shard's edges, laid out for each direction that a program sends in.

use pregion_graph::{Adjacency, Border};
use rayon::prelude::*;

use super::Setting;
use super::link::{Inlet, Outlet};
use crate::codec::{self, Malformed};
use crate::kernel::{Edges, Inbox, Vertices};
use crate::plan::PlanEnd;
use crate::{Direction, VertexProgram};

pub(crate) struct Routes<P: VertexProgram> {
    /// One for each direction in use; just one if edges go both ways.
    routes: Vec<(Direction, Route<P>)>,
    undirected: bool,
    /// Whether a batch can outlast its superstep.
    holds_batches: bool,
}

pub(crate) struct Route<P: VertexProgram> {
    pub local: Edges,
    /// One for each border.
    pub outlets: Vec<Outlet<P>>,
    pub inlets: Vec<Inlet<P>>,
}

impl<P: VertexProgram> Routes<P> {
    pub fn new(
        local: &Adjacency,
        borders: &[Border],
        undirected: bool,
        own: &Vertices,
        setting: &Setting,
    ) -> Self {
        let route = |direction| (direction, Route::new(local, borders, direction, own, setting));
        Self {
            routes: setting
                .profile
                .schedule
                .directions(undirected)
                .into_iter()
                .map(route)
                .collect(),
            undirected,
            holds_batches: setting.pipeline.holds_batches(),
        }
    }

    pub fn get(&self, direction: Direction) -> &Route<P> {
        &self.routes[self.position(direction)].1
    }

    pub fn get_mut(&mut self, direction: Direction) -> &mut Route<P> {
        let at = self.position(direction);
        &mut self.routes[at].1
    }

    fn position(&self, direction: Direction) -> usize {
        self.routes.iter().position(|route| route.0 == direction).unwrap_or(0)
    }

    /// Sorted, the hashes of the two ends' plans come out the same at both.
    pub fn digest(&self, peer: usize) -> [u8; 32] {
        let both_ways = |(_, route): &(_, Route<P>)| {
            [route.outlets[peer].plan.digest, route.inlets[peer].plan.digest]
        };
        let mut digests: Vec<[u8; 32]> =
            self.routes.iter().flat_map(both_ways).map(Into::into).collect();
        digests.sort_unstable();
        blake3::Hasher::new()
            .update(&[self.undirected.into()])
            .update(digests.as_flattened())
            .finalize()
            .into()
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        for (_, Route { outlets, inlets, .. }) in &self.routes {
            outlets.iter().for_each(|outlet| codec::write(out, &outlet.noise_scale));
            inlets.iter().filter(|_| self.holds_batches).for_each(|inlet| inlet.save(out));
        }
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for (_, Route { outlets, inlets, .. }) in &mut self.routes {
            for outlet in outlets {
                outlet.noise_scale = codec::read(input)?;
            }
            inlets
                .iter_mut()
                .filter(|_| self.holds_batches)
                .try_for_each(|inlet| inlet.restore(input))?;
        }
        Ok(())
    }

    pub fn noise_scale(&self, peer: usize) -> Option<f64> {
        self.routes
            .iter()
            .filter_map(|(_, route)| route.outlets.get(peer)?.noise_scale)
            .reduce(f64::max)
    }
}

impl<P: VertexProgram> Route<P> {
    /// What came from the peers edge by edge, if the program reads that.
    pub fn inboxes(&self) -> Vec<Inbox<'_>> {
        self.inlets.iter().filter(|_| P::READS_EACH_MESSAGE).filter_map(Inlet::inbox).collect()
    }

    fn new(
        local: &Adjacency,
        borders: &[Border],
        direction: Direction,
        own: &Vertices,
        setting: &Setting,
    ) -> Self {
        let (local, ends) = lay_out(local, borders, direction, own, setting);
        let (sending, receiving): (Vec<_>, Vec<_>) = ends.into_iter().unzip();
        let outlets = sending
            .into_iter()
            .zip(borders)
            .map(|(plan, border)| Outlet::new(plan, border.peer))
            .collect();
        Self { local, outlets, inlets: receiving.into_iter().map(Inlet::new).collect() }
    }
}

/// The local edges, and the sending and the receiving end for each border. It takes no program, so
/// it is compiled only once.
fn lay_out(
    local: &Adjacency,
    borders: &[Border],
    direction: Direction,
    own: &Vertices,
    setting: &Setting,
) -> (Edges, Vec<(PlanEnd, PlanEnd)>) {
    let Setting { pipeline, region, .. } = setting;
    let rows = match direction {
        Direction::Out => local,
        Direction::In => &local.transposed(own.len()),
    };
    let local = Edges::new(rows, own.len(), &|row| own.index(row as u32), Some(own.indices()));
    let ends = |border: &Border| {
        let (sent, received) =
            (pipeline.link(*region, border.peer), pipeline.link(border.peer, *region));
        rayon::join(
            || PlanEnd::sending(border, direction, sent.plan, own),
            || PlanEnd::receiving(border, direction, received.plan, own),
        )
    };
    (local, borders.par_iter().map(ends).collect())
}
