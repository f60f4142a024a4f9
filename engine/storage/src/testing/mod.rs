//! The tests that need a simulated disk or a look inside. Those in `tests/` use the public API only.

mod anomalies;
mod concurrency;
mod damage;
mod disk;
mod faults;
mod fixture;
mod fuzz;
mod locks;
mod model;
mod simulation;
mod trees;
mod workload;
