//! Media types, judged by a file's first bytes and never by what its sender claims.

/// Enough to tell an office document from the ZIP archive that it also is.
pub(super) const SNIFFED_BYTES: usize = 8192;

const TEXT: &str = "text/plain";
const UNKNOWN: &str = "application/octet-stream";

/// HTML, SVG and scripts come out as plain text.
pub(super) fn sniff(head: &[u8]) -> &'static str {
    let is_text = !head.iter().any(|byte| matches!(byte, 0..=8 | 14..=26 | 28..=31));
    let is_utf16 = matches!(head, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    match infer::get(head).map(|kind| kind.mime_type()) {
        Some(document @ ("application/pdf" | "application/rtf" | "application/postscript")) => {
            document
        }
        // Some signatures are two letters, which a list that opens with "BMW" has too.
        _ if is_text || is_utf16 => TEXT,
        known => known.map_or(UNKNOWN, passive),
    }
}

/// The type itself if it is known and no browser would run it.
pub(super) fn passive(content_type: &str) -> &str {
    let is_active = content_type.starts_with("text/")
        || content_type.ends_with("xml")
        || content_type == "application/wasm";
    match content_type {
        TEXT => TEXT,
        _ if is_active || !infer::is_mime_supported(content_type) => UNKNOWN,
        _ => content_type,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contents_decide_the_type_and_it_is_never_an_active_one() {
        for (head, content_type) in [
            (&b"\x89PNG\r\n\x1a\n"[..], "image/png"),
            (b"%PDF-1.7\n", "application/pdf"),
            (b"<!DOCTYPE html><script>", TEXT),
            (b"<svg xmlns='http://www.w3.org/2000/svg'/>", TEXT),
            (b"BMW;Citro\xebn\r\n", TEXT),
            (b"\xff\xfea\0", TEXT),
            (b"<html>\0", UNKNOWN),
            (b"\0asm\x01\0\0\0", UNKNOWN),
        ] {
            assert_eq!(sniff(head), content_type);
        }
    }
}
