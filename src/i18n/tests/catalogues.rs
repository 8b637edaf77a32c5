use askama::Template;
use proptest::prelude::*;
use proptest::sample::select;

use super::{language, load, seeded};
use crate::i18n::Language;
use crate::i18n::plural::PluralRule;
use crate::i18n::po::Catalogue;
use crate::{msg, t, tn};

const POLISH: &str = r#"# Saved by an editor
msgid ""
msgstr ""
"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 "
"|| n%100>14) ? 1 : 2);\n"

#: src/a.rs:1
msgid "Hello {name}"
msgstr ""
"Cześć, "
"\"{name}\""

msgctxt "verb"
msgid "Open"
msgstr "Otwórz"

#, c-format, fuzzy
#| msgid "Opened"
msgid "Open"
msgstr "Otwarto"

msgid "{n} file"
msgid_plural "{n} files"
msgstr[0] "jeden plik"
msgstr[1] "{n} pliki"
msgstr[2] "{n} plików"

#~| msgid "Older"
#~ msgid "Old"
#~ msgstr "Stary"

#~ #~ msgid "Oldest"
#~ msgstr "Najstarszy"
"#;

fn polish(bytes: &[u8]) -> Language {
    load(&[("pl.po", bytes), ("pl.mo", b"\xde\x12")]).unwrap().find("pl").unwrap()
}

#[test]
fn a_catalogue_translates_the_same_however_it_was_saved() {
    let windows = format!("\u{feff}{}", POLISH.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();

    for bytes in [POLISH.as_bytes(), windows.as_bytes(), &utf16] {
        polish(bytes).sync_scope(|| {
            assert_eq!(t!("Hello {name}", name = "{name}"), "Cześć, \"{name}\"");
            assert_eq!(t!(context: "verb", "Open"), "Otwórz");
            assert_eq!([t!("Open"), t!("Old"), t!("{{new}}")], ["Open", "Old", "{new}"]);
            let current = Language::current();
            assert_eq!(["{n} file", "x"].map(|text| current.translate(text)), ["jeden plik", "x"]);
            let files = [1_usize, 22, 12].map(|n| tn!("{n} file", "{n} files", n));
            assert_eq!(files, ["jeden plik", "22 pliki", "12 plików"]);
        });
    }
}

#[test]
fn a_template_escapes_what_was_translated() {
    #[derive(Template)]
    #[template(ext = "html", source = r#"{{ t!("Hello {name}", name = self.name) }}"#)]
    struct Greeting {
        name: &'static str,
    }

    let html = polish(POLISH.as_bytes()).sync_scope(|| Greeting { name: "<b>" }.render());

    assert_eq!(html.unwrap(), "Cześć, &#34;&#60;b&#62;&#34;");
}

#[tokio::test]
async fn a_language_lasts_for_its_scope_and_can_be_switched_within_it() {
    let names = language("de").scope(async {
        let before = Language::current();
        Language::switch(language("fr"));
        tokio::task::yield_now().await;
        format!("{} {}", before.name(), Language::current().name())
    });

    assert_eq!(tokio::spawn(names).await.unwrap(), "Deutsch Français");
    assert_eq!(Language::current().code(), "en");
}

#[test]
fn a_later_catalogue_rewords_an_earlier_one_and_even_english() {
    let rewording = b"msgid \"Enter a whole number.\"\nmsgstr \"1, 2, 3\"";
    let translations = load(&[("de.po", rewording), ("en.po", rewording)]).unwrap();
    let text = || msg!("Enter a whole number.").to_string();

    for code in ["de", "en"] {
        assert_eq!(translations.find(code).unwrap().sync_scope(text), "1, 2, 3");
    }
    assert_eq!(translations.find("de").unwrap().name(), "Deutsch");
}

#[test]
fn a_choice_beats_the_browser_which_beats_english() {
    let translations = load(&[("pt_br.po", b""), ("de-CH.po", b"")]).unwrap();

    for (chosen, header, expected) in [
        (Some("fr"), Some("de"), "fr"),
        (Some("tlh"), Some("DE-at"), "de"),
        (None, Some("de-ch"), "de-CH"),
        (None, Some("ja, de;q=0.5, fr-CA; q=0.8"), "fr"),
        (None, Some("pt"), "pt-BR"),
        (None, Some("de;q=0, *;q=0.1, ;;, fr;q=NaN"), "en"),
        (None, None, "en"),
    ] {
        assert_eq!(translations.negotiate(chosen, header).code(), expected, "{header:?}");
    }
}

#[test]
fn a_broken_catalogue_is_an_error_that_names_the_file_and_the_cause() {
    let rule =
        |rule: &str| format!("msgid \"\"\nmsgstr \"Plural-Forms: nplurals=2; plural={rule}\"");
    for (text, cause) in [
        ("msgid \"", "Line 1 has no closing quote"),
        ("msgid \"a\"\nmsgstr \"say \"b\"\"", "Line 2 goes on after"),
        ("msgid \"a\"\nmsgstr[0] \"b\"", "Line 2 is out of place"),
        ("<<<<<<< HEAD", "Line 1 holds no quoted text"),
        ("msgid \"a\"", "no msgstr"),
        ("msgid \"a\"\nmsgstr \"\"\nmsgid \"a\"\nmsgstr \"\"", "twice"),
        (&rule("n/0"), "Plural-Forms"),
        (&rule("n"), "Plural-Forms"),
        (&rule(&format!("{}0{}", "(".repeat(200), ")".repeat(200))), "Plural-Forms"),
        (&rule(&"0+".repeat(100_000)), "Plural-Forms"),
    ] {
        let error = load(&[("es.po", text.as_bytes())]).unwrap_err().to_string();
        assert!(error.contains("es.po") && error.contains(cause), "{error}");
    }
    assert!(load(&[("es.po", b"# \xf1")]).unwrap_err().to_string().contains("UTF-8"));
    assert!(load(&[("de copy.po", b"")]).unwrap_err().to_string().contains("pt-BR.po"));
}

#[test]
fn plural_rules_have_the_precedence_of_c() {
    let arabic = "nplurals=6; plural=n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : \
                  n%100>=3 && n%100<=10 ? 3 : n%100>=11 ? 4 : 5;";
    let form = |rule, n| PluralRule::parse(rule).unwrap().form(n).unwrap();

    assert_eq!([0, 1, 2, 103, 11, 100].map(|n| form(arabic, n)), [0, 1, 2, 3, 4, 5]);
    assert_eq!(form("nplurals=9; plural=9-2-1*3+!0", 0), 5);
    assert_eq!(form("nplurals=2; plural=1||0&&0", 0), 1);
}

fn soup(pieces: &'static [&'static str], most: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces), 0..most).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_plural_rule_is_refused_or_picks_a_form_that_exists(
        text in soup(&["n", "n%", "n/", "n-", "n>", "1", "0", "n?", "0:", "(", ")", "!", "é"], 6),
        n: u64,
    ) {
        let rule = PluralRule::parse(&format!("nplurals=2; plural={text}"));
        prop_assert!(rule.and_then(|rule| rule.form(n)).is_none_or(|form| form < 2));
    }

    #[test]
    fn any_catalogue_is_refused_or_survives_being_written(text in soup(&[
        "msgid \"é\"\nmsgstr \"\\n\\\\n\"\n", "msgctxt \"\"\n", "\"\\\"\"\n", "#~ ", "# c\n",
        "msgid \"a\"\nmsgid_plural \"b\"\nmsgstr[0] \"c\"\n", "msgstr[1] \"\"\n", "\"", "\\",
    ], 5)) {
        if let Ok(read) = Catalogue::parse(&text) {
            prop_assert_eq!(Catalogue::parse(&read.to_string()).unwrap().entries, read.entries);
        }
    }
}
