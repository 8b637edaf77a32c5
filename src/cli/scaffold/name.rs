//! Names as people type them, and the forms in which code, paths and pages need them.

use crate::error::{Error, Result};
use crate::router::inflect::{camelize, dasherize, pluralize, singularize};

/// Leaves room for what is added to it within PostgreSQL's 63 characters.
const MAX_LENGTH: usize = 40;

/// A resource's name.
#[derive(Clone, PartialEq)]
pub struct Name {
    /// `delivery_address`
    pub one: String,
    /// `delivery_addresses`: the table and the module.
    pub many: String,
}

impl Name {
    /// Takes the singular or the plural. With a `plural` given, nothing is inflected.
    pub fn parse(typed: &str, plural: Option<&str>) -> Result<Self> {
        let word = snake_case(typed)?;
        Ok(match plural {
            Some(plural) => Self { one: word, many: snake_case(plural)? },
            None => Self { many: pluralize(&singularize(&word)), one: singularize(&word) },
        })
    }

    /// Whether this is what was typed, in the singular or the plural.
    pub fn is(&self, typed: &str) -> Result<bool> {
        Ok([&self.one, &self.many].contains(&&snake_case(typed)?))
    }

    /// `DeliveryAddress`
    pub fn model(&self) -> String {
        camelize(&self.one)
    }

    /// `DeliveryAddresses`
    pub fn controller(&self) -> String {
        camelize(&self.many)
    }

    /// `DELIVERY_ADDRESSES`
    pub fn constant(&self) -> String {
        self.many.to_uppercase()
    }

    /// `/delivery-addresses`
    pub fn path(&self) -> String {
        format!("/{}", dasherize(&self.controller()))
    }

    /// `delivery address`
    pub fn singular(&self) -> String {
        self.one.replace('_', " ")
    }

    /// `delivery addresses`
    pub fn plural(&self) -> String {
        self.many.replace('_', " ")
    }

    /// `Delivery addresses`
    pub fn heading(&self) -> String {
        label(&self.many)
    }
}

/// `due_on` becomes `Due on`.
pub fn label(snake: &str) -> String {
    let mut label = snake.replace('_', " ");
    label.get_mut(..1).map(str::make_ascii_uppercase);
    label
}

/// A name in any usual casing, as `lower_case_words`.
pub fn snake_case(typed: &str) -> Result<String> {
    let snake = words(typed)?;
    if snake.len() > MAX_LENGTH {
        return Err(Error::invalid(format!(
            "`{typed}` is over {MAX_LENGTH} characters. Shorten it."
        )));
    }
    Ok(snake)
}

/// As [`snake_case`], of any length.
pub fn words(typed: &str) -> Result<String> {
    let typed = typed.trim();
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "_- ".contains(c);
    if !typed.starts_with(|c: char| c.is_ascii_alphabetic()) || !typed.chars().all(is_allowed) {
        return Err(Error::invalid(format!(
            "`{typed}` cannot be a name. Start with a letter, and use only a to z, digits and `_`."
        )));
    }
    let mut spaced = String::new();
    for (at, c) in typed.char_indices() {
        let (before, after) = (&typed[..at], &typed[at + 1..]);
        // An acronym is one word, as in `XMLFeed`, and may take a plural, as in `URLs`.
        let ends_acronym = after.starts_with(|c: char| c.is_ascii_lowercase()) && after != "s";
        let in_capitals = before.ends_with(|c: char| c.is_ascii_uppercase());
        if c.is_ascii_uppercase() && (!in_capitals || ends_acronym) {
            spaced.push(' ');
        }
        spaced.push(if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { ' ' });
    }
    Ok(spaced.split_whitespace().collect::<Vec<_>>().join("_"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_gives_the_same_name() {
        for typed in [
            "DeliveryAddress",
            "deliveryAddresses",
            "delivery_address",
            "DELIVERY_ADDRESSES",
            "delivery-address",
            " Delivery  Address ",
        ] {
            let name = Name::parse(typed, None).unwrap();
            assert_eq!((&*name.model(), &*name.many), ("DeliveryAddress", "delivery_addresses"));
        }
    }

    #[test]
    fn irregular_and_uncountable_names_are_inflected() {
        for (typed, model, path) in [
            ("Person", "Person", "/people"),
            ("people", "Person", "/people"),
            ("Category", "Category", "/categories"),
            ("Status", "Status", "/statuses"),
            ("Equipment", "Equipment", "/equipment"),
            ("XMLFeed", "XmlFeed", "/xml-feeds"),
            ("URLs", "Url", "/urls"),
        ] {
            let name = Name::parse(typed, None).unwrap();
            assert_eq!((&*name.model(), &*name.path()), (model, path));
        }
        assert_eq!(Name::parse("Canvas", Some("Canvases")).unwrap().model(), "Canvas");
    }
}
