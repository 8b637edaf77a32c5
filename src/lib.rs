//! Tenantry's kit: everything that a multi-tenant product stands on.
//!
//! Product code needs only the [`prelude`], which every later release keeps. The other modules are
//! public for the program and its tests, and may change; `docs/architecture.md` is their map.

pub mod prelude;

// The layers, lowest first. Each uses only those above it in this list, and a test holds them to it.
pub mod error;

pub mod config;

pub mod crypto;

pub mod i18n;

pub mod db;

pub mod router;

pub mod tenancy;

pub mod jobs;

pub mod files;

pub mod mail;

mod identity;

pub mod web;

pub mod pages;

pub mod cli;
