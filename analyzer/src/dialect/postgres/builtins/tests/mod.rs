mod null_rules;
mod probe;
mod tables;
