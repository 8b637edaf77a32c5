//! One account never sees or changes another's rows, on either engine.

mod fixture;
mod hand_written;
mod repository;
mod scopes;
