//! Keeps the guards that PostgreSQL stores in step with the declarations, and notices tampering.

use std::collections::BTreeMap;

use super::postgres::{ROLE, marker_function, scripts};
use crate::crypto::digest;
use crate::db::connection::Connection;
use crate::db::migrations::Migration;
use crate::db::{literal, quote};
use crate::error::{Context, Error, Result};
use crate::tenancy::audit;
use crate::tenancy::layout::Layout;
use crate::tenancy::schema::Intent;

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
                    pg_get_expr(polqual, t.oid), pg_get_expr(polwithcheck, t.oid),
                    pg_get_functiondef(to_regproc('tenantry_is_kit'))), ' ' ORDER BY polname)
                FROM pg_policy WHERE polrelid = t.oid AND polname LIKE 'tenantry\_%'),
               (SELECT concat_ws(' ', pg_get_triggerdef(g.oid), g.tgenabled, pg_get_functiondef(g.tgfoid))
                FROM pg_trigger g WHERE g.tgrelid = t.oid AND g.tgname = 'tenantry_references')),
           (SELECT string_agg(polname, ', ') FROM pg_policy
            WHERE polrelid = t.oid AND polpermissive AND polname NOT LIKE 'tenantry\_%')
    FROM pg_class t
    WHERE t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
      AND t.relkind IN ('r', 'p', 'v')";

/// The statements that undo [`scripts`], each with the table that it is about.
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

/// Each guarded table, with each table that its policies read, itself included.
const DEPENDENCIES: &str = "
    SELECT name, name FROM tenantry_guards
    UNION
    SELECT (SELECT relname::text FROM pg_class WHERE oid = p.polrelid), t.relname::text
    FROM pg_policy p
    JOIN pg_depend d ON d.classid = 'pg_policy'::regclass AND d.objid = p.oid
    JOIN pg_class t ON d.refclassid = 'pg_class'::regclass AND t.oid = d.refobjid";

/// For each table, digests of the script that guarded it and of what that script left behind.
const RECORD: &str = "CREATE TABLE IF NOT EXISTS tenantry_guards \
                      (name TEXT PRIMARY KEY, script TEXT NOT NULL, effect TEXT NOT NULL);";

/// Leaves alone every table whose guards are as recorded, since changing one locks it.
pub(super) async fn ensure(
    connection: &mut Connection,
    layout: &Layout,
    intent: Intent,
) -> Result<()> {
    let names = connection.all("SELECT current_user, current_schema()").await?;
    let (login, schema): (String, String) = names.into_iter().next().unwrap_or_default();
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

/// A policy pins the columns that it reads, so it must go before a migration can change them.
/// Only the tables concerned are touched, and so locked: other instances carry on with the rest.
pub(super) async fn lift(connection: &mut Connection, migrations: &[&Migration]) -> Result<()> {
    connection.script(&format!("{RECORD} SET LOCAL tenantry.all_tenants = on")).await?;

    let mut concerned = connection.all::<(String, String)>(DEPENDENCIES).await?;
    concerned.retain(|(_, read)| migrations.iter().any(|migration| migration.mentions(read)));
    let mut script =
        removals(connection, |table| concerned.iter().any(|(name, _)| name == table)).await?;
    script.extend(concerned.iter().map(|(name, _)| forget(name)));
    connection.script(&script).await
}

fn forget(table: &str) -> String {
    format!("DELETE FROM tenantry_guards WHERE name = {};", literal(table))
}

/// Refuses a login that could not drop its privileges for a tenant's statements.
pub(super) async fn check_login(connection: &mut Connection) -> Result<()> {
    const FIX: &str =
        "SELECT format('ALTER DATABASE %I OWNER TO %I', current_database(), current_user)
                       WHERE NOT pg_has_role('pg_database_owner', 'MEMBER')";

    match connection.all::<String>(FIX).await?.pop() {
        None => Ok(()),
        Some(fix) => Err(Error::internal(format!(
            "the login in DATABASE_URL does not own its database, so it cannot switch to the \
             restricted role that tenants' statements run as. As a superuser, run: {fix}"
        ))),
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
    script += &marker_function();
    script.extend(scripts.values().copied());
    connection.script(&script).await?;

    let mut record = String::new();
    for (name, effect, _) in connection.all::<(String, String, Option<String>)>(LIVE_GUARDS).await?
    {
        if let Some(script) = scripts.get(name.as_str()) {
            record += &forget(&name);
            let (name, script, effect) = (literal(&name), digest(script), digest(&effect));
            record +=
                &format!("INSERT INTO tenantry_guards VALUES ({name}, '{script}', '{effect}');");
        }
    }
    connection.script(&record).await
}
