//! Typed numbers.

use rust_decimal::Decimal;

use super::simplify;
use crate::i18n::format::NumberStyle;
use crate::i18n::format_decimal_input;
use crate::t;

/// Reads a whole number, with or without grouping.
pub fn parse_integer(text: &str) -> Result<i64, String> {
    // `5.0` is five, but an English `5.000` may be five thousand.
    let number = Number::read(text)
        .map(|number| number.as_grouped().unwrap_or(number))
        .filter(|number| number.fraction.len() < 3 && number.fraction.bytes().all(|b| b == b'0'))
        .ok_or_else(|| t!("Enter a whole number."))?;
    number.whole.parse().map_err(|_| too_long())
}

/// Reads a number with the language's decimal mark, or with a point.
pub fn parse_decimal(text: &str) -> Result<Decimal, String> {
    let number = Number::read(text).ok_or_else(|| {
        t!(
            "Enter a number such as {example}.",
            example = format_decimal_input(Decimal::new(125, 1))
        )
    })?;
    let decimal = Decimal::from_str_exact(&format!("{}.{}", number.whole, number.fraction));
    let decimal = decimal.map_err(|_| too_long())?;
    match number.as_grouped() {
        Some(grouped) => Err(either(&grouped.whole, &format_decimal_input(decimal))),
        None => Ok(decimal),
    }
}

pub(super) fn either(first: &str, second: &str) -> String {
    t!("This can mean {first} or {second}. Enter the one you mean.", first = first, second = second)
}

fn too_long() -> String {
    t!("This number has too many digits.")
}

struct Number {
    /// Digits, after a minus sign if there is one.
    whole: String,
    fraction: String,
    /// Whether its one mark is a point in a language that has a decimal comma.
    has_foreign_point: bool,
}

impl Number {
    fn read(text: &str) -> Option<Self> {
        let point = NumberStyle::current().point;
        let text = simplify(text).replace('٫', &point.to_string()).replace(['\'', '’', '٬'], " ");
        let (sign, text) = match text.strip_prefix('-') {
            Some(text) => ("-", text),
            None => ("", text.strip_prefix('+').unwrap_or(&text)),
        };

        // The last mark is the decimal one, unless it repeats or is an English comma on its own.
        let marks: Vec<char> = text.chars().filter(|c| matches!(c, '.' | ',')).collect();
        let (whole, fraction) = match marks.as_slice() {
            [','] if point == '.' => (text, ""),
            [earlier @ .., last] if !earlier.contains(last) => text.rsplit_once(*last)?,
            [earlier @ .., last] if earlier.iter().any(|mark| mark != last) => return None,
            _ => (text, ""),
        };
        let (groups, fraction) = (whole.trim(), fraction.trim());
        let whole =
            if groups.is_empty() && !fraction.is_empty() { "0".into() } else { join(groups)? };
        let has_foreign_point = marks == ['.'] && point != '.';
        (fraction.is_empty() || is_digits(fraction)).then(|| Self {
            whole: format!("{sign}{whole}"),
            fraction: fraction.to_owned(),
            has_foreign_point,
        })
    }

    /// The other reading of a German `1.234`, where the point separates thousands.
    fn as_grouped(&self) -> Option<Self> {
        let Self { whole, fraction, has_foreign_point: true } = self else { return None };
        join(&format!("{}.{fraction}", whole.trim_start_matches('-')))?;
        let whole = format!("{whole}{fraction}");
        Some(Self { whole, fraction: String::new(), has_foreign_point: false })
    }
}

/// The digits of a whole number, if it is grouped in thousands or lakhs, or not at all.
fn join(grouped: &str) -> Option<String> {
    let groups: Vec<_> = grouped.split(['.', ',', ' ']).collect();
    let is_regular = match groups.as_slice() {
        [first, middle @ .., last] => {
            let all_have = |size| middle.iter().all(|group| group.len() == size);
            first.len() <= 3
                && !first.starts_with('0')
                && (all_have(3) || all_have(2))
                && last.len() == 3
        }
        _ => true,
    };
    (is_regular && groups.iter().all(|group| is_digits(group))).then(|| groups.concat())
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
