//! Files that fail, stall or are too large, and requests that are cancelled.

use std::sync::atomic::Ordering;

use serde_json::json;

use crate::fixture::{Fixture, STALLS, STALLS_ARE_OVER, check, path};
use crate::{CancelToken, Code, Work, diagnostics};

#[test]
fn a_panic_is_reported_on_its_file_and_costs_nothing_else() {
    let mut fixture = Fixture::new(
        "--- a.sls
«top»#|panic|# (library (a) (export f) (import (rnrs)) (define (f) 1))
         --- main.sps
         (import (only (rnrs) «absent»nowhere) (a)) («f1»f)
         --- expect
         reports top internal-error
         reports absent identifier-not-exported
         never main.sps library-not-found",
    );
    assert_eq!(fixture.due(), ["a.sls", "main.sps"]);
    fixture.edit("a.sls", "(library (a) (export f) (import (rnrs)) (define («f0»f x) x))");
    fixture.expect("never a.sls internal-error\n definition f1 f0");
}

#[test]
fn a_slow_file_holds_nothing_up_and_only_its_own_edit_restarts_it() {
    let mut fixture =
        Fixture::with_settings("--- slow.scm\n#|stall|# 1\n--- a.scm\n1", json!({"threads": 1}));
    for (round, text) in ["#|stall|# 1", "#|stall|# 2"].into_iter().enumerate() {
        fixture.edit("slow.scm", text);
        std::thread::scope(|scope| {
            let background = scope.spawn(|| fixture.workspace.work(&mut |_| {}));
            while STALLS.load(Ordering::SeqCst) == round {
                std::thread::yield_now();
            }
            let _guard = fixture.workspace.lock();
            assert_eq!(background.join().unwrap(), Work::Pending);
        });
        fixture.edit("a.scm", &format!("{round} «open»("));
        fixture.expect("reports open syntax-error");
    }
    STALLS_ARE_OVER.store(true, Ordering::SeqCst);
    assert_eq!(fixture.due(), ["a.scm", "slow.scm"]);
    assert_eq!((STALLS.load(Ordering::SeqCst), fixture.analysed()), (2, 3));
}

#[test]
fn a_cancelled_request_analyses_nothing_and_spoils_nothing() {
    let fixture = Fixture::new("");
    let token = CancelToken::new();
    token.cancel();
    let mut guard = fixture.workspace.lock();
    let file = guard.set_buffer(&path("a.sps"), "(import (rnrs)) (car nowhere)", None);
    diagnostics(&guard.snapshot(token), file);
    drop(guard);
    assert_eq!(fixture.analysed(), 0);
    assert_eq!(fixture.diagnostics("a.sps")[0].code, Code::UnboundIdentifier);
}

#[test]
fn a_file_over_the_limit_gets_one_message_that_names_it() {
    let mut fixture = Fixture::new("");
    fixture.edit("a.scm", &"(".repeat(scheme_vfs::MAX_FILE_SIZE as usize + 1));
    let [found] = &fixture.diagnostics("a.scm")[..] else { panic!() };
    assert!(found.code == Code::FileTooLarge && found.message.contains("16 MiB"));
}

#[test]
fn a_file_may_include_itself() {
    check("(define «x0»x 1) (display «x1»x) (include \"a.scm\")\n--- expect\ndefinition x1 x0");
}
