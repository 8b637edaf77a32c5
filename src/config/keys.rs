//! The installation's secrets, and the stand-in that development makes for itself.

use std::collections::HashSet;
use std::fs::{self, OpenOptions};
use std::io::{self, Read, Write};
use std::path::Path;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use secrecy::{ExposeSecret, SecretString};

use super::Environment;
use super::settings::{Parsed, Reader};
use crate::error::{Context, Result};

const HOW_TO_MAKE_ONE: &str = "Use 32 or more random characters, as from `openssl rand -hex 32`";

/// `SECRET_KEY` and `PREVIOUS_SECRET_KEYS`.
#[derive(Debug, Clone)]
pub struct SecretKeys {
    pub(crate) current: SecretString,
    pub(crate) previous: Vec<SecretString>,
}

impl SecretKeys {
    pub(super) fn read(reader: &Reader, environment: Environment) -> Self {
        let is_production = environment == Environment::Production;
        let key = |text: &str| {
            if is_production && is_weak(text) {
                return Err(format!("too easy to guess for production. {HOW_TO_MAKE_ONE}"));
            }
            Ok(SecretString::from(text))
        };
        let keys = |text: &str| {
            text.split(',').map(str::trim).filter(|text| !text.is_empty()).map(key).collect()
        };

        let current = reader.optional("SECRET_KEY", key);
        if is_production && current.is_none() {
            let problem = format!("not set, and production needs one. {HOW_TO_MAKE_ONE}");
            reader.complain("SECRET_KEY", &problem);
        }
        let previous = reader.or("PREVIOUS_SECRET_KEYS", keys, Vec::new());
        Self { current: current.unwrap_or_default(), previous }
    }

    pub(super) fn fall_back_on_development_key(&mut self, data_dir: &Path) -> Result<()> {
        if self.current.expose_secret().is_empty() {
            self.current = development_key(data_dir).context(format_args!(
                "cannot keep the development key in {}; set DATA_DIR to a folder you may write to",
                data_dir.display()
            ))?;
        }
        Ok(())
    }
}

/// Randomness cannot be measured, but a short key, a held-down key and a placeholder can be told.
fn is_weak(key: &str) -> bool {
    let letters = key.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    key.chars().count() < 32
        || key.chars().collect::<HashSet<_>>().len() < 8
        || ["changeme", "password", "replaceme", "yoursecret"].iter().any(|w| letters.contains(w))
}

fn development_key(data_dir: &Path) -> io::Result<SecretString> {
    fs::create_dir_all(data_dir)?;
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file =
        options.read(true).write(true).create(true).open(data_dir.join("development.key"))?;

    // Of two processes that start at once, the second waits here and then reads the first's key.
    file.lock()?;
    let mut key = String::new();
    file.read_to_string(&mut key)?;
    if key.trim().is_empty() {
        key = BASE64_URL_SAFE_NO_PAD.encode(rand::random::<[u8; 32]>());
        file.write_all(key.as_bytes())?;
    }
    Ok(key.trim().into())
}

pub(super) fn token(text: &str) -> Parsed<SecretString> {
    if text.len() < 16 || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err("too short, or not fit for a header. Use 16 or more random ASCII characters, \
                    as from `openssl rand -hex 16`"
            .into());
    }
    Ok(text.into())
}
