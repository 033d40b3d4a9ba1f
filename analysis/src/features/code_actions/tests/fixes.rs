//! The actions on imports, exports and unbound names.

use super::*;
use crate::fixture::path;

const LIBRARIES: &str =
    "--- q.sls\n(library (quiet) (export one two) (import (rnrs)) (define one 1) (define (two) (list)))
    --- l.sls\n(library (loud) (export one three) (import (rnrs)) (define one 1) (define three 3) (display 1))
    --- c.sls\n(library (calls) (export four) (import (rnrs)) (define four (list)))
    --- v.sls\n(library (via) (export five) (import (rnrs) (only (loud))) (define five 5))
    --- z.sls\n(library (also loud) (export six) (import (rnrs)) (define six 6) (newline))\n";

fn program(text: &str) -> String {
    format!("{LIBRARIES}--- a.sps\n{text}")
}

fn fixed(name: &str, text: &str) -> String {
    let fixture = Fixture::new(&format!("{LIBRARIES}--- {name}\n{text}"));
    let edits = fixture.snapshot(|it| safe_fixes(it, it.file_id(&path(name)).unwrap()));
    TextEdit::apply(fixture.text(name), &edits).unwrap()
}

#[test]
fn imports_a_name_from_each_library_that_has_it() {
    let case = program("(import (rnrs))\n«a»one");
    gives("Import `one` from (quiet)", &case, "(quiet)");
    gives("Import `one` from (loud)", &case, "(loud)");
    refuses("Import", &program("(import (rnrs) (quiet))\n«a»one"));
    let library = "--- m.sld\n(define-library (m) (import (scheme base)) (include \"b.scm\"))\n--- b.scm\n(«a»display 1)";
    gives(
        "Import `display` from (scheme write)",
        library,
        "(define-library (m) (import (scheme base) (scheme write))",
    );
}

#[test]
fn corrects_a_misspelling() {
    gives("Change `dispaly` to `display`", "(import (rnrs)) (disp«a»aly 1)", "(display 1)");
    refuses("Change", "(import (rnrs)) («a»zzzzzz 1)");
}

#[test]
fn creates_a_missing_procedure() {
    let expected =
        "(define (area w arg2 arg3)\n  (error 'area \"not implemented\"))\n\n;; On f.\n(define (f w)";
    gives("Create procedure `area`", "(import (rnrs))\n;; On f.\n(define (f w) («a»area w w 2))", expected);
    gives(
        "Create",
        "(library (l) (export) (import (rnrs))\n  (newline)\n  («a»zap))",
        "implemented\"))\n\n  (newline)",
    );
    gives(
        "Create",
        "(define-library (l) (import (scheme base)) (begin («a»zap)))",
        "(error \"not implemented:\" 'zap)",
    );
    refuses("Create", "(import (rnrs)) (display «a»area)");
}

#[test]
fn exports_a_definition() {
    let library = |body| format!("(library (l) (export a) (import (rnrs)) (define a 1) {body})");
    gives("Export `b`", &library("(define («a»b) 2)"), "(export a b)");
    gives("Export `b`", &library("(de«a»fine-syntax b (syntax-rules ()))"), "(export a b)");
    gives("Export `make-p`", &library("(define-record-type «a»p (fields x))"), "(export a make-p)");
    gives(
        "Export `b`",
        "(define-library (l)\n  (import (scheme base))\n  (begin (define «a»b 1)))",
        "(l)\n  (export b)\n",
    );
    let included = "--- l.sld\n(define-library (l) (export) (import (scheme base)) (include \"b.scm\"))\n--- b.scm\n(define «a»b 1)";
    gives("Export `b`", included, "(export b)");
    for body in ["(define (b) (define «a»c 1) c)", "(define «a»b 1) (set! b 2)", "(display «a»a)"] {
        refuses("Export", &library(body));
    }
    refuses("Export", "(library (l) (export (rename (a b))) (import (rnrs)) (define «a»a 1))");
    refuses("Export", "(define «a»a 1)");
}

#[test]
fn removes_an_unused_import() {
    gives(
        "Remove unused import (quiet)",
        &program("(import (rnrs) ; why\n        «a»(quiet))\n(list)"),
        "(rnrs) ; why\n",
    );
    gives(
        "Remove unused import (loud), which may",
        &program("(import (rnrs) «a»(loud)) (list)"),
        "(import (rnrs))",
    );
    gives(
        "Remove unused import `two`",
        &program("(import (rnrs) (only (quiet) one «a»two)) one"),
        "(only (quiet) one)",
    );
    let renamed = program("(import (rnrs) (rename (only (quiet) one «a»two) (two deux) (one un))) un");
    gives("Remove", &renamed, "(rename (only (quiet) one) (one un))");
    gives("Remove repeated", &program("(import (rnrs) (loud) «a»(loud)) one"), "(import (rnrs) (loud))");
    refuses("Remove", &program("(import (rnrs) «a»(quiet)) one"));
}

#[test]
fn safe_fixes_keep_libraries_with_effects() {
    let imports = |sets| fixed("a.sps", &format!("(import (rnrs) {sets}) (list)"));
    assert_eq!(imports("(quiet) (only (quiet) two) (rnrs)"), "(import (rnrs)) (list)");
    for kept in ["(loud)", "(calls)", "(via)", "(only (loud))", "(missing)"] {
        assert_eq!(imports(kept), format!("(import (rnrs) {kept}) (list)"));
    }
    assert_eq!(imports("(only (loud) one three)"), "(import (rnrs) (only (loud))) (list)");
    assert_eq!(imports("(loud) (prefix (loud) l:) (loud)"), "(import (rnrs) (loud)) (list)");
    assert_eq!(fixed("a.sps", "(import (quiet)) 1"), "(import (quiet)) 1");
    assert_eq!(
        fixed("m.sld", "(define-library (m) (import (quiet)) (export))"),
        "(define-library (m) (export))"
    );
}

#[test]
fn safe_fixes_keep_the_import_of_a_misspelt_name() {
    assert_eq!(fixed("a.sps", "(import (rnrs) (quiet)) (list onne)"), "(import (rnrs) (quiet)) (list onne)");
    assert_eq!(fixed("a.sps", "(import (rnrs) (quiet)) (list zzzz)"), "(import (rnrs)) (list zzzz)");
}

#[test]
fn safe_fixes_keep_the_imports_of_a_body_that_is_out_of_sight() {
    for (exports, body) in [("f", "(bring-in \"body.scm\")"), ("", "(include-here \"body.scm\")")] {
        let text = format!("(library (m) (export {exports}) (import (quiet)) {body})");
        assert_eq!(fixed("m.sls", &text), text);
    }
}

#[test]
fn an_import_that_other_circumstances_need_is_not_unused() {
    for part in [
        "(cond-expand (other (begin (two))) (else))",
        "(cond-expand (other (export two)) (else))",
        "(cond-expand (other (include \"other.scm\")) (else))",
        "(import (chibi)) (export m) (begin (define-syntax m (er-macro-transformer (lambda (x r c) (list (r 'two))))))",
    ] {
        let text = format!("(define-library (m) (import (quiet)) {part})");
        Fixture::new(&format!("{LIBRARIES}--- m.sld\n{text}\n--- expect\nnever m.sld unused-import"));
        assert_eq!(fixed("m.sld", &text), text);
    }
    assert!(
        !fixed("m.sld", "(define-library (m) (import (quiet)) (cond-expand (other (export x)) (else)))")
            .contains("quiet")
    );
}

#[test]
fn organizes_imports() {
    let organizes = |text: &str, expected: &str| {
        gives("Organize", &program(&format!("«a»{text}")), expected);
        refuses("Organize", &program(&format!("«a»{expected}")));
    };
    organizes(
        "(import\n  (rnrs) ; base\n  ;; numbers\n  (only (quiet) two)\n  (calls)\n  (only (quiet) one two))\n",
        "(import\n  (calls)\n  ;; numbers\n  (only (quiet) one two)\n  (rnrs) ; base\n  )\n",
    );
    organizes("(import (only (quiet) one) (quiet) (quiet))", "(import (quiet))");
    organizes("(import (rnrs) (loud) (also loud))", "(import (loud) (also loud) (rnrs))");
    organizes(
        "(define-library (m)\n  (import (scheme write))\n  (import (scheme base)))",
        "(define-library (m)\n  (import (scheme base)\n          (scheme write)))",
    );
    let far = program("(import (rnrs) (quiet))\n(list «a»)");
    refuses("Organize", &far);
    assert_eq!(offered(&far, Some(&[ActionKind::OrganizeImports])).len(), 1);
}

#[test]
fn imports_that_shadow_each_other_keep_their_order() {
    refuses("Organize", &format!("{LIBRARIES}--- a.ss\n«a»(define x 1) (import (quiet) (loud)) one"));
}

#[test]
fn a_comment_is_never_left_to_another_import() {
    let removes = |text, expected| gives("Remove", &program(text), expected);
    removes(
        "(import (rnrs) «a»(quiet) ; q\n        (calls))\n(list four)",
        "(import (rnrs)\n        (calls))",
    );
    removes("(import (rnrs) ; r\n  «a»(quiet) ; q\n  (calls))\n(list four)", "(rnrs) ; r\n  (calls))");
    removes("(import (rnrs) «a»(quiet)) ; all\n(list)", "(import (rnrs)) ; all\n");
    let sets = |comment| {
        program(&format!(
            "«a»(import\n  (only (quiet) one) ; 1\n  (rnrs)\n  (only (quiet) two){comment}\n  (via))"
        ))
    };
    gives("Organize", &sets(" ; 2"), "(only (quiet) one) ; 1\n  (only (quiet) two) ; 2\n  (rnrs)");
    gives("Organize", &sets(""), "(only (quiet) one two) ; 1\n  (rnrs)");
}

#[test]
fn creates_no_procedure_that_a_transformer_could_not_call() {
    for body in [
        "(define-syntax m (lambda (x) («a»zap x)))",
        "(let-syntax ((m (lambda (x) («a»zap x)))) 1)",
        "(meta define (f x) («a»zap x))",
    ] {
        refuses("Create", &format!("(import (chezscheme)) {body}"));
    }
    gives(
        "Create",
        "(import (rnrs)) (let-syntax ((m (syntax-rules () ((_ e) e)))) (m («a»zap)))",
        "(define (zap)",
    );
}

#[test]
fn an_s7_keyword_or_constant_does_not_become_a_parameter() {
    for (environment, expected) in [("s7", "(zap arg1 arg2 x)"), ("r6rs", "(zap :size pi x)")] {
        let settings = serde_json::json!({ "top-environment": environment });
        let actions = Fixture::with_settings("(lambda (x) («a»zap :size pi x))", settings)
            .at("a", |it, at| {
                code_actions(it, Location { file: at.file, range: TextRange::empty(at.offset) }, None)
            });
        let action = actions.iter().find(|it| it.title.starts_with("Create")).unwrap();
        assert!(action.edits.iter().any(|it| it.text.contains(expected)), "{action:?}");
    }
}

#[test]
fn exports_no_name_that_an_importer_has_already() {
    let case = |name: &str, importer: &str| {
        format!(
            "--- a.sls\n(library (a) (export) (import (rnrs base)) (define «a»{name} 1))
             --- b.sls\n(library (b) (export g) (import (rnrs)) (define g 2))
             --- part.ss\n(define g 3)
             --- main.sps\n{importer}"
        )
    };
    for importer in [
        "(import (rnrs) (a)) (define g 2)",
        "(import (a) (b))",
        "(import (rnrs) (prefix (a) a:)) (define a:g 2)",
        "(import (chezscheme) (a)) (include \"part.ss\")",
        "(library (c) (export) (import (rnrs) (a)) (define g 2))",
    ] {
        refuses("Export", &case("g", importer));
    }
    refuses("Export", &case("filter", "(import (rnrs) (a))"));
    for importer in [
        "(import (rnrs) (a)) (g (lambda (g) g))",
        "(import (only (a)) (b))",
        "(import (prefix (a) a:) (b))",
        "(import (a) (except (b) g))",
    ] {
        gives("Export", &case("g", importer), "(export g)");
    }
}

#[test]
fn an_export_analyses_only_the_importers_that_may_clash() {
    let importers: String = (0..20).map(|n| format!("--- m{n}.sps\n(import (rnrs) (a)) (list)\n")).collect();
    let fixture = Fixture::new(&format!(
        "{importers}--- a.sls\n(library (a) (export) (import (rnrs)) (define «a»g 1))"
    ));
    let actions = fixture.at("a", |it, at| {
        code_actions(
            it,
            Location { file: at.file, range: TextRange::empty(at.offset) },
            Some(&[ActionKind::Rewrite]),
        )
    });
    assert_eq!((actions.len(), fixture.analysed()), (1, 1));
}

#[test]
fn organizing_keeps_the_import_that_wins_in_a_script() {
    let case = "--- m.ss\n«a»(import (rnrs))\n(import (over))\n(car 1)
        --- over.sls\n(library (over) (export car) (import (except (rnrs) car)) (define (car x) x))";
    gives("Organize", case, "(import (over)\n        (rnrs))");
    refuses("Organize", &case.replace("(over)", "(under)"));
}
