//! A product with its database open: ready to serve, and to work through its jobs.

use std::net::TcpListener;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use actix_web::HttpServer;
use actix_web::dev::{Server, fn_factory, fn_service};
use actix_web::middleware::from_fn;

use super::admission::Admission;
use super::dispatch::Dispatcher;
use super::{App, Site, edge, session_store};
use crate::config::Config;
use crate::db::{Clock, Engine};
use crate::error::Result;
use crate::jobs::Worker;
use crate::tenancy::Database;

/// Longer than proxies keep an idle connection, so that we never close one just as it is reused.
const KEEP_ALIVE: Duration = Duration::from_secs(130);

/// One running copy of a product. The `serve` command and the tests both start from it.
pub struct Instance {
    site: Arc<Site>,
    database: Database,
    worker: Worker,
}

impl Instance {
    /// Checks the product, then migrates, guards and audits its database.
    pub async fn open(app: App, config: Config, clock: Clock) -> Result<Self> {
        let config = Arc::new(config);
        let site = Arc::new(Site::new(&app, config.clone())?);
        let database = Database::open(config, app.schema, clock).await?;
        let worker =
            Worker::new(&database, app.jobs, site.translations.clone()).attaching(site.clone());
        Ok(Self { site, database, worker })
    }

    /// The HTTP server, to be awaited or spawned. Once `stop` completes, it finishes the requests
    /// in hand and ends.
    pub fn serve(
        &self,
        listener: TcpListener,
        stop: impl Future<Output = ()> + Send + 'static,
    ) -> Result<Server> {
        let (site, database) = (self.site.clone(), self.database.clone());
        let shared = Admission::new(&site.config);
        let server = HttpServer::new(move || {
            let db = database.for_worker().system();
            // Admission protects a pool, and on PostgreSQL each worker has its own.
            let admission = match db.engine() {
                Engine::Sqlite => shared.clone(),
                Engine::Postgres => Admission::new(&site.config),
            };
            let (site, routed) = (site.clone(), site.clone());
            let dispatch = fn_factory(move || {
                let site = routed.clone();
                async move {
                    let dispatcher = Rc::new(Dispatcher::new(&site).await?);
                    Ok::<_, ()>(fn_service(move |request| {
                        let dispatcher = dispatcher.clone();
                        async move { dispatcher.call(request).await }
                    }))
                }
            });
            actix_web::App::new()
                .default_service(dispatch)
                .wrap(session_store::middleware(&db))
                .wrap(from_fn(move |request, next| {
                    edge::handle(site.clone(), db.clone(), admission.clone(), request, next)
                }))
        });
        let config = &self.site.config;
        let server = server
            .workers(config.workers)
            .tcp_nodelay(true)
            .keep_alive(KEEP_ALIVE)
            .shutdown_signal(stop)
            .shutdown_timeout(config.request_timeout.as_secs() + 1);
        Ok(server.listen(listener)?.run())
    }

    /// Its routes and settings.
    pub fn site(&self) -> &Site {
        &self.site
    }

    /// Its database, from which commands and tests get the platform's handle.
    pub fn database(&self) -> &Database {
        &self.database
    }

    /// The worker that runs its jobs.
    pub fn worker(&self) -> &Worker {
        &self.worker
    }
}
