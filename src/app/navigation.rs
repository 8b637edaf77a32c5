//! The sidebar. An entry shows in its action's context, to those whom the action's guard admits.

use tenantry::prelude::*;

pub const NAVIGATION: &[NavItem] = &[
    NavItem::new(msg!("Dashboard"), super::home::dashboard::INDEX),
    NavItem::new(msg!("Projects"), super::projects::INDEX),
];
