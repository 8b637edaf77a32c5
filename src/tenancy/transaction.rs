//! Transactions, and the savepoints that let one begin inside another.

use std::ops::Deref;
use std::sync::{Arc, Mutex};

use sqlx::SqlStr;

use super::Handle;
use super::guards::{Access, Purpose};
use crate::db::connection::Outcome;
use crate::db::pool::Lease;
use crate::db::{Value, lock};
use crate::error::{Error, Result};

/// Statements that take effect together. It is used as the [`Handle`] it came from would be, and
/// is rolled back if dropped without [`commit`](Self::commit).
///
/// After a statement fails, the transaction accepts no more, on either engine. To carry on
/// after a failure that you expect, run that statement in a nested [`begin`](Handle::begin).
#[must_use = "a transaction is rolled back unless it is committed"]
pub struct Transaction {
    handle: Handle,
    level: Level,
}

/// A transaction (number 0) or one of its savepoints.
#[derive(Clone)]
pub(super) struct Level {
    shared: Arc<Shared>,
    number: u64,
}

struct Shared {
    /// Statements of one transaction take turns.
    turn: tokio::sync::Mutex<()>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Out while a statement runs, and gone for good if that statement is cancelled.
    lease: Option<Lease>,
    /// The levels that have not ended, outermost first.
    open: Vec<u64>,
    last_number: u64,
    /// A savepoint that was dropped, to roll back to before the next statement.
    abandoned: Option<u64>,
    failed: bool,
}

impl Transaction {
    pub(super) async fn begin(handle: &Handle, purpose: Purpose) -> Result<Self> {
        let level = match &handle.transaction {
            Some(outer) => outer.nest().await?,
            None => {
                let read_only = handle.access == Access::AcrossTenants;
                let purpose = if read_only { Purpose::Snapshot } else { purpose };
                let mut lease = handle.lease(purpose).await?;
                lease.begin(&handle.begin_script(purpose)).await?;
                let state = State { lease: Some(lease), open: vec![0], ..State::default() };
                let shared = Shared { turn: tokio::sync::Mutex::new(()), state: Mutex::new(state) };
                Level { shared: Arc::new(shared), number: 0 }
            }
        };
        Ok(Self { handle: Handle { transaction: Some(level.clone()), ..handle.clone() }, level })
    }

    /// Makes the changes permanent; or, if this was begun inside another, a part of that one.
    pub async fn commit(self) -> Result<()> {
        let level = &self.level;
        let _turn = level.shared.turn.lock().await;
        let mut lease = level.borrow().await?;
        if level.number == 0 {
            return lease.commit().await;
        }
        lease.script(&format!("RELEASE SAVEPOINT level_{}", level.number)).await?;
        let mut state = lock(&level.shared.state);
        state.open.retain(|&number| number < level.number);
        state.take_back(lease);
        Ok(())
    }
}

impl Deref for Transaction {
    type Target = Handle;

    fn deref(&self) -> &Handle {
        &self.handle
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        let own = self.level.number;
        let mut state = lock(&self.level.shared.state);
        if state.open.contains(&own) {
            state.open.retain(|&number| number < own);
            state.abandoned = Some(own);
        }
        if state.open.is_empty() {
            state.lease = None;
        }
    }
}

impl Level {
    pub async fn run(&self, sql: SqlStr, values: Vec<Value>) -> Result<Outcome> {
        let _turn = self.shared.turn.lock().await;
        let mut lease = self.borrow().await?;
        let result = lease.run(sql, values).await;
        let mut state = lock(&self.shared.state);
        state.failed = result.is_err();
        state.take_back(lease);
        result
    }

    async fn nest(&self) -> Result<Self> {
        let _turn = self.shared.turn.lock().await;
        let mut lease = self.borrow().await?;
        let number = lock(&self.shared.state).last_number + 1;
        lease.script(&format!("SAVEPOINT level_{number}")).await?;

        let mut state = lock(&self.shared.state);
        state.take_back(lease);
        state.last_number = number;
        if state.open.contains(&self.number) {
            state.open.push(number);
        }
        Ok(Self { shared: self.shared.clone(), number })
    }

    /// Takes the connection out, having undone any savepoint that was dropped.
    async fn borrow(&self) -> Result<Lease> {
        let (mut lease, abandoned) = lock(&self.shared.state).lend(self.number)?;
        if let Some(number) = abandoned {
            let savepoint = format!("SAVEPOINT level_{number}");
            lease.script(&format!("ROLLBACK TO {savepoint}; RELEASE {savepoint}")).await?;
        }
        Ok(lease)
    }
}

impl State {
    fn lend(&mut self, level: u64) -> Result<(Lease, Option<u64>)> {
        if !self.open.contains(&level) {
            return Err(Error::internal("this handle's transaction has ended"));
        }
        if self.failed && self.abandoned.is_none() {
            return Err(Error::internal(
                "an earlier statement of this transaction failed. \
                 To carry on after a failure, run that statement in a nested `begin()`",
            ));
        }
        let lease = self.lease.take().ok_or_else(|| {
            Error::internal("the transaction was rolled back when a statement was cut short")
        })?;
        self.failed = false;
        Ok((lease, self.abandoned.take()))
    }

    fn take_back(&mut self, lease: Lease) {
        if !self.open.is_empty() {
            self.lease = Some(lease);
        }
    }
}
