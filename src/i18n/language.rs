//! One language, and which one the running task speaks.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use super::Msg;
use super::plural::PluralRule;
use super::po::Catalogue;
use crate::msg;

const OWN_NAME: Msg = msg!(context: "the language's name in itself", "English");

static ENGLISH: LazyLock<Language> = LazyLock::new(|| Language::new("en", &[]));

tokio::task_local! {
    static CURRENT: RefCell<Language>;
}

/// A language with its translations. Cheap to clone.
#[derive(Clone)]
pub struct Language(Arc<Messages>);

struct Messages {
    code: String,
    by_key: HashMap<String, Translation>,
}

struct Translation {
    forms: Vec<String>,
    /// The rule of the catalogue it came from: two catalogues may number their forms differently.
    rule: Arc<PluralRule>,
}

impl Language {
    /// Later catalogues override earlier ones.
    pub(super) fn new(code: &str, catalogues: &[Catalogue]) -> Self {
        let mut by_key = HashMap::new();
        for catalogue in catalogues {
            for entry in catalogue.translated() {
                let (forms, rule) = (entry.forms.clone(), catalogue.rule.clone());
                by_key.insert(entry.source.key(), Translation { forms, rule });
            }
        }
        Self(Arc::new(Messages { code: code.to_owned(), by_key }))
    }

    /// The language of the running task.
    pub fn current() -> Self {
        Self::with_current(Self::clone)
    }

    /// Replaces the running task's language until its scope ends. Outside a scope, does nothing.
    pub fn switch(language: Self) {
        CURRENT.try_with(|current| current.replace(language)).ok();
    }

    /// Runs `future` in this language. A task that it spawns starts in English.
    pub fn scope<F: Future>(&self, future: F) -> impl Future<Output = F::Output> + use<F> {
        CURRENT.scope(RefCell::new(self.clone()), future)
    }

    /// Runs `work` in this language, as when writing to someone other than the reader.
    pub fn sync_scope<T>(&self, work: impl FnOnce() -> T) -> T {
        CURRENT.sync_scope(RefCell::new(self.clone()), work)
    }

    /// Its tag, such as `de` or `pt-BR`.
    pub fn code(&self) -> &str {
        &self.0.code
    }

    /// What its speakers call it, such as `Deutsch`.
    pub fn name(&self) -> &str {
        match self.text(OWN_NAME) {
            "English" if self.code() != "en" => self.code(),
            name => name,
        }
    }

    /// Borrows the language: threads that cloned it for every string would contend for its counter.
    pub(super) fn with_current<T>(read: impl Fn(&Self) -> T) -> T {
        CURRENT.try_with(|current| read(&current.borrow())).unwrap_or_else(|_| read(&ENGLISH))
    }

    /// Translates a stored [`Msg::source`] that has no context. Unknown text stays as it is.
    pub(crate) fn translate<'a>(&'a self, source: &'a str) -> &'a str {
        self.find(source).unwrap_or(source)
    }

    pub(super) fn text(&self, message: Msg) -> &str {
        self.find(message.key).unwrap_or(message.source())
    }

    fn find(&self, key: &str) -> Option<&str> {
        self.0.by_key.get(key)?.forms.first().map(String::as_str)
    }

    pub(super) fn plural(&self, message: Msg, count: u64) -> Option<&str> {
        let Translation { forms, rule } = self.0.by_key.get(message.key)?;
        forms.get(rule.form(count)?).map(String::as_str)
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Self) -> bool {
        self.code() == other.code()
    }
}

impl Eq for Language {}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Language").field(&self.code()).finish()
    }
}
