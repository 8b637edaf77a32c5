//! Host names: their normal form, and the settings made of them.

use std::collections::BTreeSet;
use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr};

use url::{Host, Url};

use super::RESERVED_SUBDOMAINS;
use super::settings::{Parsed, Reader};
use super::values::list;

/// A scheme, host and port: the part of a URL before its path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Origin {
    /// Whether the scheme is `https`.
    pub https: bool,
    /// The host, in its normal form.
    pub host: String,
    /// The port, unless it is the scheme's own.
    pub port: Option<u16>,
}

impl Origin {
    /// The same scheme and port on another host.
    #[must_use]
    pub fn with_host(&self, host: &str) -> Self {
        Self { host: host.to_owned(), ..*self }
    }

    pub(super) fn local(port: u16) -> Self {
        Self { https: false, host: "www.localhost".into(), port: (port != 80).then_some(port) }
    }

    pub(super) fn parse(text: &str) -> Parsed<Self> {
        let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url =
            url.ok_or("not an http or https URL. Write one such as https://www.example.com")?;
        let Some(Host::Domain(host)) = url.host() else {
            return Err("an IP address has no subdomains, and each account needs one. Write \
                        http://www.localhost:8080, or a domain with a wildcard DNS record. \
                        The address to listen on goes in LISTEN"
                .into());
        };
        let has_user = !url.username().is_empty() || url.password().is_some();
        if has_user || url.path() != "/" || url.query().is_some() || url.fragment().is_some() {
            return Err("the app must be at the root of its host. Write only the scheme, host \
                        and port, as in https://www.example.com"
                .into());
        }
        Ok(Self { https: url.scheme() == "https", host: domain(host)?, port: url.port() })
    }

    pub(super) fn is_local(&self) -> bool {
        is_localhost(&self.host)
    }

    pub(super) fn usual_tenant_domain(&self) -> String {
        self.host.strip_prefix("www.").unwrap_or(&self.host).to_owned()
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}", if self.https { "https" } else { "http" }, self.host)?;
        self.port.map_or(Ok(()), |port| write!(f, ":{port}"))
    }
}

/// The form in which hosts are compared: lower-case ASCII, with no port or trailing dot.
/// IP addresses pass, IPv6 ones in their brackets. Anything that cannot be a host gives `None`.
///
/// ```
/// # use tenantry::config::normalize_host;
/// assert_eq!(normalize_host("Bücher.EXAMPLE.:8080").unwrap(), "xn--bcher-kva.example");
/// ```
pub fn normalize_host(host: &str) -> Option<String> {
    let host = without_port(host.trim())?;
    if let Some(address) = host.strip_prefix('[') {
        return Some(format!("[{}]", address.strip_suffix(']')?.parse::<Ipv6Addr>().ok()?));
    }
    let mut name = match host.len() {
        1024.. => return None,
        _ if host.is_ascii() => host.to_ascii_lowercase(),
        _ => idna::domain_to_ascii(host).ok()?,
    };
    if name.ends_with('.') {
        name.pop();
    }
    (name.len() <= 253 && name.split('.').all(is_label)).then_some(name)
}

fn without_port(authority: &str) -> Option<&str> {
    match authority.rsplit_once(':') {
        Some((host, port)) if !port.ends_with(']') => {
            let is_port =
                port.is_empty() || (!port.starts_with('+') && port.parse::<u16>().is_ok());
            is_port.then_some(host)
        }
        _ => Some(authority),
    }
}

/// Underscores are not DNS's, but container names have them and health checks come by those.
fn is_label(label: &str) -> bool {
    (1..=63).contains(&label.len())
        && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'))
}

pub(super) fn is_localhost(host: &str) -> bool {
    host.rsplit('.').next() == Some("localhost")
}

pub(super) fn domain(text: &str) -> Parsed<String> {
    // People copy the wildcard from their DNS record, or the dot from a cookie's domain.
    normalize_host(text.trim_start_matches(['*', '.']))
        .filter(|host| !host.starts_with('[') && host.parse::<Ipv4Addr>().is_err())
        .ok_or_else(|| "not a domain name. Write one such as example.com, with no scheme".into())
}

pub(super) fn contexts(reader: &Reader, global: &str, tenants: &str) -> Vec<(String, String)> {
    let parse = |text: &str| {
        let mut contexts: Vec<(String, String)> = Vec::new();
        for entry in text.split([',', ';']).filter(|entry| !entry.trim().is_empty()) {
            let (name, host) = context(entry)?;
            if ["global", "tenant"].contains(&&*name) || contexts.iter().any(|c| c.0 == name) {
                return Err(format!("there already is a context `{name}`. Choose another name"));
            }
            if host == global || host == tenants || contexts.iter().any(|c| c.1 == host) {
                return Err(format!("{host} already has a use. Give `{name}` its own host"));
            }
            contexts.push((name, host));
        }
        Ok(contexts)
    };
    reader.optional("CONTEXT_MAP", parse).unwrap_or_else(|| {
        let admin = format!("admin.{tenants}");
        if admin == global {
            reader.complain("CONTEXT_MAP", "APP_URL takes the console's host. Write admin=HOST");
        }
        vec![("admin".to_owned(), admin)]
    })
}

fn context(entry: &str) -> Parsed<(String, String)> {
    entry
        .split_once('=')
        .and_then(|(name, host)| Some((name.trim().to_ascii_lowercase(), domain(host).ok()?)))
        .filter(|(name, _)| is_label(name))
        .ok_or_else(|| {
            format!("`{}` is not a name and a host. Write admin=admin.example.com", entry.trim())
        })
}

pub(super) fn reserved(
    reader: &Reader,
    global: &str,
    tenants: &str,
    contexts: &[(String, String)],
) -> BTreeSet<String> {
    let label = |text: &str| {
        normalize_host(text)
            .filter(|label| !label.contains('.'))
            .ok_or_else(|| format!("`{text}` is not a single label. Write ones such as www,mail"))
    };
    let usual = RESERVED_SUBDOMAINS.split(',').map(String::from).collect();
    let hosts = contexts.iter().map(|(_, host)| host.as_str()).chain([global]);
    let in_use = hosts.filter_map(|host| {
        host.strip_suffix(tenants)?.strip_suffix('.')?.rsplit('.').next().map(String::from)
    });
    in_use.chain(reader.or("RESERVED_SUBDOMAINS", list(label), usual)).collect()
}
