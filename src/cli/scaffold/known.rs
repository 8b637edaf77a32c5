//! The resources that a product already has, as far as a new one needs to know them.

use super::code::Code;
use super::name::Name;
use super::plan::Plan;
use crate::error::{Error, Result};
use crate::router::inflect::underscore;
use crate::tenancy::Scope;

pub const SCOPES: [Scope; 5] =
    [Scope::Tenant, Scope::Mixed, Scope::Shared, Scope::Global, Scope::NoScope];

/// A resource that another can refer to, or nest under.
#[derive(Clone)]
pub struct Known {
    pub name: Name,
    pub scope: Scope,
    /// Whether it is owned through its parent.
    pub through: bool,
    /// The column that holds its parent's id, if it is nested.
    pub parent_column: Option<String>,
    pub title: Title,
}

/// The column by which people know a row.
#[derive(Clone)]
pub struct Title {
    pub column: String,
    pub is_text: bool,
}

impl Known {
    /// Reads the declaration in `src/app/*/mod.rs` that has this name, singular or plural.
    pub fn find(plan: &Plan, typed: &str) -> Result<Self> {
        let mut others = Vec::new();
        for path in plan.files("src/app")? {
            let ["src", "app", module, "mod.rs"] = path.split('/').collect::<Vec<_>>()[..] else {
                continue;
            };
            match Self::read(module, &Code::new(plan.read(&path)?)?)? {
                Some(known) if known.name.is(typed)? => return Ok(known),
                other => others.extend(other.map(|known| known.name.model())),
            }
        }
        let others = if others.is_empty() { "none".to_owned() } else { others.join(", ") };
        Err(Error::invalid(format!(
            "there is no resource `{typed}` under src/app (found: {others}). Generate it first."
        )))
    }

    fn read(module: &str, code: &Code) -> Result<Option<Self>> {
        let first =
            |pattern: &str| Result::<_>::Ok(code.find(pattern, &code.all())?.into_iter().next());
        let table = first(&format!(r#"Table::new\(\s*"{module}",\s*Scope::(\w+)([^;]*)"#))?;
        let record = first(&format!(r"struct\s+(\w+)\s+in\s+{}\s*\{{", module.to_uppercase()))?;
        let (Some(table), Some(record)) = (table, record) else { return Ok(None) };
        let scope = SCOPES.into_iter().find(|scope| format!("{scope:?}") == table[1]);
        let columns = code.find(r"pub\s+(?:r#)?(\w+)\s*:\s*([\w<>]+)", &code.inside(&record))?;
        let columns = columns.iter().map(|column| (column[1].to_owned(), column[2].to_owned()));
        let parent = first(r"fn under\(\s*\w+: &Handle,\s*(\w+): Id")?;
        Ok(scope.map(|scope| Self {
            name: Name { one: underscore(&record[1]), many: module.to_owned() },
            scope,
            through: table[2].contains(".through("),
            parent_column: parent.map(|parent| parent[1].to_owned()),
            title: Title::among(columns),
        }))
    }

    /// The kit's table of uploads.
    pub fn files() -> Self {
        Self {
            name: Name { one: "stored_file".into(), many: "files".into() },
            scope: Scope::Tenant,
            through: false,
            parent_column: None,
            title: Title { column: "name".into(), is_text: true },
        }
    }

    /// Whether each row belongs to one account.
    pub fn is_owned(&self) -> bool {
        matches!(self.scope, Scope::Tenant | Scope::Mixed | Scope::Shared)
    }

    pub fn has_account_column(&self) -> bool {
        self.is_owned() && !self.through
    }

    /// Whether the admin host has pages for it, since the platform writes some of its rows.
    pub fn has_admin_pages(&self) -> bool {
        matches!(self.scope, Scope::Mixed | Scope::Global)
    }

    /// Whether some of its rows are hidden from some accounts.
    pub fn hides_rows(&self) -> bool {
        matches!(self.scope, Scope::Tenant | Scope::Mixed)
    }
}

impl Title {
    /// The best of these columns, each given with its Rust type, or else the time of creation.
    pub fn among(columns: impl Iterator<Item = (String, String)>) -> Self {
        let usable = columns.filter(|(column, kind)| {
            column != "version"
                && !["Id", "bool"].contains(&&**kind)
                && !kind.starts_with("Option<")
        });
        let best = usable.min_by_key(|(column, kind)| {
            (kind != "String", !["name", "title"].contains(&&**column))
        });
        let (column, kind) = best.unwrap_or(("created_at".into(), "Timestamp".into()));
        Self { column, is_text: kind == "String" }
    }
}
