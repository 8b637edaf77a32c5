//! `generate`: the files of a new resource or migration. Their text is in `templates/generator/`.

use askama::Template;

use super::code::Code;
use super::field::Type;
use super::name::{self, Name};
use super::plan::Plan;
use super::resource::{Request, Resource};
use super::{migrations, table, wiring};
use crate::error::{Error, Result};
use crate::pages;
use crate::router::Routes;
use crate::tenancy::{ADMIN, Scope, TENANT};

/// A file name has to fit in 255 bytes.
const MAX_MIGRATION_NAME: usize = 200;

macro_rules! templates {
    ($($template:ident = $path:literal;)+) => {$(
        #[derive(Template)]
        #[template(path = $path, config = "templates/generator/askama.toml")]
        struct $template<'a> {
            r: &'a Resource,
        }
    )+};
}

templates! {
    Module = "mod.rs.txt";
    Controller = "controller.rs.txt";
    ApiController = "api.rs.txt";
    IndexPage = "index.html.txt";
    ViewPage = "view.html.txt";
    FormPage = "form.html.txt";
    Tests = "tests.rs.txt";
}

pub fn resource(plan: &mut Plan, request: &Request) -> Result<()> {
    let r = &Resource::new(plan, request)?;
    let (name, module) = (&r.this.name, &r.this.name.many);
    check_free(plan, r)?;
    check_tests_can_create(plan, r)?;

    migrations::add(plan, &format!("create_{module}"), &table::sql(r))?;
    plan.create(&format!("src/app/{module}/mod.rs"), &Module { r }.render()?)?;
    plan.create(&format!("src/app/{module}/controller.rs"), &Controller { r }.render()?)?;
    if r.api {
        plan.create(&format!("src/app/{module}/api.rs"), &ApiController { r }.render()?)?;
    }
    plan.create(&format!("templates/app/{module}/index.html"), &IndexPage { r }.render()?)?;
    plan.create(&format!("templates/app/{module}/view.html"), &ViewPage { r }.render()?)?;
    plan.create(&format!("templates/app/{module}/form.html"), &FormPage { r }.render()?)?;
    plan.create(&format!("tests/product/{module}.rs"), &Tests { r }.render()?)?;
    wiring::connect(plan, r)?;

    let place = match &r.parent {
        Some(parent) => format!("on each {}'s page", parent.target.name.singular()),
        None if r.this.scope == Scope::Global => format!("at {} on the admin host", name.path()),
        None => format!("at {} on an account's host", name.path()),
    };
    plan.note(format!("`cargo run` migrates the database. Find the {} {place}.", name.plural()));
    Ok(())
}

pub fn migration(plan: &mut Plan, typed: &str) -> Result<()> {
    let name = name::words(typed)?;
    if name.len() > MAX_MIGRATION_NAME {
        return Err(Error::invalid(format!("name it in at most {MAX_MIGRATION_NAME} characters.")));
    }
    let path = migrations::add(plan, &name, &format!("-- {}.", name::label(&name)))?;
    plan.note(format!("Write the SQL in {path} before the next `cargo run`, which applies it."));
    Ok(())
}

/// Refuses a name whose table, folder or path is in use.
fn check_free(plan: &Plan, resource: &Resource) -> Result<()> {
    let (name, module) = (&resource.this.name, &resource.this.name.many);
    let taken = |what: String| Err(Error::invalid(format!("{what}. Choose another name.")));
    if let Some(migration) = migrations::tables(plan)?.get(module) {
        return taken(format!("the table `{module}` exists, made by {migration}"));
    }
    for path in ["src/app/{}", "src/app/{}.rs", "templates/app/{}", "tests/product/{}"] {
        let path = path.replace("{}", module);
        if !plan.files(&path)?.is_empty() {
            return taken(format!("{path} exists, and is never overwritten"));
        }
    }
    let routes = Code::new(plan.read(wiring::ROUTES)?)?;
    let path = if resource.parent.is_some() { "$^".to_owned() } else { name.path() + r#"["/]"# };
    let mention = format!(r#""{}(?:"|::)|"{path}"#, name.controller());
    if let Some(route) = routes.find(&mention, &routes.all())?.first() {
        return taken(format!("{} already has a route with {}", wiring::ROUTES, &route[0]));
    }
    match kit_route(name, resource)? {
        Some(route) => taken(format!("the kit's own pages have the route {route}")),
        None => Ok(()),
    }
}

/// A route of the kit's with the resource's controller or path, on a host that would serve both.
fn kit_route(name: &Name, resource: &Resource) -> Result<Option<String>> {
    let mut routes = Routes::new();
    routes.context(TENANT, pages::tenant_routes);
    if resource.this.has_admin_pages() {
        routes.context(ADMIN, pages::admin_routes);
    }
    let router = routes.build()?;
    let (folder, controller) = (name.path() + "/", name.controller() + "::");
    let clash = router.contexts().iter().flat_map(|table| table.routes()).find(|route| {
        (resource.parent.is_none() && format!("{}/", route.template()).starts_with(&folder))
            || route.target().is_some_and(|target| target.starts_with(&controller))
    });
    Ok(clash.map(ToString::to_string))
}

/// The new tests make the rows that a row needs with those resources' own `create`.
fn check_tests_can_create(plan: &Plan, resource: &Resource) -> Result<()> {
    for needed in resource.prerequisites() {
        let path = format!("tests/product/{}.rs", needed.target.name.many);
        if !plan.read_if_there(&path)?.is_some_and(|tests| tests.contains("pub async fn create(")) {
            return Err(Error::invalid(format!(
                "the new tests have to make a {}, but {path} has no \
                 `pub async fn create(cast: &Cast, user: &Browser) -> Visit`. Add one.",
                needed.target.name.singular()
            )));
        }
    }
    Ok(())
}

/// The call that translates a text. The templates cannot spell it out, or extraction would take
/// their placeholders for texts of the kit's.
fn t(text: impl AsRef<str>) -> String {
    format!("t!({:?})", text.as_ref())
}
