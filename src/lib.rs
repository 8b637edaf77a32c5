//! Tenantry's kit: everything a multi-tenant product stands on.

pub mod config;
pub mod crypto;
pub mod db;
pub mod error;
pub mod files;
pub mod i18n;
pub mod jobs;
pub mod mail;
pub mod router;
pub mod tenancy;
