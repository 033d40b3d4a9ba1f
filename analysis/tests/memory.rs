//! Memory stays flat while a user types. It counts the whole process's allocations, so it has a binary of its own.

use std::alloc::System;
use std::path::Path;

use scheme_analysis::{CancelToken, Code, Settings, Workspace, diagnostics};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn ten_thousand_edits_with_new_names_leave_nothing_behind() {
    assert_flat(|n| {
        format!(
            "(library (a) (export f name{n}) (import (only (chezscheme) define load) (lost{n}))
               (define (name{n} x{n}) (f x{n})) (define (f) (load \"file{n}\")))
             (library (b{n}) (export) (import) typo{n})"
        )
    });
    // Each form is reused twice, and then edited.
    assert_flat(|n| {
        let form = |k| format!("(define (f{k}-{0} x) (let ((y{0} x)) (or y{0} {k})))", (n + k) / 3);
        format!("(library (a) (export) (import (rnrs) (lost)) {} {} {})", form(0), form(1), form(2))
    });
}

#[track_caller]
fn assert_flat(text: impl Fn(u32) -> String) {
    let workspace = Workspace::in_memory(Settings::default());
    workspace.lock().add_root(Path::new("/p"));
    workspace.lock().set_memory_file(Path::new("/p/main.sps"), Some("(import (a)) (f)"));
    let bytes_after = |edits: std::ops::Range<u32>| {
        for n in edits {
            let file = workspace.lock().set_buffer(Path::new("/p/a.sls"), text(n), None);
            workspace.finish(&mut |_| {});
            let mut guard = workspace.lock();
            assert!(guard.take_due().contains(&file));
            assert!(
                diagnostics(&guard.snapshot(CancelToken::new()), file)
                    .iter()
                    .any(|it| it.code == Code::LibraryNotFound)
            );
        }
        let stats = ALLOCATOR.stats();
        stats.bytes_allocated - stats.bytes_deallocated
    };
    let (before, after) = (bytes_after(0..500), bytes_after(500..10_500));
    assert!(after < before + 20_000, "{before} bytes grew to {after}");
}
