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
use crate::crypto::digest;
use crate::db::catalog::Shape;
use crate::db::connection::Connection;
use crate::db::{literal, quote};
use crate::error::{Context, Error, Result};
use crate::tenancy::layout::Layout;
use crate::tenancy::schema::Intent;
use crate::tenancy::table::{Openness, Viewer};
use crate::tenancy::{Table, audit};

const ROLE: &str = "pg_database_owner";
const ACCOUNT: &str = "(SELECT NULLIF(current_setting('tenantry.account', true), '')::bigint)";
const MARKER: &str = "/* all tenants */";

/// For each table and view: its name, a description of its guards as they are now, and the names
/// of any policies of someone else's that would widen them.
const LIVE_GUARDS: &str = r"
    SELECT t.relname,
           concat_ws(' ', t.relrowsecurity, t.relforcerowsecurity,
               has_table_privilege('pg_database_owner', t.oid, 'SELECT'),
               has_table_privilege('pg_database_owner', t.oid, 'INSERT'),
               has_table_privilege('pg_database_owner', t.oid, 'UPDATE'),
               has_table_privilege('pg_database_owner', t.oid, 'DELETE'),
               (SELECT string_agg(concat_ws(' ', polname, polcmd, polpermissive, polroles::regrole[],
                    pg_get_expr(polqual, t.oid), pg_get_expr(polwithcheck, t.oid)), ' ' ORDER BY polname)
                FROM pg_policy WHERE polrelid = t.oid AND polname LIKE 'tenantry\_%'),
               (SELECT concat_ws(' ', pg_get_triggerdef(g.oid), g.tgenabled, pg_get_functiondef(g.tgfoid))
                FROM pg_trigger g WHERE g.tgrelid = t.oid AND g.tgname = 'tenantry_references')),
           (SELECT string_agg(polname, ', ') FROM pg_policy
            WHERE polrelid = t.oid AND polpermissive AND polname NOT LIKE 'tenantry\_%')
    FROM pg_class t
    WHERE t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
      AND t.relkind IN ('r', 'p', 'v')";

/// The statements that undo [`table_guards`], each with the table that it is about.
const REMOVALS: &str = r"
    SELECT tablename, format('DROP POLICY %I ON %I;', policyname, tablename)
    FROM pg_policies WHERE schemaname = current_schema() AND policyname LIKE 'tenantry\_%'
    UNION ALL
    SELECT tablename, format('ALTER TABLE %I DISABLE ROW LEVEL SECURITY;', tablename)
    FROM pg_policies WHERE schemaname = current_schema() AND policyname = 'tenantry_kit'
    UNION ALL
    SELECT t.relname, format('DROP FUNCTION %s CASCADE;', g.tgfoid::regproc)
    FROM pg_trigger g JOIN pg_class t ON t.oid = g.tgrelid
    WHERE t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
      AND g.tgname = 'tenantry_references' AND g.tgparentid = 0";

/// For each table, digests of the script that guarded it and of what that script left behind.
const RECORD: &str = "CREATE TABLE IF NOT EXISTS tenantry_guards \
                      (name TEXT PRIMARY KEY, script TEXT NOT NULL, effect TEXT NOT NULL);";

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

/// Leaves alone every table whose guards are as recorded, since changing one locks it.
pub(super) async fn ensure(
    connection: &mut Connection,
    layout: &Layout,
    intent: Intent,
) -> Result<()> {
    let (login, schema) = check_login(connection).await?;
    connection.script(RECORD).await?;
    let recorded: Vec<(String, String, String)> =
        connection.all("SELECT name, script, effect FROM tenantry_guards").await?;
    let live: Vec<(String, String, Option<String>)> = connection.all(LIVE_GUARDS).await?;
    let wanted = scripts(layout, &login);

    let (mut problems, mut outdated) = (Vec::new(), BTreeMap::new());
    for (name, effect, others) in &live {
        let Some(script) = wanted.get(name.as_str()) else { continue };
        let record = recorded.iter().find(|(recorded, ..)| recorded == name);
        let altered = record.is_some_and(|(_, _, recorded)| *recorded != digest(effect));
        let current = record.is_some_and(|(_, recorded, _)| *recorded == digest(script));
        if let Some(others) = others {
            problems.push(format!(
                "`{name}` has a policy that widens its scope ({others}). Drop it, or make it AS RESTRICTIVE."
            ));
        } else if altered && intent != Intent::Repair || !current && intent == Intent::Audit {
            problems.push(format!("`{name}` has a missing or altered guard. Run `db migrate`."));
        } else if altered || !current {
            outdated.insert(name.as_str(), script.as_str());
        }
    }
    audit::refuse(&problems)?;
    if outdated.is_empty() {
        return Ok(());
    }
    install(connection, &outdated, &schema).await.context("installing row security")
}

pub(super) async fn remove(connection: &mut Connection) -> Result<()> {
    check_login(connection).await?;
    let removals = removals(connection, |_| true).await?;
    connection.script(&format!("{removals} DROP TABLE IF EXISTS tenantry_guards")).await
}

/// Returns the login role and its schema, if that role can drop its privileges.
async fn check_login(connection: &mut Connection) -> Result<(String, String)> {
    const LOGIN: &str = "SELECT current_user, current_schema(), current_database(),
                                pg_has_role('pg_database_owner', 'MEMBER')";

    match connection.all::<(String, String, String, bool)>(LOGIN).await?.pop() {
        Some((login, schema, _, true)) => Ok((login, schema)),
        Some((login, _, database, false)) => Err(Error::internal(format!(
            "the login {login} cannot switch to the restricted role that tenants' statements run as, \
             because it does not own the database. Run: ALTER DATABASE {} OWNER TO {}",
            quote(&database),
            quote(&login),
        ))),
        None => Err(Error::internal("PostgreSQL did not say who is logged in")),
    }
}

async fn removals(connection: &mut Connection, wanted: impl Fn(&str) -> bool) -> Result<String> {
    let removals = connection.all::<(String, String)>(REMOVALS).await?.into_iter();
    Ok(removals.filter(|(table, _)| wanted(table)).map(|(_, statement)| statement).collect())
}

async fn install(
    connection: &mut Connection,
    scripts: &BTreeMap<&str, &str>,
    schema: &str,
) -> Result<()> {
    let schema = quote(schema);
    let mut script = removals(connection, |table| scripts.contains_key(table)).await?;
    script += &format!("GRANT USAGE ON SCHEMA {schema} TO {ROLE};");
    script += &format!("GRANT USAGE ON ALL SEQUENCES IN SCHEMA {schema} TO {ROLE};");
    script.extend(scripts.values().copied());
    connection.script(&script).await?;

    let mut record = String::new();
    for (name, effect, _) in connection.all::<(String, String, Option<String>)>(LIVE_GUARDS).await?
    {
        if let Some(script) = scripts.get(name.as_str()) {
            let (name, script, effect) = (literal(&name), digest(script), digest(&effect));
            record += &format!(
                "DELETE FROM tenantry_guards WHERE name = {name};
                 INSERT INTO tenantry_guards VALUES ({name}, '{script}', '{effect}');"
            );
        }
    }
    connection.script(&record).await
}

/// The script that guards each table and view.
fn scripts<'a>(layout: &'a Layout, login: &str) -> BTreeMap<&'a str, String> {
    let revoke = |name: &str| format!("REVOKE ALL ON {} FROM PUBLIC, {ROLE};", quote(name));
    let private = layout.private().map(|name| (name, revoke(name)));
    let views = layout.catalog.indirect.iter().filter(|view| view.as_caller).map(|view| {
        (view.name.as_str(), format!("GRANT SELECT ON {} TO {ROLE};", quote(&view.name)))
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
         CREATE POLICY tenantry_kit ON {name} TO {login} USING ((SELECT
             starts_with(current_query(), '{MARKER}')
             OR current_setting('tenantry.all_tenants', true) = 'on'));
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
