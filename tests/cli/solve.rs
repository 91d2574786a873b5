//! The location problems, and their tasks.

use serde_json::{Value, json};

use crate::assert_says;
use crate::support::Sandbox;

/// The path `a ─2─ b ─3─ c ─9─ d`, with the fields of all four problems.
fn path() -> Value {
    let node = |id, profit, setup_cost| json!({"id": id, "profit": profit, "setup_cost": setup_cost, "demand": 2, "shelter": id == "a" || id == "d"});
    let edge = |source, target, length, capacity| json!({"source": source, "target": target, "length": length, "capacity": capacity});
    json!({
        "nodes": [node("a", 5, 1), node("b", 0, 4), node("c", 7, 2), node("d", 1, 6)],
        "edges": [edge("a", "b", 2, 5), edge("b", "c", 3, 1), edge("c", "d", 9, 5)],
    })
}

#[test]
fn each_problem_takes_its_options_and_answers_in_one_shape() {
    let hinan = Sandbox::with_town(&path());
    for (problem, value) in [
        ("subtree --budget 0", json!(9.0)),
        ("subtree --budget 9 --method median-search", json!(5.0)),
        ("subtree --budget 14", Value::Null),
        ("minimax-forest", json!(5.0)),
        ("minimax-forest --choose-roots 1", json!(15.0)),
        ("cover", json!(2.0)),
        ("cover --min-cost", json!(3.0)),
        ("profit-tree", json!(7.0)),
        ("profit-tree --root d --time-limit 30", json!(1.0)),
    ] {
        let solution = hinan.json(&format!("solve {problem} town.json"));
        assert_eq!((&solution["value"], &solution["optimal"]), (&value, &json!(true)), "{problem}");
        assert!(["nodes", "roots", "edges"].iter().all(|key| solution[key].is_array()));
        assert_eq!(solution["cached"], false);
    }
    assert_says(
        &hinan.stdout("solve cover town.json --min-cost"),
        &["3, proved optimal", "a, c", "from the store"],
    );
}

#[test]
fn a_detached_task_is_listed_watched_and_fetched() {
    let hinan = Sandbox::with_town(&path());
    let task = hinan.stdout("solve cover town.json --min-cost --detach");
    assert_eq!(hinan.json(&format!("tasks watch {task}"))["nodes"], json!(["a", "c"]));
    assert_eq!(hinan.json("tasks")["state"], "done");
    assert_says(&hinan.stdout(&format!("tasks cancel {task}")), &["already ended"]);
    hinan.stdout("stop");
    assert_eq!(hinan.json(&format!("tasks fetch {}", &task[..8]))["value"], 3.0);

    let build = hinan.stdout("build town.json --detach");
    assert_eq!(hinan.json(&format!("tasks watch {build}"))["count"], "3");
    hinan.stderr(2, "tasks fetch 0000");
}

#[test]
fn a_bad_field_is_named_with_its_file_and_row() {
    let mut town = path();
    town["edges"][1]["capacity"] = json!(-1);
    let hinan = Sandbox::with_town(&town);
    assert_says(&hinan.stderr(2, "solve cover town.json"), &["town.json", "edges[1]", "capacity"]);
    assert_says(&hinan.stderr(2, "solve cover town.json --method luck"), &["luck", "greedy"]);
}
