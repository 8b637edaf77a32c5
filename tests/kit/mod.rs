//! The kit's pages and web layer, through real HTTP.

pub mod fixture;

mod signup;
mod teams;
mod users;
