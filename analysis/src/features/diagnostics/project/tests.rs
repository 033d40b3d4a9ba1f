use serde_json::json;

use crate::fixture::{Fixture, check, path};
use crate::*;

const VEC: &str = "(library «name»(geo vec) (export one) (import (rnrs)) (define one 1))\n";
const USER: &str = "(import (rnrs) (geo vec))\n(display one)\n";

/// The severity and help of the only missing library or file of `a.sps`.
#[track_caller]
fn missing(fixture: &Fixture) -> (Severity, String) {
    let mut all = fixture.diagnostics("a.sps");
    all.retain(|it| matches!(it.code, Code::LibraryNotFound | Code::LoadFileNotFound));
    assert_eq!(all.len(), 1, "{all:?}");
    (all[0].severity, all[0].help.clone().unwrap())
}

fn importing(library: &str, files: &str) -> Fixture {
    Fixture::new(&format!("--- a.sps\n(import (rnrs) {library})\n{files}"))
}

fn codes(fixture: &Fixture, name: &str) -> Vec<Code> {
    fixture.diagnostics(name).iter().map(|it| it.code).collect()
}

fn names(fixture: &Fixture) -> Vec<String> {
    let name = |it: std::path::PathBuf| it.file_name().unwrap().display().to_string();
    fixture.snapshot(|snapshot| snapshot.files().into_iter().map(|it| name(snapshot.path(it))).collect())
}

#[test]
fn a_package_that_is_not_installed_accounts_for_its_libraries() {
    let files = r#"--- Akku.manifest
        (akku-package ("own" "1.0") (depends ("chez-srfi" "^1") ("struct-pack" "^1")) (depends/dev ((chibi test) "^1")))
        --- Akku.lock
        (projects ((name "hashing") (tag "v1")))"#;
    for (library, cause) in [
        ("(srfi :1)", "chez-srfi"),
        ("(struct pack)", "struct-pack"),
        ("(chibi test)", "(chibi test)"),
        ("(hashing crc)", "hashing"),
        ("(akku metadata)", "Akku writes"),
    ] {
        let (severity, help) = missing(&importing(library, files));
        assert!(
            severity == Severity::Warning && help.starts_with("run `akku install`") && help.contains(cause),
            "{help}"
        );
    }
    assert_eq!(missing(&importing("(other)", files)).0, Severity::Error);
}

#[test]
fn the_advice_follows_the_manifest_and_the_installation() {
    let mut fixture = importing("(hashing crc)", "");
    let plain = missing(&fixture);
    fixture.write("Akku.manifest", "(akku-package (\"own\" \"1\"))");
    assert_eq!(missing(&fixture), plain);
    fixture.due();
    fixture.write("Akku.manifest", "(akku-package (\"own\" \"1\") (depends (\"hashing\" \"1\")))");
    assert_eq!((fixture.due(), missing(&fixture).0), (vec!["a.sps".into()], Severity::Warning));
    fixture.write(".akku/lib/hashing/md5.sls", "");
    fixture.write(".akku/list", ".akku/lib/hashing/md5.sls\thashing\tr6rs-library\n");
    assert_eq!((fixture.due(), missing(&fixture)), (vec!["a.sps".into()], plain));
}

#[test]
fn an_empty_submodule_accounts_for_its_libraries_and_files() {
    let modules =
        "--- .gitmodules\n[submodule \"x\"]\n\tpath = vendor/mk\n\turl = git@host:me/mini-kanren.git\n";
    let including =
        Fixture::new(&format!("--- a.sps\n(import (chezscheme)) (include \"vendor/mk/mk.scm\")\n{modules}"));
    let importers = ["(mk)", "(vendor mk core)", "(mini-kanren)"].map(|library| importing(library, modules));
    for mut fixture in importers.into_iter().chain([including]) {
        let (severity, help) = missing(&fixture);
        assert!(severity == Severity::Warning && help.contains("git submodule update --init"), "{help}");
        fixture.write("vendor/mk/README", "");
        let (severity, help) = missing(&fixture);
        assert!(severity == Severity::Error && !help.contains("git"), "{help}");
    }
    assert_eq!(missing(&importing("(other)", modules)).0, Severity::Error);
}

#[test]
fn what_akku_generates_is_no_mirror() {
    for (kind, is_found) in [("generic-file", true), ("r6rs-library", false)] {
        let files =
            format!("--- .akku/list\n.akku/lib/geo/vec.sls\t-\t{kind}\n--- .akku/lib/geo/vec.sls\n{VEC}");
        assert_eq!(
            !codes(&importing("(geo vec)", &files), "a.sps").contains(&Code::LibraryNotFound),
            is_found
        );
    }
}

#[test]
fn endings_count_in_the_order_of_chez_scheme() {
    for folder in ["/lib", "/p"] {
        let mut fixture =
            Fixture::with_settings("--- a.sps\n(import (l)) «use»x", json!({ "library-paths": "/lib" }));
        for ending in ["sch", "scm", "sls", "ss", "chezscheme.sls"] {
            let text = format!("(library (l) (export x) (import (rnrs)) (define «{ending}»x 1))");
            fixture.write(&format!("{folder}/l.{ending}"), &text);
            fixture.expect(&format!("definition use {ending}"));
        }
    }
}

#[test]
fn a_shared_ending_goes_by_content_unless_a_filter_is_set() {
    let case = "--- a.sc\n(define x\n--- b.sc\nimport scala.io._\n--- c.sch\n; Empty.\n--- d.ss\n1";
    let mut fixture = Fixture::new(case);
    assert_eq!(names(&fixture), ["a.sc", "c.sch", "d.ss"]);
    assert!(codes(&fixture, "a.sc").contains(&Code::SyntaxError));
    fixture.write("a.sc", "object A {\n}");
    fixture.write("b.sc", "(display 1)");
    assert_eq!(names(&fixture), ["b.sc", "c.sch", "d.ss"]);
    fixture.edit("a.sc", "object A {\n}");
    assert_eq!(codes(&fixture, "a.sc"), [Code::NotScheme]);
    let filter = json!({ "file-filter": "scm,ss,sls,sps,sld" });
    assert_eq!(names(&Fixture::with_settings(case, filter)), ["d.ss"]);
}

#[test]
fn an_include_finds_the_projects_file_before_an_installed_one() {
    let case = r#"--- packages/my/a.sls
        (library (my a) (export) (import (chezscheme)) (include "parts/f.scm") «use»f)
        --- /lib/parts/f.scm
        (define «installed»f 1)
        --- expect
        definition use installed
        --- packages/parts/f.scm
        (define «own»f 1)
        --- expect
        definition use own"#;
    Fixture::with_settings(case, json!({ "library-paths": "/lib" }));
}

#[test]
fn a_file_that_is_not_scheme_gets_one_hint_and_no_edits() {
    let case = "--- q.scm\n«a»(call\n(name) @f (#eq? @f \"x\"))";
    let fixture = Fixture::new(case);
    assert_eq!(codes(&fixture, "q.scm"), [Code::NotScheme]);
    assert_eq!(fixture.at("a", |snapshot, at| format_document(snapshot, at.file)), []);
    assert_eq!(
        codes(&Fixture::with_settings(case, json!({ "diagnostics": { "not-scheme": "off" } })), "q.scm"),
        []
    );
    Fixture::with_settings(case, json!({ "scripts": "q.scm" })).expect("never q.scm not-scheme");
    check("--- d.scm\n((f 1) (g 2))\n--- a.ss\n(include \"d.scm\")\n--- expect\nnever d.scm not-scheme");
}

#[test]
fn a_program_needs_a_base_language() {
    let severity = |exports: &str, start: &str, settings| {
        let case = format!(
            "--- l.sls\n(library (l) (export {exports}) (import (rnrs)))\n--- a.sps\n{start}\n(car nowhere)"
        );
        let all = Fixture::with_settings(&case, settings).diagnostics("a.sps");
        all.iter().find(|it| it.name.as_deref() == Some("nowhere")).unwrap().severity
    };
    assert_eq!(severity("car", "(import (l))", json!({})), Severity::Warning);
    assert_eq!(severity("car define", "(import (l))", json!({})), Severity::Error);
    assert_eq!(severity("car (rename (define def))", "(import (l))", json!({})), Severity::Error);
    assert_eq!(severity("car", "#!/usr/bin/env scheme-script\n(import (l))", json!({})), Severity::Error);
    assert_eq!(severity("", "(import (only (rnrs) car))", json!({})), Severity::Error);
    for set in ["(only (chezscheme) printf)", "(rnrs sorting)", "(prefix (only (rnrs) cdr) r:)"] {
        assert_eq!(severity("car", &format!("(import (l) {set})"), json!({})), Severity::Warning, "{set}");
    }
    for set in
        ["(rnrs base (6))", "(scheme)", "(except (rnrs) define)", "(prefix (only (chezscheme) define) c:)"]
    {
        assert_eq!(severity("car", &format!("(import (l) {set})"), json!({})), Severity::Error, "{set}");
    }
    assert_eq!(severity("", "(import (rnrs))", json!({ "scripts": ["*.sps"] })), Severity::Warning);
    assert_eq!(severity("", "(import (rnrs))", json!({ "scripts": ["tests/"] })), Severity::Error);
}

#[test]
fn a_script_follows_its_library_and_the_setting() {
    let library = |exports| format!("(library (l) (export {exports}) (import (rnrs)))");
    let mut fixture =
        Fixture::new(&format!("--- l.sls\n{}\n--- a.sps\n(import (l)) («a»car '(1))", library("")));
    fixture.expect("never a.sps unbound-identifier");
    fixture.write("l.sls", &library("define"));
    fixture.expect("reports a unbound-identifier");
    fixture.workspace.lock().set_settings(fixture::settings(json!({ "scripts": "a.sps" })));
    fixture.expect("never a.sps unbound-identifier");
}

#[test]
fn a_library_is_misplaced_only_if_a_search_must_find_it() {
    let is_reported = |file: &str, others: &str| {
        let fixture = Fixture::new(&format!("--- {file}\n{VEC}--- a.sps\n{USER}{others}"));
        codes(&fixture, file).contains(&Code::LibraryPathMismatch)
    };
    for file in ["geo/plane.sls", "geom/vec.sls", "plane.sls", "src/geo/plane.sc"] {
        assert!(is_reported(file, ""), "{file}");
    }
    for file in ["geo/vec.sls", "src/geo/vec.chezscheme.sls", "geo/vec.sc", "vec.sls", "geo/plane.ikarus.sls"]
    {
        assert!(!is_reported(file, ""), "{file}");
    }
    for others in
        ["--- Akku.manifest\n", "--- run.ss\n(load \"geo/plane.sls\")", &format!("--- geo/vec.sls\n{VEC}")]
    {
        assert!(!is_reported("geo/plane.sls", others), "{others}");
    }
}

#[test]
fn an_importer_with_a_computed_load_needs_no_search() {
    let mut fixture = Fixture::new(&format!(
        "--- lib/u.ss\n{VEC}--- lib/w.ss\n(library (geo w) (export) (import (geo vec)))"
    ));
    for (name, text, is_reported) in [
        ("t.ss", r#"(load (format "lib/~a.ss" 'u)) (import (geo w))"#, false),
        ("t.ss", r#"(load "other.ss") (import (geo w))"#, true),
        ("t.ss", "(for-each load (command-line-arguments)) (import (geo w))", false),
        ("a.sps", "(import (rnrs) (geo w))", true),
        ("a.sps", "(import (rnrs))", false),
    ] {
        fixture.write(name, text);
        let due = fixture.due();
        for file in ["lib/u.ss", "lib/w.ss"] {
            assert!(due.contains(&file.into()), "{file} {text}");
            assert_eq!(
                codes(&fixture, file).contains(&Code::LibraryPathMismatch),
                is_reported,
                "{file} {text}"
            );
        }
    }
}

#[test]
fn the_report_follows_the_other_files() {
    let mut fixture = Fixture::new(&format!("--- geo/plane.sls\n{VEC}"));
    fixture.due();
    fixture.expect("never geo/plane.sls library-path-mismatch");
    for (name, text, is_reported) in [
        ("a.sps", Some(USER), true),
        ("b.ss", Some("(load \"geo/plane.sls\")"), false),
        ("b.ss", None, true),
        ("Akku.manifest", Some(""), false),
        ("Akku.manifest", None, true),
        ("a.sps", Some("(import (rnrs))"), false),
    ] {
        match text {
            Some(text) => fixture.write(name, text),
            None => fixture.delete(name),
        }
        assert!(fixture.due().contains(&"geo/plane.sls".into()), "{}", path(name).display());
        assert_eq!(
            codes(&fixture, "geo/plane.sls").contains(&Code::LibraryPathMismatch),
            is_reported,
            "{name}"
        );
    }
}
