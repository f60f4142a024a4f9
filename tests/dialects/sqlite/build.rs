//! Generates the queries.

fn main() {
    rowproof_codegen::build();
}
