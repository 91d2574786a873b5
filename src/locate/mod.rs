//! The four location problems.
