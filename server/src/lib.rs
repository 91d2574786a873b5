//! The hinan daemon.
