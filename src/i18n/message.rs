//! The translation macros, and the filling of `{placeholders}`.

use std::fmt::{self, Display, Write};
use std::iter;

use super::{Language, format_integer};

/// Translates text into the current language. The result is plain text, which templates escape.
///
/// A context tells apart two meanings of one English text. A placeholder without its value does
/// not compile; write a literal brace twice.
///
/// ```
/// # use tenantry::t;
/// assert_eq!(t!("Hello {name}", name = "Ada"), "Hello Ada");
/// assert_eq!(t!(context: "verb", "Open"), "Open");
/// ```
#[macro_export]
macro_rules! t {
    ($(context: $context:literal,)? $text:literal $(, $name:ident = $value:expr)* $(,)?) => {{
        let _ = format_args!(concat!($text) $(, $name = "")*);
        $crate::msg!($(context: $context,)? $text).with(&[$((stringify!($name), &$value)),*])
    }};
}

/// Translates text that depends on a count, which fills `{n}`.
///
/// ```
/// # use tenantry::tn;
/// let text = tn!("{n} task in {list}", "{n} tasks in {list}", 1200, list = "Q3");
/// assert_eq!(text, "1,200 tasks in Q3");
/// ```
#[macro_export]
macro_rules! tn {
    (
        $(context: $context:literal,)? $one:literal, $other:literal, $count:expr
        $(, $name:ident = $value:expr)* $(,)?
    ) => {{
        let _ = format_args!(concat!($one, $other, "{n}"), n = "" $(, $name = "")*);
        $crate::msg!($(context: $context,)? $one).counted(
            $other,
            i64::try_from($count).unwrap_or(i64::MAX),
            &[$((stringify!($name), &$value)),*],
        )
    }};
}

/// Marks text that is declared now, as in a constant, and translated whenever it is displayed.
///
/// ```
/// # use tenantry::{i18n::Msg, msg};
/// const OWNER: Msg = msg!("Owner");
/// assert_eq!(OWNER.to_string(), "Owner");
/// ```
#[macro_export]
macro_rules! msg {
    ($(context: $context:literal,)? $text:literal $(,)?) => {
        $crate::i18n::Msg::new(concat!($($context, "\u{4}",)? $text), $text)
    };
}

type Arguments<'a> = [(&'a str, &'a dyn Display)];

/// English text that displays as its translation. Made by [`msg!`](crate::msg).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Msg {
    /// The text, after its context and U+0004 if it has one, as gettext joins them.
    pub(super) key: &'static str,
    source: &'static str,
}

impl Msg {
    #[doc(hidden)]
    pub const fn new(key: &'static str, source: &'static str) -> Self {
        Self { key, source }
    }

    /// The English text.
    pub const fn source(self) -> &'static str {
        self.source
    }

    /// The translation, with its placeholders filled.
    pub fn with(self, arguments: &Arguments) -> String {
        Language::with_current(|language| fill(language.text(self), arguments))
    }

    #[doc(hidden)]
    pub fn counted(self, other: &'static str, count: i64, arguments: &Arguments) -> String {
        let english = if count.unsigned_abs() == 1 { self.source } else { other };
        let n = format_integer(count);
        let arguments = [&[("n", &n as &dyn Display)], arguments].concat();
        Language::with_current(|language| {
            fill(language.plural(self, count.unsigned_abs()).unwrap_or(english), &arguments)
        })
    }
}

impl Display for Msg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.with(&[]))
    }
}

/// Fills in one pass, so braces in a value stay as they are.
fn fill(text: &str, arguments: &Arguments) -> String {
    let mut filled = String::with_capacity(text.len() + 16 * arguments.len());
    for piece in pieces(text) {
        match piece {
            Piece::Text(text) => filled.push_str(text),
            Piece::Placeholder(name) => {
                // Writing to a string cannot fail.
                let _ = match arguments.iter().find(|(known, _)| *known == name) {
                    Some((_, value)) => write!(filled, "{value}"),
                    None => write!(filled, "{{{name}}}"),
                };
            }
        }
    }
    filled
}

pub(super) fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    pieces(text).filter_map(|piece| match piece {
        Piece::Placeholder(name) => Some(name),
        Piece::Text(_) => None,
    })
}

enum Piece<'a> {
    Text(&'a str),
    Placeholder(&'a str),
}

fn pieces(mut text: &str) -> impl Iterator<Item = Piece<'_>> {
    iter::from_fn(move || {
        let plain = text.bytes().position(|b| b == b'{' || b == b'}').unwrap_or(text.len());
        let (piece, rest) = if plain > 0 {
            text.split_at_checked(plain).map(|(plain, rest)| (Piece::Text(plain), rest))?
        } else {
            let (brace, rest) = text.split_at_checked(1)?;
            match (rest.strip_prefix(brace), rest.split_once('}')) {
                (Some(after_second), _) => (Piece::Text(brace), after_second),
                (None, Some((name, rest))) if brace == "{" => (Piece::Placeholder(name), rest),
                _ => (Piece::Text(brace), rest),
            }
        };
        text = rest;
        Some(piece)
    })
}
