//! The command line, end to end.

#[path = "../support/mod.rs"]
pub mod support;
