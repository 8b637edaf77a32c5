//! The account chooser, and making a further account.

use super::teams::deletions;
use crate::identity::memberships;
use crate::prelude::*;
use crate::tenancy::{Subdomain, accounts};

actions! {
    "Accounts" in GLOBAL;
    CHOOSE = get(choose);
    ADD_FORM = get(add_form);
    ADD = post(add);
}

form! {
    struct AccountForm {
        account_name: String = name_field(),
        subdomain: String = subdomain_field(),
    }
}

#[derive(Template)]
#[template(path = "pages/accounts/choose.html")]
struct Choose {
    accounts: Vec<(Account, String)>,
    console: Option<String>,
}

#[derive(Template)]
#[template(path = "pages/accounts/new.html")]
struct New {
    form: Form<AccountForm>,
}

async fn choose(page: Page, user: User) -> Result<Response> {
    let accounts = memberships::accounts_of(page.db(), user.id).await?;
    let console = page.url(Link::home(ADMIN)).ok().filter(|_| user.platform_admin);
    page.render(Choose { accounts, console })
}

async fn add_form(page: Page, form: Form<AccountForm>) -> Result<Response> {
    page.render(New { form })
}

async fn add(page: Page, user: User, mut form: Form<AccountForm>) -> Result<Response> {
    form.validate();
    if let (Some(subdomain), Some(new)) = (free_subdomain(&page, &mut form).await?, form.valid()) {
        let founded = memberships::found_account(page.db(), user.id, &new.account_name, &subdomain);
        if let Some(account) = form.catch(founded.await)? {
            return page.redirect(Link::home(TENANT).for_account(&account));
        }
    }
    page.invalid(New { form })
}

pub fn name_field() -> Field {
    Field::text(t!("Account name")).max_length(100).autocomplete("organization")
}

pub fn subdomain_field() -> Field {
    let example = Page::current().map(|page| page.config().tenant_host("acme")).unwrap_or_default();
    let hint = t!("Your address: “acme” gives {host}.", host = example);
    Field::text(t!("Subdomain")).hint(hint).autocomplete("off")
}

/// The `subdomain` of a validated form, or `None` with the reason on the field. Looking first only
/// lets the form show every error at once: the unique key still settles a race.
pub async fn free_subdomain(page: &Page, form: &mut Fields) -> Result<Option<Subdomain>> {
    let Some(typed) = form.value::<String>("subdomain") else { return Ok(None) };
    let reason = match Subdomain::parse(&typed, page.config()) {
        Ok(label) => match accounts::find_by_hostname(page.db(), label.as_str()).await? {
            Some(holder) if page.account().is_none_or(|own| own.id != holder.id) => {
                t!("This is already taken.")
            }
            _ => return Ok(Some(label)),
        },
        Err(reason) => reason,
    };
    form.reject("subdomain", reason);
    Ok(None)
}
