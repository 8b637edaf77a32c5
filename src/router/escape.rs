//! The text of a path: scanning it, and percent-encoding in both directions.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::MatchError;

/// What `%2F` becomes while a path is being matched, so that it is never taken for a separator.
/// A path with a NUL of its own is refused.
pub(super) const ESCAPED_SLASH: char = '\0';

const QUERY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
const VALUE: &AsciiSet = &QUERY.remove(b'~');
const PATH: &AsciiSet = &allowing(VALUE, b"/:@!$&'()*+,;=");
const FRAGMENT: &AsciiSet = &PATH.remove(b'?');
const SENT_QUERY: &AsciiSet = &allowing(FRAGMENT, b"%[]");

const fn allowing(set: &AsciiSet, bytes: &[u8]) -> AsciiSet {
    match bytes {
        [] => set.union(AsciiSet::EMPTY),
        [first, rest @ ..] => allowing(&set.remove(*first), rest),
    }
}

/// Whether a path has anything for [`decode`] to do or to refuse.
#[inline]
pub(super) fn needs_decoding(path: &str) -> bool {
    let is_special = |word: &[u8; 8]| marks(*word, b'%') | marks(*word, 0) != 0;
    let bytes = path.as_bytes();
    match bytes.last_chunk() {
        Some(last) => is_special(last) || bytes.as_chunks().0.iter().any(is_special),
        None => bytes.iter().any(|byte| matches!(byte, b'%' | 0)),
    }
}

/// The bytes before the first slash.
#[inline]
pub(super) fn first_segment(bytes: &[u8]) -> &[u8] {
    let (words, tail) = bytes.as_chunks();
    let in_words = words.iter().enumerate().find_map(|(index, word)| {
        let slashes = marks(*word, b'/');
        (slashes != 0).then(|| index * 8 + slashes.trailing_zeros() as usize / 8)
    });
    let in_tail = || Some(words.len() * 8 + tail.iter().position(|&byte| byte == b'/')?);
    in_words.or_else(in_tail).and_then(|end| bytes.get(..end)).unwrap_or(bytes)
}

/// Searches eight bytes at once. The result is zero if none is `byte`; otherwise its lowest set
/// bit lies in the first that is.
#[inline]
fn marks(bytes: [u8; 8], byte: u8) -> u64 {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let zero_where_equal = u64::from_le_bytes(bytes) ^ (ONES * u64::from(byte));
    zero_where_equal.wrapping_sub(ONES) & !zero_where_equal & (ONES << 7)
}

/// Decodes a path exactly once. `+` stays a plus, and `%2F` becomes [`ESCAPED_SLASH`].
pub(super) fn decode(path: &str) -> Result<String, MatchError> {
    let mut decoded = Vec::with_capacity(path.len());
    let mut bytes = path.bytes();
    while let Some(byte) = bytes.next() {
        decoded.push(match byte {
            0 => return Err(MatchError::Undecodable),
            b'%' => match hex_pair(&mut bytes) {
                None | Some(0) => return Err(MatchError::Undecodable),
                Some(b'/') => ESCAPED_SLASH as u8,
                Some(escaped) => escaped,
            },
            plain => plain,
        });
    }
    String::from_utf8(decoded).map_err(|_| MatchError::Undecodable)
}

fn hex_pair(bytes: &mut impl Iterator<Item = u8>) -> Option<u8> {
    let mut digit = || char::from(bytes.next()?).to_digit(16);
    u8::try_from(digit()? * 16 + digit()?).ok()
}

/// Whether `text` is the same encoded as it is plain.
#[inline]
pub(super) fn is_unreserved(text: &str) -> bool {
    static RESERVED: [bool; 256] = {
        let (mut table, mut index) = ([true; 256], 0);
        while index < table.len() {
            let byte = index as u8;
            table[index] =
                !byte.is_ascii_alphanumeric() && !matches!(byte, b'-' | b'_' | b'.' | b'~');
            index += 1;
        }
        table
    };
    // A table and no early exit: the mixed digits and letters of an id defeat branch prediction.
    !text.bytes().fold(false, |any, byte| any | RESERVED[usize::from(byte)])
}

/// A template's literal text, as a URL spells it.
pub(super) fn literal(text: &str) -> String {
    utf8_percent_encode(text, PATH).collect()
}

pub(super) fn push_value(out: &mut String, value: &str) {
    out.extend(utf8_percent_encode(value, VALUE));
}

pub(super) fn push_query_text(out: &mut String, text: &str) {
    for (index, word) in text.split(' ').enumerate() {
        if index > 0 {
            out.push('+');
        }
        out.extend(utf8_percent_encode(word, QUERY));
    }
}

pub(super) fn push_fragment(out: &mut String, fragment: &str) {
    out.extend(utf8_percent_encode(fragment, FRAGMENT));
}

/// Adds a query string that is already encoded, escaping only what a URL cannot hold.
pub(super) fn push_sent_query(out: &mut String, query: &str) {
    out.extend(utf8_percent_encode(query, SENT_QUERY));
}
