//! Text, numbers and dates in the reader's language.
//!
//! Write English in [`t!`](crate::t), [`tn!`](crate::tn) and [`msg!`](crate::msg); gettext
//! catalogues under `locales/` hold the translations. A request or job runs in its
//! [`Language`]'s scope, so nothing passes a language around. Outside any scope it is English.

mod extract;
mod format;
mod input;
mod language;
mod message;
mod plural;
pub(crate) mod po;
pub(crate) mod scan;
#[cfg(test)]
mod tests;
mod translations;

use include_dir::{Dir, include_dir};

pub use self::extract::{Extracted, extract, problems};
pub use self::format::{
    format_bytes, format_date, format_decimal, format_decimal_input, format_integer, format_time,
};
pub use self::input::{parse_date, parse_decimal, parse_integer, parse_time};
pub use self::language::Language;
pub use self::message::Msg;
pub use self::translations::Translations;

/// The translations of the kit's own pages and mail.
pub static KIT_CATALOGUES: Dir = include_dir!("$CARGO_MANIFEST_DIR/locales/kit");
