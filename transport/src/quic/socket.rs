//! Opens UDP sockets that suit QUIC.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};

use pregion_common::Error;
use socket2::{Domain, Socket, Type};

/// The default buffers overflow during a burst, and QUIC then has to send those datagrams again.
const BUFFER_BYTES: usize = 4 << 20;

pub(crate) fn bind(address: SocketAddr) -> Result<UdpSocket, Error> {
    bind_with_options(address).map_err(Error::system(&format!("listen on {address}")))
}

/// Binds `port` on every interface, for both IPv6 and IPv4 if the host has IPv6.
pub(crate) fn bind_everywhere(port: u16) -> Result<UdpSocket, Error> {
    // Testing with any free port keeps a port that is in use from looking like a lack of IPv6.
    let has_ipv6 = bind((Ipv6Addr::UNSPECIFIED, 0).into()).is_ok();
    if has_ipv6 {
        bind((Ipv6Addr::UNSPECIFIED, port).into())
    } else {
        bind((Ipv4Addr::UNSPECIFIED, port).into())
    }
}

fn bind_with_options(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    // The system may refuse such large buffers, which only costs speed.
    socket.set_recv_buffer_size(BUFFER_BYTES).ok();
    socket.set_send_buffer_size(BUFFER_BYTES).ok();
    if address.is_ipv6() {
        // It may refuse a dual-stack socket too, which still serves IPv6 peers.
        socket.set_only_v6(false).ok();
    }
    socket.bind(&address.into())?;
    Ok(socket.into())
}
