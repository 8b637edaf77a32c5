//! The label that names an account under the tenant domain.

use crate::config::Config;
use crate::t;

const MAX_LENGTH: usize = 63;

/// A lower-case DNS label that is not reserved.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Subdomain(String);

impl Subdomain {
    /// Reads a label as typed. The error says, in the current language, what to change.
    pub fn parse(typed: &str, config: &Config) -> Result<Self, String> {
        let label = typed.trim().to_ascii_lowercase();
        if !label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') {
            Err(t!("Use only the letters a to z, digits and hyphens."))
        } else if label.is_empty() || label.len() > MAX_LENGTH {
            Err(t!("Use 1 to {max} characters.", max = MAX_LENGTH))
        } else if label.starts_with('-') || label.ends_with('-') {
            Err(t!("Start and end with a letter or a digit."))
        } else if label.get(2..4) == Some("--") {
            // Browsers read `xn--` and its like as encoded Unicode, which could imitate a neighbour.
            Err(t!("The third and fourth characters cannot both be hyphens."))
        } else if config.reserved_subdomains.contains(&label) {
            Err(t!("This subdomain is reserved."))
        } else {
            Ok(Self(label))
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}
