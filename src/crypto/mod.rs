//! Encryption, keyed hashes and random tokens.
//!
//! Every call names a purpose, such as `"totp-secret"`, and gets a key of its own derived from
//! `SECRET_KEY` by HKDF, so what was made for one purpose is worthless for another. What was made
//! under one of the `PREVIOUS_SECRET_KEYS` is still accepted. Hashes and tokens are base64url.

#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::{fmt, iter};

use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64, Engine};
use ring::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use ring::hmac;
use secrecy::{ExposeSecret, SecretString};

use crate::config::Config;
use crate::error::{Error, Result};

/// The installation's keys. Cheap to clone.
#[derive(Clone)]
pub struct Keys {
    current: Arc<Root>,
    previous: Arc<[Root]>,
}

impl Keys {
    /// Takes the keys from the settings.
    pub fn new(config: &Config) -> Self {
        Self {
            current: Arc::new(Root::new(&config.keys.current)),
            previous: config.keys.previous.iter().map(Root::new).collect(),
        }
    }

    /// Hides `plain` and protects it against change, with AES-256-GCM.
    pub fn encrypt(&self, purpose: &str, plain: &[u8]) -> Result<String> {
        let nonce: [u8; NONCE_LEN] = rand::random();
        let mut sealed = plain.to_vec();
        self.current
            .cipher(purpose)
            .and_then(|cipher| {
                let nonce = Nonce::assume_unique_for_key(nonce);
                cipher.seal_in_place_append_tag(nonce, Aad::empty(), &mut sealed).ok()
            })
            .ok_or_else(|| Error::internal("the data is too long to encrypt"))?;
        sealed.extend(nonce);
        Ok(BASE64.encode(sealed))
    }

    /// What [`encrypt`](Self::encrypt) was given, unless the text was altered or its key is gone.
    pub fn decrypt(&self, purpose: &str, encrypted: &str) -> Option<Vec<u8>> {
        let bytes = BASE64.decode(encrypted).ok()?;
        let (sealed, nonce) = bytes.split_last_chunk()?;
        self.roots().find_map(|root| {
            let (cipher, mut plain) = (root.cipher(purpose)?, sealed.to_vec());
            let nonce = Nonce::assume_unique_for_key(*nonce);
            let length = cipher.open_in_place(nonce, Aad::empty(), &mut plain).ok()?.len();
            plain.truncate(length);
            Some(plain)
        })
    }

    /// A hash of `data` that only this installation can make (HMAC-SHA-256).
    pub fn hash(&self, purpose: &str, data: &[u8]) -> String {
        BASE64.encode(hmac::sign(&self.current.hasher(purpose), data))
    }

    /// Whether [`hash`](Self::hash) made `hash` from `data`. Compares in constant time.
    pub fn verify(&self, purpose: &str, data: &[u8], hash: &str) -> bool {
        BASE64.decode(hash).is_ok_and(|hash| {
            self.roots().any(|root| hmac::verify(&root.hasher(purpose), data, &hash).is_ok())
        })
    }

    /// `value`, still readable, followed by a dot and its hash.
    pub fn sign(&self, purpose: &str, value: &str) -> String {
        format!("{value}.{}", self.hash(purpose, value.as_bytes()))
    }

    /// What [`sign`](Self::sign) was given, unless the text was altered or its key is gone.
    pub fn unsign<'a>(&self, purpose: &str, signed: &'a str) -> Option<&'a str> {
        let (value, hash) = signed.rsplit_once('.')?;
        self.verify(purpose, value.as_bytes(), hash).then_some(value)
    }

    /// Raw keys for a library that does its own cryptography, the current one first.
    pub(crate) fn derive_all(&self, purpose: &str) -> Vec<[u8; 64]> {
        self.roots().map(|root| root.derive("raw", purpose)).collect()
    }

    fn roots(&self) -> impl Iterator<Item = &Root> {
        iter::once(&*self.current).chain(&*self.previous)
    }
}

impl fmt::Debug for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keys").finish_non_exhaustive()
    }
}

/// One secret, ready to derive keys from. A key is a single block of HKDF-SHA-512.
struct Root(hmac::Key);

impl Root {
    fn new(secret: &SecretString) -> Self {
        let salt = hmac::Key::new(hmac::HMAC_SHA512, b"tenantry");
        let extracted = hmac::sign(&salt, secret.expose_secret().as_bytes());
        Self(hmac::Key::new(hmac::HMAC_SHA512, extracted.as_ref()))
    }

    fn cipher(&self, purpose: &str) -> Option<LessSafeKey> {
        let key: [u8; 32] = self.derive("encrypt", purpose);
        UnboundKey::new(&AES_256_GCM, &key).ok().map(LessSafeKey::new)
    }

    fn hasher(&self, purpose: &str) -> hmac::Key {
        hmac::Key::new(hmac::HMAC_SHA256, &self.derive::<32>("hash", purpose))
    }

    fn derive<const N: usize>(&self, usage: &str, purpose: &str) -> [u8; N] {
        let mut context = hmac::Context::with_key(&self.0);
        for part in [usage, ":", purpose, "\x01"] {
            context.update(part.as_bytes());
        }
        let mut key = [0; N];
        key.iter_mut().zip(context.sign().as_ref()).for_each(|(byte, derived)| *byte = *derived);
        key
    }
}

/// 256 random bits, as 43 characters.
pub fn random_token() -> String {
    BASE64.encode(rand::random::<[u8; 32]>())
}

/// The SHA-256 of a token, to store in its place. It needs no key, so it outlasts a change of key.
/// Only a token as random as [`random_token`]'s is safe this way; a password is not.
pub fn digest(token: &str) -> String {
    BASE64.encode(ring::digest::digest(&ring::digest::SHA256, token.as_bytes()))
}
