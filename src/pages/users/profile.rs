//! A user's name and language, and the way to their other settings.

use super::{deletions, email_changes, password_changes, two_factor, verifications};
use crate::identity::totp::{self, recovery_codes};
use crate::identity::users;
use crate::prelude::*;

actions! {
    "Profile" in GLOBAL;
    EDIT_FORM = get(edit_form);
    EDIT = put(edit);
}

form! {
    struct ProfileForm {
        name: String = Field::text(t!("Your name")).max_length(100).autocomplete("name"),
        language: String = Field::select(t!("Language")),
    }
}

#[derive(Template)]
#[template(path = "pages/users/profile.html")]
struct Edit {
    user: User,
    form: Form<ProfileForm>,
    has_second_factor: bool,
    recovery_codes_left: i64,
}

async fn edit_form(page: Page, user: User, mut form: Form<ProfileForm>) -> Result<Response> {
    prepare(&page, &user, &mut form);
    page.render(Edit::of(page.db(), user, form).await?)
}

async fn edit(page: Page, user: User, mut form: Form<ProfileForm>) -> Result<Response> {
    prepare(&page, &user, &mut form);
    let Some(profile) = form.valid() else {
        return page.invalid(Edit::of(page.db(), user, form).await?);
    };
    let language = page.site().translations.find(&profile.language).ok_or_else(Error::not_found)?;
    let tx = page.db().begin().await?;
    users::set_name(&tx, user.id, &profile.name).await?;
    users::set_language(&tx, user.id, &language).await?;
    tx.commit().await?;
    Language::switch(language);
    page.flash(t!("Profile saved.")).redirect(EDIT_FORM)
}

fn prepare(page: &Page, user: &User, form: &mut Fields) {
    let languages = page.site().translations.languages().iter();
    form.offer("language", languages.map(|language| (language.code(), language.name())))
        .suggest("name", &user.name)
        .suggest("language", page.language().code());
}

impl Edit {
    async fn of(db: &Handle, user: User, form: Form<ProfileForm>) -> Result<Self> {
        let has_second_factor = totp::is_on(db, user.id).await?;
        let recovery_codes_left = recovery_codes::left(db, user.id).await?;
        Ok(Self { user, form, has_second_factor, recovery_codes_left })
    }
}
