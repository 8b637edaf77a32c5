//! File names, which are whatever the sender chose to call them.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;

/// File systems allow 255, and browsers append to a name that is taken.
const MAX_BYTES: usize = 200;
const MAX_EXTENSION_BYTES: usize = 16;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

/// The name without its folders, and without anything that a header, an archive or a file system
/// would misread. Letters of any script stay.
///
/// ```
/// # use tenantry::files::safe_name;
/// assert_eq!(safe_name(r"..\Übersicht: 2027.pdf"), "Übersicht_ 2027.pdf");
/// ```
pub fn safe_name(name: &str) -> String {
    let name = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let characters = name.nfc().filter_map(|character| match character {
        '<' | '>' | ':' | '"' | '|' | '?' | '*' => Some('_'),
        // These reverse the text, so that `gnp.exe` reads as `exe.png`.
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            None
        }
        _ if character.is_whitespace() => Some(' '),
        _ if character.is_control() => None,
        _ => Some(character),
    });
    let name: String = characters.collect();
    let name = name.trim_matches([' ', '.']);
    match name {
        "" => "file".to_owned(),
        _ if is_windows_device(name) => shorten(&format!("_{name}")),
        _ => shorten(name),
    }
}

fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    matches!(
        stem.as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    )
}

/// Cuts before the extension, which decides what opens the file.
fn shorten(name: &str) -> String {
    let dot = name.rfind('.').filter(|dot| name.len() - dot <= MAX_EXTENSION_BYTES);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    let (stem, _) = stem.split_at(stem.floor_char_boundary(MAX_BYTES - extension.len()));
    format!("{stem}{extension}").trim_end_matches([' ', '.']).to_owned()
}

/// The name as `Content-Disposition` carries it: in ASCII for old clients, and in full.
pub(super) fn parameters(name: &str) -> String {
    let name = safe_name(name);
    let ascii = name.replace(|c: char| !c.is_ascii() || matches!(c, '%' | ';'), "_");
    format!("filename=\"{ascii}\"; filename*=UTF-8''{}", utf8_percent_encode(&name, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_one_that_is_safe_everywhere() {
        let long = format!("{}.pdf", "ä".repeat(300));
        for (name, safe) in [
            ("Q3 report (final).pdf", "Q3 report (final).pdf"),
            ("報告書.txt", "報告書.txt"),
            ("Cafe\u{301}.txt", "Café.txt"),
            ("../../notes.txt", "notes.txt"),
            (r"C:\Users\ada\cv.doc", "cv.doc"),
            ("a\"\r\nb\0.txt", "a_  b.txt"),
            ("photo\u{202e}gnp.exe", "photognp.exe"),
            ("nul.tar.gz", "_nul.tar.gz"),
            (" .profile. ", "profile"),
            ("..", "file"),
            ("", "file"),
            (&long, &format!("{}.pdf", "ä".repeat(98))),
        ] {
            assert_eq!(safe_name(name), safe);
            assert_eq!(safe_name(safe), safe);
        }
    }
}
