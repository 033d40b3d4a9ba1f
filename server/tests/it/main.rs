//! Tests that drive the real binary, as an editor or a shell would.

// The helpers are test code too, though clippy cannot tell.
#![allow(clippy::unwrap_used, clippy::disallowed_methods)]

mod actions;
mod assistance;
mod check;
mod client;
mod diagnostics;
mod disk;
mod editors;
mod escaping;
mod every_request;
mod expansion;
mod faults;
mod features;
mod folder;
mod implementations;
mod manual;
mod navigation;
mod protocol;
mod queue;
mod real_editors;
mod rename;
mod rewriting;
mod schema;
mod set_up;
mod settings;
