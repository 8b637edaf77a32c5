//! The usual mail: a few paragraphs and a button, in the layout of `templates/mail/`.

use std::fmt::Display;

use askama::Template;

use super::Mail;
use crate::config::Config;
use crate::error::Result;
use crate::i18n::Language;
use crate::t;

/// Paragraphs and buttons, which become a [`Mail`] with both a text and an HTML body.
/// All of it is plain text, so it may hold whatever people typed.
///
/// ```
/// # use tenantry::{config::Config, error::Result, mail::{Letter, Mail}, t};
/// # fn write(config: &Config, url: String) -> Result<Mail> {
/// Letter::new(config, t!("Your report is ready"))
///     .paragraph(t!("It covers the last 30 days."))
///     .button(t!("Open the report"), url)
///     .to("ada@example.com")
/// # }
/// ```
#[must_use]
pub struct Letter {
    app_name: String,
    subject: String,
    blocks: Vec<Block>,
}

enum Block {
    Paragraph(String),
    Button { label: String, url: String },
}

#[derive(Template)]
#[template(path = "mail/letter.txt")]
struct Text<'a> {
    app_name: &'a str,
    blocks: &'a [Block],
}

#[derive(Template)]
#[template(path = "mail/letter.html")]
struct Html<'a> {
    app_name: &'a str,
    subject: &'a str,
    blocks: &'a [Block],
}

impl Letter {
    /// An empty letter, signed with the app's name.
    pub fn new(config: &Config, subject: impl Into<String>) -> Self {
        Self { app_name: config.app_name.clone(), subject: subject.into(), blocks: Vec::new() }
    }

    /// Adds a paragraph.
    pub fn paragraph(mut self, text: impl Into<String>) -> Self {
        self.blocks.push(Block::Paragraph(text.into()));
        self
    }

    /// Adds a button that leads to an absolute URL.
    pub fn button(mut self, label: impl Into<String>, url: impl Display) -> Self {
        self.blocks.push(Block::Button { label: label.into(), url: url.to_string() });
        self
    }

    /// Lays the letter out in the current language, as a mail to this address.
    pub fn to(self, address: impl Display) -> Result<Mail> {
        let Self { app_name, subject, blocks } = &self;
        let text = Text { app_name, blocks }.render()?;
        let html = Html { app_name, subject, blocks }.render()?;
        Ok(Mail::new(subject).to(address).text(text).html(html))
    }
}
