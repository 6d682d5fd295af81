//! What a worker knows of another region's worker.

use std::collections::VecDeque;

use bytes::Bytes;
use pregion_common::codec::{self, Malformed};
use pregion_dc_config::RegionId;
use pregion_transport::SMALL_FRAME_BYTES;

use crate::protocol::messages::{AttemptId, OUT_OF_TURN, PeerHello, PeerMessage};

/// A peer cannot get further ahead than one superstep, since it needs this region's frames.
const MAX_QUEUED_FRAMES: usize = 2;

pub(super) struct Peer {
    pub region: RegionId,
    pub connection: ConnectionState,
    /// Its latest on this connection, which says what attempt its frames belong to.
    hello: Option<PeerHello>,
    /// For each frame that is waiting, its superstep and the rest of its bytes.
    pub queue: VecDeque<(u32, Bytes)>,
    /// It stays after a job ends, since that job's frames may still be on their way.
    pub frame_limit: u64,
}

#[derive(PartialEq, Eq)]
pub(super) enum ConnectionState {
    Up,
    Down(String),
    Refused(String),
}

impl ConnectionState {
    pub fn untried() -> Self {
        Self::Down("it has not answered".to_owned())
    }
}

impl Peer {
    pub fn new(region: RegionId) -> Self {
        Self {
            region,
            connection: ConnectionState::untried(),
            hello: None,
            queue: VecDeque::new(),
            frame_limit: SMALL_FRAME_BYTES,
        }
    }

    pub fn is_connected(&self) -> bool {
        self.connection == ConnectionState::Up
    }

    /// The hash of its link plans, once it has sent its hello for this attempt.
    pub fn plan_digest(&self, attempt: AttemptId) -> Option<[u8; 32]> {
        self.hello.filter(|hello| hello.attempt == attempt).map(|hello| hello.plan_digest)
    }

    pub fn set_connection(&mut self, connection: ConnectionState) {
        self.connection = connection;
        self.hello = None;
        self.queue.clear();
    }

    /// Keeps a superstep's frame only if it is of the `current` attempt.
    pub fn receive(&mut self, frame: &Bytes, current: Option<AttemptId>) -> Result<(), Malformed> {
        let mut rest = &frame[..];
        let peers_attempt = self.hello.map(|hello| hello.attempt);
        match codec::read(&mut rest)? {
            PeerMessage::Hello(hello) => {
                if peers_attempt == Some(hello.attempt) {
                    return Err(OUT_OF_TURN);
                }
                codec::expect_end(rest)?;
                self.hello = Some(hello);
                self.queue.clear();
            }
            PeerMessage::Superstep(_) if peers_attempt.is_none() => return Err(OUT_OF_TURN),
            PeerMessage::Superstep(_) if peers_attempt != current => {}
            PeerMessage::Superstep(superstep) => {
                if self.queue.len() >= MAX_QUEUED_FRAMES {
                    return Err(OUT_OF_TURN);
                }
                self.queue.push_back((superstep, frame.slice_ref(rest)));
            }
        }
        Ok(())
    }
}
