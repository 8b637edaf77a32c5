//! The plain kinds of value that a setting can have.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use ipnet::IpNet;

use super::Environment;
use super::settings::Parsed;

/// Reads items separated by commas, semicolons or spaces.
pub(super) fn list<T>(item: impl Fn(&str) -> Parsed<T>) -> impl Fn(&str) -> Parsed<Vec<T>> {
    move |text| text.split([',', ';', ' ']).filter(|part| !part.is_empty()).map(&item).collect()
}

pub(super) fn line(text: &str) -> Parsed<String> {
    if text.contains(char::is_control) {
        return Err("holds a line break or another control character. Write one line".into());
    }
    Ok(text.to_owned())
}

pub(super) fn listen(text: &str) -> Parsed<SocketAddr> {
    let lower = text.to_ascii_lowercase();
    match lower.strip_prefix("localhost:").unwrap_or(text).parse::<u16>() {
        Ok(port) => Ok((Ipv4Addr::LOCALHOST, port).into()),
        Err(_) => text.parse().map_err(|_| {
            "not an IP address and a port up to 65535. Write 127.0.0.1:8080, \
             or 0.0.0.0:8080 to be reached from other machines"
                .into()
        }),
    }
}

pub(super) fn environment(text: &str) -> Parsed<Environment> {
    match text.to_ascii_lowercase().as_str() {
        "development" | "dev" => Ok(Environment::Development),
        "production" | "prod" => Ok(Environment::Production),
        _ => Err("unknown. Write development or production".into()),
    }
}

pub(super) fn log_level(text: &str) -> Parsed<tracing::Level> {
    text.parse().map_err(|_| "unknown. Write error, warn, info, debug or trace".into())
}

pub(super) fn path(text: &str) -> Parsed<String> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if !text.starts_with('/') || text.starts_with("//") || !is_plain {
        return Err("not a path on the global host. Write one such as /register, \
                    with spaces and accents percent-encoded"
            .into());
    }
    Ok(text.to_owned())
}

pub(super) fn count<T: From<u16>>(text: &str) -> Parsed<T> {
    match text.parse::<u16>() {
        Ok(count @ 1..=512) => Ok(count.into()),
        _ => Err("out of range or not a number. Write a whole number from 1 to 512".into()),
    }
}

pub(super) fn duration(text: &str) -> Parsed<Duration> {
    let units = [("ms", 1), ("", 1000), ("s", 1000), ("m", 60_000), ("min", 60_000)];
    quantity(text, &units)
        .filter(|&millis| millis <= 24 * 60 * 60 * 1000)
        .map(Duration::from_millis)
        .ok_or_else(|| "not a time between 1ms and a day. Write 500ms, 30s or 2m".into())
}

pub(super) fn size(text: &str) -> Parsed<u64> {
    let text = text.to_ascii_lowercase().replace("ib", "b");
    let units = [("", 1), ("k", 1 << 10), ("m", 1 << 20), ("g", 1 << 30)];
    quantity(text.strip_suffix('b').unwrap_or(&text), &units)
        .filter(|&bytes| bytes <= 1 << 35)
        .ok_or_else(|| "not a size between 1 byte and 32GB. Write 500KB, 10MB or 1GB".into())
}

/// A positive whole number times the factor of the unit that follows it.
fn quantity(text: &str, units: &[(&str, u64)]) -> Option<u64> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let number: u64 = text.strip_suffix(unit)?.parse().ok()?;
    let (_, factor) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim()))?;
    number.checked_mul(*factor).filter(|&product| product > 0)
}

pub(super) fn network(text: &str) -> Parsed<IpNet> {
    text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)).map_err(|_| {
        format!("`{text}` is not an IP address or range. Write 127.0.0.1 or 10.0.0.0/8")
    })
}

pub(super) fn dns_server(text: &str) -> Parsed<SocketAddr> {
    text.parse().or_else(|_| text.parse().map(|ip| SocketAddr::new(ip, 53))).map_err(|_| {
        format!("`{text}` is not an IP address. Write 192.0.2.1, or 192.0.2.1:5353 with a port")
    })
}
