use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use secrecy::ExposeSecret;

use super::*;

const KEY: &str = "5f1c9a7e03b8d246e9a1c7350f8b2d64";

fn try_config(settings: &[(&str, &str)]) -> Result<Config> {
    Config::from_settings([("SECRET_KEY", KEY)].iter().chain(settings).copied())
}

fn config(settings: &[(&str, &str)]) -> Config {
    try_config(settings).unwrap()
}

fn complaint(settings: &[(&str, &str)]) -> String {
    try_config(settings).unwrap_err().to_string()
}

#[test]
fn development_needs_no_settings() {
    let config = config(&[]);

    assert!(config.is_development());
    assert!(config.check_for_serving().is_ok());
    assert_eq!(config.app_url.to_string(), "http://www.localhost:8080");
    assert_eq!(config.tenant_host("acme"), "acme.localhost");
    assert_eq!(config.contexts, [("admin".into(), "admin.localhost".into())]);
    assert_eq!(config.mail_from.to_string(), "Tenantry <no-reply@localhost>");
    assert!(matches!(config.database, DatabaseUrl::Sqlite(path) if path.starts_with("data")));
}

#[test]
fn the_example_file_names_every_setting_with_a_value_that_works() {
    let lines = include_str!("../../.env.example").lines().filter_map(|l| l.strip_prefix('#'));
    let lines: Vec<_> = lines.filter(|l| l.starts_with(|c: char| c.is_ascii_uppercase())).collect();
    let mut example = BTreeMap::from_iter(dotenv::parse(lines.join("\n").as_bytes()).unwrap());
    *example.get_mut("SECRET_KEY").unwrap() = KEY.into();
    let reader = Reader::new(example.clone());

    Config::read(&reader).unwrap();

    assert_eq!(Vec::from_iter(example.keys()), Vec::from_iter(reader.verdicts.borrow().keys()));
}

#[test]
fn hosts_follow_from_the_app_url_however_many_labels_it_has() {
    let config = config(&[
        ("APP_URL", " HTTPS://Home.Example.co.uk:443/ "),
        ("TENANT_DOMAIN", "*.example.co.uk."),
        ("CONTEXT_MAP", "admin = ops.example.co.uk, Help=help.other.org,"),
        ("RESERVED_SUBDOMAINS", "Shop, blog"),
    ]);

    assert!(!config.is_development());
    assert_eq!(config.app_url.to_string(), "https://home.example.co.uk");
    assert_eq!(config.tenant_host("acme"), "acme.example.co.uk");
    assert_eq!(config.contexts[1], ("help".into(), "help.other.org".into()));
    assert_eq!(Vec::from_iter(config.reserved_subdomains), ["blog", "home", "ops", "shop"]);
}

#[test]
fn links_follow_the_port_that_was_picked() {
    let bound = "127.0.0.1:4321".parse().unwrap();
    let url = |settings| config(settings).listening_on(bound).app_url.to_string();

    assert_eq!(url(&[("LISTEN", "localhost:0")]), "http://www.localhost:4321");
    assert_eq!(url(&[("LISTEN", "0"), ("APP_URL", "https://a.test")]), "https://a.test");
}

#[test]
fn times_and_sizes_take_units() {
    let config = config(&[("REQUEST_TIMEOUT", "2 M"), ("MAX_UPLOAD_SIZE", "3 MiB")]);

    assert_eq!(config.request_timeout, Duration::from_secs(120));
    assert_eq!(config.max_upload_bytes, 3 * 1024 * 1024);
}

#[test]
fn every_bad_setting_is_reported_at_once_with_its_fix() {
    let cases = [
        ("APP_ENV", "staging", "development or production"),
        ("APP_NAME", "two\nlines", "one line"),
        ("APP_URL", "http://192.0.2.7:8080", "an IP address has no subdomains"),
        ("CONTEXT_MAP", "tenant=t.localhost", "another name"),
        ("DATABASE_URL", "mysql://localhost/app", "postgres://"),
        ("DNS_SERVERS", "dns.example.com", "not an IP address"),
        ("LISTEN", "127.0.0.1:99999", "127.0.0.1:8080"),
        ("LOG_LEVEL", "loud", "debug"),
        ("MAIL_FROM", "nobody", "Acme <"),
        ("MAIL_URL", "mail.example.com:25", "smtps://"),
        ("MAX_UPLOAD_SIZE", "99999999999999GB", "10MB"),
        ("METRICS_TOKEN", "short", "16 or more"),
        ("REDIRECT_INACTIVE", "//example.com", "/register"),
        ("RESERVED_SUBDOMAINS", "a.b", "single label"),
        ("STATEMENT_TIMEOUT", "0", "30s"),
        ("STORAGE_URL", "ftp://host/files", "s3://"),
        ("TENANT_DOMAIN", "https://example.com", "no scheme"),
        ("TRUSTED_PROXIES", "10.0.0.0/8, nginx", "`nginx`"),
        ("WORKERS", "-1", "1 to 512"),
    ];
    let complaint = complaint(&cases.map(|(name, value, _)| (name, value)));

    assert_eq!(complaint.lines().count(), 1 + cases.len(), "{complaint}");
    for (line, (name, _, fix)) in complaint.lines().skip(1).zip(cases) {
        assert!(line.trim().starts_with(name) && line.contains(fix), "{line}");
    }
}

#[test]
fn no_secret_is_printed() {
    let good = config(&[
        ("DATABASE_URL", "postgres://app:hunter2@db/app?password=hunter2"),
        ("MAIL_URL", "smtps://me:hunter2@mail.test"),
        ("STRIPE_KEY", "hunter2"),
    ]);
    let bad = complaint(&[
        ("APP_ENV", "production"),
        ("SECRET_KEY", "hunter2"),
        ("DATABASE_URL", "postgres://app:12/hunter2@db/app"),
        ("MAIL_URL", "smtp://me:hunter2@mail.test?tls=none"),
    ]);

    assert_eq!(good.setting("STRIPE_KEY"), Some("hunter2"));
    assert_eq!(good.database.to_string(), "postgres://app@db/app");
    assert_eq!(bad.lines().count(), 4, "{bad}");
    let printed = format!("{good:?} {bad}");
    assert!(!printed.contains("hunter2") && !printed.contains(KEY), "{printed}");
}

#[test]
fn production_needs_a_strong_key_and_to_serve_a_mail_server() {
    let production = ("APP_URL", "https://www.example.com");

    for key in ["", "short", &"ab".repeat(32), "please-CHANGE-ME-before-going-live-0123"] {
        assert!(complaint(&[production, ("SECRET_KEY", key)]).contains("openssl rand"), "{key}");
    }
    let without_mail = config(&[production]).check_for_serving().unwrap_err();
    assert!(without_mail.to_string().contains("MAIL_URL"));
    assert!(config(&[production, ("MAIL_URL", "smtp://mail.test")]).check_for_serving().is_ok());
}

#[test]
fn processes_that_start_together_share_one_private_development_key() {
    let folder = tempfile::tempdir().unwrap();
    let data_dir = folder.path().join("new");
    let start = || config(&[("SECRET_KEY", ""), ("DATA_DIR", data_dir.to_str().unwrap())]).keys;

    let keys = std::thread::scope(|s| [(); 8].map(|()| s.spawn(start)).map(|t| t.join().unwrap()));

    let file = data_dir.join("development.key");
    let saved = std::fs::read_to_string(&file).unwrap();
    assert!(saved.len() == 43 && keys.iter().all(|keys| keys.current.expose_secret() == saved));
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&file.metadata().unwrap()) & 0o077, 0);
}

#[test]
fn mail_is_encrypted_unless_it_stays_on_this_machine_or_is_told_otherwise() {
    let server = |url| match config(&[("MAIL_URL", url)]).mail {
        MailUrl::Smtp(server) => server,
        MailUrl::Outbox => panic!("{url} was ignored"),
    };
    for (url, host, port, security) in [
        ("smtps://Mail.test", "mail.test", 465, SmtpSecurity::Tls),
        ("smtp://me:pw@mail.test", "mail.test", 587, SmtpSecurity::StartTls),
        ("smtp://localhost.mail.test:25", "localhost.mail.test", 25, SmtpSecurity::StartTls),
        ("smtp://me:pw@[::1]:1025", "::1", 1025, SmtpSecurity::None),
        ("smtp://127.0.0.1?tls=required", "127.0.0.1", 587, SmtpSecurity::StartTls),
        ("smtp://relay?tls=none", "relay", 25, SmtpSecurity::None),
    ] {
        let server = server(url);
        assert_eq!((server.host.as_str(), server.port, server.security), (host, port, security));
    }

    let (user, password) = server("smtps://me@acme.test:p%23$w@mail.test").credentials.unwrap();
    assert_eq!((user.as_str(), password.expose_secret()), ("me@acme.test", "p#$w"));
}

#[test]
fn hosts_have_one_normal_form() {
    for (host, normal) in [
        ("Acme.LOCALHOST.:8080", "acme.localhost"),
        ("münchen。example", "xn--mnchen-3ya.example"),
        ("127.0.0.1:80", "127.0.0.1"),
        ("[0:0::1]:80", "[::1]"),
        ("[::1]", "[::1]"),
    ] {
        assert_eq!(normalize_host(host).as_deref(), Some(normal));
    }
    let long = "a".repeat(64);
    for host in ["", ".", "a..b", "a.b..", "a b", "a/b", "a@b", "a:x", "a:1:2", "::1", "[a]", &long]
    {
        assert_eq!(normalize_host(host), None, "{host}");
    }
}

#[test]
fn a_dotenv_file_means_the_same_however_it_was_saved() {
    let text = "# note\nexport APP_NAME = \"Café \"#1\"\" # ours\n\n data_dir=C:\\new\\table \n\
                KEY=a$b${c}#d # note\nSINGLE='x # y'\nCURLY=“z”\nEMPTY= # none";
    let expected = [
        ("APP_NAME", "Café \"#1\""),
        ("DATA_DIR", r"C:\new\table"),
        ("KEY", "a$b${c}#d"),
        ("SINGLE", "x # y"),
        ("CURLY", "z"),
        ("EMPTY", ""),
    ];

    for text in [text.to_owned(), format!("\u{feff}{}", text.replace('\n', "\r\n"))] {
        let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [little, big, text.into_bytes()] {
            let settings = dotenv::parse(&bytes).unwrap();
            assert_eq!(settings, expected.map(|(name, value)| (name.into(), value.into())));
        }
    }
}

#[test]
fn an_unreadable_dotenv_file_names_the_line_and_the_cause() {
    let problem = |bytes| dotenv::parse(bytes).unwrap_err();

    assert!(problem(b"A=1\nB=Caf\xe9").contains("Line 2 is not valid UTF-8"));
    assert!(problem(b"A=1\r\nhunter2").starts_with("Line 2 has no `=`"));
    assert!(problem(b"A=\"open").contains("quote"));
    assert!(problem(b"A=1\nB\0=\x002\0").contains("mixes UTF-8 and UTF-16"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_normal_host_is_plain_ascii_and_stays_as_it_is(
        host in r"([aZ0.:\[\]ßİ。／＠-]|xn--|\PC){0,8}",
    ) {
        if let Some(normal) = normalize_host(&host) {
            let is_plain = |b: u8| matches!(b, b'a'..=b'z' | b'0'..=b'9') || b"-_.[:]".contains(&b);
            prop_assert!(normal.bytes().all(is_plain));
            prop_assert_eq!(normalize_host(&normal), Some(normal));
        }
    }
}
