//! Turning what was typed into values, and values back into what a control shows.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use regex::Regex;
use time::OffsetDateTime;
use time::macros::format_description;
use unicode_normalization::UnicodeNormalization;

use super::field::{Control, Field};
use crate::db::{Decimal, Kind, Value};
use crate::i18n::{self, format_decimal};
use crate::identity::Email;
use crate::{t, tn};

/// Who wrote the input: a person writes numbers and dates in their language, a program does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Author {
    Person,
    Program,
}

impl Field {
    /// The field's values, or the reason, in the current language, why there are none.
    pub(super) fn read(&self, author: Author) -> Result<Vec<Value>, String> {
        let typed = self.typed.as_deref().unwrap_or_default();
        let typed =
            if self.multiple { typed } else { typed.last().map_or(&[][..], std::slice::from_ref) };
        let texts = typed.iter().map(|text| self.tidy(text)).filter(|text| !text.is_empty());
        let mut values =
            texts.map(|text| self.read_one(text, author)).collect::<Result<Vec<_>, _>>()?;
        if values.is_empty() && self.required {
            return Err(t!("This is required."));
        }
        if values.is_empty() && self.control == Control::Checkbox {
            values.push(Value::Bool(false));
        }
        Ok(values)
    }

    fn tidy(&self, typed: &str) -> String {
        if self.control == Control::Password {
            return typed.to_owned();
        }
        let keeps_lines = self.control == Control::Textarea;
        let text = typed.replace("\r\n", "\n");
        let plain = text.nfc().map(|c| match c {
            '\r' | '\n' if keeps_lines => '\n',
            '\t' if keeps_lines => c,
            _ if c.is_control() => ' ',
            _ => c,
        });
        let invisible = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        plain.collect::<String>().trim_matches(invisible).to_owned()
    }

    fn read_one(&self, text: String, author: Author) -> Result<Value, String> {
        self.check_length(&text)?;
        if self.has_choices() && !self.choices.iter().any(|choice| choice.value == text) {
            return Err(not_offered());
        }
        if let Some((pattern, message)) = &self.pattern
            && !matches_whole(pattern, &text)
        {
            return Err(message.clone());
        }
        let by_hand =
            author == Author::Person && !self.has_choices() && self.control != Control::Hidden;
        let value = match self.control {
            Control::Email => Value::Text(read_email(&text)?),
            Control::Url => Value::Text(read_url(text)?),
            _ if by_hand => read_localised(self.kind, text)?,
            _ => read_exact(self.kind, text)?,
        };
        self.check_range(&value)?;
        if (self.fits)(value.clone()) { Ok(value) } else { Err(not_valid()) }
    }

    fn check_length(&self, text: &str) -> Result<(), String> {
        match text.chars().count() {
            length if length < self.min_length => Err(tn!(
                "Use at least {n} character.",
                "Use at least {n} characters.",
                self.min_length
            )),
            length if length > self.max_length => Err(tn!(
                "Use at most {n} character.",
                "Use at most {n} characters.",
                self.max_length
            )),
            _ => Ok(()),
        }
    }

    fn check_range(&self, value: &Value) -> Result<(), String> {
        let number = match value {
            Value::Int(number) => Decimal::from(*number),
            Value::Decimal(number) => *number,
            _ => return Ok(()),
        };
        match (self.min, self.max) {
            (Some(min), _) if number < min => {
                Err(t!("Enter {min} or more.", min = format_decimal(min)))
            }
            (_, Some(max)) if number > max => {
                Err(t!("Enter {max} or less.", max = format_decimal(max)))
            }
            _ => Ok(()),
        }
    }

    /// A stored value, written so that [`read`](Self::read) gives it back.
    pub(super) fn write(&self, value: &Value, author: Author) -> Option<String> {
        match value {
            Value::Decimal(number)
                if author == Author::Person && self.control == Control::Number =>
            {
                Some(i18n::format_decimal_input(*number))
            }
            Value::Timestamp(time)
                if author == Author::Person && self.control == Control::DateTime =>
            {
                let local = format_description!("[year]-[month]-[day]T[hour]:[minute]:[second]");
                OffsetDateTime::from(*time).format(local).ok()
            }
            Value::Null(_) => None,
            _ => Some(value.to_string()),
        }
    }
}

fn read_localised(kind: Kind, text: String) -> Result<Value, String> {
    match kind {
        Kind::Int => i18n::parse_integer(&text).map(Value::Int),
        Kind::Decimal => i18n::parse_decimal(&text).map(Value::Decimal),
        Kind::Date => i18n::parse_date(&text).map(Value::Date),
        Kind::Timestamp => i18n::parse_time(&text).map(|time| Value::Timestamp(time.into())),
        _ => read_exact(kind, text),
    }
}

fn read_exact(kind: Kind, text: String) -> Result<Value, String> {
    let value = match kind {
        Kind::Decimal => Decimal::from_str_exact(&text).ok().map(Value::Decimal),
        Kind::Bool => match text.to_ascii_lowercase().as_str() {
            "1" | "on" | "true" | "yes" => Some(Value::Bool(true)),
            "0" | "off" | "false" | "no" => Some(Value::Bool(false)),
            _ => None,
        },
        _ => kind.parse(&text),
    };
    value.ok_or_else(|| expected(kind))
}

/// What a program should have sent.
pub(super) fn expected(kind: Kind) -> String {
    match kind {
        Kind::Text => t!("Send text."),
        Kind::Int => t!("Send a whole number."),
        Kind::Decimal => t!("Send a number such as 12.5."),
        Kind::Id => t!("Send a UUID."),
        Kind::Date => t!("Send a date such as 2030-12-31."),
        Kind::Timestamp => t!("Send a time such as 2030-12-31T23:59:00Z."),
        Kind::Bool => t!("Send true or false."),
    }
}

fn read_email(text: &str) -> Result<String, String> {
    let email = Email::parse(text).map(|email| email.to_string());
    email.ok_or_else(|| t!("Enter an address such as name@example.com."))
}

fn read_url(text: String) -> Result<String, String> {
    let is_web = url::Url::parse(&text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
    if is_web { Ok(text) } else { Err(t!("Enter an address such as https://example.com.")) }
}

/// A pattern that does not compile matches nothing, and says so in the log.
fn matches_whole(pattern: &'static str, text: &str) -> bool {
    static COMPILED: LazyLock<Mutex<HashMap<&str, Option<Regex>>>> = LazyLock::new(Mutex::default);
    let compile = || {
        let regex = Regex::new(&format!("^(?:{pattern})$"));
        regex.inspect_err(|error| tracing::error!("a field's pattern is broken: {error}")).ok()
    };
    let mut compiled = COMPILED.lock().unwrap_or_else(PoisonError::into_inner);
    compiled
        .entry(pattern)
        .or_insert_with(compile)
        .as_ref()
        .is_some_and(|regex| regex.is_match(text))
}

pub(super) fn not_offered() -> String {
    t!("Choose one of the options.")
}

fn not_valid() -> String {
    t!("This value is not valid.")
}
