mod page;

use serde_json::json;

use super::*;
use crate::fixture::Fixture;

#[test]
fn names_a_library_of_the_workspace_that_exports_the_name() {
    let fixture = Fixture::new(
        "--- a.sls\n(library (a) (export wanted) (import (rnrs)) (define wanted 1))
             --- b.sps\n(import (rnrs)) wanted zzzzzz
             --- c.sps\n(import (prefix (a) a:)) a:wanted wanted",
    );
    let helps = |name| {
        fixture
            .diagnostics(name)
            .into_iter()
            .filter(|it| it.code == Code::UnboundIdentifier)
            .map(|it| it.help.unwrap_or_default())
            .collect::<Vec<_>>()
    };
    assert!(helps("b.sps")[0].starts_with("exported by (a), which is not imported"));
    assert!(!helps("b.sps")[1].contains("exported by"));
    assert!(helps("c.sps")[0].starts_with("exported by (a), but no import"));
}

#[test]
fn a_library_that_a_macro_seems_to_define_is_missed_without_an_error() {
    let mut fixture = Fixture::new("--- main.sps\n(import (rnrs) (only (all) x))\n--- all.ss\n(list (all))");
    let severity = |fixture: &Fixture| fixture.diagnostics("main.sps").iter().map(|it| it.severity).min();
    assert_eq!(severity(&fixture), Some(Severity::Error));
    fixture.due();
    fixture.write("all.ss", "(merged-library (all) (a) (b))");
    assert_eq!(fixture.due(), ["all.ss", "main.sps"]);
    assert_eq!(severity(&fixture), Some(Severity::Warning));
}

#[test]
fn an_error_in_a_file_that_the_filter_lacks_shows_at_its_include() {
    let mut fixture = Fixture::new(
        "--- a.sld\n(define-library (a) (import (scheme base)) (include \"b.inc\" \"c.scm\"))
             --- b.inc\n(car '(1))\n(car nope)
             --- c.scm\n(car nope)",
    );
    let [found] = &fixture.diagnostics("a.sld")[..] else { panic!() };
    assert_eq!(found.message, "in b.inc, line 2: `nope` is not bound here");
    fixture.due();
    fixture.write("b.inc", "(car '(1)");
    assert!(fixture.due().contains(&"a.sld".into()));
    assert_eq!(fixture.diagnostics("a.sld")[0].code, Code::SyntaxError);
    fixture.write("b.inc", "(car '(1))");
    assert_eq!(fixture.diagnostics("a.sld"), []);
}

#[test]
fn settings_change_or_drop_a_severity() {
    for (setting, expected) in [("hint", Some(Severity::Hint)), ("off", None)] {
        let fixture =
            Fixture::with_settings("nowhere", json!({"diagnostics": {"unbound-identifier": setting}}));
        assert_eq!(fixture.diagnostics("a.scm").first().map(|it| it.severity), expected);
    }
}

#[test]
fn a_comment_silences_one_code_in_one_form() {
    let fixture = Fixture::new(";; scheme-analyzer: allow unbound-identifier\n(car quiet 2)\n(car loud)");
    let found: Vec<_> = fixture.diagnostics("a.scm").into_iter().map(|it| it.code).collect();
    assert_eq!(found, [Code::ArityMismatch, Code::UnboundIdentifier]);
}

#[test]
fn a_misspelt_code_is_named_and_the_rest_applies() {
    let fixture = Fixture::new(";; scheme-analyzer: allow arity-mismach, unbound-identifier\n(car quiet)");
    let [found] = &fixture.diagnostics("a.scm")[..] else { panic!() };
    assert!(found.severity == Severity::Warning && found.message.contains("`arity-mismach`"));
    assert_eq!(found.help.as_deref(), Some("did you mean `arity-mismatch`?"));
}

#[test]
fn a_library_that_a_macro_defines_is_missed_with_a_warning() {
    let maker = |template: &str| {
        format!("(define-syntax package (syntax-rules () ((_ n) {template}))) (package (made))")
    };
    let mut fixture = Fixture::new("--- main.sps\n(import (rnrs) (made))");
    for (template, severity) in [
        ("'n", Severity::Error),
        ("(library n (export) (import (rnrs)))", Severity::Warning),
        ("'n", Severity::Error),
    ] {
        fixture.due();
        fixture.write("maker.ss", &maker(template));
        assert!(fixture.due().contains(&"main.sps".into()), "{template}");
        assert_eq!(
            fixture.diagnostics("main.sps").iter().map(|it| it.severity).min(),
            Some(severity),
            "{template}"
        );
    }
}
