//! Your product's tests.

/// The actions that need no login. A test fails on any other, so that none is open by accident.
pub const PUBLIC_ACTIONS: &[&str] = &["Landing::index"];
