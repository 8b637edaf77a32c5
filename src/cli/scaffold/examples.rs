//! What generated tests type in, whom they act as, and what they expect.

use super::field::{Field, Type};
use super::known::Known;
use super::resource::{Reference, Resource};
use crate::tenancy::Scope;

impl Resource {
    /// The rows that must exist before one of its own can.
    pub fn prerequisites(&self) -> Vec<&Reference> {
        self.all_references().filter(|to| !to.optional && !to.is_file).collect()
    }

    /// Who makes one of those in a test, so that `user` can then use it.
    pub fn author(&self, needed: &Reference) -> &str {
        let is_owner =
            self.this.through && self.this.parent_column.as_ref() == Some(&needed.column);
        match needed.target.scope {
            Scope::Global => "&cast.operator",
            _ if needed.target.hides_rows() || is_owner => "user",
            _ => "&cast.acme",
        }
    }

    /// What a test does to fill in a field, where `n` is a number that it has not used before.
    pub fn example(&self, field: &Field) -> Option<String> {
        let (column, label) = (field.column(), field.label());
        let value = match (&field.kind, field.unique) {
            (Type::File, _) => {
                return Some(format!(r#".attach({column:?}, "notes.txt", b"Hello")"#));
            }
            (Type::Ref(_), _) => {
                format!("{}.id()", self.reference(field).filter(|to| !to.optional)?.row)
            }
            (Type::Enum(values), _) => format!("{:?}", values.first()?),
            (Type::Bool, _) => r#""true""#.to_owned(),
            (kind, unique) => {
                let text = match kind {
                    Type::Int => "{n}".to_owned(),
                    Type::Decimal => "{n}.5".to_owned(),
                    Type::Date => "20{n}-01-31".to_owned(),
                    Type::DateTime => "20{n}-01-31T09:30".to_owned(),
                    _ => format!("{label} {{n}}"),
                };
                match (unique, kind) {
                    (true, Type::Int) => "&n.to_string()".to_owned(),
                    (true, _) => format!("&format!({text:?})"),
                    (false, _) => format!("{:?}", text.replace("{n}", "30")),
                }
            }
        };
        Some(format!(".fill({column:?}, {value})"))
    }

    /// Whether any [`example`](Self::example) has an `n`.
    pub fn counts(&self) -> bool {
        self.fields.iter().any(|field| field.unique && !field.is_reference())
    }
}

impl Known {
    /// Who writes its rows in its own tests.
    pub fn tester(&self) -> &str {
        if self.scope == Scope::Global { "&cast.operator" } else { "&cast.acme" }
    }

    /// What an account may do with another's row.
    pub fn neighbours_rights(&self) -> &str {
        match self.scope {
            Scope::Tenant | Scope::Mixed => "None",
            Scope::Shared | Scope::Global => "Read",
            Scope::NoScope => "Write",
        }
    }

    /// How the API answers when it tries to delete one.
    pub fn neighbours_delete(&self) -> u16 {
        match self.scope {
            Scope::Tenant | Scope::Mixed => 404,
            Scope::Shared => 403,
            Scope::Global => 405,
            Scope::NoScope => 204,
        }
    }
}
