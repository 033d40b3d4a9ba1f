//! A host with a Scheme of its own: a profile that extends R6RS, and a library that no file defines. It keeps its
//! scripts in memory, and asks for diagnostics, a definition and completions.
//!
//! ```sh
//! cargo run --example embedded_dialect
//! ```

use std::error::Error;
use std::io::{Write, stdout};
use std::path::Path;

use scheme_analysis::{
    CancelToken, FilePosition, Profile, Settings, TextSize, Workspace, completion, definition, diagnostics,
};

/// Declarations are enough: they give arities, parameter names, documentation and macros.
const TURTLE: &str = "
(library (turtle) (export forward turn repeat) (import (rnrs))
  ;; Moves the turtle, drawing a line.
  (define (forward pixels) #t)
  (define (turn degrees) #t)
  (define-syntax repeat
    (syntax-rules () [(_ (i n) body ...) (do ([i 0 (+ i 1)]) ((= i n)) body ...)])))";

/// Where the host differs from R6RS. Each rule is a field of `Profile`.
const RULES: &str = r#"
globals = ["canvas-width"]
curried-define = true
"#;

const SCRIPT: &str = "(import (rnrs) (turtle))
(define ((times a) b) (* a b))
(repeat (side 4) (forward ((times side) canvas-width)) (turn) (forw))";

fn main() -> Result<(), Box<dyn Error>> {
    let mut settings = Settings::default();
    let r6rs = Profile::named("r6rs").ok_or("no such profile")?;
    settings.options.profile = Some(r6rs.extend("turtle", RULES)?.into());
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
