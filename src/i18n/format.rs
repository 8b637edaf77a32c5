//! Numbers and dates as the current language writes them.
//!
//! A language's conventions are three entries of its catalogue, so a new one needs no code.

use rust_decimal::{Decimal, RoundingStrategy};
use time::{Date, OffsetDateTime, UtcOffset};

use super::{Language, Msg};
use crate::{msg, t};

pub(super) const NUMBER: Msg = msg!(context: "how this number is written", "1,234,567.89");
pub(super) const DATE: Msg = msg!(context: "date pattern, of %Y %m %-m %b %d %-d", "%b %-d, %Y");
pub(super) const MONTHS: Msg = msg!(
    context: "short names of the months",
    "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
);

/// `1,234` or `1.234`.
pub fn format_integer(number: i64) -> String {
    NumberStyle::current().write(&number.to_string())
}

/// `1,234.50` or `1.234,50`, with as many places as the number has.
pub fn format_decimal(number: Decimal) -> String {
    NumberStyle::current().write(&number.to_string())
}

/// `1234.50` or `1234,50`, for a form field: [`parse_decimal`](super::parse_decimal) always reads
/// it back, whereas it has to ask about a German `1.234`.
pub fn format_decimal_input(number: Decimal) -> String {
    NumberStyle { separator: None, ..NumberStyle::current() }.write(&number.to_string())
}

/// `1.5 MB` or `1,5 Mo`, in multiples of 1024.
pub fn format_bytes(bytes: u64) -> String {
    let (unit, shift) = match bytes {
        0..0x400 => (msg!("{size} B"), 0),
        0x400..0x10_0000 => (msg!("{size} KB"), 10),
        0x10_0000..0x4000_0000 => (msg!("{size} MB"), 20),
        _ => (msg!("{size} GB"), 30),
    };
    let size = Decimal::from(bytes) / Decimal::from(1 << shift);
    let size = size.round_dp_with_strategy(1, RoundingStrategy::MidpointAwayFromZero);
    unit.with(&[("size", &format_decimal(size.normalize()))])
}

/// `Mar 5, 2027` or `05.03.2027`.
pub fn format_date(date: Date) -> String {
    let (year, month, day) = (date.year(), u8::from(date.month()), date.day());
    Language::with_current(|language| {
        let mut parts = language.text(DATE).split('%');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (width, part) = part.strip_prefix('-').map_or((2, part), |part| (0, part));
            let (field, rest) = part.split_at_checked(1).unwrap_or(("", part));
            text += &match field {
                "Y" => format!("{year:04}"),
                "m" => format!("{month:0width$}"),
                "d" => format!("{day:0width$}"),
                "b" => month_names(language).nth(usize::from(month) - 1).unwrap_or("?").to_owned(),
                unknown => format!("%{unknown}"),
            };
            text += rest;
        }
        text
    })
}

/// `Mar 5, 2027, 14:30 UTC`. The server does not know the reader's time zone.
pub fn format_time(time: OffsetDateTime) -> String {
    let time = time.checked_to_offset(UtcOffset::UTC).unwrap_or(time);
    let clock = format!("{:02}:{:02}", time.hour(), time.minute());
    t!("{date}, {time} UTC", date = format_date(time.date()), time = clock)
}

pub(super) fn month_names(language: &Language) -> impl Iterator<Item = &str> {
    language.text(MONTHS).split(',').map(str::trim)
}

/// Whether a translation of one of the conventions is still one. True of any other text.
pub(super) fn is_usable(key: &str, translation: &str) -> bool {
    let has = |fields: &[&str]| fields.iter().any(|field| translation.contains(field));
    match key {
        _ if key == NUMBER.key => NumberStyle::of(translation).is_some(),
        _ if key == DATE.key => has(&["%Y"]) && has(&["%m", "%-m", "%b"]) && has(&["%d", "%-d"]),
        _ if key == MONTHS.key => translation.split(',').count() == 12,
        _ => true,
    }
}

pub(super) struct NumberStyle {
    pub(super) point: char,
    separator: Option<char>,
    /// The size of every group but the last: 2 in India, 3 elsewhere.
    group: usize,
}

impl NumberStyle {
    pub(super) fn current() -> Self {
        let english = Self { point: '.', separator: Some(','), group: 3 };
        Language::with_current(|language| Self::of(language.text(NUMBER))).unwrap_or(english)
    }

    fn of(sample: &str) -> Option<Self> {
        let mut marks = sample.chars().filter(|c| !c.is_ascii_digit());
        let (point, separator) = (marks.next_back()?, marks.next());
        let group = if sample.starts_with("12") && !sample.starts_with("123") { 2 } else { 3 };
        let is_sample = sample.chars().filter(char::is_ascii_digit).eq("123456789".chars());
        (is_sample && matches!(point, '.' | ',') && separator != Some(point)).then_some(Self {
            point,
            separator,
            group,
        })
    }

    fn write(&self, plain: &str) -> String {
        let (whole, fraction) = plain.split_once('.').unwrap_or((plain, ""));
        let mut text = String::with_capacity(plain.len() + 8);
        for (character, following) in whole.chars().zip((0..whole.len()).rev()) {
            text.push(character);
            if character != '-' && following >= 3 && (following - 3) % self.group == 0 {
                text.extend(self.separator);
            }
        }
        if !fraction.is_empty() {
            text.push(self.point);
            text.push_str(fraction);
        }
        text
    }
}
