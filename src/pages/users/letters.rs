//! Mail to a user about themselves: greeted by name, and in the language they chose.

use crate::prelude::*;

pub struct Recipient<'a> {
    pub user: Option<&'a User>,
    pub address: &'a str,
}

impl<'a> Recipient<'a> {
    pub fn of(user: &'a User) -> Self {
        Self { user: Some(user), address: &user.email }
    }

    /// `body` runs in the recipient's language; without one, in that of the request.
    pub fn letter(
        &self,
        page: &Page,
        subject: Msg,
        body: impl FnOnce(Letter) -> Letter,
    ) -> Result<Mail> {
        let name = self.user.map_or("", |user| &user.name);
        page.language_of(self.user).sync_scope(|| {
            let letter = Letter::new(page.config(), subject.to_string());
            body(letter.paragraph(t!("Hello {name},", name = name))).to(self.address)
        })
    }
}

/// Tells the user of a change to how they sign in, in case it was not theirs.
pub async fn notify(
    page: &Page,
    tx: &Handle,
    user: &User,
    subject: Msg,
    news: impl FnOnce() -> String,
) -> Result<()> {
    let mail = Recipient::of(user).letter(page, subject, |letter| {
        letter.paragraph(news()).paragraph(t!(
            "If this was not you, reset your password from the sign-in page at once."
        ))
    })?;
    tx.send_mail(mail).await
}
