//! The people whom a resource's tests need.
