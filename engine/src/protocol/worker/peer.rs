//! What a worker knows of another region's worker.

use std::collections::VecDeque;

use bytes::Bytes;
use pregion_dc_config::RegionId;

use crate::codec::{self, Malformed};
use crate::protocol::SMALL_FRAME_BYTES;
use crate::protocol::frames::{Attempt, Exchange, OUT_OF_TURN};

/// A peer cannot get further ahead than one superstep, since it needs this region's frames.
const MOST_FRAMES_AHEAD: usize = 2;

pub(super) struct Peer {
    pub region: RegionId,
    pub link: Link,
    /// The attempt that its frames on this connection belong to, and the hash of its plans.
    opening: Option<(Attempt, [u8; 32])>,
    /// Each superstep's number, and the rest of its frame.
    pub inbox: VecDeque<(u32, Bytes)>,
    /// What the last job called for, since its frames may still be on their way.
    pub frame_limit: u64,
}

#[derive(PartialEq, Eq)]
pub(super) enum Link {
    Up,
    Down(String),
    Refused(String),
}

impl Link {
    pub fn untried() -> Self {
        Self::Down("it has not answered".to_owned())
    }
}

impl Peer {
    pub fn new(region: RegionId) -> Self {
        Self {
            region,
            link: Link::untried(),
            opening: None,
            inbox: VecDeque::new(),
            frame_limit: SMALL_FRAME_BYTES,
        }
    }

    /// The hash of its plans, once it has opened this attempt.
    pub fn plans(&self, attempt: Attempt) -> Option<[u8; 32]> {
        self.opening.filter(|opening| opening.0 == attempt).map(|opening| opening.1)
    }

    pub fn set_link(&mut self, link: Link) {
        (self.link, self.opening) = (link, None);
        self.inbox.clear();
    }

    /// Keeps a superstep's frame only if it is of the `current` attempt.
    pub fn take_in(&mut self, frame: &Bytes, current: Option<Attempt>) -> Result<(), Malformed> {
        let mut rest = &frame[..];
        match (codec::read(&mut rest)?, self.opening) {
            (Exchange::Opening(attempt, _), Some((earlier, _))) if attempt == earlier => {
                return Err(OUT_OF_TURN);
            }
            (Exchange::Opening(attempt, plans), _) => {
                codec::expect_end(rest)?;
                self.opening = Some((attempt, plans));
                self.inbox.clear();
            }
            (Exchange::Step(_), Some((attempt, _))) if Some(attempt) != current => {}
            (Exchange::Step(superstep), Some(_)) if self.inbox.len() < MOST_FRAMES_AHEAD => {
                self.inbox.push_back((superstep, frame.slice_ref(rest)));
            }
            (Exchange::Step(_), _) => return Err(OUT_OF_TURN),
        }
        Ok(())
    }
}
