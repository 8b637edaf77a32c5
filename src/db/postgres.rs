//! PostgreSQL: opening a connection, and its spelling of our values.

use futures_util::TryStreamExt;
use sqlx::postgres::{PgConnectOptions, PgConnection, PgRow};
use sqlx::{ConnectOptions, Either, Executor, Row as _, SqlStr, TypeInfo, ValueRef};
use time::OffsetDateTime;
use uuid::Uuid;

use super::connection::Outcome;
use super::row::{Row, Source};
use super::{Date, Decimal, Id, Kind, Value};

pub(super) async fn open(url: &str) -> sqlx::Result<PgConnection> {
    url.parse::<PgConnectOptions>()?
        // PgBouncer refuses this start-up parameter, and no column of ours is a float.
        .extra_float_digits(None)
        .disable_statement_logging()
        .connect()
        .await
}

pub(super) async fn run(
    connection: &mut PgConnection,
    sql: SqlStr,
    values: Vec<Value>,
) -> sqlx::Result<Outcome> {
    let mut query = sqlx::query(sql);
    for value in values {
        query = match value {
            Value::Text(text) => query.bind(text),
            Value::Int(number) => query.bind(number),
            Value::Bool(flag) => query.bind(flag),
            Value::Id(id) => query.bind(id.0),
            Value::Timestamp(time) => query.bind(OffsetDateTime::from(time)),
            Value::Date(date) => query.bind(date),
            Value::Decimal(number) => query.bind(number),
            Value::Null(Kind::Text) => query.bind(None::<String>),
            Value::Null(Kind::Int) => query.bind(None::<i64>),
            Value::Null(Kind::Bool) => query.bind(None::<bool>),
            Value::Null(Kind::Id) => query.bind(None::<Uuid>),
            Value::Null(Kind::Timestamp) => query.bind(None::<OffsetDateTime>),
            Value::Null(Kind::Date) => query.bind(None::<Date>),
            Value::Null(Kind::Decimal) => query.bind(None::<Decimal>),
        };
    }

    let mut outcome = Outcome::default();
    let mut results = connection.fetch_many(query);
    while let Some(result) = results.try_next().await? {
        match result {
            Either::Left(done) => outcome.changed = done.rows_affected(),
            Either::Right(row) => outcome.rows.push(Row::new(Source::Postgres(row))),
        }
    }
    Ok(outcome)
}

/// Reads a column; `None` if what it holds is no value of ours.
pub(super) fn decode(row: &PgRow, index: usize) -> sqlx::Result<Option<Value>> {
    let raw = row.try_get_raw(index)?;
    if raw.is_null() {
        return Ok(Some(Value::Null(Kind::Text)));
    }
    Ok(match raw.type_info().name() {
        "TEXT" | "VARCHAR" | "CHAR" | "NAME" => Some(Value::Text(row.try_get_unchecked(index)?)),
        "INT8" | "INT4" | "INT2" => Some(Value::Int(row.try_get_unchecked(index)?)),
        "BOOL" => Some(Value::Bool(row.try_get_unchecked(index)?)),
        "UUID" => Some(Value::Id(Id(row.try_get_unchecked(index)?))),
        "TIMESTAMPTZ" => {
            Some(Value::Timestamp(row.try_get_unchecked::<OffsetDateTime, _>(index)?.into()))
        }
        "DATE" => Some(Value::Date(row.try_get_unchecked(index)?)),
        "NUMERIC" => Some(Value::Decimal(row.try_get_unchecked(index)?)),
        "FLOAT8" => {
            Decimal::try_from(row.try_get_unchecked::<f64, _>(index)?).ok().map(Value::Decimal)
        }
        _ => None,
    })
}
