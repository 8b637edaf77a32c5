//! Resources: the conventional REST routes of one controller.

use std::collections::HashMap;

use super::inflect::{dasherize, singularize, underscore};
use super::options::{Options, strings};
use super::pattern::ID_OR_UUID;
use super::{Connection, RouteBuilder, RouteScope, ScopeBuilder, Target};

/// The kind of [`RouteBuilder`] that `resources` returns.
///
/// | Key | Methods | Path | Action |
/// |---|---|---|---|
/// | `index` | GET | `/projects` | `index` |
/// | `create` | POST | `/projects` | `add` |
/// | `new`, with forms | GET | `/projects/new` | `add_form` |
/// | `edit`, with forms | GET | `/projects/{id}/edit` | `edit_form` |
/// | `view` | GET | `/projects/{id}` | `view` |
/// | `update` | PUT, PATCH | `/projects/{id}` | `edit` |
/// | `delete` | DELETE | `/projects/{id}` | `delete` |
#[derive(Debug, Default)]
pub struct Resource {
    controller: String,
    path: Option<String>,
    prefix: Option<String>,
    id: Option<String>,
    inflection: Inflection,
    forms: bool,
    only: Option<Vec<String>>,
    actions: HashMap<String, String>,
    map: Vec<Row>,
    children: RouteScope,
}

/// How a resource's path is made from its controller's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inflection {
    /// `/blog-posts`
    #[default]
    Dasherize,
    /// `/blog_posts`
    Underscore,
}

impl RouteBuilder<Resource> {
    /// Adds the pages that show the forms: `/new` and `/{id}/edit`. They take no extensions.
    pub fn with_forms(&mut self) -> &mut Self {
        self.kind.forms = true;
        self
    }

    /// Keeps only the routes with these keys.
    pub fn only(&mut self, keys: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        self.kind.only = Some(strings(keys));
        self
    }

    /// Sends the route with this key to another action.
    pub fn action(&mut self, key: &str, action: &str) -> &mut Self {
        self.kind.actions.insert(key.to_owned(), action.to_owned());
        self
    }

    /// Adds a GET route at the path `key`, or replaces the route with that key.
    pub fn map(&mut self, key: &str, action: &str) -> &mut Self {
        self.map_route(key, ["GET"], key, action)
    }

    /// Like [`map`](Self::map), with its own methods and path, such as `{id}/archive`.
    pub fn map_route(
        &mut self,
        key: &str,
        methods: impl IntoIterator<Item: AsRef<str>>,
        path: &str,
        action: &str,
    ) -> &mut Self {
        self.kind.map.push(Row::new(key, methods, path, action));
        self
    }

    /// Sets the pattern of `{id}`, which is otherwise digits or a UUID.
    pub fn id(&mut self, pattern: &str) -> &mut Self {
        self.kind.id = Some(pattern.to_owned());
        self
    }

    /// Chooses how the path is made from the controller's name.
    pub fn inflect(&mut self, inflection: Inflection) -> &mut Self {
        self.kind.inflection = inflection;
        self
    }

    /// Serves the resource under this path, instead of the one made from the name.
    pub fn path(&mut self, path: &str) -> &mut Self {
        self.kind.path = Some(path.to_owned());
        self
    }

    /// Gives the controller a prefix, inside the scope's. The path does not change.
    pub fn prefix(&mut self, prefix: &str) -> &mut Self {
        self.kind.prefix = Some(prefix.to_owned());
        self
    }

    /// Declares routes under one record: `/projects/{project_id}`. They inherit the enclosing
    /// scope's settings, not this resource's.
    pub fn nest(&mut self, routes: impl FnOnce(&mut RouteScope)) -> &mut Self {
        routes(&mut self.kind.children);
        self
    }

    /// The plain routes that this stands for in a scope with these defaults.
    pub(super) fn connections(&self, scope_defaults: &Target) -> Vec<RouteBuilder> {
        let resource = &self.kind;
        let mut target = Target::new().controller(&resource.controller);
        if let Some(prefix) = &resource.prefix {
            target = target.prefix(&scope_defaults.nested_prefix(prefix));
        }
        let mut shared = self.options.clone();
        shared.pass.get_or_insert_with(|| strings(["id"]));
        let id = resource.id.as_deref().unwrap_or(ID_OR_UUID);
        shared.patterns.entry("id".to_owned()).or_insert_with(|| id.to_owned());

        let connect = |row: Row| {
            let action = resource.actions.get(&row.key).unwrap_or(&row.action);
            let template = format!("{}/{}", resource.base(), row.path);
            let extensions = if row.is_form { Some(Vec::new()) } else { shared.extensions.clone() };
            RouteBuilder {
                kind: Connection { template, target: target.clone().action(action) },
                options: Options { methods: row.methods, extensions, ..shared.clone() },
            }
        };
        resource.rows().into_iter().map(connect).collect()
    }
}

impl Resource {
    pub(super) fn new(controller: &str) -> Self {
        Self { controller: controller.to_owned(), ..Self::default() }
    }

    /// The scope of the nested routes.
    pub(super) fn into_children(self) -> ScopeBuilder {
        let record = singularize(&underscore(&self.controller));
        let path = Some(format!("{}/{{{record}_id}}", self.base()));
        ScopeBuilder { path, routes: self.children, ..ScopeBuilder::default() }
    }

    fn base(&self) -> String {
        match (&self.path, self.inflection) {
            (Some(path), _) => format!("/{path}"),
            (None, Inflection::Dasherize) => format!("/{}", dasherize(&self.controller)),
            (None, Inflection::Underscore) => format!("/{}", underscore(&self.controller)),
        }
    }

    fn rows(&self) -> Vec<Row> {
        let form =
            |key, path, action| Row { is_form: true, ..Row::new(key, ["GET"], path, action) };
        let mut rows = vec![
            Row::new("index", ["GET"], "", "index"),
            Row::new("create", ["POST"], "", "add"),
            // Before `view`, whose id pattern might accept the word "new".
            form("new", "new", "add_form"),
            form("edit", "{id}/edit", "edit_form"),
            Row::new("view", ["GET"], "{id}", "view"),
            Row::new("update", ["PUT", "PATCH"], "{id}", "edit"),
            Row::new("delete", ["DELETE"], "{id}", "delete"),
        ];
        rows.retain(|row| self.forms || !row.is_form);
        for custom in &self.map {
            match rows.iter_mut().find(|row| row.key == custom.key) {
                Some(row) => row.clone_from(custom),
                None => rows.push(custom.clone()),
            }
        }
        rows.retain(|row| self.only.as_ref().is_none_or(|only| only.contains(&row.key)));
        rows
    }
}

#[derive(Clone, Debug)]
struct Row {
    key: String,
    methods: Vec<String>,
    path: String,
    action: String,
    is_form: bool,
}

impl Row {
    fn new(
        key: &str,
        methods: impl IntoIterator<Item: AsRef<str>>,
        path: &str,
        action: &str,
    ) -> Self {
        let (key, path, action) = (key.to_owned(), path.to_owned(), action.to_owned());
        Self { key, methods: strings(methods), path, action, is_form: false }
    }
}
