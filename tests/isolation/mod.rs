//! One account never sees or changes another's rows, on either engine.

mod archives;
mod audit;
mod compile_fail;
mod fixture;
mod hand_written;
mod migrations;
mod model;
mod repository;
mod scopes;
mod transactions;
