//! One `FIELD:TYPE` argument.

use super::name::{self, snake_case};
use super::reserved;
use crate::error::{Error, Result};

const TYPES: &str =
    "string, text, int, decimal, bool, date, datetime, enum(a,b), ref(Name) or file";

pub struct Field {
    /// Without the `_id` that the column of a reference or a file has.
    pub name: String,
    pub kind: Type,
    pub optional: bool,
    pub unique: bool,
}

#[derive(PartialEq)]
pub enum Type {
    String,
    Text,
    Int,
    Decimal,
    Bool,
    Date,
    DateTime,
    Enum(Vec<String>),
    Ref(String),
    File,
}

impl Field {
    /// Reads `name:type`, followed by any of `?`, `:optional` and `:unique`.
    pub fn parse(typed: &str) -> Result<Self> {
        Self::read(typed).map_err(|why| Error::invalid(format!("in `{typed}`: {why}")))
    }

    fn read(typed: &str) -> Result<Self> {
        let mut parts = typed.split(':').map(|part| part.trim().trim_end_matches('?'));
        let name = snake_case(parts.next().unwrap_or_default())?;
        let kind = parts.next().ok_or_else(|| {
            Error::invalid(format!("the type is missing. Write {name}:TYPE, with {TYPES}."))
        })?;
        let kind = Type::parse(kind)?;
        let mut field = Self { name, kind, optional: typed.contains('?'), unique: false };
        if field.is_reference() {
            field.name = field.name.trim_end_matches("_id").to_owned();
        }
        for option in parts {
            match option.to_ascii_lowercase().as_str() {
                "optional" => field.optional = true,
                "unique" => field.unique = true,
                _ => {
                    return Err(Error::invalid(format!(
                        "`{option}` is not an option. After the type, write :unique or :optional."
                    )));
                }
            }
        }
        if reserved::is_column(&field.column()) {
            return Err(Error::invalid(format!(
                "the column `{}` is reserved. Leave it out, or choose another name.",
                field.column()
            )));
        }
        if field.unique
            && matches!(field.kind, Type::Text | Type::Bool | Type::Enum(_) | Type::File)
        {
            return Err(Error::invalid("text, bool, enum and file fields cannot be unique."));
        }
        Ok(field)
    }

    pub fn column(&self) -> String {
        if self.is_reference() { format!("{}_id", self.name) } else { self.name.clone() }
    }

    pub fn label(&self) -> String {
        name::label(&self.name)
    }

    /// Whether it holds the id of another row, which may be a stored file's.
    pub fn is_reference(&self) -> bool {
        matches!(self.kind, Type::Ref(_) | Type::File)
    }
}

impl Type {
    fn parse(typed: &str) -> Result<Self> {
        let call = typed.strip_suffix(')').and_then(|call| call.split_once('('));
        let (word, argument) = call.map_or((typed, None), |(word, inner)| (word, Some(inner)));
        Ok(match (word.trim().to_ascii_lowercase().as_str(), argument) {
            ("string", None) => Self::String,
            ("text", None) => Self::Text,
            ("int" | "integer", None) => Self::Int,
            ("decimal", None) => Self::Decimal,
            ("bool" | "boolean", None) => Self::Bool,
            ("date", None) => Self::Date,
            ("datetime", None) => Self::DateTime,
            ("enum", Some(values)) => Self::Enum(variants(values)?),
            ("ref", Some(target)) => Self::Ref(target.to_owned()),
            ("file", None) => Self::File,
            _ => return Err(Error::invalid(format!("`{typed}` is not a type. Use {TYPES}."))),
        })
    }
}

fn variants(list: &str) -> Result<Vec<String>> {
    let mut variants = Vec::<String>::new();
    for typed in list.split(',') {
        let variant = snake_case(typed)?;
        let is_same = |other: &String| other.replace('_', "") == variant.replace('_', "");
        if variant == "self" || variants.iter().any(is_same) {
            return Err(Error::invalid(format!("the value `{variant}` is repeated or reserved.")));
        }
        variants.push(variant);
    }
    Ok(variants)
}
