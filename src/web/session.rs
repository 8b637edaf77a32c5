//! Typed values that last from one request to the next, for one browser on one host.

use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::db::Id;
use crate::error::Result;

/// The kit's key for the login that a session points at.
pub(super) const LOGIN: SessionKey<Id> = SessionKey::new("tenantry.login");

/// The name and type of a session value.
///
/// ```
/// use tenantry::prelude::*;
///
/// const CART: SessionKey<Vec<Id>> = SessionKey::new("cart");
///
/// fn add_to_cart(session: &Session, item: Id) -> Result<()> {
///     let mut cart = session.read(CART).unwrap_or_default();
///     cart.push(item);
///     session.write(CART, &cart)
/// }
/// ```
pub struct SessionKey<T> {
    pub(super) name: &'static str,
    value: PhantomData<fn() -> T>,
}

impl<T> SessionKey<T> {
    /// A key of this name.
    pub const fn new(name: &'static str) -> Self {
        Self { name, value: PhantomData }
    }
}

/// The session, as a handler's argument. It is kept in the database, from its first write on.
pub struct Session(pub(super) actix_session::Session);

impl Session {
    /// Stores a value.
    pub fn write<T: Serialize>(&self, key: SessionKey<T>, value: &T) -> Result<()> {
        Ok(self.0.insert(key.name, value)?)
    }

    /// The value; `None` also if it was stored in a shape that its type no longer has.
    pub fn read<T: DeserializeOwned>(&self, key: SessionKey<T>) -> Option<T> {
        self.0.get(key.name).ok().flatten()
    }

    /// Whether there is a value.
    pub fn check<T>(&self, key: SessionKey<T>) -> bool {
        self.0.contains_key(key.name)
    }

    /// Removes a value.
    pub fn delete<T>(&self, key: SessionKey<T>) {
        // Removing even an absent key would count as a change, and cost a write.
        if self.0.contains_key(key.name) {
            self.0.remove(key.name);
        }
    }

    /// Reads a value and removes it.
    pub fn consume<T: DeserializeOwned>(&self, key: SessionKey<T>) -> Option<T> {
        let value = self.0.get(key.name).ok().flatten();
        self.delete(key);
        value
    }

    /// Keeps the values under a new cookie, so that a copy of the old one is worthless.
    pub fn renew(&self) {
        self.0.renew();
    }

    /// Removes the session and its cookie. The login, and its sessions on other hosts, stay.
    pub fn destroy(&self) {
        self.0.purge();
    }

    /// Points the session at a login, with a new cookie and nothing left from an earlier one.
    pub(crate) fn attach(&self, login: Id) -> Result<()> {
        if self.check(LOGIN) {
            self.0.clear();
        }
        self.renew();
        self.write(LOGIN, &login)
    }
}
