//! Changes to a project's files, held in memory until all of them are known to be possible.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs};

use crate::config::decode_text;
use crate::error::{Context, Error, Result};

/// The project as it will be. Paths are relative to its folder, with `/` on every system.
pub struct Plan {
    root: PathBuf,
    changes: BTreeMap<String, Change>,
    /// What to tell the user once it is done.
    pub notes: Vec<String>,
}

/// A file's contents on either side, or `None` where it does not exist.
struct Change {
    before: Option<Vec<u8>>,
    after: Option<Vec<u8>>,
}

impl Plan {
    /// An empty plan for the project that `folder` is in.
    pub fn for_project_at(folder: &Path) -> Result<Self> {
        let root = folder.ancestors().find(|folder| folder.join("src/app/mod.rs").is_file());
        let root = root.ok_or_else(|| {
            Error::invalid("there is no src/app/mod.rs here. Run this in the project's folder.")
        })?;
        Ok(Self { root: root.to_owned(), changes: BTreeMap::new(), notes: Vec::new() })
    }

    /// A file's text, with `\n` for line ends.
    pub fn read(&self, path: &str) -> Result<String> {
        self.read_if_there(path)?.ok_or_else(|| {
            Error::invalid(format!("{path} is missing, and has to be edited. Restore it."))
        })
    }

    pub fn read_if_there(&self, path: &str) -> Result<Option<String>> {
        match self.changes.get(path) {
            Some(change) => text_of(path, change.after.as_deref()),
            None => self.original(path),
        }
    }

    /// A file's text as it is on disk.
    pub fn original(&self, path: &str) -> Result<Option<String>> {
        text_of(path, self.on_disk(path)?.as_deref())
    }

    /// The files at or under a path, sorted.
    pub fn files(&self, path: &str) -> Result<Vec<String>> {
        let mut found = BTreeSet::new();
        self.walk(path.to_owned(), &mut found).context(format_args!("cannot list {path}"))?;
        for (changed, change) in &self.changes {
            if change.after.is_none() {
                found.remove(changed);
            } else if Path::new(changed).starts_with(path) {
                found.insert(changed.clone());
            }
        }
        Ok(found.into_iter().collect())
    }

    /// The paths that the plan touches.
    pub fn touched(&self) -> Vec<String> {
        self.changes.keys().cloned().collect()
    }

    pub fn create(&mut self, path: &str, text: &str) -> Result<()> {
        if !self.files(path)?.is_empty() {
            return Err(Error::invalid(format!("{path} exists, and is never overwritten.")));
        }
        let mut text = format!("{}\n", text.trim_end());
        if path.ends_with(".rs") {
            match self.formatted(&text) {
                Some(formatted) => text = formatted,
                None => {
                    self.note("rustfmt could not be run. Format the new files with `cargo fmt`.")
                }
            }
        }
        self.changes.insert(path.to_owned(), Change { before: None, after: Some(text.into()) });
        Ok(())
    }

    /// Changes a file's text. It keeps its line ends, and is formatted only if it was before.
    pub fn edit(&mut self, path: &str, edit: impl FnOnce(String) -> Result<String>) -> Result<()> {
        let old = self.read(path)?;
        let mut text = edit(old.clone())?;
        if text == old {
            return Ok(());
        }
        if path.ends_with(".rs") && self.formatted(&old).is_some_and(|same| same == old) {
            text = self.formatted(&text).unwrap_or(text);
        }
        let before = self.on_disk(path)?;
        if before.as_ref().is_some_and(|bytes| bytes.contains(&b'\r')) {
            text = text.replace('\n', "\r\n");
        }
        self.changes.insert(path.to_owned(), Change { before, after: Some(text.into()) });
        Ok(())
    }

    /// Deletes a file, or a folder with all that is in it.
    pub fn delete(&mut self, path: &str) -> Result<()> {
        for file in self.files(path)? {
            self.changes.insert(file.clone(), Change { before: self.on_disk(&file)?, after: None });
        }
        Ok(())
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Makes every change, or undoes those it made.
    pub fn apply(&self) -> Result<()> {
        for (done, (path, change)) in self.changes.iter().enumerate() {
            let Err(cause) = self.put(path, change.after.as_deref()) else { continue };
            // The write that failed may have got part of the way.
            let begun = self.changes.iter().take(done + 1);
            let stuck = begun.filter(|(path, change)| {
                self.on_disk(path).is_ok_and(|now| now != change.before)
                    && self.put(path, change.before.as_deref()).is_err()
            });
            let outcome = match stuck.map(|(path, _)| path.as_str()).collect::<Vec<_>>() {
                stuck if stuck.is_empty() => "Nothing was changed".to_owned(),
                stuck => format!("These could not be put back: {}", stuck.join(", ")),
            };
            return Err(Error::invalid(format!("cannot write {path}: {cause}. {outcome}.")));
        }
        Ok(())
    }

    fn put(&self, path: &str, contents: Option<&[u8]>) -> io::Result<()> {
        let file = self.root.join(path);
        let folder = file.parent().unwrap_or(&self.root);
        match contents {
            Some(contents) => fs::create_dir_all(folder).and_then(|()| fs::write(&file, contents)),
            None => {
                fs::remove_file(&file)?;
                // Only an empty folder can be removed, which is how this knows where to stop.
                let _ = folder.ancestors().try_for_each(fs::remove_dir);
                Ok(())
            }
        }
    }

    fn on_disk(&self, path: &str) -> Result<Option<Vec<u8>>> {
        match fs::read(self.root.join(path)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            read => read.map(Some).context(format_args!("cannot read {path}")),
        }
    }

    fn walk(&self, path: String, found: &mut BTreeSet<String>) -> io::Result<()> {
        let full = self.root.join(&path);
        match fs::symlink_metadata(&full) {
            Ok(entry) if entry.is_dir() => fs::read_dir(full)?.try_for_each(|child| {
                self.walk(format!("{path}/{}", child?.file_name().display()), found)
            })?,
            Ok(_) => drop(found.insert(path)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// `None` if rustfmt is not installed, or cannot parse the code.
    fn formatted(&self, code: &str) -> Option<String> {
        let mut rustfmt = Command::new("rustfmt");
        rustfmt.args(["--edition", "2024"]).current_dir(&self.root);
        rustfmt.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = rustfmt.spawn().ok()?;
        let sent = child.stdin.take()?.write_all(code.as_bytes());
        let output = child.wait_with_output().ok()?;
        let text = String::from_utf8(output.stdout).ok()?;
        (sent.is_ok() && output.status.success()).then(|| text.replace("\r\n", "\n"))
    }
}

fn text_of(path: &str, bytes: Option<&[u8]>) -> Result<Option<String>> {
    let text = bytes.map(decode_text).transpose().context(format_args!("cannot read {path}"))?;
    Ok(text.map(|text| text.replace("\r\n", "\n")))
}

/// A line for each file.
impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.changes.iter().try_for_each(|(path, change)| match (&change.before, &change.after) {
            (None, _) => writeln!(f, "create  {path}"),
            (_, None) => writeln!(f, "delete  {path}"),
            _ => writeln!(f, "edit    {path}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_undoes_those_before_it() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        fs::create_dir_all(root.join("src/app")).unwrap();
        for file in ["src/app/mod.rs", "edited.txt", "deleted.txt"] {
            fs::write(root.join(file), "old").unwrap();
        }
        let mut plan = Plan::for_project_at(root).unwrap();
        plan.create("a/new.txt", "new").unwrap();
        plan.delete("deleted.txt").unwrap();
        plan.edit("edited.txt", |_| Ok("new".into())).unwrap();
        plan.create("z/blocked.txt", "new").unwrap();
        fs::write(root.join("z"), "in the way").unwrap();

        let message = plan.apply().unwrap_err().to_string();

        assert!(message.starts_with("cannot write z/blocked.txt"), "{message}");
        assert!(message.ends_with("Nothing was changed."), "{message}");
        assert!(!root.join("a").exists());
        for file in ["edited.txt", "deleted.txt"] {
            assert_eq!(fs::read_to_string(root.join(file)).unwrap(), "old");
        }
    }
}
