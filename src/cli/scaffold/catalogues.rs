//! Keeps the product's catalogues complete as a plan adds and removes texts.

use std::collections::BTreeSet;
use std::path::Path;

use super::plan::Plan;
use crate::error::Result;
use crate::i18n::po::{Catalogue, Entry, Source};
use crate::i18n::scan;

/// Marks an entry whose translation is still the English text.
const MARK: &str = "# translate";

/// Gives each new text an entry, and drops those that only the removed code used.
pub fn follow(plan: &mut Plan) -> Result<()> {
    let (mut added, mut gone) = (BTreeSet::new(), BTreeSet::new());
    for path in plan.touched() {
        let before = texts(&path, || plan.original(&path))?;
        let after = texts(&path, || plan.read_if_there(&path))?;
        added.extend(after.difference(&before).cloned());
        gone.extend(before);
    }
    for path in [plan.files("src/app")?, plan.files("templates/app")?].concat() {
        gone = &gone - &texts(&path, || plan.read_if_there(&path))?;
    }
    for path in catalogues(plan, "locales/kit")? {
        gone = &gone - &live_texts(plan, &path)?;
    }

    let mut marked = false;
    for path in &catalogues(plan, "locales/app")? {
        let mut catalogue = read(plan, path)?;
        let original = catalogue.entries.clone();
        let kit = live_texts(plan, &path.replace("/app/", "/kit/"))?;
        catalogue.entries.retain(|entry| !gone.contains(&entry.source));
        // An English catalogue only rewords.
        if !["en.", "en-", "en_"]
            .iter()
            .any(|code| path.starts_with(&format!("locales/app/{code}")))
        {
            for source in added.difference(&kit) {
                marked |= add(&mut catalogue, source);
            }
        }
        if catalogue.entries != original {
            catalogue.entries.sort_by_cached_key(|entry| (entry.obsolete, entry.source.clone()));
            plan.edit(path, |_| Ok(catalogue.to_string()))?;
        }
    }
    if marked {
        plan.note(format!("The new texts are in English under locales/app, each marked `{MARK}`."));
    }
    Ok(())
}

/// Tells whether the entry had to be filled with English. An old translation comes back into use.
fn add(catalogue: &mut Catalogue, source: &Source) -> bool {
    let same = catalogue.entries.iter_mut().filter(|entry| entry.source.key() == source.key());
    if let Some(entry) = same.min_by_key(|entry| entry.obsolete) {
        entry.obsolete = false;
        return false;
    }
    let (comments, forms) = (vec![MARK.to_owned()], vec![source.text.clone()]);
    catalogue.entries.push(Entry { comments, source: source.clone(), forms, obsolete: false });
    true
}

fn texts(path: &str, read: impl FnOnce() -> Result<Option<String>>) -> Result<BTreeSet<Source>> {
    let scan = match path.rsplit('.').next() {
        Some("rs") if path.starts_with("src/") => scan::rust,
        Some("html" | "txt" | "md" | "svg" | "xml") => scan::template,
        _ => return Ok(BTreeSet::new()),
    };
    Ok(read()?.iter().flat_map(|text| scan(text)).collect())
}

fn catalogues(plan: &Plan, folder: &str) -> Result<Vec<String>> {
    Ok(plan.files(folder)?.into_iter().filter(|path| path.ends_with(".po")).collect())
}

fn live_texts(plan: &Plan, path: &str) -> Result<BTreeSet<Source>> {
    let entries = read(plan, path)?.entries.into_iter();
    Ok(entries.filter(|entry| !entry.obsolete).map(|entry| entry.source).collect())
}

fn read(plan: &Plan, path: &str) -> Result<Catalogue> {
    Catalogue::read(Path::new(path), plan.read_if_there(path)?.unwrap_or_default().as_bytes())
}
