//! An account's name and subdomain.

use super::change::Change;
use super::{deletions, exports};
use crate::pages::accounts::{free_subdomain, name_field, subdomain_field};
use crate::prelude::*;
use crate::tenancy::Subdomain;
use crate::tenancy::accounts::{self, HOLD_DAYS};

actions! {
    "AccountSettings" in TENANT;
    EDIT_FORM = get(edit_form).role(Role::ADMIN);
    EDIT = put(edit).role(Role::ADMIN);
}

form! {
    struct SettingsForm {
        account_name: String = name_field(),
        subdomain: String = subdomain_field(),
    }
}

#[derive(Template)]
#[template(path = "pages/teams/settings.html")]
struct Edit {
    account: Account,
    form: Form<SettingsForm>,
}

async fn edit_form(page: Page, me: Member, mut form: Form<SettingsForm>) -> Result<Response> {
    fill(&mut form, &me.account);
    page.render(Edit { account: me.account, form })
}

async fn edit(page: Page, me: Member, mut form: Form<SettingsForm>) -> Result<Response> {
    fill(&mut form, &me.account).validate();
    // A label that has been reserved since may be kept.
    let stays = form.value::<String>("subdomain").as_ref() == Some(&me.account.subdomain);
    let label = if stays { None } else { free_subdomain(&page, &mut form).await? };
    if let Some(settings) = form.valid()
        && let Some(account) = form.catch(save(&page, &me, &settings.account_name, label).await)?
    {
        // A message cannot follow the browser to another host.
        if account.subdomain == me.account.subdomain {
            page.flash(t!("Settings saved."));
        }
        return page.redirect(EDIT_FORM.link().for_account(&account));
    }
    page.invalid(Edit { account: me.account, form })
}

fn fill<'a>(form: &'a mut Fields, account: &Account) -> &'a mut Fields {
    form.suggest("account_name", &account.name).suggest("subdomain", &account.subdomain)
}

async fn save(page: &Page, me: &Member, name: &str, label: Option<Subdomain>) -> Result<Account> {
    let change = Change::begin(page, &me.account, Role::ADMIN).await?;
    let before = &change.account;
    if name != before.name {
        accounts::rename(&change, before.id, name).await?;
        change.record(msg!("Account renamed"), format!("{} → {name}", before.name)).await?;
    }
    if let Some(label) = label.filter(|label| label.as_str() != before.subdomain) {
        accounts::relabel(&change, before, &label).await?;
        let subject = format!("{} → {}", before.subdomain, label.as_str());
        change.record(msg!("Subdomain changed"), subject).await?;
    }
    let account = accounts::find(&change, before.id).await?;
    change.commit().await?;
    Ok(account)
}
