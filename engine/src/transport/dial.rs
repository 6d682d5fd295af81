//! Gets one authenticated connection to every contact. Of two parties, the earlier dials.

use std::collections::BTreeMap;
use std::net::UdpSocket;
use std::sync::Arc;
use std::time::Duration;

use pregion_dc_config::Regions;
use pregion_net_traces::{Conditions, Shaper};
use quinn::{
    ClientConfig, Connection, Endpoint, EndpointConfig, Runtime, ServerConfig, TokioRuntime,
};
use tokio::task::JoinSet;

use super::framing::describe;
use super::identity::{certified_name, is_certified_as};
use super::replay::ReplaySocket;
use super::{Contact, Identity, handshake, tuning};
use crate::{Error, Party};

const DEADLINE: Duration = Duration::from_secs(30);

pub(super) async fn connect_all(
    socket: UdpSocket,
    identity: &Identity,
    regions: &Regions,
    contacts: &[Contact],
) -> Result<(Endpoint, BTreeMap<Party, Connection>), Error> {
    let (client_tls, server_tls) = identity.tls().map_err(Error::system("use the certificate"))?;
    let server = ServerConfig::with_crypto(server_tls);
    let endpoint =
        endpoint(socket, server.clone(), contacts).map_err(Error::system("use the socket"))?;
    let unreachable =
        |party: Party, cause| Error::Connection { party: party.name(regions).to_owned(), cause };

    let (mut dialled, mut answered) = (JoinSet::new(), JoinSet::new());
    for contact in contacts.iter().filter(|contact| identity.party < contact.party) {
        let mut client = ClientConfig::new(client_tls.clone());
        client.transport_config(tuning::transport(&contact.link));
        let party = contact.party;
        let connecting =
            endpoint.connect_with(client, contact.address, &certified_name(party, regions));
        let dial = async move {
            let connection = connecting.map_err(describe)?.await.map_err(describe)?;
            handshake::greet(&connection).await.map(|()| connection)
        };
        dialled.spawn(async move { (party, dial.await) });
    }
    let callers =
        contacts.iter().map(|contact| contact.party).filter(|&party| party < identity.party);
    let callers: Arc<[_]> = callers.map(|party| (party, certified_name(party, regions))).collect();

    let mut connections = BTreeMap::new();
    let mut deadline = std::pin::pin!(tokio::time::sleep(DEADLINE));
    while let Some(missing) =
        contacts.iter().find(|contact| !connections.contains_key(&contact.party))
    {
        tokio::select! {
            Some(Ok((party, connection))) = dialled.join_next() => {
                connections.insert(party, connection.map_err(|cause| unreachable(party, cause))?);
            }
            // A caller that is turned away is no reason to give up on the right one.
            Some(Ok(answer)) = answered.join_next() => match answer {
                Ok((party, connection)) => drop(connections.entry(party).or_insert(connection)),
                Err(cause) => tracing::warn!(cause, "turned a caller away"),
            },
            Some(incoming) = endpoint.accept() => {
                let caller = contacts.iter().find(|contact| contact.address == incoming.remote_address());
                let mut server = server.clone();
                server.transport_config(tuning::transport(caller.map_or(&Conditions::default(), |c| &c.link)));
                answered.spawn(answer(incoming, server, Arc::clone(&callers)));
            }
            () = &mut deadline => {
                return Err(unreachable(missing.party, format!("no answer in {} s", DEADLINE.as_secs())));
            }
        }
    }
    endpoint.set_server_config(None);
    Ok((endpoint, connections))
}

async fn answer(
    incoming: quinn::Incoming,
    server: ServerConfig,
    callers: Arc<[(Party, String)]>,
) -> Result<(Party, Connection), String> {
    let connection =
        incoming.accept_with(Arc::new(server)).map_err(describe)?.await.map_err(describe)?;
    let caller = callers.iter().find(|(_, name)| is_certified_as(&connection, name));
    let &(party, _) = caller.ok_or("its certificate is for no party that may call")?;
    handshake::answer(&connection).await.map(|()| (party, connection))
}

fn endpoint(
    socket: UdpSocket,
    server: ServerConfig,
    contacts: &[Contact],
) -> std::io::Result<Endpoint> {
    let mut socket = TokioRuntime.wrap_udp_socket(socket)?;
    let shaper = |contact: &Contact| {
        Some((contact.address, Shaper::new(contact.link.clone(), contact.replay_seed?)))
    };
    let shapers: Vec<_> = contacts.iter().filter_map(shaper).collect();
    if !shapers.is_empty() {
        socket = Arc::new(ReplaySocket::new(socket, shapers));
    }
    Endpoint::new_with_abstract_socket(
        EndpointConfig::default(),
        Some(server),
        socket,
        Arc::new(TokioRuntime),
    )
}
