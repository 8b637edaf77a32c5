//! Targets that are looked up once and filled by position.

use super::*;

fn site() -> Site {
    Site::new(|r| {
        r.resources("Projects").extensions(["csv"]).nest(|r| _ = r.resources("Tasks"));
        r.connect("/about", "Pages::show/about");
        r.connect("/pages/{section}/*", "Pages::show");
        r.connect("/{lang}/news/{page}", Target::from("News::index").without("page"))
            .pattern("page", pattern::ID)
            .persist_params(["lang"]);
        r.fallbacks().route_class(StrictDashedRoute).pattern("action", "[a-z-]+");
    })
}

fn write(site: &Site, target: &str, values: &[&str], options: &Url) -> String {
    let (link, mut out) = (site.table().link(target).unwrap(), String::new());
    let written = site.table().write_link(&mut out, &link, values, options);
    written.map_or(NONE.to_owned(), |_| out)
}

#[test]
fn values_fill_placeholders_in_order_and_the_rest_are_args() {
    let site = site();
    let cases: &[(&str, &[&str], &str)] = &[
        ("Projects::index", &[], "/projects"),
        ("Tasks::view", &["1", "2"], "/projects/1/tasks/2"),
        ("Tasks::delete", &["1", "2"], "/projects/1/tasks/2"),
        ("Tasks::view/project_id=1", &["2"], "/projects/1/tasks/2"),
        ("Tasks::view", &["1"], NONE),
        ("Tasks::view", &["1", "2", "3"], NONE),
        ("Projects::view", &["not-an-id"], NONE),
        ("Pages::show", &["about"], "/about"),
        ("Pages::show/help", &["a b", "c"], "/pages/help/a%20b/c"),
        ("News::index", &["fr"], "/fr/news"),
        ("TimeSheets::export_all", &["2026"], "/time-sheets/export-all/2026"),
    ];
    for (target, values, expected) in cases {
        assert_eq!(write(&site, target, values, &Url::new()), *expected, "for {target} {values:?}");
    }
}

#[test]
fn options_add_to_a_link() {
    let site = site();
    let csv = Url::new().extension("csv").query("page", "2").fragment("end").host("a.test");
    assert_eq!(write(&site, "Projects::index", &[], &csv), "http://a.test/projects.csv?page=2#end");
    assert_eq!(write(&site, "Projects::index", &[], &Url::new().method("POST")), NONE);

    let in_french = Url::new().current([("lang", "fr")]);
    assert_eq!(write(&site, "News::index", &["2"], &in_french), "/fr/news/2");
    assert_eq!(write(&site, "News::index", &["de", "2"], &in_french), "/de/news/2");
}

#[test]
fn a_link_tells_at_start_how_its_target_is_reached() {
    let site = site();
    let link = |target| site.table().link(target);
    assert!(!link("Projects::add").unwrap().is_fallback());
    assert!(link("Projects::add").unwrap().routes().eq([1]));
    assert!(link("Projects::archive").unwrap().is_fallback());
    assert!(matches!(link("Admin/Projects::index"), Err(UrlError::NoRoute(_))));
    assert!(matches!(link("Projects::step2"), Err(UrlError::NoFit { .. })));
    assert!(matches!(link("Projects"), Err(UrlError::MalformedTarget(_))));
}
