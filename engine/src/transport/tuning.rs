//! QUIC settings for long, fat links. Its defaults suit neither bulk nor bursts there.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use pregion_net_traces::Conditions;
use quinn::{MtuDiscoveryConfig, TransportConfig};
use socket2::{Domain, Socket, Type};

use super::congestion::FlooredBbr;
use super::framing::PIECE_BYTES;

const KEEP_ALIVE: Duration = Duration::from_secs(1);
const SOCKET_BUFFER_BYTES: usize = 4 << 20;
const STREAMS: u32 = 64;
const SMALLEST_FIRST_WINDOW: u64 = 256 << 10;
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

/// Settings for sending to `peer`, on a link that is expected to behave as `link`.
pub(super) fn toward(peer: SocketAddr, link: &Conditions, silence: Duration) -> TransportConfig {
    if !peer.ip().is_loopback() || *link != Conditions::default() {
        let floor = ROUND_TRIPS_IN_FLIGHT * link.bytes_per_round_trip().unwrap_or(0.0);
        return transport(link.delay, floor as u64, silence);
    }
    // Within a machine each datagram costs time, and BBR takes a busy peer for a slow link.
    let (mut config, mut discovery) =
        (transport(Duration::ZERO, PIECE_BYTES as u64, silence), MtuDiscoveryConfig::default());
    discovery.upper_bound(LOOPBACK_DATAGRAM_BYTES).minimum_change(LOOPBACK_DATAGRAM_BYTES / 4);
    config.mtu_discovery_config(Some(discovery));
    config
}

/// The congestion window stays at or above `floor`.
pub(super) fn transport(delay: Duration, floor: u64, silence: Duration) -> TransportConfig {
    let window = u64::from(STREAMS) * PIECE_BYTES as u64;
    let floor = floor.min(window);
    let congestion = FlooredBbr { first_window: floor.max(SMALLEST_FIRST_WINDOW), floor };

    let mut config = TransportConfig::default();
    config
        .congestion_controller_factory(Arc::new(congestion))
        .initial_rtt((2 * delay).max(Duration::from_millis(20)))
        .max_idle_timeout(silence.try_into().ok())
        .keep_alive_interval(Some(KEEP_ALIVE))
        .max_concurrent_bidi_streams(1_u32.into())
        .max_concurrent_uni_streams(STREAMS.into())
        .stream_receive_window((2 * PIECE_BYTES as u32).into())
        .send_window(window)
        // The oldest stream first, since pieces are read in order.
        .send_fairness(false)
        .datagram_receive_buffer_size(None);
    config
}
