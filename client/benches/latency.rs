//! What a whole `hinan count` takes, from exec to exit, beside `hinan --version`.
//!
//!     cargo bench -p hinan-cli --bench latency [-- FILE[:DETOUR]...]

#[path = "../../tests/support/mod.rs"]
pub mod support;

use std::path::Path;
use std::time::Instant;
use std::{env, fs};

use support::{Sandbox, grid};

const STORED_ROUNDS: usize = 101;
const FRESH_ROUNDS: usize = 11;

/// A sandbox that holds a town as `town.json`, and the words that ask about it.
struct Case {
    name: String,
    hinan: Sandbox,
    question: String,
}

impl Case {
    fn new(name: &str, hinan: Sandbox, detour: Option<&str>) -> Self {
        let rule = detour.map(|detour| format!("--max-detour {detour}")).unwrap_or_default();
        Self { name: name.into(), hinan, question: format!("town.json --ignore-capacity {rule}") }
    }

    fn of_file(argument: &str) -> Self {
        let (file, detour) = match argument.split_once(':') {
            Some((file, detour)) => (file, Some(detour)),
            None => (argument, None),
        };
        let hinan = Sandbox::default();
        hinan.copy(file, "town.json");
        Self::new(&Path::new(file).file_stem().unwrap_or_default().to_string_lossy(), hinan, detour)
    }

    fn milliseconds(&self, line: &str) -> f64 {
        let mut command = self.hinan.command(line);
        let start = Instant::now();
        let output = command.output().expect("the binary runs");
        let elapsed = start.elapsed();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        elapsed.as_secs_f64() * 1e3
    }

    fn stored(&self) {
        self.hinan.stdout(&format!("build {} --name town", self.question));
        let lines = ["--version", "count town", &format!("count {}", self.question)];
        let [version, name, file] =
            medians(STORED_ROUNDS, || lines.map(|line| self.milliseconds(line)));
        let kilobytes = self.hinan.read("town.json").len() / 1000;
        println!(
            "| {} | {kilobytes} kB | {version:.2} | {name:.2} | {:.1}x | {file:.2} | {:.1}x |",
            self.name,
            name / version,
            file / version
        );
    }

    fn fresh(&self) {
        let [start, whole, build, rest] = medians(FRESH_ROUNDS, || {
            self.hinan.stdout("stop");
            fs::remove_dir_all(self.hinan.data_dir()).expect("a store to remove");
            let start = self.milliseconds("list");
            let whole = self.milliseconds(&format!("count {}", self.question));
            let build = self.hinan.json("list")["build_seconds"].as_f64().expect("a time") * 1e3;
            [start, whole, build, whole - build]
        });
        println!("| {} | {start:.1} | {whole:.1} | {build:.1} | {rest:.1} |", self.name);
    }
}

/// The median of each figure. A round takes them in turn, so a busy moment slows them all alike.
fn medians<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let mut rows: Vec<_> = (0..rounds).map(|_| round()).collect();
    std::array::from_fn(|column| {
        rows.sort_by(|a, b| a[column].total_cmp(&b[column]));
        rows[rounds / 2][column]
    })
}

fn main() {
    let city = grid(85, &Vec::from_iter((0..85 * 85).step_by(123)));
    let mut cases = vec![
        Case::of_file("examples/helsinki.json"),
        Case::new("made-up 85×85 grid", Sandbox::with_town(&city), Some("2")),
    ];
    let files = env::args().skip(1).filter(|word| word != "--bench");
    cases.extend(files.map(|file| Case::of_file(&file)));

    println!("`count` of a stored diagram, in ms:\n");
    println!("| Network | File | `--version` | By name | Ratio | By file | Ratio |");
    println!("|---|---|---|---|---|---|---|");
    cases.iter().for_each(Case::stored);
    println!("\n`count` on an empty store, in ms:\n");
    println!("| Network | Starting the daemon | `count` | Of which the build | The rest |");
    println!("|---|---|---|---|---|");
    cases.iter().for_each(Case::fresh);
}
