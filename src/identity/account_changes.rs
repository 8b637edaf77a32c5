//! Account lifecycle.
