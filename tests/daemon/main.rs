//! The daemon's promises, end to end.

#[path = "../support/mod.rs"]
pub mod support;
