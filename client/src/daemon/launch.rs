//! Starts the local daemon on demand.

use std::env;
use std::io::{self, BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::failure::{Failure, Result};

/// Returns once a daemon serves `data_dir`: this one, or one that another client started first.
pub fn start(data_dir: &Path) -> Result {
    spawn(data_dir).unwrap_or_else(|error| Err(Failure::other(did_not_start(&error.to_string()))))
}

fn spawn(data_dir: &Path) -> io::Result<Result> {
    // Its own process group keeps the terminal's Ctrl-C from it, and its own pipes keep it from
    // holding the caller's open.
    let mut daemon = Command::new(env::current_exe()?)
        .args(["serve", "--on-demand", "--data-dir"])
        .arg(data_dir)
        .process_group(0)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut greeting = String::new();
    if let Some(stdout) = daemon.stdout.take() {
        BufReader::new(stdout).read_line(&mut greeting)?;
    }
    if greeting.trim() == "ready" {
        return Ok(Ok(()));
    }
    let ended = daemon.wait_with_output()?;
    let complaint = String::from_utf8_lossy(&ended.stderr);
    let message = match complaint.trim().trim_start_matches("error: ") {
        "" => did_not_start(&ended.status.to_string()),
        cause => did_not_start(cause),
    };
    let blame = if ended.status.code() == Some(2) { Failure::bad_input } else { Failure::other };
    Ok(Err(blame(message)))
}

fn did_not_start(cause: &str) -> String {
    format!("the daemon did not start: {cause}")
}
