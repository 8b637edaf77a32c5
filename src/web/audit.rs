//! Adding to an account's audit log from a request.

use std::fmt::Display;

use super::Page;
use crate::error::Result;
use crate::i18n::Msg;
use crate::identity::audit_log;
use crate::tenancy::Handle;

impl Page {
    /// Records in the handle's account what this request's user did, and to what. Given a
    /// transaction, the entry stands or falls with the change.
    pub async fn audit(&self, db: &Handle, event: Msg, subject: impl Display) -> Result<()> {
        let actor = audit_log::Actor {
            email: self.user().map(|user| user.email.clone()),
            impersonator: self.impersonator().map(|admin| admin.email.clone()),
            client_address: Some(self.client_address().to_string()),
        };
        audit_log::record(db, actor, event, &subject.to_string()).await
    }
}
