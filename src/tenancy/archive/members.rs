//! An archive's members. Users belong to no account, so they are matched by address.

use std::collections::HashMap;

use serde::Deserialize;

use super::format::damaged;
use crate::db::Id;
use crate::error::Result;
use crate::row;
use crate::tenancy::Handle;

row! {
    #[derive(Deserialize)]
    pub(super) struct Member { id: Id, name: String, email: String, language: Option<String> }
}

/// The users here who stand for an archive's members.
#[derive(Default)]
pub(super) struct Matched {
    /// From a member's id in the archive to that user's id.
    pub ids: HashMap<Id, Id>,
    pub created: Vec<String>,
    pub unverified: Vec<String>,
}

pub(super) async fn list(tenant: &Handle) -> Result<Vec<Member>> {
    tenant.sql("SELECT id, name, email, language FROM users ORDER BY id").all().await
}

/// An existing user is never changed. A new one has no password, and sets it by a reset.
pub(super) async fn find_or_create(db: &Handle, members: Vec<Member>) -> Result<Matched> {
    let mut matched = Matched::default();
    for member in members {
        let email = member.email.trim().to_lowercase();
        if !is_address(&email) {
            return Err(damaged(format_args!("the member {email:?} has no valid address")));
        }
        let known = db.sql("SELECT id, verified_at IS NOT NULL FROM users WHERE email = $1");
        let id = match known.bind(&email).optional::<(Id, bool)>().await? {
            Some((id, verified)) => {
                matched.unverified.extend((!verified && id != member.id).then_some(email));
                id
            }
            None => {
                let id = create(db, &member, &email).await?;
                matched.created.push(email);
                id
            }
        };
        matched.ids.insert(member.id, id);
    }
    Ok(matched)
}

async fn create(db: &Handle, member: &Member, email: &str) -> Result<Id> {
    let holder =
        db.sql("SELECT id FROM users WHERE id = $1").bind(member.id).optional::<Id>().await?;
    let id = if holder.is_some() { Id::new() } else { member.id };
    db.sql("INSERT INTO users (id, name, email, language, created_at) VALUES ($1, $2, $3, $4, $5)")
        .bind(id)
        .bind(&member.name)
        .bind(email)
        .bind(member.language.as_deref())
        .bind(db.now())
        .execute()
        .await?;
    Ok(id)
}

fn is_address(email: &str) -> bool {
    email.parse::<lettre::Address>().is_ok()
}
