//! `cargo bench -p rowproof-storage -- [memory] [growth] [speed]`
//!
//! The files go to the directory for temporary files, which should be on a real disk.

mod bounds;
mod rows;
mod speed;

use std::path::Path;

type Outcome = Result<(), Box<dyn std::error::Error>>;
type Benchmark = fn(&Path) -> Outcome;

fn main() -> Outcome {
    // Memory comes first, because the peak of a process never falls.
    let all: [(&str, Benchmark); 3] =
        [("memory", bounds::memory), ("growth", bounds::growth), ("speed", speed::run)];
    let (flags, chosen): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    if let Some(unknown) = chosen.iter().find(|word| all.iter().all(|(name, _)| name != word)) {
        return Err(format!(
            "there is no benchmark {unknown}: choose from memory, growth and speed"
        )
        .into());
    }
    // `cargo test --all-targets` runs this too, without the flag.
    for (name, run) in all.into_iter().filter(|_| flags.iter().any(|flag| flag == "--bench")) {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            println!("{name}");
            run(&tempfile::tempdir()?.path().join("bench.db"))?;
        }
    }
    Ok(())
}
