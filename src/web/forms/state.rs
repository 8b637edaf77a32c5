//! A form's fields with what was typed into them, and what is wrong with it.

use super::choice::Choice;
use super::field::{Field, FieldValue};
use super::read::Author;
use crate::db::{Value, Values};
use crate::error::{Error, ErrorKind, Result};
use crate::t;
use crate::web::Page;

/// The part of a [`Form`](super::Form) that does not depend on its type.
pub struct Fields {
    pub(super) page: Page,
    pub(super) fields: Vec<Field>,
    pub(super) author: Author,
    /// The version of the row that the person was looking at.
    pub(super) version: Option<i64>,
    /// Columns that the handler sets, beside those that the person does.
    pub(super) fixed: Values,
    /// Errors that belong to no one field.
    pub(super) errors: Vec<String>,
    pub(super) editing: bool,
}

impl Fields {
    /// Applies every rule, and tells whether all hold. Errors added before stay.
    pub fn validate(&mut self) -> bool {
        for field in self.fields.iter_mut().filter(|field| field.error.is_none()) {
            match field.read(self.author) {
                Ok(values) => field.values = values,
                Err(error) => field.error = Some(error),
            }
        }
        let all = self.values();
        for field in self.fields.iter_mut().filter(|field| field.error.is_none()) {
            let mut pairs = field
                .rules
                .iter()
                .flat_map(|rule| field.values.iter().map(move |value| (rule, value)));
            field.error = pairs.find_map(|(rule, value)| rule(value, &all).err());
        }
        !self.has_errors()
    }

    /// One field's value, if it has been validated and is good, whatever the others hold.
    pub fn value<T: FieldValue>(&self, name: &str) -> Option<T> {
        let field = self.find(name).filter(|field| field.error.is_none())?;
        T::from_values(field.values.clone())
    }

    /// The good values by column, as a repository takes them. Fields with several are left out.
    pub fn values(&self) -> Values {
        let mut values = Values::new();
        for field in self.fields.iter().filter(|field| field.error.is_none() && !field.multiple) {
            values.insert(
                field.name,
                field.values.last().cloned().unwrap_or(Value::Null(field.kind)),
            );
        }
        for (column, value) in self.fixed.iter() {
            values.insert(column.to_owned(), value.clone());
        }
        values
    }

    /// Sets a column that the form does not ask for, such as the parent's id.
    pub fn set(&mut self, column: &'static str, value: impl Into<Value>) -> &mut Self {
        self.fixed.insert(column, value);
        self
    }

    /// Gives a field a value, unless the request gave it one. Repeat it for a field with several.
    pub fn suggest(&mut self, name: &str, value: impl Into<Value>) -> &mut Self {
        let (author, unsent) = (self.author, self.page.is_read());
        if let Some(field) = self.find_mut(name)
            && (field.typed.is_none() || (field.multiple && unsent))
        {
            let text = field.write(&value.into(), author);
            field.typed.get_or_insert_default().extend(text);
        }
        self
    }

    /// Sets a field's choices, where they depend on the request. Call it before validating.
    pub fn offer(
        &mut self,
        name: &str,
        choices: impl IntoIterator<Item = impl Into<Choice>>,
    ) -> &mut Self {
        if let Some(field) = self.find_mut(name) {
            field.source = None;
            field.choices = choices.into_iter().map(Into::into).collect();
        }
        self
    }

    /// Adds an error to a field, or to the whole form if there is no field of that name.
    pub fn reject(&mut self, name: &str, message: impl Into<String>) {
        match self.find_mut(name) {
            Some(field) => drop(field.error.get_or_insert(message.into())),
            None => self.errors.push(message.into()),
        }
    }

    /// Turns the database's refusal of a write into an error on the form, and then gives `None`.
    pub fn catch<T>(&mut self, written: Result<T>) -> Result<Option<T>> {
        let error = match written {
            Ok(value) => return Ok(Some(value)),
            Err(error) => error,
        };
        let (columns, message) = match error.kind() {
            ErrorKind::Taken(columns) => (&columns[..], taken()),
            ErrorKind::BadReference(columns) => {
                (&columns[..], t!("What this refers to no longer exists."))
            }
            ErrorKind::Invalid => (&[][..], t!("Some values are not valid.")),
            _ => return Err(error),
        };
        let column = columns.iter().find(|column| self.find(column).is_some());
        self.reject(column.map_or("", String::as_str), error.message().map_or(message, Into::into));
        Ok(None)
    }

    /// Whether any error has been found so far.
    pub fn has_errors(&self) -> bool {
        self.errors().next().is_some()
    }

    /// Every error, with the name of its field if it has one.
    pub fn errors(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        let of_fields = self
            .fields
            .iter()
            .filter_map(|field| Some((Some(field.name), field.error.as_deref()?)));
        self.errors.iter().map(|error| (None, error.as_str())).chain(of_fields)
    }

    pub(super) fn named(&self, name: &str) -> Result<&Field> {
        self.find(name).ok_or_else(|| Error::internal(format!("the form has no field `{name}`")))
    }

    fn find(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name.trim_start_matches("r#"))
    }

    pub(super) fn find_mut(&mut self, name: &str) -> Option<&mut Field> {
        self.fields.iter_mut().find(|field| field.name == name)
    }
}

pub(super) fn taken() -> String {
    t!("This is already taken.")
}
