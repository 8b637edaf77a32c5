//! `routes`: the route table, and what it makes of one URL or target.

use std::sync::Arc;

use clap::{Args, Subcommand};

use super::say;
use crate::config::{Config, normalize_host};
use crate::error::{Error, Result};
use crate::router::{self, Request, RouteTable};
use crate::tenancy::{GLOBAL, Host, TENANT};
use crate::web::{App, RouteSummary, Routing, Site};

#[derive(Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Arguments {
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Show where a URL leads. A bare path is tried in every context
    Check {
        url: String,
        #[arg(long, default_value = "GET")]
        method: String,
    },
    /// Build the URL of a target, such as Projects::view, or of a route's name
    Generate {
        target: String,
        /// Placeholders as NAME=VALUE, also tenant=LABEL and ext=csv; other values are passed arguments
        values: Vec<String>,
    },
}

pub fn run(arguments: Arguments, app: &App) -> Result<()> {
    let site = Site::new(app, Arc::new(Config::load()?))?;
    site.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    match arguments.command {
        None if arguments.json => say(serde_json::to_string_pretty(&site.routes())?),
        None => say(table(&site.routes())),
        Some(Command::Check { url, method }) => {
            say(check(&site, url.trim(), &method.to_uppercase())?)
        }
        Some(Command::Generate { target, values }) => say(generate(&site, &target, &values)?),
    }
    Ok(())
}

const HEADINGS: [&str; 7] = ["CONTEXT", "METHODS", "PATH", "NAME", "TARGET", "GUARD", "MIDDLEWARE"];

fn cells(route: &RouteSummary) -> [String; 7] {
    [
        route.context.clone(),
        route.methods.join(","),
        route.path.clone(),
        route.name.clone().unwrap_or_default(),
        route.target.clone(),
        format!("{}{}", route.guard, if route.api { " by token" } else { "" }),
        route.middleware.join(","),
    ]
}

fn table(routes: &[RouteSummary]) -> String {
    let rows: Vec<_> =
        [HEADINGS.map(String::from)].into_iter().chain(routes.iter().map(cells)).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; 7] = std::array::from_fn(width);
    let line = |row: &[String; 7]| {
        let padded: String =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        padded.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn check(site: &Site, typed: &str, method: &str) -> Result<String> {
    let config = site.config();
    let (base, host_given) =
        (url::Url::parse(&config.app_url.to_string())?, !typed.starts_with('/'));
    let full =
        if host_given && !typed.contains("://") { format!("//{typed}") } else { typed.to_owned() };
    let url = base
        .join(&full)
        .map_err(|error| Error::internal(format!("{typed} is not a URL: {error}")))?;
    let host = url.host_str().and_then(normalize_host).unwrap_or_default();
    let contexts: Vec<&str> = match Host::of(&host, config) {
        _ if !host_given => {
            site.directory.router.contexts().iter().map(RouteTable::context).collect()
        }
        Host::Context(name) => vec![name],
        Host::Label(_) | Host::Domain(_) => vec![TENANT],
        Host::Bare => vec![GLOBAL],
        Host::Unknown => return Err(Error::internal(format!("{host} is not a host of this app"))),
    };

    let request = Request::new(method, url.path()).with_query(url.query().unwrap_or_default());
    let (mut matches, mut hints) = (Vec::new(), Vec::new());
    for context in contexts {
        match site.route(context, request.at(site.router_origin(&host))) {
            Ok(Routing::Action(found, endpoint)) => {
                let route = RouteSummary::new(context, found.route(), Some(endpoint));
                let params: Vec<_> =
                    found.params().map(|(name, value)| format!("{name}={value}")).collect();
                let values = [
                    ("PARAMS", params.join(" ")),
                    ("ARGS", found.args().collect::<Vec<_>>().join(" ")),
                    ("EXTENSION", found.extension().unwrap_or_default().to_owned()),
                ];
                let facts = HEADINGS
                    .into_iter()
                    .zip(cells(&route))
                    .chain(values)
                    .filter(|fact| !fact.1.is_empty());
                matches.push(
                    facts
                        .map(|(name, fact)| format!("{:12}{fact}\n", name.to_lowercase()))
                        .collect(),
                );
            }
            Ok(Routing::Redirect { status, location }) => {
                matches.push(format!(
                    "{:12}{context}\n{:12}{status} {location}\n",
                    "context", "redirect"
                ));
            }
            Ok(Routing::WrongMethod(allowed)) => {
                hints.insert(0, format!("{context}: it answers only {allowed}"))
            }
            Err(_) => hints.extend(
                site.nearest_routes(context, url.path())
                    .iter()
                    .map(|near| format!("{context}: {near}")),
            ),
        }
    }
    if matches.is_empty() {
        return Err(Error::internal(format!(
            "no route matches {method} {typed}. The nearest:\n  {}",
            hints.join("\n  ")
        )));
    }
    Ok(matches.join("\n").trim_end().to_owned())
}

/// One line for each context that has the target. Without `tenant=`, a tenant's URL is only a path.
fn generate(site: &Site, target: &str, values: &[String]) -> Result<String> {
    let mut url =
        if target.contains("::") { router::Url::to(target) } else { router::Url::named(target) };
    let mut tenant = None;
    for value in values {
        match value.split_once('=') {
            Some(("tenant", label)) => tenant = Some(label.to_owned()),
            Some(("ext", extension)) => url = url.extension(extension),
            Some((name, value)) => url = url.param(name, value),
            None => url = url.arg(value),
        }
    }
    let mut urls = Vec::new();
    let mut failure =
        Error::internal(format!("there is no action or route named {target}; `routes` lists them"));
    for table in site.directory.router.contexts() {
        let mut url = match site.directory.endpoint(table.context(), target) {
            Ok(endpoint) => url.clone().method(endpoint.action.method()),
            Err(_) if table.named(target).is_some() => url.clone(),
            Err(_) => continue,
        };
        let origin = site.origin(table.context(), tenant.as_ref()).ok();
        if let Some(origin) = &origin {
            url = url.origin(site.router_origin(&origin.host)).full();
        }
        let mut written = String::new();
        let has_own_route = site
            .directory
            .endpoint(table.context(), target)
            .is_ok_and(|to| !to.routes.is_fallback());
        match table.write_url(&mut written, &url) {
            Ok(route) if route.is_fallback() && has_own_route => {
                let templates =
                    table.routes().iter().filter(|route| route.target().as_deref() == Some(target));
                let templates: Vec<_> = templates.map(|route| route.template()).collect();
                failure =
                    Error::internal(format!("these values do not fit {}", templates.join(" or ")));
            }
            Ok(_) => urls.push(written),
            Err(error) => failure = error.into(),
        }
    }
    if urls.is_empty() { Err(failure) } else { Ok(urls.join("\n")) }
}
