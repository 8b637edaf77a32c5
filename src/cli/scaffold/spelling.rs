//! The pieces of Rust and of markup that the generator's templates are filled with.

use std::collections::BTreeMap;

use super::field::{Field, Type};
use super::known::Known;
use super::name::{Name, label};
use super::reserved::in_rust;
use super::resource::{Reference, Resource};
use crate::router::inflect::camelize;
use crate::tenancy::Scope;

/// How many fields a list shows besides the title.
const LISTED_FIELDS: usize = 3;

impl Resource {
    /// The line that opens its module.
    pub fn summary(&self) -> String {
        let rule = match (&self.parent, self.this.scope) {
            (Some(parent), _) if self.this.through => {
                format!("each belongs to whoever owns its {}", parent.target.name.singular())
            }
            (_, Scope::Tenant) => "each account has its own".into(),
            (_, Scope::Mixed) => "each account has its own, and sees the platform's too".into(),
            (_, Scope::Shared) => "every account reads them all, and writes its own".into(),
            (_, Scope::Global) => "the platform writes them, and every account reads them".into(),
            (_, Scope::NoScope) => "every account reads and writes them all".into(),
        };
        format!("{}: {rule}.", self.this.name.heading())
    }

    /// What handlers call their handle, and its type. A `Handle` is that of whichever host it is.
    pub fn handle(&self) -> (&str, &str) {
        if self.this.has_admin_pages() { ("db", "Handle") } else { ("tenant", "Tenant") }
    }

    /// What serves the actions that read, and those that write, on a second host.
    pub fn second_host(&self) -> (&str, &str) {
        match self.this.scope {
            Scope::Mixed => (".also_in(ADMIN)", ".also_in(ADMIN)"),
            Scope::Global => (".also_in(TENANT)", ""),
            _ => ("", ""),
        }
    }

    /// The parameter of a handler for one row.
    pub fn path_parameter(&self) -> &str {
        if self.parent.is_some() { "ids: Path<(Id, Id)>" } else { "id: Path<Id>" }
    }

    /// The parameter, after a comma, of a handler for all of a parent's rows.
    pub fn parent_parameter(&self) -> String {
        self.parent.iter().map(|parent| format!(", {}: Path<Id>", parent.column)).collect()
    }

    /// The repository in which a handler looks for one row.
    pub fn rows(&self, db: &str) -> String {
        match (&self.parent, self.this.name.model()) {
            (Some(_), model) => format!("{model}::under(&{db}, ids.0)"),
            (None, model) => format!("{db}.repo::<{model}>()"),
        }
    }

    /// The statement that finds the row of the path.
    pub fn find(&self, db: &str, method: &str) -> String {
        format!("let {} = {}.{method}({}).await?;", self.row, self.rows(db), self.id())
    }

    pub fn delete(&self, db: &str) -> String {
        format!("{}.delete({}).await?;", self.rows(db), self.id())
    }

    fn id(&self) -> &str {
        if self.parent.is_some() { "ids.1" } else { "*id" }
    }

    /// The statement that finds the parent. Only its owner can add a row that is owned through it.
    pub fn find_parent(&self, db: &str, adding: bool) -> String {
        let method = if adding && self.this.through { "find_writable" } else { "find" };
        let statement = |Reference { row, column, target, .. }: &Reference| {
            format!(
                "let {row} = {db}.repo::<{}>().{method}(*{column}).await?;",
                target.name.model()
            )
        };
        self.parent.iter().map(statement).collect()
    }

    /// The condition for showing the button that adds a row, unless everyone may.
    pub fn may_add(&self) -> Option<String> {
        match &self.parent {
            _ if self.this.scope == Scope::Global => Some("page.context() == ADMIN".into()),
            Some(parent) if self.this.through && parent.target.scope != Scope::Tenant => {
                Some(format!("{}.writable", parent.row))
            }
            _ => None,
        }
    }

    /// The `use` lines for other resources' items.
    pub fn imports(&self, file: &str) -> Vec<String> {
        let mut items = BTreeMap::<_, Vec<_>>::new();
        if let Some(parent) = &self.parent {
            let name = &parent.target.name;
            match file {
                "mod" if !self.this.through => {}
                "mod" => items.entry(&name.many).or_default().push(name.constant()),
                _ => items.entry(&name.many).or_default().push(name.model()),
            }
        }
        for to in self.references.iter().filter(|to| !to.is_file && file != "api") {
            let (name, model) = (&to.target.name, to.target.name.model());
            if *name != self.this.name && !items.get(&name.many).is_some_and(|m| m.contains(&model))
            {
                items.entry(&name.many).or_default().push(model);
            }
        }
        let line = |(module, items): (_, Vec<String>)| match &items[..] {
            [item] => format!("use crate::app::{module}::{item};"),
            _ => format!("use crate::app::{module}::{{{}}};", items.join(", ")),
        };
        items.into_iter().map(line).collect()
    }

    /// The form's declaration of a field.
    pub fn control(&self, field: &Field) -> String {
        let (control, options) = match (&field.kind, self.reference(field)) {
            (Type::String, _) => ("text", String::new()),
            (Type::Text, _) => ("textarea", String::new()),
            (Type::Int | Type::Decimal, _) => ("number", String::new()),
            (Type::Bool, _) => ("checkbox", String::new()),
            (Type::Date, _) => ("date", String::new()),
            (Type::DateTime, _) => ("datetime", String::new()),
            (Type::Enum(_), _) => {
                ("select", format!(".choices({}::CHOICES)", field.enum_name(&self.this.name)))
            }
            (Type::Ref(_), Some(Reference { target, .. })) => {
                ("select", format!(".of::<{}>({:?})", target.name.model(), target.title.column))
            }
            (Type::Ref(_) | Type::File, _) => ("file", String::new()),
        };
        // `unique()` looks at all of an account's rows, and this key is for one parent's.
        let unique = if field.unique && !self.this.through { ".unique()" } else { "" };
        format!("Field::{control}(t!({:?})){options}{unique}", field.label())
    }

    /// The arguments of `page.listing(..)` that follow it.
    pub fn list_options(&self) -> String {
        let is_text = |field: &&Field| matches!(field.kind, Type::String | Type::Text);
        let searched = Vec::from_iter(self.fields.iter().filter(is_text).map(Field::column));
        let mut sortable = vec![self.this.title.column.clone()];
        sortable.extend(self.listed().iter().filter(|f| !f.is_reference()).map(|f| f.column()));
        sortable.extend(self.shows_created().then(|| "created_at".to_owned()));
        let search =
            if searched.is_empty() { String::new() } else { format!(".search(&{searched:?})") };
        format!("{search}.sortable(&{sortable:?})")
    }

    /// The fields that a row's page shows under its title.
    pub fn details(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.column() != self.this.title.column)
    }

    /// Those of them that the list shows.
    pub fn listed(&self) -> Vec<&Field> {
        let is_short = |field: &&Field| !matches!(field.kind, Type::Text | Type::File);
        self.details().filter(is_short).take(LISTED_FIELDS).collect()
    }

    pub fn listed_references(&self) -> Vec<&Reference> {
        self.listed().into_iter().filter_map(|field| self.reference(field)).collect()
    }

    pub fn files(&self) -> impl Iterator<Item = &Reference> {
        self.references.iter().filter(|to| to.is_file)
    }

    /// Whether the time of creation is not the title already.
    pub fn shows_created(&self) -> bool {
        self.this.title.column != "created_at"
    }

    pub fn title_label(&self) -> String {
        if self.shows_created() { label(&self.this.title.column) } else { "Created".into() }
    }

    /// A link to an action on the row in hand.
    pub fn link(&self, action: &str) -> String {
        self.this.link(action, &self.row)
    }

    /// The markup for a field's value, in the list or on the row's own page.
    pub fn value(&self, field: &Field, in_list: bool) -> String {
        let Some(to) = self.reference(field) else {
            return format!("{{{{ {}.{}.show() }}}}", self.row, field.column());
        };
        let (row, title) = (&to.row, to.target.title_of(&to.row));
        let source = if in_list { format!("self.{row}_of({})", self.row) } else { row.clone() };
        // The admin host cannot link to a page that only tenants have.
        let reachable = to.target.has_admin_pages() || !self.this.has_admin_pages();
        let link = match to.is_file {
            true => Some(self.link(&to.download().to_uppercase())),
            false => (reachable && !in_list).then(|| to.link()),
        };
        let title = format!("{{{{ {title} }}}}");
        let shown =
            link.map_or(title.clone(), |link| format!("<a href=\"{{{{ {link} }}}}\">{title}</a>"));
        format!("{{% if let Some({row}) = {source} %}}{shown}{{% else %}}–{{% endif %}}")
    }

    pub fn reference(&self, field: &Field) -> Option<&Reference> {
        self.references.iter().find(|to| to.column == field.column())
    }
}

impl Known {
    /// A link to an action on the row in a variable.
    fn link(&self, action: &str, row: &str) -> String {
        let parent = self.parent_column.iter().map(|column| format!(".with({row}.{column})"));
        format!("{action}{}.with({row}.id)", String::from_iter(parent))
    }

    /// The title of the row in a variable.
    pub fn title_of(&self, row: &str) -> String {
        format!("{row}.{}{}", self.title.column, if self.title.is_text { "" } else { ".show()" })
    }
}

impl Reference {
    /// A link to the page of the row that it points at.
    pub fn link(&self) -> String {
        self.target.link(&format!("crate::app::{}::VIEW", self.target.name.many), &self.row)
    }

    /// The handler that sends a file.
    pub fn download(&self) -> String {
        format!("download_{}", self.column.trim_end_matches("_id"))
    }

    /// The end of that handler's path.
    pub fn segment(&self) -> String {
        let name = self.column.trim_end_matches("_id").replace('_', "-");
        if name == "edit" { "edit-file".into() } else { name }
    }
}

impl Field {
    pub fn rust_name(&self) -> String {
        in_rust(&self.column())
    }

    pub fn rust_type(&self, resource: &Name) -> String {
        let plain = match self.kind {
            Type::String | Type::Text => "String",
            Type::Int => "i64",
            Type::Decimal => "Decimal",
            Type::Bool => "bool",
            Type::Date => "Date",
            Type::DateTime => "Timestamp",
            Type::Enum(_) => &self.enum_name(resource),
            Type::Ref(_) | Type::File => "Id",
        };
        if self.optional { format!("Option<{plain}>") } else { plain.to_owned() }
    }

    pub fn enum_name(&self, resource: &Name) -> String {
        resource.model() + &camelize(&self.name)
    }
}
