//! Lets an account's files follow it into export, import and erasure.

use std::io;

use bytes::Bytes;
use futures_util::Stream;
use futures_util::stream::BoxStream;

use super::Storage;
use crate::db::{AccountId, Id};
use crate::error::Result;
use crate::tenancy::archive::{Blobs, Permit};

impl Blobs for Storage {
    async fn read(
        &self,
        _: Permit,
        account: AccountId,
        id: Id,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>> {
        self.read(account, id).await
    }

    async fn write(
        &self,
        _: Permit,
        account: AccountId,
        id: Id,
        contents: impl Stream<Item = Result<Bytes>>,
    ) -> Result<()> {
        // The archive has a limit of its own, and may come from where uploads can be larger.
        self.write(account, id, contents, u64::MAX).await.map(drop)
    }

    async fn remove(&self, _: Permit, account: AccountId, id: Id) -> Result<()> {
        self.remove(account, id).await
    }

    async fn erase(&self, _: Permit, account: AccountId) -> Result<()> {
        self.erase(account).await
    }
}
