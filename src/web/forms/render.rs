//! Drawing forms and buttons. The markup is in `templates/components/`.

use std::fmt::{self, Display};

use askama::Template;
use askama::filters::HtmlSafe;

use super::field::{Control, Field};
use super::state::Fields;
use crate::db::Kind;
use crate::error::Result;
use crate::t;
use crate::web::{Link, Page};

/// Markup from one of the kit's helpers, which templates print unescaped.
pub struct Html(String);

impl Html {
    /// A helper has no way to return an error, so it fails the whole response instead.
    pub(crate) fn of(render: impl FnOnce(&Page) -> Result<String>) -> Self {
        let rendered = Page::current().map(|page| render(&page).map_err(|error| page.fail(error)));
        Self(rendered.ok().and_then(Result::ok).unwrap_or_default())
    }
}

impl Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl HtmlSafe for Html {}

#[derive(Template)]
#[template(path = "components/form.html")]
struct Opening<'a> {
    page: &'a Page,
    action: Link,
    form: &'a Fields,
}

#[derive(Template)]
#[template(path = "components/field.html")]
struct FieldView<'a> {
    field: &'a Field,
}

impl Fields {
    /// The whole form: every field, and a button with this label.
    pub fn render(&self, action: impl Into<Link>, submit: impl Display) -> Html {
        Html(format!("{}{}{}", self.open(action), self.fields(), self.close(submit)))
    }

    /// The `<form>` tag with the form token, `_method`, the row's version and a summary of errors.
    pub fn open(&self, action: impl Into<Link>) -> Html {
        Html::of(|page| Ok(Opening { page, action: action.into(), form: self }.render()?))
    }

    /// Every field, in the order declared.
    pub fn fields(&self) -> Html {
        Html(self.fields.iter().map(|field| self.field(field.name).0).collect())
    }

    /// One field, with its label, hint, error and value.
    pub fn field(&self, name: &str) -> Html {
        Html::of(|_| match self.named(name)? {
            field if field.create_only && self.editing => Ok(String::new()),
            field => Ok(FieldView { field }.render()?),
        })
    }

    /// A button with this label, and the closing tag.
    pub fn close(&self, submit: impl Display) -> Html {
        let Ok(submit) = askama::filters::escape(submit, askama::filters::Html);
        Html(format!(
            r#"<div class="form-actions"><button type="submit" class="button primary">{submit}</button></div></form>"#
        ))
    }

    fn has_uploads(&self) -> bool {
        self.fields.iter().any(|field| field.control == Control::File)
    }
}

impl Field {
    fn input_type(&self) -> &'static str {
        match self.control {
            Control::Password => "password",
            Control::Email => "email",
            Control::Url => "url",
            Control::Date => "date",
            Control::DateTime => "datetime-local",
            // Not `number`, which follows the browser's language and drops what it cannot read.
            _ => "text",
        }
    }

    fn input_mode(&self) -> Option<&'static str> {
        // A phone's number pad has no minus sign.
        let unsigned =
            self.control == Control::Number && self.min.is_some_and(|min| min.is_sign_positive());
        unsigned.then_some(if self.kind == Kind::Int { "numeric" } else { "decimal" })
    }

    fn shown(&self) -> &str {
        let typed = self.typed.as_ref().and_then(|typed| typed.last());
        typed.filter(|_| self.control != Control::Password).map_or("", String::as_str)
    }

    fn is_chosen(&self, value: &str) -> bool {
        if self.multiple {
            self.typed.iter().flatten().any(|typed| typed == value)
        } else {
            self.shown() == value
        }
    }

    fn is_ticked(&self) -> bool {
        ["1", "on", "true", "yes"].contains(&self.shown())
    }
}

/// A button that sends a request of its own, such as a delete. Made by [`Link::button`].
pub struct Button {
    link: Link,
    label: String,
    style: &'static str,
    question: Option<String>,
}

#[derive(Template)]
#[template(path = "components/button.html")]
struct ButtonView<'a> {
    page: &'a Page,
    action: &'a Link,
    button: &'a Button,
}

impl Link {
    /// A button that sends this request, with its method and the form token.
    pub fn button(&self, label: impl Display) -> Button {
        Button { link: self.clone(), label: label.to_string(), style: "", question: None }
    }

    /// A red button that asks before it deletes.
    pub fn delete_button(&self) -> Button {
        self.button(t!("Delete")).confirm(t!("This cannot be undone."))
    }
}

impl Button {
    /// Makes it the page's main button.
    pub fn primary(self) -> Self {
        Self { style: "primary", ..self }
    }

    /// Makes it look like a link or a menu entry.
    pub fn quiet(self) -> Self {
        Self { style: "quiet", ..self }
    }

    /// Shows a warning first, and a second button to go ahead. It needs no JavaScript.
    pub fn confirm(self, warning: impl Display) -> Self {
        Self { question: Some(warning.to_string()), ..self }
    }
}

impl Display for Button {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Html::of(|page| Ok(ButtonView { page, action: &self.link, button: self }.render()?)).fmt(f)
    }
}

impl HtmlSafe for Button {}
