//! Generates queries/, and a module for each project in fixtures/.

use std::path::Path;
use std::{env, fs};

use rowproof_project::Project;

fn main() {
    rowproof_codegen::build();

    println!("cargo::rerun-if-changed=fixtures\ncargo::rerun-if-changed=../catalog-fixtures");
    for folder in fs::read_dir("fixtures").unwrap().map(Result::unwrap) {
        let generated =
            rowproof_codegen::generate(&Project::load(&folder.path()).unwrap()).unwrap();
        let code = generated.code.unwrap_or_else(|| panic!("{:#?}", generated.diagnostics));
        let file = Path::new(&env::var("OUT_DIR").unwrap()).join(folder.file_name());
        fs::write(file.with_extension("rs"), code).unwrap();
    }
}
