//! Shelter capacity.
