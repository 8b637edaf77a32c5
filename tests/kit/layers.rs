//! The shape of the source: each module uses only those below it, and no template spells a path.

use std::path::{Path, PathBuf};

use regex::Regex;

const LAYERS: [&str; 14] = [
    "error", "config", "crypto", "i18n", "db", "router", "tenancy", "jobs", "files", "mail",
    "identity", "web", "pages", "cli",
];

/// Each file under a folder of the project, with its text less comments.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    fn walk(path: &Path) -> Vec<PathBuf> {
        match std::fs::read_dir(path) {
            Ok(entries) => entries.flat_map(|entry| walk(&entry.unwrap().path())).collect(),
            Err(_) => vec![path.to_owned()],
        }
    }
    let code = |text: String| {
        text.lines().filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n")
    };
    let files = walk(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).into_iter();
    files
        .filter_map(|path| Some((path.clone(), code(std::fs::read_to_string(path).ok()?))))
        .collect()
}

#[test]
fn a_module_uses_only_those_below_it() {
    let paths = Regex::new(r"(?:^|[^$])\bcrate::(\w+|\{[^;]*\})").unwrap();
    let level = |name: &str| {
        LAYERS.iter().position(|layer| *layer == if name == "prelude" { "pages" } else { name })
    };
    for (own, layer) in LAYERS.iter().enumerate().skip(1) {
        let files = sources(&format!("src/{layer}"));
        assert!(!files.is_empty(), "{layer}");
        for (file, code) in files {
            for used in paths
                .captures_iter(&code)
                .flat_map(|path| path.get(1).unwrap().as_str().split(['{', ',', '}']))
            {
                let name = used.trim().split("::").next().unwrap();
                assert!(
                    level(name).is_none_or(|used| used <= own),
                    "{} uses {name}",
                    file.display()
                );
            }
        }
    }
}

#[test]
fn every_folder_of_the_source_is_a_layer_or_the_product() {
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src"))
        .unwrap()
        .map(Result::unwrap)
    {
        let name = entry.file_name().into_string().unwrap();
        assert!(entry.path().is_file() || name == "app" || LAYERS.contains(&&*name), "{name}");
    }
}

#[test]
fn the_router_stands_alone_and_the_product_stands_on_the_prelude() {
    for (folder, forbidden) in [
        ("src/router", r"actix|tokio|std::(fs|io|net)|crate::(error|config|i18n|db)"),
        ("src/app", r"\bsqlx\b|tenantry::[^p]"),
    ] {
        let forbidden = Regex::new(forbidden).unwrap();
        for (file, code) in sources(folder) {
            assert_eq!(
                forbidden.find(&code).map(|found| found.as_str()),
                None,
                "{}",
                file.display()
            );
        }
    }
}

#[test]
fn no_template_spells_a_path() {
    let by_hand = Regex::new(r#"(href|action|src)="/"#).unwrap();
    for (file, markup) in sources("templates") {
        assert!(!by_hand.is_match(&markup), "{}", file.display());
    }
}
