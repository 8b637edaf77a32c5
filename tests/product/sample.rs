//! What the sample shows beyond the generator's own tests.

use super::{comments, labels, projects, tasks};
use crate::support::cast::Cast;
use crate::support::{Browser, Program, TestApp, Visit};

async fn add_task(user: &Browser, project: &Visit, label: &str) -> Visit {
    let form = user.visit(&format!("{}/tasks/new", project.path())).await.form();
    form.fill("name", "Launch").fill("label_id", label).submit().await
}

async fn statements(cast: &Cast, path: &str) -> u64 {
    let before = cast.app.instance.database().statements();
    assert_eq!(cast.acme.get(path).await.status(), 200);
    cast.app.instance.database().statements() - before
}

#[actix_web::test]
async fn a_task_takes_an_own_or_a_global_label_but_not_a_neighbours() {
    let cast = Cast::start().await;
    let project = projects::create(&cast, &cast.acme).await;
    for (author, status) in [(&cast.acme, 200), (&cast.operator, 200), (&cast.globex, 422)] {
        let label = labels::create(&cast, author).await;
        assert_eq!(add_task(&cast.acme, &project, label.id()).await.status(), status);
    }
}

#[actix_web::test]
async fn deleting_a_global_label_leaves_its_tasks_without_one() {
    let cast = Cast::start().await;
    let label = labels::create(&cast, &cast.operator).await;
    let task = add_task(&cast.acme, &projects::create(&cast, &cast.acme).await, label.id()).await;
    assert_eq!(task.click(&label.text("h1")).await.url(), cast.app.at("acme", label.path()));

    assert_eq!(label.press("Delete").await.url(), cast.app.at("admin", "/labels"));

    assert_eq!(cast.acme.visit(task.path()).await.count("dd a"), 0);
}

#[actix_web::test]
async fn label_names_are_unique_per_account() {
    let cast = Cast::start().await;
    for (user, status) in [(&cast.acme, 200), (&cast.globex, 200), (&cast.acme, 422)] {
        let form = user.visit("/labels/new").await.form();
        assert_eq!(form.fill("name", "Urgent").submit().await.status(), status);
    }
}

#[actix_web::test]
async fn an_attachment_is_downloaded_only_by_its_account() {
    let cast = Cast::start().await;
    let download = tasks::create(&cast, &cast.acme).await.click("notes.txt").await;

    assert_eq!(download.body(), "Hello");
    assert_eq!(cast.globex.get(download.path()).await.status(), 404);
}

#[actix_web::test]
async fn nothing_can_be_added_under_a_neighbours_row() {
    let cast = Cast::start().await;
    let comment = comments::create(&cast, &cast.acme).await;
    let list = comment.click("Comments").await;

    assert_eq!(cast.globex.post(list.path(), &[("name", "Hello")]).await.status(), 404);
}

#[actix_web::test]
async fn deleting_a_project_takes_its_tasks_and_their_comments() {
    let cast = Cast::start().await;
    let comment = comments::create(&cast, &cast.acme).await;
    let project = cast.acme.visit("/projects").await.click("Name 30").await;

    assert_eq!(project.press("Delete").await.status(), 200);

    assert_eq!(cast.acme.get(comment.path()).await.status(), 404);
}

#[actix_web::test]
async fn lists_take_the_same_number_of_queries_however_long_they_are() {
    let cast = Cast::start().await;
    let project = projects::create(&cast, &cast.acme).await;
    let (tasks, mut counts) = (format!("{}/tasks", project.path()), Vec::new());
    for _ in 0..3 {
        add_task(&cast.acme, &project, labels::create(&cast, &cast.acme).await.id()).await;
        counts.push(statements(&cast, &tasks).await);
    }

    // The dashboard takes only what every request does.
    let base = statements(&cast, "/").await;
    assert_eq!(counts, [base + 4; 3]);
    assert_eq!(statements(&cast, "/projects").await, base + 1);
}

#[actix_web::test]
async fn projects_are_exported_and_their_old_address_redirects() {
    let cast = Cast::start().await;
    let project = projects::create(&cast, &cast.acme).await;

    assert!(cast.acme.get("/projects.csv").await.body().contains(project.id()));
    assert_eq!(cast.acme.get("/projects.json").await.json()["data"][0]["id"], project.id());
    assert!(!cast.globex.get("/projects.csv").await.body().contains(project.id()));
    let moved = cast.acme.get(&format!("/jobs/{}?from=mail", project.id())).await;
    assert_eq!((moved.status(), moved.location()), (301, format!("{}?from=mail", project.url())));
    assert_eq!(cast.acme.visit("/jobs/no/such").await.status(), 404);
}

#[actix_web::test]
async fn the_workload_counts_only_this_accounts_open_tasks() {
    let cast = Cast::start().await;
    add_task(&cast.acme, &projects::create(&cast, &cast.acme).await, "").await;

    assert_eq!(cast.acme.visit("/reports/workload").await.texts("td"), ["Name 30", "1"]);
    assert_eq!(cast.globex.visit("/reports/workload").await.count("td"), 0);
}

#[actix_web::test]
async fn only_the_admin_host_writes_announcements() {
    let cast = Cast::start().await;
    let on_admin_host = cast.acme.on(&cast.app.at("admin", "/"));

    assert_eq!(cast.acme.visit("/announcements").await.count("main .primary"), 0);
    assert_eq!(cast.acme.post("/announcements", &[("name", "Hello")]).await.status(), 405);
    for path in ["/announcements", "/announcements/new", "/labels"] {
        assert_eq!(on_admin_host.visit(path).await.status(), 403, "{path}");
    }
}

#[actix_web::test]
async fn each_demo_account_has_its_own_rows_and_the_shared_ones_once() {
    let app = TestApp::start().await;
    let program = Program::new(app.database.settings());
    program.run(&["seed"]).unwrap();
    let logins = program.run(&["seed"]).unwrap();

    for login in logins.lines() {
        let [url, email, password] = login.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("not a login: {login}");
        };
        let user = app.sign_in(email, password).await.browser.on(url);
        for (path, rows) in
            [("/projects", 1), ("/labels", 2), ("/playbooks", 2), ("/announcements", 1)]
        {
            assert_eq!(user.visit(path).await.count("tbody tr"), rows, "{path}");
        }
    }
}
