//! E-mail addresses, in the one spelling under which they are stored and compared.

use std::fmt;

use unicode_normalization::UnicodeNormalization;

use crate::db::{Column, Kind, Value};

const MAX_LENGTH: usize = 254;

/// A trimmed, lower-case address.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Email(String);

impl Email {
    /// Reads an address as typed; `None` if it is not one.
    pub fn parse(typed: &str) -> Option<Self> {
        let address: String = typed.trim().to_lowercase().nfc().collect();
        // Quoted names and address literals are legal, but no mailbox that people use has them.
        let plain = !address.contains(|c: char| c.is_whitespace() || "\"<>[]".contains(c));
        let valid = address.len() <= MAX_LENGTH && address.parse::<lettre::Address>().is_ok();
        (plain && valid).then_some(Self(address))
    }

    /// The address as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Email {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<'de> serde::Deserialize<'de> for Email {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let parsed = Self::parse(&String::deserialize(deserializer)?);
        parsed.ok_or_else(|| serde::de::Error::custom("not an e-mail address"))
    }
}

impl Column for Email {
    const KIND: Kind = Kind::Text;

    fn into_value(self) -> Value {
        Value::Text(self.0)
    }

    fn from_value(value: Value) -> Option<Self> {
        Self::parse(&String::from_value(value)?)
    }
}
