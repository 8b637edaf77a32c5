//! The people whom a resource's tests need, and a way to find out what each may do with a row.

use std::cell::Cell;

use super::{Browser, TestApp, Visit};

/// A running product with two accounts and an operator, each signed in on their own host.
pub struct Cast {
    pub app: TestApp,
    pub acme: Browser,
    pub globex: Browser,
    pub operator: Browser,
    last_number: Cell<u32>,
}

impl Cast {
    /// In your product.
    pub async fn start() -> Self {
        Self::of(TestApp::start().await).await
    }

    pub async fn of(app: TestApp) -> Self {
        let (acme, globex) = (app.owner_of("acme").await, app.owner_of("globex").await);
        let operator = app.platform_admin().await;
        Self { app, acme, globex, operator, last_number: Cell::new(10) }
    }

    /// 11, then 12 and so on, for values that have to be unique.
    pub fn fresh_number(&self) -> u32 {
        self.last_number.update(|number| number + 1);
        self.last_number.get()
    }

    /// A client of the API, with a new read-write token of this member's and no cookies.
    pub async fn program_of(&self, member: &Browser) -> Browser {
        let page = member.visit("/tokens/new").await.form().fill("name", "Tests").submit().await;
        let authorization = format!("Bearer {}", page.text(".secret"));
        self.app.visitor().on(page.url()).with_header("authorization", &authorization)
    }
}

/// What someone may do with a row.
#[derive(Debug, PartialEq, Eq)]
pub enum Rights {
    /// It is not listed, and every request for it is a 404.
    None,
    /// It is listed and shown, without buttons, and every write is refused.
    Read,
    /// It can also be edited and deleted.
    Write,
}

/// Tries to list, view, edit and delete the row of this page as `user`, on their own host. If they
/// may, the row is gone afterwards. It panics if the answers fit none of the [`Rights`].
pub async fn rights(user: &Browser, row: &Visit) -> Rights {
    let (path, edit) = (row.path(), format!("{}/edit", row.path()));
    let list = user.get(path.rsplit_once('/').unwrap().0).await;
    let view = user.get(path).await;
    let listed = list.count(&format!("a[href='{path}']")) > 0;
    let has_buttons = view.count(&format!("a[href='{edit}']")) > 0;
    let writes = [
        user.get(&edit).await.status(),
        user.post(path, &[("_method", "PUT")]).await.status(),
        user.post(path, &[("_method", "DELETE")]).await.status(),
    ];
    match (listed, view.status(), has_buttons, writes) {
        (false, 404, false, [404, 404, 404]) => Rights::None,
        // The second is for a table that this host has no routes to write.
        (true, 200, false, [403, 403, 403] | [404, 405, 405]) => Rights::Read,
        (true, 200, true, [200, 303, 303]) => Rights::Write,
        answers => panic!("{path}: (listed, view, buttons, [form, edit, delete]) is {answers:?}"),
    }
}
