//! The language server.
//!
//! | Thread | Does | Waits for |
//! |---|---|---|
//! | LSP loop | reads messages, tracks the lifecycle, cancels, fills the queue | input only |
//! | session | takes jobs from the queue in order; when idle, pushes diagnostics | the workspace's mutex |
//! | background | analyses what no request asked for, while the session is idle | the workspace's mutex |
//! | watcher | turns changes on disk into jobs | the disk |
//! | editor | ends the server when the editor's process is gone | that process |
//! | writer | writes messages | output only |

mod background;
mod buffers;
mod capabilities;
mod client;
mod configuration;
mod context;
mod editor_process;
mod lifecycle;
mod progress;
mod publisher;
mod queue;
mod refresher;
mod session;
mod table;
mod transport;
pub mod uri;
mod watcher;
mod workspace_edit;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

pub use capabilities::Capabilities;
pub use context::{Context, Source};
pub use session::Session;
pub use table::{Failure, Outcome, Table};

use crate::console;
use crate::options::Options;

/// Speaks LSP on the standard streams until told to exit, or until the input or the editor's process ends.
pub fn serve(options: &Options, editor: Option<u64>) -> anyhow::Result<ExitCode> {
    if io::stdin().is_terminal() {
        console::tell("Waiting for an editor to speak LSP. For the commands, run `scheme-analyzer --help`.");
    }
    // A panic is reported with the file or request that it spoilt.
    std::panic::set_hook(Box::new(|panic| log::error!("{panic}\n{}", std::backtrace::Backtrace::capture())));
    editor.into_iter().for_each(editor_process::exit_with);
    lifecycle::run(transport::Reader::new(io::stdin().lock()), client::Client::new(io::stdout()), options)
}

/// Starts a thread with room for the recursion of an analysis. Only the pages that it touches cost memory.
fn spawn(name: &str, body: impl FnOnce() + Send + 'static) -> io::Result<()> {
    std::thread::Builder::new().name(name.into()).stack_size(64 << 20).spawn(body).map(drop)
}
