//! What a select or radio field offers: a fixed list, an enum, or the rows that a tenant can see.

use std::fmt::Display;

use futures_util::future::LocalBoxFuture;

use crate::db::Id;
use crate::error::Result;
use crate::tenancy::{Handle, Record, col};

/// A longer list is cut short on the page, though any visible row is still accepted.
const MAX_OFFERED: u32 = 1000;

/// Declares an enum that is stored as text, prints as its label, and lists its `CHOICES` for a form.
///
/// ```
/// use tenantry::prelude::*;
///
/// choices! {
///     pub enum Priority {
///         Low = "low" => msg!("Low"),
///         High = "high" => msg!("High"),
///     }
/// }
///
/// let field = Field::select(t!("Priority")).choices(Priority::CHOICES);
/// assert_eq!(Priority::High.to_string(), "High");
/// assert_eq!(Priority::High.name(), "high");
/// ```
#[macro_export]
macro_rules! choices {
    (
        $(#[$meta:meta])*
        $visibility:vis enum $choices:ident { $($variant:ident = $name:literal => $label:expr),+ $(,)? }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, ::serde::Serialize, ::serde::Deserialize)]
        $visibility enum $choices {
            $(#[doc = concat!("Stored as `", $name, "`.")] #[serde(rename = $name)] $variant,)+
        }

        impl $choices {
            /// Every variant, in order.
            pub const CHOICES: &[Self] = &[$(Self::$variant),+];

            /// The text under which it is stored.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }
        }

        impl ::std::fmt::Display for $choices {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                match self { $(Self::$variant => ::std::fmt::Display::fmt(&$label, f),)+ }
            }
        }

        impl $crate::prelude::Show for $choices {
            fn show(&self) -> String {
                self.to_string()
            }
        }

        impl From<&$choices> for $crate::prelude::Choice {
            fn from(choice: &$choices) -> Self {
                Self::from((choice.name(), choice))
            }
        }

        impl $crate::prelude::Column for $choices {
            const KIND: $crate::prelude::Kind = $crate::prelude::Kind::Text;

            fn into_value(self) -> $crate::prelude::Value {
                self.name().into()
            }

            fn from_value(value: $crate::prelude::Value) -> Option<Self> {
                let name = <String as $crate::prelude::Column>::from_value(value)?;
                Self::CHOICES.iter().copied().find(|choice| choice.name() == name)
            }
        }
    };
}

/// A value that a field offers, with its label. Made from a pair of the two.
#[derive(Debug, Clone)]
pub struct Choice {
    pub(crate) value: String,
    pub(crate) label: String,
}

impl<V: Display, L: Display> From<(V, L)> for Choice {
    fn from((value, label): (V, L)) -> Self {
        Self { value: value.to_string(), label: label.to_string() }
    }
}

type Load = for<'a> fn(
    &'a Handle,
    &'static str,
    Option<Vec<Id>>,
) -> LocalBoxFuture<'a, Result<Vec<Choice>>>;

/// A table whose rows a field offers.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    label_column: &'static str,
    load: Load,
}

impl Source {
    pub(super) fn of<T: Record + 'static>(label_column: &'static str) -> Self {
        Self { label_column, load: |db, column, ids| Box::pin(load::<T>(db, column, ids)) }
    }

    /// The visible rows among `ids`, or with `None` the first of them all.
    pub(super) async fn load(self, db: &Handle, ids: Option<Vec<Id>>) -> Result<Vec<Choice>> {
        (self.load)(db, self.label_column, ids).await
    }
}

async fn load<T: Record>(
    db: &Handle,
    column: &'static str,
    ids: Option<Vec<Id>>,
) -> Result<Vec<Choice>> {
    let mut rows = db.repo::<T>().sort(col(column).asc()).limit(MAX_OFFERED);
    if let Some(ids) = ids {
        rows = rows.filter(col("id").is_in(ids));
    }
    let label = |row: &T| row.values().get(column).map(ToString::to_string).unwrap_or_default();
    Ok(rows.all().await?.iter().map(|row| (row.id(), label(row)).into()).collect())
}
