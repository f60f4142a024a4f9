//! The entry for build.rs.

use std::path::Path;
use std::{env, fs, process};

use rowproof_project::{Diagnostic, Project};

use crate::generate::generate;

/// Set for the compiler, so that `sql!` knows that Cargo will notice a new migration.
pub const WATCHING: &str = "ROWPROOF_WATCHING";

/// Generates the query files into `OUT_DIR`, and has Cargo watch the schema and the query files.
///
/// Call it from `main` in build.rs, and include its output with
/// `mod db { rowproof::include_queries!(); }`. A crate that only uses `sql!` need not include it,
/// and still gains a rebuild whenever a migration is added.
///
/// If anything is wrong, it prints every error and ends the process, which fails the build.
pub fn build() {
    if let Err(errors) = write_module() {
        for error in errors {
            eprintln!("error: {}\n", error.plain());
        }
        process::exit(1);
    }
}

fn write_module() -> Result<(), Vec<Diagnostic>> {
    let Some(out_dir) = env::var_os("OUT_DIR") else {
        let message = "OUT_DIR is not set: `rowproof_codegen::build()` belongs in build.rs";
        return Err(vec![Diagnostic::error("unwritable-file", message)]);
    };
    // Cargo runs a build script in the folder of its package.
    let project = Project::load(Path::new(""))?;
    watch(&project);
    let generated = generate(&project)?;
    let (errors, warnings): (Vec<_>, Vec<_>) =
        generated.diagnostics.into_iter().partition(Diagnostic::is_error);
    for warning in warnings {
        warning.plain().lines().for_each(|line| println!("cargo::warning={line}"));
    }
    let path = Path::new(&out_dir).join("rowproof.rs");
    fs::write(&path, generated.code.ok_or(errors)?)
        .map_err(|cause| vec![Diagnostic::unwritable(&path, &cause)])
}

/// Cargo scans a folder for new files. A path that does not exist would make it rebuild every time.
fn watch(project: &Project) {
    let config = project.config();
    let settings = config.file.iter().map(|file| file.path());
    let sql = config.schema.iter().chain(&config.queries).map(|path| path.as_path());
    for path in settings.chain(sql).filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    println!("cargo::rustc-env={WATCHING}=1");
}
