//! Connections that deliver in order, and can end at any frame.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use bytes::Bytes;
use pregion_transport::{Event, Party};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// A connection on which nothing arrives for so long ends.
pub(super) const IDLE_TIMEOUT: Duration = Duration::from_secs(10);
/// How often a party is told that its connection has ended, before the next one tells it so anyway.
const CHANCE_OF_NOTICE: f64 = 0.7;

/// A channel for each sender and receiver.
pub(super) struct Network(BTreeMap<(Party, Party), Channel>);

/// One direction between two parties.
#[derive(Default)]
struct Channel {
    /// Each event, with the number of its connection.
    events: VecDeque<(u32, Event)>,
    /// Nothing is delivered before this.
    delayed_until: Duration,
    /// The number of the latest connection.
    connection: u32,
    /// When the next connection is made, if the latest has ended.
    reconnects_at: Option<Duration>,
    /// The connection that the sender last heard of. What it sends on an ended one is lost.
    senders_connection: Option<u32>,
}

impl Network {
    pub fn new(parties: &[Party]) -> Self {
        let mut channels = BTreeMap::new();
        for &from in parties {
            for &to in parties.iter().filter(|&&to| to != from) {
                let channel = Channel { reconnects_at: Some(Duration::ZERO), ..Channel::default() };
                channels.insert((from, to), channel);
            }
        }
        Self(channels)
    }

    pub fn send(&mut self, from: Party, to: Party, frame: Bytes) {
        if let Some(channel) = self.0.get_mut(&(from, to))
            && channel.reconnects_at.is_none()
            && channel.senders_connection == Some(channel.connection)
        {
            channel.events.push_back((channel.connection, Event::Frame(frame)));
        }
    }

    /// Ends the connection between two parties, until `until`. Each gets only some of what was on
    /// its way.
    pub fn disconnect(
        &mut self,
        [one, other]: [Party; 2],
        until: Duration,
        random: &mut ChaCha8Rng,
    ) {
        for ends in [(one, other), (other, one)] {
            let Some(channel) = self.0.get_mut(&ends) else { return };
            for _ in 0..random.random_range(0..=channel.events.len()) {
                if matches!(channel.events.back(), Some((_, Event::Frame(_)))) {
                    channel.events.pop_back();
                }
            }
            let was_connected = channel.reconnects_at.is_none();
            if was_connected && (until == Duration::MAX || random.random_bool(CHANCE_OF_NOTICE)) {
                let notice = Event::Lost("it fell silent".to_owned());
                channel.events.push_back((channel.connection, notice));
            }
            channel.reconnects_at = channel.reconnects_at.max(Some(until));
        }
    }

    /// Drops all that was on its way to a party, which is to hear no more of that connection.
    pub fn discard(&mut self, from: Party, to: Party) {
        if let Some(channel) = self.0.get_mut(&(from, to)) {
            channel.events.clear();
        }
    }

    /// Delays both directions, as lost packets do.
    pub fn delay(&mut self, [one, other]: [Party; 2], until: Duration) {
        for ends in [(one, other), (other, one)] {
            if let Some(channel) = self.0.get_mut(&ends) {
                channel.delayed_until = channel.delayed_until.max(until);
            }
        }
    }

    /// The next event on a random channel that has one, with its sender and receiver.
    pub fn deliver(
        &mut self,
        now: Duration,
        random: &mut ChaCha8Rng,
    ) -> Option<(Party, Party, Event)> {
        for channel in self.0.values_mut() {
            if channel.reconnects_at.take_if(|time| *time <= now).is_some() {
                channel.connection += 1;
                channel.events.push_back((channel.connection, Event::Connected));
            }
        }
        let is_ready =
            |channel: &Channel| channel.delayed_until <= now && !channel.events.is_empty();
        let ready_count = self.0.values().filter(|channel| is_ready(channel)).count();
        let choice = random.random_range(0..ready_count.max(1));
        let (&(from, to), channel) =
            self.0.iter_mut().filter(|(_, channel)| is_ready(channel)).nth(choice)?;
        let (connection, event) = channel.events.pop_front()?;
        if event == Event::Connected
            && let Some(reverse) = self.0.get_mut(&(to, from))
        {
            reverse.senders_connection = Some(connection);
        }
        Some((from, to, event))
    }

    /// When there will next be something to deliver, if there is nothing now.
    pub fn next_change(&self) -> Duration {
        let changes = |channel: &Channel| {
            [channel.reconnects_at, channel.events.front().map(|_| channel.delayed_until)]
        };
        self.0.values().flat_map(changes).flatten().min().unwrap_or(Duration::MAX)
    }
}
