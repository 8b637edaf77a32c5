//! Text files, in the encodings that editors and shells save them in.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page cannot be told
/// from another, so it is refused with a message that says so.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let bytes = bytes.get(mark..).unwrap_or_default();
    if encoding == UTF_8 {
        return std::str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
            let breaks = bytes.iter().take(error.valid_up_to()).filter(|&&byte| byte == b'\n');
            Error::bad_request(format!(
                "Line {} is not valid UTF-8; it may be in a legacy code page such as \
                 Windows-1252 (\"ANSI\"). Save the text as UTF-8.",
                breaks.count() + 1
            ))
        });
    }
    encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .filter(|text| !text.contains('\0'))
        .ok_or_else(|| {
            Error::bad_request("The text is damaged UTF-16, or UTF-32. Save it as UTF-8.")
        })
}

/// Our formats all open with an ASCII character, and in UTF-16 half of that is a zero byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, _, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ => UTF_8,
    }
}
