//! Just enough understanding of Rust to edit a file that someone has been editing by hand.

use std::ops::Range;

use regex::{Captures, Regex};

use crate::error::Result;

/// Comments, then string and character literals.
const NOT_CODE: &str =
    r##"(?s)//[^\n]*|/\*.*?\*/|\br#".*?"#|\br"[^"]*"|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'"##;

/// Rust source in which comments and literals cannot be mistaken for code.
pub struct Code {
    pub text: String,
    /// The text byte for byte, with comments as spaces and literals as underscores.
    mask: Vec<u8>,
}

impl Code {
    pub fn new(text: String) -> Result<Self> {
        let mut mask = text.clone().into_bytes();
        for found in Regex::new(NOT_CODE)?.find_iter(&text) {
            let filler = if found.as_str().starts_with('/') { b' ' } else { b'_' };
            mask[found.range()].fill(filler);
        }
        Ok(Self { text, mask })
    }

    pub fn all(&self) -> Range<usize> {
        0..self.text.len()
    }

    /// The matches that start within a range, and not in a comment.
    pub fn find(&self, pattern: &str, within: &Range<usize>) -> Result<Vec<Captures<'_>>> {
        let counts = |found: &Captures| {
            let start = found.get_match().start();
            within.contains(&start) && self.mask[start] != b' '
        };
        Ok(Regex::new(pattern)?.captures_iter(&self.text).filter(counts).collect())
    }

    /// What is between the bracket that a match ends with and its partner.
    pub fn inside(&self, found: &Captures) -> Range<usize> {
        self.enclosed(found.get_match().end())
    }

    /// The insides of the outermost `{ }` in a range.
    pub fn blocks(&self, within: &Range<usize>) -> Vec<Range<usize>> {
        let mut blocks: Vec<Range<usize>> = Vec::new();
        for at in within.clone().filter(|&at| self.mask[at] == b'{') {
            if blocks.last().is_none_or(|block| block.end < at) {
                blocks.push(self.enclosed(at + 1));
            }
        }
        blocks
    }

    /// The statements of a block or the items of a list, each with its separator if it has one.
    pub fn items(&self, block: &Range<usize>, separator: u8) -> Vec<Range<usize>> {
        let (mut items, mut start, mut at) = (Vec::new(), block.start, block.start);
        while at < block.end {
            at = match self.mask[at] {
                b'(' | b'[' | b'{' => self.enclosed(at + 1).end + 1,
                _ => at + 1,
            };
            if at >= block.end || self.mask[at - 1] == separator {
                items.extend(self.trimmed(start..at.min(block.end)));
                start = at;
            }
        }
        items
    }

    /// The text with lines added to a block, after the item that ends at `after` or else first.
    pub fn with_lines(&self, block: &Range<usize>, after: Option<usize>, lines: &str) -> String {
        let indent = format!("\n{}    ", self.indent_at(block.start));
        let at = self.line_end(after.unwrap_or(block.start));
        self.with(at..at, &format!("\n{lines}").replace('\n', &indent))
    }

    pub fn with(&self, range: Range<usize>, replacement: &str) -> String {
        let mut text = self.text.clone();
        text.replace_range(range, replacement);
        text
    }

    /// The text without an item, and without the comments above and beside it.
    pub fn without(&self, item: &Range<usize>) -> String {
        let before = self.trimmed(0..item.start).map_or(0, |code| self.line_end(code.end));
        self.with(before..self.line_end(item.end), "")
    }

    pub fn indent_at(&self, at: usize) -> &str {
        let line = self.text[..at].rsplit('\n').next().unwrap_or_default();
        &line[..line.len() - line.trim_start().len()]
    }

    /// The end of the line if only a comment is left on it, and otherwise `at` itself.
    pub fn line_end(&self, at: usize) -> usize {
        let rest = self.mask[at..].iter().position(|&byte| byte != b' ');
        rest.map(|length| at + length).filter(|&end| self.mask[end] == b'\n').unwrap_or(at)
    }

    fn enclosed(&self, start: usize) -> Range<usize> {
        let mut depth = 1;
        let length = self.mask[start..].iter().position(|byte| {
            depth += i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte));
            depth == 0
        });
        start..length.map_or(self.mask.len(), |length| start + length)
    }

    fn trimmed(&self, range: Range<usize>) -> Option<Range<usize>> {
        let mut code = range.filter(|&at| !self.mask[at].is_ascii_whitespace());
        let first = code.next()?;
        Some(first..code.next_back().unwrap_or(first) + 1)
    }
}
