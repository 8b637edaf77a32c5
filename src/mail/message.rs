//! A [`Mail`] as a MIME message. What people typed can add no header and no recipient.

use base64::prelude::{BASE64_STANDARD, Engine};
use lettre::address::Envelope;
use lettre::message::header::{
    self, ContentTransferEncoding, ContentType, HeaderName, HeaderValue,
};
use lettre::message::{self, Body, Mailbox, Mailboxes, MultiPart, SinglePart};
use lettre::{Address, Message};
use time::OffsetDateTime;

use super::{Attachment, Mail};
use crate::config::{Config, MailUrl};
use crate::db::{Id, Timestamp};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::i18n::format_bytes;
use crate::{files, t};

/// The number that every mail server must accept.
const MAX_RECIPIENTS: usize = 100;
/// With the third that base64 adds, this stays under the 25 MB at which large providers refuse.
const MAX_BYTES: usize = 18 << 20;
const MAX_SUBJECT_CHARACTERS: usize = 240;

impl Mail {
    /// Finds what would keep this mail from ever being sent.
    pub(super) fn check(&self) -> Result<()> {
        let attached: usize = self.attachments.iter().map(|file| file.base64.len() / 4 * 3).sum();
        if attached + self.text.len() + self.html.as_ref().map_or(0, String::len) > MAX_BYTES {
            let why = t!("A mail can hold {size} at most.", size = format_bytes(MAX_BYTES as u64));
            return Err(Error::new(ErrorKind::TooLarge).saying(why));
        }
        self.attachments.iter().try_for_each(|file| file.content_type().map(drop))?;
        mailboxes(&self.reply_to)?;
        self.recipients().map(drop)
    }

    /// The same `id` at every attempt lets a mail program drop a copy that a crash sent twice.
    pub(super) fn message(&self, config: &Config, id: Id, date: Timestamp) -> Result<Message> {
        let is_for_outbox = matches!(config.mail, MailUrl::Outbox);
        let from = &config.mail_from;
        let mut message = Message::builder()
            .envelope(Envelope::new(Some(from.email.clone()), self.recipients()?)?)
            .from(from.clone())
            .date(OffsetDateTime::from(date).into())
            .message_id(Some(format!("<{id}@{}>", config.tenant_domain)))
            .raw_header(subject(&self.subject))
            .raw_header(HeaderValue::new(name("Auto-Submitted"), "auto-generated".into()));
        if !self.to.is_empty() {
            message = message.header(header::To::from(mailboxes(&self.to)?));
        }
        if !self.cc.is_empty() {
            message = message.header(header::Cc::from(mailboxes(&self.cc)?));
        }
        if !self.bcc.is_empty() && is_for_outbox {
            message = message.header(header::Bcc::from(mailboxes(&self.bcc)?)).keep_bcc();
        }
        if !self.reply_to.is_empty() {
            message = message.header(header::ReplyTo::from(mailboxes(&self.reply_to)?));
        }

        let text = text_part(ContentType::TEXT_PLAIN, &self.text, is_for_outbox);
        let html =
            self.html.as_ref().map(|html| text_part(ContentType::TEXT_HTML, html, is_for_outbox));
        let both = |text, html| MultiPart::alternative().singlepart(text).singlepart(html);
        let mut parts = match (html, self.attachments.is_empty()) {
            (None, true) => return Ok(message.singlepart(text)?),
            (None, false) => MultiPart::mixed().singlepart(text),
            (Some(html), true) => both(text, html),
            (Some(html), false) => MultiPart::mixed().multipart(both(text, html)),
        };
        for attachment in &self.attachments {
            parts = parts.singlepart(attachment.part()?);
        }
        Ok(message.multipart(parts)?)
    }

    fn recipients(&self) -> Result<Vec<Address>> {
        let all = [&self.to, &self.cc, &self.bcc].into_iter().flatten();
        let all = all.map(|text| address(text)).collect::<Result<Vec<_>>>()?;
        if all.is_empty() || all.len() > MAX_RECIPIENTS {
            let why = t!("A mail needs between 1 and {most} recipients.", most = MAX_RECIPIENTS);
            return Err(Error::invalid(why));
        }
        Ok(all)
    }
}

impl Attachment {
    fn part(&self) -> Result<SinglePart> {
        // Any other encoding lets a server on the way change the file's line ends.
        let bytes = BASE64_STANDARD.decode(&self.base64)?;
        let body = Body::new_with_encoding(bytes, ContentTransferEncoding::Base64);
        let attachment = message::Attachment::new(files::safe_name(&self.name));
        Ok(attachment.body(body.unwrap_or_else(Body::new), self.content_type()?))
    }

    fn content_type(&self) -> Result<ContentType> {
        ContentType::parse(&self.content_type)
            .context(format_args!("attaching {:?} as {:?}", self.name, self.content_type))
    }
}

fn mailboxes(addresses: &[String]) -> Result<Mailboxes> {
    addresses.iter().map(|text| Ok(Mailbox::new(None, address(text)?))).collect()
}

/// Spells the domain in ASCII, which every mail server understands.
fn address(text: &str) -> Result<Address> {
    let parts = text.trim().rsplit_once('@').filter(|(user, _)| !user.contains(char::is_control));
    parts
        .and_then(|(user, domain)| Address::new(user, idna::domain_to_ascii(domain).ok()?).ok())
        .ok_or_else(|| Error::invalid(t!("{address} is not an email address.", address = text)))
}

fn subject(text: &str) -> HeaderValue {
    let plain = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let characters: Vec<char> = plain.take(MAX_SUBJECT_CHARACTERS).collect();
    let plain = String::from_iter(&characters);
    if !plain.contains("=?") {
        return HeaderValue::new(name("Subject"), plain);
    }
    // Mail programs would decode `=?...?=`, unless it is itself encoded.
    let word = |chunk| format!("=?utf-8?b?{}?=", BASE64_STANDARD.encode(String::from_iter(chunk)));
    let words: Vec<_> = characters.chunks(9).map(word).collect();
    HeaderValue::dangerous_new_pre_encoded(name("Subject"), plain, words.join("\r\n "))
}

const fn name(name: &'static str) -> HeaderName {
    HeaderName::new_from_ascii_str(name)
}

/// The outbox's files are left unencoded, so that their links can be copied out as they stand.
fn text_part(content_type: ContentType, text: &str, is_for_outbox: bool) -> SinglePart {
    let text = text.replace("\r\n", "\n").replace(['\r', '\n'], "\r\n").replace('\0', "");
    let body = match is_for_outbox {
        true => Body::dangerous_pre_encoded(text.into_bytes(), ContentTransferEncoding::EightBit),
        false => Body::new(text),
    };
    SinglePart::builder().header(content_type).body(body)
}
