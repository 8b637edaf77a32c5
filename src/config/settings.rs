//! Settings as text, and a reader that gathers every complaint about them before it gives up.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;

use crate::error::{Error, Result};

/// A value, or what is wrong with the text and what to write instead.
pub(super) type Parsed<T> = Result<T, String>;

/// Settings whose text a complaint must not repeat.
const SECRET: [&str; 6] = [
    "DATABASE_URL",
    "MAIL_URL",
    "METRICS_TOKEN",
    "PREVIOUS_SECRET_KEYS",
    "SECRET_KEY",
    "STORAGE_URL",
];

#[derive(Clone)]
pub(super) struct Settings(pub(super) BTreeMap<String, String>);

impl Settings {
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[REDACTED]")
    }
}

pub(super) struct Reader {
    settings: Settings,
    /// Every setting that was asked for, with what is wrong with it.
    pub(super) verdicts: RefCell<BTreeMap<&'static str, Option<String>>>,
}

impl Reader {
    pub(super) fn new(settings: BTreeMap<String, String>) -> Self {
        Self { settings: Settings(settings), verdicts: RefCell::default() }
    }

    /// The setting's value. A bad one gives the default too, so that reading can go on.
    pub(super) fn or<T>(
        &self,
        name: &'static str,
        parse: impl Fn(&str) -> Parsed<T>,
        default: T,
    ) -> T {
        self.optional(name, parse).unwrap_or(default)
    }

    pub(super) fn optional<T>(
        &self,
        name: &'static str,
        parse: impl Fn(&str) -> Parsed<T>,
    ) -> Option<T> {
        self.verdicts.borrow_mut().entry(name).or_default();
        parse(self.settings.get(name)?).map_err(|problem| self.complain(name, &problem)).ok()
    }

    /// Records a problem, unless the setting already has one.
    pub(super) fn complain(&self, name: &'static str, problem: &str) {
        let complaint = match self.settings.get(name) {
            Some(text) if !SECRET.contains(&name) && !text.contains('@') => {
                format!("{name}={}: {problem}", text.replace(char::is_control, " "))
            }
            _ => format!("{name}: {problem}"),
        };
        self.verdicts.borrow_mut().entry(name).or_default().get_or_insert(complaint);
    }

    pub(super) fn finish(&self) -> Result<Settings> {
        let complaints: Vec<_> = self.verdicts.borrow().values().flatten().cloned().collect();
        if complaints.is_empty() {
            return Ok(self.settings.clone());
        }
        Err(Error::invalid(format!(
            "Correct these settings in the environment or in .env (see .env.example):\n  {}",
            complaints.join("\n  ")
        )))
    }
}
