//! Answering with a stored file.

use actix_web::body::SizedStream;

use super::{Page, Response};
use crate::db::Id;
use crate::error::Result;
use crate::tenancy::Handle;

impl Page {
    /// Streams one of the handle's files. A picture is shown, anything else is saved, and nothing
    /// runs. Another account's file is a 404.
    pub async fn download(&self, db: &Handle, file: Id) -> Result<Response> {
        let download = self.site().storage.download(db, file).await?;
        let mut response = Response::Ok();
        for header in download.file.headers() {
            response.insert_header(header);
        }
        Ok(response.body(SizedStream::new(download.file.size.unsigned_abs(), download.body)))
    }
}
