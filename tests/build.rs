//! Generates queries/.

fn main() {
    rowproof_codegen::build();
}
