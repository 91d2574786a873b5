//! Naming, listing, removing and moving what is stored.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::Sandbox;
use crate::{assert_says, blocks, street};

#[test]
fn a_name_or_the_start_of_an_id_stands_for_the_network_and_its_rules() {
    let hinan = Sandbox::with_town(&street());
    let built = hinan.json("build town.json --max-distance 3 --ignore-capacity --name near");
    fs::remove_file(hinan.path("town.json")).unwrap();
    let id = built["diagram"].as_str().unwrap();
    for source in ["near", id, &id[..6]] {
        assert_eq!(hinan.json(&format!("count {source}"))["count"], "2");
    }
    assert_eq!(blocks(&hinan.json("best near --assign y=A")), "AAB");
    assert_eq!(hinan.json("count near --max-distance 4")["count"], "4");
    assert_eq!(hinan.json("count near --max-distance 4 --ignore-capacity=false")["count"], "2");
    assert_says(&hinan.stdout("plan near"), &["第一小学校", "--max-distance 3 --ignore-capacity"]);
}

#[test]
fn a_diagram_is_listed_and_shown_until_it_is_removed() {
    let hinan = Sandbox::with_town(&street());
    hinan.stdout("build town.json --name town");
    assert_eq!(hinan.json("list")["names"][0], "town");
    let columns = ["5 nodes, 4 edges", "Frontier width", "Build time", "ZDD nodes", "Peak memory"];
    assert_says(&hinan.stdout("show town"), &columns);
    hinan.stdout("remove town");
    assert!(hinan.json_lines("list").is_empty());
    hinan.stderr(2, "count town");
}

#[test]
fn an_imported_network_is_a_source_and_a_written_one_has_the_same_id() {
    let hinan = Sandbox::default();
    hinan.write("streets.csv", "source,target,length\nA,x,1\nx,y,2\ny,z,1\nz,B,1\n");
    hinan.write("shelters.csv", "node,places\nA,35\nB,55\n");
    hinan.write("people.csv", "node,population\nx,10\ny,20\nz,30\n");
    let files =
        "streets.csv --shelters shelters.csv --population people.csv --column capacity=places";
    let written = hinan.json(&format!("import {files} --out town.json"));
    assert_eq!([&written["people"], &written["capacity"]], [60.0, 90.0]);
    assert!(!hinan.data_dir().exists());

    assert_eq!(hinan.json("import town.json"), written);
    let id = written["network"].as_str().unwrap();
    for source in [files, id, &id[..12]] {
        assert_eq!(blocks(&hinan.json(&format!("best {source}"))), "ABB");
    }
    hinan.stdout(&format!("remove --network {id}"));
    assert!(hinan.json_lines("list --networks").is_empty());
}

#[test]
fn a_backup_is_private_and_restores_elsewhere() {
    let (old, new) = (Sandbox::with_town(&street()), Sandbox::default());
    old.stdout("build town.json --name town");
    old.stdout("backup all.hinan");
    assert_eq!(old.path("all.hinan").metadata().unwrap().permissions().mode() & 0o077, 0);
    let backup = fs::read(old.path("all.hinan")).unwrap();
    new.write("cut.hinan", &backup[..backup.len() - 1]);
    new.write("all.hinan", backup);
    assert_says(&new.stderr(2, "restore cut.hinan"), &["cut.hinan"]);
    assert_says(&new.stderr(2, "restore none.hinan"), &["none.hinan", "cannot be read"]);
    assert_eq!(new.json("restore all.hinan")["diagrams"], 1);
    assert!(new.json("compact")["bytes_after"].is_u64());
    assert_eq!(new.json("count town")["cached"], true);
}
