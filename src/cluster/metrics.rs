//! A worker's Prometheus endpoint. The engine decides what it shows.

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};

use metrics_exporter_prometheus::PrometheusBuilder;
use pregion_dc_config::Metrics;
use pregion_engine::Error;

const DEFAULT_ADDRESS: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 9464));

/// Call it before the site is opened, since metrics that are registered earlier are lost.
pub(crate) fn serve_metrics(place: Metrics) -> Result<(), Error> {
    match place {
        Metrics::At(address) => listen(address)?,
        // Two workers may share a host, and neither has asked for the port.
        Metrics::Default => {
            listen(DEFAULT_ADDRESS).unwrap_or_else(|error| tracing::warn!("{error}"))
        }
        Metrics::Off => {}
    }
    Ok(())
}

fn listen(address: SocketAddr) -> Result<(), Error> {
    let doing = format!("serve metrics on {address}");
    PrometheusBuilder::new().with_http_listener(address).install().map_err(Error::system(&doing))
}
