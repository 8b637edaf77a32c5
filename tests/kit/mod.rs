//! The kit's pages and web layer, through real HTTP.

pub mod fixture;

mod api;
mod errors;
mod forgery;
mod forms;
mod guards;
mod handoff;
mod hosts;
mod languages;
mod layers;
mod lists;
mod program;
mod routing;
mod sessions;
mod signup;
mod teams;
mod toolkit;
mod uploads;
mod users;
