//! Percent-encoding, in both directions.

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
    // Eight bytes at a time with no early exit, which compiles to a few vector instructions.
    let any = |bytes: &[u8]| bytes.iter().fold(false, |any, &b| any | (b == b'%') | (b == 0));
    let bytes = path.as_bytes();
    match bytes.last_chunk::<8>() {
        Some(last) => any(last) || bytes.as_chunks::<8>().0.iter().any(|chunk| any(chunk)),
        None => any(bytes),
    }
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
pub(super) fn is_unreserved(text: &str) -> bool {
    text.bytes().all(|b| b.is_ascii_alphanumeric() || matches!(b, b'-' | b'_' | b'.' | b'~'))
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
