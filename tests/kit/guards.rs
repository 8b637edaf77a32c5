//! Walks the product's whole route table as each kind of person, so that no action is open unnoticed.

use tenantry::prelude::*;
use tenantry::web::RouteSummary;

use crate::product::PUBLIC_ACTIONS;
use crate::support::{Browser, TestApp, Visit};

/// The kit's actions that need no login.
const KITS_PUBLIC_ACTIONS: &[&str] = &[
    "Acceptances::add",
    "Acceptances::add_form",
    "Challenges::add",
    "Challenges::add_form",
    "Handoffs::accept",
    "Impersonations::stop",
    "Logins::add",
    "Logins::add_form",
    "Outbox::html",
    "Outbox::index",
    "PasswordResets::add",
    "PasswordResets::add_form",
    "PasswordResets::confirm",
    "PasswordResets::confirm_form",
    "Registrations::add",
    "Registrations::add_form",
    "Tokens::openapi",
    "Visitor::choose_language",
    "Visitor::sign_out",
];

/// A route's path, with ids that lead to no row.
fn path_of(route: &RouteSummary) -> String {
    let id = Id::new().to_string();
    let segments = route.path.trim_end_matches(['*', '/']).split('/');
    segments
        .map(|segment| if segment.starts_with('{') { &id } else { segment })
        .collect::<Vec<_>>()
        .join("/")
}

struct Person {
    name: &'static str,
    browser: Browser,
    role: Option<Role>,
    token: String,
}

impl Person {
    async fn new(name: &'static str, browser: Browser, role: Option<Role>) -> Self {
        let made = browser.post("/tokens", &[("name", "Walk")]).await;
        Self { name, browser, role, token: made.texts(".secret").concat() }
    }

    fn may(&self, route: &RouteSummary, roles: &[Role]) -> bool {
        let needed = |name| roles.iter().find(|role| role.name() == name).unwrap();
        match route.guard.split_once(':') {
            Some((_, name)) => self.role.is_some_and(|role| role.at_least(*needed(name))),
            None if route.guard == "member" => self.role.is_some(),
            None if route.guard == "platform-admin" => self.name == "platform admin",
            None => self.name != "visitor",
        }
    }

    async fn request(&self, url: &str, route: &RouteSummary) -> Visit {
        let tab =
            self.browser.on(url).with_header("authorization", &format!("Bearer {}", self.token));
        let tab = tab.with_header("x-csrf-token", &tab.csrf_token().await);
        tab.send(route.methods[0], url, |request| request.form(&[("walk", "1")])).await
    }
}

#[actix_web::test]
async fn only_the_listed_actions_are_public() {
    let app = TestApp::start().await;
    let routes = app.instance.site().routes();
    let is_redirect = |route: &RouteSummary| route.target.starts_with('3');
    for route in routes.iter().filter(|route| route.guard == "public" && !is_redirect(route)) {
        let listed =
            KITS_PUBLIC_ACTIONS.iter().chain(PUBLIC_ACTIONS).any(|target| *target == route.target);
        assert!(
            listed,
            "{} is public; if you mean that, list it in tests/product/mod.rs",
            route.target
        );
    }
}

#[actix_web::test]
async fn every_action_admits_exactly_those_whom_its_guard_names() {
    let app = TestApp::start().await;
    let roles = app.instance.site().roles();
    let owner = app.owner_of("acme").await;
    let mut people = vec![
        Person::new("visitor", app.visitor(), None).await,
        Person::new("non-member", app.owner_of("globex").await, None).await,
        Person::new("platform admin", app.platform_admin().await, None).await,
    ];
    for &role in roles.iter().filter(|role| **role != Role::OWNER) {
        people.push(Person::new(role.name(), app.member_of("acme", role).await, Some(role)).await);
    }
    people.push(Person::new("owner", owner, Some(Role::OWNER)).await);

    let mut routes = app.instance.site().routes();
    routes.retain(|route| route.guard != "public" && route.target != "Handoffs::issue");
    assert!(routes.len() > 10);
    for route in &routes {
        let host = match &*route.context {
            GLOBAL => app.config().app_url.host.clone(),
            TENANT => app.config().tenant_host("acme"),
            name => app
                .config()
                .contexts
                .iter()
                .find(|context| context.0 == name)
                .expect("in CONTEXT_MAP")
                .1
                .clone(),
        };
        let url = format!("{}{}", app.config().app_url.with_host(&host), path_of(route));
        for person in &people {
            let allowed = person.may(route, roles);
            // A write that needs no input would really happen, and could sign the walker out.
            if allowed && route.methods[0] != "GET" && !route.path.contains('{') {
                continue;
            }
            let answer = person.request(&url, route).await.follow().await;
            let case = format!("{} as {}: {answer}", route.target, person.name);
            match (allowed, route.api, person.name) {
                (true, ..) => assert!(
                    answer.path() != "/login"
                        && ![401, 500].contains(&answer.status())
                        && !is_guards_refusal(&answer),
                    "{case}"
                ),
                (false, true, _) => assert_eq!(
                    answer.status(),
                    if person.role.is_some() { 403 } else { 401 },
                    "{case}"
                ),
                (false, _, "visitor") => assert_eq!(answer.path(), "/login", "{case}"),
                (false, ..) => assert!(is_guards_refusal(&answer), "{case}"),
            }
        }
    }
}

fn is_guards_refusal(answer: &Visit) -> bool {
    answer.status() == 403
        && ["who is not a", "needs the role"].iter().any(|words| answer.body().contains(words))
}
