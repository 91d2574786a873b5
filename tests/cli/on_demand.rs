//! The local daemon starts when a command needs it.

use std::collections::BTreeSet;
use std::net::TcpListener;
use std::thread;

use crate::support::Sandbox;
use crate::{assert_says, signal, street};

#[test]
fn clients_that_race_to_start_it_all_reach_the_same_daemon() {
    let hinan = Sandbox::default();
    let pids: BTreeSet<_> = thread::scope(|scope| {
        let clients = [(); 6].map(|()| scope.spawn(|| hinan.json("status")["pid"].as_u64()));
        clients.map(|client| client.join().unwrap()).into()
    });
    assert_eq!(pids.len(), 1);
}

#[test]
fn a_client_outlasts_daemons_that_are_exiting() {
    let hinan = Sandbox::default();
    for _ in 0..5 {
        hinan.json("status");
        thread::scope(|scope| {
            scope.spawn(|| hinan.stdout("stop"));
            assert_eq!(hinan.stdout("list"), "No diagrams are stored.\n");
        });
    }
}

#[test]
fn a_socket_left_by_a_killed_daemon_is_no_obstacle() {
    let hinan = Sandbox::default();
    let killed = hinan.json("status")["pid"].to_string();
    signal("KILL", &killed);
    assert_ne!(hinan.json("status")["pid"].to_string(), killed);
}

#[test]
fn a_data_folder_may_be_longer_than_a_socket_path_and_its_flag_stand_anywhere() {
    let hinan = Sandbox::with_town(&street());
    let flag = format!("--data-dir {0}/{0}", "deep".repeat(30));
    let counted = hinan.output(&format!("{flag} count town.json --json"));
    assert_eq!(hinan.json(&format!("stop {flag}"))["stopped"], true);
    assert_says(&String::from_utf8_lossy(&counted.stdout), &[r#""count":"2""#]);
    assert!(!hinan.data_dir().exists());
}

#[test]
fn stop_starts_nothing() {
    let hinan = Sandbox::default();
    assert_eq!(hinan.stdout("stop"), "No daemon is running.\n");
    assert!(!hinan.data_dir().exists());
}

#[test]
fn a_server_that_does_not_answer_is_named_and_no_local_daemon_stands_in() {
    let hinan = Sandbox::default();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let hang_up = thread::spawn(move || drop(listener.accept()));
    assert_says(&hinan.stderr(1, &format!("list --server {url}")), &["daemon"]);
    hang_up.join().unwrap();
    assert!(!hinan.data_dir().exists());
}
