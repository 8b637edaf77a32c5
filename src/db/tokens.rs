//! Splits SQL into tokens where the engine would, so that a word inside a string or a comment is
//! never taken for a table or a keyword. It does not parse.

use super::Engine;
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// A keyword, a bare name or a number.
    Word,
    /// A quoted name or a string. SQLite accepts either where it expects a name.
    Quoted,
    /// `$1`
    Parameter,
    /// Any other single character.
    Symbol,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Token<'a> {
    /// Whether this is the given keyword or symbol, in any case.
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.is(word))
    }

    /// Whether this could be the given table or column, however it is quoted.
    pub fn names(&self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    /// The text without its quotes.
    pub fn name(&self) -> &'a str {
        match self.kind {
            TokenKind::Quoted => self.text.get(1..self.text.len() - 1).unwrap_or(self.text),
            _ => self.text,
        }
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// The tokens of `sql`, without spaces and comments.
pub(crate) fn tokenize(sql: &str, engine: Engine) -> Result<Vec<Token<'_>>> {
    if sql.contains('\0') {
        return Err(Error::internal("the SQL contains a NUL character"));
    }
    let mut tokens = Vec::new();
    let mut rest = sql;
    while !rest.is_empty() {
        let start = sql.len() - rest.len();
        let scanned = scan(rest, engine)
            .and_then(|(kind, length)| Some((kind, rest.split_at_checked(length)?)));
        let Some((kind, (text, after))) = scanned else {
            return Err(Error::internal(format!(
                "the quote or comment at byte {start} never ends"
            )));
        };
        tokens.extend(kind.map(|kind| Token { kind, text, start }));
        rest = after;
    }
    Ok(tokens)
}

/// The kind and length of what `sql` starts with. Spaces and comments have no kind.
fn scan(sql: &str, engine: Engine) -> Option<(Option<TokenKind>, usize)> {
    use Engine::{Postgres, Sqlite};
    use TokenKind::{Parameter, Quoted, Symbol, Word};

    let until = |ends: &[char]| sql.find(ends).unwrap_or(sql.len());
    let word = || sql.bytes().take_while(|&byte| is_word_byte(byte)).count();
    Some(match (sql.as_bytes(), engine) {
        ([b' ' | b'\t'..=b'\r', ..], _) => (None, 1),
        ([0xef, 0xbb, 0xbf, ..], Sqlite) => (None, 3),
        ([b'-', b'-', ..], Sqlite) => (None, until(&['\n'])),
        ([b'-', b'-', ..], Postgres) => (None, until(&['\n', '\r'])),
        ([b'/', b'*', rest @ ..], _) => (None, 2 + comment(rest, engine == Postgres)?),
        ([quote @ (b'\'' | b'"'), rest @ ..], _) | ([quote @ b'`', rest @ ..], Sqlite) => {
            (Some(Quoted), 1 + quoted(rest, *quote, false)?)
        }
        ([b'[', ..], Sqlite) => (Some(Quoted), sql.find(']')? + 1),
        ([b'e' | b'E', b'\'', rest @ ..], Postgres) => {
            (Some(Quoted), 2 + quoted(rest, b'\'', true)?)
        }
        ([b'$', b'0'..=b'9', ..], _) | ([b'$', ..], Sqlite) => (Some(Parameter), word()),
        ([b'$', ..], Postgres) => (Some(Quoted), dollar_quoted(sql)?),
        ([first, ..], _) if is_word_byte(*first) => (Some(Word), word()),
        _ => (Some(Symbol), 1),
    })
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// The length up to and including the closing quote. A doubled quote does not close.
fn quoted(text: &[u8], quote: u8, backslash_escapes: bool) -> Option<usize> {
    let mut length = 0;
    loop {
        length += match text.get(length..)? {
            [b'\\', ..] if backslash_escapes => 2,
            [first, second, ..] if *first == quote && *second == quote => 2,
            [first, ..] if *first == quote => return Some(length + 1),
            _ => 1,
        };
    }
}

/// The length up to and including the comment's end.
fn comment(text: &[u8], nests: bool) -> Option<usize> {
    let (mut length, mut depth) = (0, 1_usize);
    while depth > 0 {
        (length, depth) = match text.get(length..)? {
            [b'*', b'/', ..] => (length + 2, depth - 1),
            [b'/', b'*', ..] if nests => (length + 2, depth + 1),
            _ => (length + 1, depth),
        };
    }
    Some(length)
}

/// The length of `$tag$ ... $tag$`.
fn dollar_quoted(sql: &str) -> Option<usize> {
    let (tag, body) = sql.split_at_checked(sql.get(1..)?.find('$')? + 2)?;
    Some(body.find(tag)? + 2 * tag.len())
}
