//! Templates, precedence, and what else a request must satisfy.

use std::borrow::Cow;

use super::*;

#[test]
fn placeholders_have_two_spellings_and_may_share_a_segment() {
    let site = Site::new(|r| {
        r.connect("/posts/{year}/:slug", "Posts::view");
        r.connect("/pair/:a-:b", "Pairs::view");
        r.connect("/files/v{n}.txt", "Files::view");
        r.connect("/at/12:30/{1x}/{open/a*", "Literals::view");
    });
    site.assert_answers(&[
        ("/posts/2026/hello", "Posts::view year=2026 slug=hello"),
        ("/posts/2026/hello//", "Posts::view year=2026 slug=hello"),
        ("/posts/2026", NONE),
        ("/posts//hello", NONE),
        ("/Posts/2026/hello", NONE),
        ("/pair/x-y-z", "Pairs::view a=x-y b=z"),
        ("/files/v2.txt", "Files::view n=2"),
        ("/files/v.txt", NONE),
        ("/at/12:30/{1x}/{open/a*", "Literals::view"),
    ]);
}

#[test]
fn wildcards_take_the_rest_as_args() {
    let site = Site::new(|r| {
        r.connect("/each/*", "Files::each");
        r.connect("/whole/**", "Files::whole");
        r.connect("/about/{id}/*", "Pages::show/about/mode=full").pass(["id", "absent", "mode"]);
    });
    site.assert_answers(&[
        ("/each", "Files::each"),
        ("/each/a//b/", "Files::each [a] [b]"),
        ("/eachother", NONE),
        ("/whole/a//b/", "Files::whole [a//b/]"),
        ("/about/7/x", "Pages::show id=7 mode=full [7] [full] [about] [x]"),
    ]);
    assert!(site.matched("/about/7/x").wildcard_args().eq(["x"]));
}

#[test]
fn patterns_limit_placeholders() {
    let site = Site::new(|r| {
        r.connect("/on/{y}/{m}/{d}", "Days::view")
            .pattern("y", pattern::YEAR)
            .pattern("m", pattern::MONTH)
            .pattern("d", pattern::DAY);
        r.connect("/u/{id}", "Users::by_id").pattern("id", pattern::ID);
        r.connect("/u/{id}", "Users::by_uuid").pattern("id", pattern::UUID);
        r.connect("/tree/{path}/raw", "Trees::raw").pattern("path", "[a-z/]+");
        r.connect("/{lang}-{n}", "Pages::view").pattern("lang", "^(?i)(en|(fr))$");
    });
    site.assert_answers(&[
        ("/on/2026/02/28", "Days::view y=2026 m=02 d=28"),
        ("/on/2026/13/28", NONE),
        ("/on/2026/02/32", NONE),
        ("/u/42", "Users::by_id id=42"),
        ("/u/42x", NONE),
        (
            "/u/0198C5A2-7b1e-7c3d-9f40-5a6b7c8d9e0f",
            "Users::by_uuid id=0198C5A2-7b1e-7c3d-9f40-5a6b7c8d9e0f",
        ),
        ("/u/0198c5a2-7b1e-7c3d-9f40-5a6b7c8d9e0g", NONE),
        ("/u/0198c5a2a7b1e-7c3d-9f40-5a6b7c8d9e0f", NONE),
        ("/tree/a/b/raw/raw", "Trees::raw path=a/b/raw"),
        ("/FR-1", "Pages::view lang=FR n=1"),
        ("/de-1", NONE),
    ]);
}

#[test]
fn a_static_route_wins_then_the_longest_lead_then_the_first_declared() {
    let site = Site::new(|r| {
        r.connect("/{any}/{thing}", "Last::resort");
        r.connect("/a/*", "A::rest");
        r.connect("/a/{id}", "A::first");
        r.connect("/a/{id}", "A::second");
        r.connect("/a/x{id}", "A::longer");
        r.connect("/a", "A::exact");
    });
    site.assert_answers(&[
        ("/a", "A::exact"),
        ("/a/1", "A::first id=1"),
        ("/a/x1", "A::longer id=1"),
        ("/a/1/2", "A::rest [1] [2]"),
        ("/b/1", "Last::resort any=b thing=1"),
    ]);
}

#[test]
fn each_verb_connects_one_method() {
    let site = Site::new(|r| {
        r.get("/", "M::get");
        r.post("/", "M::post");
        r.put("/", "M::put");
        r.patch("/", "M::patch");
        r.delete("/", "M::delete");
        r.head("/", "M::head");
        r.options("/", "M::options");
        r.connect("/some", "M::some").methods(["get", "Put"]);
        r.connect("/any", "M::any");
    });
    for method in ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"] {
        assert_eq!(site.answer(&format!("{method} /")), format!("M::{}", method.to_lowercase()));
    }
    site.assert_answers(&[
        ("TRACE /", NONE),
        ("TRACE /any", "M::any"),
        ("PUT /some", "M::some"),
        ("HEAD /some", NONE),
    ]);
}

#[test]
fn the_allowed_methods_are_those_that_would_match() {
    let site = Site::new(|r| _ = r.resources("Posts"));
    let allowed = |text| site.table().allowed_methods(&request(text));
    assert_eq!(allowed("POST /posts/1").to_string(), "GET, PUT, PATCH, DELETE");
    assert_eq!(allowed("DELETE /posts").to_string(), "GET, POST");
    assert!(allowed("/posts/x").is_empty());

    let not_edit = |_: &str, found: &Match| found.action() != Some("edit");
    let allowed = site.table().allowed_methods_where(&request("/posts/1"), not_edit);
    assert_eq!(allowed.to_string(), "GET, DELETE");
}

#[test]
fn a_refused_match_gives_way_to_the_next() {
    let site = Site::new(|r| {
        r.fallbacks();
        r.connect("/*", "Pages::show");
    });
    let exists = |found: &Match| matches!(found.controller(), Some("Posts" | "Pages"));
    for (path, expected) in [("/Posts", "Posts::index"), ("/Nope", "Pages::show [Nope]")] {
        let outcome = site.table().find_where(&request(path), exists);
        assert!(matches!(outcome, Ok(Outcome::Match(found)) if summary(&found) == expected));
    }
}

#[test]
fn a_host_may_hold_wildcards() {
    let site = Site::new(|r| {
        r.connect("/", "Www::index").host("www.example.com");
        r.connect("/", "Shop::index").host("*.shop.*.com");
        r.connect("/", "Tenant::index").host("*.example.com");
    });
    site.assert_answers(&[
        ("http://WWW.Example.com:8080/", "Www::index"),
        ("http://a.shop.b.com/", "Shop::index"),
        ("http://a.b.example.com/", "Tenant::index"),
        ("http://example.com/", NONE),
        ("http://a.example.com.test/", NONE),
    ]);
}

#[test]
fn a_listed_extension_is_cut_off() {
    let site = Site::new(|r| {
        r.connect("/before/{name}", "Before::view");
        r.set_extensions(["json"]);
        r.add_extensions([".xml"]);
        r.connect("/", "Home::index");
        r.connect("/posts/{name}", "Posts::view");
        r.connect("/own/{name}", "Own::view").extensions(["gz", "tar.gz"]);
        r.connect("/feed.xml", "Feeds::index");
    });
    site.assert_answers(&[
        ("/before/a.json", "Before::view name=a.json"),
        ("/.json", "Home::index .json"),
        ("/posts/caf%C3%A9.xml", "Posts::view name=café .xml"),
        ("/posts/a.pdf", "Posts::view name=a.pdf"),
        ("/posts/a.json/", "Posts::view name=a.json"),
        ("/posts/a%2Ejson", "Posts::view name=a.json"),
        ("/own/a.json", "Own::view name=a.json"),
        ("/own/a.tar.gz", "Own::view name=a.tar .gz"),
        ("/feed.xml", NONE),
    ]);
}

#[test]
fn route_classes_convert_values() {
    let site = Site::new(|r| {
        r.scope("/plain", |r| _ = r.fallbacks());
        r.scope("/inflected", |r| _ = r.fallbacks().route_class(InflectedRoute));
        r.scope("/strict", |r| _ = r.fallbacks().route_class(StrictDashedRoute));
        r.set_route_class(DashedRoute);
        r.scope("/dashed", |r| _ = r.fallbacks());
        r.connect("/in/{plugin}", "Posts::view_all");
        r.connect("/as/{controller}", Target::new()).route_class(PlainRoute);
    });
    site.assert_answers(&[
        ("/plain/blog_posts", "blog_posts::index"),
        ("/inflected/blog_posts/view_all/1", "BlogPosts::view_all [1]"),
        ("/dashed/blog-posts/view-all/a-b", "BlogPosts::viewAll [a-b]"),
        ("/in/help-desk", "HelpDesk.Posts::viewAll"),
        ("/as/blog-posts", "blog-posts::index"),
        ("/strict/blog-posts/view-all", "BlogPosts::view_all"),
        ("/strict/BlogPosts/view-all", NONE),
        ("/strict/blog-posts/view_all", NONE),
        ("/strict/blog--posts", NONE),
    ]);
}

#[test]
fn a_custom_class_converts_and_refuses() {
    #[derive(Debug)]
    struct Tickets;
    impl RouteClass for Tickets {
        fn parse<'v>(&self, name: &str, value: &'v str) -> Option<Cow<'v, str>> {
            Some(if name == "id" { value.strip_prefix("T-")? } else { value }.into())
        }
        fn generate<'v>(&self, name: &str, value: &'v str) -> Cow<'v, str> {
            if name == "id" { format!("T-{value}").into() } else { value.into() }
        }
    }
    let site = Site::new(|r| {
        r.connect("/{id}", "Tickets::view").route_class(Tickets);
        r.connect("/{slug}", "Pages::view");
    });
    site.assert_answers(&[("/T-7", "Tickets::view id=7"), ("/7", "Pages::view slug=7")]);
    site.assert_urls(&[(Url::to("Tickets::view").param("id", "7"), "/T-7")]);
}

#[test]
fn undecodable_and_over_long_paths_are_told_apart() {
    let site = Site::new(|r| _ = r.connect("/*", "Pages::show"));
    for path in
        ["/%", "/%2", "/%zz", "/%+1", "/%FF", "/%C3", "/%00", "/a\0", "/long/enough/\0/path"]
    {
        assert_eq!(site.answer(path), "Undecodable", "for {path:?}");
    }
    site.assert_answers(&[("", NONE), ("*", NONE)]);

    let longest = format!("/{}", "a".repeat(MAX_PATH_LEN - 1));
    assert!(site.matched(&longest).args().eq([&longest[1..]]));
    assert_eq!(site.answer(&format!("{longest}a")), "TooLong");
}

#[test]
fn segments_that_differ_only_in_the_middle_or_in_length_stay_apart() {
    let long = (0..40).map(|n| format!("/same-start-{n:02}-same-ending"));
    let paths: Vec<_> = long.chain((1..40).map(|n| format!("/{}", "a".repeat(n)))).collect();
    let site = Site::new(|r| paths.iter().for_each(|path| _ = r.connect(path, "Pages::show")));
    for (index, path) in paths.iter().enumerate() {
        assert_eq!(site.matched(path).route().index(), index);
    }
    assert_eq!(site.answer("/same-start-99-same-ending"), NONE);
}
