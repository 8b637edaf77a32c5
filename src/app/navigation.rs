//! The sidebar. An entry shows in its action's context, to those whom the action's guard admits.

use tenantry::prelude::*;

pub const NAVIGATION: &[NavItem] = &[
    NavItem::new(msg!("Dashboard"), super::home::dashboard::INDEX),
    NavItem::new(msg!("Projects"), super::projects::INDEX)
        .described(msg!("Tenant scope: each account reads and writes only its own.")),
    NavItem::new(msg!("Labels"), super::labels::INDEX)
        .described(msg!("Mixed scope: an account has its own, and sees the platform's too.")),
    NavItem::new(msg!("Playbooks"), super::playbooks::INDEX)
        .described(msg!("Shared scope: every account reads them all, and writes only its own.")),
    NavItem::new(msg!("Announcements"), super::announcements::INDEX)
        .described(msg!("Global scope: the platform writes them, and every account reads them.")),
    NavItem::new(msg!("Glossary entries"), super::glossary_entries::INDEX)
        .described(msg!("No scope: every account reads and writes them all.")),
    NavItem::new(msg!("Workload"), super::sample::reports::WORKLOAD)
        .described(msg!("Hand-written SQL that names no account, and still sees only this one.")),
];
