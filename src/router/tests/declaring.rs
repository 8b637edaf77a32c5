//! Contexts, scopes, middleware, and the mistakes that stop a build.

use super::*;

#[test]
fn scopes_prefixes_and_plugins_nest() {
    fn help_desk(r: &mut RouteScope) {
        r.connect("/tickets", "Tickets::index").name("tickets");
    }
    let site = Site::new(|r| {
        r.prefix("Api/V1", |r| _ = r.connect("/", "Home::index"));
        r.prefix("back_office", |r| {
            r.prefix("Reports", |r| _ = r.connect("/sales/", "Sales::index")).path("/r/");
            r.connect("/own", "Other/Posts::index");
            r.plugin("HelpDesk", help_desk).name_prefix("desk:");
        })
        .name_prefix("office:");
        r.scope("/fr", |r| _ = r.connect("//posts", Target::new().controller("Posts")))
            .defaults(Target::new().param("lang", "fr"));
    });
    site.assert_answers(&[
        ("/api/v1", "Api/V1/Home::index"),
        ("/back-office/r/sales", "BackOffice/Reports/Sales::index"),
        ("/back-office/own", "Other/Posts::index"),
        ("/back-office/help-desk/tickets", "HelpDesk.BackOffice/Tickets::index"),
        ("/fr/posts", "Posts::index lang=fr"),
    ]);
    site.assert_urls(&[(Url::named("office:desk:tickets"), "/back-office/help-desk/tickets")]);
}

#[test]
fn each_context_has_its_own_table() {
    let mut routes = Routes::new();
    routes.context("site", |r| {
        r.set_extensions(["json"]);
        r.connect("/", "Pages::home");
    });
    routes.context("tenant", |r| _ = r.connect("/", "Dashboard::index").name("dashboard"));
    routes.context("site", |r| _ = r.connect("/about", "Pages::about"));
    routes.context("empty", |_| {});
    let site = Site(routes.build().unwrap());

    site.assert_answers(&[("/", "Pages::home"), ("/about", "Pages::about"), ("/about.json", NONE)]);
    site.assert_urls(&[(Url::to("Dashboard::index"), NONE), (Url::named("dashboard"), NONE)]);
    assert_eq!(site.0.named("dashboard").unwrap().0.context(), "tenant");
    assert!(site.0.contexts().iter().map(RouteTable::context).eq(["site", "tenant", "empty"]));
    assert!(site.0.context("admin").is_none());
    // Worker threads share one router.
    let _: &(dyn Send + Sync) = &site.0;
}

#[test]
fn middleware_runs_outside_in_unless_a_route_lists_its_own() {
    let mut routes = Routes::new();
    ["session", "csrf", "auth", "cors"].into_iter().for_each(|m| routes.register_middleware(m));
    routes.middleware_group("web", ["session", "csrf"]);
    routes.context("site", |r| {
        r.connect("/before", "A::b");
        r.apply_middleware(["web"]);
        r.scope("/inner", |r| {
            r.apply_middleware(["auth"]);
            r.connect("/", "A::b");
            r.connect("/own", "A::b").middleware(["cors"]);
        });
        r.connect("/after", "A::b");
    });
    let site = Site(routes.build().unwrap());
    let cases = [
        ("/before", ""),
        ("/inner", "session csrf auth"),
        ("/inner/own", "cors"),
        ("/after", "session csrf"),
    ];
    for (path, expected) in cases {
        assert_eq!(site.matched(path).route().middleware().join(" "), expected);
    }
}

#[test]
fn each_mistake_stops_the_build_and_says_what_it_is() {
    type Declare = fn(&mut RouteScope);
    let cases: &[(Declare, &str)] = &[
        (|r| _ = r.connect("/", "A::b").methods(["TRACE"]), "`TRACE` is not one of"),
        (|r| _ = r.connect("/", "A:b"), "`A:b` is not a target"),
        (|r| _ = r.redirect("/", "elsewhere"), "`elsewhere` is not a target"),
        (|r| _ = r.scope("/a", |_| {}).defaults("A"), "the scope `/a` in context `site`: `A`"),
        (|r| _ = r.plugin("Blog", |r| _ = r.connect("/", "Shop.A::b")), "its `plugin` differs"),
        (|r| r.apply_middleware(["auth"]), "`auth` is not a registered middleware"),
        (|r| r.middleware_group("web", ["auth"]), "group `web`: `auth` is not a registered"),
        (|r| r.middleware_group("csrf", ["csrf"]), "a middleware already has this name"),
        (|r| r.middleware_group("all", ["forms"]), "groups do not nest"),
        (|r| _ = r.connect("/{a}", "A::b").pattern("a", "[a-"), "unclosed character class"),
        (|r| _ = r.connect("/{a}", "A::b").pattern("a", "x)(y"), "not a regular expression"),
        (|r| _ = r.connect("/{a}/:a", "A::b"), "`a` appears twice"),
        (|r| _ = r.connect("/:a:b:c:d:e:f:g:h:i:j:k:l:m", "A::b"), "at most 12 placeholders"),
        (|r| _ = r.connect(&"/a".repeat(MAX_PATH_LEN), "A::b"), "at most 4096 bytes"),
        (|r| _ = r.connect("/", "A::b").extensions(["a/b"]), "`a/b` is not an extension"),
        (|r| _ = r.redirect("/", "/new").status(200), "200 is not a redirect status"),
        (|r| _ = r.resources("Posts").name("posts"), "the name `posts` already belongs"),
    ];
    for (declare, expected) in cases {
        let built = build(|r| {
            r.register_middleware("csrf");
            r.middleware_group("forms", ["csrf"]);
            declare(r);
        });
        let message = built.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn all_mistakes_are_reported_at_once_with_their_routes() {
    let mut routes = Routes::new();
    routes.context("site", |r| _ = r.connect("/", "Pages::home").name("home"));
    routes.context("tenant", |r| {
        r.connect("/start", "Dashboard::index").name("home");
        r.connect("/x", "A::b").methods(["FETCH"]);
    });
    let error = routes.build().unwrap_err();
    let [duplicate, method] = error.problems() else { panic!("{error}") };
    assert_eq!(
        duplicate.to_string(),
        "`/start` (Dashboard::index) in context `tenant`: the name `home` already belongs to \
         `/` (Pages::home) in context `site`; rename one of them"
    );
    assert_eq!(method.kind, ProblemKind::UnknownMethod("FETCH".to_owned()));
}

#[test]
fn harmless_oddities_build() {
    let site = Site::new(|r| {
        r.register_middleware("csrf");
        r.register_middleware("csrf");
        r.scope("/empty", |_| {});
        r.redirect("/old", "Nowhere::index");
        r.connect("/a", "A::first").pattern("x", "[0-9]").pass(["x"]).persist_params(["x"]);
        r.connect("/a", "A::second");
    });
    site.assert_answers(&[("/a", "A::first")]);
}

#[test]
fn string_targets_are_read_strictly() {
    for text in ["Posts::view_all", "Acme/Shop.Admin/Api/Users::view/1/x-y/lang=fr"] {
        assert_eq!(Target::from(text).to_string(), text);
        assert!(build(|r| _ = r.connect("/", text)).is_ok(), "{text}");
    }
    let malformed = [
        "", "A", "A::", "::b", "A::b-c", "A_B::c", "/A::b", ".A::b", "A.B.C::d", "A::b//c", "É::b",
    ];
    for text in malformed {
        assert!(build(|r| _ = r.connect("/", text)).is_err(), "{text}");
    }
}
