//! Typed dates and times.

use time::format_description::well_known::Rfc3339;
use time::macros::{date, datetime};
use time::{Date, Month, OffsetDateTime, Time, UtcOffset};
use unicode_normalization::UnicodeNormalization;

use super::numbers::either;
use super::simplify;
use crate::i18n::format::{DATE, MONTHS, month_names};
use crate::i18n::{Language, format_date, format_time};
use crate::t;

/// Reads `2027-03-25`, a date in the language's own order, or one with the month's name.
pub fn parse_date(text: &str) -> Result<Date, String> {
    match readings(&simplify(text)).unwrap_or_default().as_slice() {
        [one, other] if one != other => Err(either(&format_date(*one), &format_date(*other))),
        [date, ..] => Ok(*date),
        [] => {
            Err(t!("Enter a date such as {example}.", example = format_date(date!(2027 - 03 - 25))))
        }
    }
}

/// Reads RFC 3339, or a date followed by a time of day in UTC, and gives the moment in UTC.
pub fn parse_time(text: &str) -> Result<OffsetDateTime, String> {
    let text = simplify(text);
    let unreadable = || {
        let example = format_time(datetime!(2027-03-25 14:30 UTC));
        t!("Enter a date and time such as {example}.", example = example)
    };
    if let Ok(time) = OffsetDateTime::parse(&text, &Rfc3339) {
        let time = time.checked_to_offset(UtcOffset::UTC).filter(|time| time.year() > 0);
        return time.ok_or_else(unreadable);
    }
    let (before, _) = text.split_once(':').ok_or_else(unreadable)?;
    let date = before.trim_end_matches(|c: char| c.is_ascii_digit());
    let time = text.strip_prefix(date).and_then(time_of_day).ok_or_else(unreadable)?;
    Ok(parse_date(date.trim_end_matches(['T', 't']))?.with_time(time).assume_utc())
}

/// Every real date that the text can stand for.
fn readings(text: &str) -> Option<Vec<Date>> {
    let language = Language::current();
    let numbers: Vec<_> = runs(text, |c| c.is_ascii_digit()).collect();
    if let [first, second] = *numbers {
        let folded = fold(text);
        let month = runs(&folded, char::is_alphabetic).find_map(|word| month(&language, word))?;
        let (year, day) = if first.len() == 4 { (first, second) } else { (second, first) };
        return Some(Vec::from_iter(calendar_date(year, &month.to_string(), day)));
    }

    let [first, second, third] = *numbers else { return None };
    let pattern = language.text(DATE).replace("%-", "%");
    if text.contains(|c: char| c.is_alphabetic() && (c.is_ascii() || !pattern.contains(c))) {
        return None;
    }
    let day_first = calendar_date(third, second, first);
    let month_first = calendar_date(third, first, second);
    let readings = match (pattern.find("%d"), pattern.find("%m")) {
        _ if first.len() == 4 => [calendar_date(first, second, third), None],
        (Some(day), Some(month)) => [if day < month { day_first } else { month_first }, None],
        // A language that spells the month out, as English does, has no one order for figures.
        _ => [month_first, day_first],
    };
    Some(readings.into_iter().flatten().collect())
}

fn runs(text: &str, is_wanted: fn(char) -> bool) -> impl Iterator<Item = &str> {
    text.split(move |c| !is_wanted(c)).filter(|run| !run.is_empty())
}

/// The number of the month whose short name starts `word`, in this language or in English.
fn month(language: &Language, word: &str) -> Option<usize> {
    let starts_word = |name: &str| word.starts_with(fold(name).trim_end_matches('.'));
    let own = month_names(language).position(starts_word);
    Some(own.or_else(|| MONTHS.source().split(',').position(starts_word))? + 1)
}

/// Lower case, without accents.
fn fold(text: &str) -> String {
    text.to_lowercase().nfd().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).collect()
}

/// A year of two digits is refused, since it could be in any century, or be the day.
fn calendar_date(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = year.parse().ok().filter(|&number| number > 0 && year.len() == 4)?;
    let month = Month::try_from(month.parse::<u8>().ok()?).ok()?;
    Date::from_calendar_date(year, month, day.parse().ok()?).ok()
}

/// Reads `14:30`, `14:30:05.25` or `2:30 pm`.
fn time_of_day(text: &str) -> Option<Time> {
    let text = text.to_lowercase();
    let text = text.trim_end_matches("utc").trim_end_matches('z');
    let clock = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let half = text.strip_prefix(clock)?.replace(['.', ' '], "");
    let (hour, rest) = clock.split_once(':')?;
    let (minute, second) = rest.split_once(':').unwrap_or((rest, "0"));
    let (second, fraction) = second.split_once('.').unwrap_or((second, ""));
    let hour = match (half.as_str(), hour.parse().ok()?) {
        ("", hour) => hour,
        ("am", hour @ 1..=12) => hour % 12,
        ("pm", hour @ 1..=12) => hour % 12 + 12,
        _ => return None,
    };
    let nanos = format!("{fraction:0<9}").parse().ok().filter(|_| fraction.len() <= 9)?;
    Time::from_hms_nano(hour, minute.parse().ok()?, second.parse().ok()?, nanos).ok()
}
