//! Your product. This folder, `templates/app/`, `static/app/`, `locales/app/`, `migrations/` and
//! `tests/product/` are yours; leave the rest to the kit, and merging its updates stays easy.

mod announcements;
mod comments;
mod glossary_entries;
mod home;
mod labels;
mod navigation;
mod playbooks;
mod projects;
mod routes;
mod sample;
mod tasks;

use tenantry::prelude::*;

static MIGRATIONS: Dir = include_dir!("$CARGO_MANIFEST_DIR/migrations");
static ASSETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/static/app");
static CATALOGUES: Dir = include_dir!("$CARGO_MANIFEST_DIR/locales/app");

/// The roles that members can have. Add your own with `Role::new`, and name one as an action's guard.
const ROLES: &[Role] = &[Role::OWNER, Role::ADMIN, Role::MEMBER];

/// Everything that the kit needs to know about the product.
pub fn app() -> App {
    App::new()
        .migrations(&MIGRATIONS)
        .assets(&ASSETS)
        .catalogues(&CATALOGUES)
        .roles(ROLES)
        .routes(routes::draw)
        .mount(pages::register)
        .navigation(navigation::NAVIGATION)
        .mount(home::register)
        .mount(labels::register)
        .mount(projects::register)
        .mount(tasks::register)
        .mount(comments::register)
        .mount(playbooks::register)
        .mount(announcements::register)
        .mount(glossary_entries::register)
        .mount(sample::register)
}
