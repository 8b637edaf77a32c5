//! Random operations by two tenants and the platform, on every scope and form of ownership, must
//! agree with a model that is plain enough to check by eye.

use std::fmt::Debug;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use tenantry::db::{AccountId, Id};
use tenantry::error::ErrorKind::{self, Forbidden, NotFound};
use tenantry::error::Result;
use tenantry::record;
use tenantry::tenancy::{Handle, Record, Scope, Table, col};

use super::fixture::*;
use crate::support::database::TestDatabase;

const STEPS: usize = 400;

/// What the model knows of a table. It does not look at the declarations.
struct Spec {
    name: &'static str,
    scope: Scope,
    owner: Option<&'static str>,
    parent: Option<(&'static str, &'static str)>,
}

const fn spec(
    name: &'static str,
    scope: Scope,
    owner: Option<&'static str>,
    parent: Option<(&'static str, &'static str)>,
) -> Spec {
    Spec { name, scope, owner, parent }
}

const ACCOUNT: Option<&str> = Some("account_id");
const SPECS: [Spec; 10] = [
    spec("boards", Scope::Tenant, ACCOUNT, None),
    spec("cards", Scope::Tenant, ACCOUNT, Some(("board_id", "boards"))),
    spec("remarks", Scope::Tenant, None, Some(("card_id", "cards"))),
    spec("authors", Scope::Tenant, Some("linked_account"), None),
    spec("categories", Scope::Tenant, None, Some(("author_id", "authors"))),
    spec("articles", Scope::Tenant, None, Some(("category_id", "categories"))),
    spec("tags", Scope::Mixed, ACCOUNT, None),
    spec("recipes", Scope::Shared, ACCOUNT, None),
    spec("notices", Scope::Global, None, None),
    spec("terms", Scope::NoScope, None, None),
];

#[derive(Debug, Clone, Copy)]
enum Action {
    List,
    Insert,
    Rename,
    RenameAll,
    Reparent,
    GiveAway,
    Delete,
    DeleteAll,
}

struct Step {
    actor: AccountId,
    spec: &'static Spec,
    action: Action,
    id: Id,
    parent: Id,
    name: String,
    by_hand: bool,
}

#[derive(Debug, PartialEq)]
enum Answer {
    /// Each row's id and name, and, from a repository, whether it is writable.
    Rows(Vec<(Id, String, bool)>),
    Changed(u64),
    Refused(ErrorKind),
}

#[derive(Clone)]
struct Row {
    table: &'static str,
    id: Id,
    name: String,
    owner: AccountId,
    parent: Id,
}

impl Step {
    fn reads(&self, row: &Row) -> bool {
        row.table == self.spec.name
            && match self.spec.scope {
                Scope::Tenant => row.owner == self.actor,
                Scope::Mixed => row.owner == self.actor || row.owner == AccountId::PLATFORM,
                Scope::Shared | Scope::Global | Scope::NoScope => true,
            }
    }

    fn writes(&self, row: &Row) -> bool {
        self.reads(row) && (row.owner == self.actor || self.spec.scope == Scope::NoScope)
    }
}

/// The model: applies a step to a list of rows.
fn predict(rows: &mut Vec<Row>, step: &Step) -> Answer {
    use Action::*;
    let Step { actor, spec, action, id, parent, name, by_hand } = step;
    let hits =
        |row: &Row| step.writes(row) && (matches!(action, RenameAll | DeleteAll) || row.id == *id);
    let count = rows.iter().filter(|row| hits(row)).count() as u64;
    let is_visible = rows.iter().any(|row| step.reads(row) && row.id == *id);
    let read_only = spec.scope == Scope::Global && *actor != AccountId::PLATFORM;
    let foreign_parent =
        spec.parent.filter(|_| !rows.iter().any(|row| row.id == *parent && row.owner == *actor));

    match (action, foreign_parent) {
        (List, _) => {
            let seen = rows.iter().filter(|row| step.reads(row));
            return Answer::Rows(
                seen.map(|row| (row.id, row.name.clone(), !by_hand && step.writes(row))).collect(),
            );
        }
        (GiveAway, _) if count > 0 || !by_hand => return Answer::Refused(Forbidden),
        (Rename | Reparent | Delete, _) if count == 0 && !by_hand => {
            return Answer::Refused(if is_visible { Forbidden } else { NotFound });
        }
        _ if read_only => return Answer::Refused(Forbidden),
        (Insert, Some((column, _))) => return Answer::Refused(bad_reference(column)),
        (Reparent, Some((column, _))) if count > 0 => {
            return Answer::Refused(bad_reference(column));
        }
        (Insert, None) => {
            rows.push(Row {
                table: spec.name,
                id: *id,
                name: name.clone(),
                owner: *actor,
                parent: *parent,
            });
            return Answer::Changed(1);
        }
        (Rename | RenameAll, _) => {
            rows.iter_mut().filter(|row| hits(row)).for_each(|row| row.name += name)
        }
        (Reparent, _) => {
            rows.iter_mut().filter(|row| hits(row)).for_each(|row| row.parent = *parent)
        }
        (Delete | DeleteAll, _) => {
            let mut gone: Vec<Row> = rows.extract_if(.., |row| hits(row)).collect();
            while let Some(parent) = gone.pop() {
                gone.extend(rows.extract_if(.., |row| row.parent == parent.id));
            }
        }
        (GiveAway, _) => {}
    }
    Answer::Changed(count)
}

fn random_step(random: &mut StdRng, rows: &[Row], number: usize, by_hand: bool) -> Step {
    use Action::*;
    let spec = SPECS.choose(random).unwrap();
    let actions = [
        List, List, List, Insert, Insert, Insert, Insert, Insert, Rename, Rename, RenameAll,
        Reparent, Reparent, GiveAway, Delete,
    ];
    let action = match *actions.choose(random).unwrap() {
        Reparent if spec.parent.is_none() => Insert,
        GiveAway if spec.owner.is_none() => Insert,
        Delete if random.random_ratio(1, 5) => DeleteAll,
        action => action,
    };
    let mut any_of = |table: &str| {
        let ids: Vec<Id> = rows.iter().filter(|row| row.table == table).map(|row| row.id).collect();
        ids.choose(random).copied().unwrap_or_else(Id::new)
    };
    let id = if matches!(action, Insert) { Id::new() } else { any_of(spec.name) };
    let parent = any_of(spec.parent.map_or("", |(_, table)| table));
    let actor = random.random_range(0..3).into();
    Step { actor, spec, action, id, parent, name: format!("#{number}"), by_hand }
}

/// SQL with no mention of the tenant, but for the owner that an insert must name.
async fn by_hand(db: &Handle, step: &Step) -> Result<Answer> {
    let Step { actor, spec, id, parent, name, .. } = step;
    let (table, owner) = (spec.name, spec.owner.unwrap_or_default());
    let link = spec.parent.map_or("", |(column, _)| column);
    let sql = match step.action {
        Action::List => {
            let sql = format!("SELECT id, name, FALSE FROM {table} ORDER BY id");
            return db.sql(sql.leak()).all().await.map(Answer::Rows);
        }
        Action::Insert => {
            let all = [
                ("id", id.to_string()),
                ("name", name.clone()),
                (owner, actor.to_string()),
                (link, parent.to_string()),
            ];
            let (columns, values): (Vec<_>, Vec<_>) =
                all.into_iter().filter(|(column, _)| !column.is_empty()).unzip();
            format!(
                "INSERT INTO {table} ({}) VALUES ('{}')",
                columns.join(", "),
                values.join("', '")
            )
        }
        Action::Rename => format!("UPDATE {table} SET name = name || '{name}' WHERE id = '{id}'"),
        Action::RenameAll => format!("UPDATE {table} SET name = name || '{name}'"),
        Action::Reparent => format!("UPDATE {table} SET {link} = '{parent}' WHERE id = '{id}'"),
        Action::GiveAway => format!("UPDATE {table} SET {owner} = 3 WHERE id = '{id}'"),
        Action::Delete => format!("DELETE FROM {table} WHERE id = '{id}'"),
        Action::DeleteAll => format!("DELETE FROM {table}"),
    };
    db.sql(sql.leak()).execute().await.map(Answer::Changed)
}

async fn by_repository<T: Record + Debug>(db: &Handle, step: &Step) -> Result<Answer> {
    let (repo, Step { spec, id, .. }) = (db.repo::<T>(), step);
    let name_of = |row: &T| row.values().get("name").unwrap().to_string();
    let mut values = tenantry::db::Values::new();
    if let Some((column, _)) = spec.parent {
        values.insert(column, step.parent);
    }
    let one = |_| Answer::Changed(1);
    match step.action {
        Action::List => {
            // `writable` is a field, which generic code can see only this way.
            let writable = |row: &T| format!("{row:?}").contains("writable: true");
            let rows = repo.all().await?;
            Ok(Answer::Rows(
                rows.iter().map(|row| (row.id(), name_of(row), writable(row))).collect(),
            ))
        }
        Action::Insert => repo.insert(values.set("id", *id).set("name", &step.name)).await.map(one),
        Action::Rename => {
            let old = repo.find(*id).await.map_or(String::new(), |row| name_of(&row));
            repo.update(*id, named(&(old + &step.name))).await.map(one)
        }
        Action::RenameAll => {
            // Once even if no row is visible, so that a refusal shows.
            let mut changed = repo.filter(col("name").eq("")).update_all(named("")).await?;
            for old in repo.all().await?.iter().map(name_of) {
                changed += repo
                    .filter(col("name").eq(&old))
                    .update_all(named(&(old + &step.name)))
                    .await?;
            }
            Ok(Answer::Changed(changed))
        }
        Action::Reparent => repo.update(*id, values).await.map(one),
        Action::GiveAway => repo.update(*id, named("x").set(spec.owner.unwrap(), 3)).await.map(one),
        Action::Delete => repo.delete(*id).await.map(|()| Answer::Changed(1)),
        Action::DeleteAll => repo.delete_all().await.map(Answer::Changed),
    }
}

/// Runs one step. `T` is the record for `tags`, which one test swaps for a weakened one.
async fn perform<T: Record + Debug>(db: &Handle, step: &Step) -> Answer {
    let answer = match step.spec.name {
        _ if step.by_hand => by_hand(db, step).await,
        "boards" => by_repository::<Board>(db, step).await,
        "cards" => by_repository::<Card>(db, step).await,
        "remarks" => by_repository::<Remark>(db, step).await,
        "authors" => by_repository::<Author>(db, step).await,
        "categories" => by_repository::<Category>(db, step).await,
        "articles" => by_repository::<Article>(db, step).await,
        "recipes" => by_repository::<Recipe>(db, step).await,
        "notices" => by_repository::<Notice>(db, step).await,
        "terms" => by_repository::<Term>(db, step).await,
        _ => by_repository::<T>(db, step).await,
    };
    answer.unwrap_or_else(|error| Answer::Refused(error.kind().clone()))
}

/// The first disagreement between the database and the model, if there is one.
async fn disagreement<T: Record + Debug>(
    guarded: &[&Table],
    seed: u64,
    share_by_hand: f64,
) -> Option<String> {
    let store = TestDatabase::new().await;
    let world =
        World::with(store, people(undeclared()).tables(guarded), &[("DATABASE_POOL_SIZE", "1")])
            .await;
    let (mut random, mut rows) = (StdRng::seed_from_u64(seed), Vec::new());

    for number in 0..STEPS + 3 * SPECS.len() {
        let by_hand = random.random_bool(share_by_hand);
        let mut step = random_step(&mut random, &rows, number, by_hand);
        if let Some(last) = number.checked_sub(STEPS) {
            // In the end, everyone looks at everything.
            step = Step {
                action: Action::List,
                spec: &SPECS[last / 3],
                actor: (last as i64 % 3).into(),
                ..step
            };
        }
        let tenant = world.platform.as_tenant(step.actor);
        let db: &Handle = if step.actor == AccountId::PLATFORM { &world.platform } else { &tenant };

        let (expected, actual) = (predict(&mut rows, &step), perform::<T>(db, &step).await);
        if expected != actual {
            let Step { actor, action, spec, .. } = step;
            return Some(format!(
                "seed {seed}, step {number}: {action:?} on {} by account {actor} (by hand: {by_hand}) \
                 gave {actual:?} instead of {expected:?}",
                spec.name
            ));
        }
    }
    None
}

/// Set `MODEL_SEEDS` to try more.
#[tokio::test]
async fn the_database_agrees_with_the_model() {
    let seeds = std::env::var("MODEL_SEEDS").map_or(2, |count| count.parse().unwrap());
    for seed in 0..seeds {
        assert_eq!(disagreement::<Tag>(&TABLES, seed, 0.5).await, None);
    }
}

/// The repository follows a record's declaration and the guards follow the schema's, so giving
/// just one of them this looser declaration weakens just that wall.
const OPEN_TAGS: Table = Table::new("tags", Scope::NoScope);
record! { struct OpenTag in OPEN_TAGS { id: Id, name: String } }

#[tokio::test]
async fn the_model_notices_weakened_guards_while_the_repository_still_holds() {
    let weakened = TABLES.map(|table| if *table == TAGS { &OPEN_TAGS } else { table });

    let noticed = disagreement::<Tag>(&weakened, 0, 0.5).await.unwrap();
    assert!(noticed.contains("on tags") && noticed.contains("by hand: true"), "{noticed}");
    assert_eq!(disagreement::<Tag>(&weakened, 0, 0.0).await, None);
}

#[tokio::test]
async fn the_model_notices_a_weakened_repository_while_the_guards_still_hold() {
    let noticed = disagreement::<OpenTag>(&TABLES, 0, 0.5).await.unwrap();
    assert!(noticed.contains("on tags") && noticed.contains("by hand: false"), "{noticed}");

    let World { acme, globex, .. } = &World::new().await;
    add::<Tag>(globex, named("globex")).await;
    assert_eq!(acme.repo::<OpenTag>().count().await.unwrap(), 0);
    assert_eq!(acme.repo::<OpenTag>().delete_all().await.unwrap(), 0);
}
