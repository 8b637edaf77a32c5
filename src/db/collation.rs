//! The orders that SQLite lacks, so that it sorts as PostgreSQL does.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Decimal;

/// Orders decimals, which are stored as text, by their value.
pub(super) fn decimal(left: &str, right: &str) -> Ordering {
    let key = |text| str::parse::<Decimal>(text).map_err(|_| text);
    key(left).cmp(&key(right))
}

/// Orders text as a dictionary does: by letters, then by accents, then lower case first.
pub(super) fn dictionary(left: &str, right: &str) -> Ordering {
    let by_letters = if left.is_ascii() && right.is_ascii() {
        let rank = |byte: u8| rank(char::from(byte.to_ascii_lowercase()));
        left.bytes().map(rank).cmp(right.bytes().map(rank))
    } else {
        letters(left).cmp(letters(right))
    };
    by_letters.then_with(|| lower_case(left).cmp(lower_case(right))).then_with(|| right.cmp(left))
}

fn letters(text: &str) -> impl Iterator<Item = (bool, char)> {
    lower_case(text)
        .filter(|&letter| !is_combining_mark(letter))
        .flat_map(|letter| if letter == 'ß' { [Some('s'); 2] } else { [Some(letter), None] })
        .flatten()
        .map(rank)
}

fn lower_case(text: &str) -> impl Iterator<Item = char> {
    text.nfd().flat_map(char::to_lowercase)
}

/// Spaces and punctuation come before digits and letters.
fn rank(letter: char) -> (bool, char) {
    (letter.is_alphanumeric(), letter)
}
