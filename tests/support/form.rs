//! A page's form, filled in and sent as a browser would.

use reqwest::multipart;
use scraper::{ElementRef, Selector};

use super::{Browser, Visit};

#[derive(Clone)]
pub struct FilledForm {
    browser: Browser,
    action: String,
    is_multipart: bool,
    fields: Vec<(String, String)>,
    files: Vec<(String, String, Vec<u8>)>,
}

impl FilledForm {
    /// Starts with the values that the page shows.
    pub(super) fn of(browser: &Browser, form: ElementRef) -> Self {
        let selector = Selector::parse("input[name], textarea[name], select[name]").unwrap();
        let fields = form.select(&selector).flat_map(|control| {
            values_of(control)
                .into_iter()
                .map(move |value| (control.attr("name").unwrap().to_owned(), value))
        });
        Self {
            browser: browser.clone(),
            action: form.attr("action").unwrap().to_owned(),
            is_multipart: form.attr("enctype").is_some(),
            fields: fields.collect(),
            files: Vec::new(),
        }
    }

    /// Sets the field of this name.
    pub fn fill(self, name: &str, value: &str) -> Self {
        self.clear(name).add(name, value)
    }

    /// Adds a further value, as in a list that takes several.
    pub fn add(mut self, name: &str, value: &str) -> Self {
        self.fields.push((name.into(), value.into()));
        self
    }

    /// Leaves the field out, as unticking a box does.
    pub fn clear(mut self, name: &str) -> Self {
        self.fields.retain(|(field, _)| field != name);
        self
    }

    pub fn attach(mut self, name: &str, file_name: &str, content: &[u8]) -> Self {
        assert!(self.is_multipart, "the form takes no files");
        self.files.push((name.into(), file_name.into(), content.into()));
        self
    }

    /// What it would send under this name.
    pub fn value(&self, name: &str) -> String {
        let values = self.fields.iter().filter(|(field, _)| field == name);
        values.map(|(_, value)| value.as_str()).collect::<Vec<_>>().join(",")
    }

    /// Sends it, and follows redirects.
    pub async fn submit(self) -> Visit {
        self.send().await.follow().await
    }

    /// Sends it, with no redirect followed.
    pub async fn send(self) -> Visit {
        let Self { browser, action, is_multipart, fields, files } = self;
        let parts = |request: reqwest::RequestBuilder| {
            if !is_multipart {
                return request.form(&fields);
            }
            let body = fields
                .into_iter()
                .fold(multipart::Form::new(), |body, (name, value)| body.text(name, value));
            request.multipart(files.into_iter().fold(body, |body, (name, file_name, content)| {
                body.part(name, multipart::Part::bytes(content).file_name(file_name))
            }))
        };
        browser.send("POST", &action, parts).await
    }
}

fn values_of(control: ElementRef) -> Vec<String> {
    let value = |element: ElementRef| element.attr("value").unwrap_or_default().to_owned();
    match (control.value().name(), control.attr("type")) {
        ("textarea", _) => vec![control.text().collect()],
        ("select", _) => {
            let chosen: Vec<_> = control
                .child_elements()
                .filter(|option| option.attr("selected").is_some())
                .collect();
            let first = control
                .child_elements()
                .next()
                .filter(|_| chosen.is_empty() && control.attr("multiple").is_none());
            chosen.into_iter().chain(first).map(value).collect()
        }
        (_, Some("file")) => Vec::new(),
        (_, Some("checkbox" | "radio")) if control.attr("checked").is_none() => Vec::new(),
        _ => vec![value(control)],
    }
}
