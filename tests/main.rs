//! Every integration test, in one binary. They run on SQLite, or on PostgreSQL when
//! `TEST_DATABASE_URL` is set, each with a server and a database of its own.

#![allow(clippy::expect_used, clippy::unwrap_used)]

/// The product, compiled in so that tests can run it with a clock that they can move.
#[path = "../src/app/mod.rs"]
mod app;
mod support;

// Your tests.
mod product;

// The kit's tests. They bring their own tables and pages.
mod background;
mod isolation;
mod kit;
mod operations;
mod scaffold;
