//! Building URLs by target and by name.

use super::*;

#[test]
fn the_most_specific_route_that_fits_writes_the_url() {
    let site = Site::new(|r| {
        r.fallbacks().route_class(DashedRoute);
        r.connect("/blog/{action}", Target::new().controller("BlogPosts"));
        r.connect("/about", "Pages::show/about");
        r.connect("/p/{id}", "Pages::show").pattern("id", pattern::ID).pass(["id"]);
        r.connect("/fr/home", "Pages::home/lang=fr");
        r.connect("/shop", "Shop.Admin/Items::index");
    });
    site.assert_urls(&[
        (Url::to("Pages::show/about"), "/about"),
        (Url::to("Pages::show").arg("7"), "/p/7"),
        (Url::to("Pages::show").param("id", "7").param("unused", "x"), "/p/7"),
        (Url::to("Pages::show").arg("7").arg("8"), "/pages/show/7/8"),
        (Url::to("Pages::home").param("lang", "fr"), "/fr/home"),
        (Url::to("Pages::home"), "/pages/home"),
        (Url::to("Pages::show").action("index"), "/pages"),
        (Url::to("BlogPosts::viewAll"), "/blog/viewAll"),
        (Url::to("TeamMembers::index"), "/team-members"),
        (Url::to("Shop.Admin/Items::index"), "/shop"),
        (Url::to("Admin/Items::index"), NONE),
    ]);
}

#[test]
fn routes_whose_targets_differ_in_case_keep_their_order() {
    let site = Site::new(|r| {
        r.connect("/first", "posts::index").route_class(DashedRoute);
        r.connect("/second", "Posts::index");
        r.connect("/third", "Tags::index");
    });
    site.assert_urls(&[(Url::to("Posts::index"), "/first"), (Url::to("tags::index"), NONE)]);
}

#[test]
fn the_method_chooses_among_routes() {
    let site = Site::new(|r| {
        r.post("/login", "Sessions::add").name("login");
        r.get("/sign-in", "Sessions::add");
        r.delete("/logout", "Sessions::delete");
    });
    site.assert_urls(&[
        (Url::to("Sessions::add"), "/sign-in"),
        (Url::to("Sessions::add").method("post"), "/login"),
        (Url::to("Sessions::delete"), NONE),
        (Url::named("login"), "/login"),
        (Url::named("login").method("GET"), NONE),
    ]);
}

#[test]
fn a_named_route_supplies_what_is_not_given() {
    let site = Site::new(|r| {
        r.connect("/list/{page}/*", "Posts::index/all/page=1/mode=full").name("list");
    });
    site.assert_urls(&[
        (Url::named("list"), "/list/1"),
        (Url::named("list").param("page", "2").args(&["all", "x"]), "/list/2/x"),
        (Url::named("list").target("Posts::index"), "/list/1"),
        (Url::named("list").arg("other"), NONE),
        (Url::named("list").param("mode", "short"), NONE),
        (Url::named("list").controller("Tags"), NONE),
    ]);
}

#[test]
fn the_current_request_completes_a_target_and_supplies_persisted_values() {
    let site = Site::new(|r| {
        r.connect("/{lang}/news", "News::index").persist_params(["lang"]);
        r.prefix("Admin", |r| _ = r.fallbacks());
        r.fallbacks();
        r.connect("/edit/{lang}", "Admin/Posts::edit").persist_params(["lang"]);
    });
    let here = site.matched("/edit/fr");
    let from_here = || Url::new().current(here.values());
    site.assert_urls(&[
        (from_here(), "/edit/fr"),
        (from_here().action("view"), "/admin/Posts/view"),
        (from_here().controller("Tags"), "/admin/Tags"),
        (from_here().without("prefix"), "/Posts/edit"),
        (from_here().target("Tags::view"), "/Tags/view"),
        (from_here().target("News::index"), "/fr/news"),
        (from_here().target("News::index").param("lang", "de"), "/de/news"),
        (from_here().target("News::index").without("lang"), "/News"),
    ]);
}

#[test]
fn an_optional_placeholder_is_left_out_only_when_given_as_none() {
    let site = Site::new(|r| {
        r.connect("/{lang}/posts", Target::from("Posts::index").without("lang"))
            .pattern("lang", "en|fr")
            .name("posts");
    });
    site.assert_urls(&[
        (Url::to("Posts::index").param("lang", "fr"), "/fr/posts"),
        (Url::to("Posts::index").without("lang"), "/posts"),
        (Url::to("Posts::index").param("lang", ""), NONE),
        (Url::to("Posts::index"), NONE),
        (Url::named("posts"), "/posts"),
    ]);
}

#[test]
fn extension_query_and_fragment_follow_the_path() {
    let site = Site::new(|r| _ = r.connect("/*", "Pages::show").extensions(["json"]));
    let page = || Url::to("Pages::show");
    site.assert_urls(&[
        (page().extension("json"), "/.json"),
        (page().query("z", "a b+~*").query("f[x]", "é&"), "/?z=a+b%2B%7E%2A&f%5Bx%5D=%C3%A9%26"),
        (page().arg("a").extension("json").query("q", "").fragment("top"), "/a.json?q=#top"),
    ]);
}

#[test]
fn an_absolute_url_takes_what_it_lacks_from_the_request() {
    let site = Site::new(|r| {
        r.connect("/", "Home::index");
        r.connect("/api", "Api::index").host("api.test");
        r.connect("/app", "App::index").host("*.app.test");
    });
    let origin = Origin { scheme: "https", host: "acme.app.test", port: Some(8443) };
    let home = || Url::to("Home::index");
    site.assert_urls(&[
        (home().origin(origin), "/"),
        (home().full(), "http://localhost/"),
        (home().origin(origin).full(), "https://acme.app.test:8443/"),
        (home().origin(origin).host("b.test").scheme("http"), "http://b.test:8443/"),
        (home().origin(origin).port(443), "https://acme.app.test/"),
        (Url::to("Api::index"), "http://api.test/api"),
        (Url::to("Api::index").host("other.test"), NONE),
        (Url::to("App::index").origin(origin), "https://acme.app.test:8443/app"),
        (Url::to("App::index"), NONE),
    ]);
}

#[test]
fn a_value_that_looks_like_an_extension_or_a_dot_segment_cannot_change_the_path() {
    let site = Site::new(|r| {
        r.set_extensions(["json"]);
        r.connect("/one/{name}", "Files::one").pass(["name"]);
        r.connect("/each/*", "Files::each");
        r.connect("/whole/**", "Files::whole");
    });
    site.assert_urls(&[
        (Url::to("Files::one").arg("a.json"), "/one/a%2Ejson"),
        (Url::to("Files::one").arg("a.json").extension("json"), "/one/a.json.json"),
        (Url::to("Files::each").arg("a.json").arg("b.json"), "/each/a.json/b%2Ejson"),
        (Url::to("Files::whole").arg("a/../b/c"), "/whole/a%2F..%2Fb/c"),
        (Url::to("Files::one").arg(".."), NONE),
        (Url::to("Files::each").arg("."), NONE),
        (Url::to("Files::each").arg(""), NONE),
        (Url::to("Files::each").arg("a\0"), NONE),
    ]);
}

#[test]
fn a_failure_says_why_and_leaves_the_buffer_alone() {
    let site = Site::new(|r| {
        r.connect("/posts/{id}", "Posts::view").pattern("id", pattern::ID);
        r.post("/view", "Posts::view");
    });
    let cases = [
        (Url::to("Posts"), "`Posts` is not a target; write `[Plugin.][Prefix/]Controller::action`"),
        (Url::named("post"), "no route named `post` builds URLs in this context"),
        (Url::to("Admin/Tags::view"), "no route leads to `Admin/Tags::view`; connect one"),
        (
            Url::to("Posts::view").param("id", "x"),
            "no route to `Posts::view` fits:\n  \
             - `/posts/{id}`: the value of `id` does not match `[0-9]+`\n  \
             - `/view`: it is only for POST; say which method the URL is for",
        ),
    ];
    for (url, expected) in cases {
        let mut out = String::from("href=");
        assert_eq!(site.table().write_url(&mut out, &url).unwrap_err().to_string(), expected);
        assert_eq!(out, "href=");
    }
}
