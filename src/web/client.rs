//! Where a request came from and was addressed to. Only `TRUSTED_PROXIES` can speak for others.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use actix_web::dev::RequestHead;
use actix_web::http::header::{HOST, X_FORWARDED_FOR, X_FORWARDED_HOST, X_FORWARDED_PROTO};

use crate::config::{Config, normalize_host};

pub(crate) struct Client {
    pub address: IpAddr,
    /// Normalised; empty if the request named no valid host.
    pub host: String,
    pub https: bool,
}

impl Client {
    pub fn of(request: &RequestHead, config: &Config) -> Self {
        let trusted =
            |address: IpAddr| config.trusted_proxies.iter().any(|net| net.contains(&address));
        let peer =
            request.peer_addr.map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip().to_canonical());
        // A proxy appends to what the client sent, so each list is read from its end.
        let forwarded = |name| {
            let lines = request.headers.get_all(name).rev().filter(move |_| trusted(peer));
            lines.flat_map(|line| line.to_str().unwrap_or_default().rsplit(',')).map(str::trim)
        };

        let mut address = peer;
        for hop in forwarded(X_FORWARDED_FOR).map_while(parse_address) {
            address = hop;
            if !trusted(hop) {
                break;
            }
        }
        let host = forwarded(X_FORWARDED_HOST)
            .next()
            .or_else(|| str::from_utf8(request.headers.get(HOST)?.as_bytes()).ok())
            .or_else(|| request.uri.host());
        let scheme = forwarded(X_FORWARDED_PROTO).next();
        Self {
            address,
            host: host.and_then(normalize_host).unwrap_or_default(),
            https: scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case("https")),
        }
    }
}

fn parse_address(hop: &str) -> Option<IpAddr> {
    let address = hop.parse().or_else(|_| hop.parse().map(|socket: SocketAddr| socket.ip()));
    address.ok().map(|address| address.to_canonical())
}
