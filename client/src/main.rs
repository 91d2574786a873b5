//! The `hinan` command.

fn main() {}
