//! What `generate` refuses. Each refusal names its cause, and leaves every file as it was.

use super::{Project, ROUTES};
use crate::support::Program;

fn refuses_each(project: &Project, cases: &[(&str, &str)]) {
    for (arguments, reason) in cases {
        project.refuses(&format!("generate resource {arguments}"), reason);
    }
}

#[test]
fn names_that_cannot_work_are_refused() {
    refuses_each(
        &Project::new(),
        &[
            ("../Book name:string", "cannot be a name"),
            ("Bücher name:string", "cannot be a name"),
            (&format!("{} name:string", "x".repeat(41)), "over 40 characters"),
            ("Page name:string", "Rust or the kit uses"),
            ("Result name:string", "Rust or the kit uses"),
            ("User name:string", "the table `users` exists"),
            ("Token name:string", "the kit's own pages have the route"),
            ("Route name:string", "Rust or the kit uses"),
            ("Dashboard name:string --plural Dashboard", "already has a route"),
        ],
    );
}

#[test]
fn fields_that_cannot_work_are_refused() {
    refuses_each(
        &Project::new(),
        &[
            ("Book name", "the type is missing"),
            ("Book name:varchar", "`varchar` is not a type"),
            ("Book name:string:index", "`index` is not an option"),
            ("Book name:string Name:text", "two columns `name`"),
            ("Book created_at:datetime", "`created_at` is reserved"),
            ("Book account:ref(Book)?", "`account_id` is reserved"),
            ("Book self:string", "`self` is reserved"),
            ("Book state:enum()", "cannot be a name"),
            ("Book state:enum(new,New)", "repeated"),
            ("Book form:enum(a,b)", "`BookForm` is taken"),
            ("Book cover:file:unique", "cannot be unique"),
            ("Book author:ref(Author)", "no resource `Author`"),
            ("Book sequel:ref(Book)", "Make it optional"),
            ("Book name:string --scope public", "is not a scope"),
        ],
    );
}

#[test]
fn relations_that_would_not_hold_are_refused() {
    let project = Project::new();
    project.generate("Book name:string");
    refuses_each(
        &project,
        &[
            ("books title:string", "the table `books` exists"),
            ("Note name:string --parent Book --scope shared", "cannot nest under Book"),
            (
                "Note name:string --through Book --scope global",
                "--through needs rows with an owner",
            ),
            ("Note name:string --through", "name the owner"),
            ("Note name:string --parent Shelf --through Book", "different resources"),
            ("Note book:ref(Book) --parent Book", "two columns `book_id`"),
            ("Note book:ref(Book) --scope no-scope", "not everyone"),
            ("Note scan:file --through Book", "is a file"),
        ],
    );
}

#[test]
fn nothing_is_overwritten_and_no_edit_is_skipped() {
    for (path, text, reason) in [
        ("templates/app/books/mine.html", "", "templates/app/books exists"),
        ("tests/product/books.rs", "", "never overwritten"),
        ("src/app/mod.rs", "pub fn app() -> App { App::new() }", "no `.mount(..)`"),
        ("src/app/navigation.rs", "", "no `NAVIGATION"),
        ("src/app/routes.rs", &ROUTES.replace("ADMIN", "OTHER"), "no `routes.context(ADMIN"),
        ("locales/app/de.po", "msgid \"unfinished", "Cannot read the catalogue"),
    ] {
        let project = Project::new();
        project.write(path, text);
        project.refuses("generate resource Book name:string --scope mixed", reason);
    }
}

#[test]
fn outside_a_project_nothing_is_written() {
    let nowhere = Project(Program::new(Vec::new()));
    nowhere.refuses("generate migration first", "Run this in the project's folder");
}
