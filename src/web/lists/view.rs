//! One page of a list, and the controls that lead to the others.

use std::fmt::Display;

use askama::Template;

use super::Query;
use crate::t;
use crate::web::{Html, Page};

/// One page of rows. Its methods draw the search box, the sorting headings and the page links.
pub struct List<T> {
    /// The rows of this page.
    pub rows: Vec<T>,
    controls: Controls,
}

/// Apart from the rows, so that it is compiled once and not for each type of row.
struct Controls {
    query: Query,
    has_next: bool,
    searchable: bool,
    sortable: &'static [&'static str],
}

impl<T> List<T> {
    pub(crate) fn new(
        rows: Vec<T>,
        has_next: bool,
        query: Query,
        sortable: &'static [&'static str],
    ) -> Self {
        Self { rows, controls: Controls { query, has_next, searchable: true, sortable } }
    }

    pub(super) fn searchable(mut self, searchable: bool) -> Self {
        self.controls.searchable = searchable;
        self
    }

    /// The number of this page, from 1.
    pub fn number(&self) -> u32 {
        self.controls.query.number
    }

    /// Whether another page follows.
    pub fn has_next(&self) -> bool {
        self.controls.has_next
    }

    /// Whether there is nothing at all, as opposed to nothing that matches or nothing this far on.
    pub fn is_blank(&self) -> bool {
        self.rows.is_empty() && self.number() == 1 && self.controls.query.search.is_empty()
    }

    /// The search box, with a link to the CSV download if the route has one.
    pub fn toolbar(&self) -> Html {
        self.controls.toolbar()
    }

    /// A `<th>`, which sorts by the column if the list allows that.
    pub fn heading(&self, column: &str, label: impl Display) -> Html {
        self.controls.heading(column, &label)
    }

    /// The links to the pages before and after, or a note that nothing matches.
    pub fn pagination(&self) -> Html {
        self.controls.pagination(self.rows.is_empty())
    }
}

#[derive(Template)]
#[template(path = "components/list_toolbar.html")]
struct Toolbar<'a> {
    search: Option<&'a str>,
    sort: Option<String>,
    csv: Option<String>,
}

#[derive(Template)]
#[template(path = "components/list_heading.html")]
struct Heading<'a> {
    label: &'a dyn Display,
    url: Option<String>,
    order: Option<&'a str>,
}

#[derive(Template)]
#[template(path = "components/list_pages.html")]
struct Pagination {
    is_empty: bool,
    number: u32,
    previous: Option<String>,
    next: Option<String>,
}

impl Controls {
    fn toolbar(&self) -> Html {
        Html::of(|page| {
            let csv =
                page.path_with_extension("csv").map(|path| path + &with_query(page, "page", None));
            let search = self.searchable.then_some(&*self.query.search);
            Ok(Toolbar { search, sort: page.query("sort"), csv }.render()?)
        })
    }

    fn heading(&self, column: &str, label: &dyn Display) -> Html {
        Html::of(|page| {
            let descending = self.query.sort.filter(|sort| sort.0 == column).map(|sort| sort.1);
            let sort =
                if descending == Some(false) { format!("-{column}") } else { column.to_owned() };
            let url =
                self.sortable.contains(&column).then(|| with_query(page, "sort", Some(&sort)));
            let order =
                descending.map(|descending| if descending { "descending" } else { "ascending" });
            Ok(Heading { label, url, order }.render()?)
        })
    }

    fn pagination(&self, is_empty: bool) -> Html {
        Html::of(|page| {
            let number = self.query.number;
            let url = |number: u32| with_query(page, "page", Some(&number.to_string()));
            let previous = (number > 1).then(|| url(number - 1));
            let next = self.has_next.then(|| url(number.saturating_add(1)));
            Ok(Pagination { is_empty, number, previous, next }.render()?)
        })
    }
}

/// This request's query string with one value changed, starting again from the first page.
fn with_query(page: &Page, name: &str, value: Option<&str>) -> String {
    let mut query = url::form_urlencoded::Serializer::new(String::new());
    query.extend_pairs(page.query_pairs().filter(|(key, _)| key != name && key != "page"));
    let query = query.extend_pairs(value.map(|value| (name, value))).finish();
    if query.is_empty() { query } else { format!("?{query}") }
}
