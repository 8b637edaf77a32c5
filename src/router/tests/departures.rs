//! Where this router differs from CakePHP's on purpose.

use super::*;

#[test]
fn a_middleware_named_twice_runs_once_at_its_first_position() {
    let site = Site::new(|r| {
        ["a", "b", "c"].into_iter().for_each(|name| r.register_middleware(name));
        r.middleware_group("group", ["c", "a"]);
        r.apply_middleware(["a", "b", "group", "b"]);
        r.connect("/", "A::b");
    });
    assert_eq!(site.matched("/").route().middleware(), ["a", "b", "c"]);
}

#[test]
fn an_unknown_middleware_on_a_route_stops_the_build() {
    let error = build(|r| _ = r.connect("/", "A::b").middleware(["auth"])).unwrap_err();
    assert_eq!(error.problems()[0].kind, ProblemKind::UnknownMiddleware("auth".to_owned()));
}

#[test]
fn an_empty_rest_adds_no_arg() {
    Site::new(|r| _ = r.connect("/a/**", "A::b"))
        .assert_answers(&[("/a", "A::b"), ("/a/", "A::b")]);
}

#[test]
fn patterns_are_always_unicode() {
    let site =
        Site::new(|r| _ = r.connect("/{w}/{d}", "A::b").pattern("w", r"\w+").pattern("d", r"\d"));
    site.assert_answers(&[("/caf%C3%A9/%D9%A3", "A::b w=café d=٣")]);
}

#[test]
fn an_optional_placeholder_goes_with_its_slash_anywhere_and_takes_its_default() {
    let site = Site::new(|r| {
        r.connect("/a/{n}", "A::last/n=1").pattern("n", pattern::ID);
        r.connect("/b/{n}/end", "B::middle/n=1").pattern("n", pattern::ID);
        r.connect("/c/x{n}", "C::empty/n=1").pattern("n", "[0-9]*");
        r.connect("/d/{n}", "D::required/n=1");
    });
    site.assert_answers(&[
        ("/a", "A::last n=1"),
        ("/a/5", "A::last n=5"),
        ("/b/end", "B::middle n=1"),
        ("/b/5/end", "B::middle n=5"),
        ("/b//end", NONE),
        ("/c/x", "C::empty n=1"),
        ("/d", NONE),
    ]);
}

#[test]
fn a_port_is_checked_when_matching() {
    let site = Site::new(|r| {
        r.connect("/", "Secure::index").port(443);
        r.connect("/", "Admin::index").port(8080);
    });
    site.assert_answers(&[
        ("https://a.test/", "Secure::index"),
        ("http://a.test:8080/", "Admin::index"),
        ("http://a.test/", NONE),
    ]);
}

#[test]
fn escapes_are_decoded_once_and_an_escaped_slash_is_part_of_a_value() {
    let site = Site::new(|r| {
        r.connect("/one/{v}", "A::one");
        r.connect("/each/*", "A::each");
        r.connect("/tree/{v}/*", "A::tree").pattern("v", "[a-z/]+");
        r.connect("/flat/{v}", "A::flat").pattern("v", "[^/]+");
        r.connect("/x/y", "A::fixed");
    });
    site.assert_answers(&[
        ("/one/%2541", "A::one v=%41"),
        ("/one/a+b%20c", "A::one v=a+b c"),
        ("/one/a%2fb", "A::one v=a/b"),
        ("/each/a%2Fb/c", "A::each [a/b] [c]"),
        ("/tree/a%2Fb/c/1%2F2/3", "A::tree v=a/b/c [1/2] [3]"),
        ("/flat/a%2Fb", NONE),
        ("/x%2Fy", NONE),
        ("/%78/y", "A::fixed"),
    ]);
}

#[test]
fn literal_text_matches_its_encoded_form_when_captures_stay_undecoded() {
    let site = Site::new(|r| {
        r.connect("/café/{v}/*", "A::b").urldecode(false).pattern("v", "[a-z%0-9]+");
    });
    site.assert_answers(&[("/c%61f%c3%A9/a%20b/c%2Fd/e", "A::b v=a%20b [c%2Fd] [e]")]);
}

#[test]
fn a_url_has_its_routes_port_and_no_other() {
    let site = Site::new(|r| _ = r.connect("/", "A::b").port(8080));
    site.assert_urls(&[
        (Url::to("A::b"), "http://localhost:8080/"),
        (Url::to("A::b").port(8080), "http://localhost:8080/"),
        (Url::to("A::b").port(9090), NONE),
    ]);
}

#[test]
fn a_url_needs_a_route_that_recognises_its_extension() {
    let site = Site::new(|r| {
        r.connect("/page", "A::b");
        r.connect("/data", "A::b").extensions(["json"]);
    });
    site.assert_urls(&[
        (Url::to("A::b").extension("json"), "/data.json"),
        (Url::to("A::b").extension("xml"), NONE),
    ]);
}

#[test]
fn only_the_root_ends_in_a_slash() {
    let site = Site::new(|r| {
        r.scope("/a/", |r| _ = r.connect("/", "A::index"));
        r.connect("/b/**", "B::index");
        r.connect("/{n}", Target::from("C::index").without("n")).pattern("n", pattern::ID);
    });
    site.assert_urls(&[
        (Url::to("A::index"), "/a"),
        (Url::to("B::index"), "/b"),
        (Url::to("B::index").arg("x/y/"), "/b/x/y%2F"),
        (Url::to("C::index").without("n").full(), "http://localhost/"),
    ]);
}

#[test]
fn fragments_values_and_literal_text_are_percent_encoded() {
    let site = Site::new(|r| {
        r.connect("/one/{v}", "A::one");
        r.connect("/tree/{v}", "A::tree").pattern("v", ".+");
        r.connect("/é 100%?/@:$;()", "A::literal");
    });
    site.assert_urls(&[
        (Url::to("A::one").param("v", "x").fragment("a b/é?#%"), "/one/x#a%20b/%C3%A9?%23%25"),
        (Url::to("A::one").param("v", "a/b c+%@-_.~"), "/one/a%2Fb%20c%2B%25%40-_.~"),
        (Url::to("A::tree").param("v", "a/b c"), "/tree/a/b%20c"),
        (Url::to("A::literal"), "/%C3%A9%20100%25%3F/@:$;()"),
    ]);
}

#[test]
fn a_word_already_in_the_form_asked_for_is_left_alone() {
    assert_eq!(inflect::pluralize("Children"), "Children");
    assert_eq!(inflect::singularize("address"), "address");
}
