//! Static files: built into the binary, fingerprinted, and compressed once.

use std::collections::HashMap;
use std::io::Write;
use std::sync::OnceLock;

use actix_web::http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, ETAG, IF_NONE_MATCH, VARY,
};
use flate2::Compression;
use flate2::write::GzEncoder;
use include_dir::{Dir, DirEntry, include_dir};
use ring::digest::{SHA256, digest};

use super::{Page, Response};
use crate::error::{Error, Result};

pub(super) static KIT: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/static/kit");

pub(super) const PREFIX: &str = "/static/";

/// The files by name, such as `kit.css`.
pub(super) struct Assets(HashMap<String, Asset>);

struct Asset {
    content: &'static [u8],
    content_type: &'static str,
    fingerprint: String,
    url: String,
    gzipped: OnceLock<Option<bytes::Bytes>>,
}

impl Assets {
    pub fn new(folders: &[&'static Dir<'static>]) -> Self {
        let mut assets = Self(HashMap::new());
        folders.iter().for_each(|folder| assets.add(folder));
        assets
    }

    fn add(&mut self, folder: &'static Dir<'static>) {
        for entry in folder.entries() {
            match entry {
                DirEntry::Dir(inner) => self.add(inner),
                DirEntry::File(file) => {
                    let name = file.path().to_string_lossy().replace('\\', "/");
                    self.0.insert(name.clone(), Asset::new(&name, file.contents()));
                }
            }
        }
    }

    /// Serves `FINGERPRINT/NAME` for good, and a bare `NAME` for as long as it stays the same.
    pub fn serve(&self, page: &Page, path: &str) -> Result<Response> {
        let path = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
        let (fingerprint, name) = match path.split_once('/') {
            Some(split) if !self.0.contains_key(&*path) => split,
            _ => ("", &*path),
        };
        let asset = self.0.get(name).ok_or_else(Error::not_found)?;
        let current = fingerprint == asset.fingerprint;
        let tag = format!("W/\"{}\"", asset.fingerprint);
        let unchanged = page.header(IF_NONE_MATCH).is_some_and(|known| known.contains(&tag));

        let mut response = if unchanged { Response::NotModified() } else { Response::Ok() };
        response
            .content_type(asset.content_type)
            .insert_header((ETAG, tag))
            .insert_header((VARY, "Accept-Encoding"))
            .insert_header((
                CACHE_CONTROL,
                if current { "public, max-age=31536000, immutable" } else { "no-cache" },
            ));
        let takes_gzip =
            page.header(ACCEPT_ENCODING).is_some_and(|accepted| accepted.contains("gzip"));
        Ok(match asset.gzipped().filter(|_| takes_gzip) {
            _ if unchanged => response.finish(),
            Some(gzipped) => response.insert_header((CONTENT_ENCODING, "gzip")).body(gzipped),
            None => response.body(asset.content),
        })
    }
}

impl Asset {
    fn new(name: &str, content: &'static [u8]) -> Self {
        let digest = digest(&SHA256, content);
        let fingerprint: String =
            digest.as_ref().iter().take(5).map(|byte| format!("{byte:02x}")).collect();
        let url = format!("{PREFIX}{fingerprint}/{name}");
        Self {
            content,
            content_type: content_type(name, content),
            fingerprint,
            url,
            gzipped: OnceLock::new(),
        }
    }

    /// `None` if compressing gains nothing, as with most images.
    fn gzipped(&self) -> Option<bytes::Bytes> {
        let compress = || {
            let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
            encoder.write_all(self.content).ok()?;
            encoder.finish().ok().filter(|packed| packed.len() < self.content.len()).map(Into::into)
        };
        self.gzipped.get_or_init(compress).clone()
    }
}

/// Text formats go by their extension, since only binary ones can be sniffed.
fn content_type(name: &str, content: &[u8]) -> &'static str {
    match name.rsplit('.').next().unwrap_or_default() {
        "css" => "text/css; charset=utf-8",
        "html" => "text/html; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "json" | "map" | "webmanifest" => "application/json",
        "svg" => "image/svg+xml",
        "txt" => "text/plain; charset=utf-8",
        _ => infer::get(content).map_or("application/octet-stream", |kind| kind.mime_type()),
    }
}

impl Page {
    /// The fingerprinted URL of a static file, by its name within its folder. `None` if missing.
    pub fn asset(&self, name: &str) -> Option<&str> {
        self.site().assets.0.get(name).map(|asset| asset.url.as_str())
    }
}
