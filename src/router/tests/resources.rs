//! The routes that `resources` makes.

use super::*;

fn listing(routes: impl FnOnce(&mut RouteScope)) -> Vec<String> {
    Site::new(routes).table().routes().iter().map(Route::to_string).collect()
}

#[test]
fn a_resource_has_five_routes_and_forms_add_two() {
    assert_eq!(listing(|r| _ = r.resources("BlogPosts")).len(), 5);
    assert_eq!(
        listing(|r| _ = r.resources("BlogPosts").with_forms()),
        [
            "GET /blog-posts -> BlogPosts::index",
            "POST /blog-posts -> BlogPosts::add",
            "GET /blog-posts/new -> BlogPosts::add_form",
            "GET /blog-posts/{id}/edit -> BlogPosts::edit_form",
            "GET /blog-posts/{id} -> BlogPosts::view",
            "PUT, PATCH /blog-posts/{id} -> BlogPosts::edit",
            "DELETE /blog-posts/{id} -> BlogPosts::delete",
        ]
    );
}

#[test]
fn routes_can_be_picked_renamed_replaced_and_added() {
    let routes = listing(|r| {
        r.resources("Posts")
            .with_forms()
            .only(["new", "view", "delete", "drafts", "archive"])
            .action("view", "show")
            .map("drafts", "list_drafts")
            .map("dropped", "dropped")
            .map_route("delete", ["POST"], "{id}/bin", "bin")
            .map_route("archive", ["PUT"], "/{id}/archive", "archive");
    });
    assert_eq!(
        routes,
        [
            "GET /posts/new -> Posts::add_form",
            "GET /posts/{id} -> Posts::show",
            "POST /posts/{id}/bin -> Posts::bin",
            "GET /posts/drafts -> Posts::list_drafts",
            "PUT /posts/{id}/archive -> Posts::archive",
        ]
    );
}

#[test]
fn the_path_id_and_prefix_can_be_set() {
    let site = Site::new(|r| {
        r.resources("BlogPosts").inflect(Inflection::Underscore);
        r.resources("Articles").path("news").id("[a-z]+");
        r.prefix("Api", |r| _ = r.resources("Keys").prefix("V2").host("api.test"));
    });
    site.assert_answers(&[
        ("/blog_posts/7", "BlogPosts::view id=7 [7]"),
        ("/blog_posts/x", NONE),
        ("PATCH /news/x", "Articles::edit id=x [x]"),
        ("/news/7", NONE),
        ("http://api.test/api/keys", "Api/V2/Keys::index"),
        ("/api/keys", NONE),
    ]);
}

#[test]
fn nested_resources_inherit_from_the_scope_and_not_from_their_parent() {
    let site = Site::new(|r| {
        r.resources("People").prefix("Staff").extensions(["csv"]).nest(|r| {
            r.resources("Notes").with_forms().id("[a-z]+");
        });
    });
    site.assert_answers(&[
        ("/people.csv", "Staff/People::index .csv"),
        ("/people/ada/notes/x", "Notes::view person_id=ada id=x [x]"),
        ("/people/ada/notes/new", "Notes::add_form person_id=ada"),
        ("/people/ada/notes.csv", NONE),
    ]);
}

#[test]
fn form_pages_take_no_extensions() {
    let site = Site::new(|r| {
        r.set_extensions(["json"]);
        r.resources("Posts").with_forms();
        r.resources("Tags").with_forms().extensions(["csv"]);
    });
    site.assert_answers(&[
        ("/posts/1.json", "Posts::view id=1 [1] .json"),
        ("/posts/new.json", NONE),
        ("/tags/1/edit.csv", NONE),
    ]);
}
