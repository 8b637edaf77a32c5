//! Cookies that the browser cannot alter, and that count on one host only.

use std::cell::RefCell;
use std::time::Duration;

use actix_web::cookie::{Cookie, SameSite};
use actix_web::http::header::{COOKIE, HeaderMap, HeaderValue, SET_COOKIE};

use crate::config::Config;
use crate::error::{Error, Result};
use crate::tenancy::Handle;

/// Browsers drop a larger cookie without a word.
const MAX_BYTES: usize = 4000;

/// The cookies of one request, and the changes to them that its response will carry.
///
/// All are host-only, `HttpOnly` and `SameSite=Lax`; under `https` also `Secure` and `__Host-`.
/// A cookie that was altered, moved to another name or host, or kept past its lifetime reads as
/// absent.
pub struct Cookies {
    host: String,
    received: Vec<HeaderValue>,
    changed: RefCell<Vec<Cookie<'static>>>,
    db: Handle,
}

impl Cookies {
    pub(super) fn new(host: &str, headers: &HeaderMap, db: Handle) -> Self {
        let received = headers.get_all(COOKIE).cloned().collect();
        Self { host: host.to_owned(), received, changed: RefCell::default(), db }
    }

    /// Sets a cookie that the browser can read but not alter.
    pub fn set_signed(&self, name: &str, value: &str, lifetime: Duration) -> Result<()> {
        let signed = self.db.keys().sign("cookie", &self.stamp(name, value, lifetime));
        self.set(name, signed, lifetime)
    }

    /// Reads a cookie set by [`set_signed`](Self::set_signed).
    pub fn signed(&self, name: &str) -> Option<String> {
        self.unstamp(name, self.db.keys().unsign("cookie", &self.get(name)?)?)
    }

    /// Sets a cookie that the browser can neither read nor alter.
    pub fn set_encrypted(&self, name: &str, value: &str, lifetime: Duration) -> Result<()> {
        let sealed =
            self.db.keys().encrypt("cookie", self.stamp(name, value, lifetime).as_bytes())?;
        self.set(name, sealed, lifetime)
    }

    /// Reads a cookie set by [`set_encrypted`](Self::set_encrypted).
    pub fn encrypted(&self, name: &str) -> Option<String> {
        let opened = self.db.keys().decrypt("cookie", &self.get(name)?)?;
        self.unstamp(name, str::from_utf8(&opened).ok()?)
    }

    /// Removes a cookie from the browser.
    pub fn delete(&self, name: &str) {
        if self.get(name).is_some() {
            self.push(name, String::new(), Duration::ZERO);
        }
    }

    fn stamp(&self, name: &str, value: &str, lifetime: Duration) -> String {
        format!("{}|{name}|{}|{value}", self.host, (self.db.now() + lifetime).unix())
    }

    fn unstamp(&self, name: &str, stamped: &str) -> Option<String> {
        let rest = stamped.strip_prefix(&self.host)?.strip_prefix('|')?;
        let (expiry, value) = rest.strip_prefix(name)?.strip_prefix('|')?.split_once('|')?;
        (self.db.now().unix() < expiry.parse().ok()?).then(|| value.to_owned())
    }

    /// The raw value, counting changes made during this request.
    pub(super) fn get(&self, name: &str) -> Option<String> {
        let name = full_name(name, self.db.config());
        if let Some(changed) = self.changed.borrow().iter().find(|cookie| cookie.name() == name) {
            return Some(changed.value().to_owned());
        }
        let pairs =
            self.received.iter().flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
        let value = pairs
            .filter_map(|pair| pair.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"="))
            .next()?;
        percent_encoding::percent_decode(value).decode_utf8().ok().map(Into::into)
    }

    fn set(&self, name: &str, value: String, lifetime: Duration) -> Result<()> {
        if Cookie::new(name, &value).encoded().to_string().len() > MAX_BYTES {
            return Err(Error::internal(format!("the cookie {name} is over {MAX_BYTES} bytes")));
        }
        self.push(name, value, lifetime);
        Ok(())
    }

    fn push(&self, name: &str, value: String, lifetime: Duration) {
        let config = self.db.config();
        let cookie = Cookie::build(full_name(name, config), value)
            .path("/")
            .http_only(true)
            .secure(config.app_url.https)
            .same_site(SameSite::Lax)
            .max_age(lifetime.try_into().unwrap_or_default())
            .finish();
        let mut changed = self.changed.borrow_mut();
        changed.retain(|earlier| earlier.name() != cookie.name());
        changed.push(cookie);
    }

    pub(super) fn write(&self, headers: &mut HeaderMap) {
        for cookie in self.changed.take() {
            if let Ok(line) = HeaderValue::try_from(cookie.encoded().to_string()) {
                headers.append(SET_COOKIE, line);
            }
        }
    }
}

/// The prefix makes browsers refuse a cookie that a sibling subdomain tries to plant.
pub(super) fn full_name(name: &str, config: &Config) -> String {
    if config.app_url.https { format!("__Host-{name}") } else { name.to_owned() }
}
