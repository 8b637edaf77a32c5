//! Listing routes, warning of hidden ones, and suggesting near ones.

use super::*;

#[test]
fn a_route_describes_itself() {
    let site = Site::new(|r| {
        r.prefix("Admin", |r| _ = r.fallbacks());
        r.redirect("/old", "/new").status(302);
        r.redirect("/jobs/*", "Projects::index");
        r.get("/p/{id}/{n}", "Posts::view/n=1").pattern("n", pattern::ID);
    });
    let routes = site.table().routes();
    assert_eq!(
        routes.iter().map(Route::to_string).collect::<Vec<_>>(),
        [
            "ANY /admin/{controller} -> Admin/{controller}::index",
            "ANY /admin/{controller}/{action}/* -> Admin/{controller}::{action}",
            "ANY /old -> 302 /new",
            "ANY /jobs/* -> 301 Projects::index",
            "GET /p/{id}/{n} -> Posts::view",
        ]
    );
    assert!(routes.iter().map(Route::is_fallback).eq([true, true, false, false, false]));
    let placeholders = routes[4].placeholders().iter();
    let described = placeholders.map(|p| (p.name(), p.pattern(), p.is_optional()));
    assert!(described.eq([("id", None, false), ("n", Some(pattern::ID), true)]));
}

#[test]
fn a_template_hides_a_later_one_only_if_it_takes_all_its_paths() {
    let cases = [
        ("/a", "/a/", true),
        ("/a/{x}", "/a/:y", true),
        ("/a/{x}", "/a/{id}", true),
        ("/a/{x}", "/a/{y}-{z}", true),
        ("/a/{x}/*", "/a/{y}/edit", true),
        ("/*", "/{x}", true),
        ("/a/*", "/a/**", true),
        ("/a/{id}", "/a/{x}", false),
        ("/a/{x}", "/a/new", false),
        ("/a/*", "/a", false),
        ("/a/*", "/a/{x}", false),
        ("/a/{x}", "/a/{x}/*", false),
        ("/a/{x}/b", "/a/{x}/c", false),
    ];
    for (first, second, expected) in cases {
        let site = Site::new(|r| {
            r.connect(first, "A::first").pattern("id", pattern::ID);
            r.connect(second, "A::second").pattern("id", pattern::ID);
        });
        assert_eq!(!site.0.warnings().is_empty(), expected, "for {first} before {second}");
    }
}

#[test]
fn a_narrower_route_hides_nothing() {
    let site = Site::new(|r| {
        r.get("/a", "A::get");
        r.connect("/a", "A::host").host("a.test");
        r.connect("/a", "A::port").port(8080);
        r.connect("/a", "A::any");
        r.connect("/a", "A::json").extensions(["json"]);
        r.post("/a", "A::post");
        r.resources("Posts").with_forms();
        r.connect("/n/{id}/*", "N::args").pattern("id", pattern::ID);
        r.connect("/n/{id}", "N::json").pattern("id", pattern::ID).extensions(["json"]);
        r.fallbacks().route_class(StrictDashedRoute);
        r.connect("/{page}", "Pages::view");
    });
    assert_eq!(
        site.0.warnings().iter().map(Warning::to_string).collect::<Vec<_>>(),
        [
            "in context `site`, `POST /a -> A::post` never matches: the earlier `ANY /a -> A::any` hides it"
        ]
    );
}

#[test]
fn the_nearest_routes_are_those_a_typo_away() {
    let site = Site::new(|r| {
        r.fallbacks();
        r.connect("/", "Pages::home");
        r.resources("Members");
        r.resources("Projects").with_forms();
    });
    let cases = [
        ("/projcts", "/projects"),
        ("/Projects/7/edti", "/projects/{id}/edit"),
        ("/member/7", "/members/{id}"),
    ];
    for (path, expected) in cases {
        assert_eq!(site.table().nearest(path, 1)[0].template(), expected);
    }
    assert_eq!(site.table().nearest(&"/%é".repeat(5_000), 3).len(), 3);
}
