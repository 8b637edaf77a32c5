//! Taking turns, so that one busy host cannot starve the rest and overload is refused at once.
//!
//! Each host has one lane for reads and one for writes. A lane runs a few requests at a time, too
//! few to take every database connection, and the rest queue in it. So a tenant's burst delays only
//! that tenant, and a flood of logins only the global host's forms.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use actix_web::HttpMessage;
use actix_web::dev::{Payload, ServiceRequest};
use actix_web::error::PayloadError;
use futures_util::{FutureExt, StreamExt, stream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Page;
use crate::config::Config;
use crate::db::lock;
use crate::error::{Error, ErrorKind, Result};

/// How many requests a lane holds for each one that it runs.
const LANE_DEPTH: usize = 64;
/// The same for all lanes together.
const TOTAL_DEPTH: usize = 512;
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// The lanes in front of one database pool.
pub(super) struct Admission {
    /// How many of a lane's requests run at a time.
    share: usize,
    lanes: Mutex<Lanes>,
}

/// Only lanes with a request in them are kept, so made-up hosts leave nothing behind.
#[derive(Default)]
struct Lanes {
    by_name: HashMap<LaneName, Lane>,
    requests: usize,
}

/// A host, and whether this is its lane for reads.
type LaneName = (String, bool);

struct Lane {
    turns: Arc<Semaphore>,
    requests: usize,
}

/// A request's place in its lane, given up when this is dropped.
struct Place {
    admission: Arc<Admission>,
    lane: LaneName,
    turn: Option<OwnedSemaphorePermit>,
}

impl Admission {
    pub fn new(config: &Config) -> Arc<Self> {
        let share = config.database_pool_size.div_ceil(3) as usize;
        Arc::new(Self { share, lanes: Mutex::default() })
    }

    /// Does a request's work when its turn comes.
    pub async fn run<T>(
        self: &Arc<Self>,
        page: &Page,
        mut request: ServiceRequest,
        work: impl AsyncFnOnce(ServiceRequest) -> Result<T>,
    ) -> Result<T> {
        let place = Rc::new(Cell::new(Some(self.wait_for_turn(page).await?)));
        let body = request.take_payload();
        if !matches!(body, Payload::None) {
            request.set_payload(self.step_aside_while_waiting(body, page, &place));
        }
        work(request).await
    }

    /// Wraps a body so that, whenever the client keeps us waiting for it, its place goes to others.
    fn step_aside_while_waiting(
        self: &Arc<Self>,
        body: Payload,
        page: &Page,
        place: &Rc<Cell<Option<Place>>>,
    ) -> Payload {
        // Weak, because a page keeps its unread uploads, and so this body.
        let state = (body, self.clone(), Rc::downgrade(&page.0), Rc::downgrade(place));
        let chunks = stream::unfold(state, async |mut state| {
            let (body, admission, page, place) = &mut state;
            if let Some(arrived) = body.next().now_or_never() {
                return Some((arrived?, state));
            }
            place.upgrade()?.set(None);
            let mut chunk = body.next().await;
            let page = Page(page.upgrade()?);
            match admission.wait_for_turn(&page).await {
                Ok(regained) => place.upgrade()?.set(Some(regained)),
                Err(refusal) => {
                    page.fail(refusal);
                    chunk = Some(Err(PayloadError::Incomplete(None)));
                }
            }
            Some((chunk?, state))
        });
        Payload::Stream { payload: Box::pin(chunks.fuse()) }
    }

    async fn wait_for_turn(self: &Arc<Self>, page: &Page) -> Result<Place> {
        let (mut place, turns) = self.join((page.0.client.host.clone(), page.is_read()))?;
        let turn = tokio::time::timeout(LONGEST_WAIT, turns.acquire_owned()).await;
        place.turn = Some(turn.map_err(|_| overloaded("this host's queue is not moving"))??);
        Ok(place)
    }

    fn join(self: &Arc<Self>, name: LaneName) -> Result<(Place, Arc<Semaphore>)> {
        let lanes = &mut *lock(&self.lanes);
        if lanes.requests == self.share * TOTAL_DEPTH {
            return Err(overloaded("too many requests are in hand"));
        }
        let empty = || Lane { turns: Arc::new(Semaphore::new(self.share)), requests: 0 };
        let lane = lanes.by_name.entry(name.clone()).or_insert_with(empty);
        if lane.requests == self.share * LANE_DEPTH {
            return Err(overloaded("this host's queue is full"));
        }
        lane.requests += 1;
        lanes.requests += 1;
        Ok((Place { admission: self.clone(), lane: name, turn: None }, lane.turns.clone()))
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let lanes = &mut *lock(&self.admission.lanes);
        lanes.requests -= 1;
        match lanes.by_name.get_mut(&self.lane) {
            Some(lane) if lane.requests > 1 => lane.requests -= 1,
            _ => drop(lanes.by_name.remove(&self.lane)),
        }
    }
}

fn overloaded(why: &str) -> Error {
    Error::new(ErrorKind::Unavailable).saying(format!("overloaded: {why}"))
}
