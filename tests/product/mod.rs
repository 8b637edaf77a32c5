//! Your product's tests.

mod announcements;
mod comments;
mod glossary_entries;
mod home;
mod labels;
mod playbooks;
mod projects;
mod sample;
mod tasks;

/// The actions that need no login. A test fails on any other, so that none is open by accident.
pub const PUBLIC_ACTIONS: &[&str] = &["Landing::index"];
