//! Custom domains.
