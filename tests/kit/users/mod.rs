//! Account security.
