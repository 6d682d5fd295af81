//! The hello that follows TLS.
//!
//! A dialler whose certificate is refused still sees its connection succeed at first. Only the
//! answer to its hello shows that it was let in.

use quinn::{Connection, RecvStream, SendStream};

use super::framing::describe;

const MAGIC: &[u8; 8] = b"PRGNWIRE";
const VERSION: u32 = 1;

pub(super) async fn greet(connection: &Connection) -> Result<(), String> {
    let (mut send, mut receive) = connection.open_bi().await.map_err(describe)?;
    say_hello(&mut send).await?;
    hear_hello(&mut receive).await
}

pub(super) async fn answer(connection: &Connection) -> Result<(), String> {
    let (mut send, mut receive) = connection.accept_bi().await.map_err(describe)?;
    say_hello(&mut send).await?;
    hear_hello(&mut receive).await
}

async fn say_hello(stream: &mut SendStream) -> Result<(), String> {
    stream.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat()).await.map_err(describe)?;
    stream.finish().map_err(describe)
}

async fn hear_hello(stream: &mut RecvStream) -> Result<(), String> {
    let hello = stream.read_to_end(64).await.map_err(describe)?;
    match hello
        .strip_prefix(MAGIC)
        .and_then(|rest| rest.first_chunk())
        .map(|v| u32::from_le_bytes(*v))
    {
        Some(VERSION) => Ok(()),
        Some(other) => {
            Err(format!("it speaks protocol {other}, and this release speaks {VERSION}"))
        }
        None => Err("it does not speak Pregion's protocol".to_owned()),
    }
}
