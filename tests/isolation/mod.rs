//! One account never sees or changes another's rows, on either engine.

mod archives;
mod audit;
mod compile_fail;
mod crashes;
mod fixture;
mod fuzz;
mod hand_written;
mod installation;
mod migrations;
mod model;
mod repository;
mod scopes;
mod transactions;
mod unusual;
