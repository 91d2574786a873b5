//! A planner's questions under capacities.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{assert_says, blocks, street};

#[test]
fn capacities_bind_counts_samples_and_exports() {
    let hinan = Sandbox::with_town(&street());
    assert_eq!(hinan.json("count town.json --exact")["count"], "2");
    for command in ["sample town.json -n 50 --seed 1", "export town.json"] {
        let plans: BTreeSet<_> = hinan.json_lines(command).iter().map(blocks).collect();
        assert_eq!(Vec::from_iter(plans), ["AAB", "ABB"], "{command}");
    }
}

#[test]
fn an_estimate_says_that_it_is_one() {
    let hinan = Sandbox::default();
    hinan.copy("examples/helsinki.json", "town.json");
    let printed = hinan.json("count town.json --estimate --seed 1");
    let [low, count, high] =
        ["low", "count", "high"].map(|key| printed[key].as_str().unwrap().parse::<f64>().unwrap());
    assert!(printed["exact"] == false && low <= count && count <= high, "{printed}");
    assert_says(&hinan.stdout("count town.json --estimate"), &["about", "estimate", "95%"]);
}

#[test]
fn plan_gives_programs_the_count_the_plan_and_each_shelter() {
    let plan = Sandbox::with_town(&street()).json("plan town.json --by max-occupancy");
    assert_eq!((blocks(&plan), &plan["count"]), ("AAB".into(), &json!("2")));
    assert_eq!(plan["total_distance"], 100.0);
    let school = &plan["shelters"][0];
    assert_eq!(
        [&school["people"], &school["capacity"], &school["longest_walk"]],
        [30.0, 35.0, 3.0]
    );
}

#[test]
fn the_fewest_people_move_from_a_plan_that_hinan_printed() {
    let hinan = Sandbox::with_town(&street());
    hinan.write(
        "present.json",
        hinan.stdout("best town.json --ignore-capacity --assign z=A --json"),
    );
    let moved = hinan.json("best town.json --by moved --from present.json");
    assert_eq!((blocks(&moved), &moved["value"]), ("AAB".into(), &json!(30.0)));
    assert_says(&hinan.stderr(2, "best town.json --by moved"), &["--from"]);
    assert_says(&hinan.stderr(2, "best town.json --from present.json"), &["--by moved"]);
}

#[test]
fn no_plan_is_status_3_with_what_would_help_but_a_count_of_0_is_an_answer() {
    let hinan = Sandbox::with_town(&street());
    assert_says(&hinan.stderr(3, "plan town.json --close A"), &["Gym", "5"]);
    assert_says(
        &hinan.stderr(3, "sample town.json --max-distance 1.5"),
        &["y", "--max-distance that would work is 2"],
    );
    assert_eq!(hinan.json("count town.json --close A")["count"], "0");
}

#[test]
fn shares_tell_settled_nodes_from_open_ones() {
    let hinan = Sandbox::with_town(&street());
    let exact = hinan.json("shares town.json --ignore-capacity");
    assert_eq!(
        (&exact["exact"], &exact["shares"]["x"]),
        (&json!(true), &json!({"A": 0.75, "B": 0.25}))
    );
    let within = hinan.json("shares town.json --samples 400");
    assert_eq!(within["shares"]["x"], json!({"A": 1.0}));
    assert_eq!(within["shares"]["y"].as_object().unwrap().len(), 2);
    assert_says(&hinan.stdout("shares town.json"), &["Settled  4 nodes", "Open     1 node"]);
}

#[test]
fn pareto_gives_each_point_of_the_trade_off() {
    let hinan = Sandbox::with_town(&street());
    let points = hinan.json_lines("pareto town.json");
    assert_eq!(points.iter().map(blocks).collect::<Vec<_>>(), ["ABB", "AAB"]);
    assert_eq!([&points[0]["total_distance"], &points[1]["total_distance"]], [80.0, 100.0]);
    assert_says(&hinan.stdout("pareto town.json"), &["90.91%", "85.71%", "+25.00%", "whole"]);
}

#[test]
fn a_bad_entry_of_a_plan_is_named_with_its_file() {
    let hinan = Sandbox::with_town(&street());
    hinan.write("old.csv", "node,shelter\nx,A\nw,A\n");
    for command in
        ["verify town.json", "best town.json --by moved --from", "plan town.json --by moved --from"]
    {
        assert_says(
            &hinan.stderr(2, &format!("{command} old.csv")),
            &[r#"old.csv: unknown node "w""#],
        );
    }
}

#[test]
fn verify_scores_a_plan_and_lists_what_it_breaks() {
    let hinan = Sandbox::with_town(&street());
    hinan.write("good.csv", "node,shelter\nA,A\nB,B\nx,A\ny,B\nz,B\n");
    hinan.write("bad.csv", "node,shelter\nA,A\nB,B\nx,A\ny,A\nz,A\n");
    let good = hinan.json("verify town.json good.csv");
    assert_eq!((&good["valid"], &good["total_distance"]), (&json!(true), &json!(80.0)));

    let bad = hinan.json("verify town.json bad.csv --max-distance 3");
    let breach =
        |it: &Value| format!("{} {}", it["rule"].as_str().unwrap(), it["node"].as_str().unwrap());
    let breaches: BTreeSet<_> = bad["violations"].as_array().unwrap().iter().map(breach).collect();
    assert_eq!(Vec::from_iter(breaches), ["capacity A", "max-distance z"]);
    assert_says(&hinan.stdout("verify town.json bad.csv"), &["1 violation", "171.4%"]);
}
