//! All that product code imports: `use tenantry::prelude::*;`. What is here stays here.

pub use std::time::Duration;

pub use actix_web;
pub use askama::Template;
pub use include_dir::{Dir, include_dir};
pub use serde::{Deserialize, Serialize};

pub use crate::config::Config;
pub use crate::crypto::Keys;
pub use crate::db::{
    AccountId, Column, Date, Decimal, Engine, FromRow, Id, Kind, Timestamp, Value, Values,
};
pub use crate::error::{Context, Error, ErrorKind, Result};
pub use crate::files::{Download, Storage, StoredFile};
pub use crate::i18n::{Language, Msg};
pub use crate::identity::{Email, Role, User};
pub use crate::jobs::{Job, JobContext};
pub use crate::mail::{Letter, Mail};
pub use crate::router::{
    DashedRoute, InflectedRoute, PlainRoute, RouteClass, RouteScope, Routes, StrictDashedRoute,
    Target, pattern,
};
pub use crate::tenancy::{
    ADMIN, Account, Col, Filter, GLOBAL, Handle, Paged, Platform, Record, Repo, Scope, Sort, Sql,
    TENANT, Table, Tenant, Transaction, col,
};
pub use crate::web::{
    Action, Api, App, Button, Choice, Cookies, Field, FieldValue, Fields, Form, FormData, Guard,
    Html, Link, List, Listing, Member, NavItem, Next, Page, Path, Response, Session, SessionKey,
    Show,
};
pub use crate::{actions, choices, form, msg, pages, record, row, t, tn};

/// Working with stored files.
pub mod files {
    pub use crate::files::{delete, safe_name};
}

/// Numbers and dates in the current language.
pub mod i18n {
    pub use crate::i18n::{
        format_bytes, format_date, format_decimal, format_decimal_input, format_integer,
        format_time, parse_date, parse_decimal, parse_integer, parse_time,
    };
}
