mod against_server;
mod null_rules;
mod probe;
mod tables;
