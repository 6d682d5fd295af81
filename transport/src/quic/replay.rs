//! Emulates wide-area links, with a socket that delays or drops each datagram as a link's trace
//! says.
//!
//! It sits beneath QUIC, so acknowledgements, congestion control and retransmissions are all real.

use std::collections::HashMap;
use std::io::{self, IoSliceMut};
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};

use pregion_net_traces::Shaper;
use quinn::udp::{RecvMeta, Transmit};
use quinn::{AsyncUdpSocket, UdpPoller};
use tokio::sync::mpsc;
use tokio::time::Instant;

#[derive(Debug)]
pub(crate) struct ReplaySocket {
    inner: Arc<dyn AsyncUdpSocket>,
    /// Time 0 of the traces.
    start: Instant,
    links: HashMap<SocketAddr, ReplayedLink>,
}

#[derive(Debug)]
struct ReplayedLink {
    /// Decides when each datagram arrives, if it does.
    shaper: Mutex<Shaper>,
    /// This needs no bound of its own, since the shaper drops what the link's queue cannot hold.
    in_flight: mpsc::UnboundedSender<DelayedDatagram>,
}

struct DelayedDatagram {
    due: Instant,
    contents: Vec<u8>,
}

impl ReplaySocket {
    /// Shapes what is sent to each of these addresses, and lets all else pass straight through.
    /// Must be called within a tokio runtime.
    pub fn new(inner: Arc<dyn AsyncUdpSocket>, shapers: Vec<(SocketAddr, Shaper)>) -> Self {
        let mut links = HashMap::new();
        for (address, shaper) in shapers {
            let (in_flight, queue) = mpsc::unbounded_channel();
            tokio::spawn(send_when_due(Arc::clone(&inner), address, queue));
            links.insert(address, ReplayedLink { shaper: Mutex::new(shaper), in_flight });
        }
        Self { inner, start: Instant::now(), links }
    }
}

async fn send_when_due(
    socket: Arc<dyn AsyncUdpSocket>,
    destination: SocketAddr,
    mut queue: mpsc::UnboundedReceiver<DelayedDatagram>,
) {
    let mut poller = Arc::clone(&socket).create_io_poller();
    while let Some(DelayedDatagram { due, contents }) = queue.recv().await {
        // Timers round up to a millisecond, which would slow a datagram that is already due.
        if due > Instant::now() {
            tokio::time::sleep_until(due).await;
        }
        let transmit = Transmit {
            destination,
            ecn: None,
            contents: &contents,
            segment_size: None,
            src_ip: None,
        };
        // Any other error loses the datagram, which QUIC recovers from.
        while let Err(error) = socket.try_send(&transmit)
            && error.kind() == io::ErrorKind::WouldBlock
        {
            let writable = std::future::poll_fn(|cx| poller.as_mut().poll_writable(cx));
            if writable.await.is_err() {
                return;
            }
        }
    }
}

impl AsyncUdpSocket for ReplaySocket {
    fn try_send(&self, transmit: &Transmit) -> io::Result<()> {
        let Some(link) = self.links.get(&transmit.destination) else {
            return self.inner.try_send(transmit);
        };
        let mut shaper = link.shaper.lock().unwrap_or_else(PoisonError::into_inner);
        let now = self.start.elapsed();
        // With segmentation offload, one transmit holds several datagrams.
        for datagram in transmit.contents.chunks(transmit.segment_size.unwrap_or(usize::MAX)) {
            if let Some(arrival) = shaper.arrival(now, datagram.len())
                && let Some(due) = self.start.checked_add(arrival)
            {
                // The receiver is gone only when the runtime is shutting down.
                link.in_flight.send(DelayedDatagram { due, contents: datagram.to_vec() }).ok();
            }
        }
        Ok(())
    }

    fn create_io_poller(self: Arc<Self>) -> Pin<Box<dyn UdpPoller>> {
        Arc::clone(&self.inner).create_io_poller()
    }

    fn poll_recv(
        &self,
        cx: &mut Context,
        buffers: &mut [IoSliceMut],
        meta: &mut [RecvMeta],
    ) -> Poll<io::Result<usize>> {
        self.inner.poll_recv(cx, buffers, meta)
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.inner.local_addr()
    }

    fn max_transmit_segments(&self) -> usize {
        self.inner.max_transmit_segments()
    }

    fn max_receive_segments(&self) -> usize {
        self.inner.max_receive_segments()
    }

    fn may_fragment(&self) -> bool {
        self.inner.may_fragment()
    }
}
