//! The log. It is off unless asked for, because editors show each line of standard error as a fault.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use log::{LevelFilter, Log, Metadata, Record};
use parking_lot::Mutex;

/// Sets the level. Without a log file it also turns on logging to standard error.
const LEVEL_VARIABLE: &str = "SCHEME_ANALYZER_LOG";

/// Starts the log. If its file cannot be opened, the program says so and runs without one.
pub fn start(file: Option<&Path>) {
    let level = std::env::var(LEVEL_VARIABLE).ok().map(|name| name.parse().unwrap_or(LevelFilter::Info));
    let sink: Box<dyn Write + Send> = match (file, level) {
        (None, None) => return,
        (None, Some(_)) => Box::new(io::stderr()),
        (Some(path), _) => match open(path) {
            Ok(file) => Box::new(file),
            Err(error) => return crate::console::warn(format!("cannot log to {}: {error}", path.display())),
        },
    };
    if log::set_boxed_logger(Box::new(Logger { sink: Mutex::new(sink), started: Instant::now() })).is_ok() {
        log::set_max_level(level.unwrap_or(LevelFilter::Info));
    }
    log::info!("scheme-analyzer {}, process {}", env!("CARGO_PKG_VERSION"), std::process::id());
}

#[expect(clippy::disallowed_methods, reason = "the log is no part of the workspace")]
fn open(path: &Path) -> io::Result<File> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    File::options().create(true).append(true).open(path)
}

struct Logger {
    sink: Mutex<Box<dyn Write + Send>>,
    started: Instant,
}

impl Log for Logger {
    /// Of other crates only the warnings count: a watcher that logged its events would feed on its own log.
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("scheme_") || metadata.level() <= log::Level::Warn
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            let seconds = self.started.elapsed().as_secs_f64();
            let stamp = |line| format!("{seconds:9.3} {:5} {}\n", record.level(), crate::escape::line(line));
            let text = record.args().to_string();
            let lines: String = text.lines().map(stamp).collect();
            // There is nowhere left to report a log that cannot be written.
            let _ = self.sink.lock().write_all(lines.as_bytes());
        }
    }

    fn flush(&self) {}
}
