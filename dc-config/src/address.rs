use std::fmt;
use std::net::SocketAddr;
use std::str::FromStr;

use pregion_tables::quoted;
use serde::{Deserialize, Serialize};

const MAX_HOST_BYTES: usize = 253;

/// Where others reach a worker: a host's name or IP address, and a UDP port.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Address(String);

impl Address {
    /// The port.
    pub fn port(&self) -> u16 {
        self.0.rsplit_once(':').and_then(|(_, port)| port.parse().ok()).unwrap_or(0)
    }

    /// The address as `host:port`.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<SocketAddr> for Address {
    fn from(address: SocketAddr) -> Self {
        Self(address.to_string())
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_host_name = |host: &str| {
            (1..=MAX_HOST_BYTES).contains(&host.len())
                && host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        };
        let has_valid_host = match text.parse::<SocketAddr>() {
            // 0.0.0.0 is an address to listen on, and not one to connect to.
            Ok(address) => !address.ip().is_unspecified(),
            Err(_) => text.rsplit_once(':').is_some_and(|(host, _)| is_host_name(host)),
        };
        let address = Self(text.to_owned());
        if !has_valid_host || address.port() == 0 {
            return Err(format!(
                "{} is not an address that others can reach; \
                 write name:7400, 192.0.2.1:7400 or [2001:db8::1]:7400",
                quoted(text)
            ));
        }
        Ok(address)
    }
}

impl TryFrom<String> for Address {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
