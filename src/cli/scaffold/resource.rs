//! What `generate resource` was asked for, checked against itself and the resources it names.

use clap::Args;

use super::field::{Field, Type};
use super::known::{Known, SCOPES, Title};
use super::name::Name;
use super::plan::Plan;
use super::reserved;
use crate::error::{Error, Result};
use crate::router::inflect::pluralize;
use crate::tenancy::Scope;

const MAX_FIELDS: usize = 100;

#[derive(Args)]
pub struct Request {
    /// Such as Invoice or delivery_address
    name: String,
    /// Types: string, text, int, decimal, bool, date, datetime, enum(a,b), ref(Name), file.
    /// Add ? or :optional, and :unique. Quote what has brackets or a ?
    #[arg(value_name = "FIELD:TYPE", required = true)]
    fields: Vec<String>,
    /// Who reads and writes the rows: tenant, mixed, shared, global or noscope
    #[arg(long, default_value = "tenant")]
    scope: String,
    /// Nest it under this resource
    #[arg(long, value_name = "NAME")]
    parent: Option<String>,
    /// Nest it, and let it belong to whoever owns the parent, with no account column
    #[arg(long, value_name = "NAME")]
    through: Option<Option<String>>,
    /// Serve it under /api/v1 too
    #[arg(long)]
    api: bool,
    /// The plural, where the usual rules get it wrong
    #[arg(long, value_name = "NAME")]
    plural: Option<String>,
}

pub struct Resource {
    /// Itself, as others will know it.
    pub this: Known,
    /// What code calls one of its rows.
    pub row: String,
    pub fields: Vec<Field>,
    pub parent: Option<Reference>,
    /// One for each field that is a reference or a file.
    pub references: Vec<Reference>,
    pub api: bool,
}

/// A column that holds the id of another row.
pub struct Reference {
    pub column: String,
    pub optional: bool,
    pub is_file: bool,
    pub target: Known,
    /// What code calls that row, and several of them.
    pub row: String,
    pub rows: String,
}

impl Resource {
    pub fn new(plan: &Plan, request: &Request) -> Result<Self> {
        let name = Name::parse(&request.name, request.plural.as_deref())?;
        let fields = request.fields.iter().map(|field| Field::parse(field));
        let fields = fields.collect::<Result<Vec<_>>>()?;
        let parent = request.parent()?.map(|parent| Known::find(plan, parent)).transpose()?;
        let this = Known {
            scope: scope(&request.scope)?,
            through: request.through.is_some(),
            parent_column: parent.as_ref().map(|parent| format!("{}_id", parent.name.one)),
            title: Title::among(
                fields.iter().map(|field| (field.column(), field.rust_type(&name))),
            ),
            name,
        };

        let mut variables = Variables::default();
        let row = variables.take(&this.name.one);
        let parent = parent.map(|parent| variables.reference(&parent.name.one.clone(), parent));
        let mut references = Vec::new();
        for field in &fields {
            let target = match &field.kind {
                Type::File => Known::files(),
                Type::Ref(to) if this.name.is(to)? => this.clone(),
                Type::Ref(to) => Known::find(plan, to)?,
                _ => continue,
            };
            let (optional, is_file) = (field.optional, field.kind == Type::File);
            references.push(Reference {
                optional,
                is_file,
                ..variables.reference(&field.name, target)
            });
        }

        let resource = Self { this, row, fields, parent, references, api: request.api };
        resource.problem().map_or(Ok(resource), |problem| Err(Error::invalid(problem)))
    }

    /// The parent, then the other rows that it points at.
    pub fn all_references(&self) -> impl Iterator<Item = &Reference> {
        self.parent.iter().chain(&self.references)
    }

    fn problem(&self) -> Option<String> {
        let parent = || self.parent_problem(&self.parent.as_ref()?.target);
        let reference = || self.references.iter().find_map(|to| self.reference_problem(to));
        self.name_problem().or_else(parent).or_else(reference)
    }

    fn name_problem(&self) -> Option<String> {
        let (name, model) = (&self.this.name, self.this.name.model());
        if reserved::is_type(&model) || reserved::is_module(&name.many) {
            return Some(format!(
                "`{model}` is a name that Rust or the kit uses. Choose a longer one, such as Custom{model}."
            ));
        }
        if self.fields.len() > MAX_FIELDS {
            return Some(format!("a resource takes at most {MAX_FIELDS} fields."));
        }
        let mut columns = Vec::from_iter(self.this.parent_column.clone());
        let mut types = vec![format!("{model}Form")];
        types.extend(self.all_references().map(|to| to.target.name.model()));
        for field in &self.fields {
            if columns.contains(&field.column()) {
                return Some(format!("there would be two columns `{}`. Drop one.", field.column()));
            }
            columns.push(field.column());
            if matches!(field.kind, Type::Enum(_)) && types.contains(&field.enum_name(name)) {
                let taken = field.enum_name(name);
                return Some(format!("the type `{taken}` is taken. Rename `{}`.", field.name));
            }
        }
        None
    }

    fn parent_problem(&self, parent: &Known) -> Option<String> {
        let (scope, name) = (self.this.scope, parent.name.model());
        let allowed: &[Scope] = match scope {
            Scope::Mixed => &[Scope::Mixed, Scope::Global],
            Scope::Global => &[Scope::Global],
            Scope::Shared | Scope::NoScope => &[Scope::Shared, Scope::Global, Scope::NoScope],
            Scope::Tenant => &SCOPES,
        };
        if self.this.through && !(self.this.is_owned() && parent.is_owned()) {
            Some(
                "--through needs rows with an owner: tenant, mixed or shared ones. Use --parent."
                    .into(),
            )
        } else if !allowed.contains(&parent.scope) {
            Some(format!(
                "{scope:?} rows cannot nest under {name}, which is {:?}: some who should reach them \
                 could not. Their parent has to be one of {allowed:?}.",
                parent.scope
            ))
        } else {
            None
        }
    }

    fn reference_problem(&self, to: &Reference) -> Option<String> {
        let (column, target) = (&to.column, &to.target);
        let unseen = match self.this.scope {
            Scope::Global => target.scope == Scope::Tenant,
            Scope::NoScope => target.hides_rows(),
            Scope::Mixed => target.scope == Scope::Tenant && !to.optional && !to.is_file,
            Scope::Tenant | Scope::Shared => false,
        };
        if to.is_file && !self.this.has_account_column() {
            Some(format!(
                "`{column}` is a file, which belongs to an account, so its row has to name one. \
                 Use the scope tenant, mixed or shared, and --parent instead of --through."
            ))
        } else if unseen {
            Some(format!(
                "`{column}` would point at {}, which not everyone who writes {:?} rows can see. \
                 Leave it out, or choose another scope.",
                target.name.plural(),
                self.this.scope
            ))
        } else if target.name == self.this.name && !to.optional {
            Some(format!(
                "the first row would have nothing to put in `{column}`. Make it optional."
            ))
        } else {
            None
        }
    }
}

impl Request {
    /// `--through NAME` is short for `--parent NAME --through`.
    fn parent(&self) -> Result<Option<&String>> {
        let same =
            |one: &str, other: &str| Name::parse(one, None).ok() == Name::parse(other, None).ok();
        match (&self.parent, &self.through) {
            (None, Some(None)) => Err(Error::invalid("name the owner: --through NAME.")),
            (Some(parent), Some(Some(owner))) if !same(parent, owner) => {
                Err(Error::invalid("--parent and --through name different resources. Keep one."))
            }
            (None, Some(owner)) => Ok(owner.as_ref()),
            (parent, _) => Ok(parent.as_ref()),
        }
    }
}

fn scope(typed: &str) -> Result<Scope> {
    let plain = typed.trim().replace(['-', '_', ' '], "");
    let found = SCOPES.into_iter().find(|scope| format!("{scope:?}").eq_ignore_ascii_case(&plain));
    found.ok_or_else(|| {
        Error::invalid(format!(
            "`{typed}` is not a scope. Use tenant, mixed, shared, global or noscope."
        ))
    })
}

/// Hands out variable names that clash with nothing.
#[derive(Default)]
struct Variables(Vec<String>);

impl Variables {
    fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while reserved::is_variable(&name) || self.0.contains(&name) {
            name += "_row";
        }
        self.0.push(name.clone());
        name
    }

    fn reference(&mut self, name: &str, target: Known) -> Reference {
        let plural = Some(pluralize(name)).filter(|plural| plural != name);
        let (row, rows) = (self.take(name), self.take(&plural.unwrap_or(format!("{name}_by_id"))));
        Reference {
            column: format!("{name}_id"),
            optional: false,
            is_file: false,
            target,
            row,
            rows,
        }
    }
}
