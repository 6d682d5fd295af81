//! Connections that deliver in order, and can end at any frame.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use bytes::Bytes;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::{Event, Party};

/// A connection on which nothing arrives for so long ends.
pub(super) const SILENCE: Duration = Duration::from_secs(10);

/// By sender and receiver.
pub(super) struct Network(BTreeMap<(Party, Party), Way>);

/// One direction between two parties.
#[derive(Default)]
struct Way {
    /// Each event, with the number of its connection.
    events: VecDeque<(u32, Event)>,
    /// Nothing is delivered before this.
    held_until: Duration,
    /// The number of the latest connection, and when the next is due if that one has ended.
    connection: u32,
    due: Option<Duration>,
    /// The connection that the sender last heard of. What it sends on an ended one is lost.
    sender_knows: Option<u32>,
}

impl Network {
    pub fn new(parties: &[Party]) -> Self {
        let pairs = parties.iter().flat_map(|&from| parties.iter().map(move |&to| (from, to)));
        let way = || Way { due: Some(Duration::ZERO), ..Way::default() };
        Self(pairs.filter(|(from, to)| from != to).map(|pair| (pair, way())).collect())
    }

    pub fn send(&mut self, from: Party, to: Party, frame: Bytes) {
        if let Some(way) = self.0.get_mut(&(from, to))
            && way.due.is_none()
            && way.sender_knows == Some(way.connection)
        {
            way.events.push_back((way.connection, Event::Frame(frame)));
        }
    }

    /// Ends the connection between two parties, until `until`. Each gets only some of what was on
    /// its way, and may hear of the end only by the next connection.
    pub fn cut(&mut self, pair: [Party; 2], until: Duration, random: &mut ChaCha8Rng) {
        for way in [(pair[0], pair[1]), (pair[1], pair[0])] {
            let Some(way) = self.0.get_mut(&way) else { return };
            for _ in 0..random.random_range(0..=way.events.len()) {
                if way.events.back().is_some_and(|(_, event)| matches!(event, Event::Frame(_))) {
                    way.events.pop_back();
                }
            }
            if way.due.is_none() && (until == Duration::MAX || random.random_bool(0.7)) {
                way.events.push_back((way.connection, Event::Lost("it fell silent".to_owned())));
            }
            way.due = way.due.max(Some(until));
        }
    }

    /// Drops all that was on its way to a party, which is also to hear no more of that connection.
    pub fn discard(&mut self, from: Party, to: Party) {
        self.0.entry((from, to)).and_modify(|way| way.events.clear());
    }

    /// Delays both directions, as lost packets do.
    pub fn hold(&mut self, pair: [Party; 2], until: Duration) {
        for way in [(pair[0], pair[1]), (pair[1], pair[0])] {
            self.0.entry(way).and_modify(|way| way.held_until = way.held_until.max(until));
        }
    }

    /// The next event on any one way that has one, with its sender and receiver.
    pub fn deliver(
        &mut self,
        now: Duration,
        random: &mut ChaCha8Rng,
    ) -> Option<(Party, Party, Event)> {
        for way in self.0.values_mut().filter(|way| way.due.is_some_and(|due| due <= now)) {
            (way.connection, way.due) = (way.connection + 1, None);
            way.events.push_back((way.connection, Event::Connected));
        }
        let is_ready = |way: &Way| way.held_until <= now && !way.events.is_empty();
        let choice =
            random.random_range(0..self.0.values().filter(|way| is_ready(way)).count().max(1));
        let (&(from, to), way) = self.0.iter_mut().filter(|(_, way)| is_ready(way)).nth(choice)?;
        let (connection, event) = way.events.pop_front()?;
        if event == Event::Connected {
            self.0.entry((to, from)).and_modify(|back| back.sender_knows = Some(connection));
        }
        Some((from, to, event))
    }

    /// When there will next be something to deliver, if there is nothing now.
    pub fn next_change(&self) -> Duration {
        let change = |way: &Way| [way.due, way.events.front().map(|_| way.held_until)];
        self.0.values().flat_map(change).flatten().min().unwrap_or(Duration::MAX)
    }
}
