//! Rebuilds the crate when a migration is added.

fn main() {
    rowproof_codegen::build();
}
