//! `seed`, whatever data the product gives it.

use crate::support::{Program, TestApp};

#[actix_web::test]
async fn it_prints_two_logins_that_work_and_can_be_run_again() {
    let app = TestApp::start().await;
    let program = Program::new(app.database.settings());

    let logins = program.run(&["seed"]).unwrap();

    assert_eq!(program.run(&["seed"]).unwrap(), logins);
    assert_eq!(logins.lines().count(), 2);
    for login in logins.lines() {
        let words = Vec::from_iter(login.split_whitespace());
        let user = app.sign_in(words[1], words[2]).await.browser;
        let home = user.visit(words[0]).await;
        assert_eq!((home.status(), home.url().trim_end_matches('/')), (200, words[0]));
    }
}

#[actix_web::test]
async fn it_leaves_someone_elses_account_alone() {
    let app = TestApp::start().await;
    app.sign_up("someone@example.test", "orchard").await;

    let printed = Program::new(app.database.settings()).run(&["seed"]).unwrap();

    assert!(printed.lines().next().unwrap().contains("was left alone"), "{printed}");
}

#[test]
fn it_refuses_in_production() {
    let program = Program::new(Vec::new()).set("APP_URL", "https://www.example.com");
    let program = program.set("SECRET_KEY", "kq3Jv8Zr1xW5tB7nC2mL9sD4fG6hY0pAeU8iO3wQ5zX");

    assert!(program.run(&["seed"]).unwrap_err().contains("only where APP_ENV is development"));
}
