//! The project's own schemas, applied to a server: there must be no drift.

use std::fs;
use std::path::{Path, PathBuf};

use rowproof_analyzer::{Dialect, split};
use rowproof_project::up_scripts;

use super::databases::{Database, Kind};
use crate::sandbox::Sandbox;

fn entries(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder);
    let found: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!found.is_empty());
    found
}

#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_catalog_fixtures_match_and_pull() {
    for folder in entries("catalog-fixtures").into_iter().filter(|path| path.is_dir()) {
        let (project, mut database) = (Sandbox::empty(), Database::with(Kind::Postgres, ""));
        for (name, script) in up_scripts(&folder).unwrap() {
            project.write(&format!("migrations/{name}"), &script);
            database.run(&script);
        }
        database.assert_matches(&project);
        database.assert_pulls(&project);
    }
}

/// They have statements that the server refuses, which are left out here.
#[test]
#[ignore = "needs PostgreSQL: set ROWPROOF_TEST_POSTGRES"]
fn the_replay_fixtures_match_and_pull() {
    for file in
        entries("analyzer/src/replay/tests/fixtures").into_iter().filter(|path| path.is_file())
    {
        println!("{}", file.display());
        let (project, mut database) = (Sandbox::empty(), Database::with(Kind::Postgres, ""));
        for (number, script) in
            fs::read_to_string(&file).unwrap().split("-- next migration").enumerate()
        {
            let statements = split(Dialect::Postgres, script)
                .statements
                .into_iter()
                .map(|span| &script[span.range()]);
            let taken =
                statements.filter(|sql| !sql.ends_with("stdin") && database.try_run(sql).is_ok());
            project.write(
                &format!("migrations/{number}_part.sql"),
                taken.map(|sql| format!("{sql};\n")).collect::<String>(),
            );
            database.run("RESET ALL; DISCARD TEMP");
        }
        database.assert_matches(&project);
        database.assert_pulls(&project);
    }
}
