//! Two processes on one database.

use super::{add_token, address, eventually, has_token, sign_up};
use crate::support::Program;
use crate::support::database::TestDatabase;
use crate::support::smtp::SmtpServer;

fn twice_at_once<T: Send>(work: impl Fn() -> T + Sync) -> [T; 2] {
    std::thread::scope(|scope| {
        [scope.spawn(&work), scope.spawn(&work)].map(|thread| thread.join().unwrap())
    })
}

#[actix_web::test]
async fn migrating_twice_at_once_migrates_once() {
    let database = TestDatabase::new().await;
    let program = Program::new(database.settings());
    let outputs = twice_at_once(|| program.run(&["db", "migrate"]).unwrap());
    assert_eq!(
        outputs.iter().filter(|output| output.contains("Applied")).count(),
        1,
        "{outputs:?}"
    );
}

#[actix_web::test]
async fn two_instances_started_at_once_share_logins_and_send_each_mail_once() {
    let (database, smtp) = (TestDatabase::new().await, SmtpServer::start());
    let program =
        Program::new(database.settings()).set("MAIL_URL", &format!("smtp://{}", smtp.address()));
    let [one, other] = twice_at_once(|| program.serve());

    let ada = sign_up(one.visitor(), "acme").await;
    add_token(&ada.through(address(&other.url)), "From the other").await;
    assert!(has_token(&ada, "From the other").await);

    sign_up(other.visitor(), "globex").await;
    eventually("both mails arrive", || smtp.messages().len() >= 2).await;
    let mut recipients = smtp.commands("RCPT TO:");
    recipients.sort();
    assert_eq!(recipients, ["<owner@acme.test>", "<owner@globex.test>"]);
}
