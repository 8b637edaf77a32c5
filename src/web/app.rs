//! The description of a product: everything that a clone hands to the kit.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::LocalBoxFuture;
use include_dir::Dir;

use super::api::Resource;
use super::middleware::{Middleware, Next};
use super::{Action, FormData, NavItem, Page, Response, csrf};
use crate::error::Result;
use crate::identity::{self, Role};
use crate::jobs::{self, Job, JobContext, Jobs};
use crate::router::Routes;
use crate::tenancy::{Platform, Record, Schema, Table, Tenant};
use crate::{files, i18n, mail};

const SWEEP_EVERY: Duration = Duration::from_hours(1);

type Seed = Arc<dyn Fn(Platform, Tenant) -> LocalBoxFuture<'static, Result<()>> + Send + Sync>;

/// A product's tables, actions, routes, roles, jobs and files. Every method adds to it.
pub struct App {
    pub(crate) schema: Schema,
    pub(crate) actions: Vec<Action>,
    pub(crate) routes: Vec<fn(&mut Routes)>,
    pub(super) resources: Vec<Resource>,
    pub(super) middleware: Vec<(&'static str, Middleware)>,
    pub(crate) navigation: Vec<NavItem>,
    pub(crate) roles: Vec<Role>,
    pub(super) form_targets: Vec<&'static str>,
    pub(crate) jobs: Jobs,
    pub(crate) seeds: Vec<Seed>,
    pub(crate) assets: Vec<&'static Dir<'static>>,
    pub(crate) catalogues: Vec<&'static Dir<'static>>,
}

impl App {
    /// A product with nothing of its own yet.
    pub fn new() -> Self {
        Self {
            schema: Schema::new().tables(identity::TABLES).tables(&[&jobs::JOBS, &files::FILES]),
            actions: Vec::new(),
            routes: Vec::new(),
            resources: Vec::new(),
            middleware: vec![(
                "csrf",
                Arc::new(|page, next| Box::pin(csrf::middleware(page, next))),
            )],
            navigation: Vec::new(),
            form_targets: Vec::new(),
            roles: vec![Role::OWNER, Role::ADMIN, Role::MEMBER],
            jobs: mail::register(files::register(Jobs::new())).sweep(
                "identity",
                SWEEP_EVERY,
                identity::sweep,
            ),
            seeds: Vec::new(),
            assets: vec![&super::assets::KIT],
            catalogues: vec![&i18n::KIT_CATALOGUES],
        }
    }

    /// Adds whatever a module brings, such as the kit's pages.
    pub fn mount(self, module: fn(Self) -> Self) -> Self {
        module(self)
    }

    /// Adds a folder of migrations.
    pub fn migrations(self, folder: &'static Dir<'static>) -> Self {
        Self { schema: self.schema.migrations(folder), ..self }
    }

    /// Declares a table. Start-up refuses a database that has an undeclared one.
    pub fn table(self, table: &'static Table) -> Self {
        Self { schema: self.schema.tables(&[table]), ..self }
    }

    /// Registers a controller's actions.
    pub fn actions(mut self, actions: &[Action]) -> Self {
        self.actions.extend(actions);
        self.actions.extend(actions.iter().filter_map(Action::twin));
        self
    }

    /// Registers an API controller that sends rows of `T` and accepts the form `F`, as the OpenAPI
    /// document will say. Its actions know their caller by a token, and answer errors as JSON.
    pub fn api<T: Record, F: FormData>(mut self, actions: &[Action]) -> Self {
        self.resources.push(Resource::of::<T, F>(actions.iter().map(Action::target).collect()));
        self.actions.extend(actions.iter().map(|action| action.api()));
        self
    }

    /// Adds a route table.
    pub fn routes(mut self, draw: fn(&mut Routes)) -> Self {
        self.routes.push(draw);
        self
    }

    /// Registers middleware under a name that scopes and routes can apply.
    pub fn middleware<F>(mut self, name: &'static str, run: fn(Page, Next) -> F) -> Self
    where
        F: Future<Output = Result<Response>> + 'static,
    {
        self.middleware.push((name, Arc::new(move |page, next| Box::pin(run(page, next)))));
        self
    }

    /// Adds entries to the navigation. Each shows in its action's context, to those who may run it.
    pub fn navigation(mut self, items: &[NavItem]) -> Self {
        self.navigation.extend(items.iter().flat_map(|item| [Some(*item), item.twin()]).flatten());
        self
    }

    /// Sets the roles that members can have, in the order in which forms offer them.
    pub fn roles(mut self, roles: &[Role]) -> Self {
        self.roles = roles.to_vec();
        self
    }

    /// Lets forms lead to another site, such as `https://pay.example.com`. The content security
    /// policy otherwise blocks that, even by way of a redirect.
    pub fn allow_forms_to(mut self, origin: &'static str) -> Self {
        self.form_targets.push(origin);
        self
    }

    /// Registers a kind of job.
    pub fn job<J: Job>(self) -> Self {
        Self { jobs: self.jobs.register::<J>(), ..self }
    }

    /// Adds work that every instance runs as the platform, at start and then `every` so often.
    pub fn sweep<F>(self, name: &'static str, every: Duration, run: fn(JobContext) -> F) -> Self
    where
        F: Future<Output = Result<()>> + 'static,
    {
        Self { jobs: self.jobs.sweep(name, every, run), ..self }
    }

    /// Adds demo data. The `seed` command runs this once for each demo account that it makes.
    pub fn seed<F>(mut self, fill: fn(Platform, Tenant) -> F) -> Self
    where
        F: Future<Output = Result<()>> + 'static,
    {
        self.seeds.push(Arc::new(move |platform, tenant| Box::pin(fill(platform, tenant))));
        self
    }

    /// Adds a folder of files to serve under `/static`. They replace the kit's of the same name.
    pub fn assets(mut self, folder: &'static Dir<'static>) -> Self {
        self.assets.push(folder);
        self
    }

    /// Adds a folder of `.po` catalogues. Their translations replace the kit's.
    pub fn catalogues(mut self, folder: &'static Dir<'static>) -> Self {
        self.catalogues.push(folder);
        self
    }
}

impl Default for App {
    fn default() -> Self {
        Self::new()
    }
}
