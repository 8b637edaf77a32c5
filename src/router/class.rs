//! Route classes: how a value is spelled in a URL, against how the application spells it.

use std::borrow::Cow;
use std::fmt::Debug;

use super::inflect::{camelize, camelize_at, dasherize, underscore, variable};

/// Converts a route's values between their two spellings.
///
/// `name` is `controller`, `action`, `plugin`, `prefix` or a param's name. Both methods leave
/// the value alone unless overridden.
pub trait RouteClass: Debug + Send + Sync + 'static {
    /// The application's spelling of a value. Returning `None` for a value from the path refuses
    /// it, so that matching goes on to the next route.
    fn parse<'v>(&self, name: &str, value: &'v str) -> Option<Cow<'v, str>> {
        let _ = name;
        Some(value.into())
    }

    /// The URL's spelling of a value.
    fn generate<'v>(&self, name: &str, value: &'v str) -> Cow<'v, str> {
        let _ = name;
        value.into()
    }
}

/// Converts nothing: `/BlogPosts/viewAll`. Routes start out like this.
#[derive(Clone, Copy, Debug)]
pub struct PlainRoute;

impl RouteClass for PlainRoute {}

/// Underscores controllers and plugins: `/blog_posts/viewAll` is `BlogPosts::viewAll`.
#[derive(Clone, Copy, Debug)]
pub struct InflectedRoute;

impl RouteClass for InflectedRoute {
    fn parse<'v>(&self, name: &str, value: &'v str) -> Option<Cow<'v, str>> {
        Some(match name {
            "controller" => camelize(value).into(),
            "plugin" => camelize_plugin(value, &['_', ' ']).into(),
            _ => value.into(),
        })
    }

    fn generate<'v>(&self, name: &str, value: &'v str) -> Cow<'v, str> {
        match name {
            "controller" | "plugin" => underscore(value).into(),
            _ => value.into(),
        }
    }
}

/// Dashes controllers, plugins and actions: `/blog-posts/view-all` is `BlogPosts::viewAll`.
#[derive(Clone, Copy, Debug)]
pub struct DashedRoute;

impl RouteClass for DashedRoute {
    fn parse<'v>(&self, name: &str, value: &'v str) -> Option<Cow<'v, str>> {
        Some(match name {
            "controller" => camelize_at(value, &['-', ' ']).into(),
            "plugin" => camelize_plugin(value, &['-', '_', ' ']).into(),
            "action" => variable(value).into(),
            _ => value.into(),
        })
    }

    fn generate<'v>(&self, name: &str, value: &'v str) -> Cow<'v, str> {
        match name {
            "controller" | "plugin" | "action" => dasherize(value).into(),
            _ => value.into(),
        }
    }
}

/// [`DashedRoute`] for Rust: `/blog-posts/view-all` is `BlogPosts::view_all`, and no other
/// spelling (`/BlogPosts/view_all`) matches.
#[derive(Clone, Copy, Debug)]
pub struct StrictDashedRoute;

impl RouteClass for StrictDashedRoute {
    fn parse<'v>(&self, name: &str, value: &'v str) -> Option<Cow<'v, str>> {
        let parsed = match name {
            "action" => underscore(value).into(),
            _ => DashedRoute.parse(name, value)?,
        };
        (self.generate(name, &parsed) == value).then_some(parsed)
    }

    fn generate<'v>(&self, name: &str, value: &'v str) -> Cow<'v, str> {
        DashedRoute.generate(name, value)
    }
}

fn camelize_plugin(plugin: &str, delimiters: &[char]) -> String {
    plugin.split('/').map(|part| camelize_at(part, delimiters)).collect::<Vec<_>>().join("/")
}
