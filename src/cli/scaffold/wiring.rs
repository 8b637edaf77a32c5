//! Joining a new resource to the files that are already there. An edit that finds no place for
//! itself fails the plan, and says what it was looking for.

use std::ops::Range;

use super::code::Code;
use super::known::Known;
use super::plan::Plan;
use super::resource::Resource;
use crate::error::{Error, Result};
use crate::tenancy::Scope;

pub const APP: &str = "src/app/mod.rs";
pub const ROUTES: &str = "src/app/routes.rs";
pub const NAVIGATION: &str = "src/app/navigation.rs";
pub const TESTS: &str = "tests/product/mod.rs";

/// The opening of the navigation's list.
pub const NAVIGATION_LIST: &str = r"NAVIGATION\s*:[^=]*=\s*&\[";
/// The opening of a closure's block, with its parameter.
const CLOSURE: &str = r"\s*(?:move\s*)?\|\s*(\w+)[^|]*\|\s*\{";

pub fn connect(plan: &mut Plan, resource: &Resource) -> Result<()> {
    let module = &resource.this.name.many;
    plan.edit(APP, |text| mount(&declare(APP, text, module)?, module))?;
    plan.edit(TESTS, |text| declare(TESTS, text, module))?;
    plan.edit(ROUTES, |text| routes(text, resource))?;
    match &resource.parent {
        Some(parent) => link_from(plan, &parent.target, resource),
        None => plan.edit(NAVIGATION, |text| navigation(text, resource)),
    }
}

fn no_place(file: &str, wanted: &str) -> Error {
    Error::invalid(format!("{file} has to be edited, but has no {wanted}. Put one back."))
}

fn declare(file: &str, text: String, module: &str) -> Result<String> {
    let code = Code::new(text)?;
    let modules = code.find(r"(?m)^(?:pub\S* )?mod (\w+);", &code.all())?;
    if modules.iter().any(|declared| declared[1] == *module) {
        return Err(Error::invalid(format!("{file} already has a module `{module}`.")));
    }
    let end = code.text.trim_end().len();
    Ok(match modules.last().map(|last| code.line_end(last.get_match().end())) {
        Some(at) => code.with(at..at, &format!("\nmod {module};")),
        None => code.with(end..end, &format!("\n\nmod {module};")),
    })
}

fn mount(text: &str, module: &str) -> Result<String> {
    let code = Code::new(text.to_owned())?;
    let missing = || no_place(APP, "`.mount(..)` in `fn app()`");
    let app = code.find(r"fn app\([^{]*\{", &code.all())?.pop().ok_or_else(missing)?;
    let last = code.find(r"\.mount\(", &code.inside(&app))?.pop().ok_or_else(missing)?;
    let at = code.line_end((code.inside(&last).end + 1).min(code.text.len()));
    let indent = code.indent_at(last.get_match().start());
    Ok(code.with(at..at, &format!("\n{indent}.mount({module}::register)")))
}

fn navigation(text: String, resource: &Resource) -> Result<String> {
    let code = Code::new(text)?;
    let list = code.find(NAVIGATION_LIST, &code.all())?.pop();
    let list = code.inside(&list.ok_or_else(|| no_place(NAVIGATION, "`NAVIGATION = &[..]`"))?);
    let end = code.items(&list, b',').pop().map(|last| last.end);
    if let Some(end) = end.filter(|&end| !code.text[..end].ends_with(',')) {
        return navigation(code.with(end..end, ","), resource);
    }
    let name = &resource.this.name;
    let entry = format!("NavItem::new(msg!({:?}), super::{}::INDEX),", name.heading(), name.many);
    Ok(code.with_lines(&list, end, &entry))
}

/// Ends the parent's page with a button that leads to its new children.
fn link_from(plan: &mut Plan, parent: &Known, resource: &Resource) -> Result<()> {
    let (name, model) = (&resource.this.name, parent.name.model());
    let controller = format!("src/app/{}/controller.rs", parent.name.many);
    let code = Code::new(plan.read(&controller)?)?;
    let view = code.find(&format!(r"struct View\s*\{{[^}}]*?(\w+): {model}\b"), &code.all())?.pop();
    let view =
        view.ok_or_else(|| no_place(&controller, &format!("`struct View` with a {model}")))?;

    let (row, module, heading) = (&view[1], &name.many, name.heading());
    let mut link = format!(
        "<p><a class=\"button\" href=\"{{{{ crate::app::{module}::INDEX.with({row}.id) }}}}\">\
         {{{{ t!({heading:?}) }}}}</a></p>\n"
    );
    if parent.has_admin_pages() && !resource.this.has_admin_pages() {
        link = format!("{{%- if page.context() == TENANT %}}\n{link}{{%- endif %}}\n");
    }
    let template = format!("templates/app/{}/view.html", parent.name.many);
    plan.edit(&template, |mut text| {
        let end = text.rfind("endblock").and_then(|word| text[..word].rfind("{%"));
        text.insert_str(end.ok_or_else(|| no_place(&template, "`{% endblock %}`"))?, &link);
        Ok(text)
    })
}

fn routes(mut text: String, resource: &Resource) -> Result<String> {
    const READ_ONLY: &str = r#".only(["index", "view"])"#;
    let is_global = resource.this.scope == Scope::Global;
    let mut pages = r#".extensions(["csv", "json"])"#.to_owned();
    for file in resource.references.iter().filter(|to| to.is_file) {
        pages += &format!(r#".map("{{id}}/{}", "{}")"#, file.segment(), file.download());
    }

    let code = Code::new(text)?;
    let options = if is_global { READ_ONLY } else { ".with_forms()" };
    text = Block::context(&code, "TENANT")?.add(resource, &format!("{options}{pages}"))?;
    if resource.this.has_admin_pages() {
        let code = Code::new(text)?;
        text = Block::context(&code, "ADMIN")?.add(resource, &format!(".with_forms(){pages}"))?;
    }
    if resource.api {
        text = api_routes(text, resource, if is_global { READ_ONLY } else { "" })?;
    }
    Ok(text)
}

fn api_routes(text: String, resource: &Resource, options: &str) -> Result<String> {
    let code = Code::new(text)?;
    let tenant = Block::context(&code, "TENANT")?;
    match Block::find(&code, &format!(r#"\.prefix\(\s*"Api/V1",{CLOSURE}"#), &tenant.inside)? {
        Some(api) => api.add(resource, options),
        None => {
            let route = Block::route("r", resource, options);
            Ok(tenant.push(&enclosing(&format!(r#"{}.prefix("Api/V1", "#, tenant.scope), &route)))
        }
    }
}

/// A call whose last argument is a closure with these lines.
fn enclosing(call: &str, lines: &str) -> String {
    format!("{call}|r| {{\n    {}\n}});", lines.replace('\n', "\n    "))
}

/// A block that declares routes.
struct Block<'a> {
    code: &'a Code,
    inside: Range<usize>,
    /// What it calls its `RouteScope`.
    scope: String,
}

impl<'a> Block<'a> {
    /// The closure, or the function in the same file, that a context is given.
    fn context(code: &'a Code, context: &str) -> Result<Self> {
        let call = format!(r"\.context\(\s*{context},");
        let function = code.find(&format!(r"{call}\s*(\w+)\s*\)"), &code.all())?.pop();
        let opening = match function {
            Some(function) => format!(r"fn {}\(\s*(\w+)[^{{]*\{{", &function[1]),
            None => format!("{call}{CLOSURE}"),
        };
        let missing = || no_place(ROUTES, &format!("`routes.context({context}, |r| {{ .. }})`"));
        Self::find(code, &opening, &code.all())?.ok_or_else(missing)
    }

    fn find(code: &'a Code, opening: &str, within: &Range<usize>) -> Result<Option<Self>> {
        let found = code.find(opening, within)?.into_iter().next();
        Ok(found.map(|found| Self { code, inside: code.inside(&found), scope: found[1].into() }))
    }

    /// Adds the resource, inside its parent's `nest` if the parent is declared right here.
    fn add(&self, resource: &Resource, options: &str) -> Result<String> {
        let (code, plain) = (self.code, |scope: &str| Self::statement(scope, resource, options));
        let Some(parent) = self.parent_statement(resource) else {
            return Ok(self.push(&Self::route(&self.scope, resource, options)));
        };
        if let Some(nest) = Self::find(code, &format!(r"\.nest\({CLOSURE}"), &parent)? {
            return Ok(nest.push(&plain(&nest.scope)));
        }
        let indent = format!("\n{}", code.indent_at(parent.start));
        let nest = enclosing(".nest(", &plain("r")).replace('\n', &indent);
        Ok(code.with(parent.end - 1..parent.end, &nest))
    }

    fn parent_statement(&self, resource: &Resource) -> Option<Range<usize>> {
        let parent = &resource.parent.as_ref()?.target.name;
        let start = format!("{}.resources({:?})", self.scope, parent.controller());
        self.code.items(&self.inside, b';').into_iter().find(|statement| {
            let text: String = self.code.text[statement.clone()].split_whitespace().collect();
            text.starts_with(&start) && text.ends_with(';')
        })
    }

    /// The resource's route, with its parent's path spelled out. Paths hold one parent, however
    /// deep the nesting goes.
    fn route(scope: &str, resource: &Resource, options: &str) -> String {
        let Some(parent) = &resource.parent else {
            return Self::statement(scope, resource, options);
        };
        let call =
            format!("{scope}.scope(\"{}/{{{}}}\", ", parent.target.name.path(), parent.column);
        enclosing(&call, &Self::statement("r", resource, options))
    }

    fn statement(scope: &str, resource: &Resource, options: &str) -> String {
        format!("{scope}.resources({:?}){options};", resource.this.name.controller())
    }

    /// Adds lines after the product's pages: before the API, the kit's pages and the fallbacks.
    fn push(&self, lines: &str) -> String {
        let statements = self.code.items(&self.inside, b';').into_iter();
        let earlier = statements.take_while(|statement| {
            let text = &self.code.text[statement.clone()];
            let stays_below = ["Api/V1", "pages::", ".fallbacks("];
            text.ends_with(';') && !stays_below.iter().any(|mark| text.contains(mark))
        });
        self.code.with_lines(&self.inside, earlier.last().map(|last| last.end), lines)
    }
}
