//! gettext's `.po` files, read and written.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, mem};

use super::plural::PluralRule;
use crate::config::decode_text;
use crate::error::{Error, Result};

/// What follows a backslash, and the character that it stands for.
const ESCAPES: [(char, char); 5] =
    [('\\', '\\'), ('"', '"'), ('n', '\n'), ('r', '\r'), ('t', '\t')];

pub(crate) struct Catalogue {
    /// Empty if the file has none.
    pub(crate) header: Entry,
    pub(crate) entries: Vec<Entry>,
    pub(crate) rule: Arc<PluralRule>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Entry {
    /// Whole lines, with their `#`.
    pub(crate) comments: Vec<String>,
    pub(crate) source: Source,
    /// The translation, or one for each plural form.
    pub(crate) forms: Vec<String>,
    /// Whether it is only kept in case the text comes back.
    pub(crate) obsolete: bool,
}

/// A text as the code has it.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Source {
    pub(crate) text: String,
    pub(crate) context: Option<String>,
    pub(crate) plural: Option<String>,
}

impl Source {
    /// The same key that `msg!` makes.
    pub(crate) fn key(&self) -> String {
        match &self.context {
            Some(context) => format!("{context}\u{4}{}", self.text),
            None => self.text.clone(),
        }
    }
}

impl Entry {
    pub(crate) fn is_fuzzy(&self) -> bool {
        let flags = self.comments.iter().filter_map(|comment| comment.strip_prefix("#,"));
        flags.flat_map(|flags| flags.split(',')).any(|flag| flag.trim() == "fuzzy")
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.forms.iter().all(String::is_empty)
    }
}

impl Catalogue {
    pub(crate) fn read(path: &Path, bytes: &[u8]) -> Result<Self> {
        let text = decode_text(bytes).map_err(|error| error.to_string());
        text.and_then(|text| Self::parse(&text)).map_err(|why| {
            Error::invalid(format!("Cannot read the catalogue {}: {why}", path.display()))
        })
    }

    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser::default();
        for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            parser.line(line.trim()).map_err(|why| format!("Line {number} {why}."))?;
        }
        let (mut headers, entries): (Vec<_>, Vec<_>) =
            parser.finish()?.into_iter().partition(|entry| entry.source.key().is_empty());
        let header = headers.pop().unwrap_or_default();

        let mut fields = header.forms.iter().flat_map(|form| form.lines());
        let rule = fields.find_map(|field| field.trim().strip_prefix("Plural-Forms:"));
        let rule = PluralRule::parse(rule.unwrap_or(PluralRule::ENGLISH)).ok_or_else(|| {
            format!("Its Plural-Forms is not a working rule like `{}`", PluralRule::ENGLISH)
        })?;
        Ok(Self { header, entries, rule: Arc::new(rule) })
    }

    /// The entries that are fit to be shown.
    pub(crate) fn translated(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| {
            let is_whole = entry.forms.len() == self.forms_for(&entry.source)
                && !entry.forms.iter().any(String::is_empty);
            is_whole && !entry.obsolete && !entry.is_fuzzy()
        })
    }

    pub(crate) fn forms_for(&self, source: &Source) -> usize {
        if source.plural.is_some() { self.rule.forms } else { 1 }
    }
}

#[derive(Default)]
struct Parser {
    entries: Vec<Entry>,
    entry: Entry,
    /// The field to which a line holding only a string adds.
    field: Option<Field>,
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Context,
    Text,
    Plural,
    Form,
}

impl Parser {
    fn line(&mut self, mut line: &str) -> Result<(), &'static str> {
        let obsolete = line.starts_with("#~");
        while let Some(rest) = line.strip_prefix("#~") {
            line = rest.trim_start();
        }
        if line.is_empty() || (obsolete && line.starts_with('|')) {
            return Ok(());
        }
        if line.starts_with('#') {
            self.end_entry();
            self.entry.comments.push(line.to_owned());
            return Ok(());
        }

        let (keyword, quoted) = line.split_once('"').ok_or("holds no quoted text")?;
        if !keyword.is_empty() {
            self.open_field(keyword.trim())?;
            self.entry.obsolete = obsolete;
        }
        let Entry { source, forms, .. } = &mut self.entry;
        let field = self.field.and_then(|field| match field {
            Field::Context => Some(source.context.get_or_insert_default()),
            Field::Text => Some(&mut source.text),
            Field::Plural => Some(source.plural.get_or_insert_default()),
            Field::Form => forms.last_mut(),
        });
        unescape(quoted, field.ok_or("has text that belongs to no msgid or msgstr")?)
    }

    fn open_field(&mut self, keyword: &str) -> Result<(), &'static str> {
        if matches!(keyword, "msgctxt" | "msgid") {
            self.end_entry();
        }
        let next_form = match self.entry.source.plural {
            Some(_) => format!("msgstr[{}]", self.entry.forms.len()),
            None if self.entry.forms.is_empty() => "msgstr".to_owned(),
            None => String::new(),
        };
        self.field = Some(match (self.field, keyword) {
            (None, "msgctxt") => Field::Context,
            (None | Some(Field::Context), "msgid") => Field::Text,
            (Some(Field::Text), "msgid_plural") => Field::Plural,
            (Some(Field::Text | Field::Plural | Field::Form), _) if keyword == next_form => {
                self.entry.forms.push(String::new());
                Field::Form
            }
            _ => {
                return Err("is out of place. An entry is msgid and msgstr, \
                            or msgid, msgid_plural, msgstr[0], msgstr[1] and so on");
            }
        });
        Ok(())
    }

    fn end_entry(&mut self) {
        if self.field.take_if(|field| *field == Field::Form).is_some() {
            self.entries.push(mem::take(&mut self.entry));
        }
    }

    fn finish(mut self) -> Result<Vec<Entry>, String> {
        self.end_entry();
        if self.field.is_some() {
            return Err("Its last entry has no msgstr.".into());
        }
        let mut seen = HashSet::new();
        match self.entries.iter().find(|entry| !entry.obsolete && !seen.insert(entry.source.key()))
        {
            Some(twin) => Err(format!("It has {:?} twice. Remove one.", twin.source.text)),
            None => Ok(self.entries),
        }
    }
}

/// Appends the string that `quoted` holds, which starts after the opening quote.
fn unescape(quoted: &str, text: &mut String) -> Result<(), &'static str> {
    let mut characters = quoted.chars();
    while let Some(character) = characters.next() {
        text.push(match character {
            '"' if characters.as_str().is_empty() => return Ok(()),
            '"' => return Err("goes on after its closing quote. Inside a text, write \\\""),
            '\\' => {
                let letter = characters.next();
                let escape = ESCAPES.iter().find(|escape| Some(escape.0) == letter);
                escape.ok_or("has an unknown escape. Write a backslash as \\\\")?.1
            }
            _ => character,
        });
    }
    Err("has no closing quote")
}

impl fmt::Display for Catalogue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.header.fmt(f)?;
        self.entries.iter().try_for_each(|entry| write!(f, "\n{entry}"))
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.comments.iter().try_for_each(|comment| writeln!(f, "{comment}"))?;
        let prefix = if self.obsolete { "#~ " } else { "" };
        let mut field = |keyword: &str, text: &str| {
            let lines: Vec<_> = text.split_inclusive('\n').map(escape).collect();
            if let [line] = lines.as_slice() {
                return writeln!(f, "{prefix}{keyword} \"{line}\"");
            }
            writeln!(f, "{prefix}{keyword} \"\"")?;
            lines.iter().try_for_each(|line| writeln!(f, "{prefix}\"{line}\""))
        };

        self.source.context.iter().try_for_each(|context| field("msgctxt", context))?;
        field("msgid", &self.source.text)?;
        let Some(plural) = &self.source.plural else {
            return field("msgstr", self.forms.first().map_or("", String::as_str));
        };
        field("msgid_plural", plural)?;
        (0..).zip(&self.forms).try_for_each(|(n, form)| field(&format!("msgstr[{n}]"), form))
    }
}

fn escape(text: &str) -> String {
    ESCAPES.iter().fold(text.to_owned(), |text, &(letter, character)| {
        text.replace(character, &format!("\\{letter}"))
    })
}
