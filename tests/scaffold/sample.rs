//! `sample remove`, on a sample that the tests generate.

use super::{Project, ROUTES};

fn with_sample() -> Project {
    let project = Project::new();
    project.generate("Shelf name:string colour:string --scope mixed --api");
    project.generate("Book name:string --parent Shelf --api");
    let parts = format!("# Parts\nsample\nshelves\nbooks\n{}", project.migrations().join("\n"));
    project.write("src/app/sample/parts.txt", &parts.replace("migrations/", ""));
    let redirect =
        "// Moved.\n        r.redirect(\"/old/*\", \"Shelves::view\");\n        r.fallbacks";
    let routes = project.read("src/app/routes.rs").replace("r.fallbacks", redirect);
    project.write("src/app/routes.rs", &routes);
    project
}

#[test]
fn only_a_migration_that_retires_its_tables_is_left() {
    let project = with_sample();
    let (before, retired) = (project.files(), project.migrations());
    assert!(project.run("sample remove").contains("delete  src/app/books/mod.rs"));
    assert!(project.files() == before, "without --yes nothing changes");

    project.run("sample remove --yes");

    let migration = project.last_migration();
    let stamp = |path: &String| path["migrations/".len()..][..14].to_owned();
    assert!(migration > retired[1]);
    project.has(&migration, &format!("-- retires: {}, {}", stamp(&retired[0]), stamp(&retired[1])));
    project.has(&migration, "DROP TABLE IF EXISTS books; DROP TABLE IF EXISTS shelves;");
    assert_eq!(project.read("src/app/routes.rs"), ROUTES);
    for (path, text) in project.files().iter().filter(|(path, _)| !path.ends_with(&migration)) {
        let all = format!("{} {text}", path.display()).to_lowercase();
        assert!(
            !["book", "shel", "sample", "colour"].iter().any(|word| all.contains(word)),
            "{all}"
        );
    }
    project.refuses("sample remove --yes", "already gone");
    project.generate("Book title:string");
}

#[test]
fn the_users_own_resources_stay_with_their_texts_and_routes() {
    let project = with_sample();
    project.generate("Car colour:string --api");

    project.run("sample remove --yes");

    project.has("src/app/mod.rs", ".mount(pages::register).mount(cars::register)");
    project.has("src/app/navigation.rs", "cars::INDEX");
    project.has("src/app/routes.rs", r#"r.prefix("Api/V1", |r| { r.resources("Cars"); });"#);
    project.has("locales/app/de.po", r#"msgid "Colour""#);
    assert!(project.migrations()[0].ends_with("_create_cars.sql"));
}

#[test]
fn whatever_depends_on_the_sample_stops_its_removal() {
    let project = with_sample();
    let routes = project.read("src/app/routes.rs");
    let nested = routes.replace(r#"r.resources("Books");"#, r#"r.resources("Loans");"#);
    project.write("src/app/routes.rs", &nested);
    project.refuses("sample remove --yes", "the route to Loans");
    project.write("src/app/routes.rs", &routes);

    project.write("migrations/29990101000000_isbn.sql", "ALTER TABLE books ADD isbn TEXT;");
    project.refuses("sample remove --yes", "29990101000000_isbn.sql");

    project.generate("Review book:ref(Book)?");
    project.refuses("sample remove --yes", "src/app/reviews/mod.rs");
}
