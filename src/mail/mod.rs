//! Mail, sent through the job queue: a mail server that is down delays mail and fails no request.
//!
//! A [`Letter`] is the quick way to write one, and a [`Mail`] takes any text and HTML. Without a
//! `MAIL_URL`, mail ends in the [`Outbox`].

mod delivery;
mod letter;
mod message;
mod outbox;

use std::fmt::Display;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

pub use self::delivery::register;
pub use self::letter::Letter;
pub use self::outbox::{Outbox, SavedMail};

/// A mail to pass to [`Handle::send_mail`](crate::tenancy::Handle::send_mail).
///
/// ```
/// # use tenantry::mail::Mail;
/// let mail = Mail::new("Your invoice")
///     .to("ada@example.com")
///     .text("It is attached.")
///     .attach("invoice.csv", "text/csv", "item,price\r\n");
/// ```
#[derive(Clone, Default, Serialize, Deserialize)]
#[must_use]
pub struct Mail {
    subject: String,
    to: Vec<String>,
    cc: Vec<String>,
    bcc: Vec<String>,
    reply_to: Vec<String>,
    text: String,
    html: Option<String>,
    attachments: Vec<Attachment>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Attachment {
    name: String,
    content_type: String,
    /// In JSON, plain bytes would take almost four times their size.
    base64: String,
}

impl Mail {
    /// A mail with no recipient and no body yet.
    pub fn new(subject: impl Into<String>) -> Self {
        Self { subject: subject.into(), ..Self::default() }
    }

    /// Adds a recipient. This and the next three take one bare address each time.
    pub fn to(mut self, address: impl Display) -> Self {
        self.to.push(address.to_string());
        self
    }

    /// Adds someone who gets a copy.
    pub fn cc(mut self, address: impl Display) -> Self {
        self.cc.push(address.to_string());
        self
    }

    /// Adds someone who gets a copy without the others knowing.
    pub fn bcc(mut self, address: impl Display) -> Self {
        self.bcc.push(address.to_string());
        self
    }

    /// Adds an address to which replies go instead of the sender's.
    pub fn reply_to(mut self, address: impl Display) -> Self {
        self.reply_to.push(address.to_string());
        self
    }

    /// Sets the plain body.
    pub fn text(mut self, text: impl Into<String>) -> Self {
        self.text = text.into();
        self
    }

    /// Sets the HTML body. Render it from a template, which escapes what people typed.
    pub fn html(mut self, html: impl Into<String>) -> Self {
        self.html = Some(html.into());
        self
    }

    /// Adds a file.
    pub fn attach(mut self, name: &str, content_type: &str, bytes: impl AsRef<[u8]>) -> Self {
        self.attachments.push(Attachment {
            name: name.to_owned(),
            content_type: content_type.to_owned(),
            base64: BASE64_STANDARD.encode(bytes),
        });
        self
    }
}
