//! Adding a custom domain, proving it, and removing it.
//!
//! It is for owners alone. Whoever controls a domain's DNS can take over the session of any member
//! who opens it, so an admin with a domain could act as an owner.

use super::change::Change;
use crate::identity::domains::{self, Domain};
use crate::identity::throttle::Limit;
use crate::prelude::*;
use crate::tenancy::Host;

const LOOKUPS: Limit = Limit { name: "dns", attempts: 60, window: Duration::from_hours(1) };

actions! {
    "CustomDomains" in TENANT;
    INDEX = get(index).role(Role::OWNER);
    ADD = post(add).role(Role::OWNER);
    VERIFY = post(verify).role(Role::OWNER);
    DELETE = delete(delete).role(Role::OWNER);
}

form! {
    struct DomainForm {
        name: String = Field::text(t!("Domain")).hint(t!("Such as app.example.com.")).autocomplete("off"),
    }
}

#[derive(Template)]
#[template(path = "pages/teams/domains.html")]
struct Index {
    account: Account,
    domains: Vec<Domain>,
    form: Form<DomainForm>,
}

impl Index {
    async fn load(tenant: &Tenant, me: Member, form: Form<DomainForm>) -> Result<Self> {
        let domains = tenant.repo().sort(col("name").asc()).all().await?;
        Ok(Self { account: me.account, domains, form })
    }
}

async fn index(page: Page, tenant: Tenant, me: Member, form: Form<DomainForm>) -> Result<Response> {
    page.render(Index::load(&tenant, me, form).await?)
}

async fn add(
    page: Page,
    tenant: Tenant,
    me: Member,
    mut form: Form<DomainForm>,
) -> Result<Response> {
    if let Some(typed) = form.valid()
        && form.catch(claim(&page, &me, &typed.name).await)?.is_some()
    {
        return page.flash(t!("Domain added. Now create its DNS records.")).redirect(INDEX);
    }
    page.invalid(Index::load(&tenant, me, form).await?)
}

async fn claim(page: &Page, me: &Member, typed: &str) -> Result<()> {
    let change = Change::begin(page, &me.account, Role::OWNER).await?;
    let domain = domains::claim(&change, typed).await?;
    change.record(msg!("Domain added"), &domain.name).await?;
    change.commit().await
}

async fn verify(page: Page, tenant: Tenant, me: Member, id: Path<Id>) -> Result<Response> {
    let domain: Domain = tenant.repo().find(*id).await?;
    match prove(&page, &me, &domain).await {
        Ok(()) => page.flash(t!("{domain} is verified.", domain = domain.unicode())),
        Err(error) if *error.kind() == ErrorKind::Invalid => page.alert(error.to_string()),
        Err(error) => return Err(error),
    };
    page.redirect(INDEX)
}

async fn prove(page: &Page, me: &Member, domain: &Domain) -> Result<()> {
    if domain.verified_at.is_some() {
        return Ok(());
    }
    LOOKUPS.count(page.db(), &me.account.id.to_string()).await?;
    // Before the lock is taken, since DNS may be slow.
    let published = domain.published_proofs(page.config()).await?;
    let change = Change::begin(page, &me.account, Role::OWNER).await?;
    domains::verify(&change, domain, &published).await?;
    change.record(msg!("Domain verified"), &domain.name).await?;
    change.commit().await
}

async fn delete(page: Page, me: Member, id: Path<Id>) -> Result<Response> {
    let change = Change::begin(&page, &me.account, Role::OWNER).await?;
    let domain: Domain = change.repo().find(*id).await?;
    domains::remove(&change, &domain).await?;
    change.record(msg!("Domain removed"), &domain.name).await?;
    change.commit().await?;
    if page.host() == Host::Domain(&domain.name) {
        return page.redirect(INDEX.link().absolute());
    }
    page.flash(t!("Domain removed.")).redirect(INDEX)
}
