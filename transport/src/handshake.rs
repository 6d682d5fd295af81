//! The hello that follows TLS, and its answer.
//!
//! A dialler whose certificate is refused still sees its connection succeed at first. Only the
//! answer to its hello shows that it was let in.

use pregion_common::{JobId, codec};
use quinn::{Connection, ConnectionError, RecvStream, SendStream};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::framing::describe;
use super::probe::Probe;
use crate::Event;
use crate::printable;

const MAGIC: &[u8; 8] = b"PRGNWIRE";
const VERSION: u32 = 1;
const MOST_BYTES: usize = 1 << 20;

/// This build's release, with the version of a job's frames. All parties to a job must have the same.
pub const RELEASE: &str = concat!(env!("CARGO_PKG_VERSION"), "+frames.2");

#[derive(Serialize, Deserialize)]
pub(super) enum Hello {
    /// For frames. A master names its job, so that it can replace its own connection and no other.
    Job {
        release: String,
        job: Option<JobId>,
    },
    Probe(Probe),
}

/// Why there is no connection.
#[derive(Serialize, Deserialize)]
pub(super) enum Rebuff {
    Passing(String),
    /// Trying again will not help.
    Lasting(String),
    /// It serves another master.
    Busy,
}

impl Rebuff {
    pub fn of(error: ConnectionError) -> Self {
        let is_tls = |code: quinn::TransportErrorCode| u64::from(code) >> 8 == 1;
        match &error {
            ConnectionError::TransportError(fault) if is_tls(fault.code) => {
                Self::Lasting(format!("its certificate is refused: {}", printable(&fault.reason)))
            }
            ConnectionError::ConnectionClosed(close) if is_tls(close.error_code) => {
                let reason = printable(&String::from_utf8_lossy(&close.reason));
                Self::Lasting(format!("it refuses our certificate: {reason}"))
            }
            ConnectionError::TimedOut => Self::Passing("it fell silent".to_owned()),
            ConnectionError::Reset => Self::Passing("it was restarted".to_owned()),
            ConnectionError::ApplicationClosed(_) => Self::Passing("it hung up".to_owned()),
            _ => Self::Passing(printable(&describe(error))),
        }
    }

    /// For an `error` on a stream, which the end of the connection may explain.
    pub fn on(connection: &Connection, error: String) -> Self {
        connection.close_reason().map_or(Self::Passing(error), Self::of)
    }

    pub fn into_cause(self) -> String {
        match self {
            Self::Passing(cause) | Self::Lasting(cause) => printable(&cause),
            Self::Busy => "it is busy with another job".to_owned(),
        }
    }

    pub fn into_event(self) -> Event {
        match self {
            Self::Passing(_) | Self::Busy => Event::Lost(self.into_cause()),
            Self::Lasting(_) => Event::Refused(self.into_cause()),
        }
    }
}

/// Says hello, and waits for the answer.
pub(super) async fn ask<T: DeserializeOwned>(
    connection: &Connection,
    hello: &impl Serialize,
) -> Result<T, Rebuff> {
    let (send, receive) = connection.open_bi().await.map_err(Rebuff::of)?;
    say(send, hello).await.map_err(|error| Rebuff::on(connection, error))?;
    hear::<Result<T, Rebuff>>(connection, receive).await?
}

pub(super) async fn say(mut stream: SendStream, what: &impl Serialize) -> Result<(), String> {
    let bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &codec::to_vec(what)].concat();
    stream.write_all(&bytes).await.map_err(describe)?;
    stream.finish().map_err(describe)
}

pub(super) async fn hear<T: DeserializeOwned>(
    connection: &Connection,
    mut stream: RecvStream,
) -> Result<T, Rebuff> {
    let bytes = stream
        .read_to_end(MOST_BYTES)
        .await
        .map_err(|error| Rebuff::on(connection, describe(error)))?;
    let foreign = || Rebuff::Lasting("it does not speak Pregion's protocol".to_owned());
    let (version, mut rest) =
        bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk).ok_or_else(foreign)?;
    match u32::from_le_bytes(*version) {
        VERSION => codec::read(&mut rest).map_err(|_| foreign()),
        other => Err(Rebuff::Lasting(format!(
            "it speaks protocol {other}, and this release speaks {VERSION}"
        ))),
    }
}
