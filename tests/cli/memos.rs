//! Large files are parsed once, and that never changes an answer.

use std::fs::{self, File};
use std::path::PathBuf;

use serde_json::json;

use crate::support::Sandbox;
use crate::{assert_says, blocks, street};

/// The files of [`street`]. Reading them drops an island, with a note.
const FILES: &str = "town.json --population people.csv";

/// [`street`] in files that are large enough to be remembered.
fn large_street() -> Sandbox {
    let mut town = street();
    town["padding"] = json!("-".repeat(100_000));
    town["nodes"].as_array_mut().unwrap().push(json!({"id": "islet"}));
    let hinan = Sandbox::with_town(&town);
    hinan.write("people.csv", "node,population,by_day\nx,10,1\ny,20,30\nz,30,30\n");
    hinan
}

fn memos(hinan: &Sandbox) -> Vec<PathBuf> {
    let entries = hinan.data_dir().join("memos").read_dir().unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_remembered_file_gives_the_same_plans_notes_and_errors() {
    let hinan = large_street();
    let ask = || {
        let refused = hinan.stderr(2, &format!("count {FILES} --close x"));
        (refused, hinan.output(&format!("sample {FILES} -n 5 --seed 1")))
    };
    let first = ask();
    assert_says(&first.0, &["note:", "island", "not a shelter"]);
    assert_eq!(memos(&hinan).len(), 1);
    assert_eq!(ask(), first);
}

#[test]
fn a_memo_stands_in_for_parsing_unless_it_is_torn_or_its_network_is_gone() {
    let hinan = large_street();
    let count = &format!("count {FILES}");
    let network = hinan.json(count)["network"].clone();
    let memo = memos(&hinan).remove(0);
    let marked = fs::read_to_string(&memo).unwrap().replace("island", "remembered");
    fs::write(&memo, &marked).unwrap();
    assert_says(&hinan.stderr(0, count), &["remembered"]);

    fs::write(&memo, &marked[..marked.len() / 2]).unwrap();
    assert_says(&hinan.stderr(0, count), &["island"]);
    hinan.stdout(&format!("remove --network {}", network.as_str().unwrap()));
    assert_eq!(hinan.json(count)["network"], network);
}

#[test]
fn a_change_to_any_file_or_flag_is_seen_even_at_the_same_size_and_time() {
    let hinan = large_street();
    let best = |flags: &str| blocks(&hinan.json(&format!("best {FILES} {flags}")));
    let edit = |file: &str, old: &str, new: &str| {
        let modified = hinan.path(file).metadata().unwrap().modified().unwrap();
        hinan.write(file, hinan.read(file).replace(old, new));
        File::open(hinan.path(file)).unwrap().set_modified(modified).unwrap();
    };
    assert_eq!(best(""), "ABB");
    assert_eq!(best("--column population=by_day"), "AAB");
    edit("town.json", ":55", ":45");
    assert_eq!(best(""), "AAB");
    edit("people.csv", "y,20", "y,10");
    assert_eq!(best(""), "ABB");
}
