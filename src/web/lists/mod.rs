//! Lists with search, sorting and pages, all kept in the URL, and the same rows as CSV or JSON.

mod csv;
mod view;

use serde::Serialize;
use serde_json::json;

pub use view::List;

use super::{Page, Response};
use crate::error::{Error, Result};
use crate::t;
use crate::tenancy::{Filter, Record, Repo, col};

const PAGE_SIZE: u32 = 20;
const MAX_SEARCH_LENGTH: usize = 200;

/// How a page's URL narrows and orders a query. Made by [`Page::listing`].
///
/// It reads `q`, `sort` (a column, with `-` in front for descending) and `page`. Without a sort,
/// the query's own order holds, and then the newest row comes first.
pub struct Listing<T> {
    page: Page,
    rows: Repo<T>,
    searched: &'static [&'static str],
    sortable: &'static [&'static str],
}

impl Page {
    /// Starts a list of these rows.
    pub fn listing<T: Record>(&self, rows: Repo<T>) -> Listing<T> {
        Listing { page: self.clone(), rows, searched: &[], sortable: &[] }
    }
}

impl<T: Record + Serialize + 'static> Listing<T> {
    /// The text columns that `q` searches.
    pub fn search(self, columns: &'static [&'static str]) -> Self {
        Self { searched: columns, ..self }
    }

    /// The only columns that `sort` may name.
    pub fn sortable(self, columns: &'static [&'static str]) -> Self {
        Self { sortable: columns, ..self }
    }

    /// Answers with the view of one page of rows, or with what the route's extension asks for.
    pub async fn respond<V: askama::Template>(
        self,
        view: impl FnOnce(List<T>) -> V,
    ) -> Result<Response> {
        match self.page.extension() {
            Some(_) => self.export().await,
            None => self.page.clone().render(view(self.load().await?)),
        }
    }

    /// One page of rows, in one query.
    pub async fn load(self) -> Result<List<T>> {
        let query = Query::of(&self.page, self.sortable)?;
        let found = self.matching(&query).page(query.number, PAGE_SIZE).await?;
        Ok(List::new(found.rows, found.has_next, query, self.sortable)
            .searchable(!self.searched.is_empty()))
    }

    /// For `.csv`, every matching row, streamed. For `.json`, one page of them.
    pub async fn export(self) -> Result<Response> {
        match self.page.extension() {
            Some("csv") => csv::stream(self.matching(&Query::of(&self.page, self.sortable)?)).await,
            Some("json") => {
                let list = self.load().await?;
                let (page, has_next) = (list.number(), list.has_next());
                Ok(Response::Ok()
                    .json(json!({ "data": list.rows, "page": page, "has_next": has_next })))
            }
            _ => Err(Error::not_found()),
        }
    }

    fn matching(&self, query: &Query) -> Repo<T> {
        let rows = match query.sort {
            Some((column, false)) => self.rows.unsorted().sort(col(column).asc()),
            Some((column, true)) => self.rows.unsorted().sort(col(column).desc()),
            None => self.rows.sort(col("id").desc()),
        };
        let searching = !query.search.is_empty() && !self.searched.is_empty();
        if searching { rows.filter(Filter::search(self.searched, &query.search)) } else { rows }
    }
}

/// What the URL asks of a list. A sort or page that makes no sense is ignored, as in a stale bookmark.
pub(crate) struct Query {
    pub search: String,
    /// The column, and whether it descends.
    pub sort: Option<(&'static str, bool)>,
    pub number: u32,
}

impl Query {
    pub fn of(page: &Page, sortable: &[&'static str]) -> Result<Self> {
        let search = page.query("q").unwrap_or_default().trim().to_owned();
        if search.chars().count() > MAX_SEARCH_LENGTH {
            return Err(Error::bad_request(t!(
                "Search for at most {max} characters.",
                max = MAX_SEARCH_LENGTH
            )));
        }
        let sort = page.query("sort").unwrap_or_default();
        let column = sortable.iter().find(|column| **column == sort.trim_start_matches('-'));
        Ok(Self {
            search,
            sort: column.map(|column| (*column, sort.starts_with('-'))),
            number: page
                .query("page")
                .and_then(|number| number.trim().parse().ok())
                .unwrap_or(1)
                .max(1),
        })
    }
}
