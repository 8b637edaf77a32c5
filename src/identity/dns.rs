//! Asking DNS for TXT records.

use std::net::SocketAddr;
use std::time::Duration;

use hickory_resolver::Resolver;
use hickory_resolver::config::{NameServerConfig, ResolverConfig};
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::{Name, RData};

use crate::error::Result;

const TIMEOUT: Duration = Duration::from_secs(3);

/// The texts at a name, by these servers or else the system's. Nothing is cached, so that a record
/// counts as soon as they have it.
pub async fn texts(servers: &[SocketAddr], name: &str) -> Result<Vec<String>> {
    let mut builder = if servers.is_empty() {
        Resolver::builder_tokio()?
    } else {
        let config = ResolverConfig::from_name_servers(servers.iter().map(name_server).collect());
        Resolver::builder_with_config(config, TokioRuntimeProvider::default())
    };
    builder.options_mut().timeout = TIMEOUT;
    builder.options_mut().attempts = 1;

    // Without the last dot, the system's search domains would be tried too.
    let found = match builder.build()?.txt_lookup(Name::from_ascii(format!("{name}."))?).await {
        Err(error) if error.is_no_records_found() => return Ok(Vec::new()),
        found => found?,
    };
    let texts = found.answers().iter().filter_map(|record| match &record.data {
        RData::TXT(text) => String::from_utf8(text.txt_data.concat()).ok(),
        _ => None,
    });
    Ok(texts.collect())
}

fn name_server(address: &SocketAddr) -> NameServerConfig {
    let mut server = NameServerConfig::udp_and_tcp(address.ip());
    server.connections.iter_mut().for_each(|connection| connection.port = address.port());
    server
}
