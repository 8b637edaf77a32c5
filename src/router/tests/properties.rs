//! Seeded property tests.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

use super::linear::{self, LinearRoute, Piece, RULES};
use super::*;

#[test]
fn building_a_url_and_matching_it_returns_the_values() {
    let site = Site::new(|r| {
        r.set_extensions(["json", "tar.gz"]);
        r.connect("/one/{a}/x/{b}", "T::one");
        r.connect("/shared/v{a}/{b}", "T::shared");
        r.connect("/each/{a}/*", "T::each");
        r.connect("/span/{a}/{b}", "T::span").pattern("b", "(?s).+");
        r.connect("/{a}/**", "T::whole").pattern("a", "(?s)whole-[^/]+");
    });
    let table = site.table();
    let bits = [
        "a", "/", "%", "%2F", "+", " ", "é", "漢", ".", "..", ".json", ".tar.gz", "?", "#", "\\",
        "\n",
    ];
    let tricky = vec(select(bits.to_vec()), 1..5).prop_map(|bits| bits.concat());
    let value = prop_oneof![3 => tricky, 1 => "[^\\x00]{1,6}"]
        .prop_filter("a path cannot carry these", |value| value != "." && value != "..");
    let extension = option::of(select(vec!["json", "tar.gz"]));

    check(400, (value.clone(), value, extension), |(a, b, extension)| {
        for action in ["one", "shared", "each", "span", "whole"] {
            let a = if action == "whole" {
                format!("whole-{}", a.replace('/', "-"))
            } else {
                a.clone()
            };
            let options = Url::new().extension(extension.unwrap_or_default());
            let target = format!("T::{action}");
            let url = options.clone().target(&target).param("a", &a);
            let url =
                if matches!(action, "each" | "whole") { url.arg(&b) } else { url.param("b", &b) };
            let path = table.url(&url)?;

            let mut linked = String::new();
            table.write_link(&mut linked, &table.link(&target)?, &[&a, &b], &options)?;
            prop_assert_eq!(&linked, &path);
            prop_assert!(!path.split('/').any(|segment| matches!(segment, "." | "..")), "{path}");

            let found = site.matched(&path);
            let values: Vec<_> =
                found.params().map(|(_, value)| value).chain(found.args()).collect();
            let expected = (Some(action), vec![&*a, &*b], extension);
            prop_assert_eq!((found.action(), values, found.extension()), expected, "{}", path);
        }
        Ok(())
    });
}

#[test]
fn the_compiled_matcher_agrees_with_a_linear_one_and_hidden_routes_never_match() {
    let words = vec!["a", "b", "ab", "1", "12", "a-1", "a-b-1", "%61", "a%2Fb", "a.x", ""];
    let path = (vec(select(words), 1..4), select(vec!["", "", "", ".x", ".y.x", "/"]))
        .prop_map(|(segments, ending)| format!("/{}{ending}", segments.join("/")));
    let requests = vec((select(vec!["GET", "POST"]), path), 60);

    check(120, (vec(linear_route(), 1..8), requests), |(routes, requests)| {
        let site = Site::new(|r| routes.iter().for_each(|route| route.declare(r)));
        let hidden: Vec<_> =
            site.0.warnings().iter().map(|warning| warning.hidden.index()).collect();
        for (method, path) in &requests {
            let answer = match site.table().find(&Request::new(method, path)) {
                Ok(Outcome::Match(found)) => Some((
                    found.route().index(),
                    found.params().map(|(_, value)| value.to_owned()).collect(),
                    found.args().map(str::to_owned).collect(),
                    found.extension().map(str::to_owned),
                )),
                _ => None,
            };
            prop_assert_eq!(&answer, &linear::find(&routes, method, path), "{} {}", method, path);
            // Warnings overlook one odd spelling: an extension after a trailing slash.
            let is_hidden = answer.is_some_and(|(index, ..)| hidden.contains(&index));
            prop_assert!(!is_hidden || path.contains("/."), "{path}");
        }
        Ok(())
    });
}

#[test]
fn no_template_pattern_target_or_path_panics() {
    let bits = vec![
        "/", "/", "/", "a", "é", "{", "}", "{a}", "{b}", ":a", ":", "*", "/*", "/**", ".", ".x",
        "%", "%2F", "%C3", "%A9", "\0", "-", "_", "A::b", "(", ")", "[", "]", "\\", "|", "?", "^",
        "$",
    ];
    let text = vec(select(bits), 0..6).prop_map(|bits| bits.concat());
    let options = (option::of(text.clone()), any::<[bool; 2]>());

    check(600, (text.clone(), options, vec(text, 8)), |(template, (pattern, flags), texts)| {
        let [optional, decode] = flags;
        let built = build(|r| {
            r.set_extensions(["x"]);
            r.redirect("/old/**", "A::b").persist().keep_query();
            let target = Target::from("A::b");
            let route = r.connect(&template, if optional { target.without("a") } else { target });
            route.urldecode(decode).route_class(DashedRoute);
            pattern.iter().for_each(|pattern| _ = route.pattern("a", pattern));
        });
        let Ok(site) = built.map(Site) else { return Ok(()) };
        site.0.warnings();
        for text in &texts {
            for path in [text.clone(), format!("/{text}"), format!("/old/{text}"), template.clone()]
            {
                match site.table().find(&Request::new("GET", &path).with_query(text)) {
                    Ok(Outcome::Match(found)) => _ = summary(&found),
                    Ok(Outcome::Redirect(to)) => {
                        let path = to.location.strip_prefix("http://localhost/");
                        prop_assert!(path.is_some_and(|path| !path.starts_with(['/', '\\'])));
                    }
                    Err(_) => {}
                }
            }
            if let Ok(url) = site.table().url(&Url::to("A::b").param("a", text).param("b", text)) {
                prop_assert!(url.starts_with('/') && !url.starts_with("//"), "{url}");
            }
            site.table().nearest(text, 1);
            let _ = (site.table().link(text), inflect::pluralize(text), inflect::singularize(text));
        }
        Ok(())
    });
}

fn linear_route() -> impl Strategy<Value = LinearRoute> {
    let text = select(vec!["a", "b", "ab", "1", "a.x"]).prop_map(Piece::Text);
    let hole = (option::of(select(RULES.to_vec())), proptest::bool::weighted(0.25))
        .prop_map(|(rule, optional)| Piece::Hole { rule, optional });
    let segment = prop_oneof![
        5 => text.clone().prop_map(|text| vec![text]),
        4 => hole.clone().prop_map(|hole| vec![hole]),
        1 => (text, hole.clone()).prop_map(|(text, hole)| vec![text, hole]),
        1 => (hole.clone(), hole).prop_map(|(a, b)| vec![a, Piece::Text("-"), b]),
    ];
    let wildcard = select(vec!["", "", "", "/*", "/**"]);
    let method = select(vec![None, None, Some("GET"), Some("POST")]);
    let extensions = subsequence(vec!["x", "y.x"], 0..=2).prop_shuffle();
    (vec(segment, 0..3), wildcard, method, extensions).prop_map(
        |(segments, wildcard, method, extensions)| LinearRoute {
            segments,
            wildcard,
            method,
            extensions,
        },
    )
}

fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value) -> TestCaseResult) {
    let config = Config {
        cases: std::env::var("PROPTEST_CASES").map_or(cases, |more| more.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    if let Err(error) = TestRunner::new(config).run(&strategy, test) {
        panic!("{error}");
    }
}
