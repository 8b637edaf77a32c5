use std::fs;

use tempfile::TempDir;

use crate::i18n::po::Source;
use crate::i18n::{extract, problems, scan};

fn project(files: &[(&str, &str)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (path, text) in files {
        fs::create_dir_all(root.path().join(path).parent().unwrap()).unwrap();
        fs::write(root.path().join(path), text).unwrap();
    }
    root
}

/// A catalogue after its header, on one line.
fn entries(root: &TempDir, name: &str) -> String {
    let text = fs::read_to_string(root.path().join("locales").join(name)).unwrap();
    text.split_once("\n\n").unwrap_or_default().1.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn keys(sources: Vec<Source>) -> Vec<String> {
    sources.iter().map(Source::key).collect()
}

#[test]
fn only_texts_that_the_program_shows_are_found() {
    let code = r##"
        /// t!("doc") /* t!("line")
        fn f<'a>(x: &'a str) { let q = ['"', '\'']; /* /* */ t!("block") */ format!("t!(\"no\")");
            t!("one \
                line\u{21}\n"); crate::msg!(context: "c", r#"a "raw""#); }
        #[cfg(test)] mod tests;
        #[cfg(test)] mod inline { fn f() { t!("test"); } }
        fn g() { tn!("{n} cat", "{n} cats", 2) }
    "##;
    let template = r#"Don't t!("prose") {# {{ t!("comment") }} #} <a href="//x">{{- t!("a }} b") }}
        {% raw %}{{ t!("raw") }}{% endraw %} {% call field(t!("Name")) %}"#;

    assert_eq!(keys(scan::rust(code)), ["one line!\n", "c\u{4}a \"raw\"", "{n} cat"]);
    assert_eq!(keys(scan::template(template)), ["a }} b", "Name"]);
}

#[test]
fn extraction_sorts_texts_into_the_right_catalogue_and_loses_no_translation() {
    let root = project(&[
        ("src/lib.rs", r#"t!("Save"); t!("Back"); tn!("Cat", "Cats", n);"#),
        ("src/tests.rs", r#"t!("Test")"#),
        ("templates/app/a.html", r#"{{ t!("Save") }} {{ t!("Ours") }}"#),
        ("locales/app/es.po", ""),
        (
            "locales/kit/de.po",
            "# note\n#: a.rs:1\nmsgid \"Save\"\nmsgstr \"S\"\nmsgid \"Gone\"\nmsgstr \"G\"\n\
             msgid \"Cat\"\nmsgstr \"K\"\nmsgid \"Blank\"\nmsgstr \"\"\n\
             #~ msgid \"Back\"\n#~ msgstr \"Z\"",
        ),
    ]);

    let report = extract(root.path()).unwrap();

    assert_eq!(
        entries(&root, "kit/de.po"),
        "msgid \"Back\" msgstr \"Z\" \
         #, fuzzy msgid \"Cat\" msgid_plural \"Cats\" msgstr[0] \"K\" msgstr[1] \"\" \
         # note msgid \"Save\" msgstr \"S\" #~ msgid \"Gone\" #~ msgstr \"G\""
    );
    assert_eq!(entries(&root, "app/de.po"), r#"msgid "Ours" msgstr """#);
    assert_eq!(Vec::from_iter(report.iter().map(|file| file.untranslated)), [1, 1, 4]);
    assert!(extract(root.path()).unwrap().iter().all(|file| !file.changed));
}

#[test]
fn missing_translations_and_wrong_placeholders_are_listed() {
    let root = project(&[
        ("src/lib.rs", r#"t!("Hi {name}"); t!("New"); tn!("{n} a", "{n} as"); tn!("b", "{n} bs")"#),
        (
            "locales/kit/de.po",
            "msgid \"Hi {name}\"\nmsgstr \"Hallo {Name}\"\n\
             msgid \"{n} a\"\nmsgid_plural \"{n} as\"\nmsgstr[0] \"ein A\"\nmsgstr[1] \"{n} A\"\n\
             msgid \"b\"\nmsgid_plural \"{n} bs\"\nmsgstr[0] \"ein B\"\nmsgstr[1] \"viele B\"",
        ),
    ]);

    let problems = problems(root.path()).unwrap();

    assert_eq!(
        Vec::from_iter(problems.iter().map(|line| line.split_once("de.po: ").unwrap().1)),
        [
            "\"New\" is not translated",
            "\"Hi {name}\" is translated with other placeholders",
            "\"b\" is translated with other placeholders",
        ]
    );
}
