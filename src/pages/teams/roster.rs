//! An account's members with their roles, and which of those roles are whose to give.

use crate::identity::memberships::Membership;
use crate::prelude::*;

/// One page of an account's members.
pub struct Roster {
    pub people: List<User>,
    memberships: Vec<Membership>,
}

impl Roster {
    pub async fn load(page: &Page, tenant: &Tenant) -> Result<Self> {
        let listing = page.listing(tenant.repo::<User>()).search(&["name", "email"]);
        let people = listing.sortable(&["name"]).load().await?;
        let listed = col("user_id").is_in(people.rows.iter().map(|person| person.id));
        Ok(Self { memberships: tenant.repo().filter(listed).all().await?, people })
    }

    /// The name of a listed person's role.
    pub fn role_of(&self, person: &User) -> &str {
        let membership = self.memberships.iter().find(|membership| membership.user_id == person.id);
        membership.map_or("", |membership| &membership.role)
    }
}

/// A role's label, or its bare name if it is no longer declared.
pub fn label(page: &Page, role: &str) -> String {
    page.site().role(role).map_or_else(|| role.to_owned(), |role| role.to_string())
}

/// Whether `own` may give or touch the role of this name. One that is no longer declared ranks lowest.
pub fn manages(page: &Page, own: Role, role: &str) -> bool {
    own.manages(page.site().role(role).unwrap_or(own))
}

pub fn outranked() -> Error {
    Error::forbidden(t!("You cannot give or touch a role that ranks above your own."))
}

/// Offers the roles that the user may give.
pub fn role_field() -> Field {
    let roles = Page::current().map(|page| {
        let manages = |role: &&Role| page.role().is_some_and(|own| own.manages(**role));
        page.site().roles.iter().filter(manages).map(|role| (role.name(), *role)).collect()
    });
    Field::select(t!("Role")).choices(roles.unwrap_or_else(|_| Vec::new()))
}
