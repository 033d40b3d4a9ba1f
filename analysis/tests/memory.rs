//! Memory stays flat while a user types. It counts the whole process's allocations, so it has a binary of its own.

use std::alloc::System;
use std::path::Path;

use scheme_analysis::{CancelToken, Code, Settings, Workspace, diagnostics};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn ten_thousand_edits_with_new_names_leave_nothing_behind() {
    let workspace = Workspace::in_memory(Settings::default());
    workspace.lock().add_root(Path::new("/p"));
    workspace.lock().set_memory_file(Path::new("/p/main.sps"), Some("(import (a)) (f)"));
    let bytes_after = |edits: std::ops::Range<u32>| {
        for n in edits {
            let text = format!(
                "(library (a) (export f name{n}) (import (only (chezscheme) define load) (lost{n}))
                   (define (name{n} x{n}) (f x{n})) (define (f) (load \"file{n}\")))
                 (library (b{n}) (export) (import) typo{n})"
            );
            let file = workspace.lock().set_buffer(Path::new("/p/a.sls"), text, None);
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
