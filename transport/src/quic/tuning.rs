//! QUIC settings for links with a high bandwidth-delay product, where quinn's defaults suit neither
//! bulk transfers nor bursts.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use pregion_net_traces::Conditions;
use quinn::{MtuDiscoveryConfig, TransportConfig};

use super::congestion::{BbrFactory, MinWindow};
use super::framing::PIECE_BYTES;

const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(1);
const MIN_INITIAL_RTT: Duration = Duration::from_millis(20);
/// Each piece of a frame takes a stream.
const MAX_PIECES_IN_FLIGHT: u32 = 64;
const SEND_WINDOW_BYTES: u64 = MAX_PIECES_IN_FLIGHT as u64 * PIECE_BYTES as u64;
/// More than one, so that a link stays full while it runs above its mean rate.
const ROUND_TRIPS_IN_FLIGHT: f64 = 1.5;
/// quinn hands the system ten datagrams at once, and together they must fit 64 kB.
pub(crate) const LOOPBACK_DATAGRAM_BYTES: u16 = 6500;

/// The settings that all connections start from, for a link with this one-way `delay`.
///
/// Flow control is the same on every link. So an accepting side, which does not know the link yet,
/// only has to set `min_window` later.
pub(crate) fn base_config(
    delay: Duration,
    min_window: MinWindow,
    idle_timeout: Duration,
) -> TransportConfig {
    let mut config = TransportConfig::default();
    config
        .congestion_controller_factory(Arc::new(BbrFactory { min_window }))
        .initial_rtt((2 * delay).max(MIN_INITIAL_RTT))
        .max_idle_timeout(idle_timeout.try_into().ok())
        .keep_alive_interval(Some(KEEP_ALIVE_INTERVAL))
        // Only the handshake needs a bidirectional stream.
        .max_concurrent_bidi_streams(1_u32.into())
        .max_concurrent_uni_streams(MAX_PIECES_IN_FLIGHT.into())
        .stream_receive_window((2 * PIECE_BYTES as u32).into())
        .send_window(SEND_WINDOW_BYTES)
        // Pieces are read in order, so the oldest stream should be sent first.
        .send_fairness(false)
        .datagram_receive_buffer_size(None);
    config
}

/// The settings for dialling `peer`, over a link that is expected to behave as `link`.
pub(crate) fn dialling_config(
    peer: SocketAddr,
    link: &Conditions,
    idle_timeout: Duration,
) -> TransportConfig {
    let min_window = MinWindow::default();
    min_window.set(min_window_bytes(peer, link));
    let mut config = base_config(link.delay, min_window, idle_timeout);
    if is_plain_loopback(peer, link) {
        allow_large_datagrams(&mut config);
    }
    config
}

/// The smallest congestion window for sending to `peer`. It is 0 if the link's rate is not known.
pub(crate) fn min_window_bytes(peer: SocketAddr, link: &Conditions) -> u64 {
    // On loopback, BBR would mistake a busy peer for a slow link.
    if is_plain_loopback(peer, link) {
        return PIECE_BYTES as u64;
    }
    let bytes = ROUND_TRIPS_IN_FLIGHT * link.bytes_per_round_trip().unwrap_or(0.0);
    SEND_WINDOW_BYTES.min(bytes as u64)
}

/// On loopback the cost is per datagram rather than per byte, so fewer and larger ones are faster.
pub(crate) fn allow_large_datagrams(config: &mut TransportConfig) {
    let mut discovery = MtuDiscoveryConfig::default();
    discovery.upper_bound(LOOPBACK_DATAGRAM_BYTES).minimum_change(LOOPBACK_DATAGRAM_BYTES / 4);
    config.mtu_discovery_config(Some(discovery));
}

/// Whether `peer` is on this machine, and its link does not stand in for a real one.
fn is_plain_loopback(peer: SocketAddr, link: &Conditions) -> bool {
    // A dual-stack socket shows an IPv4 peer as `::ffff:a.b.c.d`, which `to_canonical` undoes.
    peer.ip().to_canonical().is_loopback() && *link == Conditions::default()
}
