//! Word forms.

use super::inflect::*;

#[test]
fn words_change_their_delimiters() {
    let cases = [
        ("BlogPost", ["blog_post", "blog-post", "BlogPost", "blogPost"]),
        ("blog_post", ["blog_post", "blog-post", "BlogPost", "blogPost"]),
        ("blog-post", ["blog_post", "blog-post", "Blog-post", "blogPost"]),
        ("XMLFeed", ["x_m_l_feed", "x-m-l-feed", "XMLFeed", "xMLFeed"]),
        ("Api/V1", ["api/v1", "api/v1", "Api/V1", "api/v1"]),
        ("été chaud", ["été chaud", "été chaud", "ÉtéChaud", "étéChaud"]),
        ("", ["", "", "", ""]),
    ];
    for (word, expected) in cases {
        assert_eq!([underscore, dasherize, camelize, variable].map(|form| form(word)), expected);
    }
}

#[test]
fn singular_and_plural_lead_to_each_other() {
    let pairs = "post/posts box/boxes match/matches wish/wishes address/addresses status/statuses \
        house/houses cause/causes company/companies day/days shelf/shelves Woman/Women \
        human/humans SalesPerson/SalesPeople order_item/order_items old-quiz/old-quizzes \
        movie/movies cache/caches News/News goldfish/goldfish metadata/metadata";
    for (singular, plural) in pairs.split(' ').filter_map(|pair| pair.split_once('/')) {
        assert_eq!([pluralize(singular), pluralize(plural)], [plural, plural]);
        assert_eq!([singularize(plural), singularize(singular)], [singular, singular]);
    }
}

#[test]
fn some_endings_work_one_way() {
    assert_eq!(["synopsis", "datum", "medium"].map(pluralize), ["synopses", "data", "media"]);
    assert_eq!(["Indices", "echoes", "synopsis"].map(singularize), ["Index", "echo", "synopsis"]);
}
