//! Redirect routes.

use super::*;

#[test]
fn a_redirect_leads_to_a_location_or_a_target() {
    let site = Site::new(|r| {
        r.connect("/posts/*", "Posts::index");
        r.redirect("/docs", "https://example.com/docs").status(302);
        r.redirect("/old/{id}", "/new/{id}");
        r.redirect("/bare", Destination::Location("new".to_owned()));
        r.redirect("/blog/*", "Posts::index/all");
        r.redirect("/lost", "Nowhere::index");
        r.connect("/{page}", "Pages::view");
    });
    site.assert_answers(&[
        ("/docs", "302 https://example.com/docs"),
        ("https://a.test:8443/old/1?x=1", "301 https://a.test:8443/new/{id}"),
        ("/bare", "301 http://localhost/new"),
        ("/blog/1/2", "301 http://localhost/posts/all"),
        ("/lost", NONE),
    ]);
}

#[test]
fn persist_hands_on_args_and_named_values() {
    let site = Site::new(|r| {
        r.connect("/posts/*", "Posts::index");
        r.connect("/{lang}/tags/*", "Tags::index");
        r.redirect("/blog/*", "Posts::index").persist();
        r.redirect("/labels/{lang}/*", "Tags::index").persist_params(["lang"]).persist();
    });
    site.assert_answers(&[
        ("/blog/a%20b/2", "301 http://localhost/posts/a%20b/2"),
        ("/labels/fr/x", "301 http://localhost/fr/tags/x"),
    ]);
}

#[test]
fn the_query_string_is_kept_on_request() {
    let site = Site::new(|r| {
        r.redirect("/a", "/new").keep_query();
        r.redirect("/b", "/new?from=b#top").keep_query();
    });
    site.assert_answers(&[
        ("/a", "301 http://localhost/new"),
        ("/a?q=a+b%21&f[x]=1", "301 http://localhost/new?q=a+b%21&f[x]=1"),
        ("/a?q=\r\n#é", "301 http://localhost/new?q=%0D%0A%23%C3%A9"),
        ("/b?q=1", "301 http://localhost/new?from=b&q=1#top"),
    ]);
}

#[test]
fn a_redirect_never_builds_a_url() {
    let site = Site::new(|r| {
        r.redirect("/old", "Posts::index").name("old");
        r.connect("/posts", "Posts::index");
    });
    site.assert_urls(&[(Url::to("Posts::index"), "/posts"), (Url::named("old"), NONE)]);
}

#[test]
fn nothing_in_the_path_sends_a_visitor_off_site() {
    let site = Site::new(|r| {
        r.connect("/**", "Pages::show");
        r.redirect("/old/**", "Pages::show").persist();
        r.redirect("/go/{host}/{scheme}", "Pages::show").persist_params(["host", "scheme"]);
    });
    site.assert_answers(&[
        ("/old//other.test", "301 http://localhost/%2Fother.test"),
        ("/old/%2F%2Fother.test", "301 http://localhost/%2F/other.test"),
        ("/old/%5Cother.test", "301 http://localhost/%5Cother.test"),
        ("/old/https://other.test", "301 http://localhost/https%3A//other.test"),
        ("/old/.//other.test", "301 http://localhost/.%2F/other.test"),
        ("/old/a%0D%0Ab", "301 http://localhost/a%0D%0Ab"),
        ("/old/..", NONE),
        ("/go/other.test/https", "301 http://localhost/"),
    ]);
}
