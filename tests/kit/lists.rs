//! Lists, their downloads, and users' text staying text.

use tenantry::prelude::*;

use super::fixture::{self, notes::Note};
use crate::support::{TestApp, Visit};

async fn add_notes(app: &TestApp, label: &str, count: i64) {
    let tx = app.tenant(label).await.begin().await.unwrap();
    for number in 1..=count {
        let values = Values::new().set("name", format!("Note {number:04}")).set("pinned", false);
        tx.repo::<Note>()
            .insert(values.set("copies", (number % 3 > 0).then_some(number % 7)))
            .await
            .unwrap();
    }
    tx.commit().await.unwrap();
}

fn column(download: &Visit, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(download.bytes());
    let position = reader.headers().unwrap().iter().position(|heading| heading == name).unwrap();
    reader.records().map(|line| line.unwrap()[position].to_owned()).collect()
}

#[actix_web::test]
async fn search_sort_and_page_are_kept_in_the_url() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    add_notes(&app, "acme", 125).await;

    let newest = ada.visit("/notes").await;
    assert_eq!((newest.count("tbody tr"), newest.text("tbody tr")), (20, "Note 0125".into()));

    let second = ada.visit("/notes?q=+NOTE+01").await.click("Name").await.click("Next").await;
    assert_eq!(second.texts("tbody tr").last().unwrap(), "Note 0125");
    assert_eq!(second.attribute("th", "aria-sort").unwrap(), "ascending");
    assert_eq!((second.count("a[rel=next]"), second.count("a[rel=prev]")), (0, 1));
    assert_eq!(second.click("Name").await.text("tbody tr"), "Note 0125");
    assert_eq!(ada.visit("/notes?q=%25").await.text(".empty"), "Nothing matches.");
}

#[actix_web::test]
async fn a_sort_or_page_that_is_not_on_offer_is_ignored() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    add_notes(&app, "acme", 2).await;

    for query in
        ["sort=id", "sort=name;DROP", "page=0", "page=-1", "page=x", "page=99999999999999999999"]
    {
        assert_eq!(
            ada.visit(&format!("/notes?{query}")).await.texts("tbody tr"),
            ["Note 0002", "Note 0001"],
            "{query}"
        );
    }
    assert_eq!(ada.visit("/notes?page=4294967295").await.text(".empty"), "Nothing matches.");
    assert_eq!(ada.visit("/notes").await.count("th a"), 1);
}

#[actix_web::test]
async fn csv_holds_every_matching_row_in_the_lists_order_and_json_one_page() {
    let app = fixture::start().await;
    let (ada, _) = (app.owner_of("acme").await, app.owner_of("globex").await);
    add_notes(&app, "acme", 1100).await;
    add_notes(&app, "globex", 3).await;

    let all = ada.visit("/notes?sort=-copies&page=2").await.click("Download CSV").await;
    assert!(all.body().starts_with("\u{feff}id,name,") && all.body().ends_with("\r\n"));
    assert_eq!(all.header("content-disposition"), "attachment; filename=\"notes.csv\"");
    let mut names = column(&all, "name");
    assert_eq!(names[..20], ada.visit("/notes?sort=-copies").await.texts("tbody tr"));
    names.sort();
    assert_eq!(names, (1..=1100).map(|number| format!("Note {number:04}")).collect::<Vec<_>>());

    assert_eq!(column(&ada.visit("/notes.csv?q=1100").await, "name"), ["Note 1100"]);
    let first = &column(&all, "id")[0];
    assert_eq!(
        ada.visit(&format!("/notes/{first}.json")).await.status(),
        404,
        "a page is not JSON"
    );
    let json = ada.visit("/notes.json?sort=name&page=2").await.json();
    assert_eq!((&json["data"][0]["name"], &json["has_next"]), (&"Note 0021".into(), &true.into()));
}

#[actix_web::test]
async fn markup_quotes_formulas_and_line_breaks_stay_text() {
    const TYPED: &str = "=1+1,\"<b onclick='x'>\"&amp;\r\nSet-Cookie: a=b</textarea>";
    let (one_line, two_lines) = (TYPED.replace("\r\n", " "), TYPED.replace("\r\n", "\n"));
    let app = fixture::start().await;
    let signup = app
        .visitor()
        .visit("/register")
        .await
        .form()
        .fill("name", TYPED)
        .fill("account_name", TYPED);
    let signup =
        signup.fill("email", "o'hara+&@example.com").fill("password", crate::support::PASSWORD);
    let home = signup.fill("subdomain", "acme").submit().await;
    let ada = home.browser.clone();

    let form = ada
        .visit("/notes/new")
        .await
        .form()
        .fill("name", TYPED)
        .fill("body", TYPED)
        .fill("price", "-5");
    let created = form.attach("file_id", &TYPED.replace("\r\n", "%0D%0A"), b"text").send().await;
    assert!(!created.header("set-cookie").contains("a=b"));
    let note = created.follow().await;
    let (editor, list) = (note.click("Edit").await, ada.visit("/notes").await);
    let chooser = ada.visit(&app.www("/accounts/choose")).await;

    for (page, selector) in [
        (&home, "h1"),
        (&home, ".user strong"),
        (&chooser, ".tiles a"),
        (&note, "h1"),
        (&note, "#body"),
        (&list, "td"),
    ] {
        assert_eq!((page.text(selector), page.count("b")), (one_line.clone(), 0), "{selector}");
    }
    assert_eq!(note.text(".notice"), format!("{one_line} created."));
    assert_eq!(
        (editor.form().value("name"), editor.form().value("body")),
        (one_line.clone(), two_lines.clone())
    );
    assert_eq!(ada.get(&format!("{}/file", note.path())).await.header("set-cookie"), "");

    let download = ada.visit("/notes.csv").await;
    assert_eq!(column(&download, "name"), [format!("'{one_line}")]);
    assert_eq!(column(&download, "body"), [format!("'{two_lines}")]);
    assert_eq!(column(&download, "price"), ["-5"]);
    for mail in app.mail_to("o'hara+&@example.com").await {
        assert!(!mail.html.contains("<b "), "{}", mail.html);
    }
}
