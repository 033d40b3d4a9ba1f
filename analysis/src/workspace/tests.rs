//! The workspace as a whole.

mod cutoff;
mod described;
#[cfg(unix)]
mod dialects;
mod disk;
mod excerpts;
mod faults;
mod fragments;
mod hosts;
mod libraries;
mod module_cycles;
mod open_scopes;
mod refresh;
mod reuse;
mod running_equals_fresh;
mod scheduling;
mod shares;
