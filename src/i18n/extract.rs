//! Keeps the catalogues of a source tree in step with its code.
//!
//! Entries are sorted and carry no line numbers, so a catalogue changes only where a text did, and
//! two branches merge cleanly.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::message::placeholders;
use super::plural::PluralRule;
use super::po::{Catalogue, Entry, Source};
use super::translations::language_of;
use super::{format, scan};
use crate::config::decode_text;
use crate::error::{Context, Error, Result};

/// What [`extract`] did to one catalogue.
#[derive(Debug)]
#[non_exhaustive]
pub struct Extracted {
    /// The catalogue.
    pub path: PathBuf,
    /// Whether it was rewritten.
    pub changed: bool,
    /// How many of its texts still need a translation.
    pub untranslated: usize,
}

/// Adds the texts used in the project at `root` to its catalogues: the product's to `locales/app`,
/// the rest to `locales/kit`. A translation that is no longer used is kept as a comment.
pub fn extract(root: &Path) -> Result<Vec<Extracted>> {
    let write = |target: &Target| {
        let Target { path, catalogue, .. } = target;
        let text = catalogue.to_string();
        let changed = fs::read(path).ok().is_none_or(|old| old != text.as_bytes());
        if changed {
            fs::create_dir_all(path.parent().unwrap_or(root))
                .and_then(|()| fs::write(path, text))
                .context(format_args!("cannot write {}", path.display()))?;
        }
        Ok(Extracted { path: path.clone(), changed, untranslated: target.untranslated().count() })
    };
    targets(root)?.iter().map(write).collect()
}

/// One line for each text of the project at `root` that lacks a translation, or whose translation
/// has other placeholders. Changes nothing.
pub fn problems(root: &Path) -> Result<Vec<String>> {
    let mut problems = Vec::new();
    for target in targets(root)? {
        let missing = target.untranslated().map(|entry| match entry.is_fuzzy() {
            true => (entry, "is marked fuzzy"),
            false => (entry, "is not translated"),
        });
        let faulty = target.catalogue.translated().filter_map(|entry| Some((entry, fault(entry)?)));
        let path = target.path.strip_prefix(root).unwrap_or(&target.path).display();
        let line = |(entry, why): (&Entry, _)| format!("{path}: {:?} {why}", entry.source.text);
        problems.extend(missing.chain(faulty).map(line));
    }
    Ok(problems)
}

fn fault(Entry { source, forms, .. }: &Entry) -> Option<&'static str> {
    let english = source.plural.as_ref().unwrap_or(&source.text);
    // A form that stands for one number may spell it out, but some form has to show the count.
    let is_count = |name: &str| source.plural.is_some() && name == "n";
    let names = |text| placeholders(text).filter(|name| !is_count(name)).collect::<BTreeSet<_>>();
    let has_count = |text: &String| placeholders(text).any(is_count);
    let matches = |form| names(form) == names(english) || names(form) == names(&source.text);

    if !forms.iter().map(String::as_str).all(matches)
        || (has_count(english) && !forms.iter().any(has_count))
    {
        return Some("is translated with other placeholders");
    }
    let is_usable = forms.iter().all(|form| format::is_usable(&source.key(), form));
    (!is_usable).then_some("is not translated in the form that docs/languages.md describes")
}

/// A catalogue as it should be.
struct Target {
    path: PathBuf,
    catalogue: Catalogue,
}

impl Target {
    fn untranslated(&self) -> impl Iterator<Item = &Entry> {
        let done: BTreeSet<_> = self.catalogue.translated().map(|entry| &entry.source).collect();
        self.catalogue.entries.iter().filter(move |e| !e.obsolete && !done.contains(&e.source))
    }

    /// Gives it an entry for each `needed` text, and leaves it those it has for `allowed` ones.
    fn merge(&mut self, code: &str, needed: Texts, allowed: &Texts) {
        let catalogue = &mut self.catalogue;
        if catalogue.header.is_blank() {
            catalogue.header.forms = vec![format!(
                "Language: {}\nMIME-Version: 1.0\nContent-Type: text/plain; charset=UTF-8\n\
                 Content-Transfer-Encoding: 8bit\nPlural-Forms: {}\n",
                code.replace('-', "_"),
                PluralRule::ENGLISH
            )];
        }
        // Of a live entry and an obsolete one for the same text, the live one is inserted last.
        catalogue.entries.sort_by_key(|entry| !entry.obsolete);
        let kept = catalogue.entries.drain(..).filter(|entry| !entry.is_blank());
        let mut entries: BTreeMap<_, _> = kept.map(|entry| (entry.source.key(), entry)).collect();
        for key in needed.keys() {
            entries.entry(key.clone()).or_default();
        }
        for (key, mut entry) in entries {
            let source = needed.get(&key).or_else(|| allowed.get(&key));
            entry.obsolete = source.is_none();
            entry.comments.retain(|comment| !comment.starts_with("#:"));
            if let Some(source) = source {
                if entry.source != *source && !entry.is_blank() && !entry.is_fuzzy() {
                    entry.comments.push("#, fuzzy".into());
                }
                entry.source = source.clone();
                // Forms beyond the rule's number stay, since it may be the rule that is wrong.
                let spare = if source.plural.is_some() { entry.forms.len() } else { 0 };
                entry.forms.resize(catalogue.forms_for(source).max(spare), String::new());
            }
            catalogue.entries.push(entry);
        }
        catalogue.entries.sort_by_cached_key(|entry| (entry.obsolete, entry.source.clone()));
    }
}

/// Texts by their key.
type Texts = BTreeMap<String, Source>;

fn targets(root: &Path) -> Result<Vec<Target>> {
    let (mut kit_texts, mut app_texts) = (Texts::new(), Texts::new());
    for folder in [root.join("src"), root.join("templates")] {
        collect(&folder, Some(&folder.join("app")), &mut kit_texts)?;
        collect(&folder.join("app"), None, &mut app_texts)?;
    }
    if kit_texts.is_empty() {
        let root = root.display();
        return Err(Error::invalid(format!(
            "No texts in {root}. Run this in the project's folder."
        )));
    }
    let mut all_texts = kit_texts.clone();
    app_texts.values().for_each(|source| add(&mut all_texts, source.clone()));

    let mut kit = read_catalogues(&root.join("locales/kit"))?;
    let mut app = read_catalogues(&root.join("locales/app"))?;
    for (code, target) in &mut kit {
        target.merge(code, kit_texts.clone(), &Texts::new());
        if !app.contains_key(code) {
            let path = root.join(format!("locales/app/{code}.po"));
            let catalogue = Catalogue::read(&path, target.catalogue.header.to_string().as_bytes())?;
            app.insert(code.clone(), Target { path, catalogue });
        }
    }
    for (code, target) in &mut app {
        let needed = match kit.get(code) {
            Some(kit) => {
                let done: BTreeSet<_> = kit.catalogue.translated().map(|e| &e.source).collect();
                app_texts.clone().into_iter().filter(|(_, text)| !done.contains(text)).collect()
            }
            // An English catalogue only rewords; a language of the product's own needs everything.
            None if code.split('-').next() == Some("en") => Texts::new(),
            None => all_texts.clone(),
        };
        target.merge(code, needed, &all_texts);
    }
    Ok(kit.into_values().chain(app.into_values()).collect())
}

fn collect(folder: &Path, except: Option<&Path>, texts: &mut Texts) -> Result<()> {
    for path in children(folder)? {
        if Some(path.as_path()) == except || path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        }
        let scan = match path.extension().and_then(|extension| extension.to_str()) {
            _ if path.is_dir() => {
                collect(&path, except, texts)?;
                continue;
            }
            Some("rs") => scan::rust,
            Some("html" | "txt" | "md" | "svg" | "xml") => scan::template,
            _ => continue,
        };
        let bytes = read(&path)?;
        let text = decode_text(&bytes).context(format_args!("in {}", path.display()))?;
        scan(&text.replace("\r\n", "\n")).into_iter().for_each(|source| add(texts, source));
    }
    Ok(())
}

/// A text that is used both alone and with a count has one entry, whose first form serves for both.
fn add(texts: &mut Texts, source: Source) {
    let known = texts.entry(source.key()).or_default();
    if source > *known {
        *known = source;
    }
}

fn read_catalogues(folder: &Path) -> Result<BTreeMap<String, Target>> {
    let mut catalogues = BTreeMap::new();
    for path in children(folder)? {
        if let Some(code) = language_of(&path)? {
            let catalogue = Catalogue::read(&path, &read(&path)?)?;
            catalogues.insert(code, Target { path, catalogue });
        }
    }
    Ok(catalogues)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).context(format_args!("cannot read {}", path.display()))
}

fn children(folder: &Path) -> Result<Vec<PathBuf>> {
    match fs::read_dir(folder).and_then(|entries| entries.map(|e| Ok(e?.path())).collect()) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        children => children.context(format_args!("cannot list {}", folder.display())),
    }
}
