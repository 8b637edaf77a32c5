//! Stored values as people read them.

use crate::db::{Date, Decimal, Timestamp};
use crate::i18n;
use crate::identity::Email;
use crate::t;

/// Prints a value in the current language: `{{ task.due_on.show() }}`. A missing one is a dash.
pub trait Show {
    /// The value as text.
    fn show(&self) -> String;
}

impl Show for String {
    fn show(&self) -> String {
        self.clone()
    }
}

impl Show for Email {
    fn show(&self) -> String {
        self.to_string()
    }
}

impl Show for bool {
    fn show(&self) -> String {
        if *self { t!("Yes") } else { t!("No") }
    }
}

impl Show for i64 {
    fn show(&self) -> String {
        i18n::format_integer(*self)
    }
}

impl Show for Decimal {
    fn show(&self) -> String {
        i18n::format_decimal(*self)
    }
}

impl Show for Date {
    fn show(&self) -> String {
        i18n::format_date(*self)
    }
}

impl Show for Timestamp {
    fn show(&self) -> String {
        i18n::format_time((*self).into())
    }
}

impl<T: Show> Show for Option<T> {
    fn show(&self) -> String {
        self.as_ref().map_or_else(|| "–".to_owned(), T::show)
    }
}
