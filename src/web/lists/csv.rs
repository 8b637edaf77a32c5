//! Every row of a query as CSV, in batches, with no connection held while the client reads.

use actix_web::http::header::ContentDisposition;
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};

use crate::db::{Value, Values};
use crate::error::{Context, Error, Result};
use crate::tenancy::{Record, Repo};
use crate::web::Response;

const BATCH: u32 = 500;
/// Without it, Excel reads the file in the machine's legacy code page.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) async fn stream<T: Record + 'static>(rows: Repo<T>) -> Result<Response> {
    let rows = rows.limit(BATCH);
    // Fetched now, while a failure can still be an error page.
    let first = rows.all().await?;
    if let Some(row) = first.first() {
        rows.after(row)
            .limit(1)
            .all()
            .await
            .context("sort a download only by its record's columns")?;
    }
    let batches = stream::try_unfold(first, move |batch: Vec<T>| {
        let following = batch.last().map(|last| rows.after(last));
        async move {
            let Some(following) = following else { return Ok(None) };
            let lines = write(batch.iter().map(|row| cells(&row.values())))?;
            Result::Ok(Some((lines, following.all().await?)))
        }
    });

    let names = T::COLUMNS.iter().map(|column| column.name.to_owned()).collect();
    let head = Bytes::from([BYTE_ORDER_MARK, &write([names])?].concat());
    let body = stream::iter([Ok(head)]).chain(batches).map_err(|error: Error| {
        tracing::error!("a CSV download broke off: {error}");
        std::io::Error::other(error.to_string())
    });
    Ok(Response::Ok()
        .content_type("text/csv; charset=utf-8")
        .insert_header(ContentDisposition::attachment(format!("{}.csv", T::TABLE.name())))
        .streaming(body))
}

fn write(lines: impl IntoIterator<Item = Vec<String>>) -> Result<Bytes> {
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    lines.into_iter().try_for_each(|line| writer.write_record(line))?;
    Ok(writer.into_inner().map_err(|error| error.into_error())?.into())
}

fn cells(row: &Values) -> Vec<String> {
    let cell = |value: &Value| match value {
        // A spreadsheet would run these as formulas.
        Value::Text(text)
            if text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n']) =>
        {
            format!("'{text}")
        }
        other => other.to_string(),
    };
    row.iter().map(|(_, value)| cell(value)).collect()
}
