//! Development's stand-in for a mail server: a folder of `.eml` files.

use std::io;
use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;
use tokio::fs;

use crate::config::Config;
use crate::db::Id;
use crate::error::{Context, Error, Result};

const MAX_LISTED: usize = 200;

/// The mail that was kept in `DATA_DIR/mail` for want of a `MAIL_URL`.
#[derive(Debug, Clone)]
pub struct Outbox {
    folder: PathBuf,
}

/// A mail in the [`Outbox`]. What it does not have is empty.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SavedMail {
    /// Its id, which is also its file's name.
    pub id: Id,
    /// When it was queued, as the header has it.
    pub date: String,
    /// The sender.
    pub from: String,
    /// The recipients, separated by commas.
    pub to: String,
    /// Who gets a copy.
    pub cc: String,
    /// Who gets a hidden copy.
    pub bcc: String,
    /// Where replies go.
    pub reply_to: String,
    /// The subject.
    pub subject: String,
    /// The plain body.
    pub text: String,
    /// The HTML body.
    pub html: String,
    /// The names of the attached files.
    pub attachments: Vec<String>,
}

impl Outbox {
    /// The outbox of this installation.
    pub fn new(config: &Config) -> Self {
        Self { folder: config.data_dir.join("mail") }
    }

    /// The latest 200 mails, newest first.
    pub async fn list(&self) -> Result<Vec<SavedMail>> {
        let mut entries = match fs::read_dir(&self.folder).await {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries?,
        };
        let mut ids = Vec::<Id>::new();
        while let Some(entry) = entries.next_entry().await? {
            let name = entry.file_name();
            ids.extend(
                name.to_str().and_then(|name| name.strip_suffix(".eml")?.parse::<Id>().ok()),
            );
        }
        ids.sort();
        let mut mails = Vec::new();
        for id in ids.into_iter().rev().take(MAX_LISTED) {
            mails.push(self.read(id).await?);
        }
        Ok(mails)
    }

    /// One mail.
    pub async fn read(&self, id: Id) -> Result<SavedMail> {
        match fs::read(self.path(id)).await {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Error::not_found()),
            bytes => Ok(SavedMail::parse(id, &String::from_utf8_lossy(&bytes?))),
        }
    }

    /// Writes under another name first, so that nobody reads half a mail.
    pub(super) async fn save(&self, id: Id, message: &[u8]) -> Result<()> {
        let (path, draft) = (self.path(id), self.path(id).with_extension("part"));
        let write = async {
            fs::create_dir_all(&self.folder).await?;
            fs::write(&draft, message).await?;
            fs::rename(&draft, &path).await
        };
        write.await.context(format_args!("writing {}", path.display()))?;
        tracing::info!(file = %path.display(), "mail saved in the outbox");
        Ok(())
    }

    fn path(&self, id: Id) -> PathBuf {
        self.folder.join(format!("{id}.eml"))
    }
}

impl SavedMail {
    /// Reads only the MIME that this module writes.
    fn parse(id: Id, message: &str) -> Self {
        let message = message.replace("\r\n", "\n");
        let whole = Part::new(&message);
        let header = |name| decode_words(whole.header(name));
        let mut mail = Self {
            id,
            date: header("Date"),
            from: header("From"),
            to: header("To"),
            cc: header("Cc"),
            bcc: header("Bcc"),
            reply_to: header("Reply-To"),
            subject: header("Subject"),
            text: String::new(),
            html: String::new(),
            attachments: Vec::new(),
        };
        mail.take_bodies(&whole, 0);
        mail
    }

    fn take_bodies(&mut self, part: &Part, depth: usize) {
        let content_type = part.header("Content-Type");
        let body = || part.body.strip_suffix('\n').unwrap_or(part.body).to_owned();
        if let Some(parameters) = part.header("Content-Disposition").strip_prefix("attachment;") {
            self.attachments.push(file_name(parameters));
        } else if content_type.starts_with("text/plain") {
            self.text = body();
        } else if content_type.starts_with("text/html") {
            self.html = body();
        } else if let (Some(boundary), 0..2) = (content_type.split('"').nth(1), depth) {
            for inner in part.body.split(&format!("--{boundary}")) {
                self.take_bodies(&Part::new(inner.trim_start()), depth + 1);
            }
        }
    }
}

struct Part<'a> {
    /// One header a line.
    head: String,
    body: &'a str,
}

impl<'a> Part<'a> {
    fn new(text: &'a str) -> Self {
        let (head, body) = text.split_once("\n\n").unwrap_or((text, ""));
        Self { head: head.replace("\n ", " "), body }
    }

    fn header(&self, name: &str) -> &str {
        let mut lines = self.head.lines();
        lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap_or("").trim()
    }
}

/// Decodes `=?utf-8?b?...?=`. The space between two such words is not part of the text.
fn decode_words(header: &str) -> String {
    let decode = |word: &str| {
        let base64 = word.strip_prefix("=?utf-8?b?")?.strip_suffix("?=")?;
        String::from_utf8(BASE64_STANDARD.decode(base64).ok()?).ok()
    };
    let mut text = String::new();
    let mut follows_encoded = None;
    for word in header.split(' ') {
        let decoded = decode(word);
        if follows_encoded.is_some_and(|encoded: bool| !encoded || decoded.is_none()) {
            text.push(' ');
        }
        follows_encoded = Some(decoded.is_some());
        text.push_str(decoded.as_deref().unwrap_or(word));
    }
    text
}

/// Joins `filename="a"`, or the pieces `filename*0*=utf-8''%C3%A4; filename*1*=b`.
fn file_name(parameters: &str) -> String {
    let pieces = parameters.split("; filename").filter_map(|piece| piece.split_once('='));
    let name: String = pieces.map(|(_, value)| value.trim_matches('"')).collect();
    match name.strip_prefix("utf-8''") {
        Some(encoded) => percent_decode_str(encoded).decode_utf8_lossy().into_owned(),
        None => name,
    }
}
