//! What a person at a terminal sees, and what Ctrl-C leaves behind.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::thread;
use std::time::Duration;

use crate::support::{Sandbox, grid};
use crate::{assert_says, signal};

/// Work that cannot end in time, on a 30×30 grid.
const HOPELESS: &str = "build town.json --family rooted-forests --time-limit 1";

#[test]
fn a_limit_is_status_4_and_a_pipe_gets_no_progress_bar() {
    let complaint = Sandbox::with_town(&grid(30, &[0, 899])).stderr(4, HOPELESS);
    assert!(complaint.starts_with("error: ") && !complaint.contains(['\r', '\x1b']), "{complaint}");
    assert_says(&complaint, &["time"]);
}

/// Linux's `script` lends the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_progress_bar_that_is_erased_before_the_last_word() {
    const ERASE_LINE: &str = "\x1b[2K";
    let hinan = Sandbox::with_town(&grid(30, &[0, 899]));
    let plain = hinan.command("");
    let line = format!("'{}' {HOPELESS}", plain.get_program().display());
    let mut script = Command::new("script");
    script.args(["--quiet", "--command", &line, "/dev/null"]).current_dir(hinan.path(""));
    script.env_clear().env("TERM", "xterm").env("HINAN_DATA_DIR", hinan.data_dir());
    let screen = String::from_utf8(script.output().unwrap().stdout).unwrap();
    let (drawn, last) = screen.rsplit_once(ERASE_LINE).unwrap_or_else(|| panic!("{screen:?}"));
    assert!(!drawn.trim().is_empty() && !drawn.contains("error:"), "{screen:?}");
    assert_says(last, &["error:"]);
}

#[test]
fn ctrl_c_keeps_the_older_file_and_the_daemon_and_leaves_no_draft() {
    let hinan = Sandbox::with_town(&grid(6, &[0, 35]));
    hinan.write("plans.jsonl", "kept");
    let daemon = hinan.json("status")["pid"].clone();
    let endless = "export town.json --family rooted-forests --limit 10000000 --out plans.jsonl";
    let mut export = hinan.command(endless).spawn().unwrap();
    let draft = hinan.path(&format!("plans.jsonl.{}.part", export.id()));
    while draft.metadata().map_or(0, |draft| draft.len()) == 0 {
        assert!(export.try_wait().unwrap().is_none(), "the export ended by itself");
        thread::sleep(Duration::from_millis(5));
    }
    signal("INT", export.id());
    assert_eq!(export.wait().unwrap().signal(), Some(2));
    assert!(!draft.exists());
    assert_eq!(hinan.read("plans.jsonl"), "kept");
    assert_eq!(hinan.json("status")["pid"], daemon);
}
