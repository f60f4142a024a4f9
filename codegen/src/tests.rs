//! Generated code and errors, from small projects.
