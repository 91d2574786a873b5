//! Reads networks from files.
