//! Pregion's own handshake, which follows that of TLS: the dialler sends a *hello* on a
//! bidirectional stream, and the other side replies with a `Result`.
//!
//! In TLS 1.3 a client finishes before the server has checked its certificate, so even a dialler
//! that is refused sees its connection succeed at first. Only the reply shows that it was accepted.
//!
//! Both messages are a magic number, a version, and then an encoded value.

use pregion_common::codec;
use quinn::{Connection, RecvStream, SendStream};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::{ConnectError, StreamError};

const MAGIC: &[u8; 8] = b"PRGNWIRE";
const VERSION: u32 = 1;
const MAX_MESSAGE_BYTES: usize = 1 << 20;

/// The dialler's side: sends `hello`, and waits for the reply.
pub(crate) async fn exchange<Reply: DeserializeOwned>(
    connection: &Connection,
    hello: &impl Serialize,
) -> Result<Reply, ConnectError> {
    let (send, receive) = connection.open_bi().await?;
    write(send, hello).await.map_err(|error| ConnectError::from_stream(connection, error))?;
    read::<Result<Reply, ConnectError>>(connection, receive).await?
}

/// Tells a dialler that it is accepted.
pub(crate) async fn accept(stream: SendStream) -> Result<(), ConnectError> {
    write(stream, &Ok::<(), ConnectError>(())).await.map_err(ConnectError::transient)
}

/// Writes one message, and ends the stream.
pub(crate) async fn write(
    mut stream: SendStream,
    message: &impl Serialize,
) -> Result<(), StreamError> {
    let bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &codec::to_vec(message)].concat();
    stream.write_all(&bytes).await.map_err(StreamError::quic)?;
    stream.finish().map_err(StreamError::quic)
}

/// Reads the one message of a stream.
pub(crate) async fn read<Message: DeserializeOwned>(
    connection: &Connection,
    mut stream: RecvStream,
) -> Result<Message, ConnectError> {
    match stream.read_to_end(MAX_MESSAGE_BYTES).await {
        Ok(bytes) => decode(&bytes),
        Err(error) => Err(ConnectError::from_stream(connection, StreamError::quic(error))),
    }
}

fn decode<Message: DeserializeOwned>(bytes: &[u8]) -> Result<Message, ConnectError> {
    let not_pregion = || ConnectError::permanent("it does not speak Pregion's protocol");
    let after_magic = bytes.strip_prefix(MAGIC).ok_or_else(not_pregion)?;
    let (version, mut body) = after_magic.split_first_chunk().ok_or_else(not_pregion)?;
    let version = u32::from_le_bytes(*version);
    if version != VERSION {
        return Err(ConnectError::Permanent(format!(
            "it speaks protocol {version}, and this release speaks {VERSION}"
        )));
    }
    codec::read(&mut body).map_err(|_| not_pregion())
}
