//! Declaring one field: its control, its wording and its rules.

use std::fmt::Display;

use super::choice::{Choice, Source};
use crate::db::{Column, Decimal, Kind, Value, Values};
use crate::identity::passwords;
use crate::tenancy::Record;

const MAX_LINE: usize = 255;
const MAX_URL: usize = 2000;
const MAX_PARAGRAPHS: usize = 20_000;

type Rule = Box<dyn Fn(&Value, &Values) -> Result<(), String>>;

/// One field of a [`form!`](crate::form).
pub struct Field {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) required: bool,
    pub(crate) multiple: bool,
    pub(crate) control: Control,
    pub(crate) label: String,
    pub(crate) hint: Option<String>,
    pub(crate) autocomplete: Option<&'static str>,
    pub(crate) min_length: usize,
    pub(crate) max_length: usize,
    pub(crate) min: Option<Decimal>,
    pub(crate) max: Option<Decimal>,
    pub(crate) pattern: Option<(&'static str, String)>,
    pub(crate) choices: Vec<Choice>,
    pub(crate) source: Option<Source>,
    pub(crate) unique: bool,
    pub(crate) create_only: bool,
    pub(super) rules: Vec<Rule>,
    /// Whether the declared type takes a value, as an enum takes only its own.
    pub(super) fits: fn(Value) -> bool,

    /// As sent; `None` if the request did not mention the field.
    pub(super) typed: Option<Vec<String>>,
    pub(super) values: Vec<Value>,
    pub(super) error: Option<String>,
    /// What someone else saved in the meantime.
    pub(super) theirs: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Control {
    Text,
    Textarea,
    Password,
    Email,
    Url,
    Number,
    Date,
    DateTime,
    Checkbox,
    Radio,
    Select,
    Hidden,
    File,
}

impl Field {
    /// One line of text, of at most 255 characters unless you say otherwise.
    pub fn text(label: impl Display) -> Self {
        Self::new(Control::Text, label)
    }

    /// Several lines of text, of at most 20,000 characters unless you say otherwise.
    pub fn textarea(label: impl Display) -> Self {
        Self::new(Control::Textarea, label).max_length(MAX_PARAGRAPHS)
    }

    /// A password. It is taken exactly as typed, and never shown again.
    pub fn password(label: impl Display) -> Self {
        Self::new(Control::Password, label).max_length(passwords::MAX_LENGTH)
    }

    /// An e-mail address, stored in lower case.
    pub fn email(label: impl Display) -> Self {
        Self::new(Control::Email, label)
    }

    /// An `http` or `https` address.
    pub fn url(label: impl Display) -> Self {
        Self::new(Control::Url, label).max_length(MAX_URL)
    }

    /// An `i64` or a `Decimal`, written as the user's language writes it.
    pub fn number(label: impl Display) -> Self {
        Self::new(Control::Number, label)
    }

    /// A `Date`.
    pub fn date(label: impl Display) -> Self {
        Self::new(Control::Date, label)
    }

    /// A `Timestamp`, in UTC.
    pub fn datetime(label: impl Display) -> Self {
        Self::new(Control::DateTime, label).hint("UTC")
    }

    /// A `bool`.
    pub fn checkbox(label: impl Display) -> Self {
        Self::new(Control::Checkbox, label)
    }

    /// One of a few choices, all in view.
    pub fn radio(label: impl Display) -> Self {
        Self::new(Control::Radio, label)
    }

    /// One choice from a list, or several if the field's type is a `Vec`.
    pub fn select(label: impl Display) -> Self {
        Self::new(Control::Select, label)
    }

    /// A value that the page sends back unseen. It is checked like any other.
    pub fn hidden() -> Self {
        Self::new(Control::Hidden, "")
    }

    /// An upload. Its value is the `Id` of the stored file.
    pub fn file(label: impl Display) -> Self {
        Self::new(Control::File, label).of::<crate::files::StoredFile>("name")
    }

    fn new(control: Control, label: impl Display) -> Self {
        Self {
            name: "",
            kind: Kind::Text,
            required: true,
            multiple: false,
            control,
            label: label.to_string(),
            hint: None,
            autocomplete: None,
            min_length: 0,
            max_length: MAX_LINE,
            min: None,
            max: None,
            pattern: None,
            choices: Vec::new(),
            source: None,
            unique: false,
            create_only: false,
            rules: Vec::new(),
            fits: |_| true,
            typed: None,
            values: Vec::new(),
            error: None,
            theirs: None,
        }
    }

    /// A line of help under the label.
    pub fn hint(self, hint: impl Display) -> Self {
        Self { hint: Some(hint.to_string()), ..self }
    }

    /// The HTML `autocomplete` token.
    pub fn autocomplete(self, token: &'static str) -> Self {
        Self { autocomplete: Some(token), ..self }
    }

    /// The fewest characters.
    pub fn min_length(self, min_length: usize) -> Self {
        Self { min_length, ..self }
    }

    /// The most characters.
    pub fn max_length(self, max_length: usize) -> Self {
        Self { max_length, ..self }
    }

    /// The lowest number.
    pub fn min(self, min: impl Into<Decimal>) -> Self {
        Self { min: Some(min.into()), ..self }
    }

    /// The highest number.
    pub fn max(self, max: impl Into<Decimal>) -> Self {
        Self { max: Some(max.into()), ..self }
    }

    /// A regular expression that the whole text must match, and what to say if it does not.
    pub fn pattern(self, pattern: &'static str, message: impl Display) -> Self {
        Self { pattern: Some((pattern, message.to_string())), ..self }
    }

    /// The only values allowed, each with its label.
    pub fn choices(self, choices: impl IntoIterator<Item = impl Into<Choice>>) -> Self {
        Self { choices: choices.into_iter().map(Into::into).collect(), ..self }
    }

    /// Offers the rows of `T` that this tenant can see, labelled by a column, and allows no other.
    pub fn of<T: Record + 'static>(self, label_column: &'static str) -> Self {
        Self { source: Some(Source::of::<T>(label_column)), ..self }
    }

    /// Reports a value that another of the owner's rows has, together with the other errors.
    /// Give the column a unique key too: only that settles a race.
    pub fn unique(self) -> Self {
        Self { unique: true, ..self }
    }

    /// Asks for the value when a row is made, and never changes it afterwards.
    pub fn create_only(self) -> Self {
        Self { create_only: true, ..self }
    }

    /// A rule of your own. It runs on values that passed the others, and its error is shown as it is.
    pub fn rule<T: Column>(mut self, rule: impl Fn(T) -> Result<(), String> + 'static) -> Self {
        self.rules
            .push(Box::new(move |value, _| T::from_value(value.clone()).map_or(Ok(()), &rule)));
        self
    }

    /// A rule over this field's value and another's. It runs once both are there.
    pub fn compare<T: Column>(
        mut self,
        other: &'static str,
        rule: impl Fn(T, T) -> Result<(), String> + 'static,
    ) -> Self {
        self.rules.push(Box::new(move |value, all| {
            let other = all.get(other).cloned().and_then(T::from_value);
            T::from_value(value.clone())
                .zip(other)
                .map_or(Ok(()), |(this, other)| rule(this, other))
        }));
        self
    }

    /// Gives the field its name and type. [`form!`](crate::form) calls it.
    #[doc(hidden)]
    pub fn holding<T: FieldValue>(self, name: &'static str) -> Self {
        Self {
            name: name.trim_start_matches("r#"),
            kind: T::KIND,
            required: T::REQUIRED && self.control != Control::Checkbox,
            multiple: T::MULTIPLE,
            fits: |value| T::from_values(vec![value]).is_some(),
            ..self
        }
    }

    pub(crate) fn has_choices(&self) -> bool {
        matches!(self.control, Control::Radio | Control::Select | Control::File)
            || self.source.is_some()
            || !self.choices.is_empty()
    }
}

/// A type that a form's field can have: any [`Column`], or an `Option` or a `Vec` of one.
pub trait FieldValue: Sized {
    /// How each value is read.
    const KIND: Kind;
    /// Whether the field must be filled in.
    const REQUIRED: bool;
    /// Whether it takes several values.
    const MULTIPLE: bool;

    /// Builds it from the values that were read: none, if the field was left empty.
    fn from_values(values: Vec<Value>) -> Option<Self>;
}

impl<T: Column> FieldValue for T {
    const KIND: Kind = T::KIND;
    const REQUIRED: bool = true;
    const MULTIPLE: bool = false;

    fn from_values(mut values: Vec<Value>) -> Option<Self> {
        T::from_value(values.pop()?)
    }
}

impl<T: Column> FieldValue for Option<T> {
    const KIND: Kind = T::KIND;
    const REQUIRED: bool = false;
    const MULTIPLE: bool = false;

    fn from_values(mut values: Vec<Value>) -> Option<Self> {
        values.pop().map_or(Some(None), |value| T::from_value(value).map(Some))
    }
}

impl<T: Column> FieldValue for Vec<T> {
    const KIND: Kind = T::KIND;
    const REQUIRED: bool = false;
    const MULTIPLE: bool = true;

    fn from_values(values: Vec<Value>) -> Option<Self> {
        values.into_iter().map(T::from_value).collect()
    }
}
