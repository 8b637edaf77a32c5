//! A response, as the person who asked for it sees it.

use std::fmt;

use reqwest::header::HeaderMap;
use scraper::{ElementRef, Html, Selector};
use url::Url;

use super::Browser;
use super::form::FilledForm;

pub struct Visit {
    /// The tab that shows this page.
    pub browser: Browser,
    url: Url,
    status: u16,
    headers: HeaderMap,
    bytes: Vec<u8>,
    document: Html,
}

impl Visit {
    pub(super) async fn read(browser: Browser, url: Url, response: reqwest::Response) -> Self {
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let bytes = response.bytes().await.unwrap().to_vec();
        let is_html = headers
            .get("content-type")
            .is_some_and(|kind| kind.as_bytes().starts_with(b"text/html"));
        let document =
            Html::parse_document(if is_html { str::from_utf8(&bytes).unwrap() } else { "" });
        Self { browser, url, status, headers, bytes, document }
    }

    /// Where its redirects end.
    pub async fn follow(mut self) -> Self {
        for _ in 0..10 {
            if !(300..400).contains(&self.status) {
                return self;
            }
            self = self.browser.get(&self.location()).await;
        }
        panic!("too many redirects at {}", self.url)
    }

    pub fn status(&self) -> u16 {
        self.status
    }

    pub fn url(&self) -> &str {
        self.url.as_str()
    }

    pub fn path(&self) -> &str {
        self.url.path()
    }

    /// The path's last segment, which on a row's page is its id.
    pub fn id(&self) -> &str {
        self.path().rsplit('/').next().unwrap()
    }

    /// A header's values, joined by line breaks; empty if there is none.
    pub fn header(&self, name: &str) -> String {
        let values = self.headers.get_all(name).iter().map(|value| value.to_str().unwrap());
        values.collect::<Vec<_>>().join("\n")
    }

    /// Where it redirects to, as a full URL.
    pub fn location(&self) -> String {
        assert!(self.headers.contains_key("location"), "not a redirect: {self}");
        self.url.join(&self.header("location")).unwrap().into()
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn body(&self) -> &str {
        str::from_utf8(&self.bytes).unwrap()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.bytes).unwrap_or_else(|_| panic!("not JSON: {self}"))
    }

    /// The text of the first element that matches, with runs of white space as one space.
    #[track_caller]
    pub fn text(&self, selector: &str) -> String {
        self.texts(selector).into_iter().next().unwrap_or_else(|| panic!("no {selector} in {self}"))
    }

    pub fn texts(&self, selector: &str) -> Vec<String> {
        self.select(selector).into_iter().map(text_of).collect()
    }

    pub fn count(&self, selector: &str) -> usize {
        self.select(selector).len()
    }

    pub fn attribute(&self, selector: &str, name: &str) -> Option<String> {
        self.select(selector).first()?.attr(name).map(Into::into)
    }

    /// The error shown at a field; empty if there is none.
    pub fn error(&self, field: &str) -> String {
        self.texts(&format!("#{field}-notes .error")).concat()
    }

    /// Follows the link with this text.
    pub async fn click(&self, text: &str) -> Self {
        let link = self.select("a").into_iter().find(|link| text_of(*link) == text);
        let link = link.unwrap_or_else(|| panic!("no link “{text}” in {self}"));
        self.browser.visit(link.attr("href").unwrap()).await
    }

    /// Presses the button with this text, and goes ahead if it asks.
    pub async fn press(&self, text: &str) -> Self {
        let named = |form: &ElementRef| {
            let asks = form
                .prev_siblings()
                .filter_map(ElementRef::wrap)
                .filter(|e| e.value().name() == "summary");
            let buttons =
                form.descendent_elements().filter(|element| element.value().name() == "button");
            asks.chain(buttons).any(|button| text_of(button) == text)
        };
        let form = self.select("form").into_iter().find(named);
        FilledForm::of(
            &self.browser,
            form.unwrap_or_else(|| panic!("no button “{text}” in {self}")),
        )
        .submit()
        .await
    }

    /// The page's first form with fields to fill in.
    #[track_caller]
    pub fn form(&self) -> FilledForm {
        self.form_at("main form.form")
    }

    #[track_caller]
    pub fn form_at(&self, selector: &str) -> FilledForm {
        let form = self.select(selector).into_iter().next();
        FilledForm::of(&self.browser, form.unwrap_or_else(|| panic!("no {selector} in {self}")))
    }

    fn select(&self, selector: &str) -> Vec<ElementRef<'_>> {
        self.document.select(&Selector::parse(selector).unwrap()).collect()
    }
}

fn text_of(element: ElementRef) -> String {
    element.text().collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// For a failed assertion's message.
impl fmt::Display for Visit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text =
            self.texts("main").pop().unwrap_or_else(|| String::from_utf8_lossy(&self.bytes).into());
        write!(f, "{} {}: {text}", self.status, self.url)
    }
}
