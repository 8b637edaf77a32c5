//! A product running on a port and a database of its own.

use std::net::{SocketAddr, TcpListener};
use std::thread::JoinHandle;
use std::time::Duration;

use actix_web::dev::ServerHandle;
use tenantry::config::Config;
use tenantry::db::Clock;
use tenantry::mail::{Outbox, SavedMail};
use tenantry::prelude::*;
use tenantry::web::Instance;

use super::Browser;
use super::database::TestDatabase;

/// Everyone's password.
pub const PASSWORD: &str = "tulip-gravel-orbit";

pub struct TestApp {
    pub instance: Instance,
    pub address: SocketAddr,
    pub database: std::rc::Rc<TestDatabase>,
    clock: Clock,
    server: Option<(ServerHandle, JoinHandle<()>)>,
}

impl TestApp {
    /// Your product.
    pub async fn start() -> Self {
        Self::run(crate::app::app(), &[]).await
    }

    /// Any product, with these settings over the defaults.
    pub async fn run(app: App, settings: &[(&str, &str)]) -> Self {
        Self::on(TestDatabase::new().await.into(), Clock::system(), app, settings).await
    }

    /// A second instance on the same database and clock.
    pub async fn beside(&self, app: App, settings: &[(&str, &str)]) -> Self {
        Self::on(self.database.clone(), self.clock.clone(), app, settings).await
    }

    async fn on(
        database: std::rc::Rc<TestDatabase>,
        clock: Clock,
        app: App,
        extra: &[(&str, &str)],
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let mut settings = std::collections::HashMap::<_, _>::from_iter(database.settings());
        settings.extend(
            [("WORKERS", "1")]
                .iter()
                .chain(extra)
                .map(|(name, value)| (name.to_string(), value.to_string())),
        );
        let config = Config::from_settings(settings).unwrap();

        let instance = Instance::open(app, config, clock.clone()).await.unwrap();
        let server = instance.serve(listener, std::future::pending()).unwrap();
        let handle = server.handle();
        let thread = std::thread::spawn(|| actix_web::rt::System::new().block_on(server).unwrap());
        Self { instance, address, database, clock, server: Some((handle, thread)) }
    }

    pub fn config(&self) -> &Config {
        self.instance.site().config()
    }

    /// A URL on the global host.
    pub fn www(&self, path: &str) -> String {
        format!("{}{path}", self.config().app_url)
    }

    /// A URL on a subdomain, such as `acme` or `admin`.
    pub fn at(&self, label: &str, path: &str) -> String {
        format!("{}{path}", self.config().app_url.with_host(&self.config().tenant_host(label)))
    }

    /// Someone who has never been here, on the global host.
    pub fn visitor(&self) -> Browser {
        Browser::new(self.address, &self.www("/"))
    }

    /// Signs up `owner@LABEL.test` with an account, and leaves them on its host.
    pub async fn owner_of(&self, label: &str) -> Browser {
        self.sign_up(&format!("owner@{label}.test"), label).await
    }

    pub async fn sign_up(&self, email: &str, label: &str) -> Browser {
        let browser = self.visitor();
        let form =
            browser.visit("/register").await.form().fill("name", email.split('@').next().unwrap());
        let form = form.fill("email", email).fill("password", PASSWORD).fill("account_name", label);
        let landed = form.fill("subdomain", label).submit().await;
        assert_eq!((landed.status(), landed.url()), (200, &*self.at(label, "/")), "{landed}");
        browser.on(&self.at(label, "/"))
    }

    /// Has the account's first owner invite `ROLE2@LABEL.test`, who joins and is left on its host.
    pub async fn member_of(&self, label: &str, role: Role) -> Browser {
        let (role, email) = (role.name(), format!("{}2@{label}.test", role.name()));
        let tenant = self.tenant(label).await;
        let first_owner = tenant.sql(
            "SELECT u.email FROM users u JOIN memberships m ON m.user_id = u.id
             WHERE m.role = 'owner' ORDER BY m.id",
        );
        let owner = self.sign_in(&first_owner.one::<String>().await.unwrap(), PASSWORD).await;
        let form = owner.browser.visit(&self.at(label, "/invitations/new")).await.form();
        form.fill("email", &email).fill("role", role).submit().await.press("Sign out").await;

        let link = self.mailed_link(&email, "invitation").await;
        let form = self.visitor().visit(&link).await.form().fill("name", &format!("{role}2"));
        let landed = form.fill("password", PASSWORD).submit().await;
        assert_eq!((landed.status(), landed.url()), (200, &*self.at(label, "/")), "{landed}");
        landed.browser
    }

    /// Signs up `owner@operator.test`, makes them a platform admin, and leaves them on the admin host.
    pub async fn platform_admin(&self) -> Browser {
        let browser = self.owner_of("operator").await.on(&self.at("admin", "/"));
        self.database
            .execute("UPDATE users SET platform_admin = TRUE WHERE email = 'owner@operator.test'")
            .await;
        assert_eq!(browser.visit("/").await.status(), 200);
        browser
    }

    /// Signs in with a new browser, which ends up wherever the app sends it.
    pub async fn sign_in(&self, email: &str, password: &str) -> super::Visit {
        let form = self.visitor().visit("/login").await.form();
        form.fill("email", email).fill("password", password).submit().await
    }

    /// An account's handle, as a job or a command would get it.
    pub async fn tenant(&self, label: &str) -> Tenant {
        let platform = self.instance.database().platform();
        let everything = platform.across_tenants("a test looks up an account");
        let query = everything.sql("SELECT id FROM accounts WHERE subdomain = $1").bind(label);
        platform.as_tenant(query.one().await.unwrap())
    }

    pub fn advance(&self, time: Duration) {
        self.clock.advance(time);
    }

    /// Runs the jobs that are due, and then gives the mail sent to an address, newest first.
    pub async fn mail_to(&self, address: &str) -> Vec<SavedMail> {
        self.instance.worker().drain().await.unwrap();
        let mut mail = Outbox::new(self.config()).list().await.unwrap();
        mail.retain(|mail| mail.to.contains(address));
        mail
    }

    /// The link in the latest mail to an address that has one containing `word`.
    pub async fn mailed_link(&self, address: &str, word: &str) -> String {
        let mail = self.mail_to(address).await;
        let mut words = mail.iter().flat_map(|mail| mail.text.split_whitespace());
        let link = words.find(|link| link.starts_with("http") && link.contains(word));
        link.unwrap_or_else(|| panic!("no mail to {address} has a {word} link")).to_owned()
    }
}

impl Drop for TestApp {
    fn drop(&mut self) {
        if let Some((server, thread)) = self.server.take() {
            drop(server.stop(false));
            assert!(thread.join().is_ok() || std::thread::panicking());
        }
    }
}
