//! Generates queries/, and makes Cargo watch migrations/.

fn main() {
    rowproof_codegen::build();
}
