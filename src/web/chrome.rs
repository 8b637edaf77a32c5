//! What surrounds a page's content. Each part is compiled once, however many views extend a layout.

use askama::Template;

use super::flash::{self, Flash};
use super::visitor::{CHOOSE_LANGUAGE, SIGN_OUT};
use super::{Action, Html, Link, Page, landmarks};
use crate::i18n::Msg;
use crate::t;
use crate::tenancy::{ADMIN, Account, GLOBAL, Host, TENANT};

/// An entry of the navigation.
#[derive(Clone, Copy)]
pub struct NavItem {
    label: Msg,
    action: Action,
    section: Option<Msg>,
    summary: Option<Msg>,
}

impl NavItem {
    /// An entry that leads to an action whose route has no placeholders.
    pub const fn new(label: Msg, action: Action) -> Self {
        Self { label, action, section: None, summary: None }
    }

    /// Files it under a heading, below the entries that have none.
    pub const fn section(self, heading: Msg) -> Self {
        Self { section: Some(heading), ..self }
    }

    /// Says in a line what is there, for the dashboard.
    pub const fn described(self, summary: Msg) -> Self {
        Self { summary: Some(summary), ..self }
    }

    /// Its label.
    pub fn label(&self) -> Msg {
        self.label
    }

    /// Where it leads.
    pub fn action(&self) -> Action {
        self.action
    }

    /// Its description, if it has one.
    pub fn summary(&self) -> Option<Msg> {
        self.summary
    }

    pub(super) fn twin(&self) -> Option<Self> {
        Some(Self { action: self.action.twin()?, ..*self })
    }

    pub(super) fn has_section(&self) -> bool {
        self.section.is_some()
    }

    /// Whether the page belongs to the same controller.
    fn is_current(&self, page: &Page) -> bool {
        let controller = |action: &Action| action.target.rsplit_once("::").map(|split| split.0);
        page.action().is_some_and(|action| controller(action) == controller(&self.action))
    }
}

#[derive(Template)]
#[template(path = "components/head.html")]
struct Head<'a> {
    page: &'a Page,
}

#[derive(Template)]
#[template(path = "components/brand.html")]
struct Brand<'a> {
    page: &'a Page,
}

#[derive(Template)]
#[template(path = "components/account_switcher.html")]
struct AccountSwitcher<'a> {
    page: &'a Page,
    others: Vec<&'a Account>,
}

#[derive(Template)]
#[template(path = "components/navigation.html")]
struct Navigation<'a> {
    page: &'a Page,
    sections: Vec<&'a [&'a NavItem]>,
}

#[derive(Template)]
#[template(path = "components/user_menu.html")]
struct UserMenu<'a> {
    page: &'a Page,
}

#[derive(Template)]
#[template(path = "components/messages.html")]
struct Messages<'a> {
    page: &'a Page,
    flash: Option<Flash>,
}

#[derive(Template)]
#[template(path = "components/language_switcher.html")]
struct LanguageSwitcher<'a> {
    page: &'a Page,
}

impl Page {
    /// The tags that every `<head>` needs: metadata, icon and stylesheets.
    pub fn head(&self) -> Html {
        Html::of(|page| Ok(Head { page }.render()?))
    }

    /// The product's logo and name, as a link to this context's front page.
    pub fn brand(&self) -> Html {
        Html::of(|page| Ok(Brand { page }.render()?))
    }

    /// The current account with a menu of the user's others, or else a link to the chooser.
    pub fn account_switcher(&self) -> Html {
        // Whoever controls a custom domain can read its pages, so they name no other account.
        let identity = self.identity().filter(|_| !matches!(self.host(), Host::Domain(_)));
        let recent = identity.iter().flat_map(|identity| &identity.recent_accounts);
        let current = self.account().map(|account| account.id);
        let others = recent.filter(|account| Some(account.id) != current).collect();
        Html::of(|_| Ok(AccountSwitcher { page: self, others }.render()?))
    }

    /// This context's navigation entries that the user may follow.
    pub fn navigation(&self) -> Html {
        let items: Vec<&NavItem> = self.nav_items().collect();
        let section = |item: &NavItem| item.section.map(Msg::source);
        let sections = items.chunk_by(|a, b| section(a) == section(b)).collect();
        Html::of(|_| Ok(Navigation { page: self, sections }.render()?))
    }

    /// The same entries without the current page's, for a dashboard to lay out as it likes.
    pub fn shortcuts(&self) -> impl Iterator<Item = &NavItem> {
        self.nav_items().filter(|item| !item.is_current(self))
    }

    fn nav_items(&self) -> impl Iterator<Item = &NavItem> {
        let all = self.site().navigation.iter();
        all.filter(|item| item.action.context == self.context() && self.may(item.action))
    }

    /// Who is signed in, and the button to sign out.
    pub fn user_menu(&self) -> Html {
        Html::of(|page| Ok(UserMenu { page }.render()?))
    }

    /// The flash message, which this uses up, and the banner of an impersonation.
    pub fn messages(&self) -> Html {
        Html::of(|page| Ok(Messages { page, flash: flash::take(page) }.render()?))
    }

    /// A button for each language.
    pub fn language_switcher(&self) -> Html {
        Html::of(|page| Ok(LanguageSwitcher { page }.render()?))
    }
}
