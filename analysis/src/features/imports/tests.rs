use super::*;
use crate::TextEdit;
use crate::fixture::Fixture;

const LIBRARIES: &str = "--- text.sls
    (library (text) (export slugify trim) (import (rnrs)) (define slugify 1) (define trim 2))
    --- lists.sls
    (library (lists) (export flatten filter) (import (rnrs base)) (define flatten 1) (define filter 2))\n";

fn importable(snapshot: &Snapshot, file: FileId, offset: TextSize, name: &str) -> Vec<Importable> {
    let importer = Importer::at(snapshot, FilePosition { file, offset }).unwrap();
    Catalog::new(&snapshot.state(), &importer).exporters(name, usize::MAX)
}

fn add_import(
    snapshot: &Snapshot,
    file: FileId,
    offset: TextSize,
    import: &Importable,
) -> Option<Vec<TextEdit>> {
    Importer::at(snapshot, FilePosition { file, offset }).filter(|it| it.site.file == file)?.add(import)
}

fn libraries(case: &str, name: &str) -> Vec<String> {
    let found = Fixture::new(case).at("here", |it, at| importable(it, at.file, at.offset, name));
    found.into_iter().map(|it| it.library.to_string()).collect()
}

/// The text of the file after the best import of `name` is added.
#[track_caller]
fn imported(file: &str, text: &str, name: &str) -> String {
    let mut fixture = Fixture::new(LIBRARIES);
    fixture.write(file, &text.replace('▏', "«here»"));
    let edits = fixture.at("here", |it, at| {
        add_import(it, at.file, at.offset, &importable(it, at.file, at.offset, name)[0]).unwrap()
    });
    TextEdit::apply(fixture.text(file), &edits).unwrap()
}

#[test]
fn adds_a_library_in_the_layout_of_its_neighbours() {
    assert_eq!(imported("m.sps", "(import (rnrs)) ; kept\n▏x", "trim"), "(import (rnrs) (text)) ; kept\nx");
    assert_eq!(
        imported(
            "m.sls",
            "(library (é) (export)\r\n  (import\r\n    (rnrs) ; kept\r\n    (q))\r\n  (f ▏x",
            "trim"
        ),
        "(library (é) (export)\r\n  (import\r\n    (rnrs) ; kept\r\n    (q)\r\n    (text))\r\n  (f x"
    );
}

#[test]
fn extends_an_only_unless_its_names_are_changed() {
    assert_eq!(
        imported("m.sps", "(import (only (text) trim)) ▏x", "slugify"),
        "(import (only (text) trim slugify)) x"
    );
    assert_eq!(
        imported("m.sps", "(import (prefix (only (text) trim) t:)) ▏x", "slugify"),
        "(import (prefix (only (text) trim) t:) (only (text) slugify)) x"
    );
}

#[test]
fn takes_one_name_where_the_whole_library_would_clash() {
    let program = "(import (rnrs)) (define trim 1) ▏x";
    assert!(imported("m.sps", program, "flatten").contains("(rnrs) (only (lists) flatten))"));
    assert!(imported("m.sps", program, "slugify").contains("(rnrs) (only (text) slugify))"));
    assert!(imported("m.sps", program, "printf").contains("(rnrs) (only (chezscheme) printf))"));
    assert!(imported("m.sps", program, "set-car!").contains("(rnrs) (rnrs mutable-pairs))"));
    assert!(imported("m.sps", "(import (rnrs)) (lambda (trim) ▏x)", "slugify").contains("(rnrs) (text))"));
}

#[test]
fn writes_the_first_import() {
    assert_eq!(
        imported("s.scm", "#!/bin/x\n;; Doc.\n(f ▏x)", "trim"),
        "#!/bin/x\n(import (text))\n\n;; Doc.\n(f x)"
    );
    assert_eq!(imported("s.sps", "▏x", "trim"), "(import (rnrs) (text))\n\nx");
    assert_eq!(
        imported("d.sld", "(define-library (d) ; kept\n  (begin ▏x))", "car")
            .split_whitespace()
            .collect::<String>(),
        "(define-library(d);kept(import(schemebase))(beginx))"
    );
}

#[test]
fn never_offers_a_cycle_a_bound_name_or_another_dialect() {
    let case = "--- a.sls\n(library (a) (export x) (import (rnrs)) (define own «here»1))
        --- b.sls\n(library (b) (export x) (import (a)))
        --- c.sls\n(library (c) (export x own) (import (b)))
        --- d.sls\n(library (d) (export x own car) (import (d)))
        --- e.ikarus.sls\n(library (e) (export x) (import))";
    assert_eq!(libraries(case, "x"), ["(d)"]);
    for name in ["own", "car", "read-u8"] {
        assert!(libraries(case, name).is_empty(), "{name}");
    }
}

#[test]
fn a_cycle_is_seen_through_a_dependency_and_forgotten_when_it_is_broken() {
    let mut fixture = Fixture::with_settings(
        "--- a.sls\n(library (a) (export) (import (rnrs)) «here»1)
         --- /lib/d.sls\n(library (d) (export) (import (a)))
         --- b.sls\n(library (b) (export x) (import (d)))",
        serde_json::json!({ "library-paths": ["/lib"] }),
    );
    let count =
        |fixture: &Fixture| fixture.at("here", |it, at| importable(it, at.file, at.offset, "x").len());
    fixture.due();
    assert_eq!(count(&fixture), 0);
    fixture.write("b.sls", "(library (b) (export x) (import))");
    assert_eq!(count(&fixture), 1);
}

#[test]
fn an_included_file_has_its_imports_in_its_owner() {
    let fixture = Fixture::new(&format!(
        "{LIBRARIES}--- d.sld\n(define-library (d) (import (scheme base)) (include \"body.scm\"))
         --- body.scm\n(«here»trim)"
    ));
    let edits = fixture.at("here", |it, at| {
        let import = &importable(it, at.file, at.offset, "trim")[0];
        assert_eq!(add_import(it, at.file, at.offset, import), None);
        let site = import_site(it, at.file, at.offset).unwrap();
        add_import(it, site.file, site.offset, import).unwrap()
    });
    assert!(TextEdit::apply(fixture.text("d.sld"), &edits).unwrap().contains("(scheme base) (text))"));
}

#[test]
fn a_new_clause_lines_up_with_the_others_of_its_library() {
    for (file, head, rest, margin) in [
        ("d.sld", "(define-library (d)", "\n    (cond-expand (else (import)))\n    (begin ▏x))", "    "),
        ("d.sld", "(define-library (d)", " (begin ▏x))", "  "),
        ("d.sls", "(library (d)\n  (export) ; kept", "\n  ▏x)", "  "),
    ] {
        let expected = format!("{head}\n{margin}(import (text)){}", rest.replace('▏', ""));
        assert_eq!(imported(file, &format!("{head}{rest}"), "trim"), expected);
    }
}

#[test]
fn in_a_script_it_follows_the_form_that_makes_the_library_available() {
    for supplier in ["(load \"text.sls\")", "(library-directories \".\")"] {
        assert_eq!(
            imported("m.ss", &format!("(import (chezscheme))\n{supplier}\n▏x"), "trim"),
            format!("(import (chezscheme))\n{supplier}\n(import (text))\nx")
        );
    }
    assert!(
        imported("m.ss", "(import (chezscheme))\n(load \"lists.sls\")\n▏x", "trim")
            .contains("(chezscheme) (text)")
    );
}

#[test]
fn a_file_that_says_r6rs_gets_the_base_library_with_its_first_import() {
    assert!(imported("m.ss", "#!r6rs\n(list ▏x)", "trim").contains("(import (rnrs) (text))"));
}
