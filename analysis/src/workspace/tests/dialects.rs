//! Which dialect a file gets from its project and its folder's settings, and the SRFIs of R7RS code.

use std::path::Path;

use serde_json::json;

use crate::fixture::{Fixture, check};
use crate::{SettingsLayer, statistics};

const MODULE: &str = "(define-module (m))";
const SCRIPT: &str = "--- tools/a.scm\n(display («call»string-index \"a\" #\\a))";

#[track_caller]
fn assert_dialects(fixture: &Fixture, expected: &[(&str, usize)]) {
    let found = fixture.snapshot(statistics).dialects;
    assert_eq!(found.iter().map(|(it, count)| (it.as_str(), *count)).collect::<Vec<_>>(), expected);
}

#[test]
fn a_script_follows_its_neighbours_as_they_change() {
    let mut fixture = Fixture::new(SCRIPT);
    fixture.expect("reports call unbound-identifier");
    fixture.write("m.scm", MODULE);
    fixture.expect("never tools/a.scm unbound-identifier");
    assert_dialects(&fixture, &[("guile, by a top-level form", 1), ("guile, by its neighbours", 1)]);
    fixture.edit("m.scm", "1");
    fixture.expect("reports call unbound-identifier");
    fixture.edit("m.scm", MODULE);
    fixture.expect("never tools/a.scm unbound-identifier");
    fixture.write("tools/b.sls", "(library (b) (export) (import (rnrs)))");
    fixture.expect("reports call unbound-identifier");
}

#[test]
fn a_library_among_modules_is_theirs_unless_it_is_firmly_another_s() {
    for (name, import, expected) in [
        ("a.scm", "(rnrs)", "guile, by its neighbours"),
        ("a.sls", "(rnrs)", "r6rs, by a declaration"),
        ("a.scm", "(chezscheme)", "r6rs, by a declaration"),
    ] {
        let fixture = Fixture::new(&format!(
            "--- m.scm\n{MODULE}\n--- {name}\n(library (a) (export) (import {import}))"
        ));
        assert_dialects(&fixture, &[("guile, by a top-level form", 1), (expected, 1)]);
    }
}

#[test]
fn one_adapter_does_not_speak_for_many_scripts() {
    let scripts: String = (0..4).map(|it| format!("--- {it}.scm\n1\n")).collect();
    let fixture = Fixture::new(&format!("{scripts}--- m.scm\n{MODULE}"));
    assert_dialects(&fixture, &[("guile, by a top-level form", 1), ("unmarked, by default", 4)]);
}

#[test]
fn a_chosen_top_environment_is_not_overruled() {
    let case = format!("{SCRIPT}\n--- m.scm\n{MODULE}");
    let fixture = Fixture::with_settings(&case, json!({"top-environment": "r7rs"}));
    assert_dialects(&fixture, &[("guile, by a top-level form", 1), ("r7rs, by default", 1)]);
}

#[test]
fn built_ins_count_after_the_signs_of_the_project() {
    let mut fixture = Fixture::new("--- t/a.scm\n(#_car '(1))\n--- t/b.scm\n(define |a 1)");
    assert_dialects(&fixture, &[("s7, by a built-in that it uses", 1), ("s7, by its neighbours", 1)]);
    fixture.expect("clean t/a.scm\nclean t/b.scm");
    fixture.write("liii/c.scm", "(define-library (liii c))");
    assert_dialects(&fixture, &[("goldfish, by its library's name", 1), ("goldfish, by its neighbours", 2)]);
    assert_dialects(&Fixture::new("(define (curlet) 1) (curlet) 'inlet"), &[("unmarked, by default", 1)]);
}

#[test]
fn a_folder_has_settings_of_its_own() {
    let case = "--- a.scm\n«a»player\n--- game/b.scm\nplayer\n--- game/ui/c.scm\n«c»player";
    let folders =
        json!({"game": {"top-environment": "s7", "globals": ["player"]}, "game/ui": {"globals": []}});
    let fixture = Fixture::with_settings(case, json!({"folders": folders}));
    fixture.expect(
        "reports a unbound-identifier\nnever game/b.scm unbound-identifier\nreports c unbound-identifier",
    );
    assert_dialects(&fixture, &[("s7, by default", 2), ("unmarked, by default", 1)]);
    let layer = SettingsLayer::from_toml("[folders.a]\nthreads = 1", Path::new("/"));
    assert_eq!(layer.problems(), ["in `folders.a`: `threads` cannot differ by folder"]);
}

#[test]
fn an_srfi_is_built_in_under_each_of_its_names() {
    for name in ["(srfi 1)", "(srfi :1)", "(srfi :1 lists)", "(scheme list)"] {
        let fixture = Fixture::new(&format!(
            "(import (scheme base) (scheme cxr) {name} (srfi 26) (srfi 8))
             (receive («d»a) («fold»fold (cut + <> <>) 0 (map caddr '())) («slip»lenght «u»a)) «count»(take 1)"
        ));
        fixture.expect("definition u d\nreports slip unbound-identifier\nhover fold \"(fold combine\"");
        fixture.expect(
            "never a.scm import-conflict\nnever a.scm library-not-found\nreports count arity-mismatch",
        );
    }
    check("(import (scheme base) «it»(srfi 1000))\n--- expect\nreports it library-not-found");
    check("--- a.sps\n(import (rnrs) «it»(srfi :1))\n--- expect\nreports it library-not-found");
}

#[test]
fn a_real_copy_of_an_srfi_comes_first() {
    let mut fixture = Fixture::new(
        "--- a.sld\n(define-library (a) (import (scheme base) (scheme list)) (begin «use»fold map take))
--- .akku/lib/srfi/:1.sls\n(library (srfi :1) (export fold map) (import (rnrs)) (define «copy»fold 1))",
    );
    fixture.expect("definition use copy\nnever a.sld import-conflict\nnever a.sld unbound-identifier");
    fixture.write(
        "srfi/1.sld",
        "(define-library (srfi 1) (export fold) (import (scheme base)) (begin (define «own»fold 1)))",
    );
    fixture.expect("definition use own");
}

#[test]
fn an_srfi_may_be_defined_by_its_other_name() {
    let fixture =
        Fixture::new("--- srfi/1.sld\n(define-library (srfi 1) (export fold) (import (scheme list)))");
    fixture.expect("clean srfi/1.sld");
}

#[test]
fn export_all_exports_every_definition() {
    let case = |export| {
        Fixture::new(&format!(
            "--- t.sld\n(define-library (t) (import (scheme base)) {export} (begin (define «d»one 1)))
--- a.scm\n(import (scheme base) (t)) «u»one «v»two"
        ))
    };
    case("(export-all)").expect("definition u d\nreports v unbound-identifier");
    case("(export)").expect("reports u unbound-identifier");
}

#[test]
fn a_form_that_several_implementations_have_speaks_for_its_own_file_alone() {
    let mut fixture = Fixture::new("--- a.scm\n(define* (f (a 1)) a)\n--- b.scm\n1");
    assert_dialects(&fixture, &[("guile, by a top-level form", 1), ("unmarked, by default", 1)]);
    fixture.write("c.scm", "(define* (g) (inlet 'a 1))");
    assert_dialects(&fixture, &[("s7, by a built-in that it uses", 1), ("s7, by its neighbours", 2)]);
}

#[test]
fn a_marker_file_decides_for_its_folder_as_it_comes_and_goes() {
    let mut fixture = Fixture::new("--- egg/src/a.scm\n(«call»print* key:)\n--- b.scm\n1");
    assert_dialects(&fixture, &[("unmarked, by default", 2)]);
    fixture.write("egg/a.egg", "((components))");
    assert_dialects(&fixture, &[("chicken, by a file of its project", 1), ("unmarked, by default", 1)]);
    fixture.expect("never egg/src/a.scm unbound-identifier");
    fixture.write("egg/m.scm", MODULE);
    assert_dialects(
        &fixture,
        &[
            ("chicken, by a file of its project", 1),
            ("guile, by a top-level form", 1),
            ("guile, by its neighbours", 1),
        ],
    );
    fixture.delete("egg/m.scm");
    fixture.delete("egg/a.egg");
    fixture.expect("reports call unbound-identifier");
}

#[test]
fn several_files_that_use_a_built_in_speak_for_a_large_project() {
    let chosen = |users: usize| {
        let text = |it| format!("--- {it}.scm\n{}\n", if it < users { "(runtime)" } else { "1" });
        Fixture::new(&(0..200).map(text).collect::<String>()).snapshot(statistics).dialects
    };
    assert!(chosen(8).iter().all(|(it, _)| it.starts_with("mit")));
    assert!(chosen(7).iter().any(|(it, _)| it.starts_with("unmarked")));
}

#[test]
fn exercises_may_lean_on_code_that_is_in_no_file() {
    let case = "--- a.scm\n(define (total) (runtime)) («put»put 1) («far»full-adder) («slip»totl)
--- b.scm\n(runtime) («alone»full-subtractor)";
    let mut fixture = Fixture::new(case);
    fixture.expect("reports put unbound-identifier\nreports far unbound-identifier");
    fixture.write("c.scm", "(runtime) (put 2)");
    fixture.expect(
        "reports put unknown-name\nreports slip unbound-identifier\nreports alone unbound-identifier",
    );
    assert_eq!(fixture.diagnostics("a.scm").iter().filter(|it| it.message.contains("not bound")).count(), 1);
    let fixture = Fixture::new("--- a.scm\n(«put»put 1)\n--- b.scm\n(put 2)");
    fixture.expect("reports put unbound-identifier");
}

#[test]
fn every_library_of_r7rs_large_is_built_in() {
    let names = "list,vector,sort,set,charset,hash-table,ilist,rlist,ideque,text,generator,lseq,stream,box,list-queue,\
                 ephemeron,comparator,mapping,mapping hash,regex,division,bitwise,fixnum,flonum,bytevector,show";
    let vectors =
        "base u8 s8 u16 s16 u32 s32 u64 s64 f32 f64 c64 c128".split(' ').map(|it| format!("vector {it}"));
    let imports: String =
        names.split(',').map(String::from).chain(vectors).map(|it| format!("(scheme {it})")).collect();
    let fixture = Fixture::new(&format!(
        "(import (scheme base) {imports})
         («r»rcar (rquote (a))) («h»hashmap-size 1) («v»f64vector-ref 1 2) (endianness big) «count»(u8vector-ref 1) «no»rcdar!"
    ));
    fixture.expect(
        "never a.scm library-not-found\nnever a.scm import-conflict\nreports count arity-mismatch
         reports no unbound-identifier\nhover r random-access\nhover h hashmap\nhover v \"64-bit floats\"",
    );
}

#[test]
fn a_part_of_an_srfi_has_its_own_names() {
    for name in ["(srfi 160 u8)", "(srfi :160 u8)", "(scheme vector u8)"] {
        let mut fixture =
            Fixture::new(&format!("(import (scheme base) {name}) «u»u8vector-map «s»s8vector-map"));
        fixture.expect("hover u unsigned\nreports s unbound-identifier");
        fixture.write("u8.sld", "(define-library (srfi 160 u8) (export u8vector-map) (import (scheme base)) (begin (define «d»u8vector-map 1)))");
        fixture.expect("definition u d");
    }
    check("(import (only (scheme base) define) (srfi 101)) «it»car\n--- expect\nhover it random-access");
}

#[test]
fn the_macros_of_checks_patterns_and_formatters_are_declared() {
    let fixture = Fixture::new(
        "(import (scheme base) (srfi 42) (srfi 78) (scheme regex) (scheme show))
         (define «w0»word \"a\")
         (check «a»one => 1) (check 1 (=> «b»same?) 1)
         (check-ec (: «i0»i 3) «i1»i => «c»two) (check-ec (: «j0»j 3) j (=> =) j («j1»j))
         (rx (* alpha) ,«w1»word ,«d»three)
         (show #t (fn («x0»width («y0»at col)) (each «x1»width «y1»at)) (with ((radix «e»four)) nl) (with! (radix 2)))",
    );
    fixture
        .expect("definition w1 w0\ndefinition i1 i0\ndefinition j1 j0\ndefinition x1 x0\ndefinition y1 y0");
    "abcde".chars().for_each(|it| fixture.expect(&format!("reports {it} unbound-identifier")));
    assert_eq!(fixture.diagnostics("a.scm").iter().filter(|it| it.message.contains("not bound")).count(), 5);
}

#[test]
fn use_finds_a_module_of_gauche() {
    check(
        "--- lib/m.scm\n(define-module my.m (export f))\n(select-module my.m)\n(define («d»f) 1) (define (g) 1)
--- a.scm\n(use gauche.net) (use my.m :prefix m:)\n«count»(«u»m:f 1) («private»m:g)
--- expect\ndefinition u d\nreports count arity-mismatch\nreports private unknown-name",
    );
}

#[test]
fn a_file_may_hold_several_modules_of_gauche() {
    check(
        "--- a.scm\n(use gauche.net) (use my.m) (use my.n) («f1»f «g1»g «private»hidden)
--- m.scm\n(define-module my.m (export f)) (define-module my.n (export-all)) (define «h0»hidden 1)
(select-module my.n) (define «g0»g «other»hidden)
(select-module my.m) (define «f0»f «h1»hidden)
--- expect\ndefinition f1 f0\ndefinition g1 g0\ndefinition h1 h0\nreports private unknown-name\nreports other unknown-name",
    );
}
