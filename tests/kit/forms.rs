//! Forms: reading what people type, the rules, and saving.

use futures_util::future::join;
use tenantry::prelude::*;

use super::fixture::{self, notes::*};
use crate::support::{Browser, TestApp, Visit};

async fn submit(browser: &Browser, fields: &[(&str, &str)]) -> Visit {
    let form = browser.visit("/notes/new").await.form().fill("name", &Id::new().to_string());
    fields.iter().fold(form, |form, (name, value)| form.fill(name, value)).submit().await
}

async fn stored(app: &TestApp, page: &Visit) -> Note {
    assert_eq!(page.status(), 200, "{page}");
    app.tenant("acme").await.repo().find(page.id().parse().unwrap()).await.unwrap()
}

#[actix_web::test]
async fn a_row_is_created_edited_and_deleted_and_no_other_account_can_touch_it() {
    let app = fixture::start().await;
    let (ada, bo) = (app.owner_of("acme").await, app.owner_of("globex").await);

    let note = submit(&ada, &[("name", "Moonshot")]).await;
    assert_eq!(note.text(".notice"), "Moonshot created.");
    assert_eq!(ada.visit(note.path()).await.count(".notice"), 0, "a flash shows once");

    assert_eq!(bo.visit(note.path()).await.status(), 404);
    assert_eq!(bo.visit(&format!("{}/edit", note.path())).await.status(), 404);
    for method in ["PUT", "DELETE"] {
        assert_eq!(
            bo.post(note.path(), &[("_method", method), ("name", "Mine")]).await.status(),
            404
        );
    }

    let edited = note.click("Edit").await.form().fill("name", "Marsshot").submit().await;
    assert_eq!(edited.text("h1"), "Marsshot");
    assert_eq!(edited.press("Delete").await.count("tbody tr"), 0);
}

#[actix_web::test]
async fn every_error_shows_at_once_with_what_was_typed() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    submit(&ada, &[("name", "Taken")]).await;

    let cases = [
        ("name", "Taken", "This is already taken."),
        ("body", "lorem ipsum", "No filler."),
        ("code", "ABCD", "Three capitals."),
        ("contact", "ada@", "Enter an address such as name@example.com."),
        ("website", "javascript:alert(1)", "Enter an address such as https://example.com."),
        ("copies", "5001", "Enter 5,000 or less."),
        ("starts_on", "2030-05-02", ""),
        ("ends_on", "2030-05-01", "Too early."),
    ];
    let refused = submit(&ada, &cases.map(|(name, typed, _)| (name, typed))).await;
    assert_eq!(refused.status(), 422);
    for (name, typed, error) in cases {
        assert_eq!((refused.form().value(name), refused.error(name)), (typed.into(), error.into()));
    }
    assert_eq!(refused.count("[aria-invalid][aria-describedby]"), 7);

    for (name, error) in [
        ("\u{a0} ", "This is required."),
        ("é", "Use at least 2 characters."),
        (&"é".repeat(81), "Use at most 80 characters."),
    ] {
        assert_eq!(submit(&ada, &[("name", name)]).await.error("name"), error);
    }
}

#[actix_web::test]
async fn text_is_tidied_but_not_changed() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let typed = [
        ("name", "\u{feff} Cafe\u{301}\r\n世界 "),
        ("body", "one\r\n\ttwo\r\n"),
        ("contact", " Ada@Example.com"),
    ];
    let note = stored(&app, &submit(&ada, &typed).await).await;

    assert_eq!(note.name, "Café 世界");
    assert_eq!(note.body.unwrap(), "one\n\ttwo");
    assert_eq!(note.contact.unwrap(), "ada@example.com");
    assert_eq!((note.copies, note.pinned, note.mood), (None, false, None));
}

#[actix_web::test]
async fn numbers_and_dates_are_read_and_shown_in_the_persons_language() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await.with_header("accept-language", "de-AT");
    let typed = [
        ("price", " 1.234,567 "),
        ("copies", "١٢"),
        ("starts_on", "3.4.2030"),
        ("remind_at", "2030-04-03T09:30"),
    ];
    let page = submit(&ada, &typed).await;
    let note = stored(&app, &page).await;

    assert_eq!((note.price.unwrap().to_string(), note.copies), ("1234.567".into(), Some(12)));
    assert_eq!(note.starts_on.unwrap().to_string(), "2030-04-03");
    assert_eq!(page.text("#price"), "1.234,567");

    let saved_again = stored(&app, &page.click("Edit").await.form().submit().await).await;
    assert_eq!((saved_again.price, saved_again.remind_at), (note.price, note.remind_at));
    assert_ne!(submit(&ada, &[("price", "1.234")]).await.error("price"), "", "ambiguous in German");
}

#[actix_web::test]
async fn only_declared_fields_and_offered_choices_are_accepted() {
    let app = fixture::start().await;
    let (ada, _) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let own = acme
        .repo::<Folder>()
        .insert(Values::new().set("name", "Ours"))
        .await
        .unwrap()
        .id
        .to_string();
    let foreign = globex
        .repo::<Folder>()
        .insert(Values::new().set("name", "Theirs"))
        .await
        .unwrap()
        .id
        .to_string();

    assert_eq!(ada.visit("/notes/new").await.texts("select option"), ["None", "Ours"]);
    for (name, value) in [
        ("folder_id", &*foreign),
        ("folder_id", &Id::new().to_string()),
        ("folder_id", "x"),
        ("mood", "sly"),
    ] {
        assert_eq!(submit(&ada, &[(name, value)]).await.error(name), "Choose one of the options.");
    }

    let (account, id) = (globex.account_id().to_string(), Id::new().to_string());
    let extra = [
        ("folder_id", &*own),
        ("mood", "calm"),
        ("account_id", &account),
        ("id", &id),
        ("version", "9"),
    ];
    let note = stored(&app, &submit(&ada, &extra).await).await;
    assert_eq!((note.folder_id.unwrap().to_string(), note.mood), (own, Some(Mood::Calm)));
    assert!(note.id.to_string() != id && note.version != 9);
}

#[actix_web::test]
async fn an_edit_keeps_what_it_leaves_out_and_what_is_create_only() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let page =
        submit(&ada, &[("body", "Kept"), ("code", "ABC"), ("pinned", "1"), ("copies", "3")]).await;

    let editor = page.click("Edit").await;
    assert_eq!((editor.count("[name=code]"), editor.form().value("pinned")), (0, "1".into()));
    let form = editor.form().clear("body").fill("code", "XYZ").clear("pinned").fill("copies", "");
    let note = stored(&app, &form.submit().await).await;
    assert_eq!((note.body.unwrap(), note.code.unwrap()), ("Kept".into(), "ABC".into()));
    assert_eq!((note.pinned, note.copies), (false, None));
}

#[actix_web::test]
async fn an_edit_of_a_row_changed_meanwhile_is_a_conflict_that_keeps_what_was_typed() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let note = submit(&ada, &[("name", "Draft")]).await;
    let (first, second) = (note.click("Edit").await.form(), note.click("Edit").await.form());

    first.fill("name", "Theirs").submit().await;
    let conflict = second.fill("name", "Mine").submit().await;
    assert_eq!((conflict.status(), conflict.form().value("name")), (409, "Mine".into()));
    assert_eq!(conflict.texts(".theirs q"), ["Theirs"]);
    assert_eq!(ada.visit(note.path()).await.text("h1"), "Theirs");
    assert_eq!(conflict.form().submit().await.text("h1"), "Mine");
}

#[actix_web::test]
async fn a_unique_value_is_per_account_and_a_race_for_it_is_a_field_error() {
    let app = fixture::start().await;
    let (ada, bo) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let form = ada.visit("/notes/new").await.form().fill("name", "Same");

    let (first, second) = join(form.clone().submit(), form.submit()).await;
    assert_eq!(first.error("name") + &second.error("name"), "This is already taken.");
    assert_eq!(submit(&bo, &[("name", "Same")]).await.status(), 200);
}

#[actix_web::test]
async fn unreadable_and_oversized_bodies_are_refused_with_the_cause() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let token = ada.csrf_token().await;

    for (rest, status, cause) in [
        ("name=a%00b".to_owned(), 400, "NUL"),
        ("name=caf%E9".to_owned(), 400, "UTF-8"),
        ("a=1&".repeat(1001), 413, "1000 fields"),
    ] {
        let form = ada.with_header("content-type", "application/x-www-form-urlencoded");
        let refused =
            form.send("POST", "/notes", |post| post.body(format!("_csrf={token}&{rest}"))).await;
        assert!(refused.status() == status && refused.text("main").contains(cause), "{refused}");
    }
}

#[actix_web::test]
async fn a_body_past_its_limit_is_refused_without_being_read() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    let app = fixture::start().await;
    for kind in ["application/x-www-form-urlencoded", "multipart/form-data; boundary=b"] {
        let mut socket = tokio::net::TcpStream::connect(app.address).await.unwrap();
        let head = format!(
            "POST /login HTTP/1.1\r\nHost: www.localhost\r\nContent-Type: {kind}\r\nContent-Length: 9000000000\r\n\r\n"
        );
        socket.write_all(head.as_bytes()).await.unwrap();
        let mut status = [0; 12];
        socket.read_exact(&mut status).await.unwrap();
        assert_eq!(&status, b"HTTP/1.1 413");
    }
}

mod survey {
    use super::*;

    form! {
        struct SurveyForm {
            moods: Vec<Mood> = Field::select("Moods").choices(Mood::CHOICES),
            r#type: i64 = Field::hidden(),
        }
    }

    actions! {
        "Survey" in GLOBAL;
        ADD_FORM = get(add_form).public();
        ADD = post(add).public();
    }

    #[derive(Template)]
    #[template(
        ext = "html",
        source = r#"<main>{{ form.open(ADD) }}{{ form.field("moods") }}{{ form.field("type") }}{{ form.close("Go") }}</main>"#
    )]
    struct New {
        form: Form<SurveyForm>,
    }

    async fn add_form(page: Page, mut form: Form<SurveyForm>) -> Result<Response> {
        form.suggest("moods", Mood::Calm).suggest("moods", Mood::Urgent).suggest("type", 7);
        page.render(New { form })
    }

    async fn add(page: Page, mut form: Form<SurveyForm>) -> Result<Response> {
        match form.valid() {
            Some(survey) => {
                Ok(Response::Ok().body(format!("{:?} {}", survey.moods, survey.r#type)))
            }
            None => page.invalid(New { form }),
        }
    }
}

#[actix_web::test]
async fn a_form_gives_typed_values_from_lists_and_hidden_fields() {
    let product = fixture::app().actions(survey::ACTIONS).routes(|routes| {
        routes.context(GLOBAL, |r| _ = r.resources("Survey").with_forms().only(["new", "create"]));
    });
    let app = TestApp::run(product, &[]).await;
    let form = app.visitor().visit("/survey/new").await.form();

    assert_eq!(form.clone().submit().await.body(), "[Calm, Urgent] 7");
    assert_eq!(form.clone().clear("moods").submit().await.body(), "[] 7");
    assert_eq!(form.clone().add("moods", "sly").submit().await.status(), 422);
    assert_eq!(form.fill("type", "x").submit().await.status(), 422);
}
