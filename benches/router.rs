//! Times the router beside `matchit` and `actix-router`: `cargo bench --bench router`.
//!
//! All three get the same REST routes and the same requests, and must give the same answers. Each
//! figure is the fastest of many short rounds, and the rounds take turns, so that a busy machine
//! slows every contender alike.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use tenantry::router::{Link, Outcome, Request, RouteTable, Routes, Url};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIZES: [usize; 2] = [200, 2_000];
const REQUESTS: usize = 1_000;
const ROUNDS: usize = 300;
const UUID: &str = "0198c5a2-7b1e-7c3d-9f40-5a6b7c8d9e0f";

/// The routes of one resource: method, path under its base, action.
const ROWS: [(&str, &str, &str); 10] = [
    ("GET", "", "index"),
    ("POST", "", "add"),
    ("GET", "/new", "add_form"),
    ("GET", "/{id}", "view"),
    ("PUT", "/{id}", "edit"),
    ("DELETE", "/{id}", "delete"),
    ("GET", "/{id}/edit", "edit_form"),
    ("GET", "/{id}/comments", "comments"),
    ("POST", "/{id}/comments", "add_comment"),
    ("GET", "/{id}/comments/{comment}", "comment"),
];

fn main() -> Result<()> {
    let [small, large] = [Fixture::new(SIZES[0])?, Fixture::new(SIZES[1])?];
    let mut timers = [small.timers(), large.timers()];
    for _ in 0..ROUNDS {
        timers.iter_mut().flatten().for_each(Timer::run);
    }

    println!("{:<32}{:>12}{:>14}{:>9}", "ns each", "200 routes", "2,000 routes", "growth");
    for (small, large) in timers[0].iter().zip(&timers[1]) {
        let (name, small, large) = (small.name, small.nanos(), large.nanos());
        println!("{name:<32}{small:>12.0}{large:>14.0}{:>8.2}x", large / small);
    }
    println!();
    for (ours, other) in [
        ("hit", "hit, matchit"),
        ("hit with id patterns", "hit, matchit"),
        ("miss", "miss, matchit"),
        ("hit", "hit, actix-router"),
        ("miss", "miss, actix-router"),
        ("URL from a link", "hit"),
        ("URL by name", "hit"),
        ("URL by target", "hit"),
    ] {
        let [small, large] = timers.each_ref().map(|all| nanos(all, ours) / nanos(all, other));
        println!("{:<36}{small:>7.3}x{large:>13.3}x", format!("{ours} / {other}"));
    }
    Ok(())
}

struct Fixture {
    ours: tenantry::router::Router,
    /// Neither of the others knows about methods, so each gets the usual remedy: a router per
    /// method for `matchit`, and a guard for `actix-router`.
    matchit: [matchit::Router<usize>; 4],
    actix: actix_router::Router<usize, &'static str>,
    hits: Vec<Sample>,
    misses: Vec<Sample>,
}

/// A request, and the route and values that it is for.
#[derive(Clone)]
struct Sample {
    method: &'static str,
    path: String,
    route: usize,
    target: String,
    values: Vec<&'static str>,
    link: Link,
}

impl Fixture {
    fn new(size: usize) -> Result<Self> {
        let mut routes = Routes::new();
        let mut matchit: [matchit::Router<usize>; 4] = Default::default();
        let mut actix = actix_router::Router::build();
        for index in 0..size {
            let (method, template, target) = route(index);
            routes.context("plain", |r| {
                r.connect(&template, &*target).methods([method]).name(&target);
            });
            routes.context("patterns", |r| {
                let id = tenantry::router::pattern::ID_OR_UUID;
                r.connect(&template, &*target).methods([method]).pattern("id", id);
            });
            matchit[method_number(method)].insert(&template, index)?;
            actix.push(actix_router::ResourceDef::new(template), index, method);
        }

        let ours = routes.build()?;
        let table = ours.context("plain").ok_or("no table")?;
        // A prime stride visits the routes evenly and out of order.
        let hits = (0..REQUESTS).map(|n| sample(table, n * 7_919 % size, n));
        let hits = hits.collect::<Result<Vec<_>>>()?;
        let misses = hits.iter().enumerate().map(|(n, hit)| match n % 2 {
            0 => Sample { path: format!("/missing{}", hit.path), ..hit.clone() },
            _ => Sample { path: format!("{}/no/such/page", hit.path), ..hit.clone() },
        });
        let misses = misses.collect();
        let fixture = Self { ours, matchit, actix: actix.finish(), hits, misses };
        fixture.check_agreement();
        Ok(fixture)
    }

    fn check_agreement(&self) {
        let hits = self.hits.iter().map(|hit| (hit, Some(hit.route)));
        for (sample, route) in hits.chain(self.misses.iter().map(|miss| (miss, None))) {
            let ours = self.ours.contexts().iter().map(|table| find(table, sample));
            let mut answers = ours.chain([self.find_matchit(sample), self.find_actix(sample)]);
            assert!(answers.all(|answer| answer == route), "they disagree on {}", sample.path);
        }
    }

    fn timers(&self) -> Vec<Timer<'_>> {
        let [plain, patterns] = self.ours.contexts() else { return Vec::new() };
        let (hits, misses) = (&self.hits, &self.misses);
        let mut out = String::new();
        vec![
            Timer::new("hit", hits, |s| find(plain, s)),
            Timer::new("hit with id patterns", hits, |s| find(patterns, s)),
            Timer::new("hit, matchit", hits, |s| self.find_matchit(s)),
            Timer::new("hit, actix-router", &hits[..25], |s| self.find_actix(s)),
            Timer::new("miss", misses, |s| find(plain, s)),
            Timer::new("miss, matchit", misses, |s| self.find_matchit(s)),
            Timer::new("miss, actix-router", &misses[..25], |s| self.find_actix(s)),
            Timer::new("URL from a link", hits, move |s| {
                out.clear();
                plain.write_link(&mut out, &s.link, &s.values, &Url::new()).is_ok()
            }),
            Timer::new("URL by name", hits, |s| plain.url(&filled(Url::named(&s.target), s))),
            Timer::new("URL by target", hits, |s| plain.url(&filled(Url::to(&s.target), s))),
        ]
    }

    fn find_matchit(&self, sample: &Sample) -> Option<usize> {
        let router = &self.matchit[method_number(sample.method)];
        Some(*black_box(&router.at(&sample.path)).as_ref().ok()?.value)
    }

    fn find_actix(&self, sample: &Sample) -> Option<usize> {
        let mut path = actix_router::Path::new(sample.path.as_str());
        Some(*self.actix.recognize_fn(&mut path, |_, method| *method == sample.method)?.0)
    }
}

fn find(table: &RouteTable, sample: &Sample) -> Option<usize> {
    match black_box(&table.find(&Request::new(sample.method, &sample.path))) {
        Ok(Outcome::Match(found)) => Some(found.route().index()),
        _ => None,
    }
}

fn method_number(method: &str) -> usize {
    match method {
        "GET" => 0,
        "POST" => 1,
        "PUT" => 2,
        _ => 3,
    }
}

fn filled<'a>(url: Url<'a>, sample: &'a Sample) -> Url<'a> {
    match sample.values[..] {
        [id, comment] => url.method(sample.method).param("id", id).param("comment", comment),
        [id] => url.method(sample.method).param("id", id),
        _ => url.method(sample.method),
    }
}

/// The method, template and target of the route at `index`.
fn route(index: usize) -> (&'static str, String, String) {
    const FIRST: [&str; 20] = [
        "account", "audit", "billing", "blog", "calendar", "customer", "draft", "event", "help",
        "invoice", "job", "member", "order", "payment", "product", "project", "report", "shop",
        "task", "team",
    ];
    const SECOND: [&str; 10] =
        ["items", "notes", "files", "tags", "rules", "logs", "links", "plans", "types", "views"];
    let (resource, (method, path, action)) = (index / ROWS.len(), ROWS[index % ROWS.len()]);
    let name = format!("{}-{}", FIRST[resource % 20], SECOND[(resource + resource / 20) % 10]);
    let controller = tenantry::router::inflect::camelize(&name.replace('-', "_"));
    let (scope, prefix) = if resource % 2 == 0 { ("", "") } else { ("/api/v1", "Api/V1/") };
    (method, format!("{scope}/{name}{path}"), format!("{prefix}{controller}::{action}"))
}

fn sample(table: &RouteTable, index: usize, n: usize) -> Result<Sample> {
    let (method, template, target) = route(index);
    let id = if n.is_multiple_of(3) { "48213" } else { UUID };
    let path = template.replace("{id}", id).replace("{comment}", "907");
    let values = [id, "907"][..template.matches('{').count()].to_vec();
    let sample = Sample { method, path, route: index, link: table.link(&target)?, target, values };

    let mut linked = String::new();
    table.write_link(&mut linked, &sample.link, &sample.values, &Url::new())?;
    assert_eq!(linked, sample.path);
    for url in [Url::to(&sample.target), Url::named(&sample.target)] {
        assert_eq!(table.url(&filled(url, &sample))?, sample.path);
    }
    Ok(sample)
}

struct Timer<'a> {
    name: &'static str,
    round: Box<dyn FnMut() + 'a>,
    operations: usize,
    best: Duration,
}

impl<'a> Timer<'a> {
    fn new<T>(
        name: &'static str,
        samples: &'a [Sample],
        mut operation: impl FnMut(&'a Sample) -> T + 'a,
    ) -> Self {
        let round = move || samples.iter().for_each(|s| _ = black_box(operation(black_box(s))));
        Self { name, round: Box::new(round), operations: samples.len(), best: Duration::MAX }
    }

    fn run(&mut self) {
        // Once untimed, to bring back into the caches what the other contenders pushed out.
        (self.round)();
        let start = Instant::now();
        (self.round)();
        self.best = self.best.min(start.elapsed());
    }

    fn nanos(&self) -> f64 {
        self.best.as_secs_f64() * 1e9 / self.operations as f64
    }
}

fn nanos(timers: &[Timer], name: &str) -> f64 {
    timers.iter().find(|timer| timer.name == name).map_or(f64::NAN, Timer::nanos)
}
