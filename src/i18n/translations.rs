//! The languages that the app speaks, and choosing among them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use include_dir::Dir;

use super::Language;
use super::po::Catalogue;
use crate::error::{Error, Result};

/// Entries of `Accept-Language` past this many are not read.
const MAX_PREFERENCES: usize = 32;

/// English, and every language that has a catalogue. Cheap to clone.
#[derive(Debug, Clone)]
pub struct Translations {
    english: Language,
    languages: Arc<[Language]>,
}

impl Translations {
    /// Reads each folder's `<code>.po` files. A later folder overrides an earlier one.
    pub fn load(folders: &[&Dir]) -> Result<Self> {
        let mut catalogues = BTreeMap::<String, Vec<Catalogue>>::new();
        for file in folders.iter().flat_map(|folder| folder.files()) {
            if let Some(code) = language_of(file.path())? {
                let catalogue = Catalogue::read(file.path(), file.contents())?;
                catalogues.entry(code).or_default().push(catalogue);
            }
        }
        let english = Language::new("en", &catalogues.remove("en").unwrap_or_default());
        let others = catalogues.iter().map(|(code, catalogues)| Language::new(code, catalogues));
        Ok(Self { languages: [english.clone()].into_iter().chain(others).collect(), english })
    }

    /// English first, then the others by code.
    pub fn languages(&self) -> &[Language] {
        &self.languages
    }

    /// The language nearest to a tag: `de-AT` finds `de`, and `pt` finds `pt-BR`.
    pub fn find(&self, tag: &str) -> Option<Language> {
        let (tag, separators) = (tag.trim(), ['-', '_']);
        let shared_parts = |language: &Language| {
            let pairs = language.code().split('-').zip(tag.split(separators));
            pairs.take_while(|(ours, theirs)| ours.eq_ignore_ascii_case(theirs)).count()
        };
        // Of equals the last wins, which in reverse is the one with the shortest code.
        let nearest = self.languages.iter().rev().max_by_key(|language| shared_parts(language))?;
        (shared_parts(nearest) > 0).then(|| nearest.clone())
    }

    /// The person's own choice, else the best match for their browser's header, else English.
    pub fn negotiate(&self, chosen: Option<&str>, accept_language: Option<&str>) -> Language {
        chosen
            .and_then(|tag| self.find(tag))
            .or_else(|| preferences(accept_language?).into_iter().find_map(|tag| self.find(tag)))
            .unwrap_or_else(|| self.english.clone())
    }
}

/// The tags of an `Accept-Language` header, most wanted first.
fn preferences(header: &str) -> Vec<&str> {
    let entries = header.split(',').take(MAX_PREFERENCES).filter_map(|entry| {
        let (tag, weight) = entry.split_once(';').unwrap_or((entry, "q=1"));
        let weight: f32 = weight.split_once('=')?.1.trim().parse().ok()?;
        (weight > 0.0).then_some((tag, weight))
    });
    let mut entries: Vec<_> = entries.collect();
    entries.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    entries.into_iter().map(|(tag, _)| tag).collect()
}

/// The tag that a catalogue's name stands for (`pt_br.po` is `pt-BR`), or `None` for other files.
pub(super) fn language_of(path: &Path) -> Result<Option<String>> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let Some(stem) = name.strip_suffix(".po").filter(|stem| !stem.starts_with('.')) else {
        return Ok(None);
    };
    let parts =
        stem.split(['-', '_']).enumerate().map(|(position, part)| match (position, part.len()) {
            _ if !part.bytes().all(|byte| byte.is_ascii_alphanumeric()) => None,
            (0, 2..=3) | (1.., 3 | 5..=8) => Some(part.to_owned()),
            (1.., 2) => Some(part.to_uppercase()),
            (1.., 4) => part.split_at_checked(1).map(|(first, rest)| first.to_uppercase() + rest),
            _ => None,
        });
    match parts.collect::<Option<Vec<_>>>() {
        Some(parts) => Ok(Some(parts.join("-"))),
        None => Err(Error::invalid(format!(
            "The catalogue {} is not named after a language. Name it like es.po or pt-BR.po.",
            path.display()
        ))),
    }
}
