//! Forced row security on PostgreSQL.
//!
//! A tenant's transaction names its account and drops to the role `pg_database_owner`. Despite
//! its name, that built-in role owns none of our tables and has only what is granted here. It
//! serves because a superuser and a database's owner can both switch to it, without anyone
//! creating a role. Both settings are `LOCAL`, so nothing outlives the transaction.
//!
//! The kit's own statements stay with the login role. They start with a marker that a policy
//! looks for, which spares them a transaction. With neither account nor marker, no row is visible.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Access, Purpose, ReferenceCheck};
use crate::db::catalog::Shape;
use crate::db::quote;
use crate::tenancy::Table;
use crate::tenancy::layout::Layout;
use crate::tenancy::table::{Openness, Viewer};

pub(super) const ROLE: &str = "pg_database_owner";
const ACCOUNT: &str = "(SELECT NULLIF(current_setting('tenantry.account', true), '')::bigint)";
const MARKER: &str = "/* all tenants */";

pub(super) fn confine(sql: &str, access: Access) -> String {
    match access {
        Access::Account(_) => sql.to_owned(),
        Access::AcrossTenants | Access::System => format!("{MARKER} {sql}"),
    }
}

pub(super) fn begin(access: Access, purpose: Purpose, limit: Duration) -> String {
    let mode = match purpose {
        Purpose::Read => "READ ONLY",
        Purpose::Snapshot => "ISOLATION LEVEL REPEATABLE READ READ ONLY",
        Purpose::Write => "READ WRITE",
    };
    let milliseconds = i32::try_from(limit.as_millis()).unwrap_or(i32::MAX);
    let begin = format!("BEGIN {mode}; SET LOCAL statement_timeout = {milliseconds}");
    match access.account() {
        Some(account) => {
            format!("{begin}; SET LOCAL ROLE {ROLE}; SET LOCAL tenantry.account = {account}")
        }
        None => begin,
    }
}

/// The function that looks for the marker. A statement's text is the same each time its plan runs,
/// so this can be called immutable, and the planner then drops every policy from the kit's plans.
/// Only the login role's policy calls it, so it never bears on a tenant's statement.
pub(super) fn marker_function() -> String {
    format!(
        "CREATE OR REPLACE FUNCTION tenantry_is_kit() RETURNS boolean LANGUAGE sql IMMUTABLE
         AS $$ SELECT starts_with(current_query(), '{MARKER}') $$;"
    )
}

/// The script that guards each table and view.
pub(super) fn scripts<'a>(layout: &'a Layout, login: &str) -> BTreeMap<&'a str, String> {
    let revoke = |name: &str| format!("REVOKE ALL ON {} FROM PUBLIC, {ROLE};", quote(name));
    let private = layout.private().map(|name| (name, revoke(name)));
    // A view that read as its owner would show a tenant every row, or none.
    let views = layout.catalog.indirect.iter().filter(|view| view.what == "view").map(|view| {
        let script = format!(
            "ALTER VIEW {0} SET (security_invoker = true); GRANT SELECT ON {0} TO {ROLE};",
            quote(&view.name)
        );
        (view.name.as_str(), script)
    });
    let tables = layout.reachable().map(|(table, shape)| {
        (table.name, revoke(table.name) + &table_guards(table, shape, layout, login))
    });
    private.chain(views).chain(tables).collect()
}

fn table_guards(table: &Table, shape: &Shape, layout: &Layout, login: &str) -> String {
    let (name, login, viewer) = (quote(table.name), quote(login), Viewer::new(ACCOUNT));
    let (readable, writable) = (table.readable(&name, viewer), table.writable(&name, viewer));
    // The setting is for an operator's psql and pg_dump.
    let mut script = format!(
        "ALTER TABLE {name} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
         CREATE POLICY tenantry_kit ON {name} TO {login}
             USING (tenantry_is_kit() OR (SELECT current_setting('tenantry.all_tenants', true) = 'on'));
         GRANT SELECT ON {name} TO {ROLE};
         CREATE POLICY tenantry_select ON {name} FOR SELECT TO {ROLE} USING ({readable});"
    );
    if table.openness == Openness::Writable {
        script += &format!(
            "GRANT INSERT, UPDATE, DELETE ON {name} TO {ROLE};
             CREATE POLICY tenantry_insert ON {name} FOR INSERT TO {ROLE} WITH CHECK ({writable});
             CREATE POLICY tenantry_update ON {name} FOR UPDATE TO {ROLE} USING ({writable});
             CREATE POLICY tenantry_delete ON {name} FOR DELETE TO {ROLE} USING ({writable});"
        );
        script += &reference_trigger(table, &ReferenceCheck::all(table, shape, layout, viewer));
    } else {
        // Enough for `FOR UPDATE` to lock a row, and not to change it.
        script += &format!(
            "GRANT UPDATE ON {name} TO {ROLE};
             CREATE POLICY tenantry_lock ON {name} FOR UPDATE TO {ROLE} USING ({readable}) WITH CHECK (FALSE);"
        );
    }
    script
}

fn reference_trigger(table: &Table, checks: &[ReferenceCheck]) -> String {
    if checks.is_empty() {
        return String::new();
    }
    let (name, function) =
        (quote(table.name), quote(&format!("tenantry_{}_references", table.name)));
    // On an insert OLD is NULL, so every reference counts as changed.
    let checks = checks.iter().map(|ReferenceCheck { dangles, changed, message }| {
        format!("IF ({changed}) AND {dangles} THEN RAISE foreign_key_violation USING MESSAGE = {message}; END IF;")
    });
    format!(
        "CREATE OR REPLACE FUNCTION {function}() RETURNS trigger LANGUAGE plpgsql
         AS $$ BEGIN {} RETURN NEW; END $$;
         CREATE TRIGGER tenantry_references BEFORE INSERT OR UPDATE ON {name}
         FOR EACH ROW WHEN (current_user = '{ROLE}') EXECUTE FUNCTION {function}();",
        checks.collect::<String>(),
    )
}
