//! Filling a form's fields from a request: a page's form with its uploads, or a JSON body.

use actix_multipart::Field as Part;
use actix_web::dev::Payload;
use actix_web::http::header::CONTENT_TYPE;
use futures_util::TryStreamExt;
use serde_json::Value as Json;

use super::field::{Control, Field};
use super::read::{Author, expected};
use super::state::Fields;
use crate::config::decode_text;
use crate::db::{Kind, Values};
use crate::error::{Error, ErrorKind, Result};
use crate::t;
use crate::tenancy::Handle;
use crate::web::Page;
use crate::web::body::{self, Body};

pub(super) const VERSION: &str = "_version";

pub(super) async fn blank(page: &Page, fields: Vec<Field>) -> Result<Fields> {
    let mut form = Fields::new(page.clone(), fields);
    form.offer_rows().await?;
    Ok(form)
}

pub(super) async fn receive(fields: Vec<Field>, payload: Payload) -> Result<Fields> {
    let page = Page::current()?;
    if page.is_read() {
        return blank(&page, fields).await;
    }
    let mut form = Fields::new(page.clone(), fields);
    if let Some(body) = page.0.body.get() {
        form.offer_rows().await?;
        form.take_form(body).await?;
    } else if is_json(&page) {
        form.take_json(&body::read_all(&page.0.headers, payload).await?)?;
    } else {
        let message = t!("Send a form, or JSON with the content type application/json.");
        return Err(Error::new(ErrorKind::UnsupportedMediaType).saying(message));
    }
    form.offer_chosen().await?;
    Ok(form)
}

fn is_json(page: &Page) -> bool {
    let essence = page.header(CONTENT_TYPE).and_then(|content_type| content_type.split(';').next());
    essence.is_some_and(|essence| essence.trim().to_ascii_lowercase().ends_with("json"))
}

impl Fields {
    fn new(page: Page, fields: Vec<Field>) -> Self {
        let (author, fixed) = (Author::Person, Values::new());
        Self { page, fields, author, version: None, fixed, errors: Vec::new(), editing: false }
    }

    async fn take_form(&mut self, body: &Body) -> Result<()> {
        let mut sent = body.fields.clone();
        let mut uploads = body::Fields::new();
        if let Some((first, mut parts)) = body.rest.take() {
            let mut next = Some(first);
            while let Some(file) = next {
                uploads.extend(self.store(file).await?);
                next = parts.until_file(&mut sent).await?;
            }
        }
        // Last, so that a new upload replaces the file that the form had.
        for (name, value) in sent.into_iter().chain(uploads) {
            if name == VERSION {
                self.version = value.parse().ok();
            } else if let Some(field) = self.find_mut(&name) {
                field.typed.get_or_insert_default().push(value);
            }
        }
        // Browsers leave out what is unticked or unselected, which must not read as "unchanged".
        for field in self
            .fields
            .iter_mut()
            .filter(|field| field.multiple || field.control == Control::Checkbox)
        {
            field.typed.get_or_insert_default();
        }
        Ok(())
    }

    /// Streams an upload into storage, and gives its field's name and the file's id.
    async fn store(&mut self, file: Part) -> Result<Option<(String, String)>> {
        let name = file.name().unwrap_or_default().to_owned();
        let file_name = body::file_name(&file).unwrap_or_default();
        let declared = self.find_mut(&name).is_some_and(|field| field.control == Control::File);
        if !declared || file_name.is_empty() {
            return Ok(None);
        }
        let content = file.map_err(body::multipart_error);
        let stored = self.page.site().storage.store(&self.handle()?, &file_name, content).await?;
        Ok(Some((name, stored.id.to_string())))
    }

    fn take_json(&mut self, body: &[u8]) -> Result<()> {
        let refuse = |cause: String| {
            Error::bad_request(t!("The body is not a JSON object: {cause}", cause = cause))
        };
        let text = decode_text(body).map_err(|error| refuse(error.to_string()))?;
        let members: serde_json::Map<String, Json> =
            serde_json::from_str(&text).map_err(|error| refuse(error.to_string()))?;
        self.author = Author::Program;
        for (name, value) in members {
            if let Some(field) = self.find_mut(&name) {
                let items = match value {
                    Json::Array(items) if field.multiple => items,
                    other => vec![other],
                };
                let texts: Option<Vec<String>> =
                    items.into_iter().map(|item| json_text(field, item)).collect();
                field.error = texts.is_none().then(|| expected(field.kind));
                field.typed = Some(
                    texts
                        .iter()
                        .flatten()
                        .map(|text| body::text(text.as_bytes()))
                        .collect::<Result<_>>()?,
                );
            } else if name == "version" {
                self.version = value.as_i64();
                if self.version.is_none() {
                    self.reject("version", format!("version: {}", expected(Kind::Int)));
                }
            }
        }
        Ok(())
    }

    /// Loads the rows that selects offer.
    async fn offer_rows(&mut self) -> Result<()> {
        let db = self.handle();
        for field in self.fields.iter_mut().filter(|field| field.control != Control::File) {
            if let (Some(source), Ok(db)) = (field.source, &db) {
                field.choices = source.load(db, None).await?;
            }
        }
        Ok(())
    }

    /// Adds chosen rows that the tenant can see but that are not on offer yet.
    pub(super) async fn offer_chosen(&mut self) -> Result<()> {
        let db = self.handle();
        for field in &mut self.fields {
            let on_offer =
                |text: &&String| field.choices.iter().any(|choice| choice.value == **text);
            let unknown = field.typed.iter().flatten().filter(|text| !on_offer(text));
            let ids: Vec<_> = unknown.filter_map(|text| text.trim().parse().ok()).collect();
            if let (Some(source), Ok(db), false) = (field.source, &db, ids.is_empty()) {
                field.choices.extend(source.load(db, Some(ids)).await?);
            }
        }
        Ok(())
    }

    /// The scope that choices and uploads belong to.
    fn handle(&self) -> Result<Handle> {
        self.page.handle().ok_or_else(|| {
            Error::internal("an upload needs the tenant context or a platform admin")
        })
    }
}

/// A JSON value as it would be typed; `None` if it is of the wrong type for the field.
fn json_text(field: &Field, value: Json) -> Option<String> {
    match (field.kind, value) {
        (Kind::Bool, Json::Bool(flag)) => Some(flag.to_string()),
        (Kind::Bool, _) | (Kind::Int, Json::String(_)) => None,
        (Kind::Int | Kind::Decimal, Json::Number(number)) => Some(number.to_string()),
        (_, Json::String(text)) => Some(text),
        (_, Json::Null) => Some(String::new()),
        _ => None,
    }
}
