//! A host with a Scheme of its own: a library and a global that no file defines. It keeps its scripts in
//! memory, and asks for diagnostics, a definition and completions.
//!
//! ```sh
//! cargo run --example embedded_dialect
//! ```

use std::error::Error;
use std::io::{Write, stdout};
use std::path::Path;

use scheme_analysis::{
    CancelToken, FilePosition, Settings, TextSize, Workspace, completion, definition, diagnostics,
};

/// Declarations are enough: they give arities, parameter names, documentation and macros.
const TURTLE: &str = "
(library (turtle) (export forward turn repeat) (import (rnrs))
  ;; Moves the turtle, drawing a line.
  (define (forward pixels) #t)
  (define (turn degrees) #t)
  (define-syntax repeat
    (syntax-rules () [(_ (i n) body ...) (do ([i 0 (+ i 1)]) ((= i n)) body ...)])))";

const SCRIPT: &str = "(import (rnrs) (turtle))
(repeat (side 4) (forward (* side canvas-width)) (turn) (forw))";

fn main() -> Result<(), Box<dyn Error>> {
    let mut settings = Settings::default();
    settings.options.globals.push("canvas-width".into());
    let workspace = Workspace::in_memory(settings);
    let mut guard = workspace.lock();
    guard.add_memory_library("turtle.sls", TURTLE);
    let file = guard.set_buffer(Path::new("/scripts/square.sps"), SCRIPT, None);

    let snapshot = guard.snapshot(CancelToken::new());
    let after = |text: &str| {
        SCRIPT.rfind(text).map(|at| FilePosition { file, offset: TextSize::of(&SCRIPT[..at + text.len()]) })
    };
    let mut out = stdout().lock();
    for problem in diagnostics(&snapshot, file) {
        writeln!(out, "{}: {}", problem.code, problem.message)?;
    }
    for name in ["side", "forward"] {
        for place in definition(&snapshot, after(name).ok_or("not in the script")?) {
            writeln!(
                out,
                "`{name}` is defined in {} at bytes {:?}",
                snapshot.path(place.file).display(),
                place.range
            )?;
        }
    }
    let offers = completion(&snapshot, after("(forw").ok_or("not in the script")?);
    Ok(writeln!(out, "`forw` completes to `{}`", offers.first().ok_or("nothing is offered")?.label)?)
}
