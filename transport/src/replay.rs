//! A socket that holds back or drops each datagram as its link's trace says.
//!
//! It sits beneath QUIC, so acknowledgements, congestion control and repeats are all real.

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
pub(super) struct ReplaySocket {
    inner: Arc<dyn AsyncUdpSocket>,
    start: Instant,
    links: HashMap<SocketAddr, Link>,
}

#[derive(Debug)]
struct Link {
    shaper: Mutex<Shaper>,
    /// Bounded by the shaper, which drops what its queue cannot hold.
    in_flight: mpsc::UnboundedSender<(Instant, Vec<u8>)>,
}

impl ReplaySocket {
    /// Datagrams to any other address pass straight through. Needs a tokio runtime.
    pub fn new(inner: Arc<dyn AsyncUdpSocket>, shapers: Vec<(SocketAddr, Shaper)>) -> Self {
        let link = |(address, shaper)| {
            let (in_flight, arrivals) = mpsc::unbounded_channel();
            tokio::spawn(deliver(Arc::clone(&inner), address, arrivals));
            (address, Link { shaper: Mutex::new(shaper), in_flight })
        };
        let links = shapers.into_iter().map(link).collect();
        Self { inner, start: Instant::now(), links }
    }
}

async fn deliver(
    socket: Arc<dyn AsyncUdpSocket>,
    destination: SocketAddr,
    mut arrivals: mpsc::UnboundedReceiver<(Instant, Vec<u8>)>,
) {
    let mut poller = Arc::clone(&socket).create_io_poller();
    while let Some((arrival, contents)) = arrivals.recv().await {
        if arrival > Instant::now() {
            tokio::time::sleep_until(arrival).await;
        }
        let datagram = Transmit {
            destination,
            ecn: None,
            contents: &contents,
            segment_size: None,
            src_ip: None,
        };
        while socket
            .try_send(&datagram)
            .is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
        {
            if std::future::poll_fn(|cx| poller.as_mut().poll_writable(cx)).await.is_err() {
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
        for datagram in transmit.contents.chunks(transmit.segment_size.unwrap_or(usize::MAX)) {
            if let Some(arrival) =
                shaper.arrival(now, datagram.len()).and_then(|at| self.start.checked_add(at))
            {
                // The receiver is gone only when the runtime is shutting down.
                link.in_flight.send((arrival, datagram.to_vec())).ok();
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
