//! The `.env` file.
//!
//! A value means what it says: there are no escapes and no variables, so a Windows path and a
//! secret with a `$` in it survive. The process's environment is left alone.

use std::path::Path;
use std::{fs, io};

use super::decode_text;
use super::settings::Parsed;
use crate::error::{Error, Result};

/// Word processors and phones put in the curly ones unasked.
const QUOTES: [(char, char); 5] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’'), ('„', '“')];

/// The file's settings in order, or none if there is no such file.
pub(super) fn read(path: &Path) -> Result<Vec<(String, String)>> {
    let settings = match fs::read(path) {
        Ok(bytes) => parse(&bytes),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        Err(error) => Err(error.to_string()),
    };
    settings.map_err(|why| Error::invalid(format!("Cannot read {}: {why}", path.display())))
}

pub(super) fn parse(bytes: &[u8]) -> Parsed<Vec<(String, String)>> {
    let text = decode_text(bytes).map_err(|error| error.to_string())?.replace("\r\n", "\n");
    if text.contains('\0') {
        return Err("It mixes UTF-8 and UTF-16, as after `>>` in PowerShell. Retype the added \
                    lines in an editor and save it as UTF-8."
            .into());
    }
    (1..)
        .zip(text.split(['\n', '\r']).map(trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
        // The line itself is not shown, since it may hold a secret.
        .map(|(number, line)| setting(line).map_err(|why| format!("Line {number} {why}.")))
        .collect()
}

fn setting(line: &str) -> Result<(String, String), &'static str> {
    let (name, value) = line.split_once('=').ok_or("has no `=`. Write NAME=value on one line")?;
    let name = match *name.split_whitespace().collect::<Vec<_>>() {
        [name] | ["export", name]
            if name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') =>
        {
            name.to_ascii_uppercase()
        }
        _ => return Err("does not start with a name made of letters, digits and `_`"),
    };
    Ok((name, unquote(value).ok_or("opens a quote that does not end the value")?.to_owned()))
}

fn unquote(value: &str) -> Option<&str> {
    for (open, close) in QUOTES {
        if let Some(quoted) = trim(value).strip_prefix(open) {
            let mut endings = quoted.match_indices(close).map(|(at, _)| quoted.split_at(at));
            let ends_line = |rest: &str| rest.strip_prefix(close).map(uncomment) == Some("");
            return endings.find(|(_, rest)| ends_line(rest)).map(|(inside, _)| inside);
        }
    }
    Some(uncomment(value))
}

/// A `#` starts a comment only after a space, since passwords and URLs hold them too.
fn uncomment(text: &str) -> &str {
    let mut splits = text.match_indices('#').map(|(at, _)| text.split_at(at).0);
    trim(splits.find(|before| before.ends_with(char::is_whitespace)).unwrap_or(text))
}

/// Also drops what pasting and joining files leave behind: zero-width spaces, byte-order marks
/// and DOS's end-of-file mark.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\x1a'))
}
