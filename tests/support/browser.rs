//! An HTTP client that keeps cookies per host, as a browser does.
//!
//! It connects to the server's own address and names the host in a header, because not every
//! system resolves `*.localhost`.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::rc::Rc;

use actix_web::cookie::Cookie;
use reqwest::{Client, Method, RequestBuilder};
use url::Url;

use super::Visit;

/// By host and name.
type Jar = BTreeMap<(String, String), String>;

/// A clone is another tab of the same browser.
#[derive(Clone)]
pub struct Browser {
    client: Client,
    server: SocketAddr,
    base: Url,
    headers: Vec<(String, String)>,
    cookies: Rc<RefCell<Jar>>,
}

impl Browser {
    pub fn new(server: SocketAddr, base: &str) -> Self {
        #[cfg(feature = "s3")]
        #[allow(deprecated, reason = "the other provider needs a further C library")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let client = Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .build()
            .unwrap();
        Self {
            client,
            server,
            base: base.parse().unwrap(),
            headers: Vec::new(),
            cookies: Rc::default(),
        }
    }

    /// A tab in which paths are relative to this URL.
    pub fn on(&self, base: &str) -> Self {
        Self { base: self.base.join(base).unwrap(), ..self.clone() }
    }

    /// A tab that sends this header with every request.
    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut tab = self.clone();
        tab.headers.retain(|(earlier, _)| earlier != name);
        tab.headers.push((name.into(), value.into()));
        tab
    }

    /// A tab whose requests reach another instance.
    pub fn through(&self, server: SocketAddr) -> Self {
        Self { server, ..self.clone() }
    }

    /// Opens a path or URL, and follows redirects.
    pub async fn visit(&self, url: &str) -> Visit {
        self.get(url).await.follow().await
    }

    /// One GET, with no redirect followed.
    pub async fn get(&self, url: &str) -> Visit {
        self.send("GET", url, |request| request).await
    }

    /// One form post with this host's form token, with no redirect followed.
    pub async fn post(&self, url: &str, fields: &[(&str, &str)]) -> Visit {
        let token = self.on(url).csrf_token().await;
        self.send("POST", url, |request| request.form(&[&[("_csrf", &*token)], fields].concat()))
            .await
    }

    /// One request with a JSON body.
    pub async fn json(&self, method: &str, url: &str, body: serde_json::Value) -> Visit {
        self.send(method, url, |request| request.json(&body)).await
    }

    /// The form token, from a page that every host has.
    pub async fn csrf_token(&self) -> String {
        let page = self.get("/no/such/page/here").await;
        page.attribute("input[name=_csrf]", "value").unwrap_or_default()
    }

    /// One request of any shape.
    pub async fn send(
        &self,
        method: &str,
        url: &str,
        shape: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Visit {
        let url = self.base.join(url).unwrap();
        let host = url.host_str().unwrap().to_owned();
        let target = format!("http://{}{}", self.server, &url[url::Position::BeforePath..]);
        let mut request =
            self.client.request(Method::from_bytes(method.as_bytes()).unwrap(), target);
        if !self.headers.iter().any(|(name, _)| name == "host") {
            request = request.header("host", url.authority());
        }
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        let cookies: Vec<_> =
            self.cookies_of(&host).iter().map(|(name, value)| format!("{name}={value}")).collect();
        if !cookies.is_empty() {
            request = request.header("cookie", cookies.join("; "));
        }

        let response = shape(request).send().await.unwrap();
        for line in response.headers().get_all("set-cookie") {
            let cookie = Cookie::parse(line.to_str().unwrap()).unwrap();
            assert_eq!(cookie.domain(), None, "cookies are host-only");
            match cookie.value() {
                "" => drop(self.cookies.borrow_mut().remove(&(host.clone(), cookie.name().into()))),
                value => self.set_cookie(&host, cookie.name(), value),
            }
        }
        Visit::read(self.on(url.as_str()), url, response).await
    }

    pub fn cookies_of(&self, host: &str) -> BTreeMap<String, String> {
        let jar = self.cookies.borrow();
        let own = jar.iter().filter(|((owner, _), _)| owner == host);
        own.map(|((_, name), value)| (name.clone(), value.clone())).collect()
    }

    pub fn set_cookie(&self, host: &str, name: &str, value: &str) {
        self.cookies.borrow_mut().insert((host.into(), name.into()), value.into());
    }
}
