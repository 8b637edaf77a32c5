//! A new resource's `CREATE TABLE`, with the keys that the tenancy audit asks for.

use super::field::Type;
use super::reserved::in_sql;
use super::resource::{Reference, Resource};
use crate::tenancy::Scope;

pub fn sql(resource: &Resource) -> String {
    let (name, mut statements) = (&resource.this.name.many, Vec::new());
    for to in resource.all_references().filter(|to| needs_unique_id(resource, to)) {
        let target = &to.target.name.many;
        statements.push(format!(
            "-- `{}` has no account beside it, so it needs an id that is unique by itself.\n\
             CREATE UNIQUE INDEX IF NOT EXISTS {target}_unique_id ON {} (id);",
            to.column,
            in_sql(target)
        ));
    }
    let lines = [columns(resource), keys(resource)].concat().join(",\n    ");
    statements.push(format!("CREATE TABLE {} (\n    {lines}\n);", in_sql(name)));
    for to in resource.all_references() {
        let columns = if is_composite(resource, to) { "account_id, " } else { "" };
        let (column, table) = (&to.column, in_sql(name));
        statements
            .push(format!("CREATE INDEX {name}_by_{column} ON {table} ({columns}{column}, id);"));
    }
    statements.join("\n\n")
}

fn columns(resource: &Resource) -> Vec<String> {
    let required = |name: &str, kind: &str| (name.to_owned(), format!("{kind} NOT NULL"));
    let mut columns = Vec::new();
    if resource.this.has_account_column() {
        columns.push(("account_id".into(), "BIGINT NOT NULL REFERENCES accounts (id)".into()));
    }
    columns.push(required("id", "UUID"));
    columns.extend(resource.parent.iter().map(|parent| required(&parent.column, "UUID")));
    for field in &resource.fields {
        let (name, kind) = (in_sql(&field.column()), sql_type(&field.kind));
        columns.push(if field.optional { (name, kind.into()) } else { required(&name, kind) });
    }
    columns.extend([required("version", "BIGINT"), required("created_at", "TIMESTAMPTZ")]);
    let width = columns.iter().map(|(name, _)| name.len()).max().unwrap_or_default();
    columns.iter().map(|(name, kind)| format!("{name:width$} {kind}")).collect()
}

fn sql_type(kind: &Type) -> &'static str {
    match kind {
        Type::String | Type::Text | Type::Enum(_) => "TEXT",
        Type::Int => "BIGINT",
        Type::Decimal => "NUMERIC",
        Type::Bool => "BOOLEAN",
        Type::Date => "DATE",
        Type::DateTime => "TIMESTAMPTZ",
        Type::Ref(_) | Type::File => "UUID",
    }
}

fn keys(resource: &Resource) -> Vec<String> {
    let this = &resource.this;
    let account = if this.has_account_column() { "account_id, " } else { "" };
    let mut keys = vec![format!("PRIMARY KEY ({account}id)")];
    if this.has_account_column() && this.scope != Scope::Tenant {
        keys.push("UNIQUE (id)".into());
    }
    let owner = this.parent_column.as_ref().filter(|_| this.through);
    let owner = owner.map_or(account.to_owned(), |column| format!("{column}, "));
    for field in resource.fields.iter().filter(|field| field.unique) {
        keys.push(format!("UNIQUE ({owner}{})", in_sql(&field.column())));
    }
    keys.extend(resource.all_references().map(|to| foreign_key(resource, to)));
    keys
}

fn foreign_key(resource: &Resource, to: &Reference) -> String {
    let this = &resource.this;
    let is_composite = is_composite(resource, to);
    // A delete must not take rows with it that belong to someone else.
    let is_open = matches!(this.scope, Scope::Mixed | Scope::Shared);
    let same_writers = this.through || (this.scope == to.target.scope && !is_open);
    let on_delete = if this.parent_column.as_ref() == Some(&to.column) && same_writers {
        " ON DELETE CASCADE"
    } else if to.optional && !is_composite {
        " ON DELETE SET NULL"
    } else {
        ""
    };
    let account = if is_composite { "account_id, " } else { "" };
    let (column, target) = (&to.column, in_sql(&to.target.name.many));
    format!("FOREIGN KEY ({account}{column}) REFERENCES {target} ({account}id){on_delete}")
}

/// Whether the key includes the account, so that both rows always have the same one.
fn is_composite(resource: &Resource, to: &Reference) -> bool {
    resource.this.has_account_column() && is_keyed_by_account(to)
}

fn needs_unique_id(resource: &Resource, to: &Reference) -> bool {
    !resource.this.has_account_column() && is_keyed_by_account(to)
}

fn is_keyed_by_account(to: &Reference) -> bool {
    to.target.scope == Scope::Tenant && to.target.has_account_column()
}
