//! The commands that edit a project, run on a small one of the tests' own. That what they write
//! compiles and passes its tests is checked by `.ci/scaffold`.

mod cast;
mod generate;
mod refusals;
mod sample;
mod seed;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Program;

const APP: &str = "mod navigation;
mod routes;

pub fn app() -> App {
    App::new().routes(routes::draw).mount(pages::register)
}
";

const ROUTES: &str = r#"pub fn draw(routes: &mut Routes) {
    routes.context(TENANT, |r| {
        r.connect("/", "Dashboard::index");
        pages::tenant_routes(r);
        r.fallbacks();
    });

    routes.context(ADMIN, |r| {
        pages::admin_routes(r);
    });
}
"#;

const NAVIGATION: &str =
    "pub const NAVIGATION: &[NavItem] = &[NavItem::new(msg!(\"Home\"), home::INDEX)];\n";

const CATALOGUE: &str = "msgid \"\"\nmsgstr \"Language: de\\n\"\n";

/// A project in a temporary folder, with the program to run in it.
struct Project(Program);

impl Project {
    fn new() -> Self {
        let project = Self(Program::new(Vec::new()));
        for (path, text) in [
            ("rustfmt.toml", "use_small_heuristics = \"Max\"\n"),
            ("src/app/mod.rs", APP),
            ("src/app/routes.rs", ROUTES),
            ("src/app/navigation.rs", NAVIGATION),
            ("tests/product/mod.rs", "//! Tests.\n"),
            ("migrations/kit/20200101000000_users.sql", "CREATE TABLE users (id UUID);"),
            ("locales/app/de.po", CATALOGUE),
            ("locales/kit/de.po", &format!("{CATALOGUE}\nmsgid \"Name\"\nmsgstr \"Name\"\n")),
        ] {
            project.write(path, text);
        }
        project
    }

    /// Runs a command that has to succeed, and gives what it printed.
    #[track_caller]
    fn run(&self, command: &str) -> String {
        self.0.run(&Vec::from_iter(command.split(' '))).unwrap()
    }

    #[track_caller]
    fn generate(&self, resource: &str) -> String {
        self.run(&format!("generate resource {resource}"))
    }

    /// Runs a command that has to fail for this reason, and to leave every file as it was.
    #[track_caller]
    fn refuses(&self, command: &str, reason: &str) {
        let before = self.files();
        let message = self.0.run(&Vec::from_iter(command.split(' '))).expect_err(command);
        assert!(message.contains(reason), "{command}: {message}");
        assert!(self.files() == before, "{command} changed files");
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.0.folder().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.0.folder().join(path)).expect(path)
    }

    /// Asserts that a file has this text, whatever the white space in either.
    #[track_caller]
    fn has(&self, path: &str, text: &str) {
        let squeezed = |text: &str| String::from_iter(text.split_whitespace());
        let found = self.read(path);
        assert!(squeezed(&found).contains(&squeezed(text)), "no {text} in {path}:\n{found}");
    }

    /// The product's migrations, in order.
    fn migrations(&self) -> Vec<String> {
        let paths =
            self.files().into_keys().filter(|path| path.parent() == Some("migrations".as_ref()));
        paths.map(|path| format!("migrations/{}", path.file_name().unwrap().display())).collect()
    }

    fn last_migration(&self) -> String {
        self.migrations().pop().unwrap()
    }

    fn files(&self) -> BTreeMap<PathBuf, String> {
        fn walk(path: &Path) -> Vec<PathBuf> {
            match fs::read_dir(path) {
                Ok(entries) => entries.flat_map(|entry| walk(&entry.unwrap().path())).collect(),
                Err(_) => vec![path.to_owned()],
            }
        }
        let root = self.0.folder();
        let with_text = |path: PathBuf| {
            (path.strip_prefix(root).unwrap().to_owned(), fs::read_to_string(path).unwrap())
        };
        walk(root).into_iter().map(with_text).collect()
    }
}
