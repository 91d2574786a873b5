//! Tables, maps and the report, end to end.

#[path = "../support/mod.rs"]
pub mod support;
