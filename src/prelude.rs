//! All that product code imports: `use tenantry::prelude::*;`. What is here stays here.

pub use actix_web;
pub use askama::Template;
pub use include_dir::{Dir, include_dir};
pub use serde::{Deserialize, Serialize};

pub use crate::config::Config;
pub use crate::db::{AccountId, Column, Date, Decimal, Id, Kind, Timestamp, Value, Values};
pub use crate::error::{Context, Error, ErrorKind, Result};
pub use crate::files::{self, Storage, StoredFile};
pub use crate::i18n::{self, Language, Msg};
pub use crate::identity::{Email, Role, User};
pub use crate::jobs::{Job, JobContext};
pub use crate::mail::{Letter, Mail};
pub use crate::router::{
    DashedRoute, InflectedRoute, PlainRoute, RouteClass, RouteScope, Routes, StrictDashedRoute,
    Target, pattern,
};
pub use crate::tenancy::{
    ADMIN, Account, Filter, GLOBAL, Handle, Platform, Record, Repo, Scope, TENANT, Table, Tenant,
    Transaction, col,
};
pub use crate::web::{
    Action, Api, App, Button, Choice, Cookies, Field, FieldValue, Fields, Form, FormData, Guard,
    Html, Link, List, Listing, Member, NavItem, Next, Page, Path, Response, Session, SessionKey,
    Show,
};
pub use crate::{actions, choices, form, msg, pages, record, row, t, tn};
