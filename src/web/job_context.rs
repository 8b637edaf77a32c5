//! What a job can ask of the web layer, which lies above the queue.

use super::{Link, Site};
use crate::error::{Error, Result};
use crate::i18n::Language;
use crate::identity::User;
use crate::jobs::JobContext;

impl JobContext {
    /// The full URL of a link, as for a mail. A tenant link leads to the job's own account unless
    /// it names another.
    pub async fn url(&self, link: impl Into<Link>) -> Result<String> {
        let link = match self.tenant() {
            Ok(tenant) => link.into().or_account(&tenant.account().await?),
            Err(_) => link.into(),
        };
        self.site()?.url(link)
    }

    /// The language in which to write to a user: their choice, or else the job's.
    pub fn language_of(&self, user: &User) -> Language {
        self.site().map_or_else(|_| Language::current(), |site| site.language_of(user))
    }

    fn site(&self) -> Result<&Site> {
        self.attachment().ok_or_else(|| Error::internal("this worker runs without a site"))
    }
}
