//! What the user sets going. Each action changes the state, at once or as workers reply.

pub mod exports;
pub mod history;
pub mod intake;
pub mod lessons;
pub mod links;
pub mod origin;
pub mod picking;
pub mod questions;
pub mod sharing;
pub mod storage;
pub mod summaries;
pub mod undo;
