//! QUIC settings for long, fat links. Its defaults suit neither bulk nor bursts there.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use pregion_net_traces::Conditions;
use quinn::{MtuDiscoveryConfig, TransportConfig};
use socket2::{Domain, Socket, Type};

use super::congestion::{Floor, FlooredBbr};
use super::framing::PIECE_BYTES;

const KEEP_ALIVE: Duration = Duration::from_secs(1);
const SOCKET_BUFFER_BYTES: usize = 4 << 20;
const STREAMS: u32 = 64;
const SEND_WINDOW: u64 = STREAMS as u64 * PIECE_BYTES as u64;
/// Enough to fill a link while it runs above its mean rate.
const ROUND_TRIPS_IN_FLIGHT: f64 = 1.5;
/// quinn hands the system ten datagrams at once, and together they must fit 64 kB.
pub(super) const LOOPBACK_DATAGRAM_BYTES: u16 = 6500;

pub(super) fn bind(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    // The system may grant less, which only costs speed, or IPv4 peers.
    socket.set_recv_buffer_size(SOCKET_BUFFER_BYTES).ok();
    socket.set_send_buffer_size(SOCKET_BUFFER_BYTES).ok();
    if address.is_ipv6() {
        socket.set_only_v6(false).ok();
    }
    socket.bind(&address.into())?;
    Ok(socket.into())
}

/// Settings for dialling `peer`, on a link that is expected to behave as `link`.
pub(super) fn toward(peer: SocketAddr, link: &Conditions, silence: Duration) -> TransportConfig {
    let mut config = transport(link.delay, floor_toward(peer, link), silence);
    if is_within_machine(peer, link) {
        seek_large_datagrams(&mut config);
    }
    config
}

/// The least congestion window for sending to `peer`.
pub(super) fn floor_toward(peer: SocketAddr, link: &Conditions) -> u64 {
    // BBR would take a busy peer for a slow link.
    if is_within_machine(peer, link) {
        return PIECE_BYTES as u64;
    }
    let floor = ROUND_TRIPS_IN_FLIGHT * link.bytes_per_round_trip().unwrap_or(0.0);
    SEND_WINDOW.min(floor as u64)
}

/// A dual-stack socket shows an IPv4 peer as `::ffff:a.b.c.d`.
fn is_within_machine(peer: SocketAddr, link: &Conditions) -> bool {
    peer.ip().to_canonical().is_loopback() && *link == Conditions::default()
}

/// Within a machine each datagram costs time.
pub(super) fn seek_large_datagrams(config: &mut TransportConfig) {
    let mut discovery = MtuDiscoveryConfig::default();
    discovery.upper_bound(LOOPBACK_DATAGRAM_BYTES).minimum_change(LOOPBACK_DATAGRAM_BYTES / 4);
    config.mtu_discovery_config(Some(discovery));
}

/// The congestion window stays at or above `least_window`.
pub(super) fn transport(delay: Duration, least_window: u64, silence: Duration) -> TransportConfig {
    let floor = Floor::default();
    floor.set(least_window.min(SEND_WINDOW));
    with_floor(delay, floor, silence)
}

/// Flow control is the same on every link, so only the `floor` need wait until the link is known.
pub(super) fn with_floor(delay: Duration, floor: Floor, silence: Duration) -> TransportConfig {
    let mut config = TransportConfig::default();
    config
        .congestion_controller_factory(Arc::new(FlooredBbr(floor)))
        .initial_rtt((2 * delay).max(Duration::from_millis(20)))
        .max_idle_timeout(silence.try_into().ok())
        .keep_alive_interval(Some(KEEP_ALIVE))
        .max_concurrent_bidi_streams(1_u32.into())
        .max_concurrent_uni_streams(STREAMS.into())
        .stream_receive_window((2 * PIECE_BYTES as u32).into())
        .send_window(SEND_WINDOW)
        // The oldest stream first, since pieces are read in order.
        .send_fairness(false)
        .datagram_receive_buffer_size(None);
    config
}
