//! Your product's tests.
