//! Generated workspaces and files.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Every library imports one of ten.
    Wide,
    /// Each imports the one before.
    Deep,
    /// A chain whose first library imports its last.
    Cyclic,
    /// Like the wide one, but with a procedure on nearly every line.
    Dense,
}

/// Libraries of 100 lines.
pub fn workspace(shape: Shape, count: usize) -> Result<TempDir> {
    let root = tempfile::Builder::new().prefix("libraries").tempdir()?;
    for index in 0..count {
        let import = match shape {
            Shape::Wide | Shape::Dense => (index >= 10).then_some(index % 10),
            Shape::Deep => index.checked_sub(1),
            Shape::Cyclic => Some((index + count - 1) % count),
        };
        let path = path_of(root.path(), index);
        std::fs::create_dir_all(path.parent().unwrap_or(root.path()))?;
        let text =
            if shape == Shape::Dense { dense_library(index, import) } else { library(index, import, 10) };
        std::fs::write(path, text)?;
    }
    Ok(root)
}

pub fn path_of(root: &Path, index: usize) -> PathBuf {
    root.join(format!("g{}/l{index}.sls", index / 100))
}

/// Ten lines of header, record and macro, and nine for each procedure.
pub fn library(index: usize, import: Option<usize>, procedures: usize) -> String {
    let last = procedures - 1;
    let mut text = format!(
        "(library {}
  (export (rename (step{last} run{index})) with{index})
  (import (rnrs) {})

  (define-record-type item (fields size (mutable label)))

  (define-syntax with{index}
    (syntax-rules ()
      [(_ (name value) body ...) (let ([name value]) (and name body ...))]))

",
        name(index),
        import.map(name).unwrap_or_default()
    );
    let with = import.unwrap_or(index);
    for step in 0..procedures {
        let next = match (step, import) {
            (0, None) => "list".into(),
            (0, Some(import)) => format!("run{import}"),
            _ => format!("step{}", step - 1),
        };
        let _ = write!(
            text,
            "  ;; Adds up the sizes, and passes the rest on.
  (define (step{step} items limit)
    (let loop ([rest items] [total 0])
      (cond [(null? rest) (make-item total \"done\")]
            [(> total limit) ({next} rest (* limit 2))]
            [else
             (with{with} (size (item-size (car rest)))
               (loop (cdr rest) (+ total size 1)))])))

"
        );
    }
    text + ")"
}

fn dense_library(index: usize, import: Option<usize>) -> String {
    let mut text = format!(
        "(library {}\n  (export (rename (step96 run{index})))\n  (import (rnrs) {})",
        name(index),
        import.map(name).unwrap_or_default()
    );
    let mut next = import.map_or("abs".into(), |import| format!("run{import}"));
    for step in 0..97 {
        let _ = write!(text, "\n  (define (step{step} total) (+ total ({next} 1)))");
        next = format!("step{step}");
    }
    text + ")"
}

fn name(index: usize) -> String {
    format!("(g{} l{index})", index / 100)
}

pub fn deep_let(depth: usize) -> String {
    let bindings: String = (1..depth).map(|at| format!("\n  [x{at} (+ x{} x0)]", at - 1)).collect();
    format!("(import (rnrs))\n(let* ([x0 1]{bindings})\n  x{})", depth - 1)
}

pub fn deep_recursion(depth: usize) -> String {
    format!(
        "(import (rnrs))
(define-syntax any (syntax-rules () [(_) #f] [(_ a b ...) (let ([t a]) (if t t (any b ...)))]))
(lambda (x) (any {}))",
        "x ".repeat(depth)
    )
}
