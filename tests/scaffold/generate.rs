//! What `generate` writes, and how it edits what is there.

use super::{CATALOGUE, NAVIGATION, Project, ROUTES};

#[test]
fn a_resource_is_written_and_joined_to_the_product() {
    let project = Project::new();
    project.generate("delivery-addresses name:string:unique type:enum(Home,dropOff) order:int?");

    let migration = project.last_migration();
    assert!(migration.ends_with("_create_delivery_addresses.sql"), "{migration}");
    project.has(&migration, r#"type TEXT NOT NULL, "order" BIGINT,"#);
    project.has(&migration, "PRIMARY KEY (account_id, id), UNIQUE (account_id, name)");
    project.has("src/app/delivery_addresses/mod.rs", "pub r#type: DeliveryAddressType,");
    project.has("src/app/delivery_addresses/mod.rs", r#"DropOff = "drop_off" => msg!("Drop off")"#);
    project.has("src/app/mod.rs", "mod delivery_addresses;");
    project.has("src/app/mod.rs", ".mount(pages::register).mount(delivery_addresses::register)");
    project.has("src/app/routes.rs", r#""Dashboard::index"); r.resources("DeliveryAddresses")"#);
    project
        .has("src/app/navigation.rs", r#"home::INDEX), NavItem::new(msg!("Delivery addresses")"#);
    project.has("tests/product/mod.rs", "mod delivery_addresses;");
    project.has("tests/product/delivery_addresses.rs", "rights(&cast.globex");
}

#[test]
fn a_dry_run_prints_the_same_plan_and_changes_nothing() {
    let project = Project::new();
    project.write("migrations/90000101000000_fixes_the_next_name.sql", "");
    let before = project.files();

    let planned = project.generate("Person name:string --dry-run");
    assert!(project.files() == before);

    let done = project.generate("Person name:string");
    assert!(planned.contains("create  src/app/people/controller.rs"), "{planned}");
    assert_eq!(planned.split("\n\n").next(), done.split("\n\n").next());
}

#[test]
fn keys_and_routes_follow_the_scope_and_the_parent() {
    let project = Project::new();
    project.generate("Category name:string --scope Mixed");
    project.has(&project.last_migration(), "UNIQUE (id)");
    project.has("src/app/routes.rs", r#"ADMIN, |r| { r.resources("Categories")"#);

    project.generate("Book title:string category:ref(categories)? --api");
    project.has(&project.last_migration(), "REFERENCES categories (id) ON DELETE SET NULL");
    project.has("src/app/books/mod.rs", r#".of::<Category>("name")"#);

    project.generate("Chapter title:string --parent Book --api");
    project.has(&project.last_migration(), "REFERENCES books (account_id, id) ON DELETE CASCADE");
    project.has(
        "src/app/routes.rs",
        r#"r.resources("Books").nest(|r| { r.resources("Chapters"); });"#,
    );
    project.has("templates/app/books/view.html", "chapters::INDEX.with(book.id)");

    project.generate("Remark body:text --through Chapter");
    assert!(!project.read(&project.last_migration()).contains("account_id"));
    project.has(&project.last_migration(), "chapters_unique_id ON chapters (id)");
    project.has("src/app/remarks/mod.rs", r#".through("chapter_id", &CHAPTERS)"#);
    project.has("src/app/routes.rs", r#"r.scope("/chapters/{chapter_id}""#);
    project.has("templates/app/remarks/index.html", "VIEW.with(chapter.book_id).with(chapter.id)");
}

#[test]
fn a_hand_edited_route_file_keeps_its_layout_and_line_ends() {
    let project = Project::new();
    let routes = r#"// routes.context(TENANT, |old| { gone });
pub fn draw(routes: &mut Routes) {  routes.context(TENANT, tenant);  }

fn tenant(scope: &mut RouteScope) {
    scope.get("/odd/}", "Odd::index"); // é; {
    // The kit's.
    pages::tenant_routes(scope)
}
"#;
    project.write("src/app/routes.rs", &routes.replace('\n', "\r\n"));
    project.write("src/app/navigation.rs", &format!("\u{feff}{NAVIGATION}"));

    project.generate("Book title:string");

    let route = r#"    scope.resources("Books").with_forms().extensions(["csv", "json"]);"#;
    let expected = routes.replace("    // The kit's", &format!("{route}\n    // The kit's"));
    assert_eq!(project.read("src/app/routes.rs"), expected.replace('\n', "\r\n"));
    project.has("src/app/navigation.rs", "books::INDEX");
}

#[test]
fn a_commented_out_route_does_not_take_its_name() {
    let project = Project::new();
    project.write("src/app/routes.rs", &format!("/* r.resources(\"Books\"); */\n{ROUTES}"));

    project.generate("Book title:string");

    project.has("src/app/routes.rs", r#"r.resources("Books").with_forms()"#);
}

#[test]
fn new_texts_are_marked_unless_they_have_a_translation() {
    let project = Project::new();
    let old = "\n#~ msgid \"Books\"\n#~ msgstr \"Bücher\"\n";
    project.write("locales/app/de.po", &format!("{CATALOGUE}{old}"));
    project.write("locales/app/es.po", "");

    project.generate("Book name:string");

    project.has("locales/app/de.po", r#"# translate msgid "New book" msgstr "New book""#);
    let german = project.read("locales/app/de.po");
    assert!(german.contains("\n\nmsgid \"Books\"\nmsgstr \"Bücher\"\n"), "{german}");
    assert!(!german.contains("msgid \"Name\""), "the kit translates it");
    project.has("locales/app/es.po", r#"msgid "Name""#);
}

#[test]
fn a_migration_sorts_last_even_after_one_from_the_future() {
    let project = Project::new();
    project.write("migrations/kit/29991231235959_later.sql", "");

    project.run("generate migration AddISBNToBooks");
    project.run("generate migration a");

    let names = ["29991231235960_add_isbn_to_books", "29991231235961_a"];
    assert_eq!(project.migrations(), names.map(|name| format!("migrations/{name}.sql")));
}
