//! Reading a form's body. It happens before routing, because `_method` and the form token are in it.

use std::cell::RefCell;

use actix_multipart::{Field, Multipart, MultipartError};
use actix_web::HttpMessage;
use actix_web::dev::{Payload, ServiceRequest};
use actix_web::error::PayloadError;
use actix_web::http::header::{CONTENT_LENGTH, HeaderMap};
use bytes::{Bytes, BytesMut};
use futures_util::{Stream, StreamExt, TryStreamExt};
use percent_encoding::percent_decode;

use crate::error::{Error, ErrorKind, Result};
use crate::i18n::format_bytes;
use crate::t;

/// The most that a form, without its files, or a JSON body may hold.
pub(super) const MAX_BYTES: u64 = 1024 * 1024;
const MAX_FIELDS: usize = 1000;

pub(super) type Fields = Vec<(String, String)>;

/// A form's fields up to its first file. Files stay unread until the guard has passed.
#[derive(Default)]
pub(super) struct Body {
    pub fields: Fields,
    pub rest: RefCell<Option<(Field, Parts)>>,
}

impl Body {
    /// `None` if the body is not a form.
    pub async fn read(request: &mut ServiceRequest, max_upload: u64) -> Result<Option<Self>> {
        let content_type = request.content_type().to_ascii_lowercase();
        if content_type == "application/x-www-form-urlencoded" {
            let payload = request.take_payload();
            let bytes = read_all(request.headers(), payload).await?;
            let fields = parse_urlencoded(&bytes)?;
            // Actix's own extractors, as for a webhook's signature, still find the body.
            request.set_payload(bytes.into());
            Ok(Some(Self { fields, rest: RefCell::default() }))
        } else if content_type == "multipart/form-data" {
            let limit = max_upload.saturating_add(MAX_BYTES);
            check_length(request.headers(), limit)?;
            let payload = capped(request.take_payload(), limit);
            let multipart = Multipart::new(request.headers(), payload);
            let mut parts = Parts { multipart, text_left: MAX_BYTES, count: 0 };
            let mut fields = Fields::new();
            let file = parts.until_file(&mut fields).await?;
            Ok(Some(Self { fields, rest: RefCell::new(file.map(|file| (file, parts))) }))
        } else {
            Ok(None)
        }
    }

    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

/// The unread parts of a multipart body.
pub(super) struct Parts {
    multipart: Multipart,
    text_left: u64,
    count: usize,
}

impl Parts {
    /// Adds text parts to `fields`, and stops at the next file.
    pub async fn until_file(&mut self, fields: &mut Fields) -> Result<Option<Field>> {
        while let Some(part) = self.multipart.try_next().await.map_err(multipart_error)? {
            self.count += 1;
            if self.count > MAX_FIELDS {
                return Err(too_many_fields());
            }
            if file_name(&part).is_some() {
                return Ok(Some(part));
            }
            let name = text(part.name().unwrap_or_default().as_bytes())?;
            let value = collect(part.map_err(multipart_error), self.text_left).await?;
            self.text_left -= value.len() as u64;
            fields.push((name, text(&value)?));
        }
        Ok(None)
    }
}

pub(super) fn file_name(part: &Field) -> Option<String> {
    let disposition = part.content_disposition()?;
    let extended = disposition.get_filename_ext().map(|name| String::from_utf8_lossy(&name.value));
    extended.map(Into::into).or_else(|| disposition.get_filename().map(Into::into))
}

pub(super) async fn read_all(headers: &HeaderMap, payload: Payload) -> Result<Bytes> {
    check_length(headers, MAX_BYTES)?;
    collect(payload.map_err(unreadable), MAX_BYTES).await
}

fn check_length(headers: &HeaderMap, limit: u64) -> Result<()> {
    let declared =
        headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok());
    if declared.is_some_and(|length: u64| length > limit) { Err(too_large(limit)) } else { Ok(()) }
}

async fn collect(
    mut chunks: impl Stream<Item = Result<Bytes>> + Unpin,
    limit: u64,
) -> Result<Bytes> {
    let mut bytes = BytesMut::new();
    while let Some(chunk) = chunks.try_next().await? {
        if (bytes.len() + chunk.len()) as u64 > limit {
            return Err(too_large(MAX_BYTES));
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes.freeze())
}

/// A chunked body declares no length, so it is counted as it comes.
fn capped(payload: Payload, mut left: u64) -> impl Stream<Item = Result<Bytes, PayloadError>> {
    payload.map(move |chunk| {
        let chunk = chunk?;
        left = left.checked_sub(chunk.len() as u64).ok_or(PayloadError::Overflow)?;
        Ok(chunk)
    })
}

/// Strict where the usual parsers would swap broken bytes for `U+FFFD` and so store damaged text.
pub(super) fn parse_urlencoded(encoded: &[u8]) -> Result<Fields> {
    let decode = |part: &[u8]| {
        let spaced: Vec<u8> =
            part.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
        text(&percent_decode(&spaced).collect::<Vec<u8>>())
    };
    let mut fields = Fields::new();
    for pair in encoded.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty()) {
        if fields.len() == MAX_FIELDS {
            return Err(too_many_fields());
        }
        let mut halves = pair.splitn(2, |&byte| byte == b'=');
        let (name, value) = (halves.next().unwrap_or_default(), halves.next().unwrap_or_default());
        fields.push((decode(name)?, decode(value)?));
    }
    Ok(fields)
}

/// PostgreSQL cannot store a NUL and SQLite cuts text short at one, so neither is ever given one.
pub(super) fn text(bytes: &[u8]) -> Result<String> {
    match str::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => Ok(text.to_owned()),
        Ok(_) => Err(Error::bad_request(t!("The request contains a NUL character."))),
        Err(_) => Err(Error::bad_request(t!("The request contains text that is not valid UTF-8."))),
    }
}

pub(super) fn multipart_error(error: MultipartError) -> Error {
    match error {
        MultipartError::Payload(PayloadError::Overflow) => Error::new(ErrorKind::TooLarge),
        other => unreadable(other),
    }
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::bad_request(t!("The request's body cannot be read: {cause}", cause = cause))
}

fn too_large(limit: u64) -> Error {
    let message = t!("The request is larger than {limit}.", limit = format_bytes(limit));
    Error::new(ErrorKind::TooLarge).saying(message)
}

fn too_many_fields() -> Error {
    let message = t!("The request has more than {limit} fields.", limit = MAX_FIELDS);
    Error::new(ErrorKind::TooLarge).saying(message)
}
