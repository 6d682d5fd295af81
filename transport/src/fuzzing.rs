//! Feeds chosen bytes to the decoders that read straight from a QUIC connection.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use quinn::{ClientConfig, Connection, Endpoint, ServerConfig, TransportConfig};
use serde::de::DeserializeOwned;
use tokio::runtime::Runtime;

use crate::certificates::{Authority, Holder};
use crate::mesh::{Echo, EchoReply, Hello, Recording};
use crate::quic::error::ConnectError;
use crate::quic::{framing, handshake};

type SetUpError = Box<dyn std::error::Error>;

/// Both ends of one connection on loopback.
pub struct Loopback {
    sender: Connection,
    receiver: Connection,
    runtime: Runtime,
}

impl Loopback {
    pub fn connect() -> Result<Self, SetUpError> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let (sender, receiver) = runtime.block_on(connect())?;
        Ok(Self { sender, receiver, runtime })
    }

    /// Reads `bytes` as a hello, or as one of the types of reply to a hello, as `kind` selects.
    pub fn read_handshake(&self, kind: u8, bytes: &[u8]) -> Result<(), String> {
        let read = match kind % 7 {
            0 => self.read::<Hello>(bytes).map(drop),
            1 => self.read_reply::<()>(bytes),
            2 => self.read_reply::<EchoReply>(bytes),
            3 => self.read_reply::<Vec<u64>>(bytes),
            4 => self.read_reply::<String>(bytes),
            5 => self.read_reply::<Echo>(bytes),
            _ => self.read_reply::<Recording>(bytes),
        };
        read.map_err(|error| error.to_string())
    }

    /// Sends a stream for each of `pieces`, and reads a frame of at most `limit` bytes. The last
    /// piece, and no other, must be one at which the reader stops.
    pub fn read_frame(&self, pieces: &[Vec<u8>], limit: u64) -> Result<Bytes, String> {
        self.runtime.block_on(async {
            for piece in pieces {
                self.send(piece).await;
            }
            let max_bytes = AtomicU64::new(limit);
            let frame = framing::receive(&self.receiver, &max_bytes, limit as usize / 2).await;
            frame.map_err(|error| error.to_string())
        })
    }

    fn read_reply<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<(), ConnectError> {
        self.read::<Result<T, ConnectError>>(bytes)?.map(drop)
    }

    fn read<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, ConnectError> {
        self.runtime.block_on(async {
            self.send(bytes).await;
            let stream = self.receiver.accept_uni().await.expect("the connection stays open");
            handshake::read(&self.receiver, stream).await
        })
    }

    async fn send(&self, bytes: &[u8]) {
        let mut stream = self.sender.open_uni().await.expect("the connection stays open");
        stream.write_all(bytes).await.expect("the stream has room");
        stream.finish().expect("the stream is open");
    }
}

async fn connect() -> Result<(Connection, Connection), SetUpError> {
    let day = Duration::from_secs(86_400);
    let valid = SystemTime::now() - day..SystemTime::now() + day;
    let tls = Authority::generate()?.issue(&Holder::Server, valid)?.tls_configs()?;
    // The fuzzer may turn to other inputs for a long while.
    let mut never_idle = TransportConfig::default();
    never_idle.max_idle_timeout(None);
    let never_idle = Arc::new(never_idle);
    let mut client = ClientConfig::new(tls.client);
    client.transport_config(Arc::clone(&never_idle));
    let mut server = ServerConfig::with_crypto(tls.server);
    server.transport_config(never_idle);

    let listener = Endpoint::server(server, (Ipv4Addr::LOCALHOST, 0).into())?;
    let dialler = Endpoint::client((Ipv4Addr::LOCALHOST, 0).into())?;
    let name = Holder::Server.dns_name();
    let dialling = dialler.connect_with(client, listener.local_addr()?, &name)?;
    let incoming = listener.accept().await.ok_or("the listener closed")?;
    Ok(tokio::try_join!(dialling, incoming.accept()?)?)
}
