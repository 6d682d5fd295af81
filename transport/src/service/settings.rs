//! What a server and its clients share: limits, timeouts and the set-up of QUIC.

use std::net::UdpSocket;
use std::sync::Arc;
use std::time::Duration;

use pregion_common::Error;
use quinn::{Endpoint, EndpointConfig, ServerConfig, TokioRuntime, TransportConfig};
use tokio::runtime::Runtime;

use crate::quic::congestion::MinWindow;
use crate::quic::framing::PIECE_BYTES;
use crate::quic::tuning;

/// The longest request, and the longest part of a reply.
pub const MAX_MESSAGE_BYTES: usize = 4 << 20;
const MAX_REQUESTS_PER_CONNECTION: u32 = 4;
/// A connection on which nothing arrives for so long, not even a keep-alive, has ended.
pub(super) const IDLE_TIMEOUT: Duration = Duration::from_secs(10);
/// How long either side may hold a request up, by not sending its share or not reading the other's.
pub(super) const STALL_TIMEOUT: Duration = Duration::from_secs(300);

/// A callback that takes the next part of a reply, and returns whether more parts are wanted.
pub type Parts<'a> = &'a mut dyn FnMut(&[u8]) -> bool;

/// It has a thread of its own, which keeps connections alive while the caller is busy.
pub(super) fn start_runtime() -> Result<Runtime, Error> {
    tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .thread_name("network")
        .enable_all()
        .build()
        .map_err(Error::system("start the network's thread"))
}

/// Must be called within a tokio runtime. A client has no `server_config`.
pub(super) fn open_endpoint(
    socket: UdpSocket,
    server_config: Option<ServerConfig>,
) -> Result<Endpoint, Error> {
    Endpoint::new(EndpointConfig::default(), server_config, socket, Arc::new(TokioRuntime))
        .map_err(Error::system("use the socket"))
}

pub(super) fn transport_config() -> Arc<TransportConfig> {
    // Nothing is known of the link, so it gets no delay and no minimum window.
    let mut config = tuning::base_config(Duration::ZERO, MinWindow::default(), IDLE_TIMEOUT);
    config
        .max_concurrent_bidi_streams(MAX_REQUESTS_PER_CONNECTION.into())
        .max_concurrent_uni_streams(0_u32.into())
        .send_window(MAX_MESSAGE_BYTES as u64)
        // With no more than a piece in flight, a stream cannot have more gaps than quinn allows.
        .stream_receive_window((PIECE_BYTES as u32).into());
    Arc::new(config)
}
