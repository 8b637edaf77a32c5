//! Prometheus metrics. Labels come from the route table and never from a request, so their number
//! is bounded and they name no tenant.

use std::time::Duration;

use actix_web::http::StatusCode;
use prometheus_client::encoding::text;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::{Registry, Unit};

use super::{Page, Response};
use crate::error::Result;

const BUCKETS: [f64; 12] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1., 2.5, 10.];
const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub(super) struct Metrics {
    registry: Registry,
    durations: Family<[(&'static str, String); 4], Histogram>,
}

impl Metrics {
    pub fn new() -> Self {
        let durations: Family<_, _> = Family::new_with_constructor(|| Histogram::new(BUCKETS));
        let mut registry = Registry::default();
        let (name, help) = ("http_request_duration", "Time until a response's head was ready");
        registry.register_with_unit(name, help, Unit::Seconds, durations.clone());
        Self { registry, durations }
    }

    /// Counts a response. Whatever reached no action is counted together, by status alone.
    pub fn record(&self, page: &Page, status: StatusCode, took: Duration) {
        let (context, method, route) = match page.0.destination.get() {
            Some(to) => (page.context(), page.0.method.as_str(), to.template.as_str()),
            None => ("", "", ""),
        };
        let labels = [
            ("context", context),
            ("method", method),
            ("route", route),
            ("status", status.as_str()),
        ];
        // The encoder escapes nothing, and a route may hold any character.
        let labels = labels.map(|(name, value)| (name, value.replace(['"', '\\', '\n'], "_")));
        self.durations.get_or_create(&labels).observe(took.as_secs_f64());
    }

    pub fn respond(&self) -> Result<Response> {
        let mut body = String::new();
        text::encode(&mut body, &self.registry)?;
        Ok(Response::Ok().content_type(CONTENT_TYPE).body(body))
    }
}
