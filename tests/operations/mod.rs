//! Running the app for real: probes, overload, faults, several instances, and the data commands.
//! What needs a proxy, a pooler or a database server of its own is in `.ci/production`.

mod admission;
mod commands;
mod faults;
mod instances;
mod probes;
mod queries;

use std::net::SocketAddr;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use url::Url;

use crate::support::{Browser, PASSWORD};

/// Signs up `owner@LABEL.test`, and leaves them on the account's host.
async fn sign_up(visitor: Browser, label: &str) -> Browser {
    let form = visitor.visit("/register").await.form().fill("name", "Ada");
    let form = form.fill("email", &format!("owner@{label}.test")).fill("password", PASSWORD);
    let home = form.fill("account_name", label).fill("subdomain", label).submit().await;
    assert_eq!(home.status(), 200, "{home}");
    visitor.on(home.url())
}

/// Where the program that announced this URL listens.
fn address(url: &str) -> SocketAddr {
    ([127, 0, 0, 1], Url::parse(url).unwrap().port().unwrap()).into()
}

/// API tokens are the rows that members can make whatever the product is.
async fn add_token(browser: &Browser, name: &str) {
    let created = browser.post("/tokens", &[("name", name)]).await;
    assert_eq!(created.status(), 200, "{created}");
}

async fn has_token(browser: &Browser, name: &str) -> bool {
    tokens(browser).await.iter().any(|token| token == name)
}

async fn tokens(browser: &Browser) -> Vec<String> {
    let page = browser.visit("/tokens").await;
    assert_eq!(page.status(), 200, "{page}");
    let cells = page.texts("td:first-child");
    cells.iter().map(|cell| cell.rsplit_once(' ').unwrap().0.to_owned()).collect()
}

/// Waits up to a minute for another process to get somewhere.
async fn eventually(what: &str, is_done: impl Fn() -> bool) {
    for _ in 0..3000 {
        if is_done() {
            return;
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    panic!("still waiting until {what}");
}

/// A post of a new token that the server has begun to read, and whose body has not been sent.
struct SlowPost {
    stream: TcpStream,
    body: String,
}

impl SlowPost {
    async fn begin(server: SocketAddr, browser: &Browser, host: &str, name: &str) -> Self {
        let body = format!("_csrf={}&name={name}", browser.csrf_token().await);
        let cookies = browser.cookies_of(host);
        let cookies: String =
            cookies.iter().map(|(name, value)| format!("{name}={value}; ")).collect();
        let head = format!(
            "POST /tokens HTTP/1.1\r\nhost: {host}\r\ncookie: {cookies}\r\nconnection: close\r\n\
             content-type: application/x-www-form-urlencoded\r\ncontent-length: {}\r\n\
             expect: 100-continue\r\n\r\n",
            body.len()
        );
        let mut stream = TcpStream::connect(server).await.unwrap();
        stream.write_all(head.as_bytes()).await.unwrap();
        let mut go_on = *b"HTTP/1.1 100 Continue\r\n\r\n";
        stream.read_exact(&mut go_on).await.unwrap();
        assert!(go_on.starts_with(b"HTTP/1.1 100"));
        Self { stream, body }
    }

    /// Sends the body, and gives the answer's status line.
    async fn finish(mut self) -> String {
        self.stream.write_all(self.body.as_bytes()).await.unwrap();
        let mut answer = String::new();
        self.stream.read_to_string(&mut answer).await.unwrap();
        answer.lines().next().unwrap().to_owned()
    }
}
